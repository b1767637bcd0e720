//! The strategies that prove, and the order in which all strategies are tried.

pub mod frame;
pub mod hoare;
pub mod houdini;
mod implicit;
mod relax;
pub mod schedule;
pub mod search;
pub mod strategies;
pub mod support;

use crate::budget::Checked;
use crate::encode::Target;
use crate::encode::system::{ENTRY, Facts, System};
use crate::logic::Term;
use crate::logic::entail::{Effort, Logic};

/// A transition system, and the logic that its terms belong to.
pub struct Model {
    pub logic: Logic,
    pub system: System,
}

impl Model {
    /// Whether `facts` rule out that the transition is taken.
    pub fn excludes(&mut self, transition: usize, facts: &Facts, effort: Effort) -> Checked<bool> {
        let premises = self.system.premises(&mut self.logic.terms, transition, facts);
        self.logic.contradict(&premises, effort)
    }

    /// `facts`, and that each value lies within its type, as it does on a run without undefined behaviour.
    pub fn with_type_ranges(&mut self, mut facts: Facts) -> Facts {
        for &cut in self.system.cuts.keys().filter(|cut| **cut != ENTRY) {
            facts
                .entry(cut)
                .or_default()
                .extend(self.system.type_ranges(&mut self.logic.terms, cut));
        }
        facts
    }

    /// Whether `facts` rule out every failure.
    pub fn is_safe(&mut self, facts: &Facts, effort: Effort) -> Checked<bool> {
        for index in 0..self.system.transitions.len() {
            if self.system.transitions[index].to.is_bad() && !self.excludes(index, facts, effort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The plain verification conditions: each transition keeps `facts`, and none fails.
    /// This is all that a proof by induction rests on, however the facts were found.
    pub fn closes(&mut self, facts: &Facts, effort: Effort) -> Checked<bool> {
        if facts.get(&ENTRY).is_some_and(|assumed| !assumed.is_empty())
            || !self.is_safe(facts, effort)?
        {
            return Ok(false);
        }
        for index in 0..self.system.transitions.len() {
            let Target::Cut(next) = self.system.transitions[index].to else { continue };
            let terms = &mut self.logic.terms;
            let goals: Vec<Term> = facts
                .get(&next)
                .into_iter()
                .flatten()
                .map(|it| self.system.transitions[index].after(terms, *it))
                .collect();
            let premises = self.system.premises(terms, index, facts);
            let all = terms.and(goals.iter().copied());
            if !self.logic.entails(&premises, all, effort)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
