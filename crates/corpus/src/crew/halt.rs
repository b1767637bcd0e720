//! Stops every thread of a run when one of them cannot go on.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use loopmint_process::Cancel;

use crate::error::{CorpusError, Result};
use crate::records::Dropout;
use crate::stage::KILLS_LOOPMINT;

/// When a tool fails on this many programs in a row, the programs are not the cause.
const MOST_FAILURES_IN_A_ROW: u32 = 25;

/// Set by the user's interruption, or by the first error.
pub(crate) struct Halt {
    cancel: Cancel,
    error: Mutex<Option<CorpusError>>,
    failures_in_a_row: AtomicU32,
}

impl Halt {
    pub fn new(cancel: &Cancel) -> Self {
        Self { cancel: cancel.child(), error: Mutex::default(), failures_in_a_row: 0.into() }
    }

    pub fn is_set(&self) -> bool {
        self.cancel.is_cancelled()
    }

    pub fn as_cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// The value of `result`. An error halts the run instead.
    pub fn unless_failed<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.fail(error)).ok()
    }

    pub fn fail(&self, error: CorpusError) {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        self.cancel.cancel();
    }

    /// Notes how one item went, and halts the run if tools keep failing.
    pub fn watch(&self, dropout: Option<&Dropout>) {
        match dropout.filter(|dropout| dropout.is_transient && dropout.reason != KILLS_LOOPMINT) {
            None => self.failures_in_a_row.store(0, Ordering::Relaxed),
            Some(Dropout { reason, detail, .. }) => {
                let before = self.failures_in_a_row.fetch_add(1, Ordering::Relaxed);
                if before + 1 >= MOST_FAILURES_IN_A_ROW {
                    self.fail(CorpusError::Tools(format!("{reason}: {detail}")));
                }
            }
        }
    }

    /// Why the run halted, if it did.
    pub fn into_result(self) -> Result<()> {
        match self.error.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some(error) => Err(error),
            None if self.cancel.is_cancelled() => Err(CorpusError::Cancelled),
            None => Ok(()),
        }
    }
}
