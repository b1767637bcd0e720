//! Combinations of clauses, and the counterexamples that they must fit.

use std::collections::BTreeSet;

use loopmint_syntax::Expr;

/// Clauses, by their index, under `&&` and `||`. Order and repetition make no difference.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Formula {
    Clause(usize),
    All(BTreeSet<Formula>),
    Any(BTreeSet<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

/// For each clause, whether it holds in each state, where the state tells.
pub(super) type Truths = Vec<Vec<Option<bool>>>;

impl Formula {
    pub const TRUE: Self = Self::All(BTreeSet::new());

    pub fn join(&self, connective: Connective, other: &Self) -> Self {
        let operands = |formula: &Self| match (formula, connective) {
            (Self::All(parts), Connective::And) | (Self::Any(parts), Connective::Or) => {
                parts.clone()
            }
            _ => [formula.clone()].into(),
        };
        let mut parts = &operands(self) | &operands(other);
        match connective {
            _ if parts.len() == 1 => parts.pop_first().unwrap_or(Self::TRUE),
            Connective::And => Self::All(parts),
            Connective::Or if parts.contains(&Self::TRUE) => Self::TRUE,
            Connective::Or => Self::Any(parts),
        }
    }

    /// How many clauses it has.
    pub fn size(&self) -> usize {
        match self {
            Self::Clause(_) => 1,
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::size).sum(),
        }
    }

    pub fn truth(&self, truths: &Truths, state: usize) -> Option<bool> {
        let (parts, decisive) = match self {
            Self::Clause(index) => return truths[*index][state],
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        let mut truth = Some(!decisive);
        for part in parts {
            match part.truth(truths, state) {
                Some(found) if found == decisive => return Some(decisive),
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }

    pub fn expr(&self, clause: &dyn Fn(usize) -> Expr) -> Expr {
        match self {
            Self::Clause(index) => clause(*index),
            Self::All(parts) => Expr::all(parts.iter().map(|it| it.expr(clause))),
            Self::Any(parts) => Expr::any(parts.iter().map(|it| it.expr(clause))),
        }
    }
}

/// A state, by the index of its loop and its own.
pub(super) type Place = (usize, usize);

/// Says that if the invariants hold `before`, they must hold `after`. A state on entry has nothing
/// before it, and one that breaks the goal nothing after.
#[derive(Clone, Copy, Debug)]
pub(super) struct Example {
    pub before: Option<Place>,
    pub after: Option<Place>,
}

impl Example {
    /// Whether it rules out the formulas that are `chosen` for some of the loops.
    pub fn rules_out<'f>(
        &self,
        chosen: impl Fn(usize) -> Option<&'f Formula>,
        truths: &Truths,
    ) -> bool {
        let is = |place: Option<Place>, wanted: bool| {
            place.is_none_or(|(at, state)| {
                chosen(at).is_some_and(|formula| formula.truth(truths, state) == Some(wanted))
            })
        };
        is(self.before, true) && is(self.after, false)
    }
}

#[cfg(test)]
mod tests {
    use super::Connective::{And, Or};
    use super::*;

    #[test]
    fn a_state_that_does_not_tell_rules_nothing_out() {
        let [a, b] = [0, 1].map(Formula::Clause);
        assert_eq!(a.join(And, &b).join(And, &a), b.join(And, &a));
        assert_eq!(
            (Formula::TRUE.join(And, &a), a.join(Or, &Formula::TRUE)),
            (a.clone(), Formula::TRUE)
        );

        let truths = vec![vec![Some(true), Some(false)], vec![None, None]];
        let step = Example { before: Some((0, 0)), after: Some((0, 1)) };
        let goal = Example { before: Some((0, 0)), after: None };
        let entry = Example { before: None, after: Some((0, 1)) };
        let verdicts =
            |it: &Formula| [step, goal, entry].map(|each| each.rules_out(|_| Some(it), &truths));
        assert_eq!(verdicts(&a), [true, true, true]);
        assert_eq!(verdicts(&a.join(And, &b)), [false, false, true]);
        assert_eq!(verdicts(&a.join(Or, &b)), [false, true, false]);
        assert!(!goal.rules_out(|_| None, &truths));
    }
}
