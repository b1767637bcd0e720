//! The ways to a contradiction where formulas have products or divisions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use rustc_hash::FxHashSet;

use super::algebra::Ideal;
use super::entail::{LINEAR_WORK, Logic, NONLINEAR_WORK};
use super::smtlib::Encoding;
use super::solver::Sat;
use super::{Node, Polynomial, Term, Terms};
use crate::budget::Checked;

/// What is zero by `formulas` and by the meaning of division, and the constants that they divide by.
fn equations(terms: &mut Terms, formulas: &[Term]) -> (Vec<Polynomial>, Vec<BigInt>) {
    let (mut sums, mut moduli) = (Vec::new(), Vec::new());
    for term in terms.subterms(formulas) {
        if let Node::Quotient(a, b, rounding) | Node::Remainder(a, b, rounding) = *terms.node(term)
        {
            sums.push(terms.division_identity(a, b, rounding));
            moduli
                .extend(terms.constant(b).filter(|by| *by > BigInt::one() && !moduli.contains(by)));
        }
    }
    for formula in formulas {
        sums.extend(if let Node::IsZero(sum) = terms.node(*formula) { Some(*sum) } else { None });
    }
    (sums.iter().map(|sum| terms.polynomial(*sum).into_owned()).collect(), moduli)
}

impl Logic {
    pub(super) fn refine(&mut self, formulas: &[Term]) -> Checked<Sat> {
        let mut all = [formulas, &self.rewrite(formulas)].concat();
        // A remainder is often its divisor times a sum, plus what is known to be small.
        let terms = &mut self.terms;
        let (ideal, mut cofactors) = (Ideal::new(&equations(terms, formulas).0, None), Vec::new());
        for term in terms.subterms(formulas) {
            let (Node::Quotient(a, by, rounding) | Node::Remainder(a, by, rounding)) =
                *terms.node(term)
            else {
                continue;
            };
            if terms.is_literal(by) {
                continue;
            }
            let rest = terms.remainder(a, by, rounding);
            let [rest_is, divisor_is] =
                [rest, by].map(|it| ideal.substituted(&terms.polynomial(it)));
            let Some((divisor, _)) = divisor_is.leading().filter(|_| divisor_is.len() == 1) else {
                continue;
            };
            let multiples = rest_is.parts().filter(|(it, _)| divisor.divides(it));
            cofactors.push(
                multiples.map(|(it, factor)| (it.without(divisor), factor.clone())).collect(),
            );
            cofactors.push(Polynomial::product(divisor.factors().to_vec()));
            let rest_is = terms.sum(rest_is);
            all.push(terms.equal(rest, rest_is));
        }
        self.linearize(&all, cofactors)
    }

    pub(super) fn refute_exactly(&mut self, formulas: &[Term]) -> Checked<bool> {
        self.solver.begin(&mut self.terms, Encoding::Exact, formulas);
        Ok(self.solver.check_afresh(&mut self.terms, NONLINEAR_WORK)? == Sat::No)
    }

    pub(super) fn refute(&mut self, mut formulas: Vec<Term>, splits: u32) -> Checked<bool> {
        let has_products = formulas.iter().any(|it| self.terms.is_nonlinear(*it));
        let has_disequation =
            formulas.iter().any(|it| matches!(self.terms.node(*it), Node::Not(_)));
        let mut rewritten =
            if has_products || has_disequation { self.rewrite(&formulas) } else { Vec::new() };
        for round in 0..2 {
            if rewritten.contains(&Term::FALSE) {
                return Ok(true);
            }
            let mut all = formulas.clone();
            if has_products {
                all.extend(&rewritten);
                all.extend(self.products(&all, splits > 0));
            }
            self.solver.begin(&mut self.terms, Encoding::Linear, &all);
            let suspects =
                if has_products && round == 0 { self.suspects(&formulas) } else { Vec::new() };
            let symbols = if has_products { self.integer_symbols(&formulas) } else { Vec::new() };
            self.solver.mention(&[&suspects[..], &symbols].concat());
            match self.solver.check(&mut self.terms, LINEAR_WORK)? {
                Sat::No => return Ok(true),
                Sat::Yes if has_products && self.is_witness(&symbols, &formulas)? => {
                    return Ok(false);
                }
                Sat::Yes if !suspects.is_empty() => {}
                Sat::Yes | Sat::Unknown => break,
            }
            let implied = self.implied_equations(&formulas, &suspects)?;
            if implied.is_empty() {
                break;
            }
            formulas.extend(implied);
            rewritten = self.rewrite(&formulas);
        }
        if splits == 0 {
            return Ok(false);
        }
        let cases =
            formulas.iter().enumerate().rev().find_map(|(index, it)| match self.terms.node(*it) {
                Node::Or(cases) if cases.len() <= 4 && self.terms.is_nonlinear(*it) => {
                    Some((index, cases.clone()))
                }
                _ => None,
            });
        let Some((index, cases)) = cases else { return Ok(false) };
        for case in cases {
            formulas[index] = case;
            if !self.refute(self.terms.conjuncts(&formulas), splits - 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What the equations among `formulas` make of the other comparisons.
    pub(super) fn rewrite(&mut self, formulas: &[Term]) -> Vec<Term> {
        let terms = &mut self.terms;
        let (equations, moduli) = equations(terms, formulas);
        let (mut bounded, mut nonzero) = (Vec::new(), Vec::new());
        for formula in formulas {
            match *terms.node(*formula) {
                Node::AtMost(sum) => bounded.push(sum),
                Node::Not(inner) => {
                    nonzero.extend(if let Node::IsZero(sum) = terms.node(inner) {
                        Some(*sum)
                    } else {
                        None
                    });
                }
                _ => {}
            }
        }
        let vanishes = |ideal: &mut Ideal, sums: &[Term]| {
            let any = |ideal: &Ideal| {
                sums.iter().any(|sum| ideal.reduce(&terms.polynomial(*sum)).is_zero())
            };
            !sums.is_empty() && (any(ideal) || (ideal.complete() && any(ideal)))
        };
        let mut ideal = Ideal::new(&equations, None);
        if vanishes(&mut ideal, &nonzero) {
            return vec![Term::FALSE];
        }
        for modulus in moduli.into_iter().take(6) {
            // What is smaller than the modulus, and a multiple of it, is zero.
            let is_small =
                |sum: &&Term| terms.bounds(**sum).magnitude().is_some_and(|size| size < modulus);
            let small: Vec<Term> = nonzero.iter().filter(is_small).copied().collect();
            if !small.is_empty() && vanishes(&mut Ideal::new(&equations, Some(modulus)), &small) {
                return vec![Term::FALSE];
            }
        }
        let mut rewritten = Vec::new();
        for term in terms.subterms(formulas) {
            // Half of `b * p` is exact if `p` is even, which linear arithmetic cannot see.
            if let Node::Quotient(a, by, rounding) | Node::Remainder(a, by, rounding) =
                *terms.node(term)
                && let Some(divisor) = terms.constant(by).filter(|it| !it.is_zero())
                && let dividend = ideal.substituted(&terms.polynomial(a))
                && dividend.degree() > 1
                && dividend.content().is_multiple_of(&divisor)
            {
                let rest = terms.remainder(a, by, rounding);
                rewritten.push(terms.equal(rest, Term::ZERO));
            }
        }
        for (sum, is_bound) in
            bounded.iter().map(|sum| (*sum, true)).chain(nonzero.iter().map(|sum| (*sum, false)))
        {
            let before = terms.polynomial(sum).into_owned();
            let after = ideal.reduce(&before);
            // Linear arithmetic does as much for itself.
            if before.degree() > 1
                && after.degree() <= before.degree().max(3)
                && after.len() <= 2 * before.len() + 8
            {
                let after = terms.sum(after);
                let is_zero = terms.equal(after, Term::ZERO);
                rewritten.push(if is_bound {
                    terms.at_most(after, Term::ZERO)
                } else {
                    terms.not(is_zero)
                });
            }
        }
        rewritten
    }

    /// Products of two linear constraints that speak only of products which occur already.
    fn products(&mut self, formulas: &[Term], is_thorough: bool) -> Vec<Term> {
        let terms = &mut self.terms;
        let mut occurring = FxHashSet::default();
        let mut is_worthwhile = is_thorough;
        for term in terms.subterms(formulas) {
            match terms.node(term) {
                Node::Sum(sum) => occurring
                    .extend(sum.parts().map(|(it, _)| it.clone()).filter(|it| it.degree() == 2)),
                Node::AtMost(_) => is_worthwhile |= terms.is_nonlinear(term),
                _ => {}
            }
        }
        let factors: FxHashSet<Term> =
            occurring.iter().flat_map(|it| it.factors().iter().copied()).collect();
        let mut bounds: Vec<Polynomial> = Vec::new();
        let own = terms.axioms_for(&factors.iter().copied().collect::<Vec<_>>(), false);
        for formula in formulas.iter().chain(&own).filter(|_| is_worthwhile) {
            if let Node::AtMost(sum) | Node::IsZero(sum) = terms.node(*formula) {
                let sum = terms.polynomial(*sum);
                if sum.degree() == 1
                    && sum.len() <= 3
                    && sum.atoms().all(|atom| factors.contains(&atom))
                {
                    bounds.extend(
                        matches!(terms.node(*formula), Node::IsZero(_)).then(|| sum.map(|it| -it)),
                    );
                    bounds.push(sum.into_owned());
                }
            }
        }
        let mut products = Vec::new();
        for (index, a) in bounds.iter().enumerate().take(40) {
            for b in &bounds[..=index] {
                let product = a.times(b);
                if products.len() < 120
                    && product.parts().all(|(it, _)| it.degree() < 2 || occurring.contains(it))
                {
                    let product = terms.sum(product);
                    products.push(terms.at_most(Term::ZERO, product));
                }
            }
        }
        products
    }

    /// Integers that algebra would like to know the value of.
    fn suspects(&mut self, formulas: &[Term]) -> Vec<Term> {
        let terms = &mut self.terms;
        let mut suspects = Vec::new();
        for term in terms.subterms(formulas) {
            match *terms.node(term) {
                Node::AtMost(sum) if !terms.is_nonlinear(sum) => suspects.push(sum),
                Node::IsZero(sum) => suspects.push(sum),
                Node::Ite(_, a, b) if !terms.is_array(term) => {
                    suspects.extend([terms.sub(term, a), terms.sub(term, b)])
                }
                Node::Quotient(a, b, rounding) | Node::Remainder(a, b, rounding) => {
                    suspects
                        .extend([terms.quotient(a, b, rounding), terms.remainder(a, b, rounding)]);
                }
                Node::Symbol(_) => suspects.push(term),
                _ => {}
            }
        }
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }

    /// The suspects that have one value in all models of the solver's problem, as new equations.
    fn implied_equations(&mut self, known: &[Term], suspects: &[Term]) -> Checked<Vec<Term>> {
        let values = self.solver.values(&self.terms, suspects)?;
        let mut equations = Vec::new();
        for (suspect, value) in suspects.iter().zip(values) {
            let Some(value) = value.filter(|value| value.bits() <= 12) else { continue };
            let value = self.terms.int(value);
            let equation = self.terms.equal(*suspect, value);
            if !self.terms.is_literal(equation)
                && !known.contains(&equation)
                && !equations.contains(&equation)
            {
                equations.push(equation);
            }
        }
        while !equations.is_empty() {
            let all = self.terms.and(equations.iter().copied());
            let some_fails = self.terms.not(all);
            self.solver.push(&mut self.terms, &[some_fails]);
            self.solver.mention(&equations);
            let count = equations.len();
            match self.solver.check(&mut self.terms, LINEAR_WORK)? {
                Sat::No => break,
                Sat::Unknown => equations.clear(),
                Sat::Yes => {
                    let mut holds = self.solver.values(&self.terms, &equations)?.into_iter();
                    equations
                        .retain(|_| holds.next().flatten().is_some_and(|value| !value.is_zero()));
                }
            }
            if equations.len() == count {
                equations.clear();
            }
            self.solver.pop();
        }
        Ok(equations)
    }
}
