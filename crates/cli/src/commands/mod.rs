//! The subcommands, one file each.

mod completions;
mod prove;
mod report;
mod slurm;
#[allow(dead_code)]
mod witness;

use loopmint_process::Cancel;

/// What to do.
#[derive(clap::Subcommand)]
pub enum Command {
    Prove(prove::Args),
    Report(report::Args),
    Slurm(slurm::Args),
    Completions(completions::Args),
}

impl Command {
    /// Does it.
    pub fn run(self, cancel: &Cancel) -> anyhow::Result<()> {
        match self {
            Self::Prove(args) => prove::run(args, cancel),
            Self::Report(args) => report::run(args, cancel),
            Self::Slurm(args) => slurm::run(args, cancel),
            Self::Completions(args) => completions::run(args, cancel),
        }
    }
}
