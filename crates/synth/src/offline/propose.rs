//! Chooses a program's assertions from the facts that its sampled runs showed.

use std::collections::BTreeMap;
use std::time::Duration;

use loopmint_prover::{Samples, Task, Unknown};
use rand::Rng;

use super::ast::{self, Expr, Number, Program, Var, Vars};
use super::compose::Draft;
use super::{Barren, print, read};
use crate::random::Random;

/// Sampling counts its work, and the clock is only a backstop.
const TIMEOUT: Duration = Duration::from_secs(60);
/// With fewer states than this, too many facts hold by chance.
const FEWEST_STATES: usize = 12;
const LONGEST_ASSERTION: usize = 24;
const LARGEST_CONSTANT: i64 = 20_000;

/// What makes an assertion worth training on. The merits add up.
const EXACT: u32 = 8;
const NEEDS_MORE_THAN_ITSELF: u32 = 4;
const NEEDS_EVERY_LOOP: u32 = 4;
const NEEDS_A_DONOR: u32 = 3;

pub(super) struct Proposal {
    pub(super) assertions: Vec<Expr>,
    /// That of the best assertion.
    pub(super) merit: u32,
}

impl Proposal {
    /// Whether it is not worth looking further.
    pub(super) fn is_good(&self) -> bool {
        self.merit >= EXACT + NEEDS_EVERY_LOOP + NEEDS_A_DONOR
    }
}

/// A value for each variable in scope.
type State = BTreeMap<Var, i128>;

/// Assertions for the end of `draft`, if it runs cleanly and shows any.
pub(super) fn propose(draft: &Draft, rng: &mut Random) -> Result<Option<Proposal>, Barren> {
    let program = &draft.program;
    let printed = print::print(program, None);
    let lines = [printed.end_line, printed.last_loop_line];
    let sampling = match loopmint_prover::sample(&Task::new(&printed.text, TIMEOUT), &lines) {
        Ok(sampling) => sampling,
        Err(Unknown::Tool(cause)) => return Err(Barren::Tool(cause)),
        Err(_) => return Ok(None),
    };
    let [end, inside] = &sampling.points[..] else { return Ok(None) };
    let (finals, insides) = (states(end, program), states(inside, program));
    let mut values = finals.iter().chain(&insides).flat_map(State::values);
    if sampling.undefined_runs > 0
        || finals.len() < FEWEST_STATES
        || insides.is_empty()
        || values.any(|value| value.abs() > safe_limit(program))
    {
        return Ok(None);
    }

    let guesses = end.guesses.iter().filter_map(|guess| read::predicate(guess, program));
    let mut rated: Vec<(u32, Expr)> = Vec::new();
    for mut fact in guesses.chain(program.claims.iter().cloned()) {
        prefer_inputs(&mut fact, program, &finals);
        if holds(&fact, program, &finals)
            && rated.iter().all(|(_, known)| *known != fact)
            && let Some(merit) = merit(&fact, draft, &insides)
        {
            rated.push((merit, fact));
        }
    }
    rated.sort_by_cached_key(|(merit, _)| std::cmp::Reverse(merit + rng.random_range(0..3)));
    let Some(merit) = rated.iter().map(|(merit, _)| *merit).max() else { return Ok(None) };

    // Each assertion becomes a program of its own, so each must speak of something else.
    let (mut assertions, mut subjects) = (Vec::new(), Vec::new());
    for (_, fact) in rated {
        let subject: Vars = fact.vars().into_iter().filter(|&var| !program.is_input(var)).collect();
        if assertions.len() < 3 && !subjects.contains(&subject) {
            subjects.push(subject);
            assertions.push(fact);
        }
    }
    Ok(Some(Proposal { assertions, merit }))
}

fn states(samples: &Samples, program: &Program) -> Vec<State> {
    let vars: Vec<_> = samples.names.iter().map(|name| program.named(name)).collect();
    let state = |values: &Vec<i128>| {
        vars.iter().zip(values).filter_map(|(var, value)| Some(((*var)?, *value))).collect()
    };
    samples.states.iter().map(state).collect()
}

/// An eighth of the type's range, to leave room for the runs that were not sampled.
fn safe_limit(program: &Program) -> i128 {
    if program.number == Number::LongLong { 1 << 60 } else { 1 << 28 }
}

/// Puts an input in the place of each counter that ends equal to it. What is left speaks of the
/// end alone, and the invariant has to be found again.
fn prefer_inputs(fact: &mut Expr, program: &Program, finals: &[State]) {
    let inputs = program.inputs();
    fact.rewrite(&mut |expr| {
        if let Expr::Var(var) = expr
            && !program.is_input(*var)
            && let Some(input) =
                inputs.iter().find(|i| finals.iter().all(|s| s.get(i) == s.get(var)))
        {
            *var = *input;
        }
    });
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
    let is_exact = is_equation(&fact);
    let is_plausible = if parts.iter().any(is_equation) {
        constants.all(|constant| constant <= LARGEST_CONSTANT)
    } else {
        // A bound with a constant of its own is only the extreme that the runs happened to reach.
        vars.len() > 1 && constants.all(|constant| constant <= 4)
    };
    // A variable that ends at a constant usually sits in a branch that is never taken.
    if !is_plausible || parts.len() <= 3 && vars.len() == 1 {
        return None;
    }

    let needed = ast::written(&super::slice::slice(&program.body, &vars, &Vars::new()));
    let needs = |inner: &&ast::Loop| !ast::written(&inner.body).is_disjoint(&needed);
    let merits = [
        (is_exact, EXACT),
        (!holds(fact, program, insides), NEEDS_MORE_THAN_ITSELF),
        (loops.iter().all(needs), NEEDS_EVERY_LOOP),
        (!needed.is_disjoint(&draft.borrowed), NEEDS_A_DONOR),
    ];
    Some(merits.into_iter().filter(|(has, _)| *has).map(|(_, merit)| merit).sum())
}

fn holds(fact: &Expr, program: &Program, states: &[State]) -> bool {
    states.iter().all(|state| value(fact, program, state).is_some_and(|value| value != 0))
}

/// The value of `expr`, if no step of it comes near overflowing or wrapping. Then C and
/// arithmetic agree on it.
fn value(expr: &Expr, program: &Program, state: &State) -> Option<i128> {
    let of = |expr: &Expr| value(expr, program, state);
    let result = match expr {
        Expr::Int(constant) => i128::from(*constant),
        Expr::Var(var) => *state.get(var)?,
        Expr::Unary("-", operand) => -of(operand)?,
        Expr::Unary("!", operand) => (of(operand)? == 0).into(),
        Expr::Binary("&&", left, right) => (of(left)? != 0 && of(right)? != 0).into(),
        Expr::Binary("||", left, right) => (of(left)? != 0 || of(right)? != 0).into(),
        Expr::Binary(operator, left, right) => {
            let (left, right) = (of(left)?, of(right)?);
            match *operator {
                "+" => left + right,
                "-" => left - right,
                "*" => left * right,
                "/" => left.checked_div(right)?,
                "%" => left.checked_rem(right)?,
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "<" => (left < right).into(),
                "<=" => (left <= right).into(),
                ">" => (left > right).into(),
                ">=" => (left >= right).into(),
                _ => return None,
            }
        }
        _ => return None,
    };
    let least = if program.number == Number::Unsigned { 0 } else { -safe_limit(program) };
    (least..=safe_limit(program)).contains(&result).then_some(result)
}
