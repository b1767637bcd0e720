//! Candidates that may well be true, but tell the verifier nothing new.
//!
//! These tests ask no solver, so that they cost nothing and mean the same with every verifier.

use std::collections::BTreeSet;

use loopmint_algebra::Polynomial;
use loopmint_syntax::{BinaryOp, Expr, IntegerType, UnaryOp, with_stack};
use num_bigint::BigInt;
use num_integer::Integer;

use super::{Admitted, Subject};

/// A larger comparison is taken as it is written.
const MAX_DEPTH: usize = 32;
const MAX_PARTS: usize = 24;

impl Admitted {
    /// Whether each conjunct is constant, compares a thing with itself, or is part of the guard.
    pub fn is_trivial(&self, subject: &Subject) -> bool {
        let known = self.guard(subject);
        self.parsed.conjuncts().iter().all(|conjunct| {
            conjunct.names().is_empty()
                || matches!(conjunct.expr(), Expr::Binary(op, a, b) if op.is_comparison() && a == b)
                || conjuncts(conjunct.expr(), true).is_subset(&known)
        })
    }

    /// Whether each conjunct is one of an assertion's, once both are rearranged as integers are.
    pub fn restates_assertion(&self, subject: &Subject) -> bool {
        let (source, line) = (subject.source(), self.written.line);
        let conditions = source.assertions().iter().flat_map(|it| &it.condition);
        let conditions = conditions.flat_map(|text| source.predicate(line, text));
        let guard = self.guard(subject);
        let asserted = conditions.flat_map(|it| conjuncts(it.expr(), true));
        let asserted = asserted.flat_map(|it| it.given(&guard)).collect();
        conjuncts(self.parsed.expr(), true).is_subset(&asserted)
    }

    fn guard(&self, subject: &Subject) -> BTreeSet<Normal> {
        let (source, line) = (subject.source(), self.written.line);
        let guards = source.loops().iter().filter(|it| it.point == line).flat_map(|it| &it.guard);
        let guards = guards.flat_map(|guard| source.predicate(line, guard));
        guards.flat_map(|it| conjuncts(it.expr(), true)).collect()
    }
}

/// A conjunct, in a form that does not depend on how it is written.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Normal {
    /// A form without a constant or a common divisor, and its bound.
    AtMost(Polynomial<Atom>, BigInt),
    /// Two bounds that meet.
    Equal(BTreeSet<Normal>),
    Either(BTreeSet<BTreeSet<Normal>>),
    AsWritten(Expr, bool),
}

impl Normal {
    /// Itself, and what is left of it without the cases that `guard` plainly rules out.
    fn given(self, guard: &BTreeSet<Self>) -> BTreeSet<Self> {
        let Self::Either(cases) = &self else { return [self].into() };
        let is_open = |case: &&BTreeSet<Self>| {
            !case.iter().any(|it| guard.iter().any(|known| it.denies(known)))
        };
        let open: Vec<_> = cases.iter().filter(is_open).cloned().collect();
        let mut left = if let [only] = &open[..] { only.clone() } else { either(open.into_iter()) };
        left.insert(self);
        left
    }

    fn denies(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::AtMost(a, x), Self::AtMost(b, y)) => a.plus(1, b).is_zero() && x + y < 0.into(),
            (Self::Equal(bounds), it) | (it, Self::Equal(bounds)) => {
                bounds.iter().any(|bound| bound.denies(it))
            }
            _ => false,
        }
    }
}

/// What is no sum or product: an expression with zeros for its operands, and those.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Atom(Expr, Vec<Polynomial<Atom>>);

/// What it says that `expr` has the truth value `holds`.
fn conjuncts(expr: &Expr, holds: bool) -> BTreeSet<Normal> {
    use BinaryOp::*;
    let as_written = || BTreeSet::from([Normal::AsWritten(expr.clone(), holds)]);
    let zero = Expr::integer(0);
    let (op, left, right) = match expr {
        _ if expr.depth() > 4 * MAX_DEPTH => return as_written(),
        Expr::Unary(UnaryOp::Not, operand) => return conjuncts(operand, !holds),
        Expr::And(operands) | Expr::Or(operands) => {
            let parts = operands.iter().map(|it| with_stack(|| conjuncts(it, holds)));
            let is_conjunction = matches!(expr, Expr::And(_)) == holds;
            return if is_conjunction { parts.flatten().collect() } else { either(parts) };
        }
        Expr::Binary(op, left, right) if op.is_comparison() => (*op, &**left, &**right),
        _ => (Ne, expr, &zero),
    };
    let sides = (expr.depth() <= MAX_DEPTH).then(|| polynomial(left).zip(polynomial(right)));
    let Some((left, right)) = sides.flatten() else { return as_written() };
    let (over, under) = (left.plus(-1, &right), right.plus(-1, &left));
    match (op, holds) {
        (Le, true) | (Gt, false) => [at_most(&over, 0)].into(),
        (Lt, true) | (Ge, false) => [at_most(&over, -1)].into(),
        (Ge, true) | (Lt, false) => [at_most(&under, 0)].into(),
        (Gt, true) | (Le, false) => [at_most(&under, -1)].into(),
        (Eq, true) | (Ne, false) => {
            [Normal::Equal([at_most(&over, 0), at_most(&under, 0)].into())].into()
        }
        _ => either([over, under].iter().map(|it| [at_most(it, -1)].into())),
    }
}

fn at_most(sum: &Polynomial<Atom>, bound: i32) -> Normal {
    let form = sum.without_offset();
    let scale = form.content().max(1.into());
    Normal::AtMost(form.map(|it| it / &scale), (bound - sum.offset()).div_floor(&scale))
}

fn either(cases: impl Iterator<Item = BTreeSet<Normal>>) -> BTreeSet<Normal> {
    let flat = |case: BTreeSet<Normal>| match (case.len(), case.first()) {
        (1, Some(Normal::Either(inner))) => inner.clone(),
        _ => [case].into(),
    };
    [Normal::Either(cases.flat_map(flat).collect())].into()
}

fn polynomial(expr: &Expr) -> Option<Polynomial<Atom>> {
    let makes_room =
        |name: &str| IntegerType::parse(name).is_some_and(|it| it.bits(Default::default()) >= 64);
    let sum = match (expr, expr.integer_value()) {
        (_, Some(value)) => Polynomial::constant(value.into()),
        (Expr::Unary(UnaryOp::Minus, it), _) => Polynomial::default().plus(-1, &polynomial(it)?),
        (Expr::Binary(BinaryOp::Add, a, b), _) => polynomial(a)?.plus(1, &polynomial(b)?),
        (Expr::Binary(BinaryOp::Sub, a, b), _) => polynomial(a)?.plus(-1, &polynomial(b)?),
        (Expr::Binary(BinaryOp::Mul, a, b), _) => polynomial(a)?.times(&polynomial(b)?),
        (Expr::Cast(name, operand), _) if makes_room(name) => polynomial(operand)?,
        _ => {
            let operands = expr.operands().into_iter().map(polynomial).collect::<Option<_>>()?;
            Polynomial::product(vec![Atom(expr.map_operands(|_| Expr::integer(0)), operands)])
        }
    };
    (sum.len() <= MAX_PARTS && sum.degree() <= MAX_DEPTH).then_some(sum)
}
