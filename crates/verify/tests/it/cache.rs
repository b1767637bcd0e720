//! When a stored answer is reused.

use std::sync::Arc;
use std::time::Duration;

use loopmint_syntax::{DataModel, Located};
use loopmint_verify::{Cached, FolderCache, Outcome, Query, Reason, Verdict, Verifier};
use tempfile::TempDir;

/// A verifier of some version that always gives one answer.
struct Scripted(&'static str, Outcome);

impl Verifier for Scripted {
    fn name(&self) -> &str {
        "scripted"
    }

    fn identity(&self) -> String {
        self.0.into()
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        0
    }

    fn verify(&self, _: &Query<'_>) -> Outcome {
        self.1.clone()
    }
}

fn cached(folder: &TempDir, version: &'static str, answer: Outcome) -> Cached {
    let cache = Arc::new(FolderCache::open(folder.path()).unwrap());
    Cached::new(Arc::new(Scripted(version, answer)), cache)
}

fn query(seconds: u64) -> Query<'static> {
    Query::new("int main() {}", Duration::from_secs(seconds))
}

fn proved(seconds: f64) -> Outcome {
    Outcome { seconds, ..Outcome::new("scripted", Verdict::True) }
}

#[test]
fn an_answer_is_reused_only_for_the_same_question_and_tool() {
    let folder = tempfile::tempdir().unwrap();
    let verifier = cached(&folder, "1", proved(2.0));
    assert!(!verifier.verify(&query(10)).cached);
    assert_eq!(verifier.verify(&query(99)), Outcome { cached: true, ..proved(2.0) });
    assert!(!cached(&folder, "2", proved(2.0)).verify(&query(10)).cached);
    let claim = || vec![Located::new(1, "x")];
    for other in [
        Query { source: "int main() { }", ..query(10) },
        Query { data_model: DataModel::Ilp32, ..query(10) },
        Query { asserted: claim(), ..query(10) },
        Query { assumed: claim(), ..query(10) },
        Query { hints: claim(), ..query(10) },
        Query { want_invariants: true, ..query(10) },
    ] {
        assert!(!verifier.verify(&other).cached, "{other:?}");
    }
}

#[test]
fn a_timeout_is_reused_only_for_a_limit_no_longer_than_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let verifier = cached(&folder, "1", Outcome::unknown("scripted", Reason::Timeout));
    let hits = [10, 10, 5, 11, 11].map(|seconds| verifier.verify(&query(seconds)).cached);
    assert_eq!(hits, [false, true, true, false, true]);
}

#[test]
fn a_slow_verdict_is_not_given_to_a_short_limit_nor_lost_to_it() {
    let folder = tempfile::tempdir().unwrap();
    cached(&folder, "1", proved(30.0)).verify(&query(60));
    let hasty = cached(&folder, "1", Outcome::unknown("scripted", Reason::Timeout));
    assert_eq!(hasty.verify(&query(5)).verdict, Verdict::Unknown);
    assert_eq!(hasty.verify(&query(60)).verdict, Verdict::True);
}

#[test]
fn a_failure_of_the_moment_is_not_kept() {
    for reason in [Reason::Cancelled, Reason::OutOfMemory, Reason::ToolFailure("gone".into())] {
        let folder = tempfile::tempdir().unwrap();
        let verifier = cached(&folder, "1", Outcome::unknown("scripted", reason));
        assert_eq!([10, 10].map(|seconds| verifier.verify(&query(seconds)).cached), [false, false]);
    }
}
