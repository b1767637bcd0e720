//! Several verifiers as one.

use std::sync::Arc;

use crate::{Outcome, Query, Reason, Verdict, Verifier};

/// Tries its members in order until one decides. Each gets the query's whole time limit.
pub(crate) struct Chain {
    name: String,
    members: Vec<Arc<dyn Verifier>>,
}

impl Chain {
    pub(crate) fn new(members: Vec<Arc<dyn Verifier>>) -> Self {
        let names: Vec<_> = members.iter().map(|member| member.name()).collect();
        Self { name: names.join(","), members }
    }
}

impl Verifier for Chain {
    fn name(&self) -> &str {
        &self.name
    }

    fn identity(&self) -> String {
        self.members.iter().map(|member| member.identity()).collect::<Vec<_>>().join("; ")
    }

    fn gives_invariants(&self) -> bool {
        self.members.iter().any(|member| member.gives_invariants())
    }

    fn memory_per_job(&self) -> u64 {
        self.members.iter().map(|member| member.memory_per_job()).max().unwrap_or(0)
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        let mut best = Outcome::unknown(&self.name, Reason::Inconclusive);
        let (mut seconds, mut cpu_seconds, mut peak_bytes) = (0.0, 0.0, 0);
        for member in &self.members {
            let outcome = member.verify(query);
            seconds += outcome.seconds;
            cpu_seconds += outcome.cpu_seconds;
            peak_bytes = outcome.peak_bytes.max(peak_bytes);
            if weight(&outcome) >= weight(&best) {
                best = outcome;
            }
            // After a disagreement, a later member's TRUE would be just as suspect.
            if best.verdict != Verdict::Unknown
                || matches!(best.reason, Some(Reason::Cancelled | Reason::Disagreement(_)))
            {
                break;
            }
        }
        Outcome { seconds, cpu_seconds, peak_bytes, ..best }
    }
}

/// Which member's answer stands for the list. A reason that another try could lift outweighs one
/// that would stay, so that the list's answer is never stored as more final than it is.
fn weight(outcome: &Outcome) -> u8 {
    match &outcome.reason {
        None | Some(Reason::Cancelled | Reason::Disagreement(_)) => 5,
        Some(Reason::ToolFailure(_)) => 4,
        Some(reason) if reason.is_transient() => 3,
        Some(Reason::Timeout) => 2,
        Some(Reason::Inconclusive) => 0,
        Some(_) => 1,
    }
}
