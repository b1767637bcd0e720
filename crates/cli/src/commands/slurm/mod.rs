//! `loopmint slurm`: a run or an evaluation as a job array, with a job that merges its shards.

mod folder;
mod queue;
mod script;
mod status;
mod submit;
mod work;

use std::path::PathBuf;

use loopmint_process::Cancel;

use folder::Kind;
use script::Resources;
pub use status::{is_unmerged, print as print_status};
use work::Work;

const EXAMPLE: &str = "\
Examples:
  loopmint slurm --shards 50 --cpus 8 --time 4:00:00 run --out corpus --programs 100000
  loopmint slurm --shards 8 eval programs --out tuned --responses answers.jsonl
  loopmint slurm status corpus

Submitting the same command again runs only the shards that are neither finished nor queued.";

/// Submit a run or an evaluation to a Slurm cluster, or show how far it is
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    #[command(subcommand)]
    action: Action,

    /// Into how many array tasks the work is divided [default: as in the earlier submission]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    shards: Option<u32>,

    /// Print the job scripts, and submit nothing
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    resources: Resources,

    #[arg(from_global)]
    config: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Submit `loopmint run` with these arguments
    #[command(after_help = EXAMPLE)]
    Run(Passed),
    /// Submit `loopmint eval` with these arguments
    #[command(after_help = EXAMPLE)]
    Eval(Passed),
    /// Show the state of each shard
    #[command(after_help = EXAMPLE)]
    Status {
        /// The --out folder of the submission
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

#[derive(clap::Args)]
struct Passed {
    /// As for the command on one machine, without --shard
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// Submits the work, or prints its state.
pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let (kind, Passed { arguments }) = match &args.action {
        Action::Run(passed) => (Kind::Run, passed),
        Action::Eval(passed) => (Kind::Eval, passed),
        Action::Status { folder } => return status::print(folder, cancel),
    };
    submit::submit(&args, Work::parse(kind, arguments, args.config.as_deref())?, cancel)
}
