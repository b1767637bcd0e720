//! Conversions and operators on operands that are already lowered. Constants are folded.

use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::{Comparison, Computed, IntType, Op};
use crate::ir::{Expr, FloatOp, Scalar};

pub fn arith(op: Op, ty: IntType, a: Expr, b: Expr) -> Expr {
    if let (Expr::Int(a), Expr::Int(b)) = (&a, &b)
        && let Computed::Exact(value) | Computed::Wrapped(value) = op.apply(ty, *a, *b)
    {
        return Expr::Int(value);
    }
    Expr::Arith(op, ty, a.into(), b.into())
}

pub fn compare(comparison: Comparison, ty: Scalar, a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Int(a), Expr::Int(b)) => Expr::Int(comparison.holds(a, b).into()),
        // Against zero only the sign counts, and that is known.
        (Expr::OfSign(a), b @ Expr::Int(0)) => compare(comparison, ty, *a, b),
        (a @ Expr::Int(0), Expr::OfSign(b)) => compare(comparison, ty, a, *b),
        (a, b) => Expr::Compare(comparison, ty, a.into(), b.into()),
    }
}

pub fn greater(value: Expr, than: i128) -> Expr {
    compare(Comparison::Gt, Scalar::Int(IntType::LONG_LONG), value, Expr::Int(than))
}

pub fn not(condition: Expr) -> Expr {
    match condition {
        Expr::Int(value) => Expr::Int((value == 0).into()),
        Expr::Not(inner) if is_truth_value(&inner) => *inner,
        condition => Expr::Not(condition.into()),
    }
}

fn is_truth_value(expr: &Expr) -> bool {
    matches!(expr, Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..))
}

/// 1 if `condition` holds, else 0.
pub fn truth_value(condition: Expr) -> Expr {
    not(not(condition))
}

pub fn zero(ty: Scalar) -> Expr {
    match ty {
        Scalar::Int(_) => Expr::Int(0),
        Scalar::Float(_) => Expr::Float(0.0),
        Scalar::Pointer(_) => Expr::Null,
    }
}

impl Lowerer<'_> {
    /// An integer that is zero just when `value` is.
    pub(super) fn condition(&self, value: Typed) -> Lowered<Expr> {
        Ok(match (self.scalar(&value.ty)?, value.expr) {
            (_, Expr::OfSign(sign)) => *sign,
            (Scalar::Int(_), value) => value,
            // Such as the message in `assert(!"unreachable")`.
            (_, Expr::Var(var)) if self.object_addresses.contains(&var) => Expr::Int(1),
            (ty, value) => compare(Comparison::Ne, ty, value, zero(ty)),
        })
    }

    pub(super) fn convert(&self, value: Typed, ty: &Type) -> Lowered<Expr> {
        if value.ty == *ty && matches!(ty, Type::Record(_) | Type::Void) {
            return Ok(value.expr);
        }
        let (from, to) = (self.scalar(&value.ty)?, self.scalar(ty)?);
        Ok(match (from, to, &value.expr) {
            _ if from == to => value.expr,
            (_, Scalar::Int(IntType::BOOL), _) => truth_value(self.condition(value)?),
            (Scalar::Int(_), Scalar::Int(to), Expr::Int(constant)) => Expr::Int(to.wrap(*constant)),
            (Scalar::Int(from), Scalar::Int(to), _) if to.covers(from) => value.expr,
            (Scalar::Int(_), Scalar::Pointer(_), Expr::Int(0)) => Expr::Null,
            (Scalar::Pointer(_), Scalar::Int(_), Expr::Null) => Expr::Int(0),
            (Scalar::Int(_) | Scalar::Float(_), Scalar::Pointer(_), _) => {
                return self.refuse("a cast from a number to a pointer");
            }
            _ => Expr::Convert { from, to, value: value.expr.into() },
        })
    }

    /// The type in which `a` and `b` meet, as operands of a comparison or arms of `?:`.
    pub(super) fn common_type(&self, a: &Type, b: &Type) -> Lowered<Type> {
        Ok(match (a, b) {
            (Type::Int(a), Type::Int(b)) => Type::Int(a.common(*b)),
            (Type::Float(a), Type::Float(b)) => Type::Float(*a.max(b)),
            (Type::Float(bits), Type::Int(_)) | (Type::Int(_), Type::Float(bits)) => {
                Type::Float(*bits)
            }
            (Type::Pointer(_), Type::Pointer(_) | Type::Int(_)) => a.clone(),
            (Type::Int(_), Type::Pointer(_)) => b.clone(),
            (Type::Void, _) | (_, Type::Void) => Type::Void,
            (Type::Record(_), _) if a == b => a.clone(),
            _ => return self.refuse("an operator on these types"),
        })
    }

    pub(super) fn comparison(&self, comparison: Comparison, a: Typed, b: Typed) -> Lowered<Typed> {
        let ty = self.common_type(&a.ty, &b.ty)?;
        let expr =
            compare(comparison, self.scalar(&ty)?, self.convert(a, &ty)?, self.convert(b, &ty)?);
        Ok(Typed::int(expr, IntType::INT))
    }

    pub(super) fn arithmetic(&self, op: Op, a: Typed, b: Typed) -> Lowered<Typed> {
        match (op, &a.ty, &b.ty) {
            (Op::Add, Type::Pointer(_), Type::Int(_)) => return self.element(a, b.expr, None),
            (Op::Add, Type::Int(_), Type::Pointer(_)) => return self.element(b, a.expr, None),
            (Op::Sub, Type::Pointer(_), Type::Int(_)) => {
                return self.element(
                    a,
                    arith(Op::Sub, IntType::signed(128), Expr::Int(0), b.expr),
                    None,
                );
            }
            (Op::Sub, Type::Pointer(target), Type::Pointer(_)) => {
                let (ty, bytes) = (IntType::signed(self.pointer_bits()), self.bytes(target)?);
                return Ok(Typed::int(
                    arith(Op::Div, ty, Expr::Distance(a.expr.into(), b.expr.into()), bytes),
                    ty,
                ));
            }
            (Op::Shl | Op::Shr, Type::Int(ty), Type::Int(_)) => {
                return Ok(Typed::int(arith(op, ty.promoted(), a.expr, b.expr), ty.promoted()));
            }
            _ => {}
        }
        let ty = self.common_type(&a.ty, &b.ty)?;
        let (a, b) = (self.convert(a, &ty)?, self.convert(b, &ty)?);
        let float = |op, bits| Expr::FloatArith(op, bits, a.clone().into(), b.clone().into());
        let expr = match (&ty, op) {
            (Type::Int(ty), _) => arith(op, *ty, a, b),
            (Type::Float(bits), Op::Add) => float(FloatOp::Add, *bits),
            (Type::Float(bits), Op::Sub) => float(FloatOp::Sub, *bits),
            (Type::Float(bits), Op::Mul) => float(FloatOp::Mul, *bits),
            (Type::Float(bits), Op::Div) => float(FloatOp::Div, *bits),
            _ => return self.invalid("an operator has operands of the wrong type"),
        };
        Ok(Typed { expr, ty })
    }

    /// `base + index`, where `base` may be the start of an array of `length` elements.
    pub(super) fn element(&self, base: Typed, index: Expr, length: Option<u64>) -> Lowered<Typed> {
        let Type::Pointer(target) = &base.ty else {
            return self.invalid("a subscript on what is no array");
        };
        let (index, stride, length) = match self.bytes(target)? {
            Expr::Int(_) => (index, self.fixed_bytes(target)?, length),
            bytes => (arith(Op::Mul, IntType::signed(128), index, bytes), 1, None),
        };
        Ok(Typed {
            expr: Expr::Element { base: base.expr.into(), index: index.into(), stride, length },
            ty: base.ty,
        })
    }
}
