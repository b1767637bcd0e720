//! When automatic objects begin and end.
//!
//! An object lives from the entry of its block, however that is entered, to its exit (C11 6.2.4p6).
//! Without a label in the block nothing can tell that from a life that begins at the declaration,
//! which makes for smaller states. A variable-length array always begins there.

use std::ops::Range;

use lang_c::span::Span;

use super::{Lowered, Lowerer};
use crate::ir::{BlockId, Expr, Instr, VarId};

/// A block of the program that is being lowered.
pub struct Extent {
    span: Span,
    /// Where the code stands that falls into it.
    entry: (BlockId, usize),
    /// Whether a jump can skip a declaration in it, or reach one again.
    has_labels: bool,
    locals: Vec<Local>,
}

#[derive(Clone)]
pub struct Local {
    /// The text in which it lives.
    life: Range<usize>,
    /// What makes it when its block is entered, unless its declaration does.
    birth: Option<Instr>,
    /// The variable that holds its address, if it is in memory.
    object: Option<VarId>,
}

/// A `goto`, `break`, `continue` or `return`, or the way from a `switch` to a case.
pub struct Jump {
    /// The block that ends with it.
    pub block: BlockId,
    /// Offsets in the text.
    pub from: usize,
    pub to: usize,
}

fn death(local: &Local) -> Option<Instr> {
    local.object.map(|var| Instr::Release { address: Expr::Var(var), heap: false })
}

impl Lowerer<'_> {
    /// Lowers a block of the program: a compound, selection or iteration statement, or a part of one
    /// (C11 6.8.4p3, 6.8.5p5).
    pub(super) fn block<T>(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let has_labels = !self.is_in_library() && self.survey.has_labels(span);
        self.extents.push(Extent { span, entry: self.position(), has_labels, locals: Vec::new() });
        let result = self.scoped(lower);
        if let Some(Extent { entry, locals, .. }) = self.extents.pop() {
            self.insert(entry, locals.iter().filter_map(|local| local.birth.clone()));
            locals.iter().filter_map(death).for_each(|instr| self.emit(instr));
            self.activations
                .last_mut()
                .into_iter()
                .for_each(|it| it.control.locals.extend_from_slice(&locals));
        }
        result
    }

    pub(super) fn has_labels(&self) -> bool {
        self.extents.last().is_some_and(|extent| extent.has_labels)
    }

    /// Adds a local to the innermost block. `birth` runs whenever the block is entered.
    pub(super) fn hoist(&mut self, birth: Instr) {
        if let Some(extent) = self.extents.last_mut() {
            let object = birth.target().filter(|_| matches!(birth, Instr::Allocate { .. }));
            let life = extent.span.start..extent.span.end;
            extent.locals.push(Local { life, birth: Some(birth), object });
        }
    }

    /// Adds an object that `birth` makes right here, at `offset` in the text.
    pub(super) fn begin(&mut self, birth: Instr, offset: usize) {
        if let Some(extent) = self.extents.last_mut() {
            let life = offset..extent.span.end;
            extent.locals.push(Local { life, birth: None, object: birth.target() });
        }
        self.emit(birth);
    }

    /// Makes each jump of a function end the lives that it leaves, and begin those that it enters.
    pub(super) fn settle(&mut self, jumps: &[Jump], locals: &[Local]) -> Lowered<()> {
        for &Jump { block, from, to } in jumps {
            self.line = self.program.blocks[block].exit_line;
            let mut instrs = Vec::new();
            for local in locals {
                match (local.life.contains(&from), local.life.contains(&to), &local.birth) {
                    (true, false, _) => instrs.extend(death(local)),
                    (false, true, Some(birth)) => instrs.push(birth.clone()),
                    (false, true, None) => {
                        return self.invalid("a jump into the scope of a variable-length array");
                    }
                    _ => {}
                }
            }
            self.insert((block, self.program.blocks[block].instrs.len()), instrs);
            self.size += locals.len() / 256;
            self.check_limits()?;
        }
        Ok(())
    }
}
