//! The lines of `results.jsonl`: what happened to each program.

use std::ops::AddAssign;

use loopmint_llm::task::{AnswerError, parse_answer};
use loopmint_syntax::{DataModel, Located};
use loopmint_verify::Verdict;
use serde::{Deserialize, Serialize, Serializer};

pub use loopmint_verify::check::Conclusion;

/// One program in one repeat.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InstanceResult {
    /// The program's path below the benchmark's folder.
    pub program: String,
    /// Which repeat this is, from 0.
    pub repeat: u32,
    /// The chosen candidate's conclusion; unknown if there is no candidate.
    pub outcome: Conclusion,
    /// Why the program was not decided.
    pub failure: Option<Failure>,
    /// The same in words.
    pub reason: Option<String>,
    /// The verdict that the task file expects.
    pub expected: Option<bool>,
    /// Whether any candidate's invariant query was true.
    pub verified_invariant: bool,
    /// The model's time and the verification's together.
    pub seconds: f64,
    /// What asking the model took.
    pub inference: Inference,
    /// The limit of each query.
    pub limit_seconds: f64,
    /// The verifier alone on this program.
    pub baseline: Baseline,
    /// The index of the candidate that decided first or, if none did, came closest.
    pub chosen: Option<usize>,
    /// The distinct answers, in the order of their first sample.
    #[serde(serialize_with = "with_translated")]
    pub candidates: Vec<Candidate>,
    /// The machine that ran the queries.
    pub machine: String,
    /// The widths of `long` and pointers.
    pub data_model: DataModel,
    /// The program as the model saw it.
    pub source: String,
}

impl InstanceResult {
    /// Takes the outcome from the candidate `chosen`.
    pub(crate) fn conclude(&mut self, chosen: Option<usize>, inference: Inference) {
        (self.chosen, self.inference) = (chosen, inference);
        let Some(best) = chosen.and_then(|index| self.candidates.get(index)) else { return };
        let slowest = self.candidates.iter().map(Candidate::seconds).fold(0.0, f64::max);
        (self.outcome, self.failure) = (best.outcome, best.failure());
        self.reason = best.reason.clone();
        self.seconds = inference.seconds + self.failure.map_or(best.seconds(), |_| slowest);
        self.verified_invariant = self.candidates.iter().any(|c| c.invariant == Verdict::True);
    }

    /// The candidate that the outcome is taken from.
    pub fn chosen_candidate(&self) -> Option<&Candidate> {
        self.candidates.get(self.chosen?)
    }

    /// Whether the outcome contradicts the expected verdict.
    pub fn is_wrong(&self) -> bool {
        contradicts(self.outcome.verdict(), self.expected)
    }

    /// The time to a verdict, unless there is none or it is wrong.
    pub fn solved_in(&self) -> Option<f64> {
        solves(self.outcome.verdict(), self.expected).then_some(self.seconds)
    }

    /// The same, had only the first `samples` been drawn.
    pub(crate) fn solved_by_first(&self, samples: u32) -> Option<f64> {
        let drawn = self.candidates.iter().filter(|c| c.samples.iter().any(|&at| at < samples));
        let decided = drawn.filter(|candidate| candidate.failure().is_none());
        let first = decided.min_by(|a, b| a.seconds().total_cmp(&b.seconds()))?;
        let seconds = self.inference.seconds + first.seconds();
        solves(first.outcome.verdict(), self.expected).then_some(seconds)
    }

    /// The baseline's time to a verdict, unless there is none or it is wrong.
    pub fn baseline_solved_in(&self) -> Option<f64> {
        solves(self.baseline.verdict, self.expected).then_some(self.baseline.seconds)
    }
}

pub(crate) fn contradicts(verdict: Verdict, expected: Option<bool>) -> bool {
    matches!((verdict, expected), (Verdict::True, Some(false)) | (Verdict::False, Some(true)))
}

pub(crate) fn solves(verdict: Verdict, expected: Option<bool>) -> bool {
    verdict != Verdict::Unknown && !contradicts(verdict, expected)
}

/// Why a program was not decided.
///
/// As in the paper, a query without a verdict counts as a timeout, even if the verifier gave up
/// before its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Failure {
    /// The invariant was proved, but the goal was not decided with it.
    GoalTimeout,
    /// The goal follows from the invariant, which was not decided.
    InvariantTimeout,
    /// Neither query was decided.
    BothTimeout,
    /// The invariant was refuted.
    Incorrect,
    /// The reply was not one pure predicate at an offered point.
    Rejected,
    /// The endpoint gave no reply, which is not the model's fault.
    EndpointError,
    /// The responses file has no line for the program.
    NoResponse,
}

impl Failure {
    /// The name that the files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::GoalTimeout => "goal_timeout",
            Self::InvariantTimeout => "invariant_timeout",
            Self::BothTimeout => "both_timeout",
            Self::Incorrect => "incorrect",
            Self::Rejected => "rejected",
            Self::EndpointError => "endpoint_error",
            Self::NoResponse => "no_response",
        }
    }
}

/// The time and price of a model's answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inference {
    /// Seconds until the answer was there.
    pub seconds: f64,
    /// Tokens of the prompt.
    pub input_tokens: u64,
    /// Tokens of the replies.
    pub output_tokens: u64,
    /// In the currency of the given prices.
    pub cost: f64,
}

impl AddAssign for Inference {
    fn add_assign(&mut self, other: Self) {
        self.seconds += other.seconds;
        self.input_tokens = self.input_tokens.saturating_add(other.input_tokens);
        self.output_tokens = self.output_tokens.saturating_add(other.output_tokens);
        self.cost += other.cost;
    }
}

/// The verifier's result on a program without a model's help.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// What the verifier said.
    pub verdict: Verdict,
    /// How long it took.
    pub seconds: f64,
    /// How it was measured, unless it comes from a file that does not say.
    pub conditions: Option<Conditions>,
}

/// What a measured time depends on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    /// A hash of the program and its data model.
    pub program_id: String,
    /// The verifier's version and settings.
    pub verifier: String,
    /// The processor.
    pub machine: String,
    /// The time limit.
    pub timeout_seconds: f64,
}

/// One distinct answer, and what the two queries made of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// The samples that gave this answer, from 0.
    pub samples: Vec<u32>,
    /// The first such sample's reply.
    pub response: String,
    /// The line that the answer names, unless it names several.
    pub line: Option<u32>,
    /// Its predicate or, if it has several, all its lines in the form of an answer.
    pub predicate: Option<String>,
    /// What follows from the two verdicts.
    pub outcome: Conclusion,
    /// The invariant query's verdict.
    pub invariant: Verdict,
    /// The goal query's verdict.
    pub goal: Verdict,
    /// Why the answer was rejected or a query has no verdict, as a name to count by.
    pub cause: Option<String>,
    /// The same in words.
    pub reason: Option<String>,
    /// The invariant query's time.
    pub invariant_seconds: f64,
    /// The goal query's time.
    pub goal_seconds: f64,
    /// Whether the predicate is constant or only repeats the loop's guard.
    pub trivial: bool,
    /// Whether it only repeats an assertion.
    pub restates_assertion: bool,
}

fn with_translated<S: Serializer>(candidates: &[Candidate], out: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Written<'a> {
        #[serde(flatten)]
        candidate: &'a Candidate,
        translated: bool,
    }
    let written =
        |candidate| Written { candidate, translated: Candidate::is_translated(candidate) };
    out.collect_seq(candidates.iter().map(written))
}

impl Candidate {
    /// Whether its predicate is not the one that the paper's reading finds in its reply.
    pub fn is_translated(&self) -> bool {
        let Some(predicate) = &self.predicate else { return false };
        let is_unsaid = |predicate: &str| !self.response.contains(predicate);
        match (self.line, parse_answer(&self.response)) {
            (None, _) => self.labels().iter().any(|it| is_unsaid(&it.predicate)),
            // It answers Wonda's task.
            (_, Err(AnswerError::NoAnswer)) => is_unsaid(predicate),
            (Some(line), strict) => strict != Ok(Located::new(line, predicate)),
        }
    }

    /// Its predicates, each with its line.
    pub fn labels(&self) -> Vec<Located> {
        let Some(predicate) = &self.predicate else { return Vec::new() };
        match self.line {
            Some(line) => vec![Located::new(line, predicate)],
            None => predicate.lines().flat_map(parse_answer).collect(),
        }
    }

    /// The time until its outcome was known, with both queries started together.
    pub fn seconds(&self) -> f64 {
        match self.outcome {
            Conclusion::False => self.goal_seconds,
            _ => self.goal_seconds.max(self.invariant_seconds),
        }
    }

    /// Why it did not decide the program.
    pub fn failure(&self) -> Option<Failure> {
        match (self.outcome, self.invariant, self.goal) {
            (Conclusion::True | Conclusion::False, ..) => None,
            (Conclusion::Rejected, ..) => Some(Failure::Rejected),
            (_, Verdict::False, _) => Some(Failure::Incorrect),
            (_, Verdict::True, _) => Some(Failure::GoalTimeout),
            (_, _, Verdict::True) => Some(Failure::InvariantTimeout),
            _ => Some(Failure::BothTimeout),
        }
    }
}
