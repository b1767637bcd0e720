//! Why a request gave no reply.

/// Why a request gave no reply. No message holds the key or a control character.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LlmError {
    /// The endpoint's settings cannot work.
    #[error("{0}")]
    Settings(String),
    /// The server does not accept the key.
    #[error("the server refused the key in {variable} ({cause}); put a valid one there")]
    BadKey {
        /// The variable that was read.
        variable: String,
        /// What the server said.
        cause: String,
    },
    /// The server has no such model, or no such address.
    #[error(
        "the server does not know the model `{model}`, or the base URL is wrong \
         ({cause}); check --model, and that --base-url ends in /v1 as most do"
    )]
    UnknownModel {
        /// The model that was asked for.
        model: String,
        /// What the server said.
        cause: String,
    },
    /// The account has no credit left.
    #[error("the account's quota is used up ({0}); add credit, and repeat the command")]
    NoQuota(String),
    /// The server never answered, or has stopped answering.
    #[error("the server at {url} gives no answers ({cause}); mend that, and repeat the command")]
    Unreachable {
        /// The base URL.
        url: String,
        /// The last fault.
        cause: String,
    },
    /// The limit on cost or tokens is reached. This is a clean stop.
    #[error("{0}")]
    Budget(String),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// The server will not take this request, though it may take others.
    #[error("the server refused the request: {0}")]
    Refused(String),
    /// Every attempt at this request failed.
    #[error(
        "the request failed {}, last with: {cause}",
        loopmint_syntax::counted(attempts, "time")
    )]
    Failed {
        /// How often it was sent.
        attempts: u32,
        /// The last fault.
        cause: String,
    },
}

impl LlmError {
    /// Whether further requests are pointless.
    pub fn is_fatal(&self) -> bool {
        !matches!(self, Self::Refused(_) | Self::Failed { .. })
    }

    /// Whether the prompt itself is refused, as for its length, so that asking again is in vain.
    pub fn is_lasting(&self) -> bool {
        matches!(self, Self::Refused(cause) if crate::fault::blames_the_prompt(cause))
    }

    /// A short name to count it by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Settings(_) => "bad-settings",
            Self::BadKey { .. } => "bad-key",
            Self::UnknownModel { .. } => "unknown-model",
            Self::NoQuota(_) => "no-quota",
            Self::Unreachable { .. } => "unreachable",
            Self::Budget(_) => "budget",
            Self::Cancelled => "cancelled",
            Self::Refused(_) => "request-refused",
            Self::Failed { .. } => "request-failed",
        }
    }
}
