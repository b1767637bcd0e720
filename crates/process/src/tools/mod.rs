//! Finds outside tools, and installs them into the user's cache folder.

mod archive;
mod cache;
mod esbmc;
mod java;
mod pip;
mod uautomizer;
mod z3;

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub use archive::Archive;
pub use cache::cache_folder;
pub use esbmc::{ESBMC_BUILD, find_esbmc, install_esbmc, install_esbmc_from, install_veripp_esbmc};
pub use uautomizer::{
    UAUTOMIZER_RELEASES, UAutomizer, complete_uautomizer, find_uautomizer, install_uautomizer,
};
pub use z3::{find_z3, install_z3, z3};

use crate::{Cancel, Ending, Job, run};

/// A tool that was found and that runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tool {
    /// Its executable, as an absolute path.
    pub path: PathBuf,
    /// The version that it reports.
    pub version: String,
}

/// Why a tool cannot be used. The text says what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ToolError {
    /// It is not installed.
    #[error("{0}")]
    Missing(String),
    /// The one that the user named is broken or of the wrong version.
    #[error("{0}")]
    Unusable(String),
    /// It could not be installed.
    #[error("{0}")]
    Install(String),
}

/// The C compiler, which is always `cc` on `PATH`.
pub fn find_cc() -> Result<Tool, ToolError> {
    probe(&resolve(Path::new("cc")), "-dumpversion", "").map_err(|cause| {
        ToolError::Missing(format!("the C compiler `cc` {cause}; install the system's package gcc"))
    })
}

/// The value of an environment variable that names a path. An empty one counts as unset.
fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Every executable called `name` on `PATH`, in order.
fn on_path(name: &str) -> Vec<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let paths = std::env::split_paths(&folders).map(|folder| folder.join(name));
    paths.filter(|path| is_executable(path)).flat_map(std::path::absolute).collect()
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|data| data.is_file() && data.permissions().mode() & 0o111 != 0)
}

/// A path as a shell would take it, made absolute because tools run in other folders.
fn resolve(path: &Path) -> PathBuf {
    let bare = path.to_str().filter(|name| !name.contains('/'));
    bare.and_then(|name| on_path(name).into_iter().next())
        .or_else(|| std::path::absolute(path).ok())
        .unwrap_or_else(|| path.to_owned())
}

/// Runs `path` with `flag`, and reads the first dotted number that it prints.
fn probe(path: &Path, flag: &str, must_say: &str) -> Result<Tool, String> {
    let mut command = Command::new(path);
    // A JVM would otherwise leave a folder of statistics among the temporary files.
    command.arg(flag).env("_JAVA_OPTIONS", "-XX:-UsePerfData").env_remove("JAVA_TOOL_OPTIONS");
    let finished = run(Job::new(command, Duration::from_secs(60)), &Cancel::new())
        .map_err(|error| format!("cannot be run: {error}"))?;
    if finished.ending != Ending::Exited(0) {
        return Err(format!("{}: {}", finished.ending, last_line(&finished.stderr)));
    }
    let output = finished.stdout + &finished.stderr;
    let line = output.lines().find(|line| line.contains(must_say));
    let mut words = line.unwrap_or_default().split([' ', '"']);
    let version = words.find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let version = version.ok_or_else(|| format!("does not answer `{flag}` with `{must_say}`"))?;
    Ok(Tool { path: path.to_owned(), version: version.to_owned() })
}

/// The numbers of a version, which compare in the right order.
fn numbers(version: &str) -> Vec<u32> {
    version.split(['.', '-', '_', '+']).map_while(|part| part.parse().ok()).collect()
}

fn last_line(text: &str) -> String {
    loopmint_syntax::printable(text.trim().lines().last().unwrap_or_default())
}
