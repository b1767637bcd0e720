//! Plausible wrong answers, for preference pairs.

use std::time::Duration;

use loopmint_process::Cancel;
use loopmint_process::cc::Expanded;
use loopmint_prover::{Task, refute};
use loopmint_syntax::{BinaryOp, DataModel, Expr, Located, Source};

use crate::plainer::with_a_case_fewer;
use crate::site::Site;

/// Each try costs a lowering and a few runs of the interpreter.
const MAX_TRIES: usize = 12;

/// A predicate that differs from `label` by one slip, such as a bound that is off by one, and that
/// a replayed run of `program` violates. The same label always gives the same one.
pub fn near_miss(
    program: &str,
    data_model: DataModel,
    label: &Located,
    timeout: Duration,
    cancel: &Cancel,
) -> Option<String> {
    (!cancel.is_cancelled()).then_some(())?;
    let source = Source::parse(program).ok()?;
    let site =
        Site::new(&source, source.loops().iter().find(|it| it.point == label.line)?, data_model);
    let expr = site.parse(&label.predicate)?;
    let mut slips = slips(&expr);
    // A contradiction is wrong at a glance, and teaches nothing.
    slips.retain(|slip| !site.is_evident(&site.fact(slip)));
    slips.retain(|slip| !slip.walk().any(has_idle_constant));
    // Turning by the program's length varies the kind of slip over a corpus.
    let turn = program.len().checked_rem(slips.len())?;
    slips.rotate_left(turn);
    let expanded = Expanded::of(program, data_model, timeout).and_then(|it| it.text()).ok()?;
    let bare = Source::parse(&expanded).ok()?.without_assertions();
    let is_refuted = |text: &String| {
        let asserted = vec![Located::new(label.line, text)];
        let task =
            Task { data_model, asserted, cancel: cancel.clone(), ..Task::new(&bare, timeout) };
        refute(&task).is_some()
    };
    slips.iter().take(MAX_TRIES).map(|slip| format!("{slip:#}")).find(is_refuted)
}

/// Every way to change `expr` in one place, without making it undefined.
fn slips(expr: &Expr) -> Vec<Expr> {
    let mut found = own_slips(expr);
    let operands = match expr {
        Expr::Index(..) | Expr::Arrow(..) | Expr::Member(..) => Vec::new(),
        Expr::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shl | BinaryOp::Shr, left, _) => {
            vec![&**left]
        }
        _ => expr.operands(),
    };
    for (place, operand) in operands.into_iter().enumerate() {
        for slip in loopmint_syntax::with_stack(|| slips(operand)).into_iter().take(4 * MAX_TRIES) {
            let mut places = 0..;
            found.push(expr.map_operands(|it| {
                if places.next() == Some(place) { slip.clone() } else { it.clone() }
            }));
        }
    }
    found
}

/// Nobody writes `1 * i` or `i + 0`, so it would give the wrong answer away.
fn has_idle_constant(expr: &Expr) -> bool {
    let Expr::Binary(op, left, right) = expr else { return false };
    let values = [left.integer_value(), right.integer_value()];
    match op {
        BinaryOp::Mul => values.contains(&Some(0)) || values.contains(&Some(1)),
        BinaryOp::Add | BinaryOp::Sub => values.contains(&Some(0)),
        _ => false,
    }
}

fn own_slips(expr: &Expr) -> Vec<Expr> {
    use BinaryOp::*;
    match expr {
        Expr::Constant(_) => {
            let neighbours =
                expr.integer_value().into_iter().flat_map(|it| [it.saturating_add(1), it - 1]);
            neighbours.filter(|&value| value >= 0).map(Expr::integer).collect()
        }
        Expr::Binary(op, left, right) => {
            let others: &[BinaryOp] = match op {
                Le => &[Lt, Eq],
                Ge => &[Gt, Eq],
                Lt | Gt => &[Eq],
                Ne => &[Lt, Gt],
                Add => &[Sub],
                Sub => &[Add],
                _ => &[],
            };
            let mut found: Vec<_> =
                others.iter().map(|&op| Expr::Binary(op, left.clone(), right.clone())).collect();
            let ends_in_constant = matches!(&**right, Expr::Binary(Add | Sub, _, last) if last.integer_value().is_some());
            if op.is_comparison() && !right.names().is_empty() && !ends_in_constant {
                let shifted = |step| Expr::binary(step, (**right).clone(), Expr::integer(1));
                found.extend(
                    [Add, Sub].map(|step| Expr::binary(*op, (**left).clone(), shifted(step))),
                );
            }
            match &**right {
                Expr::Binary(_, rest, _) if op.is_comparison() && ends_in_constant => {
                    found.push(Expr::Binary(*op, left.clone(), rest.clone()));
                }
                _ => {}
            }
            found
        }
        // Forgetting a case.
        _ => with_a_case_fewer(expr),
    }
}
