//! The tokens of preprocessed C, as far as renaming a function needs them.

/// A word, a literal or one character of punctuation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) start: usize,
    pub(super) line: u32,
    /// Whether it stands in braces, or is one.
    pub(super) in_braces: bool,
    /// Whether it stands in parentheses, or is one.
    pub(super) in_parentheses: bool,
}

impl Token<'_> {
    pub(super) fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| is_word_part(c) && !c.is_ascii_digit())
    }
}

fn is_word_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '\\') || !c.is_ascii()
}

/// There are no comments or spliced lines to skip, only `#pragma` lines.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start, mut line) = (Vec::new(), 0, 1);
    let (mut braces, mut parentheses) = (0i64, 0i64);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let length = match first {
            '"' | '\'' => literal(rest, first),
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '<' | '%' if rest.starts_with("<%") || rest.starts_with("%>") => 2,
            _ if is_word_part(first) => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
            _ => 1,
        };
        let text = match &rest[..length] {
            "<%" => "{",
            "%>" => "}",
            text => text,
        };
        braces += i64::from(text == "{");
        parentheses += i64::from(text == "(");
        if !first.is_ascii_whitespace() {
            tokens.push(Token {
                text,
                start,
                line,
                in_braces: braces > 0,
                in_parentheses: parentheses > 0,
            });
        }
        braces -= i64::from(text == "}");
        parentheses -= i64::from(text == ")");
        line += u32::from(first == '\n');
        start += length;
    }
    tokens
}

/// The length of the literal that `text` starts with.
fn literal(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        match c {
            '\n' => return at,
            _ if c == quote && !is_escaped => return at + 1,
            _ => is_escaped = c == '\\' && !is_escaped,
        }
    }
    text.len()
}
