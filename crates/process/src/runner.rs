//! The one way to run a tool to its end.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::Cancel;
use crate::cancel::TICK;
use crate::capture::Capture;
use crate::group::Group;
use crate::pipe::{self, Pipe};
use crate::tree::Tree;

/// How often memory is measured.
const SAMPLE: Duration = Duration::from_millis(100);

/// A command and its limits, which hold for it and all its descendants together.
#[derive(Debug)]
pub struct Job<'a> {
    /// The program, with its arguments, environment and working folder.
    pub command: Command,
    /// What it reads on standard input.
    pub input: Option<&'a [u8]>,
    /// The limit on wall time.
    pub timeout: Duration,
    /// The limit on resident memory.
    pub memory_bytes: u64,
    /// How much of each output stream is kept. The middle of a longer one is left out.
    pub output_bytes: usize,
    /// Whether a longer output ends the job.
    pub stop_at_output_limit: bool,
}

impl Job<'_> {
    /// A job with no input, 2 GiB of memory and 1 MiB of each output.
    pub fn new(command: Command, timeout: Duration) -> Self {
        Self {
            command,
            input: None,
            timeout,
            memory_bytes: 2 << 30,
            output_bytes: 1 << 20,
            stop_at_output_limit: false,
        }
    }
}

/// Why a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It exited with this code.
    Exited(i32),
    /// It died of this signal, which Loopmint did not send.
    Signalled(i32),
    /// It reached the limit on time.
    Timeout,
    /// It reached the limit on memory.
    OutOfMemory,
    /// It reached the limit on output.
    TooMuchOutput,
    /// It was cancelled.
    Cancelled,
}

impl std::fmt::Display for Ending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Exited(code) => write!(f, "exited with code {code}"),
            Self::Signalled(signal) => write!(f, "died of signal {signal}"),
            Self::Timeout => f.write_str("ran out of time"),
            Self::OutOfMemory => f.write_str("ran out of memory"),
            Self::TooMuchOutput => f.write_str("printed too much"),
            Self::Cancelled => f.write_str("was cancelled"),
        }
    }
}

/// A job that has ended, with nothing of it left running.
#[derive(Clone, Debug)]
pub struct Finished {
    /// Why it ended.
    pub ending: Ending,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
    /// Wall time.
    pub seconds: f64,
    /// User and system time of the whole process tree.
    pub cpu_seconds: f64,
    /// The most resident memory that the tree was seen to hold, at ten looks a second.
    pub peak_bytes: u64,
}

/// Runs `job` until it ends, reaches a limit or is cancelled. Fails only if it cannot be started.
pub fn run(mut job: Job<'_>, cancel: &Cancel) -> io::Result<Finished> {
    let started = Instant::now();
    let mut group = spawn(&mut job)?;
    let mut stdin = Pipe::new(group.child.stdin.take())?;
    let mut pipes = [Pipe::new(group.child.stdout.take())?, Pipe::new(group.child.stderr.take())?];
    let mut captures = [Capture::new(job.output_bytes), Capture::new(job.output_bytes)];
    let mut input = job.input.unwrap_or_default();
    let mut tree = Tree::new(group.id());
    let mut next_sample = SAMPLE;
    let mut nap = Duration::from_micros(50);

    let stopped = loop {
        stdin.write(&mut input);
        if input.is_empty() {
            stdin.close();
        }
        read(&mut pipes, &mut captures);
        let elapsed = started.elapsed();
        if elapsed >= next_sample {
            tree.sample();
            next_sample = elapsed + SAMPLE;
        }
        // Limits come first: an answer that arrives past one does not count.
        if cancel.is_cancelled() {
            break Some(Ending::Cancelled);
        } else if elapsed >= job.timeout {
            break Some(Ending::Timeout);
        } else if tree.peak_bytes > job.memory_bytes {
            break Some(Ending::OutOfMemory);
        } else if job.stop_at_output_limit && captures.iter().any(Capture::is_cut) {
            break Some(Ending::TooMuchOutput);
        } else if group.has_exited() {
            break None;
        }
        if pipes.iter().any(Pipe::is_open) {
            pipe::wait(Some(&stdin), [&pipes[0], &pipes[1]], TICK);
        } else {
            // The pipes close just before the exit can be seen.
            std::thread::sleep(nap);
            nap = TICK.min(nap * 2);
        }
    };

    let seconds = started.elapsed().as_secs_f64();
    if stopped.is_some() || next_sample > SAMPLE {
        tree.kill();
    }
    let reaped = group.finish();
    // A pipe holds 1 MiB at most, and the bound keeps a stray writer from holding us here.
    for _ in 0..16 {
        if !read(&mut pipes, &mut captures) {
            break;
        }
    }
    let ending = stopped.unwrap_or(match reaped.status.code() {
        _ if job.stop_at_output_limit && captures.iter().any(Capture::is_cut) => {
            Ending::TooMuchOutput
        }
        _ if reaped.was_told_to_stop(cancel) => Ending::Cancelled,
        Some(code) => Ending::Exited(code),
        None => Ending::Signalled(reaped.status.signal().unwrap_or(0)),
    });
    Ok(Finished {
        ending,
        stdout: captures[0].text(),
        stderr: captures[1].text(),
        seconds,
        cpu_seconds: reaped.cpu_seconds.max(tree.cpu_seconds),
        peak_bytes: tree.peak_bytes,
    })
}

fn spawn(job: &mut Job<'_>) -> io::Result<Group> {
    job.command.stdout(Stdio::piped()).stderr(Stdio::piped());
    // Loopmint could die before the janitor has heard of the child. One that waits for input then
    // sees its end, and is spared the cost of a `fork`. Any other is tied to this thread, which
    // stays in `run` for as long as the child lives.
    if job.input.is_some() {
        job.command.stdin(Stdio::piped());
    } else {
        let parent = std::process::id().cast_signed();
        // SAFETY: the closure makes only async-signal-safe calls.
        unsafe {
            job.command.stdin(Stdio::null()).pre_exec(move || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                if libc::getppid() != parent {
                    libc::_exit(1);
                }
                Ok(())
            });
        }
    }
    Group::spawn(&mut job.command)
}

fn read(pipes: &mut [Pipe; 2], captures: &mut [Capture; 2]) -> bool {
    let mut any = false;
    for (pipe, capture) in pipes.iter_mut().zip(captures) {
        any |= pipe.read(|bytes| capture.push(bytes));
    }
    any
}
