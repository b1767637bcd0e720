//! Bounds on all elements of an array up to some index. Long arrays are not sampled, so these come
//! from the program's text alone.

use super::Guess;
use crate::encode::system::System;
use crate::integer::Comparison;
use crate::ir::BlockId;
use crate::logic::{Node, Term, Terms};

const MAX_SCALARS: usize = 6;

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
    guesses
}
