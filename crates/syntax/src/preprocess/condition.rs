//! The value of an `#if` condition.

use crate::{BinaryOp, Expr, UnaryOp};

/// Whether a name that the file does not define may be a macro all the same: of the compiler, or
/// of a header if the file includes any.
pub(super) fn may_be_predefined(name: &str, includes_headers: bool) -> bool {
    const NEVER: &[&str] =
        &["__cplusplus", "_WIN32", "_WIN64", "_MSC_VER", "_DEBUG", "_OPENMP", "__APPLE__"];
    const OF_HEADERS: &[&str] = &[
        "BUFSIZ",
        "CHAR_BIT",
        "EOF",
        "EXIT_FAILURE",
        "EXIT_SUCCESS",
        "INFINITY",
        "M_E",
        "M_PI",
        "NAN",
        "assert",
        "bool",
        "errno",
        "false",
        "offsetof",
        "static_assert",
        "stderr",
        "stdin",
        "stdout",
        "true",
    ];
    const LIMITS_OF: &[&str] = &[
        "CHAR", "SCHAR", "UCHAR", "SHRT", "USHRT", "INT", "UINT", "LONG", "ULONG", "LLONG",
        "ULLONG", "SIZE", "SSIZE", "PTRDIFF", "INTPTR", "UINTPTR", "INTMAX", "UINTMAX", "RAND",
        "FLT", "DBL",
    ];
    let limit_of = name.strip_suffix("_MAX").or(name.strip_suffix("_MIN"));
    let is_limit =
        limit_of.is_some_and(|of| LIMITS_OF.contains(&of.trim_end_matches(char::is_numeric)));
    (name.starts_with('_') && !NEVER.contains(&name) && !is_include_guard(name))
        || matches!(name, "NULL" | "linux" | "unix" | "i386")
        || (includes_headers && (is_limit || OF_HEADERS.contains(&name)))
}

fn is_include_guard(name: &str) -> bool {
    name.ends_with("_H_") || name.ends_with("_H__")
}

/// `None` where the value depends on a name for which `is_unknown` holds, or on wrapping.
pub(super) fn evaluate(expr: &Expr, is_unknown: &dyn Fn(&str) -> bool) -> Option<bool> {
    let mut constants = expr.walk().filter_map(|part| match part {
        Expr::Constant(text) => Some(text),
        _ => None,
    });
    let has_unsigned = constants.any(|text| text.contains(['u', 'U']));
    let lowest = if has_unsigned { 0 } else { i64::MIN };
    value(expr, lowest, is_unknown).map(|value| value != 0)
}

fn value(expr: &Expr, lowest: i64, is_unknown: &dyn Fn(&str) -> bool) -> Option<i64> {
    let of = |operand: &Expr| crate::with_stack(|| value(operand, lowest, is_unknown));
    let result = match expr {
        Expr::Name(name) => (!is_unknown(name)).then_some(0)?,
        Expr::Constant(_) => expr.integer_value()?.try_into().ok()?,
        Expr::Unary(UnaryOp::Not, operand) => (of(operand)? == 0).into(),
        Expr::Unary(UnaryOp::Minus, operand) => of(operand)?.checked_neg()?,
        Expr::Unary(UnaryOp::Plus, operand) => of(operand)?,
        Expr::Unary(UnaryOp::Complement, operand) => !of(operand)?,
        Expr::Binary(op, left, right) => apply(*op, of(left)?, of(right)?)?,
        Expr::And(operands) | Expr::Or(operands) => {
            let deciding = matches!(expr, Expr::Or(_));
            let truths: Vec<_> = operands.iter().map(|o| of(o).map(|value| value != 0)).collect();
            if truths.contains(&Some(deciding)) {
                deciding.into()
            } else {
                (!truths.contains(&None)).then_some(!deciding)?.into()
            }
        }
        Expr::Conditional(condition, then, otherwise) => {
            of(if of(condition)? != 0 { then } else { otherwise })?
        }
        _ => return None,
    };
    (result >= lowest).then_some(result)
}

fn apply(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    let shift = || u32::try_from(b).ok();
    match op {
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div => a.checked_div(b),
        BinaryOp::Rem => a.checked_rem(b),
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Shl => a.checked_mul(2i64.checked_pow(shift()?)?),
        BinaryOp::Shr => a.checked_shr(shift()?),
        BinaryOp::Lt => Some((a < b).into()),
        BinaryOp::Le => Some((a <= b).into()),
        BinaryOp::Gt => Some((a > b).into()),
        BinaryOp::Ge => Some((a >= b).into()),
        BinaryOp::Eq => Some((a == b).into()),
        BinaryOp::Ne => Some((a != b).into()),
        BinaryOp::BitAnd => Some(a & b),
        BinaryOp::BitXor => Some(a ^ b),
        BinaryOp::BitOr => Some(a | b),
    }
}
