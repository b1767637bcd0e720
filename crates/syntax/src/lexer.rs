//! C's preprocessing tokens, each with its place in the text as written.

use std::borrow::Cow;
use std::ops::Range;

use crate::{SyntaxError, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An identifier or a keyword.
    Word,
    Number,
    Character,
    String,
    Punctuator,
    /// A stray character or an unclosed quote: an error, unless the preprocessor skips it.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    /// The spelling, without line splices and digraphs.
    pub text: Cow<'static, str>,
    /// Its bytes in the source; for a token that a macro produced, those of the macro's use.
    pub span: Range<usize>,
    pub starts_line: bool,
    pub follows_space: bool,
    /// The macro use that produced it, as an index into the list of uses.
    pub expansion: Option<usize>,
    /// It names a macro, and was met inside that macro's own expansion.
    pub painted: bool,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }
}

#[derive(Default)]
pub(crate) struct Lexed {
    pub tokens: Vec<Token>,
    /// The offsets of the newlines that are neither spliced nor inside a block comment.
    pub breaks: Vec<usize>,
    pub comments: Vec<Range<usize>>,
    /// The comments that begin with an at sign, as ACSL's do.
    pub annotations: Vec<Range<usize>>,
}

pub(crate) const KEYWORDS: &[&str] = &[
    "_Alignas",
    "_Alignof",
    "_Atomic",
    "_Bool",
    "_Complex",
    "_Generic",
    "_Noreturn",
    "_Static_assert",
    "_Thread_local",
    "auto",
    "break",
    "case",
    "char",
    "const",
    "continue",
    "default",
    "do",
    "double",
    "else",
    "enum",
    "extern",
    "float",
    "for",
    "goto",
    "if",
    "inline",
    "int",
    "long",
    "register",
    "restrict",
    "return",
    "short",
    "signed",
    "sizeof",
    "static",
    "struct",
    "switch",
    "typedef",
    "union",
    "unsigned",
    "void",
    "volatile",
    "while",
];

/// Longest first, so that the first match is the right one.
pub(crate) const PUNCTUATORS: &[&str] = &[
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "*=",
    "/=", "%=", "+=", "-=", "&=", "^=", "|=", "##", "(", ")", ";", ",", "{", "}", "=", "[", "]",
    ".", "&", "*", "+", "-", "~", "!", "/", "%", "<", ">", "^", "|", "?", ":", "#",
];

const DIGRAPHS: &[(&str, &str)] =
    &[("%:%:", "##"), ("%:", "#"), ("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")];

pub(crate) fn is_assignment(text: &str) -> bool {
    text.ends_with('=') && !matches!(text, "==" | "!=" | "<=" | ">=")
}

pub(crate) fn lex(source: &str) -> Result<Lexed, SyntaxError> {
    let (text, splices) = splice(source);
    let original = |at: usize| {
        let before = splices.partition_point(|&(position, _)| position <= at);
        at + before.checked_sub(1).map_or(0, |last| splices[last].1)
    };
    let mut lexed = Lexed::default();
    let (mut at, mut starts_line, mut follows_space) = (0, true, false);
    while let Some(&byte) = text.as_bytes().get(at) {
        let (start, rest) = (at, &text[at..]);
        if byte.is_ascii_whitespace() || byte == 0x0b {
            if byte == b'\n' {
                lexed.breaks.push(original(at));
                starts_line = true;
            }
            at += 1;
        } else if rest.starts_with("//") {
            at += rest.find('\n').unwrap_or(rest.len());
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || SyntaxError::at(source, original(at), "a comment is never closed");
            at += comment.find("*/").ok_or_else(unclosed)? + 4;
        } else {
            if lexed.tokens.len() == limits::SOURCE_TOKENS {
                return Err(too_many_tokens());
            }
            let (kind, length, fixed) = next_token(rest);
            lexed.tokens.push(Token {
                kind,
                text: fixed.map_or_else(|| rest[..length].to_owned().into(), Cow::Borrowed),
                span: original(at)..original(at + length - 1) + 1,
                starts_line,
                follows_space,
                expansion: None,
                painted: false,
            });
            at += length;
            (starts_line, follows_space) = (false, false);
            continue;
        }
        if byte == b'/' {
            lexed.comments.push(original(start)..original(at - 1) + 1);
        }
        if rest.starts_with("//@") || rest.starts_with("/*@") {
            lexed.annotations.push(original(start)..original(at - 1) + 1);
        }
        follows_space = true;
    }
    Ok(lexed)
}

pub(crate) fn too_many_tokens() -> SyntaxError {
    SyntaxError::Limit { what: "the length", limit: limits::SOURCE_TOKENS, unit: "tokens" }
}

/// Joins spliced lines. Each pair is an offset in the result and the bytes removed up to there.
fn splice(source: &str) -> (String, Vec<(usize, usize)>) {
    let (mut text, mut splices) = (String::with_capacity(source.len()), Vec::new());
    let mut removed = 0;
    for line in source.split_inclusive('\n') {
        // GCC lets blanks stand between the backslash and the newline.
        let body = line.strip_suffix('\n').map(|l| l.trim_end_matches([' ', '\t', '\x0b', '\x0c']));
        match body.and_then(|body| body.strip_suffix('\\')) {
            Some(kept) => {
                text.push_str(kept);
                removed += line.len() - kept.len();
                splices.push((text.len(), removed));
            }
            None => text.push_str(line),
        }
    }
    (text, splices)
}

/// The kind and length of the token that `text` begins with, and a punctuator's usual spelling.
pub(crate) fn next_token(text: &str) -> (Kind, usize, Option<&'static str>) {
    let bytes = text.as_bytes();
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    if matches!(bytes, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) {
        let goes_on = |pair: &[u8]| match pair[1] {
            b'+' | b'-' => b"eEpP".contains(&pair[0]),
            byte => byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'_',
        };
        return (Kind::Number, 1 + bytes.windows(2).take_while(|pair| goes_on(pair)).count(), None);
    }
    let word = text.find(|c| !in_word(c)).unwrap_or(text.len());
    match (&text[..word], bytes.get(word)) {
        ("" | "L" | "u" | "U" | "u8", Some(&quote @ (b'"' | b'\''))) => {
            let (kind, length) = quoted(&bytes[word..], quote);
            return (kind, word + length, None);
        }
        // Compilers disagree on raw strings, so what is code would depend on the compiler.
        ("R" | "LR" | "uR" | "UR" | "u8R", Some(b'"')) => return (Kind::Other, word + 1, None),
        ("", _) => {}
        _ => return (Kind::Word, word, None),
    }
    let plain = PUNCTUATORS.iter().map(|&spelling| (spelling, spelling));
    let mut spellings = DIGRAPHS.iter().copied().chain(plain);
    match spellings.find(|(p, _)| bytes.first() == p.as_bytes().first() && text.starts_with(p)) {
        Some((written, meant)) => (Kind::Punctuator, written.len(), Some(meant)),
        None => (Kind::Other, text.chars().next().map_or(0, char::len_utf8), None),
    }
}

fn quoted(bytes: &[u8], quote: u8) -> (Kind, usize) {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\n' => break,
            b'\\' if bytes.get(at + 1) != Some(&b'\n') => at += 2,
            b'"' if quote == b'"' => return (Kind::String, at + 1),
            b'\'' if quote == b'\'' => return (Kind::Character, at + 1),
            _ => at += 1,
        }
    }
    (Kind::Other, at.min(bytes.len()))
}

/// Spells `tokens` on one line, and says where each one stands.
pub(crate) fn spell_into(tokens: &[Token], text: &mut String, mut place: impl FnMut(Range<usize>)) {
    let mut previous: Option<&Token> = None;
    for token in tokens {
        if previous.is_some_and(|last| token.follows_space || would_merge(last, token)) {
            text.push(' ');
        }
        place(text.len()..text.len() + token.text.len());
        text.push_str(&token.text);
        previous = Some(token);
    }
}

pub(crate) fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    spell_into(tokens, &mut text, |_| {});
    text
}

fn would_merge(left: &Token, right: &Token) -> bool {
    if left.kind == Kind::Punctuator && right.kind == Kind::Word
        || left.kind == Kind::Word && right.kind == Kind::Punctuator
    {
        return false;
    }
    let joined = [&*left.text, &right.text].concat();
    joined.starts_with("//") || joined.starts_with("/*") || next_token(&joined).1 != left.text.len()
}

/// The index just past the bracket that closes the one at `open`.
pub(crate) fn past_group(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0usize;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match &*token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 {
            return index + 1;
        }
    }
    tokens.len()
}
