//! C as the user wrote it: loops, assertions, scopes, predicates and edits.

mod label;
mod model;

pub use label::Located;
pub use model::DataModel;
