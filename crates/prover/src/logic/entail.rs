//! Decides whether formulas contradict each other, cheapest means first: their normal form,
//! polynomial algebra, bits if they have bit operations, linear arithmetic, and only then Z3's
//! nonlinear arithmetic.

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::bits::{self, Answer};
use super::smtlib::Encoding;
use super::solver::{Sat, Solver};
use super::{Node, Term, Terms};
use crate::budget::Checked;

/// Z3's resource units for one linear query.
pub const LINEAR_WORK: u64 = 150_000;
pub const NONLINEAR_WORK: u64 = 40_000;
const MAX_WITNESSES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effort {
    /// No solver is asked.
    Algebra,
    Quick,
    /// Also learns of products from the models that get them wrong.
    Refined,
    /// Also splits cases and asks for nonlinear arithmetic.
    Thorough,
}

/// Terms, and a solver that knows them.
pub struct Logic {
    pub terms: Terms,
    pub solver: Solver,
    answers: FxHashMap<(Vec<Term>, Effort), bool>,
    witnesses: VecDeque<FxHashMap<Term, i128>>,
}

impl Logic {
    pub fn new(solver: Solver) -> Self {
        Self {
            terms: Terms::new(),
            solver,
            answers: FxHashMap::default(),
            witnesses: VecDeque::new(),
        }
    }

    /// Gives each question `factor` times the work, and so asks again those that found no proof.
    pub fn grow(&mut self, factor: u32) {
        self.solver.grow(factor);
        self.answers.retain(|_, is_proved| *is_proved);
    }

    /// Whether `premises` imply `goal`. "No" may only mean that no proof was found.
    pub fn entails(&mut self, premises: &[Term], goal: Term, effort: Effort) -> Checked<bool> {
        let mut goals = self.terms.conjuncts(&[goal]);
        goals.retain(|goal| !premises.contains(goal));
        let (hard, easy): (Vec<Term>, Vec<Term>) = goals
            .into_iter()
            .partition(|goal| effort == Effort::Algebra || self.needs_algebra(*goal));
        let easy = self.terms.and(easy);
        for goal in [easy].into_iter().chain(hard) {
            let negated = self.terms.not(goal);
            if !self.contradict(&[premises, &[negated]].concat(), effort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether linear arithmetic is a poor way to prove `goal`: it has products, or is a congruence.
    pub fn needs_algebra(&self, goal: Term) -> bool {
        self.terms.is_nonlinear(goal)
            || matches!(self.terms.node(goal), Node::IsZero(sum) if self.terms.is_wrap(*sum))
    }

    /// Whether `formulas` cannot all hold.
    pub fn contradict(&mut self, formulas: &[Term], effort: Effort) -> Checked<bool> {
        let mut formulas = self.terms.conjuncts(formulas);
        if formulas.contains(&Term::FALSE) {
            return Ok(true);
        }
        formulas.sort_unstable();
        let key = (formulas.clone(), effort);
        if let Some(answer) = self.answers.get(&key) {
            return Ok(*answer);
        }
        self.solver.budget.check()?;
        let is_nonlinear = formulas.iter().any(|it| self.terms.is_nonlinear(*it));
        let answer = match effort {
            Effort::Algebra => self.rewrite(&formulas).contains(&Term::FALSE),
            _ if self.has_witness(&formulas) => false,
            // The axioms know enough of powers of two, and a circuit knows little of products.
            Effort::Quick if is_nonlinear && self.terms.only_test_powers(&formulas) => {
                self.refute(formulas, 0)?
            }
            Effort::Quick => match self.solve_bits(&formulas)? {
                Answer::Contradiction => true,
                Answer::Model(_) => false,
                Answer::Open => self.refute(formulas, 0)?,
            },
            _ if self.contradict(&formulas, Effort::Quick)? => true,
            _ if !is_nonlinear || self.has_witness(&formulas) => false,
            _ => match self.refine(&formulas)? {
                Sat::Unknown if effort == Effort::Thorough => {
                    self.refute(formulas.clone(), 3)? || self.refute_exactly(&formulas)?
                }
                answer => answer == Sat::No,
            },
        };
        self.answers.insert(key, answer);
        Ok(answer)
    }

    /// Whether `formulas` hold in one of the latest models. One state often breaks many guesses.
    fn has_witness(&self, formulas: &[Term]) -> bool {
        self.witnesses.iter().any(|it| self.satisfies(it, formulas))
    }

    fn satisfies(&self, values: &FxHashMap<Term, i128>, formulas: &[Term]) -> bool {
        let value_of = |symbol| values.get(&symbol).copied();
        formulas.iter().rev().all(|it| self.terms.evaluate(*it, &value_of) == Some(1))
    }

    /// Whether the solver's values of `symbols` satisfy `formulas` with their true products. If
    /// so they are kept.
    pub(super) fn is_witness(&mut self, symbols: &[Term], formulas: &[Term]) -> Checked<bool> {
        let values = self.solver.values(&self.terms, symbols)?;
        let known = |(symbol, value): (&Term, Option<BigInt>)| Some((*symbol, value?.to_i128()?));
        let values = symbols.iter().zip(values).filter_map(known).collect();
        let is_witness = self.satisfies(&values, formulas);
        if is_witness {
            self.witnesses.truncate(MAX_WITNESSES - 1);
            self.witnesses.push_front(values);
        }
        Ok(is_witness)
    }

    pub(super) fn integer_symbols(&self, formulas: &[Term]) -> Vec<Term> {
        let mut symbols = self.terms.symbols(formulas);
        symbols.retain(|it| !self.terms.is_array(*it));
        symbols
    }

    /// The values of `wanted` in a model of `formulas`, if one is found.
    pub fn example(
        &mut self,
        formulas: &[Term],
        wanted: &[Term],
    ) -> Checked<Option<Vec<Option<BigInt>>>> {
        let is_nonlinear = formulas.iter().any(|it| self.terms.is_nonlinear(*it));
        if is_nonlinear && self.contradict(formulas, Effort::Refined)? {
            return Ok(None);
        }
        let conjuncts = self.terms.conjuncts(formulas);
        let mut model = self.witnesses.iter().find(|it| self.satisfies(it, &conjuncts)).cloned();
        // The axioms of bit operations allow values that the operations do not give.
        if model.is_none() && self.terms.are_bitwise(formulas) {
            let Answer::Model(found) = self.solve_bits(formulas)? else { return Ok(None) };
            model = Some(found);
        }
        if let Some(model) = model {
            // What the formulas do not mention is free.
            let value_of = |symbol| {
                model.get(&symbol).copied().or_else(|| self.terms.bounds(symbol).nearest_zero())
            };
            let value = |it: &Term| self.terms.evaluate(*it, &value_of);
            return Ok(Some(wanted.iter().map(|it| value(it).map(BigInt::from)).collect()));
        }
        self.solver.begin(&mut self.terms, Encoding::Exact, formulas);
        self.solver.mention(wanted);
        let is_found = self.solver.check(&mut self.terms, NONLINEAR_WORK)? == Sat::Yes;
        is_found.then(|| self.solver.values(&self.terms, wanted)).transpose()
    }

    /// The same, with small values if there are such. They are easier to follow.
    pub fn small_example(
        &mut self,
        formulas: &[Term],
        wanted: &[Term],
    ) -> Checked<Option<Vec<Option<BigInt>>>> {
        let small = Vec::from_iter(wanted.iter().map(|it| self.terms.is_in_range(*it, -100, 100)));
        match self.example(&[formulas, &small].concat(), wanted)? {
            None => self.example(formulas, wanted),
            found => Ok(found),
        }
    }

    /// What can be told of `formulas` bit by bit, if they have bit operations.
    fn solve_bits(&mut self, formulas: &[Term]) -> Checked<Answer> {
        if !self.terms.are_bitwise(formulas) {
            return Ok(Answer::Open);
        }
        bits::solve(&mut self.terms, &mut self.solver, formulas)
    }
}
