//! `loopmint curate`: the fifth stage alone.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{CurateOptions, Folder, ProofOptions, RowOptions};
use crate::options::endpoint::EndpointOptions;

/// Stage 5: shorten the invariants, prove them at their insertion points, and grade them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint curate --out data/runs/first --measure-speedup")]
#[command(mut_arg("model", |model| model.hide(true)))]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    #[command(flatten)]
    verifier: ProofOptions,

    #[command(flatten)]
    curation: CurateOptions,

    #[command(flatten)]
    form: RowOptions,

    #[command(flatten)]
    model: EndpointOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let mut driver = Driver::open(args.folder, Stage::Curate..=Stage::Curate, cancel)?;
    args.form.apply(&mut driver.job);
    let rewriter = args.curation.apply(&mut driver.job, &args.model)?;
    driver.equip(&args.verifier, rewriter)?;
    driver.run(cancel)
}
