//! Timing the run's verifier with and without a label.

use loopmint_process::Cancel;
use loopmint_syntax::Located;
use loopmint_verify::{Query, Reason, Verdict};

use super::Job;

impl Job<'_> {
    /// The two queries would run at once, so the slower one counts. A baseline that ran out of
    /// time counts as the limit.
    pub(super) fn speedup(
        &self,
        label: &Located,
        baseline: &mut Option<Option<f64>>,
        cancel: &Cancel,
    ) -> Option<f64> {
        let (verifier, query) =
            (&self.curator.verifier, Query { cancel: cancel.clone(), ..self.query() });
        (!cancel.is_cancelled()).then_some(())?;
        let baseline = (*baseline.get_or_insert_with(|| {
            let outcome = verifier.verify(&query);
            (outcome.verdict == Verdict::True || outcome.reason == Some(Reason::Timeout))
                .then_some(outcome.seconds)
        }))?;
        let bare = self.subject.source().without_assertions();
        let invariant = Query { source: &bare, asserted: vec![label.clone()], ..query.clone() };
        let goal = Query { assumed: vec![label.clone()], ..query };
        let seconds = |query| {
            Some(verifier.verify(query))
                .filter(|it| it.verdict == Verdict::True)
                .map(|it| it.seconds)
        };
        Some(baseline / seconds(&invariant)?.max(seconds(&goal)?)).filter(|ratio| ratio.is_finite())
    }
}
