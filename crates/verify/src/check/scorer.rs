//! Scores answers by the strict judge, which does no search.
//!
//! Three things are free: a loop's guard, the ranges of the types, and the frame. The *standing*
//! clauses are the largest subset that is inductive together, and an answer proves its program if
//! they imply the assertions.
//!
//! ```no_run
//! use loopmint_process::Cancel;
//! use loopmint_syntax::{DataModel, Located};
//! use loopmint_verify::Builtin;
//! use loopmint_verify::check::{Scorer, Subject};
//!
//! let text = "int main() {\n  int i = 0;\n  while (i < 8) {\n    i += 2;\n  }\n  assert(i == 8);\n}";
//! let (scorer, cancel) = (Scorer::new(Builtin::new()?.prover()), Cancel::new());
//! let problem = scorer.prepare(&Subject::new(text, DataModel::Lp64)?, &cancel).expect("a tool failed");
//! let score = scorer.score(&problem, &[Located::new(3, "i % 2 == 0")], &cancel);
//! assert_eq!(score.expect("a tool failed").reward, Some(1.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::{Counterexample, Fall, Hazards, Judge, Prover, Unknown};
use loopmint_syntax::{Located, shortened};

use super::checker::{goal_query, invariant_query};
use super::score::{REAL_PART, reward};
use super::{Breach, Clause, ClauseStatus, Rejection, Score, ScoreStatus, Subject, admit};
use crate::Reason;

/// An answer with more clauses than this is rejected.
const MAX_CLAUSES: usize = 500;
const REMEMBERED_ANSWERS: usize = 16;
const REMEMBERED_CHARS: usize = 1_000;
/// The judge has budgets of its own, and takes no notice of this.
pub(super) const ANY_TIMEOUT: Duration = Duration::ZERO;

/// Scores answers. One value serves any number of threads, and gives the same score on any machine.
#[derive(Clone, Debug)]
pub struct Scorer {
    pub(super) prover: Arc<Prover>,
}

/// A program, with what all its answers have in common.
#[derive(Clone, Debug)]
pub struct Problem(Arc<Known>);

#[derive(Debug)]
struct Known {
    subject: Subject,
    /// Whether the empty answer proves it, or why the judge cannot handle it.
    is_proved_alone: Result<bool, Reason>,
    /// Whether some answer has proved it. This saves work, and changes no score.
    is_true: AtomicBool,
    /// The latest answers with their scores. A model often gives the same one several times.
    scored: Mutex<VecDeque<(Vec<Located>, Score)>>,
    /// They are looked for when an answer first needs them.
    hazards: Mutex<Option<Arc<Hazards>>>,
}

impl Problem {
    /// The program.
    pub fn subject(&self) -> &Subject {
        &self.0.subject
    }

    /// Whether the empty answer fails to prove it. `None` if the judge cannot handle it.
    pub fn needs_invariant(&self) -> Option<bool> {
        self.0.is_proved_alone.as_ref().ok().map(|is_proved| !is_proved)
    }
}

impl Score {
    /// The score of what is no answer to `problem`, for `reason`.
    pub fn rejected(problem: &Problem, reason: String) -> Self {
        match &problem.0.is_proved_alone {
            Ok(_) => Self {
                status: ScoreStatus::Rejected,
                needs_invariant: problem.needs_invariant(),
                reward: Some(0.0),
                ..Self::unknown(reason)
            },
            Err(reason) => Self::unknown(reason.to_string()),
        }
    }

    /// The score of any answer to a program that the judge cannot handle, for `reason`.
    pub fn unknown(reason: String) -> Self {
        Self {
            status: ScoreStatus::Unknown,
            needs_invariant: None,
            reward: None,
            clauses: Vec::new(),
            reason: Some(reason),
            counterexample: None,
        }
    }
}

/// Parts a fault of the moment from a result.
fn unless_transient<T>(result: Result<T, Unknown>) -> Result<Result<T, Reason>, Reason> {
    match result.map_err(Reason::from) {
        Err(reason) if reason.is_transient() => Err(reason),
        result => Ok(result),
    }
}

impl Scorer {
    /// A scorer that asks `prover`.
    pub fn new(prover: Arc<Prover>) -> Self {
        Self { prover }
    }

    /// Judges the empty answer to `subject`. The error is a fault of the moment.
    pub fn prepare(&self, subject: &Subject, cancel: &Cancel) -> Result<Problem, Reason> {
        let judged =
            unless_transient(self.prover.judge(&goal_query(subject, ANY_TIMEOUT, cancel), &[]))?;
        let is_proved_alone = judged.and_then(|judge| match judge.obstacle() {
            Some(obstacle) if !judge.proves() => Err(obstacle.into()),
            _ => Ok(judge.proves()),
        });
        Ok(Problem(Arc::new(Known {
            subject: subject.clone(),
            is_proved_alone,
            is_true: false.into(),
            scored: Mutex::default(),
            hazards: Mutex::default(),
        })))
    }

    /// Scores `answer`, in which a loop without a predicate has `1`. The error is a fault of the moment.
    pub fn score(
        &self,
        problem: &Problem,
        answer: &[Located],
        cancel: &Cancel,
    ) -> Result<Score, Reason> {
        if let Err(reason) = &problem.0.is_proved_alone {
            return Ok(Score::unknown(reason.to_string()));
        }
        let mut clauses = Vec::new();
        for predicate in answer {
            match admit::admit(problem.subject(), predicate) {
                Ok(admitted) => clauses.extend(admitted.clauses()),
                Err(Rejection::Tool(cause)) => return Err(Reason::ToolFailure(cause)),
                Err(rejection) => return Ok(Score::rejected(problem, rejection.to_string())),
            }
            if clauses.len() > MAX_CLAUSES {
                return Ok(Score::rejected(
                    problem,
                    format!("it has more than {MAX_CLAUSES} clauses"),
                ));
            }
        }
        let scored = || problem.0.scored.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, score)) = scored().iter().find(|it| it.0 == clauses) {
            return Ok(score.clone());
        }
        // The program alone was no trouble, so whatever stops the judge now is the answer's doing.
        let score = unless_transient(self.judged(problem, &clauses, cancel))?;
        let score = score.unwrap_or_else(|reason| Score::rejected(problem, reason.to_string()));
        if clauses.iter().map(|it| it.predicate.len() + 20).sum::<usize>() <= REMEMBERED_CHARS {
            scored().push_front((clauses, score.clone()));
            scored().truncate(REMEMBERED_ANSWERS);
        }
        Ok(score)
    }

    /// Whether `answer` proves `subject`. It is quicker than a score, and the error is as there.
    pub fn proves(
        &self,
        subject: &Subject,
        answer: &[Located],
        cancel: &Cancel,
    ) -> Result<bool, Reason> {
        let Some(clauses) = clauses_of(subject, answer)? else { return Ok(false) };
        let task = goal_query(subject, ANY_TIMEOUT, cancel);
        Ok(unless_transient(self.prover.would_prove(&task, &clauses))? == Ok(true))
    }

    /// Whether `answer` proves `subject`, and a run is found that gets to an assertion.
    pub fn proves_what_is_reached(
        &self,
        subject: &Subject,
        answer: &[Located],
        cancel: &Cancel,
    ) -> Result<bool, Reason> {
        let Some(clauses) = clauses_of(subject, answer)? else { return Ok(false) };
        let judge = self.prover.judge(&goal_query(subject, ANY_TIMEOUT, cancel), &clauses);
        let is_true = judge.and_then(|mut it| Ok(it.proves() && it.reaches_assertion()?));
        Ok(unless_transient(is_true)? == Ok(true))
    }

    fn judged(
        &self,
        problem: &Problem,
        located: &[Located],
        cancel: &Cancel,
    ) -> Result<Score, Unknown> {
        let subject = problem.subject();
        let mut judge = self.prover.judge(&goal_query(subject, ANY_TIMEOUT, cancel), located)?;
        let mut falls = judge.falls().to_vec();
        let (proves, needs_invariant) = (judge.proves(), problem.needs_invariant() == Some(true));
        problem.0.is_true.fetch_or(proves, Ordering::Relaxed);
        if !proves && falls.contains(&None) && asserts_before_a_loop(subject) {
            // A run goes on only where an assertion holds, which is no merit of a clause that copies it.
            let bare =
                self.prover.judge(&invariant_query(subject, ANY_TIMEOUT, cancel), located)?;
            falls
                .iter_mut()
                .zip(bare.falls())
                .for_each(|(fall, other)| *fall = fall.take().or(other.clone()));
        }
        let needed = match located.len() {
            _ if !proves || !needs_invariant => Vec::new(),
            1 => vec![0],
            _ => judge.needed()?,
        };
        let mut clauses = Vec::new();
        for (index, (Located { line, predicate }, fall)) in located.iter().zip(&falls).enumerate() {
            let status = match fall {
                None if needed.contains(&index) => ClauseStatus::Needed,
                None if judge.is_trivial(index)? => ClauseStatus::Trivial,
                None => ClauseStatus::Spare,
                Some(Fall::Refuted(_)) => ClauseStatus::Refuted,
                Some(Fall::OnEntry(_) | Fall::Broken(..)) => ClauseStatus::NotInductive,
                Some(_) => ClauseStatus::Unknown,
            };
            let counterexample = fall.as_ref().and_then(|it| Breach::of(it, *line));
            clauses.push(Clause {
                line: *line,
                predicate: predicate.clone(),
                status,
                counterexample,
            });
        }
        let status = match clauses.iter().any(|it| it.status == ClauseStatus::Spare) {
            _ if proves => ScoreStatus::Proved,
            true => ScoreStatus::Partial,
            false => ScoreStatus::Wrong,
        };

        let (mut failure, mut share) = (judge.failure().cloned(), 0.0);
        if status == ScoreStatus::Partial && needs_invariant && failure.is_none() {
            let hazards = self.hazards(problem, cancel)?;
            (failure, share) = (hazards.failure().cloned(), credit(&judge, &hazards, &mut clauses));
        }
        let reward = if needs_invariant && failure.is_none() {
            reward(status, &clauses, share)
        } else {
            0.0
        };
        let first_fall =
            falls.iter().zip(&clauses).find_map(|(fall, clause)| Some((fall.as_ref()?, clause)));
        let reason = match (&failure, first_fall) {
            (Some(run), _) => {
                Some(format!("the program is false: line {} fails{}", run.line, on_inputs(run)))
            }
            _ if !needs_invariant => Some("the program needs no invariant".into()),
            (_, Some((fall, clause))) => {
                Some(format!("`{}` {}", shortened(&clause.predicate, 120), why(fall)))
            }
            _ if status == ScoreStatus::Wrong => {
                Some("it says nothing beyond the guard and the types".into())
            }
            _ if !proves => Some("its clauses stand, but do not imply the assertions".into()),
            _ => (reward < 1.0).then(|| "it has many clauses to spare".into()),
        };
        let counterexample = match failure {
            Some(run) => Breach::of(&Fall::Refuted(run), 0),
            None => first_fall.and_then(|(_, clause)| clause.counterexample.clone()),
        };
        let needs_invariant = Some(needs_invariant);
        Ok(Score { status, needs_invariant, reward: Some(reward), clauses, reason, counterexample })
    }

    fn hazards(&self, problem: &Problem, cancel: &Cancel) -> Result<Arc<Hazards>, Unknown> {
        let mut known = problem.0.hazards.lock().unwrap_or_else(PoisonError::into_inner);
        let (task, is_true) = (
            goal_query(problem.subject(), ANY_TIMEOUT, cancel),
            problem.0.is_true.load(Ordering::Relaxed),
        );
        let find = || self.prover.hazards(&task, is_true).map(Arc::new);
        let hazards = known.clone().map_or_else(find, Ok)?;
        Ok(known.insert(hazards).clone())
    }
}

/// The clauses of `answer`, unless it is rejected.
fn clauses_of(subject: &Subject, answer: &[Located]) -> Result<Option<Vec<Located>>, Reason> {
    let mut clauses = Vec::new();
    for predicate in answer {
        match admit::admit(subject, predicate) {
            Ok(admitted) => clauses.extend(admitted.clauses()),
            Err(Rejection::Tool(cause)) => return Err(Reason::ToolFailure(cause)),
            Err(_) => return Ok(None),
        }
    }
    Ok(Some(clauses))
}

/// Whether a run may pass an assertion and then come to a loop.
fn asserts_before_a_loop(subject: &Subject) -> bool {
    let (loops, assertions) = (subject.compiled().loops(), subject.compiled().assertions());
    let is_last = |line| loops.iter().all(|it| it.function == "main" && it.end_line < line);
    subject.with_assertions().contains("goto")
        || !assertions.iter().all(|it| it.function == "main" && is_last(it.line))
}

/// The share of the doomed states that the standing clauses exclude. If that is a real part of a
/// proof, the clauses that it takes become needed.
fn credit(judge: &Judge, hazards: &Hazards, clauses: &mut [Clause]) -> f64 {
    let mut open = judge.excluders(hazards);
    let all = open.len().max(1);
    open.iter_mut().for_each(|it| it.retain(|index| clauses[*index].status == ClauseStatus::Spare));
    open.retain(|it| !it.is_empty());
    let share = open.len() as f64 / all as f64;
    while share >= REAL_PART && !open.is_empty() {
        let excluded = |index: &usize| open.iter().filter(|it| it.contains(index)).count();
        let best = (0..clauses.len()).rev().max_by_key(excluded).unwrap_or_default();
        clauses[best].status = ClauseStatus::Needed;
        open.retain(|it| !it.contains(&best));
    }
    share
}

fn why(fall: &Fall) -> String {
    let listed = |state: &[(String, String)]| {
        let values: Vec<_> =
            state.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        if values.is_empty() { "any state".into() } else { values.join(", ") }
    };
    match fall {
        Fall::Refuted(run) => format!("is false on a run{}", on_inputs(run)),
        Fall::OnEntry(state) => {
            format!("is not shown to hold when its loop is entered, as with {}", listed(state))
        }
        Fall::Broken(line, state) => {
            format!("is not kept by going on from line {line} with {}", listed(state))
        }
        Fall::Undecided(cause) => format!("falls: {cause}"),
        _ => "falls".into(),
    }
}

fn on_inputs(run: &Counterexample) -> String {
    let inputs: Vec<_> = run.inputs.iter().take(8).map(ToString::to_string).collect();
    match run.inputs.len() {
        0 => String::new(),
        count => format!(" with {}{}", inputs.join(", "), if count > 8 { ", …" } else { "" }),
    }
}
