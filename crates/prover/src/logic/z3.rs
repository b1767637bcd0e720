//! Z3, as a supervised child that is kept between tasks.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use loopmint_process::{Session, SessionError};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::sexpr::Sexpr;
use super::smtlib::Encoding;
use super::{Term, Terms};
use crate::Unknown;
use crate::budget::{Budget, Checked};

/// Z3 answers "unknown" at the first limit, well before the system refuses it the second.
const SOFT_MEMORY_MEGABYTES: u64 = 1_000;
const ADDRESS_SPACE_BYTES: u64 = 4 << 30;
/// Ends each reply, so that an error message cannot be taken for the next answer.
const END: &str = "loopmint-end";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sat {
    Yes,
    No,
    Unknown,
}

/// The idle Z3 processes.
pub struct Pool {
    z3: PathBuf,
    idle: Mutex<Vec<Session>>,
}

impl Pool {
    pub fn new(z3: PathBuf) -> Self {
        Self { z3, idle: Mutex::new(Vec::new()) }
    }

    fn take(&self) -> Checked<Session> {
        match self.idle.lock().ok().and_then(|mut idle| idle.pop()) {
            Some(session) => Ok(session),
            None => {
                Session::spawn(&self.z3, &["-in", "-smt2"], ADDRESS_SPACE_BYTES).map_err(|error| {
                    Unknown::Tool(format!("cannot start {}: {error}", self.z3.display()))
                })
            }
        }
    }
}

/// Whether a command failed, other than the check itself (the second line) for want of work.
fn has_stray_error(reply: &str) -> bool {
    let is_spent = |line: &str| line.contains("resource limit") || line.contains("canceled");
    let mut lines = reply.lines().enumerate();
    lines.any(|(index, line)| line.contains("(error") && !(index == 1 && is_spent(line)))
}

/// One conversation with Z3. The process starts at the first question.
pub struct Z3 {
    pool: Arc<Pool>,
    session: Option<Session>,
    /// Commands that go with the next question.
    pub pending: String,
    defined: FxHashSet<(Term, bool)>,
    /// How many scopes it has open.
    pub depth: usize,
    has_answered: bool,
}

impl Drop for Z3 {
    fn drop(&mut self) {
        if let (Some(session), Ok(mut idle)) = (self.session.take(), self.pool.idle.lock()) {
            idle.push(session);
        }
    }
}

impl Z3 {
    pub fn new(pool: Arc<Pool>) -> Self {
        let (pending, defined) = Default::default();
        let mut z3 = Self { pool, session: None, pending, defined, depth: 0, has_answered: false };
        z3.reset();
        z3
    }

    /// Forgets everything, options included, so that answers do not depend on earlier tasks.
    pub fn reset(&mut self) {
        self.pending = format!(
            "(reset)(set-option :rlimit 0)(set-option :memory_high_watermark_mb {SOFT_MEMORY_MEGABYTES})\
             (set-option :global-declarations true)(set-option :smt.relevancy 0)\n"
        );
        self.defined.clear();
        self.depth = 0;
    }

    /// Sends what is pending, and returns the reply. After a failure the process is gone.
    pub fn exchange(&mut self, budget: &Budget) -> Checked<String> {
        let mut session = self.session.take().map_or_else(|| self.pool.take(), Ok)?;
        let (deadline, cancel) = (budget.deadline, budget.cancel.clone());
        let question = format!("{}(echo \"{END}\")\n", std::mem::take(&mut self.pending));
        tracing::trace!(target: "loopmint_prover::z3", "{question}");
        let mut reply = String::new();
        let talk = session.send(&question, deadline, &cancel).and_then(|()| {
            loop {
                match session.read_line(deadline, &cancel)? {
                    line if line.trim() == END => return Ok(()),
                    line => reply.extend([line.as_str(), "\n"]),
                }
            }
        });
        match talk {
            Ok(()) => (self.session, self.has_answered) = (Some(session), true),
            Err(error) => {
                self.reset();
                return Err(match error {
                    SessionError::Timeout => Unknown::Timeout,
                    SessionError::Cancelled => Unknown::Cancelled,
                    // The same query would end it again, so this is no fault of the installation.
                    SessionError::Closed(_) if self.has_answered => Unknown::Inconclusive,
                    SessionError::Closed(cause) => Unknown::Tool(format!("Z3 stopped: {cause}")),
                });
            }
        }
        Ok(reply)
    }

    pub fn define(&mut self, terms: &mut Terms, encoding: Encoding, roots: &[Term]) {
        let (defined, pending) = (&mut self.defined, &mut self.pending);
        let mut is_new = |terms: &Terms, term| {
            defined.insert((term, !encoding.is_linear() && terms.is_nonlinear(term)))
        };
        terms.definitions(roots, encoding, &mut is_new, &mut |terms, term, definition| {
            let (name, sort) = (terms.name(term, encoding), terms.sort(term));
            _ = match definition {
                Some(text) => writeln!(pending, "(define-fun {name} () {sort} {text})"),
                None => writeln!(pending, "(declare-const {name} {sort})"),
            };
        });
    }

    /// Opens a scope in which `formulas` are asserted.
    pub fn push(&mut self, terms: &mut Terms, encoding: Encoding, formulas: &[Term]) {
        self.define(terms, encoding, formulas);
        let names: Vec<String> = formulas.iter().map(|it| terms.name(*it, encoding)).collect();
        _ = writeln!(self.pending, "(push)(assert (and true {}))", names.join(" "));
        self.depth += 1;
    }

    /// Closes the scopes beyond `depth`.
    pub fn pop_to(&mut self, depth: usize) {
        self.pending.push_str(&"(pop)".repeat(self.depth.saturating_sub(depth)));
        self.depth = self.depth.min(depth);
    }

    /// Runs a check with at most `units` of Z3's resource count, and adds to `spent` what it took.
    pub fn check(
        &mut self,
        command: &str,
        units: u64,
        spent: &mut u64,
        budget: &Budget,
    ) -> Checked<Sat> {
        let (units, count) = (units.clamp(1, u32::MAX.into()), "(get-info :rlimit)");
        _ = writeln!(
            self.pending,
            "{count}(set-option :rlimit {units}){command}(set-option :rlimit 0){count}"
        );
        let reply = self.exchange(budget)?;
        let counts = reply
            .lines()
            .filter_map(|line| line.strip_prefix("(:rlimit ")?.strip_suffix(')')?.parse().ok());
        *spent += counts.reduce(|before: u64, after| after.saturating_sub(before)).unwrap_or(units);
        if has_stray_error(&reply) {
            tracing::debug!("Z3 reported: {reply}");
            // A command was skipped, so what Z3 holds is no longer what it was told.
            self.session = None;
            self.reset();
            return Err(Unknown::Inconclusive);
        }
        Ok(match reply.lines().nth(1) {
            Some("unsat") => Sat::No,
            Some("sat") => Sat::Yes,
            _ => Sat::Unknown,
        })
    }

    /// The values of `names` in the model of the last check.
    pub fn values(&mut self, names: &[String], budget: &Budget) -> Checked<Vec<Option<BigInt>>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        _ = writeln!(self.pending, "(get-value ({}))", names.join(" "));
        let reply = self.exchange(budget)?;
        let pairs = Sexpr::parse(&reply);
        let value = |index: usize| pairs.as_ref()?.items().get(index)?.items().get(1)?.number();
        Ok((0..names.len()).map(value).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::has_stray_error;

    #[test]
    fn only_the_check_may_run_out_of_work() {
        let spent = "(error \"line 3 column 9: push canceled\")";
        assert!(!has_stray_error("(:rlimit 1)\nunsat\n(:rlimit 9)\n"));
        assert!(!has_stray_error(&format!("(:rlimit 1)\n{spent}\n(:rlimit 9)\n")));
        assert!(has_stray_error(&format!("{spent}\n(:rlimit 1)\nunsat\n(:rlimit 9)\n")));
    }
}
