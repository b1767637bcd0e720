//! Runs the program on every input, with wide ranges kept as intervals.

use crate::budget::Checked;
use crate::prove::search::{Decision, Search, Strategy};
use crate::run::explore::{Exploration, explore};

/// Ranges up to this wide are usually tried value by value.
pub const ENUMERATED: u128 = 1100;

#[derive(Debug)]
pub struct Explore {
    pub enumerates: u128,
    pub steps: u64,
}

impl Strategy for Explore {
    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        if search.blocked.contains(&self.enumerates) {
            return Ok(None);
        }
        Ok(match explore(&search.query, self.enumerates, self.steps, search.budget())? {
            Exploration::Complete(violated) => {
                search.explored = Some(violated);
                Some(Decision::Proved("exploration"))
            }
            Exploration::Refuted(counterexample) => Some(Decision::Refuted(counterexample)),
            Exploration::Exhausted => {
                search.may_grow = true;
                None
            }
            Exploration::Blocked(obstacle) => {
                search.blocked.push(self.enumerates);
                let is_abstract =
                    search.model.system.abstraction(&search.model.logic.terms).is_some();
                search.obstacle = search.obstacle.take().or(obstacle.filter(|_| is_abstract));
                None
            }
        })
    }
}
