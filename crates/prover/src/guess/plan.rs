//! Which guesses are made at a cutpoint: a few cheap kinds first, all kinds when those fail.

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::{
    Column, Data, Guess, Row, bound, bounds, congruences, elements, goals, linear_equalities,
    multiples, polynomial_equalities, powers_of_two, product_bounds, product_signs, slopes, walked,
};
use crate::encode::system::{ENTRY, System};
use crate::encode::{SlotId, Target};
use crate::ir::BlockId;
use crate::logic::entail::Effort;
use crate::logic::{Node, Term, Terms};
use crate::run::fuzz::Table;

const MAX_COLUMNS: usize = 16;
const MAX_PAIRED: usize = 8;
const MAX_NONLINEAR: usize = 9;

/// The slots that are sampled at a cutpoint. Earlier ones are preferred in what is guessed.
pub fn sampled_slots(system: &System, cut: BlockId) -> Vec<SlotId> {
    let (cut, slots) = (&system.cuts[&cut], &system.encoder.slots);
    let is_named = |slot: &SlotId| cut.names.contains_key(&slots[*slot].symbol);
    let mut sampled: Vec<SlotId> =
        (0..slots.len()).filter(|slot| cut.live.contains(slot) || is_named(slot)).collect();
    sampled.retain(|slot| slots[*slot].sampled_value.is_some());
    sampled.sort_by_key(|slot| (!cut.live.contains(slot), !system.cone.contains(slot)));
    sampled.truncate(MAX_COLUMNS);
    sampled.sort_by_key(|slot| (!cut.live.contains(slot), !is_named(slot)));
    sampled
}

/// The columns of `table` that always have a value.
pub fn data(table: &Table, columns: &[Column]) -> Data {
    let is_defined =
        |index: &usize| table.samples.iter().all(|sample| sample.values[*index].is_some());
    let kept: Vec<usize> = (0..columns.len()).filter(is_defined).collect();
    let rows = table.samples.iter().map(|sample| Row {
        values: kept.iter().filter_map(|index| sample.values[*index]).collect(),
        wrapped: sample.wrapped,
    });
    Data {
        columns: kept.iter().map(|index| columns[*index]).collect(),
        rows: rows.collect(),
        is_modular: false,
    }
}

/// How much is guessed. Each scope is tried only if those before it did not close the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// Equalities, for algebra alone to check.
    Equalities,
    /// Bounds and congruences of single variables, and what the program itself compares.
    Core,
    /// Also bounds on pairs, and by multiples.
    Pairs,
    /// Also the equalities of the loop's own algebra, divisibility and powers of two.
    Recurrences,
    /// Also bounds by products.
    Products,
    /// Also higher degrees, remainders and phases.
    All,
}

impl Scope {
    pub fn effort(self) -> Effort {
        match self {
            Self::Equalities => Effort::Algebra,
            Self::Core | Self::Pairs => Effort::Quick,
            Self::Recurrences | Self::Products => Effort::Refined,
            Self::All => Effort::Thorough,
        }
    }
}

/// States of a cutpoint that no real run need reach. They only suggest guesses.
#[derive(Default)]
pub struct Imagined {
    /// From runs that ignored the program's small bounds.
    pub relaxed: Option<Data>,
    /// From runs that always took the same branches. What is equal there may be a bound.
    pub extremes: Vec<Data>,
}

pub struct Planner<'p> {
    pub terms: &'p mut Terms,
    pub system: &'p mut System,
    pub constants: &'p [i128],
    pub scope: Scope,
}

impl Planner<'_> {
    /// The guesses for `cut`.
    pub fn guesses(&mut self, cut: BlockId, data: &Data, imagined: &Imagined) -> Vec<Guess> {
        let mut guesses: Vec<Guess> =
            data.rows.is_empty().then(|| vec![Term::FALSE]).into_iter().collect();
        let relaxed = imagined.relaxed.as_ref().filter(|relaxed| !relaxed.rows.is_empty());
        let walked =
            (self.scope >= Scope::Recurrences).then(|| walked(self.terms, self.system, cut, data));
        for source in walked.flatten().iter().chain(relaxed).chain([data]) {
            let (mut found, free) = linear_equalities(self.terms, source);
            if self.scope >= Scope::Recurrences
                || (self.system.is_algebraic && (relaxed.is_none() || !std::ptr::eq(source, data)))
            {
                found.extend(self.nonlinear(cut, source, &free));
            }
            found
                .iter_mut()
                .for_each(|guess| guess.retain(|formula| data.admits(self.terms, *formula)));
            guesses.extend(found);
        }
        let atoms = if self.scope == Scope::Equalities { Vec::new() } else { self.atoms() };
        guesses.extend(self.program_facts(cut, data, &atoms));
        let live = self.columns_where(data, |system, slot| system.cuts[&cut].live.contains(&slot));
        let near = data.project(&self.nearest(data, &live, 6));
        if self.scope >= Scope::Core {
            guesses.extend(bounds(self.terms, data, 0, self.constants));
            guesses.extend(congruences(self.terms, data, 0));
            guesses.extend(self.type_ranges(cut, data));
        }
        if self.scope >= Scope::Pairs {
            guesses.extend(bounds(self.terms, &near, usize::MAX, self.constants));
            guesses.extend(congruences(self.terms, &near, usize::MAX));
            guesses.extend(elements(self.terms, self.system, cut, self.constants));
            guesses.extend(slopes(
                self.terms,
                &data.project(&self.nearest(data, &live, 4)),
                self.constants,
            ));
        }
        if self.scope >= Scope::Recurrences {
            guesses.extend(self.below_the_top(cut, data));
            guesses.extend(multiples(self.terms, &near));
            guesses.extend(powers_of_two(self.terms, &data.project(&live)));
        }
        if self.scope == Scope::Recurrences {
            // Few are kept, so that equalities get their proofs before bounds use up the work.
            let terms = &*self.terms;
            guesses.retain(|guess| {
                guess.first().is_some_and(|it| !terms.is_nonlinear(*it) || is_equation(terms, *it))
            });
        }
        if self.scope >= Scope::Products {
            guesses.extend(goals(self.terms, self.system, cut, data, self.constants));
            guesses.extend(product_bounds(self.terms, &near));
            guesses.extend(product_signs(self.terms, &near));
            for extreme in &imagined.extremes {
                guesses.extend(self.extreme_bounds(cut, data, extreme));
            }
        }
        if self.scope == Scope::All {
            guesses.extend(bounds(self.terms, data, MAX_PAIRED, self.constants));
            guesses.extend(self.with_derived_columns(&near, &atoms));
            guesses.extend(self.by_phase(cut, data, &live, &atoms));
        }
        let mut seen = FxHashSet::default();
        guesses.retain(|guess| {
            guess.first().is_some_and(|first| *first != Term::TRUE) && seen.insert(guess.clone())
        });
        guesses
    }

    fn columns_where(&self, data: &Data, keep: impl Fn(&System, SlotId) -> bool) -> Vec<usize> {
        let slots = |index: &usize| self.system.slots_in(self.terms, &[data.columns[*index].term]);
        (0..data.columns.len())
            .filter(|index| slots(index).into_iter().all(|slot| keep(self.system, slot)))
            .collect()
    }

    /// At most `count` of `columns`, preferring those that assertions are computed from.
    pub(super) fn nearest(&self, data: &Data, columns: &[usize], count: usize) -> Vec<usize> {
        let cone = self.columns_where(data, |system, slot| system.cone.contains(&slot));
        let mut nearest = columns.to_vec();
        nearest.sort_by_key(|column| (!data.varies(*column), !cone.contains(column)));
        nearest.truncate(count);
        nearest.sort_unstable();
        nearest
    }

    pub(super) fn nonlinear(&mut self, cut: BlockId, data: &Data, free: &[usize]) -> Vec<Guess> {
        let tested = self.terms.subterms(&self.system.assertions);
        let wanted = tested.iter().filter_map(|it| {
            if let Node::Sum(sum) = self.terms.node(*it) { Some(sum.degree()) } else { None }
        });
        let (degree, limit) = match self.scope {
            Scope::All => (6, 220),
            Scope::Recurrences | Scope::Products => (wanted.max().unwrap_or(0).clamp(3, 6), 130),
            _ => (wanted.max().unwrap_or(0).clamp(2, 6), 130),
        };
        let mut live =
            self.columns_where(data, |system, slot| system.cuts[&cut].live.contains(&slot));
        let mut cone = self.columns_where(data, |system, slot| system.cone.contains(&slot));
        cone.retain(|column| live.contains(column));
        live.retain(|column| free.contains(column));
        let all = if self.scope == Scope::All { free.to_vec() } else { live.clone() };
        let (_, independent) = linear_equalities(self.terms, &data.project(&cone));
        let mut groups =
            vec![independent.into_iter().map(|index| cone[index]).collect(), live, all];
        groups.dedup();
        // The first are of the lowest degree. A long list means that the samples were too alike.
        let found = groups
            .iter()
            .map(|group| polynomial_equalities(self.terms, &data.project(group), degree, limit));
        found.flat_map(|found| found.into_iter().take(MAX_NONLINEAR)).collect()
    }

    /// The equalities of `extreme` runs, as far as they are bounds on the real ones.
    fn extreme_bounds(&mut self, cut: BlockId, data: &Data, extreme: &Data) -> Vec<Guess> {
        let (mut found, free) = linear_equalities(self.terms, extreme);
        found.extend(self.nonlinear(cut, extreme, &free));
        let mut bounds = Vec::new();
        for guess in found {
            let Node::IsZero(sum) = *self.terms.node(guess[0]) else { continue };
            let mut sides =
                vec![self.terms.at_most(sum, Term::ZERO), self.terms.at_most(Term::ZERO, sum)];
            sides.retain(|it| data.admits(self.terms, *it));
            bounds.extend((sides.len() == 1).then_some(sides));
        }
        bounds
    }

    /// That signed values have not left their type, which a later conversion may need.
    fn type_ranges(&mut self, cut: BlockId, data: &Data) -> Vec<Guess> {
        let ranges =
            if self.system.wraps { self.system.type_ranges(self.terms, cut) } else { Vec::new() };
        ranges
            .into_iter()
            .filter(|range| data.admits(self.terms, *range))
            .map(|range| vec![range])
            .collect()
    }

    /// The comparisons that the program makes of its state.
    pub fn atoms(&self) -> Vec<Term> {
        let system = &*self.system;
        let guards =
            system.transitions.iter().filter(|it| it.from != ENTRY).flat_map(|it| &it.guard);
        let mut atoms =
            self.terms.subterms(&guards.chain(&system.assertions).copied().collect::<Vec<_>>());
        atoms.retain(|it| {
            matches!(self.terms.node(*it), Node::AtMost(_) | Node::IsZero(_))
                && system.is_over_state(self.terms, *it)
        });
        atoms.truncate(80);
        atoms
    }

    /// The assertions, what they demand of this cutpoint, and bounds on what the program compares.
    fn program_facts(&mut self, cut: BlockId, data: &Data, atoms: &[Term]) -> Vec<Guess> {
        let mut claims = self.terms.conjuncts(&self.system.assertions);
        claims.extend(self.demands(cut, if self.scope == Scope::All { 2 } else { 0 }));
        let mut guesses = Vec::new();
        let live = self.system.cuts[&cut].live.clone();
        for &atom in atoms
            .iter()
            .filter(|it| {
                self.system.slots_in(self.terms, &[**it]).iter().all(|slot| live.contains(slot))
            })
            .collect::<Vec<_>>()
        {
            claims.extend([atom, self.terms.not(atom)]);
            let (Node::AtMost(sum) | Node::IsZero(sum)) = *self.terms.node(atom) else { continue };
            let sum = self.terms.polynomial(sum).without_offset();
            if sum.len() > 1 || sum.degree() > 1 {
                for side in [sum.map(|it| -it), sum] {
                    let side = self.terms.sum(side);
                    guesses.push(bound(self.terms, data, side, self.constants));
                }
            }
        }
        let known = &self.system.cuts[&cut];
        let is_known = |slot: &SlotId| {
            live.contains(slot)
                || known.names.contains_key(&self.system.encoder.slots[*slot].symbol)
        };
        claims.retain(|claim| {
            self.system.slots_in(self.terms, &[*claim]).iter().all(is_known)
                && data.admits(self.terms, *claim)
        });
        claims.retain(|claim| {
            self.scope > Scope::Equalities || matches!(self.terms.node(*claim), Node::IsZero(_))
        });
        guesses.extend(claims.into_iter().map(|claim| vec![claim]));
        guesses
    }

    /// What must hold at `cut` for no assertion to fail within `depth` further cutpoints.
    fn demands(&mut self, cut: BlockId, depth: usize) -> Vec<Term> {
        const MAX_DEMANDS: usize = 60;
        let mut demands = Vec::new();
        for index in 0..self.system.transitions.len() {
            let transition = &self.system.transitions[index];
            if transition.from != cut || demands.len() > MAX_DEMANDS {
                continue;
            }
            let mut guard = transition.guard.clone();
            guard.retain(|it| {
                self.system.is_over_state(self.terms, *it)
                    && !self.system.cuts[&cut].given.contains(it)
            });
            match transition.to {
                Target::Cut(next) if depth > 0 => {
                    for later in self
                        .demands(next, if next == cut { 0 } else { depth - 1 })
                        .into_iter()
                        .take(6)
                    {
                        let later = self.system.transitions[index].after(self.terms, later);
                        demands.extend([later, self.terms.implies(&guard, later)]);
                    }
                }
                Target::Cut(_) => {}
                _ => {
                    demands.push(self.terms.implies(&guard, Term::FALSE));
                    demands.extend(guard.last().map(|last| self.terms.not(*last)));
                }
            }
        }
        let mut seen = FxHashSet::default();
        demands.retain(|it| {
            !self.terms.is_literal(*it)
                && self.system.is_over_state(self.terms, *it)
                && seen.insert(*it)
        });
        demands
    }

    /// Linear equalities that also mention quotients and remainders, such as `odd == i % 2`.
    fn with_derived_columns(&mut self, data: &Data, atoms: &[Term]) -> Vec<Guess> {
        let mut derived = self.terms.subterms(atoms);
        let mut divisors = vec![(self.terms.int(2), crate::logic::Rounding::Truncate)];
        derived.retain(|it| match *self.terms.node(*it) {
            Node::Quotient(_, by, rounding) | Node::Remainder(_, by, rounding)
                if !self.terms.is_wrap(*it) =>
            {
                divisors.extend(Some((by, rounding)).filter(|it| !divisors.contains(it)));
                true
            }
            _ => false,
        });
        let mut guesses = Vec::new();
        let mut groups = vec![derived];
        for column in (0..data.columns.len())
            .filter(|column| data.varies(*column))
            .map(|it| data.columns[it].term)
        {
            for &(by, rounding) in divisors.iter().take(3) {
                groups.push(vec![self.terms.remainder(column, by, rounding)]);
                // What happens in one of every few rounds is counted by a quotient.
                let few = self
                    .terms
                    .constant(by)
                    .and_then(|it| it.to_u8())
                    .filter(|it| (3..=5).contains(it));
                for ahead in 1..few.unwrap_or(0) {
                    let later = self.terms.offset(column, ahead);
                    groups.push(vec![self.terms.quotient(later, by, rounding)]);
                }
            }
        }
        for group in groups {
            let mut extended = data.clone();
            group.iter().take(8).for_each(|term| extended.derive(self.terms, *term));
            guesses.extend(linear_equalities(self.terms, &extended).0);
        }
        guesses
    }
}

/// Whether `formula` is an equation, under a linear condition or none.
fn is_equation(terms: &Terms, formula: Term) -> bool {
    match terms.node(formula) {
        Node::Or(cases) => {
            cases.iter().all(|it| !terms.is_nonlinear(*it) || is_equation(terms, *it))
        }
        node => matches!(node, Node::IsZero(_)),
    }
}
