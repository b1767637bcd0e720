//! One client for every OpenAI-compatible server.
//!
//! The [`Client`] blocks, and serves any number of threads. It bounds concurrency, rate and
//! spending, retries what may pass, and learns which request fields its server refuses. It knows
//! nothing of programs or of the run folder.

mod batch;
mod chat;
mod client;
mod concurrent;
mod context;
mod dialect;
mod endpoint;
mod error;
mod fault;
mod key;
mod ledger;
mod pace;
mod reply;
pub mod task;
mod transport;

pub use batch::Batching;
pub use chat::{Choice, Message, Reply, Request, Role, Usage};
pub use client::Client;
pub use context::{CUT_PROMPT_ADVICE, seems_cut};
pub use endpoint::{DEFAULT_BASE_URL, DEFAULT_KEY_VARIABLE, Endpoint, Prices};
pub use error::LlmError;
pub use ledger::Spent;
