//! The corpus stages: split, filter, extract, curate and emit.

pub mod files;
