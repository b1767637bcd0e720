//! What a verifier answers.

use std::fmt;

use loopmint_prover::Counterexample;
use serde::{Deserialize, Serialize};

/// Whether a program's assertions hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No run without undefined behaviour fails an assertion.
    True,
    /// Some run fails one.
    False,
    /// Neither was shown.
    Unknown,
}

impl Verdict {
    /// `true`, `false` or `unknown`.
    pub fn name(self) -> &'static str {
        match self {
            Self::True => "true",
            Self::False => "false",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Why there is no verdict. It prints as its name, then any detail after a colon.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", tag = "name", content = "detail")]
pub enum Reason {
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    OutOfMemory,
    /// The query was cancelled.
    Cancelled,
    /// The verifier gave up.
    Inconclusive,
    /// The program or a predicate is not valid C, or breaks a stated limit.
    Invalid(String),
    /// The program uses something that the verifier does not handle.
    Unsupported(String),
    /// The verifier found nothing to check in a program that has an assertion.
    NoSpecification,
    /// The verifier's verdict contradicts a replayed run.
    Disagreement(String),
    /// The verifier failed on this program.
    Crash(String),
    /// A tool could not be run at all, which says nothing about the program.
    ToolFailure(String),
}

impl Reason {
    /// The reason's name in kebab-case, without its detail.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::OutOfMemory => "out-of-memory",
            Self::Cancelled => "cancelled",
            Self::Inconclusive => "inconclusive",
            Self::Invalid(_) => "invalid",
            Self::Unsupported(_) => "unsupported",
            Self::NoSpecification => "no-specification",
            Self::Disagreement(_) => "disagreement",
            Self::Crash(_) => "crash",
            Self::ToolFailure(_) => "tool-failure",
        }
    }

    /// Whether it speaks of the moment or the machine and not of the program, so that it must not
    /// be stored as final. Every stage and cache that keeps a verdict asks this.
    pub fn is_transient(&self) -> bool {
        matches!(self, Self::Cancelled | Self::ToolFailure(_) | Self::Crash(_) | Self::OutOfMemory)
    }

    /// What is known beyond the name.
    pub fn detail(&self) -> Option<&str> {
        match self {
            Self::Invalid(detail)
            | Self::Unsupported(detail)
            | Self::Disagreement(detail)
            | Self::Crash(detail)
            | Self::ToolFailure(detail) => Some(detail),
            _ => None,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.detail() {
            Some(detail) => write!(f, "{}: {detail}", self.name()),
            None => f.write_str(self.name()),
        }
    }
}

/// A verifier's answer to one query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// Why the verdict is unknown, if it is.
    pub reason: Option<Reason>,
    /// The verifier that answered.
    pub verifier: String,
    /// Wall time, over every verifier that was tried.
    pub seconds: f64,
    /// Processor time of outside verifiers. The embedded one is not measured, and adds 0.
    pub cpu_seconds: f64,
    /// Peak resident memory of outside verifiers.
    pub peak_bytes: u64,
    /// What a true verdict rests on, if it was asked for. These are claims, not yet checked.
    pub invariants: Vec<RawInvariant>,
    /// The number of invariants in the witness that belong to no loop.
    pub unplaced: usize,
    /// The verifier's own correctness witness. Its lines are those of the expanded program.
    pub witness: Option<String>,
    /// Whether it was also shown that no run reaches any assertion.
    pub vacuous: bool,
    /// The replayed run behind a false verdict, if there is one.
    pub counterexample: Option<Counterexample>,
    /// Whether this is a stored answer. Its times are those of the first run.
    pub cached: bool,
}

impl Outcome {
    /// A bare verdict of `verifier`, which took no time.
    pub fn new(verifier: &str, verdict: Verdict) -> Self {
        Self {
            verdict,
            reason: None,
            verifier: verifier.to_owned(),
            seconds: 0.0,
            cpu_seconds: 0.0,
            peak_bytes: 0,
            invariants: Vec::new(),
            unplaced: 0,
            witness: None,
            vacuous: false,
            counterexample: None,
            cached: false,
        }
    }

    /// No verdict, for `reason`.
    pub fn unknown(verifier: &str, reason: Reason) -> Self {
        Self { reason: Some(reason), ..Self::new(verifier, Verdict::Unknown) }
    }
}

/// An invariant as a verifier reported it, tied to its loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RawInvariant {
    /// The loop's insertion point.
    pub line: u32,
    /// The verifier's text, which need not be C or in scope.
    pub predicate: String,
    /// Where in the loop it is claimed to hold.
    pub holds: Holds,
    /// How its text is to be read.
    pub dialect: Dialect,
}

/// A place in a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Holds {
    /// At the start of the body, which is the insertion point.
    BodyStart,
    /// Before each evaluation of the guard, the failing one included.
    LoopHead,
}

/// The language of a raw invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Dialect {
    /// C.
    C,
    /// What UAutomizer printed until 2023: unbounded integers, Euclidean `/` and `%`, and Boogie's
    /// `==>`, `<==>` and function names.
    UltimateInteger,
}
