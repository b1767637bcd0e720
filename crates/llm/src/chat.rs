//! Requests and replies, free of any server's dialect.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// Who speaks in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// The standing instructions.
    System,
    /// The one who asks.
    User,
    /// The model.
    Assistant,
}

/// One turn of a conversation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Message {
    /// Who speaks.
    pub role: Role,
    /// What is said.
    pub content: String,
}

impl Message {
    /// Standing instructions.
    pub fn system(content: impl Into<String>) -> Self {
        Self { role: Role::System, content: content.into() }
    }

    /// A question.
    pub fn user(content: impl Into<String>) -> Self {
        Self { role: Role::User, content: content.into() }
    }

    /// An answer.
    pub fn assistant(content: impl Into<String>) -> Self {
        Self { role: Role::Assistant, content: content.into() }
    }
}

/// A conversation for the model to continue.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// The conversation so far.
    pub messages: Vec<Message>,
    /// How many answers are wanted.
    pub samples: u32,
    /// The sampling temperature. It is left out if the server refuses it.
    pub temperature: Option<f32>,
    /// The longest answer, reasoning included.
    pub max_output_tokens: Option<u32>,
    /// Makes sampling repeatable, on servers that honour it. No sample of this request shares its
    /// seed with one of a request that differs only here.
    pub seed: Option<u64>,
}

impl Request {
    /// A request for one answer, with the server's own defaults.
    pub fn new(messages: Vec<Message>) -> Self {
        Self { messages, samples: 1, temperature: None, max_output_tokens: None, seed: None }
    }

    pub(crate) fn estimated_input_tokens(&self) -> u64 {
        self.messages.iter().map(|message| estimated_tokens(&message.content)).sum()
    }
}

/// Code takes about a token for every three bytes.
pub(crate) fn estimated_tokens(text: &str) -> u64 {
    text.len().div_ceil(3) as u64
}

/// One answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// The answer, without the model's reasoning. It is empty if the model gave none.
    pub text: String,
    /// Whether the token limit cut it short.
    pub truncated: bool,
}

/// A count of tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Usage {
    /// Tokens of prompts.
    pub input_tokens: u64,
    /// Tokens of answers, reasoning included.
    pub output_tokens: u64,
}

impl Usage {
    /// Input and output together.
    pub fn total(self) -> u64 {
        self.input_tokens.saturating_add(self.output_tokens)
    }
}

impl AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        self.input_tokens = self.input_tokens.saturating_add(other.input_tokens);
        self.output_tokens = self.output_tokens.saturating_add(other.output_tokens);
    }
}

/// All that a request gave.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reply {
    /// As many answers as were asked for.
    pub choices: Vec<Choice>,
    /// The server's count, or an estimate if it gave none.
    pub usage: Usage,
    /// How long the server took to answer. Waiting and failed attempts do not count.
    pub seconds: f64,
    /// The usage at the endpoint's prices.
    pub cost: f64,
}
