//! The inputs and rounds for which a run goes just as it has gone, with each value on its trend.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::trend::{Atom, Trend};
use crate::ir::InputId;

/// Up to this divisor, the remainders of an input are told apart.
const FEW_REMAINDERS: u32 = 8;
/// No jump is longer than two to this power.
const MAX_COUNT_BITS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Condition {
    /// It is at least zero.
    Natural(Trend),
    /// It is an integer.
    Whole(Trend),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Input(InputId),
    /// Rounded down. The divisor is positive, and unless it is constant the dividend is natural.
    Quotient(Trend, Trend),
}

/// How many periods go as the first one did.
pub enum Extent {
    /// All up to the one of this number, counted from zero.
    Last(Trend),
    Endless,
}

#[derive(Default)]
pub struct Region {
    /// Each with its value in this run.
    pub parameters: Vec<(Parameter, BigInt)>,
    /// They all hold in this run.
    pub conditions: BTreeSet<Condition>,
}

impl Region {
    pub fn add(&mut self, parameter: Parameter, value: BigInt) -> Trend {
        self.parameters.push((parameter, value));
        Trend::of(Atom::Parameter(self.parameters.len() - 1))
    }

    fn numerator(&self, trend: &Trend, round: Option<(Atom, &BigInt)>) -> BigInt {
        trend.numerator(|atom| match (atom, round) {
            (Atom::Parameter(index), _) => self.parameters[index].1.clone(),
            (_, Some((round, count))) if atom == round => count.clone(),
            _ => BigInt::zero(),
        })
    }

    /// The value in the machine's own state.
    pub fn now(&self, trend: &Trend) -> BigInt {
        self.numerator(trend, None).div_floor(&trend.over)
    }

    /// Adds `condition`, which is of no use unless it holds now.
    pub fn require(&mut self, condition: Condition) -> Option<()> {
        let (Condition::Natural(trend) | Condition::Whole(trend)) = &condition;
        let (now, is_constant) = (self.numerator(trend, None), trend.sum.degree() == 0);
        match condition {
            Condition::Natural(_) if now.is_negative() => return None,
            Condition::Whole(trend) if !now.is_multiple_of(&trend.over) => return None,
            _ if is_constant => {}
            Condition::Whole(trend) if trend.over.is_one() => {}
            Condition::Natural(trend) => {
                _ = self.conditions.insert(Condition::Natural(trend.reduced()))
            }
            whole => _ = self.conditions.insert(whole),
        }
        Some(())
    }

    pub fn natural(&mut self, trend: Trend) -> Option<()> {
        self.require(Condition::Natural(trend))
    }

    /// Keeps `trend` from `low` to `high`.
    pub fn confine(&mut self, trend: &Trend, low: BigInt, high: BigInt) -> Option<()> {
        self.natural(trend.offset(-low))?;
        self.natural(trend.scaled(-1).offset(high))
    }

    /// Keeps `trend` at the value that it has now.
    pub fn pin(&mut self, trend: &Trend) -> Option<BigInt> {
        let now = self.now(trend);
        self.confine(trend, now.clone(), now.clone()).map(|()| now)
    }

    /// Keeps `trend` on its side of zero, and gives that: 1 for at least zero, else -1.
    pub fn side(&mut self, trend: &Trend) -> Option<i32> {
        match self.now(trend).is_negative() {
            true => self.natural(trend.scaled(-1).offset(-1)).map(|()| -1),
            false => self.natural(trend.clone()).map(|()| 1),
        }
    }

    /// `a / b` rounded down, where `b` is positive.
    pub fn quotient(&mut self, a: &Trend, b: &Trend) -> Option<Trend> {
        let (divisor, round) = (self.now(b), a.innermost_round().max(b.innermost_round()));
        let (now, rest) = divisor.is_positive().then(|| self.now(a).div_mod_floor(&divisor))?;
        let keeps_rest = b.as_constant().is_some()
            && round.map_or(divisor <= FEW_REMAINDERS.into(), |round| {
                self.now(&a.at(round, 1)).mod_floor(&divisor) == rest
            });
        if keeps_rest {
            let exact = a.offset(-rest).divided(divisor);
            return self.require(Condition::Whole(exact.clone())).map(|()| exact);
        }
        let quotient = match round {
            Some(round) => self.quotient(&a.at(round, 0), &b.at(round, 0))?,
            // Most of these are wraps, which seldom go round twice.
            None if now.abs() <= BigInt::one()
                || a.as_constant().zip(b.as_constant()).is_some() =>
            {
                Trend::constant(now)
            }
            None => {
                if b.as_constant().is_none() {
                    self.natural(a.clone())?;
                    self.natural(b.offset(-1))?;
                }
                let wanted = Parameter::Quotient(a.clone(), b.clone());
                let known = self.parameters.iter().position(|it| it.0 == wanted);
                return Some(
                    known
                        .map_or_else(|| self.add(wanted, now), |it| Trend::of(Atom::Parameter(it))),
                );
            }
        };
        let rest = a.plus(-1, &quotient.times(b));
        self.natural(b.plus(-1, &rest).offset(-1))?;
        self.natural(rest).map(|()| quotient)
    }

    /// How far `round` may go from zero with all `conditions` true. What that takes of the other
    /// atoms is required.
    pub fn extent(&mut self, conditions: BTreeSet<Condition>, round: Atom) -> Option<Extent> {
        // What rises holds if it does at first, and what falls if it does at last.
        let (mut open, mut falling) = (Vec::from_iter(conditions), Vec::new());
        while let Some(condition) = open.pop() {
            match condition {
                // A polynomial that is whole at one more point than its degree is so everywhere.
                Condition::Whole(trend) => (0..=trend.degree_in(round))
                    .try_for_each(|count| self.require(Condition::Whole(trend.at(round, count))))?,
                Condition::Natural(trend) if trend.degree_in(round) == 0 => self.natural(trend)?,
                Condition::Natural(trend) => {
                    let rise = trend.next(round).plus(-1, &trend);
                    let later = |count: usize| self.numerator(&rise, Some((round, &count.into())));
                    let first = (0..=rise.degree_in(round)).map(later).find(|it| !it.is_zero());
                    if first.is_some_and(|it| it.is_negative()) {
                        open.push(Condition::Natural(rise.scaled(-1)));
                        falling.push(trend);
                    } else {
                        open.extend([trend.at(round, 0), rise].map(Condition::Natural));
                    }
                }
            }
        }
        if falling.is_empty() {
            return Some(Extent::Endless);
        }
        let last = self.last(&falling, round)?;
        self.natural(last.clone())?;
        falling.iter().try_for_each(|it| self.natural(it.with(round, &last)))?;
        Some(Extent::Last(last))
    }

    /// The last round before one of `falling` is negative. It is only a suggestion.
    fn last(&mut self, falling: &[Trend], round: Atom) -> Option<Trend> {
        let ends_at = |trend: &Trend, count: &BigInt| {
            self.numerator(trend, Some((round, count))).is_negative()
        };
        let is_past = |count: &BigInt| falling.iter().any(|it| ends_at(it, count));
        let mut last = BigInt::zero();
        let bits = (0..MAX_COUNT_BITS).find(|bits| is_past(&(BigInt::one() << *bits)))?;
        for bit in (0..bits).rev() {
            let further = &last + (BigInt::one() << bit);
            last = if is_past(&further) { last } else { further };
        }
        let is_binding = |it: &&Trend| it.degree_in(round) == 1 && ends_at(it, &(&last + 1));
        let Some(binding) = falling.iter().find(is_binding) else {
            return Some(Trend::constant(last));
        };
        let start = binding.at(round, 0);
        let fall = start.plus(-1, &binding.at(round, 1));
        self.quotient(&start, &fall)
    }
}
