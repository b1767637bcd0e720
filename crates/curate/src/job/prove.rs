//! From chosen candidates to proved labels.

use loopmint_process::Cancel;
use loopmint_syntax::Located;
use loopmint_verify::check::{Grade, Unproved};

use super::{Job, Labels, grade_at};
use crate::select::{InductiveLabels, Proposal, Selector};
use crate::site::Site;
use crate::{Curator, Dropped, Input, MAX_LABEL_CHARS, casts};

impl Job<'_> {
    /// The labels, and the facts that their proofs may lean on.
    pub(super) fn prove(&self, input: &Input<'_>) -> Result<(Labels, Vec<Located>), Dropped> {
        let given = input.is_proof.then(|| self.selector(&self.plainly(input))).transpose()?;
        if let Some(mut selector) = given {
            // A clause that logic can spare may be what keeps the judge within its budget.
            for closing in selector.whole() {
                if let Some(labels) = self.close(&closing)? {
                    return Ok((labels, closing.facts));
                }
            }
        }
        let (mut selector, closing) = self.search(input)?;
        let mut hints = Vec::new();
        if let Some(closing) = closing {
            if let Some(labels) = self.close(&closing)? {
                return Ok((labels, closing.facts));
            }
            hints = closing.facts;
        }
        let mut labels = Labels::new();
        let hints = self.fall_back(&mut selector, self.sites.iter(), &mut labels)?.unwrap_or(hints);
        Ok((labels, hints))
    }

    /// The labels of `closing`, if the strict judge takes some spelling of them for a proof.
    pub(super) fn close(&self, closing: &InductiveLabels) -> Result<Option<Labels>, Dropped> {
        let Curator { checker, options, .. } = self.curator;
        for set in &closing.spellings {
            let located = self.cast_proposals(set, &self.proving)?;
            let proved =
                checker.prove_inductive(self.subject, &located, options.timeout, &self.proving);
            let predicate = located.first().map(|it| it.predicate.clone()).unwrap_or_default();
            if let Some(proved) = proved.map_err(|cause| Dropped::Unproved { predicate, cause })? {
                let unasked = self.sites.iter().map(|site| (site.line, Err(Dropped::NotNeeded)));
                let proved =
                    proved.into_iter().zip(set).map(|(it, own)| (it.line(), Ok((it, own.origin))));
                return Ok(Some(unasked.chain(proved).collect()));
            }
        }
        Ok(None)
    }

    /// Gives those of `sites` that have no label what can be proved there. Returns the hints that
    /// it used, if there was anything to try.
    pub(super) fn fall_back<'s>(
        &self,
        selector: &mut Selector<'_>,
        sites: impl Iterator<Item = &'s Site<'s>>,
        labels: &mut Labels,
    ) -> Result<Option<Vec<Located>>, Dropped> {
        let mut fallbacks = Vec::new();
        for site in sites {
            if grade_at(labels, site.line).is_none() {
                match selector.fallbacks(site) {
                    Ok(proposals) => fallbacks.push(proposals),
                    Err(dropped) => drop(labels.entry(site.line).or_insert(Err(dropped))),
                }
            }
        }
        let Some(choices) = fallbacks.iter().map(Vec::len).max() else { return Ok(None) };
        let hints = selector.hints();
        // Shortening must not cost a label its grade, so longer ones follow while it could rise.
        for choice in 0..choices {
            let next = fallbacks.iter().filter_map(|proposals| proposals.get(choice));
            let next = next.filter(|it| match labels.get(&it.proposal.located.line) {
                Some(Ok((label, _))) => label.grade() < Grade::Sufficient,
                // What could not be decided of a part will not be of the whole.
                Some(Err(Dropped::Unproved { cause: Unproved::Unknown(_), .. })) => {
                    choice == 0 || it.is_proved
                }
                _ => true,
            });
            let next: Vec<_> = next.map(|it| it.proposal.clone()).collect();
            if !next.is_empty() {
                self.attempt(&next, &hints, labels, &self.proving)?;
            }
        }
        Ok(Some(hints))
    }

    /// `labels`, each with the casts that it needs to be true as compiled C.
    pub(super) fn with_casts(
        &self,
        mut labels: Vec<Located>,
        cancel: &Cancel,
    ) -> Result<Vec<Located>, Dropped> {
        let Curator { checker, options, .. } = self.curator;
        let ask = |texts: &[Located]| {
            let admit = |it| {
                if cancel.is_cancelled() { None } else { checker.admit(self.subject, it).ok() }
            };
            let admitted: Vec<_> = texts.iter().map(admit).collect();
            let claims: Vec<_> = admitted.iter().flatten().collect();
            let holds = checker.hold_as_compiled(self.subject, &claims, options.timeout, cancel);
            let mut holds = holds?.into_iter();
            Ok(admitted.iter().map(|it| it.is_some() && holds.next() == Some(true)).collect())
        };
        let mut placed: Vec<_> = (labels.iter_mut())
            .filter_map(|it| {
                Some((self.sites.iter().find(|site| site.line == it.line)?, &mut it.predicate))
            })
            .collect();
        casts::cast(&mut placed, &ask)?;
        Ok(labels)
    }

    fn cast_proposals(
        &self,
        proposals: &[Proposal],
        cancel: &Cancel,
    ) -> Result<Vec<Located>, Dropped> {
        let located = proposals.iter().map(|it| it.located.clone()).collect();
        let mut located = self.with_casts(located, cancel)?;
        // A label that the casts make too long is left to fail as it was.
        for (new, old) in
            located.iter_mut().zip(proposals).filter(|(it, _)| it.predicate.len() > MAX_LABEL_CHARS)
        {
            new.clone_from(&old.located);
        }
        Ok(located)
    }

    /// Proves `proposals` together, and keeps each that betters what its loop has.
    pub(super) fn attempt(
        &self,
        proposals: &[Proposal],
        hints: &[Located],
        labels: &mut Labels,
        cancel: &Cancel,
    ) -> Result<(), Dropped> {
        let located = self.cast_proposals(proposals, cancel)?;
        let timeout = self.curator.options.timeout;
        let proofs =
            self.curator.checker.prove_labels(self.subject, &located, hints, timeout, cancel);
        for ((located, Proposal { origin, .. }), proof) in located.iter().zip(proposals).zip(proofs)
        {
            let predicate = located.predicate.clone();
            let result = match proof.map_err(|cause| Dropped::Unproved { predicate, cause }) {
                Err(dropped) if dropped.is_transient() => return Err(dropped),
                result => result.map(|label| (label, *origin)),
            };
            let (old, new) =
                (grade_at(labels, located.line), result.as_ref().ok().map(|it| it.0.grade()));
            // Labels are inductive together, so they are taken together.
            if old.is_none() || new > old || new == Some(Grade::Inductive) {
                labels.insert(located.line, result);
            }
        }
        Ok(())
    }
}
