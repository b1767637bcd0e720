//! Bounds that a term has in every model.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::integer::IntType;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: Option<BigInt>,
    pub high: Option<BigInt>,
}

impl Bounds {
    pub fn between(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        Self { low: Some(low.into()), high: Some(high.into()) }
    }

    pub fn of_type(ty: IntType) -> Self {
        Self::between(ty.min(), ty.max())
    }

    /// What a stored value of this type is known to be. Signed arithmetic is unbounded.
    pub fn of_stored(ty: IntType) -> Self {
        if ty.is_unbounded() { Self::default() } else { Self::of_type(ty) }
    }

    pub fn at_least(&self, bound: &BigInt) -> bool {
        self.low.as_ref().is_some_and(|low| low >= bound)
    }

    pub fn below(&self, bound: &BigInt) -> bool {
        self.high.as_ref().is_some_and(|high| high < bound)
    }

    pub fn is_natural(&self) -> bool {
        self.at_least(&BigInt::zero())
    }

    /// The smallest value within them.
    pub fn nearest_zero(&self) -> Option<i128> {
        let least = self.low.clone().unwrap_or_default().max(BigInt::zero());
        self.high.as_ref().map_or(&least, |high| high.min(&least)).to_i128()
    }

    pub fn magnitude(&self) -> Option<BigInt> {
        Some(self.low.as_ref()?.abs().max(self.high.as_ref()?.abs()))
    }

    /// All integers whose magnitude is at most `magnitude`, or just the natural ones.
    pub fn within(magnitude: Option<BigInt>, is_natural: bool) -> Self {
        Self {
            low: if is_natural { Some(BigInt::zero()) } else { magnitude.as_ref().map(|it| -it) },
            high: magnitude,
        }
    }

    fn zip(
        &self,
        other: &Self,
        low: fn(&BigInt, &BigInt) -> BigInt,
        high: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Self {
        Self {
            low: self.low.as_ref().zip(other.low.as_ref()).map(|(a, b)| low(a, b)),
            high: self.high.as_ref().zip(other.high.as_ref()).map(|(a, b)| high(a, b)),
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a + b, |a, b| a + b)
    }

    pub fn hull(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a.min(b).clone(), |a, b| a.max(b).clone())
    }

    /// The bounds of this times a factor that is not zero.
    pub fn scale(&self, factor: &BigInt) -> Self {
        let (low, high) =
            (self.low.as_ref().map(|it| it * factor), self.high.as_ref().map(|it| it * factor));
        if factor.is_negative() { Self { low: high, high: low } } else { Self { low, high } }
    }

    pub fn mul(&self, other: &Self) -> Self {
        /// Past this, a bound says nothing useful and only costs time.
        const MAX_BITS: u64 = 400;
        match (&self.low, &self.high, &other.low, &other.high) {
            (Some(a), Some(b), Some(c), Some(d))
                if a.bits().max(b.bits()) + c.bits().max(d.bits()) < MAX_BITS =>
            {
                let corners = [a * c, a * d, b * c, b * d];
                Self { low: corners.iter().min().cloned(), high: corners.iter().max().cloned() }
            }
            _ if self.is_natural() && other.is_natural() => Self::within(None, true),
            _ => Self::default(),
        }
    }
}
