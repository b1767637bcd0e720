//! Limits on a server's text.

pub(crate) const REPLY_BYTES: usize = 8 << 20;

pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}
