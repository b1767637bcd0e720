//! Turns proved facts into one short C predicate for each loop.

pub mod print;

use std::collections::BTreeMap;

use loopmint_syntax::Located;
use rustc_hash::FxHashMap;

use self::print::{conjunction, print};
use crate::budget::{Checked, default_if_out_of_work};
use crate::encode::Target;
use crate::encode::system::Facts;
use crate::ir::BlockId;
use crate::logic::entail::Effort;
use crate::logic::{Node, Term};
use crate::prove::Model;
use crate::prove::search::{MIN_WORK, Search};
use crate::prove::support::{Claim, prune, support};

/// A fact, and how it reads if it can be a part of its loop's label.
struct Candidate {
    claim: Claim,
    text: Option<String>,
    /// Lower is better.
    cost: usize,
}

/// The labels that the facts of `search` give: what its proof needs, or else what says most.
pub fn labels(search: &mut Search) -> Checked<Vec<Located>> {
    let constants = search.query.program.constants();
    let work = search.budget().solver_work();
    let (model, facts) = (&mut search.model, &search.facts);
    model.logic.solver.allow_in_all(work);
    let mut loops = BTreeMap::<Option<u32>, Vec<BlockId>>::new();
    model
        .system
        .cuts
        .iter()
        .for_each(|(block, cut)| loops.entry(cut.line).or_default().push(*block));
    let (mut candidates, mut background) = (Vec::new(), Facts::new());
    for (&cut, found) in facts {
        let (ranges, line) =
            (model.system.type_ranges(&mut model.logic.terms, cut), model.system.cuts[&cut].line);
        for &fact in found {
            if ranges.contains(&fact) && !changes_in_loop(model, cut, fact) {
                background.entry(cut).or_default().push(fact);
            } else {
                candidates.push(candidate(model, facts, (cut, fact), &loops[&line], &constants)?);
            }
        }
    }
    candidates.sort_by_key(|candidate| candidate.cost);
    let claims: Vec<Claim> = candidates.iter().map(|candidate| candidate.claim.clone()).collect();
    let mut chosen = Vec::new();
    if let Some(effort) = search.closed {
        chosen = default_if_out_of_work(support(model, &background, None, &claims, effort))?
            .unwrap_or_default();
        model.logic.solver.allow(MIN_WORK);
        default_if_out_of_work(prune(model, &background, &claims, &mut chosen))?;
    }
    model.logic.solver.allow_in_all(work);
    let mut labels = Vec::new();
    for (line, cuts) in loops {
        let Some(line) = line else { continue };
        let is_here = |candidate: &&Candidate| {
            candidate.text.is_some() && cuts.contains(&candidate.claim[0].0)
        };
        let mut parts =
            spell(model, facts, chosen.iter().map(|index| &candidates[*index]).filter(is_here))?;
        if parts.is_empty() {
            let telling = most_telling(model, candidates.iter().filter(is_here).collect())?;
            parts = spell(model, facts, telling.into_iter())?;
        }
        labels.extend((!parts.is_empty()).then(|| Located::new(line, conjunction(&parts))));
    }
    Ok(labels)
}

fn changes_in_loop(model: &Model, cut: BlockId, fact: Term) -> bool {
    let system = &model.system;
    let steps = || {
        system.transitions.iter().filter(|it| {
            it.from != crate::encode::system::ENTRY
                && (it.from == cut || it.to == Target::Cut(cut))
                && matches!(it.to, Target::Cut(_))
        })
    };
    system
        .slots_in(&model.logic.terms, &[fact])
        .into_iter()
        .any(|slot| steps().any(|it| it.values[slot] != system.encoder.slots[slot].symbol))
}

fn candidate(
    model: &mut Model,
    facts: &Facts,
    (cut, fact): (BlockId, Term),
    copies: &[BlockId],
    constants: &[i128],
) -> Checked<Candidate> {
    /// What cannot be written comes after all that can.
    const UNWRITTEN: usize = 10_000;
    let unwritten = Candidate { claim: vec![(cut, fact)], text: None, cost: UNWRITTEN };
    let names = &model.system.cuts[&cut].names;
    let Some(printed) = print(&mut model.logic.terms, names, fact, false)
        .filter(|_| model.system.cuts[&cut].line.is_some())
    else {
        return Ok(unwritten);
    };
    let mut claim = vec![(cut, fact)];
    for &copy in copies.iter().filter(|copy| **copy != cut) {
        let theirs = &model.system.cuts[&copy].names;
        let rename = |symbol: Term| {
            Some((symbol, *theirs.iter().find(|(_, name)| Some(*name) == names.get(&symbol))?.0))
        };
        let renaming: Option<FxHashMap<Term, Term>> =
            model.logic.terms.symbols(&[fact]).into_iter().map(rename).collect();
        let Some(mut renaming) = renaming else { return Ok(unwritten) };
        let there = model.logic.terms.substitute(fact, &mut renaming);
        if !model.logic.entails(
            facts.get(&copy).map_or(&[], Vec::as_slice),
            there,
            Effort::Quick,
        )? {
            return Ok(unwritten);
        }
        claim.push((copy, there));
    }
    let numbers = printed
        .text
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter_map(|word| word.parse::<i128>().ok());
    let odd_numbers = numbers
        .map(|it| {
            usize::from(it > 1)
                + if it > 2 && !constants.contains(&it) { 4 * it.ilog10() as usize + 6 } else { 0 }
        })
        .sum::<usize>();
    let slots = model.system.slots_in(&model.logic.terms, &[fact]);
    let dead = slots.iter().filter(|slot| !model.system.cuts[&cut].live.contains(slot)).count();
    let shape = match model.logic.terms.node(fact) {
        Node::IsZero(_) => 0,
        Node::AtMost(_) => 2,
        _ => 8,
    };
    let cost =
        2 * printed.text.split(' ').count() + odd_numbers + 20 * dead + shape + 2 * slots.len();
    Ok(Candidate { claim, text: Some(printed.text), cost })
}

/// A few facts about what the loop changes, the nearest to an assertion first.
fn most_telling<'c>(
    model: &mut Model,
    mut candidates: Vec<&'c Candidate>,
) -> Checked<Vec<&'c Candidate>> {
    const MAX_PARTS: usize = 2;
    const MAX_COST: usize = 45;
    let standing = |model: &Model, candidate: &Candidate| {
        let (cut, fact) = candidate.claim[0];
        let slots = model.system.slots_in(&model.logic.terms, &[fact]);
        let is_equation = matches!(model.logic.terms.node(fact), Node::IsZero(_));
        (
            !changes_in_loop(model, cut, fact),
            !slots.iter().any(|slot| model.system.cone.contains(slot)),
            !is_equation,
        )
    };
    candidates.retain(|candidate| candidate.cost <= MAX_COST);
    candidates.sort_by_cached_key(|candidate| standing(model, candidate));
    let mut telling: Vec<&Candidate> = Vec::new();
    for candidate in candidates {
        let (cut, fact) = candidate.claim[0];
        if telling.len() == MAX_PARTS
            || telling
                .first()
                .is_some_and(|first| standing(model, first).0 != standing(model, candidate).0)
        {
            break;
        }
        let mut premises = [
            model.system.type_ranges(&mut model.logic.terms, cut),
            model.system.cuts[&cut].given.clone(),
        ]
        .concat();
        premises.extend(
            telling
                .iter()
                .flat_map(|it| &it.claim)
                .filter(|(at, _)| *at == cut)
                .map(|(_, fact)| *fact),
        );
        if !model.logic.entails(&premises, fact, Effort::Quick)? {
            telling.push(candidate);
        }
    }
    Ok(telling)
}

/// The texts of `candidates`, equations first, with casts only where the facts do not make them needless.
fn spell<'c>(
    model: &mut Model,
    facts: &Facts,
    candidates: impl Iterator<Item = &'c Candidate>,
) -> Checked<Vec<String>> {
    let mut candidates: Vec<&Candidate> = candidates.collect();
    candidates.sort_by_key(|candidate| {
        !matches!(model.logic.terms.node(candidate.claim[0].1), Node::IsZero(_))
    });
    let mut parts = Vec::new();
    for candidate in candidates {
        'styles: for is_careful in [false, true] {
            let mut text = None;
            for &(cut, fact) in &candidate.claim {
                let Some(printed) =
                    print(&mut model.logic.terms, &model.system.cuts[&cut].names, fact, is_careful)
                else {
                    continue 'styles;
                };
                let premises = [
                    facts.get(&cut).map_or(&[][..], Vec::as_slice),
                    &model.system.cuts[&cut].given,
                ]
                .concat();
                let provided = model.logic.terms.and(printed.provided);
                if !model.logic.entails(&premises, provided, Effort::Quick)? {
                    continue 'styles;
                }
                text.get_or_insert(printed.text);
            }
            parts.extend(text.filter(|text| !parts.contains(text)));
            break;
        }
    }
    Ok(parts)
}
