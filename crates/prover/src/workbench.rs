//! Many quick questions about candidate predicates, on one lowering of the program.

use loopmint_syntax::Located;

use crate::budget::{Checked, default_if_out_of_work, with_stack};
use crate::encode::Target;
use crate::encode::system::{ENTRY, Facts};
use crate::guess::plan::Scope;
use crate::ir::{BlockId, ProbeId, REACHED};
use crate::logic::Term;
use crate::logic::entail::Effort;
use crate::prove::Model;
use crate::prove::hoare::{Hoare, Premises, as_guesses};
use crate::prove::search::{FIRST_STEPS, Search, Strategy};
use crate::prove::strategies::{ENUMERATED, Explore, Fuzz, Induct, Solve, Spacer};
use crate::prove::support::{Claim, facts_of};
use crate::{Counterexample, Status, Unknown};

/// A question gets this fraction of the work of a whole proof.
const QUESTIONS_A_PROOF: u32 = 6;

/// Each candidate's probe, or why it has none.
pub(crate) type Probes = Vec<Result<ProbeId, String>>;

/// A program with candidate predicates, which the methods name by their index.
///
/// Each question has the task's timeout, and a part of its work, to itself. One that is cut short is answered with no.
pub struct Workbench {
    pub(crate) search: Search,
    pub(crate) candidates: Vec<Located>,
    pub(crate) probes: Probes,
    /// Each candidate as formulas, if it stands at the start of a loop's body.
    pub(crate) claims: Vec<Claim>,
    hoare: Option<Hoare>,
    /// Whether a status may rest on the ranges of the types.
    assumes_ranges: bool,
    statuses: Option<Vec<Status>>,
}

impl std::fmt::Debug for Workbench {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Workbench").field("candidates", &self.candidates).finish_non_exhaustive()
    }
}

impl Workbench {
    pub(crate) fn new(search: Search, candidates: &[Located], probes: Probes) -> Self {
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
        let candidates = candidates.to_vec();
        Self {
            search,
            candidates,
            probes,
            claims,
            hoare: None,
            assumes_ranges: false,
            statuses: None,
        }
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let solver = &mut self.search.model.logic.solver;
        solver.budget.renew();
        // What takes more is mostly a heap of false candidates, or too hard for the judge as well.
        solver.allow_in_all(solver.budget.share(QUESTIONS_A_PROOF).solver_work());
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

    /// Settles the open `statuses`, where the first `count` candidates are known to hold.
    pub(crate) fn settle_given(&mut self, count: usize, statuses: &mut [Status]) -> Checked<()> {
        self.search.facts = facts_of(&Facts::new(), &self.claims, 0..count);
        self.assumes_ranges = true;
        match self.update(statuses, Effort::Quick).and_then(|()| self.settle(statuses)) {
            Err(Unknown::Inconclusive | Unknown::Timeout) => Ok(()),
            result => result,
        }
    }

    fn settle(&mut self, statuses: &mut [Status]) -> Checked<()> {
        if !statuses.contains(&Status::Open) {
            return Ok(());
        }
        let (steps, work) = (self.search.budget().work(300_000), self.search.budget().work(20_000));
        self.search.attempt(&Fuzz { steps: 2 * FIRST_STEPS })?;
        self.update(statuses, Effort::Quick)?;
        let open = (0..statuses.len()).filter(|index| statuses[*index] == Status::Open);
        let guesses = as_guesses(facts_of(&Facts::new(), &self.claims, open));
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
                self.probes[index].as_ref().is_ok_and(|id| {
                    !self.assumes_ranges && self.search.fuzzer.violated.contains_key(id)
                })
            };
            if self.search.explored.is_some() && !self.assumes_ranges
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
        let mut facts = self.search.facts.clone();
        if self.assumes_ranges {
            facts = self.search.model.with_type_ranges(facts);
        }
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
                Some(None) if !self.assumes_ranges => {}
                _ if is_explored
                    || (!facts.is_empty()
                        && default_if_out_of_work(self.follows(id, &facts, effort))?) =>
                {
                    *status = Status::Proved
                }
                _ => {}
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

    pub(crate) fn reaches_assertion(&mut self) -> Checked<bool> {
        let is_reached =
            |search: &Search| matches!(search.fuzzer.violated.get(&REACHED), Some(Some(_)));
        let [short, long] = [FIRST_STEPS, 10 * FIRST_STEPS].map(|steps| Fuzz { steps });
        for strategy in [&short as &dyn Strategy, &Solve, &long] {
            if !is_reached(&self.search) {
                self.search.attempt(strategy)?;
            }
        }
        Ok(is_reached(&self.search))
    }

    /// The rule, with what it is applied to.
    pub(crate) fn rule(&mut self) -> Checked<(&mut Hoare, &mut Model, &[Claim])> {
        let Search { model, query, .. } = &mut self.search;
        let hoare = self.hoare.take().map_or_else(|| Hoare::new(model, &query.program), Ok)?;
        Ok((self.hoare.insert(hoare), model, &self.claims))
    }

    fn are_valid(&self, indices: &[usize]) -> bool {
        indices.iter().all(|index| self.probes.get(*index).is_some_and(Result::is_ok))
    }

    /// Whether `chosen` alone close the Hoare rule: they are inductive and imply every assertion.
    /// A loop's guard, the range of each type and the frame go without saying.
    pub fn closes(&mut self, chosen: &[usize]) -> bool {
        self.are_valid(chosen)
            && self.ask(|this| this.close(chosen, Effort::Thorough)) == Some(true)
    }

    fn close(&mut self, chosen: &[usize], effort: Effort) -> Checked<bool> {
        let (hoare, model, claims) = self.rule()?;
        let premises = hoare.premises(model, claims, chosen)?;
        if !premises.exclude(model, Target::is_bad, effort)? {
            return Ok(false);
        }
        for index in chosen {
            if self.obligation_failed(*index, &premises, effort)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A transition on which `premises` do not keep a valid candidate, and what was to be shown.
    pub(crate) fn obligation_failed(
        &mut self,
        index: usize,
        premises: &Premises,
        effort: Effort,
    ) -> Checked<Option<(usize, Term)>> {
        let (probe, model) = (&self.probes[index], &mut self.search.model);
        if let Some(lost) = premises.lose(model, &self.claims[index], effort)? {
            return Ok(Some(lost));
        }
        // It may also be evaluated where no cut is, as in a recursive function.
        let is_violation =
            |to: &Target| matches!(to, Target::Violation(id) if probe.as_ref() == Ok(id));
        Ok(premises.admit(model, is_violation, Effort::Quick)?.map(|it| (it, Term::FALSE)))
    }

    /// A subset of `pool` that closes the Hoare rule and has no member to spare. Members that
    /// stand later in `pool` are given up first.
    pub fn minimal(&mut self, pool: &[usize]) -> Option<Vec<usize>> {
        self.sufficient(pool).map(|chosen| self.without_spare(&chosen))
    }

    /// A small subset of `pool` that closes the Hoare rule. It may repeat what the frame says, which
    /// helps a verifier that is to prove it.
    pub fn sufficient(&mut self, pool: &[usize]) -> Option<Vec<usize>> {
        let mut pool = pool.to_vec();
        pool.retain(|index| self.are_valid(&[*index]) && !self.claims[*index].is_empty());
        let offered: Vec<Claim> = pool.iter().map(|index| self.claims[*index].clone()).collect();
        self.ask(|this| {
            for is_framed in [false, true] {
                let (hoare, model, _) = this.rule()?;
                if let Some(chosen) = hoare.choose(model, &offered, is_framed)? {
                    let chosen: Vec<usize> = chosen.into_iter().map(|at| pool[at]).collect();
                    if this.close(&chosen, Effort::Thorough)? {
                        return Ok(Some(chosen));
                    }
                }
            }
            Ok(None)
        })?
    }

    /// Those of `pool` that no short run violates. It saves the solver from refuting them.
    pub fn unrefuted(&mut self, pool: &[usize]) -> Vec<usize> {
        self.ask(|this| this.search.attempt(&Fuzz { steps: FIRST_STEPS }));
        let is_open = |id: &ProbeId| !self.search.fuzzer.violated.contains_key(id);
        let probe = |index: &usize| self.probes.get(*index)?.as_ref().ok();
        pool.iter().copied().filter(|index| probe(index).is_some_and(is_open)).collect()
    }

    /// The largest subset of `pool` that is inductive together, and those of `goals` that follow
    /// from it by the Hoare rule. Goals stand outside the starts of loops' bodies.
    pub fn consequences(&mut self, pool: &[usize], goals: &[usize]) -> [Vec<usize>; 2] {
        let mut pool = pool.to_vec();
        pool.retain(|index| self.are_valid(&[*index]) && !self.claims[*index].is_empty());
        let offered: Vec<Claim> = pool.iter().map(|index| self.claims[*index].clone()).collect();
        let standing = self.ask(|this| {
            let (hoare, model, claims) = this.rule()?;
            let standing = hoare.standing(model, &offered, true)?;
            let standing: Vec<usize> = standing.into_iter().map(|at| pool[at]).collect();
            Ok((hoare.premises(model, claims, &standing)?, standing))
        });
        let Some((premises, standing)) = standing else { return Default::default() };
        let follows = |index: &usize| {
            let failed = |this: &mut Self| this.obligation_failed(*index, &premises, Effort::Quick);
            self.are_valid(&[*index]) && self.ask(failed) == Some(None)
        };
        [standing, goals.iter().copied().filter(follows).collect()]
    }

    /// `chosen`, which closes the Hoare rule, without each member that it can spare, the last first.
    pub fn without_spare(&mut self, chosen: &[usize]) -> Vec<usize> {
        let mut kept = chosen.to_vec();
        if self.are_valid(chosen) {
            self.ask(|this| this.drop_spare(&mut kept));
        }
        kept
    }

    pub(crate) fn drop_spare(&mut self, kept: &mut Vec<usize>) -> Checked<()> {
        for index in kept.clone().into_iter().rev() {
            let others: Vec<usize> = kept.iter().copied().filter(|it| *it != index).collect();
            if self.close(&others, Effort::Quick)? {
                *kept = others;
            }
        }
        Ok(())
    }

    /// Whether `premises`, all at the line of `conclusion`, imply it given the types alone.
    pub fn implies(&mut self, premises: &[usize], conclusion: usize) -> bool {
        let at = |this: &Self, cut| {
            facts_of(&Facts::new(), &this.claims, premises.iter().copied())
                .remove(&cut)
                .unwrap_or_default()
        };
        self.are_valid(premises)
            && self.ask(|this| this.is_entailed(conclusion, at, Effort::Quick)) == Some(true)
    }

    /// Whether the candidate is constant, or follows from the types and its loop's guard alone.
    pub fn is_trivial(&mut self, candidate: usize) -> bool {
        self.ask(|this| this.follows_from_guard(candidate, Effort::Quick)) == Some(true)
    }

    pub(crate) fn follows_from_guard(&mut self, candidate: usize, effort: Effort) -> Checked<bool> {
        let is_false = self
            .claims
            .get(candidate)
            .is_some_and(|claim| claim.iter().any(|(_, it)| *it == Term::FALSE));
        let guard = |this: &Self, cut| this.search.model.system.cuts[&cut].given.clone();
        Ok(is_false || self.is_entailed(candidate, guard, effort)?)
    }

    fn is_entailed(
        &mut self,
        candidate: usize,
        premises: impl Fn(&Self, BlockId) -> Vec<Term>,
        effort: Effort,
    ) -> Checked<bool> {
        let Some(&(cut, formula)) = self.claims.get(candidate).and_then(|claim| claim.first())
        else {
            return Ok(false);
        };
        let (premises, model) = (premises(self, cut), &mut self.search.model);
        let ranges = model.system.type_ranges(&mut model.logic.terms, cut);
        model.logic.entails(&[premises, ranges].concat(), formula, effort)
    }
}
