//! Bounds by products, divisibility, and powers of two.

use super::{Data, Guess};
use crate::integer::Comparison;
use crate::logic::{Rounding, Term, Terms};

/// A bound that is met at fewer different products is an accident of the samples.
const MIN_TOUCHES: usize = 3;
const MAX_BOUNDS: usize = 24;

/// That one column is at most, or at least, the product of two and a little, where that is tight.
pub fn product_bounds(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let count = data.columns.len();
    let rows = || {
        data.rows
            .iter()
            .map(|row| &row.values)
            .filter(|it| it.iter().all(|it| it.unsigned_abs() < 1 << 60))
    };
    let mut found = Vec::new();
    for (a, b) in (0..count).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        for (bounded, sign) in
            (0..count).filter(|it| *it != a && *it != b).flat_map(|it| [(it, 1), (it, -1)])
        {
            let gap = |row: &Vec<i128>| sign * (row[bounded] - row[a] * row[b]);
            let Some(least @ -2..=2) = rows().map(gap).min() else { continue };
            let touching =
                rows().filter(|row| gap(row) == least && row[a].abs().min(row[b].abs()) > 1);
            let mut products = Vec::from_iter(touching.map(|row| row[a] * row[b]));
            products.sort_unstable();
            products.dedup();
            if products.len() >= MIN_TOUCHES && rows().any(|row| gap(row) > least) {
                found.push((products.len(), [a, b, bounded], sign, least));
            }
        }
    }
    found.sort_by_key(|it| std::cmp::Reverse(it.0));
    let bound = |(_, columns, sign, least): (usize, [usize; 3], i128, i128)| {
        let [a, b, bounded] = columns.map(|it| data.columns[it].term);
        let product = terms.mul(a, b);
        let gap = terms.sub(bounded, product);
        let gap = terms.add_scaled(Term::ZERO, sign, gap);
        (least.min(0)..=least).rev().map(|it| terms.test(gap, Comparison::Ge, it)).collect()
    };
    found.into_iter().take(MAX_BOUNDS).map(bound).collect()
}

/// That one column is a multiple of another, which is never zero.
pub fn multiples(terms: &mut Terms, data: &Data) -> Vec<Guess> {
    let (count, mut guesses) = (data.columns.len(), Vec::new());
    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
        let pairs = || data.values(a).zip(data.values(b));
        let is_telling =
            data.varies(b) && pairs().any(|(a, b)| b.unsigned_abs() > 2 && a != 0 && a != b);
        if is_telling && pairs().all(|(a, b)| a.checked_rem(b) == Some(0)) {
            let rest =
                terms.remainder(data.columns[a].term, data.columns[b].term, Rounding::Truncate);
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
