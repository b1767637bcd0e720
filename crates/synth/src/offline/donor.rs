//! Brings a seed into the one form that the operators expect: bounded inputs that never change,
//! loops at the top level that end, and no assertions.

use super::ast::{self, Expr, Form, Kind, Loop, Program, Stmt, Var};
use super::read;

/// The range of an input that the seed leaves open.
const WIDEST: (i64, i64) = (0, 1000);
/// A larger constant would make runs too long to sample.
const LARGEST_CONSTANT: i64 = 10_000;

/// The usable part of the seed `text`, if that has a loop.
pub(super) fn donor(text: &str) -> Option<Program> {
    let mut program = read::program(text)?;
    program.body = hoist_loops(program.body);
    shrink_constants(&mut program.body);
    program.claims = (program.body.iter())
        .filter_map(|stmt| if let Stmt::Assert(claim) = stmt { Some(claim.clone()) } else { None })
        .collect();
    ast::each_block(&mut program.body, &mut tidy);
    program.body.retain(|stmt| *stmt != Stmt::Break);
    find_inputs(&mut program);
    find_ranges(&mut program);
    let mut body = std::mem::take(&mut program.body);
    ast::each_block(&mut body, &mut |block| bound_loops(block, &mut program));
    program.body = body;
    program.body.iter().any(|stmt| stmt.as_loop().is_some()).then_some(program)
}

/// A branch that holds the loops becomes a precondition.
fn hoist_loops(block: Vec<Stmt>) -> Vec<Stmt> {
    let has_loop = |block: &[Stmt]| !ast::loops(block).is_empty();
    let under = |test, block| [vec![Stmt::Assume(test)], hoist_loops(block)].concat();
    let hoisted = block.into_iter().map(|stmt| match stmt {
        Stmt::If(test, then, _) if has_loop(&then) => under(test, then),
        Stmt::If(test, _, otherwise) if has_loop(&otherwise) => under(test.negated(), otherwise),
        other => vec![other],
    });
    hoisted.flatten().collect()
}

fn shrink_constants(body: &mut [Stmt]) {
    let size = |expr: &Expr| if let Expr::Int(value) = expr { value.abs() } else { 0 };
    let largest = ast::expressions(body).map(size).max().unwrap_or_default();
    ast::rewrite(body, &mut |expr| {
        if let Expr::Int(value) = expr
            && value.abs() > LARGEST_CONSTANT
        {
            *value = (value.abs() / (largest / WIDEST.1)).max(100) * value.signum();
        }
    });
}

fn tidy(block: &mut Vec<Stmt>) {
    block.retain(|stmt| match stmt {
        Stmt::Assert(_) | Stmt::Leave => false,
        Stmt::Assume(test) => !test.is_random(),
        Stmt::Assign(target, value) => target != value,
        Stmt::If(_, then, otherwise) => !(then.is_empty() && otherwise.is_empty()),
        _ => true,
    });
    // A declaration without a value was read as an assignment, which the next one makes dead.
    for index in (0..block.len()).rev() {
        if let Stmt::Assign(Expr::Var(var), _) = block[index]
            && ast::is_local(&block[index + 1..], var)
            && is_set_on_every_path(&block[index + 1..], var)
        {
            block.remove(index);
        }
    }
    for stmt in block {
        // `while (1) { if (c) break; … }` is how tools write `while (!c) { … }`.
        if let Stmt::Loop(Loop { form, guard: guard @ Expr::Int(1), body }) = stmt
            && let Some(exit) = body.iter().position(|stmt| {
                matches!(stmt, Stmt::If(_, then, rest) if *then == [Stmt::Break] && rest.is_empty())
            })
            && let Stmt::If(test, ..) = body.remove(exit)
        {
            (*form, *guard) = (Form::While, test.negated());
        }
    }
}

/// Whether the old value of `var` is of no use to `block`, nor to what follows it.
fn is_set_on_every_path(block: &[Stmt], var: Var) -> bool {
    let first = block.iter().find(|stmt| stmt.mentions(var));
    first.is_some_and(|stmt| stmt.overwrites(var) || stmt.as_loop().is_some())
}

/// A variable that starts at random becomes an input. One that changes later starts from a new
/// input, so that an assertion can speak of its first value.
fn find_inputs(program: &mut Program) {
    for index in (0..program.body.len()).rev() {
        let Stmt::Assign(Expr::Var(var), value) = &program.body[index] else { continue };
        if !value.is_random() {
            continue;
        }
        let (var, high) = (*var, if *value == Expr::Coin { 1 } else { i64::MAX });
        let kind = Kind::Input(if high == 1 { 0 } else { i64::MIN }, high);
        let writes = ast::statements(&program.body).into_iter().filter(|s| s.target() == Some(var));
        if writes.count() == 1 {
            program.variables[var].kind = kind;
            program.body.remove(index);
            continue;
        }
        let input = program.push(&format!("initial_{}", program.variables[var].name), kind);
        program.body[index] = Stmt::set(var, Expr::Var(input));
        for stmt in program.body[index + 1..].chunks_mut(1) {
            if ast::written(stmt).contains(&var) {
                break;
            }
            if matches!(stmt, [Stmt::Assume(_)]) {
                ast::substitute(stmt, var, &Expr::Var(input));
            }
        }
    }
}

/// Turns preconditions on one input into its range, and closes the ranges that stay open.
fn find_ranges(program: &mut Program) {
    for stmt in std::mem::take(&mut program.body) {
        let Stmt::Assume(test) = stmt else {
            program.body.push(stmt);
            continue;
        };
        for conjunct in test.conjuncts() {
            // Random inputs would hardly ever meet an equation.
            let is_rare =
                matches!(conjunct, Expr::Binary("==", _, ref right) if !right.vars().is_empty());
            if narrow(program, &conjunct).is_none() && !is_rare {
                program.body.push(Stmt::Assume(conjunct));
            }
        }
    }
    for var in 0..program.variables.len() {
        let Kind::Input(low, high) = &mut program.variables[var].kind else { continue };
        if low == high {
            ast::substitute(&mut program.body, var, &Expr::Int(*low));
        }
        if *low == i64::MIN {
            *low = WIDEST.0.min(*high - WIDEST.1);
        }
        if *high == i64::MAX || high <= low {
            *high = (*low + 100).max(WIDEST.1);
        }
    }
}

fn narrow(program: &mut Program, test: &Expr) -> Option<()> {
    let var = *test.vars().first()?;
    let Kind::Input(low, high) = &mut program.variables[var].kind else { return None };
    (*low, *high) = narrowed((*low, *high), var, test)?;
    Some(())
}

/// What is left of a range of `var` under `test`, if that compares it with a constant.
pub(super) fn narrowed((low, high): (i64, i64), var: Var, test: &Expr) -> Option<(i64, i64)> {
    let Expr::Binary(operator, left, right) = test else { return None };
    let (bound, is_flipped) = match (&**left, &**right) {
        (Expr::Var(named), Expr::Int(bound)) if *named == var => (*bound, false),
        (Expr::Int(bound), Expr::Var(named)) if *named == var => (*bound, true),
        _ => return None,
    };
    let gap = i64::from(operator.len() == 1);
    match (*operator, is_flipped) {
        ("==", _) => Some((bound, bound)),
        ("<" | "<=", false) | (">" | ">=", true) => Some((low, high.min(bound - gap))),
        (">" | ">=", false) | ("<" | "<=", true) => Some((low.max(bound + gap), high)),
        _ => None,
    }
}

/// A loop without a counter could run until something overflows, so it gets one.
fn bound_loops(block: &mut Vec<Stmt>, program: &mut Program) {
    for index in (0..block.len()).rev() {
        let Stmt::Loop(inner) = &mut block[index] else { continue };
        if inner.counters().is_empty() {
            let limit = program.push("limit", Kind::Input(WIDEST.0, WIDEST.1));
            let steps = program.push("steps", Kind::Scalar);
            inner.guard = Expr::binary("<", Expr::Var(steps), Expr::Var(limit));
            inner.body.push(Stmt::update(steps, "+", Expr::Int(1)));
            block.insert(index, Stmt::set(steps, Expr::Int(0)));
        }
    }
}
