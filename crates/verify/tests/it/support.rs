//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};

use loopmint_syntax::Source;
use loopmint_verify::{Holds, RawInvariant, read_text};

/// The path in an environment variable. Without it, says that the test is skipped.
pub fn optional(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    if path.is_none() {
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        // Unlike `eprintln!`, this is not captured by the test harness.
        let _ = writeln!(std::io::stderr(), "skipped: {test} needs {variable}");
    }
    path
}

pub fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// The text of `tests/cases/NAME.c`.
pub fn case(name: &str) -> String {
    read_text(&here(&format!("../../tests/cases/{name}.c"))).unwrap()
}

pub fn parsed(text: &str) -> Source {
    Source::parse(text).unwrap()
}

/// Each invariant as `head 12: x > 0` or `body 12: x > 0`.
pub fn shown(invariants: &[RawInvariant]) -> Vec<String> {
    let place = |it: &RawInvariant| if it.holds == Holds::LoopHead { "head" } else { "body" };
    invariants.iter().map(|it| format!("{} {}: {}", place(it), it.line, it.predicate)).collect()
}
