//! Stands in for the text helpers of `loopmint_syntax` until they exist.
#![allow(missing_docs)]

pub mod limits {
    pub const SOURCE_BYTES: usize = 1 << 20;
    pub const EXPANDED_BYTES: usize = 4 << 20;
}

pub fn decode(bytes: &[u8]) -> Result<String, std::str::Utf8Error> {
    std::str::from_utf8(bytes).map(str::to_owned)
}

pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}
