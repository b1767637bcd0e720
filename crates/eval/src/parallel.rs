//! Works through a list on several threads.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use loopmint_process::Cancel;

use crate::EvalError;

/// What `work` gives for each of `items`, in their order. Its first error stops the rest.
pub fn map<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    cancel: &Cancel,
    work: impl Fn(&T, &Cancel) -> Result<R, EvalError> + Sync,
) -> Result<Vec<R>, EvalError> {
    let (next, stop) = (AtomicUsize::new(0), cancel.child());
    let worker = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index).filter(|_| !stop.is_cancelled()) else {
                return done;
            };
            match work(item, &stop) {
                Err(EvalError::Interrupted) => return done,
                result => done.push((index, result.inspect_err(|_| stop.cancel()))),
            }
        }
    };
    let done: BTreeMap<_, _> = std::thread::scope(|scope| {
        let count = threads.clamp(1, items.len().max(1));
        let workers: Vec<_> = (0..count).map(|_| scope.spawn(worker)).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined.flat_map(|done| done.unwrap_or_else(|p| std::panic::resume_unwind(p))).collect()
    });
    if cancel.is_cancelled() {
        return Err(EvalError::Interrupted);
    }
    let results = done.into_values().collect::<Result<Vec<_>, _>>()?;
    if results.len() < items.len() { Err(EvalError::Interrupted) } else { Ok(results) }
}
