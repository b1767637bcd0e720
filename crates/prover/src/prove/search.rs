//! Tries the strategies on one query, cheapest first, and keeps what they learn.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Model;
use super::houdini::{Guesses, Options, houdini};
use super::relax::relaxed;
use super::spacer::spacer;
use super::unroll::{Unrolling, unroll};
use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::system::{ENTRY, Facts, System};
use crate::guess::plan::{self, Planner, Scope};
use crate::guess::{Column, Data};
use crate::ir::{BlockId, ProbeId};
use crate::logic::entail::{Effort, Logic};
use crate::logic::solver::{Pool, Solver};
use crate::run::ProbedProgram;
use crate::run::explore::{Exploration, explore};
use crate::run::fuzz::Fuzzer;
use crate::{Counterexample, Unknown};

/// The interpreter steps of a first look.
pub const FIRST_STEPS: u64 = 40_000;
/// The solver's work that a step of a proof may take, however short the timeout.
pub const MIN_WORK: u64 = 300_000;
/// Ranges up to this wide are tried value by value.
pub const ENUMERATED: u128 = 1100;

#[derive(Clone, Copy, Debug)]
pub enum Strategy {
    Fuzz { steps: u64 },
    Explore { enumerates: u128, steps: u64 },
    Induct(Scope),
    Spacer { work: u64 },
    Unroll { work: u64 },
}

pub enum Decision {
    Proved(&'static str),
    Refuted(Counterexample),
}

pub struct Search {
    pub query: ProbedProgram,
    pub model: Model,
    pub fuzzer: Fuzzer,
    /// Invariants that are proved.
    pub facts: Facts,
    /// The effort with which `facts` close the proof, if they do.
    pub closed: Option<Effort>,
    /// Once exploration is complete, the watched probes that may be violated.
    pub explored: Option<FxHashSet<ProbeId>>,
    /// The widest scope that has been guessed in.
    pub inducted: Option<Scope>,
    is_induction_too_dear: bool,
    /// The widths at which more exploration is useless.
    blocked: Vec<u128>,
    obstacle: Option<Unknown>,
}

impl Search {
    pub fn new(query: ProbedProgram, pool: Arc<Pool>, budget: Budget) -> Checked<Self> {
        let work = budget.solver_work();
        let mut logic = Logic::new(Solver::new(pool, budget));
        logic.solver.allow_in_all(work);
        logic.solver.allow(MIN_WORK);
        let system = System::new(&query, &mut logic)?;
        Ok(Self {
            fuzzer: observer(&query, &system),
            query,
            model: Model { logic, system },
            facts: Facts::new(),
            closed: None,
            explored: None,
            inducted: None,
            is_induction_too_dear: false,
            blocked: Vec::new(),
            obstacle: None,
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.model.logic.solver.budget
    }

    /// Interpreter steps run at about 25 million a second.
    fn schedule(&self) -> Vec<Strategy> {
        let work = |per_second| self.budget().work(per_second);
        vec![
            Strategy::Fuzz { steps: FIRST_STEPS },
            Strategy::Explore { enumerates: ENUMERATED, steps: 3 * FIRST_STEPS },
            Strategy::Induct(Scope::Equalities),
            Strategy::Induct(Scope::Core),
            Strategy::Fuzz { steps: 10 * FIRST_STEPS },
            Strategy::Explore { enumerates: 0, steps: 5 * FIRST_STEPS },
            Strategy::Induct(Scope::Pairs),
            Strategy::Explore { enumerates: ENUMERATED, steps: work(400_000) },
            Strategy::Unroll { work: work(8_000) },
            Strategy::Induct(Scope::All),
            Strategy::Spacer { work: work(100_000) },
            Strategy::Fuzz { steps: work(400_000) },
            Strategy::Explore { enumerates: 0, steps: work(400_000) },
            Strategy::Explore { enumerates: 12, steps: work(500_000) },
            Strategy::Explore { enumerates: 100 * ENUMERATED, steps: work(1_800_000) },
            Strategy::Unroll { work: work(150_000) },
        ]
    }

    pub fn decide(&mut self) -> Checked<Decision> {
        for strategy in self.schedule() {
            if let Some(decision) = self.attempt(strategy)? {
                return Ok(decision);
            }
        }
        let doubtful = self.fuzzer.doubtful_failure.map(|line| Unknown::Unsupported {
            construct: "an assertion that was only seen to fail after an overflow or on an indeterminate value".into(),
            line,
        });
        let reason = doubtful
            .or(self.obstacle.take())
            .or_else(|| self.model.system.abstraction(&self.model.logic.terms));
        Err(reason.unwrap_or(Unknown::Inconclusive))
    }

    pub fn attempt(&mut self, strategy: Strategy) -> Checked<Option<Decision>> {
        let (start, work) = (std::time::Instant::now(), self.model.logic.solver.work);
        let allowed = match strategy {
            Strategy::Spacer { work } | Strategy::Unroll { work } => work,
            _ => self.budget().solver_work() * 3 / 4,
        };
        self.model.logic.solver.allow(allowed);
        let result = self.apply(strategy);
        tracing::debug!(
            "{strategy:?}: {:?}, {} units",
            start.elapsed(),
            self.model.logic.solver.work - work
        );
        // A wider scope has these guesses and more, so it would run out too.
        if let (Strategy::Induct(_), Err(Unknown::Inconclusive)) = (strategy, &result) {
            self.is_induction_too_dear |= self.model.logic.solver.work_left() == 0;
        }
        default_if_out_of_work(result)
    }

    fn apply(&mut self, strategy: Strategy) -> Checked<Option<Decision>> {
        let budget = self.budget().clone();
        // A run has failed in the semantics that proofs use, so only a refutation can succeed.
        let is_hopeless = self.fuzzer.doubtful_failure.is_some();
        let is_spent = self.model.logic.solver.work_left() == 0;
        Ok(match strategy {
            Strategy::Induct(_) | Strategy::Spacer { .. } | Strategy::Unroll { .. } if is_spent => {
                None
            }
            Strategy::Induct(_) | Strategy::Spacer { .. } if is_hopeless => None,
            Strategy::Induct(scope)
                if Some(scope) <= self.inducted || self.is_induction_too_dear =>
            {
                None
            }
            Strategy::Induct(Scope::Equalities) if !self.model.system.is_algebraic => None,
            Strategy::Explore { enumerates, .. } if self.blocked.contains(&enumerates) => None,
            Strategy::Fuzz { steps } => {
                self.fuzzer.fuzz(&self.query, steps, &budget)?.map(Decision::Refuted)
            }
            Strategy::Explore { enumerates, steps } => {
                match explore(&self.query, enumerates, steps, &budget)? {
                    Exploration::Complete(violated) => {
                        self.explored = Some(violated);
                        Some(Decision::Proved("exploration"))
                    }
                    Exploration::Refuted(counterexample) => Some(Decision::Refuted(counterexample)),
                    Exploration::Exhausted => None,
                    Exploration::Blocked(obstacle) => {
                        self.blocked.push(enumerates);
                        self.obstacle = self.obstacle.take().or(obstacle.filter(|_| {
                            self.model.system.abstraction(&self.model.logic.terms).is_some()
                        }));
                        None
                    }
                }
            }
            Strategy::Induct(scope) => {
                self.inducted = Some(scope);
                let guesses = self.guesses(scope)?;
                self.strengthen(guesses, scope.effort())?.then_some(Decision::Proved("induction"))
            }
            Strategy::Spacer { .. } => match spacer(&mut self.model, &self.facts)? {
                Some(guesses) => {
                    self.model.logic.solver.allow(MIN_WORK);
                    self.strengthen(guesses, Effort::Quick)?.then_some(Decision::Proved("spacer"))
                }
                None => None,
            },
            Strategy::Unroll { .. } => match unroll(&mut self.model, &self.query)? {
                Unrolling::Complete => Some(Decision::Proved("unrolling")),
                Unrolling::Refuted(counterexample) => Some(Decision::Refuted(counterexample)),
                Unrolling::Inconclusive => None,
            },
        })
    }

    /// Tries `strategies` in turn, until the facts close the proof.
    pub fn seek_induction(&mut self, strategies: &[Strategy]) -> Checked<()> {
        for strategy in strategies {
            if self.closed.is_none() {
                self.attempt(*strategy)?;
            }
        }
        Ok(())
    }

    /// The samples of a cutpoint.
    pub fn data(&self, cut: BlockId) -> Data {
        samples(&self.fuzzer, &self.model.system, cut)
    }

    fn guesses(&mut self, scope: Scope) -> Checked<Guesses> {
        let mut wider = None;
        let system = &self.model.system;
        if let Some(program) =
            relaxed(&self.query.program).filter(|_| system.is_algebraic || scope == Scope::All)
        {
            let query = ProbedProgram::new(
                Rc::new(program),
                vec![crate::ir::Role::Ignored; self.query.roles.len()],
            );
            let mut fuzzer = observer(&query, system);
            fuzzer.fuzz(&query, 2 * FIRST_STEPS, self.budget())?;
            wider = Some(fuzzer);
        }
        let (constants, mut guesses) = (self.query.program.constants(), BTreeMap::new());
        for cut in
            self.model.system.cuts.keys().copied().filter(|cut| *cut != ENTRY).collect::<Vec<_>>()
        {
            self.budget().check()?;
            let (data, wider) = (
                self.data(cut),
                wider.as_ref().map(|fuzzer| samples(fuzzer, &self.model.system, cut)),
            );
            let Model { logic, system } = &mut self.model;
            let mut planner =
                Planner { terms: &mut logic.terms, system, constants: &constants, scope };
            let mut found = planner.guesses(cut, &data, wider.as_ref());
            found.retain(|guess| {
                !self.facts.get(&cut).is_some_and(|known| known.contains(&guess[0]))
            });
            guesses.insert(cut, found);
        }
        Ok(guesses)
    }

    /// Adds the inductive part of `guesses` to the facts. Returns whether they now close the proof.
    pub fn strengthen(&mut self, guesses: Guesses, effort: Effort) -> Checked<bool> {
        for (cut, found) in
            houdini(&mut self.model, &self.facts, guesses, Options { effort, joins: true })?
        {
            let known = self.facts.entry(cut).or_default();
            known
                .extend(found.into_iter().filter(|fact| !known.contains(fact)).collect::<Vec<_>>());
        }
        self.model.logic.solver.allow(self.model.logic.solver.work_left().max(MIN_WORK));
        if self.model.is_safe(&self.facts, effort.max(Effort::Quick))? {
            let effort = self.inducted.map_or(effort, Scope::effort).max(effort).max(Effort::Quick);
            self.closed = self.model.closes(&self.facts, effort)?.then_some(effort);
            tracing::debug!("recheck: {:?}", self.closed);
        }
        Ok(self.closed.is_some())
    }
}

fn observer(query: &ProbedProgram, system: &System) -> Fuzzer {
    let mut fuzzer = Fuzzer::new(query);
    for &cut in system.cuts.keys() {
        let sampled_values = plan::sampled_slots(system, cut)
            .into_iter()
            .filter_map(|slot| system.encoder.slots[slot].sampled_value.clone());
        fuzzer.observe(cut, sampled_values.collect());
    }
    fuzzer
}

fn samples(fuzzer: &Fuzzer, system: &System, cut: BlockId) -> Data {
    let slots =
        plan::sampled_slots(system, cut).into_iter().map(|slot| &system.encoder.slots[slot]);
    plan::data(
        &fuzzer.tables[&cut],
        &slots.map(|slot| Column { term: slot.symbol, ty: slot.ty }).collect::<Vec<_>>(),
    )
}
