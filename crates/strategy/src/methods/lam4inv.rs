//! LaM4Inv (doi 10.1145/3691620.3695014): the true parts of failed answers are put together again.

use std::collections::VecDeque;

use loopmint_syntax::names::{self, Role};
use loopmint_syntax::{Expr, Located, UnaryOp};
use loopmint_verify::check::{Conditions, Problem, ScoreStatus};
use minijinja::context;

use super::loopy::survivors;
use crate::Ending;
use crate::reading::{add_new, tree};
use crate::session::{Question, Session, Step, assignment};

/// The paper's numbers: the queries that it starts with, those for each counterexample, and the
/// answers from which on it makes no more.
const FIRST_QUERIES: u32 = 5;
const FURTHER_QUERIES: u32 = 2;
const MOST_ANSWERS: usize = 50;
const MOST_PRECONDITIONS: usize = 20;

#[derive(Default)]
struct Search {
    queue: VecDeque<Vec<Located>>,
    answers: Vec<Vec<Located>>,
    /// The clauses that have been through the filter, and those that passed it.
    filtered: Vec<Located>,
    pool: Vec<Located>,
    /// The size of the pool when it was last checked.
    checked: usize,
}

pub(super) fn run(session: &mut Session<'_>) -> Step<Ending> {
    let mut search = Search::default();
    let given = preconditions(session.problem());
    search.filter(session, &given)?;
    search.checked = search.pool.len();
    search.query(session, &Question::plain("propose"), FIRST_QUERIES)?;
    loop {
        let is_pool = search.pool.len() > search.checked;
        let answer = if is_pool {
            search.checked = search.pool.len();
            let score = session.judge(&search.pool)?;
            session.keep(&survivors(&score));
            if score.status == ScoreStatus::Proved {
                return Ok(Ending::Satisfied);
            }
            search.pool.clone()
        } else {
            let Some(next) = search.queue.pop_front() else { return Ok(Ending::Exhausted) };
            next
        };
        let Some(open) = session.conditions(&answer)? else { continue };
        // The paper checks entry, then preservation, then the goal.
        let Some(gap) = open.gaps.iter().min_by_key(|it| (it.clause.is_none(), it.from.is_some()))
        else {
            session.keep(&answer);
            return Ok(Ending::Satisfied);
        };
        if search.answers.len() < MOST_ANSWERS && session.requests_left() > 0 {
            let clause = gap.clause.map(|index| &answer[index]);
            let values = context! { clause, from => gap.from, state => assignment(gap) };
            let question = Question { step: "counterexample", about: &answer, values };
            search.query(session, &question, FURTHER_QUERIES)?;
        } else if search.queue.is_empty() && session.requests_left() == 0 {
            return Ok(Ending::OutOfRequests);
        }
    }
}

impl Search {
    fn query(
        &mut self,
        session: &mut Session<'_>,
        question: &Question<'_>,
        count: u32,
    ) -> Step<()> {
        for proposal in session.draw(question, count)? {
            if !proposal.clauses.is_empty() && !self.answers.contains(&proposal.clauses) {
                self.filter(session, &proposal.clauses)?;
                self.answers.push(proposal.clauses.clone());
                self.queue.push_back(proposal.clauses);
            }
        }
        Ok(())
    }

    /// Pools those of `clauses` that hold on entry and that no run refutes.
    fn filter(&mut self, session: &mut Session<'_>, clauses: &[Located]) -> Step<()> {
        let known = self.filtered.len();
        if !add_new(&mut self.filtered, clauses) {
            return Ok(());
        }
        let fresh = self.filtered[known..].to_vec();
        let Some(Conditions { refuted, gaps, .. }) = session.conditions(&fresh)? else {
            return Ok(());
        };
        for (index, clause) in fresh.into_iter().enumerate() {
            let fails_on_entry =
                gaps.iter().any(|it| it.clause == Some(index) && it.from.is_none());
            if refuted[index].is_none() && !fails_on_entry {
                let clause = self.without_idle_cases(session, clause)?;
                add_new(&mut self.pool, &clause);
            }
        }
        Ok(())
    }

    /// The conjuncts of `clause`, once it has lost the disjuncts that are proved never to hold.
    fn without_idle_cases(&self, session: &mut Session<'_>, clause: Located) -> Step<Vec<Located>> {
        let whole = tree(&clause);
        if !matches!(whole, Expr::Or(_)) {
            return Ok(vec![clause]);
        }
        let at = |expr: Expr| Located::new(clause.line, expr.to_string());
        let denial = |case: &Expr| at(Expr::unary(UnaryOp::Not, case.clone()));
        let denials: Vec<_> = whole.operands().into_iter().map(denial).collect();
        let proved = survivors(&session.judge(&[&self.pool[..], &denials].concat())?);
        let cases = whole.operands().into_iter().filter(|case| !proved.contains(&denial(case)));
        Ok(session.problem().clauses(&at(Expr::any(cases.cloned()))).unwrap_or(vec![clause]))
    }
}

/// What the program assumes on a line of its own, as clauses of the loops below. These are only
/// guesses, so a line that merely looks like an assumption does no harm.
fn preconditions(problem: &Problem) -> Vec<Located> {
    let subject = problem.subject();
    let assumptions = subject.source().text().lines().zip(1..).filter_map(|(text, line)| {
        let (name, rest) = text.split_once('(')?;
        (names::role(name.trim())? == Role::Assumption).then_some((line, rest.rsplit_once(");")?.0))
    });
    let below = |(line, text): (u32, &str)| {
        let points = subject.points().into_iter().filter(|point| *point > line);
        points.map(|point| Located::new(point, text)).collect::<Vec<_>>()
    };
    let guesses = assumptions.flat_map(below).take(MOST_PRECONDITIONS);
    guesses.flat_map(|guess| problem.clauses(&guess).unwrap_or_default()).collect()
}
