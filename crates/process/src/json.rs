//! JSON as Python and data frames write it.

use std::borrow::Cow;

/// Turns their habits into JSON that a strict reader takes: a count written as `1200.0` becomes
/// `1200`, `NaN` and `Infinity` become `null`, and half a surrogate pair becomes U+FFFD.
///
/// ```
/// let text = r#"{"tokens": 1200.0, "cost": NaN, "text": "\ud83d 1.0 \ud83d\ude00"}"#;
/// let plain = r#"{"tokens": 1200, "cost": null, "text": "\ufffd 1.0 \ud83d\ude00"}"#;
/// assert_eq!(loopmint_process::plain_json(text), plain);
/// ```
pub fn plain_json(text: &str) -> Cow<'_, str> {
    let (mut plain, mut copied, mut at, mut in_string) = (String::new(), 0, 0, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, replacement) = match first {
            '\\' if in_string => escape(rest),
            '-' | '0'..='9' | 'N' | 'I' if !in_string => number(rest),
            _ => (first.len_utf8(), None),
        };
        in_string ^= first == '"';
        if let Some(replacement) = replacement {
            plain.extend([&text[copied..at], replacement]);
            copied = at + length;
        }
        at += length;
    }
    if copied == 0 { text.into() } else { (plain + &text[copied..]).into() }
}

/// The length of the escape that `text` starts with, and what has to replace it.
fn escape(text: &str) -> (usize, Option<&str>) {
    let unit = |at: usize| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    match (unit(0), unit(6)) {
        (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, None),
        (Some(0xd800..0xe000), _) => (6, Some("\\ufffd")),
        _ => (text.chars().take(2).map(char::len_utf8).sum(), None),
    }
}

/// The same for a number.
fn number(text: &str) -> (usize, Option<&str>) {
    let length = text.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c));
    let word = &text[..length.unwrap_or(text.len())];
    let replacement = match word {
        "NaN" | "Infinity" | "-Infinity" => Some("null"),
        _ => word.strip_suffix(".0"),
    };
    (word.len(), replacement)
}
