//! Measures how much a model's invariants help a verifier.
