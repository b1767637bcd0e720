//! A new assertion for a program whose own teaches nothing.
//!
//! Facts about the end of its loops are guessed from sampled runs, and so are invariants. The
//! assertion is made of those facts that follow from the inductive invariants and not from the empty
//! answer. The new program is then labelled like any other, so none of this is trusted.

use std::cmp::Reverse;

use loopmint_process::{Cancel, cc};
use loopmint_prover::Status;
use loopmint_syntax::{DataModel, Expr, Located, Loop, Predicate, Source};
use loopmint_verify::check::SubjectError;
use loopmint_verify::{Builtin, Dialect, Holds, Query, RawInvariant};

use super::Job;
use crate::candidates::Candidates;
use crate::site::Site;
use crate::snapshot::Snapshot;
use crate::{Assessed, Curator, Dropped, Input, Strengthened, Worth, casts, phrase, postcondition};

const MAX_PLACES: usize = 3;
/// The assertions that are tried at one place.
const MAX_TRIES: usize = 3;
/// We chose the assertion, so there is no excuse for a long label.
const MAX_CHARS: usize = 100;

/// See [`Curator::strengthen`].
pub(crate) fn strengthen(
    curator: &Curator,
    program: &str,
    data_model: DataModel,
    cancel: &Cancel,
) -> Result<Strengthened, Dropped> {
    let parse = |text: &str| Source::parse(text).map_err(SubjectError::from);
    let original = parse(program)?;
    let bare = parse(&original.without_assertions())?;
    // The place that the most loops lead up to comes first.
    let mut ends: Vec<_> = bare.loops().iter().enumerate().filter(|it| it.1.depth == 0).collect();
    ends.sort_by_key(|(_, it)| {
        Reverse((up_to(&bare, it).len(), it.function == "main", it.end_line))
    });
    for (index, last) in ends.into_iter().take(MAX_PLACES) {
        let query = Query::new(bare.text(), curator.options.timeout);
        let query = Query { data_model, cancel: cancel.clone(), ..query };
        let snapshot = Snapshot::before(&bare, &up_to(&bare, last), &query);
        let subject = curator.subject(&snapshot.taken_in(&bare), data_model)?;
        let job = Job::new(curator, &subject, cancel)?;
        let Some(last) = subject.source().loops().get(index) else { continue };
        if let Some(found) = job.strengthen_after(last, &original, &snapshot)? {
            return Ok(found);
        }
    }
    Err(if cancel.is_cancelled() { Dropped::Cancelled } else { Dropped::NoPostcondition })
}

/// The loops of its function that end no later than `last`.
fn up_to<'s>(source: &'s Source, last: &Loop) -> Vec<&'s Loop> {
    let is_earlier = |it: &&Loop| it.function == last.function && it.end_line <= last.end_line;
    source.loops().iter().filter(is_earlier).collect()
}

impl Job<'_> {
    /// The job's program is `original` without its assertion, and with the whole `snapshot`.
    fn strengthen_after(
        &self,
        last: &Loop,
        original: &Source,
        snapshot: &Snapshot,
    ) -> Result<Option<Strengthened>, Dropped> {
        let (source, line) = (self.subject.source(), last.end_line);
        let loops = up_to(source, last);
        let end = Site::after(source, line, &loops, self.subject.data_model());
        let is_own = |site: &&Site<'_>| loops.iter().any(|it| it.point == site.line);
        let sites: Vec<_> = self.sites.iter().filter(is_own).collect();
        let guessed = self.guessed_outcomes(&end, &loops, &sites)?;
        let (mut outcomes, invariants) = self.proved_outcomes(line, guessed)?;
        for tries in 0..MAX_TRIES {
            let mut chosen = postcondition::choose(&outcomes, &sites);
            // What was too much together may do alone.
            chosen.truncate(if tries == 0 { usize::MAX } else { 1 });
            if chosen.is_empty() || self.proving.is_cancelled() {
                break;
            }
            let facts: Vec<_> = chosen.iter().map(|index| outcomes[*index].expr.clone()).collect();
            let assertion =
                postcondition::assertion(original, &self.as_compiled(&end, facts.clone())?);
            let used: Vec<_> = facts.iter().flat_map(Expr::names).collect();
            let program =
                snapshot.narrowed_in(&postcondition::placed(source, last, &assertion), &used);
            if let Some(found) = self.labelled(&program, &invariants)? {
                return Ok(Some(found));
            }
            if let [only] = chosen[..] {
                outcomes.remove(only);
            }
        }
        Ok(None)
    }

    /// The conjunction of `facts`, with casts where its own arithmetic may overflow.
    fn as_compiled(&self, end: &Site<'_>, facts: Vec<Expr>) -> Result<String, Dropped> {
        let ask = |claims: &[Located]| {
            let statuses = (self.curator.prover.as_compiled(&self.query(), claims))
                .or_else(|unknown| self.fail_if_transient(unknown).map(|()| Vec::new()))?;
            Ok((0..claims.len()).map(|it| statuses.get(it) == Some(&Status::Proved)).collect())
        };
        let mut text = format!("{:#}", phrase::conjunction(facts));
        casts::cast(&mut [(end, &mut text)], &ask)?;
        Ok(text)
    }

    /// `program`, which has the loops of the job's, if it has useful labels.
    fn labelled(
        &self,
        program: &str,
        invariants: &[Located],
    ) -> Result<Option<Strengthened>, Dropped> {
        let (curator, model) = (self.curator, self.subject.data_model());
        let subject = match cc::compiles_within(program, model, curator.options.timeout)
            .map_err(|error| SubjectError::from(error).into())
            .and_then(|()| curator.subject(program, model))
        {
            Ok(subject) if subject.source().assertions().len() == 1 => subject,
            Err(dropped) if dropped.is_transient() => return Err(dropped),
            _ => return Ok(None),
        };
        let mut raw = Vec::new();
        for (old, line) in self.subject.points().into_iter().zip(subject.points()) {
            raw.extend(invariants.iter().filter(|it| it.line == old).map(|it| RawInvariant {
                line,
                predicate: it.predicate.clone(),
                holds: Holds::BodyStart,
                dialect: Dialect::C,
            }));
        }
        let program = subject.source().text();
        let input = Input::new(program, model, &raw, Builtin::NAME);
        // The invariants are at hand, so an assertion that they do not prove at once is given up.
        let (job, mut candidates) =
            (Job::new(curator, &subject, self.cancel)?, Candidates::default());
        job.add_claims(&mut candidates, &input, &subject.points());
        let Some(closing) = job.selector(&candidates)?.closing() else { return Ok(None) };
        let Some(labels) = job.close(&closing)? else { return Ok(None) };
        let labels = job.assessed(&curator.scorer.prepare(&subject, self.cancel)?, labels)?;
        let proved = || labels.values().flatten();
        // A lone `sum >= 0` would be useful in name only.
        let is_cheap = |label: &str| {
            Predicate::parse(label).is_ok_and(|it| it.names().len() == 1 && it.expr().depth() <= 2)
        };
        let teaches = |it: &Assessed| {
            it.assessment.worth == Worth::Useful && !is_cheap(it.curated.label.predicate())
        };
        let is_good = proved().any(teaches)
            && proved().all(|it| it.curated.label.predicate().len() <= MAX_CHARS);
        Ok(is_good.then(|| Strengthened { program: program.to_owned(), labels }))
    }
}
