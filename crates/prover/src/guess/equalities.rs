//! Polynomial equalities: the null space of the samples' monomials, lowest degree first.

use num_bigint::BigInt;

use super::null_space::{Added, Basis, mul_add, residue};
use super::{Data, Guess, Row};
use crate::logic::{Term, Terms};

/// A product of columns, in ascending order.
type Product = Vec<usize>;

/// The linear equalities, and the columns that are not determined by earlier ones.
pub fn linear_equalities(terms: &mut Terms, data: &Data) -> (Vec<Guess>, Vec<usize>) {
    let (guesses, free) = relations(terms, data, 1, usize::MAX);
    (guesses, free.into_iter().flatten().collect())
}

/// Equalities up to `degree`, as far as `limit` monomials reach. The columns are independent.
pub fn polynomial_equalities(
    terms: &mut Terms,
    data: &Data,
    degree: usize,
    limit: usize,
) -> Vec<Guess> {
    relations(terms, data, degree, limit).0
}

fn relations(
    terms: &mut Terms,
    data: &Data,
    degree: usize,
    limit: usize,
) -> (Vec<Guess>, Vec<Product>) {
    // A relation that holds until values wrap goes on holding modulo their width.
    let mut rows: Vec<&Row> = data.rows.iter().filter(|row| !row.wrapped).collect();
    if rows.len() * 20 < data.rows.len() {
        rows = data.rows.iter().collect();
    }
    let stride = rows.len().div_ceil(limit.saturating_add(60)).max(1);
    let rows: Vec<Vec<u64>> = rows
        .iter()
        .step_by(stride)
        .map(|row| row.values.iter().map(|it| residue(*it)).collect())
        .collect();
    let (mut basis, mut guesses) = (Basis::default(), Vec::new());
    let (mut free, mut leading) = (Vec::<Product>::new(), Vec::<Product>::new());
    let mut level = vec![Product::new()];
    for current in 0..=degree {
        if rows.is_empty() || (current > 1 && free.len() + level.len() > limit) {
            break;
        }
        for product in level {
            if current > 1 && basis.rank() + 2 >= rows.len() {
                return (guesses, free);
            }
            match basis.add(
                rows.iter()
                    .map(|row| product.iter().fold(1, |all, it| mul_add(all, row[*it], 0)))
                    .collect(),
            ) {
                Added::Independent => free.push(product),
                Added::Dependent(coefficients) => {
                    let parts = coefficients.map(|it| {
                        free.iter().chain([&product]).zip(it).filter(|(_, it)| *it != 0).collect()
                    });
                    guesses.extend(parts.and_then(|parts| equality(terms, data, parts)));
                    leading.push(product);
                }
            }
        }
        let grown = free.iter().filter(|product| product.len() == current).flat_map(|product| {
            (product.last().copied().unwrap_or(0)..data.columns.len())
                .map(move |column| [&product[..], &[column]].concat())
        });
        // Multiples of a relation that is known say nothing new.
        level =
            grown.filter(|product| !leading.iter().any(|known| divides(known, product))).collect();
        level.sort_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
    }
    (guesses, free)
}

fn divides(divisor: &Product, product: &Product) -> bool {
    let mut rest = product.iter();
    divisor.iter().all(|factor| rest.any(|it| it == factor))
}

fn equality(terms: &mut Terms, data: &Data, parts: Vec<(&Product, i128)>) -> Option<Guess> {
    const MAX_PARTS: usize = 14;
    // Few samples fit many polynomials: those that enumerate the values of one column say little.
    let columns = || parts.iter().flat_map(|(product, _)| product.iter());
    let degree = parts.last()?.0.len();
    if parts.len() > MAX_PARTS || (degree > 2 && columns().min() == columns().max()) {
        return None;
    }
    let mut sum = Term::ZERO;
    for (product, coefficient) in &parts {
        let one = terms.int(1);
        let product =
            product.iter().fold(one, |all, column| terms.mul(all, data.columns[*column].term));
        sum = terms.add_scaled(sum, *coefficient, product);
    }
    let mut guess = vec![terms.equal(sum, Term::ZERO)];
    let widths = columns()
        .filter_map(|column| data.columns[*column].ty)
        .filter(|ty| !ty.is_unbounded() && ty.bits > 1);
    let mut widths: Vec<u8> = widths
        .map(|ty| ty.bits)
        .chain(data.rows.iter().any(|row| row.wrapped).then_some(32))
        .collect();
    widths.sort_unstable_by(|a, b| b.cmp(a));
    widths.dedup();
    for bits in widths.into_iter().filter(|_| columns().count() > 1) {
        let rest = terms.modulo(sum, BigInt::from(1) << bits);
        guess.push(terms.equal(rest, Term::ZERO));
    }
    guess.retain(|formula| *formula != Term::TRUE && data.admits(terms, *formula));
    (!guess.is_empty()).then_some(guess)
}
