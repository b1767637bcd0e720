//! Seed programs and the two program generators.
