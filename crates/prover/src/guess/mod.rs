//! Guesses facts from sampled states. Nothing here needs to be right: every guess is proved later.

mod bounds;
mod clauses;
mod congruences;
mod elements;
mod equalities;
mod goals;
mod null_space;
mod outcomes;
mod phases;
pub mod plan;
mod products;
mod recurrences;

pub use bounds::{bound, bounds, slopes};
pub use clauses::Separator;
pub use congruences::{congruences, parities};
pub use elements::elements;
pub use equalities::{linear_equalities, polynomial_equalities};
pub use goals::goals;
pub use outcomes::outcomes;
pub use products::{multiples, powers_of_two, product_bounds, product_signs};
pub use recurrences::walked;

use crate::integer::IntType;
use crate::logic::{Term, Terms};

/// A formula, followed by weaker ones to fall back on.
pub type Guess = Vec<Term>;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub term: Term,
    pub ty: Option<IntType>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub values: Vec<i128>,
    /// Whether the run had wrapped a value by then.
    pub wrapped: bool,
}

/// Sampled values of some terms.
#[derive(Clone, Debug, Default)]
pub struct Data {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// Whether the values are known only modulo a prime, which is enough to find equalities.
    pub is_modular: bool,
}

impl Data {
    pub fn evaluate(&self, terms: &Terms, term: Term, row: &Row) -> Option<i128> {
        terms.evaluate(term, &|symbol| {
            Some(row.values[self.columns.iter().position(|it| it.term == symbol)?])
        })
    }

    /// Whether no sample contradicts `formula`.
    pub fn admits(&self, terms: &Terms, formula: Term) -> bool {
        formula != Term::FALSE
            && (self.is_modular
                || self.rows.iter().all(|row| self.evaluate(terms, formula, row) != Some(0)))
    }

    /// The samples in which `formula` holds.
    pub fn given(&self, terms: &Terms, formula: Term) -> Self {
        let rows = self.rows.iter().filter(|row| self.evaluate(terms, formula, row) == Some(1));
        Self { columns: self.columns.clone(), rows: rows.cloned().collect(), ..*self }
    }

    /// The distinct samples of some of the columns.
    pub fn project(&self, kept: &[usize]) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        let project = |row: &Row| Row {
            values: kept.iter().map(|&it| row.values[it]).collect(),
            wrapped: row.wrapped,
        };
        let rows = self
            .rows
            .iter()
            .map(project)
            .filter(|row| seen.insert((row.values.clone(), row.wrapped)));
        Self {
            columns: kept.iter().map(|&it| self.columns[it]).collect(),
            rows: rows.collect(),
            ..*self
        }
    }

    /// Adds a column for `term`, if it has a value in every sample.
    pub fn derive(&mut self, terms: &Terms, term: Term) {
        let values: Option<Vec<i128>> =
            self.rows.iter().map(|row| self.evaluate(terms, term, row)).collect();
        if let Some(values) = values {
            self.columns.push(Column { term, ty: None });
            self.rows.iter_mut().zip(values).for_each(|(row, value)| row.values.push(value));
        }
    }

    fn values(&self, column: usize) -> impl Iterator<Item = i128> + Clone {
        self.rows.iter().map(move |row| row.values[column])
    }

    pub fn varies(&self, column: usize) -> bool {
        self.values(column).any(|value| value != self.rows[0].values[column])
    }
}
