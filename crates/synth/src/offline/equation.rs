//! Tells the polynomial equations that a person would assert from those that only fit.
//!
//! Any case split can be written as a product, so guessed equations of a higher degree are often
//! disjunctions in disguise, or say no more than that a flag is 0 or 1.

use loopmint_algebra::{Monomial, Polynomial};

use super::ast::{Expr, Var};

/// `fact` as it is worth asserting. `is_result` says which variables the loops compute.
pub(super) fn readable(fact: Expr, is_result: impl Fn(Var) -> bool) -> Option<Expr> {
    let Expr::Binary("==", left, right) = &fact else { return Some(fact) };
    let (Some(a), Some(b)) = (polynomial(left), polynomial(right)) else { return Some(fact) };
    let products = || a.parts().chain(b.parts()).map(|(product, _)| product.factors());
    let vars = fact.vars();
    let occurs_once = |var: &Var| vars.iter().filter(|other| *other == var).count() == 1;
    if products().any(|it| matches!(it, [var] if is_result(*var) && occurs_once(var))) {
        return Some(fact);
    }

    // `x * a == x * b` is `x == 0 || a == b`.
    let factor = *vars.iter().find(|var| products().all(|it| it.contains(var)))?;
    if products().any(|it| it.len() > 2) || products().flatten().all(|&var| var == factor) {
        return None;
    }
    let is_zero = Expr::binary("==", Expr::Var(factor), Expr::Int(0));
    let rest = Expr::binary("==", divided(left, factor)?, divided(right, factor)?);
    Some(Expr::binary("||", is_zero, rest))
}

/// Whether `fact` multiplies variables.
pub(super) fn is_nonlinear(fact: &Expr) -> bool {
    fact.parts().into_iter().any(|part| {
        matches!(part, Expr::Binary("*", left, right) if !left.vars().is_empty() && !right.vars().is_empty())
    })
}

/// Guesses are sums of products, with no subtraction.
fn polynomial(expr: &Expr) -> Option<Polynomial<Var>> {
    Some(match expr {
        Expr::Int(value) => Polynomial::constant((*value).into()),
        Expr::Var(var) => Polynomial::product(vec![*var]),
        Expr::Binary("+", left, right) => polynomial(left)?.plus(1, &polynomial(right)?),
        Expr::Binary("*", left, right) => {
            let (left, right) = (polynomial(left)?, polynomial(right)?);
            (left.len() == 1 && right.len() == 1).then(|| left.times(&right))?
        }
        _ => return None,
    })
}

/// `sum` with `factor` taken out of each product, in the order in which they are written.
fn divided(sum: &Expr, factor: Var) -> Option<Expr> {
    if let Expr::Binary("+", left, right) = sum {
        return Some(Expr::binary("+", divided(left, factor)?, divided(right, factor)?));
    }
    let product = polynomial(sum)?;
    let (monomial, coefficient) = product.leading()?;
    let (rest, coefficient) =
        (monomial.without(&Monomial::new(vec![factor])), coefficient.try_into().ok()?);
    let constant = (coefficient != 1 || rest.degree() == 0).then_some(Expr::Int(coefficient));
    let factors = constant.into_iter().chain(rest.factors().iter().copied().map(Expr::Var));
    factors.reduce(|a, b| Expr::binary("*", a, b))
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
