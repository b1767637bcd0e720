//! The program as a transition system between its cutpoints.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Checks, Encoder, Path, SlotId, Target};
use crate::Unknown;
use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::integer::IntType;
use crate::ir::{BlockId, Instr, ProbeId, REACHED};
use crate::logic::entail::Logic;
use crate::logic::{Bounds, Node, Term, Terms};
use crate::run::ProbedProgram;

/// How many paths of a segment are kept apart.
const WIDTH: usize = 12;
/// The block where runs start. It is a cutpoint of which nothing is known.
pub const ENTRY: BlockId = 0;

/// Formulas over the slots' symbols, by cutpoint.
pub type Facts = BTreeMap<BlockId, Vec<Term>>;
/// The C text and type of the symbols that can be named at some place.
pub type Names = FxHashMap<Term, (String, IntType)>;

#[derive(Default)]
pub struct Cut {
    /// The line of the loop's body, unless a `goto` makes this loop.
    pub line: Option<u32>,
    pub names: Names,
    /// What the loop's guard says, which needs no proof.
    pub given: Vec<Term>,
    /// The slots that can affect what follows.
    pub live: BTreeSet<SlotId>,
    /// The probes that stand right here.
    pub probes: Vec<(ProbeId, Term)>,
}

pub struct Transition {
    pub from: BlockId,
    pub to: Target,
    /// Includes what is given at the source.
    pub guard: Vec<Term>,
    pub values: Vec<Term>,
    /// Maps terms over the target's state to terms over the source's.
    after: FxHashMap<Term, Term>,
}

impl Transition {
    /// What `term` is once the transition is taken.
    pub fn after(&mut self, terms: &mut Terms, term: Term) -> Term {
        terms.substitute(term, &mut self.after)
    }
}

impl Target {
    /// Whether no run may get there, for the program to be proved.
    pub fn is_bad(&self) -> bool {
        matches!(self, Self::Failure | Self::Unmodelled(..))
    }
}

pub struct System {
    pub encoder: Encoder,
    pub cuts: BTreeMap<BlockId, Cut>,
    pub transitions: Vec<Transition>,
    /// What each assertion says of the state just before it.
    pub assertions: Vec<Term>,
    /// The slots from which the values that assertions test are computed.
    pub cone: BTreeSet<SlotId>,
    /// A symbol that nothing constrains: a fact that mentions it holds for every index.
    pub any_index: Term,
    /// Whether a value that matters may wrap.
    pub wraps: bool,
    /// Whether anything that matters multiplies or divides variables.
    pub is_nonlinear: bool,
    /// Whether an assertion does.
    pub is_algebraic: bool,
    slot_of: FxHashMap<Term, SlotId>,
}

impl System {
    pub fn new(query: &ProbedProgram, logic: &mut Logic) -> Checked<Self> {
        let mut encoder = Encoder::new(query, &mut logic.terms);
        default_if_out_of_work(encoder.summarize_functions(query, logic))?;
        Self::with(encoder, query, logic)
    }

    /// The system in which nothing is guessed of what a recursive function returns.
    pub fn without_summaries(query: &ProbedProgram, logic: &mut Logic) -> Checked<Self> {
        Self::with(Encoder::new(query, &mut logic.terms), query, logic)
    }

    fn with(encoder: Encoder, query: &ProbedProgram, logic: &mut Logic) -> Checked<Self> {
        let (terms, budget) = (&mut logic.terms, &logic.solver.budget);
        let slot_of =
            encoder.slots.iter().enumerate().map(|(id, slot)| (slot.symbol, id)).collect();
        let (cuts, cone) = (BTreeMap::new(), BTreeSet::new());
        let mut system = Self {
            encoder,
            cuts,
            transitions: Vec::new(),
            assertions: Vec::new(),
            cone,
            any_index: terms.symbol(Bounds::default()),
            wraps: false,
            is_nonlinear: false,
            is_algebraic: false,
            slot_of,
        };
        let mut open = vec![ENTRY];
        while let Some(block) = open.pop() {
            if !system.cuts.contains_key(&block) {
                open.extend(system.add_cut(query, terms, budget, block)?);
            }
        }
        system.find_assertions(query, terms, budget)?;
        system.find_live(terms);
        system.find_cone(terms);
        let read: Vec<Term> = system.transitions.iter().flat_map(|it| system.read_by(it)).collect();
        system.wraps = terms.subterms(&read).into_iter().any(|it| terms.is_wrap(it));
        system.is_nonlinear = read.iter().any(|it| terms.is_nonlinear(*it));
        let failures = system
            .transitions
            .iter()
            .filter(|it| !matches!(it.to, Target::Cut(_)))
            .filter_map(|it| it.guard.last());
        system.is_algebraic = failures.chain(&system.assertions).any(|it| terms.is_nonlinear(*it));
        Ok(system)
    }

    /// Adds a cutpoint with the transitions that leave it, and returns the cutpoints they reach.
    fn add_cut(
        &mut self,
        query: &ProbedProgram,
        terms: &mut Terms,
        budget: &Budget,
        block: BlockId,
    ) -> Checked<Vec<BlockId>> {
        let (mut cut, mut path) = (Cut::default(), self.encoder.arbitrary_path());
        if let Some(point) = query.program.points.iter().find(|point| point.block == block) {
            cut.line = Some(point.line);
            let mut evaluator = self.encoder.evaluator(terms, &path.values, Checks::None);
            for named in &point.names {
                let value = evaluator.value(&named.value);
                if self
                    .slot_of
                    .get(&value)
                    .is_some_and(|slot| evaluator.encoder.slots[*slot].ty == Some(named.ty))
                {
                    cut.names.entry(value).or_insert((named.text.clone(), named.ty));
                }
            }
            let guard = Vec::from_iter(point.guard.as_ref().map(|guard| evaluator.formula(guard)));
            cut.given = terms.conjuncts(&guard);
            if let Some((head, blocks)) = &point.guard_code
                && !query.flow.is_cut[blocks.clone()].contains(&true)
            {
                cut.given = self.left_by_guard((query, terms, budget), *head, block)?;
            }
            cut.given.retain(|fact| self.is_over_state(terms, *fact));
        }
        path.guard = cut.given.clone();
        let mut reached = Vec::new();
        for (to, Path { guard, values }) in
            self.encoder.segment((query, terms, budget), (block, 0), vec![path], WIDTH)?
        {
            let mut after = FxHashMap::default();
            if let Target::Cut(next) = to {
                reached.push(next);
                after.extend(
                    self.encoder
                        .slots
                        .iter()
                        .map(|slot| slot.symbol)
                        .zip(values.iter().copied())
                        .filter(|(a, b)| a != b),
                );
            }
            self.transitions.push(Transition { from: block, to, guard, values, after });
        }
        cut.probes = std::mem::take(&mut self.encoder.leading_probes);
        self.cuts.insert(block, cut);
        Ok(reached)
    }

    /// What a guard with side effects, run from any state at `head`, says of the state at `body`.
    /// After `k++ < n` it is `k - 1 < n`. What it tested of a value that is gone is left out.
    fn left_by_guard(
        &mut self,
        (query, terms, budget): (&ProbedProgram, &mut Terms, &Budget),
        head: BlockId,
        body: BlockId,
    ) -> Checked<Vec<Term>> {
        let start = vec![self.encoder.arbitrary_path()];
        let ends = self.encoder.segment((query, terms, budget), (head, 0), start, WIDTH)?;
        let mut common: Option<Vec<Term>> = None;
        for (_, path) in ends.into_iter().filter(|(to, _)| *to == Target::Cut(body)) {
            let (mut earlier, mut gone) = (FxHashMap::default(), Vec::new());
            for (slot, value) in
                self.encoder.slots.iter().zip(path.values).filter(|(slot, it)| slot.symbol != *it)
            {
                // A value with bounds could not be said to have been outside them.
                let is_unbounded =
                    !terms.is_array(value) && *terms.bounds(slot.symbol) == Bounds::default();
                match is_unbounded
                    .then(|| terms.sub(value, slot.symbol))
                    .filter(|it| terms.constant(*it).is_some())
                {
                    Some(step) => _ = earlier.insert(slot.symbol, terms.sub(slot.symbol, step)),
                    None => gone.push(slot.symbol),
                }
            }
            let mut facts = terms.conjuncts(&path.guard);
            facts.retain(|it| terms.symbols(&[*it]).iter().all(|symbol| !gone.contains(symbol)));
            let facts: Vec<Term> =
                facts.iter().map(|it| terms.substitute(*it, &mut earlier)).collect();
            common.get_or_insert_with(|| facts.clone()).retain(|it| facts.contains(it));
        }
        Ok(common.unwrap_or_default())
    }

    fn find_assertions(
        &mut self,
        query: &ProbedProgram,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Checked<()> {
        let blocks = query
            .program
            .blocks
            .iter()
            .enumerate()
            .filter(|(id, it)| query.flow.rank[*id].is_some() && it.function.is_none());
        let marks = blocks.filter_map(|(id, block)| {
            Some((
                id,
                block
                    .instrs
                    .iter()
                    .position(|(instr, _)| matches!(instr, Instr::Probe(REACHED, _)))?
                    + 1,
            ))
        });
        for start in marks.take(16) {
            let ends = self.encoder.segment(
                (query, terms, budget),
                start,
                vec![self.encoder.arbitrary_path()],
                1,
            )?;
            if let Some((_, path)) = ends.into_iter().find(|(target, _)| *target == Target::Failure)
            {
                let fails = terms.and(path.guard);
                self.assertions.push(terms.not(fails));
            }
        }
        self.assertions
            .extend(self.cuts.values().flat_map(|cut| &cut.probes).map(|(_, claim)| *claim));
        Ok(())
    }

    /// The transitions between cutpoints, each with its source and its target.
    pub fn steps(&self) -> impl Iterator<Item = (usize, BlockId, BlockId)> {
        self.transitions.iter().enumerate().filter_map(|(index, it)| match it.to {
            Target::Cut(to) => Some((index, it.from, to)),
            _ => None,
        })
    }

    pub fn slots_in(&self, terms: &Terms, roots: &[Term]) -> Vec<SlotId> {
        terms.symbols(roots).iter().filter_map(|symbol| self.slot_of.get(symbol).copied()).collect()
    }

    /// Whether `term` speaks of the state alone, and not of inputs read on the way.
    pub fn is_over_state(&self, terms: &Terms, term: Term) -> bool {
        terms.symbols(&[term]).iter().all(|symbol| self.slot_of.contains_key(symbol))
    }

    fn find_live(&mut self, terms: &Terms) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in 0..self.transitions.len() {
                let transition = &self.transitions[index];
                let read = self.slots_in(terms, &self.read_by(transition));
                if let Some(cut) = self.cuts.get_mut(&transition.from) {
                    let known = cut.live.len();
                    cut.live.extend(read);
                    changed |= cut.live.len() > known;
                }
            }
        }
    }

    /// The guard of `transition`, and the values that it gives to live slots.
    pub fn read_by(&self, transition: &Transition) -> Vec<Term> {
        let mut read = transition.guard.clone();
        if let Target::Cut(next) = transition.to {
            read.extend(self.cuts[&next].live.iter().map(|slot| transition.values[*slot]));
        }
        read
    }

    fn find_cone(&mut self, terms: &Terms) {
        let ends = self.transitions.iter().filter(|it| !matches!(it.to, Target::Cut(_)));
        let tested: Vec<Term> =
            ends.filter_map(|it| it.guard.last()).chain(&self.assertions).copied().collect();
        let mut open = self.slots_in(terms, &tested);
        while let Some(slot) = open.pop() {
            if self.cone.insert(slot) {
                let steps = self
                    .transitions
                    .iter()
                    .filter(|it| matches!(it.to, Target::Cut(_)) && it.from != ENTRY);
                open.extend(
                    self.slots_in(terms, &steps.map(|it| it.values[slot]).collect::<Vec<_>>()),
                );
            }
        }
    }

    /// That the live and the named slots of `cut` lie within their types, one bound each.
    pub fn type_ranges(&self, terms: &mut Terms, cut: BlockId) -> Vec<Term> {
        let cut = &self.cuts[&cut];
        let slots = self
            .encoder
            .slots
            .iter()
            .enumerate()
            .filter(|(id, it)| cut.live.contains(id) || cut.names.contains_key(&it.symbol));
        let ranges: Vec<Term> = slots
            .filter_map(|(_, slot)| {
                Some(terms.is_in_range(slot.symbol, slot.ty?.min(), slot.ty?.max()))
            })
            .collect();
        terms.conjuncts(&ranges)
    }

    /// The premises under which `transition` is taken, if `facts` hold at its source.
    pub fn premises(&self, terms: &mut Terms, transition: usize, facts: &Facts) -> Vec<Term> {
        let transition = &self.transitions[transition];
        let known = facts.get(&transition.from).map_or(&[][..], Vec::as_slice);
        let mut premises = [known, &transition.guard].concat();
        if self.cuts[&transition.from]
            .live
            .iter()
            .any(|slot| terms.is_array(self.encoder.slots[*slot].symbol))
        {
            // A fact about every element is repeated for those that the transition reads.
            let general: Vec<Term> = known
                .iter()
                .copied()
                .filter(|it| terms.symbols(&[*it]).contains(&self.any_index))
                .collect();
            for read in terms.subterms(&self.read_by(transition)) {
                if let Node::Select(_, index, _) = *terms.node(read) {
                    let mut instance = [(self.any_index, index)].into_iter().collect();
                    premises
                        .extend(general.iter().map(|fact| terms.substitute(*fact, &mut instance)));
                }
            }
        }
        premises
    }

    /// A construct that is not modelled exactly, and on which the verdict may depend.
    pub fn abstraction(&self, terms: &Terms) -> Option<Unknown> {
        let unmodelled = self.transitions.iter().find_map(|transition| match &transition.to {
            Target::Unmodelled(construct, line) => Some((construct.as_str(), *line)),
            _ => None,
        });
        let read: Vec<Term> =
            self.transitions.iter().flat_map(|transition| self.read_by(transition)).collect();
        let abstracted = || {
            terms
                .symbols(&read)
                .iter()
                .find_map(|symbol| self.encoder.abstractions.get(symbol).copied())
        };
        unmodelled
            .or_else(abstracted)
            .map(|(construct, line)| Unknown::Unsupported { construct: construct.into(), line })
    }
}
