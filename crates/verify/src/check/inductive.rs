//! The grade `inductive`, as the strict judge gives it.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_syntax::Located;

use super::checker::{goal_query, reason_of};
use super::{Admitted, Checker, Subject};
use crate::Reason;

impl Checker {
    /// Which of `labels` are inductive: those whose clauses all stand, if they prove the program.
    pub(super) fn inductive(
        &self,
        subject: &Subject,
        labels: &[&Admitted],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Vec<Located>, Reason> {
        let mut labels = labels.to_vec();
        while let Some(prover) = self.prover.as_ref().filter(|_| !labels.is_empty()) {
            let clauses: Vec<_> = labels.iter().flat_map(|it| it.clauses()).collect();
            let judged = prover.judge(&goal_query(subject, timeout, cancel), &clauses);
            let judge = match judged.map_err(|unknown| reason_of(unknown.into(), cancel)) {
                Ok(judge) if judge.proves() => judge,
                Err(reason) if reason.is_transient() => return Err(reason),
                _ => break,
            };
            let (count, mut falls) = (labels.len(), judge.falls().iter());
            labels.retain(|label| {
                falls.by_ref().take(label.clauses().count()).flatten().count() == 0
            });
            if labels.len() == count {
                return Ok(labels.iter().map(|it| it.written.clone()).collect());
            }
        }
        Ok(Vec::new())
    }
}
