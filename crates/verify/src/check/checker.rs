//! Puts the two queries to a verifier.

use std::sync::Arc;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_process::tools::find_z3;
use loopmint_prover::Prover;
use loopmint_syntax::Located;

use super::{Admitted, Cores, Decision, Race, Rejection, Subject, admit};
use crate::{Outcome, Query, Reason, Verdict, Verifier};

/// Decides candidates and proves labels. One value serves any number of threads.
#[derive(Clone)]
pub struct Checker {
    pub(super) verifier: Arc<dyn Verifier>,
    pub(super) prover: Option<Arc<Prover>>,
}

impl Checker {
    /// A checker that asks `verifier`.
    pub fn new(verifier: Arc<dyn Verifier>) -> Self {
        Self { verifier, prover: None }
    }

    /// Lets it give the grade `inductive`, which only the embedded prover can tell.
    pub fn with_prover(self, prover: Arc<Prover>) -> Self {
        Self { prover: Some(prover), ..self }
    }

    /// The embedded prover: the one that it was given, or else one on a Z3 that is installed.
    pub(super) fn prover(&self) -> Result<Arc<Prover>, Reason> {
        let found = || find_z3().map(|z3| Arc::new(Prover::new(z3.path)));
        self.prover
            .clone()
            .map_or_else(found, Ok)
            .map_err(|error| Reason::ToolFailure(error.to_string()))
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        if query.cancel.is_late() {
            return Outcome::unknown(self.verifier.name(), Reason::Timeout);
        }
        let outcome = self.verifier.verify(query);
        Outcome { reason: outcome.reason.map(|it| reason_of(it, &query.cancel)), ..outcome }
    }

    /// Lets `candidate` in if it is one pure expression over the names in scope at a point.
    pub fn admit(&self, subject: &Subject, candidate: &Located) -> Result<Admitted, Rejection> {
        admit::admit(subject, candidate)
    }

    /// Admits `candidate` and runs its two queries at once, each within `timeout`.
    pub fn decide(
        &self,
        subject: &Subject,
        candidate: &Located,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Decision {
        let race = Race { timeout, cores: &Cores::new(2), in_order: false };
        match self.admit(subject, candidate) {
            Ok(admitted) => self.race(subject, &[admitted], &race, cancel).remove(0),
            Err(rejection) => Decision::rejected(&rejection),
        }
    }

    /// Verifies the program with no candidate, from the same text as the goal query.
    pub fn verify_alone(&self, subject: &Subject, timeout: Duration, cancel: &Cancel) -> Outcome {
        self.verify(&goal_query(subject, timeout, cancel))
    }

    /// Whether all of `claims` hold, with the program's own assertions disabled.
    pub(super) fn invariant(
        &self,
        subject: &Subject,
        claims: &[&Admitted],
        hints: &[Located],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Outcome {
        self.violation(&Query {
            asserted: claims.iter().map(|claim| claim.expanded.clone()).collect(),
            hints: hints.to_vec(),
            ..invariant_query(subject, timeout, cancel)
        })
    }

    /// The outcome of `query`, which is false only if a predicate that it asserts is.
    pub(super) fn violation(&self, query: &Query<'_>) -> Outcome {
        let outcome = self.verify(query);
        let run = outcome.counterexample.as_ref().filter(|_| outcome.verdict == Verdict::False);
        match run.map(|run| run.line) {
            // The error was reached some other way, as through a pointer to `reach_error`.
            Some(line) if query.asserted.iter().all(|claim| claim.line != line) => {
                let cause = format!("an assertion that cannot be disabled at line {line}");
                let reason = Some(Reason::Unsupported(cause));
                Outcome { verdict: Verdict::Unknown, reason, counterexample: None, ..outcome }
            }
            _ => outcome,
        }
    }

    /// Whether the program's assertions hold, if `claims` are assumed.
    pub(super) fn goal(
        &self,
        subject: &Subject,
        claims: &[&Admitted],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Outcome {
        let assumed = claims.iter().map(|claim| claim.expanded.clone()).collect();
        self.verify(&Query { assumed, ..goal_query(subject, timeout, cancel) })
    }
}

/// Work that was stopped because its time had passed has timed out, which is a result.
pub(super) fn reason_of(reason: Reason, cancel: &Cancel) -> Reason {
    if reason == Reason::Cancelled && cancel.is_late() { Reason::Timeout } else { reason }
}

/// The invariant query before anything is asserted.
pub(super) fn invariant_query<'a>(
    subject: &'a Subject,
    timeout: Duration,
    cancel: &Cancel,
) -> Query<'a> {
    Query { source: subject.without_assertions(), ..goal_query(subject, timeout, cancel) }
}

/// The goal query before anything is assumed.
pub(super) fn goal_query<'a>(
    subject: &'a Subject,
    timeout: Duration,
    cancel: &Cancel,
) -> Query<'a> {
    Query {
        data_model: subject.data_model(),
        cancel: cancel.clone(),
        ..Query::new(subject.with_assertions(), timeout)
    }
}
