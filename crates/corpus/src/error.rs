//! What stops a run. What only drops an item is data, not an error.

use std::path::{Path, PathBuf};

use loopmint_llm::LlmError;
use loopmint_llm::task::TemplateError;
use loopmint_process::ReadError;
use loopmint_store::StoreError;

/// Why a run stopped. What it had finished is kept.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CorpusError {
    /// The run folder cannot be read or written.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A file that the user named cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A file or folder that the user named holds nothing usable.
    #[error("{path}: {cause}")]
    Input {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The model cannot be asked.
    #[error(transparent)]
    Model(#[from] LlmError),
    /// Every request to the model failed, the last for this cause.
    #[error("the model answered no request ({0}); mend that, and repeat the command")]
    NoAnswers(String),
    /// The prompt's templates cannot be used.
    #[error(transparent)]
    Template(#[from] TemplateError),
    /// Fewer than three seeds are left to draw from.
    #[error("synthesis needs 3 usable seeds and has {0}; add some with --seeds")]
    TooFewSeeds(usize),
    /// Tools failed on one program after another, so the fault is not in the programs.
    #[error("tools keep failing, last with: {0}; `loopmint doctor` checks them")]
    Tools(String),
    /// The system refused to start a thread.
    #[error("cannot start a thread ({0}); lower --jobs")]
    Threads(std::io::Error),
    /// The folders are not the finished shards of one run.
    #[error("cannot merge: {0}")]
    Merge(String),
    /// The caller asked to stop.
    #[error("interrupted; repeat the command to carry on")]
    Cancelled,
}

impl CorpusError {
    pub(crate) fn input(path: &Path, cause: impl ToString) -> Self {
        Self::Input { path: path.to_owned(), cause: cause.to_string() }
    }
}

pub(crate) type Result<T, E = CorpusError> = std::result::Result<T, E>;
