//! States as canonical bytes: two states that differ only in what is dead, unreachable or a
//! matter of numbering have the same snapshot. What only counterexamples need is left out.

use std::collections::BTreeMap;

use super::segment::Segment;
use super::{Frame, Machine, Object, Oracle, Part, Range, State, Value};
use crate::ir::{Fill, Scalar, Storage};

/// Numbers the few things that snapshots refer to instead of spelling out.
#[derive(Default)]
pub struct Tables {
    scalars: Vec<Scalar>,
    kinds: Vec<(Fill, Storage, Option<Segment>)>,
}

fn index_in<T: PartialEq + Clone>(table: &mut Vec<T>, item: &T) -> i128 {
    let index = table.iter().position(|known| known == item).unwrap_or_else(|| {
        table.push(item.clone());
        table.len() - 1
    });
    index as i128
}

struct Writer<'s> {
    state: &'s State,
    bytes: Vec<u8>,
    /// Old indices, in the order of their new ones.
    ranges: Vec<u32>,
    objects: Vec<u32>,
}

impl Writer<'_> {
    fn number(&mut self, value: i128) {
        let mut rest = ((value << 1) ^ (value >> 127)) as u128;
        while rest >= 128 {
            self.bytes.push(rest as u8 | 128);
            rest >>= 7;
        }
        self.bytes.push(rest as u8);
    }

    fn numbers(&mut self, values: &[i128]) {
        values.iter().for_each(|value| self.number(*value));
    }

    fn value(&mut self, value: Value) {
        match value {
            Value::Unknown => self.number(0),
            Value::Null => self.number(1),
            Value::Int(value) => self.numbers(&[2, value]),
            Value::Float(value) => self.numbers(&[3, value.to_bits().into()]),
            Value::Pointer { object, offset, .. } => {
                let object = index_in(&mut self.objects, &object);
                self.numbers(&[4, object, offset.into()]);
            }
            Value::Interval(index) => {
                let Range { low, high } = self.state.ranges[index as usize];
                let index = index_in(&mut self.ranges, &index);
                self.numbers(&[6, index, low, high]);
            }
            Value::Ranged(index) => match self.state.ranges[index as usize] {
                Range { low, high } if low == high => self.value(Value::Int(low)),
                Range { low, high } => {
                    let index = index_in(&mut self.ranges, &index);
                    self.numbers(&[5, index, low, high]);
                }
            },
        }
    }
}

struct Reader<'s> {
    bytes: std::slice::Iter<'s, u8>,
    ranges: Vec<Range>,
}

impl Reader<'_> {
    fn number(&mut self) -> i128 {
        let (mut value, mut shift) = (0u128, 0);
        for byte in self.bytes.by_ref() {
            value |= u128::from(byte & 127) << shift;
            shift += 7;
            if byte & 128 == 0 {
                break;
            }
        }
        (value >> 1) as i128 ^ -((value & 1) as i128)
    }

    fn index(&mut self) -> usize {
        self.number() as usize
    }

    fn value(&mut self) -> Value {
        match self.number() {
            0 => Value::Unknown,
            1 => Value::Null,
            2 => Value::Int(self.number()),
            3 => Value::Float(f64::from_bits(self.number() as u64)),
            4 => Value::Pointer {
                object: self.number() as u32,
                offset: self.number() as i64,
                part: Part::WHOLE,
            },
            tag => {
                let (index, range) =
                    (self.index(), Range { low: self.number(), high: self.number() });
                if index == self.ranges.len() {
                    self.ranges.push(range);
                }
                if tag == 5 { Value::Ranged(index as u32) } else { Value::Interval(index as u32) }
            }
        }
    }
}

impl<O: Oracle> Machine<'_, O> {
    /// The variables that a snapshot holds. Inside a call, the callers' variables count too.
    fn kept(&self, block: usize, in_call: bool) -> impl Iterator<Item = usize> + use<'_, O> {
        let (all, live) = if in_call { (self.state.variables.len(), 0) } else { (0, usize::MAX) };
        (0..all).chain(self.flow.live[block].iter().copied().take(live))
    }

    /// The snapshot of a machine that stands at the start of a block.
    pub fn snapshot(&self, tables: &mut Tables) -> Box<[u8]> {
        let state = &self.state;
        let mut writer = Writer {
            state,
            bytes: Vec::with_capacity(64),
            ranges: Vec::new(),
            objects: Vec::new(),
        };
        writer.numbers(&[state.block as i128, state.frames.len() as i128]);
        for frame in &state.frames {
            writer.numbers(&[frame.function as i128, frame.block as i128, frame.index as i128]);
            frame.saved.iter().for_each(|value| writer.value(*value));
        }
        self.kept(state.block, !state.frames.is_empty())
            .for_each(|var| writer.value(state.variables[var]));
        let mut next = 0;
        while let Some(object) =
            writer.objects.get(next).map(|index| &state.objects[*index as usize])
        {
            let kind =
                index_in(&mut tables.kinds, &(object.fill.clone(), object.storage, object.segment));
            writer.numbers(&[object.bytes.into(), kind, object.alive.into()]);
            writer.number(object.cells.len() as i128);
            for (offset, (ty, value)) in &object.cells {
                writer.numbers(&[(*offset).into(), index_in(&mut tables.scalars, ty)]);
                writer.value(*value);
            }
            next += 1;
        }
        writer.bytes.into()
    }

    pub fn restore(&mut self, snapshot: &[u8], tables: &Tables) {
        let mut reader =
            Reader { bytes: snapshot.iter(), ranges: std::mem::take(&mut self.state.ranges) };
        reader.ranges.clear();
        (self.state.block, self.state.index) = (reader.index(), 0);
        self.state.frames = (0..reader.index())
            .map(|_| {
                let (function, block, index) = (reader.index(), reader.index(), reader.index());
                let saved = self.program.functions[function]
                    .locals
                    .iter()
                    .map(|_| reader.value())
                    .collect();
                Frame { function, block, index, saved }
            })
            .collect();
        let mut variables = vec![Value::Unknown; self.state.variables.len()];
        self.kept(self.state.block, !self.state.frames.is_empty())
            .for_each(|var| variables[var] = reader.value());
        self.state.variables = variables;
        self.state.objects.clear();
        while reader.bytes.len() > 0 {
            let (bytes, (fill, storage, segment)) =
                (reader.number() as u64, tables.kinds[reader.index()].clone());
            let alive = reader.number() != 0;
            let cells: BTreeMap<_, _> = (0..reader.index())
                .map(|_| (reader.number() as u64, (tables.scalars[reader.index()], reader.value())))
                .collect();
            self.state.objects.push(Object {
                cells,
                alive,
                segment,
                ..Object::new(bytes, fill, storage)
            });
        }
        self.state.ranges = reader.ranges;
    }
}
