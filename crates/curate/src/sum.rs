//! Polynomials as a person would write them: `i * (i + 1) - n`.

use std::cmp::Reverse;

use loopmint_syntax::{BinaryOp, Expr, UnaryOp};
use num_integer::gcd;

use crate::polynomial::{Monomial, Polynomial};

pub(crate) fn sum(polynomial: &Polynomial) -> Expr {
    factored(
        polynomial
            .parts()
            .map(|(monomial, coefficient)| (monomial.to_vec(), coefficient))
            .collect(),
    )
}

/// `i * (i + 1)` for `i * i + i`, unless that is much longer.
pub(crate) fn factored(mut parts: Vec<(Monomial, i128)>) -> Expr {
    let plain = expanded(parts.clone());
    if parts.len() < 2 {
        return plain;
    }
    let mut common = Vec::new();
    for term in parts[0].0.clone() {
        let places: Option<Vec<_>> =
            parts.iter().map(|(m, _)| m.iter().position(|it| *it == term)).collect();
        if let Some(places) = places {
            parts.iter_mut().zip(places).for_each(|((monomial, _), at)| drop(monomial.remove(at)));
            common.push(term);
        }
    }
    let divisor = parts.iter().fold(0, |divisor, (_, coefficient)| gcd(divisor, *coefficient));
    if common.is_empty() && divisor == 1 {
        return plain;
    }
    let rest = expanded(parts.into_iter().map(|(m, c)| (m, c / divisor)).collect());
    let product = Expr::binary(BinaryOp::Mul, product(common, divisor), rest);
    if product.to_string().len() <= plain.to_string().len() + 2 { product } else { plain }
}

fn expanded(mut parts: Vec<(Monomial, i128)>) -> Expr {
    parts.sort_by_key(|(monomial, _)| Reverse(monomial.len()));
    // `n - i` and `10 - i` read better than `-i + n`.
    let lead = parts.iter().position(|(_, coefficient)| *coefficient > 0).unwrap_or(0);
    if parts.is_empty() {
        return Expr::integer(0);
    }
    let (monomial, coefficient) = parts.remove(lead);
    parts.into_iter().fold(product(monomial, coefficient), |sum, (monomial, coefficient)| {
        let op = if coefficient < 0 { BinaryOp::Sub } else { BinaryOp::Add };
        Expr::binary(op, sum, product(monomial, coefficient.saturating_abs()))
    })
}

fn product(mut factors: Monomial, coefficient: i128) -> Expr {
    match (coefficient, factors.first_mut()) {
        (1, Some(_)) => {}
        (-1, Some(first)) => *first = Expr::unary(UnaryOp::Minus, first.clone()),
        _ if coefficient > i64::MAX.into() => {
            factors.insert(0, Expr::Constant(format!("{coefficient}U")))
        }
        _ => factors.insert(0, Expr::integer(coefficient)),
    }
    let multiply = |left, right| Expr::binary(BinaryOp::Mul, left, right);
    factors.into_iter().reduce(multiply).unwrap_or_default()
}
