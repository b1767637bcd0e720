//! Rewrites expressions as a person would write them: the shortest of a few equal forms.
//!
//! Closed forms have fractions, so the name `per6` stands for one sixth. A comparison is multiplied
//! until none is left. One that remains anywhere else has no form in C, and [`is_whole`] finds it.

use loopmint_algebra::Monomial;
use loopmint_syntax::BinaryOp::{self, Add, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Rem, Sub};
use loopmint_syntax::{Expr, UnaryOp};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::code::{Block, Stmt, each_block, name, rewrite};

type Polynomial = loopmint_algebra::Polynomial<Expr>;
type Term = (BigInt, Vec<Expr>);

/// Another arrangement of a comparison has to save this many characters.
const WORTH_REARRANGING: usize = 3;

/// Tidies the code and the proof of `block`, and drops what has come to say nothing.
pub(super) fn tidy_block(block: &mut Block) {
    rewrite(block, &tidy);
    each_block(block, &mut |block| block.retain_mut(tidy_statement));
}

fn tidy_statement(stmt: &mut Stmt) -> bool {
    match stmt {
        Stmt::Assign { op: Some(op @ (Add | Sub)), value, .. } => {
            let sum = polynomial(value);
            if sum.parts().all(|(_, coefficient)| coefficient.is_negative()) {
                (*op, *value) = (if *op == Add { Sub } else { Add }, written(&negative(&sum)));
            }
            !sum.is_zero()
        }
        Stmt::Loop(it) => {
            let mut known = vec![Expr::integer(1)];
            for facts in [&mut it.facts, &mut it.edges] {
                *facts = facts.iter().flat_map(conjuncts).collect();
                facts.retain(|fact| {
                    let is_new = !known.contains(fact);
                    known.push(fact.clone());
                    is_new
                });
            }
            true
        }
        _ => true,
    }
}

pub(super) fn conjuncts(expr: &Expr) -> Vec<Expr> {
    if let Expr::And(parts) = expr { parts.to_vec() } else { vec![expr.clone()] }
}

pub(super) fn tidy(expr: &Expr) -> Expr {
    match expr {
        Expr::Binary(op, left, right) if op.is_comparison() => comparison(*op, left, right),
        Expr::Binary(Add | Sub | Mul, ..) | Expr::Unary(UnaryOp::Minus, _) => {
            let (kept, sum) = (as_arranged(expr), written(&polynomial(expr)));
            if is_whole(&kept) { shortest([kept, sum]) } else { sum }
        }
        Expr::Binary(op @ (Div | Rem), left, right) => division(*op, tidy(left), tidy(right)),
        Expr::And(parts) | Expr::Or(parts) => {
            let is_and = matches!(expr, Expr::And(_));
            let mut parts: Vec<_> = parts.iter().map(tidy).collect();
            parts.retain(|it| constant(it) != Some(is_and.into()));
            match parts.iter().find(|it| constant(it).is_some()) {
                Some(decisive) => decisive.clone(),
                None if is_and => Expr::all(parts),
                None => Expr::any(parts),
            }
        }
        Expr::Conditional(test, then, otherwise) => match constant(&tidy(test)) {
            Some(truth) => tidy(if truth == 0 { otherwise } else { then }),
            None => expr.map_operands(tidy),
        },
        _ => expr.map_operands(tidy),
    }
}

/// Whether `expr` has no fraction left.
pub(super) fn is_whole(expr: &Expr) -> bool {
    expr.walk().all(|part| denominator(part).is_none())
}

/// Whether `expr` is plainly not negative where none of its names is.
pub(super) fn is_natural(expr: &Expr) -> bool {
    let is_atom_natural = |atom: &Expr| match atom {
        Expr::Binary(Div | Rem, left, right) => is_natural(left) && is_natural(right),
        // The pieces write `a > b ? a - b : 0` and `a < b ? a : b`.
        Expr::Conditional(_, _, otherwise) => is_natural(otherwise),
        _ => matches!(atom, Expr::Name(_)),
    };
    let sum = polynomial(expr);
    let [whole, _] = cleared([sum, Polynomial::default()]);
    whole.parts().all(|(it, by)| by.is_positive() && it.factors().iter().all(is_atom_natural))
}

pub(super) fn degree(expr: &Expr) -> usize {
    let [whole, _] = cleared([polynomial(expr), Polynomial::default()]);
    whole.degree()
}

/// The value of a decimal constant without a suffix. Others are masks, and stay as they are.
pub(super) fn constant(expr: &Expr) -> Option<i64> {
    match expr {
        Expr::Constant(digits) => digits.parse().ok(),
        Expr::Unary(UnaryOp::Minus, operand) => constant(operand).map(|value| -value),
        _ => None,
    }
}

/// The opposite of `test`, without a `!` where a comparison can say it.
pub(super) fn opposite(test: &Expr) -> Expr {
    match test {
        Expr::Binary(op, left, right) if op.is_comparison() => {
            let pairs = [(Lt, Ge), (Ge, Lt), (Le, Gt), (Gt, Le), (Eq, Ne), (Ne, Eq)];
            let op = pairs.iter().find(|it| it.0 == *op).map_or(*op, |it| it.1);
            Expr::Binary(op, left.clone(), right.clone())
        }
        Expr::And(parts) => Expr::any(parts.iter().map(opposite)),
        Expr::Or(parts) => Expr::all(parts.iter().map(opposite)),
        Expr::Unary(UnaryOp::Not, operand) => (**operand).clone(),
        _ => Expr::unary(UnaryOp::Not, test.clone()),
    }
}

pub(super) fn length(expr: &Expr) -> usize {
    // A placeholder's digits say nothing of the name that it will get.
    let names = expr.walk().map(|it| if let Expr::Name(it) = it { it.len() - 1 } else { 0 });
    expr.to_string().len() - names.sum::<usize>()
}

fn shortest(forms: impl IntoIterator<Item = Expr>) -> Expr {
    forms.into_iter().min_by_key(length).unwrap_or_default()
}

fn denominator(expr: &Expr) -> Option<u32> {
    if let Expr::Name(name) = expr { name.strip_prefix("per")?.parse().ok() } else { None }
}

fn number(value: &BigInt) -> Expr {
    Expr::integer(value.to_i128().unwrap_or(i128::MAX))
}

fn negative(sum: &Polynomial) -> Polynomial {
    sum.map(|it| -it)
}

fn division(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match (constant(&left), constant(&right)) {
        (Some(a), Some(b @ 1..)) => Expr::integer(if op == Div { a / b } else { a % b }.into()),
        (None, Some(by @ 1..)) if polynomial(&left).content().is_multiple_of(&by.into()) => {
            written(&polynomial(&left).map(|it| if op == Div { it / by } else { BigInt::ZERO }))
        }
        _ => Expr::binary(op, left, right),
    }
}

fn polynomial(expr: &Expr) -> Polynomial {
    let sum = match expr {
        Expr::Binary(Add, a, b) => polynomial(a).plus(1, &polynomial(b)),
        Expr::Binary(Sub, a, b) => polynomial(a).plus(-1, &polynomial(b)),
        Expr::Binary(Mul, a, b) => polynomial(a).times(&polynomial(b)),
        Expr::Unary(UnaryOp::Minus, operand) => negative(&polynomial(operand)),
        _ => match (tidy(expr), constant(expr)) {
            (_, Some(value)) => Polynomial::constant(value.into()),
            (atom, _) if atom == *expr => Polynomial::product(vec![atom]),
            (simpler, _) => polynomial(&simpler),
        },
    };
    // Three thirds are one.
    let cancelled = |(monomial, coefficient): (&Monomial<Expr>, &BigInt)| {
        let (mut factors, mut coefficient) = (monomial.factors().to_vec(), coefficient.clone());
        factors.retain(|factor| {
            let by = denominator(factor).filter(|by| coefficient.is_multiple_of(&(*by).into()));
            coefficient /= by.unwrap_or(1);
            by.is_none()
        });
        (Monomial::new(factors), coefficient)
    };
    sum.parts().map(cancelled).collect()
}

/// Both sides, multiplied by the least number that leaves no fraction.
fn cleared(sides: [Polynomial; 2]) -> [Polynomial; 2] {
    let below = |it: &Monomial<Expr>| it.factors().iter().filter_map(denominator).product::<u32>();
    let all = sides.iter().flat_map(Polynomial::parts);
    let scale = all.fold(1, |scale, (monomial, _)| scale.lcm(&below(monomial)));
    let whole = |(monomial, coefficient): (&Monomial<Expr>, &BigInt)| {
        let factors = monomial.factors().iter().filter(|it| denominator(it).is_none());
        (Monomial::new(factors.cloned().collect()), coefficient * (scale / below(monomial)))
    };
    let sides: [Polynomial; 2] = sides.map(|side| side.parts().map(whole).collect());
    let common = sides[0].content().gcd(&sides[1].content()).max(BigInt::one());
    sides.map(|side| side.map(|it| it / &common))
}

fn comparison(op: BinaryOp, left: &Expr, right: &Expr) -> Expr {
    let given = [polynomial(left), polynomial(right)];
    let [a, b] = cleared(given.clone());
    let difference = a.plus(-1, &b);
    if difference.degree() == 0 {
        let order = difference.offset().cmp(&BigInt::ZERO);
        let truths = [(Lt, order.is_lt()), (Le, order.is_le()), (Gt, order.is_gt())];
        let more = [(Ge, order.is_ge()), (Eq, order.is_eq()), (Ne, order.is_ne())];
        return Expr::integer(truths.iter().chain(&more).any(|it| *it == (op, true)).into());
    }
    let first = match [&a, &b] == [&given[0], &given[1]] {
        true => compare(op, tidy(left), tidy(right)),
        false => compare(op, written(&a), written(&b)),
    };
    let mut variants = vec![(op, difference.clone())];
    let one = Polynomial::constant(BigInt::one());
    for (from, to, step) in [(Lt, Le, 1), (Le, Lt, -1), (Gt, Ge, -1), (Ge, Gt, 1)] {
        variants.extend((op == from).then(|| (to, difference.plus(step, &one))));
    }
    let others = variants.iter().flat_map(|(op, difference)| {
        let part = |keep: &dyn Fn(&Monomial<Expr>, &BigInt) -> bool| -> Polynomial {
            let kept = difference.parts().filter(|(it, by)| it.degree() > 0 && keep(it, by));
            kept.map(|(it, by)| (it.clone(), by.clone())).collect()
        };
        let subject = part(&|it, _| a.parts().any(|(own, _)| own == it));
        let parts = [subject, part(&|_, by| by.is_positive()), part(&|_, by| by.is_negative())];
        parts.into_iter().filter(|it| !it.is_zero()).map(|it| arranged(*op, difference, it))
    });
    let other = shortest(others);
    if length(&other) + WORTH_REARRANGING <= length(&first) { other } else { first }
}

/// `difference op 0`, with its part `chosen` on the left and all the rest on the right.
fn arranged(op: BinaryOp, difference: &Polynomial, chosen: Polynomial) -> Expr {
    let rest = chosen.plus(-1, difference);
    match chosen.parts().all(|(_, coefficient)| coefficient.is_negative()) {
        true => compare(mirrored(op), written(&negative(&chosen)), written(&negative(&rest))),
        false => compare(op, written(&chosen), written(&rest)),
    }
}

/// `fact`, with `variable` alone on the left of each comparison that has it as a term.
pub(super) fn isolate(fact: &Expr, variable: &str) -> Expr {
    match fact {
        Expr::And(_) | Expr::Or(_) => fact.map_operands(|part| isolate(part, variable)),
        Expr::Binary(op, left, right) if op.is_comparison() => {
            let difference = polynomial(left).plus(-1, &polynomial(right));
            let own = difference.parts().find(|it| it.0.factors() == [name(variable)]);
            let own = own.map(|(it, by)| Polynomial::from_iter([(it.clone(), by.clone())]));
            own.map_or_else(|| fact.clone(), |own| arranged(*op, &difference, own))
        }
        _ => fact.clone(),
    }
}

fn mirrored(op: BinaryOp) -> BinaryOp {
    [(Lt, Gt), (Gt, Lt), (Le, Ge), (Ge, Le)].iter().find(|it| it.0 == op).map_or(op, |it| it.1)
}

fn compare(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    match constant(&left) {
        Some(_) => Expr::binary(mirrored(op), right, left),
        None => Expr::binary(op, left, right),
    }
}

/// A sum of products in its own order, with the constants gathered.
fn as_arranged(expr: &Expr) -> Expr {
    let mut all = Vec::new();
    for (size, factors) in terms_of(expr) {
        let product = factors.iter().map(tidy).fold(number(&size), |a, b| Expr::binary(Mul, a, b));
        for (size, factors) in terms_of(&product) {
            match &factors[..] {
                [sum @ Expr::Binary(Add | Sub, ..)] if size.abs().is_one() => {
                    all.extend(terms_of(sum).into_iter().map(|(by, rest)| (by * &size, rest)));
                }
                _ => all.push((size, factors)),
            }
        }
    }
    let offset = all.iter().filter(|it| it.1.is_empty()).map(|it| &it.0).sum();
    all.retain(|it| !it.1.is_empty());
    all.push((offset, Vec::new()));
    sum_of(all)
}

/// The terms of a sum, each as a number and its other factors.
fn terms_of(expr: &Expr) -> Vec<Term> {
    if let Expr::Binary(op @ (Add | Sub), a, b) = expr {
        let signed = |(size, factors): Term| (if *op == Add { size } else { -size }, factors);
        return terms_of(a).into_iter().chain(terms_of(b).into_iter().map(signed)).collect();
    }
    let (mut size, mut factors, mut pending) = (BigInt::one(), Vec::new(), vec![expr]);
    while let Some(factor) = pending.pop() {
        match (factor, constant(factor)) {
            (_, Some(value)) => size *= value,
            (Expr::Binary(Mul, a, b), _) => pending.extend([&**b, &**a]),
            (Expr::Unary(UnaryOp::Minus, operand), _) => {
                size *= -1;
                pending.push(operand);
            }
            _ => factors.push(factor.clone()),
        }
    }
    vec![(size, factors)]
}

/// The sum of `coefficient * factors`, which begins with a positive term if there is one.
fn sum_of(mut terms: Vec<Term>) -> Expr {
    terms.retain(|it| it.0 != BigInt::ZERO);
    let first = terms.iter().position(|it| it.0.is_positive()).unwrap_or(0);
    if first > 0 {
        terms[..=first].rotate_right(1);
    }
    let product = |size: &BigInt, factors: Vec<Expr>| {
        let size = (!size.is_one() || factors.is_empty()).then(|| number(size));
        size.into_iter().chain(factors).reduce(|a, b| Expr::binary(Mul, a, b)).unwrap_or_default()
    };
    let mut terms = terms.into_iter();
    let start = match terms.next() {
        None => return Expr::integer(0),
        Some((size, mut factors)) if size == BigInt::from(-1) && !factors.is_empty() => {
            factors[0] = Expr::unary(UnaryOp::Minus, factors[0].clone());
            product(&BigInt::one(), factors)
        }
        Some((size, factors)) => product(&size, factors),
    };
    terms.fold(start, |sum, (size, factors)| {
        Expr::binary(if size.is_negative() { Sub } else { Add }, sum, product(&size.abs(), factors))
    })
}

/// `sum` written out, or with a common factor in front of some of its terms.
fn written(sum: &Polynomial) -> Expr {
    let terms = |sum: &Polynomial| -> Vec<_> {
        let ordered = |it: &Monomial<Expr>| it.factors().iter().rev().cloned().collect::<Vec<_>>();
        sum.parts().rev().map(|(it, by)| (by.clone(), ordered(it))).collect()
    };
    let mut forms = vec![sum_of(terms(sum))];
    let mut atoms: Vec<_> = sum.atoms().collect();
    atoms.sort();
    atoms.dedup();
    let commons = atoms.into_iter().map(|atom| Monomial::new(vec![atom]));
    let shared = |common: &Monomial<Expr>| sum.parts().filter(|it| common.divides(it.0)).count();
    let best = commons.max_by_key(shared).filter(|it| shared(it) > 1);
    for common in best.into_iter().chain([Monomial::default()]) {
        let is_inside = |it: &Monomial<Expr>| common.divides(it) && it.degree() > 0;
        let inside = sum.parts().filter(|it| is_inside(it.0));
        let inside: Polynomial = inside.map(|(it, by)| (it.without(&common), by.clone())).collect();
        let outside = sum.parts().filter(|it| !is_inside(it.0));
        let outside: Polynomial = outside.map(|(it, by)| (it.clone(), by.clone())).collect();
        let is_negative = inside.parts().all(|it| it.1.is_negative());
        let size = if is_negative { -inside.content() } else { inside.content() };
        if inside.len() > 1 && (common.degree() > 0 || size.abs() > BigInt::one()) {
            let mut factors = common.factors().to_vec();
            factors.push(written(&inside.map(|it| it / &size)));
            forms.push(sum_of([vec![(size, factors)], terms_of(&written(&outside))].concat()));
        }
    }
    shortest(forms)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::constructive::parse::expression;

    #[test]
    fn forms_are_short_and_whole() {
        for (given, wanted) in [
            ("x == 0 + 1 * k * (i - 0)", "x == k * i"),
            ("x == 5 + -3 * (n - (n - i))", "x == 5 - 3 * i"),
            ("s == per2 * (i + 1) * (i + 1 - 1)", "2 * s == i * i + i"),
            ("x == 6 * per3 * i", "x == 2 * i"),
            ("x == k * n - k * i", "x == k * (n - i)"),
            ("n - k >= 0", "n >= k"),
            ("i - 1 + 1 <= m + 1 - 1", "i <= m"),
            ("(4 * i + 8) / 4 == q", "i + 2 == q"),
            ("(4 * i + 1) / 4 == q", "(4 * i + 1) / 4 == q"),
            ("0 > 1 || x == (2 > 1 ? a : b)", "x == a"),
            ("(x & 0xF) == 1u << i", "(x & 0xF) == 1u << i"),
        ] {
            assert_eq!(tidy(&expression(given).unwrap()).to_string(), wanted, "{given}");
        }
        assert!(!is_whole(&tidy(&expression("x == (per2 * i) % 3").unwrap())));
    }
}
