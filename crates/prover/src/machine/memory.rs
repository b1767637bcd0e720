//! Objects and pointers.
//!
//! An access outside any live object ends the run. One that C forbids though it stays inside, such
//! as a step into the next row or a write to a constant, only keeps it from being a counterexample.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::segment::Segment;
use super::{Halt, Machine, Oracle, Step, Value};
use crate::integer::Comparison;
use crate::ir::{Expr, Fill, Scalar, Shape, Storage, VarId};

/// A real program might not get an object this large, so a run that does is no counterexample.
const PLAUSIBLE_STACK_BYTES: u64 = 1 << 22;
const PLAUSIBLE_HEAP_BYTES: u64 = 1 << 32;

/// The bytes of its object that a pointer may reach: those of the row or member that it was made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    start: u32,
    end: u32,
}

impl Part {
    pub const WHOLE: Self = Self { start: 0, end: u32::MAX };

    fn contains(self, bytes: Range<i64>) -> bool {
        self == Self::WHOLE || (bytes.start >= self.start.into() && bytes.end <= self.end.into())
    }
}

#[derive(Clone, Debug)]
pub struct Object {
    pub(super) bytes: u64,
    /// What was stored, by offset. Cells never overlap.
    pub(super) cells: BTreeMap<u64, (Scalar, Value)>,
    /// What lies between the cells.
    pub(super) fill: Fill,
    pub(super) storage: Storage,
    pub(super) alive: bool,
    /// Set if this object stands for several nodes of a list.
    pub(super) segment: Option<Segment>,
    pub(super) shape: Option<Rc<Shape>>,
    pub(super) is_protected: bool,
}

impl Object {
    pub(super) fn new(bytes: u64, fill: Fill, storage: Storage) -> Self {
        let cells = BTreeMap::new();
        Self {
            bytes,
            cells,
            fill,
            storage,
            alive: true,
            segment: None,
            shape: None,
            is_protected: false,
        }
    }

    /// The last cell that has any of `bytes`, with its offset.
    pub(super) fn last_cell(&self, bytes: Range<u64>) -> Option<(u64, Scalar, Value)> {
        let (&at, &(ty, value)) = self.cells.range(..bytes.end).next_back()?;
        (at + ty.bytes() > bytes.start).then_some((at, ty, value))
    }
}

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn allocate(
        &mut self,
        bytes: u64,
        fill: &Fill,
        storage: Storage,
        shape: Option<&Rc<Shape>>,
    ) -> Value {
        let is_heap = storage == Storage::Heap;
        self.flaws.inexact |=
            bytes > if is_heap { PLAUSIBLE_HEAP_BYTES } else { PLAUSIBLE_STACK_BYTES };
        let shape = shape.filter(|_| !O::RANGES).cloned();
        self.state.objects.push(Object { shape, ..Object::new(bytes, fill.clone(), storage) });
        self.steps += 4;
        Value::Pointer { object: self.state.objects.len() as u32 - 1, offset: 0, part: Part::WHOLE }
    }

    pub(super) fn protect(&mut self, var: VarId, is_protected: bool) {
        if let Value::Pointer { object, .. } = self.state.variables[var] {
            self.state.objects[object as usize].is_protected = is_protected;
        }
    }

    pub(super) fn release(&mut self, address: &Expr, heap: bool) -> Step<()> {
        let address = match address {
            Expr::Var(var) if !heap => self.state.variables[*var],
            _ => self.evaluate(address)?,
        };
        match address {
            Value::Pointer { object, offset, .. } => {
                let object = &mut self.state.objects[object as usize];
                if heap && !(object.storage == Storage::Heap && object.alive && offset == 0) {
                    return Err(Halt::Undefined("a bad `free`"));
                }
                object.alive = false;
                object.cells.clear();
                Ok(())
            }
            Value::Unknown if heap => Err(Halt::Undefined("a bad `free`")),
            _ => Ok(()),
        }
    }

    /// The size of the live object whose address `var` holds, or zero.
    pub fn object_bytes(&self, var: VarId) -> i128 {
        let Value::Pointer { object, .. } = self.state.variables[var] else { return 0 };
        let object = &self.state.objects[object as usize];
        if object.alive { object.bytes.into() } else { 0 }
    }

    pub(super) fn moved(&mut self, base: Value, bytes: i128) -> Step<Value> {
        let Value::Pointer { object, offset, part } = base else {
            return Err(Halt::Undefined("a null or unset pointer"));
        };
        let Some(offset) = i64::try_from(bytes).ok().and_then(|bytes| bytes.checked_add(offset))
        else {
            return Err(Halt::Undefined("an index out of bounds"));
        };
        let target = &self.state.objects[object as usize];
        self.flaws.undefined |=
            !(target.alive && offset as u64 <= target.bytes && part.contains(offset..offset));
        Ok(Value::Pointer { object, offset, part })
    }

    /// `address`, which from now on may reach only the `bytes` that follow it.
    pub(super) fn confined(&mut self, address: Value, bytes: u64) -> Value {
        let Value::Pointer { object, offset, part } = address else { return address };
        let ends = u32::try_from(offset).ok().zip(u32::try_from(bytes).ok());
        let narrow = |(start, bytes): (u32, u32)| Part {
            start: start.max(part.start),
            end: start.saturating_add(bytes).min(part.end),
        };
        self.flaws.inexact |= ends.is_none();
        Value::Pointer { object, offset, part: ends.map_or(part, narrow) }
    }

    /// The object and the offset of `bytes` that can be reached at `address`.
    pub(super) fn reach(&mut self, address: Value, bytes: u64) -> Step<(usize, u64)> {
        let Value::Pointer { object, offset, part } = address else {
            return Err(Halt::Undefined("a null or unset pointer"));
        };
        let target = &self.state.objects[object as usize];
        if !target.alive {
            return Err(Halt::Undefined("a pointer to a dead object"));
        }
        if !u64::try_from(offset).is_ok_and(|offset| offset + bytes <= target.bytes) {
            return Err(Halt::Undefined("an index out of bounds"));
        }
        self.steps += 2;
        self.flaws.undefined |= !part.contains(offset..offset + bytes as i64);
        Ok((object as usize, offset as u64))
    }

    /// The same for a scalar, which must be aligned and of a type that the object has there.
    fn reach_scalar(&mut self, address: Value, ty: Scalar) -> Step<(usize, u64)> {
        let (object, offset) = self.reach(address, ty.bytes())?;
        let is_aligned = offset & (ty.bytes().min(self.program.alignment) - 1) == 0;
        let shape = self.state.objects[object].shape.as_ref();
        self.flaws.undefined |= !(is_aligned && shape.is_none_or(|it| it.admits(offset, ty)));
        Ok((object, offset))
    }

    pub(super) fn load(&mut self, address: Value, ty: Scalar) -> Step<Value> {
        let (index, offset) = self.reach_scalar(address, ty)?;
        let object = &self.state.objects[index];
        match object.last_cell(offset..offset + ty.bytes()) {
            Some((at, found, Value::Unknown)) if (at, found) == (offset, ty) => {
                Ok(self.indeterminate(ty))
            }
            Some((at, found, value)) if at == offset && found.is_alias_of(ty) => {
                self.unfold_list(value, offset);
                if found == ty { Ok(value) } else { self.convert(value, ty) }
            }
            None if object.fill == Fill::Indeterminate => {
                let value = self.indeterminate(ty);
                if !self.is_peeking {
                    self.state.objects[index].cells.insert(offset, (ty, value));
                }
                Ok(value)
            }
            _ => self.reinterpret(index, offset, ty),
        }
    }

    pub(super) fn store(&mut self, address: Value, ty: Scalar, value: Value) -> Step<()> {
        let (index, offset) = self.reach_scalar(address, ty)?;
        let object = &mut self.state.objects[index];
        if let Fill::Text(_) = object.fill {
            return Err(Halt::Undefined("a write to a string literal"));
        }
        self.flaws.undefined |=
            object.is_protected && object.shape.as_ref().is_some_and(|it| it.is_const_at(offset));
        match object.cells.get_mut(&offset) {
            Some(cell) if cell.0.bytes() == ty.bytes() => *cell = (ty, value),
            _ => {
                object.erase(offset..offset + ty.bytes());
                object.cells.insert(offset, (ty, value));
            }
        }
        Ok(())
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        a: Value,
        b: Value,
    ) -> Step<bool> {
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let target = |value: Value| match value {
            Value::Pointer { object, offset, .. } => {
                Some((object, &self.state.objects[object as usize], offset))
            }
            _ => None,
        };
        let (first, second) = (target(a), target(b));
        self.flaws.inexact |= first.iter().chain(&second).any(|(_, object, _)| !object.alive);
        Ok(match (first, second) {
            _ if a == Value::Unknown || b == Value::Unknown => self.either(),
            (Some((one, _, offset)), Some((other, _, at))) if one == other => {
                comparison.holds(offset, at)
            }
            (None, None) => {
                self.flaws.undefined |= !is_equality;
                comparison.holds(0, 0)
            }
            _ if !is_equality => {
                return Err(Halt::Undefined("an order between unrelated pointers"));
            }
            (Some((_, one, offset)), Some((_, other, at)))
                if may_coincide((one, offset as u64), (other, at as u64)) =>
            {
                self.either()
            }
            _ => comparison.holds(0, 1),
        })
    }
}

/// Whether pointers into two objects may be equal. One object may follow another in memory, or take
/// the place of a dead one, and literals may share their bytes.
fn may_coincide((a, a_at): (&Object, u64), (b, b_at): (&Object, u64)) -> bool {
    let is_inside = |object: &Object, at: u64| object.alive && at < object.bytes;
    if !(is_inside(a, a_at) && is_inside(b, b_at)) {
        return true;
    }
    match (&a.fill, &b.fill) {
        (Fill::Text(a), Fill::Text(b)) => {
            a[a_at as usize..].iter().zip(&b[b_at as usize..]).all(|(a, b)| a == b)
        }
        _ => (a.storage, b.storage) == (Storage::Literal, Storage::Literal),
    }
}
