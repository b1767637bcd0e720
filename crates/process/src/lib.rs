//! Finds outside tools and runs them under time and memory limits.
//!
//! Every child leads a process group of its own, which is killed when its job ends. A janitor
//! process does the same, and removes scratch folders, if Loopmint itself is killed. All of this
//! relies on Linux.

mod cancel;
mod capture;
pub mod cc;
mod group;
mod janitor;
mod json;
mod machine;
mod pipe;
mod runner;
mod scratch;
mod session;
mod signals;
mod text;
pub mod tools;
mod tree;

pub use cancel::Cancel;
pub use json::plain_json;
pub use machine::{cores, memory_bytes};
pub use runner::{Ending, Finished, Job, run};
pub use scratch::Scratch;
pub use session::{Session, SessionError};
pub use signals::cancel_on_signals;
pub use text::{ReadError, read_text, read_text_up_to};
