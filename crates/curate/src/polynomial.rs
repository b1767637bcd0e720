//! Polynomials that are small enough for a label, over terms that are not looked into.

use loopmint_syntax::Expr;
use num_bigint::BigInt;

/// A product of terms, sorted. A term is a name, or an expression such as `a[i]` or `x % 2`.
pub(crate) type Monomial = Vec<Expr>;
type Uncapped = loopmint_algebra::Polynomial<Expr, false>;

/// Past these, a polynomial is of no use in a label.
const MAX_MONOMIALS: usize = 24;
const MAX_DEGREE: usize = 8;
const MAX_COEFFICIENT_BITS: u64 = 100;

/// Operations give `None` where the result would be too large.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial(Uncapped);

fn small(coefficient: &BigInt) -> i128 {
    coefficient.try_into().expect("coefficients are capped")
}

impl Polynomial {
    fn capped(sum: Uncapped) -> Option<Self> {
        let fits = sum.parts().all(|(_, it)| it.bits() <= MAX_COEFFICIENT_BITS);
        (fits && sum.len() <= MAX_MONOMIALS && sum.degree() <= MAX_DEGREE).then_some(Self(sum))
    }

    pub fn constant(value: i128) -> Option<Self> {
        Self::capped(Uncapped::constant(value.into()))
    }

    pub fn term(term: Expr) -> Self {
        Self(Uncapped::product(vec![term]))
    }

    pub fn variable(name: &str) -> Self {
        Self::term(Expr::Name(name.into()))
    }

    pub fn parts(&self) -> impl Iterator<Item = (&[Expr], i128)> {
        self.0.parts().map(|(monomial, coefficient)| (monomial.factors(), small(coefficient)))
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: i128, other: &Self) -> Option<Self> {
        Self::capped(self.0.plus(factor, &other.0))
    }

    pub fn offset(&self, by: i128) -> Option<Self> {
        self.plus(1, &Self::constant(by)?)
    }

    pub fn scaled(&self, factor: i128) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    pub fn divided(&self, by: i128) -> Option<Self> {
        self.parts().all(|(_, it)| it % by == 0).then(|| Self(self.0.map(|it| it / by)))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        Self::capped(self.0.times(&other.0))
    }

    /// `(form, scale, constant)` such that `self` is `scale * form + constant`.
    pub fn normalized(self) -> (Self, i128, i128) {
        let (form, scale, constant) = self.0.normalized();
        (Self(form), small(&scale), small(&constant))
    }

    /// A term that is a factor of each of two or more parts, and the polynomial without it.
    pub fn common_factor(&self) -> Option<(Self, Self)> {
        let is_common = |term: &&Expr| self.parts().all(|(monomial, _)| monomial.contains(term));
        let term = self.parts().nth(1)?.0.iter().find(is_common)?;
        let (factor, mut rest) =
            (loopmint_algebra::Monomial::new(vec![term.clone()]), Uncapped::default());
        for (monomial, coefficient) in self.0.parts() {
            rest.add_part(monomial.without(&factor), coefficient.clone());
        }
        Some((Self::term(term.clone()), Self(rest)))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// The term, if the polynomial is no more than one.
    pub fn as_term(&self) -> Option<&Expr> {
        match (self.0.len(), self.parts().next()?) {
            (1, ([term], 1)) => Some(term),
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
        self.parts().flat_map(|(monomial, _)| monomial).flat_map(Expr::names)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names().any(|it| it == name)
    }

    /// The coefficient of `name` alone, and all the other parts.
    pub fn apart(&self, name: &str) -> Option<(i128, Self)> {
        let is_alone = |monomial: &[Expr]| matches!(monomial, [Expr::Name(own)] if own == name);
        let coefficient = self.parts().find(|it| is_alone(it.0)).map_or(0, |it| it.1);
        Some((coefficient, self.plus(-coefficient, &Self::variable(name))?))
    }

    /// What `name` equals if `self` is zero, provided that this needs no division.
    pub fn solved_for(&self, name: &str) -> Option<Self> {
        let (coefficient, rest) = self.apart(name)?;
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
