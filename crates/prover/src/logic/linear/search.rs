//! The search through the cases. Only a disjunction that the current point violates is split, so the
//! many axioms that have no bearing cost nothing. A case that played no part in a conflict is skipped.

use super::lattice::fractional_form;
use super::problem::{Formula, FormulaId, Problem};
use super::simplex::Simplex;
use super::{Bound, Reasons, Stop, dot};
use crate::logic::{Term, Terms};

/// A disjunction with more cases is taken for the goal, which says best what to look at.
const WIDE: usize = 8;

pub enum Found {
    /// The value of each variable of the problem.
    Point(Vec<i128>),
    Contradiction,
    Nothing,
}

/// Looks for a point at which all `formulas` hold, for about `most_steps`. Also gives the steps taken.
pub fn search(
    problem: &mut Problem,
    terms: &Terms,
    formulas: impl Iterator<Item = Term>,
    most_steps: u64,
) -> (Found, u64) {
    let Some(mut roots) = formulas.map(|it| problem.add(terms, it)).collect::<Option<Vec<_>>>()
    else {
        return (Found::Nothing, 0);
    };
    roots.extend(&problem.definitions);
    let mut search = Search {
        simplex: Simplex::new(&problem.units),
        is_assumed: vec![false; problem.formulas.len()],
        truths: vec![(0, false); problem.formulas.len()],
        problem,
        most_steps,
        assumed: Vec::new(),
        disjunctions: Vec::new(),
        split: Vec::new(),
        moves: 0,
    };
    let assumed = roots.into_iter().try_for_each(|it| search.assume(Case::Formula(it), 0));
    let result = assumed.and_then(|()| search.solve(0));
    let Simplex { point, denominator, steps, .. } = search.simplex;
    let found = match result {
        Ok(()) => Found::Point(point.into_iter().map(|it| it / denominator).collect()),
        Err(Stop::Conflict(0)) => Found::Contradiction,
        Err(_) => Found::Nothing,
    };
    (found, steps)
}

#[derive(Clone, Copy)]
enum Case {
    Formula(FormulaId),
    Bound(Bound),
}

struct Disjunction {
    formula: FormulaId,
    reasons: Reasons,
    is_split: bool,
}

struct Search<'p> {
    problem: &'p mut Problem,
    simplex: Simplex,
    most_steps: u64,
    is_assumed: Vec<bool>,
    assumed: Vec<FormulaId>,
    /// Those that are assumed.
    disjunctions: Vec<Disjunction>,
    /// The indices of those of which a case is.
    split: Vec<usize>,
    /// How often the point has moved, and for each formula its truth after which move.
    moves: u32,
    truths: Vec<(u32, bool)>,
}

impl Search<'_> {
    fn as_bound(&self, case: Case) -> Option<Bound> {
        match case {
            Case::Bound(bound) => Some(bound),
            Case::Formula(id) => match self.problem.formulas[id] {
                Formula::Bound(bound) => Some(bound),
                _ => None,
            },
        }
    }

    fn assume(&mut self, case: Case, reasons: Reasons) -> Result<(), Stop> {
        let mut open = match case {
            Case::Bound(bound) => return self.simplex.assume(bound, reasons),
            Case::Formula(id) => vec![id],
        };
        while let Some(formula) = open.pop() {
            self.simplex.steps += 2;
            if std::mem::replace(&mut self.is_assumed[formula], true) {
                continue;
            }
            self.assumed.push(formula);
            match &self.problem.formulas[formula] {
                Formula::Bound(bound) => self.simplex.assume(*bound, reasons)?,
                Formula::And(parts) => open.extend(parts),
                Formula::Or(_) => {
                    self.disjunctions.push(Disjunction { formula, reasons, is_split: false })
                }
            }
        }
        Ok(())
    }

    /// Moves to a whole point at which all that is assumed holds. `depth` splits are open.
    fn solve(&mut self, depth: u32) -> Result<(), Stop> {
        loop {
            self.simplex.settle(&self.problem.forms, self.most_steps)?;
            self.moves += 1;
            if self.simplex.steps > self.most_steps {
                return Err(Stop::GaveUp);
            }
            let (cases, mut reasons) = match self.violated()? {
                Some(found) => found,
                None if self.simplex.point.iter().all(|it| it % self.simplex.denominator == 0) => {
                    return Ok(());
                }
                None => (self.around_fraction()?, 0),
            };
            let Some((last, others)) = cases.split_last() else {
                return Err(Stop::Conflict(reasons));
            };
            for &case in others {
                let own = Reasons::checked_shl(1, depth).ok_or(Stop::GaveUp)?;
                let why = match self.attempt(case, own, depth) {
                    Err(Stop::Conflict(why)) if why & own != 0 => why & !own,
                    other => return other,
                };
                reasons |= why;
                if let Some(opposite) = self.as_bound(case).and_then(Bound::negated) {
                    self.simplex.assume(opposite, why)?;
                }
            }
            self.assume(*last, reasons)?;
        }
    }

    /// Solves under `case`, and takes it back if that fails.
    fn attempt(&mut self, case: Case, own: Reasons, depth: u32) -> Result<(), Stop> {
        let (bounds, assumed) = (self.simplex.mark(), self.assumed.len());
        let (disjunctions, split) = (self.disjunctions.len(), self.split.len());
        let result = self.assume(case, own).and_then(|()| self.solve(depth + 1));
        if result.is_err() {
            self.simplex.undo(bounds);
            self.assumed.drain(assumed..).for_each(|it| self.is_assumed[it] = false);
            self.split.drain(split..).for_each(|it| self.disjunctions[it].is_split = false);
            self.disjunctions.truncate(disjunctions);
        }
        result
    }

    /// The open cases of a disjunction that the point violates, and why one of them must hold.
    fn violated(&mut self) -> Result<Option<(Vec<Case>, Reasons)>, Stop> {
        let mut best = None;
        for index in 0..self.disjunctions.len() {
            let Disjunction { formula, is_split, .. } = self.disjunctions[index];
            if is_split || self.holds(formula)? {
                continue;
            }
            let open = self.parts(formula).iter().filter(|it| self.denial(**it).is_none()).count();
            let rank = if open > WIDE { 3 } else { 2 * open };
            if best.is_none_or(|(_, least)| rank <= least) {
                best = Some((index, rank));
            }
            if open <= 1 {
                break;
            }
        }
        let Some((index, _)) = best else { return Ok(None) };
        let Disjunction { formula, mut reasons, .. } = self.disjunctions[index];
        let mut cases = Vec::new();
        for &part in self.parts(formula) {
            match self.denial(part) {
                Some(why) => reasons |= why,
                None => cases.push(Case::Formula(part)),
            }
        }
        self.disjunctions[index].is_split = true;
        self.split.push(index);
        Ok(Some((cases, reasons)))
    }

    fn parts(&self, formula: FormulaId) -> &[FormulaId] {
        match &self.problem.formulas[formula] {
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Bound(_) => &[],
        }
    }

    /// Why `formula` cannot hold, if single limits say so.
    fn denial(&self, formula: FormulaId) -> Option<Reasons> {
        let plain = |it: &FormulaId| self.simplex.denial(self.as_bound(Case::Formula(*it))?);
        match &self.problem.formulas[formula] {
            Formula::And(parts) => parts.iter().find_map(plain),
            _ => plain(&formula),
        }
    }

    /// Whether `formula` holds at the point.
    fn holds(&mut self, formula: FormulaId) -> Result<bool, Stop> {
        if self.truths[formula].0 == self.moves {
            return Ok(self.truths[formula].1);
        }
        self.simplex.steps += 3;
        let mut holds = match self.problem.formulas[formula] {
            Formula::Bound(bound) => self.simplex.meets(&self.problem.forms, bound)?,
            Formula::And(_) => true,
            Formula::Or(_) => false,
        };
        for index in 0..self.parts(formula).len() {
            if self.holds(self.parts(formula)[index])? != holds {
                holds = !holds;
                break;
            }
        }
        self.truths[formula] = (self.moves, holds);
        Ok(holds)
    }

    /// Two bounds of which one holds at every whole point, and neither at this one.
    fn around_fraction(&mut self) -> Result<Vec<Case>, Stop> {
        let (Simplex { point, denominator, .. }, mut steps) = (&self.simplex, 0);
        let tight = self.simplex.tight().map(|form| &self.problem.forms[form]);
        let form = fractional_form(tight, point, *denominator, &mut steps)?;
        let limit = dot(&form, point)?.div_euclid(*denominator);
        let below = Bound { form: self.problem.form(form), is_upper: true, limit };
        let mut cases = [below, below.negated().ok_or(Stop::GaveUp)?].map(Case::Bound);
        // Toward zero first: small models read better, and an unbounded side may never end.
        if limit < 0 {
            cases.reverse();
        }
        self.simplex.steps += steps;
        Ok(cases.into())
    }
}
