//! Reports of folders written by hand. Tests of the pages in a browser are in `tests/python`.

mod corpus;
mod evaluation;

use std::path::Path;

use serde::Serialize;

fn write_lines(path: &Path, values: &[impl Serialize]) {
    let lines = values.iter().map(|value| serde_json::to_string(value).unwrap() + "\n");
    std::fs::write(path, lines.collect::<String>()).unwrap();
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[track_caller]
fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
