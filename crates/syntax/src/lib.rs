//! C as the user wrote it: loops, assertions, scopes, predicates and edits.
//!
//! This crate does no I/O and starts no process. A file is lexed, its own macros and conditionals
//! are followed, and tree-sitter parses the resulting tokens. Each token remembers its bytes in
//! the file, so edits keep comments, layout and line numbers.

mod acsl;
mod assertions;
mod bare;
mod comments;
mod compound;
mod deep;
mod edit;
mod effects;
mod error;
mod helpers;
mod integer;
mod jumps;
mod label;
mod lexer;
pub mod limits;
mod loops;
mod members;
mod model;
pub mod names;
mod normalize;
mod old_c;
mod plain;
mod predicate;
mod preprocess;
mod scopes;
mod shape;
mod source;
mod text;
mod tree;

pub use assertions::Assertion;
pub use comments::without_comments;
pub use deep::{Deep, with_stack};
pub use effects::Change;
pub use error::SyntaxError;
pub use integer::IntegerType;
pub use label::Located;
pub use loops::{Loop, LoopKind};
pub use model::DataModel;
pub use normalize::Normalized;
pub use plain::plain_c;
pub use predicate::{BinaryOp, Expr, Predicate, PredicateError, UnaryOp};
pub use preprocess::{Compiler, Include, with_conditions_settled};
pub use scopes::{Name, NameKind};
pub use source::Source;
pub use text::{DecodeError, counted, decode, printable, shortened};
