//! The ways to prove or refute a program. Each is a [`Strategy`](super::search::Strategy).

mod explore;
mod fuzz;
mod induct;
mod solve;
mod spacer;
mod strengthen;
mod summarize;
#[cfg(test)]
mod tests;
mod unroll;

pub use explore::{ENUMERATED, Explore};
pub use fuzz::Fuzz;
pub use induct::Induct;
pub use solve::{Solve, solved_tapes};
pub use spacer::Spacer;
pub use strengthen::Strengthen;
pub use summarize::Summarize;
pub use unroll::Unroll;
