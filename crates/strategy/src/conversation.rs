//! What was said about one program, and what came of it.

use loopmint_llm::Spent;
use loopmint_llm::Usage;
use loopmint_syntax::Located;
use serde::{Deserialize, Serialize};

/// A strategy's dealings with a model about one program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conversation {
    /// The requests, in order.
    pub turns: Vec<Turn>,
    /// The final answer, one predicate a loop. Nothing says that it holds.
    pub answer: Vec<Located>,
    /// Why the strategy stopped.
    pub ending: Ending,
    /// How many questions it put to the judge.
    pub checks: u32,
    /// The time of the model and of the judge. Samples that are drawn at once count as the slowest.
    pub seconds: f64,
}

/// One request, and its one sample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Turn {
    /// The strategy's name for this step, such as `propose` or `repair`.
    pub step: String,
    /// An answer that the model was shown as its own, after the task's question.
    pub shown: Option<String>,
    /// What the strategy said after that.
    pub prompt: String,
    /// The model's reply.
    pub reply: String,
    /// Whether the token limit cut it short.
    pub truncated: bool,
    /// Whether the server counted so few tokens that it seems to have cut the prompt.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub prompt_cut: bool,
    /// Its tokens.
    #[serde(flatten)]
    pub usage: Usage,
    /// Their cost.
    pub cost: f64,
    /// What was found out between this reply and the next. Of many findings, the first and the last.
    pub findings: Vec<String>,
}

/// Why a strategy stopped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It saw nothing left to prove.
    Satisfied,
    /// It had nothing left to try.
    #[default]
    Exhausted,
    /// Its requests were used up.
    OutOfRequests,
    /// Its questions to the judge were used up.
    OutOfChecks,
    /// A run fails an assertion.
    ProgramFalse,
    /// The server would not take a later request, as for its length.
    Refused,
    /// The empty answer proves the program, so the model was not asked.
    NeedsNoInvariant,
    /// The judge cannot handle the program, so the model was asked once.
    Unjudged,
}

impl Conversation {
    /// What all its turns cost.
    pub fn spent(&self) -> Spent {
        let mut total = Spent::default();
        for &Turn { usage, cost, .. } in &self.turns {
            total += Spent { requests: 1, usage, cost };
        }
        total
    }
}
