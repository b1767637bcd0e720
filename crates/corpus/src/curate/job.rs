//! The curation of one program.

use std::collections::{BTreeMap, BTreeSet};

use loopmint_llm::Client;
use loopmint_process::Cancel;
use loopmint_prover::{Answer, Task, Unknown, Workbench, sample};
use loopmint_syntax::{Expr, Located};
use loopmint_verify::check::{Grade, ProvedLabel, Subject};
use loopmint_verify::{Query, RawInvariant, Reason, Verdict};

use super::candidates::Candidates;
use super::facts::{Case, Fact};
use super::select::{self, Plan, Proposal};
use super::site::Site;
use super::{Curated, Curator, Dropped, Kind, Origin, generalize, repair, rewrite};

/// A label longer than this is worth a look at sampled runs, and one of twice the length a proof
/// of our own.
const LONG_CHARS: usize = 30;
const MAX_GUESSES: usize = 48;

type Labels = BTreeMap<u32, Result<(ProvedLabel, Origin), Dropped>>;

pub(super) struct Job<'a> {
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
    ) -> Result<BTreeMap<u32, Result<Curated, Dropped>>, Dropped> {
        let plan = self.plan(raw, origin)?;
        let mut labels = self.prove(&plan)?;
        if let Some(client) = &self.curator.options.rewrite_with {
            self.rewrite(client, &mut labels, &plan.hints)?;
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
        let workbench = self.curator.prover.workbench(&self.query().task(), candidates);
        workbench.map(Some).or_else(|unknown| carry_on(unknown).map(|()| None))
    }

    /// Widens the choice of candidates, by ever dearer means, until the labels are short.
    fn plan(&self, raw: &[RawInvariant], origin: Origin) -> Result<Plan, Dropped> {
        let mut candidates = Candidates::default();
        for site in &self.sites {
            for raw in raw.iter().filter(|raw| raw.line == site.line) {
                candidates.add_raw(site, raw, origin);
            }
            for assertion in self.subject.source().assertions().iter().take(8) {
                candidates.add_goal(site, assertion.condition.as_deref().unwrap_or("1"));
            }
        }
        let mut plan = self.choose(&candidates, Plan::default())?;
        let falls_short =
            |plan: &Plan, length| plan.cost().0 > 0 || plan.longest_closing() > length;

        if falls_short(&plan, LONG_CHARS) {
            let (before, lines) = (candidates.all().len(), self.subject.points());
            match sample(&self.query().task(), &lines) {
                Ok(sampling) => {
                    for samples in &sampling.points {
                        let guesses = samples.guesses.iter().take(MAX_GUESSES);
                        self.add_guesses(&mut candidates, guesses.map(|it| (samples.line, it)));
                    }
                }
                Err(unknown) => carry_on(unknown)?,
            }
            if candidates.all().len() > before {
                plan = self.choose(&candidates, plan)?;
            }
        }
        let has_no_proof = plan.closing.is_empty() || plan.longest_closing() > 2 * LONG_CHARS;
        if origin != Origin::Builtin && has_no_proof {
            let before = candidates.all().len();
            let task =
                Task { hints: plan.hints.clone(), want_invariants: true, ..self.query().task() };
            match self.curator.prover.prove(&task) {
                Answer::True(proof) => {
                    let invariants = proof.invariants.iter().map(|it| (it.line, &it.predicate));
                    self.add_guesses(&mut candidates, invariants);
                }
                Answer::False(_) => {}
                Answer::Unknown(unknown) => carry_on(unknown)?,
            }
            if candidates.all().len() > before {
                plan = self.choose(&candidates, plan)?;
            }
        }
        Ok(plan)
    }

    fn add_guesses<'g>(
        &self,
        candidates: &mut Candidates,
        guesses: impl Iterator<Item = (u32, &'g String)>,
    ) {
        for (line, text) in guesses {
            if let Some(site) = self.sites.iter().find(|site| site.line == line) {
                candidates.add_guess(site, text);
            }
        }
    }

    /// The plan that `candidates` give, unless `earlier` is better.
    fn choose(&self, candidates: &Candidates, mut earlier: Plan) -> Result<Plan, Dropped> {
        let standing = candidates.all().iter().filter(|it| !earlier.failed.contains(&it.located));
        let standing: Vec<_> = standing.cloned().collect();
        let located: Vec<_> = standing.iter().map(|it| it.located.clone()).collect();
        let mut plan = select::plan(&self.sites, &standing, self.workbench(&located)?);
        plan.failed.append(&mut earlier.failed);
        if !earlier.closing.is_empty() && earlier.cost() <= plan.cost() {
            plan = Plan { failed: plan.failed, ..earlier };
        }
        Ok(plan)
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

    fn prove(&self, plan: &Plan) -> Result<Labels, Dropped> {
        let trivial = self.sites.iter().zip(&plan.only_trivial).filter(|(_, is)| **is);
        let mut labels: Labels =
            trivial.map(|(site, _)| (site.line, Err(Dropped::Trivial))).collect();
        let is_below =
            |labels: &Labels, it: &Proposal, grade| grade_at(labels, it.located.line) < Some(grade);
        for set in &plan.closing {
            if set.iter().any(|it| is_below(&labels, it, Grade::Inductive)) {
                self.attempt(set, &plan.hints, &mut labels)?;
            }
        }
        // Shortening must not cost a label its grade, so longer ones follow while it could rise.
        for round in 0..plan.fallbacks.iter().map(Vec::len).max().unwrap_or(0) {
            let next = plan.fallbacks.iter().filter_map(|proposals| proposals.get(round));
            let is_new = |it: &&Proposal| !plan.closing.iter().flatten().any(|tried| tried == *it);
            let next = next.filter(is_new).filter(|it| is_below(&labels, it, Grade::Sufficient));
            let next: Vec<_> = next.cloned().collect();
            if !next.is_empty() {
                self.attempt(&next, &plan.hints, &mut labels)?;
            }
        }
        Ok(labels)
    }

    /// Takes a model's shorter label only if it is proved, not trivial, and lowers no grade.
    fn rewrite(
        &self,
        client: &Client,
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
            let shorter = rewrite::proposals(client, program, site, old, self.cancel)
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
        let conditions = self
            .subject
            .source()
            .assertions()
            .iter()
            .filter_map(|it| site.parse(it.condition.as_ref()?));
        let restates = |condition| {
            let asserted = conjuncts(site, &condition);
            conjuncts(site, &expr).is_subset(&asserted)
        };
        let restates_assertion = conditions.take(8).any(restates);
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

/// The conjuncts of `expr`, in a form that does not depend on how they are written.
fn conjuncts(site: &Site<'_>, expr: &Expr) -> BTreeSet<Vec<Case>> {
    let apart = |fact: Fact| match fact.cases() {
        [case] => generalize::atoms(case),
        _ => vec![fact],
    };
    let sorted =
        |fact: Fact| BTreeSet::from_iter(fact.cases().iter().cloned()).into_iter().collect();
    repair::conjuncts(site, expr, false).into_iter().flat_map(apart).map(sorted).collect()
}

fn grade_at(labels: &Labels, line: u32) -> Option<Grade> {
    labels.get(&line)?.as_ref().ok().map(|(label, _)| label.grade())
}

/// The prover may give up on a program, but a fault of the moment must not shape a label.
fn carry_on(unknown: Unknown) -> Result<(), Dropped> {
    match unknown {
        Unknown::Cancelled => Err(Dropped::Cancelled),
        Unknown::Tool(cause) => Err(Dropped::Tool(cause)),
        _ => Ok(()),
    }
}
