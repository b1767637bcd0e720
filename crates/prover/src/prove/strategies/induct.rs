//! Guesses facts from sampled states, and keeps those that are inductive together.
//!
//! The program is proved if facts `I` hold on arrival at each cutpoint, `I ∧ T ⇒ I'` for each
//! transition `T`, and `I ∧ T` is false for each one that fails.

use std::rc::Rc;

use crate::Unknown;
use crate::budget::{Budget, Checked};
use crate::encode::system::ENTRY;
use crate::guess::plan::{Imagined, Planner, Scope};
use crate::ir::{Program, Role};
use crate::logic::entail::Effort;
use crate::logic::{Node, Term};
use crate::prove::Model;
use crate::prove::houdini::{Guesses, Options};
use crate::prove::relax::{one_sided, relaxed};
use crate::prove::search::{Decision, FIRST_STEPS, Search, Strategy, observer, samples};
use crate::run::ProbedProgram;

#[derive(Debug)]
pub struct Induct(pub Scope);

impl Strategy for Induct {
    fn work(&self, budget: &Budget) -> u64 {
        budget.solver_work()
            / if matches!(self.0, Scope::Recurrences | Scope::Products) { 8 } else { 3 }
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        let scope = self.0;
        if !search.may_prove()
            || Some(scope) <= search.inducted
            || search.is_induction_too_dear
            || (scope == Scope::Equalities && !search.model.system.is_algebraic)
        {
            return Ok(None);
        }
        search.inducted = Some(scope);
        let closed = guesses(search, scope).and_then(|guesses| match scope {
            Scope::Recurrences => by_algebra(search, guesses),
            _ => search.strengthen(guesses, scope.effort()),
        });
        // A wider scope has these guesses and more, so it would run out too.
        search.is_induction_too_dear = scope <= Scope::Pairs
            && closed == Err(Unknown::Inconclusive)
            && search.model.logic.solver.work_left() == 0;
        Ok(closed?.then_some(Decision::Proved("induction")))
    }
}

/// Equalities first, with the signs and orders that they may need. A linear guess may in turn hold
/// only by them, as `r < d` by `d == b * p` with an even `p`, and so gets a second chance.
fn by_algebra(search: &mut Search, mut guesses: Guesses) -> Checked<bool> {
    let terms = &search.model.logic.terms;
    let is_order = |formula: Term| {
        let Node::AtMost(sum) = *terms.node(formula) else { return false };
        let sum = terms.polynomial(sum);
        sum.degree() == 1
            && sum.parts().all(|(_, factor)| factor.bits() <= 1)
            && sum.atoms().count() <= 2
            && sum.atoms().all(|atom| matches!(terms.node(atom), Node::Symbol(_)))
    };
    let is_kept =
        |it: &Term| is_order(*it) || !matches!(terms.node(*it), Node::AtMost(_) | Node::And(_));
    let mut orders = guesses.clone();
    for (all, keep) in
        [(&mut guesses, &is_kept as &dyn Fn(&Term) -> bool), (&mut orders, &|it| is_order(*it))]
    {
        all.values_mut().flatten().for_each(|guess| guess.retain(keep));
        all.values_mut().for_each(|it| it.retain(|guess| !guess.is_empty()));
    }
    let count = |search: &Search| {
        let facts = search.facts.values().flatten();
        facts.filter(|it| search.model.logic.terms.is_nonlinear(**it)).count()
    };
    let before = count(search);
    if search.strengthen(guesses, Effort::Refined)? {
        return Ok(true);
    }
    for (cut, orders) in &mut orders {
        orders.retain(|guess| !search.facts.get(cut).is_some_and(|it| it.contains(&guess[0])));
    }
    let options = Options { effort: Effort::Refined, joins: false, singly: true };
    Ok(count(search) > before && search.strengthen_with(orders, options)?)
}

fn guesses(search: &mut Search, scope: Scope) -> Checked<Guesses> {
    let Search { query, model: Model { logic, system }, fuzzer, facts, .. } = search;
    let run = |program: Program| {
        let copy = ProbedProgram::new(Rc::new(program), vec![Role::Ignored; query.roles.len()]);
        let mut fuzzer = observer(&copy, system);
        fuzzer.fuzz(&copy, 2 * FIRST_STEPS, &logic.solver.budget).map(|_| fuzzer)
    };
    let is_wide = scope >= Scope::Recurrences;
    let wider = (system.is_algebraic || is_wide).then(|| relaxed(&query.program)).flatten();
    let wider = wider.map(run).transpose()?;
    let extremes = if scope >= Scope::Products { one_sided(&query.program) } else { Vec::new() };
    let extremes = extremes.into_iter().map(run).collect::<Checked<Vec<_>>>()?;
    let (constants, mut guesses) = (query.program.constants(), Guesses::new());
    for cut in system.cuts.keys().copied().filter(|cut| *cut != ENTRY).collect::<Vec<_>>() {
        logic.solver.budget.check()?;
        let data = samples(fuzzer, system, cut);
        let imagined = Imagined {
            relaxed: wider.as_ref().map(|fuzzer| samples(fuzzer, system, cut)),
            extremes: extremes.iter().map(|fuzzer| samples(fuzzer, system, cut)).collect(),
        };
        let mut planner = Planner { terms: &mut logic.terms, system, constants: &constants, scope };
        let mut found = planner.guesses(cut, &data, &imagined);
        found.retain(|guess| !facts.get(&cut).is_some_and(|known| known.contains(&guess[0])));
        guesses.insert(cut, found);
    }
    Ok(guesses)
}
