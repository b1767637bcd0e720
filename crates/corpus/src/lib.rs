//! Builds a corpus: synth, split, filter, extract, curate and emit, over one run folder.
//!
//! Stages share records in the store and do not call each other. Each result is stored as it
//! comes, so any job can be interrupted and repeated.
//!
//! ```no_run
//! use loopmint_corpus::{Corpus, Stage, Supply, Tools};
//! use loopmint_process::Cancel;
//! use loopmint_verify::Builtin;
//!
//! let builtin = Builtin::new()?;
//! let corpus = Corpus::open("runs/first".as_ref())?;
//! let mut job = corpus.job(Stage::Synth..=Stage::Emit)?;
//! job.supply = Supply::Files("programs".into());
//! job.tools = Some(Tools {
//!     prover: Some(builtin.prover()),
//!     verifier: std::sync::Arc::new(builtin),
//!     rewriter: None,
//! });
//! let manifest = corpus.run(&job, &|_status| {}, &Cancel::new())?;
//! println!("{} rows", manifest.rows.total());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod balance;
mod copies;
mod corpus;
mod crew;
mod emit;
mod error;
mod exclude;
mod extract;
pub mod files;
mod filter;
mod merge;
mod pipeline;
mod propose;
mod records;
mod renew;
mod settings;
mod split;
mod stage;
mod story;
mod supply;
mod tables;

pub use balance::Balance;
pub use corpus::{Corpus, Job, Tools};
pub use crew::Status;
pub use error::CorpusError;
pub use loopmint_curate as curate;
pub use merge::merge;
pub use propose::Proposing;
pub use records::Amount;
pub use settings::{Format, Keep, Labels, PinnedVerifier, Settings};
pub use stage::Stage;
pub use story::Story;
pub use supply::{Model, Preview, ProgramDifficulty, Supply, Synthesis};
