//! Builds integer and array terms in normal form, so that most identities need no solver.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Bounds, Node, Rounding, Term, Terms};
use super::{Monomial, Polynomial};
use crate::integer::{Comparison, IntType};

/// Products with more parts or a higher degree are not multiplied out.
const MAX_PARTS: usize = 600;
const MAX_DEGREE: usize = 12;
/// The greatest shift count that means anything.
pub(super) const MAX_SHIFT: u32 = 127;

impl Terms {
    pub fn int(&mut self, value: impl Into<BigInt>) -> Term {
        self.sum(Polynomial::constant(value.into()))
    }

    pub fn sum(&mut self, sum: Polynomial) -> Term {
        if let (1, Some((monomial, coefficient))) = (sum.len(), sum.leading())
            && let ([atom], true) = (monomial.factors(), coefficient.is_one())
        {
            return *atom;
        }
        let bounds = self.bounds_of(&sum);
        self.intern(Node::Sum(sum), |_| bounds)
    }

    pub(super) fn bounds_of(&self, sum: &Polynomial) -> Bounds {
        sum.parts().fold(Bounds::between(0, 0), |total, (monomial, coefficient)| {
            if total == Bounds::default() {
                return total;
            }
            let product = match monomial.factors() {
                [] => Bounds::between(1, 1),
                [a, b] if a == b => {
                    Bounds::within(self.bounds(*a).mul(self.bounds(*a)).magnitude(), true)
                }
                [first, rest @ ..] => rest
                    .iter()
                    .fold(self.bounds(*first).clone(), |all, it| all.mul(self.bounds(*it))),
            };
            total.add(&product.scale(coefficient))
        })
    }

    /// `a + factor * b`.
    pub fn add_scaled(&mut self, a: Term, factor: impl Into<BigInt>, b: Term) -> Term {
        let mut sum = self.polynomial(a).into_owned();
        sum.add_multiple(&factor.into(), &Monomial::default(), &self.polynomial(b));
        self.sum(sum)
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.add_scaled(a, 1, b)
    }

    pub fn sub(&mut self, a: Term, b: Term) -> Term {
        self.add_scaled(a, -1, b)
    }

    pub fn offset(&mut self, a: Term, by: impl Into<BigInt>) -> Term {
        let by = self.int(by);
        self.add(a, by)
    }

    pub fn mul(&mut self, a: Term, b: Term) -> Term {
        /// Repeated squaring of a constant would fill memory.
        const MAX_BITS: u64 = 4096;
        let (left, right) = (self.polynomial(a), self.polynomial(b));
        let bits = |sum: &Polynomial| {
            sum.parts().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
        };
        let is_short = left.len().min(right.len()) <= 1 || left.len() * right.len() <= MAX_PARTS;
        if is_short
            && left.degree() + right.degree() <= MAX_DEGREE
            && bits(&left) + bits(&right) <= MAX_BITS
        {
            let product = left.times(&right);
            return self.sum(product);
        }
        let factors = [a, b].map(|factor| match self.node(factor) {
            Node::Sum(_) => self.intern(Node::Group(factor), |terms| terms.bounds(factor).clone()),
            _ => factor,
        });
        self.sum(Polynomial::product(factors.to_vec()))
    }

    pub fn ite(&mut self, condition: Term, a: Term, b: Term) -> Term {
        match self.node(condition) {
            _ if a == b => a,
            Node::Bool(true) => a,
            Node::Bool(false) => b,
            Node::Not(inner) => self.ite(*inner, b, a),
            _ => self
                .intern(Node::Ite(condition, a, b), |terms| terms.bounds(a).hull(terms.bounds(b))),
        }
    }

    /// 1 if `formula` holds, else 0.
    pub fn indicator(&mut self, formula: Term) -> Term {
        let one = self.int(1);
        self.ite(formula, one, Term::ZERO)
    }

    /// For naturals the two roundings agree, and are written one way.
    fn rounding(&self, a: Term, b: Term, rounding: Rounding) -> Rounding {
        let is_natural = self.bounds(a).is_natural() && self.bounds(b).at_least(&BigInt::one());
        if is_natural { Rounding::Floor } else { rounding }
    }

    pub fn quotient(&mut self, a: Term, b: Term, rounding: Rounding) -> Term {
        let rounding = self.rounding(a, b, rounding);
        let divisor = self.constant(b).filter(|divisor| !divisor.is_zero());
        let divide = |value: &BigInt, by: &BigInt| {
            if rounding == Rounding::Floor { value.div_floor(by) } else { value / by }
        };
        let dividend = self.bounds(a);
        let bounds = match &divisor {
            Some(divisor) if self.polynomial(a).content().is_multiple_of(divisor) => {
                return self.sum(self.polynomial(a).map(|coefficient| coefficient / divisor));
            }
            Some(divisor) => {
                let [low, high] = [&dividend.low, &dividend.high]
                    .map(|end| end.as_ref().map(|end| divide(end, divisor)));
                if divisor.is_positive() {
                    Bounds { low, high }
                } else {
                    Bounds { low: high, high: low }
                }
            }
            None => Bounds::within(
                dividend.magnitude(),
                dividend.is_natural() && self.bounds(b).is_natural(),
            ),
        };
        match &bounds.low {
            Some(only) if bounds.low == bounds.high => self.int(only.clone()),
            _ => self.intern(Node::Quotient(a, b, rounding), |_| bounds),
        }
    }

    /// What `quotient` leaves. By zero, that is all of `a`.
    pub fn remainder(&mut self, a: Term, b: Term, rounding: Rounding) -> Term {
        let rounding = self.rounding(a, b, rounding);
        let Some(divisor) =
            self.constant(b).map(|divisor| divisor.abs()).filter(|divisor| !divisor.is_zero())
        else {
            let bounds = match rounding {
                Rounding::Floor => Bounds::within(self.bounds(b).high.clone(), true),
                Rounding::Truncate => {
                    Bounds::within(self.bounds(a).magnitude(), self.bounds(a).is_natural())
                }
            };
            return self.intern(Node::Remainder(a, b, rounding), |_| bounds);
        };
        let known = self.quotient(a, b, rounding);
        if !matches!(self.node(known), Node::Quotient(dividend, by, _) if (*dividend, *by) == (a, b))
        {
            let product = self.mul(known, b);
            return self.sub(a, product);
        }
        if rounding == Rounding::Floor {
            let reduced = self.reduce_modulo(a, &divisor);
            if reduced != a {
                return self.remainder(reduced, b, rounding);
            }
        }
        self.intern(Node::Remainder(a, b, rounding), |_| {
            Bounds::within(Some(divisor - 1), rounding == Rounding::Floor)
        })
    }

    /// A simpler term that is congruent to `a`: inner wrapping is undone, and coefficients shrink.
    pub(super) fn reduce_modulo(&mut self, a: Term, modulus: &BigInt) -> Term {
        let sum = self.polynomial(a);
        let dividend = |atom: Term| match self.node(atom) {
            Node::Remainder(inner, by, _) if self.constant(*by)?.is_multiple_of(modulus) => {
                Some((atom, self.polynomial(*inner).into_owned()))
            }
            _ => None,
        };
        let inner: Vec<(Term, Polynomial)> = sum.atoms().filter_map(dividend).collect();
        let unwrapped = sum.substitute(MAX_PARTS, |atom| {
            inner.iter().find(|(it, _)| *it == atom).map(|(_, sum)| sum)
        });
        let reduced = unwrapped
            .filter(|it| it.degree() <= MAX_DEGREE)
            .as_ref()
            .unwrap_or(&sum)
            .modulo(modulus);
        self.sum(reduced)
    }

    pub fn modulo(&mut self, a: Term, modulus: impl Into<BigInt>) -> Term {
        let modulus = self.int(modulus);
        self.remainder(a, modulus, Rounding::Floor)
    }

    /// The conversion of `a` to a type other than `_Bool`.
    pub fn wrap(&mut self, a: Term, ty: IntType) -> Term {
        let shifted = self.offset(a, -BigInt::from(ty.min()));
        let wrapped = self.modulo(shifted, BigInt::one() << ty.bits);
        self.offset(wrapped, ty.min())
    }

    /// Whether `term` is a remainder that only wrapping to a type's width would take.
    pub fn is_wrap(&self, term: Term) -> bool {
        let is_width =
            |by: BigInt| [8u8, 16, 32, 64].iter().any(|bits| by == BigInt::one() << bits);
        matches!(self.node(term), Node::Remainder(_, by, Rounding::Floor) if self.constant(*by).is_some_and(is_width))
    }

    pub fn power(&mut self, count: Term) -> Term {
        match self
            .constant(count)
            .and_then(|count| count.to_u32())
            .filter(|count| *count <= MAX_SHIFT)
        {
            Some(count) => self.int(BigInt::one() << count),
            None => {
                self.intern(Node::Power(count), |_| Bounds::between(1, BigInt::one() << MAX_SHIFT))
            }
        }
    }

    /// The bitwise conjunction of two's-complement integers of any length.
    pub fn bit_and(&mut self, a: Term, b: Term) -> Term {
        let (value, mask) = match (self.constant(a), self.constant(b)) {
            (Some(a), Some(b)) => return self.int(a & b),
            (None, Some(mask)) => (a, mask),
            (Some(mask), None) => (b, mask),
            (None, None) if a == b => return a,
            (None, None) => {
                let highs = [a, b]
                    .into_iter()
                    .map(|it| self.bounds(it))
                    .filter(|bounds| bounds.is_natural());
                let bounds = match highs.clone().count() {
                    0 => Bounds::default(),
                    _ => Bounds::within(highs.filter_map(|bounds| bounds.high.clone()).min(), true),
                };
                return self.intern(Node::BitAnd(a.min(b), a.max(b)), |_| bounds);
            }
        };
        if mask.is_negative() {
            let cleared = self.int(!mask);
            let cleared = self.bit_and(value, cleared);
            return self.sub(value, cleared);
        }
        // A run of ones from bit `i` up to bit `j` keeps `value mod 2^j - value mod 2^i`.
        let mut kept = Term::ZERO;
        for bit in (1..=mask.bits()).filter(|&bit| mask.bit(bit) != mask.bit(bit - 1)) {
            let low = self.modulo(value, BigInt::one() << bit);
            kept = self.add_scaled(kept, if mask.bit(bit) { -1 } else { 1 }, low);
        }
        kept
    }

    pub fn zeros(&mut self) -> Term {
        self.formula(Node::Zeros)
    }

    pub fn store(&mut self, array: Term, index: Term, value: Term) -> Term {
        self.formula(Node::Store(array, index, value))
    }

    pub fn select(&mut self, mut array: Term, index: Term, bounds: &Bounds) -> Term {
        loop {
            match *self.shared(array) {
                Node::Zeros => return Term::ZERO,
                Node::Store(inner, at, value) => match self.equal(at, index) {
                    Term::TRUE => return value,
                    Term::FALSE => array = inner,
                    _ => break,
                },
                _ => break,
            }
        }
        self.intern(Node::Select(array, index, bounds.clone()), |_| bounds.clone())
    }

    /// If `sum` is a choice between constants, `test` of it as a choice between formulas.
    fn lifted(&mut self, sum: Term, test: fn(&mut Self, Term, Term) -> Term) -> Option<Term> {
        let polynomial = self.polynomial(sum).into_owned();
        let (monomial, factor) =
            polynomial.leading().filter(|_| polynomial.without_offset().len() == 1)?;
        let &[atom] = monomial.factors() else { return None };
        let Node::Ite(condition, a, b) = *self.node(atom) else { return None };
        let is_simple = |arm: Term| self.constant(arm).is_some();
        let is_choice = |arm: Term| matches!(self.node(arm), Node::Ite(_, a, b) if is_simple(*a) && is_simple(*b));
        if ![a, b].into_iter().all(|arm| is_simple(arm) || is_choice(arm)) {
            return None;
        }
        let (offset, negated) = (self.int(polynomial.offset()), self.not(condition));
        let cases = [(condition, a), (negated, b)].map(|(when, arm)| {
            let value = self.add_scaled(offset, factor.clone(), arm);
            let holds = test(self, value, Term::ZERO);
            self.and([when, holds])
        });
        Some(self.or(cases))
    }

    /// `a <= b`.
    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        let difference = self.sub(a, b);
        let bounds = self.bounds(difference);
        if bounds.below(&BigInt::one()) || bounds.at_least(&BigInt::one()) {
            return Self::truth(bounds.below(&BigInt::one()));
        }
        if let Some(formula) = self.lifted(difference, Self::at_most) {
            return formula;
        }
        let sum = self.polynomial(difference);
        let divisor = sum.without_offset().content();
        let tightened = if divisor.is_one() {
            difference
        } else {
            self.sum(sum.map(|it| it.div_ceil(&divisor)))
        };
        self.formula(Node::AtMost(tightened))
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let difference = self.sub(a, b);
        let bounds = self.bounds(difference);
        if difference == Term::ZERO
            || bounds.below(&BigInt::zero())
            || bounds.at_least(&BigInt::one())
        {
            return Self::truth(difference == Term::ZERO);
        }
        if let Some(formula) = self.lifted(difference, Self::equal) {
            return formula;
        }
        let sum = self.polynomial(difference);
        let mut divisor = sum.without_offset().content();
        if !sum.offset().is_multiple_of(&divisor) {
            return Term::FALSE;
        }
        if sum.leading().is_some_and(|(_, coefficient)| coefficient.is_negative()) {
            divisor = -divisor;
        }
        let primitive = self.sum(sum.map(|coefficient| coefficient / &divisor));
        self.formula(Node::IsZero(primitive))
    }

    pub fn compare(&mut self, comparison: Comparison, a: Term, b: Term) -> Term {
        match comparison {
            Comparison::Eq => self.equal(a, b),
            Comparison::Le => self.at_most(a, b),
            Comparison::Ge => self.at_most(b, a),
            Comparison::Gt => self.compare(Comparison::Lt, b, a),
            Comparison::Lt => {
                let next = self.offset(a, 1);
                self.at_most(next, b)
            }
            Comparison::Ne => {
                let equal = self.equal(a, b);
                self.not(equal)
            }
        }
    }

    /// `a` compared with a constant.
    pub fn test(&mut self, a: Term, comparison: Comparison, constant: impl Into<BigInt>) -> Term {
        let constant = self.int(constant);
        self.compare(comparison, a, constant)
    }

    pub fn is_in_range(
        &mut self,
        a: Term,
        low: impl Into<BigInt>,
        high: impl Into<BigInt>,
    ) -> Term {
        let ends = [self.test(a, Comparison::Ge, low), self.test(a, Comparison::Le, high)];
        self.and(ends)
    }
}
