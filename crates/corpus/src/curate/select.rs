//! Choosing among candidates, with the solver.

use std::collections::BTreeSet;

use loopmint_prover::{Status, Workbench};
use loopmint_syntax::{BinaryOp, Expr, Located};

use super::candidates::Candidate;
use super::facts::Fact;
use super::site::Site;
use super::{MAX_LABEL_CHARS, Origin, phrase};

/// Where nothing shows which facts matter, a label grows to about this length.
const MODEST_CHARS: usize = 60;

/// A label that has yet to be proved by the checker.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Proposal {
    pub located: Located,
    pub origin: Origin,
}

/// What to put to the checker.
#[derive(Debug, Default)]
pub(super) struct Plan {
    /// Sets of labels that should close the Hoare rule, the best first. Empty if none does.
    pub closing: Vec<Vec<Proposal>>,
    /// For each site, labels to try in turn if it has no better one.
    pub fallbacks: Vec<Vec<Proposal>>,
    /// For each site, whether all that is known to hold there is trivial.
    pub only_trivial: Vec<bool>,
    /// The facts that the labels may lean on.
    pub hints: Vec<Located>,
    /// The candidates that are false or invalid, and need not be tried again.
    pub failed: BTreeSet<Located>,
}

impl Plan {
    /// Lower is better: the sites without a closing label, then without any, then the length.
    pub fn cost(&self) -> (usize, usize, usize) {
        let closing = self.closing.first().map_or(&[][..], Vec::as_slice);
        let bare = self.fallbacks.iter().filter(|it| it.is_empty()).count();
        let length = closing.iter().map(|it| it.located.predicate.len()).sum();
        (self.fallbacks.len() - closing.len(), bare, length)
    }

    pub fn longest_closing(&self) -> usize {
        let closing = self.closing.first().into_iter().flatten();
        closing.map(|it| it.located.predicate.len()).max().unwrap_or(0)
    }
}

struct Selector<'a> {
    candidates: &'a [Candidate],
    statuses: Vec<Status>,
    /// Absent where the embedded verifier cannot model the program.
    workbench: Option<Workbench>,
}

pub(super) fn plan(
    sites: &[Site<'_>],
    candidates: &[Candidate],
    mut workbench: Option<Workbench>,
) -> Plan {
    let mut statuses = workbench.as_mut().map(Workbench::statuses).unwrap_or_default();
    statuses.resize(candidates.len(), Status::Open);
    let mut selector = Selector { candidates, statuses, workbench };
    let mut proved = selector.having(|status| *status == Status::Proved);
    proved.sort_by_key(|&index| candidates[index].cost());
    let located = |indices: &[usize]| {
        indices.iter().map(|&it| candidates[it].located.clone()).collect::<Vec<_>>()
    };
    let failed =
        selector.having(|status| matches!(status, Status::Refuted(_) | Status::Invalid(_)));
    let mut plan = Plan { failed: located(&failed).into_iter().collect(), ..Plan::default() };

    let closing = selector.closing_set(sites, &proved);
    if let Some(chosen) = &closing {
        for merge in [true, false] {
            let labels = sites.iter().filter_map(|site| {
                let own = selector.at(site, chosen);
                own.iter()
                    .any(|&it| !selector.is_trivial(it))
                    .then(|| selector.propose(site, &own, merge))?
            });
            plan.closing.push(labels.collect());
        }
        plan.closing.dedup();
    }
    for site in sites {
        let own = selector.at(site, &proved);
        let is_labelled =
            plan.closing.first().into_iter().flatten().find(|it| it.located.line == site.line);
        let fallbacks = match is_labelled {
            Some(label) => vec![label.clone()],
            None => selector.fallbacks(site, &own),
        };
        plan.only_trivial.push(fallbacks.is_empty() && !own.is_empty());
        plan.fallbacks.push(fallbacks);
    }
    let is_whole = plan.cost().0 == 0;
    plan.hints = located(closing.as_ref().filter(|_| is_whole).unwrap_or(&proved));
    plan
}

impl Selector<'_> {
    fn having(&self, test: impl Fn(&Status) -> bool) -> Vec<usize> {
        (0..self.candidates.len()).filter(|&index| test(&self.statuses[index])).collect()
    }

    fn at(&self, site: &Site<'_>, indices: &[usize]) -> Vec<usize> {
        indices
            .iter()
            .copied()
            .filter(|&it| self.candidates[it].located.line == site.line)
            .collect()
    }

    fn is_trivial(&mut self, index: usize) -> bool {
        self.workbench.as_mut().is_some_and(|workbench| workbench.is_trivial(index))
    }

    fn implies(&mut self, premises: &[usize], conclusion: usize) -> bool {
        !premises.is_empty()
            && self.workbench.as_mut().is_some_and(|it| it.implies(premises, conclusion))
    }

    /// The fewest facts that close the Hoare rule, with one more at each loop that needs none.
    fn closing_set(&mut self, sites: &[Site<'_>], proved: &[usize]) -> Option<Vec<usize>> {
        let mut chosen = self.workbench.as_mut()?.minimal(proved)?;
        for site in sites {
            let own = self.at(site, &chosen);
            if own.iter().any(|&index| !self.is_trivial(index)) {
                self.propose(site, &own, true)?;
                continue;
            }
            let ranked = self.by_interest(site, self.at(site, proved));
            let mut tried = Vec::new();
            for index in ranked {
                if tried.len() == 8 {
                    break;
                }
                if self.is_trivial(index) {
                    continue;
                }
                tried.push(index);
                // A fact that is not inductive alone may be so with the next most telling one.
                let extras = [vec![index], vec![tried[0], index]];
                let extras = extras.into_iter().take(tried.len());
                let mut sets = extras.map(|extra| [&chosen[..], &extra].concat());
                let workbench = self.workbench.as_mut()?;
                if let Some(set) = sets.find(|set| workbench.closes(set)) {
                    chosen = set;
                    break;
                }
            }
        }
        Some(chosen)
    }

    /// The facts that say most about what the loop does come first.
    fn by_interest(&self, site: &Site<'_>, mut indices: Vec<usize>) -> Vec<usize> {
        indices.sort_by_key(|&index| {
            let candidate = &self.candidates[index];
            let names = candidate.expr.names();
            let relates =
                names.len() > 1 && matches!(candidate.expr, Expr::Binary(BinaryOp::Eq, ..));
            candidate.cost()
                + if names.iter().any(|name| site.changes(name)) { 0 } else { 40 }
                + if relates { 0 } else { 20 }
                + if candidate.is_core { 0 } else { 5 }
        });
        indices
    }

    /// Labels for a loop whose part in the proof is not known: a modest one from what is proved,
    /// then all of the raw invariant that is not refuted, then its most telling conjunct.
    fn fallbacks(&mut self, site: &Site<'_>, proved: &[usize]) -> Vec<Proposal> {
        let is_own = |it: &usize| {
            self.candidates[*it].origin != Origin::Builtin || self.candidates[*it].is_core
        };
        let (own, guessed): (Vec<_>, Vec<_>) = proved.iter().copied().partition(is_own);
        let mut modest = self.irredundant(self.by_interest(site, own), MODEST_CHARS);
        if modest.is_empty() {
            modest = self.irredundant(self.by_interest(site, guessed), MODEST_CHARS / 2);
        }
        let open = self.at(site, &self.having(|status| *status == Status::Open));
        let standing =
            [proved, &open].concat().into_iter().filter(|&it| self.candidates[it].is_core);
        let whole = self.irredundant(self.by_interest(site, standing.collect()), MAX_LABEL_CHARS);
        let mut sets = vec![modest.clone(), whole.clone()];
        if modest.is_empty() {
            let unsure = if whole.is_empty() { self.by_interest(site, open) } else { whole };
            sets.push(self.irredundant(unsure, 0));
        }
        let mut labels: Vec<_> =
            sets.iter().filter_map(|set| self.propose(site, set, true)).collect();
        labels.dedup();
        labels
    }

    /// Those of `ranked` that add to the earlier ones, as far as `length` goes; at least one.
    fn irredundant(&mut self, ranked: Vec<usize>, length: usize) -> Vec<usize> {
        let (mut kept, mut used) = (Vec::new(), 0);
        for index in ranked.into_iter().take(24) {
            let own = self.candidates[index].located.predicate.len() + " && ()".len();
            if (kept.is_empty() || used + own <= length)
                && !self.is_trivial(index)
                && !self.implies(&kept, index)
            {
                kept.push(index);
                used += own;
            }
        }
        for index in kept.clone() {
            let others: Vec<_> = kept.iter().copied().filter(|&other| other != index).collect();
            if self.implies(&others, index) {
                kept = others;
            }
        }
        kept
    }

    /// The conjunction of `chosen`. With `merge`, two bounds that meet become an equality.
    fn propose(&self, site: &Site<'_>, chosen: &[usize], merge: bool) -> Option<Proposal> {
        let chosen: Vec<_> = chosen.iter().map(|&index| &self.candidates[index]).collect();
        let origin = chosen.iter().map(|it| it.origin).max()?;
        let (mut atoms, mut conjuncts) = (Fact::truth(), Vec::new());
        for candidate in chosen {
            match &candidate.fact {
                Some(fact) if merge && fact.cases().len() == 1 => atoms = atoms.and(fact),
                _ => conjuncts.push(candidate.expr.clone()),
            }
        }
        // Facts that contradict each other hold only where no run comes.
        (!atoms.cases().is_empty()).then_some(())?;
        if !atoms.is_constant() {
            conjuncts
                .splice(..0, super::repair::operands_of_and(&phrase::fact(site, &atoms)).to_vec());
        }
        let text = format!("{:#}", phrase::conjunction(conjuncts));
        (text.len() <= MAX_LABEL_CHARS)
            .then(|| Proposal { located: Located::new(site.line, text), origin })
    }
}
