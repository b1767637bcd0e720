//! Joins the shards of an evaluation.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use loopmint_store::{Kind, Shard, Store, differences};
use serde::de::DeserializeOwned;

use crate::data_file::{json_lines, read_data};
use crate::folder::{self, RESPONSES, RESULTS, SUMMARY_OUTPUT};
use crate::{EvalError, Extras, FORMAT, Instance, Summary, metrics};

/// Writes to `out` what one run over all of `shards` would have.
///
/// Every shard must be there once, be finished, and have the same settings.
pub fn merge(out: &Path, shards: &[PathBuf]) -> Result<Summary, EvalError> {
    let summaries: Vec<Summary> = shards.iter().map(|s| summary_of(s)).collect::<Result<_, _>>()?;
    check_complete(shards, &summaries)?;
    let place = out.canonicalize().ok();
    if place.is_some() && shards.iter().any(|shard| shard.canonicalize().ok() == place) {
        return Err(EvalError::input(out, "it is one of the shards; merge into another folder"));
    }

    let settings = summaries[0].settings.clone();
    let first = SUMMARY_OUTPUT.path(&shards[0]);
    let asked: Extras = serde_json::from_str(&read_data(&first)?)
        .map_err(|error| EvalError::input(&first, error))?;
    let (mut results, mut skipped, mut notes) = (Vec::new(), BTreeMap::new(), Vec::new());
    let mut samples: Option<Vec<_>> = None;
    for (shard, summary) in shards.iter().zip(summaries) {
        let own: Vec<Instance> = read_lines(&RESULTS.path(shard))?;
        if own.len() != summary.instances.saturating_mul(settings.repeats as usize) {
            let cause =
                "lines are missing; delete it, and repeat the shard's command to write it again";
            return Err(EvalError::input(&RESULTS.path(shard), cause));
        }
        // Warnings that follow from the results are worked out anew; those on inputs carry over.
        let derived = metrics::summarize(&own, settings.clone(), summary.skipped.clone()).warnings;
        notes.extend(summary.warnings.into_iter().filter(|warning| !derived.contains(warning)));
        results.extend(own);
        skipped.extend(summary.skipped);
        if RESPONSES.path(shard).exists() {
            samples.get_or_insert_default().extend(read_lines(&RESPONSES.path(shard))?);
        }
    }
    let mut summary = metrics::summarize(&results, settings, skipped);
    for note in notes {
        if !summary.warnings.contains(&note) {
            summary.warnings.push(note);
        }
    }
    folder::check_outputs(out, samples.is_some())?;
    let store = Store::open(out, Kind::Eval)?;
    folder::withdraw(store.folder())?;
    folder::write(store.folder(), results, samples, &summary, &asked)?;
    Ok(summary)
}

fn summary_of(shard: &Path) -> Result<Summary, EvalError> {
    if Store::kind_of(shard)? != Kind::Eval {
        return Err(EvalError::input(shard, "it is not an evaluation"));
    }
    let path = SUMMARY_OUTPUT.path(shard);
    if !path.exists() {
        return Err(EvalError::input(shard, "it is not finished; repeat its command"));
    }
    let fault = |error| EvalError::input(&path, error);
    let summary: serde_json::Value = serde_json::from_str(&read_data(&path)?).map_err(fault)?;
    if summary["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
        return Err(EvalError::input(&path, "a newer Loopmint wrote it; merge with that one"));
    }
    serde_json::from_value(summary).map_err(fault)
}

fn check_complete(folders: &[PathBuf], summaries: &[Summary]) -> Result<(), EvalError> {
    let refuse = |cause: String| Err(EvalError::Shards(cause));
    let mut found: BTreeMap<u32, &Path> = BTreeMap::new();
    let mut count = None;
    for (folder, summary) in folders.iter().zip(summaries) {
        let (name, first) = (folder.display(), folders[0].display());
        let shard: Shard = (summary.shard.as_deref().unwrap_or("0/1").parse())
            .map_err(|error| EvalError::input(&SUMMARY_OUTPUT.path(folder), error))?;
        let changed = differences(&summaries[0].settings, &summary.settings);
        if !changed.is_empty() {
            return refuse(format!(
                "{name} has other settings than {first}: {}",
                changed.join("; ")
            ));
        }
        let expected = *count.get_or_insert(shard.count);
        if shard.count != expected {
            return refuse(format!("{name} is shard {shard}, but {first} is one of {expected}"));
        }
        if let Some(twin) = found.insert(shard.index, folder) {
            return refuse(format!("{} and {name} are both shard {shard}", twin.display()));
        }
    }
    let count = count.unwrap_or(1);
    match (0..count).find(|index| !found.contains_key(index)) {
        Some(index) => refuse(format!("shard {index}/{count} is missing")),
        None => Ok(()),
    }
}

fn read_lines<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>, EvalError> {
    let lines = json_lines(&read_data(path)?).map_err(|cause| EvalError::input(path, cause))?;
    Ok(lines.into_iter().map(|(_, value)| value).collect())
}
