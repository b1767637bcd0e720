//! Whether a file is Loopmint's to replace. Every public file is written and removed through here.
//!
//! A folder keeps a receipt for each version of a file that Loopmint put there. A file without
//! any, as in an older or partly copied folder, has to be recognized by its form.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::{AtomicFile, Id, StoreError, form};

const RECEIPTS: &str = ".loopmint-receipts";
const RECEIPTS_HEADER: &str = "# Loopmint replaces only files that have a checksum listed here.";

/// The page that the folders of corpora and of evaluations both have.
pub const REPORT: Output = Output::new("report.html", |path| {
    form::start_of(path).is_some_and(|text| {
        text.contains(" · Loopmint corpus</title>")
            || text.contains(" · Loopmint evaluation</title>")
    })
});

/// A file that Loopmint writes in a folder that the user chose.
#[derive(Clone, Copy, Debug)]
pub struct Output {
    name: &'static str,
    has_its_form: fn(&Path) -> bool,
}

impl Output {
    /// The file `name`. `has_its_form` recognizes one that Loopmint wrote without a receipt.
    pub const fn new(name: &'static str, has_its_form: fn(&Path) -> bool) -> Self {
        Self { name, has_its_form }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Where it lies in `folder`.
    pub fn path(&self, folder: &Path) -> PathBuf {
        folder.join(self.name)
    }

    /// Fails, with the file's name, unless writing it in `folder` would lose nothing.
    pub fn check(&self, folder: &Path) -> Result<(), StoreError> {
        self.present(folder).map(drop)
    }

    /// Starts a new version, which takes the place of Loopmint's own file only.
    pub fn create(&self, folder: &Path) -> Result<AtomicFile, StoreError> {
        AtomicFile::start(&self.path(folder), Some(*self))
    }

    /// Replaces it by what `fill` writes, or leaves it as it was.
    pub fn write(
        &self,
        folder: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), StoreError> {
        self.create(folder)?.fill(fill)
    }

    /// Replaces it by `value` as indented JSON, or leaves it as it was.
    pub fn write_json(&self, folder: &Path, value: &impl Serialize) -> Result<(), StoreError> {
        self.create(folder)?.fill_json(value)
    }

    /// Removes it, if it is there.
    pub fn remove(&self, folder: &Path) -> Result<(), StoreError> {
        self.check(folder)?;
        let path = self.path(folder);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(StoreError::io(&path, error)),
            _ => Ok(()),
        }
    }

    /// Lets `draft` take the file's place. Both versions then have a receipt, since the process
    /// may die on either side of the renaming.
    pub(crate) fn hand_over(&self, folder: &Path, draft: &Path) -> Result<(), StoreError> {
        let (old, known) = (self.present(folder)?, receipts(folder)?);
        let versions = old.into_iter().chain([checksum(draft)?]);
        let lines = versions.map(|id| format!("{id} {}", self.name));
        // Each line starts with its break, so that one that a full disk cut spoils no other.
        let news: String = (lines.filter(|line| !known.lines().any(|other| other == line)))
            .flat_map(|line| ["\n".to_owned(), line])
            .collect();
        let header = if known.is_empty() { RECEIPTS_HEADER } else { "" };
        // Appending needs no lock, which `report` does not take.
        let path = folder.join(RECEIPTS);
        (File::options().create(true).append(true).open(&path))
            .and_then(|mut file| {
                file.write_all((header.to_owned() + &news).as_bytes())?;
                file.sync_all()
            })
            .map_err(|error| StoreError::io(&path, error))
    }

    /// The checksum of the file as it is now, unless there is nothing to lose.
    fn present(&self, folder: &Path) -> Result<Option<Id>, StoreError> {
        let (path, receipts) = (self.path(folder), receipts(folder)?);
        if !has_content(&path)? {
            return Ok(None);
        }
        let id = checksum(&path)?;
        let lines = receipts.lines().filter_map(|line| line.split_once(' '));
        let known: Vec<&str> = lines.filter(|it| it.1 == self.name).map(|it| it.0).collect();
        match known.is_empty() {
            true if (self.has_its_form)(&path) => Ok(Some(id)),
            true => Err(StoreError::NotOwn(path)),
            false if known.contains(&id.as_str()) => Ok(Some(id)),
            false => Err(StoreError::Changed(path)),
        }
    }
}

/// The same check for a single file that the user named, which is written in place.
///
/// It gets no receipt. It may be a link, or a device such as `/dev/stdout`.
pub fn check_named(path: &Path, has_its_form: fn(&Path) -> bool) -> Result<(), StoreError> {
    match fs::metadata(path) {
        Ok(it) if it.is_dir() || (it.is_file() && it.len() > 0 && !has_its_form(path)) => {
            Err(StoreError::NotOwn(path.to_owned()))
        }
        _ => Ok(()),
    }
}

/// Whether a file with something in it is at `path`. Loopmint makes no links or folders there.
pub(crate) fn has_content(path: &Path) -> Result<bool, StoreError> {
    match fs::symlink_metadata(path) {
        Ok(metadata) if metadata.is_file() => Ok(metadata.len() > 0),
        Ok(_) => Err(StoreError::NotOwn(path.to_owned())),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(false)
        }
        Err(error) => Err(StoreError::io(path, error)),
    }
}

fn receipts(folder: &Path) -> Result<String, StoreError> {
    let (path, mut bytes) = (folder.join(RECEIPTS), Vec::new());
    if has_content(&path)? {
        (File::open(&path).and_then(|mut file| file.read_to_end(&mut bytes)))
            .map_err(|error| StoreError::io(&path, error))?;
    }
    let text = String::from_utf8_lossy(&bytes).into_owned();
    match RECEIPTS_HEADER.starts_with(text.lines().next().unwrap_or_default()) {
        true => Ok(text),
        false => Err(StoreError::NotOwn(path)),
    }
}

fn checksum(path: &Path) -> Result<Id, StoreError> {
    File::open(path).and_then(Id::of_stream).map_err(|error| StoreError::io(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: Output = Output::new("rows", |path| form::begins_with(path, "row"));

    fn write(folder: &Path, text: &str) -> Result<(), StoreError> {
        ROWS.write(folder, |file| file.write_all(text.as_bytes()))
    }

    #[test]
    fn a_file_is_known_by_its_receipt_or_else_by_its_form() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, path) = (folder.path(), ROWS.path(folder.path()));
        fs::write(&path, "mine").unwrap();
        assert!(matches!(write(folder, "new"), Err(StoreError::NotOwn(_))));
        assert!(matches!(ROWS.remove(folder), Err(StoreError::NotOwn(_))));
        assert_eq!(fs::read_dir(folder).unwrap().count(), 1);

        fs::write(&path, "row 0").unwrap();
        write(folder, "first").unwrap();
        write(folder, "second").unwrap();
        // As after a death between the receipt and the renaming.
        fs::write(&path, "row 0").unwrap();
        ROWS.check(folder).unwrap();

        fs::write(&path, "row 0, edited").unwrap();
        assert!(matches!(write(folder, "third"), Err(StoreError::Changed(_))));
        assert_eq!(fs::read_to_string(&path).unwrap(), "row 0, edited");
    }

    #[test]
    fn a_file_that_appears_during_the_work_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let draft = ROWS.create(folder.path()).unwrap();
        fs::write(ROWS.path(folder.path()), "mine").unwrap();
        assert!(matches!(draft.commit(), Err(StoreError::NotOwn(_))));
    }

    #[test]
    fn nothing_is_written_through_a_link() {
        for name in ["rows", RECEIPTS, ".rows.loopmint-draft"] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("target");
            fs::write(&target, "row 0").unwrap();
            std::os::unix::fs::symlink(&target, folder.path().join(name)).unwrap();
            let error = write(folder.path(), "new").unwrap_err();
            assert!(matches!(error, StoreError::NotOwn(path) if path.ends_with(name)));
            assert_eq!(fs::read_to_string(&target).unwrap(), "row 0");
            assert!(folder.path().join(name).is_symlink());
        }
    }
}
