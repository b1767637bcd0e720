//! A conjunction that fits all counterexamples, for when no candidate does.
//!
//! Candidates grow only from those that have failed a check. So once the counterexamples rule out
//! every pair of clauses, nothing leads to a triple, although the model has said all that is needed.

use super::formula::{Connective, Example, Formula, Truths};

/// Disjunctions are made of a loop's latest clauses: pairs of the first number, triples of the second.
const PAIRED: usize = 40;
const TRIPLED: usize = 12;

/// A short conjunction of small disjunctions for each loop, from that loop's `clauses`.
pub(super) fn conjoin(
    clauses: &[Vec<usize>],
    examples: &[Example],
    truths: &Truths,
) -> Option<Vec<Formula>> {
    let mut parts: Vec<Vec<Formula>> = clauses.iter().map(|own| disjunctions(own)).collect();
    // Houdini, on the examples in place of the program.
    let mut has_dropped = true;
    while std::mem::take(&mut has_dropped) {
        for example in examples {
            let holds = |(at, state): (usize, usize)| {
                parts[at].iter().all(|it| it.truth(truths, state) == Some(true))
            };
            if example.before.is_none_or(holds) {
                let (at, state) = example.after?;
                let count = parts[at].len();
                parts[at].retain(|it| it.truth(truths, state) != Some(false));
                has_dropped |= parts[at].len() < count;
            }
        }
    }
    // Of those that are left, only what some example calls for.
    let mut chosen = vec![Formula::TRUE; clauses.len()];
    while let Some(example) = examples.iter().find(|it| it.rules_out(|at| chosen.get(at), truths)) {
        let (at, state) = example.before?;
        let with = |truth| parts[at].iter().find(|it| it.truth(truths, state) == truth);
        chosen[at] = chosen[at].join(Connective::And, with(Some(false)).or_else(|| with(None))?);
    }
    Some(chosen)
}

/// The shortest first.
fn disjunctions(clauses: &[usize]) -> Vec<Formula> {
    let singles: Vec<_> = clauses.iter().rev().map(|index| Formula::Clause(*index)).collect();
    let (mut pairs, mut triples) = (Vec::new(), Vec::new());
    for (i, a) in singles.iter().enumerate().take(PAIRED) {
        for (j, b) in singles[..i].iter().enumerate() {
            let pair = a.join(Connective::Or, b);
            triples.extend(
                singles[..j].iter().filter(|_| i < TRIPLED).map(|c| pair.join(Connective::Or, c)),
            );
            pairs.push(pair);
        }
    }
    [singles, pairs, triples].concat()
}
