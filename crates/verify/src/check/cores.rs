//! Keeps timed queries from sharing a core.

use std::sync::{Condvar, Mutex, PoisonError};

/// The cores that queries may use. Threads share one value.
#[derive(Debug)]
pub struct Cores {
    count: usize,
    free: Mutex<usize>,
    freed: Condvar,
}

/// One core, which is free again when this is dropped.
#[derive(Debug)]
pub struct Core<'a>(&'a Cores);

impl Cores {
    /// `count` cores, and at least one.
    pub fn new(count: usize) -> Self {
        Self { count: count.max(1), free: Mutex::new(count.max(1)), freed: Condvar::new() }
    }

    /// Waits until a core is free.
    pub fn acquire(&self) -> Core<'_> {
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.freed.wait_while(free, |free| *free == 0);
        *waited.unwrap_or_else(PoisonError::into_inner) -= 1;
        Core(self)
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }
}

impl Drop for Core<'_> {
    fn drop(&mut self) {
        *self.0.free.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.freed.notify_one();
    }
}
