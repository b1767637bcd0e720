//! The paper's metrics, from the results alone.

use std::collections::BTreeMap;

use crate::statistics::{half_width, mean};
use crate::{
    AtBudget, Budget, FORMAT, Failure, Failures, Inference, Instance, InstanceResult, Intervals,
    Score, Settings, Speedup, Summary, Unanswered, caveats,
};

/// Shorter times count as this in a ratio, where a zero would swamp the mean.
pub const RESOLUTION_SECONDS: f64 = 0.001;

/// The results of each repeat.
struct Repeats<'a>(Vec<Vec<&'a InstanceResult>>);

/// The summary of `results`, which does not depend on their order.
pub fn summarize(
    instances: &[Instance],
    settings: Settings,
    skipped: BTreeMap<String, String>,
) -> Summary {
    let mut sorted: Vec<&InstanceResult> = instances.iter().map(|it| &it.result).collect();
    sorted.sort_by_key(|result| (result.repeat, &result.program));
    let repeats = Repeats(sorted.chunk_by(|a, b| a.repeat == b.repeat).map(Vec::from).collect());
    let failed = |failure| mean(&repeats.counts(|result| result.failure == Some(failure)));
    let in_all = |failure| sorted.iter().filter(|result| result.failure == Some(failure)).count();
    let verified = repeats.counts(|result| result.verified_invariant);

    let (mut inference, mut answered) = (Inference::default(), 0_u32);
    let mut causes = BTreeMap::new();
    for result in &sorted {
        let Some(chosen) = result.chosen_candidate() else { continue };
        inference += result.inference;
        answered += 1;
        if let Some(cause) = result.failure.and(chosen.cause.clone()) {
            *causes.entry(cause).or_default() += 1;
        }
    }
    let fewest = if settings.best_of_curve { 1 } else { settings.best_of };
    let with_first = |n| repeats.at_budgets(&settings.budgets, |result| result.solved_by_first(n));
    Summary {
        format: FORMAT,
        instances: repeats.0.first().map_or(0, Vec::len),
        verified_invariants: mean(&verified),
        verified_invariants_ci95: half_width(&verified),
        budgets: repeats.at_budgets(&settings.budgets, InstanceResult::solved_in),
        failures: Failures {
            incorrect: failed(Failure::Incorrect),
            goal_timeout: failed(Failure::GoalTimeout),
            invariant_timeout: failed(Failure::InvariantTimeout),
            both_timeout: failed(Failure::BothTimeout),
            rejected: failed(Failure::Rejected),
        },
        unanswered: Unanswered {
            endpoint_error: in_all(Failure::EndpointError),
            no_response: in_all(Failure::NoResponse),
        },
        causes,
        trivial: mean(&repeats.counts(|r| r.chosen_candidate().is_some_and(|c| c.trivial))),
        restates_assertion: mean(
            &repeats.counts(|r| r.chosen_candidate().is_some_and(|c| c.restates_assertion)),
        ),
        speedup: repeats.speedup(),
        inference,
        mean_inference_seconds: inference.seconds / f64::from(answered.max(1)),
        mean_cost: inference.cost / f64::from(answered.max(1)),
        best_of: (fewest..=settings.best_of).map(|n| (n, with_first(n))).collect(),
        wrong_verdicts: caveats::wrong_verdicts(&sorted),
        warnings: [
            caveats::warnings(&sorted, &settings, &skipped),
            caveats::of_the_endpoint(instances),
        ]
        .concat(),
        skipped,
        settings,
        shard: None,
    }
}

impl Repeats<'_> {
    fn counts(&self, counts: impl Fn(&InstanceResult) -> bool) -> Vec<f64> {
        self.0.iter().map(|repeat| repeat.iter().filter(|r| counts(r)).count() as f64).collect()
    }

    /// Each repeat's solved programs and mean time.
    fn scores(&self, budget: f64, time: impl Fn(&InstanceResult) -> Option<f64>) -> [Vec<f64>; 2] {
        let within = |result: &InstanceResult| time(result).filter(|&seconds| seconds <= budget);
        let mean_time = |repeat: &Vec<&InstanceResult>| {
            mean(&repeat.iter().map(|r| within(r).unwrap_or(budget)).collect::<Vec<_>>())
        };
        [self.counts(|result| within(result).is_some()), self.0.iter().map(mean_time).collect()]
    }

    fn at_budgets(
        &self,
        budgets: &[Budget],
        time: impl Fn(&InstanceResult) -> Option<f64>,
    ) -> BTreeMap<Budget, AtBudget> {
        let score = |[solved, seconds]: [Vec<f64>; 2]| Score {
            solved: mean(&solved),
            mean_seconds: mean(&seconds),
        };
        let raced =
            |r: &InstanceResult| time(r).into_iter().chain(r.baseline_solved_in()).reduce(f64::min);
        let at = |budget: f64| {
            let is_within = |time: Option<f64>| time.is_some_and(|seconds| seconds <= budget);
            let extra = self.counts(|r| is_within(time(r)) && !is_within(r.baseline_solved_in()));
            let [solved, seconds] = self.scores(budget, &time);
            let intervals = || {
                let (solved, extra) = (half_width(&solved)?, half_width(&extra)?);
                Some(Intervals { solved, extra, mean_seconds: half_width(&seconds)? })
            };
            AtBudget {
                solved: mean(&solved),
                extra: mean(&extra),
                mean_seconds: mean(&seconds),
                baseline: score(self.scores(budget, InstanceResult::baseline_solved_in)),
                race: score(self.scores(budget, raced)),
                ci95: intervals(),
            }
        };
        budgets.iter().map(|&budget| (budget, at(budget.seconds()))).collect()
    }

    fn speedup(&self) -> Speedup {
        let ratio = |result: &InstanceResult| {
            let alone = result.baseline_solved_in()?.max(RESOLUTION_SECONDS);
            Some(alone / result.solved_in()?.max(RESOLUTION_SECONDS))
        };
        let count = |counts: fn(f64) -> bool| mean(&self.counts(|r| ratio(r).is_some_and(counts)));
        let logs: Vec<f64> = self.0.iter().flatten().flat_map(|r| ratio(r)).map(f64::ln).collect();
        Speedup {
            compared: count(|_| true),
            faster: count(|ratio| ratio > 1.0),
            twice_as_fast: count(|ratio| ratio >= 2.0),
            geometric_mean: (!logs.is_empty()).then(|| mean(&logs).exp()),
        }
    }
}
