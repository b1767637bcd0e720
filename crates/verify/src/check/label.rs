//! Proved labels and their grades.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::refute;
use loopmint_syntax::Located;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::checker::invariant_query;
use super::{Admitted, Checker, Rejection, Subject, admit};
use crate::{Builtin, Counterexample, Outcome, Query, Reason, Verdict};

/// How much a proved label does for its program, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    /// It holds whenever a run reaches its line.
    Correct,
    /// Its goal query is true as well.
    Sufficient,
    /// It stands before the [strict judge](super::Scorer), and the labels that do prove the program.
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

/// A predicate that a verifier proved at its line of one program. A run gets to that line, and the
/// predicate is true there as compiled C too.
///
/// Only the [`Checker`] makes one. It can be stored and read back, and
/// [`is_for`](Self::is_for) then tells whether it still belongs to a text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProvedLabel {
    line: u32,
    predicate: String,
    grade: Grade,
    verifier: String,
    /// A hash of the program, line and predicate, so that none can be swapped by mistake.
    seal: String,
    /// The edition of the checker's rules that it has passed.
    #[serde(default)]
    rules: u32,
}

/// Edition 0 asked only for the invariant query, and was more lenient with `inductive`.
const RULES: u32 = 1;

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

    /// Whether it has passed all that is asked of a label today. One that an earlier release
    /// stored has not, until [`Checker::renew_labels`] has seen it.
    pub fn is_current(&self) -> bool {
        self.rules >= RULES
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
    /// It was not admitted, or it is no label although it holds.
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
        let mut proofs =
            self.admitted_where_reached(subject, labels, &[Verdict::False], timeout, cancel);
        let mut hints: Vec<_> = hints
            .iter()
            .take_while(|_| !cancel.is_cancelled())
            .filter_map(|it| admit::hint(subject, it))
            .collect();

        let claims = claims_of(&proofs);
        let count = claims.len();
        let mut inductive = self.inductive(subject, &claims, timeout, cancel);
        // No run fails an assertion if they prove the program, so none is cut short by one.
        let judged = inductive.clone().unwrap_or_default();
        // Labels of one program often hold only by each other, and one query is cheaper than many.
        let joint = (count > 1 && judged.len() < count)
            .then(|| self.invariant(subject, &claims, &hints, timeout, cancel))
            .filter(|outcome| outcome.verdict == Verdict::True);
        if count > 1 {
            hints.extend(claims.iter().map(|claim| claim.expanded.clone()));
        }
        revise(&mut proofs, |proof| {
            let alone = || self.invariant(subject, &[&proof.claim], &hints, timeout, cancel);
            proof.verifier = match judged.contains(&proof.claim.written) {
                true => Builtin::NAME.to_owned(),
                false => prover_of(joint.clone().unwrap_or_else(alone))?,
            };
            Ok(())
        });
        self.keep_true_as_compiled(subject, &mut proofs, timeout, cancel);

        if !judged.is_empty() && claims_of(&proofs).len() < count {
            inductive = self.inductive(subject, &claims_of(&proofs), timeout, cancel);
        }
        revise(&mut proofs, |proof| {
            proof.grade = match inductive
                .clone()
                .map_err(Unproved::Unknown)?
                .contains(&proof.claim.written)
            {
                true => Grade::Inductive,
                false => grade_of(self.goal(subject, &[&proof.claim], timeout, cancel))?,
            };
            Ok(())
        });
        sealed(subject, proofs)
    }

    /// `labels` with the grade `inductive`, if all of them earn it. No verifier searches for a proof.
    /// The error is a fault of the moment.
    pub fn prove_inductive(
        &self,
        subject: &Subject,
        labels: &[Located],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Option<Vec<ProvedLabel>>, Unproved> {
        let mut proofs =
            self.admitted_where_reached(subject, labels, &[Verdict::False], timeout, cancel);
        let inductive = self.inductive(subject, &claims_of(&proofs), timeout, cancel);
        revise(&mut proofs, |proof| {
            let is_inductive = inductive.clone().map_err(Unproved::Unknown)?.len() == labels.len();
            (proof.verifier, proof.grade) = (Builtin::NAME.to_owned(), Grade::Inductive);
            is_inductive.then_some(()).ok_or(Unproved::Unknown(Reason::Inconclusive))
        });
        self.keep_true_as_compiled(subject, &mut proofs, timeout, cancel);
        let proofs = sealed(subject, proofs);
        match proofs.iter().filter_map(|it| it.as_ref().err()).find(|it| it.is_transient()) {
            Some(fault) => Err(fault.clone()),
            None => Ok(proofs.into_iter().collect::<Result<_, _>>().ok()),
        }
    }

    /// Holds all the stored labels of a program to today's rules. Their invariant queries are not
    /// asked again, but a label that a run violates goes, and `inductive` may become `sufficient`.
    pub fn renew_labels(
        &self,
        subject: &Subject,
        labels: &[ProvedLabel],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Vec<Result<ProvedLabel, Unproved>> {
        let located: Vec<_> = labels.iter().map(ProvedLabel::located).collect();
        // The verifier that proved them may be able to do more than this one.
        let doubtful = [Verdict::False, Verdict::Unknown];
        let mut proofs = self.admitted_where_reached(subject, &located, &doubtful, timeout, cancel);
        for (proof, old) in proofs.iter_mut().zip(labels) {
            match proof {
                Ok(it) if old.is_for(subject.source().text()) => {
                    (it.verifier, it.grade) = (old.verifier.clone(), old.grade)
                }
                Ok(_) => {
                    *proof = Err(Unproved::Unknown(Reason::Invalid(
                        "the stored proof is for another program".into(),
                    )))
                }
                Err(_) => {}
            }
        }
        revise(&mut proofs, |proof| {
            let asserted = vec![proof.claim.expanded.clone()];
            let run = refute(&Query { asserted, ..invariant_query(subject, timeout, cancel) });
            run.filter(|it| it.line == proof.claim.written.line)
                .map_or(Ok(()), |run| Err(Unproved::Refuted(Some(run))))
        });
        self.keep_true_as_compiled(subject, &mut proofs, timeout, cancel);

        let inductive = self.inductive(subject, &claims_of(&proofs), timeout, cancel);
        revise(&mut proofs, |proof| {
            if !inductive.clone().map_err(Unproved::Unknown)?.contains(&proof.claim.written) {
                proof.grade = proof.grade.min(Grade::Sufficient);
            }
            Ok(())
        });
        sealed(subject, proofs)
    }

    /// `passing` are the verdicts that will do on the claim that no run gets to a label.
    fn admitted_where_reached(
        &self,
        subject: &Subject,
        labels: &[Located],
        passing: &[Verdict],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Proofs {
        let admit = |label| {
            if cancel.is_late() {
                return Err(Unproved::Unknown(Reason::Timeout));
            }
            Ok(Proof {
                claim: self.admit(subject, label)?,
                verifier: String::new(),
                grade: Grade::Correct,
            })
        };
        let mut proofs: Proofs = labels.iter().map(admit).collect();
        let points: Vec<_> = claims_of(&proofs).iter().map(|it| it.written.line).collect();
        let reached = self.reached(subject, &points, timeout, cancel);
        revise(&mut proofs, |proof| {
            reached.clone().map_err(Unproved::Unknown)?;
            let verdict = subject.is_unreached(proof.claim.written.line);
            verdict.filter(|it| passing.contains(it)).map(drop).ok_or(Rejection::Unreached.into())
        });
        proofs
    }

    fn keep_true_as_compiled(
        &self,
        subject: &Subject,
        proofs: &mut Proofs,
        timeout: Duration,
        cancel: &Cancel,
    ) {
        let mut holds =
            self.hold_as_compiled(subject, &claims_of(proofs), timeout, cancel).map(Vec::into_iter);
        revise(proofs, |_| match holds.as_mut().map(Iterator::next) {
            Ok(Some(true)) => Ok(()),
            Ok(_) if cancel.is_late() => Err(Unproved::Unknown(Reason::Timeout)),
            Ok(_) => Err(Rejection::Overflows.into()),
            Err(reason) => Err(Unproved::Unknown(reason.clone())),
        });
    }
}

/// A label on its way through the checks.
struct Proof {
    claim: Admitted,
    verifier: String,
    grade: Grade,
}

type Proofs = Vec<Result<Proof, Unproved>>;

fn claims_of(proofs: &Proofs) -> Vec<&Admitted> {
    proofs.iter().flatten().map(|proof| &proof.claim).collect()
}

/// Applies `check` to each proof that has not failed yet.
fn revise(proofs: &mut Proofs, mut check: impl FnMut(&mut Proof) -> Result<(), Unproved>) {
    for proof in proofs {
        if let Ok(Err(failure)) = proof.as_mut().map(&mut check) {
            *proof = Err(failure);
        }
    }
}

fn sealed(subject: &Subject, proofs: Proofs) -> Vec<Result<ProvedLabel, Unproved>> {
    let label = |Proof { claim, verifier, grade }| {
        let seal = seal(subject.source().text(), &claim.written);
        let Located { line, predicate } = claim.written;
        ProvedLabel { line, predicate, grade, verifier, seal, rules: RULES }
    };
    proofs.into_iter().map(|proof| proof.map(label)).collect()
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
