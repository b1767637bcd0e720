//! The programs that a user names, however they are kept, and the one way to read them.

use std::path::Path;
use std::sync::Arc;

use loopmint_process::cc::{Flags, Standalone};
use loopmint_process::{ReadError, read_text};

use crate::ProgramFile;
use crate::programs::{Origin, has_extension, locate_programs};
use crate::records::{self, Record};

/// A program that can be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its name, and what a task file says of it. For a line of JSONL, the path is that file's.
    pub file: ProgramFile,
    /// Whether a task file gives it a property, under which a program without assertions is true.
    pub has_property: bool,
    place: Place,
    flags: Arc<Flags>,
}

/// Where a program's text is.
#[derive(Clone, Debug)]
enum Place {
    File,
    Record(Record),
    Memory(&'static str),
}

/// The programs at a path.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// Files are sorted by name, and lines of JSONL keep their order.
    pub programs: Vec<Entry>,
    /// The name of each file or line that could not be used, and the cause.
    pub skipped: Vec<(String, String)>,
}

/// The programs that [`find_programs`](crate::find_programs) finds at `path`, or those of a
/// `.jsonl` file. They will be read with `flags`.
pub fn list_programs(path: &Path, flags: &Flags) -> Result<Listing, ReadError> {
    let flags = Arc::new(flags.clone());
    let entry =
        |file, has_property, place| Entry { file, has_property, place, flags: flags.clone() };
    if path.is_dir() || !has_extension(path, ["jsonl", "ndjson"]) {
        let (programs, skipped) = locate_programs(path)?;
        let programs =
            programs.into_iter().map(|(it, from)| entry(it, from == Origin::Task, Place::File));
        return Ok(Listing { programs: programs.collect(), skipped });
    }
    path.metadata().map_err(|error| ReadError::new(path, error))?;
    let mut listing = Listing::default();
    for (name, record) in records::index(path)? {
        match record {
            Ok(record) => {
                let file =
                    ProgramFile { name, path: path.into(), data_model: None, expected: None };
                listing.programs.push(entry(file, false, Place::Record(record)));
            }
            Err(cause) => listing.skipped.push((name, cause)),
        }
    }
    Ok(listing)
}

impl Listing {
    /// Programs that are in no file, each with its name. They are known to be true.
    pub fn of_true_texts(programs: impl IntoIterator<Item = (String, &'static str)>) -> Self {
        let entry = |(name, text): (String, _)| Entry {
            file: ProgramFile {
                path: name.clone().into(),
                name,
                data_model: None,
                expected: Some(true),
            },
            has_property: false,
            place: Place::Memory(text),
            flags: Arc::default(),
        };
        Self { programs: programs.into_iter().map(entry).collect(), skipped: Vec::new() }
    }
}

impl Entry {
    /// Whether it has no file of its own, as a line of JSONL has not.
    pub fn is_record(&self) -> bool {
        !matches!(self.place, Place::File)
    }

    /// Its text, with the user's headers and definitions written in.
    pub fn read(&self) -> Result<Standalone, ReadError> {
        let path = &self.file.path;
        let standalone = match &self.place {
            // A data set's programs name no files of this machine, unless the user says where.
            Place::Record(record) => {
                record.read(path).and_then(|text| self.flags.standalone(&text, None))
            }
            Place::Memory(text) => self.flags.standalone(text, None),
            Place::File => self.flags.standalone(&read_text(path)?, Some(path)),
        };
        standalone.map_err(|cause| ReadError::new(path, cause))
    }
}
