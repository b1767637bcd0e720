//! Covers the inputs with runs that jump over their loops.
//!
//! Each run stands for a region of inputs on which all runs go its way, however long their loops
//! are. The solver finds an input outside the regions so far. If there is none, no run fails.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Checked};
use crate::flow::on_cycles;
use crate::integer::Comparison;
use crate::ir::{InputId, Instr};
use crate::logic::entail::{Effort, Logic};
use crate::logic::{Bounds, Polynomial, Rounding, Term, Terms};
use crate::machine::Halt;
use crate::machine::jump::{Atom, Condition, Jumper, Lost, Parameter, Region, Trend};
use crate::prove::search::{Decision, Search, Strategy};
use crate::run::ProbedProgram;
use crate::run::replay::{Player, Tape};

/// A run that takes about this many steps is not being summarized.
const RUN_SHARE: u64 = 3;
/// One region is allowed for each so many steps.
const REGION_STEPS: u64 = 20_000;
/// Inputs that a loop reads make ever more regions, so a few runs are all that is worth making.
const FEW_REGIONS: u64 = 3;
/// If this many runs in a row make no jump, the paths are better left to unrolling.
const MAX_IDLE: u32 = 20;
/// The first runs, which are the typical ones, leave samples.
const SAMPLED_RUNS: u32 = 8;

#[derive(Debug)]
pub struct Summarize {
    pub steps: u64,
}

/// What is known of the inputs, each of which is one value that one call reads.
#[derive(Default)]
struct Cover {
    inputs: Vec<((InputId, usize), Term)>,
    /// That an input is in none of the regions.
    outside: Vec<Term>,
}

impl Strategy for Summarize {
    fn work(&self, _: &Budget) -> u64 {
        self.steps / 40
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        let most =
            if reads_in_a_loop(&search.query) { FEW_REGIONS } else { self.steps / REGION_STEPS };
        let (mut cover, mut tape, mut spent) = (Cover::default(), Tape::new(), 0);
        let (limit, mut is_safe, mut sampled, mut idle) = (self.steps / RUN_SHARE, true, 0, 0);
        for _ in 0..most {
            let (mut machine, mut jumper) =
                (search.query.machine(Player::new(&search.query, &tape)), Jumper::for_proof(limit));
            let end = loop {
                search.budget().check()?;
                match jumper.advance(&mut machine) {
                    Ok(()) if machine.steps <= limit => {}
                    result => break result.err(),
                }
            };
            let (steps, is_exact) = (machine.steps, !machine.flaws.inexact);
            let has_failed = matches!(end, Some(Lost::Halted(Halt::Failed { .. })));
            let has_passed =
                matches!(end, Some(Lost::Halted(Halt::Returned | Halt::Stopped) | Lost::Endless));
            spent += steps;
            if !has_passed || (jumper.jumps > 0 && sampled < SAMPLED_RUNS) {
                sampled += 1;
                if let Some(run) = search.fuzzer.follow(
                    &search.query,
                    &tape,
                    limit,
                    &search.model.logic.solver.budget,
                )? {
                    return Ok(Some(Decision::Refuted(run)));
                }
            }
            search.may_grow |= end.is_none() || spent > self.steps;
            idle = if jumper.jumps > 0 { 0 } else { idle + 1 };
            if !(has_passed || has_failed) || !is_exact || spent > self.steps || idle > MAX_IDLE {
                return Ok(None);
            }
            // This failure is no counterexample, but one on other inputs may be.
            is_safe &= has_passed;
            let logic = &mut search.model.logic;
            cover.add(&mut logic.terms, &search.query, &jumper.into_region());
            match cover.uncovered(logic)? {
                Some(next) if next != tape => tape = next,
                _ if is_safe && logic.contradict(&cover.outside, Effort::Thorough)? => {
                    return Ok(Some(Decision::Proved("summaries")));
                }
                _ => return Ok(None),
            }
        }
        search.may_grow |= most > FEW_REGIONS;
        Ok(None)
    }
}

fn reads_in_a_loop(query: &ProbedProgram) -> bool {
    let blocks = query.program.blocks.iter().zip(&query.flow.needed).zip(on_cycles(&query.program));
    blocks.filter(|it| it.1).any(|((block, needed), _)| {
        block
            .instrs
            .iter()
            .zip(needed)
            .any(|(it, needed)| *needed && matches!(it.0, Instr::Input(..)))
    })
}

impl Cover {
    fn add(&mut self, terms: &mut Terms, query: &ProbedProgram, region: &Region) {
        let (mut atoms, mut counts) = (Vec::new(), FxHashMap::<InputId, usize>::default());
        for (parameter, _) in &region.parameters {
            let atom = match parameter {
                Parameter::Input(input) => {
                    let count = counts.entry(*input).and_modify(|it| *it += 1).or_default();
                    self.symbol(terms, (*input, *count), query.program.inputs[*input].range)
                }
                Parameter::Quotient(a, b) => {
                    // With a variable divisor the region is of naturals, where both roundings agree.
                    let rounding = if b.as_constant().is_some() {
                        Rounding::Floor
                    } else {
                        Rounding::Truncate
                    };
                    let [a, b] = [(a, b), (b, a)]
                        .map(|(own, other)| numerator(terms, &atoms, own, &other.over));
                    terms.quotient(a, b, rounding)
                }
            };
            atoms.push(atom);
        }
        let broken = |condition: &Condition| {
            let (Condition::Natural(trend) | Condition::Whole(trend)) = condition;
            let sum = numerator(terms, &atoms, trend, &1.into());
            if matches!(condition, Condition::Natural(_)) {
                return terms.test(sum, Comparison::Lt, 0);
            }
            let rest = terms.modulo(sum, trend.over.clone());
            terms.test(rest, Comparison::Ne, 0)
        };
        let broken = Vec::from_iter(region.conditions.iter().map(broken));
        self.outside.push(terms.or(broken));
    }

    fn symbol(
        &mut self,
        terms: &mut Terms,
        key: (InputId, usize),
        (low, high): (i128, i128),
    ) -> Term {
        let known = self.inputs.iter().find(|it| it.0 == key).map(|it| it.1);
        known.unwrap_or_else(|| {
            let symbol = terms.symbol(Bounds::between(low, high));
            self.inputs.push((key, symbol));
            symbol
        })
    }

    /// Inputs outside all regions, if some are found.
    fn uncovered(&self, logic: &mut Logic) -> Checked<Option<Tape>> {
        let wanted = Vec::from_iter(self.inputs.iter().map(|it| it.1));
        let values = logic.small_example(&self.outside, &wanted)?;
        let read = |(((input, _), _), value): (&((InputId, usize), Term), Option<BigInt>)| {
            (*input, value.and_then(|it| it.to_i128()).unwrap_or(0))
        };
        Ok(values.map(|values| self.inputs.iter().zip(values).map(read).collect()))
    }
}

/// `factor` times the numerator of `trend`, in which no round is left.
fn numerator(terms: &mut Terms, atoms: &[Term], trend: &Trend, factor: &BigInt) -> Term {
    let mut sum = Polynomial::default();
    for (monomial, coefficient) in trend.sum.parts() {
        let mut product = Polynomial::constant(coefficient * factor);
        for atom in monomial.factors() {
            let term = match atom {
                Atom::Parameter(index) => atoms[*index],
                Atom::Round(_) => terms.symbol(Bounds::default()),
            };
            product = product.times(&terms.polynomial(term));
        }
        sum = sum.plus(1, &product);
    }
    terms.sum(sum)
}
