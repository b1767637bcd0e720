//! Whether a row teaches something, as the strict judge sees it.

use loopmint_process::Cancel;
use loopmint_verify::check::{Grade, Problem, Scorer, Subject};
use serde::{Deserialize, Serialize};

use crate::{Curated, Difficulty, Dropped};

/// What a label does for its program's proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Worth {
    /// The program needs an invariant, its labels prove it, they would not without this one, and
    /// they are more than a copy of the assertion.
    Useful,
    /// The guards, the types and the frame prove the program.
    NeedsNoInvariant,
    /// The other labels prove it.
    NotNeeded,
    /// The labels that prove it only repeat its assertion.
    CopiesAssertion,
    /// Its labels do not prove it.
    OpenProof,
    /// The judge cannot handle it.
    Unjudged,
}

impl Worth {
    /// Its name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Useful => "useful",
            Self::NeedsNoInvariant => "needs-no-invariant",
            Self::NotNeeded => "not-needed",
            Self::CopiesAssertion => "copies-assertion",
            Self::OpenProof => "open-proof",
            Self::Unjudged => "unjudged",
        }
    }
}

/// What a label is worth, and how hard it is to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessment {
    /// What it does for the proof.
    pub worth: Worth,
    /// What it takes.
    pub difficulty: Difficulty,
}

impl Assessment {
    /// `others` counts the further labels of the proof that it is a part of.
    pub(crate) fn new(subject: &Subject, curated: &Curated, worth: Worth, others: usize) -> Self {
        Self {
            worth,
            difficulty: Difficulty::of(subject.source(), &curated.label.located(), others),
        }
    }
}

/// A label with its assessment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assessed {
    /// The label.
    pub curated: Curated,
    /// What it is worth.
    pub assessment: Assessment,
}

/// Assesses all the `labels` of one program.
pub(crate) fn assess(
    scorer: &Scorer,
    problem: &Problem,
    labels: &[Curated],
    cancel: &Cancel,
) -> Result<Vec<Assessment>, Dropped> {
    let needed = match problem.needs_invariant() {
        Some(true) => needed(scorer, problem.subject(), labels, cancel)?,
        _ => Vec::new(),
    };
    let assess = |(index, curated)| {
        let worth = match problem.needs_invariant() {
            None => Worth::Unjudged,
            Some(false) => Worth::NeedsNoInvariant,
            _ if needed.is_empty() => Worth::OpenProof,
            _ if !needed.contains(&index) => Worth::NotNeeded,
            _ if needed.iter().all(|it| labels[*it].restates_assertion) => Worth::CopiesAssertion,
            _ => Worth::Useful,
        };
        let others = if needed.contains(&index) { needed.len() - 1 } else { 0 };
        Assessment::new(problem.subject(), curated, worth, others)
    };
    Ok(labels.iter().enumerate().map(assess).collect())
}

/// The indices of labels that prove the program and have none to spare, if there are such.
fn needed(
    scorer: &Scorer,
    subject: &Subject,
    labels: &[Curated],
    cancel: &Cancel,
) -> Result<Vec<usize>, Dropped> {
    let mut needed = Vec::from_iter(0..labels.len());
    needed.retain(|index| labels[*index].label.grade() == Grade::Inductive);
    // Filler is mostly short, and so goes first.
    let mut order = needed.clone();
    order.sort_by_key(|index| labels[*index].label.predicate().len());
    for index in order {
        let others: Vec<_> = needed.iter().copied().filter(|it| *it != index).collect();
        let answer: Vec<_> = others.iter().map(|it| labels[*it].label.located()).collect();
        if !others.is_empty() && scorer.proves(subject, &answer, cancel)? {
            needed = others;
        }
    }
    Ok(needed)
}
