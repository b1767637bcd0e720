//! Looking for short labels that close the Hoare rule.

use loopmint_prover::{Answer, Samples, Sampling, Task};
use loopmint_syntax::{Expr, Located};

use super::Job;
use crate::candidates::Candidates;
use crate::select::{InductiveLabels, Selector};
use crate::{Dropped, Input, Origin, tabulate};

/// A label longer than this is worth a look at sampled runs, one of twice the length a proof of
/// our own, and one of three times a list of values.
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
    /// The best labels so far, with fewer cases.
    Narrowed,
}

impl<'a> Job<'a> {
    /// Widens the choice of candidates, by ever dearer means, until the labels are short.
    pub(super) fn search(
        &self,
        input: &Input<'_>,
    ) -> Result<(Selector<'_>, Option<InductiveLabels>), Dropped> {
        let mut candidates = Candidates::default();
        self.add_claims(&mut candidates, input, &self.subject.points());
        let mut selector = self.selector(&candidates)?;
        let (mut best, mut samples) = (selector.closing(), None);
        use Guesses::*;
        for source in [Sampled, Proved, Fitted, Narrowed, Narrowed] {
            let longest = best.as_ref().map_or(usize::MAX, InductiveLabels::longest);
            let is_worthwhile = match source {
                Sampled | Narrowed => longest > LONG_CHARS,
                Proved => longest > 2 * LONG_CHARS && input.origin() != Origin::Builtin,
                Fitted => longest > 2 * LONG_CHARS,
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
        if best.as_ref().is_none_or(|it| it.longest() > 3 * LONG_CHARS) {
            let listed = self.listed(&mut selector, &samples.unwrap_or_default())?;
            best = best.into_iter().chain(listed).min_by_key(InductiveLabels::cost);
        }
        let best = best.or_else(|| selector.closing_from_proved());
        Ok((selector, best))
    }

    /// The conjuncts of a finished proof.
    pub(super) fn plainly(&self, input: &Input<'_>) -> Candidates {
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
            // The frame mostly says the rest.
            let mut guesses = Vec::from_iter(&samples.guesses);
            let moves = |expr: Expr| expr.names().iter().any(|name| site.changes(name));
            guesses.sort_by_cached_key(|guess| !site.parse(guess).is_some_and(moves));
            for guess in guesses.into_iter().take(MAX_GUESSES) {
                candidates.add_guess(site, guess);
            }
        }
    }

    /// Adds the closed forms that the `samples` suggest.
    pub(super) fn add_fitted(&self, candidates: &mut Candidates, samples: &[Samples]) {
        for (site, samples) in self.sites_in_time().zip(samples) {
            let (forms, _) = tabulate::candidates(site, samples);
            forms.iter().for_each(|form| candidates.add_guess(site, &form.to_string()));
        }
    }

    /// Labels that list the values of the first rounds, as few as will do, beside the plain facts
    /// that `selector` finds inductive.
    fn listed(
        &self,
        selector: &mut Selector<'_>,
        samples: &[Samples],
    ) -> Result<Option<InductiveLabels>, Dropped> {
        let mut candidates = Candidates::default();
        let mut lengths = Vec::new();
        for (site, samples) in self.sites_in_time().zip(samples) {
            for (length, list) in tabulate::candidates(site, samples).1 {
                candidates.add_listed(site, &list);
                lengths.resize(candidates.all().len(), length);
            }
        }
        if lengths.is_empty() {
            return Ok(None);
        }
        let all = [candidates.all(), &selector.plain_facts()].concat();
        let located: Vec<_> = all.iter().map(|it| it.located.clone()).collect();
        let plain = lengths.len()..all.len();
        let mut selector =
            Selector::new(&self.sites, all, self.workbench(&located, &self.choosing)?);
        // Products of lists are hard on the solver, so it gets one length at a time.
        let mut rounds = (1..=tabulate::MAX_ENTRIES).filter(|rounds| lengths.contains(rounds));
        Ok(rounds.find_map(|rounds| {
            let lists = (0..lengths.len()).filter(|index| lengths[*index] == rounds);
            selector.closing_from(lists.chain(plain.clone()).collect())
        }))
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
            Guesses::Fitted => self.add_fitted(candidates, samples),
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
