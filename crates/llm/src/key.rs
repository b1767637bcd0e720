//! The API key: reading it, sending it, and keeping it out of everything else.

use std::env::{self, VarError};

use reqwest::header::HeaderValue;

use crate::{DEFAULT_KEY_VARIABLE, LlmError};

/// Local servers are given keys such as `EMPTY`, which an answer may hold by chance.
const SHORTEST_SECRET: usize = 8;

/// A key, or the lack of one. It has no `Debug`, so that it cannot be logged.
pub(crate) struct Key(Option<String>);

impl Key {
    /// Reads `variable`. Only the default one may be unset, since local servers need no key.
    pub(crate) fn read(variable: &str) -> Result<Self, LlmError> {
        match env::var(variable) {
            Ok(value) => Self::new(&value, variable),
            Err(VarError::NotPresent) if variable == DEFAULT_KEY_VARIABLE => Ok(Self(None)),
            Err(VarError::NotPresent) => Err(LlmError::Settings(format!(
                "{} is not set; put the key in it",
                shown(variable)
            ))),
            Err(VarError::NotUnicode(_)) => Err(malformed(variable)),
        }
    }

    /// Takes `value` without the line end that a key read from a file often has.
    pub(crate) fn new(value: &str, variable: &str) -> Result<Self, LlmError> {
        let value = value.trim();
        if !value.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(malformed(variable));
        }
        Ok(Self((!value.is_empty()).then(|| value.to_owned())))
    }

    /// The value of the `Authorization` header, if there is a key.
    pub(crate) fn header(&self) -> Option<HeaderValue> {
        let mut header = HeaderValue::from_str(&format!("Bearer {}", self.0.as_ref()?)).ok()?;
        header.set_sensitive(true);
        Some(header)
    }

    /// `text` without the key. Servers quote it in their errors.
    pub(crate) fn redact(&self, text: &str) -> String {
        match &self.0 {
            Some(key) if key.len() >= SHORTEST_SECRET => text.replace(key, "[key]"),
            _ => text.to_owned(),
        }
    }
}

fn malformed(variable: &str) -> LlmError {
    LlmError::Settings(format!(
        "the key in {} holds a space, a line break or a character outside ASCII",
        shown(variable)
    ))
}

/// People pass the key where its variable's name belongs, so only a usual name is quoted.
fn shown(variable: &str) -> &str {
    if variable.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_')) {
        variable
    } else {
        "the variable that --api-key-env names"
    }
}
