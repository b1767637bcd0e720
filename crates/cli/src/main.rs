//! Makes proved loop-invariant training data, and evaluates models on it.

mod activity;
mod commands;
mod config;
mod driver;
mod exit;
mod funnel;
mod logging;
mod options;
mod progress;
mod supervise;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Makes proved loop-invariant training data, and evaluates models on it.
#[derive(Parser)]
#[command(
    name = "loopmint",
    version,
    after_help = "Example:\n  loopmint run --out data/runs/first"
)]
pub struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Read options from this file [default: loopmint.toml, if there is one]
    #[arg(long, global = true, value_name = "FILE", help_heading = "General")]
    config: Option<PathBuf>,

    /// Show only results, warnings and errors
    #[arg(long, short, global = true, help_heading = "General", conflicts_with = "verbose")]
    quiet: bool,

    /// Also log what happens to each item
    #[arg(long, short, global = true, help_heading = "General")]
    verbose: bool,
}

fn main() -> ExitCode {
    exit::code(run())
}

fn run() -> anyhow::Result<()> {
    let expanded = config::expand(Cli::command(), std::env::args_os().collect())?;
    let cli = match (Cli::try_parse_from(expanded.arguments), &expanded.file) {
        (Ok(cli), _) => cli,
        (Err(error), Some(file)) if error.use_stderr() => {
            let message = error.to_string();
            let (cause, file) = (message.trim_start_matches("error: "), file.display());
            return Err(exit::Usage(format!("{cause}Some options come from {file}.")).into());
        }
        (Err(error), _) => error.exit(),
    };
    logging::start(cli.quiet, cli.verbose);
    if let Some(file) = expanded.file {
        tracing::info!("Using options from {}", file.display());
    }
    cli.command.run(&loopmint_process::cancel_on_signals())
}
