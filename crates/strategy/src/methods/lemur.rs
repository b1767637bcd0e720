//! LEMUR (arXiv 2310.04870): a predicate that gives the goal becomes the next goal.

use std::cmp::Reverse;
use std::collections::VecDeque;

use loopmint_syntax::Located;
use loopmint_verify::check::{Conditions, Gap};
use minijinja::context;

use crate::Ending;
use crate::reading::{Proposal, add_new, joined};
use crate::session::{Question, Session, Step};

/// The paper's samples for a goal. A repair gets half as many.
const SAMPLES: u32 = 8;
/// A small budget is to last for this many goals.
const FEWEST_GOALS: u32 = 4;
const CANDIDATES_A_LEVEL: usize = 10;
const LEVELS_A_LOOP: usize = 4;

pub(super) fn run(session: &mut Session<'_>) -> Step<Ending> {
    let levels = LEVELS_A_LOOP * session.problem().subject().points().len();
    let Some(open) = session.conditions(&[])? else { return Ok(Ending::Exhausted) };
    Ok(if prove(session, &[], &open, levels)? { Ending::Satisfied } else { Ending::Exhausted })
}

/// Looks for predicates that close what the assumptions of `trail` leave `open`.
fn prove(
    session: &mut Session<'_>,
    trail: &[Located],
    open: &Conditions,
    levels: usize,
) -> Step<bool> {
    session.keep(trail);
    // The goal that was set last comes first, and within it the loop that is nearest.
    let Some(gap) = open.gaps.iter().max_by_key(|gap| (gap.clause, gap.from)) else {
        return Ok(true);
    };
    let Some(line) = gap.from.filter(|_| levels > 0) else { return Ok(false) };
    let goal = gap.clause.map(|index| &trail[index]);
    let assumed = joined(trail);
    let values = context! { line, goal, assumed };
    let samples = (session.budget() / FEWEST_GOALS).clamp(1, SAMPLES);
    let question = Question { step: "propose", about: &[], values: values.clone() };
    let mut candidates = ranked(session.draw(&question, samples)?);

    let (mut tried, mut wrong, mut weak) = (Vec::new(), VecDeque::new(), VecDeque::new());
    while tried.len() < CANDIDATES_A_LEVEL {
        let Some(candidate) = candidates.pop_front() else {
            let fault = if wrong.is_empty() { "weak" } else { "wrong" };
            let Some(about): Option<Vec<Located>> = wrong.pop_front().or_else(|| weak.pop_front())
            else {
                break;
            };
            let values = context! { fault, ..values.clone() };
            let question = Question { step: "repair", about: &about, values };
            candidates = ranked(session.draw(&question, samples.div_ceil(2))?);
            continue;
        };
        if tried.contains(&candidate) {
            continue;
        }
        tried.push(candidate.clone());
        let mut longer = trail.to_vec();
        if !add_new(&mut longer, &candidate) {
            weak.push_back(candidate);
            continue;
        }
        let Some(left) = session.conditions(&longer)? else { continue };
        let fails_on_entry = |it: &Gap| it.clause >= Some(trail.len()) && it.from.is_none();
        if left.refuted.iter().any(Option::is_some) || left.gaps.iter().any(fails_on_entry) {
            wrong.push_back(candidate);
        } else if left.gaps.iter().any(|it| (it.clause, it.from) == (gap.clause, gap.from)) {
            weak.push_back(candidate);
        } else if prove(session, &longer, &left, levels - 1)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The distinct proposals, by their votes and then the shortest first.
fn ranked(proposals: Vec<Proposal>) -> VecDeque<Vec<Located>> {
    let mut all: Vec<_> = proposals.into_iter().map(|it| it.clauses).collect();
    all.retain(|clauses| !clauses.is_empty());
    all.iter_mut().for_each(|clauses| clauses.sort());
    all.sort();
    let mut groups: Vec<_> = all.chunk_by(|a, b| a == b).collect();
    let length = |clauses: &[Located]| clauses.iter().map(|it| it.predicate.len()).sum::<usize>();
    groups.sort_by_key(|group| (Reverse(group.len()), length(&group[0])));
    groups.into_iter().map(|group| group[0].clone()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn votes_count_before_length() {
        let proposal = |texts: &[&str]| Proposal {
            clauses: texts.iter().map(|text| Located::new(3, *text)).collect(),
            faults: Vec::new(),
        };
        let samples = [
            &["long > 0"][..],
            &["b", "aaaaaaaaaaa"],
            &[],
            &[],
            &[],
            &["z"],
            &["aaaaaaaaaaa", "b"],
        ];
        let order = ranked(samples.map(proposal).into());
        let firsts: Vec<_> = order.iter().map(|it| it[0].predicate.as_str()).collect();
        assert_eq!(firsts, ["aaaaaaaaaaa", "z", "long > 0"]);
    }
}
