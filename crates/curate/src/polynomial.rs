//! Polynomials with integer coefficients, over terms that are not looked into.

use std::collections::BTreeMap;

use loopmint_syntax::Expr;

/// A product of terms, sorted. A term is a name, or an expression such as `a[i]` or `x % 2`.
pub(crate) type Monomial = Vec<Expr>;

/// Past these, a polynomial is of no use in a label.
const MAX_MONOMIALS: usize = 24;
const MAX_DEGREE: usize = 8;
const MAX_COEFFICIENT: u128 = 1 << 100;

/// Operations give `None` where the result would be too large.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial(BTreeMap<Monomial, i128>);

pub(crate) fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Polynomial {
    pub fn constant(value: i128) -> Option<Self> {
        Self::sum([(Vec::new(), value)])
    }

    pub fn term(term: Expr) -> Self {
        Self(BTreeMap::from([(vec![term], 1)]))
    }

    pub fn variable(name: &str) -> Self {
        Self::term(Expr::Name(name.into()))
    }

    pub fn sum(parts: impl IntoIterator<Item = (Monomial, i128)>) -> Option<Self> {
        let mut sum = BTreeMap::new();
        for (monomial, coefficient) in parts {
            let total: &mut i128 = sum.entry(monomial).or_default();
            *total = total.checked_add(coefficient)?;
        }
        sum.retain(|_, coefficient| *coefficient != 0);
        let fits = |(m, c): (&Monomial, &i128)| {
            m.len() <= MAX_DEGREE && c.unsigned_abs() <= MAX_COEFFICIENT
        };
        (sum.len() <= MAX_MONOMIALS && sum.iter().all(fits)).then_some(Self(sum))
    }

    pub fn parts(&self) -> impl Iterator<Item = (&Monomial, i128)> {
        self.0.iter().map(|(monomial, &coefficient)| (monomial, coefficient))
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        let mut parts: Vec<_> = self.0.clone().into_iter().collect();
        for (monomial, coefficient) in other.parts() {
            parts.push((monomial.clone(), coefficient.checked_mul(factor)?));
        }
        Self::sum(parts)
    }

    pub fn offset(&self, by: i128) -> Option<Self> {
        self.plus(1, &Self::constant(by)?)
    }

    pub fn scaled(&self, factor: i128) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut parts = Vec::new();
        for (left, a) in self.parts() {
            for (right, b) in other.parts() {
                let mut monomial = [&left[..], right].concat();
                monomial.sort();
                parts.push((monomial, a.checked_mul(b)?));
            }
        }
        Self::sum(parts)
    }

    /// `(form, scale, constant)` such that `self` is `scale * form + constant`, where `form` has
    /// no constant and no common divisor, and its first coefficient is positive.
    pub fn normalized(mut self) -> (Self, i128, i128) {
        let constant = self.0.remove(&Vec::new()).unwrap_or(0);
        let sign = self.0.values().next().map_or(1, |first| first.signum());
        let scale = sign * self.0.values().fold(0, |divisor, &c| gcd(divisor, c)).max(1);
        self.0.values_mut().for_each(|coefficient| *coefficient /= scale);
        (self, scale, constant)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The term, if the polynomial is no more than one.
    pub fn as_term(&self) -> Option<&Expr> {
        match (self.0.len(), self.parts().next()?) {
            (1, (monomial, 1)) if monomial.len() == 1 => monomial.first(),
            _ => None,
        }
    }

    pub fn as_variable(&self) -> Option<&str> {
        match self.as_term()? {
            Expr::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Every name in it, within its terms too, perhaps more than once.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().flatten().flat_map(Expr::names)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names().any(|it| it == name)
    }

    /// What `name` equals if `self` is zero, provided that this needs no division.
    pub fn solved_for(&self, name: &str) -> Option<Self> {
        let mut rest = self.clone();
        let coefficient = rest.0.remove(&vec![Expr::Name(name.into())])?;
        (coefficient.abs() == 1 && !rest.mentions(name)).then(|| rest.scaled(-coefficient))?
    }

    /// The polynomial with `value_of(term)` in the place of each term.
    pub fn compose(&self, value_of: impl Fn(&Expr) -> Option<Self>) -> Option<Self> {
        self.parts().try_fold(Self::default(), |sum, (monomial, coefficient)| {
            let multiply = |product: Self, term| product.times(&value_of(term)?);
            sum.plus(coefficient, &monomial.iter().try_fold(Self::constant(1)?, multiply)?)
        })
    }
}
