//! Random runs. They refute, and leave the samples that induction guesses from.

use crate::budget::Checked;
use crate::prove::search::{Decision, Search, Strategy};

#[derive(Debug)]
pub struct Fuzz {
    pub steps: u64,
}

impl Strategy for Fuzz {
    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        let budget = search.budget().clone();
        Ok(search.fuzzer.fuzz(&search.query, self.steps, &budget)?.map(Decision::Refuted))
    }
}
