//! Downloading, checking and unpacking a zip archive.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use loopmint_syntax::printable;
use sha2::{Digest, Sha256};

use crate::Cancel;

/// The limit on an archive, both packed and unpacked. Real ones have a few hundred megabytes.
const BYTES: u64 = 2 << 30;
const ENTRIES: usize = 100_000;

/// Saves what `url` serves at `path`.
pub(super) fn download(url: &str, path: &Path, cancel: &Cancel) -> Result<(), String> {
    let failed = |error: &dyn std::error::Error| {
        let causes = std::iter::successors(Some(error), |error| error.source());
        let cause = causes.last().map(ToString::to_string).unwrap_or_default();
        format!("cannot download {url}: {cause}")
    };
    // This fails only if a provider is installed already.
    #[allow(deprecated, reason = "ring lacks post-quantum ciphers, but builds without CMake")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let mut response = reqwest::blocking::Client::builder()
        .user_agent(concat!("loopmint/", env!("CARGO_PKG_VERSION")))
        // The limit is on each read, not on the whole download.
        .timeout(Duration::from_secs(60))
        .build()
        .and_then(|client| client.get(url).send()?.error_for_status())
        .map_err(|error| failed(&error))?;
    let total = response.content_length().map(|bytes| format!(" of {}", bytes >> 20));
    let mut told = Instant::now();
    let progress = |bytes: u64| {
        if told.elapsed() > Duration::from_secs(10) {
            told = Instant::now();
            tracing::info!("{}{} MiB", bytes >> 20, total.as_deref().unwrap_or_default());
        }
    };
    File::create(path)
        .and_then(|mut file| copy(&mut response, &mut file, BYTES, cancel, progress))
        .map(drop)
        .map_err(|error| failed(&error))
}

/// The file's SHA-256, in lower-case hexadecimal.
pub(super) fn sha256(path: &Path, cancel: &Cancel) -> io::Result<String> {
    let mut hasher = Sha256::new();
    copy(&mut File::open(path)?, &mut hasher, BYTES, cancel, |_| {})?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// Unpacks plain files and folders into `target`, and nowhere else.
pub(super) fn unpack(path: &Path, target: &Path, cancel: &Cancel) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(File::open(path)?)?;
    if archive.len() > ENTRIES {
        return Err(io::Error::other(format!("it has over {ENTRIES} entries")));
    }
    let mut room = BYTES;
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        let name = printable(entry.name());
        let inside = entry.enclosed_name().filter(|_| !entry.name().starts_with('/'));
        let outside = || io::Error::other(format!("its entry {name} leads out of the folder"));
        let path = target.join(inside.ok_or_else(outside)?);
        if entry.is_symlink() {
            // A later entry could be written through it.
            tracing::warn!("passing over the link {name}");
        } else if entry.is_dir() {
            fs::create_dir_all(path)?;
        } else {
            fs::create_dir_all(path.parent().unwrap_or(target))?;
            let runs = entry.unix_mode().is_some_and(|mode| mode & 0o111 != 0);
            let mode = if runs { 0o755 } else { 0o644 };
            let mut file =
                File::options().write(true).create(true).truncate(true).mode(mode).open(path)?;
            room -= copy(&mut entry, &mut file, room, cancel, |_| {})?;
        }
    }
    Ok(())
}

/// Counts the bytes that really come, whatever a header has promised.
fn copy(
    from: &mut impl Read,
    to: &mut impl Write,
    limit: u64,
    cancel: &Cancel,
    mut progress: impl FnMut(u64),
) -> io::Result<u64> {
    let mut total = 0;
    while !cancel.is_cancelled() {
        let count = io::copy(&mut from.by_ref().take(1 << 16), to)?;
        total += count;
        if total > limit {
            return Err(io::Error::other(format!("it is over the limit of {} GiB", BYTES >> 30)));
        }
        if count == 0 {
            return Ok(total);
        }
        progress(total);
    }
    Err(io::Error::other("cancelled"))
}
