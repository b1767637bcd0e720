//! Many quick questions about candidate predicates, on one lowering of the program.

use std::sync::Arc;

use loopmint_syntax::{Located, Predicate};

use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::Target;
use crate::encode::system::{ENTRY, Facts};
use crate::guess::plan::Scope;
use crate::ir::{BlockId, ProbeId};
use crate::logic::Term;
use crate::logic::entail::Effort;
use crate::logic::solver::Pool;
use crate::prove::houdini::{Guesses, Options, houdini};
use crate::prove::implicit::implicit_facts;
use crate::prove::search::{FIRST_STEPS, Search, Strategy};
use crate::prove::strategies::{ENUMERATED, Explore, Fuzz, Induct, Spacer};
use crate::prove::support::{Claim, facts_of, prune, support};
use crate::prover::{prepare, with_stack};
use crate::{Counterexample, Status, Task};

/// A program with candidate predicates, which the methods name by their index.
///
/// Each question has the task's timeout and work to itself. One that is cut short is answered with no.
pub struct Workbench {
    search: Search,
    candidates: Vec<Located>,
    /// Each candidate's probe, or why it has none.
    probes: Vec<Result<ProbeId, String>>,
    /// Each candidate as formulas, if it stands at the start of a loop's body.
    claims: Vec<Claim>,
    /// What holds without any candidate, and need not be said by one.
    background: Option<Facts>,
    statuses: Option<Vec<Status>>,
}

impl std::fmt::Debug for Workbench {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Workbench").field("candidates", &self.candidates).finish_non_exhaustive()
    }
}

impl Workbench {
    pub(crate) fn new(pool: Arc<Pool>, task: &Task<'_>, candidates: &[Located]) -> Checked<Self> {
        let budget = Budget::new(task);
        let mut watched = Vec::new();
        let mut number = |candidate| {
            watched.push(candidate);
            watched.len()
        };
        let parse = |candidate: &Located| {
            Predicate::parse(&candidate.predicate).map_err(|error| error.to_string())
        };
        let mut probes: Vec<_> = candidates
            .iter()
            .map(|candidate| parse(candidate).map(|_| number(candidate)))
            .collect();
        let search = Search::new(prepare(task, &watched, false, &budget)?, pool, budget)?;
        for probe in &mut probes {
            if let Some(cause) =
                probe.as_ref().ok().and_then(|id| search.query.program.refused[*id].clone())
            {
                *probe = Err(cause);
            }
        }
        let claim = |probe: &Result<ProbeId, String>| {
            let found = search.model.system.cuts.iter().filter(|(block, _)| **block != ENTRY);
            let found =
                found.flat_map(|(block, cut)| cut.probes.iter().map(move |it| (*block, it)));
            found
                .filter(|(_, (id, _))| probe.as_ref() == Ok(id))
                .map(|(block, (_, formula))| (block, *formula))
                .collect()
        };
        let claims = probes.iter().map(claim).collect();
        Ok(Self {
            search,
            candidates: candidates.to_vec(),
            probes,
            claims,
            background: None,
            statuses: None,
        })
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let solver = &mut self.search.model.logic.solver;
        solver.budget.renew();
        solver.allow_in_all(solver.budget.solver_work());
        with_stack(|| question(self)).ok()
    }

    /// What is known of each candidate.
    pub fn statuses(&mut self) -> Vec<Status> {
        if self.statuses.is_none() {
            let mut statuses: Vec<Status> = self
                .probes
                .iter()
                .map(|probe| probe.clone().map_or_else(Status::Invalid, |_| Status::Open))
                .collect();
            self.ask(|this| this.settle(&mut statuses));
            self.statuses = Some(statuses);
        }
        self.statuses.clone().unwrap_or_default()
    }

    fn settle(&mut self, statuses: &mut [Status]) -> Checked<()> {
        let (steps, work) = (self.search.budget().work(300_000), self.search.budget().work(20_000));
        self.search.attempt(&Fuzz { steps: 2 * FIRST_STEPS })?;
        self.update(statuses, Effort::Quick)?;
        let guesses =
            self.guesses((0..statuses.len()).filter(|index| statuses[*index] == Status::Open));
        default_if_out_of_work(self.search.strengthen(guesses, Effort::Quick))?;
        for strategy in [
            &Explore { enumerates: ENUMERATED, steps: 3 * FIRST_STEPS } as &dyn Strategy,
            &Induct(Scope::Equalities),
            &Induct(Scope::Core),
            &Fuzz { steps: 10 * FIRST_STEPS },
            &Explore { enumerates: ENUMERATED, steps },
            &Induct(Scope::Pairs),
            &Spacer { work },
        ] {
            self.update(statuses, Effort::Quick)?;
            let violated = |index: usize| {
                self.probes[index]
                    .as_ref()
                    .is_ok_and(|id| self.search.fuzzer.violated.contains_key(id))
            };
            if self.search.explored.is_some()
                || (0..statuses.len())
                    .all(|index| statuses[index] != Status::Open || violated(index))
            {
                break;
            }
            self.search.attempt(strategy)?;
        }
        self.update(statuses, Effort::Thorough)
    }

    fn update(&mut self, statuses: &mut [Status], effort: Effort) -> Checked<()> {
        self.search.model.logic.solver.allow(u64::MAX);
        let facts = self.search.facts.clone();
        for (index, status) in
            statuses.iter_mut().enumerate().filter(|(_, status)| **status == Status::Open)
        {
            let Ok(id) = self.probes[index] else { continue };
            let is_explored =
                self.search.explored.as_ref().is_some_and(|violated| !violated.contains(&id));
            match self.search.fuzzer.violated.get(&id).cloned() {
                Some(Some(run)) => {
                    *status =
                        Status::Refuted(Counterexample { line: self.candidates[index].line, ..run })
                }
                Some(None) => {}
                None if is_explored
                    || (!facts.is_empty()
                        && default_if_out_of_work(self.follows(id, &facts, effort))?) =>
                {
                    *status = Status::Proved
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Whether `facts` rule out that the probe is violated, or that a run goes where nothing is known.
    fn follows(&mut self, id: ProbeId, facts: &Facts, effort: Effort) -> Checked<bool> {
        let model = &mut self.search.model;
        for index in 0..model.system.transitions.len() {
            let to = &model.system.transitions[index].to;
            if (*to == Target::Violation(id) || matches!(to, Target::Unmodelled(..)))
                && !model.excludes(index, facts, effort)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn guesses(&self, chosen: impl IntoIterator<Item = usize>) -> Guesses {
        let facts = facts_of(&Facts::new(), &self.claims, chosen);
        facts
            .into_iter()
            .map(|(cut, formulas)| (cut, formulas.into_iter().map(|it| vec![it]).collect()))
            .collect()
    }

    fn inductive(&mut self, known: &Facts, guesses: Guesses, effort: Effort) -> Checked<Facts> {
        houdini(&mut self.search.model, known, guesses, Options { effort, joins: false })
    }

    fn background(&mut self) -> Checked<Facts> {
        if let Some(known) = &self.background {
            return Ok(known.clone());
        }
        let guesses = implicit_facts(&mut self.search.model);
        let known = default_if_out_of_work(self.inductive(&Facts::new(), guesses, Effort::Quick))?;
        Ok(self.background.insert(known).clone())
    }

    fn are_valid(&self, indices: &[usize]) -> bool {
        indices.iter().all(|index| self.probes.get(*index).is_some_and(Result::is_ok))
    }

    /// Whether `chosen` alone close the Hoare rule: they are inductive and imply every assertion.
    /// A loop's guard, the range of each type and a caller's frame go without saying.
    pub fn closes(&mut self, chosen: &[usize]) -> bool {
        self.are_valid(chosen) && self.ask(|this| this.close(chosen)) == Some(true)
    }

    fn close(&mut self, chosen: &[usize]) -> Checked<bool> {
        let facts = facts_of(&self.background()?, &self.claims, chosen.iter().copied());
        for id in
            chosen.iter().filter_map(|index| self.probes[*index].clone().ok()).collect::<Vec<_>>()
        {
            if !self.follows(id, &facts, Effort::Quick)? {
                return Ok(false);
            }
        }
        self.search.model.closes(&facts, Effort::Thorough)
    }

    /// A subset of `pool` that closes the Hoare rule and has no member to spare. Members that
    /// stand later in `pool` are given up first.
    pub fn minimal(&mut self, pool: &[usize]) -> Option<Vec<usize>> {
        let pool: Vec<usize> = pool
            .iter()
            .copied()
            .filter(|index| self.are_valid(&[*index]) && !self.claims[*index].is_empty())
            .collect();
        self.ask(|this| this.minimize(pool)).flatten()
    }

    fn minimize(&mut self, mut pool: Vec<usize>) -> Checked<Option<Vec<usize>>> {
        let background = self.background()?;
        // A claim that falls in one copy of its loop is gone from the others too, so this repeats.
        loop {
            let kept =
                self.inductive(&background, self.guesses(pool.iter().copied()), Effort::Thorough)?;
            let count = pool.len();
            pool.retain(|index| {
                self.claims[*index]
                    .iter()
                    .all(|(cut, it)| kept.get(cut).is_some_and(|kept| kept.contains(it)))
            });
            if pool.len() == count || pool.iter().all(|index| self.claims[*index].len() == 1) {
                break;
            }
        }
        let claims: Vec<Claim> = pool.iter().map(|index| self.claims[*index].clone()).collect();
        let Some(mut chosen) =
            support(&mut self.search.model, &background, &claims, Effort::Thorough)?
        else {
            return Ok(None);
        };
        prune(&mut self.search.model, &background, &claims, &mut chosen)?;
        let chosen: Vec<usize> = chosen.into_iter().map(|position| pool[position]).collect();
        Ok(self.close(&chosen)?.then_some(chosen))
    }

    /// Whether `premises`, all at the line of `conclusion`, imply it given the types alone.
    pub fn implies(&mut self, premises: &[usize], conclusion: usize) -> bool {
        let at = |this: &Self, cut| {
            facts_of(&Facts::new(), &this.claims, premises.iter().copied())
                .remove(&cut)
                .unwrap_or_default()
        };
        self.are_valid(premises) && self.is_entailed(conclusion, at)
    }

    /// Whether the candidate is constant, or follows from the types and its loop's guard alone.
    pub fn is_trivial(&mut self, candidate: usize) -> bool {
        let is_false = self
            .claims
            .get(candidate)
            .is_some_and(|claim| claim.iter().any(|(_, it)| *it == Term::FALSE));
        is_false
            || self.is_entailed(candidate, |this, cut| {
                this.search.model.system.cuts[&cut].given.clone()
            })
    }

    fn is_entailed(
        &mut self,
        candidate: usize,
        premises: impl Fn(&Self, BlockId) -> Vec<Term>,
    ) -> bool {
        let Some(&(cut, formula)) = self.claims.get(candidate).and_then(|claim| claim.first())
        else {
            return false;
        };
        let premises = premises(self, cut);
        let entailed = self.ask(|this| {
            let model = &mut this.search.model;
            let ranges = model.system.type_ranges(&mut model.logic.terms, cut);
            model.logic.entails(&[premises, ranges].concat(), formula, Effort::Quick)
        });
        entailed == Some(true)
    }
}
