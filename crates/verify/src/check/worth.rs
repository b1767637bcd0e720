//! Candidates that may well be true, but tell the verifier nothing new.
//!
//! These tests go by form alone, so that they cost nothing and mean the same with every verifier.

use loopmint_syntax::{BinaryOp, Expr, Predicate};

use super::{Admitted, Subject};

impl Admitted {
    /// Whether each conjunct is constant, compares a thing with itself, or is part of the guard.
    pub fn is_trivial(&self, subject: &Subject) -> bool {
        let (source, line) = (subject.source(), self.written.line);
        let guards = source.loops().iter().filter(|it| it.point == line).flat_map(|it| &it.guard);
        let known = conjuncts(guards.flat_map(|guard| source.predicate(line, guard)));
        conjuncts([self.parsed.clone()]).iter().all(|conjunct| {
            conjunct.names().is_empty()
                || matches!(conjunct, Expr::Binary(op, a, b) if op.is_comparison() && a == b)
                || known.contains(conjunct)
        })
    }

    /// Whether each conjunct is one of an assertion's.
    pub fn restates_assertion(&self, subject: &Subject) -> bool {
        let (source, line) = (subject.source(), self.written.line);
        let conditions = source.assertions().iter().flat_map(|it| &it.condition);
        let asserted = conjuncts(conditions.flat_map(|text| source.predicate(line, text)));
        conjuncts([self.parsed.clone()]).iter().all(|conjunct| asserted.contains(conjunct))
    }
}

/// The conjuncts, with each comparison turned one way: `b > a` is `a < b`.
fn conjuncts(predicates: impl IntoIterator<Item = Predicate>) -> Vec<Expr> {
    let turned = |conjunct: Predicate| match conjunct.into_expr() {
        Expr::Binary(BinaryOp::Gt, a, b) => Expr::Binary(BinaryOp::Lt, b, a),
        Expr::Binary(BinaryOp::Ge, a, b) => Expr::Binary(BinaryOp::Le, b, a),
        Expr::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), a, b) if b < a => Expr::Binary(op, b, a),
        other => other,
    };
    predicates.into_iter().flat_map(|predicate| predicate.conjuncts()).map(turned).collect()
}
