//! The values of terms at a point that the search found.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::problem::{Name, Problem};
use crate::logic::{Node, Term, Terms};

pub struct Model<'m> {
    problem: &'m Problem,
    point: &'m [i128],
    terms: &'m Terms,
    known: FxHashMap<Term, Option<i128>>,
}

impl<'m> Model<'m> {
    pub fn new(problem: &'m Problem, point: &'m [i128], terms: &'m Terms) -> Self {
        Self { problem, point, terms, known: FxHashMap::default() }
    }

    /// The value of an integer, or 0 or 1 for a formula. What the problem leaves free is near zero.
    pub fn value(&mut self, term: Term) -> Option<i128> {
        if let Some(known) = self.known.get(&term) {
            return *known;
        }
        let terms = self.terms;
        let value = match terms.node(term) {
            _ if let Some(value) = self.variable(&Name::Atom(term)) => Some(value),
            Node::Symbol(_) => terms.bounds(term).nearest_zero(),
            Node::Select(array, index, _) => self
                .variable(&Name::Element(*array, *index))
                .or_else(|| terms.bounds(term).nearest_zero()),
            Node::Sum(sum) => sum.parts().try_fold(0i128, |total, (monomial, factor)| {
                let name = (monomial.degree() > 1).then(|| Name::Product(monomial.clone()));
                let product = name.and_then(|it| self.variable(&it)).or_else(|| {
                    let mut factors = monomial.factors().iter();
                    factors.try_fold(1i128, |all, it| all.checked_mul(self.value(*it)?))
                })?;
                total.checked_add(product.checked_mul(factor.to_i128()?)?)
            }),
            node => node.evaluate(|part| self.value(*part)),
        };
        self.known.insert(term, value);
        value
    }

    fn variable(&self, name: &Name) -> Option<i128> {
        self.point.get(*self.problem.variables.get(name)?).copied()
    }
}
