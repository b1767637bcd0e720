//! Decides formulas with bit operations by writing their integers out as bits.
//!
//! Every word is wide enough for all values that its term can have, so nothing wraps. What has no
//! circuit becomes a free input. That only adds models, so "unsatisfiable" is always right, and a
//! model is checked against the formulas themselves.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Wire, Word};
use super::solver::{Sat, Solver};
use super::weights::weighted_sum;
use super::{Bounds, Node, Polynomial, Rounding, Term, Terms};
use crate::budget::Checked;

/// Z3's resource units for one query.
const WORK: u64 = 150_000;
const MAX_GATES: usize = 200_000;
const MAX_WIDTH: u64 = 300;
/// A larger multiplier is beyond a SAT solver.
const MAX_PRODUCT: usize = 300;
/// Shifts by up to 63 have a circuit.
const COUNT_BITS: usize = 6;

pub enum Answer {
    Contradiction,
    /// The values of the symbols in a model.
    Model(FxHashMap<Term, i128>),
    Open,
}

impl Terms {
    /// Whether `formulas` have bit operations that the axioms of arithmetic say too little of.
    pub fn are_bitwise(&self, formulas: &[Term]) -> bool {
        // A constant mask is written as remainders by powers of two.
        const FEW_MASKS: usize = 4;
        let mut masks = FxHashSet::default();
        self.subterms(formulas).into_iter().any(|term| match self.node(term) {
            Node::BitAnd(..) | Node::Power(_) => true,
            Node::Remainder(_, by, Rounding::Floor) if self.exponent(*by).is_some() => {
                masks.insert(*by) && masks.len() > FEW_MASKS
            }
            _ => false,
        })
    }

    /// Whether each bit operation in `formulas` is the test for a power of two.
    pub fn only_test_powers(&self, formulas: &[Term]) -> bool {
        let is_test =
            |a: Term, b: Term| self.polynomial(a).plus(-1, &self.polynomial(b)).degree() == 0;
        let subterms = self.subterms(formulas);
        let mut operations = subterms
            .iter()
            .filter_map(|term| match *self.node(*term) {
                Node::BitAnd(a, b) => Some(is_test(a, b)),
                Node::Power(_) => Some(false),
                _ => None,
            })
            .peekable();
        operations.peek().is_some() && operations.all(|is_test| is_test)
    }

    /// The n for which `term` is the constant two to the n.
    pub(super) fn exponent(&self, term: Term) -> Option<usize> {
        let value = self.constant(term).filter(Signed::is_positive)?;
        (value.trailing_zeros()? + 1 == value.bits()).then(|| value.bits() as usize - 1)
    }
}

/// Whether `formulas` can all hold.
pub fn solve(terms: &mut Terms, solver: &mut Solver, formulas: &[Term]) -> Checked<Answer> {
    let formulas = terms.conjuncts(formulas);
    let mut blaster = Blaster {
        terms,
        circuit: Circuit::new(),
        words: FxHashMap::default(),
        wires: FxHashMap::default(),
        ranges: FxHashMap::default(),
        facts: formulas.clone(),
    };
    formulas.iter().for_each(|formula| blaster.note_range(*formula));
    let mut all = Wire::ON;
    while let Some(fact) = blaster.facts.pop() {
        for term in blaster.terms.subterms(&[fact]) {
            blaster.translate(term);
            if blaster.circuit.size() > MAX_GATES {
                return Ok(Answer::Open);
            }
        }
        all = blaster.circuit.and(all, blaster.wires[&fact]);
    }
    if all == Wire::OFF {
        return Ok(Answer::Contradiction);
    }
    let Blaster { terms, circuit, words, .. } = blaster;
    let mut symbols = terms.symbols(&formulas);
    symbols.retain(|symbol| matches!(words.get(symbol), Some(Some(_))));
    let words: Vec<&Word> = symbols.iter().filter_map(|it| words[it].as_ref()).collect();
    let wanted: Vec<Wire> = words.iter().flat_map(|word| word.0.iter().copied()).collect();
    let script = circuit.script(&[&wanted[..], &[all]].concat());
    let names: Vec<String> = wanted.iter().map(|wire| wire.name()).collect();
    let bits = match solver.satisfy(&format!("{script}(assert {})", all.name()), &names, WORK)? {
        (Sat::No, _) => return Ok(Answer::Contradiction),
        (Sat::Unknown, _) => return Ok(Answer::Open),
        (Sat::Yes, bits) => bits,
    };
    let mut bits = bits.into_iter();
    let mut model = FxHashMap::default();
    for (symbol, word) in symbols.into_iter().zip(words) {
        let bits: Vec<bool> = bits.by_ref().take(word.width()).collect();
        let sign = -BigInt::from(bits.last() == Some(&true));
        let value = bits.iter().rev().fold(sign, |high, bit| high * 2 + u8::from(*bit));
        model.extend(value.to_i128().map(|value| (symbol, value)));
    }
    let holds = |it: &Term| terms.evaluate(*it, &|symbol| model.get(&symbol).copied()) == Some(1);
    Ok(if formulas.iter().all(holds) { Answer::Model(model) } else { Answer::Open })
}

struct Blaster<'b> {
    terms: &'b mut Terms,
    circuit: Circuit,
    /// `None` for an array, and for an integer without bounds.
    words: FxHashMap<Term, Option<Word>>,
    wires: FxHashMap<Term, Wire>,
    /// What the formulas themselves say of single terms.
    ranges: FxHashMap<Term, Bounds>,
    /// What is still to be asserted.
    facts: Vec<Term>,
}

impl Blaster<'_> {
    fn note_range(&mut self, formula: Term) {
        let (&Node::AtMost(sum) | &Node::IsZero(sum)) = self.terms.node(formula) else { return };
        let sum = self.terms.polynomial(sum);
        let rest = sum.without_offset();
        let Some((monomial, sign)) = rest.leading().filter(|_| rest.len() == 1) else { return };
        let (&[atom], true) = (monomial.factors(), sign.abs().is_one()) else { return };
        let end = -sum.offset() * sign;
        let is_equation = matches!(self.terms.node(formula), Node::IsZero(_));
        let range = self.ranges.entry(atom).or_insert_with(|| self.terms.bounds(atom).clone());
        if is_equation || sign.is_positive() {
            range.high = Some(range.high.take().map_or(end.clone(), |high| high.min(end.clone())));
        }
        if is_equation || sign.is_negative() {
            range.low = Some(range.low.take().map_or(end.clone(), |low| low.max(end)));
        }
    }

    /// Gives `term` its wire or word. Its children have theirs.
    fn translate(&mut self, term: Term) {
        if self.wires.contains_key(&term) || self.words.contains_key(&term) {
        } else if self.terms.is_formula(term) {
            let wire = self.wire(term).unwrap_or_else(|| self.circuit.input());
            self.wires.insert(term, wire);
        } else {
            let word = if self.terms.is_array(term) { None } else { self.integer(term) };
            self.words.insert(term, word);
        }
    }

    fn word(&self, term: Term) -> Option<Word> {
        self.words.get(&term)?.clone()
    }

    fn wire(&mut self, formula: Term) -> Option<Wire> {
        let wires = |parts: &[Term]| parts.iter().map(|it| self.wires[it]).collect::<Vec<_>>();
        Some(match &*self.terms.shared(formula) {
            Node::Bool(holds) => Wire::fixed(*holds),
            Node::Not(inner) => !self.wires[inner],
            Node::And(parts) => self.circuit.all(wires(parts)),
            Node::Or(parts) => !self.circuit.all(wires(parts).into_iter().map(|it| !it)),
            Node::IsZero(sum) => self.circuit.all(self.word(*sum)?.0.into_iter().map(|it| !it)),
            Node::AtMost(sum) => {
                let word = self.word(*sum)?;
                let is_zero = self.circuit.all(word.0.iter().map(|it| !*it));
                !self.circuit.and(!is_zero, !word.sign())
            }
            _ => return None,
        })
    }

    fn integer(&mut self, term: Term) -> Option<Word> {
        let own = self.terms.bounds(term).clone();
        if let Some(word) = self.exactly(term) {
            // The formulas' own ranges are not used here, since the circuit must still test them.
            return Some(word).filter(|it| it.width() as u64 <= MAX_WIDTH).map(|it| fit(it, &own));
        }
        let range = self.ranges.get(&term).unwrap_or(&own);
        let width = range.magnitude().map(|it| it.bits() + 1).filter(|it| *it <= MAX_WIDTH)?;
        let word = fit(self.circuit.inputs(width as usize), range);
        if !matches!(self.terms.node(term), Node::Sum(_)) {
            self.facts.extend(self.terms.own_axioms(term, false).iter());
        }
        Some(word)
    }

    fn exactly(&mut self, term: Term) -> Option<Word> {
        Some(match &*self.terms.shared(term) {
            Node::Sum(sum) => self.polynomial(sum.clone(), None)?,
            Node::Group(inner) => self.word(*inner)?,
            Node::Ite(condition, a, b) => {
                self.circuit.choose(self.wires[condition], &self.word(*a)?, &self.word(*b)?)
            }
            Node::BitAnd(a, b) => self.circuit.bit_and(&self.word(*a)?, &self.word(*b)?),
            Node::Power(_) => self.shifted(&Word::constant(&BigInt::one()), term, 1)?,
            Node::Quotient(a, by, Rounding::Floor) => match self.terms.exponent(*by) {
                Some(count) => self.word(*a)?.shifted(-(count as isize)),
                None => self.shifted(&self.word(*a)?, *by, -1)?,
            },
            Node::Remainder(a, by, Rounding::Floor) => {
                let (count, sum) = (self.terms.exponent(*by)?, self.terms.polynomial(*a));
                let word = self.polynomial(sum.into_owned(), Some(&(BigInt::one() << count)))?;
                Word((0..count).map(|at| word.bit(at)).chain([Wire::OFF]).collect())
            }
            _ => return None,
        })
    }

    /// `word` times `power` if `direction` is 1, and divided by it if that is -1.
    fn shifted(&mut self, word: &Word, power: Term, direction: isize) -> Option<Word> {
        let Node::Power(count) = *self.terms.node(power) else { return None };
        let count = self.word(count)?;
        let high_bits = (COUNT_BITS..=count.width().max(COUNT_BITS)).map(|at| !count.bit(at));
        let is_small = self.circuit.all(high_bits);
        let shifted = self.circuit.shift(word, &count, COUNT_BITS, direction);
        let growth = if direction > 0 { self.terms.bounds(power).magnitude()?.bits() } else { 0 };
        let any = self.circuit.inputs(word.width() + growth as usize);
        Some(self.circuit.choose(is_small, &shifted, &any))
    }

    /// A word that equals `sum`, or is congruent to it if there is a `modulus`.
    fn polynomial(&mut self, mut sum: Polynomial, modulus: Option<&BigInt>) -> Option<Word> {
        let mut parts = Vec::new();
        while let Some((word, factor, rest)) = self.take_disjunction(&sum, modulus) {
            parts.push((word, factor));
            sum = rest;
        }
        for (monomial, coefficient) in sum.without_offset().parts() {
            parts.push((self.product(monomial.factors())?, coefficient.clone()));
        }
        Some(weighted_sum(&mut self.circuit, sum.offset(), &parts, modulus))
    }

    /// Terms have `a | b` as `a + b - (a & b)`, and `a ^ b` with the last part twice. Adders would
    /// hide that from the solver. Gives such a word, its factor, and the shorter rest of `sum`.
    fn take_disjunction(
        &mut self,
        sum: &Polynomial,
        modulus: Option<&BigInt>,
    ) -> Option<(Word, BigInt, Polynomial)> {
        let mut parts: Vec<_> = sum.parts().collect();
        // An outer operation has the inner ones among its operands, so it goes first.
        parts.sort_by_key(|(monomial, _)| std::cmp::Reverse(monomial.factors()));
        parts.into_iter().find_map(|(monomial, coefficient)| {
            let &[both] = monomial.factors() else { return None };
            let Node::BitAnd(a, b) = *self.terms.node(both) else { return None };
            let operands = self.terms.polynomial(a).plus(1, &self.terms.polynomial(b));
            let rests = (1..=1 + i32::from(!coefficient.bit(0))).map(|times| {
                let whole = operands.plus(-times, &self.terms.polynomial(both));
                let rest = self.terms.sum(sum.plus(coefficient / times, &whole));
                let rest = modulus.map_or(rest, |modulus| self.terms.reduce_modulo(rest, modulus));
                (times, self.terms.polynomial(rest).into_owned())
            });
            let (times, rest) = rests.min_by_key(|(_, rest)| rest.len())?;
            let (a, b) = (self.word(a).filter(|_| rest.len() < sum.len())?, self.word(b)?);
            let operation = if times == 1 { Circuit::bit_or } else { Circuit::bit_xor };
            Some((operation(&mut self.circuit, &a, &b), -coefficient / times, rest))
        })
    }

    fn product(&mut self, factors: &[Term]) -> Option<Word> {
        let (powers, others): (Vec<Term>, Vec<Term>) =
            factors.iter().partition(|it| matches!(self.terms.node(**it), Node::Power(_)));
        let mut factors = others.into_iter().chain(powers);
        let first = self.word(factors.next()?)?;
        factors.try_fold(first, |product, factor| {
            self.shifted(&product, factor, 1).or_else(|| {
                let word = self.word(factor)?;
                let is_small = product.width() * word.width() <= MAX_PRODUCT;
                is_small.then(|| self.circuit.product(&product, &word))
            })
        })
    }
}

/// `word` without the bits that a value within `bounds` does not need.
fn fit(mut word: Word, bounds: &Bounds) -> Word {
    if let Some(magnitude) = bounds.magnitude() {
        word.0.truncate(magnitude.bits() as usize + 1);
        if bounds.is_natural() && word.width() as u64 > magnitude.bits() {
            word.0.pop();
            word.0.push(Wire::OFF);
        }
    }
    word
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Task;
    use crate::budget::Budget;
    use crate::integer::{Comparison, IntType};
    use crate::logic::solver::Pool;

    fn operation(terms: &mut Terms, rng: &mut impl Rng, [a, b]: [Term; 2], power: Term) -> Term {
        let (sum, both) = (terms.add(a, b), terms.bit_and(a, b));
        match rng.random_range(0..13) {
            0 => both,
            1 | 2 => terms.add_scaled(sum, -2, both),
            3 => terms.sub(sum, both),
            4 => terms.mul(a, b),
            5 => terms.add_scaled(b, rng.random_range(-40..40), a),
            6 => terms.quotient(a, power, Rounding::Floor),
            7 => terms.remainder(b, a, Rounding::Truncate),
            8 => {
                let (is_less, next) = (terms.at_most(a, b), terms.offset(b, 3));
                terms.ite(is_less, a, next)
            }
            9 => terms.mul(a, power),
            _ => terms.wrap(a, IntType { bits: 8, signed: rng.random() }),
        }
    }

    #[test]
    fn a_term_can_have_its_value_and_no_other() {
        let pool = Arc::new(Pool::new(loopmint_process::tools::z3().unwrap()));
        let mut solver = Solver::new(pool, Budget::new(&Task::new("", Duration::from_secs(600))));
        let (mut rng, mut refuted) = (ChaCha8Rng::seed_from_u64(0), 0);
        for case in 0..300 {
            let terms = &mut Terms::new();
            let inputs = [(-128, 127), (0, 255), (0, 7)].map(|(low, high): (i128, i128)| {
                let value = *[low, high, rng.random_range(low..=high)].choose(&mut rng).unwrap();
                (terms.symbol(Bounds::between(low, high)), value)
            });
            let power = terms.power(inputs[2].0);
            let mut made =
                vec![terms.int(rng.random_range(-9..9)), power, inputs[0].0, inputs[1].0];
            for _ in 0..4 {
                let operands = [made[made.len() - 1], *made.choose(&mut rng).unwrap()];
                made.push(operation(terms, &mut rng, operands, power));
            }
            let value_of = |symbol| inputs.iter().find(|it| it.0 == symbol).map(|it| it.1);
            let Some(value) = terms.evaluate(made[7], &value_of) else { continue };
            let pinned = inputs.map(|(symbol, value)| terms.test(symbol, Comparison::Eq, value));
            let right = terms.test(made[7], Comparison::Eq, value);
            let wrong = terms.not(right);
            let mut ask = |claim| solve(terms, &mut solver, &[&pinned[..], &[claim]].concat());
            assert!(!matches!(ask(right).unwrap(), Answer::Contradiction), "case {case}");
            match ask(wrong).unwrap() {
                Answer::Contradiction => refuted += 1,
                answer => assert!(matches!(answer, Answer::Open), "case {case}"),
            }
        }
        assert!(refuted > 240, "{refuted}");
    }
}
