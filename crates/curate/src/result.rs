//! What curation makes of a loop.

use loopmint_llm::LlmError;
use loopmint_syntax::{BinaryOp, Expr, UnaryOp};
use loopmint_verify::Reason;
use loopmint_verify::check::{Grade, ProvedLabel, SubjectError, Unproved};
use serde::{Deserialize, Serialize};

use crate::Worth;

/// The outcome for one loop.
#[derive(Clone, Debug, PartialEq)]
pub struct LoopResult {
    /// The loop's insertion point.
    pub line: u32,
    /// The verifier's text for this loop, if it gave any.
    pub raw: Option<String>,
    /// The label, or why there is none.
    pub result: Result<Curated, Dropped>,
}

/// A short label, proved at its insertion point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Curated {
    /// The predicate, its place and its grade.
    pub label: ProvedLabel,
    /// Where its facts come from.
    pub origin: Origin,
    /// Whether it says nothing that the program's assertion does not.
    pub restates_assertion: bool,
    /// The hardest form in it.
    pub kind: Kind,
    /// The verifier's time on the program over that of the slower query, if it was measured and
    /// both queries were true.
    pub speedup: Option<f64>,
}

/// Where a label's facts come from, from the closest to the witness to the furthest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    /// Conjuncts of the raw invariant, translated and simplified.
    Witness,
    /// The raw invariant, weakened, generalized or carried across the guard.
    Repaired,
    /// The embedded verifier supplied at least one conjunct.
    Builtin,
    /// A model proposed it.
    Rewritten,
}

impl Origin {
    /// Its name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Witness => "witness",
            Self::Repaired => "repaired",
            Self::Builtin => "builtin",
            Self::Rewritten => "rewritten",
        }
    }
}

/// The forms that a label can have, from the simplest to the hardest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Comparisons of sums of variables with constant factors.
    Linear,
    /// It has `%` or `/`.
    Modular,
    /// It multiplies variables.
    Nonlinear,
    /// It has a bit operation.
    Bitwise,
    /// It reads an array, a record or a pointer's target.
    Memory,
    /// It has `||` or `?:`.
    Disjunctive,
}

impl Kind {
    /// Every kind, from the simplest to the hardest.
    pub const ALL: [Self; 6] = [
        Self::Linear,
        Self::Modular,
        Self::Nonlinear,
        Self::Bitwise,
        Self::Memory,
        Self::Disjunctive,
    ];

    pub(crate) fn of(expr: &Expr) -> Self {
        expr.walk().map(Self::of_operator).max().unwrap_or(Self::Linear)
    }

    /// The kind of the outermost operation alone.
    pub(crate) fn of_operator(expr: &Expr) -> Self {
        let varies = |operand: &Expr| !operand.names().is_empty();
        match expr {
            Expr::Or(_) | Expr::Conditional(..) => Self::Disjunctive,
            Expr::Index(..) | Expr::Member(..) | Expr::Arrow(..) => Self::Memory,
            Expr::Unary(UnaryOp::Dereference, _) => Self::Memory,
            Expr::Unary(UnaryOp::Complement, _) => Self::Bitwise,
            Expr::Binary(op, left, right) => match op {
                BinaryOp::Shl | BinaryOp::Shr => Self::Bitwise,
                BinaryOp::BitAnd | BinaryOp::BitXor | BinaryOp::BitOr => Self::Bitwise,
                BinaryOp::Mul if varies(left) && varies(right) => Self::Nonlinear,
                BinaryOp::Div | BinaryOp::Rem => Self::Modular,
                _ => Self::Linear,
            },
            _ => Self::Linear,
        }
    }

    /// Its name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Modular => "modular",
            Self::Nonlinear => "nonlinear",
            Self::Bitwise => "bitwise",
            Self::Memory => "memory",
            Self::Disjunctive => "disjunctive",
        }
    }
}

/// Why a loop has no label.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Dropped {
    /// The program cannot be read.
    #[error("{0}")]
    Invalid(String),
    /// Neither the witness nor the embedded verifier offers a fact that stands.
    #[error("no usable invariant was found for this loop")]
    NoInvariant,
    /// All that was proved is constant, or follows from the types or the guard.
    #[error("all that holds there follows from the types or the guard")]
    Trivial,
    /// The last label that was tried, and why it is not proved.
    #[error("`{predicate}`: {cause}")]
    Unproved {
        /// The label.
        predicate: String,
        /// What the checker said.
        cause: Unproved,
    },
    /// The label is proved, but its grade is below the one asked for.
    #[error("its grade is only {0}")]
    BelowGrade(Grade),
    /// The model that was to rewrite it cannot be asked.
    #[error(transparent)]
    Rewriter(LlmError),
    /// Z3 or the preprocessor could not be run.
    #[error("{0}")]
    Tool(String),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// No run was found that gets into the loop, where every predicate may hold.
    #[error("no run is known to reach this loop")]
    Unreached,
    /// The strict judge proves the program without a label.
    #[error("the guards, the types and the frame prove the assertion")]
    NeedsNoInvariant,
    /// The labels of other loops prove the program.
    #[error("the proof needs no fact about this loop")]
    NotNeeded,
    /// Nothing could be asserted after its loops that takes a useful label to prove.
    #[error("nothing readable that takes an invariant was proved of what its loops compute")]
    NoPostcondition,
}

impl Dropped {
    /// A short name to count by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Invalid(_) => "invalid",
            Self::NoInvariant => "no-invariant",
            Self::Trivial => "trivial",
            Self::Unreached => "unreached",
            Self::NoPostcondition => "no-postcondition",
            Self::NeedsNoInvariant => Worth::NeedsNoInvariant.name(),
            Self::NotNeeded => Worth::NotNeeded.name(),
            Self::Unproved { cause, .. } => cause.name(),
            Self::BelowGrade(_) => "below-min-grade",
            Self::Rewriter(error) => error.name(),
            Self::Tool(_) => "tool-failure",
            Self::Cancelled => "cancelled",
        }
    }

    /// Whether no label was looked for, since the proof asks for none.
    pub fn is_unasked(&self) -> bool {
        matches!(self, Self::NeedsNoInvariant | Self::NotNeeded)
    }

    /// Whether it speaks of the moment or the machine, so that it must not be stored as final.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Unproved { cause, .. } => cause.is_transient(),
            _ => matches!(self, Self::Rewriter(_) | Self::Tool(_) | Self::Cancelled),
        }
    }
}

/// A fault of the moment.
impl From<Reason> for Dropped {
    fn from(reason: Reason) -> Self {
        match reason {
            Reason::Cancelled => Self::Cancelled,
            reason => Self::Tool(reason.detail().unwrap_or(reason.name()).into()),
        }
    }
}

impl From<SubjectError> for Dropped {
    fn from(error: SubjectError) -> Self {
        match error {
            SubjectError::Tool(cause) => Self::Tool(cause),
            other => Self::Invalid(other.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use loopmint_llm::task::read_reply;
    use loopmint_syntax::Predicate;

    use super::Kind;

    #[test]
    fn the_built_in_benchmark_names_the_kinds_of_its_references() {
        for program in loopmint_suite::programs() {
            let answers = read_reply(&program.reference, false).unwrap();
            let clauses = answers.iter().flat_map(|answer| &answer.clauses);
            let kinds = clauses.map(|text| Kind::of(Predicate::parse(text).unwrap().expr()));
            assert_eq!(kinds.max().unwrap().name(), program.kind, "{}", program.name);
        }
    }
}
