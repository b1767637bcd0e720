//! Proved labels and their grades.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_syntax::Located;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::checker::goal_query;
use super::{Admitted, Checker, Rejection, Subject, admit};
use crate::{Counterexample, Outcome, Reason, Verdict};

/// How much a proved label does for its program, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    /// Its invariant query is true.
    Correct,
    /// Its goal query is true as well.
    Sufficient,
    /// The program's labels alone close the Hoare rule, with no further search.
    Inductive,
}

impl Grade {
    /// `correct`, `sufficient` or `inductive`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::Sufficient => "sufficient",
            Self::Inductive => "inductive",
        }
    }
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Grade {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut grades = [Self::Correct, Self::Sufficient, Self::Inductive].into_iter();
        grades.find(|grade| grade.name() == text).ok_or("expected correct, sufficient or inductive")
    }
}

/// A predicate that a verifier proved at its line of one program.
///
/// Only [`Checker::prove_labels`] makes one. It can be stored and read back, and
/// [`is_for`](Self::is_for) then tells whether it still belongs to a text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProvedLabel {
    line: u32,
    predicate: String,
    grade: Grade,
    verifier: String,
    /// A hash of the program, line and predicate, so that none can be swapped by mistake.
    seal: String,
}

impl ProvedLabel {
    /// The line after which it holds.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The predicate as it was written, on one line.
    pub fn predicate(&self) -> &str {
        &self.predicate
    }

    /// The line and the predicate together.
    pub fn located(&self) -> Located {
        Located::new(self.line, &self.predicate)
    }

    /// How much it does for its program.
    pub fn grade(&self) -> Grade {
        self.grade
    }

    /// The verifier that proved it.
    pub fn verifier(&self) -> &str {
        &self.verifier
    }

    /// Whether it was proved of exactly this normalized text.
    pub fn is_for(&self, program: &str) -> bool {
        self.seal == seal(program, &self.located())
    }
}

fn seal(program: &str, label: &Located) -> String {
    let digest = Sha256::digest(format!("{}\n{}\n{program}", label.line, label.predicate));
    digest[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Why a label is not proved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Unproved {
    /// It was not admitted.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// It is false, on this run if the verifier gives one.
    #[error("a run violates it")]
    Refuted(Option<Counterexample>),
    /// Its invariant query has no verdict.
    #[error("it was not proved: {0}")]
    Unknown(Reason),
}

impl Unproved {
    /// A short name to count by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Rejected(rejection) => rejection.name(),
            Self::Refuted(_) => "refuted",
            Self::Unknown(reason) => reason.name(),
        }
    }

    /// Whether it speaks of the moment or the machine, so that it must not be stored as final.
    pub fn is_transient(&self) -> bool {
        match self {
            Self::Rejected(rejection) => matches!(rejection, Rejection::Tool(_)),
            Self::Refuted(_) => false,
            Self::Unknown(reason) => reason.is_transient(),
        }
    }
}

impl Checker {
    /// Proves and grades each of a program's labels, with `timeout` for each query.
    ///
    /// `hints` are claims that may help. They are not taken on trust.
    pub fn prove_labels(
        &self,
        subject: &Subject,
        labels: &[Located],
        hints: &[Located],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Vec<Result<ProvedLabel, Unproved>> {
        let admitted: Vec<_> = labels.iter().map(|label| self.admit(subject, label)).collect();
        let claims: Vec<&Admitted> = admitted.iter().flatten().collect();
        let mut hints: Vec<_> = hints.iter().filter_map(|it| admit::hint(subject, it)).collect();

        // Labels of one program often hold only by each other, and one query is cheaper than many.
        let joint = (claims.len() > 1)
            .then(|| self.invariant(subject, &claims, &hints, timeout, cancel))
            .filter(|outcome| outcome.verdict == Verdict::True);
        if claims.len() > 1 {
            hints.extend(claims.iter().map(|claim| claim.expanded.clone()));
        }
        let proofs: Vec<Result<(&Admitted, String), Unproved>> = (admitted.iter())
            .map(|claim| {
                let claim = claim.as_ref().map_err(Rejection::clone)?;
                let alone = || self.invariant(subject, &[claim], &hints, timeout, cancel);
                Ok((claim, prover_of(joint.clone().unwrap_or_else(alone))?))
            })
            .collect();

        let proved: Vec<_> = proofs.iter().flatten().map(|(it, _)| it.expanded.clone()).collect();
        let is_inductive = self.closes(subject, &proved, timeout, cancel);
        let label = |proof: Result<(&Admitted, String), Unproved>| {
            let (claim, verifier) = proof?;
            let grade = match is_inductive {
                true => Grade::Inductive,
                false => grade_of(self.goal(subject, claim, timeout, cancel))?,
            };
            let seal = seal(subject.source().text(), &claim.written);
            let Located { line, predicate } = claim.written.clone();
            Ok(ProvedLabel { line, predicate, grade, verifier, seal })
        };
        proofs.into_iter().map(label).collect()
    }

    fn closes(
        &self,
        subject: &Subject,
        labels: &[Located],
        timeout: Duration,
        cancel: &Cancel,
    ) -> bool {
        let Some(prover) = self.prover.as_ref().filter(|_| !labels.is_empty()) else {
            return false;
        };
        let all: Vec<usize> = (0..labels.len()).collect();
        let task = goal_query(subject, timeout, cancel);
        prover.workbench(&task, labels).is_ok_and(|mut workbench| workbench.closes(&all))
    }
}

/// The verifier that proved an invariant query.
fn prover_of(outcome: Outcome) -> Result<String, Unproved> {
    match outcome.verdict {
        Verdict::True => Ok(outcome.verifier),
        Verdict::False => Err(Unproved::Refuted(outcome.counterexample)),
        Verdict::Unknown => Err(Unproved::Unknown(outcome.reason.unwrap_or(Reason::Inconclusive))),
    }
}

/// An interrupted goal query gives no grade, or a resumed run would differ from an undisturbed one.
fn grade_of(goal: Outcome) -> Result<Grade, Unproved> {
    match goal.reason {
        Some(reason) if reason.is_transient() => Err(Unproved::Unknown(reason)),
        _ if goal.verdict == Verdict::True => Ok(Grade::Sufficient),
        _ => Ok(Grade::Correct),
    }
}
