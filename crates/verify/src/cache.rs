//! Stored answers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Outcome, Query, Reason, Verdict, Verifier};

/// Somewhere to keep answers. It may forget: a failure to read or write is only a miss.
pub trait VerdictCache: Send + Sync {
    /// What was last put under `key`.
    fn get(&self, key: &str) -> Option<CacheEntry>;

    /// Keeps `entry` under `key`, which is 64 hexadecimal digits.
    fn put(&self, key: &str, entry: &CacheEntry);
}

/// An answer, and the time limit under which it was given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CacheEntry {
    timeout_seconds: f64,
    outcome: Outcome,
}

impl CacheEntry {
    /// Whether the answer stands under a limit of `timeout_seconds`.
    fn stands(&self, timeout_seconds: f64) -> bool {
        match self.outcome.reason {
            // With more time, either could have gone on: the embedded verifier's budgets grow.
            Some(Reason::Timeout | Reason::Inconclusive) => timeout_seconds <= self.timeout_seconds,
            // A shorter limit must not be handed an answer that it would have cut off.
            _ => self.outcome.seconds.min(self.timeout_seconds) <= timeout_seconds,
        }
    }
}

/// A verifier whose answers are kept, by program, tool version and settings.
pub struct Cached {
    inner: Arc<dyn Verifier>,
    identity: String,
    cache: Arc<dyn VerdictCache>,
}

impl Cached {
    /// `inner`, asked only what `cache` does not know.
    pub fn new(inner: Arc<dyn Verifier>, cache: Arc<dyn VerdictCache>) -> Self {
        Self { identity: inner.identity(), inner, cache }
    }

    fn key(&self, query: &Query<'_>) -> String {
        // Every field is named, so that a new one cannot be forgotten here.
        let Query {
            source,
            data_model,
            asserted,
            assumed,
            hints,
            want_invariants,
            timeout: _,
            cancel: _,
        } = query;
        let tool = (env!("CARGO_PKG_VERSION"), &self.identity);
        let question = (tool, source, data_model, asserted, assumed, hints, want_invariants);
        format!("{:x}", Sha256::digest(serde_json::json!(question).to_string()))
    }
}

impl Verifier for Cached {
    fn name(&self) -> &str {
        self.inner.name()
    }

    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn gives_invariants(&self) -> bool {
        self.inner.gives_invariants()
    }

    fn memory_per_job(&self) -> u64 {
        self.inner.memory_per_job()
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        let (key, timeout_seconds) = (self.key(query), query.timeout.as_secs_f64());
        let stored = self.cache.get(&key);
        let had_verdict = stored.as_ref().is_some_and(|e| e.outcome.verdict != Verdict::Unknown);
        if let Some(entry) = stored.filter(|entry| entry.stands(timeout_seconds)) {
            return Outcome { cached: true, ..entry.outcome };
        }
        let outcome = self.inner.verify(query);
        let keep = match outcome.reason {
            None => true,
            // These speak of the moment and the machine, not of the program.
            Some(
                Reason::Cancelled | Reason::ToolFailure(_) | Reason::Crash(_) | Reason::OutOfMemory,
            ) => false,
            Some(_) => !had_verdict && !query.cancel.is_cancelled(),
        };
        if keep {
            self.cache.put(&key, &CacheEntry { timeout_seconds, outcome: outcome.clone() });
        }
        outcome
    }
}
