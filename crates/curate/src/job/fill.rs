//! Filler: labels for the loops that a proof needs nothing of.

use super::{Job, Labels};
use crate::candidates::Candidates;
use crate::select::Proposal;
use crate::{Assessed, Assessment, Curated, Dropped, Input, Labelling, Worth};

impl Job<'_> {
    /// See [`Curator::fill`](crate::Curator::fill).
    pub fn fill(
        &self,
        input: &Input<'_>,
        needed: &[Curated],
        points: &[u32],
    ) -> Result<Labelling, Dropped> {
        let mut candidates = Candidates::default();
        for site in &self.sites {
            let own = needed.iter().filter(|it| it.label.line() == site.line);
            for expr in own.filter_map(|it| site.parse(it.label.predicate())) {
                candidates.add_literally(site, &expr, input.origin());
            }
        }
        let given = candidates.all().len();
        let sites: Vec<_> = self.sites.iter().filter(|it| points.contains(&it.line)).collect();
        self.add_claims(&mut candidates, input, points);
        let mut selector = self.selector(&candidates)?;
        let mut fillers = selector.fillers(given, &sites);
        if fillers.len() < sites.len() {
            self.add_sampled(&mut candidates, &self.samples()?);
            selector = self.selector(&candidates)?;
            fillers = selector.fillers(given, &sites);
        }

        let mut labels = Labels::new();
        if !fillers.is_empty() {
            // They are inductive only in the company of the labels that prove the program.
            let proof =
                needed.iter().map(|it| Proposal { located: it.label.located(), origin: it.origin });
            fillers.extend(proof);
            self.attempt(&fillers, &[], &mut labels, &self.proving)?;
        }
        self.fall_back(&mut selector, sites.into_iter(), &mut labels)?;

        let worth = if needed.is_empty() { Worth::NeedsNoInvariant } else { Worth::NotNeeded };
        let assess = |curated: Curated| {
            let assessment = Assessment::new(self.subject, &curated, worth, 0);
            Assessed { curated, assessment }
        };
        let results = self.describe(points, labels)?.into_iter();
        Ok(results.map(|(line, result)| (line, result.map(assess))).collect())
    }
}
