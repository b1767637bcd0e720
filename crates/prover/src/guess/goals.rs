//! What an assertion would say of a loop that had just ended, and what was assumed before it began.
//!
//! `s <= n * m` after `while (i < n)` suggests `s <= i * m`: the guard's boundary is solved for each
//! of its variables, and that is put in.

use num_traits::{One, Signed};

use super::{Data, Guess, bound};
use crate::encode::Target;
use crate::encode::system::{ENTRY, System};
use crate::ir::BlockId;
use crate::logic::{Node, Term, Terms};

const MAX_GOALS: usize = 8;
const MAX_BOUNDARIES: usize = 6;

pub fn goals(
    terms: &mut Terms,
    system: &System,
    cut: BlockId,
    data: &Data,
    constants: &[i128],
) -> Vec<Guess> {
    let mut compared = sums_in(terms, &system.assertions);
    compared.retain(|sum| terms.symbols(&[*sum]).len() > 1);
    compared.truncate(MAX_GOALS);
    let (mut sums, assumed) = (compared.clone(), preconditions(terms, system));
    sums.extend(sums_in(terms, &assumed).into_iter().filter(|it| terms.is_nonlinear(*it)));
    for (symbol, value) in boundaries(terms, system).into_iter().take(MAX_BOUNDARIES) {
        let mut replaced = [(symbol, value)].into_iter().collect();
        sums.extend(compared.iter().map(|sum| terms.substitute(*sum, &mut replaced)));
    }
    let own = &system.cuts[&cut];
    sums.retain(|sum| system.slots_in(terms, &[*sum]).iter().all(|it| own.live.contains(it)));
    sums.sort_unstable();
    sums.dedup();
    // An inner loop has done a part of the outer one's round.
    let counters = Vec::from_iter(
        system.slots_in(terms, &own.given).into_iter().map(|it| system.encoder.slots[it].symbol),
    );
    let mut guesses = Vec::new();
    for (sum, sign) in sums.into_iter().flat_map(|it| [(it, 1), (it, -1)]) {
        let side = terms.add_scaled(Term::ZERO, sign, sum);
        let mut guess = bound(terms, data, side, constants);
        let holds = terms.at_most(Term::ZERO, side);
        if !guess.contains(&holds) && terms.is_nonlinear(sum) {
            let with_counter = |counter: &Term| {
                let sum = terms.add(side, *counter);
                terms.at_most(Term::ZERO, sum)
            };
            guess = counters.iter().map(with_counter).collect();
            guess.retain(|it| data.admits(terms, *it));
        }
        guesses.push(guess);
        let is_zero = terms.equal(sum, Term::ZERO);
        guesses.extend(data.admits(terms, is_zero).then(|| vec![is_zero]));
    }
    guesses
}

/// The sums that `formulas` compare with zero.
fn sums_in(terms: &Terms, formulas: &[Term]) -> Vec<Term> {
    let sum = |it: Term| match terms.node(it) {
        Node::AtMost(sum) | Node::IsZero(sum) => Some(*sum),
        _ => None,
    };
    terms.subterms(formulas).into_iter().filter_map(sum).collect()
}

/// What holds of the inputs when a first loop is entered, in terms of the variables that hold them.
fn preconditions(terms: &mut Terms, system: &System) -> Vec<Term> {
    let mut found = Vec::new();
    for entry in
        system.transitions.iter().filter(|it| it.from == ENTRY && matches!(it.to, Target::Cut(_)))
    {
        let is_input = |value: &Term| matches!(terms.node(*value), Node::Symbol(_));
        let holders = entry.values.iter().zip(&system.encoder.slots).filter(|it| is_input(it.0));
        let Target::Cut(cut) = entry.to else { continue };
        let live = holders.filter(|(_, slot)| {
            system
                .slots_in(terms, &[slot.symbol])
                .iter()
                .all(|it| system.cuts[&cut].live.contains(it))
        });
        let mut held = live.map(|(value, slot)| (*value, slot.symbol)).collect();
        found.extend(entry.guard.iter().map(|it| terms.substitute(*it, &mut held)));
    }
    found.retain(|it| system.is_over_state(terms, *it));
    found
}

/// For each variable of a linear test that keeps some loop going, its value when that test first fails.
fn boundaries(terms: &mut Terms, system: &System) -> Vec<(Term, Term)> {
    let mut found = Vec::new();
    for (&block, cut) in &system.cuts {
        // `while (1)` has its test at the start of the body.
        let rounds = system
            .transitions
            .iter()
            .filter(|it| it.from == block && matches!(it.to, Target::Cut(_)));
        let first = rounds
            .filter(|_| cut.given.is_empty() && block != ENTRY)
            .filter_map(|it| it.guard.first());
        for test in cut.given.iter().chain(first) {
            let boundary = match *terms.node(*test) {
                Node::AtMost(sum) => terms.offset(sum, -1),
                Node::Not(inner) if let Node::IsZero(sum) = *terms.node(inner) => sum,
                _ => continue,
            };
            let sum = terms.polynomial(boundary).into_owned();
            for (monomial, factor) in
                sum.parts().filter(|_| sum.degree() == 1 && sum.atoms().count() > 1)
            {
                if let (&[symbol], true) = (monomial.factors(), factor.abs().is_one()) {
                    let solved = (symbol, terms.add_scaled(symbol, -factor, boundary));
                    found.extend((!found.contains(&solved)).then_some(solved));
                }
            }
        }
    }
    found
}
