//! Integers that are known only by their range. Every result covers all that could happen.

use super::{Halt, Machine, Oracle, Step, Value};
use crate::integer::{Comparison, Computed, IntType, Op};

/// The integers from `low` to `high`. The ends of `i128` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

/// Bounds beyond this are given up, so that arithmetic on bounds can saturate soundly.
const LIMIT: i128 = 1 << 100;

impl Range {
    const ALL: Self = Self { low: i128::MIN, high: i128::MAX };

    pub fn new(low: i128, high: i128) -> Self {
        Self {
            low: if low < -LIMIT { i128::MIN } else { low.min(LIMIT) },
            high: if high > LIMIT { i128::MAX } else { high.max(-LIMIT) },
        }
    }

    fn width(self) -> u128 {
        self.high.abs_diff(self.low)
    }

    fn is_bounded(self) -> bool {
        self.low != i128::MIN && self.high != i128::MAX
    }

    fn fits(self, ty: IntType) -> bool {
        self.is_bounded() && ty.contains(self.low) && ty.contains(self.high)
    }

    fn corners(self, other: Self, combine: impl Fn(i128, i128) -> i128) -> Self {
        let [a, b, c, d] = [
            (self.low, other.low),
            (self.low, other.high),
            (self.high, other.low),
            (self.high, other.high),
        ]
        .map(|(a, b)| combine(a, b));
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    fn add(self, other: Self) -> Self {
        let end = |a: i128, b: i128, none: i128| if a == none || b == none { none } else { a + b };
        Self::new(end(self.low, other.low, i128::MIN), end(self.high, other.high, i128::MAX))
    }

    /// The results of `op` over unbounded integers. A divisor is not zero.
    fn apply(self, op: Op, other: Self) -> Self {
        let is_natural = self.low >= 0 && other.low >= 0;
        let magnitude = |range: Self| range.high.max(range.low.saturating_neg());
        match op {
            Op::Add => self.add(other),
            Op::Sub => self.add(other.corners(Self::new(-1, -1), i128::saturating_mul)),
            Op::Mul => self.corners(other, i128::saturating_mul),
            Op::Div if self.is_bounded() && (other.low > 0 || other.high < 0) => {
                self.corners(other, |a, b| a / b)
            }
            Op::Div if is_natural => Self::new(0, self.high),
            Op::Div => Self::new(-magnitude(self), magnitude(self)),
            Op::Rem => {
                let most = (magnitude(other) - 1).max(0);
                Self::new(self.low.min(0).max(-most), self.high.max(0).min(most))
            }
            Op::Shl => self.corners(other, |a, b| a.saturating_mul(2i128.saturating_pow(b as u32))),
            Op::Shr if self.is_bounded() => self.corners(other, |a, b| a >> b),
            Op::And if is_natural => Self::new(0, self.high.min(other.high)),
            Op::And if self.low >= 0 || other.low >= 0 => {
                Self::new(0, if self.low >= 0 { self.high } else { other.high })
            }
            Op::And | Op::Or | Op::Xor if self.is_bounded() && other.is_bounded() => {
                let ceiling =
                    (magnitude(self).max(magnitude(other)) as u128 + 1).next_power_of_two() as i128;
                Self::new(if is_natural { 0 } else { -ceiling }, ceiling - 1)
            }
            Op::Shr | Op::And | Op::Or | Op::Xor => Self::ALL,
        }
    }

    /// Whether the comparison has one result for all members of both ranges.
    fn decides(self, comparison: Comparison, other: Self) -> Option<bool> {
        match comparison {
            Comparison::Lt if self.high < other.low => Some(true),
            Comparison::Lt if self.low >= other.high => Some(false),
            Comparison::Eq if self.high < other.low || other.high < self.low => Some(false),
            Comparison::Lt | Comparison::Eq => None,
            Comparison::Gt => other.decides(Comparison::Lt, self),
            Comparison::Ge => self.decides(Comparison::Lt, other).map(|holds| !holds),
            Comparison::Le => other.decides(Comparison::Lt, self).map(|holds| !holds),
            Comparison::Ne => self.decides(Comparison::Eq, other).map(|holds| !holds),
        }
    }
}

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn ranged(&mut self, range: Range) -> Value {
        if range.width() == 0 {
            return Value::Int(range.low);
        }
        self.state.ranges.push(range);
        Value::Ranged(self.state.ranges.len() as u32 - 1)
    }

    pub(super) fn range_of(&self, value: Value) -> Range {
        match value {
            Value::Int(value) => Range::new(value, value),
            Value::Ranged(index) => self.state.ranges[index as usize],
            _ => Range::ALL,
        }
    }

    /// Makes `value` concrete if at most `width` steps span its range, by choosing a member.
    fn narrow(&mut self, value: Value, width: u128) -> Value {
        let Value::Ranged(index) = value else { return value };
        let range = self.state.ranges[index as usize];
        let member = match range.width() {
            0 => range.low,
            found if found <= width => range.low + self.oracle.choose(found as usize + 1) as i128,
            _ => return value,
        };
        self.state.ranges[index as usize] = Range::new(member, member);
        Value::Int(member)
    }

    /// The integer that an index, a size or a conversion needs.
    pub(super) fn concrete(&mut self, value: Value) -> Step<i128> {
        const WIDEST: u128 = 4096;
        match self.narrow(value, WIDEST) {
            Value::Int(value) => Ok(value),
            _ => Err(Halt::Unmodelled("an index or size with many possible values".into())),
        }
    }

    pub(super) fn ranged_arith(&mut self, op: Op, ty: IntType, a: Value, b: Value) -> Step<Value> {
        let width = self.oracle.enumerates();
        let a = self.narrow(a, width);
        let b = self.narrow(b, if matches!(op, Op::Shl | Op::Shr) { width.max(64) } else { width });
        let is_undefined = match op {
            Op::Div | Op::Rem => self.ranged_compare(Comparison::Eq, b, Value::Int(0)),
            Op::Shl | Op::Shr => {
                self.ranged_compare(Comparison::Lt, b, Value::Int(0))
                    || self.ranged_compare(Comparison::Ge, b, Value::Int(ty.bits.into()))
            }
            _ => false,
        };
        if is_undefined {
            return match self.is_peeking {
                true => Err(Halt::Undefined("a zero divisor or a bad shift")),
                false => Ok(self.any(ty)),
            };
        }
        if let (Value::Int(a), Value::Int(b)) = (a, b)
            && let Computed::Exact(value) | Computed::Wrapped(value) | Computed::Overflowed(value) =
                op.apply(ty, a, b)
        {
            return Ok(Value::Int(value));
        }
        let range = self.range_of(a).apply(op, self.range_of(b));
        Ok(if ty.signed { self.ranged(range) } else { self.wrap(range, ty) })
    }

    fn wrap(&mut self, range: Range, ty: IntType) -> Value {
        let (low, high) = (ty.wrap(range.low), ty.wrap(range.high));
        let is_shifted_whole =
            range.is_bounded() && low <= high && high.abs_diff(low) == range.width();
        if is_shifted_whole { self.ranged(Range::new(low, high)) } else { self.any(ty) }
    }

    pub(super) fn ranged_convert(&mut self, value: Value, ty: IntType) -> Value {
        // Splitting at the type's ends keeps the values that fit exact.
        let fits = self.range_of(value).fits(ty)
            || !(self.ranged_compare(Comparison::Lt, value, Value::Int(ty.min()))
                || self.ranged_compare(Comparison::Gt, value, Value::Int(ty.max())));
        if fits { value } else { self.wrap(self.range_of(value), ty) }
    }

    pub(super) fn ranged_compare(&mut self, comparison: Comparison, a: Value, b: Value) -> bool {
        let (a, b) = (self.narrow(a, 0), self.narrow(b, 0));
        match (a, b) {
            (Value::Int(a), Value::Int(b)) => return comparison.holds(a, b),
            (Value::Ranged(a), Value::Ranged(b)) if a == b => return comparison.holds(0, 0),
            _ => {}
        }
        let (left, right) = (self.range_of(a), self.range_of(b));
        if let Some(holds) = left.decides(comparison, right) {
            return holds;
        }
        match (a, b) {
            (Value::Int(_), Value::Ranged(_)) => self.ranged_compare(comparison.mirrored(), b, a),
            (Value::Ranged(index), Value::Int(bound)) if bound.unsigned_abs() < LIMIT as u128 => {
                let cut = match comparison {
                    Comparison::Le | Comparison::Gt => bound + 1,
                    Comparison::Eq | Comparison::Ne if left.low == bound => bound + 1,
                    _ => bound,
                };
                self.state.ranges[index as usize] = match self.oracle.choose(2) {
                    0 => Range { high: cut - 1, ..left },
                    _ => Range { low: cut, ..left },
                };
                self.ranged_compare(comparison, a, b)
            }
            (Value::Ranged(_), Value::Ranged(_))
                if left.width().min(right.width()) <= self.oracle.enumerates() =>
            {
                self.narrow(
                    if left.width() <= right.width() { a } else { b },
                    self.oracle.enumerates(),
                );
                self.ranged_compare(comparison, a, b)
            }
            _ => self.oracle.choose(2) == 1,
        }
    }
}
