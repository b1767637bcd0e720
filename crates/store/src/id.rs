//! Names that depend on content alone.

use std::fmt;
use std::io::{self, Read};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The first 128 bits of the SHA-256 of some content, as 32 hexadecimal digits.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Id(String);

impl Id {
    /// The id of `content`.
    pub fn of(content: impl AsRef<[u8]>) -> Self {
        Self::from_digest(&Sha256::digest(content))
    }

    /// The id of a sequence. Moving a byte from one part to the next gives another id.
    pub fn of_parts(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut hasher = Sha256::new();
        for part in parts {
            hasher.update((part.as_ref().len() as u64).to_le_bytes());
            hasher.update(part);
        }
        Self::from_digest(&hasher.finalize())
    }

    /// The id of all that `reader` gives.
    pub(crate) fn of_stream(mut reader: impl Read) -> io::Result<Self> {
        let mut hasher = Sha256::new();
        io::copy(&mut reader, &mut hasher)?;
        Ok(Self::from_digest(&hasher.finalize()))
    }

    fn from_digest(digest: &[u8]) -> Self {
        let leading = digest[..16].iter().fold(0, |sum, &byte| sum << 8 | u128::from(byte));
        Self(format!("{leading:032x}"))
    }

    /// The digits.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The first 64 bits, for spreading ids evenly.
    pub fn number(&self) -> u64 {
        let digits = self.0.chars().take(16).filter_map(|digit| digit.to_digit(16));
        digits.fold(0, |sum, digit| sum << 4 | u64::from(digit))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_a_prefix_of_sha256() {
        assert_eq!(Id::of("abc").as_str(), "ba7816bf8f01cfea414140de5dae2223");
        assert_eq!(Id::of("abc").number(), 0xba7816bf8f01cfea);
    }

    #[test]
    fn parts_keep_their_borders() {
        assert_ne!(Id::of_parts(["ab", "c"]), Id::of_parts(["a", "bc"]));
    }
}
