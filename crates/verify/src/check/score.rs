//! What the strict judge makes of an answer, and what the answer earns.

use loopmint_prover::{Fall, Input};
use serde::{Deserialize, Serialize};

/// An answer that proves its program may carry this many spare clauses for nothing, or as many as
/// it needs if that is more.
const FREE_SPARES: usize = 4;
/// Clauses that exclude this share of the doomed states are a real part of a proof.
pub(super) const REAL_PART: f64 = 0.25;

/// How an answer fares as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ScoreStatus {
    /// The clauses that stand imply the assertions.
    Proved,
    /// They do not, but one that is not trivial stands.
    Partial,
    /// None does.
    Wrong,
    /// The answer is not a predicate for each of some loops.
    Rejected,
    /// The judge cannot handle the program itself.
    Unknown,
}

/// How one clause fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ClauseStatus {
    /// It stands, and the proof, or the real part of one, rests on it.
    Needed,
    /// It stands, and the answer does as well without it.
    Spare,
    /// It is constant, or follows from the guard and the types.
    Trivial,
    /// The other clauses and one round of the loop do not keep it.
    NotInductive,
    /// A run violates it.
    Refuted,
    /// It used up its budget, or speaks of what the judge cannot follow. It falls too.
    Unknown,
}

/// One top-level conjunct of an answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Clause {
    /// The point at which it stands.
    pub line: u32,
    /// Its text, without macros.
    pub predicate: String,
    /// How it fares.
    pub status: ClauseStatus,
    /// Why it falls, if that was seen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Breach>,
}

/// What a [`Breach`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BreachKind {
    /// A run with these inputs violates the clause or the assertion at the line.
    Run,
    /// The loop at the line may be entered in this state, in which the clause is false.
    Entry,
    /// From this state at the line, the clause is false when its loop's body next begins.
    Step,
}

/// Evidence against a clause or a program, in the program's own names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Breach {
    /// What it shows.
    pub kind: BreachKind,
    /// The line of the state, or of what the run violates.
    pub line: u32,
    /// What a run read, in order.
    pub inputs: Vec<Input>,
    /// The values that matter in a state, in decimal.
    pub state: std::collections::BTreeMap<String, String>,
}

impl Breach {
    pub(super) fn of(fall: &Fall, own_line: u32) -> Option<Self> {
        let (kind, line, inputs, state) = match fall.clone() {
            Fall::Refuted(run) => (BreachKind::Run, run.line, run.inputs, Vec::new()),
            Fall::OnEntry(state) => (BreachKind::Entry, own_line, Vec::new(), state),
            Fall::Broken(line, state) => (BreachKind::Step, line, Vec::new(), state),
            _ => return None,
        };
        Some(Self { kind, line, inputs, state: state.into_iter().collect() })
    }
}

/// The strict judge's verdict on one answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// How the answer fares.
    pub status: ScoreStatus,
    /// Whether the empty answer fails to prove the program, unless the judge cannot handle it.
    pub needs_invariant: Option<bool>,
    /// From 0 to 1, unless the judge cannot handle the program.
    pub reward: Option<f64>,
    /// The answer's clauses, in order.
    pub clauses: Vec<Clause>,
    /// Why the reward is not 1.
    pub reason: Option<String>,
    /// A run that fails the program, or else the evidence against the first clause that falls.
    pub counterexample: Option<Breach>,
}

impl ClauseStatus {
    /// Whether the clause is in the largest subset that is inductive together.
    pub fn stands(self) -> bool {
        matches!(self, Self::Needed | Self::Spare | Self::Trivial)
    }
}

/// The reward on a true program that needs an invariant. `share` is that of the doomed states which
/// the standing clauses exclude.
pub(super) fn reward(status: ScoreStatus, clauses: &[Clause], share: f64) -> f64 {
    let count = |is_meant: fn(ClauseStatus) -> bool| {
        clauses.iter().filter(|it| is_meant(it.status)).count()
    };
    let (needed, fallen) = (count(|it| it == ClauseStatus::Needed), count(|it| !it.stands()));
    let excess = (clauses.len() - needed - fallen).saturating_sub(needed.max(FREE_SPARES));
    // Waste moves an answer toward the floor of its band, and never out of it.
    let thrift = 4.0 / (4 + fallen + excess) as f64;
    let (floor, height) = match status {
        ScoreStatus::Proved => (0.7, 0.3),
        ScoreStatus::Partial if share >= REAL_PART => (0.11, 0.39 * share),
        ScoreStatus::Partial => (0.01, 0.02 + 0.07 * share / REAL_PART),
        _ => (0.0, 0.0),
    };
    ((floor + height * thrift) * 1e4).round() / 1e4
}
