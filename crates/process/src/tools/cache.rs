//! The folder where installed tools are kept.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{ToolError, variable};
use crate::{Cancel, Scratch};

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
    let unwritable = |error: std::io::Error| {
        format!("cannot write in {}: {error} (LOOPMINT_CACHE moves it)", cache.display())
    };
    fs::create_dir_all(&cache).map_err(unwritable)?;
    let lock = File::create(cache.join(format!(".{name}.lock"))).map_err(unwritable)?;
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
    let scratch = Scratch::inside(&cache).map_err(unwritable)?;
    let filled = fill(scratch.path())?;
    if is_good(&target) {
        return Ok(target);
    }
    if target.exists() {
        fs::rename(&target, scratch.path().join("replaced")).map_err(unwritable)?;
    }
    match fs::rename(filled, &target) {
        Err(error) if !is_good(&target) => Err(unwritable(error)),
        _ => Ok(target),
    }
}
