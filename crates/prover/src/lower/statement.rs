//! Statements and control flow.

use lang_c::ast::{
    BlockItem, Expression, ForInitializer, IfStatement, Label, Statement, SwitchStatement,
};
use lang_c::span::{Node, Span};
use rustc_hash::FxHashMap;

use super::lifetime::{Jump, Local};
use super::operator::compare;
use super::order::Effect;
use super::survey::{self, has_effects, has_jump};
use super::types::Type;
use super::{Lowered, Lowerer, Position, Typed};
use crate::integer::{Comparison, IntType};
use crate::ir::{BlockId, Exit, Expr, Point, Scalar};

/// Where a jump leads: to a block, and to an offset in the text.
#[derive(Clone, Copy)]
pub struct Destination {
    pub block: BlockId,
    pub offset: usize,
}

/// The jumps of one copy of a function.
#[derive(Default)]
pub struct Control<'a> {
    /// Each label's block, and its offset once it is defined.
    pub labels: FxHashMap<&'a str, (BlockId, Option<usize>)>,
    /// The `goto`s, each of which learns where it leads at the function's end.
    pub gotos: Vec<(&'a str, Jump)>,
    pub jumps: Vec<Jump>,
    /// Those of the blocks that are closed.
    pub locals: Vec<Local>,
    breaks: Vec<Destination>,
    continues: Vec<Destination>,
    /// The labels of each open `switch`; `None` is `default`.
    switches: Vec<Vec<(Option<i128>, Destination)>>,
}

/// The parts of a loop of any kind.
struct Loop<'a> {
    span: Span,
    guard: Option<&'a Node<Expression>>,
    step: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    guard_first: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, statement: &'a Node<Statement>) -> Lowered<()> {
        self.line = self.line_of(statement.span);
        self.nested(|this| match statement.node {
            Statement::Compound(_) | Statement::If(_) | Statement::Switch(_) => {
                this.block(statement.span, |this| this.dispatch(statement))
            }
            Statement::While(_) | Statement::DoWhile(_) | Statement::For(_) => {
                this.block(statement.span, |this| this.dispatch(statement))
            }
            _ => this.dispatch(statement),
        })
    }

    /// A statement that runs under the condition which starts at `guard`. It is a block of its own.
    fn substatement(&mut self, statement: &'a Node<Statement>, guard: Position) -> Lowered<()> {
        let outer = self.guard.replace(guard);
        let lowered = self.block(statement.span, |this| this.statement(statement));
        self.guard = outer;
        lowered
    }

    fn dispatch(&mut self, statement: &'a Node<Statement>) -> Lowered<()> {
        let span = statement.span;
        match &statement.node {
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => self.effect(expression),
            Statement::Compound(items) => self.items(items),
            Statement::Labeled(labeled) => {
                self.label(&labeled.node.label.node, span)?;
                self.statement(&labeled.node.statement)
            }
            Statement::If(choice) => self.choice(&choice.node),
            Statement::Switch(switch) => self.switch(&switch.node, span),
            Statement::While(it) => {
                let (guard, body) = (Some(&*it.node.expression), &*it.node.statement);
                self.repeat(&Loop { span, guard, step: None, body, guard_first: true })
            }
            Statement::DoWhile(it) => {
                let (guard, body) = (Some(&*it.node.expression), &*it.node.statement);
                self.repeat(&Loop { span, guard, step: None, body, guard_first: false })
            }
            Statement::For(it) => {
                match &it.node.initializer.node {
                    ForInitializer::Expression(expression) => self.effect(expression)?,
                    ForInitializer::Declaration(declaration) => self.declaration(declaration)?,
                    ForInitializer::StaticAssert(it) => self.static_assertion(&it.node)?,
                    ForInitializer::Empty => {}
                }
                let (guard, step) = (it.node.condition.as_deref(), it.node.step.as_deref());
                self.repeat(&Loop {
                    span,
                    guard,
                    step,
                    body: &it.node.statement,
                    guard_first: true,
                })
            }
            Statement::Goto(label) => {
                self.effects.push(Effect::Stop);
                let jump = Jump { block: self.current, from: span.start, to: span.start };
                let block = self.label_block(&label.node.name)?;
                self.control()?.gotos.push((&label.node.name, jump));
                self.leave(Exit::Goto(block));
                Ok(())
            }
            Statement::Break | Statement::Continue => {
                let control = self.control()?;
                let is_break = matches!(statement.node, Statement::Break);
                match if is_break { &control.breaks } else { &control.continues }.last().copied() {
                    Some(destination) => self.jump(span, destination),
                    None => self.invalid("`break` or `continue` outside a loop"),
                }
            }
            Statement::Return(value) => self.return_statement(value.as_deref(), span),
            Statement::Asm(_) => self.refuse("inline assembly"),
        }
    }

    /// Ends the current block with a jump from the statement at `span`.
    pub(super) fn jump(&mut self, span: Span, destination: Destination) -> Lowered<()> {
        let jump = Jump { block: self.current, from: span.start, to: destination.offset };
        self.control()?.jumps.push(jump);
        self.leave(Exit::Goto(destination.block));
        Ok(())
    }

    fn items(&mut self, items: &'a [Node<BlockItem>]) -> Lowered<()> {
        for item in items.iter().filter(|item| !survey::is_probe_end(item)) {
            self.line = self.line_of(item.span);
            match (&item.node, survey::probe(item)) {
                (_, Some((id, predicate))) => self.probe(id, predicate)?,
                (BlockItem::Declaration(declaration), _) => self.declaration(declaration)?,
                (BlockItem::Statement(statement), _) => self.statement(statement)?,
                (BlockItem::StaticAssert(it), _) => self.static_assertion(&it.node)?,
            }
        }
        Ok(())
    }

    /// GNU C's `({ … })`, whose value is that of its last statement.
    pub(super) fn statement_expression(&mut self, block: &'a Node<Statement>) -> Lowered<Typed> {
        let (Statement::Compound(items), false) = (&block.node, self.extents.is_empty()) else {
            return self.invalid("a statement expression cannot stand here");
        };
        let Some((last, others)) = items.split_last() else { return Ok(Typed::void()) };
        self.effects.extend(has_jump(block).then_some(Effect::Escape));
        self.block(block.span, |this| {
            this.items(others)?;
            let BlockItem::Statement(Node { node: Statement::Expression(Some(last)), .. }) =
                &last.node
            else {
                return this.items(std::slice::from_ref(last)).map(|()| Typed::void());
            };
            let mut result = this.value(last)?;
            if result.ty != Type::Void {
                result.expr = this.save(result.expr, this.scalar(&result.ty)?);
            }
            Ok(result)
        })
    }

    fn choice(&mut self, choice: &'a IfStatement) -> Lowered<()> {
        let arms = [Some(&choice.then_statement), choice.else_statement.as_ref()];
        let guard = self.position();
        let condition = self.test(&choice.condition)?;
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(condition, yes, no, yes);
        for (arm, next) in arms.into_iter().zip([no, end]) {
            if let Some(arm) = arm {
                self.substatement(arm, guard)?;
            }
            self.finish(Exit::Goto(end), next);
        }
        Ok(())
    }

    fn repeat(&mut self, it: &Loop<'a>) -> Lowered<()> {
        let [head, body, step, end] = [(); 4].map(|()| self.new_block());
        let start = if it.guard_first { (head, 0) } else { self.position() };
        self.finish(Exit::Goto(if it.guard_first { head } else { body }), head);
        let guard = it.guard.map_or(Ok(Expr::Int(1)), |guard| self.test(guard))?;
        self.branch(guard.clone(), body, end, body);
        // The library's loops all end, and take no label.
        if !self.is_in_library() {
            self.effects.extend((guard != Expr::Int(0)).then_some(Effect::Stop));
            let has_braces = matches!(it.body.node, Statement::Compound(_));
            self.program.points.push(Point {
                block: body,
                end,
                line: self.line_of(if has_braces { it.body.span } else { it.span }),
                names: self.names_at(it.body.span),
                guard: Some(guard).filter(|_| it.guard_first && !it.guard.is_some_and(has_effects)),
                guard_code: (it.guard_first && it.guard.is_some_and(has_effects))
                    .then(|| (head, end + 1..self.program.blocks.len())),
                probe: None,
            });
        }
        let control = self.control()?;
        control.breaks.push(Destination { block: end, offset: it.span.start });
        control.continues.push(Destination { block: step, offset: it.span.start });
        self.substatement(it.body, start)?;
        let control = self.control()?;
        control.breaks.pop();
        control.continues.pop();
        self.fall_into(step);
        let declarations = self.scope().declarations();
        it.step.map_or(Ok(()), |step| self.effect(step))?;
        // The body follows the step in the text, and would have had to see that name.
        if self.scope().declarations() > declarations {
            return self.refuse("a declaration in the step of a loop");
        }
        self.finish(Exit::Goto(head), end);
        Ok(())
    }

    fn switch(&mut self, switch: &'a SwitchStatement, span: Span) -> Lowered<()> {
        let guard = self.position();
        let Typed { expr, ty: Type::Int(ty) } =
            self.sequenced(|this| this.value(&switch.expression))?
        else {
            return self.invalid("a `switch` on what is no integer");
        };
        let ty: IntType = ty.promoted();
        let value = self.save(expr, Scalar::Int(ty));
        let (dispatch, end) = (self.new_block(), self.new_block());
        self.leave(Exit::Goto(dispatch));
        let control = self.control()?;
        control.breaks.push(Destination { block: end, offset: span.start });
        control.switches.push(Vec::new());
        self.substatement(&switch.statement, guard)?;
        let control = self.control()?;
        control.breaks.pop();
        let cases = control.switches.pop().unwrap_or_default();
        self.finish(Exit::Goto(end), dispatch);
        let mut default = Destination { block: end, offset: span.start };
        for (label, destination) in cases {
            let Some(label) = label else {
                default = destination;
                continue;
            };
            let (taken, next) = (self.new_block(), self.new_block());
            let matches =
                compare(Comparison::Eq, Scalar::Int(ty), value.clone(), Expr::Int(ty.wrap(label)));
            self.branch(matches, taken, next, taken);
            self.jump(span, destination)?;
            self.current = next;
        }
        self.jump(span, default)?;
        self.current = end;
        Ok(())
    }

    fn label_block(&mut self, name: &'a str) -> Lowered<BlockId> {
        if let Some((block, _)) = self.control()?.labels.get(name) {
            return Ok(*block);
        }
        let block = self.new_block();
        // Defining the label replaces this exit.
        self.program.blocks[block].exit =
            Exit::Unmodelled(format!("a jump to the undefined label `{name}`"));
        self.control()?.labels.insert(name, (block, None));
        Ok(block)
    }

    fn label(&mut self, label: &'a Label, span: Span) -> Lowered<()> {
        let case = match label {
            Label::Identifier(name) => {
                let block = self.label_block(&name.node.name)?;
                let known =
                    self.control()?.labels.insert(&name.node.name, (block, Some(span.start)));
                if known.is_some_and(|(_, offset)| offset.is_some()) {
                    return self.refuse("a label that stands twice");
                }
                // What follows may run though the condition around it never does.
                self.guard = None;
                self.fall_into(block);
                return Ok(());
            }
            Label::Case(value) => Some(self.constant_expression(value)?),
            Label::Default => None,
            Label::CaseRange(_) => return self.refuse("a case range"),
        };
        let block = self.new_block();
        self.fall_into(block);
        match self.control()?.switches.last_mut() {
            Some(cases) => cases.push((case, Destination { block, offset: span.start })),
            None => return self.invalid("a case label outside a `switch`"),
        }
        Ok(())
    }
}
