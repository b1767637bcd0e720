//! Tells the polynomial equations that a person would assert from those that only fit.
//!
//! Any case split can be written as a product, so guessed equations of a higher degree are often
//! disjunctions in disguise, or say no more than that a flag is 0 or 1.

use super::ast::{Expr, Var};

/// `fact` as it is worth asserting. `is_result` says which variables the loops compute.
pub(super) fn readable(fact: Expr, is_result: impl Fn(Var) -> bool) -> Option<Expr> {
    let Expr::Binary("==", left, right) = &fact else { return Some(fact) };
    let (Some(left), Some(right)) = (terms(left), terms(right)) else { return Some(fact) };
    let all = || left.iter().chain(&right);
    let vars = fact.vars();
    let occurs_once = |var: &Var| vars.iter().filter(|other| *other == var).count() == 1;
    if all().any(|term| matches!(term.vars[..], [var] if is_result(var) && occurs_once(&var))) {
        return Some(fact);
    }

    // `x * a == x * b` is `x == 0 || a == b`.
    let factor = *vars.iter().find(|var| all().all(|term| term.vars.contains(var)))?;
    let mut rest = all().map(|term| term.without(factor));
    if !rest.clone().all(|term| term.vars.len() <= 1)
        || !rest.any(|t| t.vars.iter().any(|&v| v != factor))
    {
        return None;
    }
    let [left, right] =
        [&left, &right].map(|side| sum(side.iter().map(|term| term.without(factor))));
    let is_zero = Expr::binary("==", Expr::Var(factor), Expr::Int(0));
    Some(Expr::binary("||", is_zero, Expr::binary("==", left?, right?)))
}

/// Whether `fact` multiplies variables.
pub(super) fn is_nonlinear(fact: &Expr) -> bool {
    fact.parts().into_iter().any(|part| {
        matches!(part, Expr::Binary("*", left, right) if !left.vars().is_empty() && !right.vars().is_empty())
    })
}

struct Term {
    coefficient: i64,
    vars: Vec<Var>,
}

impl Term {
    fn without(&self, factor: Var) -> Self {
        let mut vars = self.vars.clone();
        if let Some(index) = vars.iter().position(|&var| var == factor) {
            vars.remove(index);
        }
        Self { coefficient: self.coefficient, vars }
    }
}

/// The terms of a sum of products. Guesses have that form, with no subtraction.
fn terms(expr: &Expr) -> Option<Vec<Term>> {
    match expr {
        Expr::Int(value) => Some(vec![Term { coefficient: *value, vars: Vec::new() }]),
        Expr::Var(var) => Some(vec![Term { coefficient: 1, vars: vec![*var] }]),
        Expr::Binary("+", left, right) => {
            Some(terms(left)?.into_iter().chain(terms(right)?).collect())
        }
        Expr::Binary("*", left, right) => {
            let (left, right) = (terms(left)?, terms(right)?);
            let ([left], [right]) = (&left[..], &right[..]) else { return None };
            let coefficient = left.coefficient.checked_mul(right.coefficient)?;
            Some(vec![Term { coefficient, vars: [&left.vars[..], &right.vars].concat() }])
        }
        _ => None,
    }
}

fn sum(terms: impl Iterator<Item = Term>) -> Option<Expr> {
    let products = terms.filter_map(|Term { coefficient, vars }| {
        let constant = (coefficient != 1 || vars.is_empty()).then_some(Expr::Int(coefficient));
        constant
            .into_iter()
            .chain(vars.into_iter().map(Expr::Var))
            .reduce(|a, b| Expr::binary("*", a, b))
    });
    products.reduce(|a, b| Expr::binary("+", a, b))
}

#[cfg(test)]
mod tests {
    use super::super::ast::{Kind, Program};
    use super::super::read::predicate;
    use super::*;

    #[test]
    fn equations_are_kept_factored_or_dropped() {
        let mut program = Program::default();
        let input = program.add("n", Kind::Input(0, 9));
        program.add("x", Kind::Scalar);
        program.add("y", Kind::Scalar);
        let parse = |text| predicate(text, &program).unwrap();
        for (guess, expected) in [
            ("2 * x == n * n + n", Some("2 * x == n * n + n")),
            ("(x + y) % 2 == 0", Some("(x + y) % 2 == 0")),
            ("n * x == x * y + 3 * x", Some("x == 0 || n == y + 3")),
            ("x * y + n == n * y + x", None),
            ("x == x * x", None),
        ] {
            assert_eq!(readable(parse(guess), |var| var != input), expected.map(parse), "{guess}");
        }
    }
}
