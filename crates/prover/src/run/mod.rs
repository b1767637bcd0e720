//! What is learned by running a program: counterexamples, samples, and exhaustive proofs.

pub mod explore;
pub mod fuzz;
pub mod inputs;
pub mod replay;

use crate::flow::Flow;
use crate::ir::{Program, Role};
use crate::machine::{Machine, Oracle};

/// A program with a role for each of its probes.
pub struct ProbedProgram {
    pub program: std::rc::Rc<Program>,
    pub roles: Vec<Role>,
    pub flow: Flow,
}

impl ProbedProgram {
    pub fn new(program: std::rc::Rc<Program>, roles: Vec<Role>) -> Self {
        Self { flow: Flow::new(&program, &roles), program, roles }
    }

    pub fn machine<O: Oracle>(&self, oracle: O) -> Machine<'_, O> {
        Machine::new(&self.program, &self.flow, &self.roles, oracle)
    }
}
