//! Integers as polynomials in the inputs of a run and the rounds of the loops that it is in.

use loopmint_algebra::{Monomial, Polynomial};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    /// The parameter of this index.
    Parameter(usize),
    /// The count of periods in the jump at this depth. It is zero in the machine's own state.
    Round(usize),
}

/// `sum / over` in lowest terms, since a sum of rounds has halves in it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trend {
    pub sum: Polynomial<Atom>,
    pub over: BigInt,
}

impl Trend {
    fn new(sum: Polynomial<Atom>, over: BigInt) -> Self {
        let common = if over.is_one() { BigInt::one() } else { sum.content().gcd(&over) };
        match common.is_one() {
            true => Self { sum, over },
            false => Self { sum: sum.map(|it| it / &common), over: over / common },
        }
    }

    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::new(Polynomial::constant(value.into()), BigInt::one())
    }

    pub fn of(atom: Atom) -> Self {
        Self::new(Polynomial::product(vec![atom]), BigInt::one())
    }

    pub fn as_constant(&self) -> Option<BigInt> {
        (self.sum.degree() == 0 && self.over.is_one()).then(|| self.sum.offset())
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: impl Into<BigInt>, other: &Self) -> Self {
        if self.over == other.over {
            return Self::new(self.sum.plus(factor, &other.sum), self.over.clone());
        }
        let sum = self.sum.map(|it| it * &other.over).plus(factor.into() * &self.over, &other.sum);
        Self::new(sum, &self.over * &other.over)
    }

    pub fn offset(&self, by: impl Into<BigInt>) -> Self {
        let mut sum = self.sum.clone();
        sum.add_part(Monomial::default(), by.into() * &self.over);
        Self { sum, over: self.over.clone() }
    }

    pub fn scaled(&self, factor: impl Into<BigInt>) -> Self {
        let factor = factor.into();
        Self::new(self.sum.map(|it| it * &factor), self.over.clone())
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.sum.times(&other.sum), &self.over * &other.over)
    }

    /// The fraction by a positive number.
    pub fn divided(&self, by: impl Into<BigInt>) -> Self {
        Self::new(self.sum.clone(), &self.over * by.into())
    }

    pub fn degree_in(&self, atom: Atom) -> usize {
        let power = |it: &Monomial<Atom>| it.factors().iter().filter(|it| **it == atom).count();
        self.sum.parts().map(|(monomial, _)| power(monomial)).max().unwrap_or(0)
    }

    /// The round of the innermost jump that it depends on.
    pub fn innermost_round(&self) -> Option<Atom> {
        self.sum.atoms().max().filter(|it| matches!(it, Atom::Round(_)))
    }

    /// What it is with `value` for `atom`.
    pub fn with(&self, atom: Atom, value: &Self) -> Self {
        let mut by_power = vec![Polynomial::default(); self.degree_in(atom) + 1];
        for (monomial, coefficient) in self.sum.parts() {
            let rest = Vec::from_iter(monomial.factors().iter().copied().filter(|it| *it != atom));
            let power = monomial.degree() - rest.len();
            by_power[power].add_part(Monomial::new(rest), coefficient.clone());
        }
        let horner =
            |all: Self, sum: Polynomial<Atom>| all.times(value).plus(1, &Self::new(sum, 1.into()));
        by_power.into_iter().rfold(Self::constant(0), horner).divided(self.over.clone())
    }

    pub fn at(&self, atom: Atom, value: impl Into<BigInt>) -> Self {
        self.with(atom, &Self::constant(value))
    }

    /// What it is one round later.
    pub fn next(&self, round: Atom) -> Self {
        self.with(round, &Self::of(round).offset(1))
    }

    /// Its numerator, if each atom has the value that `value_of` gives.
    pub fn numerator(&self, value_of: impl Fn(Atom) -> BigInt) -> BigInt {
        let part = |(monomial, coefficient): (&Monomial<Atom>, &BigInt)| {
            monomial.factors().iter().fold(coefficient.clone(), |all, it| all * value_of(*it))
        };
        self.sum.parts().map(part).sum()
    }

    /// The polynomial in `round` that goes on as `earlier` values did, the latest first and at round
    /// zero. There is one only if they are more than it takes to fix it (Newton's backward form).
    pub fn through(mut earlier: Vec<Self>, round: Atom) -> Option<Self> {
        let (mut trend, mut weight) = (Self::constant(0), Self::constant(1));
        for order in 0.. {
            let latest = earlier.first()?;
            if order > 0 && latest.sum.is_zero() {
                break;
            }
            trend = trend.plus(1, &latest.times(&weight));
            weight = weight.times(&Self::of(round).offset(order)).divided(order + 1);
            earlier = earlier.windows(2).map(|pair| pair[0].plus(-1, &pair[1])).collect();
        }
        Some(trend)
    }

    /// One with the same sign, and the smallest whole coefficients.
    pub fn reduced(&self) -> Self {
        let content = self.sum.content().abs();
        Self::new(self.sum.clone(), if content.is_zero() { BigInt::one() } else { content })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_squares_is_found_from_five_values_and_not_from_four() {
        let (round, sums) = (Atom::Round(0), [55, 30, 14, 5, 1].map(Trend::constant));
        assert_eq!(Trend::through(sums[..4].to_vec(), round), None);
        let trend = Trend::through(sums.to_vec(), round).unwrap();
        assert_eq!(trend.at(round, 995).as_constant(), Some(333_833_500.into()));
        assert_eq!(trend.next(round).at(round, 0).as_constant(), Some(91.into()));
    }
}
