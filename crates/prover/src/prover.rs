//! The prover's entry points.

use std::path::PathBuf;

use loopmint_syntax::Located;

use crate::{Answer, Counterexample, Sampling, Task, Unknown};

/// The embedded verifier. One value serves any number of threads.
#[derive(Debug)]
pub struct Prover {
    _z3: PathBuf,
}

impl Prover {
    /// A prover that drives the Z3 at `z3`.
    pub fn new(z3: PathBuf) -> Self {
        Self { _z3: z3 }
    }

    /// Decides `task`.
    pub fn prove(&self, _task: &Task<'_>) -> Answer {
        Answer::Unknown(Unknown::Inconclusive)
    }

    /// Prepares many quick questions about `candidates`, which are usually single conjuncts.
    /// A candidate that is not a valid predicate at its line is `Status::Invalid`; the rest go on.
    pub fn workbench(
        &self,
        _task: &Task<'_>,
        _candidates: &[Located],
    ) -> Result<Workbench, Unknown> {
        Err(Unknown::Inconclusive)
    }
}

/// Looks for a failing run with the interpreter alone, for a few milliseconds.
pub fn refute(_task: &Task<'_>) -> Option<Counterexample> {
    None
}

/// Runs the program on seeded random inputs, and reports the states just after `lines`.
pub fn sample(_task: &Task<'_>, _lines: &[u32]) -> Result<Sampling, Unknown> {
    Err(Unknown::Inconclusive)
}

/// A program with candidate predicates, which the methods name by their index.
#[derive(Debug)]
pub struct Workbench {}

impl Workbench {
    /// What is known of each candidate.
    pub fn statuses(&mut self) -> Vec<crate::Status> {
        Vec::new()
    }

    /// Whether `chosen` alone close the Hoare rule: they are inductive and imply every assertion.
    pub fn closes(&mut self, _chosen: &[usize]) -> bool {
        false
    }

    /// A subset of `pool` that closes the Hoare rule and has no member to spare. Members that
    /// stand later in `pool` are given up first.
    pub fn minimal(&mut self, _pool: &[usize]) -> Option<Vec<usize>> {
        None
    }

    /// Whether `premises`, all at the line of `conclusion`, imply it given the types alone.
    pub fn implies(&mut self, _premises: &[usize], _conclusion: usize) -> bool {
        false
    }

    /// Whether the candidate is constant, or follows from the types and its loop's guard alone.
    pub fn is_trivial(&mut self, _candidate: usize) -> bool {
        false
    }
}
