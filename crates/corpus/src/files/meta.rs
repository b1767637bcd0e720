//! Where a row came from, and what is known of its label.

use std::fmt;

use loopmint_syntax::DataModel;
use serde::{Deserialize, Serialize};

/// Who wrote a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Generator {
    /// Loopmint's offline generator.
    Offline,
    /// A language model.
    Model,
    /// It was among the user's own programs.
    Imported,
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Offline => "offline",
            Self::Model => "model",
            Self::Imported => "imported",
        })
    }
}

/// One line of a `*.meta.jsonl`, which describes the same line of the file of rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RowRecord {
    /// Its provenance and its label. Of several labels, it has the first one's line and text, the
    /// lowest grade and the hardest kind.
    #[serde(flatten)]
    pub meta: RowMeta,
    /// Whether it teaches something.
    #[serde(default)]
    pub useful: bool,
    /// `useful` or `speeds-up`, or else why it is not useful.
    pub worth: Option<String>,
    /// `easy`, `medium` or `hard`.
    pub difficulty: Option<String>,
    /// Whether the program's assertion is Loopmint's own, in place of the one that it came with.
    #[serde(default)]
    pub strengthened: bool,
    /// The model whose proof its labels were curated from, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proposed_by: Option<ProposedBy>,
    /// The labels of its answer, in order.
    #[serde(default)]
    pub labels: Vec<LabelMeta>,
}

/// A model that proposed a proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProposedBy {
    /// Its name.
    pub model: String,
    /// The strategy that asked it.
    pub strategy: String,
}

/// One line of a row's answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabelMeta {
    /// It goes after this line.
    pub line: u32,
    /// Its text.
    pub predicate: String,
    /// What the rejected answer of a preference pair has in its place, if not the same.
    pub near_miss: Option<String>,
}

/// Where a row comes from, and how its label was proved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowMeta {
    /// The name of the one-assertion program.
    pub program: String,
    /// A hash of its text and data model.
    pub program_id: String,
    /// The name of the program that it was split from.
    pub source: String,
    /// Rows with the same family are on the same side of the train and validation split.
    pub family: String,
    /// The round that added it, counted from 1.
    pub round: u32,
    /// Who wrote it.
    pub generator: Generator,
    /// The model that wrote it.
    pub model: Option<String>,
    /// The seeds that it was made from.
    pub seeds: Vec<String>,
    /// The widths of `long` and pointers that the proofs hold for.
    pub data_model: DataModel,
    /// The verdict on the program's own assertion: `true`, or `unknown` for one that came with
    /// labels.
    pub verdict: String,
    /// The label goes after this line.
    pub line: u32,
    /// The label.
    pub predicate: String,
    /// What the verifier or the user gave for this loop, cut short if it is very long.
    pub raw: Option<String>,
    /// The full length of `raw`, in characters.
    pub raw_chars: Option<usize>,
    /// `correct`, `sufficient` or `inductive`; `unproved` for a raw label.
    pub grade: String,
    /// The verifier that proved the label at its line.
    pub verifier: Option<String>,
    /// `witness`, `repaired`, `builtin`, `rewritten`, `generator` or `proposed`; `raw` for a raw label.
    pub origin: String,
    /// The label's form, such as `linear` or `modular`.
    pub kind: Option<String>,
    /// Whether the label says no more than the assertion.
    pub restates_assertion: bool,
    /// The rejected answer of a preference pair, which a replayed run refutes.
    pub near_miss: Option<String>,
    /// The time to verify the program without the label, over the time with it.
    pub speedup: Option<f64>,
}
