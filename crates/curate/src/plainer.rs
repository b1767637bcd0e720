//! Plainer ways to say the same, or nearly the same. Like any candidate, they must be proved.

use loopmint_syntax::{BinaryOp, Expr};

use crate::facts::{Case, Fact};
use crate::phrase;
use crate::polynomial::Polynomial;
use crate::values::Values;

/// The factor that both sides of an atom have, and what is left of the sides' difference.
fn common_factor(form: &Polynomial, values: &Values) -> Option<(Polynomial, Polynomial)> {
    use BinaryOp::*;
    let is_sign = [Eq, Ne, Lt, Le, Gt, Ge].map(Values::comparing_to_zero).contains(values);
    is_sign.then(|| form.common_factor())?
}

pub(crate) fn has_common_factor(fact: &Fact) -> bool {
    let mut atoms = fact.cases().iter().flat_map(Case::atoms);
    atoms.any(|(form, values)| common_factor(form, values).is_some())
}

/// `x >= y` for `n * x >= n * y`: as if the factor were positive, as if it were negative, and as if
/// it could be zero.
pub(crate) fn cancelled(fact: &Fact) -> Vec<Fact> {
    let variant = |sign: i128, may_be_zero: bool| {
        let atom = |(form, values): (&Polynomial, &Values)| {
            let Some((factor, rest)) = common_factor(form, values) else {
                return Fact::atom(form, values);
            };
            let cancelled = Fact::atom(&rest, &values.preimage(sign, 0));
            match may_be_zero && Values::only(0).is_within(values) {
                true => cancelled.or(Fact::atom(&factor, &Values::only(0))),
                false => cancelled,
            }
        };
        let case = |case: &Case| case.atoms().map(atom).fold(Fact::truth(), |all, it| all.and(&it));
        fact.cases().iter().map(case).fold(Fact::default(), Fact::or)
    };
    let choices = [(1, false), (-1, false), (1, true)].into_iter();
    let choices = choices.filter(|_| has_common_factor(fact));
    choices.map(|(sign, may_be_zero)| variant(sign, may_be_zero)).collect()
}

/// Each way to leave one case out of a disjunction.
pub(crate) fn with_a_case_fewer(expr: &Expr) -> Vec<Expr> {
    let Expr::Or(cases) = expr else { return Vec::new() };
    let without = |gone| Expr::any([&cases[..gone], &cases[gone + 1..]].concat());
    (0..cases.len()).map(without).collect()
}

/// `a || (b && c)` for `a || b` and `a || c`.
pub(crate) fn with_shared_cases_once(conjuncts: Vec<Expr>) -> Vec<Expr> {
    let join = |first: &Expr, second: &Expr| {
        let (Expr::Or(first), Expr::Or(second)) = (first, second) else { return None };
        let (shared, own): (Vec<_>, Vec<_>) =
            first.iter().cloned().partition(|case| second.contains(case));
        let other: Vec<_> = second.iter().filter(|it| !shared.contains(it)).cloned().collect();
        // Deeper nesting is shorter, but no easier to read.
        let ([own], [other]) = (&own[..], &other[..]) else { return None };
        let both = phrase::conjunction(vec![own.clone(), other.clone()]);
        Some(Expr::any(shared.into_iter().chain([both])))
    };
    let mut joined: Vec<Expr> = Vec::new();
    for conjunct in conjuncts {
        match joined.iter().enumerate().find_map(|(at, it)| Some((at, join(it, &conjunct)?))) {
            Some((at, both)) => joined[at] = both,
            None => joined.push(conjunct),
        }
    }
    joined
}
