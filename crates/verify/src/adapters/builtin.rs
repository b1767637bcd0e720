//! The embedded verifier.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use loopmint_process::tools::{self, ToolError};
use loopmint_prover::{Answer, Prover, Unknown};

use crate::{Dialect, Holds, Outcome, Query, RawInvariant, Reason, Verdict, Verifier};

/// The embedded prover as a [`Verifier`].
#[derive(Debug)]
pub struct Builtin {
    prover: Arc<Prover>,
    z3_version: String,
}

impl Builtin {
    /// The name that selects it.
    pub const NAME: &str = "builtin";

    /// Finds Z3, or installs it.
    pub fn new() -> Result<Self, ToolError> {
        let z3 = tools::z3()?;
        Ok(Self { prover: Arc::new(Prover::new(z3)), z3_version: tools::find_z3()?.version })
    }

    /// An adapter for a prover that is already at hand, which drives the Z3 that would be found.
    pub(crate) fn around(prover: Arc<Prover>) -> Self {
        Self { prover, z3_version: tools::find_z3().map(|z3| z3.version).unwrap_or_default() }
    }

    /// The prover itself, for the questions that only it answers.
    pub fn prover(&self) -> Arc<Prover> {
        Arc::clone(&self.prover)
    }
}

impl Verifier for Builtin {
    fn name(&self) -> &str {
        Self::NAME
    }

    fn identity(&self) -> String {
        format!("{} {} with Z3 {}", Self::NAME, env!("CARGO_PKG_VERSION"), self.z3_version)
    }

    fn gives_invariants(&self) -> bool {
        true
    }

    fn memory_per_job(&self) -> u64 {
        512 << 20
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        let started = Instant::now();
        let mut outcome = match contained(|| self.prover.prove(query)) {
            Some(answer) => translate(answer),
            None => Outcome::unknown(Self::NAME, Reason::Crash("the prover panicked".into())),
        };
        outcome.seconds = started.elapsed().as_secs_f64();
        outcome
    }
}

/// Keeps a panic in the prover from ending more than its own query.
pub(super) fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

fn translate(answer: Answer) -> Outcome {
    match answer {
        Answer::True(proof) => {
            let invariants = proof.invariants.into_iter().map(|located| RawInvariant {
                line: located.line,
                predicate: located.predicate,
                holds: Holds::BodyStart,
                dialect: Dialect::C,
            });
            Outcome {
                invariants: invariants.collect(),
                vacuous: proof.vacuous,
                ..Outcome::new(Builtin::NAME, Verdict::True)
            }
        }
        Answer::False(run) => {
            Outcome { counterexample: Some(run), ..Outcome::new(Builtin::NAME, Verdict::False) }
        }
        Answer::Unknown(unknown) => Outcome::unknown(Builtin::NAME, unknown.into()),
    }
}

impl From<Unknown> for Reason {
    fn from(unknown: Unknown) -> Self {
        match unknown {
            Unknown::Invalid(cause) => Self::Invalid(cause),
            Unknown::Unsupported { .. } => Self::Unsupported(unknown.to_string()),
            Unknown::Inconclusive => Self::Inconclusive,
            Unknown::Timeout => Self::Timeout,
            Unknown::Cancelled => Self::Cancelled,
            Unknown::Tool(cause) => Self::ToolFailure(cause),
        }
    }
}
