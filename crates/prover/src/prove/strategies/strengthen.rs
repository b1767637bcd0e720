//! Works backward from the goals that fail, as IC3 does.
//!
//! A goal that the facts do not imply has a state from which it fails. A clause that excludes that
//! state and no sample becomes a goal in turn. All of this is guessing, and Houdini has the last word.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::Target;
use crate::encode::system::{ENTRY, Facts};
use crate::guess::plan::{Imagined, Planner, Scope};
use crate::guess::{Row, Separator};
use crate::ir::BlockId;
use crate::logic::Term;
use crate::logic::entail::Effort;
use crate::prove::Model;
use crate::prove::hoare::as_guesses;
use crate::prove::search::{Decision, MIN_WORK, Search, Strategy, samples};

/// A longer chain of goals is counting down the rounds of a loop.
const MAX_DEPTH: usize = 4;
/// How many of the clauses that exclude a state are put to the solver.
const MAX_TRIED: usize = 40;

#[derive(Debug)]
pub struct Strengthen {
    pub work: u64,
}

#[derive(Clone, Copy)]
struct Goal {
    cut: BlockId,
    clause: Term,
    /// How many goals lie between it and an assertion.
    depth: usize,
}

struct Strengthener<'s> {
    model: &'s mut Model,
    known: &'s Facts,
    separators: BTreeMap<BlockId, Separator>,
    goals: Vec<Goal>,
    /// All that have ever been goals.
    tried: FxHashSet<(BlockId, Term)>,
}

impl Strategy for Strengthen {
    fn work(&self, _: &Budget) -> u64 {
        self.work
    }

    fn run(&self, search: &mut Search) -> Checked<Option<Decision>> {
        if !search.may_prove() {
            return Ok(None);
        }
        let separators = separators(search);
        let (model, known) = (&mut search.model, &search.facts);
        let mut strengthener = Strengthener {
            model,
            known,
            separators,
            goals: Vec::new(),
            tried: FxHashSet::default(),
        };
        let result = strengthener.run();
        let mut guesses = Facts::new();
        strengthener.goals.iter().for_each(|it| guesses.entry(it.cut).or_default().push(it.clause));
        search.may_grow |= result.is_err();
        default_if_out_of_work(result)?;
        search.model.logic.solver.allow(MIN_WORK);
        let is_closed =
            !guesses.is_empty() && search.strengthen(as_guesses(guesses), Effort::Thorough)?;
        Ok(is_closed.then_some(Decision::Proved("strengthening")))
    }
}

/// Clauses are made of what the program tests, and of the guesses that could not be proved forward.
fn separators(search: &mut Search) -> BTreeMap<BlockId, Separator> {
    let Search { query, model: Model { logic, system }, fuzzer, .. } = search;
    let constants = query.program.constants();
    let cuts = Vec::from_iter(system.cuts.keys().copied().filter(|cut| *cut != ENTRY));
    let separator = |cut: BlockId| {
        let data = samples(fuzzer, system, cut);
        let mut planner = Planner {
            terms: &mut logic.terms,
            system,
            constants: &constants,
            scope: Scope::Products,
        };
        // What holds until a value wraps may hold for good under some condition.
        let mut unwrapped = data.clone();
        unwrapped.rows.retain(|row| !row.wrapped);
        let guesses = planner.guesses(cut, &unwrapped, &Imagined::default());
        let tests = guesses.iter().map(|guess| guess[0]).chain(planner.atoms()).collect();
        (cut, Separator::new(&mut logic.terms, data, tests))
    };
    cuts.into_iter().map(separator).collect()
}

impl Strengthener<'_> {
    fn run(&mut self) -> Checked<()> {
        while let Some((transition, goal)) = self.first_failure()? {
            let depth = goal.map_or(0, |it| self.goals[it].depth + 1);
            let claim = goal.map(|it| self.goals[it].clause);
            if depth <= MAX_DEPTH && self.block(transition, claim, depth)? {
                continue;
            }
            let Some(goal) = goal else { break };
            self.goals.remove(goal);
        }
        Ok(())
    }

    fn premises(&mut self, transition: usize, further: Option<Term>) -> Vec<Term> {
        let from = self.model.system.transitions[transition].from;
        let goals = self.goals.iter().filter(|it| it.cut == from).map(|it| it.clause);
        let facts =
            self.known.get(&from).into_iter().flatten().copied().chain(goals).chain(further);
        let Model { logic, system } = &mut *self.model;
        system.premises(&mut logic.terms, transition, &Facts::from([(from, facts.collect())]))
    }

    /// What `claim` says of the state before `transition`. Without one, that it is not taken.
    fn before(&mut self, transition: usize, claim: Option<Term>) -> Term {
        let Model { logic, system } = &mut *self.model;
        claim.map_or(Term::FALSE, |it| system.transitions[transition].after(&mut logic.terms, it))
    }

    fn holds(
        &mut self,
        transition: usize,
        claim: Option<Term>,
        further: Option<Term>,
    ) -> Checked<bool> {
        let (premises, goal) = (self.premises(transition, further), self.before(transition, claim));
        self.model.logic.solver.charge(premises.len() as u64)?;
        self.model.logic.entails(&premises, goal, Effort::Refined)
    }

    /// A transition that may fail an assertion, or else the index of the goal that it may break.
    fn first_failure(&mut self) -> Checked<Option<(usize, Option<usize>)>> {
        for goal in (0..self.goals.len()).rev().map(Some).chain([None]) {
            for index in 0..self.model.system.transitions.len() {
                let (to, own) =
                    (&self.model.system.transitions[index].to, goal.map(|it| self.goals[it]));
                let is_meant = own.map_or(to.is_bad(), |it| *to == Target::Cut(it.cut));
                if is_meant && !self.holds(index, own.map(|it| it.clause), None)? {
                    return Ok(Some((index, goal)));
                }
            }
        }
        Ok(None)
    }

    /// Adds a goal that excludes a state from which `transition` breaks `claim`, if there is one.
    fn block(&mut self, transition: usize, claim: Option<Term>, depth: usize) -> Checked<bool> {
        let (premises, goal) = (self.premises(transition, None), self.before(transition, claim));
        let Model { logic, system } = &mut *self.model;
        let (taken, fails) = (&mut system.transitions[transition], logic.terms.not(goal));
        let (from, to) = (taken.from, if let Target::Cut(to) = taken.to { Some(to) } else { None });
        let columns = |cut: Option<BlockId>| {
            let columns = cut.and_then(|it| self.separators.get(&it)).map(|it| &it.data.columns);
            Vec::from_iter(columns.into_iter().flatten().map(|it| it.term))
        };
        let mut wanted = columns(Some(from));
        let count = wanted.len();
        wanted.extend(columns(to).into_iter().map(|it| taken.after(&mut logic.terms, it)));
        let mut path = logic.terms.conjuncts(&[&taken.guard[..], &[fails]].concat());
        let values = logic.small_example(&[&premises[..], &[fails]].concat(), &wanted)?;
        let values = values.and_then(|all| all.iter().map(|it| it.as_ref()?.to_i128()).collect());
        let Some::<Vec<i128>>(mut values) = values else { return Ok(false) };
        let [next, state] =
            [values.split_off(count), values].map(|values| Row { values, wrapped: false });

        path.retain(|it| {
            system.is_over_state(&logic.terms, *it) && !system.cuts[&from].given.contains(it)
        });
        let separator = self.separators.get_mut(&from);
        let mut clauses =
            separator.map_or(Vec::new(), |it| it.clauses(&mut logic.terms, &state, &path));
        clauses.retain(|it| !self.tried.contains(&(from, *it)));
        if !system.is_nonlinear {
            clauses.sort_by_key(|it| logic.terms.is_nonlinear(*it));
        }
        clauses.truncate(MAX_TRIED);
        let (mut best, mut case) = (None, None);
        for clause in clauses {
            let Some(is_kept) = self.is_kept(from, clause)? else {
                case = case
                    .or(Some(clause).filter(|it| to == Some(from) && self.is_constant(from, *it)));
                continue;
            };
            let merit =
                2 * u8::from(is_kept) + u8::from(self.holds(transition, claim, Some(clause))?);
            if best.is_none_or(|(most, _)| merit > most) {
                best = Some((merit, clause));
            }
            if merit == 3 {
                break;
            }
        }
        // The claim may hold only for some of the values that the loop leaves alone.
        if let (Some(case), Some(claim), None | Some((0..=2, _))) = (case, claim, best)
            && self.holds(transition, Some(claim), Some(case))?
        {
            let weaker = self.model.logic.terms.implies(&[case], claim);
            self.goals.retain(|it| (it.cut, it.clause) != (from, claim));
            self.add(from, weaker, depth);
            return Ok(true);
        }
        match (best, to.and_then(|it| self.separators.get_mut(&it))) {
            (Some((_, clause)), _) => self.add(from, clause, depth),
            // Nothing tells the state from a real one, so the next is taken for real too.
            (None, Some(separator)) => separator.admit(next),
            (None, None) => {}
        }
        Ok(best.is_some())
    }

    fn add(&mut self, cut: BlockId, clause: Term, depth: usize) {
        if self.tried.insert((cut, clause)) {
            self.goals.push(Goal { cut, clause, depth });
        }
    }

    /// Whether each way to `cut` keeps `clause`. `None` if the start of the program does not.
    fn is_kept(&mut self, cut: BlockId, clause: Term) -> Checked<Option<bool>> {
        let mut arrivals = Vec::from_iter(self.model.system.steps().filter(|it| it.2 == cut));
        arrivals.sort_by_key(|it| it.1 != ENTRY);
        for (index, from, _) in arrivals {
            if !self.holds(index, Some(clause), (from == cut).then_some(clause))? {
                return Ok((from != ENTRY).then_some(false));
            }
        }
        Ok(Some(true))
    }

    /// Whether no round of the loop at `cut` changes `clause`.
    fn is_constant(&mut self, cut: BlockId, clause: Term) -> bool {
        let rounds =
            Vec::from_iter(self.model.system.steps().filter(|it| (it.1, it.2) == (cut, cut)));
        rounds.into_iter().all(|(index, ..)| self.before(index, Some(clause)) == clause)
    }
}
