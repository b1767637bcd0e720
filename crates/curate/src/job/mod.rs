//! The curation of one program.

mod fill;
mod outcomes;
mod prove;
mod renew;
mod rewrite;
mod search;
mod speedup;
mod strengthen;

use std::collections::BTreeMap;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::{Unknown, Workbench};
use loopmint_syntax::Located;
use loopmint_verify::check::{Grade, Problem, ProvedLabel, Subject};
use loopmint_verify::{Query, Reason};

use crate::site::Site;
use crate::{
    Assessed, Curated, Curator, Dropped, Input, Kind, Labelling, Origin, Replies,
    TIMEOUTS_A_PROGRAM, worth,
};

pub(crate) use strengthen::strengthen;

type Labels = BTreeMap<u32, Result<(ProvedLabel, Origin), Dropped>>;

/// See [`Curator::label`].
pub(crate) fn label(
    curator: &Curator,
    subject: &Subject,
    input: &Input<'_>,
    replies: Option<&dyn Replies>,
    cancel: &Cancel,
) -> Result<Labelling, Dropped> {
    let problem = curator.scorer.prepare(subject, cancel)?;
    if problem.needs_invariant() == Some(false) {
        let points = subject.points().into_iter();
        return Ok(points.map(|line| (line, Err(Dropped::NeedsNoInvariant))).collect());
    }
    let job = Job::new(curator, subject, cancel)?;
    let (mut labels, hints) = job.prove(input)?;
    if let Some(client) = &curator.options.rewrite_with {
        job.rewrite(client, replies, &mut labels, &hints)?;
    }
    job.assessed(&problem, labels)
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
        let points = curator.checker.reached(subject, &subject.points(), timeout, &choosing)?;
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

    /// The result at each point, where `labels` are all that the program has.
    fn assessed(&self, problem: &Problem, labels: Labels) -> Result<Labelling, Dropped> {
        let results = self.describe(&self.subject.points(), labels)?;
        let curated: Vec<_> = results.values().flatten().cloned().collect();
        let assessments = worth::assess(&self.curator.scorer, problem, &curated, self.cancel)?;
        let mut assessed = curated.into_iter().zip(assessments);
        let assess = |(line, result): (u32, Result<Curated, _>)| {
            let next = result.and_then(|_| assessed.next().ok_or(Dropped::NoInvariant));
            (line, next.map(|(curated, assessment)| Assessed { curated, assessment }))
        };
        Ok(results.into_iter().map(assess).collect())
    }

    /// The result at each of `points`.
    fn describe(
        &self,
        points: &[u32],
        mut labels: Labels,
    ) -> Result<BTreeMap<u32, Result<Curated, Dropped>>, Dropped> {
        let (mut baseline, measuring) = (None, self.cancel.after(self.more_time()));
        let mut results: BTreeMap<_, _> =
            points.iter().map(|line| (*line, Err(Dropped::Unreached))).collect();
        for site in self.sites.iter().filter(|site| points.contains(&site.line)) {
            let label = labels.remove(&site.line).unwrap_or(Err(Dropped::NoInvariant));
            let mut result = label.and_then(|(label, origin)| self.curated(site, label, origin));
            if let (Ok(curated), true) = (&mut result, self.curator.options.measure_speedup) {
                curated.speedup = self.speedup(&curated.label.located(), &mut baseline, &measuring);
            }
            results.insert(site.line, result);
        }
        if self.cancel.is_cancelled() { Err(Dropped::Cancelled) } else { Ok(results) }
    }

    fn curated(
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

    fn query(&self) -> Query<'a> {
        let query = Query::new(self.subject.source().text(), self.curator.options.timeout);
        Query { data_model: self.subject.data_model(), cancel: self.choosing.clone(), ..query }
    }

    /// The prover may give up on a program, but a fault of the moment must not shape a label.
    fn fail_if_transient(&self, unknown: Unknown) -> Result<(), Dropped> {
        match Reason::from(unknown) {
            Reason::Cancelled if !self.cancel.is_cancelled() => Ok(()),
            reason if reason.is_transient() => Err(reason.into()),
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
}

fn grade_at(labels: &Labels, line: u32) -> Option<Grade> {
    labels.get(&line)?.as_ref().ok().map(|(label, _)| label.grade())
}
