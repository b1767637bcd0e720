//! A predicate and the place where it is claimed to hold.

use serde::{Deserialize, Serialize};

/// A predicate at an insertion point. It is a claim: nothing here says that it is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Located {
    /// The predicate goes after this line, counted from 1.
    pub line: u32,
    /// One pure C expression.
    pub predicate: String,
}

impl Located {
    /// The claim that `predicate` holds after `line`.
    pub fn new(line: u32, predicate: impl Into<String>) -> Self {
        Self { line, predicate: predicate.into() }
    }
}
