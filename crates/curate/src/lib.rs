//! From a verifier's raw invariants to short labels, proved again where they are to stand.
//!
//! A raw invariant is translated to C (`dialect`), brought to the insertion point (`repair`) and
//! taken apart into candidate conjuncts (`generalize`, `candidates`). The solver picks the fewest
//! that prove the program (`select`), and they are printed for people (`phrase`) and for the
//! compiler (`casts`). None of these
//! steps is trusted: a label exists only once the checker has proved its final text.

mod candidates;
mod casts;
mod dialect;
mod facts;
mod generalize;
mod job;
mod near_miss;
mod phrase;
mod polynomial;
mod repair;
mod result;
mod rewrite;
mod select;
mod site;
mod sum;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::Prover;
use loopmint_syntax::{DataModel, Source};
use loopmint_verify::check::{Checker, Grade, Subject};
use loopmint_verify::{Builtin, RawInvariant, Verifier, builtin_first};

use job::Job;
pub use near_miss::near_miss;
pub use result::{Curated, Dropped, Kind, LoopResult, Origin};
pub use rewrite::Replies;

/// No label is longer.
pub const MAX_LABEL_CHARS: usize = 300;

/// Curating a program takes at most this many times the limit on one query. So do the proofs of a
/// model's rewritings, and the measuring of speed-ups.
pub const TIMEOUTS_A_PROGRAM: u32 = 10;

/// How to curate.
#[derive(Clone)]
pub struct Options {
    /// The limit on each query.
    pub timeout: Duration,
    /// Labels of a lower grade are dropped.
    pub min_grade: Grade,
    /// Whether to time the run's verifier with and without each label.
    pub measure_speedup: bool,
    /// A model to ask for shorter labels.
    pub rewrite_with: Option<Arc<loopmint_llm::Client>>,
}

impl Options {
    /// Keeps every proved label, with the solver alone.
    pub fn new(timeout: Duration) -> Self {
        Self { timeout, min_grade: Grade::Correct, measure_speedup: false, rewrite_with: None }
    }
}

/// Makes labels. One value serves any number of threads.
pub struct Curator {
    prover: Arc<Prover>,
    verifier: Arc<dyn Verifier>,
    checker: Checker,
    options: Options,
}

impl Curator {
    /// Labels are proved by `prover` where it decides, and else by `verifier`, the run's own.
    pub fn new(prover: Arc<Prover>, verifier: Arc<dyn Verifier>, options: Options) -> Self {
        let both = builtin_first(prover.clone(), verifier.clone());
        let checker = Checker::new(both).with_prover(prover.clone());
        Self { prover, verifier, checker, options }
    }

    /// One result for each loop of the normalized `program`, in order. `found_by` names the
    /// verifier that reported `raw`.
    pub fn curate(
        &self,
        program: &str,
        data_model: DataModel,
        raw: &[RawInvariant],
        found_by: &str,
        cancel: &Cancel,
    ) -> Vec<LoopResult> {
        self.curate_keeping(None, program, data_model, raw, found_by, cancel)
    }

    /// The same, with a place for the replies of the rewriting model.
    pub fn curate_keeping(
        &self,
        replies: Option<&dyn Replies>,
        program: &str,
        data_model: DataModel,
        raw: &[RawInvariant],
        found_by: &str,
        cancel: &Cancel,
    ) -> Vec<LoopResult> {
        let origin = if found_by == Builtin::NAME { Origin::Builtin } else { Origin::Witness };
        let results = Subject::within(program, data_model, false, self.options.timeout)
            .map_err(Dropped::from)
            .and_then(|subject| Job::new(self, &subject, cancel)?.run(raw, origin, replies))
            .unwrap_or_else(|dropped| {
                let source = Source::parse(program);
                let loops = source.iter().flat_map(Source::loops).map(|it| it.point);
                let lines = loops.chain(raw.iter().map(|it| it.line));
                lines.map(|line| (line, Err(dropped.clone()))).collect()
            });
        let with_raw = |(line, result)| LoopResult { line, raw: raw_text(raw, line), result };
        results.into_iter().map(with_raw).collect()
    }
}

impl Curator {
    /// Holds the stored labels of `program`, which an earlier release made, to today's rules. A
    /// label stays as it is if it passes, and gets casts if that is all that it lacks.
    pub fn renew(
        &self,
        program: &str,
        data_model: DataModel,
        labels: &[Curated],
        cancel: &Cancel,
    ) -> Result<Vec<Result<Curated, Dropped>>, Dropped> {
        let subject = Subject::within(program, data_model, false, self.options.timeout)?;
        Job::new(self, &subject, cancel)?.renew(labels)
    }
}

fn raw_text(raw: &[RawInvariant], line: u32) -> Option<String> {
    let texts: Vec<_> = raw.iter().filter(|it| it.line == line).map(|it| &*it.predicate).collect();
    match texts[..] {
        [] => None,
        [only] => Some(only.to_owned()),
        _ => Some(format!("({})", texts.join(") && ("))),
    }
}
