//! Tests that run real children and the real C compiler.

mod cc;
mod runner;
mod session;
mod support;
