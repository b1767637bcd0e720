//! Literals.

use lang_c::ast::{
    Constant, Expression, Float, FloatBase, FloatFormat, Integer, IntegerBase, IntegerSize,
};
use lang_c::span::Node;

use super::survey::has_effects;
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::IntType;
use crate::ir::Expr;

impl<'a> Lowerer<'a> {
    pub(super) fn constant(&self, constant: &Constant) -> Lowered<Typed> {
        match constant {
            Constant::Integer(integer) => self.integer(integer),
            Constant::Float(float) => self.float(float),
            Constant::Character(text) => match unescape(text, '\'').as_deref() {
                Some(&[byte]) => Ok(Typed::int(Expr::Int((byte as i8).into()), IntType::INT)),
                _ => self.refuse("a wide or multi-byte character constant"),
            },
        }
    }

    /// The value of an integer constant expression.
    pub(super) fn constant_expression(
        &mut self,
        expression: &'a Node<Expression>,
    ) -> Lowered<i128> {
        match self.unevaluated(|this| this.value(expression))?.expr {
            Expr::Int(value) if !has_effects(expression) => Ok(value),
            _ => self.refuse("a constant expression of this form"),
        }
    }

    fn integer(&self, integer: &Integer) -> Lowered<Typed> {
        let radix = match integer.base {
            IntegerBase::Decimal => 10,
            IntegerBase::Octal => 8,
            IntegerBase::Hexadecimal => 16,
            IntegerBase::Binary => 2,
        };
        let least = match integer.suffix.size {
            IntegerSize::Int => 32,
            IntegerSize::Long => self.pointer_bits(),
            IntegerSize::LongLong => 64,
        };
        let unsigned = integer.suffix.unsigned;
        let allowed = |ty: &IntType| {
            ty.bits >= least && if ty.signed { !unsigned } else { unsigned || radix != 10 }
        };
        let types =
            [IntType::INT, IntType::unsigned(32), IntType::LONG_LONG, IntType::unsigned(64)];
        let value =
            i128::from_str_radix(&integer.number, radix).ok().filter(|_| !integer.suffix.imaginary);
        match value.and_then(|value| {
            Some((value, types.into_iter().filter(allowed).find(|ty| ty.contains(value))?))
        }) {
            Some((value, ty)) => Ok(Typed::int(Expr::Int(value), ty)),
            None => self.refuse("an integer constant too large for its type"),
        }
    }

    fn float(&self, float: &Float) -> Lowered<Typed> {
        let parsed = match float.suffix.format {
            _ if float.suffix.imaginary || float.base != FloatBase::Decimal => None,
            FloatFormat::Float => float.number.parse::<f32>().ok().map(|value| (value.into(), 32)),
            FloatFormat::Double => float.number.parse::<f64>().ok().map(|value| (value, 64)),
            _ => None,
        };
        match parsed {
            Some((value, bits)) => Ok(Typed { expr: Expr::Float(value), ty: Type::Float(bits) }),
            None => self.refuse("a hexadecimal or extended floating constant"),
        }
    }

    /// The bytes of a string literal, with the closing zero.
    pub(super) fn string(&self, parts: &[String]) -> Lowered<Vec<u8>> {
        let parts: Option<Vec<_>> = parts.iter().map(|part| unescape(part, '"')).collect();
        let Some(parts) = parts else { return self.refuse("a wide string or an unusual escape") };
        Ok(parts.into_iter().flatten().chain([0]).collect())
    }
}

fn unescape(literal: &str, quote: char) -> Option<Vec<u8>> {
    let mut rest = literal.strip_prefix(quote)?.strip_suffix(quote)?.bytes().peekable();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        let (radix, most) = match *rest.peek()? {
            b'0'..=b'7' => (8, 3),
            b'x' => (rest.next().map(|_| 16)?, usize::MAX),
            letter => {
                let index = b"abefnrtv\\'\"?".iter().position(|known| *known == letter)?;
                bytes.push(b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[index]);
                rest.next();
                continue;
            }
        };
        let mut value = 0u8;
        for _ in 0..most {
            let Some(digit) = rest.peek().and_then(|next| char::from(*next).to_digit(radix.into()))
            else {
                break;
            };
            value = value.checked_mul(radix)?.checked_add(digit as u8)?;
            rest.next();
        }
        bytes.push(value);
    }
    Some(bytes)
}
