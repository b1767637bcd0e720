//! The subcommands, one file each.

mod check;
mod completions;
mod curate;
mod doctor;
mod emit;
mod eval;
mod extract;
mod filter;
mod merge;
mod prove;
mod report;
mod run;
mod score;
mod setup;
mod show;
mod slurm;
mod split;
mod status;
mod synth;
mod witness;

use loopmint_process::Cancel;

/// What to do.
#[derive(clap::Subcommand)]
pub enum Command {
    Run(Box<run::Args>),
    Synth(Box<synth::Args>),
    Split(split::Args),
    Filter(filter::Args),
    Extract(extract::Args),
    Curate(Box<curate::Args>),
    Emit(emit::Args),
    Prove(prove::Args),
    Check(check::Args),
    Score(score::Args),
    Eval(Box<eval::Args>),
    Status(status::Args),
    Show(show::Args),
    Report(report::Args),
    Merge(merge::Args),
    Slurm(slurm::Args),
    Setup(setup::Args),
    Doctor(doctor::Args),
    Completions(completions::Args),
}

impl Command {
    /// Does it.
    pub fn run(self, cancel: &Cancel) -> anyhow::Result<()> {
        match self {
            Self::Run(args) => run::run(*args, cancel),
            Self::Synth(args) => synth::run(*args, cancel),
            Self::Split(args) => split::run(args, cancel),
            Self::Filter(args) => filter::run(args, cancel),
            Self::Extract(args) => extract::run(args, cancel),
            Self::Curate(args) => curate::run(*args, cancel),
            Self::Emit(args) => emit::run(args, cancel),
            Self::Prove(args) => prove::run(args, cancel),
            Self::Check(args) => check::run(args, cancel),
            Self::Score(args) => score::run(args, cancel),
            Self::Eval(args) => eval::run(*args, cancel),
            Self::Status(args) => status::run(args, cancel),
            Self::Show(args) => show::run(args, cancel),
            Self::Report(args) => report::run(args, cancel),
            Self::Merge(args) => merge::run(args, cancel),
            Self::Slurm(args) => slurm::run(args, cancel),
            Self::Setup(args) => setup::run(args, cancel),
            Self::Doctor(args) => doctor::run(args, cancel),
            Self::Completions(args) => completions::run(args, cancel),
        }
    }
}
