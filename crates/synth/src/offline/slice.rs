//! Program slicing: the statements that some variables depend on.

use super::ast::{self, Loop, Stmt, Vars};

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
            match (then.is_empty(), otherwise.is_empty()) {
                (true, true) => None,
                (true, false) => Some(Stmt::If(test.clone().negated(), otherwise, then)),
                _ => Some(Stmt::If(test.clone(), then, otherwise)),
            }
        }
        Stmt::Loop(inner) if !ast::written(&inner.body).is_disjoint(needed) => {
            let body = keep(&inner.body, needed, true);
            Some(Stmt::Loop(Loop { form: inner.form, guard: inner.guard.clone(), body }))
        }
        Stmt::Loop(_) | Stmt::Assert(_) | Stmt::Call(_) | Stmt::Leave => None,
    });
    kept.collect()
}
