//! The order in which the strategies are tried: the cheapest first.

use super::search::{Decision, FIRST_STEPS, Search, Strategy};
use super::strategies::{
    ENUMERATED, Explore, Fuzz, Induct, Solve, Spacer, Strengthen, Summarize, Unroll,
};
use crate::Unknown;
use crate::budget::Checked;
use crate::guess::plan::Scope;

/// Each pass has this many times the work of the one before.
const GROWTH: u32 = 3;

/// One pass through the strategies, with the work of the search's budget.
pub fn decide(search: &mut Search) -> Checked<Decision> {
    // Interpreter steps run at about 25 million a second.
    let budget = search.budget().clone();
    let work = |per_second| budget.work(per_second);
    let schedule: [&dyn Strategy; _] = [
        &Fuzz { steps: FIRST_STEPS },
        &Explore { enumerates: ENUMERATED, steps: 3 * FIRST_STEPS },
        &Solve,
        &Induct(Scope::Equalities),
        &Induct(Scope::Core),
        &Summarize { steps: 15 * FIRST_STEPS },
        &Fuzz { steps: 10 * FIRST_STEPS },
        &Explore { enumerates: 0, steps: 5 * FIRST_STEPS },
        &Induct(Scope::Pairs),
        &Induct(Scope::Recurrences),
        &Induct(Scope::Products),
        &Explore { enumerates: ENUMERATED, steps: work(400_000) },
        &Unroll { work: work(16_000) },
        &Induct(Scope::All),
        &Strengthen { work: work(40_000) },
        &Summarize { steps: work(800_000) },
        &Spacer { work: work(100_000) },
        &Fuzz { steps: work(400_000) },
        &Explore { enumerates: 0, steps: work(400_000) },
        &Explore { enumerates: 12, steps: work(500_000) },
        &Explore { enumerates: 100 * ENUMERATED, steps: work(1_800_000) },
        &Unroll { work: work(150_000) },
    ];
    first_to_decide(search, &schedule)?
        .ok_or_else(|| obstacle(search).unwrap_or(Unknown::Inconclusive))
}

/// Passes with ever more work, until the time is up or more work is of no use. What is proved and
/// sampled is kept from one to the next.
pub fn persist(search: &mut Search) -> Checked<Decision> {
    let mut result = decide(search);
    while matches!(result, Err(Unknown::Inconclusive | Unknown::Unsupported { .. }))
        && std::mem::take(&mut search.may_grow)
    {
        search.model.logic.grow(GROWTH);
        (search.inducted, search.is_induction_too_dear) = (None, false);
        result = match again(search) {
            Ok(Some(decision)) => Ok(decision),
            Ok(None) => Err(obstacle(search).unwrap_or(Unknown::Inconclusive)),
            // What is in the way says more than the clock does.
            Err(Unknown::Timeout) => return Err(obstacle(search).unwrap_or(Unknown::Timeout)),
            Err(reason) => Err(reason),
        };
    }
    result
}

/// A later pass leaves out what a fixed amount of work has been tried on.
fn again(search: &mut Search) -> Checked<Option<Decision>> {
    let budget = search.budget().clone();
    let work = |per_second| budget.work(per_second);
    let is_one_run = search.is_one_run();
    let schedule: [&dyn Strategy; _] = [
        &Summarize { steps: work(800_000) },
        &Fuzz { steps: if is_one_run { 0 } else { work(400_000) } },
        &Explore { enumerates: 0, steps: work(if is_one_run { 8_000_000 } else { 400_000 }) },
        &Induct(Scope::Recurrences),
        &Induct(Scope::Products),
        &Induct(Scope::All),
        &Strengthen { work: work(40_000) },
        &Spacer { work: work(60_000) },
        &Explore { enumerates: 12, steps: if is_one_run { 0 } else { work(500_000) } },
        &Explore {
            enumerates: 100 * ENUMERATED,
            steps: if is_one_run { 0 } else { work(1_800_000) },
        },
        &Unroll { work: work(100_000) },
    ];
    first_to_decide(search, &schedule)
}

fn first_to_decide(search: &mut Search, schedule: &[&dyn Strategy]) -> Checked<Option<Decision>> {
    schedule.iter().find_map(|strategy| search.attempt(*strategy).transpose()).transpose()
}

/// What keeps the program from being decided, if that is known.
fn obstacle(search: &Search) -> Option<Unknown> {
    let doubtful = search.fuzzer.doubtful_failure.map(|line| Unknown::Unsupported {
        construct: "an assertion that was only seen to fail after what may be undefined behaviour"
            .into(),
        line,
    });
    let abstraction = || search.model.system.abstraction(&search.model.logic.terms);
    doubtful.or(search.obstacle.clone()).or_else(abstraction)
}
