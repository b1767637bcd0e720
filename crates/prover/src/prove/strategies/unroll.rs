//! Symbolic unrolling, one cutpoint a round. It finds rare inputs, and proves bounded loops.

use std::collections::BTreeMap;

use crate::Counterexample;
use crate::budget::{Budget, Checked};
use crate::encode::system::ENTRY;
use crate::encode::{Path, Read, Target};
use crate::ir::BlockId;
use crate::logic::Term;
use crate::logic::entail::{Effort, LINEAR_WORK};
use crate::logic::smtlib::Encoding;
use crate::logic::solver::Sat;
use crate::prove::Model;
use crate::prove::search::{Decision, Search, Strategy};
use crate::run::ProbedProgram;
use crate::run::replay::replay;

const MAX_ROUNDS: usize = 1100;
const MAX_TERMS: usize = 300_000;
/// Terms are never freed, and each pass unrolls anew.
const MAX_TERMS_IN_ALL: usize = 800_000;
const REPLAY_STEPS: u64 = 1_000_000;

#[derive(Debug)]
pub struct Unroll {
    pub work: u64,
}

struct Unroller<'u> {
    model: &'u mut Model,
    query: &'u ProbedProgram,
    /// Whether every failure so far was ruled out.
    is_safe: bool,
}

impl Strategy for Unroll {
    fn work(&self, _: &Budget) -> u64 {
        self.work
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        let is_one_run = search.is_one_run();
        let Search { model, query, may_grow, .. } = search;
        if model.logic.solver.work_left() == 0 || is_one_run {
            return Ok(None);
        }
        model.system.encoder.trace = Some(Default::default());
        let result = Unroller { model, query, is_safe: true }.run();
        model.system.encoder.trace = None;
        *may_grow |= model.logic.solver.work_left() == 0;
        result
    }
}

impl Unroller<'_> {
    fn work_left(&self) -> u64 {
        self.model.logic.solver.work_left()
    }

    /// The program is proved if no run is longer than the unrolling, and none of it fails.
    fn run(&mut self) -> Checked<Option<Decision>> {
        let terms = &self.model.logic.terms;
        let most_terms = terms.len() + MAX_TERMS.min(self.work_left() as usize / 12);
        let most_terms = most_terms.min(MAX_TERMS_IN_ALL);
        let is_nonlinear = self.model.system.is_nonlinear;
        // Separate paths keep polynomials in normal form; merged ones suit linear arithmetic.
        let width = if is_nonlinear { 32 } else { 1 };
        let mut frontier =
            BTreeMap::from([(ENTRY, vec![self.model.system.encoder.arbitrary_path()])]);
        let (mut failures, mut next_check) = (Vec::new(), 1);
        for round in 1..=MAX_ROUNDS {
            frontier = self.advance(frontier, width, &mut failures)?;
            let is_last = self.model.logic.terms.len() > most_terms || round == MAX_ROUNDS;
            if round < next_check && !frontier.is_empty() && !is_last {
                continue;
            }
            next_check = round + 1 + round / 2;
            if let Some(counterexample) =
                self.examine(std::mem::take(&mut failures), is_nonlinear)?
            {
                return Ok(Some(Decision::Refuted(counterexample)));
            }
            self.prune(&mut frontier)?;
            if frontier.is_empty() && self.is_safe {
                return Ok(Some(Decision::Proved("unrolling")));
            }
            if frontier.is_empty() || is_last || self.work_left() == 0 {
                break;
            }
        }
        Ok(None)
    }

    fn advance(
        &mut self,
        frontier: BTreeMap<BlockId, Vec<Path>>,
        width: usize,
        failures: &mut Vec<Vec<Term>>,
    ) -> Checked<BTreeMap<BlockId, Vec<Path>>> {
        let Model { logic, system } = &mut *self.model;
        let mut next = BTreeMap::<BlockId, Vec<Path>>::new();
        for (cut, paths) in frontier {
            let context = (self.query, &mut logic.terms, &logic.solver.budget);
            for (target, mut path) in system.encoder.segment(context, (cut, 0), paths, width)? {
                match target {
                    Target::Cut(cut) => {
                        // A long guard is folded, so that each round costs the same.
                        if path.guard.len() > 32 {
                            path.guard = vec![logic.terms.and(path.guard)];
                        }
                        next.entry(cut).or_default().push(path);
                    }
                    Target::Failure | Target::Unmodelled(..) => failures.push(path.guard),
                    Target::Violation(_) | Target::Return => {}
                }
            }
        }
        Ok(next)
    }

    fn prune(&mut self, frontier: &mut BTreeMap<BlockId, Vec<Path>>) -> Checked<()> {
        for paths in frontier.values_mut() {
            for path in std::mem::take(paths) {
                let logic = &mut self.model.logic;
                logic.solver.begin(&mut logic.terms, Encoding::Linear, &path.guard);
                if logic.solver.check(&mut logic.terms, LINEAR_WORK)? != Sat::No {
                    paths.push(path);
                }
            }
        }
        frontier.retain(|_, paths| !paths.is_empty());
        Ok(())
    }

    fn examine(
        &mut self,
        mut failures: Vec<Vec<Term>>,
        is_nonlinear: bool,
    ) -> Checked<Option<Counterexample>> {
        if !is_nonlinear && failures.len() > 1 {
            let terms = &mut self.model.logic.terms;
            let guards: Vec<Term> = failures.into_iter().map(|guard| terms.and(guard)).collect();
            failures = vec![vec![terms.or(guards)]];
        }
        for guard in failures {
            let is_subtle = is_nonlinear || self.model.logic.terms.are_bitwise(&guard);
            if !(is_subtle && self.model.logic.contradict(&guard, Effort::Quick)?)
                && let Some(counterexample) = self.search(&guard, is_nonlinear)?
            {
                return Ok(Some(counterexample));
            }
        }
        Ok(None)
    }

    /// Looks for a run under `guard`, and then for one without undefined behaviour.
    fn search(&mut self, guard: &[Term], is_nonlinear: bool) -> Checked<Option<Counterexample>> {
        let work = if is_nonlinear { self.work_left() / 4 } else { self.work_left() };
        let Model { logic, system } = &mut *self.model;
        let Some((reads, defined)) = &system.encoder.trace else { return Ok(None) };
        let wanted = Read::wanted(reads);
        for (attempt, extra) in [&[], &defined[..]].into_iter().enumerate() {
            logic.solver.begin(&mut logic.terms, Encoding::Exact, &[guard, extra].concat());
            logic.solver.mention(&wanted);
            let answer = logic.solver.check_afresh(&mut logic.terms, work)?;
            self.is_safe &= attempt == 0 && answer == Sat::No;
            if answer != Sat::Yes {
                break;
            }
            let tape = Read::tape(reads, &logic.solver.values(&logic.terms, &wanted)?);
            if let Some(counterexample) = replay(self.query, &tape, REPLAY_STEPS) {
                return Ok(Some(counterexample));
            }
        }
        Ok(None)
    }
}
