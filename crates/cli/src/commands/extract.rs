//! `loopmint extract`: the fourth stage alone.

use std::path::PathBuf;

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use super::witness;
use crate::driver::Driver;
use crate::options::corpus::{Folder, InvariantOptions};
use crate::supervise::Retry;

/// Stage 4: tie the verifier's raw invariants, or your own, to loops
#[derive(clap::Args)]
#[command(after_help = "Examples:
  loopmint extract --out data/runs/first
  loopmint extract --witness witness.yml --program program.c")]
pub struct Args {
    /// The run folder
    #[arg(long, value_name = "DIR", required_unless_present = "witness")]
    #[arg(conflicts_with_all = ["witness", "program", "json"])]
    out: Option<PathBuf>,

    #[command(flatten)]
    retry: Retry,

    #[command(flatten)]
    invariants: InvariantOptions,

    #[command(flatten)]
    witness: witness::Args,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let Some(out) = args.out else { return witness::run(args.witness) };
    let mut driver =
        Driver::open(Folder { out, retry: args.retry }, Stage::Extract..=Stage::Extract, cancel)?;
    args.invariants.apply(&mut driver.job);
    driver.run(cancel)
}
