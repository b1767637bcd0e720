//! The only source of counterexamples: a concrete run that fails and has no undefined behaviour.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::ProbedProgram;
use crate::api::UNSET;
use crate::ir::{BlockId, Exit, Expr, InputId, Instr, Program, Scalar, VarId};
use crate::machine::jump::Lost;
use crate::machine::{Halt, Machine, Oracle, float_input};
use crate::{Counterexample, Input};

/// The inputs of a run, in order.
pub type Tape = Vec<(InputId, i128)>;

/// Gives each call its own values in turn, so that skipping one call does not shift the others.
pub struct Player {
    queues: Vec<VecDeque<i128>>,
    played: Tape,
}

impl Player {
    pub fn new(query: &ProbedProgram, tape: &Tape) -> Self {
        let mut queues = vec![VecDeque::new(); query.program.inputs.len()];
        tape.iter().for_each(|(input, value)| queues[*input].push_back(*value));
        Self { queues, played: Tape::new() }
    }
}

impl Oracle for Player {
    const RANGES: bool = false;

    fn value(&mut self, input: Option<InputId>, (low, high): (i128, i128)) -> i128 {
        let value =
            input.and_then(|input| self.queues[input].pop_front()).unwrap_or(0).clamp(low, high);
        self.played.extend(input.map(|input| (input, value)));
        value
    }
}

pub fn replay(query: &ProbedProgram, tape: &Tape, max_steps: u64) -> Option<Counterexample> {
    replay_with(query, tape, max_steps, |machine| Ok(machine.advance()?))
}

/// The same, where `advance` takes the machine over one block, and may then jump.
pub fn replay_with(
    query: &ProbedProgram,
    tape: &Tape,
    max_steps: u64,
    mut advance: impl FnMut(&mut Machine<'_, Player>) -> Result<(), Lost>,
) -> Option<Counterexample> {
    let mut machine = query.machine(Player::new(query, tape));
    let mut unread = Unread::default();
    while machine.steps <= max_steps && machine.flaws.is_real() {
        unread.follow(&query.program, machine.state.block, machine.state.index);
        match advance(&mut machine) {
            Ok(()) => {}
            Err(Lost::Halted(Halt::Failed { line })) if machine.flaws.is_real() => {
                return Some(describe(
                    &query.program,
                    line,
                    &unread.leave_out(machine.oracle.played),
                ));
            }
            Err(_) => break,
        }
    }
    None
}

/// Finds the unset locals that a run never reads, since a counterexample does not rest on them.
#[derive(Default)]
struct Unread {
    /// For each input so far, whether it is such a one.
    is_unread: Vec<bool>,
    /// The variables that still hold theirs, with its position.
    holders: FxHashMap<VarId, usize>,
}

impl Unread {
    /// Notes what the machine is about to run: the rest of a block, or all up to a call.
    fn follow(&mut self, program: &Program, block: BlockId, index: usize) {
        let block = &program.blocks[block];
        for (instr, _) in &block.instrs[index..] {
            if !self.holders.is_empty() {
                instr.operands().into_iter().for_each(|operand| self.read(operand));
            }
            match instr {
                Instr::Input(var, input) => {
                    // A recursive function's variables hold several values at once.
                    let is_unset = program.inputs[*input].function.starts_with(UNSET)
                        && block.function.is_none();
                    self.holders.extend(is_unset.then_some((*var, self.is_unread.len())));
                    self.is_unread.push(is_unset);
                }
                Instr::Call { .. } => return,
                _ => instr.target().into_iter().for_each(|var| _ = self.holders.remove(&var)),
            }
        }
        if let Exit::Branch(condition, ..) = &block.exit {
            self.read(condition);
        }
    }

    fn read(&mut self, expr: &Expr) {
        expr.variables(&mut |var| {
            self.holders.remove(&var).into_iter().for_each(|at| self.is_unread[at] = false)
        });
    }

    fn leave_out(&self, tape: Tape) -> Tape {
        tape.into_iter()
            .zip(&self.is_unread)
            .filter(|(_, is_unread)| !**is_unread)
            .map(|it| it.0)
            .collect()
    }
}

pub fn describe(program: &Program, line: u32, tape: &Tape) -> Counterexample {
    let mut types = vec![None; program.inputs.len()];
    for (instr, _) in program.blocks.iter().flat_map(|block| &block.instrs) {
        if let Instr::Input(var, input) = instr {
            types[*input] = Some(program.variables[*var].ty);
        }
    }
    let input = |&(input, value): &(InputId, i128)| Input {
        line: program.inputs[input].line,
        function: program.inputs[input].function.clone(),
        value: match types[input] {
            Some(Scalar::Float(bits)) => format!("{:?}", float_input(value, bits)),
            _ => value.to_string(),
        },
    };
    Counterexample { line, inputs: tape.iter().map(input).collect() }
}
