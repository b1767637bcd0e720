//! Typed records, by collection and key.

use std::fmt;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock};

use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{StoreError, schema};

const DATABASE: &str = "run.db";

/// Records are read this many at a time, so that memory does not grow with the run.
const PAGE: u32 = 64;

/// What a folder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The work of `run`, or of its stages.
    Corpus,
    /// The work of `eval`.
    Eval,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Corpus => "a corpus",
            Self::Eval => "an evaluation",
        })
    }
}

/// A folder's `run.db`, which no other process can open meanwhile. Threads may share it.
///
/// A write that has returned survives the death of the process.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    connection: Mutex<Connection>,
    /// Shared by all guarded work, but for that on a suspect.
    pub(crate) turns: RwLock<()>,
}

impl Store {
    /// Opens the run in `folder`, and starts one if there is none.
    pub fn open(folder: &Path, kind: Kind) -> Result<Self, StoreError> {
        std::fs::create_dir_all(folder).map_err(|error| StoreError::io(folder, error))?;
        let store = Self::connect(folder)?;
        match store.get("store", "kind")? {
            None => store.put("store", "kind", &kind)?,
            Some(found) if found == kind => {}
            Some(found) => {
                return Err(StoreError::WrongKind { path: folder.to_owned(), found, wanted: kind });
            }
        }
        Ok(store)
    }

    /// Opens the run in `folder`, which must exist.
    pub fn open_existing(folder: &Path, kind: Kind) -> Result<Self, StoreError> {
        Self::require(folder)?;
        Self::open(folder, kind)
    }

    /// What `folder` holds.
    pub fn kind_of(folder: &Path) -> Result<Kind, StoreError> {
        Self::require(folder)?;
        let kind = Self::connect(folder)?.get("store", "kind")?;
        kind.ok_or_else(|| StoreError::Missing(folder.to_owned()))
    }

    /// Whether `folder` holds a run.
    pub fn exists(folder: &Path) -> bool {
        folder.join(DATABASE).is_file()
    }

    fn require(folder: &Path) -> Result<(), StoreError> {
        Self::exists(folder).then_some(()).ok_or_else(|| StoreError::Missing(folder.to_owned()))
    }

    fn connect(folder: &Path) -> Result<Self, StoreError> {
        let connection = Mutex::new(schema::connect(&folder.join(DATABASE))?);
        Ok(Self { folder: folder.to_owned(), connection, turns: RwLock::default() })
    }

    /// The run folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Stores `value`, in place of any record with the same key.
    pub fn put(
        &self,
        collection: &str,
        key: &str,
        value: &impl Serialize,
    ) -> Result<(), StoreError> {
        let mut batch = Batch::new();
        batch.put(collection, key, value)?;
        self.commit(batch)
    }

    /// Removes a record, if it exists.
    pub fn delete(&self, collection: &str, key: &str) -> Result<(), StoreError> {
        let mut batch = Batch::new();
        batch.delete(collection, key);
        self.commit(batch)
    }

    /// Makes all the changes of `batch`, or none.
    pub fn commit(&self, batch: Batch) -> Result<(), StoreError> {
        self.with(|connection| {
            let transaction = connection.transaction()?;
            for change in &batch.changes {
                match change {
                    Change::Put { collection, key, value } => transaction
                        .prepare_cached("INSERT OR REPLACE INTO records VALUES (?1, ?2, ?3)")?
                        .execute((collection, key, value)),
                    Change::Delete { collection, key } => transaction
                        .prepare_cached("DELETE FROM records WHERE collection = ?1 AND key = ?2")?
                        .execute((collection, key)),
                    Change::Clear { collection } => transaction
                        .execute("DELETE FROM records WHERE collection = ?1", [collection]),
                }?;
            }
            transaction.commit()
        })
    }

    /// The record with this key.
    pub fn get<T: DeserializeOwned>(
        &self,
        collection: &str,
        key: &str,
    ) -> Result<Option<T>, StoreError> {
        let text: Option<String> = self.with(|connection| {
            connection
                .prepare_cached("SELECT value FROM records WHERE collection = ?1 AND key = ?2")?
                .query_row((collection, key), |row| row.get(0))
                .optional()
        })?;
        text.map(|text| decode(collection, key, &text)).transpose()
    }

    /// Whether there is a record with this key.
    pub fn contains(&self, collection: &str, key: &str) -> Result<bool, StoreError> {
        self.with(|connection| {
            connection
                .prepare_cached("SELECT 1 FROM records WHERE collection = ?1 AND key = ?2")?
                .exists((collection, key))
        })
    }

    /// How many records `collection` has.
    pub fn count(&self, collection: &str) -> Result<u64, StoreError> {
        let query = "SELECT count(*) FROM records WHERE collection = ?1";
        self.with(|connection| connection.query_row(query, [collection], |row| row.get(0)))
            .map(i64::unsigned_abs)
    }

    /// The records of `collection` with their keys, in the byte order of the keys.
    /// The store may be read and written while they are gone through.
    pub fn iter<T: DeserializeOwned>(&self, collection: &str) -> Records<'_, T> {
        Records {
            store: self,
            collection: collection.to_owned(),
            next_key: Some(String::new()),
            page: Vec::new().into_iter(),
            record: PhantomData,
        }
    }

    /// Calls `visit` on each record of `collection` in the order of the keys, until it fails.
    pub fn for_each<T: DeserializeOwned, E: From<StoreError>>(
        &self,
        collection: &str,
        mut visit: impl FnMut(String, T) -> Result<(), E>,
    ) -> Result<(), E> {
        self.iter(collection).try_for_each(|record| {
            let (key, value) = record?;
            visit(key, value)
        })
    }

    fn with<T>(
        &self,
        work: impl FnOnce(&mut Connection) -> rusqlite::Result<T>,
    ) -> Result<T, StoreError> {
        // A panic rolls its transaction back, so a poisoned connection is still sound.
        let mut connection = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        work(&mut connection)
            .map_err(|error| StoreError::sqlite(&self.folder.join(DATABASE), error))
    }
}

fn decode<T: DeserializeOwned>(collection: &str, key: &str, text: &str) -> Result<T, StoreError> {
    serde_json::from_str(text).map_err(|error| StoreError::record(collection, key, error))
}

/// Changes that [`Store::commit`] makes in one transaction, in their order.
#[derive(Debug, Default)]
pub struct Batch {
    changes: Vec<Change>,
}

#[derive(Debug)]
enum Change {
    Put { collection: String, key: String, value: String },
    Delete { collection: String, key: String },
    Clear { collection: String },
}

impl Batch {
    /// No changes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stores `value`, in place of any record with the same key.
    pub fn put(
        &mut self,
        collection: &str,
        key: &str,
        value: &impl Serialize,
    ) -> Result<(), StoreError> {
        let value = serde_json::to_string(value)
            .map_err(|error| StoreError::record(collection, key, error))?;
        self.changes.push(Change::Put { collection: collection.into(), key: key.into(), value });
        Ok(())
    }

    /// Removes a record, if it exists.
    pub fn delete(&mut self, collection: &str, key: &str) {
        self.changes.push(Change::Delete { collection: collection.into(), key: key.into() });
    }

    /// Removes every record of `collection`.
    pub fn clear(&mut self, collection: &str) {
        self.changes.push(Change::Clear { collection: collection.into() });
    }
}

/// The records of one collection; see [`Store::iter`].
#[derive(Debug)]
pub struct Records<'a, T> {
    store: &'a Store,
    collection: String,
    /// Where the next page starts, if there may be one.
    next_key: Option<String>,
    page: std::vec::IntoIter<(String, String)>,
    record: PhantomData<fn() -> T>,
}

impl<T> Records<'_, T> {
    fn turn_page(&mut self, from: &str) -> Result<(), StoreError> {
        let query = "SELECT key, value FROM records WHERE collection = ?1 AND key >= ?2 \
                     ORDER BY key LIMIT ?3";
        let mut page: Vec<(String, String)> = self.store.with(|connection| {
            connection
                .prepare_cached(query)?
                .query_map((&self.collection, from, PAGE + 1), |row| row.try_into())?
                .collect()
        })?;
        if page.len() > PAGE as usize {
            self.next_key = page.pop().map(|(key, _)| key);
        }
        self.page = page.into_iter();
        Ok(())
    }
}

impl<T: DeserializeOwned> Iterator for Records<'_, T> {
    type Item = Result<(String, T), StoreError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.page.len() == 0 {
            let from = self.next_key.take()?;
            if let Err(error) = self.turn_page(&from) {
                return Some(Err(error));
            }
        }
        let (key, text) = self.page.next()?;
        Some(decode(&self.collection, &key, &text).map(|value| (key, value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_in_order_after_reopening() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), Kind::Corpus).unwrap();
        for number in (0..200).rev() {
            store.put("numbers", &format!("{number:03}"), &number).unwrap();
        }
        store.put("others", "007", &"seven").unwrap();
        store.delete("numbers", "199").unwrap();
        drop(store);

        let store = Store::open_existing(folder.path(), Kind::Corpus).unwrap();
        let numbers: Vec<u32> = store.iter("numbers").map(|record| record.unwrap().1).collect();
        assert_eq!(numbers, (0..199).collect::<Vec<_>>());
        assert_eq!(store.count("numbers").unwrap(), 199);
        assert!(matches!(store.get::<u32>("others", "007"), Err(StoreError::Record { .. })));
    }

    #[test]
    fn a_second_writer_and_the_other_kind_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        assert!(matches!(Store::kind_of(folder.path()), Err(StoreError::Missing(_))));
        for _ in 0..2 {
            let _first = Store::open(folder.path(), Kind::Eval).unwrap();
            assert!(matches!(Store::open(folder.path(), Kind::Eval), Err(StoreError::Locked(_))));
        }
        let other = Store::open(folder.path(), Kind::Corpus);
        assert!(matches!(other, Err(StoreError::WrongKind { found: Kind::Eval, .. })));
    }

    #[test]
    fn a_full_disk_undoes_the_whole_batch() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), Kind::Corpus).unwrap();
        store.put("texts", "kept", &"a").unwrap();
        store.with(|connection| connection.pragma_update(None, "max_page_count", 8)).unwrap();
        let mut batch = Batch::new();
        batch.clear("texts");
        batch.put("texts", "large", &"b".repeat(100_000)).unwrap();
        assert!(matches!(store.commit(batch), Err(StoreError::Full { .. })));
        assert_eq!(store.get::<String>("texts", "kept").unwrap().as_deref(), Some("a"));
    }
}
