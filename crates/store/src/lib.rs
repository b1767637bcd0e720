//! Loopmint's run folder: one SQLite file, with ids by content hash.
//!
//! This crate knows nothing of programs or labels. It keeps typed records safe across crashes,
//! and writes the files around them whole or not at all, and never over someone else's.
//!
//! ```
//! use loopmint_store::{Id, Kind, Store};
//!
//! # let folder = tempfile::tempdir()?;
//! let store = Store::open(folder.path(), Kind::Corpus)?;
//! let id = Id::of("int main() {}");
//! store.put("verdicts", id.as_str(), &true)?;
//! assert_eq!(store.get("verdicts", id.as_str())?, Some(true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod cell;
mod deaths;
mod error;
pub mod form;
mod id;
mod output;
mod schema;
mod settings;
mod shard;
mod store;

pub use atomic::{AtomicFile, write_atomic, write_json};
pub use cell::csv_cell;
pub use deaths::{Blame, SetAside};
pub use error::StoreError;
pub use id::Id;
pub use output::{Output, REPORT, check_named};
pub use schema::FORMAT_VERSION;
pub use settings::differences;
pub use shard::Shard;
pub use store::{Batch, Kind, Records, Store};
