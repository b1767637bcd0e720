//! Private working folders.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::LazyLock;

use crate::janitor;

/// Unique to this process, even among machines and containers that share a folder.
static PREFIX: LazyLock<String> =
    LazyLock::new(|| format!("loopmint-{:016x}-", RandomState::new().hash_one(std::process::id())));

/// A private folder, removed when this value is dropped or when Loopmint is killed.
#[derive(Debug)]
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A new folder among the system's temporary files.
    pub fn new() -> io::Result<Self> {
        Self::inside(&std::env::temp_dir())
    }

    /// A new folder in `parent`, so that its contents can be renamed into place there.
    pub fn inside(parent: &Path) -> io::Result<Self> {
        let parent = std::path::absolute(parent)?;
        janitor::watch_prefix(&parent.join(&*PREFIX))?;
        let private = std::fs::Permissions::from_mode(0o700);
        tempfile::Builder::new().prefix(&*PREFIX).permissions(private).tempdir_in(parent).map(Self)
    }

    /// The folder's absolute path.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}
