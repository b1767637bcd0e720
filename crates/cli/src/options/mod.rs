//! Groups of flags that several commands share.

pub mod corpus;
pub mod endpoint;
pub mod reading;
pub mod supply;
pub mod verifier;
