//! The built-in benchmark. `eval` runs it when it is given no programs, and `run` keeps it out
//! of every corpus.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/programs");

/// A true program whose assertion does not follow without an invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    /// Its path within the benchmark, such as `easy/bus-stops.c`.
    pub name: String,
    /// Its text.
    pub text: &'static str,
    /// `easy`, `medium` or `hard`.
    pub tier: String,
    /// The kind of its reference proof's hardest label, as a row's metadata names it.
    pub kind: String,
    /// A reply that proves it, with one line for each loop that needs a label.
    pub reference: String,
}

/// A line of `reference.jsonl`, which is also a file for `eval --responses`.
#[derive(Deserialize)]
struct Reference {
    program: String,
    kind: String,
    response: String,
}

/// All of the programs, from the easiest tier to the hardest and by name within each.
pub fn programs() -> &'static [Program] {
    static PROGRAMS: LazyLock<Vec<Program>> = LazyLock::new(|| {
        text_of("reference.jsonl").unwrap_or_default().lines().filter_map(program).collect()
    });
    &PROGRAMS
}

fn program(line: &str) -> Option<Program> {
    let Reference { program: name, kind, response } = serde_json::from_str(line).ok()?;
    let tier = name.split_once('/')?.0.to_owned();
    Some(Program { text: text_of(&name)?, name, tier, kind, reference: response })
}

fn text_of(name: &str) -> Option<&'static str> {
    FILES.get_file(name)?.contents_utf8()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_has_one_reference() {
        let files = FILES.dirs().flat_map(Dir::files);
        let mut files: Vec<_> = files.map(|file| file.path().to_str().unwrap()).collect();
        let mut named: Vec<_> = programs().iter().map(|program| program.name.as_str()).collect();
        files.sort_unstable();
        named.sort_unstable();
        assert_eq!(files, named);
        assert_eq!(named.len(), text_of("reference.jsonl").unwrap().lines().count());
    }
}
