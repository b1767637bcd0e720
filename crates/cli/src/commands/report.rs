//! `loopmint report`: the report of a corpus, or a comparison of evaluations.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::bail;
use loopmint_corpus::files::MANIFEST;
use loopmint_process::Cancel;
use loopmint_store::REPORT;

use crate::exit::Usage;

const EXAMPLE: &str = "\
Examples:
  loopmint report data/runs/base data/runs/tuned --out data/runs/comparison
  loopmint report data/runs/first";

/// Compare evaluations, or write a corpus's report again
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The folders of one or more evaluations, or of corpora
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,

    /// Where report.html and comparison.csv of evaluations go [default: the folder of a single
    /// evaluation, else ./comparison]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Writes the reports, and prints the tables of evaluations.
pub fn run(args: Args, _cancel: &Cancel) -> anyhow::Result<()> {
    let (corpora, evaluations): (Vec<_>, Vec<_>) =
        args.folders.into_iter().partition(|folder| folder.join(MANIFEST).exists());
    if let Some(folder) = evaluations.iter().find(|folder| !folder.join("summary.json").exists()) {
        bail!(
            "{} holds no {MANIFEST} or summary.json; name the --out folder of a `loopmint run` \
             or `loopmint eval` that has finished",
            folder.display()
        );
    }
    let out = match (&corpora[..], &evaluations[..], args.out) {
        ([], _, Some(out)) => out,
        ([], [only], None) => only.clone(),
        ([], _, None) => PathBuf::from("comparison"),
        ([corpus, ..], [evaluation, ..], _) => bail!(Usage(format!(
            "{} is a corpus and {} is an evaluation; report on them one after the other",
            corpus.display(),
            evaluation.display()
        ))),
        (_, [], _) => {
            corpora.iter().try_for_each(|folder| REPORT.check(folder))?;
            for folder in &corpora {
                tracing::info!("Wrote {}", loopmint_report::corpus(folder)?.display());
            }
            return Ok(());
        }
    };
    write!(io::stdout(), "{}", loopmint_report::evaluation(&evaluations, &out)?)?;
    tracing::info!("Wrote report.html and comparison.csv in {}", out.display());
    Ok(())
}
