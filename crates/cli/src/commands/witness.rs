//! `loopmint extract --witness`: the located invariants of any verifier's witness.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use loopmint_process::{read_text, read_text_up_to};
use loopmint_syntax::{Source, limits, printable};
use loopmint_verify::locate;

use super::prove::describe;
use crate::exit::Usage;

/// Reading one witness, instead of a run folder.
#[derive(clap::Args)]
#[group(id = "one-witness")]
#[command(next_help_heading = "One witness")]
pub struct Args {
    /// Print the loop invariants of this correctness witness: GraphML, or YAML 0.1, 2.0 or 2.1
    #[arg(long, value_name = "FILE", requires = "program")]
    pub witness: Option<PathBuf>,

    /// The C file that the witness is about
    #[arg(long, value_name = "FILE", requires = "witness")]
    program: Option<PathBuf>,

    /// Print them as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (Some(witness), Some(program)) = (&args.witness, &args.program) else {
        return Err(Usage("give both --witness and --program".into()).into());
    };
    let source =
        Source::parse(&read_text(program)?).with_context(|| program.display().to_string())?;
    let extraction = locate(&read_text_up_to(witness, limits::WITNESS_BYTES)?, &source)
        .with_context(|| witness.display().to_string())?;
    let mut stdout = io::stdout().lock();
    if args.json {
        return Ok(writeln!(stdout, "{}", serde_json::to_string(&extraction)?)?);
    }
    for invariant in &extraction.invariants {
        writeln!(stdout, "{}", printable(&describe(invariant)))?;
    }
    let (located, unplaced) = (extraction.invariants.len(), extraction.unplaced);
    tracing::info!("Invariants: {located} located, {unplaced} in no loop. None has been checked.");
    Ok(())
}
