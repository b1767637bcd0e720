//! Cooperative cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// How soon a cancellation is noticed.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// A flag that asks work to stop. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Node>);

#[derive(Debug, Default)]
struct Node {
    set: Arc<AtomicBool>,
    parent: Option<Cancel>,
}

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that can be set alone, and is also set whenever this one is.
    pub fn child(&self) -> Self {
        Self(Arc::new(Node { set: Arc::default(), parent: Some(self.clone()) }))
    }

    /// Sets the flag.
    pub fn cancel(&self) {
        self.0.set.store(true, Ordering::SeqCst);
    }

    /// Whether this flag or one of its ancestors is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.set.load(Ordering::SeqCst) || self.0.parent.as_ref().is_some_and(Self::is_cancelled)
    }

    /// The bare flag, which a signal handler may set.
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.set)
    }
}
