//! Clause2Inv (doi 10.1145/3728920): the model gives comparisons, and counterexamples say how to
//! connect them.

mod conjoin;
mod formula;
mod search;

use loopmint_syntax::{Expr, Located, UnaryOp};
use loopmint_verify::check::Problem;
use minijinja::context;

use crate::Ending;
use crate::reading::{add_new, tree};
use crate::session::{Question, Session, Step};
use search::Search;

/// The paper's tries for a reply with something new in it.
const TRIES: u32 = 5;
/// Counterexamples say nothing of arrays, so there may be no end of candidates that fit them.
const CHECKS_A_ROUND: u32 = 30;

pub(super) fn run(session: &mut Session<'_>) -> Step<Ending> {
    let mut search = Search::new(session.problem().subject().points());
    let (mut failed, mut idle) = (None, 0);
    while idle < TRIES {
        let values = context! { failed };
        let question = Question {
            step: if failed.is_some() { "extend" } else { "propose" },
            about: &[],
            values,
        };
        let proposal = session.ask(&question)?;
        let clauses = comparisons(session.problem(), &proposal.clauses);
        idle = if search.add_clauses(session, &clauses)? { 0 } else { idle + 1 };
        let is_last = idle == TRIES || session.requests_left() == 0;
        for _ in 0..if is_last { u32::MAX } else { CHECKS_A_ROUND } {
            let Some(choice) = search.next() else { break };
            let answer = search.written(&choice);
            let open = session.conditions(&answer)?;
            let gaps = open.as_ref().map(|it| &it.gaps[..]);
            // An answer that fails only the goal is at least true.
            if gaps.is_some_and(|gaps| gaps.iter().all(|it| it.clause.is_none())) {
                session.keep(&answer);
            }
            failed = match gaps.map(|gaps| gaps.first()) {
                Some(None) => return Ok(Ending::Satisfied),
                Some(Some(gap)) if gap.clause.is_none() => Some("goal"),
                Some(Some(gap)) => Some(if gap.from.is_none() { "entry" } else { "step" }),
                None => failed,
            };
            search.learn(session, choice, &answer, gaps.unwrap_or_default())?;
        }
    }
    Ok(Ending::Exhausted)
}

/// The parts of `clauses` that have no connective. Each is offered to the later loops too, whose
/// counterexamples an earlier loop's invariant cannot answer for.
fn comparisons(problem: &Problem, clauses: &[Located]) -> Vec<Located> {
    let mut all = Vec::new();
    for clause in clauses {
        let mut pending = vec![(tree(clause), false)];
        while let Some((expr, is_denied)) = pending.pop() {
            let operands = |is_denied| {
                expr.operands().into_iter().rev().map(move |it| (it.clone(), is_denied))
            };
            match &expr {
                Expr::And(_) | Expr::Or(_) => pending.extend(operands(is_denied)),
                Expr::Unary(UnaryOp::Not, _) => pending.extend(operands(!is_denied)),
                _ => {
                    let part =
                        if is_denied { Expr::unary(UnaryOp::Not, expr) } else { expr }.to_string();
                    for line in
                        problem.subject().points().into_iter().filter(|it| *it >= clause.line)
                    {
                        add_new(
                            &mut all,
                            &problem.clauses(&Located::new(line, &part)).unwrap_or_default(),
                        );
                    }
                }
            }
        }
    }
    all
}
