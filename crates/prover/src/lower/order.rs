//! Refuses expressions whose meaning depends on an order of evaluation that C leaves open.

use rustc_hash::FxHashSet;

use super::{Lowered, Lowerer, Typed};
use crate::ir::{Exit, Expr, Instr, REACHED, VarId};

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

    /// Makes sure that evaluating `operands` in the order written stands for every order.
    pub(super) fn check_order(&mut self, operands: &[Operand]) -> Lowered<()> {
        for (index, one) in operands.iter().enumerate() {
            if one.0.iter().all(|effect| matches!(effect, Effect::Read(_) | Effect::Load)) {
                continue;
            }
            for (_, other) in operands.iter().enumerate().filter(|(other, _)| *other != index) {
                if one.0.iter().any(|effect| self.conflicts(*effect, &other.0)) {
                    return self.refuse("an expression whose order of evaluation matters");
                }
            }
        }
        Ok(())
    }

    fn conflicts(&self, effect: Effect, others: &FxHashSet<Effect>) -> bool {
        let is_static = |var: VarId| self.program.variables[var].is_static;
        let calls = others.iter().any(|other| matches!(other, Effect::Call { .. }));
        let may_stop = calls || others.contains(&Effect::Stop);
        match effect {
            Effect::Read(_) | Effect::Load | Effect::Stop => false,
            Effect::Write(var) => {
                others.contains(&Effect::Read(var))
                    || others.contains(&effect)
                    || (calls && is_static(var))
            }
            Effect::Store => calls || others.contains(&Effect::Load) || others.contains(&effect),
            Effect::Fail => may_stop,
            Effect::Call { writes, fails } => {
                let shares = others.iter().any(|other| match other {
                    Effect::Read(var) | Effect::Write(var) => is_static(*var),
                    Effect::Load | Effect::Store | Effect::Call { .. } => true,
                    Effect::Stop | Effect::Fail => false,
                });
                (writes && shares) || (fails && may_stop)
            }
        }
    }
}
