//! Whether a run reaches a point. Where none does, every predicate holds and none says anything.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::Status;
use loopmint_syntax::Located;

use super::checker::invariant_query;
use super::{Checker, Subject};
use crate::{Query, Reason, Verdict};

impl Checker {
    /// Those of `points` at which a run is known to arrive. The error is a fault of the moment.
    pub fn reached(
        &self,
        subject: &Subject,
        points: &[u32],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Vec<u32>, Reason> {
        let query = invariant_query(subject, timeout, cancel);
        let open = points.iter().filter(|line| subject.is_unreached(**line).is_none());
        let never: Vec<_> = open.map(|line| Located::new(*line, "0")).collect();
        let prover = self.prover.as_ref().filter(|_| !never.is_empty());
        let bench = prover.and_then(|prover| prover.workbench(&query, &never).ok());
        let mut statuses = bench.map(|mut it| it.statuses()).unwrap_or_default().into_iter();
        for claim in never {
            let line = claim.line;
            let verdict = match statuses.next() {
                Some(Status::Refuted(_)) => Verdict::False,
                Some(Status::Proved) => Verdict::True,
                _ => {
                    let outcome = self.violation(&Query { asserted: vec![claim], ..query.clone() });
                    outcome.reason.filter(Reason::is_transient).map_or(Ok(outcome.verdict), Err)?
                }
            };
            subject.note_unreached(line, verdict);
        }
        Ok(points
            .iter()
            .copied()
            .filter(|line| subject.is_unreached(*line) == Some(Verdict::False))
            .collect())
    }
}
