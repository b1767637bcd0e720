//! The request fields that a server takes, learned from its refusals.

use serde_json::{Value, json};

use crate::Request;
use crate::fault::Complaint;

/// OpenAI takes no larger `n`.
const MOST_CHOICES: u32 = 128;

/// A request field that some servers refuse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    MaxTokens,
    Temperature,
    Choices,
    Seed,
}

impl Field {
    fn name(self) -> &'static str {
        match self {
            Self::MaxTokens => "max_tokens",
            Self::Temperature => "temperature",
            Self::Choices => "n",
            Self::Seed => "seed",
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
            Self::Choices if says(&["one completion choice"]) => true,
            _ => names(field) && (complaint.status != 500 || is_unsupported),
        };
        [Self::MaxTokens, Self::Temperature, Self::Choices, Self::Seed]
            .into_iter()
            .find(|&field| sent.get(field.name()).is_some() && is_blamed(field))
    }
}

/// The fields that the server has refused so far.
#[derive(Debug, Default)]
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
        if matches!(field, Field::Temperature | Field::Seed) {
            tracing::warn!("the server refuses the {}, so its own default is used", field.name());
        }
    }

    /// The body that asks for the answers to `request` beyond the first `received`.
    pub(crate) fn body(&self, model: &str, request: &Request, received: u32) -> Value {
        let takes = |field| !self.refused.contains(&field);
        let mut body = json!({ "model": model, "messages": request.messages, "stream": false });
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
            // The same seed would give the same answer again. Some servers hold it in 32 bits.
            body["seed"] = json!(seed.wrapping_add(received.into()) % (1 << 31));
        }
        body
    }
}
