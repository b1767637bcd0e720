//! Why an evaluation stops.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why an evaluation stops. A fault of one program or one answer never does that.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// A file or folder is not what it should be.
    #[error("{}: {cause}", path.display())]
    Input {
        /// Its path.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The programs could not be found.
    #[error(transparent)]
    Read(#[from] loopmint_verify::ReadError),
    /// The folder could not be read or written.
    #[error(transparent)]
    Store(#[from] loopmint_store::StoreError),
    /// The endpoint cannot be used at all.
    #[error(transparent)]
    Endpoint(#[from] loopmint_llm::LlmError),
    /// A prompt could not be made.
    #[error(transparent)]
    Prompt(#[from] loopmint_llm::task::TemplateError),
    /// A tool that every program needs could not be run.
    #[error("{0}")]
    Tool(String),
    /// This strategy cannot work with the other options.
    #[error("{0} needs a model, one sample, points in loops' bodies, and the task loop or proof")]
    Strategy(loopmint_strategy::Strategy),
    /// The folders are not the shards of one evaluation.
    #[error("{0}")]
    Shards(String),
    /// The caller asked to stop.
    #[error("interrupted; repeat the command to carry on")]
    Interrupted,
}

impl EvalError {
    pub(crate) fn input(path: &Path, cause: impl Display) -> Self {
        Self::Input { path: path.to_owned(), cause: cause.to_string() }
    }
}
