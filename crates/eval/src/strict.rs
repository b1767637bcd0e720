//! What the answers prove alone, by the strict judge.

use std::collections::BTreeMap;

use loopmint_strategy::Conversation;
use loopmint_verify::check::{Score, ScoreStatus};
use serde::{Deserialize, Serialize};

use crate::statistics::{mean, pass_at, wilson};
use crate::summary::count;
use crate::{InstanceResult, Settings};

/// A line of `results.jsonl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Instance {
    /// What the two queries made of the answers.
    #[serde(flatten)]
    pub result: InstanceResult,
    /// What the strict judge did, unless the evaluation had none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strict: Option<StrictResult>,
    /// How a strategy came to its answer, which is then the only sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conversation: Option<Conversation>,
    /// Whether the server counted so few tokens that it seems to have cut the prompt.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub prompt_cut: bool,
    /// Whether its endpoint error is a refusal of this one prompt, which asking again will not mend.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub refused: bool,
}

/// The strict judge on one program in one repeat.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrictResult {
    /// Whether the empty answer fails to prove it, unless the judge cannot handle it.
    pub needs_invariant: Option<bool>,
    /// The kind of its reference proof, if it has one.
    pub kind: Option<String>,
    /// Its tier, if it has one.
    pub difficulty: Option<String>,
    /// One for each sample.
    pub scores: Vec<Score>,
}

impl StrictResult {
    /// The index of the first sample that proves it.
    pub fn first_proof(&self) -> Option<usize> {
        self.scores.iter().position(|score| score.status == ScoreStatus::Proved)
    }

    /// The samples that prove it, if it needs an invariant.
    pub fn proofs(&self) -> Option<usize> {
        let proofs = self.scores.iter().filter(|score| score.status == ScoreStatus::Proved);
        (self.needs_invariant == Some(true)).then(|| proofs.count())
    }
}

/// The figures of some programs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The programs that the empty answer does not prove.
    pub need_invariant: usize,
    /// Those of them that a sample proves, as a mean over the repeats.
    #[serde(serialize_with = "count")]
    pub proved: f64,
    /// The ends of the 95% interval of their share.
    pub proved_ci95: Option<[f64; 2]>,
    /// The mean reward of a sample on them. A missing one earns 0.
    pub mean_reward: f64,
}

/// `strict` in `summary.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrictSummary {
    /// The figures of all programs.
    #[serde(flatten)]
    pub all: Tally,
    /// The programs that the judge cannot handle.
    pub unjudged: usize,
    /// For some k, the share of programs that one of k samples proves.
    pub pass_at: BTreeMap<u32, f64>,
    /// The figures of each kind of reference proof.
    pub by_kind: BTreeMap<String, Tally>,
    /// The figures of each tier.
    pub by_difficulty: BTreeMap<String, Tally>,
}

/// A program's results in all repeats.
type Repeats<'a> = Vec<&'a StrictResult>;

/// The summary of `instances`, unless the judge has not seen them all.
pub(crate) fn summarize(instances: &[Instance], settings: &Settings) -> Option<StrictSummary> {
    let mut programs: BTreeMap<&str, Repeats<'_>> = BTreeMap::new();
    for Instance { result, strict, .. } in instances {
        programs.entry(&result.program).or_default().push(strict.as_ref()?);
    }
    let unjudged = programs.values().filter(|it| it[0].needs_invariant.is_none()).count();
    let needing: Vec<&Repeats<'_>> =
        programs.values().filter(|it| it[0].proofs().is_some()).collect();
    let samples = settings.best_of.saturating_mul(settings.repeats).max(1);
    let by = |group: fn(&StrictResult) -> &Option<String>| {
        let mut groups: BTreeMap<&String, Vec<_>> = BTreeMap::new();
        for repeats in &needing {
            group(repeats[0])
                .iter()
                .for_each(|name| groups.entry(name).or_default().push(*repeats));
        }
        groups.into_iter().map(|(name, group)| (name.clone(), tally(&group, samples))).collect()
    };
    let passing = |k: u32| {
        let right = |repeats: &Repeats<'_>| repeats.iter().flat_map(|it| it.proofs()).sum();
        let chances = needing.iter().map(|it| pass_at(k as usize, right(it), samples as usize));
        (k, mean(&chances.collect::<Vec<_>>()))
    };
    let sizes = (0..=samples.ilog2()).map(|power| 1 << power).chain([samples]);
    Some(StrictSummary {
        all: tally(&needing, samples),
        unjudged,
        pass_at: sizes.map(passing).collect(),
        by_kind: by(|it| &it.kind),
        by_difficulty: by(|it| &it.difficulty),
    })
}

fn tally(programs: &[&Repeats<'_>], samples: u32) -> Tally {
    let results = || programs.iter().flat_map(|repeats| repeats.iter());
    let repeats = programs.first().map_or(1, |repeats| repeats.len());
    let proved = results().filter(|it| it.proofs() > Some(0)).count() as f64 / repeats as f64;
    let rewards = results().flat_map(|it| &it.scores).flat_map(|score| score.reward);
    let earned = rewards.fold(0.0, |sum, reward| sum + reward);
    Tally {
        need_invariant: programs.len(),
        proved,
        proved_ci95: wilson(proved, programs.len() as f64),
        mean_reward: earned / (programs.len().max(1) as f64 * f64::from(samples)),
    }
}
