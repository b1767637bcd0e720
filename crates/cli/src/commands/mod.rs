//! The subcommands, one file each.

mod completions;
mod report;
mod slurm;

use loopmint_process::Cancel;

/// What to do.
#[derive(clap::Subcommand)]
pub enum Command {
    Report(report::Args),
    Slurm(slurm::Args),
    Completions(completions::Args),
}

impl Command {
    /// Does it.
    pub fn run(self, cancel: &Cancel) -> anyhow::Result<()> {
        match self {
            Self::Report(args) => report::run(args, cancel),
            Self::Slurm(args) => slurm::run(args, cancel),
            Self::Completions(args) => completions::run(args, cancel),
        }
    }
}
