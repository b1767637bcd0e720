//! Facts about all elements of an array within a range. Long arrays are not sampled, so these come
//! from the program's text alone.

use super::Guess;
use crate::encode::Target;
use crate::encode::system::System;
use crate::integer::Comparison;
use crate::ir::BlockId;
use crate::logic::{Node, Term, Terms};

const MAX_SCALARS: usize = 6;
const MAX_CLAIMS: usize = 3;

pub fn elements(
    terms: &mut Terms,
    system: &System,
    cut: BlockId,
    constants: &[i128],
) -> Vec<Guess> {
    let live = || system.cuts[&cut].live.iter().map(|slot| &system.encoder.slots[*slot]);
    let read: Vec<Term> = system.transitions.iter().flat_map(|it| system.read_by(it)).collect();
    if !terms.subterms(&read).iter().any(|it| matches!(terms.node(*it), Node::Select(..))) {
        return Vec::new();
    }
    let scalars: Vec<Term> =
        live().filter(|slot| slot.ty.is_some()).map(|slot| slot.symbol).take(MAX_SCALARS).collect();
    let lengths = constants.iter().rev().filter(|it| (2..100_000).contains(*it)).take(3);
    let ends: Vec<Term> = scalars.iter().copied().chain(lengths.map(|it| terms.int(*it))).collect();
    let mut limits: Vec<i128> = constants
        .iter()
        .flat_map(|it| [-it, it - 1, *it])
        .filter(|it| it.abs() < 1 << 31)
        .collect();
    limits.sort_unstable();
    limits.dedup();
    let arrays: Vec<Term> =
        live().map(|slot| slot.symbol).filter(|it| terms.is_array(*it)).take(3).collect();
    let mut guesses = Vec::new();
    for (array, end) in
        arrays.into_iter().flat_map(|array| ends.iter().map(move |end| (array, *end)))
    {
        let element = terms.select(array, system.any_index, &Default::default());
        let within = [
            terms.test(system.any_index, Comparison::Ge, 0),
            terms.compare(Comparison::Lt, system.any_index, end),
        ];
        let lower = limits
            .iter()
            .rev()
            .filter(|it| **it <= 1)
            .take(5)
            .map(|it| terms.test(element, Comparison::Ge, *it))
            .collect();
        let upper = limits
            .iter()
            .filter(|it| **it >= 0)
            .take(10)
            .map(|it| terms.test(element, Comparison::Le, *it))
            .collect();
        let mut claims: Vec<Guess> = vec![lower, upper];
        for scalar in scalars
            .iter()
            .filter(|it| {
                system.slots_in(terms, &[**it]).iter().all(|slot| system.cone.contains(slot))
            })
            .collect::<Vec<_>>()
        {
            claims.extend([
                vec![terms.at_most(element, *scalar)],
                vec![terms.at_most(*scalar, element)],
            ]);
        }
        guesses.extend(
            claims.into_iter().map(|chain| {
                chain.into_iter().map(|claim| terms.implies(&within, claim)).collect()
            }),
        );
    }
    guesses.extend(asserted(terms, system, cut, &ends));
    guesses
}

/// What an assertion says of the element at some variable, said of those that a loop has passed.
fn asserted(terms: &mut Terms, system: &System, cut: BlockId, ends: &[Term]) -> Vec<Guess> {
    let (mut claims, any) = (Vec::new(), system.any_index);
    for assertion in terms.conjuncts(&system.assertions) {
        for read in terms.subterms(&[assertion]) {
            if let Node::Select(_, index, _) = *terms.node(read)
                && let [variable] = terms.symbols(&[index])[..]
            {
                let claim =
                    terms.substitute(assertion, &mut [(variable, any)].into_iter().collect());
                claims.extend((!claims.contains(&claim)).then_some(claim));
            }
        }
    }
    let rounds =
        || system.transitions.iter().filter(|it| it.from == cut && matches!(it.to, Target::Cut(_)));
    let counts = |end: &&Term| {
        let slots = system.slots_in(terms, &[**end]);
        slots.iter().any(|slot| rounds().any(|it| it.values[*slot] != **end))
    };
    let (counters, fixed): (Vec<Term>, Vec<Term>) = ends.iter().partition(counts);
    let mut ranges = Vec::from_iter(fixed.iter().map(|end| (Term::ZERO, *end)));
    for (counter, step) in counters.into_iter().flat_map(|it| [(it, 0), (it, 1), (it, 2)]) {
        let next = terms.offset(counter, step);
        ranges.extend(fixed.iter().map(|end| (next, *end)).chain([(Term::ZERO, next)]));
    }
    let mut guesses = Vec::new();
    for (start, end) in ranges {
        let within = [terms.at_most(start, any), terms.compare(Comparison::Lt, any, end)];
        guesses.extend(
            claims.iter().take(MAX_CLAIMS).map(|claim| vec![terms.implies(&within, *claim)]),
        );
    }
    guesses
}
