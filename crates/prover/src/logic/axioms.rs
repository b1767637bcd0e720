//! What the solver is told of the terms that it sees as mere names. Every axiom is a theorem.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashSet;

use super::Polynomial;
use super::{Node, Rounding, Term, Terms};
use crate::integer::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};

impl Terms {
    /// The axioms of all that `formulas` mention. With `linear`, products are names too.
    pub fn axioms_for(&mut self, formulas: &[Term], linear: bool) -> Vec<Term> {
        self.axioms_beyond(formulas, linear, &mut FxHashSet::default())
    }

    /// The same, but for the terms that are `seen` already.
    pub fn axioms_beyond(
        &mut self,
        formulas: &[Term],
        linear: bool,
        seen: &mut FxHashSet<Term>,
    ) -> Vec<Term> {
        let (mut found, mut stack) = (Vec::new(), formulas.to_vec());
        while let Some(term) = stack.pop() {
            if !seen.insert(term) {
                continue;
            }
            let node = self.shared(term);
            stack.extend(node.children());
            if let (Node::Sum(sum), true) = (&*node, linear) {
                let products = sum.parts().filter(|(monomial, _)| monomial.degree() > 1);
                stack.extend(products.map(|(monomial, _)| {
                    self.sum(Polynomial::product(monomial.factors().to_vec()))
                }));
            }
            if !self.is_formula(term) {
                let axioms = self.own_axioms(term, linear);
                found.extend(axioms.iter());
                stack.extend(axioms.iter());
            }
        }
        found
    }

    pub(super) fn own_axioms(&mut self, term: Term, linear: bool) -> Rc<[Term]> {
        if let Some(known) = self.axioms.get(&(term, linear)) {
            return known.clone();
        }
        let mut axioms = match &*self.shared(term) {
            Node::Symbol(_) | Node::Select(..) => self.bound_axioms(term),
            Node::Quotient(a, b, rounding) | Node::Remainder(a, b, rounding) => {
                [self.bound_axioms(term), self.division_axioms(*a, *b, *rounding)].concat()
            }
            Node::BitAnd(a, b) => {
                let own = match (self.offset(*a, -1) == *b, self.offset(*b, -1) == *a) {
                    (true, _) => self.power_axioms(term, *a),
                    (_, true) => self.power_axioms(term, *b),
                    _ => self.bit_axioms(term, *a, *b),
                };
                [self.bound_axioms(term), own].concat()
            }
            Node::Power(count) => {
                let mut axioms = self.bound_axioms(term);
                axioms.extend((0..64u8).map(|bit| {
                    let (when, then) =
                        (self.test(*count, Eq, bit), self.test(term, Eq, BigInt::one() << bit));
                    self.implies(&[when], then)
                }));
                axioms
            }
            Node::Sum(sum) if linear && sum.len() == 1 => match sum.leading() {
                Some((monomial, one)) if monomial.degree() > 1 && one.is_one() => {
                    [self.bound_axioms(term), self.product_axioms(term, monomial.factors())]
                        .concat()
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        axioms.retain(|axiom| *axiom != Term::TRUE);
        self.axioms.entry((term, linear)).or_insert(axioms.into()).clone()
    }

    /// The term's own bounds, which the usual constructors would fold away.
    fn bound_axioms(&mut self, term: Term) -> Vec<Term> {
        let bounds = self.bounds(term).clone();
        let ends = [(bounds.low, -1), (bounds.high, 1)]
            .into_iter()
            .filter_map(|(end, sign)| Some((end?, sign)));
        ends.map(|(end, sign)| {
            let end = self.int(-end * sign);
            let excess = self.add_scaled(end, sign, term);
            self.formula(Node::AtMost(excess))
        })
        .collect()
    }

    /// `a - b * quotient - remainder`, which is zero.
    pub(super) fn division_identity(&mut self, a: Term, b: Term, rounding: Rounding) -> Term {
        let (quotient, remainder) = (self.quotient(a, b, rounding), self.remainder(a, b, rounding));
        let (product, rest) = (self.mul(b, quotient), self.sub(a, remainder));
        self.sub(rest, product)
    }

    fn division_axioms(&mut self, a: Term, b: Term, rounding: Rounding) -> Vec<Term> {
        let (quotient, remainder) = (self.quotient(a, b, rounding), self.remainder(a, b, rounding));
        let identity = self.division_identity(a, b, rounding);
        let mut axioms = vec![self.equal(identity, Term::ZERO)];
        let (natural, negative) = (self.test(a, Ge, 0), self.test(a, Le, 0));
        let mut rules = Vec::new();
        if rounding == Rounding::Truncate {
            rules.push((vec![natural], self.test(remainder, Ge, 0)));
            rules.push((vec![negative], self.test(remainder, Le, 0)));
        }
        if self.constant(b).is_none() {
            let opposite = self.sub(Term::ZERO, b);
            for (size, other) in [(b, opposite), (opposite, b)] {
                let ends = [self.compare(Lt, remainder, size), self.compare(Gt, remainder, other)];
                rules.push((vec![self.test(size, Gt, 0)], self.and(ends)));
            }
            let positive = self.test(b, Gt, 0);
            let ends = [self.test(quotient, Ge, 0), self.at_most(quotient, a)];
            rules.push((vec![natural, positive], self.and(ends)));
        }
        axioms.extend(
            rules.into_iter().map(|(premises, conclusion)| self.implies(&premises, conclusion)),
        );
        axioms
    }

    fn bit_axioms(&mut self, both: Term, a: Term, b: Term) -> Vec<Term> {
        let [odd_both, odd_a, odd_b] = [both, a, b].map(|it| {
            let bit = self.modulo(it, 2);
            self.test(bit, Eq, 1)
        });
        let either = self.add(a, b);
        let either = self.sub(either, both);
        let mut rules = vec![
            (vec![odd_a, odd_b], odd_both),
            (vec![odd_both], self.and([odd_a, odd_b])),
            (vec![self.equal(a, b)], self.equal(both, a)),
            (vec![self.test(a, Lt, 0), self.test(b, Lt, 0)], self.test(both, Lt, 0)),
        ];
        for (one, other) in [(a, b), (b, a)] {
            let within = [self.test(both, Ge, 0), self.at_most(both, one)];
            rules.push((vec![self.test(one, Ge, 0)], self.and(within)));
            rules.push((vec![self.test(one, Lt, 0)], self.at_most(both, other)));
            rules.push((vec![self.test(one, Lt, 0)], self.test(either, Lt, 0)));
        }
        for bits in [1u8, 8, 16, 31, 32, 63, 64] {
            let most = (BigInt::one() << bits) - 1u8;
            let premises = [a, b].map(|it| self.is_in_range(it, 0, most.clone()));
            rules.push((premises.to_vec(), self.test(either, Le, most)));
        }
        rules
            .into_iter()
            .map(|(premises, conclusion)| self.implies(&premises, conclusion))
            .collect()
    }

    /// That `(a & (a - 1)) == 0`, which is so for zero and the powers of two alone.
    pub fn has_one_bit_at_most(&mut self, a: Term) -> Term {
        let less = self.offset(a, -1);
        let common = self.bit_and(a, less);
        self.test(common, Eq, 0)
    }

    /// For `cleared`, which is `a & (a - 1)`: its size, and what doubling and halving do to a power of two.
    fn power_axioms(&mut self, cleared: Term, a: Term) -> Vec<Term> {
        let (is_power, is_small) = (self.has_one_bit_at_most(a), self.is_in_range(a, 0, 2));
        let (parity, within) =
            (self.modulo(cleared, 2), [self.test(cleared, Ge, 0), self.compare(Lt, cleared, a)]);
        let mut rules = vec![
            (vec![], self.test(parity, Eq, 0)),
            (vec![self.test(a, Gt, 0)], self.and(within)),
            (vec![self.test(a, Lt, 0)], within[1]),
            (vec![is_small], is_power),
        ];
        for modulus in [2, 4] {
            let rest = self.modulo(a, modulus);
            rules.push((vec![is_power, self.test(a, Ge, modulus / 2 + 1)], self.test(rest, Eq, 0)));
        }
        let zeros = self.polynomial(a).content().trailing_zeros().unwrap_or(0);
        let source = match *self.node(a) {
            Node::Sum(ref sum) if zeros > 0 => Some(self.sum(sum.map(|it| it >> zeros))),
            Node::Quotient(inner, by, _) | Node::Remainder(inner, by, _) => {
                self.exponent(by).map(|_| inner)
            }
            _ => None,
        };
        if let Some(source) = source {
            rules.push((vec![self.has_one_bit_at_most(source)], is_power));
        }
        rules
            .into_iter()
            .map(|(premises, conclusion)| self.implies(&premises, conclusion))
            .collect()
    }

    /// The signs and sizes of a product, from those of a factor and the rest.
    fn product_axioms(&mut self, product: Term, factors: &[Term]) -> Vec<Term> {
        if factors.len() > 3 {
            return Vec::new();
        }
        let (a, b) = (factors[0], self.sum(Polynomial::product(factors[1..].to_vec())));
        let mut rules = Vec::new();
        let opposite = self.sub(Term::ZERO, product);
        for (one, other) in [(a, b), (b, a)] {
            let (natural, negative) = (self.test(other, Ge, 0), self.test(other, Le, 0));
            let (above, below) = (self.test(one, Ge, 1), self.test(one, Le, -1));
            rules.push((vec![self.test(one, Eq, 0)], self.test(product, Eq, 0)));
            rules.push((vec![self.test(one, Eq, 1)], self.equal(product, other)));
            rules.push((vec![above, natural], self.at_most(other, product)));
            rules.push((vec![above, negative], self.at_most(product, other)));
            rules.push((vec![below, natural], self.at_most(other, opposite)));
            rules.push((vec![below, negative], self.at_most(opposite, other)));
        }
        rules.push((vec![self.test(a, Ne, 0), self.test(b, Ne, 0)], self.test(product, Ne, 0)));
        rules
            .into_iter()
            .map(|(premises, conclusion)| self.implies(&premises, conclusion))
            .collect()
    }
}
