//! The frame: what a loop does not write keeps its value, and so do the facts about it.
//!
//! At a cut, some transition was the last to enter its loop from outside. What held then still
//! holds, with a new symbol for the earlier value of each slot that may have changed since. Calls
//! are inlined, so this carries what callers know too. Nothing here is a guess.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Model;
use crate::budget::Checked;
use crate::encode::system::{ENTRY, Facts, System};
use crate::encode::{Checks, Location, SlotId, Target};
use crate::ir::{BlockId, Instr, Point, Program};
use crate::logic::{Bounds, Node, Term, Terms};

/// Past this size, a frame is not handed on to later loops.
const MAX_SUBTERMS: usize = 1_500;

const MAX_SUBSCRIPTS: usize = 16;

/// A transition into a loop from outside.
struct Entry {
    transition: usize,
    /// Takes terms over the state before it to terms over the state in the loop.
    earlier: FxHashMap<Term, Term>,
    /// Its guard, and the values that it gives to slots which the loop does not write.
    effect: Vec<Term>,
}

pub struct Frames {
    pub written: BTreeMap<BlockId, BTreeSet<SlotId>>,
    /// Each cut after those that it is entered from. Cuts that enter each other have no frame.
    entries: Vec<(BlockId, Vec<Entry>)>,
}

impl Frames {
    pub fn new(Model { logic, system }: &mut Model, program: &Program) -> Checked<Self> {
        let (mut forward, mut backward) = (Graph::new(), Graph::new());
        let steps: Vec<_> = system.steps().collect();
        for &(_, from, to) in &steps {
            forward.entry(from).or_default().push(to);
            backward.entry(to).or_default().push(from);
        }
        let (mut written, mut open) = (BTreeMap::new(), Vec::new());
        for &cut in backward.keys().filter(|cut| **cut != ENTRY) {
            logic.solver.budget.check()?;
            let outside = reachable(&forward, [ENTRY], cut);
            let returning = backward[&cut].iter().copied().filter(|it| !outside.contains(it));
            let mut inside = reachable(&backward, returning, cut);
            inside.insert(cut);
            let mut slots = written_in_body(system, &mut logic.terms, program, cut);
            for (index, ..) in
                steps.iter().filter(|it| inside.contains(&it.1) && inside.contains(&it.2))
            {
                slots.extend(changed(system, *index));
            }
            let entering = steps.iter().filter(|it| it.2 == cut && outside.contains(&it.1));
            open.push((cut, entering.map(|it| it.0).collect::<Vec<_>>()));
            written.insert(cut, slots);
        }

        let (mut entries, mut done, mut symbols) =
            (Vec::new(), BTreeSet::from([ENTRY]), FxHashMap::default());
        while let Some(next) = open.iter().position(|(_, entering)| {
            entering.iter().all(|it| done.contains(&system.transitions[*it].from))
        }) {
            logic.solver.budget.check()?;
            let (cut, entering) = open.remove(next);
            let entry =
                |index| entry(system, &mut logic.terms, index, (cut, &written[&cut]), &mut symbols);
            entries.push((cut, entering.into_iter().map(entry).collect()));
            done.insert(cut);
        }
        Ok(Self { written, entries })
    }

    /// `facts`, and with them the frame that they give each cut.
    pub fn around(&mut self, Model { logic, system }: &mut Model, facts: &Facts) -> Checked<Facts> {
        let (terms, mut framed) = (&mut logic.terms, facts.clone());
        for (cut, entries) in &mut self.entries {
            logic.solver.budget.check()?;
            let mut cases = Vec::new();
            for entry in entries {
                let from = system.transitions[entry.transition].from;
                let known = framed.get(&from).filter(|it| terms.subterms(it).len() <= MAX_SUBTERMS);
                let known = known.or(facts.get(&from)).into_iter().flatten();
                let mut case: Vec<_> =
                    known.map(|it| terms.substitute(*it, &mut entry.earlier)).collect();
                case.extend(&entry.effect);
                cases.push(terms.conjuncts(&case));
            }
            cases.retain(|case| !case.contains(&Term::FALSE));
            // Algebra sees only what stands outside the disjunction.
            let mut common = cases.first().cloned().unwrap_or_default();
            common.retain(|fact| cases.iter().all(|case| case.contains(fact)));
            let rest = cases
                .into_iter()
                .map(|case| terms.and(case.into_iter().filter(|it| !common.contains(it))));
            let rest: Vec<_> = rest.collect();
            common.push(terms.or(rest));
            framed.entry(*cut).or_default().extend(terms.conjuncts(&common));
        }
        Ok(framed)
    }
}

type Graph = BTreeMap<BlockId, Vec<BlockId>>;

fn reachable(
    graph: &Graph,
    starts: impl IntoIterator<Item = BlockId>,
    avoided: BlockId,
) -> BTreeSet<BlockId> {
    let (mut seen, mut open) = (BTreeSet::new(), Vec::from_iter(starts));
    while let Some(next) = open.pop() {
        if next != avoided && seen.insert(next) {
            open.extend(graph.get(&next).into_iter().flatten());
        }
    }
    seen
}

fn changed(system: &System, transition: usize) -> impl Iterator<Item = SlotId> {
    let values = system.transitions[transition].values.iter().zip(&system.encoder.slots);
    values.enumerate().filter(|(_, (value, slot))| **value != slot.symbol).map(|(id, _)| id)
}

/// The blocks of a loop's body.
fn body(program: &Program, point: &Point) -> BTreeSet<BlockId> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![point.block]);
    while let Some(block) = open.pop() {
        if seen.insert(block) {
            open.extend(
                program.blocks[block].successors().into_iter().filter(|it| *it > point.end),
            );
        }
    }
    seen
}

/// What a loop writes only on its way out is written all the same, to anyone who reads its text.
fn written_in_body(
    system: &mut System,
    terms: &mut Terms,
    program: &Program,
    cut: BlockId,
) -> BTreeSet<SlotId> {
    let (mut slots, state) = (BTreeSet::new(), system.encoder.arbitrary_path().values);
    let body = program.points.iter().filter(|it| it.block == cut).flat_map(|it| body(program, it));
    for (instr, _) in body.flat_map(|block| &program.blocks[block].instrs) {
        slots.extend(instr.target());
        if let Instr::Store { address, ty, .. } = instr {
            match system.encoder.evaluator(terms, &state, Checks::None).locate(address, *ty) {
                Location::Cell(slot) | Location::Element(slot, _) => slots.extend([slot]),
                Location::Among(cells) => slots.extend(cells.into_iter().map(|(_, slot)| slot)),
                Location::Unfollowed => {}
            }
        }
    }
    slots
}

/// `symbols` has one for each slot's value at the last visit of each cut.
fn entry(
    system: &System,
    terms: &mut Terms,
    index: usize,
    (cut, written): (BlockId, &BTreeSet<SlotId>),
    symbols: &mut FxHashMap<(BlockId, SlotId), Term>,
) -> Entry {
    let (transition, slots) = (&system.transitions[index], &system.encoder.slots);
    debug_assert_eq!(transition.to, Target::Cut(cut));
    let mut earlier = FxHashMap::default();
    for slot in changed(system, index).chain(written.iter().copied()) {
        let now = slots[slot].symbol;
        let then =
            symbols.entry((transition.from, slot)).or_insert_with(|| match terms.is_array(now) {
                true => terms.array_symbol(),
                false => terms.symbol(terms.bounds(now).clone()),
            });
        earlier.insert(now, *then);
    }
    let mut effect: Vec<_> =
        transition.guard.iter().map(|it| terms.substitute(*it, &mut earlier)).collect();
    for slot in changed(system, index) {
        let now = slots[slot].symbol;
        if !system.cuts[&cut].live.contains(&slot) || written.contains(&slot) {
            continue;
        }
        let value = terms.substitute(transition.values[slot], &mut earlier);
        if !terms.is_array(now) {
            effect.push(terms.equal(now, value));
            continue;
        }
        // Arrays cannot be compared, so they are said to agree wherever it could matter.
        for (index, bounds) in subscripts(system, terms, now, value) {
            let [a, b] = [now, value].map(|array| terms.select(array, index, &bounds));
            effect.push(terms.equal(a, b));
        }
    }
    Entry { transition: index, earlier, effect }
}

/// The indices at which `value` was last stored to, and those at which `array` is read anywhere.
fn subscripts(system: &System, terms: &Terms, array: Term, mut value: Term) -> Vec<(Term, Bounds)> {
    let claims = system.cuts.values().flat_map(|cut| &cut.probes).map(|(_, claim)| *claim);
    let read: Vec<Term> =
        claims.chain(system.transitions.iter().flat_map(|it| system.read_by(it))).collect();
    let mut found = Vec::new();
    for term in terms.subterms(&read) {
        if let Node::Select(from, index, bounds) = terms.node(term)
            && terms.symbols(&[*from]).contains(&array)
            && !found.contains(&(*index, bounds.clone()))
        {
            found.push((*index, bounds.clone()));
        }
    }
    found.truncate(MAX_SUBSCRIPTS);
    let bounds = found.first().map(|it| it.1.clone()).unwrap_or_default();
    while let (Node::Store(inner, index, _), ..MAX_SUBSCRIPTS) = (terms.node(value), found.len()) {
        found.push((*index, bounds.clone()));
        value = *inner;
    }
    found
}
