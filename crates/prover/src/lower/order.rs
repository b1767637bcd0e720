//! The orders of evaluation that C leaves open: each is covered, or the expression is refused.

use lang_c::ast::Expression;
use lang_c::span::Node;
use rustc_hash::FxHashSet;

use super::alias::{Access, Footprint, PointsTo};
use super::place::Place;
use super::survey::has_effects;
use super::types::Type;
use super::{Lowered, Lowerer, Typed, unsupported};
use crate::integer::IntType;
use crate::ir::{BlockId, Exit, Expr, Instr, REACHED, Rule, Scalar, VarId};

const CONSTRUCT: &str = "an expression whose order of evaluation matters";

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
    Load(Access),
    Store(Access),
    /// The run may end quietly, or never leave a loop.
    Stop,
    Fail,
    /// A jump may leave the expression, and skip whichever operands have not run.
    Escape,
    /// A recursive call, which may do whatever its function's text does.
    Call {
        writes: bool,
        fails: bool,
    },
}

/// The effects of one operand, or of several.
#[derive(Default)]
pub struct Operand(FxHashSet<Effect>);

impl Operand {
    /// One that may change any byte from `address` on.
    pub fn storing(address: &Expr) -> Self {
        Self([Effect::Store(Access::new(address, None))].into_iter().collect())
    }

    fn has(&self, test: impl Fn(&Effect) -> bool) -> bool {
        self.0.iter().any(test)
    }

    /// Each access, and whether it is a store.
    fn accesses(&self) -> impl Iterator<Item = (Access, bool)> {
        self.0.iter().filter_map(|effect| match effect {
            Effect::Load(access) => Some((*access, false)),
            Effect::Store(access) => Some((*access, true)),
            _ => None,
        })
    }
}

/// What some operands do, in kinds that need no knowledge of pointers.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// They use or change what a called function can reach.
    shares: bool,
    changes_shared: bool,
    changes_any: bool,
    calls: bool,
    call_writes: bool,
    escapes: bool,
    stops: bool,
    fails: bool,
}

impl Summary {
    fn disturbs(self, other: Self) -> bool {
        (self.changes_shared && other.calls)
            || (self.call_writes && other.shares)
            || (self.escapes && (other.changes_any || other.escapes))
    }
}

/// Accesses that must not meet. That is known once the whole program's pointers are.
pub enum Obligation {
    /// Those of different operands, unless both are loads. Else the expression is refused.
    Order(Vec<Operand>, u32),
    /// An access and the stores that are not sequenced with it. Else a run through this empty block
    /// may be undefined (C11 6.5p2).
    Sequence(Access, Vec<Access>, BlockId),
}

impl<'a> Lowerer<'a> {
    fn note_reads(&mut self, expr: &Expr) {
        expr.walk(&mut |expr| match expr {
            Expr::Var(var) => self.effects.push(Effect::Read(*var)),
            Expr::Load(address, ty) => {
                self.effects.push(Effect::Load(Access::new(address, Some(ty.bytes()))))
            }
            _ => {}
        });
    }

    pub(super) fn note_instruction(&mut self, instr: &Instr) {
        for operand in instr.operands() {
            self.note_reads(operand);
        }
        self.effects.extend(instr.target().map(Effect::Write));
        let sized = |address: &Expr, bytes: &Expr| Access::new(address, bytes.as_size());
        self.effects.extend(match instr {
            Instr::Store { address, ty, .. } => {
                Some(Effect::Store(Access::new(address, Some(ty.bytes()))))
            }
            Instr::Set { address, bytes, .. } | Instr::Copy { to: address, bytes, .. } => {
                Some(Effect::Store(sized(address, bytes)))
            }
            Instr::Release { address, heap: true } => {
                Some(Effect::Store(Access::new(address, None)))
            }
            Instr::Require(Rule::IsString(address)) => {
                Some(Effect::Load(Access::new(address, None)))
            }
            Instr::Probe(id, _) if *id != REACHED => Some(Effect::Fail),
            _ => None,
        });
        if let Instr::Copy { from, bytes, .. } = instr {
            self.effects.push(Effect::Load(sized(from, bytes)));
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

    /// Lowers something that a sequence point follows.
    pub(super) fn sequenced<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let start = self.pending.len();
        let result = lower(self);
        self.pending.truncate(start);
        result
    }

    /// Notes that `place` is used while the side effects from `pending` on may still be to come.
    pub(super) fn note_use(&mut self, place: &Place, pending: usize) -> Lowered<()> {
        let effects = &self.pending[pending..];
        match place {
            Place::Variable(var, _) if effects.contains(&Effect::Write(*var)) => {
                return self.refuse("an expression that changes a variable twice");
            }
            Place::Memory(address, ty) if !matches!(ty, Type::Array(..)) => {
                let store = |it: &Effect| if let Effect::Store(it) = it { Some(*it) } else { None };
                let stores: Vec<Access> = effects.iter().filter_map(store).collect();
                if !stores.is_empty() {
                    let (empty, next) = (self.new_block(), self.new_block());
                    self.fall_into(empty);
                    self.fall_into(next);
                    self.size += stores.len();
                    self.obligations.push(Obligation::Sequence(
                        self.access(address, ty),
                        stores,
                        empty,
                    ));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The side effect of an assignment or an increment, whose operands began at `pending`.
    pub(super) fn modify(&mut self, place: &Place, value: Typed, pending: usize) -> Lowered<Typed> {
        self.note_use(place, pending)?;
        self.pending.extend(match place {
            Place::Variable(var, _) => Some(Effect::Write(*var)),
            Place::Memory(address, ty) => Some(Effect::Store(self.access(address, ty))),
            Place::Value(_) => None,
        });
        self.write(place, value)
    }

    fn access(&self, address: &Expr, ty: &Type) -> Access {
        Access::new(address, self.fixed_bytes(ty).ok())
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
        if let Type::Record(_) = value.ty {
            self.effects.push(Effect::Load(self.access(&value.expr, &value.ty)));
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

    fn summarize(&self, operand: &Operand, mut found: Summary) -> Summary {
        for effect in &operand.0 {
            let is_shared = match effect {
                Effect::Read(var) | Effect::Write(var) => self.program.variables[*var].is_static,
                Effect::Load(_) | Effect::Store(_) | Effect::Call { .. } => true,
                Effect::Stop | Effect::Fail | Effect::Escape => false,
            };
            let changes = matches!(effect, Effect::Write(_) | Effect::Store(_));
            let call_writes = matches!(effect, Effect::Call { writes: true, .. });
            found.shares |= is_shared;
            found.changes_shared |= changes && is_shared;
            found.changes_any |= changes || call_writes;
            found.calls |= matches!(effect, Effect::Call { .. });
            found.call_writes |= call_writes;
            found.escapes |= *effect == Effect::Escape;
            found.stops |= matches!(effect, Effect::Stop | Effect::Escape | Effect::Call { .. });
            found.fails |= matches!(effect, Effect::Fail | Effect::Call { fails: true, .. });
        }
        found
    }

    /// Makes sure that evaluating `operands` in the order written stands for every order.
    pub(super) fn check_order(
        &mut self,
        operands: Vec<Operand>,
        fork: Option<(Fork, &[&'a Node<Expression>])>,
    ) -> Lowered<()> {
        if operands.iter().all(|it| !it.has(|it| !matches!(it, Effect::Read(_) | Effect::Load(_))))
        {
            return Ok(());
        }
        let (mut seen, mut earlier, mut hidden) = (Operand::default(), Summary::default(), vec![]);
        for (index, operand) in operands.iter().enumerate() {
            let own = self.summarize(operand, Summary::default());
            let shares_variable = operand.has(|effect| match effect {
                Effect::Read(var) => seen.0.contains(&Effect::Write(*var)),
                Effect::Write(var) => {
                    seen.0.contains(effect) || seen.0.contains(&Effect::Read(*var))
                }
                _ => false,
            });
            if shares_variable || own.disturbs(earlier) || earlier.disturbs(own) {
                return self.refuse(CONSTRUCT);
            }
            hidden.extend((own.fails && earlier.stops).then_some(index));
            earlier = self.summarize(operand, earlier);
            seen.0.extend(&operand.0);
        }
        let accessing = operands.iter().filter(|it| it.accesses().next().is_some()).count();
        if accessing > 1 && seen.accesses().any(|(_, is_store)| is_store) {
            self.size += seen.0.len() / 16;
            self.obligations.push(Obligation::Order(operands, self.line));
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

    /// Checks what had to wait for the whole program.
    pub(super) fn discharge_obligations(&mut self) -> Lowered<()> {
        if self.obligations.is_empty() {
            return Ok(());
        }
        let points_to = PointsTo::of(&self.program, || self.check_clock())?;
        for obligation in std::mem::take(&mut self.obligations) {
            self.check_clock()?;
            let (mut stored, mut used) = (Footprint::default(), Footprint::default());
            match obligation {
                Obligation::Order(operands, line) => {
                    for operand in operands {
                        let mut accesses = operand.accesses();
                        if accesses.any(|(it, is_store)| {
                            if is_store { &used } else { &stored }.meets(&points_to, it)
                        }) {
                            return Err(unsupported(CONSTRUCT, line));
                        }
                        for (access, is_store) in operand.accesses() {
                            used.add(&points_to, access);
                            is_store.then(|| stored.add(&points_to, access));
                        }
                    }
                }
                Obligation::Sequence(access, stores, block) => {
                    stores.into_iter().for_each(|store| stored.add(&points_to, store));
                    if stored.meets(&points_to, access) {
                        self.insert((block, 0), [Instr::Inexact]);
                    }
                }
            }
        }
        Ok(())
    }
}
