//! Carries requests through as many batches as it takes.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

use loopmint_process::Cancel;
use loopmint_syntax::{counted, printable};
use serde_json::Value;

use super::api::Api;
use super::journal::{self, Entry};
use super::{Batching, lines};
use crate::client::Faults;
use crate::dialect::Field;
use crate::fault::{Complaint, Fault};
use crate::{Client, LlmError, Reply, Request, Spent, pace};

/// A request that has no result yet.
struct Errand<K> {
    /// Equal requests share one line.
    keys: Vec<K>,
    request: Request,
    hash: String,
    /// The samples so far, where a server gives fewer than `n`.
    reply: Reply,
    faults: Faults,
    is_queued: bool,
}

/// A batch that has not ended.
struct Open {
    entry: Entry,
    /// The errands that wait for it.
    waiting: Vec<usize>,
    /// What was last said of it.
    shown: String,
}

/// Why the work ends before every request has a result.
enum Stop {
    Asked,
    Failed(LlmError),
}

impl From<LlmError> for Stop {
    fn from(error: LlmError) -> Self {
        Self::Failed(error)
    }
}

type OnReply<'a, K> = dyn FnMut(K, Result<Reply, LlmError>) -> ControlFlow<()> + 'a;

struct Work<'a, K> {
    api: Api<'a>,
    client: &'a Client,
    batching: &'a Batching,
    on_reply: &'a mut OnReply<'a, K>,
    /// By their position among the requests.
    errands: BTreeMap<usize, Errand<K>>,
    positions: HashMap<String, usize>,
    open: Vec<Open>,
    /// The most lines in all open batches, which a provider's quota of queued tokens lowers.
    most_queued: usize,
    /// The most tokens that a sample has had, which an answer without a limit is expected to take.
    longest_answer: u64,
}

/// As [`Client::complete_all`].
pub(crate) fn complete_all<'a, K>(
    client: &'a Client,
    batching: &'a Batching,
    requests: impl Iterator<Item = (K, Request)>,
    cancel: &'a Cancel,
    on_reply: &'a mut OnReply<'a, K>,
) -> Result<(), LlmError> {
    let mut work = Work {
        api: Api { client, cancel },
        errands: BTreeMap::new(),
        positions: HashMap::new(),
        open: Vec::new(),
        most_queued: usize::MAX,
        longest_answer: 0,
        client,
        batching,
        on_reply,
    };
    for (position, (key, request)) in requests.enumerate() {
        let hash = lines::hash(&client.endpoint().model, &request);
        let position = *work.positions.entry(hash.clone()).or_insert(position);
        let (reply, faults) = Default::default();
        let errand = Errand { keys: Vec::new(), request, hash, reply, faults, is_queued: false };
        work.errands.entry(position).or_insert(errand).keys.push(key);
    }
    match work.run() {
        Err(Stop::Failed(error)) => Err(error),
        Ok(()) | Err(Stop::Asked) => Ok(()),
    }
}

impl<K> Work<'_, K> {
    fn run(&mut self) -> Result<(), Stop> {
        if self.errands.is_empty() {
            return Ok(());
        }
        if !self.resume()? && !self.batching.is_by_hand {
            self.learn_dialect()?;
        }
        let mut polls = 0;
        while !self.errands.is_empty() {
            self.submit()?;
            if self.open.is_empty() {
                let (spent, left) = (self.client.spent(), self.errands.len());
                let cause = format!(
                    "another request could pass the limit ({spent}; requests left: {left})"
                );
                return Err(LlmError::Budget(cause).into());
            }
            if self.batching.is_by_hand {
                return Err(self.instructions().into());
            }
            polls += 1;
            pace::sleep(pace::backoff(self.client.endpoint(), polls, None), self.api.cancel)?;
            if self.poll()? {
                polls = 0;
            }
        }
        Ok(())
    }

    /// Takes up the batches of earlier processes, and says whether this model has had any.
    fn resume(&mut self) -> Result<bool, Stop> {
        let mut entries = journal::entries(&self.batching.folder)?;
        entries.retain(|entry| entry.model == self.client.endpoint().model);
        let has_any = !entries.is_empty();
        for mut entry in entries {
            self.client.dialect().adopt(&entry.dialect);
            if entry.results().exists() {
                self.read(entry)?;
                continue;
            }
            if entry.is_read || entry.label.is_none() != self.batching.is_by_hand {
                continue;
            }
            let waiting = self.waiting_for(&entry)?;
            if waiting.is_empty() {
                continue;
            }
            if let (Some(label), None) = (&entry.label, &entry.id) {
                entry.id = self.api.find(label)?;
                if entry.id.is_none() {
                    entry.discard()?;
                    continue;
                }
                entry.save()?;
            }
            self.await_batch(entry, waiting);
        }
        Ok(has_any)
    }

    /// Sends the first request directly. A batch may take a day to say that a field is refused.
    fn learn_dialect(&mut self) -> Result<(), Stop> {
        let Some((&position, first)) = self.errands.first_key_value() else { return Ok(()) };
        if !self.client.ledger.has_room_for(self.estimate(first)) {
            return Ok(());
        }
        match self.client.complete(&first.request, self.api.cancel) {
            Ok(reply) => self.deliver(position, Ok(reply)),
            Err(error @ (LlmError::Cancelled | LlmError::BadKey { .. } | LlmError::NoQuota(_))) => {
                Err(error.into())
            }
            // Some deployments take nothing but batches.
            Err(_) => Ok(()),
        }
    }

    /// Puts into batches every errand that the limits have room for.
    fn submit(&mut self) -> Result<(), Stop> {
        let (client, model) = (self.client, &self.client.endpoint().model);
        let (mut promised, mut queued) = (Spent::default(), 0);
        for errand in self.errands.values().filter(|it| it.is_queued) {
            promised += self.estimate(errand);
            queued += 1;
        }
        loop {
            let (dialect, mut text, mut waiting) =
                (client.dialect().clone(), String::new(), Vec::new());
            let room = self.batching.most_lines.max(1).min(self.most_queued.saturating_sub(queued));
            for (position, errand) in self.errands.iter().filter(|(_, it)| !it.is_queued).take(room)
            {
                let received = errand.reply.choices.len();
                let body = dialect.body(model, &errand.request, received as u32);
                let line = lines::request(&lines::custom_id(&errand.hash, received), body);
                let mut with_it = promised;
                with_it += self.estimate(errand);
                let is_full =
                    !text.is_empty() && text.len() + line.len() > self.batching.most_bytes;
                if is_full || !client.ledger.has_room_for(with_it) {
                    break;
                }
                (promised, text) = (with_it, text + &line);
                waiting.push(*position);
            }
            if waiting.is_empty() {
                return Ok(());
            }
            let file = (!self.batching.is_by_hand).then(|| self.api.upload(&text)).transpose()?;
            let label = file.as_ref().map(|_| format!("{:032x}", fastrand::u128(..)));
            let mut entry = Entry::add(&self.batching.folder, label, model, dialect, &text)?;
            if let Some((file, label)) = file.zip(entry.label.as_ref()) {
                entry.id = Some(self.api.create(&file, label)?);
                entry.save()?;
            }
            queued += waiting.len();
            self.await_batch(entry, waiting);
        }
    }

    fn await_batch(&mut self, entry: Entry, waiting: Vec<usize>) {
        self.set_queued(&waiting, true);
        self.open.push(Open { entry, waiting, shown: String::new() });
    }

    fn set_queued(&mut self, positions: &[usize], is_queued: bool) {
        for position in positions {
            self.errands.entry(*position).and_modify(|errand| errand.is_queued = is_queued);
        }
    }

    /// Reads the batches that have ended, and says whether there were any.
    fn poll(&mut self) -> Result<bool, Stop> {
        let count = self.open.len();
        for index in (0..count).rev() {
            let Open { entry, shown, waiting } = &mut self.open[index];
            let id = entry.id.as_deref().unwrap_or_default();
            let batch =
                self.api.status(id)?.unwrap_or_else(|| serde_json::json!({"status": "gone"}));
            let status = batch["status"].as_str().unwrap_or_default();
            let done = batch["request_counts"]["completed"].as_u64().unwrap_or_default();
            let news =
                printable(&format!("Batch {id}: {status}, {done} of {} answered", waiting.len()));
            if news != std::mem::replace(shown, news.clone()) {
                tracing::info!("{news}");
            }
            if !matches!(status, "completed" | "failed" | "expired" | "cancelled" | "gone") {
                continue;
            }
            let mut results = Vec::new();
            for file in
                ["output_file_id", "error_file_id"].iter().filter_map(|name| batch[name].as_str())
            {
                results.extend(self.api.download(file)?.unwrap_or_default());
                results.push(b'\n');
            }
            let Open { mut entry, waiting, .. } = self.open.remove(index);
            entry.ending = batch;
            entry.save()?;
            journal::write(&entry.results(), &results)?;
            self.set_queued(&waiting, false);
            self.read(entry)?;
        }
        Ok(self.open.len() < count)
    }

    /// Takes the replies from a batch that has ended and, the first time, its failures.
    fn read(&mut self, mut entry: Entry) -> Result<(), Stop> {
        let text = journal::read(&entry.results())?;
        let is_fresh = !entry.is_read && entry.requests().exists();
        let waiting = if is_fresh { self.waiting_for(&entry)? } else { Vec::new() };
        let mut faults: BTreeMap<usize, Option<Fault>> =
            waiting.iter().map(|it| (*it, None)).collect();
        let (mut has_replies, mut unreadable) = (false, 0);
        for line in lines::named(&text) {
            let Some((custom_id, line)) = line else {
                unreadable += 1;
                continue;
            };
            let Some(position) = self.position_of(&custom_id) else { continue };
            match lines::result(&line).and_then(|answer| self.receive(position, answer)) {
                Ok(whole) => {
                    faults.remove(&position);
                    has_replies = true;
                    whole.map_or(Ok(()), |reply| self.deliver(position, Ok(reply)))?;
                }
                Err(fault) => drop(faults.entry(position).and_modify(|it| *it = Some(fault))),
            }
        }
        if !is_fresh {
            return Ok(());
        }
        if entry.label.is_none()
            && !has_replies
            && !faults.is_empty()
            && faults.values().all(Option::is_none)
        {
            let cause = format!("no line answers one of {}", entry.requests().display());
            return Err(journal::fault(&entry.results(), cause).into());
        }
        if unreadable > 0 {
            let (path, lines) = (entry.results(), counted(unreadable, "line"));
            tracing::warn!(
                "{}: {lines} cannot be read, so what is missing is asked again",
                path.display()
            );
        }
        entry.is_read = true;
        entry.save()?;
        self.blame(&entry, faults, has_replies)
    }

    /// Lets the lines that `entry` left without a reply be asked again, or gives them up.
    fn blame(
        &mut self,
        entry: &Entry,
        faults: BTreeMap<usize, Option<Fault>>,
        has_replies: bool,
    ) -> Result<(), Stop> {
        let error = &entry.ending["errors"]["data"][0];
        if entry.ending["status"] == "cancelled" && !faults.is_empty() {
            let id = printable(entry.id.as_deref().unwrap_or_default());
            return Err(LlmError::Settings(format!(
                "the batch {id} was cancelled; repeat the command to ask for the rest"
            ))
            .into());
        }
        let queued = faults.len() + self.open.iter().map(|it| it.waiting.len()).sum::<usize>();
        if error["code"] == "token_limit_exceeded" && queued > 1 {
            self.most_queued = self.most_queued.min(queued.div_ceil(2));
            tracing::info!(
                "The provider's queue is full; the most requests in it from now on: {}",
                self.most_queued
            );
            return Ok(());
        }
        for (position, fault) in faults {
            let Some(errand) = self.errands.get_mut(&position) else { continue };
            let fault = fault.unwrap_or_else(|| match error["code"].as_str() {
                Some(code) if code.contains("invalid") || code.contains("model") => {
                    Fault::Complaint(Complaint::of_json(400, error))
                }
                Some(_) => Fault::Complaint(Complaint::of_json(500, error)),
                None => Fault::Broken("its batch ended without a result for it".into()),
            });
            let sent = entry.dialect.body(
                &entry.model,
                &errand.request,
                errand.reply.choices.len() as u32,
            );
            if let Fault::Complaint(complaint) = &fault
                && let Some(field) = Field::blamed(complaint, &sent)
            {
                self.client.dialect().refuse(field);
                continue;
            }
            // A file lists its failures together, which does not make them failures in a row.
            if has_replies {
                self.client.note_answer();
            }
            match self.client.allow_retry(&fault, &mut errand.faults) {
                Ok(()) => {}
                Err(error) if error.is_fatal() => return Err(error.into()),
                Err(error) => self.deliver(position, Err(error))?,
            }
        }
        Ok(())
    }

    /// Adds `answer` to its errand, and gives the reply if that is now whole.
    fn receive(&mut self, position: usize, answer: &Value) -> Result<Option<Reply>, Fault> {
        let Some(Errand { request, reply, .. }) = self.errands.get_mut(&position) else {
            return Ok(None);
        };
        self.client.receive(answer, request, reply, |spent| self.client.ledger.add(spent))?;
        Ok((reply.choices.len() >= request.samples as usize).then(|| std::mem::take(reply)))
    }

    fn deliver(
        &mut self,
        position: usize,
        mut result: Result<Reply, LlmError>,
    ) -> Result<(), Stop> {
        if let Ok(Reply { usage, choices, .. }) = &result {
            self.longest_answer =
                self.longest_answer.max(usage.output_tokens / choices.len().max(1) as u64);
        }
        for key in self.errands.remove(&position).map(|errand| errand.keys).unwrap_or_default() {
            if self.api.cancel.is_cancelled() {
                return Err(LlmError::Cancelled.into());
            }
            if (self.on_reply)(key, result.clone()).is_break() {
                return Err(Stop::Asked);
            }
            // The line was paid for once.
            result = result.map(|reply| Reply { choices: reply.choices, ..Reply::default() });
        }
        Ok(())
    }

    /// The errand whose next samples this line is for.
    fn position_of(&self, custom_id: &str) -> Option<usize> {
        let position = *self.positions.get(custom_id.split_once('-')?.0)?;
        let Errand { hash, reply, .. } = self.errands.get(&position)?;
        (custom_id == lines::custom_id(hash, reply.choices.len())).then_some(position)
    }

    fn waiting_for(&self, entry: &Entry) -> Result<Vec<usize>, LlmError> {
        let requests = journal::read(&entry.requests())?;
        Ok(lines::named(&requests)
            .flatten()
            .filter_map(|(custom_id, _)| self.position_of(&custom_id))
            .collect())
    }

    fn estimate(&self, Errand { request, reply, .. }: &Errand<K>) -> Spent {
        let endpoint = self.client.endpoint();
        let mut usage = endpoint.estimate(request).usage;
        if request.max_output_tokens.is_none() {
            usage.output_tokens =
                usage.output_tokens.max(self.longest_answer.saturating_mul(request.samples.into()));
        }
        let (all, received) = (u64::from(request.samples.max(1)), reply.choices.len() as u64);
        usage.output_tokens = usage.output_tokens / all * all.saturating_sub(received);
        Spent { requests: 1, usage, cost: endpoint.prices.cost(usage) }
    }

    fn instructions(&self) -> LlmError {
        let model = &self.client.endpoint().model;
        let command = |Open { entry, .. }: &Open| {
            let (requests, results) = (entry.requests(), entry.results());
            let (requests, results) = (requests.to_string_lossy(), results.to_string_lossy());
            let words = ["vllm", "run-batch", "-i", &requests, "-o", &results, "--model", model];
            format!("\n  {}", printable(&shlex::try_join(words).unwrap_or_default()))
        };
        let commands: String = self.open.iter().map(command).collect();
        LlmError::Settings(format!(
            "the requests are written and wait for their results. Make those, for example with{commands}\nand then repeat the command"
        ))
    }
}
