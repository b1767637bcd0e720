//! The limits of one task.

use std::time::{Duration, Instant};

use loopmint_process::Cancel;

use crate::{Task, Unknown};

/// The result of a step that the clock, a cancellation or a broken tool can cut short.
pub type Checked<T> = Result<T, Unknown>;

/// Takes the default for the result of a step whose work ran out.
pub fn default_if_out_of_work<T: Default>(result: Checked<T>) -> Checked<T> {
    match result {
        Err(Unknown::Inconclusive) => Ok(T::default()),
        other => other,
    }
}

/// Strategies count their work, so that answers repeat on a busy machine. The clock is a backstop.
#[derive(Clone, Debug)]
pub struct Budget {
    pub deadline: Instant,
    pub cancel: Cancel,
    timeout: Duration,
}

impl Budget {
    pub fn new(task: &Task<'_>) -> Self {
        let timeout = task.timeout.min(Duration::from_secs(365 * 24 * 3600));
        Self { deadline: Instant::now() + timeout, cancel: task.cancel.clone(), timeout }
    }

    /// The work of a task with a `timeout` of two seconds, and a `clock` that is not meant to be met.
    pub fn fixed(task: &Task<'_>, clock: Duration) -> Self {
        let timeout = Duration::from_secs(2);
        Self { deadline: Instant::now() + clock, cancel: task.cancel.clone(), timeout }
    }

    /// Starts the clock again.
    pub fn renew(&mut self) {
        self.deadline = Instant::now() + self.timeout;
    }

    /// A budget with a part of this one's work, and the same deadline.
    pub fn share(&self, parts: u32) -> Self {
        Self { timeout: self.timeout / parts, ..self.clone() }
    }

    /// The budget of a first pass. Beyond a few seconds, more time only adds further passes.
    pub fn first_pass(&self) -> Self {
        Self { timeout: self.timeout.min(Duration::from_secs(5)), ..self.clone() }
    }

    /// The budget of an only pass, which is to end in time on a busy machine too.
    pub fn only_pass(&self) -> Self {
        let timeout = self.timeout.min(Duration::from_millis(1500)).max(self.timeout / 4);
        Self { timeout, ..self.clone() }
    }

    /// A budget with `factor` times the work, and the same deadline.
    pub fn times(&self, factor: u32) -> Self {
        Self { timeout: self.timeout.saturating_mul(factor), ..self.clone() }
    }

    /// An amount of work that grows with the timeout.
    pub fn work(&self, per_second: u64) -> u64 {
        (self.timeout.as_secs_f64() * per_second as f64) as u64
    }

    /// All the work that the solvers may do in one pass. At about a million units a second it ends
    /// before the clock does, which leaves room for the interpreter.
    pub fn solver_work(&self) -> u64 {
        self.work(500_000).max(400_000)
    }

    pub fn check(&self) -> Checked<()> {
        match () {
            () if self.cancel.is_cancelled() => Err(Unknown::Cancelled),
            () if Instant::now() >= self.deadline => Err(Unknown::Timeout),
            () => Ok(()),
        }
    }
}

/// Runs `work` on a stack that the limits on nesting are sized for.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    const STACK_BYTES: usize = 192 << 20;
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
