//! The order in which the strategies are tried: the cheapest first.

use super::search::{Decision, FIRST_STEPS, Search, Strategy};
use super::strategies::{ENUMERATED, Explore, Fuzz, Induct, Solve, Spacer, Unroll};
use crate::Unknown;
use crate::budget::Checked;
use crate::guess::plan::Scope;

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
        &Fuzz { steps: 10 * FIRST_STEPS },
        &Explore { enumerates: 0, steps: 5 * FIRST_STEPS },
        &Induct(Scope::Pairs),
        &Explore { enumerates: ENUMERATED, steps: work(400_000) },
        &Unroll { work: work(8_000) },
        &Induct(Scope::All),
        &Spacer { work: work(100_000) },
        &Fuzz { steps: work(400_000) },
        &Explore { enumerates: 0, steps: work(400_000) },
        &Explore { enumerates: 12, steps: work(500_000) },
        &Explore { enumerates: 100 * ENUMERATED, steps: work(1_800_000) },
        &Unroll { work: work(150_000) },
    ];
    for strategy in schedule {
        if let Some(decision) = search.attempt(strategy)? {
            return Ok(decision);
        }
    }
    let doubtful = search.fuzzer.doubtful_failure.map(|line| Unknown::Unsupported {
        construct: "an assertion that was only seen to fail after what may be undefined behaviour"
            .into(),
        line,
    });
    let reason = doubtful
        .or(search.obstacle.take())
        .or_else(|| search.model.system.abstraction(&search.model.logic.terms));
    Err(reason.unwrap_or(Unknown::Inconclusive))
}
