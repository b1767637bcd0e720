//! `loopmint completions`: a shell's completion script.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use loopmint_process::Cancel;

const EXAMPLE: &str = "\
Examples:
  source <(loopmint completions bash)
  loopmint completions fish > ~/.config/fish/completions/loopmint.fish";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

/// Prints the script.
pub fn run(args: Args, _cancel: &Cancel) -> anyhow::Result<()> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "loopmint", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
