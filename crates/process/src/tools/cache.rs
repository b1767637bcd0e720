//! The folder where installed tools are kept.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{ToolError, variable};
use crate::{Cancel, Scratch};

/// Holds the address that an installation came from, and its archive's SHA-256.
pub(super) const RECEIPT: &str = "loopmint-receipt.txt";
/// Lists what an installation put at the top of its folder.
const CONTENTS: &str = ".loopmint-contents";

/// `LOOPMINT_CACHE`, else `loopmint` in `XDG_CACHE_HOME` or `~/.cache`. It may not exist yet.
pub fn cache_folder() -> Result<PathBuf, ToolError> {
    variable("LOOPMINT_CACHE")
        .or_else(|| Some(dirs::cache_dir()?.join("loopmint")))
        .and_then(|folder| std::path::absolute(folder).ok())
        .ok_or_else(|| ToolError::Install("there is no home folder; set LOOPMINT_CACHE".into()))
}

/// Makes the folder `name` in the cache, unless it is there and `is_good`.
///
/// `fill` is lent an empty folder, and names the folder inside it that is to be kept. That one is
/// renamed into place, so no one ever sees half a tool. Processes that ask at once take turns.
pub(super) fn install(
    name: &str,
    cancel: &Cancel,
    is_good: impl Fn(&Path) -> bool,
    fill: impl FnOnce(&Path) -> Result<PathBuf, String>,
) -> Result<PathBuf, String> {
    let cache = cache_folder().map_err(|error| error.to_string())?;
    let unwritable = |error: io::Error| {
        format!("cannot write in {}: {error} (LOOPMINT_CACHE moves it)", cache.display())
    };
    fs::create_dir_all(&cache).map_err(unwritable)?;
    let lock = cache.join(format!(".{name}.lock"));
    let lock = File::options().create(true).append(true).open(lock).map_err(unwritable)?;
    // Some network file systems have no locks. There the rename alone keeps the folder whole.
    while let Err(TryLockError::WouldBlock) = lock.try_lock() {
        if cancel.is_cancelled() {
            return Err("cancelled".into());
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    let target = cache.join(name);
    if is_good(&target) {
        return Ok(target);
    }
    check_replaceable(&target)?;
    let scratch = Scratch::inside(&cache).map_err(unwritable)?;
    let filled = fill(scratch.path())?;
    if is_good(&target) {
        return Ok(target);
    }
    check_replaceable(&target)?;
    let contents = names_in(&filled).map_err(unwritable)?.join("\n");
    fs::write(filled.join(CONTENTS), contents).map_err(unwritable)?;
    if target.exists() {
        fs::rename(&target, scratch.path().join("replaced")).map_err(unwritable)?;
    }
    match fs::rename(filled, &target) {
        Err(error) if !is_good(&target) => Err(unwritable(error)),
        _ => Ok(target),
    }
}

/// Refuses to delete a folder that Loopmint did not install, or what someone has put in one.
fn check_replaceable(target: &Path) -> Result<(), String> {
    let Ok(metadata) = fs::symlink_metadata(target) else { return Ok(()) };
    let names = names_in(target).ok().filter(|_| metadata.is_dir());
    let foreign = match (names, fs::read_to_string(target.join(CONTENTS))) {
        (Some(names), Ok(listed)) => {
            let is_ours = |name: &str| {
                listed.lines().chain([CONTENTS, "__pycache__"]).any(|known| known == name)
            };
            names.iter().find(|name| !is_ours(name)).map(|name| target.join(name))
        }
        // An installation without a list is known by UAutomizer's receipt, or by pip's.
        (Some(names), Err(_))
            if names.is_empty()
                || names.iter().any(|name| name == RECEIPT || name.ends_with(".dist-info")) =>
        {
            None
        }
        _ => Some(target.to_owned()),
    };
    foreign.map_or(Ok(()), |path| {
        let path = path.display();
        Err(format!(
            "{path} was not written by Loopmint, and would be lost; move it, or set LOOPMINT_CACHE"
        ))
    })
}

fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
}
