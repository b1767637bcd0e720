//! Why a conversation has no end.

use loopmint_llm::LlmError;
use loopmint_llm::task::TemplateError;
use loopmint_store::StoreError;
use loopmint_verify::Reason;

/// Why a conversation has no end. Its turns so far are stored, and another try goes on from there.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StrategyError {
    /// The model gave no reply.
    #[error(transparent)]
    Endpoint(#[from] LlmError),
    /// A reply could not be stored or recalled.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A prompt could not be made.
    #[error(transparent)]
    Prompt(#[from] TemplateError),
    /// The judge met a fault of the moment, or was cancelled.
    #[error("the judge failed: {0}")]
    Judge(Reason),
}
