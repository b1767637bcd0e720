//! The rules are tested against a scripted verifier, and soundness against the embedded one.

mod admission;
mod labels;
mod rules;
mod scores;
mod soundness;

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located};

use super::{Checker, Decision, Subject};
use crate::Builtin;

const TIMEOUT: Duration = Duration::from_secs(60);

static BUILTIN: LazyLock<Checker> = LazyLock::new(|| {
    let builtin = Builtin::new().unwrap();
    let prover = builtin.prover();
    Checker::new(Arc::new(builtin)).with_prover(prover)
});

/// The program, and `predicate` after its line that ends in `// here`.
fn placed(text: &str, predicate: &str) -> (Subject, Located) {
    let line = text.lines().position(|line| line.ends_with("// here")).unwrap() + 1;
    (Subject::new(text, DataModel::Lp64).unwrap(), Located::new(line as u32, predicate))
}

fn decide(checker: &Checker, text: &str, predicate: &str) -> Decision {
    let (subject, candidate) = placed(text, predicate);
    checker.decide(&subject, &candidate, TIMEOUT, &Cancel::new())
}
