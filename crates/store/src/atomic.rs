//! Files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::StoreError;

/// A file that takes its name only when it is committed. Dropped before that, it leaves nothing.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    draft: PathBuf,
    writer: BufWriter<File>,
}

impl AtomicFile {
    /// Starts a new version of the file at `path`.
    pub fn create(path: &Path) -> Result<Self, StoreError> {
        // The draft's name is fixed, so that the next attempt reuses what a killed one left.
        let mut name = OsString::from(".");
        name.push(path.file_name().unwrap_or_default());
        name.push(".partial");
        let draft = path.with_file_name(name);
        let file = File::create(&draft).map_err(|error| StoreError::io(path, error))?;
        Ok(Self { path: path.to_owned(), draft, writer: BufWriter::new(file) })
    }

    /// Adds `value` as one line of JSON.
    pub fn write_json_line(&mut self, value: &impl Serialize) -> Result<(), StoreError> {
        serde_json::to_writer(&mut self.writer, value)
            .map_err(io::Error::from)
            .and_then(|()| self.writer.write_all(b"\n"))
            .map_err(|error| StoreError::io(&self.path, error))
    }

    /// Puts what was written on the disk. Files that belong together are all synced before the
    /// first is committed, so that a full disk cannot leave a mix of old and new ones.
    pub fn sync(&mut self) -> Result<(), StoreError> {
        self.writer
            .flush()
            .and_then(|()| self.writer.get_ref().sync_all())
            .map_err(|error| StoreError::io(&self.path, error))
    }

    /// Replaces the file by what was written.
    pub fn commit(mut self) -> Result<(), StoreError> {
        self.sync()?;
        fs::rename(&self.draft, &self.path).map_err(|error| StoreError::io(&self.path, error))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        // After a commit there is no draft, which is the only failure to expect here.
        let _ = fs::remove_file(&self.draft);
    }
}

/// Replaces the file at `path` by what `fill` writes, or leaves it as it was.
pub fn write_atomic(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), StoreError> {
    let mut file = AtomicFile::create(path)?;
    fill(&mut file).map_err(|error| StoreError::io(path, error))?;
    file.commit()
}

/// Replaces the file at `path` by `value` as indented JSON, or leaves it as it was.
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), StoreError> {
    write_atomic(path, |writer| {
        serde_json::to_writer_pretty(&mut *writer, value)?;
        writer.write_all(b"\n")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("train.jsonl");
        write_atomic(&path, |writer| writer.write_all(b"old")).unwrap();
        let error = write_atomic(&path, |writer| {
            writer.write_all(b"half")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(matches!(error, Err(StoreError::Full { .. })));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
