//! Memory by the byte: setting and copying it, and reading it at another type than it was stored.
//!
//! Integers and floats are little-endian. A pointer has no bytes that could be looked at.

use std::ops::Range;

use super::{Halt, Machine, Object, Oracle, Step, Value};
use crate::integer::IntType;
use crate::ir::{Fill, Scalar, Storage};

const BYTE: Scalar = Scalar::Int(IntType::unsigned(8));
/// The most bytes that one instruction may make a cell of.
const MAX_SPELLED_OUT: u64 = 1 << 16;

/// The bytes of a cell, if they are known.
fn representation(ty: Scalar, value: Value) -> Option<[u8; 16]> {
    let bits = match (value, ty) {
        (Value::Int(value), _) => value,
        (Value::Null, _) => 0,
        (Value::Float(value), _) if value.is_nan() => return None,
        (Value::Float(value), Scalar::Float(32)) => (value as f32).to_bits().into(),
        (Value::Float(value), _) => value.to_bits().into(),
        _ => return None,
    };
    Some(bits.to_le_bytes())
}

/// One byte of a cell, as a cell's value. If it is not known, it may be anything.
fn byte_of(ty: Scalar, value: Value, index: u64) -> Value {
    representation(ty, value).map_or(Value::Unknown, |it| Value::Int(it[index as usize].into()))
}

impl Object {
    fn filled(&self, offset: u64) -> Value {
        match &self.fill {
            Fill::Indeterminate => Value::Unknown,
            Fill::Byte(byte) => Value::Int((*byte).into()),
            Fill::Text(text) => Value::Int(text[offset as usize].into()),
        }
    }

    /// Takes the cells out of `bytes`. What they have outside it is kept, byte by byte.
    pub(super) fn erase(&mut self, bytes: Range<u64>) {
        while let Some((at, ty, value)) = self.last_cell(bytes.clone()) {
            self.cells.remove(&at);
            for offset in (at..at + ty.bytes()).filter(|offset| !bytes.contains(offset)) {
                self.cells.insert(offset, (BYTE, byte_of(ty, value, offset - at)));
            }
        }
    }
}

impl<O: Oracle> Machine<'_, O> {
    /// Reads a scalar that no single cell of its type holds.
    pub(super) fn reinterpret(&mut self, index: usize, offset: u64, ty: Scalar) -> Step<Value> {
        let unmodelled = || Err(Halt::Unmodelled("memory that is used at two types".into()));
        let object = &self.state.objects[index];
        let (mut bytes, mut is_known) = ([0; 16], true);
        for (at, byte) in (offset..offset + ty.bytes()).zip(&mut bytes) {
            let cell = object.last_cell(at..at + 1);
            // Without a declared type, an object has the type that was last stored (C11 6.5p6).
            let is_typed = cell.map_or(object.storage == Storage::Literal, |it| it.1 != BYTE);
            self.flaws.inexact |= is_typed && object.shape.is_none() && !ty.is_character();
            let value = match cell {
                Some((_, _, Value::Ranged(_) | Value::Interval(_) | Value::Pointer { .. })) => {
                    return unmodelled();
                }
                Some((start, ty, value)) => byte_of(ty, value, at - start),
                None => object.filled(at),
            };
            match value {
                Value::Int(value) => *byte = value as u8,
                _ => is_known = false,
            }
        }
        let bits = i128::from_le_bytes(bytes);
        Ok(match ty {
            _ if !is_known => self.indeterminate(ty),
            Scalar::Int(IntType::BOOL) if bits > 1 => {
                return Err(Halt::Undefined("a `_Bool` that is neither 0 nor 1"));
            }
            Scalar::Int(ty) => Value::Int(ty.wrap(bits)),
            Scalar::Float(32) => Value::Float(f32::from_bits(bits as u32).into()),
            Scalar::Float(_) => Value::Float(f64::from_bits(bits as u64)),
            Scalar::Pointer(_) if bits == 0 => Value::Null,
            Scalar::Pointer(_) => return unmodelled(),
        })
    }

    /// The object and the offsets of `bytes` that may be written at `address`.
    fn writable(&mut self, address: Value, bytes: u64) -> Step<(usize, Range<u64>)> {
        let (index, offset) = self.reach(address, bytes)?;
        let object = &self.state.objects[index];
        if let Fill::Text(_) = object.fill {
            return Err(Halt::Undefined("a write to a string literal"));
        }
        self.flaws.inexact |= object.is_protected;
        self.steps += bytes.min(object.cells.len() as u64);
        Ok((index, offset..offset + bytes))
    }

    /// Counts the work of making a cell of each of `bytes`.
    fn spell_out(&mut self, bytes: u64) -> Step<()> {
        if bytes > MAX_SPELLED_OUT {
            return Err(Halt::Unmodelled("setting or copying this much of an object".into()));
        }
        self.steps += 2 * bytes;
        Ok(())
    }

    /// Sets `bytes` to `byte`, which is unknown if they become indeterminate.
    pub(super) fn set(&mut self, address: Value, byte: Value, bytes: u64) -> Step<()> {
        let (index, range) = self.writable(address, bytes)?;
        let fill = match byte {
            Value::Int(byte) => Some(Fill::Byte(byte as u8)),
            Value::Unknown => Some(Fill::Indeterminate),
            _ => None,
        };
        let object = &mut self.state.objects[index];
        if !range.is_empty() {
            object.erase(range.clone());
        }
        match fill {
            Some(fill) if bytes == object.bytes || fill == object.fill => object.fill = fill,
            _ => {
                self.spell_out(bytes)?;
                self.state.objects[index].cells.extend(range.map(|at| (at, (BYTE, byte))));
            }
        }
        Ok(())
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, bytes: u64) -> Step<()> {
        let ((source, start), (target, range)) =
            (self.reach(from, bytes)?, self.writable(to, bytes)?);
        let (from, to) = (&self.state.objects[source], &self.state.objects[target]);
        let fill = Some(from.fill.clone()).filter(|fill| {
            *fill == to.fill || (bytes == to.bytes && !matches!(fill, Fill::Text(_)))
        });
        if fill.is_none() {
            self.spell_out(bytes)?;
        }
        let (mut cells, mut end) = (Vec::new(), start + bytes);
        while end > start {
            let object = &self.state.objects[source];
            let cell = object.last_cell(start..end);
            let gap = cell.map_or(start, |(at, ty, _)| at + ty.bytes())..end;
            cells.extend(
                gap.take_while(|_| fill.is_none()).map(|at| (at, (BYTE, object.filled(at)))),
            );
            let Some((at, ty, value)) = cell else { break };
            if at >= start && at + ty.bytes() <= end {
                // Only a neighbour may point to a list segment, so the copy gets a real node.
                self.unfold_list(value, at);
                cells.push((at, (ty, value)));
            } else {
                let inside = at.max(start)..(at + ty.bytes()).min(end);
                cells
                    .extend(inside.map(|offset| (offset, (BYTE, byte_of(ty, value, offset - at)))));
            }
            end = at;
        }
        self.steps += 2 * cells.len() as u64;
        let object = &mut self.state.objects[target];
        if !range.is_empty() {
            object.erase(range.clone());
        }
        object.cells.extend(cells.into_iter().map(|(at, cell)| (at - start + range.start, cell)));
        fill.into_iter().for_each(|fill| object.fill = fill);
        Ok(())
    }
}
