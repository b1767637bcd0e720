//! Loopmint's embedded verifier for C programs with loops.

mod api;
mod prover;

pub use api::*;
pub use prover::{Prover, Workbench, refute, sample};
