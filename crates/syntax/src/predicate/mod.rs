//! Predicates: single pure C expressions.

mod expr;
mod parse;
mod print;

use std::fmt;

pub use expr::{BinaryOp, Expr, UnaryOp};
pub(crate) use parse::{Notation, as_condition, parse_in, parse_tokens};

use crate::lexer::{self, Token};
use crate::{IntegerType, limits};

/// One pure C expression, on one line.
///
/// ```
/// use loopmint_syntax::Predicate;
///
/// let predicate = Predicate::parse("((sum == (2 * i)) && (i <= n))").unwrap();
/// assert_eq!(predicate.to_string(), "sum == 2 * i && i <= n");
/// assert!(Predicate::parse("(abort(), 1)").is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Predicate(pub(crate) Expr);

/// Why a text is not a predicate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PredicateError {
    /// There is no expression.
    #[error("the predicate is empty")]
    Empty,
    /// It is longer than [`limits::PREDICATE_CHARS`], or has too many tokens.
    #[error(
        "the predicate is over the limit of {} characters or {} tokens",
        limits::PREDICATE_CHARS,
        limits::SOURCE_TOKENS
    )]
    TooLong,
    /// It is nested more deeply than [`limits::PREDICATE_NESTING`].
    #[error("the predicate is nested over the limit of {} levels", limits::PREDICATE_NESTING)]
    TooDeep,
    /// It has a construct that could change the program's state or control.
    #[error("the predicate is not pure: it has {0}")]
    Impure(&'static str),
    /// It is not one C expression.
    #[error("the predicate is not one C expression: {0}")]
    Malformed(String),
    /// It is written in a notation beyond C, in a way that could mean two things.
    #[error("the predicate is ambiguous: it has {0}")]
    Ambiguous(String),
    /// It says what no C expression can.
    #[error("the predicate has no form in C: it has {0}")]
    NotC(String),
}

impl Predicate {
    /// Parses `text` apart from any program, so macros are taken for plain names.
    /// [`Source::predicate`](crate::Source::predicate) also expands a program's macros.
    pub fn parse(text: &str) -> Result<Self, PredicateError> {
        let is_typedef = |name: &str| IntegerType::of_standard_name(name).is_some();
        parse_tokens(&tokens_of(text)?, &is_typedef).map(Self)
    }

    /// Its tree.
    pub fn expr(&self) -> &Expr {
        &self.0
    }

    /// Its tree, by value.
    pub fn into_expr(self) -> Expr {
        self.0
    }

    /// The names that it reads, each once, in order of appearance.
    pub fn names(&self) -> Vec<&str> {
        self.0.names()
    }

    /// The operands of its outermost `&&`, or the predicate itself.
    pub fn conjuncts(&self) -> Vec<Self> {
        match &self.0 {
            Expr::And(operands) => operands.iter().cloned().map(Self).collect(),
            _ => vec![self.clone()],
        }
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Refuses all that could reach beyond the parentheses or the line that the text is put in.
pub(crate) fn tokens_of(text: &str) -> Result<Vec<Token>, PredicateError> {
    let malformed = |cause: &str| Err(PredicateError::Malformed(cause.into()));
    if text.chars().count() > limits::PREDICATE_CHARS {
        return Err(PredicateError::TooLong);
    }
    if text.contains(['\n', '\r']) {
        return malformed("it has a line break");
    }
    if text.contains(|c: char| c.is_control() && c != '\t') {
        return malformed("it has a control character");
    }
    match lexer::lex(text) {
        Ok(lexed) if lexed.comments.is_empty() => Ok(lexed.tokens),
        Err(crate::SyntaxError::Limit { .. }) => Err(PredicateError::TooLong),
        _ => malformed("it has a comment"),
    }
}
