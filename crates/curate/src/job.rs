//! The curation of one program.

use std::collections::BTreeMap;

use loopmint_llm::Client;
use loopmint_process::Cancel;
use loopmint_prover::{Answer, Sampling, Task, Unknown, Workbench, sample};
use loopmint_syntax::Located;
use loopmint_verify::check::{Grade, ProvedLabel, Subject, Unproved};
use loopmint_verify::{Query, RawInvariant, Reason, Verdict};

use crate::candidates::Candidates;
use crate::select::{InductiveLabels, Proposal, Selector};
use crate::site::Site;
use crate::{Curated, Curator, Dropped, Kind, Origin, Replies, rewrite};

/// A label longer than this is worth a look at sampled runs, and one of twice the length a proof
/// of our own.
const LONG_CHARS: usize = 30;
const MAX_GUESSES: usize = 48;

type Labels = BTreeMap<u32, Result<(ProvedLabel, Origin), Dropped>>;

/// Where further candidates come from, the cheaper first.
enum Guesses {
    Sampled,
    Proved,
}

pub(crate) struct Job<'a> {
    curator: &'a Curator,
    subject: &'a Subject,
    sites: Vec<Site<'a>>,
    cancel: &'a Cancel,
}

impl<'a> Job<'a> {
    pub fn new(curator: &'a Curator, subject: &'a Subject, cancel: &'a Cancel) -> Self {
        let (source, points) = (subject.source(), subject.points());
        let loops = source.loops().iter().filter(|it| points.contains(&it.point));
        let sites = loops.map(|it| Site::new(source, it, subject.data_model())).collect();
        Self { curator, subject, sites, cancel }
    }

    /// The result at each point. It fails as a whole if another try might give another result.
    pub fn run(
        &self,
        raw: &[RawInvariant],
        origin: Origin,
        replies: Option<&dyn Replies>,
    ) -> Result<BTreeMap<u32, Result<Curated, Dropped>>, Dropped> {
        let (selector, closing) = self.search(raw, origin)?;
        let (mut labels, hints) = self.prove(selector, closing)?;
        if let Some(client) = &self.curator.options.rewrite_with {
            self.rewrite(client, replies, &mut labels, &hints)?;
        }
        let mut baseline = None;
        let mut results = BTreeMap::new();
        for site in &self.sites {
            let label = labels.remove(&site.line).unwrap_or(Err(Dropped::NoInvariant));
            let mut result = label.and_then(|(label, origin)| self.describe(site, label, origin));
            if let (Ok(curated), true) = (&mut result, self.curator.options.measure_speedup) {
                curated.speedup = self.speedup(&curated.label.located(), &mut baseline);
            }
            results.insert(site.line, result);
        }
        if self.cancel.is_cancelled() { Err(Dropped::Cancelled) } else { Ok(results) }
    }

    fn query(&self) -> Query<'a> {
        let query = Query::new(self.subject.source().text(), self.curator.options.timeout);
        Query { data_model: self.subject.data_model(), cancel: self.cancel.clone(), ..query }
    }

    fn workbench(&self, candidates: &[Located]) -> Result<Option<Workbench>, Dropped> {
        let workbench = self.curator.prover.workbench(&self.query(), candidates);
        workbench.map(Some).or_else(|unknown| fail_if_transient(unknown).map(|()| None))
    }

    /// Widens the choice of candidates, by ever dearer means, until the labels are short.
    fn search(
        &self,
        raw: &[RawInvariant],
        origin: Origin,
    ) -> Result<(Selector<'_>, Option<InductiveLabels>), Dropped> {
        let mut candidates = Candidates::default();
        for site in &self.sites {
            for raw in raw.iter().filter(|raw| raw.line == site.line) {
                candidates.add_raw(site, raw, origin);
            }
            for assertion in self.subject.source().assertions().iter().take(8) {
                candidates.add_goal(site, assertion.condition.as_deref().unwrap_or("1"));
            }
        }
        let mut selector = self.selector(&candidates)?;
        let mut best = selector.closing();
        for source in [Guesses::Sampled, Guesses::Proved] {
            let guesses = match source {
                Guesses::Sampled
                    if best
                        .as_ref()
                        .is_none_or(|it| it.missing > 0 || it.longest() > LONG_CHARS) =>
                {
                    self.sampled()?
                }
                Guesses::Proved
                    if origin != Origin::Builtin
                        && best.as_ref().is_none_or(|it| it.longest() > 2 * LONG_CHARS) =>
                {
                    let core = candidates.all().iter().filter(|it| it.is_core);
                    self.proved(core.map(|it| it.located.clone()).collect())?
                }
                _ => continue,
            };
            for site in &self.sites {
                for guess in guesses.iter().filter(|it| it.line == site.line) {
                    candidates.add_guess(site, &guess.predicate);
                }
            }
            if !selector.is_current(candidates.all()) {
                selector = self.selector(&candidates)?;
                best = best.into_iter().chain(selector.closing()).min_by_key(InductiveLabels::cost);
            }
        }
        if best.as_ref().is_none_or(|it| it.missing > 0) {
            best = best
                .into_iter()
                .chain(selector.closing_from_proved())
                .min_by_key(InductiveLabels::cost);
        }
        Ok((selector, best))
    }

    fn selector(&self, candidates: &Candidates) -> Result<Selector<'_>, Dropped> {
        let located: Vec<_> = candidates.all().iter().map(|it| it.located.clone()).collect();
        Ok(Selector::new(&self.sites, candidates.all().to_vec(), self.workbench(&located)?))
    }

    /// What holds in every state of some random runs.
    fn sampled(&self) -> Result<Vec<Located>, Dropped> {
        let sampling = sample(&self.query(), &self.subject.points());
        let sampling =
            sampling.or_else(|unknown| fail_if_transient(unknown).map(|()| Sampling::default()))?;
        let guesses = sampling.points.into_iter().flat_map(|at| {
            at.guesses.into_iter().take(MAX_GUESSES).map(move |text| Located::new(at.line, text))
        });
        Ok(guesses.collect())
    }

    /// The invariants of the embedded verifier's own proof.
    fn proved(&self, hints: Vec<Located>) -> Result<Vec<Located>, Dropped> {
        let task = Task { hints, want_invariants: true, ..self.query() };
        match self.curator.prover.prove(&task) {
            Answer::True(proof) => Ok(proof.invariants),
            Answer::False(_) => Ok(Vec::new()),
            Answer::Unknown(unknown) => fail_if_transient(unknown).map(|()| Vec::new()),
        }
    }

    /// Proves `proposals` together, and keeps each that betters what its loop has.
    fn attempt(
        &self,
        proposals: &[Proposal],
        hints: &[Located],
        labels: &mut Labels,
    ) -> Result<(), Dropped> {
        let located: Vec<_> = proposals.iter().map(|it| it.located.clone()).collect();
        let timeout = self.curator.options.timeout;
        let proofs =
            self.curator.checker.prove_labels(self.subject, &located, hints, timeout, self.cancel);
        for (Proposal { located, origin }, proof) in proposals.iter().zip(proofs) {
            let predicate = located.predicate.clone();
            let result = match proof.map_err(|cause| Dropped::Unproved { predicate, cause }) {
                Err(dropped) if dropped.is_transient() => return Err(dropped),
                result => result.map(|label| (label, *origin)),
            };
            let (old, new) =
                (grade_at(labels, located.line), result.as_ref().ok().map(|it| it.0.grade()));
            if old.is_none() || new > old {
                labels.insert(located.line, result);
            }
        }
        Ok(())
    }

    /// The labels, and the facts that their proofs may lean on.
    fn prove(
        &self,
        mut selector: Selector<'_>,
        closing: Option<InductiveLabels>,
    ) -> Result<(Labels, Vec<Located>), Dropped> {
        let mut labels = Labels::new();
        let (spellings, mut hints) = closing.map(|it| (it.spellings, it.facts)).unwrap_or_default();
        for set in &spellings {
            if set.iter().any(|it| grade_at(&labels, it.located.line) < Some(Grade::Inductive)) {
                self.attempt(set, &hints, &mut labels)?;
            }
        }
        let mut fallbacks = Vec::new();
        for site in &self.sites {
            if grade_at(&labels, site.line).is_none() {
                match selector.fallbacks(site) {
                    Ok(proposals) => fallbacks.push(proposals),
                    Err(dropped) => drop(labels.entry(site.line).or_insert(Err(dropped))),
                }
            }
        }
        if !fallbacks.is_empty() {
            hints = selector.hints();
        }
        // Shortening must not cost a label its grade, so longer ones follow while it could rise.
        for choice in 0..fallbacks.iter().map(Vec::len).max().unwrap_or(0) {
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
                self.attempt(&next, &hints, &mut labels)?;
            }
        }
        Ok((labels, hints))
    }

    /// Takes a model's shorter label only if it is proved, not trivial, and lowers no grade.
    fn rewrite(
        &self,
        client: &Client,
        replies: Option<&dyn Replies>,
        labels: &mut Labels,
        hints: &[Located],
    ) -> Result<(), Dropped> {
        let program = self.subject.source().text();
        for site in &self.sites {
            let proved = labels.values().flatten();
            let current: Vec<_> = proved
                .map(|(label, origin)| Proposal { located: label.located(), origin: *origin })
                .collect();
            let is_long = |it: &Proposal| {
                it.located.line == site.line && it.located.predicate.len() > rewrite::SHORT_CHARS
            };
            let Some(place) = current.iter().position(is_long) else { continue };
            let old = &current[place].located;
            let shorter = rewrite::proposals(client, replies, program, site, old, self.cancel)
                .map_err(Dropped::Rewriter)?;
            let hints = [hints, std::slice::from_ref(old)].concat();
            for located in shorter {
                let Some(expr) = site.parse(&located.predicate) else { continue };
                if site.is_evident(&site.fact(&expr))
                    || self
                        .workbench(std::slice::from_ref(&located))?
                        .is_some_and(|mut it| it.is_trivial(0))
                {
                    continue;
                }
                let (mut set, mut trial) = (current.clone(), Labels::new());
                set[place] = Proposal { located, origin: Origin::Rewritten };
                self.attempt(&set, &hints, &mut trial)?;
                if trial.keys().all(|&line| grade_at(&trial, line) >= grade_at(labels, line)) {
                    labels.append(&mut trial);
                    break;
                }
            }
        }
        Ok(())
    }

    fn describe(
        &self,
        site: &Site<'_>,
        label: ProvedLabel,
        origin: Origin,
    ) -> Result<Curated, Dropped> {
        if label.grade() < self.curator.options.min_grade {
            return Err(Dropped::BelowGrade(label.grade()));
        }
        let expr = site.parse(label.predicate()).ok_or(Dropped::NoInvariant)?;
        let admitted = self.curator.checker.admit(self.subject, &label.located());
        let restates_assertion = admitted.is_ok_and(|it| it.restates_assertion(self.subject));
        Ok(Curated { kind: Kind::of(&expr), label, origin, restates_assertion, speedup: None })
    }

    /// The two queries would run at once, so the slower one counts. A baseline that ran out of
    /// time counts as the limit.
    fn speedup(&self, label: &Located, baseline: &mut Option<Option<f64>>) -> Option<f64> {
        let verifier = &self.curator.verifier;
        let baseline = (*baseline.get_or_insert_with(|| {
            let outcome = verifier.verify(&self.query());
            (outcome.verdict == Verdict::True || outcome.reason == Some(Reason::Timeout))
                .then_some(outcome.seconds)
        }))?;
        let bare = self.subject.source().without_assertions();
        let invariant = Query { source: &bare, asserted: vec![label.clone()], ..self.query() };
        let goal = Query { assumed: vec![label.clone()], ..self.query() };
        let seconds = |query| {
            Some(verifier.verify(query))
                .filter(|it| it.verdict == Verdict::True)
                .map(|it| it.seconds)
        };
        Some(baseline / seconds(&invariant)?.max(seconds(&goal)?)).filter(|ratio| ratio.is_finite())
    }
}

fn grade_at(labels: &Labels, line: u32) -> Option<Grade> {
    labels.get(&line)?.as_ref().ok().map(|(label, _)| label.grade())
}

/// The prover may give up on a program, but a fault of the moment must not shape a label.
fn fail_if_transient(unknown: Unknown) -> Result<(), Dropped> {
    match Reason::from(unknown) {
        Reason::Cancelled => Err(Dropped::Cancelled),
        reason if reason.is_transient() => {
            Err(Dropped::Tool(reason.detail().unwrap_or(reason.name()).into()))
        }
        _ => Ok(()),
    }
}
