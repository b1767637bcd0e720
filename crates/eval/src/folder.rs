//! The public files of an evaluation's folder.

use std::io;
use std::path::Path;

use loopmint_store::{AtomicFile, StoreError, csv_cell, write_atomic, write_json};
use serde::Serialize;

use crate::baseline::{BASELINE, Entry};
use crate::responses::Sample;
use crate::{InstanceResult, Summary};

pub const RESPONSES: &str = "responses.jsonl";
pub const RESULTS: &str = "results.jsonl";
pub const SUMMARY: &str = "summary.json";
const TABLE: &str = "results.csv";

#[rustfmt::skip]
const COLUMNS: [&str; 22] = [
    "program", "repeat", "outcome", "expected", "failure", "line", "predicate", "invariant", "goal",
    "verified_invariant", "trivial", "restates_assertion", "seconds", "model_seconds",
    "limit_seconds", "baseline", "baseline_seconds", "candidates", "input_tokens", "output_tokens",
    "cost", "reason",
];

/// Removes an earlier run's results, which an interrupted one must not pass off as its own.
pub fn withdraw(folder: &Path) -> Result<(), StoreError> {
    for name in [SUMMARY, RESULTS, TABLE, "report.html", "comparison.csv"] {
        let path = folder.join(name);
        match std::fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(StoreError::io(&path, error));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Writes the files. The summary comes last, and so marks the folder as finished.
pub fn write(
    folder: &Path,
    results: &mut [InstanceResult],
    samples: Option<Vec<Sample>>,
    summary: &Summary,
) -> Result<(), StoreError> {
    results.sort_by(|a, b| (&a.program, a.repeat).cmp(&(&b.program, b.repeat)));
    if let Some(mut samples) = samples {
        samples.sort_by(|a, b| (&a.program, a.repeat).cmp(&(&b.program, b.repeat)));
        write_lines(&folder.join(RESPONSES), &samples)?;
    }
    let baselines: Vec<Entry> = results.iter().filter(|r| r.repeat == 0).map(Entry::of).collect();
    write_json(&folder.join(BASELINE), &baselines)?;
    write_lines(&folder.join(RESULTS), results)?;
    write_atomic(&folder.join(TABLE), |out| {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(COLUMNS)?;
        for result in results.iter() {
            table.write_record(row(result).map(|cell| csv_cell(&cell)))?;
        }
        table.flush()
    })?;
    write_json(&folder.join(SUMMARY), summary)
}

fn write_lines(path: &Path, values: &[impl Serialize]) -> Result<(), StoreError> {
    let mut file = AtomicFile::create(path)?;
    values.iter().try_for_each(|value| file.write_json_line(value))?;
    file.commit()
}

fn row(result: &InstanceResult) -> [String; COLUMNS.len()] {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let seconds = |seconds: f64| format!("{seconds:.4}");
    let chosen = result.chosen_candidate();
    [
        result.program.clone(),
        result.repeat.to_string(),
        result.outcome.to_string(),
        cell(result.expected),
        cell(result.failure.map(|failure| failure.name())),
        cell(chosen.and_then(|c| c.line)),
        cell(chosen.and_then(|c| c.predicate.as_ref())),
        cell(chosen.map(|c| c.invariant)),
        cell(chosen.map(|c| c.goal)),
        result.verified_invariant.to_string(),
        cell(chosen.map(|c| c.trivial)),
        cell(chosen.map(|c| c.restates_assertion)),
        seconds(result.seconds),
        seconds(result.inference.seconds),
        seconds(result.limit_seconds),
        result.baseline.verdict.to_string(),
        seconds(result.baseline.seconds),
        result.candidates.len().to_string(),
        result.inference.input_tokens.to_string(),
        result.inference.output_tokens.to_string(),
        result.inference.cost.to_string(),
        cell(result.reason.as_ref()),
    ]
}
