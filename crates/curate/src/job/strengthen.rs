//! A new assertion for a program whose own teaches nothing.
//!
//! Facts about the end of its loops are guessed from sampled runs, and so are invariants. The
//! assertion is made of those facts that follow from the inductive invariants and not from the empty
//! answer. The new program is then labelled like any other, so none of this is trusted.

use std::cmp::Reverse;

use loopmint_process::cc;
use loopmint_prover::Status;
use loopmint_syntax::{Expr, Located, Loop, Source};
use loopmint_verify::check::SubjectError;
use loopmint_verify::{Builtin, Dialect, Holds, RawInvariant};

use super::Job;
use crate::candidates::{Candidate, Candidates};
use crate::postcondition::{self, Outcome};
use crate::site::Site;
use crate::{Dropped, Input, Strengthened, Worth, casts, phrase};

const MAX_PLACES: usize = 3;
const MAX_OUTCOMES: usize = 40;
/// The assertions that are tried at one place.
const MAX_TRIES: usize = 3;
/// We chose the assertion, so there is no excuse for a long label.
const MAX_CHARS: usize = 100;

impl Job<'_> {
    /// The job's program is `original` without its assertion.
    pub fn strengthen(&self, original: &Source) -> Result<Strengthened, Dropped> {
        let source = self.subject.source();
        let is_reached = |it: &&Loop| self.sites.iter().any(|site| site.line == it.point);
        let loops: Vec<_> = source.loops().iter().filter(is_reached).collect();
        let up_to = |last: &Loop| {
            let is_earlier =
                |it: &&Loop| it.function == last.function && it.end_line <= last.end_line;
            Vec::from_iter(loops.iter().copied().filter(is_earlier))
        };
        // The place that the most loops lead up to comes first.
        let mut ends: Vec<_> = loops.iter().filter(|it| it.depth == 0).collect();
        ends.sort_by_key(|it| Reverse((up_to(it).len(), it.function == "main", it.end_line)));
        for last in ends.into_iter().take(MAX_PLACES) {
            if let Some(found) = self.strengthen_after(original, last.end_line, &up_to(last))? {
                return Ok(found);
            }
        }
        Err(Dropped::NoPostcondition)
    }

    fn strengthen_after(
        &self,
        original: &Source,
        line: u32,
        loops: &[&Loop],
    ) -> Result<Option<Strengthened>, Dropped> {
        let end = Site::after(self.subject.source(), line, loops, self.subject.data_model());
        let is_own = |site: &&Site<'_>| loops.iter().any(|it| it.point == site.line);
        let sites: Vec<_> = self.sites.iter().filter(is_own).collect();
        let guessed = self.outcomes(&end, loops, &sites)?;
        let (mut outcomes, invariants) = self.proved_outcomes(line, guessed)?;
        for _ in 0..MAX_TRIES {
            let chosen = postcondition::choose(&outcomes, &sites);
            if chosen.is_empty() || self.choosing.is_cancelled() {
                break;
            }
            let facts = chosen.iter().map(|index| outcomes[*index].expr.clone()).collect();
            let assertion = postcondition::assertion(original, &self.as_compiled(&end, facts)?);
            if let Some(found) = self.try_assertion(line, &assertion, &invariants)? {
                return Ok(Some(found));
            }
            // The weakest part is the likeliest to have been a copy of its label.
            outcomes.remove(chosen.into_iter().max().unwrap_or_default());
        }
        Ok(None)
    }

    /// What sampled runs suggest at `end`, the strongest first.
    fn outcomes(
        &self,
        end: &Site<'_>,
        loops: &[&Loop],
        sites: &[&Site<'_>],
    ) -> Result<Vec<Outcome>, Dropped> {
        let mut computed = Vec::new();
        for change in loops.iter().rev().flat_map(|it| self.subject.source().changes_in(it)) {
            computed.extend((!computed.contains(&&*change.name)).then_some(&*change.name));
        }
        computed.sort_by_key(|name| sites.iter().any(|site| site.is_counter(name)));
        let guesses = (self.curator.prover.outcomes(&self.query(), end.line, &computed))
            .or_else(|unknown| self.fail_if_transient(unknown).map(|()| Vec::new()))?;
        let mut outcomes = Vec::<Outcome>::new();
        for outcome in guesses.iter().filter_map(|guess| Outcome::new(end, sites, guess)) {
            outcomes.extend(outcomes.iter().all(|it| it.expr != outcome.expr).then_some(outcome));
        }
        outcomes.sort_by_key(Outcome::rank);
        Ok(outcomes)
    }

    /// Those of `outcomes` after `line` that take an invariant and follow from some, and those.
    fn proved_outcomes(
        &self,
        line: u32,
        mut outcomes: Vec<Outcome>,
    ) -> Result<(Vec<Outcome>, Vec<Located>), Dropped> {
        let located = |outcomes: &[Outcome]| {
            Vec::from_iter(outcomes.iter().map(|it| Located::new(line, format!("{:#}", it.expr))))
        };
        let keep = |outcomes: &mut Vec<Outcome>, is_kept: &dyn Fn(usize) -> bool| {
            let mut indices = 0..;
            outcomes.retain(|_| indices.next().is_some_and(is_kept));
        };
        let Some(mut bench) = self.workbench(&located(&outcomes), &self.choosing)? else {
            return Ok(Default::default());
        };
        let likely = bench.unrefuted(&Vec::from_iter(0..outcomes.len()));
        let [_, free] = bench.consequences(&[], &likely);
        keep(&mut outcomes, &|index| likely.contains(&index) && !free.contains(&index));
        outcomes.truncate(MAX_OUTCOMES);
        if outcomes.is_empty() {
            return Ok(Default::default());
        }

        let (mut candidates, samples) = (Candidates::default(), self.samples()?);
        self.add_sampled(&mut candidates, &samples);
        self.add_fitted(&mut candidates, &samples);
        for site in self.sites_in_time() {
            outcomes.iter().for_each(|it| candidates.add_goal(site, &it.expr.to_string()));
        }
        // The frame says the rest.
        let moves = |it: &&Candidate| {
            let mut sites = self.sites.iter().filter(|site| site.line == it.located.line);
            sites.any(|site| it.expr.names().iter().any(|name| site.changes(name)))
        };
        let mut all = located(&outcomes);
        all.extend(candidates.all().iter().filter(moves).map(|it| it.located.clone()));
        let Some(mut bench) = self.workbench(&all, &self.choosing)? else {
            return Ok(Default::default());
        };
        let pool = bench.unrefuted(&Vec::from_iter(outcomes.len()..all.len()));
        let [standing, proved] = bench.consequences(&pool, &Vec::from_iter(0..outcomes.len()));
        let invariants: Vec<_> = standing.into_iter().map(|index| all[index].clone()).collect();
        keep(&mut outcomes, &|index| proved.contains(&index));
        for outcome in &mut outcomes {
            let is_same = |site: &Site<'_>| {
                let there = phrase::fact(site, &site.fact(&outcome.expr));
                outcome.expr.names().iter().any(|name| site.changes(name))
                    && invariants.contains(&Located::new(site.line, format!("{there:#}")))
            };
            outcome.is_invariant = self.sites.iter().any(is_same);
        }
        outcomes.sort_by_key(Outcome::rank);
        Ok((outcomes, invariants))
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

    /// The program with `assertion` after `line`, if it then has useful labels.
    fn try_assertion(
        &self,
        line: u32,
        assertion: &str,
        invariants: &[Located],
    ) -> Result<Option<Strengthened>, Dropped> {
        let (curator, model) = (self.curator, self.subject.data_model());
        let program = self.subject.source().insert_after(line, assertion);
        let subject = match cc::compiles_within(&program, model, curator.options.timeout)
            .map_err(|error| SubjectError::from(error).into())
            .and_then(|()| curator.subject(&program, model))
        {
            Ok(subject) if subject.source().assertions().len() == 1 => subject,
            Err(dropped) if dropped.is_transient() => return Err(dropped),
            _ => return Ok(None),
        };
        let claim = |it: &Located| RawInvariant {
            line: it.line + u32::from(it.line > line),
            predicate: it.predicate.clone(),
            holds: Holds::BodyStart,
            dialect: Dialect::C,
        };
        let (raw, program) =
            (Vec::from_iter(invariants.iter().map(claim)), subject.source().text());
        let input = Input::new(program, model, &raw, Builtin::NAME);
        let labels = super::label(curator, &subject, &input, None, &self.proving)?;
        let proved = || labels.values().flatten();
        let is_good = proved().any(|it| it.assessment.worth == Worth::Useful)
            && proved().all(|it| it.curated.label.predicate().len() <= MAX_CHARS);
        Ok(is_good.then(|| Strengthened { program: program.to_owned(), labels }))
    }
}
