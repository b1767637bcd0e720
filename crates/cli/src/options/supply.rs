//! The flags that say where a corpus's programs come from.

use std::path::PathBuf;

use loopmint_corpus::{Amount, Job, Model, ProgramDifficulty, Supply, Synthesis};
use loopmint_store::Shard;

use super::corpus::share_of;
use super::endpoint::EndpointOptions;

/// Where programs come from.
#[derive(clap::Args)]
#[command(next_help_heading = "Programs")]
pub struct SupplyOptions {
    /// Generate until the folder has this many programs, or requests to a model
    /// [default: 700 for the offline generator with builtin, else 50]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000_000))]
    programs: Option<u64>,

    /// Take your own programs instead: a .c, .i or .yml file, a folder of them, or a .jsonl file
    #[arg(long, value_name = "PATH")]
    #[arg(conflicts_with_all = ["programs", "seeds", "model", "dry_run"])]
    from: Option<PathBuf>,

    /// Seed programs to add to the folder's [default: the built-in ones]
    #[arg(long, value_name = "PATH")]
    seeds: Option<PathBuf>,

    /// How hard the offline generator's programs are: easy, medium, hard, or like the seeds
    /// [default: seeds]
    #[arg(long, value_name = "LEVEL", conflicts_with_all = ["from", "model"])]
    difficulty: Option<ProgramDifficulty>,

    /// The seed of all random choices [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Do only part I of N, counted from 0; `loopmint merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Show the first prompt and an estimate, and send and store nothing
    #[arg(long)]
    pub dry_run: bool,
}

impl SupplyOptions {
    /// `rows` is that flag of `run`.
    pub fn apply(self, job: &mut Job, rows: Option<u64>, model: &EndpointOptions) {
        job.shard = self.shard.or(job.shard);
        job.difficulty = self.difficulty;
        let model = model.endpoint().map(|endpoint| Model {
            endpoint: share_of(endpoint, job.shard),
            temperature: model.temperature,
            max_output_tokens: model.max_output_tokens,
        });
        job.supply = match self.from {
            Some(path) => Supply::Files(path),
            None => Supply::Synthesis(Synthesis {
                amount: self.programs.map(Amount::Programs).or(rows.map(Amount::Rows)),
                seeds: self.seeds,
                seed: self.seed,
                model: model.map(Box::new),
            }),
        };
    }
}
