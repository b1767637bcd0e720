//! Ways to get a proof out of a model: ask it, check what it says, and ask again.
//!
//! A [`Strategy`] is a short loop over a session, through which it asks the model and the strict
//! judge within a budget. It ends with an answer, never with a verdict: whoever gets the
//! [`Conversation`] has that answer judged like any other.
//!
//! Every reply is stored as it arrives, and the judge's work is counted, not timed. So a
//! conversation that was cut short takes the same course again, and pays only for what is new.

mod conversation;
mod error;
mod methods;
mod plan;
mod proposer;
mod reading;
mod session;
mod strategy;
mod wording;

pub use conversation::{Conversation, Ending, Turn};
pub use error::StrategyError;
pub use plan::Plan;
pub use proposer::Proposer;
pub use strategy::Strategy;
