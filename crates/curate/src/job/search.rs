//! Looking for short labels that close the Hoare rule.

use loopmint_prover::{Answer, Samples, Sampling, Task};
use loopmint_syntax::Located;

use super::Job;
use crate::candidates::Candidates;
use crate::select::{InductiveLabels, Selector};
use crate::{Dropped, Input, Origin, tabulate};

/// A label longer than this is worth a look at sampled runs, and one of twice the length every
/// other means.
const LONG_CHARS: usize = 30;
const MAX_GUESSES: usize = 48;

/// Where further candidates come from.
#[derive(Clone, Copy)]
enum Guesses {
    /// What holds in all sampled states.
    Sampled,
    /// The embedded verifier's own proof.
    Proved,
    /// Closed forms through the sampled values.
    Fitted,
    /// The sampled values themselves.
    Listed,
    /// The best labels so far, with fewer cases.
    Narrowed,
}

impl<'a> Job<'a> {
    /// Widens the choice of candidates, by ever dearer means, until the labels are short.
    pub(super) fn search(
        &self,
        input: &Input<'_>,
    ) -> Result<(Selector<'_>, Option<InductiveLabels>), Dropped> {
        if input.is_proof {
            let mut selector = self.selector(&self.plainly(input))?;
            if let Some(closing) = selector.whole() {
                return Ok((selector, Some(closing)));
            }
        }
        let mut candidates = Candidates::default();
        self.add_claims(&mut candidates, input, &self.subject.points());
        let mut selector = self.selector(&candidates)?;
        let (mut best, mut samples) = (selector.closing(), None);
        use Guesses::*;
        for source in [Sampled, Proved, Fitted, Listed, Narrowed, Narrowed] {
            let longest = best.as_ref().map_or(usize::MAX, InductiveLabels::longest);
            let is_worthwhile = match source {
                Sampled | Narrowed => longest > LONG_CHARS,
                Proved => longest > 2 * LONG_CHARS && input.origin() != Origin::Builtin,
                Fitted | Listed => longest > 2 * LONG_CHARS,
            };
            if !is_worthwhile {
                continue;
            }
            if samples.is_none() {
                samples = Some(self.samples()?);
            }
            self.widen(&mut candidates, source, samples.as_deref().unwrap_or_default(), &best)?;
            if !selector.is_current(candidates.all()) {
                selector = self.selector(&candidates)?;
                best = best.into_iter().chain(selector.closing()).min_by_key(InductiveLabels::cost);
            }
        }
        let best = best.or_else(|| selector.closing_from_proved());
        Ok((selector, best))
    }

    fn plainly(&self, input: &Input<'_>) -> Candidates {
        let mut candidates = Candidates::default();
        for site in self.sites_in_time() {
            for raw in input.raw.iter().filter(|raw| raw.line == site.line) {
                candidates.add_plainly(site, &raw.predicate, input.origin());
            }
        }
        candidates
    }

    /// Adds what the raw invariants and the assertions suggest at `points`.
    pub(super) fn add_claims(
        &self,
        candidates: &mut Candidates,
        input: &Input<'_>,
        points: &[u32],
    ) {
        for site in self.sites_in_time().filter(|site| points.contains(&site.line)) {
            for raw in input.raw.iter().filter(|raw| raw.line == site.line) {
                candidates.add_raw(site, raw, input.origin());
            }
            for assertion in self.subject.source().assertions().iter().take(8) {
                candidates.add_goal(site, assertion.condition.as_deref().unwrap_or("1"));
            }
        }
    }

    /// Adds what holds in every one of the `samples`.
    pub(super) fn add_sampled(&self, candidates: &mut Candidates, samples: &[Samples]) {
        for (site, samples) in self.sites_in_time().zip(samples) {
            for guess in samples.guesses.iter().take(MAX_GUESSES) {
                candidates.add_guess(site, guess);
            }
        }
    }

    fn widen(
        &self,
        candidates: &mut Candidates,
        source: Guesses,
        samples: &[Samples],
        best: &Option<InductiveLabels>,
    ) -> Result<(), Dropped> {
        let at = |line: u32| self.sites_in_time().find(move |site| site.line == line);
        match source {
            Guesses::Sampled => self.add_sampled(candidates, samples),
            Guesses::Proved => {
                let core = candidates.all().iter().filter(|it| it.is_core);
                for guess in self.proved(core.map(|it| it.located.clone()).collect())? {
                    at(guess.line).inspect(|site| candidates.add_guess(site, &guess.predicate));
                }
            }
            Guesses::Fitted | Guesses::Listed => {
                for (site, samples) in self.sites_in_time().zip(samples) {
                    let (forms, lists) = tabulate::candidates(site, samples);
                    match source {
                        Guesses::Fitted => {
                            forms.iter().for_each(|it| candidates.add_guess(site, &it.to_string()))
                        }
                        _ => lists.iter().for_each(|it| candidates.add_listed(site, it)),
                    }
                }
            }
            Guesses::Narrowed => {
                for label in best.iter().flat_map(InductiveLabels::literal) {
                    at(label.line).inspect(|site| candidates.add_narrowed(site, &label.predicate));
                }
            }
        }
        Ok(())
    }

    pub(super) fn selector(&self, candidates: &Candidates) -> Result<Selector<'_>, Dropped> {
        let workbench = self.workbench(&candidates.located(), &self.choosing)?;
        Ok(Selector::new(&self.sites, candidates.all().to_vec(), workbench))
    }

    /// The states of some random runs at each site.
    pub(super) fn samples(&self) -> Result<Vec<Samples>, Dropped> {
        let lines = Vec::from_iter(self.sites.iter().map(|it| it.line));
        let sampling = self.curator.prover.sample(&self.query(), &lines);
        let sampling = sampling
            .or_else(|unknown| self.fail_if_transient(unknown).map(|()| Sampling::default()))?;
        Ok(sampling.points)
    }

    /// The invariants of the embedded verifier's own proof.
    fn proved(&self, hints: Vec<Located>) -> Result<Vec<Located>, Dropped> {
        let task = Task { hints, want_invariants: true, ..self.query() };
        match self.curator.prover.prove(&task) {
            Answer::True(proof) => Ok(proof.invariants),
            Answer::False(_) => Ok(Vec::new()),
            Answer::Unknown(unknown) => self.fail_if_transient(unknown).map(|()| Vec::new()),
        }
    }
}
