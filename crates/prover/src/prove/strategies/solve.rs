//! Solves for the inputs that assumptions pin down, which random draws seldom hit.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Fuzz;
use crate::budget::{Budget, Checked};
use crate::encode::system::ENTRY;
use crate::encode::{Read, Target};
use crate::integer::Comparison;
use crate::logic::smtlib::Encoding;
use crate::logic::solver::Sat;
use crate::logic::{Node, Term, Terms};
use crate::prove::Model;
use crate::prove::search::{Decision, FIRST_STEPS, Search, Strategy};
use crate::run::replay::Tape;

/// A loop that the runs enter in fewer different states is starved of samples.
const ENOUGH_ENTRIES: usize = 4;
const TRIES: usize = 40;
/// Small inputs keep loops short and polynomials from overflowing.
const SMALL: i128 = 200;

#[derive(Debug)]
pub struct Solve;

impl Strategy for Solve {
    fn work(&self, budget: &Budget) -> u64 {
        budget.solver_work() / 10
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        let tapes = solved_tapes(search)?;
        if tapes.is_empty() {
            return Ok(None);
        }
        search.fuzzer.start_with(tapes);
        Fuzz { steps: 2 * FIRST_STEPS }.run(search)
    }
}

/// Whether `guard` ties two inputs together.
fn has_equation(terms: &Terms, guard: &[Term]) -> bool {
    let ties =
        |it: &Term| matches!(terms.node(*it), Node::IsZero(_)) && terms.symbols(&[*it]).len() > 1;
    terms.conjuncts(guard).iter().any(ties)
}

/// Different inputs with which a run gets to a first loop, if random runs do not show that one well.
pub fn solved_tapes(search: &mut Search) -> Checked<Vec<Tape>> {
    let Model { logic, system } = &mut search.model;
    let tables = &search.fuzzer.tables;
    let is_starved = |terms: &Terms, target: &Target, guard: &[Term]| {
        let Target::Cut(cut) = target else { return false };
        let is_rare = tables.get(cut).is_some_and(|it| it.entries < ENOUGH_ENTRIES);
        !guard.is_empty() && (is_rare || has_equation(terms, guard))
    };
    let mut entries = system.transitions.iter().filter(|it| it.from == ENTRY);
    if !entries.any(|it| is_starved(&logic.terms, &it.to, &it.guard)) {
        return Ok(Vec::new());
    }
    system.encoder.trace = Some(Default::default());
    let (context, start) =
        ((&search.query, &mut logic.terms, &logic.solver.budget), system.encoder.arbitrary_path());
    let ends = system.encoder.segment(context, (ENTRY, 0), vec![start], 1);
    let (reads, defined) = system.encoder.trace.take().unwrap_or_default();
    let mut guards: Vec<Vec<Term>> = Vec::new();
    for (target, path) in ends? {
        if is_starved(&logic.terms, &target, &path.guard) && guards.len() < 4 {
            guards.push([&path.guard[..], &defined].concat());
        }
    }
    let mut tapes = Vec::new();
    for guard in &guards {
        tapes.extend(solutions(&mut search.model, guard, &reads, TRIES / guards.len())?);
    }
    tapes.sort();
    tapes.dedup();
    Ok(tapes)
}

/// Each try pins some inputs to random values, and more of them as long as that has a solution.
fn solutions(
    model: &mut Model,
    guard: &[Term],
    reads: &[Read],
    tries: usize,
) -> Checked<Vec<Tape>> {
    let (terms, solver) = (&mut model.logic.terms, &mut model.logic.solver);
    let work = solver.work_left() / 8;
    let mut inputs: Vec<Term> = reads.iter().map(|read| read.value).collect();
    let (mut rng, mut tapes) = (ChaCha8Rng::seed_from_u64(0), Vec::new());
    let wanted = Read::wanted(reads);
    solver.begin(terms, Encoding::Exact, guard);
    solver.mention(&wanted);
    if solver.check(terms, work)? != Sat::Yes {
        return Ok(tapes);
    }
    tapes.push(Read::tape(reads, &solver.values(terms, &wanted)?));
    let small: Vec<Term> = inputs.iter().map(|it| terms.is_in_range(*it, -SMALL, SMALL)).collect();
    solver.push(terms, &small);
    if solver.check(terms, work)? != Sat::Yes {
        solver.pop();
    }
    let mut pinned = inputs.len().div_ceil(2);
    for _ in 0..tries {
        if solver.work_left() < work {
            break;
        }
        inputs.shuffle(&mut rng);
        let pin = |input: &Term| terms.test(*input, Comparison::Eq, rng.random_range(-3..=24));
        let pins: Vec<Term> = inputs[..pinned].iter().map(pin).collect();
        solver.push(terms, &pins);
        if solver.check(terms, work)? == Sat::Yes {
            tapes.push(Read::tape(reads, &solver.values(terms, &wanted)?));
            pinned = (pinned + 1).min(inputs.len());
        } else {
            pinned = pinned.saturating_sub(1).max(1).min(inputs.len());
        }
        solver.pop();
    }
    Ok(tapes)
}
