//! The decision rules.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Rejection;
use crate::{Counterexample, Outcome, Reason, Verdict};

/// What a candidate shows about its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Conclusion {
    /// The candidate holds, and the assertions hold with it.
    True,
    /// An assertion fails even if the candidate is assumed.
    False,
    /// Nothing follows.
    Unknown,
    /// The candidate was not put to the verifier.
    Rejected,
}

impl Conclusion {
    /// What follows from the verdicts of the two queries.
    pub fn of(invariant: Verdict, goal: Verdict) -> Self {
        match (invariant, goal) {
            (_, Verdict::False) => Self::False,
            (Verdict::True, Verdict::True) => Self::True,
            _ => Self::Unknown,
        }
    }

    /// The verdict on the program, which a rejection leaves unknown.
    pub fn verdict(self) -> Verdict {
        match self {
            Self::True => Verdict::True,
            Self::False => Verdict::False,
            Self::Unknown | Self::Rejected => Verdict::Unknown,
        }
    }

    /// `true`, `false`, `unknown` or `rejected`.
    pub fn name(self) -> &'static str {
        if self == Self::Rejected { "rejected" } else { self.verdict().name() }
    }
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What became of one candidate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// What it shows about the program.
    pub outcome: Conclusion,
    /// The invariant query's verdict.
    pub invariant: Verdict,
    /// The goal query's verdict.
    pub goal: Verdict,
    /// Why the outcome is neither true nor false, as a name to count by.
    pub cause: Option<String>,
    /// The same in words.
    pub reason: Option<String>,
    /// The invariant query's time.
    pub invariant_seconds: f64,
    /// The goal query's time.
    pub goal_seconds: f64,
    /// A run that fails the goal or, if none does, the invariant.
    pub counterexample: Option<Counterexample>,
    /// Whether a tool could not be run at all.
    pub tool_failed: bool,
    /// Whether another try may end otherwise, so that it must not be stored as final.
    pub is_transient: bool,
}

impl Decision {
    /// The decision on a candidate that was not admitted.
    pub fn rejected(rejection: &Rejection) -> Self {
        let tool_failed = matches!(rejection, Rejection::Tool(_));
        Self {
            outcome: if tool_failed { Conclusion::Unknown } else { Conclusion::Rejected },
            invariant: Verdict::Unknown,
            goal: Verdict::Unknown,
            cause: Some(rejection.name().to_owned()),
            reason: Some(rejection.to_string()),
            invariant_seconds: 0.0,
            goal_seconds: 0.0,
            counterexample: None,
            tool_failed,
            is_transient: tool_failed,
        }
    }

    pub(super) fn of(invariant: Outcome, goal: Outcome) -> Self {
        let outcome = Conclusion::of(invariant.verdict, goal.verdict);
        let open = |query: &str, outcome: &Outcome| {
            let reason = outcome.reason.as_ref().unwrap_or(&Reason::Inconclusive);
            Some((reason.name().to_owned(), format!("the {query} query has no verdict: {reason}")))
        };
        let (cause, reason) = match (outcome, invariant.verdict) {
            (Conclusion::True | Conclusion::False, _) => None,
            (_, Verdict::False) => Some(("refuted".into(), "a run violates the invariant".into())),
            (_, Verdict::Unknown) => open("invariant", &invariant),
            (_, Verdict::True) => open("goal", &goal),
        }
        .unzip();
        let failed = |outcome: &Outcome| matches!(outcome.reason, Some(Reason::ToolFailure(_)));
        // A query that is no longer needed is cancelled, and the caller knows if it cancelled one.
        let is_transient = [&invariant.reason, &goal.reason]
            .into_iter()
            .flatten()
            .any(|it| it.is_transient() && *it != Reason::Cancelled);
        Self {
            is_transient,
            outcome,
            invariant: invariant.verdict,
            goal: goal.verdict,
            cause,
            reason,
            invariant_seconds: invariant.seconds,
            goal_seconds: goal.seconds,
            tool_failed: failed(&invariant) || failed(&goal),
            counterexample: match goal.verdict {
                Verdict::False => goal.counterexample,
                _ => invariant.counterexample,
            },
        }
    }
}
