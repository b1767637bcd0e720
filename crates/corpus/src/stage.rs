//! The stages, and what they have in common.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use loopmint_store::{SetAside, Store, StoreError};

use crate::records::{Done, Dropout};

/// A step on the way from seeds to rows. They compare in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Generates or imports programs.
    Synth,
    /// Makes one program for each assertion, and drops copies.
    Split,
    /// Keeps the programs that compile and are true.
    Filter,
    /// Ties raw invariants to loops.
    Extract,
    /// Shortens them, and proves them at their insertion points.
    Curate,
    /// Writes the rows.
    Emit,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Synth => "synth",
            Self::Split => "split",
            Self::Filter => "filter",
            Self::Extract => "extract",
            Self::Curate => "curate",
            Self::Emit => "emit",
        })
    }
}

/// The reason of a program that is set aside.
pub(crate) const KILLS_LOOPMINT: &str = "kills-loopmint";

impl From<SetAside> for Dropout {
    /// It is transient, so that each run asks the store whether the program is still set aside.
    fn from(set_aside: SetAside) -> Self {
        Self::transient(KILLS_LOOPMINT, set_aside)
    }
}

/// An [`attempt`] at work that reads a program, and so might kill the process.
pub(crate) fn guarded<T>(
    store: &Store,
    key: &str,
    name: &str,
    work: impl FnOnce() -> Result<T, Dropout>,
) -> Result<Done<T>, StoreError> {
    let done = store.guard(key, name, || attempt(work))?;
    Ok(done.unwrap_or_else(|set_aside| Done { result: Err(set_aside.into()), seconds: 0.0 }))
}

/// Times `work` on one item, and lets a panic drop that item and nothing else.
pub(crate) fn attempt<T>(work: impl FnOnce() -> Result<T, Dropout>) -> Done<T> {
    let start = Instant::now();
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied());
        Err(Dropout::transient("panic", message.unwrap_or_default()))
    });
    Done { result, seconds: start.elapsed().as_secs_f64() }
}
