//! Puts one program's answers to the strict judge, and keeps the scores.

use loopmint_process::Cancel;
use loopmint_store::{Id, Store};
use loopmint_syntax::Located;
use loopmint_verify::Reason;
use loopmint_verify::check::{Problem, Score, Scorer};
use serde_json::json;

use crate::EvalError;
use crate::benchmark::Program;
use crate::reading::Reading;
use crate::strict::StrictResult;

const SCORES: &str = "scores";

/// The judge at work on one program.
pub struct Scoring<'a> {
    pub scorer: &'a Scorer,
    pub store: &'a Store,
    pub name: &'a str,
    pub program: &'a Program,
    pub cancel: &'a Cancel,
    /// It is prepared when a score is first missing.
    pub problem: Option<Problem>,
}

impl Scoring<'_> {
    pub fn result(&mut self, readings: &[Reading]) -> Result<StrictResult, EvalError> {
        let needs_invariant = self.score(&Ok(Vec::new()))?.needs_invariant;
        let scores = readings.iter().map(|it| self.score(&it.answer)).collect::<Result<_, _>>()?;
        let (kind, difficulty) = self.program.class.clone().unzip();
        Ok(StrictResult { needs_invariant, kind, difficulty, scores })
    }

    fn score(&mut self, answer: &Result<Vec<Located>, (&str, String)>) -> Result<Score, EvalError> {
        let (program, points) = (&self.program.id, self.program.subject.points());
        let key = Id::of(json!([env!("CARGO_PKG_VERSION"), program, points, answer]).to_string());
        if let Some(stored) = self.store.get(SCORES, key.as_str())? {
            return Ok(stored);
        }
        match self.judge(answer) {
            _ if self.cancel.is_cancelled() => Err(EvalError::Interrupted),
            Ok(score) => Ok(self.store.put(SCORES, key.as_str(), &score).map(|()| score)?),
            Err(reason) => {
                tracing::warn!("{} has no strict score: {reason}", self.name);
                Ok(Score::unknown(reason.to_string()))
            }
        }
    }

    fn judge(&mut self, answer: &Result<Vec<Located>, (&str, String)>) -> Result<Score, Reason> {
        let problem = match &self.problem {
            Some(problem) => problem,
            None => self.problem.insert(self.scorer.prepare(&self.program.subject, self.cancel)?),
        };
        match answer {
            Ok(predicates) => self.scorer.score(problem, predicates, self.cancel),
            Err((_, reason)) => Ok(Score::rejected(problem, reason.clone())),
        }
    }
}
