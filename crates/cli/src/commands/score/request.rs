//! Reads one line: a program and an answer, in any of their forms.

use std::path::PathBuf;

use loopmint_process::plain_json;
use loopmint_syntax::DataModel;
use serde::Deserialize;
use serde_json::Value;

use crate::options::verifier::parse_data_model;

pub struct Request {
    pub program: Program,
    pub data_model: Option<DataModel>,
    pub answer: Answer,
}

pub enum Program {
    Text(String),
    File(PathBuf),
}

pub enum Answer {
    Reply(String),
    Invariants(Vec<Invariant>),
}

#[derive(Deserialize)]
pub struct Invariant {
    pub line: u32,
    #[serde(alias = "invariant")]
    pub predicate: String,
}

/// The line's `id`, and what it asks.
pub fn parse(text: &str) -> (Value, Result<Request, String>) {
    match serde_json::from_str::<Value>(&plain_json(text)) {
        Ok(line @ Value::Object(_)) => (line["id"].clone(), request(&line)),
        Ok(_) => (Value::Null, Err("it is not a JSON object".into())),
        Err(error) => {
            (Value::Null, Err(error.to_string().replace(" at line 1 column ", " at column ")))
        }
    }
}

fn request(line: &Value) -> Result<Request, String> {
    // Data frames write a missing value as `null`.
    let field = |name: &str| line.get(name).filter(|it| !it.is_null());
    let string = |name: &str| {
        field(name).map(|it| it.as_str().ok_or(format!("`{name}` is not a string"))).transpose()
    };
    let row = field("messages").or(field("prompt"));
    let program = match (string("source")?, string("program")?, row) {
        (Some(text), ..) => Program::Text(text.into()),
        // Beside a row, `program` is only its name.
        (_, _, Some(row)) => Program::Text(
            shown_program(row)
                .ok_or("its prompt shows no program with `// line N` after each line")?,
        ),
        (_, Some(path), _) => Program::File(path.into()),
        _ => return Err("it has no `source`, `program`, `messages` or `prompt`".into()),
    };
    let own = || {
        let last = row.and_then(|it| it.as_array()?.last()).filter(|it| it["role"] == "assistant");
        field("completion").or(field("chosen")).or(last)
    };
    let answer = match (field("response"), field("invariants"), own()) {
        (None, Some(list), _) => Answer::Invariants(Vec::deserialize(list).map_err(|error| {
            format!(r#"`invariants` is not a list of {{"line", "predicate"}}: {error}"#)
        })?),
        (Some(reply), ..) | (_, _, Some(reply)) => Answer::Reply(
            text_of(reply, "assistant").ok_or("its reply is neither text nor messages")?,
        ),
        // Servers give `null` for a reply that is all reasoning.
        _ if line.get("response").is_some() => Answer::Reply(String::new()),
        _ => {
            return Err("it has no `response` or `invariants`, and is no row with an answer".into());
        }
    };
    let data_model = string("data_model")?
        .map(parse_data_model)
        .transpose()
        .map_err(|it| format!("`data_model`: {it}"))?;
    Ok(Request { program, data_model, answer })
}

/// A text, a message, its parts, or the last of some messages that has `role`.
fn text_of(value: &Value, role: &str) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Object(message) if message.get("content") == Some(&Value::Null) => {
            Some(String::new())
        }
        Value::Object(message) => text_of(message.get("content").or(message.get("text"))?, role),
        Value::Array(items) => match items.iter().rfind(|it| it["role"] == role) {
            Some(message) => text_of(message, role),
            None => items.iter().map(|part| part["text"].as_str()).collect(),
        },
        _ => None,
    }
}

/// The last program in a prompt. Worked examples may stand before it.
fn shown_program(row: &Value) -> Option<String> {
    let (mut program, mut count) = (String::new(), 0);
    for line in text_of(row, "user")?.lines() {
        let Some((code, number)) = line.trim_end().rsplit_once("// line ") else { continue };
        match number.parse::<u32>() {
            Ok(1) => (program, count) = (String::new(), 1),
            Ok(number) if number == count + 1 => count = number,
            _ => continue,
        }
        program.extend([code.strip_suffix(' ').unwrap_or(code), "\n"]);
    }
    (count > 0).then_some(program)
}
