//! Choosing among candidates, with the solver.

use loopmint_prover::{Status, Workbench};
use loopmint_syntax::{BinaryOp, Expr, Located};

use crate::candidates::Candidate;
use crate::facts::Fact;
use crate::site::Site;
use crate::{Dropped, Kind, MAX_LABEL_CHARS, Origin, phrase, plainer};

/// Where nothing shows which facts matter, a label grows to about this length.
const MODEST_CHARS: usize = 60;

/// How many facts to try at a loop that the proof needs none about.
const MAX_FILLERS: usize = 10;

/// A label that has yet to be proved by the checker.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proposal {
    pub located: Located,
    pub origin: Origin,
}

/// A label for a loop that no closing set covers.
#[derive(Debug)]
pub(crate) struct Fallback {
    pub proposal: Proposal,
    /// Whether the workbench has proved each of its conjuncts.
    pub is_proved: bool,
}

/// Labels that should close the Hoare rule.
#[derive(Debug)]
pub(crate) struct InductiveLabels {
    /// A label for each loop that has one, and then the same in a more literal spelling.
    pub spellings: Vec<Vec<Proposal>>,
    /// The conjuncts of those labels, with any that are trivial or that the frame says.
    pub facts: Vec<Located>,
}

impl InductiveLabels {
    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.spellings.iter().take(1).flatten().map(|it| it.located.predicate.len())
    }

    /// Lower is better.
    pub fn cost(&self) -> usize {
        self.lengths().sum()
    }

    /// The conjuncts of the labels, in their most literal spelling.
    pub fn literal(&self) -> impl Iterator<Item = &Located> {
        self.spellings.last().into_iter().flatten().map(|it| &it.located)
    }

    pub fn longest(&self) -> usize {
        self.lengths().max().unwrap_or(0)
    }
}

/// Questions about one list of candidates, which are named by their index.
pub(crate) struct Selector<'a> {
    sites: &'a [Site<'a>],
    candidates: Vec<Candidate>,
    /// Absent where the embedded verifier cannot model the program.
    workbench: Option<Workbench>,
}

impl<'a> Selector<'a> {
    pub fn new(
        sites: &'a [Site<'a>],
        candidates: Vec<Candidate>,
        workbench: Option<Workbench>,
    ) -> Self {
        Self { sites, candidates, workbench }
    }

    /// Whether it knows of all `candidates`.
    pub fn is_current(&self, candidates: &[Candidate]) -> bool {
        self.candidates.len() == candidates.len()
    }

    /// Inductive labels from all the candidates. It is quick, since it settles no more than it uses.
    pub fn closing(&mut self) -> Option<InductiveLabels> {
        let pool = self.unrefuted(0);
        self.closing_from(pool)
    }

    /// Labels from candidates that are meant to close the Hoare rule just as they are: without those
    /// that can be spared, and then with them.
    pub fn whole(&mut self) -> Vec<InductiveLabels> {
        let mut all = Vec::from_iter(0..self.candidates.len());
        all.sort_by_key(|&index| self.candidates[index].cost());
        let workbench = self.workbench.as_mut().filter(|_| all.len() > 1);
        let fewer = workbench.map(|it| it.without_spare(&all)).filter(|it| it.len() < all.len());
        fewer.iter().chain([&all]).filter_map(|chosen| self.labels(chosen, &all)).collect()
    }

    /// Inductive labels from the proved candidates, for when false ones have been in the way.
    pub fn closing_from_proved(&mut self) -> Option<InductiveLabels> {
        let proved = self.having(&Status::Proved);
        self.closing_from(proved)
    }

    /// What may help to prove a fallback. Guesses are left out: the verifier makes its own, and
    /// many hints slow it down.
    pub fn hints(&mut self) -> Vec<Located> {
        let (mut proved, mut open) = (self.having(&Status::Proved), self.having(&Status::Open));
        proved.retain(|&index| self.is_own(index));
        open.retain(|&index| self.candidates[index].is_core);
        self.located(&[proved, open].concat())
    }

    /// The linear candidates that are inductive together.
    pub fn plain_facts(&mut self) -> Vec<Candidate> {
        let mut pool = self.unrefuted(0);
        pool.retain(|index| Kind::of(&self.candidates[*index].expr) == Kind::Linear);
        self.standing(&pool).into_iter().map(|index| self.candidates[index].clone()).collect()
    }

    /// Inductive labels from the candidates in `pool`.
    pub fn closing_from(&mut self, mut pool: Vec<usize>) -> Option<InductiveLabels> {
        pool.sort_by_key(|&index| self.candidates[index].cost());
        let facts = self.workbench.as_mut()?.sufficient(&pool)?;
        let chosen = self.without_spare(&facts);
        self.labels(&chosen, &facts)
    }

    /// What is left of `facts`, which close the Hoare rule, once none can be spared.
    fn without_spare(&mut self, facts: &[usize]) -> Vec<usize> {
        // What the frame says mostly goes at once, which leaves the solver less to try.
        let mut kept = facts.to_vec();
        kept.retain(|index| self.candidates[*index].moves(self.sites));
        if kept.is_empty() || (kept.len() < facts.len() && !self.closes(&kept)) {
            kept = facts.to_vec();
        }
        for index in kept.clone().into_iter().rev() {
            let others = without(&kept, index);
            // The program needs an invariant, so the last fact is needed.
            if !others.is_empty() && self.closes(&others) {
                kept = others;
            }
        }
        // Facts that only keep each other up cannot go one at a time.
        for index in kept.clone().into_iter().rev() {
            if kept.len() > 2 && kept.contains(&index) {
                let others = self.standing(&without(&kept, index));
                if (1..kept.len() - 1).contains(&others.len()) && self.closes(&others) {
                    kept = others;
                }
            }
        }
        kept
    }

    /// The largest subset of `pool` that is inductive together.
    fn standing(&mut self, pool: &[usize]) -> Vec<usize> {
        let standing = self.workbench.as_mut().map(|workbench| workbench.consequences(pool, &[]));
        standing.map(|[standing, _]| standing).unwrap_or_default()
    }

    /// The labels that `chosen` make, whose proofs may lean on `facts`.
    fn labels(&self, chosen: &[usize], facts: &[usize]) -> Option<InductiveLabels> {
        let mut labelled = Vec::new();
        for site in self.sites {
            let own = self.at(site, chosen);
            if !own.is_empty() {
                labelled.push((site, own));
            }
        }
        let spell =
            |merge| labelled.iter().map(|(site, own)| self.propose(site, own, merge)).collect();
        let mut spellings: Vec<Vec<_>> = [true, false].into_iter().filter_map(spell).collect();
        spellings.dedup();
        spellings.retain(|set| !set.is_empty());
        (!spellings.is_empty()).then(|| InductiveLabels { spellings, facts: self.located(facts) })
    }

    /// The candidates from `first` on that no short run violates.
    fn unrefuted(&mut self, first: usize) -> Vec<usize> {
        let pool = Vec::from_iter(first..self.candidates.len());
        self.workbench.as_mut().map(|workbench| workbench.unrefuted(&pool)).unwrap_or_default()
    }

    fn closes(&mut self, chosen: &[usize]) -> bool {
        self.workbench.as_mut().is_some_and(|workbench| workbench.closes(chosen))
    }

    /// Settling every candidate is slow, so this is asked only where closing labels are lacking.
    fn having(&mut self, wanted: &Status) -> Vec<usize> {
        let mut statuses = self.workbench.as_mut().map(Workbench::statuses).unwrap_or_default();
        statuses.resize(self.candidates.len(), Status::Open);
        (0..statuses.len()).filter(|&index| statuses[index] == *wanted).collect()
    }

    fn located(&self, indices: &[usize]) -> Vec<Located> {
        indices.iter().map(|&index| self.candidates[index].located.clone()).collect()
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

    /// For each of `sites`, the most telling fact with which the first `given` candidates still
    /// close the Hoare rule.
    pub fn fillers(&mut self, given: usize, sites: &[&Site<'_>]) -> Vec<Proposal> {
        let (mut chosen, mut fillers) = (Vec::from_iter(0..given), Vec::new());
        let pool = self.unrefuted(given);
        for site in sites {
            for index in self.by_interest(site, self.at(site, &pool)).into_iter().take(MAX_FILLERS)
            {
                let set = [&chosen[..], &[index]].concat();
                if !self.is_trivial(index) && self.closes(&set) {
                    fillers.extend(self.propose(site, &[index], true));
                    chosen = set;
                    break;
                }
            }
        }
        fillers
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

    /// Labels for a loop whose part in the proof is not known, in the order to try them: a modest
    /// one from the raw invariant, which a proof did rest on; a modest one from what is already
    /// proved; and all of the raw invariant that is not refuted.
    pub fn fallbacks(&mut self, site: &Site<'_>) -> Result<Vec<Fallback>, Dropped> {
        let [proved, open] = [Status::Proved, Status::Open].map(|status| {
            let indices = self.having(&status);
            self.at(site, &indices)
        });
        let (own, guessed): (Vec<_>, Vec<_>) = proved.iter().partition(|it| self.is_own(**it));
        let mut safe = self.irredundant(self.by_interest(site, own.clone()), MODEST_CHARS);
        if safe.is_empty() {
            safe = self.irredundant(self.by_interest(site, guessed), MODEST_CHARS / 2);
        }

        let is_core = |it: &&usize| self.candidates[**it].is_core;
        let core: Vec<_> = proved.iter().chain(&open).filter(is_core).copied().collect();
        let hopeful: Vec<_> = own.iter().chain(open.iter().filter(is_core)).copied().collect();
        let mut modest = self.irredundant(self.by_interest(site, hopeful), MODEST_CHARS);
        let whole = self.irredundant(self.by_interest(site, core), MAX_LABEL_CHARS);
        if safe.is_empty() {
            let unsure =
                if whole.is_empty() { self.by_interest(site, open) } else { whole.clone() };
            modest = self.irredundant(unsure, 0);
        }
        let mut fallbacks: Vec<Fallback> = Vec::new();
        for set in [modest, safe, whole] {
            let is_proved = set.iter().all(|it| proved.contains(it));
            let proposal = self.propose(site, &set, true);
            let new = proposal.filter(|new| fallbacks.iter().all(|it| it.proposal != *new));
            fallbacks.extend(new.map(|proposal| Fallback { proposal, is_proved }));
        }
        match (fallbacks.is_empty(), proved.is_empty()) {
            (false, _) => Ok(fallbacks),
            (true, false) => Err(Dropped::Trivial),
            (true, true) => Err(Dropped::NoInvariant),
        }
    }

    /// Whether it comes of the raw invariant, and is no guess.
    fn is_own(&self, index: usize) -> bool {
        self.candidates[index].origin != Origin::Builtin || self.candidates[index].is_core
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
            let others = without(&kept, index);
            if self.implies(&others, index) {
                kept = others;
            }
        }
        kept
    }

    /// The conjunction of `chosen`. With `merge`, two bounds that meet become an equality, and
    /// disjunctions state once the cases that they share.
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
                .splice(..0, crate::repair::operands_of_and(&phrase::fact(site, &atoms)).to_vec());
        }
        if merge {
            conjuncts = plainer::with_shared_cases_once(conjuncts);
        }
        let text = format!("{:#}", phrase::conjunction(conjuncts));
        (text.len() <= MAX_LABEL_CHARS)
            .then(|| Proposal { located: Located::new(site.line, text), origin })
    }
}

fn without(indices: &[usize], index: usize) -> Vec<usize> {
    indices.iter().copied().filter(|other| *other != index).collect()
}
