//! Seed programs, the generators, and the measure of likeness.
//!
//! These are pure building blocks: the same arguments give the same result. The crate knows
//! nothing of the run folder, and sends no request itself.

pub mod constructive;
mod draw;
mod likeness;
pub mod offline;
mod prompt;
mod random;
mod reply;
mod seed;

pub use draw::Draw;
pub use likeness::{Likeness, Signature};
pub use prompt::request;
pub use reply::{NoProgram, programs_in};
pub use seed::{LONGEST_SEED_BYTES, Seed, builtin_seeds, load_screened_seeds, load_seeds};
