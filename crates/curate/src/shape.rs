//! When two labels are the same up to names.

use loopmint_syntax::{Expr, Predicate, with_stack};

use crate::repair::operands_of_and;

/// `predicate` with its clauses sorted and its names numbered. Text that is no C stays as it is.
///
/// ```
/// use loopmint_curate::shape;
///
/// assert_eq!(shape("i > 0 && sum == 2*i"), shape("total == 2 * k && k > 0"));
/// assert_ne!(shape("sum == 2 * i"), shape("sum == 3 * i"));
/// assert_ne!(shape("a > 0 && a <= b"), shape("b > 0 && a <= b"));
/// ```
pub fn shape(predicate: &str) -> String {
    let Ok(parsed) = Predicate::parse(predicate) else { return predicate.to_owned() };
    let mut clauses = operands_of_and(parsed.expr()).to_vec();
    clauses.sort_by_cached_key(|clause| numbered(clause, &mut Vec::new()));
    numbered(&Expr::all(clauses), &mut Vec::new()).to_string()
}

fn numbered(expr: &Expr, seen: &mut Vec<String>) -> Expr {
    let expr = expr.map_operands(|operand| with_stack(|| numbered(operand, seen)));
    let mut number = |name: &String| {
        if !seen.contains(name) {
            seen.push(name.clone());
        }
        format!("v{}", seen.iter().take_while(|it| *it != name).count())
    };
    match &expr {
        Expr::Name(name) => Expr::Name(number(name)),
        Expr::Member(record, member) => Expr::Member(record.clone(), number(member)),
        Expr::Arrow(pointer, member) => Expr::Arrow(pointer.clone(), number(member)),
        _ => expr,
    }
}
