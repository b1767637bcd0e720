//! How far a run has come.

use std::sync::{Mutex, PoisonError};

use loopmint_llm::Spent;

/// The progress of one call. Work that was done before it is not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Programs generated, or requests answered.
    pub made: u64,
    /// How many that will be in the end.
    pub to_make: u64,
    /// One-assertion programs that have been through the later stages.
    pub verified: u64,
    /// How many that will be in the end: an estimate, until all are split.
    pub to_verify: u64,
    /// Labels proved.
    pub labels: u64,
    /// Programs that the proposing model has been asked about.
    pub proposed: u64,
    /// How many that will be in the end.
    pub to_propose: u64,
    /// What models have cost the folder so far.
    pub spent: Option<Spent>,
}

/// Keeps the status, and shows each change to an observer.
pub(crate) struct Meter<'a> {
    status: Mutex<Status>,
    observer: &'a (dyn Fn(&Status) + Sync),
}

impl<'a> Meter<'a> {
    pub fn new(observer: &'a (dyn Fn(&Status) + Sync)) -> Self {
        Self { status: Mutex::default(), observer }
    }

    pub fn update(&self, change: impl FnOnce(&mut Status)) {
        let mut status = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut status);
        (self.observer)(&status);
    }
}
