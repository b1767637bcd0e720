//! Inputs, and the locals that are read before they are set, which are inputs too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowered, Lowerer, Position};
use crate::api::UNSET;
use crate::ir::{Exit, Expr, InputId, InputSource, Instr, Scalar, VarId};

/// The name and the line of each number that is declared as a local variable.
pub type Locals<'a> = FxHashMap<VarId, (&'a str, u32)>;

impl Lowerer<'_> {
    pub(super) fn new_input(
        &mut self,
        function: &str,
        ty: Scalar,
        range: Option<(i128, i128)>,
    ) -> InputId {
        let whole =
            if let Scalar::Int(ty) = ty { (ty.min(), ty.max()) } else { (-1 << 20, 1 << 20) };
        let (function, range) = (function.into(), range.unwrap_or(whole));
        self.program.inputs.push(InputSource { function, line: self.line, range });
        self.program.inputs.len() - 1
    }

    /// Gives an input to each local that the program may read while it is unset. One that only a
    /// predicate reads stays indeterminate, so that no label comes to speak of it.
    pub(super) fn read_unset_locals(&mut self) -> Lowered<()> {
        for block in 0..self.program.blocks.len() {
            for index in 0..self.program.blocks[block].instrs.len() {
                let Instr::Clear(var) = self.program.blocks[block].instrs[index].0 else {
                    continue;
                };
                let Some(&(name, line)) = self.locals.get(&var) else { continue };
                self.check_clock()?;
                if self.may_read(var, (block, index + 1)) {
                    self.line = line;
                    let input = self.new_input(
                        &format!("{UNSET}{name}"),
                        self.program.variables[var].ty,
                        None,
                    );
                    self.program.blocks[block].instrs[index].0 = Instr::Input(var, input);
                }
            }
        }
        Ok(())
    }

    /// Whether some path from `start` reads `var` before it sets it.
    fn may_read(&self, var: VarId, start: Position) -> bool {
        let reads = |expr: &Expr| {
            let mut found = false;
            expr.variables(&mut |read| found |= read == var);
            found
        };
        let (mut open, mut seen) = (vec![start], FxHashSet::default());
        'paths: while let Some((id, index)) = open.pop() {
            let block = &self.program.blocks[id];
            for (instr, _) in &block.instrs[index..] {
                if !matches!(instr, Instr::Probe(..)) && instr.operands().into_iter().any(reads) {
                    return true;
                }
                if instr.target() == Some(var) {
                    continue 'paths;
                }
            }
            if matches!(&block.exit, Exit::Branch(condition, ..) if reads(condition)) {
                return true;
            }
            open.extend(
                block.successors().into_iter().filter(|it| seen.insert(*it)).map(|it| (it, 0)),
            );
        }
        false
    }
}
