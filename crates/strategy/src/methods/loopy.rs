//! Loopy (arXiv 2311.07948): samples that fail alone may hold a proof between them.

use loopmint_syntax::Located;
use loopmint_verify::check::{Clause, ClauseStatus, Score, ScoreStatus};
use minijinja::context;

use crate::Ending;
use crate::reading::{Proposal, add_new};
use crate::session::{Question, Session, Step};

/// The paper's samples and rounds of repair. A budget is shared out in this proportion.
const SAMPLES: u32 = 15;
const REPAIRS: u32 = 7;
/// The judge's work for an answer is fixed, and more clauses than this would starve each other.
const LARGEST_POOL: usize = 120;
/// The most clauses that a request for a repair lists.
const MOST_SHOWN: usize = 30;

pub(super) fn run(session: &mut Session<'_>) -> Step<Ending> {
    let mut pool = Pool::default();
    for _ in 0..(session.budget() * SAMPLES).div_ceil(SAMPLES + REPAIRS) {
        let proposal = session.ask(&Question::plain("propose"))?;
        if pool.add(session, proposal)? {
            return Ok(Ending::Satisfied);
        }
    }
    loop {
        let shown = pool.shown();
        let about: Vec<_> = shown.iter().map(located).collect();
        let clause = |it: &Clause| {
            let breach = it.counterexample.as_ref().map(|it| it.kind);
            context! { line => it.line, predicate => it.predicate, stands => it.status.stands(), breach }
        };
        let clauses: Vec<_> = shown.iter().map(clause).collect();
        let values = context! { clauses, faults => pool.faults };
        let proposal = session.ask(&Question { step: "repair", about: &about, values })?;
        if pool.add(session, proposal)? {
            return Ok(Ending::Satisfied);
        }
    }
}

/// Every clause so far, with how it fared when it was last judged.
#[derive(Default)]
struct Pool {
    /// Those that may stand, the oldest first.
    open: Vec<Clause>,
    /// Those that a run violates, and that no other clause can save.
    refuted: Vec<Clause>,
    /// What could not be read in the latest reply.
    faults: Vec<String>,
    judged: Vec<Vec<Located>>,
}

impl Pool {
    /// Judges `proposal` alone and then with all others. Says whether the program is proved.
    fn add(&mut self, session: &mut Session<'_>, proposal: Proposal) -> Step<bool> {
        self.faults = proposal.faults;
        if proposal.clauses.is_empty() || self.judged.contains(&proposal.clauses) {
            return Ok(false);
        }
        self.judged.push(proposal.clauses.clone());
        let mut score = session.judge(&proposal.clauses)?;
        if score.status != ScoreStatus::Proved && !self.open.is_empty() {
            let fresh = self.without_refuted(score.clauses);
            let mut union: Vec<_> = self.open.iter().map(located).collect();
            if !add_new(&mut union, &fresh.iter().map(located).collect::<Vec<_>>()) {
                return Ok(false);
            }
            score = session.judge(&union)?;
        }
        let is_proved = score.status == ScoreStatus::Proved;
        if !score.clauses.is_empty() {
            session.keep(&survivors(&score));
            self.open = self.without_refuted(score.clauses);
        }
        while self.open.len() > LARGEST_POOL {
            let is_idle =
                |it: &Clause| !matches!(it.status, ClauseStatus::Needed | ClauseStatus::Spare);
            self.open.remove(self.open.iter().position(is_idle).unwrap_or_default());
        }
        Ok(is_proved)
    }

    fn without_refuted(&mut self, clauses: Vec<Clause>) -> Vec<Clause> {
        let (refuted, open): (Vec<_>, _) =
            clauses.into_iter().partition(|it| it.status == ClauseStatus::Refuted);
        self.refuted.retain(|old| refuted.iter().all(|new| located(new) != located(old)));
        self.refuted.extend(refuted);
        open
    }

    /// The latest clauses. A third of the room is for refuted ones, and more if it is free.
    fn shown(&self) -> Vec<Clause> {
        let latest = |all: &[Clause], count: usize| all[all.len().saturating_sub(count)..].to_vec();
        let open = latest(&self.open, MOST_SHOWN - self.refuted.len().min(MOST_SHOWN / 3));
        let refuted = latest(&self.refuted, MOST_SHOWN - open.len());
        [open, refuted].concat()
    }
}

fn located(clause: &Clause) -> Located {
    Located::new(clause.line, &clause.predicate)
}

/// The clauses that Houdini leaves.
pub(super) fn survivors(score: &Score) -> Vec<Located> {
    score.clauses.iter().filter(|it| it.status.stands()).map(located).collect()
}
