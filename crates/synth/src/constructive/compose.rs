//! Chains stages into a program, and draws its assertion from what the last one knows.

use loopmint_syntax::Expr;

use super::Difficulty::{Easy, Hard, Medium};
use super::code::{self, Block, Stmt, index_of, name, placeholder, substitute};
use super::draft::{BOUND, Draft, Kind, Limit};
use super::pieces::{self, Claim, Quantity, Stage};
use super::profile::Habit;
use super::{parse, tidy};

/// Limits that keep a program readable. Lengths count one character for each name.
const LONGEST_ASSERTION: usize = 64;
const LONGEST_FACT: usize = 60;
const LONGEST_INVARIANT: usize = 120;
const MOST_STATEMENTS: usize = 40;
const MOST_INPUTS: usize = 5;

/// How often a stage is made anew in the hope of a result that the next one can use.
const TRIES_FOR_A_RESULT: usize = 4;

/// A program before it is laid out.
#[derive(Clone)]
pub(super) struct Composition {
    pub parts: Vec<Part>,
    pub assertion: Expr,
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
    let (mut parts, mut results) = (Vec::new(), Vec::<(String, Expr)>::new());
    let claim = loop {
        let is_last = parts.len() + 1 == wanted;
        let Stage { purpose, code, claim } = next_stage(d, &n, is_last)?;
        parts.push(Part { purpose, block: parse::block(&code)? });
        match &claim {
            Claim::Value(variable, form) if !is_last && can_go_on(d, &claim) => {
                let is_linear = n.is_linear || form.contains(['/', '%', '?', '&', '^', '<', '>']);
                results.push((variable.clone(), parse::expression(form)?));
                n = Quantity { name: variable.clone(), is_linear };
            }
            _ => break claim,
        }
    };
    // The assertion speaks of the inputs, so it needs every stage.
    let claim = parse::expression(&claim.text())?;
    let assertion = results.iter().rfold(claim, |it, (variable, form)| substitute(&it, variable, form));
    for later in &mut parts[1..] {
        forget_rounds(&mut later.block);
    }
    let mut composition = Composition { parts, assertion };
    composition.tidy();
    Some(composition)
}

fn stage_count(d: &mut Draft<'_>) -> usize {
    let (second, third) = match d.difficulty {
        Easy => (25, 0),
        Medium => (50, 0),
        Hard => (65, 20),
    };
    match d.inherits(Habit::SuccessiveLoops, 60) || d.chance(second) {
        true => 2 + usize::from(d.chance(third)),
        false => 1,
    }
}

fn next_stage(d: &mut Draft<'_>, n: &Quantity, is_last: bool) -> Option<Stage> {
    for _ in 1..if is_last { 1 } else { TRIES_FOR_A_RESULT } {
        let before = (d.variables.clone(), d.pieces.len(), d.wraps);
        match pieces::stage(d, n) {
            // A stage with loops enough of its own is a whole program.
            Some(stage) if can_go_on(d, &stage.claim) || stage.code.matches("while").count() > 1 => {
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

fn can_go_on(d: &Draft<'_>, claim: &Claim) -> bool {
    // Where numbers wrap, twice a number does not tell the number.
    matches!(claim, Claim::Value(_, form) if !(d.is_unsigned && form.contains("per")))
}

fn forget_rounds(block: &mut Block) {
    for stmt in block {
        if let Stmt::Loop(it) = stmt {
            it.rounds = None;
        }
    }
}

impl Composition {
    pub fn tidy(&mut self) {
        self.parts.iter_mut().for_each(|part| tidy::tidy_block(&mut part.block));
        self.assertion = tidy::tidy(&self.assertion);
    }

    /// All that follows the inputs.
    pub fn body(&self) -> Block {
        let stages = self.parts.iter().flat_map(|part| part.block.iter().cloned());
        stages.chain([Stmt::Assert(self.assertion.clone())]).collect()
    }

    /// The statements that read the inputs that are used.
    pub fn inputs(&self, d: &Draft<'_>) -> Option<Block> {
        let (mut used, mut inputs) = (code::variables(&self.body()), Vec::new());
        for (index, variable) in d.variables.iter().enumerate().rev() {
            let (Kind::Input { low, high }, place) = (&variable.kind, placeholder(index)) else { continue };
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
            lengths.iter().all(|it| *it <= LONGEST_FACT) && lengths.iter().sum::<usize>() <= LONGEST_INVARIANT
        };
        let is_given_away = |claim: &Expr| invariants.iter().any(|facts| facts.contains(&claim));
        all.len() <= MOST_STATEMENTS
            && expressions.all(tidy::is_whole)
            && invariants.iter().all(|facts| is_short(lengths(facts)))
            && tidy::length(&self.assertion) <= LONGEST_ASSERTION
            && self.assertion.names().iter().any(|it| index_of(it).is_some())
            && !tidy::conjuncts(&self.assertion).iter().any(is_given_away)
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
