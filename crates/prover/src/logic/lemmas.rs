//! Incremental linearization: where a linear model gets products wrong, it is told the signs of a
//! product of two sums, and asked again. Every lemma is a theorem, so the choice of them may be rough.

use num_traits::{Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::entail::Logic;
use super::smtlib::Encoding;
use super::solver::Sat;
use super::{Monomial, Node, Polynomial, Term, Terms};
use crate::budget::Checked;
use crate::integer::Comparison::{Eq, Ge};

const MAX_ROUNDS: usize = 12;
/// A round that is hard for Z3 is mostly one of a guess that is false.
const ROUND_WORK: u64 = 5_000;
const LEMMAS_A_ROUND: usize = 6;
const MAX_FACTORS: usize = 70;
const MAX_PRODUCTS: usize = 40;
const MAX_DEGREE: usize = 4;
/// A tangent far out only moves the model further out.
const MAX_TANGENT: f64 = 12.0;

/// The value of each product and atom in a linear model. Rounding only makes for a worse choice.
struct Values(FxHashMap<Monomial, f64>);

impl Values {
    fn of_factors(&self, monomial: &Monomial) -> f64 {
        let value = |atom: &Term| self.0.get(&Monomial::new(vec![*atom])).copied().unwrap_or(0.0);
        monomial.factors().iter().map(value).product()
    }

    fn of(&self, monomial: &Monomial) -> f64 {
        self.0.get(monomial).copied().unwrap_or_else(|| self.of_factors(monomial))
    }

    fn of_sum(&self, sum: &Polynomial) -> f64 {
        sum.parts().map(|(it, factor)| self.of(it) * factor.to_f64().unwrap_or(0.0)).sum()
    }

    /// Whether the model breaks one of the [`sign_lemmas`] of `a` and `b`, whose product is given.
    fn break_signs(&self, a: &Polynomial, b: &Polynomial, product: &Polynomial) -> bool {
        let (a, b, product) = (self.of_sum(a), self.of_sum(b), self.of_sum(product));
        match a * b == 0.0 {
            true => product != 0.0,
            false => product * a.signum() * b.signum() < a.abs() + b.abs() - 1.0,
        }
    }
}

/// Two sums by their index, their product, and how many monomials of that are new to the problem.
struct Pair(usize, usize, Polynomial, usize);

impl Logic {
    /// Whether `formulas` can all hold. `cofactors` are sums that are worth multiplying by an atom.
    pub(super) fn linearize(
        &mut self,
        formulas: &[Term],
        cofactors: Vec<Polynomial>,
    ) -> Checked<Sat> {
        let terms = &mut self.terms;
        let all = [formulas, &terms.axioms_for(formulas, false)].concat();
        let mut products = products_in(terms, &all);
        if products.len() > MAX_PRODUCTS {
            return Ok(Sat::Unknown);
        }
        let mut sums = sums_to_multiply(terms, &all, &products, cofactors);
        self.solver.begin(terms, Encoding::Linear, formulas);
        let (symbols, mut pairs) = (self.integer_symbols(formulas), None);
        for _ in 0..MAX_ROUNDS {
            let terms = &mut self.terms;
            let atoms = sums.iter().flat_map(Polynomial::atoms).chain(symbols.iter().copied());
            let atoms = atoms.map(|it| Monomial::new(vec![it]));
            let mut names = Vec::from_iter(atoms.chain(products.iter().cloned()));
            names.sort();
            names.dedup();
            let name = |it: &Monomial| terms.sum(Polynomial::product(it.factors().to_vec()));
            let wanted = Vec::from_iter(names.iter().map(name));
            self.solver.mention(&wanted);
            match self.solver.check(terms, ROUND_WORK)? {
                Sat::Yes => {}
                answer => return Ok(answer),
            }
            if self.is_witness(&symbols, formulas)? {
                return Ok(Sat::Yes);
            }
            let terms = &mut self.terms;
            let found = self.solver.values(terms, &wanted)?;
            let rough = |(name, value): (Monomial, &Option<_>)| {
                Some((name, ToPrimitive::to_f64(value.as_ref()?)?))
            };
            let values = Values(names.into_iter().zip(&found).filter_map(rough).collect());

            let pairs = pairs.get_or_insert_with(|| pairs_of(&sums, &products));
            let mut chosen = broken(pairs, &sums, &values);
            if chosen.first().is_none_or(|it| it.3 > 0) {
                chosen.extend(tangents(&mut sums, &products, &values));
            }
            if chosen.is_empty() {
                break;
            }
            let lemmas = chosen.iter().flat_map(|it| sign_lemmas(terms, &sums[it.0], &sums[it.1]));
            let lemmas = Vec::from_iter(lemmas);
            products.extend(products_in(terms, &lemmas));
            self.solver.push(terms, &lemmas);
            self.solver.charge(pairs.len() as u64)?;
        }
        Ok(Sat::Unknown)
    }
}

fn products_in(terms: &Terms, formulas: &[Term]) -> FxHashSet<Monomial> {
    let mut found = FxHashSet::default();
    for term in terms.subterms(formulas) {
        if let Node::Sum(sum) = terms.node(term) {
            found.extend(sum.parts().map(|it| it.0).filter(|it| it.degree() > 1).cloned());
        }
    }
    found
}

/// The atoms of products, what the formulas compare, and the differences of the other factors of
/// two products that share one.
fn sums_to_multiply(
    terms: &Terms,
    formulas: &[Term],
    products: &FxHashSet<Monomial>,
    cofactors: Vec<Polynomial>,
) -> Vec<Polynomial> {
    let mut products = Vec::from_iter(products);
    products.sort();
    let mut atoms = Vec::from_iter(products.iter().flat_map(|it| it.factors()).copied());
    atoms.sort_unstable();
    atoms.dedup();
    let mut sums = Vec::from_iter(atoms.iter().map(|it| Polynomial::product(vec![*it])));
    sums.extend(cofactors);
    for product in products.iter().filter(|it| it.degree() == 3) {
        let without = |atom: &Term| product.without(&Monomial::new(vec![*atom]));
        sums.extend(
            product.factors().iter().map(|it| Polynomial::product(without(it).factors().to_vec())),
        );
    }
    let mut compared = Vec::new();
    for term in terms.subterms(formulas) {
        let (Node::AtMost(sum) | Node::IsZero(sum)) = terms.node(term) else { continue };
        let sum = terms.polynomial(*sum);
        let strangers = sum.atoms().filter(|it| !atoms.contains(it)).count();
        let is_small = sum.degree() <= 2 && sum.len() <= 4 && sum.offset().bits() < 24;
        if is_small && strangers <= 1 && strangers < sum.atoms().count() {
            compared.push((strangers, sum.degree(), sum.len(), sum.into_owned()));
        }
    }
    compared.sort();
    let mut differences = Vec::new();
    for (index, a) in products.iter().enumerate() {
        for b in &products[..index] {
            let [own, other] =
                [a.without(b), b.without(a)].map(|it| Polynomial::product(it.factors().to_vec()));
            differences
                .extend((own.degree() == 1 && other.degree() == 1).then(|| own.plus(-1, &other)));
        }
    }
    sums.extend(differences.into_iter().take(MAX_FACTORS / 3));
    sums.extend(compared.into_iter().map(|it| it.3));
    let mut seen = FxHashSet::default();
    sums.retain(|sum| {
        let is_negative = sum.leading().is_some_and(|it| it.1.is_negative());
        sum.degree() > 0 && seen.insert(if is_negative { sum.map(|it| -it) } else { sum.clone() })
    });
    sums.truncate(MAX_FACTORS);
    sums
}

/// The pairs of `sums` whose product speaks mostly of the `products` at hand, the plainest first.
fn pairs_of(sums: &[Polynomial], products: &FxHashSet<Monomial>) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for (first, a) in sums.iter().enumerate() {
        for (second, b) in sums[..=first].iter().enumerate() {
            let mut parts = a.parts().flat_map(|x| b.parts().map(move |y| (x.0, y.0)));
            let counts =
                parts.try_fold((0, 0), |(old, new), (x, y)| match x.degree() * y.degree() {
                    0 => Some((old, new)),
                    _ if products.contains(&x.times(y)) => Some((old + 1, new)),
                    _ => (new == 0 && x.degree() + y.degree() <= MAX_DEGREE).then_some((old, 1)),
                });
            if let Some((1.., new)) = counts {
                pairs.push(Pair(first, second, a.times(b), new));
            }
        }
    }
    // One that relates two products says more than one that bounds a single one.
    let related = |pair: &Pair| pair.2.parts().filter(|it| it.0.degree() > 1).count().min(2);
    pairs.sort_by_cached_key(|pair| (pair.3, std::cmp::Reverse(related(pair)), pair.2.len()));
    pairs
}

/// Takes out the first pairs whose lemmas the model breaks.
fn broken(pairs: &mut Vec<Pair>, sums: &[Polynomial], values: &Values) -> Vec<Pair> {
    let is_broken = |it: &mut Pair| values.break_signs(&sums[it.0], &sums[it.1], &it.2);
    pairs.extract_if(.., is_broken).take(LEMMAS_A_ROUND).collect()
}

/// For some products that are wrong, their factors less the values that those have.
fn tangents(
    sums: &mut Vec<Polynomial>,
    products: &FxHashSet<Monomial>,
    values: &Values,
) -> Vec<Pair> {
    let mut wrong =
        Vec::from_iter(products.iter().filter(|it| values.of(it) != values.of_factors(it)));
    wrong.sort();
    let mut pairs = Vec::new();
    for monomial in wrong.into_iter().take(LEMMAS_A_ROUND / 2) {
        let (first, rest) = monomial.factors().split_at(1);
        let factors = [first, rest].map(|it| Polynomial::product(it.to_vec()));
        let at = factors.each_ref().map(|it| values.of_sum(it));
        if at.iter().any(|it| it.abs() <= MAX_TANGENT) {
            let shifted = |(sum, at): (&Polynomial, f64)| {
                sum.plus(-1, &Polynomial::constant((at.clamp(-1e6, 1e6) as i64).into()))
            };
            sums.extend(factors.iter().zip(at).map(shifted));
            pairs.push(Pair(sums.len() - 1, sums.len() - 2, Polynomial::default(), 0));
        }
    }
    pairs
}

/// That `a * b` is zero if either is, and else has the sign of both and no less than their sizes.
fn sign_lemmas(terms: &mut Terms, a: &Polynomial, b: &Polynomial) -> Vec<Term> {
    let (product, one) = (terms.sum(a.times(b)), Polynomial::constant(1.into()));
    let mut test = |sum: Polynomial, comparison| {
        let sum = terms.sum(sum);
        terms.test(sum, comparison, 0)
    };
    let mut rules = Vec::new();
    for (a_sign, b_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        let [a, b] =
            [(a, a_sign), (b, b_sign)].map(|(it, sign)| it.map(|it| it * sign).plus(-1, &one));
        rules.push((vec![test(a.clone(), Ge), test(b.clone(), Ge)], test(a.times(&b), Ge)));
    }
    let zeros = [a, b].map(|it| test(it.clone(), Eq));
    rules.extend(zeros.map(|it| (vec![it], terms.test(product, Eq, 0))));
    rules.into_iter().map(|(premises, conclusion)| terms.implies(&premises, conclusion)).collect()
}
