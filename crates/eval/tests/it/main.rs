//! Evaluations through the library, with a scripted verifier where exact times matter.

mod built_in;
mod inputs;
mod metrics;
mod resume;
mod support;
