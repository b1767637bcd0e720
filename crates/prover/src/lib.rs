//! Loopmint's embedded verifier for C programs with loops.
//!
//! A program is lowered to a control-flow graph (`lower`) and interpreted (`machine`, `run`).
//! Facts are guessed from the sampled states (`guess`), proved on formulas (`encode`, `logic`,
//! `prove`) and written as C (`label`). "True" rests on a rechecked induction or a complete
//! unrolling, and "false" on a replayed run.

mod api;
mod budget;
#[cfg(test)]
mod differential;
mod encode;
mod flow;
mod guess;
mod hazards;
mod integer;
mod ir;
mod judge;
mod label;
mod logic;
mod lower;
mod machine;
mod prove;
mod prover;
mod run;
mod sampling;
mod workbench;
mod wrapping;

pub use api::*;
pub use hazards::Hazards;
pub use judge::{Conditions, Fall, Gap, Judge, State};
pub use lower::extensions::{is_harmless as is_harmless_directive, is_known_attribute};
pub use prover::{Prover, refute};
pub use sampling::sample;
pub use workbench::Workbench;
