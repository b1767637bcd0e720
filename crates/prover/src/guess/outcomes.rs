//! What some variables have come to, in terms of the others.

use super::{Data, Guess, bounds, congruences, linear_equalities, polynomial_equalities, slopes};
use crate::integer::Comparison;
use crate::logic::{Term, Terms};

const MAX_INPUTS: usize = 5;
const MAX_COMPUTED: usize = 8;
const MAX_PAIRED: usize = 4;
/// Fewer samples fit too many formulas.
const MIN_ROWS: usize = 5;
/// The tightest bound is often an accident of the samples.
const FALLBACKS: usize = 3;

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

    let (mut found, mut weaker) = (Vec::new(), Vec::<Guess>::new());
    for &column in computed {
        let exact = formula(terms, data, &inputs, column);
        found.extend(exact.or_else(|| formula_where_positive(terms, data, &inputs, column)));
        let partners =
            inputs.iter().chain(computed.iter().take(MAX_PAIRED).filter(|it| **it < column));
        for &other in partners {
            let pair = data.project(&[other, column]);
            weaker.extend(slopes(terms, &pair, constants));
            weaker.extend(bounds(terms, &pair, 2, constants));
        }
        let alone = data.project(&[column]);
        weaker.extend(congruences(terms, &alone, 0));
        weaker.extend(bounds(terms, &alone, 0, constants));
    }
    let all = data.project(&[&inputs[..], computed].concat());
    let (linear, free) = linear_equalities(terms, &all);
    let quadratic = polynomial_equalities(terms, &all.project(&free), 2, 70);
    found.extend(linear.into_iter().chain(quadratic).map(|guess| guess[0]));
    found.extend(weaker.into_iter().flat_map(|guess| guess.into_iter().take(FALLBACKS)));
    found.retain(|it| computed.iter().any(|column| mentions(terms, data, *it, *column)));
    found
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
