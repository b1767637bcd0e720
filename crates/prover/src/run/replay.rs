//! The only source of counterexamples: a concrete run that fails and has no undefined behaviour.

use std::collections::VecDeque;

use super::ProbedProgram;
use crate::ir::{InputId, Instr, Program, Scalar};
use crate::machine::{Halt, Oracle, float_input};
use crate::{Counterexample, Input};

/// The inputs of a run, in order.
pub type Tape = Vec<(InputId, i128)>;

/// Gives each call its own values in turn, so that skipping one call does not shift the others.
struct Player {
    queues: Vec<VecDeque<i128>>,
    played: Tape,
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
    let mut queues = vec![VecDeque::new(); query.program.inputs.len()];
    tape.iter().for_each(|(input, value)| queues[*input].push_back(*value));
    let mut machine = query.machine(Player { queues, played: Tape::new() });
    while machine.steps <= max_steps && machine.flaws.is_real() {
        match machine.advance() {
            Ok(()) => {}
            Err(Halt::Failed { line }) if machine.flaws.is_real() => {
                return Some(describe(&query.program, line, &machine.oracle.played));
            }
            Err(_) => break,
        }
    }
    None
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
