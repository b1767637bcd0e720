//! The metrics of Wonda (arXiv 2603.15510), from the results alone.

use loopmint_verify::Verdict;
use serde::{Deserialize, Serialize};

use crate::metrics::RESOLUTION_SECONDS;
use crate::statistics::mean;
use crate::{Candidate, Instance, InstanceResult};

/// `wonda` in `summary.json`. Rates are shares of all instances, by their chosen answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WondaSummary {
    /// The answer is an expression without side effects, for the right place.
    pub valid: f64,
    /// Its invariant query is true.
    pub correct: f64,
    /// The goal query has a verdict too, and the two took less time than the baseline.
    pub speedup: f64,
    /// The mean of the baseline's time over theirs on those instances, or 1 without any.
    pub mean_speedup: f64,
    /// The virtual best performance: the mean of the shorter of the two times.
    pub vbp_seconds: f64,
    /// The same with the model's time added to that of the queries.
    pub vbp_e2e_seconds: f64,
}

pub(crate) fn summarize(instances: &[Instance]) -> WondaSummary {
    let results = || instances.iter().map(|instance| &instance.result);
    let over_all =
        |of: &dyn Fn(&InstanceResult) -> f64| mean(&results().map(of).collect::<Vec<_>>());
    let rate = |holds: fn(&Candidate) -> bool| {
        over_all(&|result| f64::from(result.chosen_candidate().is_some_and(holds)))
    };
    let best = |result: &InstanceResult, extra: f64| {
        let alone = result.baseline.seconds;
        decided_in(result).map_or(alone, |seconds| alone.min(seconds + extra))
    };
    let ratio = |result: &InstanceResult| {
        let seconds = decided_in(result).filter(|seconds| *seconds < result.baseline.seconds)?;
        Some(result.baseline.seconds.max(RESOLUTION_SECONDS) / seconds.max(RESOLUTION_SECONDS))
    };
    let ratios: Vec<f64> = results().filter_map(ratio).collect();
    WondaSummary {
        valid: rate(is_valid),
        correct: rate(|candidate| candidate.invariant == Verdict::True),
        speedup: ratios.len() as f64 / instances.len().max(1) as f64,
        mean_speedup: if ratios.is_empty() { 1.0 } else { mean(&ratios) },
        vbp_seconds: over_all(&|result| best(result, 0.0)),
        vbp_e2e_seconds: over_all(&|result| best(result, result.inference.seconds)),
    }
}

/// The longer of the two queries' times, if the invariant is true and the goal has a verdict.
fn decided_in(result: &InstanceResult) -> Option<f64> {
    let chosen = result.chosen_candidate()?;
    let is_decided = chosen.invariant == Verdict::True && chosen.goal != Verdict::Unknown;
    is_decided.then_some(chosen.invariant_seconds.max(chosen.goal_seconds))
}

/// Wonda checks neither scope nor calls, so only some of our rejections make an answer invalid.
fn is_valid(candidate: &Candidate) -> bool {
    let Some(predicate) = &candidate.predicate else { return false };
    let without_comparisons =
        ["<<=", ">>="].iter().fold(predicate.clone(), |text, it| text.replace(it, "="));
    let without_comparisons =
        ["==", "!=", "<=", ">="].iter().fold(without_comparisons, |text, it| text.replace(it, " "));
    match candidate.cause.as_deref() {
        Some("not-one-expression" | "not-an-offered-line" | "too-long") => false,
        Some("impure") => !["=", "++", "--"].iter().any(|it| without_comparisons.contains(it)),
        _ => true,
    }
}
