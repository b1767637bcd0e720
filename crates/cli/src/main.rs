//! Makes proved loop-invariant training data, and evaluates models on it.

fn main() {}
