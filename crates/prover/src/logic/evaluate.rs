//! The value of a term in a concrete state.

use std::cell::Cell;

use num_traits::ToPrimitive;

use super::{Node, Rounding, Term, Terms};

/// Shared subterms are visited once for each use, which can be exponentially often.
const MAX_VISITS: u32 = if cfg!(test) { 1_000_000 } else { 400 };

impl Terms {
    /// The value of an integer, or 0 or 1 for a formula. `None` if a symbol has no value, an array
    /// is read, the term is huge, or 128 bits are not enough.
    pub fn evaluate(&self, term: Term, value_of: &impl Fn(Term) -> Option<i128>) -> Option<i128> {
        self.evaluate_within(term, value_of, &Cell::new(MAX_VISITS))
    }

    fn evaluate_within(
        &self,
        term: Term,
        value_of: &impl Fn(Term) -> Option<i128>,
        visits: &Cell<u32>,
    ) -> Option<i128> {
        visits.set(visits.get().checked_sub(1)?);
        match self.node(term) {
            Node::Symbol(_) => value_of(term),
            node => node.evaluate(|part| self.evaluate_within(*part, value_of, visits)),
        }
    }
}

impl Node {
    /// Its value, from those of its parts.
    pub(super) fn evaluate(&self, mut value: impl FnMut(&Term) -> Option<i128>) -> Option<i128> {
        match self {
            Node::Bool(holds) => Some((*holds).into()),
            Node::Sum(sum) => sum.parts().try_fold(0i128, |total, (monomial, coefficient)| {
                let mut factors = monomial.factors().iter();
                total.checked_add(
                    factors
                        .try_fold(coefficient.to_i128()?, |all, it| all.checked_mul(value(it)?))?,
                )
            }),
            Node::Group(inner) => value(inner),
            Node::Ite(condition, a, b) => {
                let arm = if value(condition)? != 0 { a } else { b };
                value(arm)
            }
            Node::Quotient(a, b, Rounding::Truncate) => value(a)?.checked_div(value(b)?),
            Node::Quotient(a, b, Rounding::Floor) => value(a)?.checked_div_euclid(value(b)?),
            Node::Remainder(a, b, Rounding::Truncate) => value(a)?.checked_rem(value(b)?),
            Node::Remainder(a, b, Rounding::Floor) => value(a)?.checked_rem_euclid(value(b)?),
            Node::BitAnd(a, b) => Some(value(a)? & value(b)?),
            Node::Power(count) => 2i128.checked_pow(value(count)?.try_into().ok()?),
            Node::AtMost(sum) => Some((value(sum)? <= 0).into()),
            Node::IsZero(sum) => Some((value(sum)? == 0).into()),
            Node::Not(inner) => Some(1 - value(inner)?),
            node @ (Node::And(parts) | Node::Or(parts)) => {
                let decisive = i128::from(matches!(node, Node::Or(_)));
                let mut result = Some(1 - decisive);
                for part in parts {
                    match value(part) {
                        Some(found) if found == decisive => return Some(decisive),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
            Node::Symbol(_)
            | Node::ArraySymbol(_)
            | Node::Zeros
            | Node::Select(..)
            | Node::Store(..) => None,
        }
    }
}
