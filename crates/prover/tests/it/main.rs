//! The embedded verifier, through its public interface.

mod corners;
mod dialects;
mod labels;
mod predicates;
mod reach;
mod semantics;

use std::sync::LazyLock;
use std::time::Duration;

use loopmint_prover::{Answer, Prover, Task};

static PROVER: LazyLock<Prover> =
    LazyLock::new(|| Prover::new(loopmint_process::tools::z3().unwrap()));

fn task(source: &str) -> Task<'_> {
    Task::new(source, Duration::from_secs(20))
}

/// A program from its functions, if any, and after `main:` the body of `main`, all on its lines.
fn program(text: &str) -> String {
    let (functions, body) = text.split_once("main:").unwrap_or(("", text));
    let source = format!("{functions} int main(void) {{ {body} return 0; }}\n");
    source
        .replace("any()", "__VERIFIER_nondet_int()")
        .replace("check(", "__VERIFIER_assert(")
        .replace("given(", "__VERIFIER_assume(")
}

fn verdict(answer: Answer) -> String {
    match answer {
        Answer::True(_) => "true".into(),
        Answer::False(_) => "false".into(),
        Answer::Unknown(reason) => format!("unknown: {reason}"),
    }
}

/// Each program gets a verdict that starts as given.
#[track_caller]
fn expect(wanted: &str, programs: &[&str]) {
    let brief = PROVER.brief();
    let (prover, seconds) =
        if wanted.starts_with("unknown") { (&brief, 2) } else { (&*PROVER, 60) };
    let timeout = Duration::from_secs(seconds);
    let found = programs
        .iter()
        .map(|text| (verdict(prover.prove(&Task::new(&program(text), timeout))), text));
    // On a busy machine the clock may end a hopeless search before its work does.
    let is_right = |found: &str| {
        found.starts_with(wanted) || (wanted.starts_with("unknown") && found == "unknown: timeout")
    };
    let wrong: Vec<_> = found.filter(|(found, _)| !is_right(found)).collect();
    assert!(wrong.is_empty(), "expected {wanted}: {wrong:#?}");
}
