//! The strict judge: which clauses are inductive together, and whether they prove the program.
//!
//! Work is counted, in amounts that no setting changes, so a judgement is the same on any machine.

mod conditions;

use std::time::Duration;

pub(crate) use conditions::truths;
pub use conditions::{Conditions, Gap, State};

use crate::budget::{Checked, default_if_out_of_work, with_stack};
use crate::encode::Target;
use crate::encode::system::ENTRY;
use crate::hazards::Hazards;
use crate::logic::Term;
use crate::logic::entail::Effort;
use crate::prove::Model;
use crate::prove::hoare::Premises;
use crate::prove::search::FIRST_STEPS;
use crate::prove::strategies::Fuzz;
use crate::{Counterexample, Unknown, Workbench};

/// The solver's work for one clause in one round, and for a whole answer.
const CLAUSE_WORK: u64 = 600_000;
const ANSWER_WORK: u64 = 6_000_000;
const FEW_CLAUSES: usize = 4;
/// Only a machine that has all but stopped meets this limit.
pub(crate) const CLOCK: Duration = Duration::from_secs(120);

/// Why a clause does not stand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fall {
    /// This run violates it.
    Refuted(Counterexample),
    /// It need not hold when its loop is entered, as in this state.
    OnEntry(Vec<(String, String)>),
    /// In this state of the loop at this line, the clauses that stand hold and it does if it belongs
    /// there. When its own loop's body next begins, it does not.
    Broken(u32, Vec<(String, String)>),
    /// It was neither kept nor seen to break.
    Undecided(String),
}

/// Some clauses that have been judged. The methods name them by their index.
#[derive(Debug)]
pub struct Judge {
    bench: Workbench,
    falls: Vec<Option<Fall>>,
    proves: bool,
    failure: Option<Counterexample>,
}

impl Judge {
    fn unjudged(bench: Workbench) -> Self {
        let falls = bench.probes.iter().map(|it| it.clone().err().map(Fall::Undecided)).collect();
        Self { bench, falls, proves: false, failure: None }
    }

    pub(crate) fn new(bench: Workbench) -> Checked<Self> {
        let mut judge = Self::unjudged(bench);
        judge.drop_refuted()?;
        let premises = judge.drop_unkept()?;
        let model = &mut judge.bench.search.model;
        model.logic.solver.allow_in_all(2 * CLAUSE_WORK);
        judge.proves = judge.failure.is_none()
            && default_if_out_of_work(premises.exclude(model, Target::is_bad, Effort::Thorough))?;
        Ok(judge)
    }

    /// Whether the clauses on `bench` prove the program. It stops as soon as too few are left, and
    /// does not ask why one falls.
    pub(crate) fn would_prove(bench: Workbench) -> Checked<bool> {
        let mut judge = Self::unjudged(bench);
        judge.drop_refuted()?;
        let mut standing = judge.standing();
        while judge.failure.is_none() {
            let premises = judge.premises(&standing)?;
            let (bench, mut kept) = (&mut judge.bench, Vec::new());
            bench.search.model.logic.solver.allow_in_all(2 * CLAUSE_WORK);
            let is_safe =
                premises.exclude(&mut bench.search.model, Target::is_bad, Effort::Thorough);
            if !default_if_out_of_work(is_safe)? {
                break;
            }
            for &index in &standing {
                bench.search.model.logic.solver.allow_in_all(CLAUSE_WORK);
                let failed = bench.obligation_failed(index, &premises, Effort::Thorough);
                kept.extend(
                    default_if_out_of_work(failed.map(|it| it.is_none()))?.then_some(index),
                );
            }
            if kept == standing {
                return Ok(true);
            }
            standing = kept;
        }
        Ok(false)
    }

    /// Whether the clauses that stand imply every assertion.
    pub fn proves(&self) -> bool {
        self.proves
    }

    /// For each clause, why it is not in the largest subset that is inductive together.
    pub fn falls(&self) -> &[Option<Fall>] {
        &self.falls
    }

    /// Whether a short search finds a run that gets to an assertion.
    pub fn reaches_assertion(&mut self) -> Result<bool, Unknown> {
        with_stack(|| self.bench.reaches_assertion())
    }

    /// A run that fails an assertion, if one was met on the way.
    pub fn failure(&self) -> Option<&Counterexample> {
        self.failure.as_ref()
    }

    /// What an assertion depends on and the logic has no words for, so that no clause can help.
    pub fn obstacle(&self) -> Option<Unknown> {
        let Model { logic, system } = &self.bench.search.model;
        let unsupported =
            |construct: &str, line| Unknown::Unsupported { construct: construct.into(), line };
        system.transitions.iter().find_map(|it| match (&it.to, it.guard.last()) {
            (Target::Unmodelled(construct, line), _) => Some(unsupported(construct, *line)),
            (Target::Failure, Some(test)) => {
                let symbols = logic.terms.symbols(&[*test]);
                let (construct, line) =
                    symbols.iter().find_map(|it| system.encoder.abstractions.get(it))?;
                Some(unsupported(construct, *line))
            }
            _ => None,
        })
    }

    /// Some of the clauses that stand, which prove the program and have none to spare. Shorter ones
    /// are preferred. It is empty if the clauses do not prove it, or the work runs out.
    pub fn needed(&mut self) -> Result<Vec<usize>, Unknown> {
        let mut standing = self.standing();
        standing.sort_by_key(|index| self.bench.candidates[*index].predicate.len());
        if !self.proves {
            return Ok(Vec::new());
        }
        self.bench.search.model.logic.solver.allow_in_all(ANSWER_WORK);
        with_stack(|| {
            let (hoare, model, claims) = self.bench.rule()?;
            // Of many clauses, a search for the few that matter costs less than a try without each.
            let is_many = standing.len() > FEW_CLAUSES;
            let support = is_many.then(|| hoare.support(model, claims, &standing)).transpose();
            let support = default_if_out_of_work(support)?.flatten();
            let (is_sifted, mut chosen) = (support.is_some(), support.unwrap_or(standing));
            // An answer that is too hard to sift is not to pass for one without waste.
            if chosen.len() > 4 * FEW_CLAUSES && !is_sifted {
                return Ok(Vec::new());
            }
            if chosen.len() > 1 {
                default_if_out_of_work(self.bench.drop_spare(&mut chosen))?;
            }
            Ok(chosen)
        })
    }

    /// Whether a clause is constant, or follows from the types and its loop's guard.
    pub fn is_trivial(&mut self, clause: usize) -> Result<bool, Unknown> {
        self.bench.search.model.logic.solver.allow_in_all(CLAUSE_WORK);
        with_stack(|| {
            let is_idle = self.bench.claims.get(clause).is_none_or(Vec::is_empty);
            Ok(is_idle
                || default_if_out_of_work(self.bench.follows_from_guard(clause, Effort::Thorough))?)
        })
    }

    /// For each of the doomed states in `hazards`, the clauses that are false in it.
    pub fn excluders(&self, hazards: &Hazards) -> Vec<Vec<usize>> {
        let excluders = |(line, values): &(u32, Vec<(String, i128)>)| {
            let is_false = |index: &usize| self.truth(*index, *line, values) == Some(false);
            (0..self.falls.len()).filter(is_false).collect()
        };
        with_stack(|| hazards.doomed.iter().map(excluders).collect())
    }

    /// Whether a clause holds at `line` with these `values`, if it stands there and they tell.
    fn truth(&self, clause: usize, line: u32, values: &[(String, i128)]) -> Option<bool> {
        let Model { logic, system } = &self.bench.search.model;
        let is_there = self.bench.candidates[clause].line == line;
        let (cut, formula) = self.bench.claims[clause].first().filter(|_| is_there)?;
        let value_of = |symbol| {
            let (name, _) = system.cuts[cut].names.get(&symbol)?;
            values.iter().find(|it| it.0 == *name).map(|it| it.1)
        };
        logic.terms.evaluate(*formula, &value_of).map(|value| value != 0)
    }

    fn standing(&self) -> Vec<usize> {
        (0..self.falls.len()).filter(|index| self.falls[*index].is_none()).collect()
    }

    /// A clause that a run violates is in no inductive set, and the run says best why.
    fn drop_refuted(&mut self) -> Checked<()> {
        if self.standing().is_empty() {
            return Ok(());
        }
        let search = &mut self.bench.search;
        search.fuzzer.tables.clear();
        self.failure =
            search.attempt(&Fuzz { steps: FIRST_STEPS / 4 })?.and_then(|it| it.refutation());
        for (index, probe) in self.bench.probes.iter().enumerate() {
            if let Some(Some(run)) =
                probe.as_ref().ok().and_then(|id| search.fuzzer.violated.get(id))
            {
                let line = self.bench.candidates[index].line;
                self.falls[index] = Some(Fall::Refuted(Counterexample { line, ..run.clone() }));
            }
        }
        Ok(())
    }

    /// Houdini. Gives what holds once no more clauses fall.
    fn drop_unkept(&mut self) -> Checked<Premises> {
        loop {
            let standing = self.standing();
            let premises = self.premises(&standing)?;
            let mut fallen = Vec::new();
            for &index in &standing {
                fallen.extend(self.fall_of(index, &premises)?.map(|fall| (index, fall)));
            }
            // A clause that exhausts the solver must take no other with it, by being a premise.
            let is_sure = |fall: &Fall| !matches!(fall, Fall::Undecided(_));
            if fallen.iter().any(|(_, fall)| is_sure(fall)) {
                fallen.retain(|(_, fall)| is_sure(fall));
            } else if fallen.len() > 1 {
                let doubtful: Vec<usize> = fallen.iter().map(|it| it.0).collect();
                for (index, _) in std::mem::take(&mut fallen) {
                    let mut others = standing.clone();
                    others.retain(|it| *it == index || !doubtful.contains(it));
                    let premises = self.premises(&others)?;
                    let undecided =
                        || Fall::Undecided("the solver did not decide it within its budget".into());
                    fallen.extend(
                        self.fall_of(index, &premises)?
                            .map(|fall| (index, if is_sure(&fall) { undecided() } else { fall })),
                    );
                }
            }
            if fallen.is_empty() {
                return Ok(premises);
            }
            fallen.into_iter().for_each(|(index, fall)| self.falls[index] = Some(fall));
        }
    }

    fn premises(&mut self, chosen: &[usize]) -> Checked<Premises> {
        self.bench.search.model.logic.solver.allow_in_all(CLAUSE_WORK);
        let (hoare, model, claims) = self.bench.rule()?;
        hoare.premises(model, claims, chosen)
    }

    fn fall_of(&mut self, index: usize, premises: &Premises) -> Checked<Option<Fall>> {
        let solver = &mut self.bench.search.model.logic.solver;
        solver.allow_in_all(CLAUSE_WORK.min(ANSWER_WORK.saturating_sub(solver.work)));
        let fall =
            self.bench.obligation_failed(index, premises, Effort::Thorough).and_then(|failed| {
                failed
                    .map(|(transition, goal)| {
                        explain(&mut self.bench.search.model, premises, transition, goal)
                    })
                    .transpose()
            });
        match fall {
            Err(Unknown::Inconclusive) => Ok(Some(Fall::Undecided("it used up its budget".into()))),
            other => other,
        }
    }
}

/// A state in which `transition` is taken although `goal` is false.
fn explain(model: &mut Model, premises: &Premises, index: usize, goal: Term) -> Checked<Fall> {
    let mut formulas = premises.at(model, index);
    let Model { logic, system } = model;
    let (terms, transition) = (&mut logic.terms, &mut system.transitions[index]);
    let abstraction =
        terms.symbols(&[goal]).iter().find_map(|it| system.encoder.abstractions.get(it));
    let (Target::Cut(to), None) = (transition.to.clone(), abstraction) else {
        let construct = abstraction.map_or("recursion", |it| it.0);
        return Ok(Fall::Undecided(format!("it depends on {construct}")));
    };
    let line = system.cuts[&transition.from].line.filter(|_| transition.from != ENTRY);
    let shown = &system.cuts[if line.is_some() { &transition.from } else { &to }];
    let mut named: Vec<(String, Term)> =
        shown.names.iter().map(|(it, (name, _))| (name.clone(), *it)).collect();
    named.sort();
    if line.is_none() {
        named.iter_mut().for_each(|(_, value)| *value = transition.after(terms, *value));
    }
    // The others could have any value.
    formulas.push(terms.not(goal));
    let mentioned = terms.symbols(&[&transition.guard[..], &[goal]].concat());
    named.retain(|(_, value)| terms.symbols(&[*value]).iter().all(|it| mentioned.contains(it)));
    let wanted: Vec<Term> = named.iter().map(|it| it.1).collect();

    let Some(values) = logic.small_example(&formulas, &wanted)? else {
        return Ok(Fall::Undecided("the solver did not decide it within its budget".into()));
    };
    let values = named.into_iter().zip(values);
    let state = values.filter_map(|((name, _), value)| Some((name, value?.to_string()))).collect();
    Ok(match line {
        Some(line) => Fall::Broken(line, state),
        None => Fall::OnEntry(state),
    })
}
