//! The Hoare rule, with no search. This is what the strict judge checks.
//!
//! Three things are free: a loop's guard, the ranges of the types, and the frame. The free facts
//! slow the solver down, so a hard question is first asked without most of them.

use super::Model;
use super::frame::Frames;
use super::houdini::{Guesses, Options, houdini};
use super::implicit::implicit_facts;
use super::support::{Claim, facts_of, prune, support};
use crate::budget::{Checked, default_if_out_of_work};
use crate::encode::Target;
use crate::encode::system::Facts;
use crate::ir::Program;
use crate::logic::Term;
use crate::logic::entail::Effort;

const SMALL_FRAME: usize = 300;

pub struct Hoare {
    frames: Frames,
    /// Short consequences of the free facts.
    lemmas: Facts,
}

/// Some claims, without the free facts and with them.
pub struct Premises([Facts; 2]);

impl Premises {
    /// Whether `goal` holds of the state before `transition`, whenever it is taken.
    pub fn imply(
        &self,
        model: &mut Model,
        transition: usize,
        goal: Term,
        most: Effort,
    ) -> Checked<bool> {
        if goal == Term::TRUE {
            return Ok(true);
        }
        let all = self.at(model, transition);
        let logic = &mut model.logic;
        // Linear arithmetic is decided at once, so a second try would be wasted.
        let is_linear = all.iter().chain([&goal]).all(|it| !logic.terms.is_nonlinear(*it));
        if is_linear && logic.terms.subterms(&all).len() <= SMALL_FRAME {
            return logic.entails(&all, goal, most);
        }
        for effort in [Effort::Quick, Effort::Thorough].into_iter().filter(|it| *it <= most) {
            for facts in &self.0 {
                let premises = model.system.premises(&mut model.logic.terms, transition, facts);
                if model.logic.entails(&premises, goal, effort)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// All that is known when `transition` is taken.
    pub fn at(&self, model: &mut Model, transition: usize) -> Vec<Term> {
        model.system.premises(&mut model.logic.terms, transition, &self.0[1])
    }

    /// The first transition after which `claim` is not shown to hold, and what it says of the state before.
    pub fn lose(
        &self,
        model: &mut Model,
        claim: &Claim,
        effort: Effort,
    ) -> Checked<Option<(usize, Term)>> {
        for (index, _, to) in model.system.steps().collect::<Vec<_>>() {
            for (_, formula) in claim.iter().filter(|(cut, _)| *cut == to) {
                let goal = model.system.transitions[index].after(&mut model.logic.terms, *formula);
                if !self.imply(model, index, goal, effort)? {
                    return Ok(Some((index, goal)));
                }
            }
        }
        Ok(None)
    }

    /// The first transition to a target that `is_meant` which is not ruled out.
    pub fn admit(
        &self,
        model: &mut Model,
        is_meant: impl Fn(&Target) -> bool,
        effort: Effort,
    ) -> Checked<Option<usize>> {
        for index in 0..model.system.transitions.len() {
            if is_meant(&model.system.transitions[index].to)
                && !self.imply(model, index, Term::FALSE, effort)?
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Whether no transition is taken to a target that `is_meant`.
    pub fn exclude(
        &self,
        model: &mut Model,
        is_meant: impl Fn(&Target) -> bool,
        effort: Effort,
    ) -> Checked<bool> {
        Ok(self.admit(model, is_meant, effort)?.is_none())
    }
}

impl Hoare {
    pub fn new(model: &mut Model, program: &Program) -> Checked<Self> {
        let frames = Frames::new(model, program)?;
        let guesses = implicit_facts(model, &frames.written);
        let options = Options { effort: Effort::Quick, joins: false, singly: false };
        let lemmas = default_if_out_of_work(houdini(model, &Facts::new(), guesses, options))?;
        Ok(Self { frames, lemmas })
    }

    pub fn premises(
        &mut self,
        model: &mut Model,
        claims: &[Claim],
        chosen: &[usize],
    ) -> Checked<Premises> {
        let plain = facts_of(&self.lemmas, claims, chosen.iter().copied());
        let framed = self.frames.around(model, &plain)?;
        Ok(Premises([plain, model.with_type_ranges(framed)]))
    }

    /// A few of the `standing` claims, which close the rule together; earlier ones are preferred.
    pub fn support(
        &mut self,
        model: &mut Model,
        claims: &[Claim],
        standing: &[usize],
    ) -> Checked<Option<Vec<usize>>> {
        let claims: Vec<Claim> = standing.iter().map(|index| claims[*index].clone()).collect();
        let mut chosen = support(model, &self.lemmas, None, &claims, Effort::Thorough)?;
        if chosen.is_none() {
            let ranges = model.with_type_ranges(self.lemmas.clone());
            chosen = support(model, &ranges, Some(&mut self.frames), &claims, Effort::Thorough)?;
        }
        Ok(chosen.map(|it| it.into_iter().map(|position| standing[position]).collect()))
    }

    /// The largest subset of `claims` that is inductive together. Unless it `is_framed`, they must
    /// say for themselves most of what the frame would.
    pub fn standing(
        &mut self,
        model: &mut Model,
        claims: &[Claim],
        is_framed: bool,
    ) -> Checked<Vec<usize>> {
        let mut pool: Vec<usize> = (0..claims.len()).collect();
        // A claim that falls in one copy of its loop is gone from the others too, so this repeats.
        loop {
            let mut known = self.lemmas.clone();
            let guessed = facts_of(&Facts::new(), claims, pool.iter().copied());
            if is_framed {
                known =
                    self.frames.around(model, &facts_of(&known, claims, pool.iter().copied()))?;
                for (cut, own) in &guessed {
                    known.entry(*cut).or_default().retain(|it| !own.contains(it));
                }
            }
            let options = Options { effort: Effort::Thorough, joins: false, singly: false };
            let kept = houdini(model, &known, as_guesses(guessed), options)?;
            let count = pool.len();
            pool.retain(|index| {
                claims[*index]
                    .iter()
                    .all(|(cut, it)| kept.get(cut).is_some_and(|kept| kept.contains(it)))
            });
            if pool.len() == count || !is_framed && pool.iter().all(|it| claims[*it].len() == 1) {
                return Ok(pool);
            }
        }
    }

    /// A few of the [standing](Self::standing) `claims` that should close the rule; earlier ones
    /// are preferred.
    pub fn choose(
        &mut self,
        model: &mut Model,
        claims: &[Claim],
        is_framed: bool,
    ) -> Checked<Option<Vec<usize>>> {
        let pool = self.standing(model, claims, is_framed)?;
        let claims: Vec<Claim> = pool.iter().map(|index| claims[*index].clone()).collect();
        let frames = is_framed.then_some(&mut self.frames);
        let Some(mut chosen) = support(model, &self.lemmas, frames, &claims, Effort::Thorough)?
        else {
            return Ok(None);
        };
        if !is_framed {
            prune(model, &self.lemmas, &claims, &mut chosen)?;
        }
        Ok(Some(chosen.into_iter().map(|position| pool[position]).collect()))
    }
}

/// Guesses that have nothing to fall back on.
pub fn as_guesses(facts: Facts) -> Guesses {
    facts
        .into_iter()
        .map(|(cut, all)| (cut, all.into_iter().map(|it| vec![it]).collect()))
        .collect()
}
