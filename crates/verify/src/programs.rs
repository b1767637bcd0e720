//! Finding the programs that a path names.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use loopmint_process::ReadError;
use loopmint_syntax::DataModel;
use walkdir::{DirEntry, WalkDir};

use crate::task_file;

/// A program on disk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProgramFile {
    /// Its path from the folder that was searched. No two programs of a search share a name.
    pub name: String,
    /// The C file.
    pub path: PathBuf,
    /// The data model that its task file sets.
    pub data_model: Option<DataModel>,
    /// The verdict that its task file expects.
    pub expected: Option<bool>,
}

/// The result of a search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Found {
    /// The programs, sorted by name.
    pub programs: Vec<ProgramFile>,
    /// The name of each file that could not be used, and the cause.
    pub skipped: Vec<(String, String)>,
}

/// The programs at `path`: a C file, an SV-COMP task file, or a folder of `.c`, `.i` and `.yml`.
///
/// In a folder, a C file that a task file names is found once, through the task. Hidden files,
/// editor backups and links that loop are passed over. No C text is read.
pub fn find_programs(path: &Path) -> Result<Found, ReadError> {
    let (programs, skipped) = locate_programs(path)?;
    Ok(Found { programs: programs.into_iter().map(|(program, _)| program).collect(), skipped })
}

/// How a program was found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Plain,
    Task,
}

/// The programs, and the files that were skipped with their causes.
type Located = (Vec<(ProgramFile, Origin)>, Vec<(String, String)>);

pub(crate) fn locate_programs(path: &Path) -> Result<Located, ReadError> {
    if path.metadata().map_err(|error| ReadError::new(path, error))?.is_dir() {
        return search(path);
    }
    let root = path.parent().unwrap_or(Path::new(""));
    let program = if is_task(path) {
        let task = task_file::read(path)?;
        let program = task.program(path).map_err(|cause| ReadError::new(path, cause))?;
        (from_task(root, path, program), Origin::Task)
    } else {
        (plain(root, path.to_owned()), Origin::Plain)
    };
    Ok((vec![program], Vec::new()))
}

fn search(root: &Path) -> Result<Located, ReadError> {
    let (mut programs, mut skipped) = (Vec::new(), Vec::new());
    let (tasks, sources): (Vec<_>, Vec<_>) =
        walk(root, &mut skipped)?.into_iter().partition(|path| is_task(path));
    let mut claimed = HashSet::new();
    let mut names = HashSet::new();
    for path in tasks {
        let program = task_file::read(&path).map_err(|error| error.cause).and_then(|task| {
            // Even if the task is of no use: its program is not meant to be taken as a plain one.
            for input in task.inputs(&path) {
                claimed.extend(input.with_extension("c").canonicalize());
                claimed.extend(input.canonicalize());
            }
            task.program(&path)
        });
        match program {
            Ok(program) => {
                let mut program = from_task(root, &path, program);
                if !names.insert(program.name.clone()) {
                    program.name = name(root, &path);
                }
                programs.push((program, Origin::Task));
            }
            Err(cause) => skipped.push((name(root, &path), cause)),
        }
    }
    for path in sources {
        if claimed.is_empty() || !path.canonicalize().is_ok_and(|path| claimed.contains(&path)) {
            programs.push((plain(root, path), Origin::Plain));
        }
    }
    programs.sort_by(|a, b| a.0.name.cmp(&b.0.name));
    skipped.sort();
    Ok((programs, skipped))
}

fn walk(root: &Path, skipped: &mut Vec<(String, String)>) -> Result<Vec<PathBuf>, ReadError> {
    let mut files = Vec::new();
    let mut folders = HashSet::new();
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let hidden = entry.depth() > 0 && (name.starts_with('.') || name == "__MACOSX");
        // A folder that several links lead to is searched once.
        let is_new = |path: &Path| path.canonicalize().map_or(true, |path| folders.insert(path));
        !hidden && (!entry.file_type().is_dir() || Some(entry.path()).is_some_and(is_new))
    };
    for entry in
        WalkDir::new(root).follow_links(true).sort_by(order).into_iter().filter_entry(wanted)
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                files.extend(Some(entry.into_path()).filter(|p| is_task(p) || is_source(p)));
            }
            Ok(_) => {}
            Err(error) => {
                let (Some(path), Some(cause)) = (error.path(), error.io_error()) else { continue };
                if error.depth() == 0 {
                    return Err(ReadError::new(root, cause));
                }
                let hidden =
                    path.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"."));
                if !hidden && (path.is_dir() || is_task(path) || is_source(path)) {
                    skipped.push((name(root, path), cause.to_string()));
                }
            }
        }
    }
    Ok(files)
}

/// By name, but links last, so that a folder is found under its own name.
fn order(a: &DirEntry, b: &DirEntry) -> std::cmp::Ordering {
    (a.path_is_symlink(), a.file_name()).cmp(&(b.path_is_symlink(), b.file_name()))
}

pub(crate) fn has_extension(path: &Path, extensions: [&str; 2]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

fn is_task(path: &Path) -> bool {
    has_extension(path, ["yml", "yaml"])
}

fn is_source(path: &Path) -> bool {
    has_extension(path, ["c", "i"])
}

fn plain(root: &Path, path: PathBuf) -> ProgramFile {
    ProgramFile { name: name(root, &path), path, data_model: None, expected: None }
}

/// Names a task's program after its C file, or after the task if that file lies elsewhere.
fn from_task(root: &Path, task: &Path, program: ProgramFile) -> ProgramFile {
    let beside = program.path.parent() == task.parent();
    ProgramFile { name: name(root, if beside { &program.path } else { task }), ..program }
}

/// Bytes that are not UTF-8 are spelled out, so that different paths keep different names.
fn name(root: &Path, path: &Path) -> String {
    let relative = path.strip_prefix(root).unwrap_or(path).as_os_str().as_encoded_bytes();
    let chunks = relative.utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}
