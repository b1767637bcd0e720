//! The folder of batches. Batch N has `N.json`, `N.requests.jsonl` and, once it has ended,
//! `N.results.jsonl`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::LlmError;
use crate::dialect::Dialect;

/// What is known of one batch.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    #[serde(skip)]
    stem: PathBuf,
    /// What its metadata says, by which it is found if its id never arrived. One by hand has none.
    pub label: Option<String>,
    pub id: Option<String>,
    pub model: String,
    /// What its lines leave out.
    pub dialect: Dialect,
    /// The server's last word on it.
    pub ending: Value,
    /// Whether its failures have been dealt with. Its replies are good at any time.
    pub is_read: bool,
}

pub(super) fn fault(path: &Path, cause: impl std::fmt::Display) -> LlmError {
    LlmError::Settings(format!("{}: {cause}; mend that, and repeat the command", path.display()))
}

/// The batches in `folder`, the oldest first.
pub(super) fn entries(folder: &Path) -> Result<Vec<Entry>, LlmError> {
    let mut entries = Vec::new();
    for number in numbers(folder)? {
        let stem = stem(folder, number);
        let path = stem.with_extension("json");
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            bytes => {
                let entry = serde_json::from_slice(&bytes.map_err(|error| fault(&path, error))?);
                entries.push(Entry { stem, ..entry.map_err(|error| fault(&path, error))? });
            }
        }
    }
    Ok(entries)
}

fn stem(folder: &Path, number: u32) -> PathBuf {
    folder.join(format!("{number:04}"))
}

/// The numbers that any file in `folder` begins with, in order.
fn numbers(folder: &Path) -> Result<Vec<u32>, LlmError> {
    fs::create_dir_all(folder).map_err(|error| fault(folder, error))?;
    let files = fs::read_dir(folder).map_err(|error| fault(folder, error))?.flatten();
    let number = |file: fs::DirEntry| file.file_name().to_str()?.split('.').next()?.parse().ok();
    let mut numbers: Vec<u32> = files.filter_map(number).collect();
    numbers.sort_unstable();
    numbers.dedup();
    Ok(numbers)
}

impl Entry {
    /// Writes a batch of `requests` down in `folder`, under a number that no file there has.
    pub fn add(
        folder: &Path,
        label: Option<String>,
        model: &str,
        dialect: Dialect,
        requests: &str,
    ) -> Result<Self, LlmError> {
        let number = numbers(folder)?.last().map_or(1, |last| last.saturating_add(1));
        let entry = Self {
            stem: stem(folder, number),
            label,
            model: model.to_owned(),
            dialect,
            ..Self::default()
        };
        write(&entry.requests(), requests.as_bytes())?;
        entry.save().map(|()| entry)
    }

    pub fn requests(&self) -> PathBuf {
        self.stem.with_extension("requests.jsonl")
    }

    pub fn results(&self) -> PathBuf {
        self.stem.with_extension("results.jsonl")
    }

    pub fn save(&self) -> Result<(), LlmError> {
        write(&self.stem.with_extension("json"), serde_json::json!(self).to_string().as_bytes())
    }

    /// Forgets a batch that was never created.
    pub fn discard(self) -> Result<(), LlmError> {
        let files = [self.stem.with_extension("json"), self.requests()];
        files.iter().try_for_each(|path| fs::remove_file(path).map_err(|error| fault(path, error)))
    }
}

/// The file appears whole or not at all.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), LlmError> {
    let name = path.file_name().unwrap_or_default().display();
    let draft = path.with_file_name(format!(".{name}.loopmint-draft"));
    let drafted = File::create(&draft)
        .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    drafted.and_then(|()| fs::rename(&draft, path)).map_err(|error| fault(path, error))
}

/// The text of a file, in whichever encoding it was saved.
pub(super) fn read(path: &Path) -> Result<String, LlmError> {
    let bytes = fs::read(path).map_err(|error| fault(path, error))?;
    let is_wide = matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    match is_wide {
        true => loopmint_syntax::decode(&bytes).map_err(|error| fault(path, error)),
        // A token limit can cut a character in half, which must not make Latin-1 of the rest.
        false => Ok(String::from_utf8_lossy(&bytes).into_owned()),
    }
}
