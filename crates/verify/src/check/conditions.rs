//! Advice for whoever looks for an answer: what some clauses leave to prove, and why.

use loopmint_process::Cancel;
use loopmint_prover::{Conditions, State};
use loopmint_syntax::Located;

use super::checker::goal_query;
use super::scorer::ANY_TIMEOUT;
use super::{Problem, Rejection, Scorer, admit};
use crate::Reason;

impl Problem {
    /// The top-level conjuncts of `predicate` as the judge reads them, if it is let in.
    pub fn clauses(&self, predicate: &Located) -> Result<Vec<Located>, Rejection> {
        Ok(admit::admit(self.subject(), predicate)?.clauses().collect())
    }
}

impl Scorer {
    /// What is left to prove if all of `clauses` are assumed. Only a [score](Self::score) says
    /// whether they prove the program.
    pub fn conditions(
        &self,
        problem: &Problem,
        clauses: &[Located],
        cancel: &Cancel,
    ) -> Result<Conditions, Reason> {
        Ok(self.prover.conditions(&goal_query(problem.subject(), ANY_TIMEOUT, cancel), clauses)?)
    }

    /// For each of `clauses`, whether it holds in each of `states`, where the state tells.
    pub fn truths(
        &self,
        problem: &Problem,
        clauses: &[Located],
        states: &[State],
        cancel: &Cancel,
    ) -> Result<Vec<Vec<Option<bool>>>, Reason> {
        let query = goal_query(problem.subject(), ANY_TIMEOUT, cancel);
        Ok(self.prover.truths(&query, clauses, states)?)
    }
}
