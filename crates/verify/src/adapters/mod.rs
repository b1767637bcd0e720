//! One thin adapter for each verifier.

mod builtin;
mod esbmc;
mod handover;
mod outside;
mod uautomizer;

pub use builtin::Builtin;
pub use esbmc::Esbmc;
pub(crate) use outside::CrossChecked;
pub use outside::self_test;
pub use uautomizer::UAutomizer;
