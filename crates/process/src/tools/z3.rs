//! Z3, the solver behind the embedded verifier.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::{Tool, ToolError, cache, numbers, on_path, pip, probe, resolve, variable};
use crate::Cancel;

const PINNED: &str = "5.5.0";
const OLDEST: [u32; 2] = [4, 13];
const BINARY: &str = "bin/z3";

/// The Z3 to use. If there is none, the pinned one is installed first.
pub fn z3() -> Result<PathBuf, ToolError> {
    static FOUND: OnceLock<Result<PathBuf, ToolError>> = OnceLock::new();
    let find = || match find_z3() {
        Err(ToolError::Missing(_)) => install_z3(&crate::signals::signalled()),
        found => found,
    };
    FOUND.get_or_init(|| find().map(|tool| tool.path)).clone()
}

/// The Z3 that `LOOPMINT_Z3` names, else the one in the cache, else a recent one beside this
/// executable or on `PATH`.
pub fn find_z3() -> Result<Tool, ToolError> {
    if let Some(path) = variable("LOOPMINT_Z3") {
        return check(&resolve(&path)).map_err(|cause| {
            ToolError::Unusable(format!("LOOPMINT_Z3 names {}, which {cause}", path.display()))
        });
    }
    let cached = cache::cache_folder().map(|cache| cache.join(folder()).join(BINARY));
    // That is where pip puts it, in an environment that need not be activated.
    let beside = std::env::current_exe().map(|own| own.with_file_name("z3"));
    cached
        .into_iter()
        .chain(beside)
        .chain(on_path("z3"))
        .find_map(|path| check(&path).ok())
        .ok_or_else(|| {
            ToolError::Missing(format!(
                "no Z3 {} or later was found; run `loopmint setup z3`",
                oldest()
            ))
        })
}

/// Installs the pinned Z3 into the cache, unless it is there; or an older one, if no wheel fits.
pub fn install_z3(cancel: &Cancel) -> Result<Tool, ToolError> {
    let install =
        |versions| pip::install(&format!("z3-solver{versions}"), &folder(), BINARY, check, cancel);
    // The pinned wheel needs glibc 2.27, and 2.38 on Arm. Older releases were built for older ones.
    let or_older = |cause: String| match cancel.is_cancelled() {
        true => Err(cause),
        false => install(format!(">={},<{PINNED}", oldest())).map_err(|_| cause),
    };
    install(format!("=={PINNED}")).or_else(or_older).map_err(|cause| {
        ToolError::Install(format!(
            "cannot install Z3 {PINNED}: {cause}\n\
             Put a Z3 {} or later on PATH, or set LOOPMINT_Z3 to its executable.",
            oldest()
        ))
    })
}

fn folder() -> String {
    format!("z3-{PINNED}")
}

fn oldest() -> String {
    format!("{}.{}", OLDEST[0], OLDEST[1])
}

fn check(path: &Path) -> Result<Tool, String> {
    let tool = probe(path, "--version", "Z3 version")?;
    if numbers(&tool.version).as_slice() < OLDEST.as_slice() {
        return Err(format!("is Z3 {}; {} or later is needed", tool.version, oldest()));
    }
    Ok(tool)
}
