//! What can go wrong with a run folder.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;
use rusqlite::ffi::{SQLITE_IOERR_LOCK, SQLITE_IOERR_RDLOCK};

use crate::{FORMAT_VERSION, Kind};

/// A failure to read or write a run folder. Each names the place and says what to do next.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Another process has the folder open.
    #[error("another loopmint is working in {0}; wait for it to end, or choose another --out")]
    Locked(PathBuf),
    /// The file system cannot lock files.
    #[error(
        "{0} lies on a file system without working file locks; mount it with them (`flock` on \
         Lustre, a lock daemon on NFS), or choose an --out on another"
    )]
    NoLocks(PathBuf),
    /// The folder holds no run.
    #[error("{0} holds no run.db; start one with `loopmint run` or `loopmint eval`")]
    Missing(PathBuf),
    /// The folder was written by a later Loopmint.
    #[error(
        "{path} has format version {found}, and this loopmint reads up to {FORMAT_VERSION}; \
         upgrade loopmint to open it"
    )]
    Newer {
        /// The database.
        path: PathBuf,
        /// Its format version.
        found: u32,
    },
    /// The file is damaged, or is some other program's.
    #[error("{0} is damaged or is not a Loopmint database; restore it, or choose another --out")]
    Foreign(PathBuf),
    /// A file that is to be written is there already, and is someone else's.
    #[error("{0} was not written by Loopmint, and would be lost; move it, or write elsewhere")]
    NotOwn(PathBuf),
    /// A file that is to be written is not as Loopmint left it.
    #[error(
        "{0} was changed after Loopmint wrote it, and would be lost; move or delete it, or write \
         elsewhere"
    )]
    Changed(PathBuf),
    /// The folder holds the other kind of run.
    #[error("{path} holds {found}, not {wanted}; choose another --out")]
    WrongKind {
        /// The folder.
        path: PathBuf,
        /// What it holds.
        found: Kind,
        /// What was asked for.
        wanted: Kind,
    },
    /// Settings differ from those that the stored results were made with.
    #[error(
        "{path} was made with other settings ({}); repeat them, or choose another --out",
        differences.join("; ")
    )]
    SettingsChanged {
        /// The folder.
        path: PathBuf,
        /// One phrase for each setting that differs.
        differences: Vec<String>,
    },
    /// The disk refused a write.
    #[error("cannot write {path}: {cause}; make room, then repeat the command to carry on")]
    Full {
        /// The file.
        path: PathBuf,
        /// The system's words.
        cause: String,
    },
    /// A record does not have the expected form.
    #[error("the record `{key}` of `{collection}` cannot be used: {cause}")]
    Record {
        /// Its collection.
        collection: String,
        /// Its key.
        key: String,
        /// What is wrong with it.
        cause: String,
    },
    /// Any other failure on a file.
    #[error("{path}: {cause}")]
    File {
        /// The file.
        path: PathBuf,
        /// The system's words.
        cause: String,
    },
}

impl StoreError {
    /// The failure `error` on the file at `path`.
    pub fn io(path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let (path, cause) = (path.to_owned(), error.to_string());
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::Full { path, cause },
            _ => Self::File { path, cause },
        }
    }

    pub(crate) fn sqlite(database: &Path, error: rusqlite::Error) -> Self {
        let (path, cause) = (database.to_owned(), error.to_string());
        let code = error.sqlite_error().map(|it| it.extended_code.get());
        match error.sqlite_error_code() {
            // SQLite takes a lock that the system cannot give for one that another process has.
            Some(ErrorCode::DatabaseBusy) if !has_locks(database) => Self::NoLocks(path),
            _ if matches!(code, Some(SQLITE_IOERR_LOCK | SQLITE_IOERR_RDLOCK)) => {
                Self::NoLocks(path)
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
                Self::Locked(database.parent().unwrap_or(database).to_owned())
            }
            Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => Self::Foreign(path),
            // SQLite reports an exceeded quota or file size limit as a plain I/O error.
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => Self::Full { path, cause },
            _ => Self::File { path, cause },
        }
    }

    pub(crate) fn record(collection: &str, key: &str, error: serde_json::Error) -> Self {
        Self::Record { collection: collection.into(), key: key.into(), cause: error.to_string() }
    }
}

/// Tries a lock beside `database`. Closing that file itself would drop this process's lock on it.
fn has_locks(database: &Path) -> bool {
    let probe = database.parent().and_then(|folder| tempfile::tempfile_in(folder).ok());
    probe.is_none_or(|file| !matches!(file.try_lock(), Err(std::fs::TryLockError::Error(_))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_that_cannot_be_had_is_not_a_full_disk() {
        let error =
            rusqlite::Error::SqliteFailure(rusqlite::ffi::Error::new(SQLITE_IOERR_LOCK), None);
        assert!(StoreError::sqlite(Path::new("run.db"), error).to_string().contains("`flock`"));
    }
}
