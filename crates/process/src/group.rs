//! A child that leads its own process group.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};

use crate::cancel::TICK;
use crate::{Cancel, janitor};

/// A running child. Dropping it kills its whole group.
#[derive(Debug)]
pub(crate) struct Group {
    pub(crate) child: Child,
    end: Option<Reaped>,
}

/// How a child ended, and what it and the descendants that it waited for had used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reaped {
    pub(crate) status: ExitStatus,
    pub(crate) cpu_seconds: f64,
}

impl Reaped {
    /// Whether the child died of a SIGTERM that also cancels Loopmint. A scheduler signals every
    /// process of a job, and the child's may arrive first.
    pub(crate) fn was_told_to_stop(&self, cancel: &Cancel) -> bool {
        self.status.signal() == Some(libc::SIGTERM)
            && (0..100).any(|_| {
                std::thread::sleep(TICK);
                cancel.is_cancelled()
            })
    }
}

impl Group {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Self> {
        janitor::prepare()?;
        let group = Self { child: command.process_group(0).spawn()?, end: None };
        janitor::watch_group(group.id())?;
        Ok(group)
    }

    pub(crate) fn id(&self) -> i32 {
        self.child.id().cast_signed()
    }

    /// Whether the leader has exited. It stays a zombie, so that its number is not reused.
    pub(crate) fn has_exited(&self) -> bool {
        let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        // SAFETY: all zeros is a valid `siginfo_t`, and `waitid` writes only to it.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            libc::waitid(libc::P_PID, self.child.id(), &mut info, flags) != 0 || info.si_pid() != 0
        }
    }

    /// Kills whatever is left of the group, and collects the leader.
    pub(crate) fn finish(&mut self) -> Reaped {
        let id = self.id();
        *self.end.get_or_insert_with(|| {
            kill(-id);
            // The leader may have moved to another group.
            kill(id);
            janitor::forget_group(id);
            reap(id)
        })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Sends SIGKILL to a process, or to a group if `target` is negative.
pub(crate) fn kill(target: i32) {
    if target.unsigned_abs() > 1 {
        // SAFETY: `kill` touches no memory.
        unsafe { libc::kill(target, libc::SIGKILL) };
    }
}

fn reap(id: i32) -> Reaped {
    let mut status = libc::SIGKILL;
    // SAFETY: all zeros is a valid `rusage`.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: `wait4` writes only to the two values that it is lent.
    while unsafe { libc::wait4(id, &mut status, 0, &mut usage) } < 0
        && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
    {}
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Reaped {
        status: ExitStatus::from_raw(status),
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
    }
}
