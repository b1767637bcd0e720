//! What the outside verifiers share.

use std::time::{Duration, Instant};

use loopmint_process::tools::find_z3;
use loopmint_process::{Cancel, Ending, Finished};
use loopmint_prover::{Answer, Prover, refute};
use loopmint_syntax::printable;

use super::Builtin;
use super::builtin::contained;
use crate::{Outcome, Query, Reason, Verdict, Verifier};

/// How long the embedded verifier gets to contradict a true verdict.
const SECOND_OPINION: Duration = Duration::from_secs(1);

/// An outside verifier, with the embedded one before and after it.
///
/// Before, the interpreter may refute the program and spare a process. After a true verdict, the
/// prover looks for a failing run and for vacuity. That second look is not counted in `seconds`.
pub(crate) struct CrossChecked<V> {
    tool: V,
    prover: Option<Prover>,
}

impl<V: Verifier> CrossChecked<V> {
    /// Without a Z3 there is no second look: none is installed for it.
    pub(crate) fn new(tool: V) -> Self {
        Self { tool, prover: find_z3().ok().map(|z3| Prover::new(z3.path).brief()) }
    }
}

impl<V: Verifier> Verifier for CrossChecked<V> {
    fn name(&self) -> &str {
        self.tool.name()
    }

    fn identity(&self) -> String {
        self.tool.identity()
    }

    fn gives_invariants(&self) -> bool {
        self.tool.gives_invariants()
    }

    fn memory_per_job(&self) -> u64 {
        self.tool.memory_per_job()
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        let (started, mut task) = (Instant::now(), query.clone());
        if let Some(run) = contained(|| refute(&task)).flatten() {
            let (counterexample, seconds) = (Some(run), started.elapsed().as_secs_f64());
            return Outcome {
                counterexample,
                seconds,
                ..Outcome::new(Builtin::NAME, Verdict::False)
            };
        }
        let mut outcome = self.tool.verify(query);
        let Some(prover) = self.prover.as_ref().filter(|_| outcome.verdict == Verdict::True) else {
            return outcome;
        };
        task.timeout = task.timeout.min(SECOND_OPINION);
        match contained(|| prover.prove(&task)) {
            Some(Answer::True(proof)) => outcome.vacuous = proof.vacuous,
            Some(Answer::False(run)) => {
                let (tool, line) = (self.name(), run.line);
                let detail = format!("{tool} says true, but a replayed run fails at line {line}");
                tracing::warn!("{detail}");
                let Outcome { seconds, cpu_seconds, peak_bytes, .. } = outcome;
                let dropped = Outcome::unknown(tool, Reason::Disagreement(detail));
                let counterexample = Some(run);
                return Outcome { seconds, cpu_seconds, peak_bytes, counterexample, ..dropped };
            }
            // A look that was cut short must not leave a verdict that it might have dropped.
            _ if query.cancel.is_cancelled() => {
                return Outcome::unknown(self.name(), Reason::Cancelled);
            }
            _ => {}
        }
        outcome
    }
}

/// What one query has cost so far.
pub(super) struct Meter {
    started: Instant,
    cpu_seconds: f64,
    peak_bytes: u64,
}

impl Meter {
    /// Runs `work`, and fills in the cost of its outcome.
    pub(super) fn measure(
        name: &str,
        work: impl FnOnce(&mut Self) -> Result<Outcome, Reason>,
    ) -> Outcome {
        let mut meter = Self { started: Instant::now(), cpu_seconds: 0.0, peak_bytes: 0 };
        let outcome = work(&mut meter).unwrap_or_else(|reason| Outcome::unknown(name, reason));
        let Self { started, cpu_seconds, peak_bytes } = meter;
        Outcome { seconds: started.elapsed().as_secs_f64(), cpu_seconds, peak_bytes, ..outcome }
    }

    /// The time that is left for a process, if one should still be started.
    pub(super) fn time_left(&self, query: &Query<'_>) -> Result<Duration, Reason> {
        if query.cancel.is_cancelled() {
            return Err(Reason::Cancelled);
        }
        query.timeout.checked_sub(self.started.elapsed()).ok_or(Reason::Timeout)
    }

    /// Counts a process, and gives its exit code. One that did not exit by itself has no verdict,
    /// whatever it printed.
    pub(super) fn exit_code(&mut self, finished: &Finished) -> Result<i32, Reason> {
        self.cpu_seconds += finished.cpu_seconds;
        self.peak_bytes = self.peak_bytes.max(finished.peak_bytes);
        match finished.ending {
            Ending::Exited(code) => Ok(code),
            Ending::Timeout => Err(Reason::Timeout),
            Ending::OutOfMemory => Err(Reason::OutOfMemory),
            Ending::Cancelled => Err(Reason::Cancelled),
            ending => Err(Reason::Crash(format!("the verifier {ending}"))),
        }
    }
}

/// A tool's words, made short and harmless.
pub(super) fn quote(text: &str) -> String {
    printable(&text.trim().chars().take(200).collect::<String>())
}

pub(super) fn tool_failure(error: std::io::Error) -> Reason {
    Reason::ToolFailure(format!("cannot run the verifier: {error}"))
}

/// Checks that `verifier` proves one small program and refutes another.
pub fn self_test(verifier: &dyn Verifier, cancel: &Cancel) -> Result<(), String> {
    for (claim, expected) in [("j == n", Verdict::True), ("j != 2", Verdict::False)] {
        let source = format!(
            "#include <assert.h>
int main(void) {{
    int n = __VERIFIER_nondet_int(), j = 0;
    if (n < 0 || n > 8) return 0;
    for (int i = 0; i < n; i++) {{
        j++;
    }}
    assert({claim});
    return 0;
}}
"
        );
        let query =
            Query { cancel: cancel.clone(), ..Query::new(&source, Duration::from_secs(600)) };
        let Outcome { verdict, reason, .. } = verifier.verify(&query);
        if verdict != expected {
            let why = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
            return Err(format!(
                "the self-test failed: a {expected} program was called {verdict}{why}"
            ));
        }
    }
    Ok(())
}
