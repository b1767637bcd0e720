//! Chains stages into a program, and draws its assertion from what the last one knows.

use loopmint_syntax::BinaryOp::{Div, Eq, Ge, Gt, Le, Lt, Rem};
use loopmint_syntax::Expr;

use super::Difficulty::{Easy, Hard, Medium};
use super::code::{self, Block, Stmt, mentions, name, placeholder, substitute};
use super::draft::{BOUND, Draft, Kind, Limit};
use super::pieces::{self, Claim, Quantity, Stage};
use super::profile::Habit;
use super::{parse, tidy};

/// Limits that keep a program readable. Lengths count one character for each name.
const LONGEST_ASSERTION: usize = 64;
const LONGEST_FACT: usize = 60;
const LONGEST_INVARIANT: usize = 120;
const MOST_STATEMENTS: usize = 40;
const DEEPEST_DIVISION: usize = 2;
const MOST_INPUTS: usize = 5;

/// How often a stage is made anew in the hope of a result that the next one can use.
const TRIES_FOR_A_RESULT: usize = 3;

/// The variables that earlier stages have computed, with their values in terms of the inputs.
type Results = Vec<(String, Expr)>;

/// A program before it is laid out.
#[derive(Clone)]
pub(super) struct Composition {
    pub parts: Vec<Part>,
    /// What is asserted at the end, unless a loop has the assertion.
    pub assertion: Option<Expr>,
}

#[derive(Clone)]
pub(super) struct Part {
    /// The names of a function that did this.
    pub purpose: &'static str,
    pub block: Block,
}

pub(super) fn compose(d: &mut Draft<'_>) -> Option<Composition> {
    let name = match d.inherits(Habit::Macros, 35) || d.chance(4) {
        true => {
            let value = d.round_number(1000);
            d.declare("N LIMIT SIZE|COUNT ROUNDS LENGTH", Kind::Macro(value))
        }
        false => {
            let low = d.one_of([0, 0, 1]);
            d.input(BOUND, low, 1000)
        }
    };
    let (wanted, mut n) = (stage_count(d), Quantity { name, is_linear: false });
    let (mut parts, mut results) = (Vec::<Part>::new(), Results::new());
    let claim = loop {
        let is_last = parts.len() + 1 == wanted;
        let Stage { purpose, code, claim } = next_stage(d, &n, &results, is_last)?;
        let mut block = parse::block(&code)?;
        results.last().inspect(|(variable, value)| link(&mut block, variable, value, n.is_linear));
        parts.push(Part { purpose, block });
        let Some((variable, value)) = result(d, claim.as_ref(), &results).filter(|_| !is_last)
        else {
            break claim;
        };
        // A value that bounds pin down is as hidden from algebra as a quotient is.
        let is_equation = |it: &Expr| matches!(it, Expr::Binary(Eq, ..)) && mentions(it, &variable);
        let mut facts = parts.iter().flat_map(|it| code::loops(&it.block)).flat_map(|it| &it.facts);
        let is_hidden = is_split(&value) || !facts.any(is_equation);
        let is_linear = is_hidden || (tidy::degree(&value) > 1 && d.chance(60));
        n = Quantity { name: variable.clone(), is_linear };
        results.push((variable, value));
    };
    let assertion = match claim.map(|it| it.text()) {
        // The stages before would have no purpose.
        Some(text) if parts.len() > 1 && !mentions(&parse::expression(&text)?, &n.name) => {
            return None;
        }
        Some(text) => Some(over_inputs(&text, &results)?),
        None => None,
    };
    let mut composition = Composition { parts, assertion };
    composition.tidy();
    Some(composition)
}

fn stage_count(d: &mut Draft<'_>) -> usize {
    let (second, third) = match d.difficulty {
        Easy => (25, 0),
        Medium => (45, 0),
        Hard => (55, 10),
    };
    // Where numbers wrap, the bounds of a result are lost.
    match !d.is_unsigned && (d.inherits(Habit::SuccessiveLoops, 60) || d.chance(second)) {
        true => 2 + usize::from(d.chance(third)),
        false => 1,
    }
}

fn next_stage(d: &mut Draft<'_>, n: &Quantity, results: &Results, is_last: bool) -> Option<Stage> {
    for _ in 1..if is_last { 1 } else { TRIES_FOR_A_RESULT } {
        let before = (d.variables.clone(), d.pieces.len(), d.wraps);
        match pieces::stage(d, n) {
            // A stage with loops enough of its own is a whole program.
            Some(stage) if stage.code.matches("while").count() > 1 => return Some(stage),
            Some(stage) if result(d, stage.claim.as_ref(), results).is_some() => {
                return Some(stage);
            }
            _ => {
                d.pieces.truncate(before.1);
                (d.variables, d.wraps) = (before.0, before.2);
            }
        }
    }
    pieces::stage(d, n)
}

/// `text` in terms of the inputs, so that it rests on every stage so far.
fn over_inputs(text: &str, results: &Results) -> Option<Expr> {
    let replaced = |it, (variable, value): &(String, Expr)| substitute(&it, variable, value);
    Some(results.iter().fold(parse::expression(text)?, replaced))
}

/// What a next stage could work on, after one that leaves `claim`.
fn result(d: &Draft<'_>, claim: Option<&Claim>, results: &Results) -> Option<(String, Expr)> {
    let Claim::Value(variable, form) = claim? else { return None };
    let value = over_inputs(form, results)?;
    let is_linear = value.walk().all(|it| tidy::degree(it) <= 1);
    // Each case of an earlier stage multiplies the solver's work on all that follows.
    let has_cases = value.walk().any(|it| matches!(it, Expr::Conditional(..)))
        || results.iter().any(|(_, earlier)| is_split(earlier));
    let is_simple = !has_cases && (is_linear || (!is_split(&value) && tidy::degree(&value) <= 2));
    (is_simple && d.is_natural(&value)).then(|| (variable.clone(), value))
}

fn is_split(value: &Expr) -> bool {
    value.walk().any(|it| matches!(it, Expr::Binary(Div | Rem, ..) | Expr::Conditional(..)))
}

/// Whether `expr` is anything but a bound with a product of three, which the judge seldom proves.
fn is_decidable(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(Lt | Le | Gt | Ge, left, right) => {
            tidy::degree(left).max(tidy::degree(right)) <= 2
        }
        _ => true,
    }
}

/// How many divisions stand inside each other in `expr`.
fn divisions(expr: &Expr) -> usize {
    let inner = expr.operands().into_iter().map(divisions).max().unwrap_or(0);
    inner + usize::from(matches!(expr, Expr::Binary(Div | Rem, ..)))
}

/// Fits a stage to work on the result of an earlier one.
fn link(block: &mut Block, variable: &str, value: &Expr, is_hidden: bool) {
    for stmt in block {
        let Stmt::Loop(it) = stmt else { continue };
        it.rounds = None;
        // The frame keeps this fact only as a case split on the earlier loop, where algebra misses it.
        if is_hidden || tidy::degree(value) > 1 {
            it.facts.push(Expr::binary(Eq, name(variable), value.clone()));
        }
    }
}

impl Composition {
    pub fn tidy(&mut self) {
        self.parts.iter_mut().for_each(|part| tidy::tidy_block(&mut part.block));
        self.assertion = self.assertion.as_ref().map(tidy::tidy);
    }

    /// All that follows the inputs.
    pub fn body(&self) -> Block {
        let stages = self.parts.iter().flat_map(|part| part.block.iter().cloned());
        stages.chain(self.assertion.clone().map(Stmt::Assert)).collect()
    }

    /// The statements that read the inputs that are used.
    pub fn inputs(&self, d: &Draft<'_>) -> Option<Block> {
        let (mut used, mut inputs) = (code::variables(&self.body()), Vec::new());
        for (index, variable) in d.variables.iter().enumerate().rev() {
            let (Kind::Input { low, high }, place) = (&variable.kind, placeholder(index)) else {
                continue;
            };
            if !used.contains(&place) {
                continue;
            }
            let high = match high {
                Limit::Number(number) => Expr::integer((*number).into()),
                Limit::Term(term) => parse::expression(term)?,
            };
            used.extend(high.names().into_iter().map(String::from));
            let is_any = tidy::constant(&high) == Some(u32::MAX.into());
            let range = (!is_any).then(|| [Expr::integer((*low).into()), high]);
            inputs.insert(0, Stmt::Pick { place: name(&place), range });
        }
        (inputs.len() <= MOST_INPUTS).then_some(inputs)
    }

    /// Whether it is C, is short enough to read, and does not assert its own invariant.
    pub fn is_presentable(&self) -> bool {
        let body = self.body();
        let all = code::walk(&body);
        let invariants: Vec<Vec<&Expr>> =
            code::loops(&body).map(|it| it.facts.iter().chain(&it.edges).collect()).collect();
        let mut expressions = all.iter().flat_map(|it| it.code()).chain(invariants.concat());
        let lengths = |facts: &[&Expr]| facts.iter().map(|it| tidy::length(it)).collect::<Vec<_>>();
        let is_short = |lengths: Vec<usize>| {
            lengths.iter().all(|it| *it <= LONGEST_FACT)
                && lengths.iter().sum::<usize>() <= LONGEST_INVARIANT
        };
        let is_given_away = |claim: &Expr| invariants.iter().any(|facts| facts.contains(&claim));
        let is_worth_asserting = |stmt: &&Stmt| {
            matches!(stmt, Stmt::Assert(claim) if tidy::length(claim) <= LONGEST_ASSERTION
                && !claim.names().is_empty()
                && claim.walk().all(is_decidable)
                && divisions(claim) <= DEEPEST_DIVISION
                && !tidy::conjuncts(claim).iter().any(is_given_away))
        };
        all.len() <= MOST_STATEMENTS
            && expressions.all(tidy::is_whole)
            && invariants.iter().all(|facts| is_short(lengths(facts)))
            && all.iter().any(is_worth_asserting)
    }

    /// Adds a variable that one of the loops keeps up, and that nothing depends on.
    pub fn distract(&mut self, d: &mut Draft<'_>) -> Option<()> {
        let chosen = d.between(0..=self.parts.len() as i64 - 1) as usize;
        let block = &mut self.parts[chosen].block;
        let at = block.iter().position(|it| matches!(it, Stmt::Loop(_)))?;
        let (before, [Stmt::Loop(it), ..]) = block.split_at_mut(at) else { return None };
        let is_scalar = |it: &&str| matches!(d.kind(it), Some(Kind::Scalar | Kind::Accumulator));
        let mut started = before.iter().filter_map(Stmt::target).filter(is_scalar);
        let watched = started.find(|variable| code::writes(&it.body, variable) > 0)?.to_owned();
        let (start, step) = pieces::distractor(d, &watched);
        it.body.splice(0..0, parse::block(&step)?);
        block.splice(0..0, parse::block(&start)?);
        Some(())
    }
}
