//! Runs a draft at the ends of its inputs' ranges, and with loaded coins.
//!
//! The prover's sampler favours short, fair runs. An overflow or a late phase shows only in long
//! and lopsided ones. These runs are also cheap, so hopeless drafts never reach the sampler.

use rand::Rng;

use super::ast::{Expr, Form, Kind, Number, Program, Stmt, Var};
use super::donor::narrowed;
use crate::random::Random;

const RUNS: usize = 25;
/// How often a coin comes up true, and a bounded number is at its upper end.
const BIASES: [f64; 5] = [0.0, 0.1, 0.5, 0.9, 1.0];
const MOST_STEPS: usize = 200_000;

/// The cells of each variable: one for a scalar, none while it has no value.
pub(super) type State = Vec<Vec<i64>>;

#[derive(Default)]
pub(super) struct Runs {
    /// The state at the end of each run.
    pub(super) finals: Vec<State>,
    /// Some states at the start of the last loop's body.
    pub(super) insides: Vec<State>,
}

/// The runs of `program`, unless one is too long, is undefined or comes near overflowing.
pub(super) fn stress(program: &Program, rng: &mut Random) -> Option<Runs> {
    let last_loop = program.body.iter().rfind(|stmt| stmt.as_loop().is_some())?;
    let (mut runs, inputs) = (Runs::default(), program.inputs());
    for run in 0..RUNS {
        let state =
            program.variables.iter().enumerate().map(|(var, variable)| match variable.kind {
                Kind::Input(..) if !inputs.contains(&var) => Vec::new(),
                Kind::Input(_, high) if run < BIASES.len() => vec![high],
                Kind::Input(low, high) if rng.random_bool(0.4) => {
                    vec![if rng.random() { low } else { high }]
                }
                Kind::Input(low, high) => vec![rng.random_range(low..=high)],
                Kind::Array(length) => vec![0; length as usize],
                Kind::Scalar | Kind::Byte => Vec::new(),
            });
        let (state, bias) = (state.collect(), BIASES[run % BIASES.len()]);
        let mut machine =
            Machine { program, state, steps: 0, bias, rng, last_loop, insides: Vec::new() };
        match machine.block(&program.body)? {
            Flow::Next => runs.finals.push(machine.state),
            Flow::Break | Flow::Assumed => {}
        }
        runs.insides.append(&mut machine.insides);
    }
    Some(runs)
}

enum Flow {
    Next,
    Break,
    /// An assumption failed.
    Assumed,
}

struct Machine<'a> {
    program: &'a Program,
    state: State,
    steps: usize,
    bias: f64,
    rng: &'a mut Random,
    last_loop: &'a Stmt,
    insides: Vec<State>,
}

impl Machine<'_> {
    fn block(&mut self, block: &[Stmt]) -> Option<Flow> {
        self.steps += block.len() + 1;
        if self.steps > MOST_STEPS {
            return None;
        }
        for (index, stmt) in block.iter().enumerate() {
            let flow = match (stmt, block.get(index + 1)) {
                (Stmt::Assign(target @ Expr::Var(var), Expr::Nondet), Some(Stmt::Assume(test))) => {
                    let value = self.pick(*var, test);
                    self.store(target, value)?
                }
                (Stmt::Assign(target, value), _) => {
                    let value = self.value(value)?;
                    self.store(target, value)?
                }
                (Stmt::Assume(test), _) if self.value(test)? == 0 => Flow::Assumed,
                (Stmt::If(test, then, _), _) if self.value(test)? != 0 => self.block(then)?,
                (Stmt::If(_, _, otherwise), _) => self.block(otherwise)?,
                (Stmt::Loop(_), _) => self.repeat(stmt)?,
                (Stmt::Break, _) => Flow::Break,
                _ => Flow::Next,
            };
            if !matches!(flow, Flow::Next) {
                return Some(flow);
            }
        }
        Some(Flow::Next)
    }

    fn repeat(&mut self, stmt: &Stmt) -> Option<Flow> {
        let inner = stmt.as_loop()?;
        let mut rounds = 0_u32;
        while rounds == 0 && inner.form == Form::Do || self.value(&inner.guard)? != 0 {
            rounds += 1;
            if std::ptr::eq(stmt, self.last_loop) && rounds.is_power_of_two() {
                self.insides.push(self.state.clone());
            }
            match self.block(&inner.body)? {
                Flow::Next => {}
                Flow::Break => break,
                Flow::Assumed => return Some(Flow::Assumed),
            }
        }
        Some(Flow::Next)
    }

    /// A value for `var` within the bounds that `test` is about to assume.
    fn pick(&mut self, var: Var, test: &Expr) -> i64 {
        let narrow = |range, part| narrowed(range, var, part).unwrap_or(range);
        let (low, high) = test.parts().into_iter().fold((-1000, 1000), narrow);
        match self.bias {
            0.5 if low < high => self.rng.random_range(low..=high),
            bias if self.rng.random_bool(bias) => high,
            _ => low,
        }
    }

    fn store(&mut self, target: &Expr, value: i64) -> Option<Flow> {
        match target {
            Expr::Element(array, index) => {
                let index = usize::try_from(self.value(index)?).ok()?;
                *self.state[*array].get_mut(index)? = value;
            }
            _ => {
                let var = target.var()?;
                let is_byte = self.program.variables[var].kind == Kind::Byte;
                self.state[var].clear();
                self.state[var].push(if is_byte { value.rem_euclid(256) } else { value });
            }
        }
        Some(Flow::Next)
    }

    fn value(&mut self, expr: &Expr) -> Option<i64> {
        evaluate(expr, self.program.number, &self.state, &mut |expr| {
            let is_high = self.rng.random_bool(self.bias);
            let size =
                if *expr == Expr::Coin { i64::from(is_high) } else { self.rng.random_range(0..99) };
            Some(if is_high { size } else { -size })
        })
    }
}

/// The value of a pure `expr`, if no step of it comes near overflowing or wrapping. Then C and
/// arithmetic agree on it.
pub(super) fn value(expr: &Expr, number: Number, state: &State) -> Option<i64> {
    evaluate(expr, number, state, &mut |_| None)
}

fn evaluate(
    expr: &Expr,
    number: Number,
    state: &State,
    random: &mut dyn FnMut(&Expr) -> Option<i64>,
) -> Option<i64> {
    let mut of = |expr: &Expr| evaluate(expr, number, state, random);
    let result = match expr {
        Expr::Int(constant) => *constant,
        Expr::Var(var) => *state[*var].first()?,
        Expr::Element(array, index) => *state[*array].get(usize::try_from(of(index)?).ok()?)?,
        Expr::Nondet | Expr::Coin | Expr::Call(..) => random(expr)?,
        Expr::Unary("-", operand) => -of(operand)?,
        Expr::Unary("~", operand) => !of(operand)?,
        Expr::Unary(_, operand) => (of(operand)? == 0).into(),
        Expr::Conditional(parts) => {
            let is_true = of(&parts[0])? != 0;
            of(&parts[if is_true { 1 } else { 2 }])?
        }
        Expr::Binary("&&", left, right) => (of(left)? != 0 && of(right)? != 0).into(),
        Expr::Binary("||", left, right) => (of(left)? != 0 || of(right)? != 0).into(),
        Expr::Binary(operator, left, right) => apply(operator, of(left)?, of(right)?)?,
    };
    // A quarter of the type's range leaves room for the runs that were not tried.
    let limit = if number == Number::LongLong { 1 << 61 } else { 1 << 29 };
    let least = if number == Number::Unsigned { 0 } else { -limit };
    (least..=limit).contains(&result).then_some(result)
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    let can_shift = left >= 0 && (0..30).contains(&right);
    Some(match operator.as_bytes() {
        b"+" => left + right,
        b"-" => left - right,
        b"*" => left.checked_mul(right)?,
        b"/" => left.checked_div(right)?,
        b"%" => left.checked_rem(right)?,
        b"==" => (left == right).into(),
        b"!=" => (left != right).into(),
        b"<" => (left < right).into(),
        b"<=" => (left <= right).into(),
        b">" => (left > right).into(),
        b">=" => (left >= right).into(),
        b"&" => left & right,
        b"|" => left | right,
        b"^" => left ^ right,
        b"<<" if can_shift => left.checked_mul(1 << right)?,
        b">>" if can_shift => left >> right,
        _ => return None,
    })
}
