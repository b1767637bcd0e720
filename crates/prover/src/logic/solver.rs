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
const QUESTION_WORK: u64 = 500;
/// Z3's SAT solver counts about this many units in the time that its arithmetic counts one.
const SAT_UNITS: u64 = 4;
/// Ends each reply, so that an error message cannot be taken for the next answer.
const END: &str = "loopmint-end";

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sat {
    Yes,
    No,
    Unknown,
}

/// Whether a command failed, other than the check itself (the second line) for want of work.
fn has_stray_error(reply: &str) -> bool {
    let is_spent = |line: &str| line.contains("resource limit") || line.contains("canceled");
    let mut lines = reply.lines().enumerate();
    lines.any(|(index, line)| line.contains("(error") && !(index == 1 && is_spent(line)))
}

/// One conversation with Z3. The process starts at the first question.
pub struct Solver {
    pool: Arc<Pool>,
    session: Option<Session>,
    pub budget: Budget,
    /// Commands that go with the next question.
    pending: String,
    defined: FxHashSet<(Term, bool)>,
    /// For each open scope, the terms whose axioms are asserted.
    scopes: Vec<FxHashSet<Term>>,
    encoding: Encoding,
    /// Z3's own count of the work done so far.
    pub work: u64,
    /// The count at which checks are refused as inconclusive.
    limit: u64,
    /// What no allowance may raise the limit beyond.
    ceiling: u64,
}

impl Drop for Solver {
    fn drop(&mut self) {
        if let (Some(session), Ok(mut idle)) = (self.session.take(), self.pool.idle.lock()) {
            idle.push(session);
        }
    }
}

impl Solver {
    pub fn new(pool: Arc<Pool>, budget: Budget) -> Self {
        let mut solver = Self {
            pool,
            session: None,
            budget,
            pending: String::new(),
            defined: FxHashSet::default(),
            scopes: Vec::new(),
            encoding: Encoding::Linear,
            work: 0,
            limit: u64::MAX,
            ceiling: u64::MAX,
        };
        solver.reset();
        solver
    }

    /// Forgets everything, options included, so that answers do not depend on earlier tasks.
    fn reset(&mut self) {
        self.pending = format!(
            "(reset)(set-option :rlimit 0)(set-option :memory_high_watermark_mb {SOFT_MEMORY_MEGABYTES})\
             (set-option :global-declarations true)(set-option :smt.relevancy 0)\n"
        );
        self.defined.clear();
        self.scopes.clear();
    }

    /// Allows this much more work in all, whatever single steps are allowed.
    pub fn allow_in_all(&mut self, work: u64) {
        self.ceiling = self.work.saturating_add(work);
        self.allow(work);
    }

    /// Allows this much work for the next step.
    pub fn allow(&mut self, work: u64) {
        self.limit = self.work.saturating_add(work).min(self.ceiling);
    }

    pub fn work_left(&self) -> u64 {
        self.limit.saturating_sub(self.work)
    }

    /// Sends what is pending, and returns the reply. After a failure the process is gone.
    fn exchange(&mut self) -> Checked<String> {
        let mut session = self.session.take().map_or_else(|| self.pool.take(), Ok)?;
        let (deadline, cancel) = (self.budget.deadline, self.budget.cancel.clone());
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
            Ok(()) => self.session = Some(session),
            Err(error) => {
                self.reset();
                return Err(match error {
                    SessionError::Timeout => Unknown::Timeout,
                    SessionError::Cancelled => Unknown::Cancelled,
                    // The same query would end it again, so this is no fault of the installation.
                    SessionError::Closed(_) if self.work > 0 => Unknown::Inconclusive,
                    SessionError::Closed(cause) => Unknown::Tool(format!("Z3 stopped: {cause}")),
                });
            }
        }
        Ok(reply)
    }

    fn define(&mut self, terms: &mut Terms, roots: &[Term]) {
        let (encoding, defined, pending) = (self.encoding, &mut self.defined, &mut self.pending);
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

    /// Drops all assertions, and starts a problem with these.
    pub fn begin(&mut self, terms: &mut Terms, encoding: Encoding, formulas: &[Term]) {
        while !self.scopes.is_empty() {
            self.pop();
        }
        self.encoding = encoding;
        self.push(terms, formulas);
    }

    /// Opens a scope in which `formulas` are asserted.
    pub fn push(&mut self, terms: &mut Terms, formulas: &[Term]) {
        let mut seen = self.scopes.last().cloned().unwrap_or_default();
        let axioms = terms.axioms_beyond(formulas, self.encoding.is_linear(), &mut seen);
        self.scopes.push(seen);
        let all = [formulas, &axioms].concat();
        self.define(terms, &all);
        let names: Vec<String> =
            all.iter().map(|formula| terms.name(*formula, self.encoding)).collect();
        _ = writeln!(self.pending, "(push)(assert (and true {}))", names.join(" "));
    }

    pub fn pop(&mut self) {
        if self.scopes.pop().is_some() {
            self.pending.push_str("(pop)");
        }
    }

    /// Checks the assertions, with at most `work` of Z3's resource units.
    pub fn check(&mut self, work: u64) -> Checked<Sat> {
        self.run("(check-sat)", work, 1)
    }

    /// The same, by a fresh solver that first simplifies the whole problem.
    pub fn check_afresh(&mut self, work: u64) -> Checked<Sat> {
        self.run("(check-sat-using (then simplify propagate-values solve-eqs smt))", work, 1)
    }

    /// `units` of Z3's count make one of work.
    fn run(&mut self, command: &str, work: u64, units: u64) -> Checked<Sat> {
        self.budget.check()?;
        if self.work_left() == 0 {
            return Err(Unknown::Inconclusive);
        }
        let work = work.min(self.work_left()).saturating_mul(units).clamp(1, u32::MAX.into());
        let count = "(get-info :rlimit)";
        _ = writeln!(
            self.pending,
            "{count}(set-option :rlimit {work}){command}(set-option :rlimit 0){count}"
        );
        let reply = self.exchange()?;
        let counts = reply
            .lines()
            .filter_map(|line| line.strip_prefix("(:rlimit ")?.strip_suffix(')')?.parse().ok());
        // A question costs something even if Z3 counts nothing.
        self.work += QUESTION_WORK
            + counts.reduce(|before: u64, after| after.saturating_sub(before)).unwrap_or(work)
                / units;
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

    /// The values that `wanted` have in the model of the last check; 0 or 1 for a formula.
    pub fn values(&mut self, terms: &mut Terms, wanted: &[Term]) -> Checked<Vec<Option<BigInt>>> {
        let names: Vec<String> =
            wanted.iter().map(|term| terms.name(*term, self.encoding)).collect();
        self.values_of(&names)
    }

    fn values_of(&mut self, names: &[String]) -> Checked<Vec<Option<BigInt>>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        _ = writeln!(self.pending, "(get-value ({}))", names.join(" "));
        let reply = self.exchange()?;
        let pairs = Sexpr::parse(&reply);
        let value = |index: usize| pairs.as_ref()?.items().get(index)?.items().get(1)?.number();
        Ok((0..names.len()).map(value).collect())
    }

    /// Makes terms known that `values` will be asked for. A definition would discard the model.
    pub fn mention(&mut self, terms: &mut Terms, wanted: &[Term]) {
        self.define(terms, wanted);
    }

    /// Checks a propositional script of its own. With "yes" come the values of `wanted`.
    pub fn satisfy(
        &mut self,
        script: &str,
        wanted: &[String],
        work: u64,
    ) -> Checked<(Sat, Vec<bool>)> {
        self.reset();
        self.pending.push_str(script);
        let answer = self.run("(check-sat-using sat)", work, SAT_UNITS).and_then(|answer| {
            let values = if answer == Sat::Yes { self.values_of(wanted)? } else { Vec::new() };
            Ok((answer, values.into_iter().map(|it| it == Some(1.into())).collect()))
        });
        self.reset();
        answer
    }

    /// Runs a script of its own that ends in a check, and returns the model if there is one.
    pub fn solve_script(&mut self, script: &str) -> Checked<Option<String>> {
        self.reset();
        self.pending.push_str(script);
        let model = self.run("(check-sat)", u64::MAX, 1).and_then(|answer| {
            self.pending.push_str("(get-model)");
            (answer == Sat::Yes).then(|| self.exchange()).transpose()
        });
        self.reset();
        model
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
