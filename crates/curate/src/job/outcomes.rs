//! What holds once some loops have ended, and takes an invariant to prove.

use loopmint_syntax::{BinaryOp, Expr, Located, Loop};

use super::Job;
use crate::candidates::Candidates;
use crate::postcondition::Outcome;
use crate::site::Site;
use crate::{Dropped, Kind, phrase};

const MAX_OUTCOMES: usize = 30;

impl Job<'_> {
    /// What sampled runs suggest at `end`, the strongest first.
    pub(super) fn guessed_outcomes(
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

    /// Those of `guessed` after `line` that follow from some invariants and not from none, the best
    /// first, and those invariants.
    pub(super) fn proved_outcomes(
        &self,
        line: u32,
        guessed: Vec<Outcome>,
    ) -> Result<(Vec<Outcome>, Vec<Located>), Dropped> {
        let Some(mut bench) = self.workbench(&located(line, &guessed), &self.choosing)? else {
            return Ok(Default::default());
        };
        let mut open = bench.unrefuted(&Vec::from_iter(0..guessed.len()));
        let [_, free] = bench.consequences(&[], &open);
        open.retain(|index| !free.contains(index));
        let open = open.into_iter().take(MAX_OUTCOMES).map(|index| guessed[index].clone());
        let (exact, others): (Vec<_>, Vec<_>) = open.partition(Outcome::is_exact);
        if exact.is_empty() && others.is_empty() {
            return Ok(Default::default());
        }

        let (mut candidates, samples) = (Candidates::default(), self.samples()?);
        self.add_sampled(&mut candidates, &samples);
        self.add_fitted(&mut candidates, &samples);
        for site in self.sites_in_time() {
            exact
                .iter()
                .chain(&others)
                .for_each(|it| candidates.add_goal(site, &it.expr.to_string()));
        }
        // Products and heaps of bounds are easy apart, and exhaust the solver together.
        let is_sparse = |it: &Expr| {
            matches!(it, Expr::Binary(BinaryOp::Eq, ..))
                || (it.names().len() <= 2 && it.depth() <= 3 && !it.to_string().contains('*'))
        };
        let is_linear = |it: &Expr| it.walk().all(|it| Kind::of_operator(it) != Kind::Nonlinear);
        let (mut proved, mut invariants) = (Vec::<Outcome>::new(), Vec::new());
        for (goals, suits) in [(exact, &is_sparse as &dyn Fn(&Expr) -> bool), (others, &is_linear)]
        {
            let pool =
                candidates.all().iter().filter(|it| it.moves(&self.sites) && suits(&it.expr));
            let mut all = located(line, &goals);
            all.extend(pool.map(|it| it.located.clone()));
            let bench = (!goals.is_empty()).then(|| self.workbench(&all, &self.choosing));
            let Some(mut bench) = bench.transpose()?.flatten() else { continue };
            let pool = bench.unrefuted(&Vec::from_iter(goals.len()..all.len()));
            let [standing, implied] = bench.consequences(&pool, &Vec::from_iter(0..goals.len()));
            invariants.extend(standing.into_iter().map(|index| all[index].clone()));
            // Of rival bounds, the first is the tightest.
            for goal in implied.into_iter().map(|index| &goals[index]) {
                proved.extend(proved.iter().all(|it| !it.is_rival_of(goal)).then(|| goal.clone()));
            }
        }
        for outcome in &mut proved {
            outcome.is_invariant = self.sites.iter().any(|site| {
                let there = phrase::fact(site, &site.fact(&outcome.expr));
                invariants.contains(&Located::new(site.line, format!("{there:#}")))
            });
        }
        proved.sort_by_key(Outcome::rank);
        Ok((proved, invariants))
    }
}

fn located(line: u32, outcomes: &[Outcome]) -> Vec<Located> {
    outcomes.iter().map(|it| Located::new(line, format!("{:#}", it.expr))).collect()
}
