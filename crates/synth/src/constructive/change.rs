//! Changes of variables. The code, the invariants and the assertion all take the same substitution,
//! so the proof stays a proof.

use loopmint_syntax::BinaryOp::{self, Add, Sub};
use loopmint_syntax::Expr;
use rand::seq::IndexedRandom;

use super::code::{self, Block, Stmt, each_block, index_of, name, substitute};
use super::compose::Composition;
use super::draft::{Draft, Kind, START};
use super::tidy;

/// Puts another variable in the place of one accumulator, if the program has one that suits.
pub(super) fn change_variables(d: &mut Draft<'_>, composition: &mut Composition) -> Option<()> {
    let (body, assertion) = (composition.body(), composition.assertion.clone()?);
    let mut free = code::variables(&body);
    // One that the code reads would have to be changed back wherever it is read.
    free.retain(|it| {
        let is_read = code::uses(&body[..body.len() - 1], it) > code::writes(&body, it);
        d.kind(it) == Some(&Kind::Accumulator) && is_additive(&body, it) && !is_read
    });
    let x = free.choose(d.rng)?.clone();
    let home = composition.parts.iter().position(|it| code::writes(&it.block, &x) > 0)?;
    let mut others =
        free.iter().filter(|it| **it != x && code::writes(&composition.parts[home].block, it) > 0);
    // The new variable is `other + x`, or `other - x`.
    let (other, op, names) = match (others.next_back(), d.between(0..=2)) {
        (Some(y), 0 | 1) => (y.clone(), Add, "t z w|total combined overall"),
        (_, 0) => (d.input(START, 0, 1000), Add, "p e z|end cursor mark"),
        _ => (d.input("B m c|budget quota funds", 0, 1000), Sub, "r b z|left balance spare"),
    };
    d.variables[index_of(&x)?].names = names;
    let old = match op {
        Add => Expr::binary(Sub, name(&x), name(&other)),
        _ => Expr::binary(Sub, name(&other), name(&x)),
    };
    let restated = |fact: &Expr| tidy::isolate(&substitute(fact, &x, &old), &x);
    let block = &mut composition.parts[home].block;
    let offset = first_value(block, &other).unwrap_or(name(&other));
    each_block(block, &mut |block| restate(block, &x, &other, op, &offset));
    for part in &mut composition.parts {
        each_block(&mut part.block, &mut |block| {
            for stmt in block {
                let Stmt::Loop(it) = stmt else { continue };
                it.facts.iter_mut().for_each(|fact| *fact = restated(fact));
            }
        });
    }
    composition.assertion = Some(restated(&assertion));
    composition.tidy();
    Some(())
}

/// Whether `x` is set once, and then only added to or taken from.
fn is_additive(body: &[Stmt], x: &str) -> bool {
    let writes = code::walk(body).into_iter().filter(|it| it.target() == Some(x));
    let is_step = |it: &Stmt| matches!(it, Stmt::Assign { op: Some(Add | Sub), .. });
    writes.filter(|it| !is_step(it)).count() == 1 && first_value(body, x).is_some()
}

fn first_value(block: &[Stmt], x: &str) -> Option<Expr> {
    block.iter().find_map(|stmt| match stmt {
        Stmt::Assign { op: None, value, .. } if stmt.target() == Some(x) => Some(value.clone()),
        _ => None,
    })
}

/// Rewrites the statements of `block` that change `x` or `other`, which starts at `offset`.
fn restate(block: &mut Block, x: &str, other: &str, sign: BinaryOp, offset: &Expr) {
    let mut restated = Block::new();
    for mut stmt in std::mem::take(block) {
        let target = stmt.target().map(String::from);
        let mut echo = None;
        match (&mut stmt, target.as_deref()) {
            (Stmt::Assign { op: None, value, .. }, Some(it)) if it == x => {
                *value = Expr::binary(sign, offset.clone(), value.clone());
            }
            (Stmt::Assign { op: Some(op), .. }, Some(it)) if it == x && sign == Sub => {
                *op = if *op == Add { Sub } else { Add };
            }
            (Stmt::Assign { op: op @ Some(_), value, .. }, Some(it)) if it == other => {
                echo = Some(Stmt::Assign { place: name(x), op: *op, value: value.clone() });
            }
            _ => {}
        }
        [Some(stmt), echo].into_iter().flatten().for_each(|stmt| push_merged(&mut restated, stmt));
    }
    *block = restated;
}

/// Adds `stmt` to `block`. Two steps of one variable in a row become one.
fn push_merged(block: &mut Block, stmt: Stmt) {
    if let Some(Stmt::Assign { place, op: Some(first @ (Add | Sub)), value }) = block.last_mut()
        && let Stmt::Assign { place: same, op: Some(second @ (Add | Sub)), value: more } = &stmt
        && place == same
    {
        *value = Expr::binary(if first == second { Add } else { Sub }, value.clone(), more.clone());
    } else {
        block.push(stmt);
    }
}
