//! The list of a corpus's rows.

use std::path::Path;

use loopmint_corpus::files::{RowRecord, TRAIN, TRAIN_META, VALID, VALID_META};
use serde::Deserialize;

use super::labels::{Labels, labels};
use crate::figure::{amount, word};
use crate::listing::{Cell, Entry, Listing, Panel};
use crate::{ReportError, files};

/// The part of a row, in any format, that holds the question.
#[derive(Deserialize)]
struct Row {
    #[serde(alias = "prompt")]
    messages: Vec<Message>,
}

#[derive(Deserialize)]
struct Message {
    role: String,
    content: String,
}

impl Row {
    /// The program as a model sees it, without the numbers at the ends of its lines.
    fn program(&self) -> String {
        let question = self.messages.iter().rfind(|message| message.role == "user");
        let mut lines = Vec::new();
        for line in question.map_or("", |message| &message.content).lines() {
            if let Some((text, number)) = line.rsplit_once(" // line ")
                && number.parse() == Ok(lines.len() + 1)
            {
                lines.push(text);
            }
        }
        lines.join("\n")
    }
}

pub(super) fn read(folder: &Path) -> Result<(Listing, Labels), ReportError> {
    let columns = vec![
        ("Program", Cell::Text),
        ("Line", Cell::Number),
        ("Label", Cell::Code),
        ("Length", Cell::Number),
        ("Worth", Cell::Choice),
        ("Difficulty", Cell::Choice),
        ("Kind", Cell::Choice),
        ("Grade", Cell::Choice),
        ("Origin", Cell::Choice),
        ("Split", Cell::Choice),
    ];
    let (mut listing, mut labels) = (Listing::new("Rows", columns), Labels::default());
    for (split, rows_name, meta_name) in
        [("train", TRAIN, TRAIN_META), ("valid", VALID, VALID_META)]
    {
        let (rows_path, meta_path) = (folder.join(rows_name), folder.join(meta_name));
        let mut rows = files::json_lines::<Row>(&rows_path)?;
        let mut metas = files::json_lines::<RowRecord>(&meta_path)?;
        loop {
            match (rows.next().transpose()?, metas.next().transpose()?) {
                (Some(row), Some(meta)) => {
                    labels.add(&meta);
                    listing.push(entry(split, &row.program(), meta));
                }
                (None, None) => break,
                _ => {
                    let cause = format!(
                        "has another number of lines than {rows_name}; `loopmint emit` writes both again"
                    );
                    return Err(ReportError::unreadable(&meta_path, cause));
                }
            }
        }
    }
    Ok((listing, labels))
}

fn entry<'a>(split: &str, program: &'a str, record: RowRecord) -> Entry<'a> {
    let answer = Vec::from_iter(labels(&record).map(|(_, text)| text)).join("\n");
    let insertions =
        labels(&record).map(|(line, text)| (line, format!("assume({text});"))).collect();
    let RowRecord { meta, worth, difficulty, strengthened, .. } = record;
    let cells = vec![
        meta.program.clone(),
        meta.line.to_string(),
        answer.clone(),
        answer.chars().count().to_string(),
        worth.unwrap_or_default(),
        difficulty.unwrap_or_default(),
        meta.kind.unwrap_or_default(),
        meta.grade.clone(),
        meta.origin,
        split.to_owned(),
    ];
    let raw = meta.raw.map(|raw| match meta.raw_chars {
        Some(chars) if chars > raw.chars().count() => format!("{raw} ({chars} characters in all)"),
        _ => raw,
    });
    let label = Panel {
        title: format!("Label after line {}", meta.line),
        fields: vec![
            ("Final", Some(answer)),
            ("Raw", raw),
            ("Grade", Some(meta.grade)),
            ("Proved by", meta.verifier),
            ("Remark", meta.restates_assertion.then(|| "restates the assertion".to_owned())),
            ("Near miss", meta.near_miss),
            ("Speed-up", meta.speedup.map(|ratio| format!("{}×", amount(ratio)))),
        ],
    };
    let provenance = Panel {
        title: meta.program,
        fields: vec![
            ("Split from", Some(meta.source)),
            ("Written by", Some(meta.model.unwrap_or_else(|| meta.generator.to_string()))),
            ("Seeds", (!meta.seeds.is_empty()).then(|| meta.seeds.join("\n"))),
            ("Round", Some(meta.round.to_string())),
            ("Assertion", strengthened.then(|| "strengthened by Loopmint".to_owned())),
            ("Verdict", Some(meta.verdict)),
            ("Data model", Some(word(&meta.data_model))),
        ],
    };
    Entry { cells, program, insertions, panels: vec![label, provenance] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_program_is_recovered_from_the_question_in_any_format() {
        let question =
            "Program:\nint a; // line 9 // line 1\n // line 2\n} // line 3\n\nAfter line 2";
        for key in ["messages", "prompt"] {
            let row = serde_json::json!({key: [
                {"role": "system", "content": "x // line 1"},
                {"role": "user", "content": question},
            ]});
            let row: Row = serde_json::from_value(row).unwrap();
            assert_eq!(row.program(), "int a; // line 9\n\n}");
        }
    }
}
