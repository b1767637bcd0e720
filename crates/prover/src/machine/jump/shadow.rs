//! Follows the machine instruction by instruction, and gives a trend to each integer that depends on
//! an input or a round. Whatever has no polynomial is pinned to its value, which is always sound.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};

use super::region::{Parameter, Region};
use super::trend::Trend;
use super::{Lost, Traced};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Exit, Expr, Instr, Role, Rule, Scalar, VarId};
use crate::machine::{Machine, Oracle, Value};

/// An operation on trends takes about as long as this many plain steps.
const TREND_STEPS: u64 = 30;
const MAX_DEGREE: usize = 8;
const MAX_PARTS: usize = 80;
const MAX_CELLS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub object: u32,
    pub offset: u64,
    pub ty: IntType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Variable(VarId),
    Cell(Cell),
}

#[derive(Default)]
pub struct Shadow {
    pub region: Region,
    /// What is not here has the same value throughout the region.
    pub trends: BTreeMap<Place, Trend>,
    /// The integers in memory that were stored lately.
    pub cells: BTreeMap<Cell, i128>,
    /// How many jumps are being proved. Within one, only variables and known cells may change.
    pub depth: usize,
    /// Whether the run is part of a proof. Then inputs have trends, signed arithmetic is unbounded,
    /// and what cannot matter is skipped.
    pub is_proof: bool,
}

/// A shadow and its machine.
pub struct Tracer<'t, 'p, O> {
    pub shadow: &'t mut Shadow,
    pub machine: &'t mut Machine<'p, O>,
}

fn sure<T>(found: Option<T>) -> Traced<T> {
    found.ok_or(Lost::Track)
}

impl<O: Oracle> Tracer<'_, '_, O> {
    /// As [`Machine::advance`].
    pub fn advance(&mut self) -> Traced<()> {
        let (id, program) = (self.machine.state.block, self.machine.program);
        let block = &program.blocks[id];
        while let Some((instr, line)) = block.instrs.get(self.machine.state.index) {
            if matches!(instr, Instr::Call { .. }) {
                self.pin_all(|_| true)?;
                return Ok(self.machine.advance()?);
            }
            self.machine.steps += 2;
            if !self.shadow.is_proof || self.machine.flow.needed[id][self.machine.state.index] {
                self.execute(instr, *line)?;
            }
            self.machine.state.index += 1;
        }
        let mut expected = None;
        match &block.exit {
            Exit::Branch(condition, yes, no) if self.moves(condition) => {
                expected = Some(*(if self.test(condition)? { yes } else { no }))
            }
            Exit::Return if block.function.is_some() => self.pin_all(|_| true)?,
            _ => {}
        }
        self.machine.advance()?;
        let is_as_expected = expected.is_none_or(|it| it == self.machine.state.block);
        sure((is_as_expected && !self.machine.flaws.inexact).then_some(()))
    }

    fn execute(&mut self, instr: &Instr, line: u32) -> Traced<()> {
        let mut trend = None;
        match instr {
            Instr::Assign(var, value) => {
                trend = self.stored(value, self.machine.program.variables[*var].ty)?
            }
            Instr::Store { address, value, ty } => return self.store(instr, address, value, *ty),
            Instr::Probe(id, predicate) => {
                if matches!(self.machine.roles[*id], Role::Asserted | Role::Assumed) {
                    self.test(predicate)?;
                }
            }
            Instr::Require(Rule::Holds(condition)) => {
                self.moves(condition).then(|| self.test(condition)).transpose()?;
            }
            Instr::Require(_) => {
                instr.operands().into_iter().try_for_each(|it| self.pin(it))?;
                self.pin_cells(|_| true)?;
            }
            Instr::Clear(_) | Instr::Havoc(_) | Instr::Inexact => {}
            Instr::Either(_) => {
                sure((!self.shadow.is_proof && self.shadow.depth == 0).then_some(()))?
            }
            Instr::Input(..) => sure((self.shadow.depth == 0).then_some(()))?,
            _ => {
                instr.operands().into_iter().try_for_each(|it| self.pin(it))?;
                let keeps_cells = matches!(instr, Instr::Allocate { .. } | Instr::Protect(..));
                self.pin_all(|place| !keeps_cells && matches!(place, Place::Cell(_)))?;
            }
        }
        self.machine.execute(instr, line)?;
        let Some(var) = instr.target() else { return Ok(()) };
        let value = self.machine.state.variables[var];
        if let (Instr::Input(_, input), true) = (instr, self.shadow.is_proof) {
            let Value::Int(value) = value else { return Err(Lost::Track) };
            trend = Some(self.shadow.region.add(Parameter::Input(*input), value.into()));
        }
        self.set(Place::Variable(var), trend, value)
    }

    /// Notes the trend of what the machine has just put in `place`. The two must agree.
    fn set(&mut self, place: Place, trend: Option<Trend>, value: Value) -> Traced<()> {
        self.shadow.trends.remove(&place);
        let Some(trend) = trend else { return Ok(()) };
        let now = self.shadow.region.now(&trend).to_i128();
        sure((now.map(Value::Int) == Some(value)).then_some(()))?;
        self.shadow.trends.extend(trend.as_constant().is_none().then_some((place, trend)));
        Ok(())
    }

    fn store(&mut self, instr: &Instr, address: &Expr, value: &Expr, ty: Scalar) -> Traced<()> {
        let trend = self.stored(value, ty)?;
        let (object, offset) = self.locate(address)?;
        let cell = if let Scalar::Int(ty) = ty { Some(Cell { object, offset, ty }) } else { None };
        if !cell.is_some_and(|it| self.shadow.cells.contains_key(&it)) {
            let is_full = self.shadow.cells.len() >= MAX_CELLS;
            self.pin_all(|place| {
                matches!(place, Place::Cell(it) if is_full || it.overlaps(object, offset, ty))
            })?;
        }
        self.machine.execute(instr, 0)?;
        let Some(cell) = cell else { return Ok(()) };
        let stored = self.machine.state.objects[object as usize].cells.get(&offset);
        let Some(&(_, value @ Value::Int(number))) = stored else { return Err(Lost::Track) };
        self.shadow.cells.insert(cell, number);
        self.set(Place::Cell(cell), trend, value)
    }

    /// The trend of a value that is about to be stored, if it may have one.
    fn stored(&mut self, value: &Expr, ty: Scalar) -> Traced<Option<Trend>> {
        match ty {
            Scalar::Int(_) if self.moves(value) => self.value(value).map(Some),
            _ => self.pin(value).map(|()| None),
        }
    }

    /// Gives up following the places that are `chosen`, before what no jump may pass over.
    fn pin_all(&mut self, chosen: impl Fn(Place) -> bool) -> Traced<()> {
        sure((self.shadow.depth == 0).then_some(()))?;
        self.shadow.cells.retain(|cell, _| !chosen(Place::Cell(*cell)));
        for (_, trend) in self.shadow.trends.extract_if(.., |place, _| chosen(*place)) {
            sure(self.shadow.region.pin(&trend))?;
        }
        Ok(())
    }

    fn pin_cells(&mut self, chosen: impl Fn(Cell) -> bool) -> Traced<()> {
        let Shadow { region, trends, .. } = self.shadow;
        let mut cells = trends.iter().filter(|it| matches!(it.0, Place::Cell(it) if chosen(*it)));
        sure(cells.try_for_each(|(_, trend)| region.pin(trend).map(drop)))
    }

    /// Keeps all that `expr` reads as it is now.
    fn pin(&mut self, expr: &Expr) -> Traced<()> {
        match expr {
            _ if !self.moves(expr) => Ok(()),
            Expr::Var(var) => {
                let trend = &self.shadow.trends[&Place::Variable(*var)];
                sure(self.shadow.region.pin(trend).map(drop))
            }
            // Only the index must stay, not what it is computed from.
            Expr::Element { base, index, .. } => {
                self.pin(base)?;
                let index = self.value(index)?;
                sure(self.shadow.region.pin(&index).map(drop))
            }
            Expr::Load(address, ty) => {
                let (object, offset) = self.locate(address)?;
                self.pin_cells(|it| it.overlaps(object, offset, *ty))
            }
            _ => expr.operands().try_for_each(|it| self.pin(it)),
        }
    }

    fn moves(&self, expr: &Expr) -> bool {
        let (trends, mut moves) = (&self.shadow.trends, false);
        let has_cells = matches!(trends.keys().next_back(), Some(Place::Cell(_)));
        expr.walk(&mut |expr| match expr {
            Expr::Var(var) => moves |= trends.contains_key(&Place::Variable(*var)),
            Expr::Load(..) => moves |= has_cells,
            _ => {}
        });
        moves
    }

    /// The value of `expr` throughout the region.
    fn fixed(&mut self, expr: &Expr) -> Traced<Value> {
        self.pin(expr)?;
        match self.machine.aside(|machine| machine.evaluate(expr)) {
            (Ok(value), flaws) if !flaws.inexact => Ok(value),
            _ => Err(Lost::Track),
        }
    }

    fn locate(&mut self, address: &Expr) -> Traced<(u32, u64)> {
        let Value::Pointer { object, offset, .. } = self.fixed(address)? else {
            return Err(Lost::Track);
        };
        Ok((object, sure(u64::try_from(offset).ok())?))
    }

    /// Whether `expr` holds, which it then does throughout the region.
    fn test(&mut self, expr: &Expr) -> Traced<bool> {
        let (comparison, difference) = match expr {
            Expr::Not(a) => return Ok(!self.test(a)?),
            Expr::And(a, b) => return Ok(self.test(a)? && self.test(b)?),
            Expr::Or(a, b) => return Ok(self.test(a)? || self.test(b)?),
            Expr::Compare(comparison, Scalar::Int(_), a, b) => {
                (*comparison, self.value(a)?.plus(-1, &self.value(b)?))
            }
            Expr::Compare(..) => return Ok(self.fixed(expr)? != Value::Int(0)),
            _ => (Comparison::Ne, self.value(expr)?),
        };
        self.machine.steps += TREND_STEPS;
        let region = &mut self.shadow.region;
        let is_less = |region: &mut Region, sign: i32| {
            sure(region.side(&difference.scaled(sign))).map(|it| it < 0)
        };
        Ok(match comparison {
            Comparison::Lt | Comparison::Ge => {
                is_less(region, 1)? == (comparison == Comparison::Lt)
            }
            Comparison::Gt | Comparison::Le => {
                is_less(region, -1)? == (comparison == Comparison::Gt)
            }
            _ => (is_less(region, 1)? || is_less(region, -1)?) == (comparison == Comparison::Ne),
        })
    }

    /// The trend of an integer.
    fn value(&mut self, expr: &Expr) -> Traced<Trend> {
        let known = |shadow: &Shadow, place| shadow.trends.get(&place).cloned();
        let trend = match expr {
            _ if !self.moves(expr) => None,
            Expr::Var(var) => known(self.shadow, Place::Variable(*var)),
            Expr::Load(address, Scalar::Int(ty)) => {
                let (object, offset) = self.locate(address)?;
                known(self.shadow, Place::Cell(Cell { object, offset, ty: *ty }))
            }
            Expr::Arith(op, ty, a, b) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.machine.steps += TREND_STEPS;
                Some(sure(self.arith(*op, *ty, a, b))?)
            }
            Expr::Convert { from: Scalar::Int(_), to: Scalar::Int(to), value } if to.bits > 1 => {
                let value = self.value(value)?;
                Some(sure(self.wrap(value, *to))?)
            }
            Expr::Choose(condition, a, b) => {
                let arm = if self.test(condition)? { a } else { b };
                Some(self.value(arm)?)
            }
            Expr::Compare(_, Scalar::Int(_), ..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Some(Trend::constant(u8::from(self.test(expr)?)))
            }
            _ => None,
        };
        trend.map(Ok).unwrap_or_else(|| match self.fixed(expr)? {
            Value::Int(value) => Ok(Trend::constant(value)),
            _ => Err(Lost::Track),
        })
    }

    fn arith(&mut self, op: Op, ty: IntType, a: Trend, b: Trend) -> Option<Trend> {
        let region = &mut self.shadow.region;
        let is_small =
            a.sum.degree() + b.sum.degree() <= MAX_DEGREE && a.sum.len() * b.sum.len() <= MAX_PARTS;
        let is_mask = |it: &Trend| {
            it.as_constant()
                .and_then(|it| it.to_u64())
                .is_some_and(|it| it & it.wrapping_add(1) == 0)
        };
        let exact = match op {
            Op::Add => a.plus(1, &b),
            Op::Sub => a.plus(-1, &b),
            Op::Mul if is_small => a.times(&b),
            Op::Div | Op::Rem => {
                let (a_sign, b_sign) = (region.side(&a)?, region.side(&b)?);
                let size = region.quotient(&a.scaled(a_sign), &b.scaled(b_sign))?;
                let quotient = self.fit(size.scaled(a_sign * b_sign), ty)?;
                if op == Op::Div { quotient } else { a.plus(-1, &quotient.times(&b)) }
            }
            Op::Shl | Op::Shr => {
                let count = region.pin(&b)?.to_u8().filter(|count| *count < ty.bits)?;
                let power = Trend::constant(BigInt::one() << count);
                // A negative value may not be shifted left.
                region.side(&a)?;
                if op == Op::Shl { a.times(&power) } else { region.quotient(&a, &power)? }
            }
            Op::And if is_mask(&a) || is_mask(&b) => {
                let (value, modulus) =
                    if is_mask(&b) { (a, b.offset(1)) } else { (b, a.offset(1)) };
                value.plus(-1, &region.quotient(&value, &modulus)?.times(&modulus))
            }
            Op::Mul | Op::And | Op::Or | Op::Xor => {
                let (a, b) = (region.pin(&a)?, region.pin(&b)?);
                Trend::constant(match op {
                    Op::Mul => a * b,
                    Op::And => a & b,
                    Op::Or => a | b,
                    _ => a ^ b,
                })
            }
        };
        self.fit(exact, ty)
    }

    /// The result of an operation. A counterexample may not jump over a signed overflow.
    fn fit(&mut self, exact: Trend, ty: IntType) -> Option<Trend> {
        if !ty.signed {
            return self.wrap(exact, ty);
        }
        if !self.shadow.is_proof {
            self.shadow.region.confine(&exact, ty.min().into(), ty.max().into())?;
        }
        Some(exact)
    }

    fn wrap(&mut self, value: Trend, ty: IntType) -> Option<Trend> {
        let size = BigInt::one() << ty.bits;
        let from_least = value.offset(-BigInt::from(ty.min()));
        let laps = self.shadow.region.quotient(&from_least, &Trend::constant(size.clone()))?;
        Some(value.plus(-size, &laps))
    }
}

impl Cell {
    fn overlaps(self, object: u32, offset: u64, ty: Scalar) -> bool {
        let end = self.offset + Scalar::Int(self.ty).bytes();
        self.object == object && self.offset < offset + ty.bytes() && offset < end
    }
}
