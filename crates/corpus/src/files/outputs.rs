//! The public files as outputs, each with the form that it has in a folder without receipts.

use std::path::Path;

use loopmint_store::form::{self, Keys};
use loopmint_store::{Output, REPORT, StoreError};
use serde_json::Value;

use super::RowMeta;

/// The training rows, and their metadata.
pub(crate) const TRAIN: [Output; 2] =
    [Output::new(super::TRAIN, is_rows), Output::new(super::TRAIN_META, is_meta)];
/// The validation rows, and their metadata.
pub(crate) const VALID: [Output; 2] =
    [Output::new(super::VALID, is_rows), Output::new(super::VALID_META, is_meta)];
pub(crate) const REJECTS: Output =
    Output::new(super::REJECTS, |path| form::begins_with(path, "stage,reason,name,line,detail\n"));
pub(crate) const DATASET_INFO: Output = Output::new(super::DATASET_INFO, |path| {
    let is_ours = |key: &String| key == "loopmint_train" || key == "loopmint_validation";
    form::json::<Keys>(path).is_some_and(|datasets| datasets.keys().all(is_ours))
});
pub(crate) const CARD: Output = Output::new(super::CARD, |path| {
    form::start_of(path).is_some_and(|text| text.contains("\n<!-- Loopmint rewrites this file"))
});

/// The manifest as an output. Without it, a folder counts as unfinished.
pub const MANIFEST_OUTPUT: Output = Output::new(super::MANIFEST, |path| {
    form::is_object_with(path, &["format_version", "loopmint_version", "complete", "funnel"])
});

/// Fails, with the file's name, if a corpus in `folder` would replace one that is not Loopmint's.
///
/// The card is not among them: a README of the user's own is left in its place.
pub fn check_outputs(folder: &Path) -> Result<(), StoreError> {
    let others = [REJECTS, DATASET_INFO, MANIFEST_OUTPUT, REPORT];
    TRAIN.iter().chain(&VALID).chain(&others).try_for_each(|output| output.check(folder))
}

fn meta(line: Option<String>) -> Option<RowMeta> {
    serde_json::from_str(&line?).ok()
}

fn is_meta(path: &Path) -> bool {
    form::lines(path).all(|line| meta(line).is_some())
}

/// Whether `row` is one without an answer, whose keys are Loopmint's own choice.
fn is_question(row: &str) -> bool {
    const KEYS: [&str; 3] = ["prompt", "source", "data_model"];
    let has_them =
        |row: Keys| row.len() == KEYS.len() && KEYS.iter().all(|it| row.contains_key(*it));
    serde_json::from_str(row).is_ok_and(has_them)
}

/// Anyone's rows may have this format. Ours say, line by line, what the metadata beside them does.
fn is_rows(path: &Path) -> bool {
    let mut metas = form::lines(&path.with_extension("meta.jsonl"));
    let is_described = |row: Option<String>| {
        let quoted = Value::from(meta(metas.next()?)?.predicate).to_string();
        let row = row?;
        Some(row.contains(&quoted[1..quoted.len() - 1]) || is_question(&row))
    };
    form::lines(path).map(is_described).all(|it| it == Some(true)) && metas.next().is_none()
}
