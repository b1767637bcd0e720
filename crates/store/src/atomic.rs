//! Files that appear whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::output::has_content;
use crate::{Output, StoreError};

/// A file that takes its name only when it is committed. Dropped before that, it leaves nothing.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    draft: PathBuf,
    writer: BufWriter<File>,
    output: Option<Output>,
}

impl AtomicFile {
    /// Starts a new version of the file at `path`, whoever wrote that. [`Output`] asks first.
    pub fn create(path: &Path) -> Result<Self, StoreError> {
        Self::start(path, None)
    }

    pub(crate) fn start(path: &Path, output: Option<Output>) -> Result<Self, StoreError> {
        // The draft's name is fixed, so that the next attempt reuses what a killed one left.
        let mut name = OsString::from(".");
        name.push(path.file_name().unwrap_or_default());
        name.push(".loopmint-draft");
        let draft = path.with_file_name(name);
        let failed = |error| StoreError::io(path, error);
        if has_content(&draft)? {
            fs::remove_file(&draft).map_err(failed)?;
        }
        let writer = BufWriter::new(File::create(&draft).map_err(failed)?);
        Ok(Self { path: path.to_owned(), draft, writer, output })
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
        if let (Some(output), Some(folder)) = (&self.output, self.path.parent()) {
            output.hand_over(folder, &self.draft)?;
        }
        fs::rename(&self.draft, &self.path).map_err(|error| StoreError::io(&self.path, error))
    }

    pub(crate) fn fill(
        mut self,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), StoreError> {
        fill(&mut self).map_err(|error| StoreError::io(&self.path, error))?;
        self.commit()
    }

    pub(crate) fn fill_json(self, value: &impl Serialize) -> Result<(), StoreError> {
        self.fill(|writer| {
            serde_json::to_writer_pretty(&mut *writer, value)?;
            writer.write_all(b"\n")
        })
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
    AtomicFile::create(path)?.fill(fill)
}

/// Replaces the file at `path` by `value` as indented JSON, or leaves it as it was.
pub fn write_json(path: &Path, value: &impl Serialize) -> Result<(), StoreError> {
    AtomicFile::create(path)?.fill_json(value)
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
