//! Congruences of variables, and of their sums and differences.

use num_integer::Integer;

use super::{Data, Guess};
use crate::integer::Comparison;
use crate::logic::{Term, Terms};

/// The first value, and the greatest number that divides all differences to it.
fn period(mut values: impl Iterator<Item = i128>) -> (i128, i128) {
    let first = values.next().unwrap_or(0);
    let mut period = 0;
    for value in values {
        period =
            value.checked_sub(first).filter(|it| *it != i128::MIN).map_or(1, |it| it.gcd(&period));
        if period == 1 {
            break;
        }
    }
    (first, period)
}

fn congruence(terms: &mut Terms, term: Term, (first, period): (i128, i128)) -> Guess {
    let moduli =
        [period].into_iter().chain((2..=16).rev().filter(|it| period % it == 0 && *it < period));
    let mut guess = Guess::new();
    for modulus in moduli.filter(|modulus| period > 1 && *modulus < 1 << 32) {
        let rest = terms.modulo(term, modulus);
        guess.push(terms.test(rest, Comparison::Eq, first.rem_euclid(modulus)));
    }
    guess.retain(|formula| *formula != Term::TRUE);
    guess
}

/// That `term` is even, and that it is odd: for where no sample tells which.
pub fn parities(terms: &mut Terms, term: Term) -> Vec<Guess> {
    [0, 1].map(|rest| congruence(terms, term, (rest, 2))).into()
}

pub fn congruences(terms: &mut Terms, data: &Data, paired: usize) -> Vec<Guess> {
    let periods: Vec<_> =
        (0..data.columns.len()).map(|column| period(data.values(column))).collect();
    let mut guesses = Vec::new();
    for (a, column) in data.columns.iter().enumerate() {
        guesses.push(congruence(terms, column.term, periods[a]));
        for (b, sign) in (0..a).filter(|_| a < paired).flat_map(|b| [(b, -1), (b, 1)]) {
            let found = period(
                data.values(a)
                    .zip(data.values(b))
                    .map(|(a, b)| a.saturating_add(b.saturating_mul(sign))),
            );
            let is_new =
                found.1 > periods[a].1.gcd(&periods[b].1) && periods[a].1 != 0 && periods[b].1 != 0;
            if is_new && (sign < 0 || found.1 > 2) {
                let sum = terms.add_scaled(column.term, sign, data.columns[b].term);
                guesses.push(congruence(terms, sum, found));
            }
        }
    }
    guesses.retain(|guess| !guess.is_empty());
    guesses
}
