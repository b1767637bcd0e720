//! The strict judge: the Hoare rule with no search, and the one meaning of `inductive`.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_syntax::Located;

use super::checker::{goal_query, reason_of};
use super::{Admitted, Checker, Subject};
use crate::Reason;

/// What the strict judge makes of an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// The top-level conjuncts of the answer's predicates, in order.
    pub clauses: Vec<Clause>,
    /// Whether those that stand imply the program's assertions.
    pub proves: bool,
}

/// One top-level conjunct of an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clause {
    /// The index of the predicate that it is a part of.
    pub of: usize,
    /// Its line, and its text without macros.
    pub located: Located,
    /// Whether it is in the largest subset of the clauses that is inductive together.
    pub stands: bool,
}

impl Checker {
    /// Judges `answer`, in which a loop without a predicate has `1`.
    ///
    /// A loop's guard, the ranges of the types and the frame are free: what a loop does not write
    /// keeps its value, and so do the facts about it, those of callers included. Nothing else is
    /// guessed, unrolled or explored. Work is counted in proportion to `timeout`, and a clause that
    /// uses up its share falls. An error says that the program itself cannot be judged.
    pub fn judge(
        &self,
        subject: &Subject,
        answer: &[&Admitted],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Judgement, Reason> {
        let (owners, clauses): (Vec<_>, Vec<_>) = (answer.iter().enumerate())
            .flat_map(|(of, predicate)| predicate.clauses().map(move |clause| (of, clause)))
            .unzip();
        let standing = self.prover()?.judge(&goal_query(subject, timeout, cancel), &clauses);
        let standing = standing.map_err(|unknown| reason_of(unknown.into(), cancel))?;
        let clauses = owners.into_iter().zip(clauses).zip(standing.stands);
        let clauses = clauses.map(|((of, located), stands)| Clause { of, located, stands });
        Ok(Judgement { clauses: clauses.collect(), proves: standing.proves })
    }

    /// Which of `labels` are inductive: those that stand as a whole, if they prove the program.
    pub(super) fn inductive(
        &self,
        subject: &Subject,
        labels: &[&Admitted],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Vec<Located>, Reason> {
        let mut labels = labels.to_vec();
        while self.prover.is_some() && !labels.is_empty() {
            let judgement = match self.judge(subject, &labels, timeout, cancel) {
                Ok(judgement) if judgement.proves => judgement,
                Err(reason) if reason.is_transient() => return Err(reason),
                _ => break,
            };
            let stands =
                |index: &usize| judgement.clauses.iter().all(|it| it.of != *index || it.stands);
            let whole: Vec<_> =
                (0..labels.len()).filter(stands).map(|index| labels[index]).collect();
            if whole.len() == labels.len() {
                return Ok(whole.iter().map(|it| it.written.clone()).collect());
            }
            labels = whole;
        }
        Ok(Vec::new())
    }
}
