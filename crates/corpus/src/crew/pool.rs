//! The worker threads, and the bounded queue in front of them.

use std::thread::{Builder, Scope};

use crossbeam_channel::Sender;

use super::Halt;
use crate::error::{CorpusError, Result};

/// Parsing and proving recurse over programs. Only the pages that are used cost memory.
const STACK_BYTES: usize = 64 << 20;

type Task<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;

/// One set of workers for all stages, so that `--jobs` bounds the whole run, and no core idles
/// while any stage has work. They end when the last clone is dropped and the queue is empty.
#[derive(Clone)]
pub(crate) struct Pool<'a> {
    queue: Sender<Task<'a>>,
}

impl<'a> Pool<'a> {
    pub fn start<'scope>(scope: &'scope Scope<'scope, '_>, jobs: usize, halt: &'a Halt) -> Self
    where
        'a: 'scope,
    {
        let (queue, tasks) = crossbeam_channel::bounded::<Task<'a>>(jobs.clamp(1, 4096) * 4);
        for _ in 0..jobs.max(1) {
            let tasks = tasks.clone();
            let worker = Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                for task in tasks.iter().filter(|_| !halt.is_set()) {
                    halt.unless_failed(task());
                }
            });
            if halt.unless_failed(worker.map_err(CorpusError::Threads)).is_none() {
                break;
            }
        }
        Self { queue }
    }

    /// Queues `task`, and waits while the queue is full. Its error halts the run.
    pub fn submit(&self, task: impl FnOnce() -> Result<()> + Send + 'a) {
        // The workers are gone only if none could start, which has halted the run.
        let _ = self.queue.send(Box::new(task));
    }
}
