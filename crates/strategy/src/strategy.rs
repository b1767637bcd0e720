//! The strategies by name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use serde_json::json;

/// A way to use a model's invariants, named after its paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// Samples whole answers, and tells the model nothing.
    #[default]
    Quokka,
    /// Proposes, repairs and backtracks.
    Lemur,
    /// Pools samples, runs Houdini and repairs.
    Loopy,
    /// Filters clauses, reassembles them and feeds counterexamples back.
    Lam4inv,
    /// Asks for clauses and combines them, led by counterexamples.
    Clause2inv,
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(json!(self).as_str().unwrap_or_default())
    }
}

impl FromStr for Strategy {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        serde_json::from_value(text.to_ascii_lowercase().into())
            .map_err(|_| "expected quokka, lemur, loopy, lam4inv or clause2inv")
    }
}
