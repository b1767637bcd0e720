//! Polynomials with integer coefficients, whose variables are terms.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::Term;

/// A product of atoms, the latest first. Monomials are ordered by degree, then lexically.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(Vec<Term>);

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0.len(), &self.0).cmp(&(other.0.len(), &other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub fn new(mut factors: Vec<Term>) -> Self {
        factors.sort_unstable_by(|a, b| b.cmp(a));
        Self(factors)
    }

    pub fn factors(&self) -> &[Term] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new([&self.0[..], &other.0[..]].concat())
    }

    /// The factors that remain once those of `other` are cancelled.
    pub fn without(&self, other: &Self) -> Self {
        let mut rest = self.0.clone();
        for factor in &other.0 {
            if let Some(index) = rest.iter().position(|it| it == factor) {
                rest.remove(index);
            }
        }
        Self(rest)
    }

    pub fn divides(&self, other: &Self) -> bool {
        let mut rest = other.0.iter();
        self.0.iter().all(|factor| rest.any(|it| it == factor))
    }
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(BTreeMap<Monomial, BigInt>);

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigInt)>>(parts: I) -> Self {
        let mut sum = Self::default();
        parts.into_iter().for_each(|(monomial, coefficient)| sum.add_part(monomial, coefficient));
        sum
    }
}

impl Polynomial {
    pub fn constant(value: BigInt) -> Self {
        [(Monomial::default(), value)].into_iter().collect()
    }

    pub fn product(factors: Vec<Term>) -> Self {
        [(Monomial::new(factors), BigInt::one())].into_iter().collect()
    }

    /// The parts, from the least monomial to the greatest.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigInt)> + Clone {
        self.0.iter()
    }

    pub fn leading(&self) -> Option<(&Monomial, &BigInt)> {
        self.0.last_key_value()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.leading().map_or(0, |(monomial, _)| monomial.degree())
    }

    pub fn atoms(&self) -> impl Iterator<Item = Term> {
        self.0.keys().flat_map(|monomial| monomial.0.iter().copied())
    }

    pub fn offset(&self) -> BigInt {
        self.0.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    pub fn without_offset(&self) -> Self {
        let mut rest = self.clone();
        rest.0.remove(&Monomial::default());
        rest
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> BigInt {
        self.0.values().fold(BigInt::zero(), |divisor, it| {
            if divisor.is_one() { divisor } else { divisor.gcd(it) }
        })
    }

    pub fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        self.parts()
            .map(|(monomial, coefficient)| (monomial.clone(), change(coefficient)))
            .collect()
    }

    /// The same polynomial modulo `modulus`, with the smallest coefficients.
    pub fn modulo(&self, modulus: &BigInt) -> Self {
        self.map(|coefficient| {
            let rest = coefficient.mod_floor(modulus);
            if &rest * 2 > *modulus { rest - modulus } else { rest }
        })
    }

    pub fn add_part(&mut self, monomial: Monomial, coefficient: BigInt) {
        use std::collections::btree_map::Entry;
        match self.0.entry(monomial) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(entry) => _ = entry.insert(coefficient),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }

    /// Adds `factor * monomial * other`.
    pub fn add_multiple(&mut self, factor: &BigInt, monomial: &Monomial, other: &Self) {
        other.parts().for_each(|(part, coefficient)| {
            self.add_part(part.times(monomial), coefficient * factor)
        });
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        self.parts()
            .for_each(|(monomial, coefficient)| product.add_multiple(coefficient, monomial, other));
        product
    }

    /// Replaces the atoms for which `replacement` has a polynomial, unless the result is too long.
    pub fn substitute<'r>(
        &self,
        limit: usize,
        replacement: impl Fn(Term) -> Option<&'r Self>,
    ) -> Option<Self> {
        let mut sum = Self::default();
        for (monomial, coefficient) in self.parts() {
            let (mut kept, mut product) = (Vec::new(), Self::constant(coefficient.clone()));
            for &factor in monomial.factors() {
                match replacement(factor) {
                    Some(other) if product.len() * other.len() > 4 * limit => return None,
                    Some(other) => product = product.times(other),
                    None => kept.push(factor),
                }
            }
            sum.add_multiple(&BigInt::one(), &Monomial(kept), &product);
            if sum.len() > limit {
                return None;
            }
        }
        Some(sum)
    }
}
