//! Where in its object a pointer may point, as far as the program's text tells.

use super::Expr;

/// The least and greatest offset, in runs without undefined behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Offsets {
    pub low: i64,
    pub high: i64,
}

impl Offsets {
    pub const START: Self = Self { low: 0, high: 0 };
    pub const ANY: Self = Self { low: i64::MIN, high: i64::MAX };

    /// What [`Expr::Element`] adds to its base.
    pub fn of_element(index: &Expr, stride: u64, length: Option<u64>) -> Self {
        let (low, high) = match (index, length) {
            (Expr::Int(index), _) => (*index, *index),
            (_, Some(length @ 1..)) => (0, i128::from(length) - 1),
            _ => return Self::ANY,
        };
        let scaled = |index: i128| i64::try_from(index.checked_mul(stride.into())?).ok();
        scaled(low).zip(scaled(high)).map_or(Self::ANY, |(low, high)| Self { low, high })
    }

    pub fn plus(self, other: Self) -> Self {
        match (self.low.checked_add(other.low), self.high.checked_add(other.high)) {
            (Some(low), Some(high)) if self != Self::ANY && other != Self::ANY => {
                Self { low, high }
            }
            _ => Self::ANY,
        }
    }

    /// Covers both, and gives up at once so that fixed points are near.
    pub fn join(self, other: Self) -> Self {
        if self == other { self } else { Self::ANY }
    }

    /// The one offset, if there is no other.
    pub fn fixed(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The offsets of all the bytes that an access of this size here may touch.
    pub fn touched(self, bytes: Option<u64>) -> Self {
        let last = bytes.and_then(|bytes| i64::try_from(bytes.max(1) - 1).ok());
        Self { high: last.map_or(i64::MAX, |last| self.high.saturating_add(last)), ..self }
    }

    pub fn meets(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }
}
