//! Rewrites polynomials by known equations: substitution first, then a bounded Gröbner basis.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::Term;
use super::{Monomial, Polynomial};

const MAX_PARTS: usize = 1500;
const MAX_REDUCTIONS: usize = 400;
const MAX_RULES: usize = 24;
const MAX_PAIRS: usize = 40;

/// Polynomials that are known to be zero, over the integers or modulo a number.
pub struct Ideal {
    modulus: Option<BigInt>,
    /// Atoms that equal a polynomial in the others, to be replaced in this order.
    solved: Vec<(Term, Polynomial)>,
    rules: Vec<Polynomial>,
}

impl Ideal {
    pub fn new(equations: &[Polynomial], modulus: Option<BigInt>) -> Self {
        let mut ideal = Self { modulus, solved: Vec::new(), rules: Vec::new() };
        let mut open: Vec<Polynomial> =
            equations.iter().map(|it| ideal.normalized(it.clone())).collect();
        loop {
            open.retain(|equation| !equation.is_zero());
            open.sort_by_key(|equation| (equation.degree(), equation.len()));
            let mut solutions =
                open.iter().enumerate().filter_map(|(index, it)| Some((index, ideal.solve(it)?)));
            let Some((index, (atom, value))) = solutions.next() else { break };
            open.remove(index);
            open = open
                .iter()
                .filter_map(|it| replace(it, atom, &value))
                .map(|it| ideal.normalized(it))
                .collect();
            ideal.solved.push((atom, value));
        }
        open.iter().for_each(|equation| ideal.add_rule(equation));
        ideal
    }

    /// A polynomial that is zero just when `sum` is, with small coefficients.
    fn normalized(&self, sum: Polynomial) -> Polynomial {
        match &self.modulus {
            Some(modulus) => sum.modulo(modulus),
            None => {
                let content = sum.content();
                if content > BigInt::one() {
                    sum.map(|coefficient| coefficient / &content)
                } else {
                    sum
                }
            }
        }
    }

    /// An atom that `equation` defines, and its value. Later atoms are preferred, as they are derived.
    fn solve(&self, equation: &Polynomial) -> Option<(Term, Polynomial)> {
        equation.parts().rev().find_map(|(monomial, coefficient)| {
            let &[atom] = monomial.factors() else { return None };
            let is_defined = coefficient.abs().is_one()
                && equation.atoms().filter(|it| *it == atom).count() == 1;
            is_defined.then(|| {
                let rest = equation.parts().filter(|(other, _)| *other != monomial);
                (atom, rest.map(|(other, factor)| (other.clone(), -factor * coefficient)).collect())
            })
        })
    }

    fn add_rule(&mut self, equation: &Polynomial) {
        let rule = self.divide(equation.clone());
        if !rule.is_zero() && self.rules.len() < MAX_RULES && rule.len() <= MAX_PARTS / 10 {
            self.rules.push(rule);
        }
    }

    /// Adds the consequences of overlapping rules. Returns whether there were any.
    pub fn complete(&mut self) -> bool {
        let known = self.rules.len();
        let pairs = (1..MAX_RULES).flat_map(|second| (0..second).map(move |first| (first, second)));
        for (first, second) in pairs.take(MAX_PAIRS) {
            let (Some(a), Some(b)) = (self.rules.get(first), self.rules.get(second)) else { break };
            let (Some((a_lead, a_factor)), Some((b_lead, b_factor))) = (a.leading(), b.leading())
            else {
                continue;
            };
            let (a_rest, b_rest) = (b_lead.without(a_lead), a_lead.without(b_lead));
            if a_rest != *b_lead && a_rest.degree() + a.degree() <= 6 {
                let mut overlap = Polynomial::default();
                overlap.add_multiple(b_factor, &a_rest, a);
                overlap.add_multiple(&-a_factor, &b_rest, b);
                self.add_rule(&self.normalized(overlap));
            }
        }
        self.rules.len() > known
    }

    /// A polynomial with the sign of `sum`. Under a modulus, one that is zero just when `sum` is.
    pub fn reduce(&self, sum: &Polynomial) -> Polynomial {
        self.divide(self.normalized(self.substituted(sum)))
    }

    /// A polynomial that equals `sum`, without the atoms that the equations define.
    pub fn substituted(&self, sum: &Polynomial) -> Polynomial {
        let solved = self.solved.iter();
        solved.fold(sum.clone(), |sum, (atom, value)| replace(&sum, *atom, value).unwrap_or(sum))
    }

    fn divide(&self, mut sum: Polynomial) -> Polynomial {
        for _ in 0..MAX_REDUCTIONS {
            let step = sum.parts().rev().find_map(|(monomial, coefficient)| {
                self.rules
                    .iter()
                    .find_map(|rule| Some((self.cancel(monomial, coefficient, rule)?, rule)))
            });
            let Some(((scale, factor, rest), rule)) = step.filter(|_| sum.len() <= MAX_PARTS)
            else {
                break;
            };
            if !scale.is_one() {
                sum = sum.map(|coefficient| coefficient * &scale);
            }
            sum.add_multiple(&-factor, &rest, rule);
            sum = self.normalized(sum);
        }
        sum
    }

    /// How `rule` cancels a part: `scale * part == factor * rest * (the rule's leading part)`.
    fn cancel(
        &self,
        monomial: &Monomial,
        coefficient: &BigInt,
        rule: &Polynomial,
    ) -> Option<(BigInt, BigInt, Monomial)> {
        let (lead, lead_factor) = rule.leading().filter(|(lead, _)| lead.divides(monomial))?;
        let divisor = coefficient.gcd(lead_factor) * lead_factor.signum();
        let scale = lead_factor / &divisor;
        // Under a modulus, only a unit may scale a polynomial.
        let is_unit = self.modulus.as_ref().is_none_or(|modulus| scale.gcd(modulus).is_one());
        (is_unit && !scale.is_zero())
            .then(|| (scale, coefficient / &divisor, monomial.without(lead)))
    }
}

fn replace(sum: &Polynomial, atom: Term, value: &Polynomial) -> Option<Polynomial> {
    if !sum.atoms().any(|it| it == atom) {
        return Some(sum.clone());
    }
    sum.substitute(MAX_PARTS, |it| (it == atom).then_some(value))
}
