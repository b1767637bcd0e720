//! The subcommands, one file each.

use loopmint_process::Cancel;

/// What to do.
#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    /// Does it.
    pub fn run(self, cancel: &Cancel) -> anyhow::Result<()> {
        let _ = cancel;
        match self {}
    }
}
