//! Reads the public files of a run's folder.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::ReportError;

/// Reads a JSON file whose version, in the field `field`, must not be above `newest`.
pub(crate) fn versioned<T: DeserializeOwned>(
    path: &Path,
    field: &str,
    newest: u32,
) -> Result<T, ReportError> {
    let text = std::fs::read_to_string(path).map_err(|e| ReportError::unreadable(path, e))?;
    let malformed = |error| ReportError::unreadable(path, error);
    let value: serde_json::Value = serde_json::from_str(&text).map_err(malformed)?;
    if let Some(found) = value[field].as_u64().filter(|found| *found > newest.into()) {
        let cause = format!("has format {found}; upgrade loopmint, which reads up to {newest}");
        return Err(ReportError::unreadable(path, cause));
    }
    serde_json::from_str(&text).map_err(malformed)
}

/// Streams the records of a JSONL file, which may be larger than memory.
pub(crate) fn json_lines<T: DeserializeOwned>(
    path: &Path,
) -> Result<impl Iterator<Item = Result<T, ReportError>>, ReportError> {
    let file = File::open(path).map_err(|error| ReportError::unreadable(path, error))?;
    let lines = BufReader::new(file).lines().zip(1u64..);
    let filled = lines.filter(|(line, _)| !line.as_ref().is_ok_and(|l| l.trim().is_empty()));
    Ok(filled.map(move |(line, number)| {
        line.and_then(|line| Ok(serde_json::from_str(&line)?))
            .map_err(|error| ReportError::unreadable(path, format!("line {number}: {error}")))
    }))
}

/// The name under which a folder is shown.
pub(crate) fn folder_name(folder: &Path) -> String {
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    whole.file_name().unwrap_or(whole.as_os_str()).to_string_lossy().into_owned()
}
