//! Polynomials with integer coefficients, over any kind of atom.
//!
//! With `GRADED`, which is the default, monomials are ordered by degree and then by their greatest
//! atoms, as division needs. Without it they are ordered as the words of a dictionary are.
//!
//! ```
//! use loopmint_algebra::Polynomial;
//!
//! let [x, y] = ["x", "y"].map(|atom| Polynomial::<_>::product(vec![atom]));
//! let squares = x.times(&x).plus(-1, &y.times(&y));
//! assert_eq!(x.plus(1, &y).times(&x.plus(-1, &y)), squares);
//! assert_eq!((squares.degree(), squares.len()), (2, 2));
//! ```

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// A product of atoms: the greatest first if `GRADED`, and else the least.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monomial<A, const GRADED: bool = true>(Vec<A>);

impl<A, const GRADED: bool> Default for Monomial<A, GRADED> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<A: Ord, const GRADED: bool> Ord for Monomial<A, GRADED> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_degree = if GRADED { self.0.len().cmp(&other.0.len()) } else { Ordering::Equal };
        by_degree.then_with(|| self.0.cmp(&other.0))
    }
}

impl<A: Ord, const GRADED: bool> PartialOrd for Monomial<A, GRADED> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<A: Ord + Clone, const GRADED: bool> Monomial<A, GRADED> {
    /// The product of `factors`.
    pub fn new(mut factors: Vec<A>) -> Self {
        factors.sort_unstable_by(|a, b| if GRADED { b.cmp(a) } else { a.cmp(b) });
        Self(factors)
    }

    /// Its atoms, each as often as its power.
    pub fn factors(&self) -> &[A] {
        &self.0
    }

    /// The number of its factors.
    pub fn degree(&self) -> usize {
        self.0.len()
    }

    /// The product of both.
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

    /// Whether `other` has all its factors.
    pub fn divides(&self, other: &Self) -> bool {
        let mut rest = other.0.iter();
        self.0.iter().all(|factor| rest.any(|it| it == factor))
    }
}

/// A sum of monomials. No coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial<A, const GRADED: bool = true>(BTreeMap<Monomial<A, GRADED>, BigInt>);

impl<A, const GRADED: bool> Default for Polynomial<A, GRADED> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<A: Ord, const GRADED: bool> Ord for Polynomial<A, GRADED> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<A: Ord, const GRADED: bool> PartialOrd for Polynomial<A, GRADED> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<A: Ord + Clone, const G: bool> FromIterator<(Monomial<A, G>, BigInt)> for Polynomial<A, G> {
    fn from_iter<I: IntoIterator<Item = (Monomial<A, G>, BigInt)>>(parts: I) -> Self {
        let mut sum = Self::default();
        parts.into_iter().for_each(|(monomial, coefficient)| sum.add_part(monomial, coefficient));
        sum
    }
}

#[expect(clippy::len_without_is_empty, reason = "the empty polynomial is called zero")]
impl<A: Ord + Clone, const G: bool> Polynomial<A, G> {
    /// The polynomial without atoms.
    pub fn constant(value: BigInt) -> Self {
        [(Monomial::default(), value)].into_iter().collect()
    }

    /// The product of `factors`.
    pub fn product(factors: Vec<A>) -> Self {
        [(Monomial::new(factors), BigInt::one())].into_iter().collect()
    }

    /// The parts, from the least monomial to the greatest.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = (&Monomial<A, G>, &BigInt)> + Clone {
        self.0.iter()
    }

    /// The part with the greatest monomial.
    pub fn leading(&self) -> Option<(&Monomial<A, G>, &BigInt)> {
        self.0.last_key_value()
    }

    /// The number of its parts.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no part.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The highest degree of a part.
    pub fn degree(&self) -> usize {
        let highest = self.0.keys().rev().take(if G { 1 } else { usize::MAX });
        highest.map(Monomial::degree).max().unwrap_or(0)
    }

    /// The factors of all its parts.
    pub fn atoms(&self) -> impl Iterator<Item = A> {
        self.0.keys().flat_map(|monomial| monomial.0.iter().cloned())
    }

    /// Its constant part.
    pub fn offset(&self) -> BigInt {
        self.0.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    /// All but its constant part.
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

    /// `(form, scale, offset)` such that it is `scale * form + offset`, where `form` has no constant
    /// and no common divisor, and its first coefficient is positive.
    pub fn normalized(&self) -> (Self, BigInt, BigInt) {
        let form = self.without_offset();
        let size = form.content().max(BigInt::one());
        let scale = if form.0.values().next() < Some(&BigInt::ZERO) && !form.is_zero() {
            -size
        } else {
            size
        };
        (form.map(|it| it / &scale), scale, self.offset())
    }

    /// The polynomial with `change` applied to each coefficient.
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

    /// Adds `coefficient * monomial`.
    pub fn add_part(&mut self, monomial: Monomial<A, G>, coefficient: BigInt) {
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
    pub fn add_multiple(&mut self, factor: &BigInt, monomial: &Monomial<A, G>, other: &Self) {
        other.parts().for_each(|(part, coefficient)| {
            self.add_part(part.times(monomial), coefficient * factor)
        });
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: impl Into<BigInt>, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add_multiple(&factor.into(), &Monomial::default(), other);
        sum
    }

    /// The product of both.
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
        replacement: impl Fn(A) -> Option<&'r Self>,
    ) -> Option<Self>
    where
        A: 'r,
    {
        let mut sum = Self::default();
        for (monomial, coefficient) in self.parts() {
            let (mut kept, mut product) = (Vec::new(), Self::constant(coefficient.clone()));
            for factor in monomial.factors() {
                match replacement(factor.clone()) {
                    Some(other) if product.len() * other.len() > 4 * limit => return None,
                    Some(other) => product = product.times(other),
                    None => kept.push(factor.clone()),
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
