//! Linear integer arithmetic, for the small questions that are most of a proof. Sending one to Z3
//! costs far more than answering it. Whatever is large, or needs more than 128 bits, is left to Z3.
//!
//! A "no" rests on case splits alone: over a disjunction, or over `sum <= n` and `sum >= n + 1`.
//! Each case ends in bounds whose weighted sum is absurd, and that sum is checked on its own.

mod lattice;
mod model;
mod problem;
mod search;
mod simplex;
#[cfg(test)]
mod tests;

pub use model::Model;
pub use problem::Problem;
pub use search::{Found, search};

/// A sum of variables with their coefficients, in the order of the variables.
type Form = Vec<(usize, i128)>;

/// That the form of this index is at most, or at least, `limit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Bound {
    form: usize,
    is_upper: bool,
    limit: i128,
}

impl Bound {
    fn negated(self) -> Option<Self> {
        let limit = self.limit.checked_add(if self.is_upper { 1 } else { -1 })?;
        Some(Self { is_upper: !self.is_upper, limit, ..self })
    }
}

/// The open case splits that something rests on, one bit each.
type Reasons = u128;

/// Why a search went no further.
enum Stop {
    Conflict(Reasons),
    GaveUp,
}

/// `a * b + c`. Most numbers are short, and their product needs no check.
#[inline]
fn mul_add(a: i128, b: i128, c: i128) -> Result<i128, Stop> {
    let product = match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    };
    // Without the least number, every result can be negated.
    product.and_then(|it| it.checked_add(c)).filter(|it| *it != i128::MIN).ok_or(Stop::GaveUp)
}

fn dot(form: &Form, values: &[i128]) -> Result<i128, Stop> {
    form.iter().try_fold(0, |sum, (variable, factor)| mul_add(*factor, values[*variable], sum))
}
