//! Stated limits on input. Each is well above anything real; past one, that item is refused.

/// The largest C file, in bytes.
pub const SOURCE_BYTES: usize = 4 << 20;

/// The most tokens in a C file, counting those that its macros produce.
pub const SOURCE_TOKENS: usize = 500_000;

/// The deepest nesting of brackets, of `#if` and of macro arguments in a C file.
pub const NESTING: usize = 1_000;

/// The most loops in a C file, and the most assertions.
pub const LOOPS_OR_ASSERTIONS: usize = 5_000;

/// The longest predicate, in characters.
pub const PREDICATE_CHARS: usize = 1_000_000;

/// The deepest nesting in a predicate. Verifiers put one pair of parentheses around each `&&`.
pub const PREDICATE_NESTING: usize = 20_000;

/// The most parameters of one macro.
pub const MACRO_PARAMETERS: usize = 256;

/// The most text that macro expansion may produce, in bytes.
pub const EXPANDED_BYTES: usize = 16 << 20;

/// The largest reply of a model server, in bytes.
pub const REPLY_BYTES: usize = 16 << 20;

/// The largest witness, in bytes.
pub const WITNESS_BYTES: usize = 64 << 20;
