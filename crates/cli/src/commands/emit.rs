//! `loopmint emit`: the last stage alone.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{Folder, RowOptions};

/// Stage 6: write the rows, the manifest and the report
#[derive(clap::Args)]
#[command(after_help = "Examples:
  loopmint emit --out data/runs/first --format prompt-completion --task proof
  loopmint emit --out data/runs/first --balance difficulty --max-same-label 20")]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    #[command(flatten)]
    form: RowOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let mut driver = Driver::open(args.folder, Stage::Emit..=Stage::Emit, cancel)?;
    args.form.apply(&mut driver.job);
    driver.run(cancel)
}
