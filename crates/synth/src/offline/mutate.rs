//! Small random changes to a program.

use std::collections::{BTreeMap, BTreeSet};

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::ast::{self, Expr, Form, Kind, Number, Program, Stmt};
use super::compose::{has_array, is_sum};
use crate::random::Random;

/// Gives `program` other constants. Equal ones stay equal and their order stays, so that a
/// threshold still meets its reset, and a remainder still has its cases.
pub(super) fn vary_constants(program: &mut Program, rng: &mut Random) {
    if has_array(program, &program.body) {
        return;
    }
    let constants: BTreeSet<i64> = ast::expressions(&program.body)
        .filter_map(|expr| if let Expr::Int(value @ 2..) = expr { Some(*value) } else { None })
        .collect();
    let mut varied = BTreeMap::new();
    let mut floor = 2;
    for constant in constants {
        let step = if constant < 30 { 1 } else { 5 };
        let shift = if rng.random_bool(0.5) { 0 } else { rng.random_range(-2..=3) * step };
        let value = (constant + shift).max(floor);
        varied.insert(constant, value);
        floor = value + 1;
    }
    ast::rewrite(&mut program.body, &mut |expr| {
        if let Expr::Int(value) = expr {
            *value = varied.get(value).copied().unwrap_or(*value);
        }
    });
}

/// Makes one constant step depend on another variable, which raises the invariant's degree.
pub(super) fn couple(program: &mut Program, rng: &mut Random) -> Option<()> {
    let inputs = program.inputs();
    let loops = program.body.iter_mut().filter_map(|stmt| match stmt {
        Stmt::Loop(inner) => Some(inner),
        _ => None,
    });
    let inner = loops.choose(rng)?;
    let steps: Vec<_> = (inner.body.iter().enumerate())
        .filter_map(|(index, stmt)| match stmt {
            Stmt::Assign(Expr::Var(var), Expr::Binary("+" | "-", left, right)) => {
                (**left == Expr::Var(*var) && matches!(**right, Expr::Int(_)))
                    .then_some((index, *var))
            }
            _ => None,
        })
        .collect();
    let &(index, sum) = steps.iter().filter(|(_, var)| is_sum(inner, *var)).choose(rng)?;
    let others = steps
        .iter()
        .map(|&(_, var)| var)
        .filter(|&var| var != sum && !ast::is_local(&inner.body, var));
    let factor = Expr::Var(others.chain(inputs).choose(rng)?);
    let Stmt::Assign(_, Expr::Binary(_, _, step)) = &mut inner.body[index] else { return None };
    **step = match (**step).clone() {
        Expr::Int(1) => factor,
        constant @ Expr::Int(..=6) if rng.random_bool(0.5) => Expr::binary("*", constant, factor),
        constant => Expr::binary("+", factor, constant),
    };
    Some(())
}

/// Picks the program's type, the ranges of its inputs, and how its loops are written.
pub(super) fn restyle(program: &mut Program, rng: &mut Random) {
    let never_falls = !ast::expressions(&program.body).any(|e| {
        matches!(e, Expr::Binary("-", ..) | Expr::Unary("-", _) | Expr::Int(..0) | Expr::Nondet)
    }) && program
        .variables
        .iter()
        .all(|variable| !matches!(variable.kind, Kind::Input(..0, _)));
    let unsigned_share = if program.number == Number::Unsigned { 0.6 } else { 0.15 };
    program.number = match () {
        () if never_falls && rng.random_bool(unsigned_share) => Number::Unsigned,
        () if rng.random_bool(0.06) => Number::LongLong,
        () => Number::Int,
    };

    let is_nested = ast::loops(&program.body).iter().any(|l| !ast::loops(&l.body).is_empty());
    let highs: &[i64] = if is_nested { &[60, 80, 100] } else { &[200, 250, 300, 400, 500, 1000] };
    if !has_array(program, &program.body) {
        for variable in &mut program.variables {
            if let Kind::Input(low, high @ 101..) = &mut variable.kind {
                *high = highs.choose(rng).map_or(*high, |&new| new.max(*low + 50));
            }
        }
    }

    ast::each_block(&mut program.body, &mut |block| {
        for stmt in block {
            match stmt {
                Stmt::Loop(inner) if inner.form != Form::Do && rng.random_bool(0.25) => {
                    inner.form = if inner.form == Form::For { Form::While } else { Form::For };
                }
                _ => {}
            }
        }
    });
}
