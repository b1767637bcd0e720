//! Bytes to text, and text to terminals.

use crate::{SyntaxError, limits};

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file holds a NUL character.
    #[error("it is not text: line {line} has a NUL byte")]
    Binary {
        /// The line of the first one.
        line: usize,
    },
    /// The file begins as UTF-16 and does not go on so.
    #[error("it is not valid {0}; it may have been cut short")]
    Malformed(&'static str),
    /// The file is marked as UTF-32.
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
}

/// Decodes a user's file. Lines of the result end in `\n`, and it has no byte-order mark.
///
/// UTF-16 is known by its mark or by its zero bytes. All else is UTF-8, and bytes that are not
/// are read as Windows-1252.
///
/// ```
/// assert_eq!(loopmint_syntax::decode(b"// caf\xe9\r\n").unwrap(), "// café\n");
/// ```
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(DecodeError::Utf32);
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];
    let text = if encoding == UTF_8 {
        utf8_or_legacy(bytes)
    } else {
        encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or(DecodeError::Malformed(encoding.name()))?
    };
    // DOS editors end a file with Ctrl-Z.
    let text = plain_lines(text.trim_end_matches('\u{1a}'));
    match text.find('\0') {
        Some(at) => Err(DecodeError::Binary { line: text[..at].matches('\n').count() + 1 }),
        None => Ok(text),
    }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let pairs = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().count()
    };
    if mostly(1) {
        UTF_16LE
    } else if mostly(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// Goes piece by piece, since files that several editors touched mix the two.
fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text.into()
}

/// `text` without a byte-order mark, and with `\n` for every kind of line end.
pub(crate) fn plain_lines(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// `text` on one line, with all that could steer a terminal written as an escape.
///
/// ```
/// assert_eq!(loopmint_syntax::printable("a\n\x1b[2J"), "a\\n\\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The first `chars` characters of `text`, and an ellipsis if it has more.
pub fn shortened(text: &str, chars: usize) -> String {
    match text.char_indices().nth(chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A number of things, with their `noun` in the singular or the plural.
///
/// ```
/// use loopmint_syntax::counted;
/// assert_eq!([0, 1, 2].map(|count| counted(count, "row")), ["0 rows", "1 row", "2 rows"]);
/// ```
pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// The start of `text`, fit for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

/// A C file with plain line ends, and the offset at which each line starts.
pub(crate) fn lines_of(text: &str) -> Result<(String, Vec<usize>), SyntaxError> {
    if text.len() > limits::SOURCE_BYTES {
        let limit = limits::SOURCE_BYTES;
        return Err(SyntaxError::Limit { what: "the file", limit, unit: "bytes" });
    }
    let text = plain_lines(text);
    let later_starts = text.match_indices('\n').map(|(at, _)| at + 1);
    let line_starts = std::iter::once(0).chain(later_starts).collect();
    Ok((text, line_starts))
}
