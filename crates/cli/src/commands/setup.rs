//! `loopmint setup`: installs an outside tool into the cache folder.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::anyhow;
use loopmint_process::Cancel;
use loopmint_process::tools::{self, Archive, UAUTOMIZER_RELEASES};
use loopmint_verify::{Esbmc, Settings, UAutomizer, self_test};

use crate::exit::Usage;

const LICENCES: &str = "UAutomizer is under the LGPL, version 3 or later. Its archive also holds the \
    solver MathSAT5, which may be used for research and evaluation only: see mathsat-LICENSE in its \
    folder.";

/// Installs Z3, UAutomizer or ESBMC, and prints its path
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  loopmint setup esbmc\n  loopmint setup uautomizer --release 2025\n  \
    loopmint setup uautomizer --archive uautomizer.zip\n\n\
    Tools go into $LOOPMINT_CACHE, else $XDG_CACHE_HOME/loopmint, else ~/.cache/loopmint."
)]
pub struct Args {
    /// What to install
    tool: Tool,

    /// UAutomizer: the SV-COMP year 2023 (the default, as in the paper), 2024 or 2025, or 0.3.1.
    /// ESBMC: 8.5 (the default, from its authors), or veripp, a third party's build from pip
    #[arg(long, value_name = "NAME", help_heading = "UAutomizer and ESBMC")]
    release: Option<String>,

    /// Install from this zip file instead
    #[arg(
        long,
        value_name = "FILE",
        help_heading = "UAutomizer and ESBMC",
        conflicts_with = "url"
    )]
    archive: Option<PathBuf>,

    /// Download the zip file from this address instead
    #[arg(long, value_name = "URL", help_heading = "UAutomizer and ESBMC")]
    url: Option<String>,

    /// Refuse a zip file that does not have this checksum [default for ESBMC: that of 8.5]
    #[arg(long, value_name = "HEX", help_heading = "UAutomizer and ESBMC", value_parser = parse_checksum)]
    sha256: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Tool {
    /// The solver behind the embedded verifier
    Z3,
    /// The paper's verifier, with a matching Java
    Uautomizer,
    /// A verifier that gives verdicts and no invariants
    Esbmc,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    if args.tool == Tool::Z3 && args.names_an_archive() {
        return Err(Usage(
            "--release, --archive, --url and --sha256 are for uautomizer and esbmc".into(),
        )
        .into());
    }
    let (name, version, path) = match args.tool {
        Tool::Z3 => {
            let z3 = tools::install_z3(cancel)?;
            ("Z3", z3.version, z3.path)
        }
        Tool::Esbmc => {
            let esbmc = install_esbmc(&args, cancel)?;
            ("ESBMC", esbmc.version, esbmc.path)
        }
        Tool::Uautomizer => {
            let uautomizer = install_uautomizer(&args, cancel)?;
            ("UAutomizer", uautomizer.version, uautomizer.folder)
        }
    };
    tracing::info!("{name} {version} is ready");
    let variable = format!("LOOPMINT_{}", name.to_uppercase());
    if named_by(&variable).is_some_and(|other| other != path) {
        tracing::warn!("{variable} is set, and the tool that it names comes first");
    }
    Ok(writeln!(io::stdout(), "{}", path.display())?)
}

fn install_esbmc(args: &Args, cancel: &Cancel) -> anyhow::Result<tools::Tool> {
    let test =
        |esbmc: &tools::Tool| self_test(&Esbmc::new(esbmc.clone(), &Settings::default()), cancel);
    let given = args.archive.clone().map(Archive::File).or(args.url.clone().map(Archive::Url));
    match args.release.as_deref() {
        None | Some("8.5") => Ok(tools::install_esbmc_from(given.as_ref(), args.sha256.as_deref(), cancel, test)?),
        Some("veripp") if given.is_none() && args.sha256.is_none() => {
            let esbmc = tools::install_veripp_esbmc(cancel)?;
            tracing::warn!("{}", tools::ESBMC_BUILD);
            test(&esbmc).map_err(|cause| anyhow!(cause))?;
            Ok(esbmc)
        }
        Some(_) => Err(Usage(
            "give --release 8.5 or --release veripp alone, or another release's zip file with --archive and --sha256".into(),
        ).into()),
    }
}

fn install_uautomizer(args: &Args, cancel: &Cancel) -> anyhow::Result<tools::UAutomizer> {
    let test = |installation: &tools::UAutomizer| {
        tracing::info!("Testing it on one true and one false program");
        self_test(&UAutomizer::new(installation.clone(), &Settings::default()), cancel)
    };
    // The user has a copy, which may only lack its Java.
    if !args.names_an_archive() && named_by("LOOPMINT_UAUTOMIZER").is_some() {
        let installation = tools::complete_uautomizer(cancel)?;
        test(&installation).map_err(|cause| anyhow!(cause))?;
        return Ok(installation);
    }
    let archive = args.archive()?;
    tracing::warn!("{LICENCES}");
    Ok(tools::install_uautomizer(&archive, args.sha256.as_deref(), cancel, test)?)
}

impl Args {
    fn names_an_archive(&self) -> bool {
        self.release.is_some()
            || self.archive.is_some()
            || self.url.is_some()
            || self.sha256.is_some()
    }

    fn archive(&self) -> Result<Archive, Usage> {
        if let Some(file) = &self.archive {
            return Ok(Archive::File(file.clone()));
        }
        let release = self.release.as_deref().unwrap_or(UAUTOMIZER_RELEASES[0].0);
        let known = UAUTOMIZER_RELEASES.iter().find(|(name, _)| *name == release);
        let url = self.url.as_deref().or(known.map(|(_, url)| *url)).ok_or_else(|| {
            let names = UAUTOMIZER_RELEASES.map(|(name, _)| name).join(", ");
            Usage(format!(
                "no address is known for the release `{release}`; choose from {names}, \
                 or give its zip file with --archive or --url"
            ))
        })?;
        Ok(Archive::Url(url.to_owned()))
    }
}

fn named_by(variable: &str) -> Option<PathBuf> {
    std::path::absolute(std::env::var_os(variable)?).ok()
}

fn parse_checksum(text: &str) -> Result<String, &'static str> {
    let is_valid = text.len() == 64 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_valid.then(|| text.to_owned()).ok_or("expected 64 hexadecimal digits")
}
