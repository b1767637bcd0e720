//! Writes an answer, and finds one in a model's reply.

use loopmint_syntax::Located;

/// Marks that models put around an answer or its parts: Markdown and quotes.
pub(super) const DECORATION: &[char] = &['`', '*', '"', '\'', '“', '”', '‘', '’'];

/// Why a reply holds no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AnswerError {
    /// There is no text outside the model's thinking.
    #[error("the reply is empty")]
    Empty,
    /// A `<think>` block is never closed.
    #[error("the reply ends inside its thinking; allow more output tokens")]
    UnfinishedThinking,
    /// Nothing has the answer's form.
    #[error("the reply has no `After line N, insert assume(...)`")]
    NoAnswer,
    /// The number cannot be that of a line.
    #[error("the line number is too large")]
    LineNumber,
    /// The parenthesis after `assume` is never closed.
    #[error("`assume(` is never closed")]
    Unclosed,
    /// More code follows the `assume`, so what was meant is not one expression.
    #[error("more code follows `assume(...)`")]
    TrailingCode,
    /// Nothing has the form of an answer to Wonda's task.
    #[error("the reply has no JSON object with `marker` and `content`")]
    NoObject,
    /// It answers for a marker that was not asked about.
    #[error("the answer names another marker")]
    OtherMarker,
    /// The predicate could mean two things, such as a power or an exclusive or.
    #[error("{0}")]
    Ambiguous(String),
    /// No C expression says what the predicate means.
    #[error("{0}")]
    NotC(String),
}

impl AnswerError {
    /// A short name to count by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Empty => "empty-reply",
            Self::UnfinishedThinking => "unfinished-thinking",
            Self::NoAnswer | Self::NoObject => "no-answer",
            Self::LineNumber | Self::OtherMarker => "not-an-offered-line",
            Self::Unclosed | Self::TrailingCode => "not-one-expression",
            Self::Ambiguous(_) => "ambiguous",
            Self::NotC(_) => "no-c-form",
        }
    }

    /// Whether a whole answer was found, so that more tokens would not have helped.
    pub fn is_about_the_predicate(&self) -> bool {
        matches!(self, Self::Ambiguous(_) | Self::NotC(_))
    }
}

/// The assistant's message for `label`.
pub fn answer(label: &Located) -> String {
    format!("After line {}, insert assume({});", label.line, label.predicate)
}

/// The assistant's message for a whole proof: one line for each label.
pub fn answers(labels: &[Located]) -> String {
    labels.iter().map(answer).collect::<Vec<_>>().join("\n")
}

/// Finds the answer in a reply as the paper does: of several, the last counts.
/// [`read_reply`](super::read_reply) understands more.
///
/// The predicate is returned as written, but for its spaces. Whether it is pure C is the checker's to say.
pub fn parse_answer(reply: &str) -> Result<Located, AnswerError> {
    let text = after_thinking(reply)?;
    if text.trim().is_empty() {
        return Err(AnswerError::Empty);
    }
    // ASCII case folding keeps every byte offset.
    let folded = text.to_ascii_lowercase();
    let (digits, rest) = folded
        .rmatch_indices("after")
        .find_map(|(at, word)| opening(&folded[at + word.len()..]))
        .ok_or(AnswerError::NoAnswer)?;
    let line = digits.parse().map_err(|_| AnswerError::LineNumber)?;
    let inside = &text[text.len() - rest.len()..];
    let close = closing_parenthesis(inside).ok_or(AnswerError::Unclosed)?;
    if is_more_code(&inside[close + 1..]) {
        return Err(AnswerError::TrailingCode);
    }
    Ok(Located::new(line, typed(&inside[..close])))
}

/// Models set formulas with no-break and thin spaces, which C does not know.
pub(super) fn typed(predicate: &str) -> String {
    predicate.trim().replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ")
}

/// Some servers put the opening tag in the prompt, so only the closing one is relied on.
pub(super) fn after_thinking(reply: &str) -> Result<&str, AnswerError> {
    let mut text = reply;
    for closing in ["</think>", "</thinking>"] {
        text = text.rsplit_once(closing).map_or(text, |(_, after)| after);
    }
    if text.contains("<think>") || text.contains("<thinking>") {
        return Err(AnswerError::UnfinishedThinking);
    }
    Ok(text)
}

/// Reads ` line N, insert assume(`, and returns N's digits and what follows the parenthesis.
pub(super) fn opening(text: &str) -> Option<(&str, &str)> {
    let number = skip_filler(skip_filler(text).strip_prefix("line")?);
    let rest = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &number[..number.len() - rest.len()];
    if digits.is_empty() {
        return None;
    }
    let mut rest = skip_filler(rest);
    // A code fence, with its language, may open before or after the verb.
    for optional in ["cpp", "c", "insert", "cpp", "c"] {
        rest = rest.strip_prefix(optional).map_or(rest, skip_filler);
    }
    Some((digits, rest.strip_prefix("assume")?.trim_start().strip_prefix('(')?))
}

fn skip_filler(text: &str) -> &str {
    text.trim_start_matches(|c: char| {
        c.is_whitespace() || c == ',' || c == ':' || DECORATION.contains(&c)
    })
}

/// The offset of the `)` that closes a parenthesis opened just before `text`.
pub(super) fn closing_parenthesis(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut depth, mut at) = (0_usize, 0);
    while at < bytes.len() {
        match bytes[at..] {
            [b'\'', b'(' | b')', b'\'', ..] => at += 2,
            [b'/', b'*', ..] => at += 2 + text[at + 2..].find("*/")? + 1,
            [b'/', b'/', ..] => at += text[at..].find('\n')?,
            [b'(', ..] => depth += 1,
            [b')', ..] if depth == 0 => return Some(at),
            [b')', ..] => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    None
}

/// Whether the rest of the answer's line is C, rather than a closing mark, a comment or prose.
pub(super) fn is_more_code(after: &str) -> bool {
    let line = after.lines().next().unwrap_or_default().trim();
    let rest = line.strip_prefix(';').unwrap_or(line).trim_start();
    if rest.starts_with("//") || rest.starts_with("/*") {
        return false;
    }
    let code = rest.split(DECORATION).next().unwrap_or_default().trim_end();
    code.starts_with(['&', '|', '=', '<', '>', '!', '?', '+', ')', '{', '}'])
        || code.contains(");")
        || (code.ends_with(';') && code != ";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_answers_as_models_write_them() {
        for reply in [
            "After line 12, insert assume(x > (y));",
            "After line 12, insert assume(x > (y))",
            "After\u{a0}line\u{202f}12, insert assume(x\u{a0}>\u{202f}(y));",
            "\"After line 12, insert assume(x > (y));\"",
            "“After line 12, insert assume(x > (y));”",
            "```c\nAfter line 12, insert assume(x > (y));\n```",
            "After line 12, insert `assume(x > (y));`.",
            "**After line 12**, insert:\n```c\nassume( x > (y) );\n```\nIt holds (always).",
            "**After line 12, insert assume(x > (y));**",
            "after Line 12: assume (x > (y)); // since x grows; y does not",
            "`After line 12, insert assume(x > (y));` makes assert(x); easy",
            "After line 12, insert assume(x > (y)); This holds (by induction).\r\n",
            "Größe: After line 3, insert assume(0);\nNo.\nAfter line 12, insert assume(x > (y));",
            "After line 12, insert assume(x > (y));\nAfter line 14 the loop ends.",
            "<think>After line 3, insert assume(0);</think>After line 12, insert assume(x > (y));",
            "After line 3, insert assume(0);</think>\nAfter line 12, insert assume(x > (y));",
        ] {
            assert_eq!(parse_answer(reply), Ok(Located::new(12, "x > (y)")), "{reply}");
        }
    }

    #[test]
    fn keeps_the_predicate_as_written() {
        for predicate in ["c != ')'", "N > 0 /* :) */", "a && // 1)\n b", "(abort(), 1)", "*p > 0"]
        {
            let label = Located::new(7, predicate);
            assert_eq!(parse_answer(&answer(&label)), Ok(label));
        }
    }

    #[test]
    fn names_what_is_wrong_with_other_replies() {
        use AnswerError::*;
        for (reply, error) in [
            (" \n", Empty),
            ("<think>After line 3, insert assume(1);</think>", Empty),
            ("<think>After line 3, insert assume(1);", UnfinishedThinking),
            ("x > 0", NoAnswer),
            ("After line N, insert assume(EXPRESSION);", NoAnswer),
            ("After line 3, insert assert(x);", NoAnswer),
            ("After line 99999999999, insert assume(x);", LineNumber),
            ("After line 2, insert assume(1);\nAfter line 3, insert assume(x > (", Unclosed),
            ("After line 3, insert assume(1); abort(); (1);", TrailingCode),
            ("After line 3, insert assume(1); x = 0;", TrailingCode),
            ("After line 3, insert assume(a) && (b)", TrailingCode),
            ("After line 3, insert assume(a));", TrailingCode),
        ] {
            assert_eq!(parse_answer(reply), Err(error), "{reply}");
        }
    }

    #[test]
    fn a_reply_cut_anywhere_gives_the_whole_predicate_or_nothing() {
        let reply = "é <think>’</think> After line 4, insert assume((a /* é */ < ')') // é\n);";
        let whole = parse_answer(reply).unwrap();
        for (end, _) in reply.char_indices() {
            assert!(parse_answer(&reply[..end]).ok().is_none_or(|found| found == whole));
        }
    }
}
