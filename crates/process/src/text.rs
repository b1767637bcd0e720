//! Reading a user's text file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use loopmint_syntax::{decode, limits, printable};

/// A file that could not be read. It prints as the path and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}", printable(&path.to_string_lossy()))]
pub struct ReadError {
    /// The file.
    pub path: PathBuf,
    /// What is wrong with it.
    pub cause: String,
}

impl ReadError {
    /// The error that `path` has the fault `cause`.
    pub fn new(path: &Path, cause: impl ToString) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Reads a program or another small text file, whatever its encoding and line ends.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    read_text_up_to(path, limits::SOURCE_BYTES)
}

/// As [`read_text`], for a file of at most `limit` bytes.
pub fn read_text_up_to(path: &Path, limit: usize) -> Result<String, ReadError> {
    let mut bytes = Vec::new();
    // Reading one byte too many also catches a device or a pipe that never ends.
    File::open(path)
        .and_then(|file| file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| ReadError::new(path, error))?;
    if bytes.len() > limit {
        return Err(ReadError::new(path, format!("larger than the limit of {limit} bytes")));
    }
    decode(&bytes).map_err(|error| ReadError::new(path, error))
}
