//! Satisfiability, within a budget of work. A linear question is first tried in this process, and
//! Z3 hears only of those that stay open.

use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::linear::{self, Found, Model, Problem};
use super::smtlib::Encoding;
use super::z3::Z3;
pub use super::z3::{Pool, Sat};
use super::{Term, Terms};
use crate::Unknown;
use crate::budget::{Budget, Checked};

/// A question costs something even if nothing is counted. Work is in Z3's resource units.
const QUESTION_WORK: u64 = 500;
const OWN_QUESTION_WORK: u64 = 60;
/// Z3's SAT solver counts about this many units in the time that its arithmetic counts one.
const SAT_UNITS: u64 = 4;
/// The same for the bytes of a circuit, the reading of which Z3 does not count.
const SCRIPT_BYTES: u64 = 10;
/// The same for the steps of the linear search, and how many of them a question may take.
const OWN_UNITS: u64 = 100;
const OWN_STEPS: u64 = 400_000;

/// Some formulas with their axioms, and the terms whose axioms are asserted here or further out.
struct Scope {
    formulas: Vec<Term>,
    seen: FxHashSet<Term>,
}

pub struct Solver {
    z3: Z3,
    pub budget: Budget,
    scopes: Vec<Scope>,
    encoding: Encoding,
    /// The terms that `values` will be asked for.
    wanted: Vec<Term>,
    problem: Problem,
    /// The model of the last check, unless Z3 has it.
    point: Option<Vec<i128>>,
    /// The work done so far.
    pub work: u64,
    /// The count at which checks are refused as inconclusive.
    limit: u64,
    /// What no allowance may raise the limit beyond.
    ceiling: u64,
    /// How many times its usual work a question may take.
    patience: u64,
}

impl Solver {
    pub fn new(pool: Arc<Pool>, budget: Budget) -> Self {
        Self {
            z3: Z3::new(pool),
            budget,
            scopes: Vec::new(),
            encoding: Encoding::Linear,
            wanted: Vec::new(),
            problem: Problem::default(),
            point: None,
            work: 0,
            limit: u64::MAX,
            ceiling: u64::MAX,
            patience: 1,
        }
    }

    /// Starts again with `factor` times the work.
    pub fn grow(&mut self, factor: u32) {
        self.budget = self.budget.times(factor);
        self.patience = self.patience.saturating_mul(factor.into());
        self.allow_in_all(self.budget.solver_work());
    }

    /// Allows this much more work in all, whatever single steps are allowed.
    pub fn allow_in_all(&mut self, work: u64) {
        self.ceiling = self.work.saturating_add(work);
        self.allow(work);
    }

    /// Allows this much work for the next step.
    pub fn allow(&mut self, work: u64) {
        self.limit = self.work.saturating_add(work).min(self.ceiling);
    }

    /// Counts work that is done outside the solver.
    pub fn charge(&mut self, work: u64) -> Checked<()> {
        self.work += work;
        self.may_ask()
    }

    pub fn work_left(&self) -> u64 {
        self.limit.saturating_sub(self.work)
    }

    /// Drops all assertions, and starts a problem with these.
    pub fn begin(&mut self, terms: &mut Terms, encoding: Encoding, formulas: &[Term]) {
        self.scopes.clear();
        self.z3.pop_to(0);
        (self.encoding, self.problem, self.wanted) = (encoding, Problem::default(), Vec::new());
        self.push(terms, formulas);
    }

    /// Opens a scope in which `formulas` are asserted.
    pub fn push(&mut self, terms: &mut Terms, formulas: &[Term]) {
        let mut seen = self.scopes.last().map(|it| it.seen.clone()).unwrap_or_default();
        let axioms = terms.axioms_beyond(formulas, self.encoding.is_linear(), &mut seen);
        self.scopes.push(Scope { formulas: [&axioms, formulas].concat(), seen });
    }

    pub fn pop(&mut self) {
        self.scopes.pop();
        self.z3.pop_to(self.scopes.len());
    }

    /// Makes terms known that `values` will be asked for. A definition would discard Z3's model.
    pub fn mention(&mut self, wanted: &[Term]) {
        self.wanted = wanted.to_vec();
    }

    /// Checks the assertions, with at most `work`.
    pub fn check(&mut self, terms: &mut Terms, work: u64) -> Checked<Sat> {
        self.decide(terms, "(check-sat)", work)
    }

    /// The same, by a fresh solver that first simplifies the whole problem.
    pub fn check_afresh(&mut self, terms: &mut Terms, work: u64) -> Checked<Sat> {
        self.decide(terms, "(check-sat-using (then simplify propagate-values solve-eqs smt))", work)
    }

    fn decide(&mut self, terms: &mut Terms, command: &str, work: u64) -> Checked<Sat> {
        self.may_ask()?;
        match self.search(terms) {
            Sat::Unknown => {}
            answer => return Ok(answer),
        }
        for scope in &self.scopes[self.z3.depth..] {
            self.z3.push(terms, self.encoding, &scope.formulas);
        }
        self.z3.define(terms, self.encoding, &self.wanted);
        self.ask_z3(command, work, 1)
    }

    fn search(&mut self, terms: &Terms) -> Sat {
        self.point = None;
        let formulas = || self.scopes.iter().flat_map(|it| &it.formulas).copied();
        if !self.encoding.is_linear() && formulas().any(|it| terms.is_nonlinear(it)) {
            return Sat::Unknown;
        }
        let (found, steps) = linear::search(&mut self.problem, terms, formulas(), OWN_STEPS);
        self.work += OWN_QUESTION_WORK + steps / OWN_UNITS;
        match found {
            Found::Point(point) => {
                self.point = Some(point);
                Sat::Yes
            }
            Found::Contradiction => Sat::No,
            Found::Nothing => Sat::Unknown,
        }
    }

    fn may_ask(&self) -> Checked<()> {
        self.budget.check()?;
        if self.work_left() == 0 { Err(Unknown::Inconclusive) } else { Ok(()) }
    }

    /// `units` of Z3's count make one of work.
    fn ask_z3(&mut self, command: &str, work: u64, units: u64) -> Checked<Sat> {
        self.may_ask()?;
        let work = work.saturating_mul(self.patience).min(self.work_left());
        let (allowed, mut spent) = (work.saturating_mul(units), 0);
        let answer = self.z3.check(command, allowed, &mut spent, &self.budget);
        self.work += QUESTION_WORK + spent / units;
        answer
    }

    /// The values that `wanted` have in the model of the last check; 0 or 1 for a formula.
    pub fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Checked<Vec<Option<BigInt>>> {
        if let Some(point) = &self.point {
            let mut model = Model::new(&self.problem, point, terms);
            return Ok(wanted.iter().map(|it| model.value(*it).map(BigInt::from)).collect());
        }
        let names: Vec<String> = wanted.iter().map(|it| terms.name(*it, self.encoding)).collect();
        self.z3.values(&names, &self.budget)
    }

    /// Checks a propositional script of its own. With "yes" come the values of `wanted`.
    pub fn satisfy(
        &mut self,
        script: &str,
        wanted: &[String],
        work: u64,
    ) -> Checked<(Sat, Vec<bool>)> {
        self.z3.reset();
        self.z3.pending.push_str(script);
        let answer = self.ask_z3("(check-sat-using sat)", work, SAT_UNITS).and_then(|answer| {
            self.work += script.len() as u64 / SCRIPT_BYTES;
            let wanted = if answer == Sat::Yes { wanted } else { &[] };
            let values = self.z3.values(wanted, &self.budget)?;
            Ok((answer, values.into_iter().map(|it| it == Some(1.into())).collect()))
        });
        self.z3.reset();
        answer
    }

    /// Runs a script of its own that ends in a check, and returns the model if there is one.
    pub fn solve_script(&mut self, script: &str) -> Checked<Option<String>> {
        self.z3.reset();
        self.z3.pending.push_str(script);
        let model = self.ask_z3("(check-sat)", u64::MAX, 1).and_then(|answer| {
            self.z3.pending.push_str("(get-model)");
            (answer == Sat::Yes).then(|| self.z3.exchange(&self.budget)).transpose()
        });
        self.z3.reset();
        model
    }
}
