//! Reads a chat completion, needing no more of it than every server gives.

use serde_json::Value;

use crate::chat::estimated_tokens;
use crate::fault::{Complaint, Fault};
use crate::task::read_reply;
use crate::{Choice, Request, Usage};

/// The finished answers in `body`. There is at least one.
pub(crate) fn choices(body: &Value) -> Result<Vec<Choice>, Fault> {
    let (mut finished, mut fault) = (Vec::new(), None);
    for choice in raw_choices(body) {
        match read_choice(choice) {
            Ok(choice) => finished.push(choice),
            Err(cause) => fault = Some(cause),
        }
    }
    if !finished.is_empty() {
        return Ok(finished);
    }
    if !body["error"].is_null() || body["object"] == "error" {
        return Err(Fault::Complaint(Complaint::of_json(200, body)));
    }
    Err(fault.unwrap_or_else(|| Fault::Broken("the reply has no choices".to_owned())))
}

/// What `body` is billed at. Counts that it lacks are estimated, so that budgets still hold.
pub(crate) fn usage(body: &Value, request: &Request) -> Usage {
    let choices = raw_choices(body);
    let count = |name: &str| {
        let value = &body["usage"][name];
        value.as_u64().or_else(|| value.as_str()?.parse().ok()).filter(|&count| count > 0)
    };
    let written = choices.iter().flat_map(|choice| {
        ["content", "reasoning", "reasoning_content"].map(|name| text(&choice["message"][name]))
    });
    let prompt = if choices.is_empty() { 0 } else { request.estimated_input_tokens() };
    let input_tokens = count("prompt_tokens").unwrap_or(prompt);
    // Gemini counts thinking in the total alone.
    let rest = count("total_tokens").and_then(|total| total.checked_sub(input_tokens));
    let output = count("completion_tokens").max(rest.filter(|rest| *rest > 0));
    Usage {
        input_tokens,
        output_tokens: output.unwrap_or_else(|| written.map(|text| estimated_tokens(&text)).sum()),
    }
}

fn raw_choices(body: &Value) -> &[Value] {
    body["choices"].as_array().map_or(&[], Vec::as_slice)
}

fn read_choice(choice: &Value) -> Result<Choice, Fault> {
    if !choice["error"].is_null() {
        return Err(Fault::Complaint(Complaint::of_json(200, choice)));
    }
    let finish = choice["finish_reason"].as_str().unwrap_or_default();
    if matches!(finish, "error" | "abort") {
        return Err(Fault::Broken(format!("the server ended the answer with `{finish}`")));
    }
    if !choice["message"].is_object() {
        return Err(Fault::Broken("the reply has no message".to_owned()));
    }
    let truncated = matches!(finish, "length" | "max_tokens" | "model_length");
    let content = text(&choice["message"]["content"]);
    let reasoning = ["reasoning", "reasoning_content"].map(|name| text(&choice["message"][name]));
    let text = match without_reasoning(&content) {
        // A reasoning parser files everything as thinking if the model never closes it.
        _ if content.trim().is_empty() && !truncated => {
            reasoning.iter().find(|it| !it.trim().is_empty()).unwrap_or(&content)
        }
        // The thinking may end with the answer, which is for its reader to say.
        "" if read_reply(&content, truncated).is_ok() => &content,
        rest => rest,
    };
    Ok(Choice { text: text.to_owned(), truncated })
}

/// Content is a string, null, or a list of parts.
fn text(content: &Value) -> String {
    match content {
        Value::String(text) => text.clone(),
        Value::Array(parts) => parts.iter().filter_map(|part| part["text"].as_str()).collect(),
        _ => String::new(),
    }
}

/// A server without a reasoning parser leaves `<think>…</think>` in the content. The opening tag
/// may be part of the chat template, and the closing one is missing if thinking was cut short.
fn without_reasoning(content: &str) -> &str {
    match content.rsplit_once("</think>") {
        Some((_, answer)) => answer.trim_start(),
        None if content.trim_start().starts_with("<think>") => "",
        None => content,
    }
}
