//! Disjunctions that hold in every sample, and not in one state from which a proof fails.

use rustc_hash::FxHashMap;

use super::{Data, Row, linear_equalities};
use crate::integer::Comparison;
use crate::logic::{Term, Terms};

const MAX_ROWS: usize = 512;
const MAX_PAIRED: usize = 6;

/// A set of samples.
type Rows = Vec<u64>;

/// The samples of a cutpoint, and the tests that clauses are made of.
pub struct Separator {
    pub data: Data,
    tests: Vec<Term>,
    /// For a literal, the samples in which it may hold.
    holds_in: FxHashMap<Term, Rows>,
}

impl Separator {
    /// `tests` come first, and then the signs, ends and orders of the columns.
    pub fn new(terms: &mut Terms, mut data: Data, mut tests: Vec<Term>) -> Self {
        use Comparison::*;
        let stride = data.rows.len().div_ceil(MAX_ROWS).max(1);
        data.rows = data.rows.into_iter().step_by(stride).collect();
        for (index, column) in data.columns.iter().enumerate() {
            let most = column.ty.filter(|ty| !ty.signed).map(|ty| (Eq, ty.max()));
            for (comparison, value) in [(Eq, 0), (Ge, 0), (Ge, 1), (Eq, 1)].into_iter().chain(most)
            {
                tests.push(terms.test(column.term, comparison, value));
            }
            let parity = terms.modulo(column.term, 2);
            tests.push(terms.test(parity, Eq, 0));
            for other in data.columns[..index].iter().filter(|_| index < MAX_PAIRED) {
                tests.extend([Eq, Le, Lt].map(|it| terms.compare(it, column.term, other.term)));
            }
        }
        Self { data, tests, holds_in: FxHashMap::default() }
    }

    /// Takes `state` for one that runs reach.
    pub fn admit(&mut self, state: Row) {
        self.data.rows.push(state);
        self.holds_in.clear();
    }

    fn rows(&mut self, terms: &Terms, literal: Term) -> Rows {
        let data = &self.data;
        let word = |rows: &[Row]| {
            let may_hold = rows.iter().map(|row| data.evaluate(terms, literal, row) != Some(0));
            may_hold.fold(0, |word, bit| word << 1 | u64::from(bit))
        };
        self.holds_in
            .entry(literal)
            .or_insert_with(|| data.rows.chunks(64).map(word).collect())
            .clone()
    }

    /// Clauses that exclude `state`, the shortest first. `path` is what holds of it on the way to
    /// the failure, and so the negation of the weakest precondition.
    pub fn clauses(&mut self, terms: &mut Terms, state: &Row, path: &[Term]) -> Vec<Term> {
        let mut literals = Vec::new();
        let mut equalities = Vec::new();
        for &test in path.iter().take(MAX_PAIRED) {
            let part = self.data.given(terms, test);
            equalities.extend(
                linear_equalities(terms, &part).0.into_iter().flat_map(|it| it.last().copied()),
            );
        }
        for test in path.iter().chain(&equalities).chain(&self.tests) {
            let literal = match self.data.evaluate(terms, *test, state) {
                Some(0) => terms.not(*test),
                Some(_) => *test,
                None => continue,
            };
            literals
                .extend((literal != Term::TRUE && !literals.contains(&literal)).then_some(literal));
        }
        let sets = Vec::from_iter(literals.iter().map(|it| self.rows(terms, *it)));
        let is_empty = |cube: &[usize]| {
            let common = |word: usize| cube.iter().fold(u64::MAX, |all, it| all & sets[*it][word]);
            (0..self.data.rows.len().div_ceil(64)).all(|word| common(word) == 0)
        };
        let (alone, others): (Vec<usize>, Vec<usize>) =
            (0..literals.len()).partition(|it| is_empty(&[*it]));
        let mut cubes = Vec::from_iter(alone.into_iter().map(|it| vec![it]));
        let mut weakest =
            Vec::from_iter((0..literals.len()).filter(|it| path.contains(&literals[*it])));
        if is_empty(&weakest) {
            let whole = weakest.clone();
            for literal in whole.iter() {
                let fewer = Vec::from_iter(weakest.iter().copied().filter(|it| it != literal));
                weakest = if !fewer.is_empty() && is_empty(&fewer) { fewer } else { weakest };
            }
            cubes.extend([weakest, whole]);
        }
        for (position, &b) in others.iter().enumerate() {
            cubes.extend(others[..position].iter().map(|a| vec![*a, b]).filter(|it| is_empty(it)));
        }
        let clause = |cube: Vec<usize>| {
            let cube = Vec::from_iter(cube.into_iter().map(|it| literals[it]));
            terms.implies(&cube, Term::FALSE)
        };
        let mut clauses = Vec::from_iter(cubes.into_iter().map(clause));
        clauses.retain(|it| !matches!(*it, Term::TRUE | Term::FALSE));
        clauses
    }
}
