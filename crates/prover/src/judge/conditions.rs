//! The verification conditions of clauses that are all assumed, with states that break them.
//!
//! This is advice for whoever looks for a proof. No verdict rests on it.

use num_traits::ToPrimitive;

use super::{ANSWER_WORK, CLAUSE_WORK, Fall, Judge};
use crate::budget::{Checked, default_if_out_of_work};
use crate::encode::Target;
use crate::encode::system::{ENTRY, System};
use crate::ir::BlockId;
use crate::logic::Term;
use crate::logic::entail::Effort;
use crate::prove::Model;
use crate::prove::hoare::Premises;
use crate::{Counterexample, Workbench};

/// What is left to prove of a program, if some clauses are assumed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    /// A run that fails an assertion, if one was met.
    pub failure: Option<Counterexample>,
    /// For each clause, a run that violates it, if one was met.
    pub refuted: Vec<Option<Counterexample>>,
    /// The conditions that are not shown, those of the assertions first.
    pub gaps: Vec<Gap>,
}

/// A way through the program, free of loops, at whose end something is not shown to hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The index of that clause, unless it is an assertion.
    pub clause: Option<usize>,
    /// The loop at whose body the way starts, unless it starts with the program.
    pub from: Option<u32>,
    /// A state at that loop which satisfies its clauses, and goes this way.
    pub before: Option<State>,
    /// The state that it ends in, which violates the clause.
    pub after: Option<State>,
}

/// The integer variables that matter at the start of a loop's body.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// The loop's point.
    pub line: u32,
    /// Their values, in the order of their names.
    pub values: Vec<(String, i128)>,
}

impl Conditions {
    pub(crate) fn of(bench: Workbench) -> Checked<Self> {
        Judge::unjudged(bench).conditions()
    }
}

/// For each candidate of `bench`, whether it holds in each of `states`.
pub(crate) fn truths(bench: Workbench, states: &[State]) -> Vec<Vec<Option<bool>>> {
    let judge = Judge::unjudged(bench);
    let row = |index| states.iter().map(|it| judge.truth(index, it.line, &it.values)).collect();
    (0..judge.falls.len()).map(row).collect()
}

impl Judge {
    fn conditions(mut self) -> Checked<Conditions> {
        let valid = self.standing();
        self.drop_refuted()?;
        let premises = self.premises(&valid)?;
        let Workbench { search, claims, .. } = &mut self.bench;
        let model = &mut search.model;

        let mut wanted = Vec::new();
        for (index, transition) in model.system.transitions.iter_mut().enumerate() {
            let to = transition.to.clone();
            if to.is_bad() {
                wanted.push((None, index, Term::FALSE));
            }
            for (clause, claim) in claims.iter().enumerate() {
                for (_, formula) in claim.iter().filter(|it| to == Target::Cut(it.0)) {
                    let goal = transition.after(&mut model.logic.terms, *formula);
                    wanted.push((Some(clause), index, goal));
                }
            }
        }
        wanted.sort_by_key(|it| it.0);

        let unspeakable = (0..claims.len()).filter(|it| !valid.contains(it));
        let bare = |clause| Gap { clause: Some(clause), from: None, before: None, after: None };
        let mut gaps: Vec<Gap> = Vec::new();
        for (clause, index, goal) in wanted {
            let from = model.system.cuts[&model.system.transitions[index].from].line;
            let from = from.filter(|_| model.system.transitions[index].from != ENTRY);
            if gaps.iter().any(|it| (it.clause, it.from) == (clause, from)) {
                continue;
            }
            let solver = &mut model.logic.solver;
            solver.allow_in_all(CLAUSE_WORK.min(ANSWER_WORK.saturating_sub(solver.work)));
            if !default_if_out_of_work(premises.imply(model, index, goal, Effort::Thorough))? {
                let (before, after) =
                    default_if_out_of_work(states(model, &premises, index, goal))?;
                gaps.push(Gap { clause, from, before, after });
            }
        }
        gaps.extend(unspeakable.map(bare));
        let run = |fall| if let Some(Fall::Refuted(run)) = fall { Some(run) } else { None };
        let refuted = self.falls.into_iter().map(run).collect();
        Ok(Conditions { failure: self.failure, refuted, gaps })
    }
}

/// The states at the two ends of a transition that is taken although `goal` is false.
fn states(
    model: &mut Model,
    premises: &Premises,
    index: usize,
    goal: Term,
) -> Checked<(Option<State>, Option<State>)> {
    let mut formulas = premises.at(model, index);
    let Model { logic, system } = model;
    formulas.push(logic.terms.not(goal));
    let (from, to) = (system.transitions[index].from, system.transitions[index].to.clone());
    let first = (from != ENTRY).then(|| variables(system, from)).flatten();
    let mut last = match to {
        // What follows a `goto` loop, of which nothing is known, may be out of any run's reach.
        Target::Cut(to) if from == ENTRY || first.is_some() => variables(system, to),
        _ => None,
    };
    for (_, value) in last.iter_mut().flat_map(|(_, named)| named) {
        *value = system.transitions[index].after(&mut logic.terms, *value);
    }
    let wanted: Vec<Term> = first.iter().chain(&last).flat_map(|it| &it.1).map(|it| it.1).collect();
    let Some(values) = logic.small_example(&formulas, &wanted)? else {
        return Ok((None, None));
    };
    let mut values = values.into_iter();
    let mut state = |(line, named): (u32, Vec<(String, Term)>)| {
        let pairs = named.into_iter().zip(values.by_ref());
        let values = pairs.filter_map(|((name, _), value)| Some((name, value?.to_i128()?)));
        State { line, values: values.collect() }
    };
    Ok((first.map(&mut state), last.map(&mut state)))
}

/// The line of a loop, and its live variables by name.
fn variables(system: &System, cut: BlockId) -> Option<(u32, Vec<(String, Term)>)> {
    let cut = &system.cuts[&cut];
    let symbols = cut.live.iter().map(|slot| system.encoder.slots[*slot].symbol);
    let mut named: Vec<_> =
        symbols.filter_map(|it| Some((cut.names.get(&it)?.0.clone(), it))).collect();
    named.sort();
    Some((cut.line?, named))
}
