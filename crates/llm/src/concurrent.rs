//! Many requests at once.

use std::ops::ControlFlow;
use std::sync::{Mutex, mpsc};
use std::thread;

use loopmint_process::Cancel;

use crate::{Client, LlmError, Reply, Request, batch};

impl Client {
    /// Sends `requests` at the endpoint's concurrency, and hands each result to `on_reply` on the
    /// calling thread, in the order of arrival.
    ///
    /// A request's place is free only once `on_reply` has returned. A caller that stores replies
    /// there loses at most `concurrency` of them to a crash. The iterator may block.
    ///
    /// `on_reply` sees only the errors of single requests. After a fatal error, a spent budget or
    /// a `Break`, no request starts, but those in flight are paid for and still arrive. `cancel`
    /// abandons them, and gives [`LlmError::Cancelled`].
    ///
    /// A client [with batches](Self::batched) first takes all the requests, and loses no reply to a
    /// crash. Batches that it leaves open go on, and a later call takes them up.
    pub fn complete_all<K: Send>(
        &self,
        requests: impl Iterator<Item = (K, Request)> + Send,
        cancel: &Cancel,
        on_reply: impl FnMut(K, Result<Reply, LlmError>) -> ControlFlow<()>,
    ) -> Result<(), LlmError> {
        let requests = requests.map(|(key, request)| (key, request, Reply::default()));
        self.complete_all_from(requests, cancel, &|_, _| {}, on_reply)
    }

    /// The same for a caller who keeps unfinished replies, as from a server that gives one sample
    /// at a time. Each request comes with the reply that `on_part` last saw for it, or an empty one.
    pub fn complete_all_from<K: Send>(
        &self,
        requests: impl Iterator<Item = (K, Request, Reply)> + Send,
        cancel: &Cancel,
        on_part: &(dyn Fn(&K, &Reply) + Sync),
        mut on_reply: impl FnMut(K, Result<Reply, LlmError>) -> ControlFlow<()>,
    ) -> Result<(), LlmError> {
        if let Some(batching) = self.batching() {
            // The files of batches keep their own parts.
            let requests = requests.map(|(key, request, _)| (key, request));
            return batch::complete_all(self, batching, requests, cancel, &mut on_reply);
        }
        let requests = Mutex::new(requests.fuse());
        let stop = cancel.child();
        let next = || requests.lock().ok().filter(|_| !stop.is_cancelled())?.next();
        let mut outcome = Ok(());
        thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for _ in 0..self.endpoint().concurrency {
                let (sender, next, stop) = (sender.clone(), &next, &stop);
                let worker = thread::Builder::new().spawn_scoped(scope, move || {
                    while let Some((key, request, part)) = next() {
                        let result = self.complete_unless(
                            &request,
                            part,
                            &|it| on_part(&key, it),
                            stop,
                            cancel,
                        );
                        if result.as_ref().is_err_and(LlmError::is_fatal) {
                            stop.cancel();
                        }
                        // Dropping the sending end says that the result is handled.
                        let (handled, is_handled) = mpsc::channel::<()>();
                        if sender.send((key, result, handled)).is_err() {
                            return;
                        }
                        let _ = is_handled.recv();
                    }
                });
                if let Err(error) = worker {
                    outcome = Err(LlmError::Settings(format!("lower the concurrency: {error}")));
                    stop.cancel();
                    break;
                }
            }
            drop(sender);
            for (key, result, _handled) in results {
                match result {
                    Err(LlmError::Cancelled) => {}
                    Err(error) if error.is_fatal() => outcome = outcome.clone().and(Err(error)),
                    result => {
                        if on_reply(key, result).is_break() {
                            stop.cancel();
                        }
                    }
                }
            }
        });
        if cancel.is_cancelled() { Err(LlmError::Cancelled) } else { outcome }
    }
}
