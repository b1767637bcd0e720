//! What callers ask of the prover, and what it answers.

use std::fmt;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located, SyntaxError};
use serde::{Deserialize, Serialize};

/// One program to verify.
///
/// Every line in a task is a line of `source` after which a statement may stand. Predicates are
/// evaluated as `!!(…)`. One whose evaluation is undefined fails where it is asserted and
/// passes where it is assumed.
#[derive(Clone, Debug)]
pub struct Task<'a> {
    /// The C text, not yet preprocessed.
    pub source: &'a str,
    /// The widths of `long` and pointers.
    pub data_model: DataModel,
    /// The limit on each verifier's wall time. Inner budgets are counted in work, in proportion to it.
    pub timeout: Duration,
    /// Stops the work early.
    pub cancel: Cancel,
    /// Predicates to prove, beside the assertions that `source` holds.
    pub asserted: Vec<Located>,
    /// Predicates to take for granted.
    pub assumed: Vec<Located>,
    /// Predicates that may help. They are used only once they are proved.
    pub hints: Vec<Located>,
    /// Whether a true verdict should come with invariants and a check for vacuity.
    pub want_invariants: bool,
}

impl<'a> Task<'a> {
    /// The task of verifying `source` as it is, with LP64 types.
    pub fn new(source: &'a str, timeout: Duration) -> Self {
        Self {
            source,
            data_model: DataModel::default(),
            timeout,
            cancel: Cancel::new(),
            asserted: Vec::new(),
            assumed: Vec::new(),
            hints: Vec::new(),
            want_invariants: false,
        }
    }

    /// A copy. It is here for programs that turn a `loopmint_verify::Query` into a task.
    pub fn task(&self) -> Self {
        self.clone()
    }
}

/// The prover's answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// No run without undefined behaviour fails an assertion.
    True(Proof),
    /// This run, which was replayed and has no undefined behaviour, fails one.
    False(Counterexample),
    /// Neither was shown.
    Unknown(Unknown),
}

/// What a true verdict rests on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Proof {
    /// The strategy that succeeded, such as `induction` or `exploration`.
    pub method: &'static str,
    /// At most one for each loop: a short conjunction over the names in scope at the start of the
    /// loop's body. Its line is that of the body's opening brace, or of the loop's keyword if the
    /// body has none. These are claims in C, to be checked where they are placed.
    pub invariants: Vec<Located>,
    /// Whether it was also proved that no run reaches any assertion.
    pub vacuous: bool,
}

/// A run that fails an assertion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterexample {
    /// The line of the assertion, or of the asserted predicate.
    pub line: u32,
    /// The values that the run read, in order.
    pub inputs: Vec<Input>,
}

/// One value that a run read from outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// The line of the call.
    pub line: u32,
    /// The function that was called, such as `__VERIFIER_nondet_int`; or `unset n` for a local `n`
    /// that was read before it was set, and then the line is that of its declaration.
    pub function: String,
    /// The value, as a decimal C constant.
    pub value: String,
}

/// What begins [`Input::function`] for an unset local.
pub(crate) const UNSET: &str = "unset ";

/// Prints as `rand() = 3` or `unset n = 3`.
impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let call = if self.function.starts_with(UNSET) { "" } else { "()" };
        write!(f, "{}{call} = {}", self.function, self.value)
    }
}

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unknown {
    /// The program, or a predicate in it, is not valid C or breaks a stated limit.
    Invalid(String),
    /// The verdict depends on a construct that is not modelled exactly.
    Unsupported {
        /// What it is, in words.
        construct: String,
        /// Where it stands.
        line: u32,
    },
    /// Every strategy was tried within its budget.
    Inconclusive,
    /// The clock ran out.
    Timeout,
    /// The task was cancelled.
    Cancelled,
    /// Z3 or the C preprocessor could not be run.
    Tool(String),
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(cause) | Self::Tool(cause) => f.write_str(cause),
            Self::Unsupported { construct, line } => write!(f, "{construct} at line {line}"),
            Self::Inconclusive => f.write_str("no proof and no failing run was found"),
            Self::Timeout => f.write_str("timeout"),
            Self::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for Unknown {}

impl From<SyntaxError> for Unknown {
    fn from(error: SyntaxError) -> Self {
        match error {
            SyntaxError::Unsupported { construct, line } => Self::Unsupported { construct, line },
            other => Self::Invalid(other.to_string()),
        }
    }
}

/// The states that random runs showed at one line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Samples {
    /// The states are those just after this line.
    pub line: u32,
    /// The integer variables that are in scope there and have a value in every state.
    pub names: Vec<String>,
    /// Distinct states, each with a value for every name.
    pub states: Vec<Vec<i128>>,
    /// C predicates that hold in every state, equalities first. They are guesses, not proofs.
    pub guesses: Vec<String>,
}

/// What random runs of a program showed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sampling {
    /// One entry for each line that was asked for, in that order.
    pub points: Vec<Samples>,
    /// Runs that returned from `main` without undefined behaviour.
    pub completed_runs: u32,
    /// Runs that met undefined behaviour, such as a signed overflow.
    pub undefined_runs: u32,
}

/// What is known of a candidate predicate.
#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// It holds whenever a run reaches its line.
    Proved,
    /// This replayed run violates it.
    Refuted(Counterexample),
    /// Neither was shown.
    Open,
    /// It is not a pure expression over the names in scope at its line.
    Invalid(String),
}
