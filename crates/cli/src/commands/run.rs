//! `loopmint run`: every stage, from seeds or programs to rows.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{
    CurateOptions, Folder, InvariantOptions, ProofOptions, RowOptions, SplitOptions,
};
use crate::options::endpoint::{BatchOptions, EndpointOptions};
use crate::options::supply::SupplyOptions;

/// Build a corpus of proved invariants, from seeds or from your own programs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  loopmint run --out data/runs/first
  loopmint run --out data/runs/mine --from programs --timeout 2
  loopmint run --out data/runs/large --model gpt-4o --rows 5000 --exclude benchmark")]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    #[command(flatten)]
    supply: SupplyOptions,

    /// Generate until the corpus has this many rows, or the yield dries up
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    #[arg(conflicts_with_all = ["programs", "from", "shard"], help_heading = "Programs")]
    rows: Option<u64>,

    #[command(flatten)]
    split: SplitOptions,

    #[command(flatten)]
    verifier: ProofOptions,

    #[command(flatten)]
    invariants: InvariantOptions,

    #[command(flatten)]
    curation: CurateOptions,

    #[command(flatten)]
    form: RowOptions,

    #[command(flatten)]
    model: EndpointOptions,

    #[command(flatten)]
    batch: BatchOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let is_dry = args.supply.dry_run;
    let batching = args.batch.batching(&args.folder.out);
    let open = if is_dry { Driver::peek } else { Driver::open };
    let mut driver = open(args.folder, Stage::Synth..=Stage::Emit, cancel)?;
    let job = &mut driver.job;
    job.batching = batching;
    args.supply.apply(job, args.rows, &args.model);
    args.split.apply(job);
    args.invariants.apply(job);
    args.form.apply(job);
    let rewriter = args.curation.apply(job, &args.model)?;
    if is_dry {
        return driver.preview();
    }
    driver.equip(&args.verifier, rewriter)?;
    driver.run(cancel)
}
