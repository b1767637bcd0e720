//! Candidates from the values that one variable takes as another counts.
//!
//! The embedded verifier proves a short loop by running it, which leaves no invariant behind. The
//! samples of such a loop are too few for its own guesses, but they are a table of its states.

use std::collections::{BTreeMap, BTreeSet};

use loopmint_prover::Samples;
use loopmint_syntax::{BinaryOp, Expr};

use crate::facts::{Case, Fact};
use crate::generalize::interpolations;
use crate::phrase;
use crate::polynomial::Polynomial;
use crate::site::Site;
use crate::values::Values;

const MAX_VARIABLES: usize = 6;
/// A longer list of values is a trace, and no invariant.
pub(crate) const MAX_ENTRIES: usize = 10;
const MAX_MEMBERS: usize = 5;

/// The values of one variable at the first values of a counter, in the order of the rounds.
struct Table<'a> {
    counter: &'a str,
    name: &'a str,
    entries: Vec<(i128, i128)>,
}

/// What `samples` suggest: closed forms, and lists of values, each with the rounds that it covers.
pub(crate) fn candidates(site: &Site<'_>, samples: &Samples) -> (Vec<Expr>, Vec<(usize, Expr)>) {
    let mut columns = Vec::from_iter(0..samples.names.len());
    columns.retain(|column| site.changes(&samples.names[*column]));
    columns.sort_by_key(|column| !site.is_counter(&samples.names[*column]));
    columns.truncate(MAX_VARIABLES);
    let (mut forms, mut lists) = (Vec::new(), Vec::new());
    for &column in &columns {
        let name = Expr::Name(samples.names[column].clone());
        let values: BTreeSet<_> = samples.states.iter().map(|state| state[column]).collect();
        if values.len() > 3 && values.iter().all(|it| *it > 0 && it.count_ones() == 1) {
            let less = Expr::binary(BinaryOp::Sub, name.clone(), Expr::integer(1));
            forms.push(compare(
                BinaryOp::Eq,
                &Expr::binary(BinaryOp::BitAnd, name.clone(), less),
                0,
            ));
        }
        if (2..=MAX_MEMBERS).contains(&values.len()) {
            forms.push(Expr::any(values.iter().map(|it| compare(BinaryOp::Eq, &name, *it))));
        }
        let counters = columns.iter().filter(|counter| **counter != column).take(2);
        for table in counters.filter_map(|counter| Table::of(samples, *counter, column)) {
            forms.extend(table.closed_forms(site));
            lists.extend(table.prefixes());
        }
    }
    (forms, lists)
}

fn compare(op: BinaryOp, left: &Expr, value: i128) -> Expr {
    Expr::binary(op, left.clone(), Expr::integer(value))
}

impl<'a> Table<'a> {
    /// It ends before the first value of the counter at which the runs disagree.
    fn of(samples: &'a Samples, counter: usize, column: usize) -> Option<Self> {
        let mut seen = BTreeMap::<_, BTreeSet<_>>::new();
        for state in &samples.states {
            seen.entry(state[counter]).or_default().insert(state[column]);
        }
        let start = samples.states.first()?[counter];
        let mut ordered = Vec::from_iter(seen);
        if ordered[0].0 != start {
            ordered.reverse();
        }
        let agreed = ordered.iter().take_while(|(_, values)| values.len() == 1);
        let entries: Vec<_> = agreed.filter_map(|(at, it)| Some((*at, *it.first()?))).collect();
        let (counter, name) = (&samples.names[counter], &samples.names[column]);
        (entries.first()?.0 == start).then_some(Self { counter, name, entries })
    }

    /// A polynomial through all entries, or one for each parity of the counter, or a power of two.
    fn closed_forms(&self, site: &Site<'_>) -> Vec<Expr> {
        let phrased = |facts: Vec<Fact>| facts.iter().map(|it| phrase::fact(site, it)).collect();
        let whole = self.curves(|_| true);
        if !whole.is_empty() {
            return phrased(whole);
        }
        let counter = Expr::Name(self.counter.into());
        let parity = Polynomial::term(compare(BinaryOp::Rem, &counter, 2));
        let by_parity = [Values::only(0).complement(), Values::only(0)].into_iter().zip([0, 1]);
        let by_parity = by_parity.flat_map(|(other, rest)| {
            let otherwise = Fact::atom(&parity, &other);
            let curves = self.curves(|at| at.rem_euclid(2) == rest);
            curves.into_iter().map(move |curve| curve.or(otherwise.clone()))
        });
        let mut forms: Vec<_> = phrased(by_parity.collect());
        forms.extend(self.power_of_two(site));
        forms
    }

    fn curves(&self, is_meant: impl Fn(i128) -> bool) -> Vec<Fact> {
        let is = |name, value| Case::atom(Polynomial::variable(name), &Values::only(value));
        let entries = self.entries.iter().filter(|(at, _)| is_meant(*at)).take(MAX_ENTRIES);
        let cases = entries.filter_map(|(at, it)| is(self.counter, *at)?.and(&is(self.name, *it)?));
        let cases: Vec<_> = cases.collect();
        // Any two points lie on a line, and a few more on some curve.
        if cases.len() < 4 { Vec::new() } else { interpolations(&cases) }
    }

    /// `p == 1 << (i - 1)`.
    fn power_of_two(&self, site: &Site<'_>) -> Option<Expr> {
        let shift = |(at, value): &(i128, i128)| {
            (*value > 0 && value.count_ones() == 1).then(|| i128::from(value.ilog2()) - at)
        };
        let offset = shift(self.entries.get(2)?)?;
        self.entries.iter().all(|it| shift(it) == Some(offset)).then_some(())?;
        let is_wide = site.integer(self.name)?.bits(site.model) > 32;
        let one = Expr::Constant(if is_wide { "1LL" } else { "1" }.into());
        let exponent = crate::sum::sum(&Polynomial::variable(self.counter).offset(offset)?);
        let power = Expr::binary(BinaryOp::Shl, one, exponent);
        Some(Expr::binary(BinaryOp::Eq, Expr::Name(self.name.into()), power))
    }

    /// For each of the first entries, the values up to it, as in
    /// `i > 4 || f == (i <= 2 ? 1 : i == 3 ? 2 : 6)`. All of them are also listed with no way out.
    fn prefixes(&self) -> Vec<(usize, Expr)> {
        let [counter, name] = [self.counter, self.name].map(|it| Expr::Name(it.into()));
        let rises = self.entries.get(1).is_none_or(|second| second.0 > self.entries[0].0);
        let (up_to, past) =
            if rises { (BinaryOp::Le, BinaryOp::Gt) } else { (BinaryOp::Ge, BinaryOp::Lt) };
        let listed = |entries: &[(i128, i128)]| {
            let runs = entries.chunk_by(|a, b| a.1 == b.1).rev().map(|run| {
                let op = if run.len() == 1 { BinaryOp::Eq } else { up_to };
                (compare(op, &counter, run[run.len() - 1].0), Expr::integer(run[0].1))
            });
            let value = runs.fold(None, |later: Option<Expr>, (test, value)| match later {
                Some(later) => Some(Expr::Conditional(test.into(), value.into(), later.into())),
                None => Some(value),
            });
            Expr::binary(BinaryOp::Eq, name.clone(), value.unwrap_or_default())
        };
        let prefix = |length: usize| {
            let entries = &self.entries[..length];
            (length, Expr::any([compare(past, &counter, entries[length - 1].0), listed(entries)]))
        };
        let count = self.entries.len();
        let whole = (count <= MAX_ENTRIES).then(|| (count, listed(&self.entries)));
        (1..=count.min(MAX_ENTRIES)).map(prefix).chain(whole).collect()
    }
}
