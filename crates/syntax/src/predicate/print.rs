//! Printing expressions.

use std::fmt::{self, Display, Formatter};

use super::expr::level;
use super::{BinaryOp, Expr, UnaryOp};

/// `{}` prints the fewest parentheses that keep the tree. `{:#}` adds those that people and
/// `gcc -Wparentheses` expect, as in `(a && b) || c`.
impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        crate::with_stack(|| match self {
            Self::Name(text) | Self::Constant(text) => f.write_str(text),
            Self::SizeOfType(name) => write!(f, "sizeof({name})"),
            Self::Unary(UnaryOp::SizeOf, operand) => {
                f.write_str("sizeof")?;
                enclose(f, operand, true)
            }
            Self::Unary(op, operand) => {
                // `- -x` must not become a decrement.
                let doubles = matches!(op, UnaryOp::Minus | UnaryOp::Plus | UnaryOp::Address)
                    && matches!(**operand, Self::Unary(inner, _) if inner == *op);
                f.write_str(op.symbol())?;
                enclose(f, operand, doubles || operand.level() < level::PREFIX)
            }
            Self::Cast(name, operand) => {
                write!(f, "({name})")?;
                enclose(f, operand, operand.level() < level::PREFIX)
            }
            Self::Binary(op, left, right) => {
                let customary = f.alternate();
                let wanted = |operand| customary && is_confusing(*op, operand);
                enclose(f, left, left.level() < op.level() || wanted(left))?;
                write!(f, " {} ", op.symbol())?;
                enclose(f, right, right.level() <= op.level() || wanted(right))
            }
            Self::And(operands) => join(f, operands, " && ", level::AND),
            Self::Or(operands) => {
                join(f, operands, " || ", if f.alternate() { level::AND } else { level::OR })
            }
            Self::Conditional(condition, then, otherwise) => {
                enclose(f, condition, condition.level() == level::CONDITIONAL)?;
                f.write_str(" ? ")?;
                enclose(f, then, f.alternate() && then.level() == level::CONDITIONAL)?;
                f.write_str(" : ")?;
                otherwise.fmt(f)
            }
            Self::Index(array, index) => {
                postfix_base(f, array)?;
                f.write_str("[")?;
                index.fmt(f)?;
                f.write_str("]")
            }
            Self::Member(base, member) => postfix_base(f, base).and(write!(f, ".{member}")),
            Self::Arrow(base, member) => postfix_base(f, base).and(write!(f, "->{member}")),
        })
    }
}

fn enclose(f: &mut Formatter<'_>, expr: &Expr, parentheses: bool) -> fmt::Result {
    if !parentheses {
        return expr.fmt(f);
    }
    f.write_str("(")?;
    expr.fmt(f)?;
    f.write_str(")")
}

fn postfix_base(f: &mut Formatter<'_>, base: &Expr) -> fmt::Result {
    enclose(f, base, base.level() < level::POSTFIX)
}

fn join(f: &mut Formatter<'_>, operands: &[Expr], operator: &str, loosest: u8) -> fmt::Result {
    for (index, operand) in operands.iter().enumerate() {
        if index > 0 {
            f.write_str(operator)?;
        }
        enclose(f, operand, operand.level() <= loosest)?;
    }
    Ok(())
}

fn is_confusing(outer: BinaryOp, operand: &Expr) -> bool {
    use BinaryOp::*;
    let Expr::Binary(inner, ..) = operand else { return false };
    match outer {
        Shl | Shr | BitAnd | BitXor | BitOr => *inner != outer,
        Mul => matches!(inner, Div | Rem),
        _ => outer.is_comparison() && (inner.is_comparison() || matches!(inner, Shl | Shr)),
    }
}
