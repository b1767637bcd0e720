//! What has been spent, and whether another request may start.

use std::fmt;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use loopmint_process::Cancel;
use serde::{Deserialize, Serialize};

use crate::pace::CANCEL_POLL;
use crate::{Endpoint, LlmError, Usage};

/// A running total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spent {
    /// Replies that were billed.
    pub requests: u64,
    /// Their tokens.
    pub usage: Usage,
    /// Their cost, which is zero without prices.
    pub cost: f64,
}

impl std::ops::AddAssign for Spent {
    fn add_assign(&mut self, other: Self) {
        self.requests += other.requests;
        self.usage += other.usage;
        self.cost += other.cost;
    }
}

impl fmt::Display for Spent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} tokens in, {} out", self.usage.input_tokens, self.usage.output_tokens)?;
        if self.cost > 0.0 {
            write!(f, ", cost {:.4}", self.cost)?;
        }
        Ok(())
    }
}

/// Admits requests, within the concurrency and the budget.
pub(crate) struct Ledger {
    concurrency: usize,
    max_cost: f64,
    max_tokens: u64,
    state: Mutex<State>,
    freed: Condvar,
}

#[derive(Default)]
struct State {
    spent: Spent,
    in_flight: usize,
    /// The dearest request so far, which is what each one in flight is expected to cost.
    dearest: Option<Spent>,
}

/// The right to have one request in flight.
pub(crate) struct Slot<'a> {
    ledger: &'a Ledger,
    spent: Spent,
}

impl Ledger {
    pub(crate) fn new(endpoint: &Endpoint) -> Self {
        Self {
            concurrency: endpoint.concurrency,
            max_cost: endpoint.max_cost.unwrap_or(f64::INFINITY),
            max_tokens: endpoint.max_tokens.unwrap_or(u64::MAX),
            state: Mutex::default(),
            freed: Condvar::new(),
        }
    }

    pub(crate) fn spent(&self) -> Spent {
        self.state().spent
    }

    pub(crate) fn add(&self, spent: Spent) {
        self.state().spent += spent;
    }

    /// Whether `more` could be spent without passing a limit.
    pub(crate) fn has_room_for(&self, more: Spent) -> bool {
        let mut total = self.spent();
        total += more;
        total.cost <= self.max_cost && total.usage.total() <= self.max_tokens
    }

    /// Waits for a slot. Near the limit fewer requests fly at once, so that the total passes it
    /// by about one request, and not by a whole wave of them.
    pub(crate) fn admit(&self, estimate: Spent, cancel: &Cancel) -> Result<Slot<'_>, LlmError> {
        let mut state = self.state();
        while !cancel.is_cancelled() {
            let (tokens, cost) = (state.spent.usage.total(), state.spent.cost);
            if cost >= self.max_cost {
                let limit = self.max_cost;
                return Err(LlmError::Budget(format!(
                    "the cost limit of {limit} is reached ({cost:.4} spent)"
                )));
            }
            if tokens >= self.max_tokens {
                let limit = self.max_tokens;
                return Err(LlmError::Budget(format!(
                    "the limit of {limit} tokens is reached ({tokens} used)"
                )));
            }
            let (each, flying) = (state.dearest.unwrap_or(estimate), state.in_flight);
            let promised_tokens = each.usage.total().saturating_mul(flying as u64);
            if flying < self.concurrency
                && cost + each.cost * (flying as f64) < self.max_cost
                && tokens.saturating_add(promised_tokens) < self.max_tokens
            {
                state.in_flight += 1;
                return Ok(Slot { ledger: self, spent: Spent::default() });
            }
            let woken = self.freed.wait_timeout(state, CANCEL_POLL);
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        Err(LlmError::Cancelled)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Slot<'_> {
    /// Books one billed reply.
    pub(crate) fn charge(&mut self, spent: Spent) {
        self.ledger.add(spent);
        self.spent += spent;
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        let mut state = self.ledger.state();
        state.in_flight -= 1;
        if self.spent.usage.total() > state.dearest.map_or(0, |dearest| dearest.usage.total()) {
            state.dearest = Some(self.spent);
        }
        self.ledger.freed.notify_all();
    }
}
