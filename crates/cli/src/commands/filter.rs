//! `loopmint filter`: the third stage alone.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{Folder, ProofOptions};

/// Stage 3: keep the programs that compile, are true and reach their assertion
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint filter --out data/runs/first --timeout 5")]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    #[command(flatten)]
    verifier: ProofOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let mut driver = Driver::open(args.folder, Stage::Filter..=Stage::Filter, cancel)?;
    driver.equip(&args.verifier, None)?;
    driver.run(cancel)
}
