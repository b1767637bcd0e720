//! Bounds by products, divisibility, and powers of two.

use std::collections::BTreeSet;

use super::{Data, Guess};
use crate::integer::Comparison;
use crate::logic::{Rounding, Term, Terms};

/// A bound that is met at fewer different products is an accident of the samples.
const MIN_TOUCHES: usize = 3;
const MAX_BOUNDS: usize = 24;

/// That a column is at most, or at least, `a * b` or `a * (b + 1)` and a little, where that is tight.
pub fn product_bounds(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let count = data.columns.len();
    let is_short = |values: &&Vec<i128>| values.iter().all(|it| it.unsigned_abs() < 1 << 60);
    let rows = Vec::from_iter(data.rows.iter().map(|row| &row.values).filter(is_short));
    let pairs = (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
    let products = pairs.flat_map(|(a, b)| [(a, b, 0), (a, b, 1)]);
    let mut found = Vec::new();
    for (a, b, more) in products.filter(|(a, b, more)| b <= a || *more > 0) {
        let others = (0..count).filter(|it| *it != a && *it != b);
        for (bounded, sign) in others.flat_map(|it| [(it, 1), (it, -1)]) {
            let gap = |row: &&Vec<i128>| sign * (row[bounded] - row[a] * (row[b] + more));
            let Some(least @ -2..=2) = rows.iter().map(gap).min() else { continue };
            let touching =
                rows.iter().filter(|row| gap(row) == least && row[a].abs().min(row[b].abs()) > 1);
            let touches = BTreeSet::from_iter(touching.map(|row| row[a] * row[b])).len();
            if touches >= MIN_TOUCHES && rows.iter().any(|row| gap(row) > least) {
                found.push((touches, [a, b, bounded], [more, sign, least]));
            }
        }
    }
    found.sort_by_key(|it| std::cmp::Reverse(it.0));
    let bound = |(_, columns, [more, sign, least]): (usize, [usize; 3], [i128; 3])| {
        let [a, b, bounded] = columns.map(|it| data.columns[it].term);
        let factor = terms.offset(b, more);
        let product = terms.mul(a, factor);
        let gap = terms.sub(bounded, product);
        let gap = terms.add_scaled(Term::ZERO, sign, gap);
        (least.min(0)..=least).rev().map(|it| terms.test(gap, Comparison::Ge, it)).collect()
    };
    found.into_iter().take(MAX_BOUNDS).map(bound).collect()
}

/// That two columns whose signs vary always have the same one, or never.
pub fn product_signs(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let flips = |it: &usize| data.values(*it).any(|it| it < 0) && data.values(*it).any(|it| it > 0);
    let (flipping, mut guesses) =
        (Vec::from_iter((0..data.columns.len()).filter(flips)), Vec::new());
    for (position, &a) in flipping.iter().enumerate() {
        for &b in &flipping[..position] {
            let product = terms.mul(data.columns[a].term, data.columns[b].term);
            for tests in [[Comparison::Gt, Comparison::Ge], [Comparison::Lt, Comparison::Le]] {
                let mut guess = Vec::from(tests.map(|it| terms.test(product, it, 0)));
                guess.retain(|it| data.admits(terms, *it));
                guesses.push(guess);
            }
        }
    }
    guesses
}

/// That a column, or the difference of two, is a multiple of another, which is never zero.
pub fn multiples(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let (count, mut guesses) = (data.columns.len(), Vec::new());
    for by in (0..count).filter(|it| data.varies(*it)) {
        let divides = |value: &dyn Fn(&[i128]) -> i128| {
            let mut pairs = data.rows.iter().map(|row| (value(&row.values), row.values[by]));
            pairs.clone().all(|(a, b)| a.checked_rem(b) == Some(0))
                && pairs.any(|(a, b)| b.unsigned_abs() > 2 && a.unsigned_abs() > b.unsigned_abs())
        };
        let others = (0..count).filter(|it| *it != by);
        let (alone, rest): (Vec<usize>, Vec<usize>) = others.partition(|a| divides(&|row| row[*a]));
        // An equation says it better.
        let is_product = |a: &usize| {
            let gives = |other: usize| {
                data.rows.iter().all(|row| {
                    row.values[by].checked_mul(row.values[other]) == Some(row.values[*a])
                })
            };
            (0..count).any(gives)
        };
        let alone = alone.into_iter().filter(|it| !is_product(it));
        let mut sums = Vec::from_iter(alone.map(|it| data.columns[it].term));
        for (position, &a) in rest.iter().enumerate() {
            let near =
                rest[..position].iter().filter(|b| divides(&|row| row[a].saturating_sub(row[**b])));
            sums.extend(near.map(|b| terms.sub(data.columns[*b].term, data.columns[a].term)));
        }
        for sum in sums {
            let rest = terms.remainder(sum, data.columns[by].term, Rounding::Truncate);
            guesses.push(vec![terms.test(rest, Comparison::Eq, 0)]);
        }
    }
    guesses
}

/// That a column has at most one bit set.
pub fn powers_of_two(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let is_power = |column: &usize| {
        data.values(*column).all(|it| it.count_ones() <= 1) && data.values(*column).any(|it| it > 4)
    };
    let columns = (0..data.columns.len()).filter(|it| data.varies(*it)).filter(is_power);
    columns.map(|it| vec![terms.has_one_bit_at_most(data.columns[it].term)]).collect()
}
