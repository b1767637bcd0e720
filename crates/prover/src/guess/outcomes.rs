//! What some variables have come to, in terms of the others.

use num_traits::ToPrimitive;

use super::{Data, bounds, congruences, linear_equalities, polynomial_equalities, slopes};
use crate::integer::Comparison;
use crate::logic::{Node, Term, Terms};

const MAX_INPUTS: usize = 5;
const MAX_COMPUTED: usize = 8;
const MAX_PAIRED: usize = 4;
/// Fewer samples fit too many formulas.
const MIN_ROWS: usize = 5;

/// Guesses about the `computed` columns. Of two bounds on one thing, the tighter comes first.
pub fn outcomes(
    terms: &mut Terms,
    data: &Data,
    computed: &[usize],
    constants: &[i128],
) -> Vec<Term> {
    let mut inputs = Vec::from_iter(0..data.columns.len());
    inputs.retain(|column| !computed.contains(column) && data.varies(*column));
    let (_, free) = linear_equalities(terms, &data.project(&inputs));
    let inputs: Vec<usize> = free.into_iter().take(MAX_INPUTS).map(|at| inputs[at]).collect();
    let computed = &computed[..computed.len().min(MAX_COMPUTED)];

    let (mut found, mut weaker) = (Vec::new(), Vec::new());
    for &column in computed {
        let exact = formula(terms, data, &inputs, column);
        found.extend(exact.or_else(|| formula_where_positive(terms, data, &inputs, column)));
        let others = computed.iter().take(MAX_PAIRED).filter(|it| **it < column);
        for &other in inputs.iter().chain(others) {
            weaker.extend(tight_bounds(terms, &data.project(&[other, column]), constants));
        }
        weaker.extend(
            congruences(terms, &data.project(&[column]), 0).iter().flat_map(|it| it.first()),
        );
    }
    let all = data.project(&[&inputs[..], computed].concat());
    let (linear, free) = linear_equalities(terms, &all);
    let quadratic = polynomial_equalities(terms, &all.project(&free), 2, 70);
    found.extend(linear.into_iter().chain(quadratic).map(|guess| guess[0]));
    found.extend(weaker);
    found.retain(|it| computed.iter().any(|column| mentions(terms, data, *it, *column)));
    found
}

/// Bounds on the second of two columns by the first. A bound that is loose says nothing of the program, so
/// it must be met at two places, or be a plain multiple by one of the program's constants.
fn tight_bounds(terms: &mut Terms, pair: &Data, constants: &[i128]) -> Vec<Term> {
    let mut guesses = slopes(terms, pair, constants);
    guesses.extend(bounds(terms, pair, 2, constants));
    let is_telling = |formula: &Term| {
        let Node::AtMost(sum) = *terms.node(*formula) else { return false };
        let met = pair.rows.iter().filter(|row| pair.evaluate(terms, sum, row) == Some(0)).count();
        let sum = terms.polynomial(sum);
        let is_own = |factor: i128| factor.abs() > 2 && constants.contains(&factor.abs());
        let is_multiple = sum.len() == 2
            && sum.parts().any(|(monomial, factor)| {
                monomial.factors() == [pair.columns[0].term] && factor.to_i128().is_some_and(is_own)
            });
        // One that is always met is half of an equation.
        sum.atoms().count() == 2 && (is_multiple || met >= 2) && met < pair.rows.len()
    };
    let is_varied = |column| pair.project(&[column]).rows.len() > 2;
    guesses.retain(|_| is_varied(0) && is_varied(1));
    guesses.into_iter().flatten().filter(is_telling).collect()
}

fn mentions(terms: &Terms, data: &Data, formula: Term, column: usize) -> bool {
    terms.symbols(&[formula]).contains(&data.columns[column].term)
}

/// An equation that gives `column` from as few of `inputs` as will do.
fn formula(terms: &mut Terms, data: &Data, inputs: &[usize], column: usize) -> Option<Term> {
    let pairs = (0..inputs.len()).flat_map(|b| (0..b).map(move |a| vec![inputs[a], inputs[b]]));
    let mut subsets: Vec<_> = inputs.iter().map(|it| vec![*it]).chain(pairs).collect();
    subsets.extend((inputs.is_empty() || inputs.len() > 2).then(|| inputs.to_vec()));
    subsets.into_iter().find_map(|subset| {
        let part = data.project(&[&subset[..], &[column]].concat());
        // A column that the subset does not determine has no formula in it.
        (part.rows.len() == data.project(&subset).rows.len()).then_some(())?;
        let degree = if subset.len() == 1 { 5 } else { 3 };
        let found = polynomial_equalities(terms, &part, degree, 70).into_iter().map(|it| it[0]);
        Vec::from_iter(found).into_iter().find(|it| mentions(terms, data, *it, column))
    })
}

/// The same for the runs in which some input is not negative, as a loop's bound may have to be.
fn formula_where_positive(
    terms: &mut Terms,
    data: &Data,
    inputs: &[usize],
    column: usize,
) -> Option<Term> {
    inputs.iter().flat_map(|input| [(*input, 0), (*input, 1)]).find_map(|(input, least)| {
        let condition = terms.test(data.columns[input].term, Comparison::Ge, least);
        let part = data.given(terms, condition);
        (MIN_ROWS..data.rows.len()).contains(&part.rows.len()).then_some(())?;
        let formula = formula(terms, &part, inputs, column)?;
        Some(terms.implies(&[condition], formula))
    })
}
