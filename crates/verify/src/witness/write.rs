//! Correctness witnesses in format 2.0.

use std::fmt::Write;
use std::path::Path;
use std::time::SystemTime;

use loopmint_syntax::{DataModel, Loop, Source};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::{Dialect, Holds, RawInvariant, SPECIFICATION};

/// An SV-COMP 2.0 correctness witness for the file at `path`, which has `bytes` and reads as
/// `source`.
///
/// An invariant of a body's start becomes a `location_invariant` of the body's first statement.
/// One is left out if it is not C over the names in scope, or if its line holds several loops.
pub fn correctness_witness(
    path: &Path,
    bytes: &[u8],
    source: &Source,
    data_model: DataModel,
    invariants: &[RawInvariant],
) -> String {
    // A JSON string is also a YAML string.
    let file = json!(path.to_string_lossy());
    let hash = json!(format!("{:x}", Sha256::digest(bytes)));
    let mut content = String::new();
    for invariant in invariants {
        let mut loops = source.loops().iter().filter(|it| it.point == invariant.line);
        let (Some(it), None) = (loops.next(), loops.next()) else { continue };
        let Some((kind, line, column)) = position(it, invariant.holds, source) else { continue };
        let Some(value) = in_c(invariant, it, source) else { continue };
        let (function, value) = (json!(it.function), json!(value));
        let _ = write!(
            content,
            "
  - invariant:
      type: {kind}
      location:
        file_name: {file}
        file_hash: {hash}
        line: {line}
        column: {column}
        function: {function}
      value: {value}
      format: c_expression"
        );
    }
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    format!(
        "- entry_type: invariant_set
  metadata:
    format_version: \"2.0\"
    uuid: {uuid}
    creation_time: \"{time}\"
    producer:
      name: Loopmint
      version: \"{version}\"
    task:
      input_files:
      - {file}
      input_file_hashes:
        {file}: {hash}
      specification: \"{SPECIFICATION}\"
      data_model: {model}
      language: C
  content:{content}
",
        uuid = uuid(&format!("{hash} {now:?} {}", std::process::id())),
        time = timestamp(now.as_secs()),
        version = env!("CARGO_PKG_VERSION"),
        model = json!(data_model),
        content = if content.is_empty() { " []" } else { &content },
    )
}

fn position(it: &Loop, holds: Holds, source: &Source) -> Option<(&'static str, u32, u32)> {
    if holds == Holds::LoopHead {
        return Some(("loop_invariant", it.keyword_line, it.keyword_column));
    }
    let line = source.text().lines().nth(it.body_line.checked_sub(1)? as usize)?;
    let first = line.chars().nth(it.body_column.checked_sub(1)? as usize)?;
    (first != '}').then_some(("location_invariant", it.body_line, it.body_column))
}

/// The predicate with the file's macros expanded, since validators read preprocessed C.
fn in_c(invariant: &RawInvariant, it: &Loop, source: &Source) -> Option<String> {
    // Both dialects read alike but for division, remainder and unsigned arithmetic.
    let names = source.names_in_scope(it.point);
    let predicate = source.predicate(it.point, &invariant.predicate).ok()?;
    let is_known = |name: &&str| {
        let found = names.iter().find(|known| known.name == *name);
        match invariant.dialect {
            // Where the line goes on after the brace, the names in scope at its end may be others.
            Dialect::C => found.is_some() || !it.has_point,
            Dialect::UltimateInteger => found.and_then(|it| it.integer).is_some_and(|it| it.signed),
        }
    };
    let divides = invariant.dialect != Dialect::C && invariant.predicate.contains(['/', '%']);
    (!divides && predicate.names().iter().all(is_known)).then(|| predicate.to_string())
}

/// A version 4 UUID drawn from `seed`.
fn uuid(seed: &str) -> String {
    let hex = format!("{:x}", Sha256::digest(seed));
    format!("{}-{}-4{}-a{}-{}", &hex[..8], &hex[8..12], &hex[12..15], &hex[15..18], &hex[18..30])
}

/// Seconds since 1970 in ISO 8601.
fn timestamp(seconds: u64) -> String {
    let (mut day, mut year, mut month) = (seconds / 86_400, 1970, 1);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let length = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if day < length {
            break;
        }
        day -= length;
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", day + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn timestamps_know_leap_years() {
        assert_eq!(super::timestamp(0), "1970-01-01T00:00:00Z");
        assert_eq!(super::timestamp(1_709_251_199), "2024-02-29T23:59:59Z");
    }
}
