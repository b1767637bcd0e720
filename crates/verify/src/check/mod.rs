//! The two-query decision, and the only way to a proved label.
//!
//! For a candidate q, the *invariant* query asserts q in the program without its assertions, and
//! the *goal* query assumes q in the program with them. The decision is sound because:
//!
//! - q cannot change a run. It is parsed as one pure expression after the compiler's own macro
//!   expansion, and both queries get that expanded text.
//! - Both queries are made from one text, in which no macro or conditional is left to hide an
//!   assertion, a side effect or a dead loop.
//! - Taking assertions out changes no run before its first failure. One that cannot be taken out
//!   stays, and only makes the invariant query harder.
//!
//! ```no_run
//! use std::time::Duration;
//! use loopmint_process::Cancel;
//! use loopmint_syntax::{DataModel, Located};
//! use loopmint_verify::check::{Checker, Conclusion, Subject};
//!
//! let text = "int main() {\n  int i = 0;\n  while (i < 8) {\n    i += 2;\n  }\n  assert(i == 8);\n}";
//! let subject = Subject::new(text, DataModel::Lp64)?;
//! let checker = Checker::new(loopmint_verify::select("builtin", &Default::default())?);
//! let candidate = Located::new(3, "i % 2 == 0");
//! let decision = checker.decide(&subject, &candidate, Duration::from_secs(10), &Cancel::new());
//! assert_eq!(decision.outcome, Conclusion::True);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod admit;
mod checker;
mod compiled;
mod conditions;
mod cores;
mod decision;
mod inductive;
mod label;
mod property;
mod race;
mod reach;
mod score;
mod scorer;
mod subject;
#[cfg(test)]
mod tests;
mod worth;

pub use admit::{Admitted, Rejection};
pub use checker::Checker;
pub use cores::{Core, Cores};
pub use decision::{Conclusion, Decision};
pub use label::{Grade, ProvedLabel, Unproved};
pub use loopmint_prover::{Conditions, Gap, State};
pub use property::NO_ASSERTION;
pub use race::Race;
pub use score::{Breach, BreachKind, Clause, ClauseStatus, Score, ScoreStatus};
pub use scorer::{Problem, Scorer};
pub use subject::{Subject, SubjectError};
