//! How a command ends: 0 when the job was done, 1 when it failed, 2 for wrong usage.

use std::io::{self, Write};
use std::process::ExitCode;

use loopmint_corpus::CorpusError;
use loopmint_eval::EvalError;
use loopmint_llm::task::TemplateError;
use loopmint_process::Cancel;
use loopmint_report::ReportError;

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
    let mut message = format!("{error:#}").trim_end().to_owned();
    // A message that knows what to do next says so after a semicolon, or in a last sentence.
    if !message.contains("; ") && !message.ends_with('.') && !message.ends_with("the command") {
        let joint = if message.contains('\n') { "\n" } else { "; " };
        message = format!("{message}{joint}{}", next_step(&error, &message));
    }
    let _ = writeln!(io::stderr(), "error: {}", logging::harmless(&message));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// What to do about an error that only names its cause, as those of the system and of parsers do.
fn next_step(error: &anyhow::Error, message: &str) -> &'static str {
    // Most of the system's errors arrive as text.
    let is_os_error =
        |codes: &[i32]| codes.iter().any(|code| message.ends_with(&format!("(os error {code})")));
    let (corpus, eval) = (error.downcast_ref::<CorpusError>(), error.downcast_ref::<EvalError>());
    match (corpus, eval) {
        _ if is_os_error(&[libc::ENOENT, libc::ENOTDIR, libc::EISDIR, libc::EEXIST]) => {
            "check the path"
        }
        _ if is_os_error(&[libc::EACCES, libc::EPERM, libc::EROFS]) => {
            "check its permissions, or name another path"
        }
        _ if error.is::<Usage>() => "the command's --help lists its options",
        (Some(CorpusError::Merge(_)), _) | (_, Some(EvalError::Shards(_))) => {
            "name every shard of one run, each once"
        }
        (Some(CorpusError::Input { .. }), _) | (_, Some(EvalError::Input { .. })) => {
            "mend it, or name another path"
        }
        _ if error.is::<TemplateError>()
            || matches!(
                (corpus, eval),
                (Some(CorpusError::Template(_)), _) | (_, Some(EvalError::Prompt(_)))
            ) =>
        {
            "mend the folder of --templates, or leave that flag out"
        }
        _ if error.is::<ReportError>() => "repeat the command that wrote the folder",
        _ => "mend that, and repeat the command",
    }
}
