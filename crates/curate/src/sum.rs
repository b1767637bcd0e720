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
    if let Some(product) = by_roots(&parts).filter(|it| length(it) <= length(&plain)) {
        return product;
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
    if length(&product) <= length(&plain) + 2 { product } else { plain }
}

fn length(expr: &Expr) -> usize {
    expr.to_string().len()
}

/// `i * (i + 1) * (2 * i + 1)`, for a polynomial in one term whose roots are all small fractions.
fn by_roots(parts: &[(Monomial, i128)]) -> Option<Expr> {
    let term = parts.iter().find_map(|(monomial, _)| monomial.first())?;
    let degree = parts.iter().map(|(monomial, _)| monomial.len()).max()?;
    (degree > 1 && parts.iter().flat_map(|it| &it.0).all(|it| it == term)).then_some(())?;
    // From the highest power down.
    let mut rest = vec![0; degree + 1];
    parts.iter().for_each(|(monomial, coefficient)| rest[degree - monomial.len()] = *coefficient);
    let mut factors = Vec::new();
    let offsets = |scale| (0..=9).flat_map(move |offset: i128| [(scale, offset), (scale, -offset)]);
    for (scale, offset) in (1..=4).flat_map(offsets) {
        while let Some(quotient) = divided(&rest, scale, offset) {
            let parts = [(vec![term.clone()], scale), (Vec::new(), offset)];
            factors.push(expanded(parts.into_iter().filter(|part| part.1 != 0).collect()));
            rest = quotient;
        }
    }
    (rest.len() == 1 && rest[0] > 0).then(|| product(factors, rest[0]))
}

/// The coefficients of a polynomial over `scale * x + offset`, if that leaves nothing over.
fn divided(coefficients: &[i128], scale: i128, offset: i128) -> Option<Vec<i128>> {
    let (last, leading) = coefficients.split_last().filter(|it| !it.1.is_empty())?;
    let (mut quotient, mut carried) = (Vec::new(), 0);
    for coefficient in leading {
        let left = coefficient.checked_sub(carried).filter(|left| left % scale == 0)?;
        quotient.push(left / scale);
        carried = (left / scale).checked_mul(offset)?;
    }
    (carried == *last).then_some(quotient)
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
