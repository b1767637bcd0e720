//! Linear dependencies among vectors, found modulo a prime and lifted to small integers.

use num_integer::Integer;

pub const PRIME: u64 = (1 << 61) - 1;
/// A real invariant has small coefficients; an accident of the samples does not.
const MAX_COEFFICIENT: i128 = 1 << 22;

pub fn residue(value: i128) -> u64 {
    value.rem_euclid(PRIME.into()) as u64
}

#[inline]
pub fn mul_add(a: u64, b: u64, c: u64) -> u64 {
    let product = u128::from(a) * u128::from(b) + u128::from(c);
    let folded = (product as u64 & PRIME) + (product >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

pub fn inverse(value: u64) -> u64 {
    residue(i128::from(value).extended_gcd(&PRIME.into()).x)
}

/// The small fraction that `value` stands for.
fn fraction(value: u64) -> Option<(i128, i128)> {
    let (mut larger, mut smaller) = ((i128::from(PRIME), 0i128), (i128::from(value), 1i128));
    while smaller.0 > MAX_COEFFICIENT {
        let times = larger.0 / smaller.0;
        (larger, smaller) = (smaller, (larger.0 - times * smaller.0, larger.1 - times * smaller.1));
    }
    (smaller.1.abs() <= MAX_COEFFICIENT)
        .then_some((smaller.0 * smaller.1.signum(), smaller.1.abs()))
}

/// Vectors that are independent, in echelon form.
#[derive(Default)]
pub struct Basis {
    /// Each with its pivot, and as a combination of the vectors that were added.
    rows: Vec<(usize, Vec<u64>, Vec<u64>)>,
}

pub enum Added {
    Independent,
    /// The coefficients, of the independent vectors and then the new one, of a sum that is zero.
    Dependent(Option<Vec<i128>>),
}

impl Basis {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, mut vector: Vec<u64>) -> Added {
        let mut combination = vec![0; self.rows.len()];
        combination.push(1);
        for (pivot, row, parts) in &self.rows {
            let factor = PRIME - vector[*pivot];
            if factor != PRIME {
                vector[*pivot..]
                    .iter_mut()
                    .zip(&row[*pivot..])
                    .for_each(|(it, other)| *it = mul_add(factor, *other, *it));
                combination
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(it, other)| *it = mul_add(factor, *other, *it));
            }
        }
        let Some(pivot) = vector.iter().position(|value| *value != 0) else {
            return Added::Dependent(lift(&combination));
        };
        let scale = inverse(vector[pivot]);
        vector.iter_mut().chain(&mut combination).for_each(|it| *it = mul_add(*it, scale, 0));
        self.rows.push((pivot, vector, combination));
        Added::Independent
    }
}

fn lift(combination: &[u64]) -> Option<Vec<i128>> {
    let fractions: Vec<(i128, i128)> =
        combination.iter().map(|value| fraction(*value)).collect::<Option<_>>()?;
    let common = |all: i128, (_, denominator): &(i128, i128)| {
        Some(all.lcm(denominator)).filter(|it| *it <= MAX_COEFFICIENT)
    };
    let scale = fractions.iter().try_fold(1, common)?;
    Some(
        fractions
            .iter()
            .map(|(numerator, denominator)| numerator * (scale / denominator))
            .collect(),
    )
}
