//! Objects and pointers. An access that C leaves undefined ends the run.

use std::collections::BTreeMap;

use super::segment::Segment;
use super::{Halt, Machine, Oracle, Step, Value};
use crate::integer::Comparison;
use crate::ir::{Expr, Fill, Scalar, VarId};

/// A real program might not get an object this large, so a run that does is no counterexample.
const PLAUSIBLE_STACK_BYTES: u64 = 1 << 22;
const PLAUSIBLE_HEAP_BYTES: u64 = 1 << 32;

#[derive(Clone, Debug)]
pub struct Object {
    pub(super) bytes: u64,
    /// What was stored, by offset. Cells never overlap.
    pub(super) cells: BTreeMap<u64, (Scalar, Value)>,
    pub(super) fill: Fill,
    pub(super) heap: bool,
    pub(super) alive: bool,
    /// Set if this object stands for several nodes of a list.
    pub(super) segment: Option<Segment>,
}

fn punning<T>() -> Step<T> {
    Err(Halt::Unmodelled("memory that is used at two types".into()))
}

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn allocate(&mut self, bytes: Value, fill: &Fill, heap: bool) -> Step<Value> {
        let bytes = self.concrete(bytes)?;
        // No object is as large as a negative size once converted; accesses stay checked all the same.
        let bytes = bytes.clamp(0, 1 << 60) as u64;
        self.flaws.inexact |=
            bytes > if heap { PLAUSIBLE_HEAP_BYTES } else { PLAUSIBLE_STACK_BYTES };
        self.state.objects.push(Object {
            bytes,
            cells: BTreeMap::new(),
            fill: fill.clone(),
            heap,
            alive: true,
            segment: None,
        });
        self.steps += 4;
        Ok(Value::Pointer { object: self.state.objects.len() as u32 - 1, offset: 0 })
    }

    pub(super) fn release(&mut self, address: &Expr, heap: bool) -> Step<()> {
        let address = match address {
            Expr::Var(var) if !heap => self.state.variables[*var],
            _ => self.evaluate(address)?,
        };
        match address {
            Value::Pointer { object, offset } => {
                let object = &mut self.state.objects[object as usize];
                if heap && !(object.heap && object.alive && offset == 0) {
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
        let Value::Pointer { object, offset } = base else {
            return Err(Halt::Undefined("a null or unset pointer"));
        };
        match i64::try_from(bytes).ok().and_then(|bytes| bytes.checked_add(offset)) {
            Some(offset) => {
                self.flaws.undefined |=
                    offset < 0 || offset as u64 > self.state.objects[object as usize].bytes;
                Ok(Value::Pointer { object, offset })
            }
            None => Err(Halt::Undefined("an index out of bounds")),
        }
    }

    /// The object and offset of a valid access, which overlaps no cell but one of its own size.
    fn access(&mut self, address: Value, ty: Scalar) -> Step<(&mut Object, u64)> {
        let Value::Pointer { object, offset } = address else {
            return Err(Halt::Undefined("a null or unset pointer"));
        };
        let object = &mut self.state.objects[object as usize];
        if !object.alive {
            return Err(Halt::Undefined("a pointer to a dead object"));
        }
        let Some(offset) =
            u64::try_from(offset).ok().filter(|offset| offset + ty.bytes() <= object.bytes)
        else {
            return Err(Halt::Undefined("an index out of bounds"));
        };
        self.steps += 2;
        self.flaws.inexact |= offset % ty.bytes().min(4) != 0;
        match object.cells.range(..offset + ty.bytes()).next_back() {
            Some((&at, (found, _)))
                if at + found.bytes() > offset && (at, found.bytes()) != (offset, ty.bytes()) =>
            {
                punning()
            }
            _ => Ok((object, offset)),
        }
    }

    pub(super) fn load(&mut self, address: Value, ty: Scalar) -> Step<Value> {
        let (object, offset) = self.access(address, ty)?;
        Ok(match (object.cells.get(&offset), &object.fill, ty) {
            (Some((found, Value::Unknown)), ..) if *found == ty => self.indeterminate(ty),
            (Some((found, value)), ..) if *found == ty => {
                let value = *value;
                self.unfold_list(value, offset);
                value
            }
            (Some(_), ..) => return punning(),
            (None, Fill::Zero, Scalar::Int(_)) => Value::Int(0),
            (None, Fill::Zero, Scalar::Float(_)) => Value::Float(0.0),
            (None, Fill::Zero, Scalar::Pointer(_)) => Value::Null,
            (None, Fill::Text(text), Scalar::Int(ty)) if ty.bits == 8 => {
                Value::Int(ty.wrap(text[offset as usize].into()))
            }
            (None, Fill::Text(_), _) => return punning(),
            (None, Fill::Indeterminate, _) => {
                let value = self.indeterminate(ty);
                if !self.is_peeking {
                    self.store(address, ty, value)?;
                }
                value
            }
        })
    }

    pub(super) fn store(&mut self, address: Value, ty: Scalar, value: Value) -> Step<()> {
        let (object, offset) = self.access(address, ty)?;
        if let Fill::Text(_) = object.fill {
            return Err(Halt::Undefined("a write to a string literal"));
        }
        object.cells.insert(offset, (ty, value));
        Ok(())
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        a: Value,
        b: Value,
    ) -> Step<bool> {
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let describe = |value: Value| match value {
            Value::Pointer { object, offset } => {
                let object = &self.state.objects[object as usize];
                (!object.alive, offset as u64 >= object.bytes)
            }
            _ => (false, false),
        };
        let ((a_dead, a_at_end), (b_dead, b_at_end)) = (describe(a), describe(b));
        self.flaws.inexact |= a_dead || b_dead;
        Ok(match (a, b) {
            (Value::Unknown, _) | (_, Value::Unknown) => self.either(),
            (Value::Null, Value::Null) => comparison.holds(0, 0),
            (Value::Pointer { object, offset }, Value::Pointer { object: other, offset: at })
                if object == other =>
            {
                comparison.holds(offset, at)
            }
            _ if !is_equality => {
                return Err(Halt::Undefined("an order between unrelated pointers"));
            }
            // One object may follow another in memory, or take the place of a dead one.
            (Value::Pointer { .. }, Value::Pointer { .. })
                if a_at_end || b_at_end || a_dead || b_dead =>
            {
                self.either()
            }
            _ => comparison.holds(0, 1),
        })
    }
}
