//! Short facts that a long disjunction suggests.

use std::collections::{BTreeMap, BTreeSet};

use loopmint_syntax::{BinaryOp, Expr};
use num_integer::gcd;

use crate::facts::{Case, Fact};
use crate::phrase;
use crate::polynomial::Polynomial;
use crate::repair::with_constants_applied;
use crate::site::Site;
use crate::sum::sum;
use crate::values::Values;

const MAX_LITERALS: usize = 40;
const MAX_PROJECTIONS: usize = 6;
const MAX_ATOMS: usize = 24;
const MAX_CLAUSES: usize = 24;

/// Each atom of `case` alone, with a range taken apart into its two bounds.
pub(crate) fn atoms(case: &Case) -> Vec<Fact> {
    let apart = |(form, values): (&Polynomial, &Values)| {
        let pieces = if values.single().is_some() { vec![values.clone()] } else { values.pieces() };
        let whole = (pieces.len() > 4).then(|| [&pieces[0], &pieces[pieces.len() - 1]]);
        let pieces: Vec<_> = whole.map_or_else(|| pieces.iter().collect(), Vec::from);
        let whole = whole.map(|_| values);
        pieces.into_iter().chain(whole).map(|piece| Fact::atom(form, piece)).collect::<Vec<_>>()
    };
    case.atoms().flat_map(apart).collect()
}

/// What `fact` implies or suggests, the likeliest first. The last is `fact` in a shorter form.
pub(crate) fn consequences(site: &Site<'_>, fact: &Fact) -> Vec<Fact> {
    let applied: Fact = fact.cases().iter().filter_map(|it| evaluated(site, it)).collect();
    let mut found = Vec::new();
    for hull in [fact.hull(), applied.hull()] {
        found.extend(atoms(&hull));
        found.extend(hull.atoms().filter_map(|(form, values)| congruence(form, values)));
    }
    found.extend(interpolations(fact.cases()));
    found.extend(interpolations(applied.cases()));
    let literals = literals(fact.cases());
    found.extend(literals.iter().take(MAX_ATOMS).map(|(literal, _)| literal.clone()));
    found.extend(clauses(site, &literals, fact.cases().len()));
    // A case split often needs only some of its variables.
    let forms = applied.cases().iter().flat_map(Case::atoms);
    let names: BTreeSet<_> = forms.flat_map(|(form, _)| form.names()).collect();
    for name in names.into_iter().take(MAX_PROJECTIONS) {
        let forget = |case: &Case| {
            let mut case = case.clone();
            case.retain(|form, _| !form.mentions(name));
            case
        };
        let projected: Fact = applied.cases().iter().map(forget).collect();
        found.push(projected.given(&ranges(&projected)));
    }
    for fact in [&applied, fact] {
        let shared = ranges(fact);
        // What is said of variables that the loop leaves alone is often beside the point.
        let moving = fact.cases().iter().map(|case| {
            let mut moving = case.clone();
            moving.retain(|form, _| form.names().any(|name| site.changes(name)));
            if moving.atoms().any(|(_, values)| values.single().is_some()) {
                moving
            } else {
                case.clone()
            }
        });
        found.push(moving.collect::<Fact>().given(&shared));
        found.push(fact.given(&shared));
    }
    found
}

/// The ranges that hold in all cases. Being candidates of their own, they need not be repeated.
fn ranges(fact: &Fact) -> Case {
    let mut shared = fact.hull();
    shared.retain(|_, values| values.intervals().len() == 1 && fact.cases().len() > 1);
    shared
}

/// `case` with its constants put in, and without what the guard then says anyway.
pub(crate) fn evaluated(site: &Site<'_>, case: &Case) -> Option<Case> {
    let mut fixed = case.clone();
    fixed.retain(|form, values| form.as_variable().is_some() && values.single().is_some());
    let guard = with_constants_applied(site, &fixed.and(&site.guard)?)?;
    let mut case = with_constants_applied(site, case)?;
    case.retain(|form, values| values.single().is_some() || !guard.implies_atom(form, values));
    Some(case)
}

/// `x % 2 == 0` from `x == 0 || x == 2 || x == 4`.
fn congruence(form: &Polynomial, values: &Values) -> Option<Fact> {
    let points = values.intervals();
    (points.len() >= 3 && points.iter().all(|(low, high)| low == high)).then_some(())?;
    let first = points[0].0;
    let modulus = points.iter().try_fold(0, |all, it| Some(gcd(all, it.0.checked_sub(first)?)))?;
    let remainder = Expr::binary(BinaryOp::Rem, sum(form), Expr::integer(modulus));
    (modulus > 1).then(|| Fact::atom(&Polynomial::term(remainder), &Values::only(first % modulus)))
}

/// `sum == i * x` from `(i == 1 && sum == x) || (i == 2 && sum == 2 * x) || …`.
pub(crate) fn interpolations(cases: &[Case]) -> Vec<Fact> {
    let mut tables: BTreeMap<(&str, &str), BTreeMap<i128, Polynomial>> = BTreeMap::new();
    for case in cases {
        for (counter, at) in case.constants() {
            for (form, values) in case.atoms().filter(|(form, _)| !form.mentions(counter)) {
                let Some(equality) = values.single().and_then(|it| form.offset(-it)) else {
                    continue;
                };
                for name in form.names() {
                    if let Some(value) = equality.solved_for(name) {
                        let table = tables.entry((name, counter)).or_default();
                        // `x == 0` says less of how `x` grows than `x == 3 * y` does.
                        table
                            .entry(at)
                            .and_modify(|it| *it = value.clone().max(it.clone()))
                            .or_insert(value);
                    }
                }
            }
        }
    }
    let fit = |((name, counter), table): (&(&str, &str), &BTreeMap<i128, Polynomial>)| {
        let points: Vec<_> = table.iter().map(|(at, value)| (*at, value)).collect();
        // The lowest degree that a further point confirms; two points may still suggest a line.
        let through =
            |count: usize| Some(lagrange(name, counter, points.get(..count)?)?.normalized());
        let count = (2..=5).find(|&count| {
            points.len() == 2 || (through(count).is_some() && through(count) == through(count + 1))
        })?;
        let equation = lagrange(name, counter, points.get(..count)?)?;
        equation.mentions(counter).then(|| Fact::atom(&equation, &Values::only(0)))
    };
    tables.iter().filter_map(fit).take(8).collect()
}

/// A polynomial that is zero where `name` lies on the curve through `points`.
fn lagrange(name: &str, counter: &str, points: &[(i128, &Polynomial)]) -> Option<Polynomial> {
    let (mut numerator, mut denominator) = (Polynomial::default(), 1i128);
    for &(at, value) in points {
        let (mut basis, mut divisor) = (value.clone(), 1i128);
        for &(other, _) in points.iter().filter(|(other, _)| *other != at) {
            basis = basis.times(&Polynomial::variable(counter).offset(-other)?)?;
            divisor = divisor.checked_mul(at.checked_sub(other)?)?;
        }
        let common = (denominator / gcd(denominator, divisor)).checked_mul(divisor.abs())?;
        numerator = numerator.scaled(common / denominator)?.plus(common / divisor, &basis)?;
        denominator = common;
    }
    let (form, scale, constant) =
        numerator.plus(-denominator, &Polynomial::variable(name))?.normalized();
    (constant % scale == 0).then(|| form.offset(constant / scale))?
}

/// The simple atoms in `cases`, each with the set of cases that imply it; the widest first.
fn literals(cases: &[Case]) -> Vec<(Fact, u128)> {
    let mut all = BTreeSet::new();
    for (form, values) in cases.iter().flat_map(Case::atoms) {
        all.extend(values.pieces().into_iter().take(4).map(|piece| (form, piece)));
        all.extend(values.single().map(|_| (form, values.clone())));
    }
    let cover = |form, values: &Values| {
        let implying = cases.iter().enumerate().filter(|(_, case)| case.implies_atom(form, values));
        implying.fold(0u128, |set, (index, _)| set | 1 << (index % 128))
    };
    let mut covers: Vec<_> =
        all.into_iter().map(|(form, it)| (cover(form, &it), form, it)).collect();
    // Of bounds that cover the same cases, an equality says most.
    covers.sort_by_key(|(set, _, values)| (set.count_zeros(), values.single().is_none()));
    covers
        .dedup_by(|a, b| a.0 == b.0 && a.1 == b.1 && b.2.is_within(&a.2) && b.2.single().is_none());
    // An enumerated counter would crowd out all else with its bounds.
    let mut seen = BTreeMap::new();
    covers.retain(|(_, form, _)| {
        let count = seen.entry(*form).or_insert(0);
        *count += 1;
        *count <= 8
    });
    covers
        .into_iter()
        .take(MAX_LITERALS)
        .map(|(set, form, it)| (Fact::atom(form, &it), set))
        .collect()
}

/// The shortest disjunctions of two or three literals that every case implies.
fn clauses(site: &Site<'_>, literals: &[(Fact, u128)], cases: usize) -> Vec<Fact> {
    let all = u128::MAX >> (128 - cases.clamp(1, 128));
    let is_outdone = |own: &(Fact, u128)| {
        literals.iter().any(|it| it != own && it.1 == own.1 && it.0.implies(&own.0))
    };
    let partial: Vec<_> = literals.iter().filter(|it| it.1 != all && !is_outdone(it)).collect();
    let mut found = Vec::new();
    for (i, a) in partial.iter().enumerate() {
        for (j, b) in partial.iter().enumerate().skip(i + 1) {
            if a.1 | b.1 == all {
                found.push(vec![a, b]);
                continue;
            }
            let is_third =
                |c: &&&(Fact, u128)| a.1 | b.1 | c.1 == all && a.1 | c.1 != all && b.1 | c.1 != all;
            found.extend(partial[j + 1..].iter().filter(is_third).map(|c| vec![a, b, c]));
        }
    }
    found.sort_by_key(Vec::len);
    let joined = found.iter().take(8 * MAX_CLAUSES);
    let joined =
        joined.map(|clause| clause.iter().fold(Fact::default(), |any, it| any.or(it.0.clone())));
    let mut clauses: Vec<Fact> = Vec::new();
    for clause in joined.filter(|clause| !clause.is_constant()) {
        if !clauses.iter().any(|stronger| stronger.implies(&clause)) {
            clauses.retain(|weaker| !clause.implies(weaker));
            clauses.push(clause);
        }
    }
    clauses.sort_by_cached_key(|clause| phrase::fact(site, clause).to_string().len());
    clauses.truncate(MAX_CLAUSES);
    clauses
}
