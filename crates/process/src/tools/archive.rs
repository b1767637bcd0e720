//! Downloading, checking and unpacking a zip archive.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use loopmint_syntax::printable;
use sha2::{Digest, Sha256};

use crate::Cancel;

/// The limit on an archive, both packed and unpacked. Real ones have a few hundred megabytes.
const BYTES: u64 = 2 << 30;
const ENTRIES: usize = 100_000;

/// Where a zip archive is to be had.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Archive {
    /// On disk.
    File(PathBuf),
    /// At an HTTP or HTTPS address.
    Url(String),
}

/// The files of an archive.
pub(super) struct Unpacked {
    pub root: PathBuf,
    /// The archive's path or address.
    pub name: String,
    /// That name and its SHA-256, a line each.
    pub receipt: String,
}

/// Unpacks `source` below `scratch`, unless it has another hash than `sha256`.
pub(super) fn open(
    source: &Archive,
    sha256: Option<&str>,
    scratch: &Path,
    cancel: &Cancel,
) -> Result<Unpacked, String> {
    let (file, name) = match source {
        Archive::File(path) => (path.clone(), path.display().to_string()),
        Archive::Url(url) => {
            tracing::info!("Downloading {url}");
            let file = scratch.join("archive.zip");
            download(url, &file, cancel)?;
            (file, url.clone())
        }
    };
    let named = |error: std::io::Error| format!("{name}: {error}");
    let hash = self::sha256(&file, cancel).map_err(named)?;
    match sha256 {
        Some(wanted) if !wanted.eq_ignore_ascii_case(&hash) => {
            return Err(format!("{name} has the SHA-256 {hash}, not {wanted}"));
        }
        Some(_) => {}
        None => tracing::info!("The archive's SHA-256 is {hash}; --sha256 would check it"),
    }
    let root = scratch.join("unpacked");
    unpack(&file, &root, cancel).map_err(named)?;
    Ok(Unpacked { root, receipt: format!("{name}\n{hash}\n"), name })
}

/// Saves what `url` serves at `path`.
fn download(url: &str, path: &Path, cancel: &Cancel) -> Result<(), String> {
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
fn sha256(path: &Path, cancel: &Cancel) -> io::Result<String> {
    let mut hasher = Sha256::new();
    copy(&mut File::open(path)?, &mut hasher, BYTES, cancel, |_| {})?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// Unpacks plain files and folders into `target`, and nowhere else.
fn unpack(path: &Path, target: &Path, cancel: &Cancel) -> io::Result<()> {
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
