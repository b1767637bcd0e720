//! Short consequences of what is free in a Hoare proof. They are proved like any guess.

use std::collections::{BTreeMap, BTreeSet};

use super::Model;
use super::houdini::Guesses;
use crate::encode::system::{ENTRY, System};
use crate::encode::{SlotId, Target};
use crate::ir::BlockId;
use crate::logic::{Term, Terms};
use crate::run::fuzz::SampledValue;

/// The ranges of types, the sizes of objects and the callers' frames, at each cutpoint.
pub fn implicit_facts(model: &mut Model, written: &BTreeMap<BlockId, BTreeSet<SlotId>>) -> Guesses {
    let (system, terms) = (&model.system, &mut model.logic.terms);
    let at = |&block: &BlockId| {
        let mut framed = [sizes(system, terms, block), frame(system, terms, block)].concat();
        framed.retain(|it| {
            system.slots_in(terms, &[*it]).iter().all(|slot| !written[&block].contains(slot))
        });
        let mut found = if system.wraps { system.type_ranges(terms, block) } else { Vec::new() };
        found.extend(framed);
        (block, found.into_iter().map(|it| vec![it]).collect())
    };
    system.cuts.keys().filter(|block| **block != ENTRY).map(at).collect()
}

fn sizes(system: &System, terms: &mut Terms, block: BlockId) -> Vec<Term> {
    let mut found = Vec::new();
    for &slot in &system.cuts[&block].live {
        let known = &system.encoder.slots[slot];
        if matches!(known.sampled_value, Some(SampledValue::Size(_))) {
            for &size in system.transitions.iter().filter_map(|it| it.values.get(slot)) {
                if terms.constant(size).is_some() {
                    found.push(terms.equal(known.symbol, size));
                }
            }
        }
    }
    found
}

/// Calls are inlined, so a loop in a function must carry what its caller knows, in variables that
/// no label there can name: the guards of the caller's loops, and which arguments it passed.
fn frame(system: &System, terms: &mut Terms, block: BlockId) -> Vec<Term> {
    let (cut, slots) = (&system.cuts[&block], &system.encoder.slots);
    let is_hidden =
        |slot: usize| slots[slot].ty.is_some() && !cut.names.contains_key(&slots[slot].symbol);
    if cut.line.is_none() {
        return Vec::new();
    }
    let guards = system.cuts.values().flat_map(|other| &other.given).copied();
    let mut found: Vec<Term> = guards
        .filter(|guard| {
            let mentioned = system.slots_in(terms, &[*guard]);
            mentioned.iter().any(|slot| is_hidden(*slot) && cut.live.contains(slot))
        })
        .collect();
    let arrivals = system.transitions.iter();
    for arrival in arrivals.filter(|it| it.to == Target::Cut(block) && it.from != block) {
        for &hidden in cut.live.iter().filter(|slot| is_hidden(**slot)) {
            for (slot, named) in slots.iter().enumerate() {
                if cut.names.contains_key(&named.symbol)
                    && arrival.values[slot] == arrival.values[hidden]
                {
                    found.push(terms.equal(slots[hidden].symbol, named.symbol));
                }
            }
        }
    }
    found
}
