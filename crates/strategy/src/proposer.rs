//! Holds conversations, and keeps them in a run folder.

use std::panic::resume_unwind;

use loopmint_llm::{Client, Reply, Request};
use loopmint_process::Cancel;
use loopmint_store::{Id, Store, StoreError};
use loopmint_verify::check::{Cores, Scorer, Subject};
use serde_json::json;

use crate::session::{Model, Session};
use crate::{Conversation, Plan, StrategyError, methods};

const CONVERSATIONS: &str = "conversations";

/// A model and the judge, at work under one plan. Threads may share it.
#[derive(Clone, Copy)]
pub struct Proposer<'a> {
    /// How the model is asked.
    pub plan: &'a Plan,
    /// The model.
    pub client: &'a Client,
    /// The judge.
    pub scorer: &'a Scorer,
    /// Each question to the judge takes one, so that more conversations than cores may be open.
    pub cores: &'a Cores,
    /// Where replies and finished conversations are kept.
    pub store: &'a Store,
    /// The store's collection for the replies, each a [`Reply`].
    pub replies: &'a str,
}

impl Proposer<'_> {
    /// The conversation about `subject` in this repeat, if it was finished before.
    pub fn recall(
        &self,
        subject: &Subject,
        repeat: u32,
    ) -> Result<Option<Conversation>, StoreError> {
        self.store.get(CONVERSATIONS, self.key(subject, repeat).as_str())
    }

    /// Recalls that conversation, or else holds it, from its last stored reply on.
    pub fn converse(
        &self,
        subject: &Subject,
        repeat: u32,
        cancel: &Cancel,
    ) -> Result<Conversation, StrategyError> {
        if let Some(finished) = self.recall(subject, repeat)? {
            return Ok(finished);
        }
        let model: &Model<'_> = &|requests| self.replies(requests, cancel);
        let judge = (self.scorer, self.cores);
        let mut session = Session::open(self.plan, model, judge, subject, repeat, cancel)?;
        let ended = methods::run(self.plan.strategy, &mut session);
        let conversation = session.close(ended)?;
        self.store.put(CONVERSATIONS, self.key(subject, repeat).as_str(), &conversation)?;
        Ok(conversation)
    }

    fn key(&self, subject: &Subject, repeat: u32) -> Id {
        let program = (subject.source().text(), subject.data_model());
        let asker = (env!("CARGO_PKG_VERSION"), &self.client.endpoint().model, self.plan.id());
        Id::of(json!([asker, program, repeat]).to_string())
    }

    /// Sends `requests` at once. One that fails does not keep the others from being stored.
    fn replies(&self, requests: &[Request], cancel: &Cancel) -> Result<Vec<Reply>, StrategyError> {
        let replies: Vec<_> = std::thread::scope(|scope| {
            let start = |request| scope.spawn(move || self.reply(request, cancel));
            let threads: Vec<_> = requests.iter().map(start).collect();
            threads.into_iter().map(|it| it.join().unwrap_or_else(|p| resume_unwind(p))).collect()
        });
        replies.into_iter().collect()
    }

    fn reply(&self, request: &Request, cancel: &Cancel) -> Result<Reply, StrategyError> {
        let key = Id::of(json!([self.client.endpoint().model, request]).to_string());
        if let Some(stored) = self.store.get(self.replies, key.as_str())? {
            return Ok(stored);
        }
        let reply = self.client.complete(request, cancel)?;
        self.store.put(self.replies, key.as_str(), &reply)?;
        Ok(reply)
    }
}
