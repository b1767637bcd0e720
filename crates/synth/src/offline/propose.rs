//! Chooses a program's assertions from the facts that its sampled runs showed.

use std::time::Duration;

use loopmint_prover::{Samples, Task, Unknown};
use rand::Rng;

use super::ast::{self, Expr, Program, Var, Vars};
use super::compose::Draft;
use super::slice::slice;
use super::stress::{Runs, State, value};
use super::{Barren, equation, print, read};
use crate::random::Random;

/// Sampling counts its work, and the clock is only a backstop.
const TIMEOUT: Duration = Duration::from_secs(60);
/// With fewer states than this, too many facts hold by chance.
const FEWEST_STATES: usize = 12;
const LONGEST_ASSERTION: usize = 24;
const LARGEST_CONSTANT: i64 = 20_000;

/// What makes an assertion worth training on. The merits add up.
const EQUATION: u32 = 8;
const REMAINDER_OR_CASES: u32 = 5;
const NEEDS_MORE_THAN_ITSELF: u32 = 4;
const NEEDS_EVERY_LOOP: u32 = 4;
const NEEDS_A_DONOR: u32 = 3;
const NONLINEAR: u32 = 3;

pub(super) struct Proposal {
    pub(super) assertions: Vec<Expr>,
    /// That of the best assertion.
    pub(super) merit: u32,
}

impl Proposal {
    /// Whether it is not worth looking further.
    pub(super) fn is_good(&self) -> bool {
        self.merit >= REMAINDER_OR_CASES + NEEDS_MORE_THAN_ITSELF + NEEDS_EVERY_LOOP + NEEDS_A_DONOR
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Equation,
    Remainder,
    Cases,
    Bound,
}

impl Family {
    fn of(fact: &Expr) -> Self {
        match fact {
            Expr::Binary("||", ..) => Self::Cases,
            _ if fact.parts().iter().any(|part| matches!(part, Expr::Binary("%", ..))) => {
                Self::Remainder
            }
            Expr::Binary("==", ..) => Self::Equation,
            _ => Self::Bound,
        }
    }
}

/// Assertions for the end of `draft`, if it runs cleanly and shows any.
pub(super) fn propose(
    draft: &Draft,
    runs: Runs,
    rng: &mut Random,
) -> Result<Option<Proposal>, Barren> {
    let program = &draft.program;
    let printed = print::print(program, None);
    let sampling =
        match loopmint_prover::sample(&Task::new(&printed.text, TIMEOUT), &[printed.end_line]) {
            Ok(sampling) => sampling,
            Err(Unknown::Tool(cause)) => return Err(Barren::Tool(cause)),
            Err(_) => return Ok(None),
        };
    let [end] = &sampling.points[..] else { return Ok(None) };
    if sampling.undefined_runs > 0 || end.states.len() < FEWEST_STATES {
        return Ok(None);
    }
    let Runs { mut finals, insides } = runs;
    finals.extend(states(end, program));

    let guesses = end.guesses.iter().filter_map(|guess| read::predicate(guess, program));
    let mut rated: Vec<(u32, Expr)> = Vec::new();
    for mut fact in guesses.chain(program.claims.iter().cloned()) {
        prefer_inputs(&mut fact, program, &finals);
        if let Some(fact) = equation::readable(fact, |var| !program.is_input(var))
            && holds(&fact, program, &finals)
            && is_exercised(&fact, program, &finals)
            && rated.iter().all(|(_, known)| *known != fact)
            && let Some(merit) = merit(&fact, draft, &insides)
        {
            rated.push((merit, fact));
        }
    }
    rated.sort_by_cached_key(|(merit, _)| std::cmp::Reverse(merit + rng.random_range(0..3)));
    let Some(merit) = rated.iter().map(|(merit, _)| *merit).max() else { return Ok(None) };

    let assertions = choose(rated.into_iter().map(|(_, fact)| fact), program, rng);
    Ok(Some(Proposal { assertions, merit }))
}

/// Up to three of `facts`, which come best first.
fn choose(facts: impl Iterator<Item = Expr>, program: &Program, rng: &mut Random) -> Vec<Expr> {
    let (mut chosen, mut subjects, mut has_weak) = (Vec::new(), Vec::new(), false);
    for fact in facts {
        // Each assertion becomes a program of its own, so each must speak of something else.
        let subject: Vars = fact.vars().into_iter().filter(|&var| !program.is_input(var)).collect();
        // Remainders and bounds often follow from an equation, and a loop that an assertion does
        // not need gives a dull row. So there is one such assertion at most.
        let is_weak = matches!(Family::of(&fact), Family::Remainder | Family::Bound)
            || !needs_every_loop(&fact, program);
        let has_room = match chosen.len() {
            _ if is_weak && has_weak => false,
            0 | 1 => true,
            2 => !is_weak || rng.random_bool(0.1),
            _ => false,
        };
        if has_room && !subjects.contains(&subject) {
            has_weak |= is_weak;
            subjects.push(subject);
            chosen.push(fact);
        }
    }
    chosen
}

/// The variables that `fact` is computed from.
fn needed(fact: &Expr, program: &Program) -> Vars {
    ast::written(&slice(&program.body, &fact.vars().into_iter().collect(), &Vars::new()))
}

fn needs_every_loop(fact: &Expr, program: &Program) -> bool {
    let needed = needed(fact, program);
    ast::loops(&program.body).iter().all(|inner| !ast::written(&inner.body).is_disjoint(&needed))
}

fn states(samples: &Samples, program: &Program) -> impl Iterator<Item = State> {
    let column =
        |variable: &ast::Variable| samples.names.iter().position(|name| *name == variable.name);
    let columns: Vec<_> = program.variables.iter().map(column).collect();
    samples.states.iter().map(move |values| {
        let cell = |column: &Option<usize>| i64::try_from(values[(*column)?]).ok();
        columns.iter().map(|column| Vec::from_iter(cell(column))).collect()
    })
}

/// Puts an input in the place of each counter that ends equal to it. What is left speaks of the
/// end alone, and the invariant has to be found again.
fn prefer_inputs(fact: &mut Expr, program: &Program, finals: &[State]) {
    let inputs = program.inputs();
    fact.rewrite(&mut |expr| {
        if let Expr::Var(var) = expr
            && !program.is_input(*var)
            && let Some(input) = inputs.iter().find(|&&i| finals.iter().all(|s| s[i] == s[*var]))
        {
            *var = *input;
        }
    });
}

/// Whether the runs put `fact` to a real test: its variables vary, and each of its cases is
/// needed. A variable that ends at a constant usually sits in a branch that is never taken.
fn is_exercised(fact: &Expr, program: &Program, finals: &[State]) -> bool {
    let finals: Vec<_> = knowing(fact, finals).collect();
    let varies = |&var: &Var| finals.iter().any(|state| state[var] != finals[0][var]);
    let failures =
        |case| finals.iter().filter(|state| value(case, program.number, state) == Some(0)).count();
    fact.vars().iter().all(varies)
        && match fact {
            Expr::Binary("||", first, second) => {
                failures(first) >= FEWEST_STATES && failures(second) > 0
            }
            _ => true,
        }
}

/// How good an assertion `fact` makes, unless it is no use at all.
fn merit(fact: &Expr, draft: &Draft, insides: &[State]) -> Option<u32> {
    let program = &draft.program;
    let vars: Vars = fact.vars().into_iter().collect();
    let loops = ast::loops(&program.body);
    let changed: Vars = loops.iter().flat_map(|inner| ast::written(&inner.body)).collect();
    let counters: Vars = loops.iter().flat_map(|inner| inner.counters()).collect();
    let parts = fact.parts();
    let mut constants =
        parts.iter().filter_map(|e| if let Expr::Int(c) = e { Some(c.abs()) } else { None });
    if (&(&vars & &changed) - &counters).is_empty() || parts.len() > LONGEST_ASSERTION {
        return None;
    }
    let is_equation = |expr: &&Expr| matches!(expr, Expr::Binary("==", ..));

    let is_plausible = if parts.iter().any(is_equation) {
        constants.all(|constant| constant <= LARGEST_CONSTANT)
    } else {
        // A bound with a constant of its own is only the extreme that the runs happened to reach.
        vars.len() > 1 && constants.all(|constant| constant <= 4)
    };
    if !is_plausible {
        return None;
    }

    let merits = [
        (Family::of(fact) == Family::Equation, EQUATION),
        (matches!(Family::of(fact), Family::Remainder | Family::Cases), REMAINDER_OR_CASES),
        (equation::is_nonlinear(fact), NONLINEAR),
        (!holds(fact, program, insides), NEEDS_MORE_THAN_ITSELF),
        (needs_every_loop(fact, program), NEEDS_EVERY_LOOP),
        (!needed(fact, program).is_disjoint(&draft.borrowed), NEEDS_A_DONOR),
    ];
    Some(merits.into_iter().filter(|(has, _)| *has).map(|(_, merit)| merit).sum())
}

/// Whether `fact` is true in each of `states` that has all its variables, and there is one.
fn holds(fact: &Expr, program: &Program, states: &[State]) -> bool {
    let mut states = knowing(fact, states).peekable();
    states.peek().is_some()
        && states.all(|state| value(fact, program.number, state).is_some_and(|value| value != 0))
}

/// The sampler's states lack arrays.
fn knowing<'a>(
    fact: &Expr,
    states: &'a [State],
) -> impl Iterator<Item = &'a State> + Clone + use<'a> {
    let vars = fact.vars();
    states.iter().filter(move |state| vars.iter().all(|&var| !state[var].is_empty()))
}
