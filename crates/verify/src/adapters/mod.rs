//! One thin adapter for each verifier.

mod builtin;

pub use builtin::Builtin;
