//! The verification core: verifier adapters, witnesses and the two-query decision.

mod adapters;
mod cache;
mod chain;
pub mod check;
mod listing;
mod outcome;
mod programs;
mod query;
mod records;
mod select;
mod task_file;
mod verifier;
mod witness;
mod yaml;

pub use adapters::{Builtin, Esbmc, UAutomizer, self_test};
pub use cache::{CacheEntry, Cached, FolderCache, VerdictCache};
pub use listing::{Entry, Listing, list_programs};
pub use loopmint_process::{ReadError, read_text};
pub use loopmint_prover::Counterexample;
pub use outcome::{Dialect, Holds, Outcome, RawInvariant, Reason, Verdict};
pub use programs::{Found, ProgramFile, find_programs};
pub use query::Query;
pub use select::{SelectError, Settings, VERIFIERS, builtin_first, select, verifier_names};
pub use verifier::{MOST_JOBS, Verifier, default_jobs};
pub use witness::{Extraction, WitnessError, correctness_witness, locate};

/// The one property that is checked, as SV-COMP writes it.
const SPECIFICATION: &str = "CHECK( init(main()), LTL(G ! call(reach_error())) )";
