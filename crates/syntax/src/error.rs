//! Why a text is not a C program.

/// Why a text cannot be read as C. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SyntaxError {
    /// It breaks C's grammar.
    #[error("line {line}: {cause}")]
    Invalid {
        /// Where, counted from 1.
        line: u32,
        /// What is wrong there.
        cause: String,
    },
    /// It has an annotation that could change its verdict, and that is not understood.
    #[error("line {line}: {construct} is not supported")]
    Unsupported {
        /// Where, counted from 1.
        line: u32,
        /// What it is, in words.
        construct: String,
    },
    /// It is past one of the [`limits`](crate::limits).
    #[error("{what} is over the limit of {limit} {unit}")]
    Limit {
        /// What is too large.
        what: &'static str,
        /// The limit.
        limit: usize,
        /// What the limit counts.
        unit: &'static str,
    },
}

impl SyntaxError {
    /// An error at byte `offset` of `text`.
    pub(crate) fn at(text: &str, offset: usize, cause: impl Into<String>) -> Self {
        let breaks = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        Self::Invalid { line: breaks as u32 + 1, cause: cause.into() }
    }

    pub(crate) fn too_many(unit: &'static str) -> Self {
        Self::Limit { what: "the file", limit: crate::limits::LOOPS_OR_ASSERTIONS, unit }
    }

    pub(crate) fn too_deep(what: &'static str) -> Self {
        Self::Limit { what, limit: crate::limits::NESTING, unit: "levels" }
    }
}
