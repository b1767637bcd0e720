//! The request fields that a server takes, learned from its refusals.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::fault::Complaint;
use crate::{Message, Request, Role};

/// OpenAI takes no larger `n`.
const MOST_CHOICES: u32 = 128;

/// A request field that some servers refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Field {
    MaxTokens,
    Temperature,
    Choices,
    Seed,
    /// The role `system`, which some chat templates lack.
    System,
}

impl Field {
    fn name(self) -> &'static str {
        match self {
            Self::MaxTokens => "max_tokens",
            Self::Temperature => "temperature",
            Self::Choices => "n",
            Self::Seed => "seed",
            Self::System => "system",
        }
    }

    /// The field of `sent` that `complaint` is about.
    pub(crate) fn blamed(complaint: &Complaint, sent: &Value) -> Option<Self> {
        // Old builds of llama.cpp refuse with a 500.
        if !matches!(complaint.status, 400 | 422 | 500) {
            return None;
        }
        let message = complaint.message.to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| message.contains(phrase));
        let names = |field: Self| {
            let mut words = message.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\\');
            complaint.param == field.name() || words.any(|word| word == field.name())
        };
        let is_unsupported =
            says(&["unsupported", "not supported", "unrecognized", "unexpected", "not permitted"]);
        let is_blamed = |field: Self| match field {
            // A limit that is merely too large is no reason to rename it.
            Self::MaxTokens => names(field) && is_unsupported,
            Self::Choices if says(&["one completion choice", "n_cmpl"]) => true,
            Self::System => says(&[
                "system role",
                "system message",
                "roles must alternate",
                "developer instruction",
            ]),
            _ => names(field) && (complaint.status != 500 || is_unsupported),
        };
        let was_sent = |field: Self| match field {
            Self::System => sent["messages"][0]["role"] == "system",
            _ => sent.get(field.name()).is_some(),
        };
        [Self::MaxTokens, Self::Temperature, Self::Choices, Self::Seed, Self::System]
            .into_iter()
            .find(|&field| was_sent(field) && is_blamed(field))
    }
}

/// The fields that the server has refused so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Dialect {
    refused: Vec<Field>,
}

impl Dialect {
    /// Stops sending `field`.
    pub(crate) fn refuse(&mut self, field: Field) {
        if self.refused.contains(&field) {
            return;
        }
        self.refused.push(field);
        match field {
            Field::Temperature | Field::Seed => {
                tracing::warn!(
                    "the server refuses the {}, so its own default is used",
                    field.name()
                );
            }
            Field::System => {
                tracing::warn!("the server refuses a system message, so that text opens the user's")
            }
            Field::MaxTokens | Field::Choices => {}
        }
    }

    /// Stops sending what `other` does not.
    pub(crate) fn adopt(&mut self, other: &Self) {
        other.refused.iter().for_each(|field| self.refuse(*field));
    }

    /// The body that asks for the answers to `request` beyond the first `received`.
    pub(crate) fn body(&self, model: &str, request: &Request, received: u32) -> Value {
        let takes = |field| !self.refused.contains(&field);
        let mut body = json!({ "model": model, "messages": request.messages, "stream": false });
        if let [system, user, rest @ ..] = &request.messages[..]
            && system.role == Role::System
            && !takes(Field::System)
        {
            let first = Message {
                content: format!("{}\n\n{}", system.content, user.content),
                ..user.clone()
            };
            body["messages"] = json!([&[first], rest].concat());
        } else if !takes(Field::System) && body["messages"][0]["role"] == "system" {
            body["messages"][0]["role"] = json!(Role::User);
        }
        if let Some(limit) = request.max_output_tokens {
            // The old name goes first: servers refuse it aloud, but ignore the new one in silence.
            let name = if takes(Field::MaxTokens) { "max_tokens" } else { "max_completion_tokens" };
            body[name] = json!(limit);
        }
        if let Some(temperature) = request.temperature.filter(|_| takes(Field::Temperature)) {
            // Widening alone would send 0.7 as 0.699999988.
            body["temperature"] = json!((f64::from(temperature) * 1e6).round() / 1e6);
        }
        let wanted = request.samples.saturating_sub(received).min(MOST_CHOICES);
        if wanted > 1 && takes(Field::Choices) {
            body["n"] = json!(wanted);
        }
        if let Some(seed) = request.seed.filter(|_| takes(Field::Seed)) {
            // vLLM gives each choice the next seed, so each request gets a range of its own.
            let first = seed.wrapping_mul(request.samples.into());
            // Some servers hold it in 32 bits.
            body["seed"] = json!(first.wrapping_add(received.into()) % (1 << 31));
        }
        body
    }
}
