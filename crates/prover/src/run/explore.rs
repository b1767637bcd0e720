//! Exhaustive exploration: a complete unrolling of all runs, with inputs kept as ranges.
//!
//! States are stored at cutpoints. From each, every sequence of choices is run to the next one.
//! If no state is left and no path failed, no run fails.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::ProbedProgram;
use super::replay::{Tape, replay};
use crate::budget::{Budget, Checked};
use crate::ir::{InputId, ProbeId};
use crate::machine::snapshot::Tables;
use crate::machine::{Halt, Machine, Oracle, Value};
use crate::{Counterexample, Unknown};

/// Bounds the memory that stored states take.
const MAX_STORED_BYTES: usize = 96 << 20;
/// A path without choices is stored this often, so that an endless loop is noticed.
const CUTS_PER_STATE: u32 = 64;

pub enum Exploration {
    /// No run fails. These watched probes may be violated; the others hold.
    Complete(FxHashSet<ProbeId>),
    Refuted(Counterexample),
    /// More work could complete it.
    Exhausted,
    /// A path fails that may be no run, or meets what is not modelled.
    Blocked(Option<Unknown>),
}

/// Counts through all sequences of choices, like an odometer.
#[derive(Default)]
struct Choices {
    /// The choices of the current path, each with the number of its alternatives.
    made: Vec<(u32, u32)>,
    position: usize,
    enumerates: u128,
    inputs: Option<Vec<(InputId, Value)>>,
}

impl Choices {
    fn next_path(&mut self) -> bool {
        self.position = 0;
        while let Some((choice, count)) = self.made.pop() {
            if choice + 1 < count {
                self.made.push((choice + 1, count));
                return true;
            }
        }
        false
    }
}

impl Oracle for Choices {
    const RANGES: bool = true;

    fn value(&mut self, _: Option<InputId>, (low, _): (i128, i128)) -> i128 {
        low
    }

    fn choose(&mut self, count: usize) -> usize {
        if self.position == self.made.len() {
            self.made.push((0, count as u32));
        }
        self.position += 1;
        (self.made[self.position - 1].0 as usize).min(count - 1)
    }

    fn enumerates(&self) -> u128 {
        self.enumerates
    }

    fn note_input(&mut self, input: InputId, value: Value) {
        if let Some(inputs) = &mut self.inputs {
            inputs.push((input, value));
        }
    }
}

struct Stored {
    snapshot: Rc<[u8]>,
    parent: usize,
    /// The choices that led here from the parent.
    choices: Box<[(u32, u32)]>,
}

/// Explores for at most `steps` steps. Ranges up to `enumerates` wide are tried value by value.
/// If that is none, lists are folded too: the coarsest view, with the fewest states.
pub fn explore(
    query: &ProbedProgram,
    enumerates: u128,
    steps: u64,
    budget: &Budget,
) -> Checked<Exploration> {
    let mut machine = query.machine(Choices { enumerates, ..Choices::default() });
    let mut tables = Tables::default();
    let mut states = vec![Stored {
        snapshot: machine.snapshot(&mut tables).into(),
        parent: 0,
        choices: [].into(),
    }];
    let (mut seen, mut bytes, mut next_check) = (FxHashSet::default(), 0, 0);
    let mut index = 0;
    while let Some(snapshot) = states.get(index).map(|state| state.snapshot.clone()) {
        machine.retire_violated();
        loop {
            if machine.steps >= next_check {
                budget.check()?;
                next_check = machine.steps + 50_000;
            }
            machine.restore(&snapshot, &tables);
            machine.steps += 8 + snapshot.len() as u64 / 4;
            match run_to_next_state(&mut machine, steps) {
                _ if machine.steps > steps || bytes > MAX_STORED_BYTES => {
                    return Ok(Exploration::Exhausted);
                }
                Ok(()) => {
                    let mut snapshot: Rc<[u8]> = machine.snapshot(&mut tables).into();
                    while enumerates == 0 && machine.has_heap() {
                        machine.restore(&snapshot, &tables);
                        if !machine.fold_list() {
                            break;
                        }
                        snapshot = machine.snapshot(&mut tables).into();
                    }
                    machine.steps += 8 + snapshot.len() as u64 / 2;
                    if seen.insert(snapshot.clone()) {
                        bytes += snapshot.len() + 8 * machine.oracle.made.len() + 112;
                        states.push(Stored {
                            snapshot,
                            parent: index,
                            choices: machine.oracle.made.as_slice().into(),
                        });
                    }
                }
                Err(Halt::Returned | Halt::Stopped) => {}
                Err(Halt::Failed { .. }) => {
                    let mut choices = vec![machine.oracle.made.as_slice()];
                    let lineage = std::iter::successors(Some(index), |&at| {
                        (at > 0).then(|| states[at].parent)
                    });
                    choices.extend(lineage.map(|at| &*states[at].choices));
                    choices.reverse();
                    let found =
                        witness(query, enumerates, choices.concat(), 4 * machine.steps + 10_000);
                    return Ok(found.map_or(Exploration::Blocked(None), Exploration::Refuted));
                }
                Err(Halt::Undefined(_)) => return Ok(Exploration::Blocked(None)),
                Err(Halt::Unmodelled(construct)) => {
                    return Ok(Exploration::Blocked(Some(Unknown::Unsupported {
                        construct,
                        line: machine.line(),
                    })));
                }
            }
            if !machine.oracle.next_path() {
                break;
            }
        }
        index += 1;
    }
    Ok(Exploration::Complete(machine.violations.iter().map(|(id, _)| *id).collect()))
}

fn run_to_next_state(machine: &mut Machine<'_, Choices>, steps: u64) -> Result<(), Halt> {
    let mut cuts = 0;
    while machine.steps <= steps {
        machine.advance()?;
        if machine.is_at_cut() {
            cuts += 1;
            if machine.oracle.position > 0 || cuts == CUTS_PER_STATE {
                break;
            }
        }
    }
    Ok(())
}

/// Follows `made` from the start, and replays members of the ranges that the inputs end with.
fn witness(
    query: &ProbedProgram,
    enumerates: u128,
    made: Vec<(u32, u32)>,
    steps: u64,
) -> Option<Counterexample> {
    let mut machine =
        query.machine(Choices { made, position: 0, enumerates, inputs: Some(Vec::new()) });
    while machine.steps <= steps && machine.advance().is_ok() {}
    let inputs = machine.oracle.inputs.take()?;
    [0, i128::MAX, i128::MIN].into_iter().find_map(|wanted| {
        let member = |value: Value| match value {
            Value::Int(value) => value,
            Value::Ranged(index) => {
                let range = machine.state.ranges[index as usize];
                wanted.clamp(range.low, range.high)
            }
            _ => 0,
        };
        let tape: Tape = inputs.iter().map(|(input, value)| (*input, member(*value))).collect();
        replay(query, &tape, steps)
    })
}
