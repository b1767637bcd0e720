//! The pipeline under faults that no real verifier shows on demand.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Barrier, Mutex};

use loopmint_process::Cancel;
use loopmint_verify::{Outcome, Query, Reason, Verdict, Verifier};
use tempfile::TempDir;

use crate::files::{Manifest, StageCounts};
use crate::{Corpus, CorpusError, Stage, Supply, Tools};

struct Scripted<F>(F);

impl<F: Fn(&Query<'_>) -> Outcome + Send + Sync> Verifier for Scripted<F> {
    fn name(&self) -> &str {
        "scripted"
    }

    fn identity(&self) -> String {
        self.name().to_owned()
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        0
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        self.0(query)
    }
}

/// A folder of programs whose loops count to 100, 101 and so on.
fn programs(count: u32) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for bound in 100..100 + count {
        let text = format!(
            "int main() {{\n  int i = 0;\n  while (i < {bound}) {{\n    i++;\n  }}\n  \
             __VERIFIER_assert(i > 0);\n}}\n"
        );
        std::fs::write(folder.path().join(format!("{bound}.c")), text).unwrap();
    }
    folder
}

/// Runs the stages up to filter, and gives that stage's counts.
fn filter(
    folder: &TempDir,
    jobs: usize,
    cancel: &Cancel,
    verify: impl Fn(&Query<'_>) -> Outcome + Send + Sync + 'static,
) -> Result<StageCounts, CorpusError> {
    let corpus = Corpus::open(&folder.path().join("run"))?;
    let mut job = corpus.job(Stage::Synth..=Stage::Filter)?;
    job.supply = Supply::Files(folder.path().to_owned());
    job.jobs = jobs;
    job.tools = Some(Tools { verifier: Arc::new(Scripted(verify)), prover: None, rewriter: None });
    let Manifest { funnel, .. } = corpus.run(&job, &|_| {}, cancel)?;
    Ok(funnel.into_iter().find(|counts| counts.stage == "filter").unwrap())
}

/// Finishes the run with a verifier that always says true, and gives the number of its queries.
fn queries_to_finish(folder: &TempDir) -> u32 {
    let asked = Arc::new(AtomicU32::new(0));
    let counter = asked.clone();
    let counts = filter(folder, 2, &Cancel::new(), move |_| {
        counter.fetch_add(1, Ordering::SeqCst);
        proved()
    });
    assert_eq!(counts.unwrap().pending, 0);
    asked.load(Ordering::SeqCst)
}

fn proved() -> Outcome {
    Outcome::new("scripted", Verdict::True)
}

fn unknown(reason: Reason) -> Outcome {
    Outcome::unknown("scripted", reason)
}

#[test]
fn a_panic_or_a_crash_drops_one_program_and_is_tried_again() {
    let folder = programs(6);
    let counts = filter(&folder, 2, &Cancel::new(), |query| match query.source {
        text if text.contains("101") => panic!("a bug"),
        text if text.contains("102") => unknown(Reason::Crash("signal 11".into())),
        text if text.contains("103") => unknown(Reason::Timeout),
        text if text.contains("104") => unknown(Reason::OutOfMemory),
        _ => proved(),
    });
    let StageCounts { given, dropped, .. } = counts.unwrap();
    assert_eq!(given, 2);
    assert_eq!(dropped.keys().collect::<Vec<_>>(), ["crash", "out-of-memory", "panic", "timeout"]);
    assert_eq!(queries_to_finish(&folder), 3, "the timeout is final, and the others are not");
    assert_eq!(queries_to_finish(&folder), 0);
}

#[test]
fn an_answer_that_was_cut_short_is_not_kept() {
    let (folder, cancel) = (programs(4), Cancel::new());
    let signal = cancel.clone();
    let result = filter(&folder, 1, &cancel, move |query| {
        if !query.source.contains("102") {
            return proved();
        }
        signal.cancel();
        unknown(Reason::Inconclusive)
    });
    assert!(matches!(result, Err(CorpusError::Cancelled)));
    assert_eq!(queries_to_finish(&folder), 2);
}

#[test]
fn a_tool_that_always_fails_stops_the_run_with_the_cause() {
    let folder = programs(30);
    let broken = |_: &Query<'_>| unknown(Reason::ToolFailure("no such file".into()));
    let error = filter(&folder, 1, &Cancel::new(), broken).unwrap_err();
    assert!(error.to_string().contains("no such file"), "{error}");
    assert_eq!(queries_to_finish(&folder), 30);
}

#[test]
fn a_slow_program_holds_up_no_other() {
    let (folder, others) = (programs(20), Mutex::new(0));
    let all_others_done = Barrier::new(2);
    let counts = filter(&folder, 2, &Cancel::new(), move |query| {
        let is_last_other = || {
            let mut done = others.lock().unwrap();
            *done += 1;
            *done == 19
        };
        if query.source.contains("100") || is_last_other() {
            all_others_done.wait();
        }
        proved()
    });
    assert_eq!(counts.unwrap().given, 20);
}
