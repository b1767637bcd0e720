//! The corpus stages: split, filter, extract, curate and emit.

pub mod curate;
pub mod files;
