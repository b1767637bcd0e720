//! HTML, CSV and terminal reports of corpora and evaluations.
//!
//! Reports are made from a folder's public files alone, so they can be made again anywhere. Each
//! page is one file that loads nothing, and shows text from programs and models only as text.
//!
//! ```no_run
//! use std::path::Path;
//!
//! let page = loopmint_report::corpus(Path::new("runs/corpus"))?;
//! println!("wrote {}", page.display());
//!
//! let runs = ["runs/base".into(), "runs/tuned".into()];
//! print!("{}", loopmint_report::evaluation(&runs, Path::new("runs/comparison"))?);
//! # Ok::<(), loopmint_report::ReportError>(())
//! ```

mod corpus;
mod error;
mod evaluation;
mod figure;
mod files;
mod listing;
mod page;
mod plot;
mod table;

pub use corpus::corpus;
pub use error::ReportError;
pub use evaluation::{Comparison, evaluation};
