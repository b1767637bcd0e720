//! The candidates of each loop, and the shortest choice among them that fits all counterexamples.

use std::collections::BTreeSet;

use loopmint_syntax::Located;
use loopmint_verify::check::{Gap, State};

use super::conjoin::conjoin;
use super::formula::{Connective, Example, Formula, Truths};
use crate::reading::{add_new, tree};
use crate::session::{Session, Step};

/// Bounds on the search, which would otherwise grow with the square of all that was ever tried.
const MOST_CLAUSES: usize = 300;
const MOST_CANDIDATES: usize = 20_000;
const LONGEST_CANDIDATE: usize = 12;
const STEPS_A_CHOICE: u32 = 200_000;

/// A formula for each loop.
pub(super) type Choice = Vec<Formula>;

#[derive(Default)]
struct Loop {
    line: u32,
    /// Its clauses, and the candidates that have failed a check.
    stored: BTreeSet<Formula>,
    /// Those that fit the counterexamples within this loop, by size.
    candidates: BTreeSet<(usize, Formula)>,
}

#[derive(Default)]
pub(super) struct Search {
    loops: Vec<Loop>,
    clauses: Vec<Located>,
    states: Vec<State>,
    truths: Truths,
    examples: Vec<Example>,
    tried: BTreeSet<Choice>,
}

impl Search {
    pub fn new(points: Vec<u32>) -> Self {
        let at = |line| Loop { line, candidates: [(0, Formula::TRUE)].into(), ..Loop::default() };
        Self { loops: points.into_iter().map(at).collect(), ..Self::default() }
    }

    /// Offers each new clause alone, and joined to all that is stored. Says whether any was new.
    pub fn add_clauses(&mut self, session: &mut Session<'_>, clauses: &[Located]) -> Step<bool> {
        let known = self.clauses.len();
        add_new(&mut self.clauses, clauses);
        self.clauses.truncate(MOST_CLAUSES);
        self.truths.extend(session.truths(&self.clauses[known..], &self.states)?);
        for index in known..self.clauses.len() {
            let Some(at) = self.loop_at(self.clauses[index].line) else { continue };
            self.offer(at, Formula::Clause(index));
            self.store(at, Formula::Clause(index), &[Connective::And, Connective::Or]);
        }
        Ok(self.clauses.len() > known)
    }

    /// Takes note that `choice`, written as `answer`, leaves these `gaps`.
    pub fn learn(
        &mut self,
        session: &mut Session<'_>,
        choice: Choice,
        answer: &[Located],
        gaps: &[Gap],
    ) -> Step<()> {
        let (known_states, known_examples) = (self.states.len(), self.examples.len());
        for gap in gaps {
            // With one of its ends missing it would read as an example of another kind.
            let ends = (gap.before.is_some(), gap.after.is_some());
            if ends == (gap.from.is_some(), gap.clause.is_some()) && ends != (false, false) {
                let mut place = |state: &Option<State>| {
                    let at = self.loop_at(state.as_ref()?.line)?;
                    self.states.extend(state.clone());
                    Some((at, self.states.len() - 1))
                };
                let example = Example { before: place(&gap.before), after: place(&gap.after) };
                if (example.before.is_some(), example.after.is_some()) == ends {
                    self.examples.push(example);
                }
            }
        }
        let truths = session.truths(&self.clauses, &self.states[known_states..])?;
        self.truths.iter_mut().zip(truths).for_each(|(row, more)| row.extend(more));
        for (at, each) in self.loops.iter_mut().enumerate() {
            let fresh = &self.examples[known_examples..];
            each.candidates.retain(|(_, formula)| fits(at, formula, fresh, &self.truths));
        }
        // The formula where a gap starts may be too weak, and the one where it ends too strong.
        for gap in gaps {
            let end = gap.clause.map(|index| answer[index].line);
            for (line, connective) in [(gap.from, Connective::And), (end, Connective::Or)] {
                if let Some(at) = line.and_then(|line| self.loop_at(line)) {
                    self.store(at, choice[at].clone(), &[connective]);
                }
            }
        }
        self.tried.insert(choice);
        Ok(())
    }

    /// The shortest choice that fits every counterexample, and was not tried.
    pub fn next(&self) -> Option<Choice> {
        let mut best = (usize::MAX, None);
        self.complete(&mut Vec::new(), 0, &mut best, &mut { STEPS_A_CHOICE });
        best.1.or_else(|| {
            let all = 0..self.clauses.len();
            let own =
                |it: &Loop| all.clone().filter(|at| self.clauses[*at].line == it.line).collect();
            let clauses: Vec<_> = self.loops.iter().map(own).collect();
            conjoin(&clauses, &self.examples, &self.truths).filter(|it| !self.tried.contains(it))
        })
    }

    pub fn written(&self, choice: &Choice) -> Vec<Located> {
        let clause = |index: usize| tree(&self.clauses[index]);
        let said = self.loops.iter().zip(choice).filter(|(_, formula)| **formula != Formula::TRUE);
        said.map(|(it, formula)| Located::new(it.line, formula.expr(&clause).to_string())).collect()
    }

    /// Branch and bound over the loops that `chosen` has not come to.
    fn complete<'s>(
        &'s self,
        chosen: &mut Vec<&'s Formula>,
        size: usize,
        best: &mut (usize, Option<Choice>),
        steps: &mut u32,
    ) {
        let Some(next) = self.loops.get(chosen.len()) else {
            let choice: Choice = chosen.iter().map(|it| (*it).clone()).collect();
            if !self.tried.contains(&choice) {
                *best = (size, Some(choice));
            }
            return;
        };
        let at = chosen.len();
        let is_link = |it: &&Example| {
            it.before.zip(it.after).is_some_and(|((a, _), (b, _))| a != b && a.max(b) == at)
        };
        let links: Vec<_> = self.examples.iter().filter(is_link).collect();
        for (own, formula) in &next.candidates {
            if size + own >= best.0 || *steps == 0 {
                return;
            }
            *steps -= 1;
            chosen.push(formula);
            if !links.iter().any(|it| it.rules_out(|at| chosen.get(at).copied(), &self.truths)) {
                self.complete(chosen, size + own, best, steps);
            }
            chosen.pop();
        }
    }

    fn loop_at(&self, line: u32) -> Option<usize> {
        self.loops.iter().position(|it| it.line == line)
    }

    /// Stores `formula`, and offers it joined to all that was stored before.
    fn store(&mut self, at: usize, formula: Formula, connectives: &[Connective]) {
        for other in self.loops[at].stored.clone() {
            for connective in connectives {
                self.offer(at, formula.join(*connective, &other));
            }
        }
        self.loops[at].stored.insert(formula);
    }

    fn offer(&mut self, at: usize, formula: Formula) {
        let (size, candidates) = (formula.size(), &mut self.loops[at].candidates);
        if size <= LONGEST_CANDIDATE && fits(at, &formula, &self.examples, &self.truths) {
            candidates.insert((size, formula));
        }
        if candidates.len() > MOST_CANDIDATES {
            candidates.pop_last();
        }
    }
}

/// Whether `formula` can do for the loop `at`, whatever the other loops get.
fn fits(at: usize, formula: &Formula, examples: &[Example], truths: &Truths) -> bool {
    !examples.iter().any(|it| it.rules_out(|other| (other == at).then_some(formula), truths))
}
