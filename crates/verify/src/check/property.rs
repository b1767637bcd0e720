//! No assertion, no verdict: a program in which none is found would be true whatever it does.

use super::Subject;

/// Why such a program is unknown.
pub const NO_ASSERTION: &str = "no assertion was found in the program";

impl Subject {
    /// Whether the compiler sees an assertion in it.
    pub fn has_assertion(&self) -> bool {
        !self.compiled().assertions().is_empty()
    }
}
