//! `loopmint status`: how far the work in a folder is.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use loopmint_corpus::Corpus;
use loopmint_corpus::files::{MANIFEST, Manifest};
use loopmint_eval::{Extras, SUMMARY_OUTPUT, Summary};
use loopmint_llm::Spent;
use loopmint_process::Cancel;
use loopmint_store::{Kind, Store, StoreError};
use loopmint_syntax::{counted, printable};
use serde::de::DeserializeOwned;

use super::slurm;
use crate::activity::{self, Activity};
use crate::funnel;

/// Show what is done in a folder, what waits, the cost so far, and the command that carries on
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  loopmint status data/runs/first\n\nIt works while a run is going."
)]
pub struct Args {
    /// The --out folder of a run, an evaluation or a Slurm submission
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(Args { folder }: Args, cancel: &Cancel) -> anyhow::Result<()> {
    if slurm::is_unmerged(&folder)? {
        return slurm::print_status(&folder, cancel);
    }
    let (out, activity) = (&mut io::stdout().lock(), activity::read(&folder));
    let name = printable(&folder.display().to_string());
    if let Some(activity) = activity.as_ref().filter(|it| it.is_running) {
        writeln!(out, "{name}: running\n")?;
        write_bars(out, activity)?;
        write_spent(out, activity.spent)?;
        return Ok(writeln!(out, "Command: {}", printable(&activity.command_line()))?);
    }
    // Finished work is told by its files, so that an older folder stays in its format.
    let manifest = read::<Manifest>(&folder.join(MANIFEST)).filter(|it| it.complete);
    let summary = SUMMARY_OUTPUT.path(&folder);
    let is_done = match (manifest, read::<Summary>(&summary).zip(read::<Extras>(&summary))) {
        (Some(manifest), _) => corpus(out, &name, &manifest, true)?,
        (_, Some((summary, extras))) => evaluation(out, &name, &summary, &extras)?,
        _ => match Store::kind_of(&folder) {
            Err(StoreError::Locked(_)) => return Ok(writeln!(out, "{name}: running")?),
            Ok(Kind::Corpus) => {
                corpus(out, &name, &Corpus::open_existing(&folder)?.tally(cancel)?, false)?
            }
            other => {
                writeln!(out, "{name}: {}, stopped before its end\n", other?)?;
                activity.iter().try_for_each(|it| write_bars(out, it))?;
                write_spent(out, loopmint_eval::spent(&folder)?).map(|()| false)?
            }
        },
    };
    if is_done {
        return Ok(());
    }
    match activity {
        Some(activity) => writeln!(out, "To carry on: {}", printable(&activity.command_line()))?,
        None => writeln!(out, "To carry on, repeat the command that started it.")?,
    }
    Ok(())
}

fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}

fn corpus(
    out: &mut impl Write,
    name: &str,
    manifest: &Manifest,
    is_written: bool,
) -> io::Result<bool> {
    let (state, rows) =
        (if is_written { "finished" } else { "stopped before its end" }, manifest.rows);
    writeln!(out, "{name}: {}, {state}\n", Kind::Corpus)?;
    funnel::write(out, manifest)?;
    let (count, programs) = (counted(rows.total(), "row"), counted(rows.programs, "program"));
    writeln!(
        out,
        "\n{count} from {programs}{}",
        if is_written { "" } else { ", not yet written" }
    )?;
    Ok(is_written)
}

fn evaluation(
    out: &mut impl Write,
    name: &str,
    summary: &Summary,
    extras: &Extras,
) -> io::Result<bool> {
    let waiting = summary.unanswered.endpoint_error.saturating_sub(extras.refused);
    let state = if waiting == 0 {
        "finished".to_owned()
    } else {
        format!("with {} still to get", counted(waiting, "answer"))
    };
    writeln!(out, "{name}: {}, {state}\n", Kind::Eval)?;
    write!(out, "{} evaluated", counted(summary.instances, "program"))?;
    if let Some(strict) = &extras.strict {
        write!(
            out,
            "; the answers alone prove {} of the {} in need of an invariant",
            strict.all.proved, strict.all.need_invariant
        )?;
    }
    writeln!(out)?;
    let loopmint_eval::Inference { input_tokens, output_tokens, cost, .. } = summary.inference;
    let usage = loopmint_llm::Usage { input_tokens, output_tokens };
    write_spent(out, Spent { requests: 0, usage, cost })?;
    Ok(waiting == 0)
}

fn write_bars(out: &mut impl Write, activity: &Activity) -> io::Result<()> {
    activity
        .bars
        .iter()
        .try_for_each(|(name, line)| writeln!(out, "{}", printable(&format!("{name:<8}{line}"))))
}

fn write_spent(out: &mut impl Write, spent: Spent) -> io::Result<()> {
    if spent.usage.total() > 0 { writeln!(out, "Spent: {spent}") } else { Ok(()) }
}
