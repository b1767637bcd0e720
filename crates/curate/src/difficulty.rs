//! How hard a label is to find, from what its proof takes. No clock has a say.

use std::collections::BTreeSet;

use loopmint_syntax::{BinaryOp, Expr, Located, Predicate, Source, with_stack};
use serde::{Deserialize, Serialize};

use crate::Kind;
use crate::repair::operands_of_and;

/// How much it takes to find a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Difficulty {
    /// One or two plain clauses.
    Easy,
    /// Clauses that support each other, a product, or a case split.
    Medium,
    /// Several of those, a higher degree, or a proof that spans loops.
    Hard,
}

impl Difficulty {
    /// Every difficulty, in order.
    pub const ALL: [Self; 3] = [Self::Easy, Self::Medium, Self::Hard];

    /// Its name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Easy => "easy",
            Self::Medium => "medium",
            Self::Hard => "hard",
        }
    }

    /// `others` counts the further labels that the proof needs.
    pub(crate) fn of(program: &Source, label: &Located, others: usize) -> Self {
        let parse = |text: &str| program.predicate(label.line, text).map(Predicate::into_expr).ok();
        let Some(expr) = parse(&label.predicate) else { return Self::Easy };
        let guards = program.loops().iter().filter(|it| it.point == label.line);
        let shown = program.assertions().iter().map(|it| &it.condition);
        let shown = shown.chain(guards.map(|it| &it.guard)).flatten();
        let shown: BTreeSet<_> =
            shown.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();

        let clauses = operands_of_and(&expr);
        let points = (clauses.len() - 1).min(3)
            + clauses.iter().map(points).max().unwrap_or(0)
            + usize::from(expr.names().iter().any(|name| !shown.contains(name)))
            + others.min(2);
        match points {
            ..=1 => Self::Easy,
            2..=3 => Self::Medium,
            _ => Self::Hard,
        }
    }
}

/// What the form of one clause adds.
fn points(clause: &Expr) -> usize {
    let cases = clause.walk().map(|part| match part {
        Expr::Or(cases) => cases.len() - 1,
        Expr::Conditional(..) => 1,
        _ => 0,
    });
    let cases = match cases.sum() {
        0 => 0,
        more => (more + 1usize).min(4),
    };
    let has = |kind| clause.walk().any(|part| Kind::of_operator(part) == kind);
    let names: BTreeSet<_> = clause.names().into_iter().collect();
    cases
        + 2 * degree(clause).saturating_sub(1).min(2)
        + usize::from(has(Kind::Modular))
        + 2 * usize::from(has(Kind::Bitwise))
        + usize::from(has(Kind::Memory))
        + usize::from(names.len() > 2)
}

fn degree(expr: &Expr) -> usize {
    let operands = expr.operands().into_iter().map(|it| with_stack(|| degree(it)));
    match expr {
        Expr::Name(_) | Expr::Index(..) => 1,
        Expr::Binary(BinaryOp::Mul, ..) => operands.sum(),
        _ => operands.max().unwrap_or(0),
    }
}
