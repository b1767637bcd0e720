//! Bounds on variables, on their sums and differences, and on one by a multiple of another.

use super::{Data, Guess};
use crate::integer::Comparison;
use crate::logic::{Term, Terms};

/// Lower bounds for something whose least sample is `least`: that sample, and a few constants of
/// the program below it.
fn thresholds(least: i128, constants: &[i128]) -> Vec<i128> {
    let mut near: Vec<i128> = constants
        .iter()
        .flat_map(|it| [*it, -it])
        .filter(|it| *it <= least.saturating_add(1))
        .collect();
    near.sort_unstable_by(|a, b| b.cmp(a));
    near.dedup();
    let mut found: Vec<i128> = near
        .iter()
        .take(2)
        .flat_map(|it| [it + 1, *it, it - 1])
        .chain(near.last().copied())
        .collect();
    found.extend([least, 1, 0, -1]);
    found.retain(|it| *it <= least && it.unsigned_abs() < 1 << 65);
    found.sort_unstable_by(|a, b| b.cmp(a));
    found.dedup();
    found
}

/// An extreme sample of a sum that is far from zero is an accident, unless the program has that constant.
fn round_thresholds(least: i128, constants: &[i128]) -> Vec<i128> {
    let is_round = |it: &i128| {
        it.abs() <= 3 || constants.iter().any(|constant| it.abs().abs_diff(constant.abs()) <= 1)
    };
    thresholds(least, constants).into_iter().filter(is_round).collect()
}

fn at_least(terms: &mut Terms, term: Term, thresholds: Vec<i128>) -> Guess {
    let formulas =
        thresholds.into_iter().map(|threshold| terms.test(term, Comparison::Ge, threshold));
    formulas.filter(|formula| !matches!(*formula, Term::TRUE | Term::FALSE)).collect()
}

/// A lower bound for any term.
pub fn bound(terms: &mut Terms, data: &Data, term: Term, constants: &[i128]) -> Guess {
    match data.rows.iter().filter_map(|row| data.evaluate(terms, term, row)).min() {
        Some(least) => at_least(terms, term, round_thresholds(least, constants)),
        None => Guess::new(),
    }
}

/// Bounds on each column, and on sums and differences of the first `paired` ones.
pub fn bounds(terms: &mut Terms, data: &Data, paired: usize, constants: &[i128]) -> Vec<Guess> {
    let signed = || (0..data.columns.len()).flat_map(|column| [(column, 1i128), (column, -1)]);
    let least =
        |(column, sign): (usize, i128)| data.values(column).map(|it| it.saturating_mul(sign)).min();
    let mut guesses = Vec::new();
    for (a, a_sign) in signed() {
        let Some(a_least) = least((a, a_sign)) else { continue };
        let term = terms.add_scaled(Term::ZERO, a_sign, data.columns[a].term);
        guesses.push(at_least(terms, term, thresholds(a_least, constants)));
        for (b, b_sign) in
            signed().filter(|(b, _)| *b < a && a < paired && (data.varies(a) || data.varies(*b)))
        {
            let sums = data
                .values(a)
                .zip(data.values(b))
                .map(|(a, b)| a.saturating_mul(a_sign).saturating_add(b.saturating_mul(b_sign)));
            let (Some(found), Some(b_least)) = (sums.min(), least((b, b_sign))) else { continue };
            let is_implied = found <= a_least.saturating_add(b_least);
            if !is_implied || (a_sign != b_sign && found >= -1) {
                let sum = terms.add_scaled(term, b_sign, data.columns[b].term);
                guesses.push(at_least(terms, sum, round_thresholds(found, constants)));
            }
        }
    }
    guesses.retain(|guess| !guess.is_empty());
    guesses
}

/// Bounds `y <= k * x + c` and `y >= k * x + c` through the samples where `x` is least.
pub fn slopes(terms: &mut Terms, data: &Data, constants: &[i128]) -> Vec<Guess> {
    let mut guesses = Vec::new();
    let columns = || (0..data.columns.len()).filter(|column| data.varies(*column));
    for (x, y) in columns().flat_map(|x| columns().map(move |y| (x, y))).filter(|(x, y)| x != y) {
        for (x_sign, y_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let points = data
                .values(x)
                .zip(data.values(y))
                .filter(|(x, y)| x.unsigned_abs().max(y.unsigned_abs()) < 1 << 62);
            let points = points.map(|(x, y)| (x * x_sign, y * y_sign));
            let Some((start, top)) = points.clone().min_by_key(|(x, y)| (*x, -y)) else { continue };
            let rise =
                |(x, y): (i128, i128)| num_integer::Integer::div_ceil(&(y - top), &(x - start));
            let Some(steepest) = points.filter(|(x, _)| *x > start).map(rise).max() else {
                continue;
            };
            let is_round = |value: i128| {
                value.abs() <= 2 || constants.iter().any(|it| it.abs_diff(value.abs()) <= 1)
            };
            if !is_round(start)
                || !is_round(top)
                || (x_sign < 0 && start.abs() <= 2)
                || !(2..100_000).contains(&steepest.abs())
            {
                continue;
            }
            let larger = constants
                .iter()
                .flat_map(|it| [-it, it - 1, *it])
                .filter(|it| *it > steepest && it.abs() < 100_000);
            let mut factors: Vec<i128> =
                larger.chain([steepest]).filter(|it| it.abs() > 1).collect();
            factors.sort_unstable();
            factors.dedup();
            let line = |factor: i128| {
                let height = terms.add_scaled(Term::ZERO, y_sign, data.columns[y].term);
                let excess = terms.add_scaled(height, -factor * x_sign, data.columns[x].term);
                terms.test(excess, Comparison::Le, top - factor * start)
            };
            guesses.push(factors.into_iter().take(5).map(line).collect());
        }
    }
    guesses
}
