//! Finishes a command in a folder where Loopmint has died before.
//!
//! The work then runs in a child process. This one sees it die, has the store blame the program
//! that was in work, and starts another. Whoever kills the command kills this process too, so that
//! is never held against a program.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use loopmint_process::Cancel;
use loopmint_store::{Blame, Store, StoreError};

use crate::exit;

/// A program takes up to three. Past this many, the machine is likelier at fault than they are.
const MOST_DEATHS: u32 = 100;

/// The signals that a program can bring about. `SIGKILL` is how the system takes memory back.
const DEATHS: [(i32, &str); 8] = [
    (libc::SIGABRT, "SIGABRT (as when its stack or its memory runs out)"),
    (libc::SIGKILL, "SIGKILL (as when the system runs out of memory)"),
    (libc::SIGSEGV, "SIGSEGV"),
    (libc::SIGBUS, "SIGBUS"),
    (libc::SIGILL, "SIGILL"),
    (libc::SIGFPE, "SIGFPE"),
    (libc::SIGTRAP, "SIGTRAP"),
    (libc::SIGSYS, "SIGSYS"),
];

/// The flag of the commands that read programs in a folder.
#[derive(clap::Args, Default)]
pub struct Retry {
    /// Try the programs again that were set aside because they killed Loopmint
    #[arg(long)]
    retry_set_aside: bool,
}

/// Returns in the process that is to do the work. A supervising one ends here.
///
/// Call it before any thread is started or any run folder is opened.
pub fn if_needed(folder: &Path, retry: &Retry, cancel: &Cancel) -> anyhow::Result<()> {
    let open = || Store::open_existing(folder, Store::kind_of(folder)?);
    // A folder that cannot be opened is for the command itself to complain of.
    if !open().and_then(|store| store.gather_suspects(retry.retry_set_aside)).unwrap_or(false) {
        return Ok(());
    }
    for _ in 0..MOST_DEATHS {
        let Some(child) = fork().context("cannot start a process")? else { return Ok(()) };
        let status = wait(child, cancel).context("cannot wait for the working process")?;
        if status.success() {
            open()?.dismiss_suspects()?;
        }
        // These are the codes of a child that has said all there is to say.
        if let Some(code @ 0..=2) = status.code() {
            std::process::exit(code);
        }
        exit::unless_interrupted(cancel)?;
        let Some((_, cause)) = DEATHS.iter().find(|death| Some(death.0) == status.signal()) else {
            bail!("the work ended with {status}; repeat the command to carry on");
        };
        report(open()?.blame(cause), cause)?;
    }
    bail!("Loopmint died {MOST_DEATHS} times; give it more memory or lower --jobs, then repeat it")
}

fn report(blame: Result<Blame, StoreError>, cause: &str) -> anyhow::Result<()> {
    let blame = blame?;
    ensure!(blame != Blame::Nobody, "Loopmint died of {cause}, while it worked on no program");
    match blame {
        Blame::Culprit(name) => tracing::warn!("{name} is set aside: it kills Loopmint by {cause}"),
        Blame::Suspects(names) => {
            tracing::info!("Died of {cause}. Trying these alone: {}", names.join(", "));
        }
        _ => {}
    }
    Ok(())
}

/// Gives the child's id in the parent, and nothing in the child, which dies when the parent does.
fn fork() -> io::Result<Option<libc::pid_t>> {
    // SAFETY: the process has one thread, so the child gets no lock that another one holds. The
    // other calls take no pointers.
    unsafe {
        let parent = libc::getpid();
        match libc::fork() {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                if libc::getppid() != parent {
                    libc::_exit(1);
                }
                Ok(None)
            }
            child => Ok(Some(child)),
        }
    }
}

/// Waits for the child's end, and passes a request to stop on to it.
fn wait(child: libc::pid_t, cancel: &Cancel) -> io::Result<ExitStatus> {
    let (mut status, mut is_told) = (0, false);
    loop {
        // SAFETY: `status` outlives the call.
        match unsafe { libc::waitpid(child, &mut status, libc::WNOHANG) } {
            -1 => return Err(io::Error::last_os_error()),
            0 => std::thread::sleep(Duration::from_millis(20)),
            _ => return Ok(ExitStatus::from_raw(status)),
        }
        if cancel.is_cancelled() && !std::mem::replace(&mut is_told, true) {
            // SAFETY: the child is not reaped yet, so the id is still its own.
            unsafe { libc::kill(child, libc::SIGTERM) };
        }
    }
}
