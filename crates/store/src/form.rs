//! Tests of a file's form, by which an [`Output`](crate::Output) without a receipt is recognized.
//!
//! A file that cannot be read has no form.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use serde::de::{DeserializeOwned, IgnoredAny};

/// A JSON object, of which only the keys matter.
pub type Keys = HashMap<String, IgnoredAny>;

/// The file's first 64 KiB.
pub fn start_of(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(64 << 10).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Whether the file starts with `text`.
pub fn begins_with(path: &Path, text: &str) -> bool {
    start_of(path).is_some_and(|start| start.starts_with(text))
}

/// The file's one JSON value.
pub fn json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_reader(BufReader::new(File::open(path).ok()?)).ok()
}

/// The file's lines, which end with `None` where one cannot be read.
pub fn lines(path: &Path) -> impl Iterator<Item = Option<String>> + use<> {
    let file = File::open(path).ok();
    let unopened = file.is_none().then_some(None);
    file.into_iter().flat_map(|file| BufReader::new(file).lines().map(Result::ok)).chain(unopened)
}

/// Whether `object` has all of `keys`.
pub fn has_keys(object: &Keys, keys: &[&str]) -> bool {
    keys.iter().all(|key| object.contains_key(*key))
}

/// Whether the file is a JSON object with all of `keys`.
pub fn is_object_with(path: &Path, keys: &[&str]) -> bool {
    json(path).is_some_and(|object| has_keys(&object, keys))
}

/// Whether each line of the file is a JSON object with all of `keys`.
pub fn has_lines_with(path: &Path, keys: &[&str]) -> bool {
    let object = |line: Option<String>| serde_json::from_str(&line?).ok();
    lines(path).map(object).all(|object| object.is_some_and(|it| has_keys(&it, keys)))
}
