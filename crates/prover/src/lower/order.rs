//! The orders of evaluation that C leaves open: each is covered, or the expression is refused.

use lang_c::ast::Expression;
use lang_c::span::Node;
use rustc_hash::FxHashSet;

use super::survey::has_effects;
use super::{Lowered, Lowerer, Typed};
use crate::integer::IntType;
use crate::ir::{BlockId, Exit, Expr, Instr, REACHED, Scalar, VarId};

/// An empty block that leads to the first of several operands.
pub struct Fork {
    before: BlockId,
    first: BlockId,
}

/// Something that an operand does and another may notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Read(VarId),
    Write(VarId),
    Load,
    Store,
    /// The run may end quietly, or never leave a loop.
    Stop,
    Fail,
    /// A recursive call, which may do whatever its function's text does.
    Call {
        writes: bool,
        fails: bool,
    },
}

/// The effects of one operand.
#[derive(Default)]
pub struct Operand(FxHashSet<Effect>);

impl<'a> Lowerer<'a> {
    fn note_reads(&mut self, expr: &Expr) {
        expr.walk(&mut |expr| match expr {
            Expr::Var(var) => self.effects.push(Effect::Read(*var)),
            Expr::Load(..) => self.effects.push(Effect::Load),
            _ => {}
        });
    }

    pub(super) fn note_instruction(&mut self, instr: &Instr) {
        for operand in instr.operands() {
            self.note_reads(operand);
        }
        self.effects.extend(instr.target().map(Effect::Write));
        match instr {
            Instr::Store { .. } | Instr::Release { heap: true, .. } => {
                self.effects.push(Effect::Store)
            }
            Instr::Probe(id, _) if *id != REACHED => self.effects.push(Effect::Fail),
            _ => {}
        }
    }

    pub(super) fn note_exit(&mut self, exit: &Exit) {
        match exit {
            Exit::Branch(condition, ..) => self.note_reads(condition),
            Exit::Stop => self.effects.push(Effect::Stop),
            Exit::Fail | Exit::Unmodelled(_) => self.effects.push(Effect::Fail),
            Exit::Goto(_) | Exit::Return => {}
        }
    }

    /// Lowers one of several unsequenced operands.
    pub(super) fn operand(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Lowered<Typed>,
    ) -> Lowered<(Typed, Operand)> {
        let start = self.effects.len();
        let value = lower(self)?;
        let end = self.effects.len();
        self.note_reads(&value.expr);
        if matches!(value.ty, super::Type::Record(_)) {
            self.effects.push(Effect::Load);
        }
        let effects = Operand(self.effects[start..].iter().copied().collect());
        self.effects.truncate(end);
        Ok((value, effects))
    }

    /// Leaves room, ahead of operands with side effects, for running a later one first.
    pub(super) fn fork(&mut self, operands: &[&'a Node<Expression>]) -> Option<Fork> {
        (operands.iter().filter(|operand| has_effects(operand)).count() > 1).then(|| {
            let (before, first) = (self.new_block(), self.new_block());
            self.fall_into(before);
            self.fall_into(first);
            Fork { before, first }
        })
    }

    /// Makes sure that evaluating `operands` in the order written stands for every order.
    pub(super) fn check_order(
        &mut self,
        operands: &[Operand],
        fork: Option<(Fork, &[&'a Node<Expression>])>,
    ) -> Lowered<()> {
        const CONSTRUCT: &str = "an expression whose order of evaluation matters";
        let mut hidden = Vec::new();
        for (index, one) in operands.iter().enumerate() {
            if one.0.iter().all(|effect| matches!(effect, Effect::Read(_) | Effect::Load)) {
                continue;
            }
            for (_, other) in operands.iter().enumerate().filter(|(other, _)| *other != index) {
                if one.0.iter().any(|effect| self.conflicts(*effect, &other.0)) {
                    return self.refuse(CONSTRUCT);
                }
            }
            let may_fail = one
                .0
                .iter()
                .any(|it| matches!(it, Effect::Fail | Effect::Call { fails: true, .. }));
            let may_stop = |other: &Operand| {
                other.0.iter().any(|it| matches!(it, Effect::Stop | Effect::Call { .. }))
            };
            hidden.extend((may_fail && operands[..index].iter().any(may_stop)).then_some(index));
        }
        match fork {
            _ if hidden.is_empty() => Ok(()),
            Some((fork, sources)) => {
                self.run_first(fork, hidden.into_iter().map(|index| sources[index]))
            }
            None => self.refuse(CONSTRUCT),
        }
    }

    /// An earlier operand that stops the run would hide the failure of a later one, so the later
    /// one also gets a run of its own. It shares no data with the others.
    fn run_first(
        &mut self,
        fork: Fork,
        operands: impl Iterator<Item = &'a Node<Expression>>,
    ) -> Lowered<()> {
        let (current, line, effects) = (self.current, self.line, self.effects.len());
        self.current = fork.before;
        for operand in operands {
            let choice = self.new_variable(Scalar::Int(IntType::BOOL), false);
            self.emit(Instr::Either(choice));
            let (alone, next) = (self.new_block(), self.new_block());
            self.branch(Expr::Var(choice), alone, next, alone);
            self.emit(Instr::Inexact);
            self.effect(operand)?;
            self.finish(Exit::Stop, next);
        }
        self.finish(Exit::Goto(fork.first), current);
        self.line = line;
        self.effects.truncate(effects);
        Ok(())
    }

    fn conflicts(&self, effect: Effect, others: &FxHashSet<Effect>) -> bool {
        let is_static = |var: VarId| self.program.variables[var].is_static;
        let calls = others.iter().any(|other| matches!(other, Effect::Call { .. }));

        match effect {
            Effect::Read(_) | Effect::Load | Effect::Stop | Effect::Fail => false,
            Effect::Write(var) => {
                others.contains(&Effect::Read(var))
                    || others.contains(&effect)
                    || (calls && is_static(var))
            }
            Effect::Store => calls || others.contains(&Effect::Load) || others.contains(&effect),

            Effect::Call { writes, .. } => {
                let shares = others.iter().any(|other| match other {
                    Effect::Read(var) | Effect::Write(var) => is_static(*var),
                    Effect::Load | Effect::Store | Effect::Call { .. } => true,
                    Effect::Stop | Effect::Fail => false,
                });
                writes && shares
            }
        }
    }
}
