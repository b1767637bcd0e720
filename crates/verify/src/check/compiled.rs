//! Whether an invariant is also true as compiled C, where its own signed arithmetic wraps.

use std::fmt::Write;
use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_prover::Status;
use loopmint_syntax::{BinaryOp, Expr, Located, UnaryOp};

use super::checker::{invariant_query, reason_of};
use super::{Admitted, Checker, Subject};
use crate::{Query, Reason};

impl Checker {
    /// For each of `invariants`, whether it is proved to stay true when its own signed arithmetic
    /// wraps. That they all hold with unbounded arithmetic is taken for granted. The error is a
    /// fault of the moment.
    pub fn hold_as_compiled(
        &self,
        subject: &Subject,
        invariants: &[&Admitted],
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Vec<bool>, Reason> {
        let mut holds: Vec<bool> = invariants.iter().map(|it| !computes(it.tree.expr())).collect();
        if !holds.contains(&false) {
            return Ok(holds);
        }
        // Curation asks of a proof's clauses, and then the checker of its labels.
        let clauses = invariants.iter().flat_map(|it| it.clauses()).collect();
        if *subject.safe_as_compiled() == clauses {
            return Ok(vec![true; invariants.len()]);
        }
        let (prover, query) = (self.prover()?, invariant_query(subject, timeout, cancel));
        let ask = |query: &Query<'_>, claims: &[Located]| match prover.as_compiled(query, claims) {
            Ok(statuses) => Ok(statuses),
            Err(unknown) => Some(reason_of(unknown.into(), cancel))
                .filter(Reason::is_transient)
                .map_or(Ok(Vec::new()), Err),
        };
        let claims: Vec<_> = invariants.iter().map(|it| it.expanded.clone()).collect();
        let statuses = ask(&query, &claims)?;
        for (index, holds) in holds.iter_mut().enumerate().filter(|(_, holds)| !**holds) {
            *holds = match (statuses.get(index), stand_in(subject, invariants[index])) {
                (Some(Status::Proved), _) => true,
                // The embedded prover cannot read the program, but the types may be enough.
                (None | Some(Status::Invalid(_)), Some(source)) => {
                    let claim = Located::new(1, &claims[index].predicate);
                    ask(&Query { source: &source, ..query.clone() }, &[claim])? == [Status::Proved]
                }
                _ => false,
            };
        }
        if !holds.contains(&false) {
            *subject.safe_as_compiled() = clauses;
        }
        Ok(holds)
    }
}

/// Whether `expr` has an operation that can overflow.
fn computes(expr: &Expr) -> bool {
    use BinaryOp::*;
    expr.walk().any(|part| match part {
        Expr::Binary(Div | Rem, _, by) => by.integer_value().is_none(),
        Expr::Binary(op, ..) => matches!(op, Add | Sub | Mul | Shl),
        Expr::Unary(UnaryOp::Minus, operand) => operand.integer_value().is_none(),
        _ => false,
    })
}

/// A program whose one loop, on line 1, has the integers of `invariant` in scope with any values.
fn stand_in(subject: &Subject, invariant: &Admitted) -> Option<String> {
    let scope = subject.compiled().names_in_scope(invariant.expanded.line);
    let mut source = String::from("int main(void) {");
    for name in invariant.tree.names() {
        let integer = scope.iter().find(|it| it.name == name)?.integer?;
        let sign = if integer.signed { "signed" } else { "unsigned" };
        let ty = match integer.bits(subject.data_model()) {
            1 => "_Bool".into(),
            8 => format!("{sign} char"),
            16 => format!("{sign} short"),
            32 => format!("{sign} int"),
            64 => format!("{sign} long long"),
            _ => return None,
        };
        let _ = write!(source, " {ty} {name} = __VERIFIER_nondet_longlong();");
    }
    Some(source + " while (__VERIFIER_nondet_int()) {\n} }\n")
}
