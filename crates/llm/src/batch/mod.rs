//! Many requests through the OpenAI-style Batch API, or through its files alone.
//!
//! Each batch is written down before it is created, and its results before they are read. A line is
//! named by a hash of its request. So a later process finds what an earlier one has paid for.

mod api;
mod journal;
mod lines;
mod work;

use std::path::PathBuf;

pub(crate) use work::complete_all;

/// How requests go in batches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batching {
    /// Where the files of requests and results are kept. One process may use it at a time.
    pub folder: PathBuf,
    /// Whether someone else turns each file of requests into one of results, with no server.
    pub is_by_hand: bool,
    /// The most requests in one batch.
    pub most_lines: usize,
    /// The most bytes of one file of requests.
    pub most_bytes: usize,
}

impl Batching {
    /// OpenAI's limit on the requests of a batch.
    pub const MOST_LINES: usize = 50_000;

    /// Through the server, within OpenAI's limits.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            is_by_hand: false,
            most_lines: Self::MOST_LINES,
            most_bytes: 200_000_000,
        }
    }
}
