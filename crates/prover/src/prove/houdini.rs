//! Houdini: drops or weakens guesses until those that are left are inductive.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::budget::Checked;
use crate::encode::system::Facts;
use crate::guess::Guess;
use crate::ir::BlockId;
use crate::logic::entail::{Effort, LINEAR_WORK};
use crate::logic::smtlib::Encoding;
use crate::logic::solver::Sat;
use crate::logic::{Node, Term};

pub type Guesses = BTreeMap<BlockId, Vec<Guess>>;

/// How guesses are treated.
#[derive(Clone, Copy)]
pub struct Options {
    pub effort: Effort,
    /// Whether equalities that fail may be combined into ones that hold.
    pub joins: bool,
    /// Whether even a linear guess gets a question of its own, in which products are understood.
    pub singly: bool,
}

struct Houdini<'h> {
    model: &'h mut Model,
    known: &'h Facts,
    guesses: Guesses,
    options: Options,
}

/// The guesses that are inductive, given the invariants `known`.
pub fn houdini(
    model: &mut Model,
    known: &Facts,
    guesses: Guesses,
    options: Options,
) -> Checked<Facts> {
    let steps: Vec<_> = model.system.steps().collect();
    let mut houdini = Houdini { model, known, guesses, options };
    // Linear guesses settle first, since they go in batches; the others are checked one by one.
    let mut open: BTreeSet<(bool, usize)> =
        [false, true].iter().flat_map(|hard| (0..steps.len()).map(|it| (*hard, it))).collect();
    while let Some((is_hard, step)) = open.pop_first() {
        let (index, _, to) = steps[step];
        if if is_hard {
            houdini.check_singly(index, to)?
        } else {
            houdini.check_together(index, to)?
        } {
            // A fallback need not follow from what it replaces, so arrivals are checked again too.
            let affected = (0..steps.len()).filter(|it| steps[*it].1 == to || steps[*it].2 == to);
            open.extend(affected.flat_map(|it| [(false, it), (true, it)]));
        }
    }
    Ok(houdini.guesses.keys().map(|cut| (*cut, houdini.current(*cut))).collect())
}

impl Houdini<'_> {
    fn current(&self, cut: BlockId) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        self.guesses
            .get(&cut)
            .into_iter()
            .flatten()
            .map(|guess| guess[0])
            .filter(|it| seen.insert(*it))
            .collect()
    }

    fn premises(&mut self, transition: usize) -> Vec<Term> {
        let from = self.model.system.transitions[transition].from;
        let facts = self
            .current(from)
            .into_iter()
            .chain(self.known.get(&from).into_iter().flatten().copied());
        self.model.system.premises(
            &mut self.model.logic.terms,
            transition,
            &Facts::from([(from, facts.collect())]),
        )
    }

    /// The guesses at `to` of one difficulty that are not evidently kept, each with what it becomes.
    fn goals(
        &mut self,
        transition: usize,
        to: BlockId,
        premises: &[Term],
        is_hard: bool,
    ) -> Vec<(Term, Term)> {
        let premises: FxHashSet<Term> = premises.iter().copied().collect();
        let mut goals = Vec::new();
        for fact in self.current(to) {
            let logic = &mut self.model.logic;
            let goal = self.model.system.transitions[transition].after(&mut logic.terms, fact);
            let is_worth_it = matches!(logic.terms.node(goal), Node::IsZero(_))
                || self.options.effort > Effort::Quick;
            let is_subtle = self.options.singly
                || self.options.effort == Effort::Algebra
                || (logic.needs_algebra(goal) && (is_worth_it || logic.needs_algebra(fact)));
            if goal != Term::TRUE && !premises.contains(&goal) && is_subtle == is_hard {
                goals.push((fact, goal));
            }
        }
        goals
    }

    /// Replaces the guesses that begin with a failed formula by their first fallback that `may_hold`.
    fn weaken(&mut self, cut: BlockId, failed: &[Term], may_hold: impl Fn(&Model, Term) -> bool) {
        let Some(guesses) = self.guesses.get_mut(&cut) else { return };
        for guess in guesses.iter_mut().filter(|guess| failed.contains(&guess[0])) {
            guess.retain(|formula| !failed.contains(formula) && may_hold(self.model, *formula));
        }
        guesses.retain(|guess| !guess.is_empty());
    }

    fn check_singly(&mut self, transition: usize, to: BlockId) -> Checked<bool> {
        let premises = self.premises(transition);
        let mut failed = Vec::new();
        for (fact, goal) in self.goals(transition, to, &premises, true) {
            // Nonlinear arithmetic is slow, so it is kept for what an assertion speaks of.
            let is_wanted = self.model.system.assertions.contains(&fact)
                || matches!(self.model.logic.terms.node(fact), Node::Or(_) | Node::IsZero(_));
            let effort = if is_wanted {
                self.options.effort
            } else {
                self.options.effort.min(Effort::Refined)
            };
            if !self.model.logic.entails(&premises, goal, effort)? {
                failed.push(fact);
            }
        }
        self.weaken(to, &failed, |_, _| true);
        Ok(!failed.is_empty())
    }

    fn check_together(&mut self, transition: usize, to: BlockId) -> Checked<bool> {
        let mut premises = self.premises(transition);
        let mut goals = self.goals(transition, to, &premises, false);
        if goals.is_empty() {
            return Ok(false);
        }
        let logic = &mut self.model.logic;
        // Nonlinear equalities rarely help with a linear goal, and slow every query down.
        let guard = &self.model.system.transitions[transition].guard;
        let is_quick = self.options.effort <= Effort::Quick;
        premises.retain(|it| {
            guard.contains(it)
                || !(is_quick
                    && logic.needs_algebra(*it)
                    && matches!(logic.terms.node(*it), Node::IsZero(_)))
        });
        logic.solver.begin(&mut logic.terms, Encoding::Linear, &premises);
        let mut changed = false;
        while !goals.is_empty() && self.drop_falsified(transition, to, &goals)? {
            changed = true;
            goals = self.goals(transition, to, &premises, false);
        }
        Ok(changed)
    }

    /// Asks for one state that breaks some of `goals`, and weakens those. Returns whether any fell.
    fn drop_falsified(
        &mut self,
        transition: usize,
        to: BlockId,
        goals: &[(Term, Term)],
    ) -> Checked<bool> {
        let Model { logic, system } = &mut *self.model;
        let all = logic.terms.and(goals.iter().map(|(_, goal)| *goal));
        let some_fails = logic.terms.not(all);
        let slots =
            system.slots_in(&logic.terms, &goals.iter().map(|(fact, _)| *fact).collect::<Vec<_>>());
        let slots: Vec<_> = slots
            .into_iter()
            .filter(|slot| !logic.terms.is_array(system.encoder.slots[*slot].symbol))
            .collect();
        let after = slots.iter().map(|slot| system.transitions[transition].values[*slot]);
        let wanted: Vec<Term> = goals.iter().map(|(_, goal)| *goal).chain(after).collect();
        logic.solver.push(&mut logic.terms, &[some_fails]);
        logic.solver.mention(&wanted);
        let answer = logic.solver.check(&mut logic.terms, LINEAR_WORK / 5)?;
        let values = if answer == Sat::Yes {
            logic.solver.values(&logic.terms, &wanted)?
        } else {
            Vec::new()
        };
        logic.solver.pop();
        let is_false =
            |value: &&Option<num_bigint::BigInt>| value.as_ref().is_some_and(Zero::is_zero);
        let mut failed: Vec<Term> = goals
            .iter()
            .zip(&values)
            .filter(|(_, value)| is_false(value))
            .map(|((fact, _), _)| *fact)
            .collect();
        match (answer, goals) {
            (Sat::No, _) => return Ok(false),
            _ if !failed.is_empty() => {}
            (_, [(fact, _)]) => failed.push(*fact),
            _ => {
                // Z3 gave up on the batch, so the halves are asked apart.
                let (first, second) = goals.split_at(goals.len() / 2);
                return Ok(self.drop_falsified(transition, to, first)?
                    | self.drop_falsified(transition, to, second)?);
            }
        }
        let symbols = slots.iter().map(|slot| system.encoder.slots[*slot].symbol);
        let state: FxHashMap<Term, i128> = symbols
            .zip(values.iter().skip(goals.len()))
            .filter_map(|(symbol, value)| Some((symbol, value.as_ref()?.to_i128()?)))
            .collect();
        if self.options.joins {
            self.join_equalities(to, &failed, &state);
        }
        self.weaken(to, &failed, |model, formula| {
            model.logic.terms.evaluate(formula, &|it| state.get(&it).copied()) != Some(0)
        });
        Ok(true)
    }

    /// Karr's step: two linear equalities that `state` breaks have a combination that it keeps.
    /// It finds the true equalities when there were too few samples.
    fn join_equalities(&mut self, cut: BlockId, failed: &[Term], state: &FxHashMap<Term, i128>) {
        let terms = &mut self.model.logic.terms;
        let error = |fact: &Term| match terms.node(*fact) {
            Node::IsZero(sum)
                if terms.polynomial(*sum).atoms().all(|it| state.contains_key(&it)) =>
            {
                Some((
                    *sum,
                    terms
                        .evaluate(*sum, &|it| state.get(&it).copied())
                        .filter(|error| *error != 0)?,
                ))
            }
            _ => None,
        };
        let mut errors: Vec<(Term, i128)> = failed.iter().filter_map(error).collect();
        errors.sort_by_key(|(_, error)| error.unsigned_abs());
        let Some((&(pivot, pivot_error), others)) = errors.split_first() else { return };
        for &(sum, error) in others {
            let (a, b) = (
                terms.add_scaled(Term::ZERO, pivot_error, sum),
                terms.add_scaled(Term::ZERO, error, pivot),
            );
            let joined = terms.equal(a, b);
            if matches!(terms.node(joined), Node::IsZero(sum) if terms.polynomial(*sum).parts().all(|(_, it)| it.bits() <= 24))
            {
                self.guesses.entry(cut).or_default().push(vec![joined]);
            }
        }
    }
}
