//! States that a loop's own algebra gives, for where real runs are too few, too short or too large.
//!
//! The loop's updates are applied modulo the prime in which equalities are sought. Nothing overflows
//! there, and no inequality ends the loop. So what holds of these states is a solution of its recurrences.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::null_space::{PRIME, inverse, mul_add, residue};
use super::{Data, Row};
use crate::encode::Target;
use crate::encode::system::{ENTRY, System, Transition};
use crate::ir::BlockId;
use crate::logic::{Node, Term, Terms};

const WALKS: usize = 40;
const ROUNDS: usize = 9;
/// Up to this divisor, a remainder is drawn and the quotient follows.
const SMALL_DIVISOR: u64 = 16;
const TRIES: usize = 24;

/// The values of terms in one step.
struct Step<'s> {
    terms: &'s Terms,
    rng: &'s mut ChaCha8Rng,
    known: FxHashMap<Term, u64>,
    /// The quotient and the remainder of each division.
    divisions: FxHashMap<(Term, Term), (u64, u64)>,
}

impl Step<'_> {
    fn value(&mut self, term: Term) -> u64 {
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let terms = self.terms;
        let value = match terms.node(term) {
            Node::Sum(sum) => sum.parts().fold(0, |total, (monomial, factor)| {
                let factor = factor.mod_floor(&BigInt::from(PRIME)).to_u64().unwrap_or(0);
                let product =
                    monomial.factors().iter().fold(1, |all, it| mul_add(all, self.value(*it), 0));
                mul_add(factor, product, total)
            }),
            Node::Group(inner) => self.value(*inner),
            Node::Remainder(inner, ..) if terms.is_wrap(term) => self.value(*inner),
            Node::Quotient(a, b, _) => self.divide(*a, *b).0,
            Node::Remainder(a, b, _) => self.divide(*a, *b).1,
            Node::Ite(_, a, b) => {
                let arm = if self.rng.random() { a } else { b };
                self.value(*arm)
            }
            _ => self.rng.random_range(0..PRIME),
        };
        self.known.insert(term, value);
        value
    }

    fn divide(&mut self, a: Term, b: Term) -> (u64, u64) {
        let (dividend, divisor) = (self.value(a), self.value(b));
        *self.divisions.entry((a, b)).or_insert_with(|| match divisor {
            1..=SMALL_DIVISOR if self.terms.is_literal(b) => {
                let rest = self.rng.random_range(0..divisor);
                (mul_add(mul_add(rest, PRIME - 1, dividend), inverse(divisor), 0), rest)
            }
            _ => {
                let quotient = self.rng.random_range(1..PRIME);
                (quotient, mul_add(PRIME - quotient, divisor, dividend))
            }
        })
    }

    /// Whether `formula` may hold. A field has no order, so only equations tell.
    fn admits(&mut self, formula: Term) -> bool {
        match self.terms.node(formula) {
            Node::IsZero(sum) => self.value(*sum) == 0,
            Node::Not(inner) if let Node::IsZero(sum) = self.terms.node(*inner) => {
                self.value(*sum) != 0
            }
            Node::And(parts) => parts.iter().all(|it| self.admits(*it)),
            Node::Or(parts) => parts.iter().any(|it| self.admits(*it)),
            _ => true,
        }
    }
}

/// States at `cut` with the columns of `data`, if its loop has rounds that pass no other cut.
pub fn walked(terms: &Terms, system: &System, cut: BlockId, data: &Data) -> Option<Data> {
    let arrivals = system.transitions.iter().filter(|it| it.to == Target::Cut(cut));
    let (rounds, entries): (Vec<_>, Vec<_>) = arrivals.partition(|it| it.from == cut);
    let slots = data.columns.iter().map(|it| system.slots_in(terms, &[it.term]).pop());
    let slots = slots.collect::<Option<Vec<_>>>().filter(|_| !rounds.is_empty())?;
    let (mut rng, mut rows) = (ChaCha8Rng::seed_from_u64(0), Vec::new());
    let take = |rng: &mut ChaCha8Rng, transitions: &[&Transition], state: &[u64]| {
        (0..TRIES).find_map(|_| {
            let transition = transitions.choose(rng)?;
            let known = data.columns.iter().map(|it| it.term).zip(state.iter().copied()).collect();
            let mut step = Step { terms, rng, known, divisions: FxHashMap::default() };
            let is_taken = transition.guard.iter().all(|it| step.admits(*it));
            is_taken
                .then(|| Vec::from_iter(slots.iter().map(|it| step.value(transition.values[*it]))))
        })
    };
    let is_first = entries.iter().all(|it| it.from == ENTRY);
    for _ in 0..WALKS {
        let sampled = data.rows.choose(&mut rng).filter(|row| !row.wrapped);
        let sampled = sampled.map(|row| row.values.iter().map(|it| residue(*it)).collect());
        let mut state = is_first.then(|| take(&mut rng, &entries, &[])).flatten().or(sampled);
        for _ in 0..ROUNDS {
            let Some(values) = state else { break };
            state = take(&mut rng, &rounds, &values);
            rows.push(Row { values: values.into_iter().map(i128::from).collect(), wrapped: false });
        }
    }
    (!rows.is_empty()).then(|| Data { columns: data.columns.clone(), rows, is_modular: true })
}
