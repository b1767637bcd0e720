//! Ultimate Automizer.

use std::fs;
use std::path::{Path, PathBuf};

use super::archive::{Archive, Unpacked};
use super::cache::RECEIPT;
use super::{Tool, ToolError, archive, cache, java, numbers, on_path, pip, variable};
use crate::Cancel;

const WRAPPER: &str = "Ultimate.py";
const FOLDER: &str = "uautomizer";
const CORE_PLUGIN: &str = "de.uni_freiburg.informatik.ultimate.core_";
const SOLVERS: [&str; 6] = ["z3", "cvc4", "cvc4nyu", "cvc5", "mathsat", "bitwuzla"];

/// The releases that have a known address. The first is the one that the paper used.
pub const UAUTOMIZER_RELEASES: [(&str, &str); 4] = [
    ("2023", "https://gitlab.com/sosy-lab/sv-comp/archives-2023/raw/svcomp23/2023/uautomizer.zip"),
    ("2024", "https://zenodo.org/records/10203545/files/uautomizer.zip"),
    ("2025", "https://zenodo.org/records/14209043/files/uautomizer.zip"),
    (
        "0.3.1",
        "https://github.com/ultimate-pa/ultimate/releases/download/v0.3.1/UltimateAutomizer-linux.zip",
    ),
];

/// An installation of UAutomizer, with what it needs to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UAutomizer {
    /// The folder with `Ultimate.py`, as an absolute path.
    pub folder: PathBuf,
    /// Its version and build, such as `0.2.3-863304a1`.
    pub version: String,
    /// The Python that runs the wrapper.
    pub python: PathBuf,
    /// A matching Java. If the release cannot be told, the wrapper is left to find its own.
    pub java: Option<Tool>,
}

impl UAutomizer {
    /// The script that runs it.
    pub fn wrapper(&self) -> PathBuf {
        self.folder.join(WRAPPER)
    }
}

/// The UAutomizer that `LOOPMINT_UAUTOMIZER` names, else the one in the cache.
pub fn find_uautomizer() -> Result<UAutomizer, ToolError> {
    // Without its Java it is broken and not missing, so that `auto` does not quietly pass it over.
    open(&locate()?, |major| java::find(major).map_err(|e| ToolError::Unusable(e.to_string())))
}

/// As [`find_uautomizer`], but installs a matching Java if there is none.
pub fn complete_uautomizer(cancel: &Cancel) -> Result<UAutomizer, ToolError> {
    open(&locate()?, |major| java::ensure(major, cancel))
}

/// Installs `archive` and a matching Java into the cache, in place of any earlier release.
///
/// The earlier one stays unless the new one passes `test`. An address that is already installed is
/// not fetched again.
pub fn install_uautomizer(
    archive: &Archive,
    sha256: Option<&str>,
    cancel: &Cancel,
    test: impl Fn(&UAutomizer) -> Result<(), String>,
) -> Result<UAutomizer, ToolError> {
    let ready = |folder: &Path| open(folder, |major| java::ensure(major, cancel));
    let passes = |folder: &Path| test(&ready(folder).map_err(|error| error.to_string())?);
    let sha256 = sha256.map(str::to_ascii_lowercase);
    let is_installed = |folder: &Path| {
        let receipt = fs::read_to_string(folder.join(RECEIPT)).unwrap_or_default();
        let (address, hash) = receipt.trim_end().split_once('\n').unwrap_or_default();
        matches!(archive, Archive::Url(url) if url == address)
            && sha256.as_ref().is_none_or(|wanted| wanted == hash)
            && passes(folder).is_ok()
    };
    let fill = |scratch: &Path| {
        let folder = unpack(archive, sha256.as_deref(), scratch, cancel)?;
        passes(&folder).map(|()| folder)
    };
    let installed = cache::install(FOLDER, cancel, is_installed, fill)
        .map_err(|cause| ToolError::Install(format!("cannot install UAutomizer: {cause}")))?;
    ready(&installed)
}

fn unpack(
    source: &Archive,
    sha256: Option<&str>,
    scratch: &Path,
    cancel: &Cancel,
) -> Result<PathBuf, String> {
    let Unpacked { root, name, receipt } = archive::open(source, sha256, scratch, cancel)?;
    let inner = fs::read_dir(&root).into_iter().flatten().flatten().map(|entry| entry.path());
    let folder = std::iter::once(root.clone()).chain(inner).find(|it| it.join(WRAPPER).is_file());
    let folder = folder.ok_or_else(|| format!("{name} holds no {WRAPPER}"))?;
    // An archive that was packed on Windows has no run bits.
    let programs = SOLVERS.iter().chain(&[WRAPPER]).map(|program| folder.join(program));
    programs.filter(|path| path.is_file()).try_for_each(|path| pip::make_executable(&path))?;
    fs::write(folder.join(RECEIPT), receipt).map_err(|error| format!("{name}: {error}"))?;
    Ok(folder)
}

fn locate() -> Result<PathBuf, ToolError> {
    let Some(named) = variable("LOOPMINT_UAUTOMIZER") else {
        let cached = cache::cache_folder().ok().map(|cache| cache.join(FOLDER));
        return cached.filter(|folder| folder.join(WRAPPER).is_file()).ok_or_else(|| {
            ToolError::Missing("no UAutomizer was found; run `loopmint setup uautomizer`".into())
        });
    };
    let mut folder = std::path::absolute(&named).unwrap_or_else(|_| named.clone());
    if folder.ends_with(WRAPPER) {
        folder.pop();
    }
    if !folder.join(WRAPPER).is_file() {
        let cause =
            format!("LOOPMINT_UAUTOMIZER names {}, which has no {WRAPPER}", named.display());
        return Err(ToolError::Unusable(cause));
    }
    Ok(folder)
}

fn open(
    folder: &Path,
    java: impl FnOnce(u32) -> Result<Tool, ToolError>,
) -> Result<UAutomizer, ToolError> {
    let python = on_path("python3").into_iter().next();
    let python = python.ok_or_else(|| ToolError::Unusable("UAutomizer needs python3".into()))?;
    let plugins = fs::read_dir(folder.join("plugins")).into_iter().flatten().flatten();
    let release = plugins
        .filter_map(|plugin| plugin.file_name().into_string().ok())
        .find_map(|name| Some(name.strip_prefix(CORE_PLUGIN)?.trim_end_matches(".jar").to_owned()));
    let major = release.as_deref().map(|it| if numbers(it) < vec![0, 3] { 11 } else { 21 });
    let wrapper = fs::read_to_string(folder.join(WRAPPER)).unwrap_or_default();
    let build = wrapper.lines().find_map(|line| line.strip_prefix("version = "));
    let build =
        build.map(|text| text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', ""));
    let version = [release, build].into_iter().flatten().collect::<Vec<_>>().join("-");
    Ok(UAutomizer {
        folder: folder.to_owned(),
        version: if version.is_empty() { "unknown".into() } else { version },
        python,
        java: major.map(java).transpose()?,
    })
}
