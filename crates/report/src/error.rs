//! Why a report could not be made.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use loopmint_store::StoreError;

/// A failure to read a folder's files, or to write its report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file is missing, or is not as Loopmint writes it.
    #[error("{path}: {cause}")]
    Unreadable {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it, and on which line.
        cause: String,
    },
    /// The report could not be written.
    #[error(transparent)]
    Unwritable(#[from] StoreError),
    /// The page could not be drawn.
    #[error("cannot draw the report: {0}")]
    Drawing(String),
}

impl ReportError {
    pub(crate) fn unreadable(path: &Path, cause: impl Display) -> Self {
        Self::Unreadable { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn drawing(cause: impl Display) -> Self {
        Self::Drawing(cause.to_string())
    }
}
