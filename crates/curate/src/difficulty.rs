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
    /// Several of those together, or a higher degree.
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
            + others.min(1);
        match points {
            ..=1 => Self::Easy,
            2..=4 => Self::Medium,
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
    cases
        + [0, 0, 2].get(degree(clause)).unwrap_or(&5)
        + usize::from(has(Kind::Modular))
        + 2 * usize::from(has(Kind::Bitwise))
        + usize::from(has(Kind::Memory))
        + usize::from(clause.names().len() > 3)
}

fn degree(expr: &Expr) -> usize {
    let operands = expr.operands().into_iter().map(|it| with_stack(|| degree(it)));
    match expr {
        Expr::Name(_) | Expr::Index(..) => 1,
        Expr::Binary(BinaryOp::Mul, ..) => operands.sum(),
        _ => operands.max().unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use loopmint_llm::task::read_reply;

    use super::*;

    #[test]
    fn it_rises_with_the_tiers_of_the_built_in_benchmark() {
        let mut counts = [[0; 3]; 3];
        for program in loopmint_suite::programs() {
            let source = Source::parse(program.text).unwrap();
            let answers = read_reply(&program.reference, false).unwrap();
            let labels = answers.iter().map(|it| Located::new(it.line, it.clauses.join(" && ")));
            let hardest = labels.map(|it| Difficulty::of(&source, &it, answers.len() - 1)).max();
            let tier = Difficulty::ALL.iter().position(|it| it.name() == program.tier);
            counts[tier.unwrap()][hardest.unwrap() as usize] += 1;
        }
        println!("{counts:?}");
        let [easy, medium, hard] = counts;
        assert!(easy[0] > medium[0] && medium[0] > hard[0], "{counts:?}");
        assert!(easy[2] < medium[2] && medium[2] < hard[2], "{counts:?}");
    }
}
