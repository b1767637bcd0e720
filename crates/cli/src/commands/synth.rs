//! `loopmint synth`: the first stage alone.

use loopmint_corpus::Stage;
use loopmint_process::Cancel;

use crate::driver::Driver;
use crate::options::corpus::{Folder, InvariantOptions, SplitOptions, set};
use crate::options::endpoint::{BatchOptions, EndpointOptions};
use crate::options::supply::SupplyOptions;

/// Stage 1: generate programs from seeds, or take your own
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint synth --out data/runs/first --programs 500")]
pub struct Args {
    #[command(flatten)]
    folder: Folder,

    /// How many programs the offline generator makes at once [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,

    #[command(flatten)]
    supply: SupplyOptions,

    #[command(flatten)]
    split: SplitOptions,

    #[command(flatten)]
    invariants: InvariantOptions,

    #[command(flatten)]
    model: EndpointOptions,

    #[command(flatten)]
    batch: BatchOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let is_dry = args.supply.dry_run;
    let batching = args.batch.batching(&args.folder.out);
    let open = if is_dry { Driver::peek } else { Driver::open };
    let mut driver = open(args.folder, Stage::Synth..=Stage::Synth, cancel)?;
    let job = &mut driver.job;
    job.batching = batching;
    set(&mut job.jobs, args.jobs.map(usize::from));
    args.supply.apply(job, None, &args.model);
    args.split.apply(job);
    args.invariants.apply(job);
    if is_dry { driver.preview() } else { driver.run(cancel) }
}
