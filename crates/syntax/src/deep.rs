//! Recursion that cannot overflow the stack.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

/// Runs `step`, on a new piece of stack if this one is nearly used up. Every function that
/// recurses over input goes through here.
pub fn with_stack<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(96 << 10, 2 << 20, step)
}

/// A box that can be cloned, compared, hashed and dropped however deeply it is nested.
pub struct Deep<T: Default>(Box<T>);

impl<T: Default> Deep<T> {
    /// Takes the value out.
    pub fn into_inner(mut self) -> T {
        std::mem::take(&mut self.0)
    }
}

impl<T: Default> From<T> for Deep<T> {
    fn from(value: T) -> Self {
        Self(Box::new(value))
    }
}

impl<T: Default> Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Default> Drop for Deep<T> {
    fn drop(&mut self) {
        with_stack(|| drop(std::mem::take(&mut *self.0)));
    }
}

impl<T: Default + Clone> Clone for Deep<T> {
    fn clone(&self) -> Self {
        with_stack(|| Self(self.0.clone()))
    }
}

impl<T: Default + PartialEq> PartialEq for Deep<T> {
    fn eq(&self, other: &Self) -> bool {
        with_stack(|| self.0 == other.0)
    }
}

impl<T: Default + Eq> Eq for Deep<T> {}

impl<T: Default + Ord> PartialOrd for Deep<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Default + Ord> Ord for Deep<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        with_stack(|| self.0.cmp(&other.0))
    }
}

impl<T: Default + Hash> Hash for Deep<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| self.0.hash(state));
    }
}

impl<T: Default + fmt::Debug> fmt::Debug for Deep<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_stack(|| self.0.fmt(f))
    }
}
