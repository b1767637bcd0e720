//! Probes: the predicates that a query is about, and the marks at which assertions are reached.

use lang_c::ast::Expression;
use lang_c::span::Node;

use super::survey::{defines_type, has_effects};
use super::{Lowered, Lowerer};
use crate::Unknown;
use crate::ir::{Exit, Expr, Instr, Point, ProbeId, REACHED};

impl<'a> Lowerer<'a> {
    pub(super) fn probe(&mut self, id: ProbeId, predicate: &'a Node<Expression>) -> Lowered<()> {
        if id == REACHED || id >= self.program.refused.len() {
            return self.invalid("a reserved name");
        }
        let line = self.line;
        let lowered = self.apart(|this| this.predicate(predicate));
        self.line = line;
        match lowered {
            Ok(condition) => self.emit(Instr::Probe(id, condition)),
            Err(Unknown::Timeout) => return Err(Unknown::Timeout),
            Err(reason) => self.program.refused[id] = Some(reason.to_string()),
        }
        if self.request.sample_probes {
            let block = self.new_block();
            self.fall_into(block);
            let names = self.names_at(predicate.span);
            self.program.points.push(Point {
                block,
                end: block,
                line,
                names,
                guard: None,
                guard_code: None,
                probe: Some(id),
            });
        }
        Ok(())
    }

    fn predicate(&mut self, predicate: &'a Node<Expression>) -> Lowered<Expr> {
        const DECLARES: &str = "the predicate declares something";
        if has_effects(predicate) {
            return self.invalid("the predicate has a side effect");
        }
        if defines_type(predicate) {
            return self.invalid(DECLARES);
        }
        let (start, is_promised) = (self.position(), self.has_unchecked_promise);
        let condition = self.test(predicate);
        self.has_unchecked_promise = is_promised;
        match condition? {
            _ if self.scope().declarations() > 0 => self.invalid(DECLARES),
            _ if self.position() != start => self.refuse("a predicate with such a type or cast"),
            condition => Ok(condition),
        }
    }

    /// Notes that `condition` is about to be asserted. One that is plainly false says only that the
    /// run should not be here, so it is reached when its guard is.
    pub(super) fn mark_assertion(&mut self, condition: &Expr) {
        if self.assertion_line.is_some() {
            return;
        }
        let position = match condition {
            Expr::Int(0) => self.guard.take(),
            _ => Some(self.position()),
        };
        position.into_iter().for_each(|at| self.insert(at, [Instr::Probe(REACHED, Expr::Int(0))]));
    }

    pub(super) fn fail(&mut self) {
        self.mark_assertion(&Expr::Int(0));
        self.leave(Exit::Fail);
    }
}
