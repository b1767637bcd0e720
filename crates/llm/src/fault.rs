//! What went wrong in one attempt, and what to do about it.

use std::time::Duration;

use loopmint_syntax::limits::REPLY_BYTES;
use serde_json::Value;

/// Why one attempt gave no answer. Its text comes from the server, and may quote the key.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    NoConnection(String),
    /// The connection broke, or the reply held no answer.
    #[error("{0}")]
    Broken(String),
    #[error("no reply within {0:?}")]
    Timeout(Duration),
    #[error("the reply is larger than {REPLY_BYTES} bytes")]
    TooLarge,
    #[error("HTTP {}: {}", .0.status, .0.message)]
    Complaint(Complaint),
}

/// An error that a server sent, in whichever form.
#[derive(Debug, Default)]
pub(crate) struct Complaint {
    pub(crate) status: u16,
    pub(crate) message: String,
    /// The request field that it blames.
    pub(crate) param: String,
    /// Its textual `code` and `type`.
    kind: String,
    /// An error that is not JSON comes from a proxy or a web server, not from the API.
    pub(crate) is_json: bool,
    retry_after: Option<Duration>,
}

/// What a fault calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Diagnosis {
    Retry,
    Refused,
    BadKey,
    UnknownModel,
    NoQuota,
    /// The address is not that of an API.
    WrongAddress,
}

impl Fault {
    /// Reads a response that is not a successful reply.
    pub(crate) fn of_response(status: u16, retry_after: Option<Duration>, body: &str) -> Self {
        let complaint = match serde_json::from_str(body) {
            Ok(json) => Complaint::of_json(status, &json),
            Err(_) if body.trim_start().starts_with('{') && (200..300).contains(&status) => {
                return Self::Broken("the reply is not valid JSON".to_owned());
            }
            Err(_) => Complaint { status, message: page_text(body), ..Complaint::default() },
        };
        Self::Complaint(Complaint { retry_after, ..complaint })
    }

    /// How long the server asked us to wait.
    pub(crate) fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Complaint(complaint) => complaint.retry_after,
            _ => None,
        }
    }

    /// Whether it suggests that no API is at the address.
    pub(crate) fn finds_no_api(&self) -> bool {
        match self {
            Self::Complaint(complaint) => complaint.is_page(),
            other => matches!(other, Self::NoConnection(_)),
        }
    }

    /// What to do. Once the server `has_answered`, a proxy's page is a hiccup and not a sign of
    /// wrong settings.
    pub(crate) fn diagnose(&self, has_answered: bool) -> Diagnosis {
        match self {
            Self::NoConnection(_) | Self::Broken(_) | Self::Timeout(_) => Diagnosis::Retry,
            Self::TooLarge => Diagnosis::Refused,
            Self::Complaint(complaint) if has_answered && complaint.is_page() => Diagnosis::Retry,
            Self::Complaint(complaint) => complaint.diagnose(),
        }
    }
}

impl Complaint {
    /// Reads OpenAI's `{"error": {…}}`, a bare `{"error": "…"}`, the flat errors of SGLang and
    /// vLLM, FastAPI's `{"detail": …}`, and Gemini's list of errors.
    pub(crate) fn of_json(status: u16, body: &Value) -> Self {
        let body = body.get(0).filter(|first| first.is_object()).unwrap_or(body);
        let error = body.get("error").filter(|error| !error.is_null()).unwrap_or(body);
        let text = |name: &str| error[name].as_str().unwrap_or_default();
        let message = match error.get("message").or(error.get("detail")).unwrap_or(error) {
            Value::String(message) => message.clone(),
            // FastAPI quotes the whole request under `input`, which would blame every field.
            Value::Array(items) if items.iter().all(|item| item["msg"].is_string()) => {
                let items = items.iter().map(|item| format!("{} {}", item["loc"], item["msg"]));
                items.collect::<Vec<_>>().join("; ")
            }
            other => other.to_string(),
        };
        // An error inside a 200 carries its real status as its code.
        let code = error["code"].as_u64().or_else(|| text("code").parse().ok());
        let status = match code {
            Some(code @ 400..600) if (200..300).contains(&status) => code as u16,
            _ => status,
        };
        Self {
            status,
            message,
            param: text("param").to_owned(),
            kind: format!("{} {}", text("code"), text("type")),
            is_json: true,
            retry_after: None,
        }
    }

    fn is_page(&self) -> bool {
        !self.is_json && matches!(self.status, 200..400 | 403..=405)
    }

    fn diagnose(&self) -> Diagnosis {
        let text = format!("{} {}", self.kind, self.message).to_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
        let lacks_model = says(&["model_not_found", "not a valid model", "invalid model"])
            || says(&["model"]) && says(&["does not exist", "not found"]);
        match self.status {
            402 => Diagnosis::NoQuota,
            _ if says(&["insufficient_quota", "credit balance", "billing_hard_limit"]) => {
                Diagnosis::NoQuota
            }
            408 | 409 | 425 | 429 | 500.. => Diagnosis::Retry,
            _ if says(&["invalid_api_key", "api key not valid"]) => Diagnosis::BadKey,
            401 => Diagnosis::BadKey,
            404 | 405 => Diagnosis::UnknownModel,
            _ if lacks_model => Diagnosis::UnknownModel,
            // OpenRouter and Together use 403 to blame one prompt, too.
            403 if says(&["flagged", "moderation", "context length", "max_new_tokens"]) => {
                Diagnosis::Refused
            }
            403 => Diagnosis::BadKey,
            200..300 => Diagnosis::Retry,
            ..=399 => Diagnosis::WrongAddress,
            _ => Diagnosis::Refused,
        }
    }
}

/// Whether a refusal's `message` blames the one prompt, so that the server may take others.
pub(crate) fn blames_the_prompt(message: &str) -> bool {
    #[rustfmt::skip]
    const PHRASES: [&str; 12] = [
        "context", "too long", "too many tokens", "number of tokens", "model length", "larger than",
        "http 413", "flagged", "moderation", "content_filter", "policy", "safety",
    ];
    let message = message.to_lowercase();
    PHRASES.iter().any(|phrase| message.contains(phrase))
}

/// The title of an HTML page, or else the text itself.
fn page_text(body: &str) -> String {
    let title = body.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    match title {
        Some((title, _)) => format!("a web page titled \"{}\"", title.trim()),
        None if body.trim().is_empty() => "an empty reply".to_owned(),
        None => body.trim().to_owned(),
    }
}
