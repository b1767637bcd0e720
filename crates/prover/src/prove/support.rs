//! Finds the few invariants that a proof needs, among the many that hold.

use super::Model;
use super::frame::Frames;
use crate::budget::Checked;
use crate::encode::Target;
use crate::encode::system::Facts;
use crate::ir::BlockId;
use crate::logic::Term;
use crate::logic::entail::Effort;

/// Formulas that are taken or left together: one claim, at each inlined copy of its loop.
pub type Claim = Vec<(BlockId, Term)>;

/// `background` with the claims of these indices added.
pub fn facts_of(
    background: &Facts,
    claims: &[Claim],
    chosen: impl IntoIterator<Item = usize>,
) -> Facts {
    let mut facts = background.clone();
    for (cut, formula) in chosen.into_iter().flat_map(|index| &claims[index]) {
        facts.entry(*cut).or_default().push(*formula);
    }
    facts
}

/// The indices of claims that rule out every failure and keep each other. Earlier claims are
/// preferred. All claims together are inductive, and so is `background`. With `frames`, a claim
/// also counts in the loops that follow its own.
pub fn support(
    model: &mut Model,
    background: &Facts,
    mut frames: Option<&mut Frames>,
    claims: &[Claim],
    effort: Effort,
) -> Checked<Option<Vec<usize>>> {
    let transitions = 0..model.system.transitions.len();
    let bad = transitions.clone().filter(|index| model.system.transitions[*index].to.is_bad());
    let mut obligations: Vec<(usize, Term)> = bad.map(|index| (index, Term::FALSE)).collect();
    let mut chosen: Vec<usize> = Vec::new();
    while let Some((transition, goal)) = obligations.pop() {
        let from = model.system.transitions[transition].from;
        let mut pool: Vec<usize> = (0..claims.len())
            .filter(|it| !chosen.contains(it))
            .filter(|it| frames.is_some() || claims[*it].iter().any(|(cut, _)| *cut == from))
            .collect();
        loop {
            let mut suffices = |model: &mut Model, count: usize, effort: Effort| {
                let mut facts =
                    facts_of(background, claims, chosen.iter().chain(&pool[..count]).copied());
                if let Some(frames) = &mut frames {
                    facts = frames.around(model, &facts)?;
                }
                let premises = model.system.premises(&mut model.logic.terms, transition, &facts);
                model.logic.entails(&premises, goal, effort)
            };
            if suffices(model, 0, Effort::Quick)? {
                break;
            }
            let needed =
                if suffices(model, pool.len(), Effort::Quick)? { Effort::Quick } else { effort };
            if !suffices(model, pool.len(), needed)? {
                return Ok(None);
            }
            if suffices(model, 0, needed)? {
                break;
            }
            // The last claim of the shortest prefix that suffices is needed.
            let (mut too_few, mut enough) = (0, pool.len());
            while too_few + 1 < enough {
                let middle = too_few.midpoint(enough);
                *(if suffices(model, middle, needed)? { &mut enough } else { &mut too_few }) =
                    middle;
            }
            chosen.push(pool[too_few]);
            for &(cut, formula) in &claims[pool[too_few]] {
                for index in transitions.clone() {
                    let arrival = &mut model.system.transitions[index];
                    if arrival.to == Target::Cut(cut) {
                        obligations.push((index, arrival.after(&mut model.logic.terms, formula)));
                    }
                }
            }
            pool.truncate(too_few);
        }
    }
    chosen.sort_unstable();
    Ok(Some(chosen))
}

/// Drops from `chosen`, which closes the proof, each claim that it can do without, the last first.
pub fn prune(
    model: &mut Model,
    background: &Facts,
    claims: &[Claim],
    chosen: &mut Vec<usize>,
) -> Checked<()> {
    for position in (0..chosen.len()).rev() {
        let others = chosen.iter().copied().filter(|index| *index != chosen[position]);
        if model.closes(&facts_of(background, claims, others), Effort::Quick)? {
            chosen.remove(position);
        }
    }
    Ok(())
}
