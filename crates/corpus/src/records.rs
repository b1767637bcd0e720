//! What the stages hand to each other through the store.
//!
//! These types are part of the run folder's format: a change that old records would not fit
//! needs a migration in the store.

use loopmint_process::cc::CcError;
use loopmint_store::Id;
use loopmint_syntax::{DataModel, Located, shortened};
use loopmint_synth::Signature;
use loopmint_verify::{Dialect, Holds, RawInvariant};
use serde::{Deserialize, Serialize};

use crate::ProgramDifficulty;
use crate::curate::{Assessed, Assessment, Curated, Dropped, Input, Worth};
use crate::files::{Generator, ProposedBy};

/// A compiler's complaint or a raw label can run to megabytes; its start says enough.
const DETAIL_CHARS: usize = 400;

/// Why an item dropped out.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dropout {
    pub reason: String,
    pub detail: String,
    /// The fault was a tool's or ours, not the item's, so the next run tries it again.
    pub is_transient: bool,
}

impl Dropout {
    pub fn new(reason: &str, detail: impl ToString) -> Self {
        let detail = shortened(detail.to_string().trim(), DETAIL_CHARS);
        Self { reason: reason.to_owned(), detail, is_transient: false }
    }

    pub fn transient(reason: &str, detail: impl ToString) -> Self {
        Self { is_transient: true, ..Self::new(reason, detail) }
    }
}

impl From<Dropped> for Dropout {
    fn from(why: Dropped) -> Self {
        Self { is_transient: why.is_transient(), ..Self::new(why.name(), why) }
    }
}

impl From<CcError> for Dropout {
    fn from(error: CcError) -> Self {
        match error {
            CcError::Rejected(cause) => Self::new("does-not-compile", cause),
            CcError::Tool(cause) => Self::transient("tool-failure", cause),
        }
    }
}

/// One stretch of adding programs to a folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Round {
    pub number: u32,
    pub generator: Generator,
    pub model: Option<String>,
    pub seed: Option<u64>,
    /// The offline generator's setting. Rounds of its first version, which guessed, have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub difficulty: Option<ProgramDifficulty>,
    /// A hash of all that decides its programs: the files, or the generator and its seeds.
    pub recipe: Id,
    /// Generated programs are numbered across rounds. This one makes those missing below `end`.
    pub end: u64,
    /// What the user asked for, which tells a repeated command from a new one.
    pub amount: Option<Amount>,
    /// On the way to a number of rows: `end` and the rows when they last grew.
    pub last_gain: (u64, u64),
    /// Whether it has made all that it should, or all that its budget allowed.
    pub is_finished: bool,
}

/// How much to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Amount {
    /// Until the folder has this many generated programs, or requests for one.
    Programs(u64),
    /// Until the corpus has this many rows.
    Rows(u64),
}

/// A seed that a folder has been given.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredSeed {
    pub name: String,
    pub text: String,
    /// The first round that had it.
    pub since: u32,
}

/// A program as it was written, before splitting, or a failed attempt to get one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Original {
    pub name: String,
    pub round: u32,
    /// Its number among the generated programs, or among the files of its round.
    pub index: u64,
    pub seeds: Vec<String>,
    /// Shared by files that someone else has split from one program.
    pub siblings: Option<String>,
    /// What its task file says.
    pub data_model: Option<DataModel>,
    pub text: Result<String, Dropout>,
    /// The lines that its headers added, as a `LineMap` has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added_lines: Vec<(u32, u32)>,
    /// The invariants that its generator built it around, at the points of `text`. They are claims.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proof: Vec<Located>,
    pub seconds: f64,
}

impl Original {
    /// Keys sort in the order in which duplicates are judged and rows are written.
    pub fn key(&self, position: usize) -> String {
        format!("{:06}-{:012}-{position:04}", self.round, self.index)
    }
}

/// What split made of an original.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Split {
    /// The programs to verify, and those that dropped out.
    pub parts: Vec<Part>,
    /// Absent if the original dropped out before it was compared with others.
    pub kinship: Option<Kinship>,
    pub seconds: f64,
}

/// A one-assertion program.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    pub name: String,
    pub program: Result<Id, Dropout>,
}

/// What later originals are compared with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Kinship {
    /// Decides the side of its rows.
    pub family: Id,
    /// A hash of it without assertions, layout, comments and names.
    pub body: Id,
    pub siblings: Option<String>,
    pub signature: Signature,
    /// The key of the original that it is a near copy of, if that makes it drop out.
    pub near_copy_of: Option<String>,
    /// A hash of each part without layout, comments and names.
    pub canonical: Vec<Id>,
}

/// A normalized one-assertion program.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Program {
    pub text: String,
    pub data_model: DataModel,
    /// The offered points.
    pub points: Vec<u32>,
}

impl Program {
    pub fn id(&self) -> Id {
        let bits = if self.data_model == DataModel::Ilp32 { "32" } else { "64" };
        Id::of_parts([&self.text, bits])
    }
}

/// A stage's result on one program.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Done<T> {
    pub result: Result<T, Dropout>,
    pub seconds: f64,
}

/// A program that compiles, and that the verifier has not refuted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Filtered {
    /// Why the verdict is unknown, unless it is true.
    pub doubt: Option<Dropout>,
    pub found: Extracted,
    pub witness: Option<String>,
}

/// Raw invariants, tied to loops.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Extracted {
    /// The verifier that reported them, if they did not come with the program.
    pub verifier: Option<String>,
    pub invariants: Vec<RawInvariant>,
    /// Who gave them as a finished proof, if anyone did. It is the origin of their rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proposer: Option<String>,
    /// Which model that was, if it was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proposed_by: Option<ProposedBy>,
}

/// That a model was asked for a program's proof.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Proposal {
    pub by: ProposedBy,
    /// A hash of how it was asked.
    pub plan: Id,
    pub requests: usize,
    /// Whether the judge accepted its answer.
    pub is_proof: bool,
}

impl Extracted {
    /// The `proof` that `proposer` gives, at the starts of loops' bodies.
    pub fn proposed(proposer: &str, proof: Vec<Located>) -> Self {
        let claim = |Located { line, predicate }| RawInvariant {
            line,
            predicate,
            holds: Holds::BodyStart,
            dialect: Dialect::C,
        };
        let invariants = proof.into_iter().map(claim).collect();
        Self { invariants, proposer: Some(proposer.to_owned()), ..Self::default() }
    }

    /// What curate takes.
    pub fn input<'a>(&'a self, program: &'a Program) -> Input<'a> {
        let found_by = self.verifier.as_deref().unwrap_or_default();
        let mut input = Input::new(&program.text, program.data_model, &self.invariants, found_by);
        input.is_proof = self.proposer.is_some();
        input
    }

    /// The text for the loop at `line`. Several claims on one loop make a conjunction.
    pub fn text_at(&self, line: u32) -> Option<String> {
        let claims = self.invariants.iter().filter(|raw| raw.line == line);
        match claims.map(|raw| raw.predicate.as_str()).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(only.to_owned()),
            ref texts => Some(format!("({})", texts.join(") && ("))),
        }
    }
}

/// What curate made of one loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LoopLabel {
    pub line: u32,
    pub label: Result<Curated, Dropout>,
    /// A label has one, unless an earlier release stored it and it has not been renewed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assessment: Option<Assessment>,
}

impl LoopLabel {
    pub fn new(line: u32, result: Result<Assessed, Dropped>) -> Self {
        let assessment = result.as_ref().ok().map(|it| it.assessment);
        Self { line, label: result.map(|it| it.curated).map_err(Into::into), assessment }
    }

    /// Whether it has no label because the proof asks for none.
    pub fn is_unasked(&self) -> bool {
        let reasons = [Dropped::NeedsNoInvariant.name(), Dropped::NotNeeded.name()];
        self.label.as_ref().is_err_and(|dropout| reasons.contains(&&*dropout.reason))
    }
}

/// A program with an assertion of ours in place of its own, and what curate made of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Strengthened {
    pub program: Program,
    pub loops: Vec<LoopLabel>,
}

/// Whether a program whose own assertion gave `loops` is one to strengthen.
pub(crate) fn teaches_nothing(loops: &[LoopLabel]) -> bool {
    !loops.iter().any(|each| each.assessment.is_some_and(|it| it.worth == Worth::Useful))
}

/// The labels among `loops`.
pub(crate) fn labels_of(loops: &[LoopLabel]) -> Vec<Curated> {
    loops.iter().filter_map(|each| each.label.clone().ok()).collect()
}

/// A label that came with a program, in the form of `--invariants`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GivenLabel {
    pub line: u32,
    pub invariant: String,
    /// Absent for `UltimateInteger`, unless the file names it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dialect: Option<Dialect>,
}
