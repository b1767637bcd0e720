//! A long-lived child that talks in lines.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Cancel;
use crate::cancel::TICK;
use crate::capture::Capture;
use crate::group::Group;
use crate::pipe::{self, Pipe};

/// The most output that may wait to be read.
const UNREAD_BYTES: usize = 64 << 20;

/// A supervised child, such as Z3. It is killed when this value is dropped or Loopmint dies,
/// and does not depend on the thread that started it.
///
/// After any error the conversation is out of step, and the session should be dropped.
#[derive(Debug)]
pub struct Session {
    group: Group,
    stdin: Pipe,
    stdout: Pipe,
    stderr: Pipe,
    unread: VecDeque<u8>,
    complaints: Capture,
}

/// Why a session gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SessionError {
    /// The deadline passed.
    #[error("timeout")]
    Timeout,
    /// The work was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// The child is gone. The text says how it ended, and what it wrote to standard error.
    #[error("{0}")]
    Closed(String),
}

impl Session {
    /// Starts `program` with at most `memory_bytes` of address space.
    pub fn spawn(program: &Path, args: &[&str], memory_bytes: u64) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // A solver frees and takes again tens of megabytes for each question. If glibc hands them
        // back every time, page faults cost more than the solving.
        command
            .env("MALLOC_TRIM_THRESHOLD_", "134217728")
            .env("MALLOC_MMAP_THRESHOLD_", "33554432");
        let mut group = Group::spawn(&mut command)?;
        // Set from outside, which spares a `fork`: the child has been given no work yet. The call
        // fails only if the child is gone or already has a lower limit.
        for (resource, value) in [(libc::RLIMIT_AS, memory_bytes), (libc::RLIMIT_CORE, 0)] {
            let limit = libc::rlimit { rlim_cur: value, rlim_max: value };
            // SAFETY: `limit` outlives the call, and the old limit is not asked for.
            unsafe { libc::prlimit(group.id(), resource, &limit, std::ptr::null_mut()) };
        }
        Ok(Self {
            stdin: Pipe::new(group.child.stdin.take())?,
            stdout: Pipe::new(group.child.stdout.take())?,
            stderr: Pipe::new(group.child.stderr.take())?,
            group,
            unread: VecDeque::new(),
            complaints: Capture::new(2048),
        })
    }

    /// Writes `text` as it is. Whatever the child prints meanwhile is kept for [`Self::read_line`].
    pub fn send(
        &mut self,
        text: &str,
        deadline: Instant,
        cancel: &Cancel,
    ) -> Result<(), SessionError> {
        let mut rest = text.as_bytes();
        loop {
            self.stdin.write(&mut rest);
            if !self.stdin.is_open() {
                return Err(self.closed(cancel));
            }
            if rest.is_empty() {
                return Ok(());
            }
            self.wait(true, deadline, cancel)?;
        }
    }

    /// The child's next line of standard output, without its line break.
    pub fn read_line(
        &mut self,
        deadline: Instant,
        cancel: &Cancel,
    ) -> Result<String, SessionError> {
        let mut searched = 0;
        loop {
            if let Some(offset) = self.unread.range(searched..).position(|&byte| byte == b'\n') {
                let line: Vec<u8> = self.unread.drain(..=searched + offset).collect();
                return Ok(String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).into());
            }
            searched = self.unread.len();
            if !self.stdout.is_open() {
                return Err(self.closed(cancel));
            }
            self.wait(false, deadline, cancel)?;
        }
    }

    fn wait(
        &mut self,
        writing: bool,
        deadline: Instant,
        cancel: &Cancel,
    ) -> Result<(), SessionError> {
        if cancel.is_cancelled() {
            return Err(SessionError::Cancelled);
        }
        let left = deadline.checked_duration_since(Instant::now()).ok_or(SessionError::Timeout)?;
        pipe::wait(writing.then_some(&self.stdin), [&self.stdout, &self.stderr], left.min(TICK));
        if !self.stdout.read(|bytes| self.unread.extend(bytes)) || writing {
            self.stderr.read(|bytes| self.complaints.push(bytes));
        }
        if self.unread.len() > UNREAD_BYTES {
            self.group.finish();
            return Err(SessionError::Closed(format!("printed over {} MiB", UNREAD_BYTES >> 20)));
        }
        Ok(())
    }

    fn closed(&mut self, cancel: &Cancel) -> SessionError {
        let reaped = self.group.finish();
        if reaped.was_told_to_stop(cancel) {
            return SessionError::Cancelled;
        }
        let status = reaped.status;
        self.stderr.read(|bytes| self.complaints.push(bytes));
        SessionError::Closed(match self.complaints.text().trim() {
            "" => format!("ended ({status})"),
            complaints => format!("ended ({status}): {complaints}"),
        })
    }
}
