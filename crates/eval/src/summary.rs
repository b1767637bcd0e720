//! The contents of `summary.json`.
//!
//! Over several repeats a count is the mean of the repeats' counts, so counts are `f64`.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Inference;

/// The version of the files in an evaluation's folder.
pub const FORMAT: u32 = 1;

/// An evaluation's metrics.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The version of the folder's files.
    pub format: u32,
    /// The number of programs evaluated.
    pub instances: usize,
    /// Programs with a candidate whose invariant query was true.
    #[serde(serialize_with = "count")]
    pub verified_invariants: f64,
    /// Half the width of its 95% interval, given two repeats or more.
    pub verified_invariants_ci95: Option<f64>,
    /// The metrics at each time budget.
    pub budgets: BTreeMap<Budget, AtBudget>,
    /// Programs with an answer that did not decide them.
    pub failures: Failures,
    /// Programs without an answer.
    pub unanswered: Unanswered,
    /// The chosen candidates of failed programs, by cause, summed over the repeats.
    pub causes: BTreeMap<String, usize>,
    /// Programs whose chosen answer is constant or only repeats the loop's guard.
    #[serde(serialize_with = "count")]
    pub trivial: f64,
    /// Programs whose chosen answer only repeats an assertion.
    #[serde(serialize_with = "count")]
    pub restates_assertion: f64,
    /// Times against the baseline's.
    pub speedup: Speedup,
    /// The model's time, tokens and cost, summed over all programs and repeats.
    pub inference: Inference,
    /// The model's mean time for an answered program.
    pub mean_inference_seconds: f64,
    /// The mean cost of an answered program.
    pub mean_cost: f64,
    /// The metrics of the first n samples, for each n that was measured.
    pub best_of: BTreeMap<u32, BTreeMap<Budget, AtBudget>>,
    /// Verdicts that contradict the expected one or the baseline's, a sentence each.
    pub wrong_verdicts: Vec<String>,
    /// What a reader should know before trusting the figures.
    pub warnings: Vec<String>,
    /// Files that could not be evaluated, each with the cause.
    pub skipped: BTreeMap<String, String>,
    /// What was evaluated, and how.
    pub settings: Settings,
    /// `I/N`, if the folder holds one shard.
    pub shard: Option<String>,
}

/// Everything that an evaluation's results depend on. Its shards all have the same.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// The model's name, or that of the responses file.
    pub model: String,
    /// A hash of the responses file, or of the templates and sampling options.
    pub answers_id: String,
    /// A hash of the programs of all shards.
    pub benchmark_id: String,
    /// A hash of the baseline file, if one was given.
    pub baseline_id: Option<String>,
    /// The verifier's name.
    pub verifier: String,
    /// Its version and settings.
    pub verifier_identity: String,
    /// The limit of the baseline, and the cap on a query's.
    pub timeout_seconds: f64,
    /// The least that a query gets. Equal to the timeout, it makes the limit fixed.
    pub min_limit_seconds: f64,
    /// The budgets that metrics are given at.
    pub budgets: Vec<Budget>,
    /// Samples for each program.
    pub best_of: u32,
    /// Whether every smaller number of samples was measured too.
    pub best_of_curve: bool,
    /// How often each program was asked and verified.
    pub repeats: u32,
    /// Worked examples in the prompt.
    pub shots: usize,
    /// Whether the model was asked to reason first.
    pub chain_of_thought: bool,
    /// Whether the places before loops were offered too.
    pub before_loops: bool,
}

/// The metrics at one time budget.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AtBudget {
    /// Programs decided within the budget, the model's time included.
    #[serde(serialize_with = "count")]
    pub solved: f64,
    /// Those of them that the baseline does not decide within it.
    #[serde(serialize_with = "count")]
    pub extra: f64,
    /// The mean time, with unsolved programs counted at the budget.
    pub mean_seconds: f64,
    /// The verifier alone.
    pub baseline: Score,
    /// The faster of the two on each program.
    pub race: Score,
    /// Given two repeats or more.
    pub ci95: Option<Intervals>,
}

/// Solved programs and mean time at a budget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// Programs decided within the budget.
    #[serde(serialize_with = "count")]
    pub solved: f64,
    /// The mean time, with unsolved programs counted at the budget.
    pub mean_seconds: f64,
}

/// Half the widths of the 95% intervals of the means over repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Intervals {
    /// Of the solved programs.
    pub solved: f64,
    /// Of the extra ones.
    pub extra: f64,
    /// Of the mean time.
    pub mean_seconds: f64,
}

/// Programs by the [`Failure`](crate::Failure) of their answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Failures {
    /// The invariant was refuted.
    #[serde(serialize_with = "count")]
    pub incorrect: f64,
    /// Only the goal query has no verdict.
    #[serde(serialize_with = "count")]
    pub goal_timeout: f64,
    /// Only the invariant query has no verdict.
    #[serde(serialize_with = "count")]
    pub invariant_timeout: f64,
    /// Neither has one.
    #[serde(serialize_with = "count")]
    pub both_timeout: f64,
    /// The reply was not one pure predicate at an offered point.
    #[serde(serialize_with = "count")]
    pub rejected: f64,
}

/// Programs without an answer, summed over the repeats. They count as unsolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unanswered {
    /// The endpoint failed. The same command asks again.
    pub endpoint_error: usize,
    /// The responses file has no line for them.
    pub no_response: usize,
}

/// The baseline's time divided by the time with the model, where both solve a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Speedup {
    /// Programs that both solve.
    #[serde(serialize_with = "count")]
    pub compared: f64,
    /// Those with a ratio above 1.
    #[serde(serialize_with = "count")]
    pub faster: f64,
    /// Those with a ratio of 2 or more.
    #[serde(serialize_with = "count")]
    pub twice_as_fast: f64,
    /// The geometric mean of the ratios, if there are any.
    pub geometric_mean: Option<f64>,
}

/// Writes a whole count as an integer.
pub(crate) fn count<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if value.fract() == 0.0 {
        serializer.serialize_u64(*value as u64)
    } else {
        serializer.serialize_f64(*value)
    }
}

/// A positive number of seconds, written as a string so that it can be a JSON key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget(f64);

impl Budget {
    /// Its length.
    pub fn seconds(self) -> f64 {
        self.0
    }
}

impl Eq for Budget {}

impl Ord for Budget {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Budget {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Budget {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(seconds) if seconds > 0.0 && seconds <= 1e9 => Ok(Self(seconds)),
            _ => Err("expected a positive number of seconds".to_owned()),
        }
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Serialize for Budget {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Budget {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
