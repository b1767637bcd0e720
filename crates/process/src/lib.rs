//! Finds outside tools and runs them under time and memory limits.

mod cancel;

pub use cancel::Cancel;
