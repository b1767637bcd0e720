//! From a verifier's raw invariants to short labels, proved again where they are to stand.
//!
//! A raw invariant is translated to C (`dialect`), brought to the insertion point (`repair`) and
//! taken apart into candidate conjuncts (`generalize`, `candidates`). The solver picks the fewest
//! that prove the program (`select`), and they are printed for people (`phrase`) and for the
//! compiler (`casts`). None of these steps is trusted: a label exists only once the checker has
//! proved its final text. The strict judge then says what each is worth (`worth`).

mod candidates;
mod casts;
mod dialect;
mod difficulty;
mod facts;
mod generalize;
mod job;
mod near_miss;
mod phrase;
mod plainer;
mod polynomial;
mod postcondition;
mod repair;
mod result;
mod rewrite;
mod select;
mod shape;
mod site;
mod snapshot;
mod sum;
mod tabulate;
#[cfg(test)]
mod tests;
mod values;
mod worth;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::Prover;
use loopmint_syntax::{DataModel, Source};
use loopmint_verify::check::{Checker, Grade, Scorer, Subject};
use loopmint_verify::{Builtin, RawInvariant, Verifier, builtin_first};

pub use difficulty::Difficulty;
use job::Job;
pub use near_miss::near_miss;
pub use result::{Curated, Dropped, Kind, LoopResult, Origin};
pub use rewrite::Replies;
pub use shape::shape;
pub use worth::{Assessed, Assessment, Worth};

/// No label is longer.
pub const MAX_LABEL_CHARS: usize = 300;

/// Curating a program takes at most this many times the limit on one query. So do its filler, its
/// strengthening, the proofs of a model's rewritings, and the measuring of speed-ups.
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

/// A normalized program, and what is claimed of its loops.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Input<'a> {
    /// Its text.
    pub program: &'a str,
    /// The widths of `long` and pointers.
    pub data_model: DataModel,
    /// The claims. They are not trusted.
    pub raw: &'a [RawInvariant],
    /// The verifier that reported them.
    pub found_by: &'a str,
    /// Whether they are meant as a finished proof, which is then tried before any search.
    pub is_proof: bool,
}

impl<'a> Input<'a> {
    /// `program` with the `raw` invariants that the verifier `found_by` reported.
    pub fn new(
        program: &'a str,
        data_model: DataModel,
        raw: &'a [RawInvariant],
        found_by: &'a str,
    ) -> Self {
        Self { program, data_model, raw, found_by, is_proof: false }
    }

    fn origin(&self) -> Origin {
        if self.found_by == Builtin::NAME { Origin::Builtin } else { Origin::Witness }
    }
}

/// For each insertion point, its label or why it has none.
pub type Labelling = BTreeMap<u32, Result<Assessed, Dropped>>;

/// A program with an assertion of ours, and the labels that prove it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strengthened {
    /// Its normalized text.
    pub program: String,
    /// At least one of them is useful.
    pub labels: Labelling,
}

/// Makes labels. One value serves any number of threads.
///
/// A method that fails as a whole has met a program that it cannot read, or a fault of the moment.
pub struct Curator {
    prover: Arc<Prover>,
    verifier: Arc<dyn Verifier>,
    checker: Checker,
    scorer: Scorer,
    options: Options,
}

impl Curator {
    /// Labels are proved by `prover` where it decides, and else by `verifier`, the run's own.
    pub fn new(prover: Arc<Prover>, verifier: Arc<dyn Verifier>, options: Options) -> Self {
        // A label that is hard to prove has rivals that are not.
        let prover = Arc::new(prover.brief());
        let both = builtin_first(prover.clone(), verifier.clone());
        let checker = Checker::new(both).with_prover(prover.clone());
        Self { scorer: Scorer::new(prover.clone()), prover, verifier, checker, options }
    }

    fn subject(&self, program: &str, data_model: DataModel) -> Result<Subject, Dropped> {
        Ok(Subject::within(program, data_model, false, self.options.timeout)?)
    }

    /// The labels that the program's proof needs. A loop that it needs nothing of gets none, for a
    /// reason that [`is_unasked`](Dropped::is_unasked). If no proof closes, each loop gets what can
    /// be proved of it.
    pub fn label(
        &self,
        input: &Input<'_>,
        replies: Option<&dyn Replies>,
        cancel: &Cancel,
    ) -> Result<Labelling, Dropped> {
        job::label(self, &self.subject(input.program, input.data_model)?, input, replies, cancel)
    }

    /// Filler: the most telling proved fact at each of `points`, of which the proof by the labels
    /// `needed` asks nothing.
    pub fn fill(
        &self,
        input: &Input<'_>,
        needed: &[Curated],
        points: &[u32],
        cancel: &Cancel,
    ) -> Result<Labelling, Dropped> {
        let subject = self.subject(input.program, input.data_model)?;
        Job::new(self, &subject, cancel)?.fill(input, needed, points)
    }

    /// `program` without its assertion, and with the strongest readable one that can be proved of
    /// what its loops compute.
    pub fn strengthen(
        &self,
        program: &str,
        data_model: DataModel,
        cancel: &Cancel,
    ) -> Result<Strengthened, Dropped> {
        let limit = cancel.after(self.options.timeout.saturating_mul(TIMEOUTS_A_PROGRAM));
        match job::strengthen(self, program, data_model, &limit) {
            // Its own time has run out, which is a result.
            Err(Dropped::Cancelled) if !cancel.is_cancelled() => Err(Dropped::NoPostcondition),
            result => result,
        }
    }

    /// What each of `labels`, which are all that `program` has, is worth.
    pub fn assess(
        &self,
        program: &str,
        data_model: DataModel,
        labels: &[Curated],
        cancel: &Cancel,
    ) -> Result<Vec<Assessment>, Dropped> {
        let problem = self.scorer.prepare(&self.subject(program, data_model)?, cancel)?;
        worth::assess(&self.scorer, &problem, labels, cancel)
    }

    /// One result for each loop of the normalized `program`, in order, with filler. `found_by`
    /// names the verifier that reported `raw`.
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
        let input = Input::new(program, data_model, raw, found_by);
        let results = self.label(&input, replies, cancel).and_then(|mut results| {
            let needed: Vec<_> = results.values().flatten().map(|it| it.curated.clone()).collect();
            let unasked = results.iter().filter(|it| it.1.as_ref().is_err_and(Dropped::is_unasked));
            let points: Vec<_> = unasked.map(|it| *it.0).collect();
            if !points.is_empty() {
                results.extend(self.fill(&input, &needed, &points, cancel)?);
            }
            Ok(results)
        });
        let results = results.unwrap_or_else(|dropped| {
            let source = Source::parse(program);
            let loops = source.iter().flat_map(Source::loops).map(|it| it.point);
            let lines = loops.chain(raw.iter().map(|it| it.line));
            lines.map(|line| (line, Err(dropped.clone()))).collect()
        });
        let with_raw = |(line, result): (u32, Result<Assessed, _>)| LoopResult {
            line,
            raw: raw_text(raw, line),
            result: result.map(|it| it.curated),
        };
        results.into_iter().map(with_raw).collect()
    }

    /// Holds the stored labels of `program`, which an earlier release made, to today's rules. A
    /// label stays as it is if it passes, and gets casts if that is all that it lacks.
    pub fn renew(
        &self,
        program: &str,
        data_model: DataModel,
        labels: &[Curated],
        cancel: &Cancel,
    ) -> Result<Vec<Result<Curated, Dropped>>, Dropped> {
        Job::new(self, &self.subject(program, data_model)?, cancel)?.renew(labels)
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
