//! Cooperative cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How soon a cancellation is noticed.
pub(crate) const TICK: Duration = Duration::from_millis(10);

/// A flag that asks work to stop. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Node>);

#[derive(Debug, Default)]
struct Node {
    set: Arc<AtomicBool>,
    parent: Option<Cancel>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// A flag that can be set alone, and is also set whenever this one is.
    pub fn child(&self) -> Self {
        Self(Arc::new(Node { set: Arc::default(), parent: Some(self.clone()), deadline: None }))
    }

    /// A child that also stops its work once `time` has passed. This bounds many steps together,
    /// and leaves the limit of each, which its budgets depend on, as it is.
    pub fn after(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time);
        Self(Arc::new(Node { set: Arc::default(), parent: Some(self.clone()), deadline }))
    }

    /// Sets the flag.
    pub fn cancel(&self) {
        self.0.set.store(true, Ordering::SeqCst);
    }

    /// Whether this flag or one of its ancestors is set, or its time has passed.
    pub fn is_cancelled(&self) -> bool {
        self.lineage().any(|it| {
            it.set.load(Ordering::SeqCst) || it.deadline.is_some_and(|at| Instant::now() >= at)
        })
    }

    /// Whether the work is to stop only because its time has passed.
    pub fn is_late(&self) -> bool {
        self.is_cancelled() && !self.lineage().any(|it| it.set.load(Ordering::SeqCst))
    }

    fn lineage(&self) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&*self.0), |it| it.parent.as_ref().map(|parent| &*parent.0))
    }

    /// The bare flag, which a signal handler may set.
    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0.set)
    }
}
