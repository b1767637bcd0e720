//! What a verifier is asked.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::Task;
use loopmint_syntax::{DataModel, Located};

/// One program to verify.
///
/// Every line in a query is a line of `source` after which a statement may stand. A predicate
/// whose evaluation is undefined fails where it is asserted, and passes where it is assumed.
#[derive(Clone, Debug)]
pub struct Query<'a> {
    /// The C text, not yet preprocessed.
    pub source: &'a str,
    /// The widths of `long` and pointers.
    pub data_model: DataModel,
    /// The limit on each verifier's wall time.
    pub timeout: Duration,
    /// Stops the work early.
    pub cancel: Cancel,
    /// Predicates to prove, beside the assertions that `source` holds.
    pub asserted: Vec<Located>,
    /// Predicates to take for granted.
    pub assumed: Vec<Located>,
    /// Predicates that may help. They are never taken on trust.
    pub hints: Vec<Located>,
    /// Whether a true verdict should come with invariants and a check for vacuity.
    pub want_invariants: bool,
}

impl<'a> Query<'a> {
    /// The query that verifies `source` as it is, with LP64 types.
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

    /// The same question, for the embedded prover.
    pub fn task(&self) -> Task<'a> {
        let mut task = Task::new(self.source, self.timeout);
        task.data_model = self.data_model;
        task.cancel = self.cancel.clone();
        task.asserted.clone_from(&self.asserted);
        task.assumed.clone_from(&self.assumed);
        task.hints.clone_from(&self.hints);
        task.want_invariants = self.want_invariants;
        task
    }
}
