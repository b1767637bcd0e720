//! Program slicing: the statements that some variables depend on.

use super::ast::{self, Expr, Loop, Stmt, Vars};

/// The part of `block` that computes `roots`. Variables in `given` come from outside, so their
/// assignments are left behind. So is a `break` that would leave `block` itself.
pub(super) fn slice(block: &[Stmt], roots: &Vars, given: &Vars) -> Vec<Stmt> {
    let mut needed = roots - given;
    loop {
        let part = keep(block, &needed, false);
        let grown = &(&needed | &ast::mentioned(&part)) - given;
        if grown == needed {
            return part;
        }
        needed = grown;
    }
}

/// The variables that decide how often `inner` runs.
pub(super) fn control(inner: &Loop) -> Vars {
    let counters = inner.counters().into_iter().collect();
    ast::written(&slice(&[Stmt::Loop(inner.clone())], &counters, &Vars::new()))
}

fn keep(block: &[Stmt], needed: &Vars, keep_breaks: bool) -> Vec<Stmt> {
    let kept = block.iter().filter_map(|stmt| match stmt {
        Stmt::Assign(..) => needed.contains(&stmt.target()?).then(|| stmt.clone()),
        Stmt::Assume(test) => needed.contains(test.vars().first()?).then(|| stmt.clone()),
        Stmt::Break => keep_breaks.then_some(Stmt::Break),
        Stmt::If(test, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|b| keep(b, needed, keep_breaks));
            branch(test.clone(), then, otherwise)
        }
        Stmt::Loop(inner) if !ast::written(&inner.body).is_disjoint(needed) => {
            let body = keep(&inner.body, needed, true);
            Some(Stmt::Loop(Loop { form: inner.form, guard: inner.guard.clone(), body }))
        }
        Stmt::Loop(_) | Stmt::Assert(_) | Stmt::Call(_) | Stmt::Leave => None,
    });
    kept.collect()
}

/// A branch as a person would write it, now that some of its statements are gone.
fn branch(test: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt>) -> Option<Stmt> {
    match (&then[..], &otherwise[..]) {
        ([], []) => None,
        ([], _) => branch(test.negated(), otherwise, then),
        ([one], [other]) if one == other => Some(one.clone()),
        ([Stmt::If(inner, body, rest)], []) if rest.is_empty() => {
            branch(Expr::binary("&&", test, inner.clone()), body.clone(), Vec::new())
        }
        (_, [Stmt::If(inner, body, rest)]) if *body == then && *inner == test => {
            branch(test, then.clone(), rest.clone())
        }
        _ => Some(Stmt::If(test, then, otherwise)),
    }
}
