//! Stored answers.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use loopmint_process::Scratch;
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

/// A cache with a file for each answer, which any number of processes may share.
#[derive(Debug)]
pub struct FolderCache(PathBuf);

impl FolderCache {
    /// The cache in `folder`, which is made if it is missing.
    pub fn open(folder: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder).map(|()| Self(folder.to_owned()))
    }

    fn path(&self, key: &str) -> PathBuf {
        self.0.join(key.get(..2).unwrap_or_default()).join(format!("{key}.json"))
    }

    /// By renaming, so that no reader sees half an entry.
    fn write(&self, key: &str, entry: &CacheEntry) -> io::Result<()> {
        let (scratch, path) = (Scratch::inside(&self.0)?, self.path(key));
        let draft = scratch.path().join(key);
        std::fs::write(&draft, serde_json::to_vec(entry)?)?;
        std::fs::create_dir_all(path.parent().unwrap_or(&self.0))?;
        std::fs::rename(draft, path)
    }
}

impl VerdictCache for FolderCache {
    fn get(&self, key: &str) -> Option<CacheEntry> {
        serde_json::from_slice(&std::fs::read(self.path(key)).ok()?).ok()
    }

    fn put(&self, key: &str, entry: &CacheEntry) {
        static WARNED: Once = Once::new();
        if let Err(error) = self.write(key, entry) {
            WARNED.call_once(|| tracing::warn!("cannot write in {}: {error}", self.0.display()));
        }
    }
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
        let keep = match &outcome.reason {
            None => true,
            Some(reason) if reason.is_transient() => false,
            Some(_) => !had_verdict && !query.cancel.is_cancelled(),
        };
        if keep {
            self.cache.put(&key, &CacheEntry { timeout_seconds, outcome: outcome.clone() });
        }
        outcome
    }
}
