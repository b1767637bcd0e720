//! What the strategies have learnt about one program, and their common interface.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Model;
use super::houdini::{Guesses, Options, houdini};
use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::system::{Facts, System};
use crate::guess::plan::{self, Scope};
use crate::guess::{Column, Data};
use crate::ir::{BlockId, ProbeId};
use crate::logic::entail::{Effort, Logic};
use crate::logic::solver::{Pool, Solver};
use crate::logic::{Node, Term};
use crate::run::ProbedProgram;
use crate::run::fuzz::Fuzzer;
use crate::{Counterexample, Unknown};

/// The interpreter steps of a first look.
pub const FIRST_STEPS: u64 = 40_000;
/// The solver's work that a step of a proof may take, however short the timeout.
pub const MIN_WORK: u64 = 300_000;

/// One way to prove or refute a program.
pub trait Strategy: std::fmt::Debug {
    /// The most work that it may have the solver do.
    fn work(&self, budget: &Budget) -> u64 {
        budget.solver_work() / 3
    }

    /// Decides the program, or adds to what is known of it.
    fn run(&self, search: &mut Search) -> Checked<Option<Decision>>;
}

pub type Encode = fn(&ProbedProgram, &mut Logic) -> Checked<System>;

pub enum Decision {
    Proved(&'static str),
    Refuted(Counterexample),
}

impl Decision {
    pub fn refutation(self) -> Option<Counterexample> {
        if let Self::Refuted(run) = self { Some(run) } else { None }
    }
}

pub struct Search {
    pub query: ProbedProgram,
    pub model: Model,
    pub fuzzer: Fuzzer,
    /// Invariants that are proved.
    pub facts: Facts,
    /// The most effort that any of them has taken.
    effort: Effort,
    /// The effort with which `facts` close the proof, if they do.
    pub closed: Option<Effort>,
    /// Once exploration is complete, the watched probes that may be violated.
    pub explored: Option<FxHashSet<ProbeId>>,
    /// The widest scope that has been guessed in.
    pub inducted: Option<Scope>,
    pub is_induction_too_dear: bool,
    /// The widths at which more exploration is useless.
    pub blocked: Vec<u128>,
    pub obstacle: Option<Unknown>,
    /// Whether a strategy has run out of work, and so might decide with more.
    pub may_grow: bool,
}

impl Search {
    pub fn new(query: ProbedProgram, pool: Arc<Pool>, budget: Budget) -> Checked<Self> {
        Self::on(System::new, query, pool, budget)
    }

    /// A search on the system that `encode` makes of `query`.
    pub fn on(
        encode: Encode,
        query: ProbedProgram,
        pool: Arc<Pool>,
        budget: Budget,
    ) -> Checked<Self> {
        let work = budget.solver_work();
        let mut logic = Logic::new(Solver::new(pool, budget));
        logic.solver.allow_in_all(work);
        logic.solver.allow(MIN_WORK);
        let system = encode(&query, &mut logic)?;
        Ok(Self {
            fuzzer: observer(&query, &system),
            query,
            model: Model { logic, system },
            facts: Facts::new(),
            effort: Effort::Quick,
            closed: None,
            explored: None,
            inducted: None,
            is_induction_too_dear: false,
            blocked: Vec::new(),
            obstacle: None,
            may_grow: false,
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.model.logic.solver.budget
    }

    pub fn attempt(&mut self, strategy: &dyn Strategy) -> Checked<Option<Decision>> {
        let (start, before) = (std::time::Instant::now(), self.model.logic.solver.work);
        self.model.logic.solver.allow(strategy.work(self.budget()));
        let result = strategy.run(self);
        let work = self.model.logic.solver.work - before;
        tracing::debug!("{strategy:?}: {:?}, {work} units", start.elapsed());
        self.may_grow |= matches!(result, Err(Unknown::Inconclusive));
        default_if_out_of_work(result)
    }

    /// Whether the program has one run, which exploration can follow. Nothing is surer than that.
    pub fn is_one_run(&self) -> bool {
        self.query.program.inputs.is_empty() && self.blocked.is_empty()
    }

    /// Whether the solver has work left, and no run has failed in the semantics that proofs use.
    pub fn may_prove(&self) -> bool {
        self.model.logic.solver.work_left() > 0 && self.fuzzer.doubtful_failure.is_none()
    }

    /// Tries `strategies` in turn, until the facts close the proof.
    pub fn seek_induction(&mut self, strategies: &[&dyn Strategy]) -> Checked<()> {
        for strategy in strategies {
            if self.closed.is_none() {
                self.attempt(*strategy)?;
            }
        }
        Ok(())
    }

    /// Adds the inductive part of `guesses` to the facts. Returns whether they now close the proof.
    pub fn strengthen(&mut self, guesses: Guesses, effort: Effort) -> Checked<bool> {
        self.strengthen_with(guesses, Options { effort, joins: true, singly: false })
    }

    pub fn strengthen_with(&mut self, guesses: Guesses, options: Options) -> Checked<bool> {
        let (effort, mut known) = (options.effort, self.facts.clone());
        if effort == Effort::Refined {
            // Each product brings its axioms and lemmas, and a long bound on products seldom helps.
            let terms = &self.model.logic.terms;
            let is_long = |fact: &Term| matches!(terms.node(*fact), Node::AtMost(sum) if terms.is_nonlinear(*sum) && terms.polynomial(*sum).len() > 3);
            known.values_mut().for_each(|facts| facts.retain(|it| !is_long(it)));
        }
        for (cut, found) in houdini(&mut self.model, &known, guesses, options)? {
            let known = self.facts.entry(cut).or_default();
            known
                .extend(found.into_iter().filter(|fact| !known.contains(fact)).collect::<Vec<_>>());
        }
        self.model.logic.solver.allow(self.model.logic.solver.work_left().max(MIN_WORK));
        // The assertions are few, and worth more than any guess.
        let effort = if effort > Effort::Quick { Effort::Thorough } else { Effort::Quick };
        self.effort = self.effort.max(effort);
        if self.model.is_safe(&self.facts, effort)? {
            self.closed = self.model.closes(&self.facts, self.effort)?.then_some(self.effort);
            tracing::debug!("recheck: {:?}", self.closed);
        }
        Ok(self.closed.is_some())
    }
}

/// A fuzzer that samples every cutpoint.
pub fn observer(query: &ProbedProgram, system: &System) -> Fuzzer {
    let mut fuzzer = Fuzzer::new(query);
    for &cut in system.cuts.keys() {
        let sampled_values = plan::sampled_slots(system, cut)
            .into_iter()
            .filter_map(|slot| system.encoder.slots[slot].sampled_value.clone());
        fuzzer.observe(cut, sampled_values.collect());
    }
    fuzzer
}

pub fn samples(fuzzer: &Fuzzer, system: &System, cut: BlockId) -> Data {
    let slots =
        plan::sampled_slots(system, cut).into_iter().map(|slot| &system.encoder.slots[slot]);
    plan::data(
        &fuzzer.tables[&cut],
        &slots.map(|slot| Column { term: slot.symbol, ty: slot.ty }).collect::<Vec<_>>(),
    )
}
