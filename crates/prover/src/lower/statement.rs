//! Statements and control flow.

use lang_c::ast::{
    BlockItem, Expression, ForInitializer, IfStatement, Label, Statement, SwitchStatement,
};
use lang_c::span::Node;

use super::library::is_error;
use super::operator::compare;
use super::order::Effect;
use super::survey::{self, has_effects};
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::Unknown;
use crate::integer::{Comparison, IntType};
use crate::ir::{BlockId, Exit, Expr, Instr, Point, ProbeId, REACHED, Scalar};

/// Where `break` or `continue` leads, and how many scopes are open there.
#[derive(Clone, Copy)]
pub struct Jump {
    pub block: BlockId,
    pub depth: usize,
}

/// The labels of a `switch`; `None` is `default`.
pub type Cases = Vec<(Option<i128>, BlockId)>;

/// The parts of a loop of any kind.
struct Loop<'a> {
    keyword_line: u32,
    guard: Option<&'a Node<Expression>>,
    step: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    guard_first: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, statement: &'a Node<Statement>) -> Lowered<()> {
        self.line = self.line_of(statement.span);
        self.nested(|this| this.dispatch(statement))
    }

    fn dispatch(&mut self, statement: &'a Node<Statement>) -> Lowered<()> {
        let keyword_line = self.line;
        match &statement.node {
            Statement::Expression(None) => {}
            Statement::Expression(Some(expression)) => self.effect(expression)?,
            Statement::Compound(items) => {
                self.open_scope();
                self.items(items)?;
                self.close_scope();
            }
            Statement::Labeled(labeled) => {
                self.label(&labeled.node.label.node)?;
                self.statement(&labeled.node.statement)?;
            }
            Statement::If(choice) => self.choice(&choice.node)?,
            Statement::Switch(switch) => self.switch(&switch.node)?,
            Statement::While(it) => {
                let (guard, body) = (Some(&*it.node.expression), &*it.node.statement);
                self.repeat(&Loop { keyword_line, guard, step: None, body, guard_first: true })?;
            }
            Statement::DoWhile(it) => {
                let (guard, body) = (Some(&*it.node.expression), &*it.node.statement);
                self.repeat(&Loop { keyword_line, guard, step: None, body, guard_first: false })?;
            }
            Statement::For(it) => {
                self.open_scope();
                match &it.node.initializer.node {
                    ForInitializer::Expression(expression) => self.effect(expression)?,
                    ForInitializer::Declaration(declaration) => self.declaration(declaration)?,
                    ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
                }
                let (guard, step) = (it.node.condition.as_deref(), it.node.step.as_deref());
                self.repeat(&Loop {
                    keyword_line,
                    guard,
                    step,
                    body: &it.node.statement,
                    guard_first: true,
                })?;
                self.close_scope();
            }
            Statement::Goto(label) => {
                // Which objects a `goto` leaves behind is not tracked, so a later use could go unseen.
                if !self.objects_from(2).is_empty() {
                    self.emit(Instr::Inexact);
                }
                self.effects.push(Effect::Stop);
                let block = self.label_block(&label.node.name)?;
                self.leave(Exit::Goto(block));
            }
            Statement::Break | Statement::Continue => {
                let activation = self.activation()?;
                let is_break = statement.node == Statement::Break;
                let jump =
                    if is_break { activation.breaks.last() } else { activation.continues.last() };
                let Some(&jump) = jump else {
                    return self.invalid("`break` or `continue` outside a loop");
                };
                self.release_from(jump.depth);
                self.leave(Exit::Goto(jump.block));
            }
            Statement::Return(value) => self.return_statement(value.as_deref())?,
            Statement::Asm(_) => return self.refuse("inline assembly"),
        }
        Ok(())
    }

    fn items(&mut self, items: &'a [Node<BlockItem>]) -> Lowered<()> {
        for item in items.iter().filter(|item| !survey::is_probe_end(item)) {
            self.line = self.line_of(item.span);
            match (&item.node, survey::probe(item)) {
                (_, Some((id, predicate))) => self.probe(id, predicate)?,
                (BlockItem::Declaration(declaration), _) => self.declaration(declaration)?,
                (BlockItem::Statement(statement), _) => self.statement(statement)?,
                (BlockItem::StaticAssert(_), _) => {}
            }
        }
        Ok(())
    }

    fn probe(&mut self, id: ProbeId, predicate: &'a Node<Expression>) -> Lowered<()> {
        if id == REACHED || id >= self.program.refused.len() {
            return self.invalid("a reserved name");
        }
        let line = self.line;
        let lowered = match has_effects(predicate) {
            true => self.invalid("the predicate has a side effect"),
            false => self.unevaluated(|this| {
                let block = this.current;
                let condition = this.test(predicate)?;
                let is_pure = this.current == block && this.program.blocks[block].instrs.is_empty();
                if is_pure {
                    Ok(condition)
                } else {
                    this.refuse("a predicate that declares an array")
                }
            }),
        };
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
            self.program.points.push(Point { block, line, names, guard: None, probe: Some(id) });
        }
        Ok(())
    }

    /// GNU C's `({ … })`, whose value is that of its last statement.
    pub(super) fn statement_expression(&mut self, block: &'a Node<Statement>) -> Lowered<Typed> {
        let (Statement::Compound(items), false) = (&block.node, self.activations.is_empty()) else {
            return self.invalid("a statement expression cannot stand here");
        };
        let Some((last, others)) = items.split_last() else { return Ok(Typed::void()) };
        // A jump out of it would skip whichever operands come later.
        self.effects.push(Effect::Stop);
        self.open_scope();
        self.items(others)?;
        let mut result = Typed::void();
        match &last.node {
            BlockItem::Statement(Node {
                node: Statement::Expression(Some(expression)), ..
            }) => {
                result = self.value(expression)?;
                if result.ty != Type::Void {
                    result.expr = self.save(result.expr, self.scalar(&result.ty)?);
                }
            }
            _ => self.items(std::slice::from_ref(last))?,
        }
        self.close_scope();
        Ok(result)
    }

    /// Notes that an assertion is about to be checked.
    pub(super) fn mark_assertion(&mut self) {
        if self.assertion_line.is_none() {
            self.emit(Instr::Probe(REACHED, Expr::Int(0)));
        }
    }

    fn choice(&mut self, choice: &'a IfStatement) -> Lowered<()> {
        let arms = [Some(&choice.then_statement), choice.else_statement.as_ref()];
        if arms.iter().flatten().any(|arm| survey::calls(arm, is_error, true)) {
            self.mark_assertion();
        }
        let condition = self.test(&choice.condition)?;
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(condition, yes, no, yes);
        for (arm, next) in arms.into_iter().zip([no, end]) {
            if let Some(arm) = arm {
                self.statement(arm)?;
            }
            self.finish(Exit::Goto(end), next);
        }
        Ok(())
    }

    fn repeat(&mut self, it: &Loop<'a>) -> Lowered<()> {
        let [head, body, step, end] = [(); 4].map(|()| self.new_block());
        self.finish(Exit::Goto(if it.guard_first { head } else { body }), head);
        let guard = it.guard.map_or(Ok(Expr::Int(1)), |guard| self.test(guard))?;
        if guard != Expr::Int(0) {
            self.effects.push(Effect::Stop);
        }
        self.branch(guard.clone(), body, end, body);
        let has_braces = matches!(it.body.node, Statement::Compound(_));
        self.program.points.push(Point {
            block: body,
            line: if has_braces { self.line_of(it.body.span) } else { it.keyword_line },
            names: self.names_at(it.body.span),
            guard: Some(guard).filter(|_| it.guard_first && !it.guard.is_some_and(has_effects)),
            probe: None,
        });
        let depth = self.scope_depth();
        let activation = self.activation()?;
        activation.breaks.push(Jump { block: end, depth });
        activation.continues.push(Jump { block: step, depth });
        self.statement(it.body)?;
        let activation = self.activation()?;
        activation.breaks.pop();
        activation.continues.pop();
        self.fall_into(step);
        if let Some(step) = it.step {
            self.effect(step)?;
        }
        self.finish(Exit::Goto(head), end);
        Ok(())
    }

    fn switch(&mut self, switch: &'a SwitchStatement) -> Lowered<()> {
        if survey::calls(&switch.statement, is_error, true) {
            self.mark_assertion();
        }
        let Typed { expr, ty: Type::Int(ty) } = self.value(&switch.expression)? else {
            return self.invalid("a `switch` on what is no integer");
        };
        let ty: IntType = ty.promoted();
        let value = self.save(expr, Scalar::Int(ty));
        let (dispatch, end, depth) = (self.new_block(), self.new_block(), self.scope_depth());
        self.leave(Exit::Goto(dispatch));
        let activation = self.activation()?;
        activation.breaks.push(Jump { block: end, depth });
        activation.switches.push(Vec::new());
        self.statement(&switch.statement)?;
        let activation = self.activation()?;
        activation.breaks.pop();
        let cases = activation.switches.pop().unwrap_or_default();
        self.finish(Exit::Goto(end), dispatch);
        let mut default = end;
        for (label, block) in cases {
            let Some(label) = label else {
                default = block;
                continue;
            };
            let next = self.new_block();
            let matches =
                compare(Comparison::Eq, Scalar::Int(ty), value.clone(), Expr::Int(ty.wrap(label)));
            self.branch(matches, block, next, next);
        }
        self.finish(Exit::Goto(default), end);
        Ok(())
    }

    fn label_block(&mut self, name: &'a str) -> Lowered<BlockId> {
        if let Some(block) = self.activation()?.labels.get(name) {
            return Ok(*block);
        }
        let block = self.new_block();
        // Defining the label replaces this exit.
        self.program.blocks[block].exit =
            Exit::Unmodelled(format!("a jump to the undefined label `{name}`"));
        self.activation()?.labels.insert(name, block);
        Ok(block)
    }

    fn label(&mut self, label: &'a Label) -> Lowered<()> {
        let case = match label {
            Label::Identifier(name) => {
                let block = self.label_block(&name.node.name)?;
                self.fall_into(block);
                return Ok(());
            }
            Label::Case(value) => Some(self.constant_expression(value)?),
            Label::Default => None,
            Label::CaseRange(_) => return self.refuse("a case range"),
        };
        let block = self.new_block();
        self.fall_into(block);
        match self.activation()?.switches.last_mut() {
            Some(cases) => cases.push((case, block)),
            None => return self.invalid("a case label outside a `switch`"),
        }
        Ok(())
    }
}
