//! Holding the labels of an earlier release to today's rules.

use loopmint_verify::check::{Rejection, Unproved};

use super::Job;
use crate::{Curated, Curator, Dropped};

impl Job<'_> {
    /// The stored `labels`, held to today's rules. It fails as a whole if another try might differ.
    pub fn renew(&self, labels: &[Curated]) -> Result<Vec<Result<Curated, Dropped>>, Dropped> {
        let Curator { checker, options, .. } = self.curator;
        let old: Vec<_> = labels.iter().map(|it| it.label.clone()).collect();
        let mut proofs = checker.renew_labels(self.subject, &old, options.timeout, &self.proving);
        let overflows = |it: &Result<_, _>| *it == Err(Unproved::Rejected(Rejection::Overflows));
        if proofs.iter().any(overflows) {
            let kept: Vec<_> = (0..old.len())
                .filter(|at| proofs[*at].is_ok() || overflows(&proofs[*at]))
                .collect();
            let hints: Vec<_> = kept.iter().map(|at| old[*at].located()).collect();
            let cast = self.with_casts(hints.clone(), &self.proving)?;
            let again =
                checker.prove_labels(self.subject, &cast, &hints, options.timeout, &self.proving);
            for (at, proof) in kept.into_iter().zip(again) {
                if proof.as_ref().err().is_none_or(Unproved::is_transient) || proofs[at].is_err() {
                    proofs[at] = proof;
                }
            }
        }
        let renewed = labels.iter().zip(proofs).map(|(old, proof)| match proof {
            Ok(label) => Ok(Curated { label, ..old.clone() }),
            Err(cause) => Err(Dropped::Unproved { predicate: old.label.predicate().into(), cause }),
        });
        let renewed: Vec<_> = renewed.collect();
        match renewed.iter().filter_map(|it| it.as_ref().err()).find(|it| it.is_transient()) {
            _ if self.cancel.is_cancelled() => Err(Dropped::Cancelled),
            Some(dropped) => Err(dropped.clone()),
            None => Ok(renewed),
        }
    }
}
