//! Keeps results of different settings apart.

use std::collections::BTreeSet;

use serde::Serialize;
use serde_json::Value;

use crate::{Store, StoreError};

const PINNED: &str = "pinned";

impl Store {
    /// Remembers `settings` under `name` the first time, and afterwards refuses any others,
    /// naming the fields that differ.
    pub fn pin(&self, name: &str, settings: &impl Serialize) -> Result<(), StoreError> {
        let Some(pinned) = self.get::<Value>(PINNED, name)? else {
            return self.put(PINNED, name, settings);
        };
        let differences = differences(&pinned, settings);
        if differences.is_empty() {
            return Ok(());
        }
        Err(StoreError::SettingsChanged { path: self.folder().to_owned(), differences })
    }
}

/// A phrase such as `timeout was 2, is now 5` for each field that differs.
pub fn differences(before: &impl Serialize, now: &impl Serialize) -> Vec<String> {
    let mut found = Vec::new();
    compare("", &as_stored(before), &as_stored(now), &mut found);
    found
}

/// Goes through text as a stored record does, so that floats are rounded alike on both sides.
fn as_stored(value: &impl Serialize) -> Value {
    serde_json::to_string(value).and_then(|text| serde_json::from_str(&text)).unwrap_or_default()
}

fn compare(field: &str, before: &Value, now: &Value, found: &mut Vec<String>) {
    if let (Value::Object(old), Value::Object(new)) = (before, now) {
        for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
            let inner = if field.is_empty() { key.clone() } else { format!("{field}.{key}") };
            compare(&inner, &before[key], &now[key], found);
        }
    } else if before != now {
        let show = |value: &Value| if value.is_null() { "unset".into() } else { value.to_string() };
        let field = if field.is_empty() { "it" } else { field };
        found.push(format!("{field} was {}, is now {}", show(before), show(now)));
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::{Kind, Store};

    #[test]
    fn a_change_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), Kind::Eval).unwrap();
        let first = json!({"timeout": 2, "model": {"name": "a"}, "seed": 1});
        store.pin("eval", &first).unwrap();
        store.pin("eval", &first).unwrap();
        let error = store.pin("eval", &json!({"timeout": 5, "model": {}, "seed": 1})).unwrap_err();
        let wanted = r#"(model.name was "a", is now unset; timeout was 2, is now 5)"#;
        assert!(error.to_string().contains(wanted), "{error}");
    }
}
