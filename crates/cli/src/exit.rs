//! How a command ends: 0 when the job was done, 1 when it failed, 2 for wrong usage.

use std::io::{self, Write};
use std::process::ExitCode;

use loopmint_process::Cancel;

use crate::logging;

/// Wrong usage that the argument parser cannot see.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Fails if the user or the scheduler asked to stop, since the job is then not done.
pub fn unless_interrupted(cancel: &Cancel) -> anyhow::Result<()> {
    anyhow::ensure!(!cancel.is_cancelled(), "interrupted; repeat the command to carry on");
    Ok(())
}

/// Prints the error, if any, and chooses the exit code.
pub fn code(result: anyhow::Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    // The reader of our output has seen enough, as in `loopmint prove … | head`.
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let _ = writeln!(io::stderr(), "error: {}", logging::harmless(&format!("{error:#}")));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}
