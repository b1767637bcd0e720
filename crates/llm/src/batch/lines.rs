//! The lines of a batch's two files.

use loopmint_process::plain_json;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::Request;
use crate::fault::{Complaint, Fault};

pub(super) const CHAT_PATH: &str = "/v1/chat/completions";

/// What names a request in every batch and process.
pub(super) fn hash(model: &str, request: &Request) -> String {
    let digest = Sha256::digest(json!([model, request]).to_string());
    format!("{digest:x}")[..32].to_owned()
}

/// Names the line that asks for a request's samples beyond the first `received`.
pub(super) fn custom_id(hash: &str, received: usize) -> String {
    format!("{hash}-{received}")
}

pub(super) fn request(custom_id: &str, mut body: Value) -> String {
    // A batch has no stream to choose.
    body.as_object_mut().map(|body| body.remove("stream"));
    json!({"custom_id": custom_id, "method": "POST", "url": CHAT_PATH, "body": body}).to_string()
        + "\n"
}

/// Each line of `text` with its `custom_id`, or nothing for one that cannot be read.
pub(super) fn named(text: &str) -> Box<dyn Iterator<Item = Option<(String, Value)>> + '_> {
    // Files joined by `cat` keep their byte-order marks.
    fn bare(line: &str) -> &str {
        line.trim_start_matches('\u{feff}').trim().trim_end_matches(',')
    }
    let parse = |text: &str| serde_json::from_str::<Value>(&plain_json(text)).ok();
    let name = |line: Value| Some((line["custom_id"].as_str()?.to_owned(), line));
    if let Some(Value::Array(all)) =
        Some(bare(text)).filter(|it| it.starts_with('[')).and_then(parse)
    {
        return Box::new(all.into_iter().map(name));
    }
    let lines = text.split(['\n', '\r']).map(bare).filter(|line| !line.is_empty());
    Box::new(lines.map(move |line| parse(line).and_then(name)))
}

/// The chat completion in a line of results, in OpenAI's form or either of vLLM's.
pub(super) fn result(line: &Value) -> Result<&Value, Fault> {
    let (response, error) = (&line["response"], &line["error"]);
    let status = response["status_code"].as_u64().and_then(|status| u16::try_from(status).ok());
    let complaint = |status, body: &Value| Err(Fault::Complaint(Complaint::of_json(status, body)));
    // An error without a status, such as that the batch expired, is not the request's fault.
    let failure = status.filter(|status| *status >= 300).unwrap_or(500);
    match status {
        _ if error.get("error").is_some() => complaint(failure, error),
        _ if !error.is_null() => complaint(failure, &json!({"error": error})),
        Some(300..) => complaint(failure, &response["body"]),
        _ => Ok(response.get("body").unwrap_or(response)),
    }
}
