//! Predicates as compiled C evaluates them, where signed arithmetic wraps.
//!
//! Proofs take signed arithmetic to be unbounded. So a predicate is rewritten with a conversion
//! wherever a result may leave its type, and then proved once more. Only runs without undefined
//! behaviour count, so every stored value lies within its type.

use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Expr, Scalar, Variable};
use crate::logic::Bounds;

/// A division repeats its operands, so larger ones are not followed.
const MAX_REPEATED: usize = 200;

/// What holds only if `predicate` does with wrapping arithmetic. It is `predicate` itself if that
/// follows from its truth with unbounded arithmetic.
pub fn wrapping(predicate: &Expr, variables: &[Variable]) -> Expr {
    Rewriter { variables }.required(predicate, true)
}

struct Rewriter<'a> {
    variables: &'a [Variable],
}

impl Rewriter<'_> {
    /// A part whose truth is all that is wanted of it. If it `is_essential`, the whole is false without it.
    fn required(&self, expr: &Expr, is_essential: bool) -> Expr {
        match expr {
            // An operand that became true by wrapping would let one that is undefined be evaluated.
            Expr::And(a, b) if !is_essential && !is_total(b) => {
                Expr::And(self.value(a).0.into(), self.required(b, false).into())
            }
            Expr::And(a, b) => Expr::And(
                self.required(a, is_essential).into(),
                self.required(b, is_essential).into(),
            ),
            Expr::Or(a, b) => {
                Expr::Or(self.required(a, false).into(), self.required(b, false).into())
            }
            // Equal integers are equal modulo any number, so an identity at one width needs no room.
            Expr::Compare(Comparison::Eq, scalar @ Scalar::Int(ty), a, b) => {
                let [a, b] = [a, b].map(|side| self.congruent(side, *ty).0.into());
                Expr::Compare(Comparison::Eq, *scalar, a, b)
            }
            // `!!(…)` stands around every predicate.
            Expr::Not(inner) => match &**inner {
                Expr::Not(twice) => {
                    Expr::Not(Expr::Not(self.required(twice, is_essential).into()).into())
                }
                _ => self.value(expr).0,
            },
            _ => self.value(expr).0,
        }
    }

    /// What equals the compiled value of `expr` modulo the size of `ty`, and its bounds.
    fn congruent(&self, expr: &Expr, ty: IntType) -> (Expr, Bounds) {
        match expr {
            Expr::Arith(op @ (Op::Add | Op::Sub | Op::Mul), own, a, b)
                if *own == ty && ty.signed =>
            {
                let ((a, x), (b, y)) = (self.congruent(a, ty), self.congruent(b, ty));
                let bounds = match op {
                    Op::Add => x.add(&y),
                    Op::Sub => x.add(&y.scale(&(-1).into())),
                    _ => x.mul(&y),
                };
                (Expr::Arith(*op, ty, a.into(), b.into()), bounds)
            }
            _ => self.value(expr),
        }
    }

    /// The compiled value of `expr`, and its bounds if it is an integer.
    fn value(&self, expr: &Expr) -> (Expr, Bounds) {
        let of_scalar = |scalar| {
            if let Scalar::Int(ty) = scalar { Bounds::of_type(ty) } else { Bounds::default() }
        };
        let bounds = match expr {
            Expr::Arith(Op::Add | Op::Sub | Op::Mul, ty, ..) if ty.signed => {
                return wrapped(self.congruent(expr, *ty), *ty);
            }
            Expr::Arith(op, ty, a, b) if ty.signed => {
                return self.signed(*op, *ty, self.value(a), self.value(b));
            }
            Expr::Convert { from: from @ Scalar::Int(_), to: to @ Scalar::Int(ty), value } => {
                let (value, bounds) = self.value(value);
                let bounds = if fits(&bounds, *ty) { bounds } else { Bounds::of_type(*ty) };
                return (Expr::Convert { from: *from, to: *to, value: value.into() }, bounds);
            }
            Expr::Choose(condition, a, b) => {
                let ((a, x), (b, y)) = (self.value(a), self.value(b));
                return (
                    Expr::Choose(self.value(condition).0.into(), a.into(), b.into()),
                    x.hull(&y),
                );
            }
            Expr::Int(value) => Bounds::between(*value, *value),
            Expr::Var(var) => of_scalar(self.variables[*var].ty),
            Expr::Load(_, scalar) | Expr::Convert { to: scalar, .. } => of_scalar(*scalar),
            Expr::Arith(_, ty, ..) => Bounds::of_type(*ty),
            Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Bounds::between(0, 1)
            }
            _ => Bounds::default(),
        };
        let mut copy = expr.clone();
        copy.operands_mut().into_iter().for_each(|operand| *operand = self.value(operand).0);
        (copy, bounds)
    }

    /// A signed operation other than a sum, a difference or a product.
    fn signed(
        &self,
        op: Op,
        ty: IntType,
        (a, x): (Expr, Bounds),
        (b, y): (Expr, Bounds),
    ) -> (Expr, Bounds) {
        let is_divided = matches!(op, Op::Div | Op::Rem);
        let mut traps = None;
        if is_divided
            && !(y.is_natural() || y.below(&(-1).into()) || x.at_least(&(ty.min() + 1).into()))
        {
            // The least value over -1 traps, as a zero divisor does.
            let is = |it: &Expr, value| {
                Expr::Compare(
                    Comparison::Eq,
                    Scalar::Int(ty),
                    it.clone().into(),
                    Expr::Int(value).into(),
                )
            };
            let mut size = 0;
            [&a, &b].into_iter().for_each(|it| it.walk(&mut |_| size += 1));
            traps = Some(if size > MAX_REPEATED {
                Expr::Int(1)
            } else {
                Expr::And(is(&a, ty.min()).into(), is(&b, -1).into())
            });
        }
        let bounds = match (op, &b) {
            (Op::Shl, Expr::Int(count @ 0..128)) => {
                x.scale(&(num_bigint::BigInt::from(1) << *count))
            }
            (Op::Shl, _) => Bounds::default(),
            (Op::Div, Expr::Int(by @ 2..)) => {
                Bounds::within(x.magnitude().map(|it| it / by), x.is_natural())
            }
            (Op::Rem, Expr::Int(by @ 1..)) => Bounds::within(Some((by - 1).into()), x.is_natural()),
            _ => Bounds::of_type(ty),
        };
        let mut result = Expr::Arith(op, ty, a.into(), b.into());
        if let Some(traps) = traps {
            let undefined = Expr::Arith(op, ty, Expr::Int(1).into(), Expr::Int(0).into());
            result = Expr::Choose(traps.into(), undefined.into(), result.into());
        }
        wrapped((result, bounds), ty)
    }
}

fn fits(bounds: &Bounds, ty: IntType) -> bool {
    bounds.at_least(&ty.min().into())
        && bounds.high.as_ref().is_some_and(|it| *it <= ty.max().into())
}

fn wrapped((expr, bounds): (Expr, Bounds), ty: IntType) -> (Expr, Bounds) {
    if fits(&bounds, ty) {
        return (expr, bounds);
    }
    let scalar = Scalar::Int(ty);
    (Expr::Convert { from: scalar, to: scalar, value: expr.into() }, Bounds::of_type(ty))
}

/// Whether evaluating `expr` is defined in every state.
fn is_total(expr: &Expr) -> bool {
    let mut is_total = true;
    expr.walk(&mut |part| {
        is_total &= match part {
            Expr::Arith(Op::Div | Op::Rem, _, _, by) => matches!(**by, Expr::Int(1..)),
            Expr::Arith(op, ..) => !matches!(op, Op::Shl | Op::Shr),
            Expr::Convert { from, .. } => matches!(from, Scalar::Int(_)),
            Expr::Int(_)
            | Expr::Var(_)
            | Expr::Compare(..)
            | Expr::Not(_)
            | Expr::And(..)
            | Expr::Or(..) => true,
            _ => false,
        }
    });
    is_total
}
