//! `loopmint split`: the second stage alone.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{Folder, SplitOptions};

/// Stage 2: make one program for each assertion, and drop copies
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint split --out data/runs/first --exclude benchmark")]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    #[command(flatten)]
    split: SplitOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let mut driver = Driver::open(args.folder, Stage::Split..=Stage::Split, cancel)?;
    args.split.apply(&mut driver.job);
    driver.run(cancel)
}
