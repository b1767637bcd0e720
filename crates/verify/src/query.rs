//! What a verifier is asked.

/// One program to verify: the embedded prover's task, under the name that verifiers know it by.
pub type Query<'a> = loopmint_prover::Task<'a>;
