//! The files of a run folder that other tools read, and the types of their contents.

mod manifest;
mod meta;
pub(crate) mod outputs;

use serde::{Deserialize, Serialize};

pub use manifest::{Manifest, ManifestFile, Mix, RoundSummary, RowCounts, Spending, StageCounts};
pub use meta::{Generator, LabelMeta, ProposedBy, RowMeta, RowRecord};
pub use outputs::{MANIFEST_OUTPUT, check_outputs};

/// The training rows.
pub const TRAIN: &str = "train.jsonl";
/// A [`RowRecord`] for each line of [`TRAIN`].
pub const TRAIN_META: &str = "train.meta.jsonl";
/// The validation rows.
pub const VALID: &str = "valid.jsonl";
/// A [`RowRecord`] for each line of [`VALID`].
pub const VALID_META: &str = "valid.meta.jsonl";
/// The [`ManifestFile`].
pub const MANIFEST: &str = "manifest.json";
/// A [`Reject`] a line, under a header.
pub const REJECTS: &str = "rejects.csv";
/// What LLaMA-Factory needs to know of the rows.
pub const DATASET_INFO: &str = "dataset_info.json";
/// The dataset card, under the name that the Hugging Face Hub expects.
pub const CARD: &str = "README.md";

/// An item that dropped out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reject {
    /// Where it dropped out, as in [`StageCounts::stage`].
    pub stage: String,
    /// Why, in a few words joined by hyphens.
    pub reason: String,
    /// The seed, request, file or program.
    pub name: String,
    /// The loop's insertion point, if only that loop dropped out.
    pub line: Option<u32>,
    /// More on this case, in free words.
    pub detail: String,
}
