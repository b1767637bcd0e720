//! Runs a program with its invariants checked, at the ends of its inputs' ranges and with loaded coins.
//!
//! This shows how large its numbers get, and that every branch is taken. It is no proof: it only
//! saves the judge from the drafts whose pieces do not fit, as when a count is negative.

use loopmint_syntax::{BinaryOp, Expr, UnaryOp};
use rand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{self, COIN, Loop, Stmt, index_of};
use super::draft::{Draft, Kind, Limit};
use super::tidy;
use crate::random::Random;

const SHORT_RUNS: usize = 14;
const MOST_STEPS: usize = 25_000;
const MOST_STEPS_OF_A_SHORT_RUN: usize = 3_000;
/// A quarter of a type's range leaves room for the runs that were not tried.
const LARGEST_INT: i64 = 1 << 29;
const LARGEST_WIDE: i64 = 1 << 61;
/// The upper bounds that an input may be lowered to.
const LADDER: [i64; 6] = [200, 100, 50, 20, 10, 8];
const MOST_LOWERINGS: usize = 8;

/// What the runs showed.
pub(super) struct Trial {
    /// The most rounds of each loop, in the order of the text.
    pub rounds: Vec<u32>,
}

enum Fault {
    /// A number or the run itself grew too large.
    Excess,
    Wrong,
}

/// Runs `program`, and lowers the bounds of its inputs until it fits its type.
pub(super) fn fit(
    d: &mut Draft<'_>,
    program: impl Fn(&Draft<'_>) -> Option<Vec<Stmt>>,
    is_wide: bool,
) -> Option<Trial> {
    for _ in 0..MOST_LOWERINGS {
        let block = program(d)?;
        match try_out(d, &block, if is_wide { LARGEST_WIDE } else { LARGEST_INT }) {
            Ok(trial) => return Some(trial),
            Err(Fault::Excess) => lower(d, &block)?,
            Err(Fault::Wrong) => return None,
        }
    }
    None
}

/// Lowers the bound of the first input that may be what loops count to, or of the largest.
fn lower(d: &mut Draft<'_>, block: &[Stmt]) -> Option<()> {
    let bound = |variable: &String| match d.kind(variable)? {
        Kind::Input { high: Limit::Number(high), .. } | Kind::Macro(high)
            if *high < u32::MAX.into() =>
        {
            Some(*high)
        }
        _ => None,
    };
    let mut variables = code::variables(block);
    variables.sort_by_key(|it| index_of(it));
    // Further inputs are mostly offsets, which matter less.
    let weighed = variables.iter().zip([4].into_iter().chain(std::iter::repeat(1)));
    let (variable, _) = weighed.max_by_key(|(it, weight)| bound(it).unwrap_or(0) * weight)?;
    let high = bound(variable)?;
    d.cap(variable, LADDER.into_iter().find(|it| *it < high)?)
}

fn try_out(d: &mut Draft<'_>, block: &[Stmt], largest: i64) -> Result<Trial, Fault> {
    let start =
        d.variables.iter().map(|it| if let Kind::Macro(value) = it.kind { value } else { 0 });
    let mut machine = Machine {
        values: start.collect(),
        arrays: FxHashMap::default(),
        lengths: d
            .variables
            .iter()
            .map(|it| match &it.kind {
                Kind::Array(size) => index_of(size),
                _ => None,
            })
            .collect(),
        is_unsigned: d.is_unsigned,
        wraps: d.wraps,
        largest,
        rng: d.rng,
        inputs: Inputs::High,
        bias: 0.0,
        steps: 0,
        depth: 0,
        has_asserted: false,
        taken: FxHashSet::default(),
        rounds: FxHashMap::default(),
    };
    let long =
        [(Inputs::High, 1.0), (Inputs::Apart, 0.0), (Inputs::Apart, 0.6), (Inputs::Low, 0.5)];
    let short = (0..SHORT_RUNS).map(|run| (Inputs::Mixed, [0.5, 0.2, 0.8][run % 3]));
    for (inputs, bias) in long.into_iter().chain(short) {
        let is_short = inputs == Inputs::Mixed;
        (machine.inputs, machine.bias) = (inputs, bias);
        machine.steps = if is_short { MOST_STEPS_OF_A_SHORT_RUN } else { MOST_STEPS };
        match machine.block(block) {
            Err(Fault::Excess) if is_short && machine.steps == 0 => {}
            other => drop(other?),
        }
    }
    let is_live =
        code::walk(block).into_iter().all(|it| machine.taken.contains(&std::ptr::from_ref(it)));
    let rounds = code::loops(block).map(|it| machine.rounds.get(&std::ptr::from_ref(it)).copied());
    let rounds: Option<Vec<_>> = rounds.map(|it| it.filter(|most| *most >= 2)).collect();
    rounds
        .filter(|_| is_live && machine.has_asserted)
        .map(|rounds| Trial { rounds })
        .ok_or(Fault::Wrong)
}

/// Where in their ranges the inputs are.
#[derive(Clone, Copy, PartialEq)]
enum Inputs {
    High,
    /// High, but those that another input bounds are low.
    Apart,
    Low,
    Mixed,
}

struct Machine<'a> {
    /// A cursor's value is its array's number, shifted, plus the index.
    values: Vec<i64>,
    arrays: FxHashMap<i64, i64>,
    /// For each array, the macro that is its length.
    lengths: Vec<Option<usize>>,
    is_unsigned: bool,
    wraps: bool,
    largest: i64,
    rng: &'a mut Random,
    inputs: Inputs,
    /// How often a coin comes up true.
    bias: f64,
    /// The steps that are left, and the loops that the run is in.
    steps: usize,
    depth: u32,
    has_asserted: bool,
    taken: FxHashSet<*const Stmt>,
    rounds: FxHashMap<*const Loop, u32>,
}

const ARRAY_SHIFT: u32 = 16;

impl Machine<'_> {
    /// Runs `block`, and says whether a `break` ended it.
    fn block(&mut self, block: &[Stmt]) -> Result<bool, Fault> {
        for stmt in block {
            self.steps = self.steps.checked_sub(1).ok_or(Fault::Excess)?;
            self.taken.insert(stmt);
            match stmt {
                Stmt::Assign { place, op, value } => {
                    let mut value = self.value(value)?;
                    if let Some(op) = op {
                        let old = self.value(place)?;
                        value = self.apply(*op, old, value)?;
                    }
                    *self.cell(place)? = value;
                }
                Stmt::Pick { place, range } => *self.cell(place)? = self.pick(range.as_ref())?,
                Stmt::If { test, then, otherwise } => {
                    let branch = if self.value(test)? != 0 { then } else { otherwise };
                    if self.block(branch)? {
                        return Ok(true);
                    }
                }
                Stmt::Loop(it) => {
                    self.depth += 1;
                    let result = self.repeat(it);
                    self.depth -= 1;
                    result?;
                }
                Stmt::Break => return Ok(true),
                Stmt::Assert(claim) => {
                    self.check(claim)?;
                    // An implication whose premise never holds asserts nothing.
                    let premise = if let Expr::Or(cases) = claim { cases.first() } else { None };
                    self.has_asserted |= premise.is_none_or(|it| self.check(it).is_err());
                }
                Stmt::Continue | Stmt::Call { .. } | Stmt::Return(_) => return Err(Fault::Wrong),
            }
        }
        Ok(false)
    }

    fn repeat(&mut self, it: &Loop) -> Result<(), Fault> {
        let mut rounds = 0_u32;
        loop {
            let goes_on = self.value(&it.guard)? != 0;
            let is_sampled = rounds < 4 || rounds.is_power_of_two() || !goes_on;
            if is_sampled && (self.depth == 1 || self.steps.is_multiple_of(5)) {
                it.facts.iter().chain(&it.edges).try_for_each(|fact| self.check(fact))?;
            }
            if !goes_on || self.block(&it.body)? {
                let most = self.rounds.entry(it).or_default();
                *most = rounds.max(*most);
                return Ok(());
            }
            rounds += 1;
        }
    }

    fn check(&mut self, claim: &Expr) -> Result<(), Fault> {
        // An identity may wrap on both sides.
        let wraps = std::mem::replace(&mut self.wraps, true);
        let value = self.value(claim);
        self.wraps = wraps;
        if value? == 0 { Err(Fault::Wrong) } else { Ok(()) }
    }

    fn pick(&mut self, range: Option<&[Expr; 2]>) -> Result<i64, Fault> {
        let Some([low, top]) = range else {
            let any = if self.is_unsigned { 0..=u32::MAX.into() } else { -9..=120 };
            return Ok(self.rng.random_range(any));
        };
        let (low, high) = (self.value(low)?, self.value(top)?);
        if low > high {
            return Err(Fault::Wrong);
        }
        let is_bounded =
            top.names().len() == 1 && tidy::constant(top).is_none() && self.is_input(top);
        Ok(match (self.inputs, self.rng.random_range(0..6)) {
            _ if self.depth > 0 && self.bias == 1.0 => high,
            _ if self.depth > 0 && self.bias == 0.0 => low,
            _ if self.depth > 0 => self.rng.random_range(low..=high),
            (Inputs::Apart, _) if is_bounded => low,
            (Inputs::High | Inputs::Apart, _) | (Inputs::Mixed, 0) => high,
            (Inputs::Low, _) | (Inputs::Mixed, 1) => low,
            (Inputs::Mixed, _) => self.rng.random_range(low..=high.min(low + 30)),
        })
    }

    /// Whether `bound` is anything but the length of an array.
    fn is_input(&self, bound: &Expr) -> bool {
        !matches!(bound, Expr::Name(it) if self.lengths.contains(&index_of(it)))
    }

    fn cell(&mut self, place: &Expr) -> Result<&mut i64, Fault> {
        let address = match place {
            Expr::Name(it) => {
                return index_of(it).and_then(|it| self.values.get_mut(it)).ok_or(Fault::Wrong);
            }
            Expr::Index(array, index) => self.value(array)? + self.value(index)?,
            Expr::Unary(UnaryOp::Dereference, cursor) => self.value(cursor)?,
            _ => return Err(Fault::Wrong),
        };
        let length = self.lengths.get((address >> ARRAY_SHIFT) as usize).copied().flatten();
        match length.map(|it| self.values[it]) {
            Some(length) if address % (1 << ARRAY_SHIFT) < length => {
                Ok(self.arrays.entry(address).or_default())
            }
            _ => Err(Fault::Wrong),
        }
    }

    fn value(&mut self, expr: &Expr) -> Result<i64, Fault> {
        Ok(match expr {
            Expr::Constant(text) => match text.parse() {
                Ok(value) => value,
                Err(_) => {
                    expr.integer_value().and_then(|it| it.try_into().ok()).ok_or(Fault::Wrong)?
                }
            },
            Expr::Name(it) if it == COIN => self.rng.random_bool(self.bias).into(),
            Expr::Name(it) => match index_of(it).ok_or(Fault::Wrong)? {
                array if self.lengths[array].is_some() => (array as i64) << ARRAY_SHIFT,
                scalar => self.values[scalar],
            },
            Expr::Index(..) | Expr::Unary(UnaryOp::Dereference, _) => *self.cell(expr)?,
            Expr::Unary(op, operand) => match (op, self.value(operand)?) {
                (UnaryOp::Not, value) => (value == 0).into(),
                (UnaryOp::Complement, value) => (!(value as u32)).into(),
                (_, value) => self.apply(BinaryOp::Sub, 0, value)?,
            },
            Expr::Binary(op, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.apply(*op, left, right)?
            }
            Expr::And(parts) | Expr::Or(parts) => {
                let is_and = matches!(expr, Expr::And(_));
                for part in parts.iter() {
                    if (self.value(part)? != 0) != is_and {
                        return Ok((!is_and).into());
                    }
                }
                is_and.into()
            }
            Expr::Conditional(test, then, otherwise) => {
                let branch = if self.value(test)? != 0 { then } else { otherwise };
                self.value(branch)?
            }
            _ => return Err(Fault::Wrong),
        })
    }

    fn apply(&self, op: BinaryOp, a: i64, b: i64) -> Result<i64, Fault> {
        use BinaryOp::*;
        let (a, b) = (i128::from(a), i128::from(b));
        let result = match op {
            Div | Rem if b == 0 => return Err(Fault::Wrong),
            Shl | Shr if !(0..32).contains(&b) => return Err(Fault::Wrong),
            Add => a + b,
            Sub => a - b,
            Mul => a * b,
            Div => a / b,
            Rem => a % b,
            Shl => return Ok(((a << b) as u32).into()),
            Shr => return Ok((a >> b) as i64),
            BitAnd => return Ok((a & b) as i64),
            BitXor => return Ok((a ^ b) as i64),
            BitOr => return Ok((a | b) as i64),
            Lt => (a < b).into(),
            Le => (a <= b).into(),
            Gt => (a > b).into(),
            Ge => (a >= b).into(),
            Eq => (a == b).into(),
            Ne => (a != b).into(),
        };
        match self.is_unsigned {
            true if self.wraps => Ok((result as u32).into()),
            true if result < 0 => Err(Fault::Wrong),
            _ if result.abs() > self.largest.into() => Err(Fault::Excess),
            _ => Ok(result as i64),
        }
    }
}
