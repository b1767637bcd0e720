//! The summary of a run.

use std::collections::BTreeMap;

use loopmint_llm::{Spent, Usage};
use loopmint_store::Shard;
use serde::{Deserialize, Serialize};

use super::{Generator, RowRecord};

/// The contents of `manifest.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ManifestFile {
    /// How the run stands.
    #[serde(flatten)]
    pub manifest: Manifest,
    /// What its rows are like.
    #[serde(default)]
    pub mix: Mix,
}

/// What the rows of a corpus are like.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Mix {
    /// The rows that teach something.
    pub useful: u64,
    /// The rows whose program has an assertion of ours.
    pub strengthened: u64,
    /// The number of rows of each kind.
    pub kinds: BTreeMap<String, u64>,
    /// The number of rows of each difficulty.
    pub difficulties: BTreeMap<String, u64>,
}

impl Mix {
    /// Counts one more row.
    pub fn add(&mut self, row: &RowRecord) {
        self.useful += u64::from(row.useful);
        self.strengthened += u64::from(row.strengthened);
        let classes =
            [(&mut self.kinds, &row.meta.kind), (&mut self.difficulties, &row.difficulty)];
        for (counts, class) in classes {
            class.iter().for_each(|class| *counts.entry(class.clone()).or_default() += 1);
        }
    }
}

/// How a run stands.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The format of the run folder.
    pub format_version: u32,
    /// The Loopmint that wrote the files.
    pub loopmint_version: String,
    /// Whether the work that was last asked for is done, and is in the files.
    pub complete: bool,
    /// Which part of a sharded run this is.
    pub shard: Option<Shard>,
    /// The settings that the rows were made with, named like the flags.
    pub settings: BTreeMap<String, serde_json::Value>,
    /// The size of the corpus.
    pub rows: RowCounts,
    /// The number of rows of each grade.
    pub grades: BTreeMap<String, u64>,
    /// The stages, in order.
    pub funnel: Vec<StageCounts>,
    /// What each round added.
    pub rounds: Vec<RoundSummary>,
    /// What models were paid, over all rounds.
    pub spent: Spending,
}

/// The size of a corpus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RowCounts {
    /// Lines of `train.jsonl`.
    pub train: u64,
    /// Lines of `valid.jsonl`.
    pub valid: u64,
    /// One-assertion programs with at least one row.
    pub programs: u64,
}

impl RowCounts {
    /// The rows of both sides.
    pub fn total(&self) -> u64 {
        self.train + self.valid
    }
}

/// One stage of the funnel. Split and extract can give more items than they take.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StageCounts {
    /// `seeds`, `synth`, `split`, `filter`, `extract`, `curate`, `strengthen` or `emit`.
    pub stage: String,
    /// What it gives: `seeds`, `programs`, `loops`, `labels` or `rows`.
    pub unit: String,
    /// The items that it has handled.
    #[serde(rename = "in")]
    pub taken: u64,
    /// The items that it gave.
    #[serde(rename = "out")]
    pub given: u64,
    /// The items that dropped out, by reason.
    pub dropped: BTreeMap<String, u64>,
    /// The items that still wait for it.
    pub pending: u64,
    /// The time spent on its items, summed over all jobs.
    pub seconds: f64,
}

/// What one round added.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RoundSummary {
    /// Its number, counted from 1.
    pub round: u32,
    /// Who wrote its programs.
    pub generator: Generator,
    /// The model that wrote them.
    pub model: Option<String>,
    /// Its `--seed`.
    pub seed: Option<u64>,
    /// The seeds that no earlier round had.
    pub new_seeds: u64,
    /// The programs that it added, before splitting.
    pub programs: u64,
    /// The rows that came of them.
    pub rows: u64,
    /// What their synthesis cost.
    pub spent: Spending,
}

/// What models were paid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spending {
    /// Requests that were answered.
    pub requests: u64,
    /// Tokens of prompts.
    pub input_tokens: u64,
    /// Tokens of answers.
    pub output_tokens: u64,
    /// The tokens at the prices that the user gave; zero without prices.
    pub cost: f64,
}

impl Spending {
    pub(crate) fn usage(&self) -> Usage {
        Usage { input_tokens: self.input_tokens, output_tokens: self.output_tokens }
    }
}

impl From<Spent> for Spending {
    fn from(Spent { requests, usage, cost }: Spent) -> Self {
        Self {
            requests,
            input_tokens: usage.input_tokens,
            output_tokens: usage.output_tokens,
            cost,
        }
    }
}

impl From<Spending> for Spent {
    fn from(spending: Spending) -> Self {
        Self { requests: spending.requests, usage: spending.usage(), cost: spending.cost }
    }
}

impl std::ops::AddAssign for Spending {
    fn add_assign(&mut self, other: Self) {
        self.requests += other.requests;
        self.input_tokens = self.input_tokens.saturating_add(other.input_tokens);
        self.output_tokens = self.output_tokens.saturating_add(other.output_tokens);
        self.cost += other.cost;
    }
}
