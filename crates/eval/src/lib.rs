//! Measures what a model's invariants prove alone, and how much they help a verifier.
//!
//! An [`Evaluation`] gets answers from a model or a file, decides each with the two queries of
//! [`loopmint_verify::check`], and compares the times with those of the verifier alone. Every
//! record is stored under a hash of all that it depends on, so a repeated run does only what is
//! missing, and results of other settings are never taken for its own.
//!
//! ```no_run
//! use loopmint_eval::{Answers, Evaluation, Options};
//! use loopmint_process::Cancel;
//!
//! let verifier = loopmint_verify::select("builtin", &Default::default())?;
//! let answers = Answers::File("responses.jsonl".into());
//! let options = Options::new("programs", "out");
//! let summary = Evaluation::open(options, answers, verifier)?.run(&Cancel::new(), &|_| {})?;
//! println!("{} invariants verified", summary.verified_invariants);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod baseline;
mod benchmark;
mod caveats;
mod conversing;
mod data_file;
mod error;
mod evaluation;
mod folder;
mod judge;
mod merge;
mod metrics;
mod model;
mod options;
mod parallel;
mod reading;
mod responses;
mod results;
mod scoring;
mod statistics;
mod strict;
mod summary;
mod wonda;

pub use conversing::ConversationSummary;
pub use error::EvalError;
pub use evaluation::{Evaluation, Progress};
pub use folder::{COMPARISON, Extras, SUMMARY_OUTPUT, check_outputs};
pub use loopmint_llm::task::Task;
pub use loopmint_strategy::{Conversation, Plan, Strategy, Turn};
pub use merge::merge;
pub use model::{Model, spent, write_prompts};
pub use options::{Answers, Options};
pub use results::{
    Baseline, Candidate, Conclusion, Conditions, Failure, Inference, InstanceResult,
};
pub use statistics::Paired;
pub use strict::{Instance, StrictResult, StrictSummary, Tally};
pub use summary::{
    AtBudget, Budget, FORMAT, Failures, Intervals, Score, Settings, Speedup, Summary, Unanswered,
};
pub use wonda::WondaSummary;
