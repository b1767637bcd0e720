//! Carries one request through to its reply.

use std::collections::HashSet;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use loopmint_process::Cancel;
use loopmint_syntax::printable;
use serde_json::Value;

use crate::context::{CUT_PROMPT_ADVICE, seems_cut};
use crate::dialect::{Dialect, Field};
use crate::fault::{Diagnosis, Fault, blames_the_prompt};
use crate::key::Key;
use crate::ledger::Ledger;
use crate::pace::{self, Pacer};
use crate::transport::Transport;
use crate::{
    Batching, Choice, DEFAULT_BASE_URL, Endpoint, LlmError, Message, Reply, Request, Spent, Usage,
    reply,
};

/// An attempt that timed out may still be billed, so few are made.
const MOST_TIMEOUTS: u32 = 3;
/// If no API ever answered, the address is wrong, and the user should hear it soon.
const MOST_FIRST_MISSES: u32 = 3;
/// This many requests in a row that fail for good mean that the server is gone, or takes none.
const MOST_FAILURES_IN_A_ROW: u32 = 16;
const WARNING_INTERVAL: Duration = Duration::from_secs(60);
const LONGEST_CAUSE_CHARS: usize = 400;

/// A blocking client for one endpoint. Its limits hold across all the threads that share it.
pub struct Client {
    endpoint: Endpoint,
    key: Key,
    batching: Option<Batching>,
    pub(crate) transport: Transport,
    pub(crate) ledger: Ledger,
    pacer: Pacer,
    dialect: Mutex<Dialect>,
    has_answered: AtomicBool,
    failures_in_a_row: AtomicU32,
    last_warning: Mutex<Option<Instant>>,
    cut_prompts: Mutex<HashSet<Vec<Message>>>,
}

/// The faults that one request has met.
#[derive(Default)]
pub(crate) struct Faults {
    pub(crate) all: u32,
    timeouts: u32,
    misses: u32,
}

impl Client {
    /// A client with the key in the endpoint's variable. Nothing is sent yet.
    pub fn new(endpoint: Endpoint) -> Result<Self, LlmError> {
        Self::batched(endpoint, None)
    }

    /// The same, whose [`complete_all`](Self::complete_all) goes in batches if there is `batching`.
    pub fn batched(endpoint: Endpoint, batching: Option<Batching>) -> Result<Self, LlmError> {
        let key = Key::read(&endpoint.key_variable)?;
        Self::build(endpoint, key, batching)
    }

    /// A client with `key`, which may be empty. The environment is not read.
    pub fn with_key(endpoint: Endpoint, key: &str) -> Result<Self, LlmError> {
        let key = Key::new(key, &endpoint.key_variable)?;
        Self::build(endpoint, key, None)
    }

    fn build(endpoint: Endpoint, key: Key, batching: Option<Batching>) -> Result<Self, LlmError> {
        let url = endpoint.checked_url()?;
        let needs_server = batching.as_ref().is_none_or(|it| !it.is_by_hand);
        if needs_server && url.as_str() == DEFAULT_BASE_URL && key.header().is_none() {
            return Err(LlmError::Settings(format!(
                "{} is not set; set it, or give --base-url for a server that needs no key",
                endpoint.key_variable
            )));
        }
        Ok(Self {
            transport: Transport::new(&url, key.header(), endpoint.timeout)?,
            ledger: Ledger::new(&endpoint),
            pacer: Pacer::new(endpoint.requests_per_minute),
            dialect: Mutex::default(),
            has_answered: AtomicBool::new(false),
            failures_in_a_row: AtomicU32::new(0),
            last_warning: Mutex::default(),
            cut_prompts: Mutex::default(),
            endpoint,
            key,
            batching,
        })
    }

    /// The settings that it was made with.
    pub fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    /// How its requests go in batches, if they do.
    pub fn batching(&self) -> Option<&Batching> {
        self.batching.as_ref()
    }

    /// The total so far, with what was carried over.
    pub fn spent(&self) -> Spent {
        self.ledger.spent()
    }

    /// Counts an earlier run's spending against the budget.
    pub fn carry_over(&self, usage: Usage, cost: f64) {
        self.ledger.add(Spent { requests: 0, usage, cost });
    }

    /// Gets `request.samples` answers, in several calls if the server gives fewer at a time.
    pub fn complete(&self, request: &Request, cancel: &Cancel) -> Result<Reply, LlmError> {
        self.complete_unless(request, Reply::default(), &|_| {}, cancel, cancel)
    }

    /// Goes on from the samples in `reply`, and shows `on_part` each reply that still lacks some.
    ///
    /// `stop` gives the request up only while nothing is paid for. `cancel` does so at any time.
    pub(crate) fn complete_unless(
        &self,
        request: &Request,
        mut reply: Reply,
        on_part: &dyn Fn(&Reply),
        stop: &Cancel,
        cancel: &Cancel,
    ) -> Result<Reply, LlmError> {
        let mut slot = self.ledger.admit(self.endpoint.estimate(request), stop)?;
        let mut faults = Faults::default();
        while reply.choices.len() < request.samples as usize {
            let give_up = if reply.choices.is_empty() { stop } else { cancel };
            self.pacer.wait_for_turn(give_up)?;
            let received = reply.choices.len() as u32;
            let body = self.dialect().body(&self.endpoint.model, request, received);
            let start = Instant::now();
            let answer = self.transport.post(body.clone(), cancel).ok_or(LlmError::Cancelled)?;
            match answer
                .and_then(|it| self.receive(&it, request, &mut reply, |spent| slot.charge(spent)))
            {
                Ok(()) => {
                    faults = Faults::default();
                    reply.seconds += start.elapsed().as_secs_f64();
                    if reply.choices.len() < request.samples as usize {
                        on_part(&reply);
                    }
                }
                Err(Fault::Complaint(complaint))
                    if let Some(field) = Field::blamed(&complaint, &body) =>
                {
                    self.dialect().refuse(field);
                }
                Err(fault) => {
                    self.allow_retry(&fault, &mut faults)?;
                    let wait = pace::backoff(&self.endpoint, faults.all, fault.retry_after());
                    self.report_retry(&fault, faults.all);
                    pace::sleep(wait, give_up)?;
                }
            }
        }
        Ok(reply)
    }

    /// Whether the server seemed to cut a prompt of these `messages` that this client sent.
    pub fn has_seen_cut(&self, messages: &[Message]) -> bool {
        self.cut_prompts().contains(messages)
    }

    /// Adds a server's `answer` to the `reply` so far. It is paid for even if it has no choice.
    pub(crate) fn receive(
        &self,
        answer: &Value,
        request: &Request,
        reply: &mut Reply,
        charge: impl FnOnce(Spent),
    ) -> Result<(), Fault> {
        let usage = reply::usage(answer, request);
        let cost = self.endpoint.prices.cost(usage);
        charge(Spent { requests: (usage.total() > 0).into(), usage, cost });
        reply.usage += usage;
        reply.cost += cost;
        let redact = |c: Choice| Choice { text: self.key.redact(&c.text), ..c };
        reply.choices.extend(reply::choices(answer)?.into_iter().map(redact));
        reply.choices.truncate(request.samples as usize);
        self.note_answer();
        if seems_cut(&request.messages, usage.input_tokens) {
            let mut cut = self.cut_prompts();
            if cut.is_empty() {
                let tokens = usage.input_tokens;
                tracing::warn!(
                    "the server seems to cut prompts at {tokens} tokens; {CUT_PROMPT_ADVICE}"
                );
            }
            cut.insert(request.messages.clone());
        }
        Ok(())
    }

    pub(crate) fn note_answer(&self) {
        self.has_answered.store(true, Relaxed);
        self.failures_in_a_row.store(0, Relaxed);
    }

    fn cut_prompts(&self) -> MutexGuard<'_, HashSet<Vec<Message>>> {
        self.cut_prompts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts `fault`, and gives the error if the request must not be sent again.
    pub(crate) fn allow_retry(&self, fault: &Fault, faults: &mut Faults) -> Result<(), LlmError> {
        let Endpoint { base_url, model, key_variable, retries, .. } = &self.endpoint;
        let cause = self.cause(fault);
        let has_answered = self.has_answered.load(Relaxed);
        let unreachable = |cause| LlmError::Unreachable { url: printable(base_url), cause };
        let unless_all_fail = |error| match self.failures_in_a_row.fetch_add(1, Relaxed) + 1 {
            MOST_FAILURES_IN_A_ROW.. => unreachable(format!(
                "{MOST_FAILURES_IN_A_ROW} requests in a row failed, the last with: {}",
                self.cause(fault)
            )),
            _ => error,
        };
        faults.all += 1;
        faults.timeouts += u32::from(matches!(fault, Fault::Timeout(_)));
        faults.misses += u32::from(fault.finds_no_api());
        let is_last = faults.all > *retries || faults.timeouts >= MOST_TIMEOUTS;
        let never_found = !has_answered && faults.misses == faults.all;
        Err(match fault.diagnose(has_answered) {
            Diagnosis::BadKey => LlmError::BadKey { variable: key_variable.clone(), cause },
            Diagnosis::UnknownModel => LlmError::UnknownModel { model: printable(model), cause },
            Diagnosis::NoQuota => LlmError::NoQuota(cause),
            // A server that has taken other prompts may refuse any number of long ones.
            Diagnosis::Refused if blames_the_prompt(&cause) && self.spent().usage.total() > 0 => {
                LlmError::Refused(cause)
            }
            Diagnosis::Refused => unless_all_fail(LlmError::Refused(cause)),
            Diagnosis::WrongAddress => unreachable(format!("it redirects elsewhere ({cause})")),
            Diagnosis::Retry if never_found && (is_last || faults.all >= MOST_FIRST_MISSES) => {
                unreachable(cause)
            }
            Diagnosis::Retry if !is_last => return Ok(()),
            Diagnosis::Retry => unless_all_fail(LlmError::Failed { attempts: faults.all, cause }),
        })
    }

    /// A run that only retries must not look hung, and one that retries often must stay readable.
    pub(crate) fn report_retry(&self, fault: &Fault, retry: u32) {
        let mut last = self.last_warning.lock().unwrap_or_else(PoisonError::into_inner);
        if retry > 2 && last.is_none_or(|last| last.elapsed() > WARNING_INTERVAL) {
            *last = Some(Instant::now());
            tracing::warn!("a request failed {retry} times and is retried: {}", self.cause(fault));
        } else {
            tracing::debug!("retry {retry} after: {}", self.cause(fault));
        }
    }

    /// `fault` as one short line that is safe to print and to store.
    fn cause(&self, fault: &Fault) -> String {
        let text = self.key.redact(&fault.to_string());
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        printable(&line.chars().take(LONGEST_CAUSE_CHARS).collect::<String>())
    }

    pub(crate) fn dialect(&self) -> MutexGuard<'_, Dialect> {
        self.dialect.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("endpoint", &self.endpoint).finish_non_exhaustive()
    }
}
