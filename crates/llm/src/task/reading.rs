//! Reads a reply as its model meant it, where that can be only one thing.

use std::ops::Range;

use loopmint_syntax::{Located, PredicateError, Source};

use super::answer::{
    AnswerError, DECORATION, after_thinking, closing_parenthesis, is_more_code, opening, typed,
};

/// What a model writes when its turn is over, if the server does not stop it there.
const END_OF_TURN: [&str; 9] = [
    "<|im_end|>",
    "<|im_start|>",
    "<|eot_id|>",
    "<|endoftext|>",
    "<|end_of_text|>",
    "<|user|>",
    "<｜end▁of▁sentence｜>",
    "<end_of_turn>",
    "</s>",
];
/// A line of the prompt. After an answer, it shows that the model has invented another task.
const NEXT_TASK: &str = "\nOffered points:";

/// What a reply says for one line: one clause for each `assume`, as written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The line after which it goes.
    pub line: u32,
    /// They are all claimed.
    pub clauses: Vec<String>,
}

/// The answers in `reply`, one for each line that it names. The final one comes last.
///
/// Assumptions that stand together are joined. One that prose parts from a later one for the same
/// line was a draft. A reply that `was_cut` by the token limit has no answer in its thinking.
pub fn read_reply(reply: &str, was_cut: bool) -> Result<Vec<Answer>, AnswerError> {
    let text = final_text(up_to(reply, &END_OF_TURN), was_cut)?;
    let mut answers: Vec<(usize, Result<Answer, AnswerError>, Option<u32>)> = Vec::new();
    let (mut group, mut end) = (0, 0);
    for Found { span, line, clauses } in find_all(text) {
        group += usize::from(!is_filler(&text[end..span.start]));
        end = span.end;
        let earlier = answers.iter().position(|it| it.2 == line).map(|at| answers.remove(at));
        let joined =
            earlier.filter(|it| it.0 == group).map_or(Ok(Vec::new()), |it| Ok(it.1?.clauses));
        let answer = line.ok_or(AnswerError::LineNumber).and_then(|line| {
            let mut all = joined?;
            all.extend(clauses?);
            Ok(Answer { line, clauses: all })
        });
        answers.push((group, answer, line));
    }
    // A spoilt draft does no harm, but the final answer has to be whole.
    let last = answers.pop().ok_or(AnswerError::NoAnswer)?.1?;
    Ok(answers.into_iter().filter_map(|it| it.1.ok()).chain([last]).collect())
}

impl Answer {
    /// Its clauses as one predicate in plain C, to be checked like any other.
    pub fn in_c(&self, program: &Source) -> Result<Located, AnswerError> {
        let mut clauses = Vec::new();
        for clause in &self.clauses {
            clauses.push(translate(program, self.line, clause)?);
        }
        let is_joined = clauses.len() > 1;
        let grouped = |clause: String| match is_joined && clause.contains(['|', '?', ',']) {
            true => format!("({clause})"),
            false => clause,
        };
        let clauses: Vec<String> = clauses.into_iter().map(grouped).collect();
        Ok(Located::new(self.line, clauses.join(" && ")))
    }
}

fn translate(program: &Source, line: u32, clause: &str) -> Result<String, AnswerError> {
    match program.translate(line, clause) {
        Ok(plain) => Ok(plain.unwrap_or_else(|| clause.to_owned())),
        Err(error @ PredicateError::NotC(_)) => Err(AnswerError::NotC(error.to_string())),
        Err(error) => Err(AnswerError::Ambiguous(error.to_string())),
    }
}

/// `text` up to the first of `marks` that follows an answer.
fn up_to<'t>(text: &'t str, marks: &[&str]) -> &'t str {
    let Some(first) = find_all(text).into_iter().next() else { return text };
    let rest = &text[first.span.start..];
    let ends = marks.iter().filter_map(|mark| rest.find(mark));
    &text[..first.span.start + ends.min().unwrap_or(rest.len())]
}

/// What follows the thinking or, if nothing does, the thinking that ends with an answer.
fn final_text(reply: &str, was_cut: bool) -> Result<&str, AnswerError> {
    let fault = match after_thinking(reply) {
        Ok(text) if !text.trim().is_empty() => return Ok(up_to(text, &[NEXT_TASK])),
        Ok(_) => AnswerError::Empty,
        Err(fault) => fault,
    };
    let thinking = reply.trim_end().trim_end_matches("</think>").trim_end_matches("</thinking>");
    let ends_it = |last: Found| last.clauses.is_ok() && is_filler(&thinking[last.span.end..]);
    let is_final = !was_cut && find_all(thinking).pop().is_some_and(ends_it);
    if is_final { Ok(thinking) } else { Err(fault) }
}

/// One `After line N, insert`, with all its assumptions.
struct Found {
    span: Range<usize>,
    line: Option<u32>,
    clauses: Result<Vec<String>, AnswerError>,
}

fn find_all(text: &str) -> Vec<Found> {
    // ASCII case folding keeps every byte offset.
    let folded = text.to_ascii_lowercase();
    let openings = folded.match_indices("after").filter_map(|(start, word)| {
        let (digits, rest) = opening(&folded[start + word.len()..])?;
        Some((start, digits.parse().ok(), text.len() - rest.len()))
    });
    let mut openings = openings.peekable();
    let mut found = Vec::new();
    while let Some((start, line, inside)) = openings.next() {
        // Each ends where the next begins, so that an unclosed one costs no more than its length.
        let limit = openings.peek().map_or(text.len(), |next| next.0);
        let (clauses, length) = match assumptions(&text[inside..limit]) {
            Ok((clauses, length)) => (Ok(clauses), length),
            Err(fault) => (Err(fault), 0),
        };
        found.push(Found { span: start..inside + length, line, clauses });
    }
    found
}

/// The clauses in `text`, which starts inside the first `assume(`, and where the last one ends.
fn assumptions(text: &str) -> Result<(Vec<String>, usize), AnswerError> {
    let (mut clauses, mut rest) = (Vec::new(), text);
    loop {
        let close = closing_parenthesis(rest).ok_or(AnswerError::Unclosed)?;
        clauses.push(typed(&rest[..close]));
        let after = &rest[close + 1..];
        let next = skip_filler(after).strip_prefix("assume");
        match next.and_then(|next| next.trim_start().strip_prefix('(')) {
            Some(inside) => rest = inside,
            None if is_more_code(after) => return Err(AnswerError::TrailingCode),
            None => return Ok((clauses, text.len() - after.len())),
        }
    }
}

/// Skips what may stand between two parts of one answer: marks, list numbers, fences, comments.
fn skip_filler(mut text: &str) -> &str {
    loop {
        let rest = if text.starts_with("//") || text.starts_with("```") {
            text.find('\n').map_or("", |end| &text[end..])
        } else if let Some(comment) = text.strip_prefix("/*") {
            comment.split_once("*/").map_or("", |(_, rest)| rest)
        } else {
            let is_mark = |c: char| {
                c.is_whitespace()
                    || c.is_ascii_digit()
                    || ";,.-)".contains(c)
                    || DECORATION.contains(&c)
            };
            let word = text.strip_prefix("and ").or(text.strip_prefix("insert "));
            word.or(text.strip_prefix(is_mark)).unwrap_or(text)
        };
        if rest.len() == text.len() {
            return text;
        }
        text = rest;
    }
}

fn is_filler(text: &str) -> bool {
    skip_filler(text).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `@N p` stands for an answer of `p` after line N.
    fn read(reply: &str, was_cut: bool) -> Result<String, AnswerError> {
        let reply =
            reply.replace('@', "After line ").replace('[', ", insert assume(").replace(']', ");");
        let answers = read_reply(&reply, was_cut)?.into_iter();
        Ok(answers
            .map(|it| format!("{}:{}", it.line, it.clauses.join("&")))
            .collect::<Vec<_>>()
            .join(" "))
    }

    #[test]
    fn joins_what_stands_together_and_drops_drafts() {
        for (reply, meant) in [
            ("@3[a] assume(b);", "3:a&b"),
            ("@3[a] // first\nassume(b);\nIt holds, so assume(c) is needless.", "3:a&b"),
            ("1. `@3[a]`\n2. `@3[b]`", "3:a&b"),
            ("```c\n@3[a]\n```\n```c\n@3[b]\n```", "3:a&b"),
            ("@3[a]\nNo, rather:\n@3[b]", "3:b"),
            ("@3[a > (\nI mean:\n@3[b]", "3:b"),
            ("@3[a]\n@7[b]\n@3[c]", "7:b 3:a&c"),
            ("Outer: @3[a]\nInner: @7[b]", "3:a 7:b"),
            ("<|im_start|>assistant\n@3[a]</s> @3[b]", "3:a"),
            ("Offered points:\nAfter line 3\n@3[a]\nOffered points:\n@3[b]", "3:a"),
            ("<think>@3[a]\nOffered points: 3</think>@3[b]", "3:b"),
            ("<think>So:\n@3[a]\n</think>\n", "3:a"),
        ] {
            assert_eq!(read(reply, false).as_deref(), Ok(meant), "{reply}");
        }
    }

    #[test]
    fn guesses_at_nothing() {
        use AnswerError::*;
        for (reply, was_cut, fault) in [
            ("<think>@3[a]", true, UnfinishedThinking),
            ("<think>@3[a] But wait", false, UnfinishedThinking),
            ("<think>@3[a] No.</think>", false, Empty),
            ("@3[a] assume(b > (", false, Unclosed),
            ("@3[a]\n@3[b] x = 0;", false, TrailingCode),
            ("@3[a] x = 0;\n@99999999999[b]", false, LineNumber),
            ("none", false, NoAnswer),
        ] {
            assert_eq!(read(reply, was_cut), Err(fault), "{reply}");
        }
    }
}
