//! The curation of one program.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use loopmint_llm::Client;
use loopmint_process::Cancel;
use loopmint_prover::{Answer, Sampling, Task, Unknown, Workbench, sample};
use loopmint_syntax::Located;
use loopmint_verify::check::{Grade, ProvedLabel, Rejection, Subject, Unproved};
use loopmint_verify::{Query, RawInvariant, Reason, Verdict};

use crate::candidates::Candidates;
use crate::select::{InductiveLabels, Proposal, Selector};
use crate::site::Site;
use crate::{
    Curated, Curator, Dropped, Kind, MAX_LABEL_CHARS, Origin, Replies, TIMEOUTS_A_PROGRAM, casts,
    rewrite,
};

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
    /// The caller's.
    cancel: &'a Cancel,
    /// Also stops the choice of candidates, so that there is time left to prove some.
    choosing: Cancel,
    /// Also stops the whole job.
    proving: Cancel,
}

impl<'a> Job<'a> {
    pub fn new(
        curator: &'a Curator,
        subject: &'a Subject,
        cancel: &'a Cancel,
    ) -> Result<Self, Dropped> {
        let (source, timeout) = (subject.source(), curator.options.timeout);
        let choosing = cancel.after(timeout.saturating_mul(TIMEOUTS_A_PROGRAM / 2));
        let proving = cancel.after(timeout.saturating_mul(TIMEOUTS_A_PROGRAM));
        let points = curator
            .checker
            .reached(subject, &subject.points(), timeout, &choosing)
            .map_err(interrupted)?;
        let loops = source.loops().iter().filter(|it| points.contains(&it.point));
        let sites = loops
            .take_while(|_| !proving.is_late())
            .map(|it| Site::new(source, it, subject.data_model()))
            .collect();
        Ok(Self { curator, subject, sites, cancel, choosing, proving })
    }

    /// The time of a further step, such as measuring.
    fn more_time(&self) -> Duration {
        self.curator.options.timeout.saturating_mul(TIMEOUTS_A_PROGRAM)
    }

    /// The sites, for as long as there is time to choose.
    fn sites_in_time(&self) -> impl Iterator<Item = &Site<'a>> {
        self.sites.iter().take_while(|_| !self.choosing.is_cancelled())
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
        let (mut baseline, measuring) = (None, self.cancel.after(self.more_time()));
        let points = self.subject.points().into_iter();
        let mut results: BTreeMap<_, _> =
            points.map(|line| (line, Err(Dropped::Unreached))).collect();
        for site in &self.sites {
            let label = labels.remove(&site.line).unwrap_or(Err(Dropped::NoInvariant));
            let mut result = label.and_then(|(label, origin)| self.describe(site, label, origin));
            if let (Ok(curated), true) = (&mut result, self.curator.options.measure_speedup) {
                curated.speedup = self.speedup(&curated.label.located(), &mut baseline, &measuring);
            }
            results.insert(site.line, result);
        }
        if self.cancel.is_cancelled() { Err(Dropped::Cancelled) } else { Ok(results) }
    }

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

    fn query(&self) -> Query<'a> {
        let query = Query::new(self.subject.source().text(), self.curator.options.timeout);
        Query { data_model: self.subject.data_model(), cancel: self.choosing.clone(), ..query }
    }

    /// The prover may give up on a program, but a fault of the moment must not shape a label.
    fn fail_if_transient(&self, unknown: Unknown) -> Result<(), Dropped> {
        match Reason::from(unknown) {
            Reason::Cancelled if !self.cancel.is_cancelled() => Ok(()),
            reason if reason.is_transient() => Err(interrupted(reason)),
            _ => Ok(()),
        }
    }

    fn workbench(
        &self,
        candidates: &[Located],
        cancel: &Cancel,
    ) -> Result<Option<Workbench>, Dropped> {
        let workbench = self
            .curator
            .prover
            .workbench(&Query { cancel: cancel.clone(), ..self.query() }, candidates);
        workbench.map(Some).or_else(|unknown| self.fail_if_transient(unknown).map(|()| None))
    }

    /// Widens the choice of candidates, by ever dearer means, until the labels are short.
    fn search(
        &self,
        raw: &[RawInvariant],
        origin: Origin,
    ) -> Result<(Selector<'_>, Option<InductiveLabels>), Dropped> {
        let mut candidates = Candidates::default();
        for site in self.sites_in_time() {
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
            for site in self.sites_in_time() {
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
        Ok(Selector::new(
            &self.sites,
            candidates.all().to_vec(),
            self.workbench(&located, &self.choosing)?,
        ))
    }

    /// What holds in every state of some random runs.
    fn sampled(&self) -> Result<Vec<Located>, Dropped> {
        let sampling = sample(&self.query(), &Vec::from_iter(self.sites.iter().map(|it| it.line)));
        let sampling = sampling
            .or_else(|unknown| self.fail_if_transient(unknown).map(|()| Sampling::default()))?;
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
            Answer::Unknown(unknown) => self.fail_if_transient(unknown).map(|()| Vec::new()),
        }
    }

    /// `labels`, each with the casts that it needs to be true as compiled C.
    fn with_casts(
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
            let mut holds = holds.map_err(interrupted)?.into_iter();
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

    /// Proves `proposals` together, and keeps each that betters what its loop has.
    fn attempt(
        &self,
        proposals: &[Proposal],
        hints: &[Located],
        labels: &mut Labels,
        cancel: &Cancel,
    ) -> Result<(), Dropped> {
        let located = proposals.iter().map(|it| it.located.clone()).collect();
        let mut located = self.with_casts(located, cancel)?;
        // A label that the casts make too long is left to fail as it was.
        for (new, old) in
            located.iter_mut().zip(proposals).filter(|(it, _)| it.predicate.len() > MAX_LABEL_CHARS)
        {
            new.clone_from(&old.located);
        }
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
                self.attempt(set, &hints, &mut labels, &self.proving)?;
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
                self.attempt(&next, &hints, &mut labels, &self.proving)?;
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
        // The wait for the model has limits of its own.
        let (program, mut time_left) = (self.subject.source().text(), self.more_time());
        for site in &self.sites {
            let proved = labels.values().flatten();
            let current: Vec<_> = proved
                .map(|(label, origin)| Proposal { located: label.located(), origin: *origin })
                .collect();
            let is_long = |it: &Proposal| {
                it.located.line == site.line && it.located.predicate.len() > rewrite::SHORT_CHARS
            };
            let Some(place) = current.iter().position(is_long).filter(|_| !time_left.is_zero())
            else {
                continue;
            };
            let old = &current[place].located;
            let shorter = rewrite::proposals(client, replies, program, site, old, self.cancel)
                .map_err(Dropped::Rewriter)?;
            let hints = [hints, std::slice::from_ref(old)].concat();
            let (started, cancel) = (Instant::now(), self.cancel.after(time_left));
            for located in shorter {
                let Some(expr) = site.parse(&located.predicate) else { continue };
                if site.is_evident(&site.fact(&expr))
                    || self
                        .workbench(std::slice::from_ref(&located), &cancel)?
                        .is_some_and(|mut it| it.is_trivial(0))
                {
                    continue;
                }
                let (mut set, mut trial) = (current.clone(), Labels::new());
                set[place] = Proposal { located, origin: Origin::Rewritten };
                self.attempt(&set, &hints, &mut trial, &cancel)?;
                if trial.keys().all(|&line| grade_at(&trial, line) >= grade_at(labels, line)) {
                    labels.append(&mut trial);
                    break;
                }
            }
            time_left = time_left.saturating_sub(started.elapsed());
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
    fn speedup(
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

fn grade_at(labels: &Labels, line: u32) -> Option<Grade> {
    labels.get(&line)?.as_ref().ok().map(|(label, _)| label.grade())
}

fn interrupted(reason: Reason) -> Dropped {
    match reason {
        Reason::Cancelled => Dropped::Cancelled,
        reason => Dropped::Tool(reason.detail().unwrap_or(reason.name()).into()),
    }
}
