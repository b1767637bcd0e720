//! Facts as a person would write them: `sum == 2 * i && i <= n`.

use std::cmp::Reverse;

use loopmint_syntax::{BinaryOp, Expr, UnaryOp};

use crate::facts::{Case, Fact};
use crate::polynomial::Polynomial;
use crate::site::{Site, is_condition};
use crate::sum::{factored, sum};
use crate::values::{HIGHEST, LOWEST, Values};

pub(crate) fn fact(site: &Site<'_>, fact: &Fact) -> Expr {
    disjunction(site, fact.cases())
}

/// Single comparisons first, then the cases in the order of the loop's counter.
pub(crate) fn disjunction(site: &Site<'_>, cases: &[Case]) -> Expr {
    let is_counter = |form: &Polynomial| form.as_variable().is_some_and(|it| site.is_counter(it));
    let phrased = cases.iter().map(|case| {
        let (counter, others): (Vec<_>, Vec<_>) =
            case.atoms().partition(|(form, _)| is_counter(form));
        let turn = counter.first().map(|(_, values)| *values);
        let atoms =
            counter.into_iter().chain(others).map(|(form, values)| atom(site, form, values));
        let expr = conjunction(atoms.collect());
        let key = (may_be_undefined(&expr), matches!(expr, Expr::And(_)), turn.is_none(), turn);
        (key, expr.to_string(), expr)
    });
    let mut phrased: Vec<_> = phrased.collect();
    phrased.sort();
    Expr::any(phrased.into_iter().map(|(_, _, expr)| expr))
}

/// Equalities first and disjunctions last. What may be undefined follows what may protect it.
pub(crate) fn conjunction(mut conjuncts: Vec<Expr>) -> Expr {
    conjuncts.sort_by_key(|it| {
        let is_equality = matches!(it, Expr::Binary(BinaryOp::Eq, ..));
        let has_cases = it.walk().any(|part| matches!(part, Expr::Or(_) | Expr::Conditional(..)));
        (has_cases, may_be_undefined(it), !is_equality)
    });
    Expr::all(conjuncts)
}

fn may_be_undefined(expr: &Expr) -> bool {
    expr.walk().any(|part| match part {
        Expr::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shl | BinaryOp::Shr, _, right) => {
            right.integer_value().is_none()
        }
        _ => {
            matches!(part, Expr::Index(..) | Expr::Arrow(..) | Expr::Unary(UnaryOp::Dereference, _))
        }
    })
}

fn atom(site: &Site<'_>, form: &Polynomial, values: &Values) -> Expr {
    let is_flag = |name| site.integer(name).is_some_and(|it| it.bits(site.model) == 1);
    if let Some(term) = form.as_term()
        && (is_condition(term) || form.as_variable().is_some_and(is_flag))
    {
        match [0, 1].map(|value| Values::only(value).is_within(values)) {
            [false, true] => return term.clone(),
            [true, false] => return Expr::unary(UnaryOp::Not, term.clone()),
            _ => {}
        }
    }
    if let Some((form, values)) = parity(site, form, values) {
        return atom(site, &form, &values);
    }
    let compare = |op, bound| comparison(site, form, op, bound);
    let interval = |&(low, high): &(i128, i128)| match (low, high) {
        _ if low == high => compare(BinaryOp::Eq, low),
        (LOWEST, _) => compare(BinaryOp::Le, high),
        (_, HIGHEST) => compare(BinaryOp::Ge, low),
        _ => {
            let mut ends = [compare(BinaryOp::Ge, low), compare(BinaryOp::Le, high)];
            ends.sort_by_key(|end| matches!(end, Expr::Binary(BinaryOp::Le | BinaryOp::Lt, ..)));
            Expr::all(ends)
        }
    };
    let by_members = Expr::any(values.intervals().iter().map(interval));
    let gaps = values.complement();
    let by_gaps = Expr::all(gaps.intervals().iter().map(|&(low, high)| match low == high {
        true => compare(BinaryOp::Ne, low),
        false => {
            Expr::any(Values::between(low, high).complement().intervals().iter().map(interval))
        }
    }));
    shorter(by_members, by_gaps)
}

/// `x % 2 != 0` for `(x + 1) % 2 == 0`, as a form and its values.
fn parity(site: &Site<'_>, form: &Polynomial, values: &Values) -> Option<(Polynomial, Values)> {
    let Expr::Binary(BinaryOp::Rem, dividend, divisor) = form.as_term()? else { return None };
    let tests_zero = [values, &values.complement()].contains(&&Values::only(0));
    (tests_zero && divisor.integer_value() == Some(2)).then_some(())?;
    let dividend = site.polynomial(dividend)?;
    let (_, offset) = dividend.parts().find(|(monomial, _)| monomial.is_empty())?;
    let term = Expr::binary(BinaryOp::Rem, sum(&dividend.offset(-offset)?), Expr::integer(2));
    Some((
        Polynomial::term(term),
        if offset % 2 == 0 { values.clone() } else { values.complement() },
    ))
}

/// `first`, unless `second` is shorter.
fn shorter(first: Expr, second: Expr) -> Expr {
    if first != second && second.to_string().len() < first.to_string().len() {
        second
    } else {
        first
    }
}

/// `form op bound`, with the variable that the loop computes on the left.
fn comparison(site: &Site<'_>, form: &Polynomial, mut op: BinaryOp, mut bound: i128) -> Expr {
    let is_equation = matches!(op, BinaryOp::Eq | BinaryOp::Ne);
    let merit = |(monomial, coefficient): &(&[Expr], i128)| {
        let names: Vec<_> = monomial.iter().flat_map(Expr::names).collect();
        let is_plain = matches!(monomial[..], [Expr::Name(_)]);
        let stands_once =
            names.iter().all(|name| form.names().filter(|it| it == name).count() == 1);
        let changes = names.iter().any(|name| site.changes(name));
        let counts = names.iter().any(|name| site.is_counter(name));
        // All else being equal, `y == x + 1` rather than `x == y - 1`, and `<` rather than `>`.
        let is_usual = match is_equation {
            true => coefficient.signum() * bound.signum() >= 0,
            false => (op == BinaryOp::Le) == (*coefficient > 0),
        };
        let (is_alone, is_unit) = (is_plain && stands_once, coefficient.abs() == 1);
        Reverse((changes, is_alone, is_equation && is_unit, !counts, is_unit, is_usual))
    };
    let Some((subject, leading)) = form.parts().min_by_key(merit) else { return Expr::integer(1) };
    let sign = leading.signum();
    if sign < 0 {
        bound = bound.saturating_neg();
        op = match op {
            BinaryOp::Le => BinaryOp::Ge,
            BinaryOp::Ge => BinaryOp::Le,
            same => same,
        };
    }
    let wraps = form.names().any(|name| site.wraps(name));
    let stands_alone = subject.len() == 1
        && form.parts().any(|(monomial, coefficient)| monomial.len() > 1 && coefficient * sign < 0)
        && (is_equation || !wraps);
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for (monomial, coefficient) in form.parts().map(|(m, c)| (m.to_vec(), c * sign)) {
        match monomial == *subject || (coefficient > 0 && !stands_alone) {
            true => left.push((monomial, coefficient)),
            false => right.push((monomial, -coefficient)),
        }
    }
    // `i < 8` rather than `i <= 7`, where the program says 8.
    let is_round = |value: i128| {
        let is_own = || bound.unsigned_abs() > 2 && site.mentions(value) && !site.mentions(bound);
        value == 0 || (right.is_empty() && (value % 10 == 0 || is_own()))
    };
    (op, bound) = match op {
        BinaryOp::Le if is_round(bound.saturating_add(1)) => (BinaryOp::Lt, bound + 1),
        BinaryOp::Ge if is_round(bound.saturating_sub(1)) => (BinaryOp::Gt, bound - 1),
        _ => (op, bound),
    };
    // An unsigned `n - 2` could wrap where `i + 2` does not.
    match bound {
        0 => {}
        ..0 if wraps && !right.is_empty() => left.push((Vec::new(), bound.saturating_neg())),
        _ => right.push((Vec::new(), bound)),
    }
    Expr::binary(op, factored(left), factored(right))
}

/// `expr` with its 32-bit arithmetic done in 64 bits, so that it neither wraps nor overflows.
pub(crate) fn widened(site: &Site<'_>, expr: &Expr) -> Expr {
    let is_narrow = |operand: &Expr| {
        let is_wide = |name: &&str| site.integer(name).is_none_or(|it| it.bits(site.model) >= 64);
        !operand.walk().any(|part| matches!(part, Expr::Cast(..)))
            && !operand.names().iter().any(is_wide)
    };
    match expr.map_operands(|operand| widened(site, operand)) {
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), left, right)
            if is_narrow(&left) && is_narrow(&right) =>
        {
            Expr::Binary(op, Expr::Cast("long long".into(), left).into(), right)
        }
        other => other,
    }
}
