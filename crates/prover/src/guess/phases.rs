//! Facts that hold under a condition.

use rustc_hash::FxHashSet;

use super::plan::Planner;
use super::{Data, Guess, bounds, congruences, linear_equalities, parities, polynomial_equalities};
use crate::encode::Target;
use crate::integer::Comparison;
use crate::ir::BlockId;
use crate::logic::Term;

impl Planner<'_> {
    /// `i <= n` lets `i` wrap just if `n` is the greatest of its type, so an equality may hold but for that.
    pub(super) fn below_the_top(&mut self, cut: BlockId, data: &Data) -> Vec<Guess> {
        let (mut guesses, given) = (Vec::new(), self.system.cuts[&cut].given.clone());
        for column in &data.columns {
            let Some(ty) = column.ty.filter(|ty| !ty.is_unbounded()) else { continue };
            if data
                .columns
                .iter()
                .any(|it| given.contains(&self.terms.at_most(it.term, column.term)))
            {
                let is_below = self.terms.test(column.term, Comparison::Lt, ty.max());
                let part = data.given(self.terms, is_below);
                let (mut found, free) = linear_equalities(self.terms, &part);
                found.extend(self.nonlinear(cut, &part, &free));
                guesses.extend(found.iter().map(|it| vec![self.terms.implies(&[is_below], it[0])]));
            }
        }
        guesses
    }

    /// Facts that hold on one side of a condition: a branch's, or that of the first iteration.
    pub(super) fn by_phase(
        &mut self,
        cut: BlockId,
        data: &Data,
        live: &[usize],
        atoms: &[Term],
    ) -> Vec<Guess> {
        const MAX_PHASES: usize = 20;
        const MAX_UNSAMPLED: usize = 4;
        let kept = self.nearest(data, live, 5);
        let mut conditions = Vec::new();
        for &column in &kept {
            let (term, first) =
                (data.columns[column].term, data.rows.first().map_or(0, |row| row.values[column]));
            let slot = self.system.slots_in(self.terms, &[term]);
            let mut arrivals = self
                .system
                .transitions
                .iter()
                .filter(|it| it.to == Target::Cut(cut) && it.from != cut);
            let starts_constant =
                arrivals.any(|it| self.terms.constant(it.values[slot[0]]).is_some());
            if starts_constant && data.varies(column) {
                conditions.push(self.terms.test(term, Comparison::Eq, first));
            }
        }
        conditions.truncate(2);
        conditions.extend(atoms.iter().filter(|atom| !self.terms.is_nonlinear(**atom)));
        let whole = data.project(&kept);
        let mut known: FxHashSet<Term> = bounds(self.terms, &whole, kept.len(), self.constants)
            .into_iter()
            .map(|it| it[0])
            .collect();
        known.extend(linear_equalities(self.terms, &whole).0.into_iter().map(|it| it[0]));
        let (mut guesses, mut seen) = (Vec::new(), FxHashSet::default());
        let mut unsampled = Vec::new();
        for condition in
            conditions.into_iter().flat_map(|it| [it, self.terms.not(it)]).collect::<Vec<_>>()
        {
            let part = data.given(self.terms, condition).project(&kept);
            if part.rows.is_empty() {
                unsampled.push(condition);
                continue;
            }
            let is_new = part.rows.len() < whole.rows.len() && seen.insert(condition);
            if !is_new || seen.len() > MAX_PHASES {
                continue;
            }
            let (mut facts, free) = linear_equalities(self.terms, &part);
            let varying = part.project(&free);
            facts.extend(polynomial_equalities(self.terms, &varying, 2, 30));
            facts.extend(bounds(self.terms, &varying, 4, self.constants));
            facts.extend(congruences(self.terms, &varying, 0));
            for fact in facts.into_iter().filter(|fact| !known.contains(&fact[0])) {
                guesses.push(
                    fact.into_iter()
                        .take(5)
                        .map(|it| self.terms.implies(&[condition], it))
                        .collect(),
                );
            }
        }
        for condition in unsampled.into_iter().take(MAX_UNSAMPLED) {
            guesses.extend(self.in_unsampled_phase(condition, &whole));
        }
        guesses
    }

    /// A phase may begin later than any run lasts. What decides it may have a parity from then on.
    fn in_unsampled_phase(&mut self, condition: Term, data: &Data) -> Vec<Guess> {
        let tested = self.terms.subterms(&[condition]);
        let mut facts = Vec::new();
        for (index, column) in data.columns.iter().enumerate() {
            if data.varies(index) && tested.contains(&column.term) {
                facts.extend(parities(self.terms, column.term).concat());
            }
        }
        facts.into_iter().map(|fact| vec![self.terms.implies(&[condition], fact)]).collect()
    }
}
