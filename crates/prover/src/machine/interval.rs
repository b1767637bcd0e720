//! Floats that are known only by their range, which is one of their ranks in the order of all floats.
//!
//! Rounding keeps that order, so the ends of a result are results of ends.

use super::{Machine, Oracle, Range, Value};
use crate::integer::{Comparison, IntType};
use crate::ir::Scalar;

/// Negative zero comes just before zero.
fn rank(value: f64) -> i128 {
    let size = i128::from(value.abs().to_bits());
    if value.is_sign_negative() { -size - 1 } else { size }
}

fn of_rank(rank: i128) -> f64 {
    if rank < 0 { -f64::from_bits((-rank - 1) as u64) } else { f64::from_bits(rank as u64) }
}

impl<O: Oracle> Machine<'_, O> {
    /// An input. The coarsest exploration does without ranges, which a loop may move for ever.
    pub(super) fn any_float(&mut self) -> Value {
        match self.oracle.enumerates() {
            0 => Value::Unknown,
            _ if self.oracle.choose(2) == 1 => Value::Float(f64::NAN),
            _ => self.between(f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn between(&mut self, low: f64, high: f64) -> Value {
        self.state.ranges.push(Range::new(rank(low), rank(high)));
        Value::Interval(self.state.ranges.len() as u32 - 1)
    }

    fn finite_ends(&self, value: Value) -> Option<[f64; 2]> {
        let ends = match value {
            Value::Float(value) => [value; 2],
            Value::Interval(index) => {
                let Range { low, high } = self.state.ranges[index as usize];
                [low, high].map(of_rank)
            }
            _ => return None,
        };
        ends.iter().all(|it| it.is_finite()).then_some(ends)
    }

    /// The results of `apply`, which only rises or only falls with each operand, in this many bits.
    pub(super) fn interval_of(
        &mut self,
        operands: [Value; 2],
        bits: u8,
        apply: fn(f64, f64) -> f64,
    ) -> Value {
        let [Some(a), Some(b)] = operands.map(|it| self.finite_ends(it)) else {
            return Value::Unknown;
        };
        let round = |value: f64| if bits == 32 { f64::from(value as f32) } else { value };
        let corners = a.map(|a| b.map(|b| round(apply(a, b)))).concat();
        let low = corners.iter().copied().fold(f64::INFINITY, f64::min);
        let high = corners.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        // A zero may have either sign.
        self.between(if low == 0.0 { -0.0 } else { low }, if high == 0.0 { 0.0 } else { high })
    }

    pub(super) fn interval_compare(&mut self, comparison: Comparison, a: Value, b: Value) -> bool {
        use Comparison::*;
        match (a, b) {
            (Value::Float(_), Value::Interval(_)) => {
                self.interval_compare(comparison.mirrored(), b, a)
            }
            (Value::Interval(_), Value::Float(bound)) if bound.is_nan() => comparison == Ne,
            (Value::Interval(index), Value::Float(bound)) => {
                let (least, most) = if bound == 0.0 { (-1, 0) } else { (rank(bound), rank(bound)) };
                let mut is = |comparison, rank| {
                    self.ranged_compare(comparison, Value::Ranged(index), Value::Int(rank))
                };
                match comparison {
                    Lt | Ge => is(comparison, least),
                    Le | Gt => is(comparison, most),
                    Eq | Ne => (is(Ge, least) && is(Le, most)) == (comparison == Eq),
                }
            }
            _ => self.either(),
        }
    }

    pub(super) fn truncated(&mut self, value: Value, ty: IntType) -> Value {
        match self.finite_ends(value).map(|ends| ends.map(|it| it as i128)) {
            Some([low, high]) if ty.bits <= 64 && ty.contains(low) && ty.contains(high) => {
                self.ranged(Range::new(low, high))
            }
            _ => self.indeterminate(Scalar::Int(ty)),
        }
    }
}
