//! Making a raw invariant speak of the insertion point, and of the names in scope there.

use loopmint_syntax::Expr;

use crate::facts::{Case, Fact};
use crate::polynomial::Polynomial;
use crate::site::Site;

/// The conjuncts of `expr` over the names in scope, and simplified by the guard. The first holds
/// all that is not a disjunction. With `across_guard`, `expr` is taken to hold before the guard.
pub(crate) fn conjuncts(site: &Site<'_>, expr: &Expr, across_guard: bool) -> Vec<Fact> {
    let facts = operands_of_and(expr).iter().map(|operand| site.fact(operand));
    let (simple, disjunctions): (Vec<_>, Vec<_>) = facts.partition(|fact| fact.cases().len() <= 1);
    let common = simple.iter().fold(Fact::truth(), |all, fact| all.and(fact));
    let repair = |fact: &Fact| -> Fact {
        let cases = fact.cases().iter().filter_map(|case| in_scope(site, case.clone()));
        cases
            .filter_map(|case| if across_guard { stepped(site, case) } else { Some(case) })
            .collect()
    };
    let common = repair(&common);
    let known = common.hull().and(&site.guard).unwrap_or_default();
    let disjunctions = disjunctions.iter().take(MAX_DISJUNCTIONS).map(|fact| {
        let fact = repair(fact);
        let possible = fact.cases().iter().filter(|case| is_possible(site, case, &known));
        site.without_the_evident(&possible.cloned().collect::<Fact>().given(&known))
    });
    std::iter::once(common).chain(disjunctions).filter(|fact| !fact.is_constant()).collect()
}

const MAX_DISJUNCTIONS: usize = 16;

pub(crate) fn operands_of_and(expr: &Expr) -> &[Expr] {
    match expr {
        Expr::And(operands) => operands,
        single => std::slice::from_ref(single),
    }
}

pub(crate) fn substituted(
    site: &Site<'_>,
    case: &Case,
    name: &str,
    value: &Polynomial,
) -> Option<Case> {
    case.rewritten(|form| site.substitute(form, name, value))
}

/// Replaces each name that is out of scope by what it equals, or else forgets it.
fn in_scope(site: &Site<'_>, mut case: Case) -> Option<Case> {
    let out_of_scope =
        case.atoms().flat_map(|(form, _)| form.names()).filter(|name| !site.sees(name));
    let out_of_scope: std::collections::BTreeSet<_> = out_of_scope.map(str::to_owned).collect();
    for name in out_of_scope.iter().take(8) {
        let value = case.equalities().find_map(|equality| equality.solved_for(name));
        if let Some(value) = value {
            case = substituted(site, &case, name, &value)?;
        }
    }
    case.retain(|form, _| form.names().all(|name| site.sees(name)));
    Some(case)
}

/// After `ticks++ < n`, what held of `ticks` holds of `ticks - 1`.
fn stepped(site: &Site<'_>, case: Case) -> Option<Case> {
    site.guard_steps.iter().try_fold(case, |case, &(name, step)| {
        substituted(site, &case, name, &Polynomial::variable(name).offset(-step)?)
    })
}

/// `case` with the variables that it fixes put into its other atoms.
pub(crate) fn with_constants_applied(site: &Site<'_>, case: &Case) -> Option<Case> {
    case.constants().take(8).try_fold(case.clone(), |case, (name, value)| {
        let value = Polynomial::constant(value)?;
        case.rewritten(|form| match form.as_variable() {
            Some(_) => Some(form.clone()),
            None => site.substitute(form, name, &value),
        })
    })
}

fn is_possible(site: &Site<'_>, case: &Case, known: &Case) -> bool {
    case.clone().and(known).and_then(|both| with_constants_applied(site, &both)).is_some()
}
