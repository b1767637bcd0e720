//! When the next attempt may start.

use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use loopmint_process::Cancel;

use crate::{Endpoint, LlmError};

/// How soon a wait notices that it is cancelled.
pub(crate) const CANCEL_POLL: Duration = Duration::from_millis(50);

/// Spaces attempts evenly, across all threads.
pub(crate) struct Pacer {
    interval: Duration,
    next: Mutex<Instant>,
}

impl Pacer {
    pub(crate) fn new(requests_per_minute: Option<f64>) -> Self {
        let interval = Duration::from_secs_f64(requests_per_minute.map_or(0.0, |rate| 60.0 / rate));
        Self { interval, next: Mutex::new(Instant::now()) }
    }

    /// Waits until an attempt may start.
    pub(crate) fn wait_for_turn(&self, cancel: &Cancel) -> Result<(), LlmError> {
        let wait = {
            let mut next = self.next.lock().unwrap_or_else(PoisonError::into_inner);
            let now = Instant::now();
            let turn = now.max(*next);
            *next = turn + self.interval;
            turn - now
        };
        sleep(wait, cancel)
    }
}

/// The wait before retry number `retry`, counted from 1. Jitter keeps requests that failed
/// together from coming back together.
pub(crate) fn backoff(endpoint: &Endpoint, retry: u32, retry_after: Option<Duration>) -> Duration {
    let doubled = endpoint.first_wait.saturating_mul(1 << retry.saturating_sub(1).min(20));
    let jittered = doubled.min(endpoint.longest_wait).mul_f64(0.5 + fastrand::f64() / 2.0);
    retry_after.unwrap_or_default().saturating_add(jittered).min(endpoint.longest_wait)
}

/// Sleeps, unless or until `cancel` is set.
pub(crate) fn sleep(duration: Duration, cancel: &Cancel) -> Result<(), LlmError> {
    let start = Instant::now();
    while !cancel.is_cancelled() {
        match duration.saturating_sub(start.elapsed()) {
            Duration::ZERO => return Ok(()),
            left => thread::sleep(left.min(CANCEL_POLL)),
        }
    }
    Err(LlmError::Cancelled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_with_jitter_and_obey_a_capped_retry_after() {
        let endpoint = Endpoint::new("http://localhost/v1", "m");
        let seconds = |retry, asked: Option<u64>| {
            backoff(&endpoint, retry, asked.map(Duration::from_secs)).as_secs_f64()
        };
        assert!((0.25..=0.5).contains(&seconds(1, None)));
        assert!((2.0..=4.0).contains(&seconds(4, None)));
        assert!((30.0..=60.0).contains(&seconds(u32::MAX, None)));
        assert!((7.25..=7.5).contains(&seconds(1, Some(7))));
        assert_eq!(seconds(1, Some(u64::MAX)), 60.0);
        assert!((0..20).any(|_| seconds(4, None) != seconds(4, None)));
    }
}
