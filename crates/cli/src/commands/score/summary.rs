//! The counts and shares of `--summary`.

use std::collections::BTreeMap;

use loopmint_verify::check::{ClauseStatus, ScoreStatus};
use serde_json::{Value, json};

use super::Outcome;

#[derive(Default)]
pub struct Summary {
    lines: u64,
    errors: u64,
    statuses: BTreeMap<ScoreStatus, u64>,
    clauses: BTreeMap<ClauseStatus, u64>,
    need_invariant: u64,
    /// These two count only the answers to programs that need an invariant.
    proved: u64,
    reward: f64,
}

impl Summary {
    pub fn add(&mut self, outcome: &Outcome) {
        self.lines += 1;
        let Outcome::Scored(score) = outcome else {
            self.errors += 1;
            return;
        };
        *self.statuses.entry(score.status).or_default() += 1;
        score.clauses.iter().for_each(|it| *self.clauses.entry(it.status).or_default() += 1);
        if score.needs_invariant == Some(true) {
            self.need_invariant += 1;
            self.proved += u64::from(score.status == ScoreStatus::Proved);
            self.reward += score.reward.unwrap_or_default();
        }
    }

    pub fn json(&self) -> Value {
        use ScoreStatus::*;
        let ratio =
            |part: f64, whole: u64| (whole > 0).then(|| (part / whole as f64 * 1e4).round() / 1e4);
        let count = |status| self.statuses.get(&status).copied().unwrap_or_default();
        let counts = [
            ("proved", count(Proved)),
            ("partial", count(Partial)),
            ("wrong", count(Wrong)),
            ("rejected", count(Rejected)),
            ("unknown", count(Unknown)),
            ("error", self.errors),
        ];
        json!({
            "lines": self.lines,
            "statuses": BTreeMap::from(counts),
            "shares": BTreeMap::from(counts.map(|(name, count)| (name, ratio(count as f64, self.lines)))),
            "need_invariant": self.need_invariant,
            "proved": self.proved,
            "proved_share": ratio(self.proved as f64, self.need_invariant),
            "mean_reward": ratio(self.reward, self.need_invariant),
            "clauses": self.clauses,
        })
    }
}
