//! What a proof of a program is up against: a run that fails, or states that it has to rule out.
//!
//! A state at a loop is *doomed* if the program fails an assertion when it goes on from there.
//! Every proof excludes every doomed state. Those that are found here lie next to reachable ones,
//! so only a clause that is as tight as the proof needs excludes many of them.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::Checked;
use crate::ir::{BlockId, Named, Point};
use crate::machine::{Halt, Machine, State};
use crate::prove::frame::Frames;
use crate::prove::schedule::decide;
use crate::prove::search::Search;
use crate::run::ProbedProgram;
use crate::run::inputs::Inputs;
use crate::{Counterexample, Unknown};

const RUNS: usize = 48;
const STATES_A_LOOP: usize = 16;
/// The steps of one run, and of all that start from changed states.
const RUN_STEPS: u64 = 6_000;
const ALL_STEPS: u64 = 400_000;
/// How far a variable is moved, until the state is doomed.
const DISTANCES: [i128; 7] = [1, 2, 4, 16, 128, 4096, 1 << 20];

/// What is known against a program without any answer.
#[derive(Clone, Debug, Default)]
pub struct Hazards {
    failure: Option<Counterexample>,
    /// Each state's line, and the values of the names there.
    pub(crate) doomed: Vec<(u32, Vec<(String, i128)>)>,
}

impl Hazards {
    /// A run that fails an assertion, if the verifier finds one with its fixed work.
    pub fn failure(&self) -> Option<&Counterexample> {
        self.failure.as_ref()
    }

    /// If the program `is_true`, no failing run is looked for. The states are the same either way.
    pub(crate) fn find(search: &mut Search, is_true: bool) -> Checked<Self> {
        let failure = match if is_true { Err(Unknown::Inconclusive) } else { decide(search) } {
            Ok(decision) => decision.refutation(),
            Err(Unknown::Inconclusive | Unknown::Unsupported { .. }) => None,
            Err(reason) => return Err(reason),
        };
        if failure.is_some() {
            return Ok(Self { failure, doomed: Vec::new() });
        }
        let written = Frames::new(&mut search.model, &search.query.program)?.written;
        let Search { query, model, .. } = search;
        let mut inputs = Inputs::new(&query.program);
        // What the loop does not write is the frame's affair, and what nothing reads is nobody's.
        let matters = |point: &Point, named: &Named| {
            let Some(cut) = model.system.cuts.get(&point.block) else { return false };
            let symbols =
                Vec::from_iter(cut.names.iter().find(|it| it.1.0 == named.text).map(|it| *it.0));
            let slots = model.system.slots_in(&model.logic.terms, &symbols);
            slots.iter().any(|it| cut.live.contains(it) && written[&point.block].contains(it))
        };
        let (mut doomed, mut unfinished, mut steps) = (Vec::new(), Vec::new(), 0);
        for (point, state) in reachable(query, &mut inputs) {
            model.logic.solver.budget.check()?;
            for named in point.names.iter().filter(|it| matters(point, it)) {
                for sign in [1, -1] {
                    for distance in
                        DISTANCES.into_iter().filter(|_| steps < ALL_STEPS).collect::<Vec<_>>()
                    {
                        inputs.start_run(steps as usize % 3);
                        let mut machine = query.machine(&mut inputs);
                        machine.state = state.clone();
                        let Some(values) = shift(&mut machine, point, named, sign * distance)
                        else {
                            break;
                        };
                        let halt = finish(&mut machine, |_| {});
                        steps += machine.steps + 20;
                        match halt {
                            Some(Halt::Failed { .. }) if !machine.flaws.undefined => {
                                doomed.push((point.line, values))
                            }
                            None => {
                                unfinished.extend((distance == 1).then_some((point.line, values)))
                            }
                            _ => continue,
                        }
                        break;
                    }
                }
            }
        }
        // Where loops are too long to run to their ends, the nearest states have to stand in.
        Ok(Self { failure: None, doomed: if doomed.is_empty() { unfinished } else { doomed } })
    }
}

/// Runs on, and calls `at_cut` on the way. Gives how the run ended, if it did in time.
fn finish<'p, 'i>(
    machine: &mut Machine<'p, &'i mut Inputs>,
    mut at_cut: impl FnMut(&mut Machine<'p, &'i mut Inputs>),
) -> Option<Halt> {
    while machine.steps < RUN_STEPS {
        if machine.is_at_cut() {
            at_cut(machine);
        }
        if let Err(halt) = machine.advance() {
            return Some(halt);
        }
    }
    None
}

fn values(machine: &mut Machine<'_, &mut Inputs>, point: &Point) -> Vec<(String, i128)> {
    point.names.iter().filter_map(|it| Some((it.text.clone(), machine.peek(&it.value)?))).collect()
}

/// Moves one variable. Gives the new state, unless it leaves the type or the loop's guard.
fn shift(
    machine: &mut Machine<'_, &mut Inputs>,
    point: &Point,
    named: &Named,
    by: i128,
) -> Option<Vec<(String, i128)>> {
    let value = machine.peek(&named.value)?.checked_add(by).filter(|it| named.ty.contains(*it))?;
    machine.poke(&named.value, value)?;
    point
        .guard
        .as_ref()
        .is_none_or(|guard| machine.peek(guard) != Some(0))
        .then(|| values(machine, point))
}

/// Different states of each loop, from early and late rounds, with the loops taking turns.
fn reachable<'p>(query: &'p ProbedProgram, inputs: &mut Inputs) -> Vec<(&'p Point, State)> {
    let points: BTreeMap<BlockId, &Point> =
        query.program.points.iter().map(|it| (it.block, it)).collect();
    let (mut found, mut seen) = (BTreeMap::<BlockId, Vec<State>>::new(), BTreeSet::new());
    for run in 0..if query.program.inputs.is_empty() { 1 } else { RUNS } {
        inputs.start_run(run);
        let mut machine = query.machine(&mut *inputs);
        let mut visits = BTreeMap::<BlockId, u32>::new();
        let halt = finish(&mut machine, |machine| {
            machine.oracle.accept();
            let Some(point) = points.get(&machine.state.block) else { return };
            let visit = visits.entry(point.block).and_modify(|it| *it += 1).or_insert(1);
            // A loose bound is tight in the first round, so that one must not weigh too much.
            let is_wanted = *visit > 1 || run % 8 == 0 || !found.contains_key(&point.block);
            if is_wanted
                && *visit >> visit.trailing_zeros() <= 3
                && machine.flaws.is_real()
                && seen.insert((point.block, values(machine, point)))
            {
                found.entry(point.block).or_default().push(machine.state.clone());
            }
        });
        let steps = machine.steps;
        inputs.end_run(halt == Some(Halt::Stopped) || visits.is_empty(), steps);
    }
    let mut states = Vec::new();
    for turn in 0..STATES_A_LOOP {
        // Spread over all that were found, in an order that is fair wherever the work runs out.
        let place = |count: usize| {
            if count <= STATES_A_LOOP {
                turn
            } else {
                turn * 7 % STATES_A_LOOP * count / STATES_A_LOOP
            }
        };
        states.extend(
            found.iter().filter_map(|(block, all)| {
                Some((points[block], all.get(place(all.len()))?.clone()))
            }),
        );
    }
    states
}
