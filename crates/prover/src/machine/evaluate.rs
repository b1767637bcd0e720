//! The values of expressions.

use super::{Halt, Machine, Oracle, Step, Value};
use crate::integer::{Comparison, Computed, IntType, Op};
use crate::ir::{Expr, FloatFunction, FloatOp, Scalar};

fn rounded(value: f64, bits: u8) -> Value {
    // A double holds the exact result to enough digits that rounding twice does no harm.
    Value::Float(if bits == 32 { f64::from(value as f32) } else { value })
}

impl<O: Oracle> Machine<'_, O> {
    pub(super) fn test(&mut self, expr: &Expr) -> Step<bool> {
        Ok(match expr {
            Expr::Not(a) => !self.test(a)?,
            Expr::And(a, b) => self.test(a)? && self.test(b)?,
            Expr::Or(a, b) => self.test(a)? || self.test(b)?,
            Expr::Compare(comparison, ty, a, b) => match (self.evaluate(a)?, self.evaluate(b)?, ty)
            {
                (Value::Int(a), Value::Int(b), _) => comparison.holds(a, b),
                (Value::Float(a), Value::Float(b), _) => comparison.holds(a, b),
                (a, b, Scalar::Int(_)) => self.ranged_compare(*comparison, a, b),
                (a, b, Scalar::Pointer(_)) => self.compare_pointers(*comparison, a, b)?,
                (a, b, Scalar::Float(_)) => self.interval_compare(*comparison, a, b),
            },
            _ => match self.evaluate(expr)? {
                Value::Int(value) => value != 0,
                value => self.ranged_compare(Comparison::Ne, value, Value::Int(0)),
            },
        })
    }

    /// The result of a comparison of which nothing is known.
    pub(super) fn either(&mut self) -> bool {
        self.flaws.inexact = true;
        if O::RANGES { self.oracle.choose(2) == 1 } else { self.oracle.value(None, (0, 1)) == 1 }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr) -> Step<Value> {
        Ok(match expr {
            Expr::Int(value) => Value::Int(*value),
            Expr::Float(value) => Value::Float(*value),
            Expr::Null => Value::Null,
            Expr::Var(var) => match self.state.variables[*var] {
                Value::Unknown => {
                    let value = self.indeterminate(self.program.variables[*var].ty);
                    if !self.is_peeking {
                        self.state.variables[*var] = value;
                    }
                    value
                }
                value => value,
            },
            Expr::Load(address, ty) => {
                let address = self.evaluate(address)?;
                self.load(address, *ty)?
            }
            Expr::Arith(op, ty, a, b) => {
                let (a, b) = (self.evaluate(a)?, self.evaluate(b)?);
                self.arith(*op, *ty, a, b)?
            }
            Expr::FloatArith(op, bits, a, b) => match (self.evaluate(a)?, self.evaluate(b)?, op) {
                (Value::Float(a), Value::Float(b), FloatOp::Add) => rounded(a + b, *bits),
                (Value::Float(a), Value::Float(b), FloatOp::Sub) => rounded(a - b, *bits),
                (Value::Float(a), Value::Float(b), FloatOp::Mul) => rounded(a * b, *bits),
                (Value::Float(a), Value::Float(b), FloatOp::Div) => {
                    self.flaws.inexact |= b == 0.0;
                    rounded(a / b, *bits)
                }
                (a, b, FloatOp::Add) => self.interval_of([a, b], *bits, |a, b| a + b),
                (a, b, FloatOp::Sub) => self.interval_of([a, b], *bits, |a, b| a - b),
                (a, b, FloatOp::Mul) => self.interval_of([a, b], *bits, |a, b| a * b),
                (a, b @ Value::Float(by), FloatOp::Div) if by != 0.0 => {
                    self.interval_of([a, b], *bits, |a, b| a / b)
                }
                _ => Value::Unknown,
            },
            Expr::FloatCall(function, a) => match (self.evaluate(a)?, function) {
                (Value::Float(a), FloatFunction::Abs) => Value::Float(a.abs()),
                (Value::Float(a), FloatFunction::Floor) => Value::Float(a.floor()),
                (Value::Float(a), FloatFunction::Ceil) => Value::Float(a.ceil()),
                (Value::Float(a), FloatFunction::Sqrt) => Value::Float(a.sqrt()),
                _ => Value::Unknown,
            },
            Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Value::Int(self.test(expr)?.into())
            }
            Expr::Choose(condition, a, b) => {
                let arm = if self.test(condition)? { a } else { b };
                self.evaluate(arm)?
            }
            Expr::Convert { to, value, .. } => {
                let value = self.evaluate(value)?;
                self.convert(value, *to)?
            }
            Expr::Element { base, index, stride, length } => {
                let (base, index) = (self.evaluate(base)?, self.evaluate(index)?);
                let index = self.concrete(index)?;
                if length.is_some_and(|length| index < 0 || index >= length.into()) {
                    return Err(Halt::Undefined("an index out of bounds"));
                }
                self.moved(base, index.saturating_mul((*stride).into()))?
            }
            Expr::Distance(a, b) => match (self.evaluate(a)?, self.evaluate(b)?) {
                (
                    Value::Pointer { object, offset, .. },
                    Value::Pointer { object: other, offset: start, .. },
                ) if object == other => {
                    self.flaws.undefined |= !self.state.objects[object as usize].alive;
                    Value::Int(i128::from(offset) - i128::from(start))
                }
                _ => return Err(Halt::Undefined("the distance between unrelated pointers")),
            },
            // Only a counterexample has to keep to the part, so ranges do without.
            Expr::Within(address, _) if O::RANGES => self.evaluate(address)?,
            Expr::Within(address, bytes) => {
                let (address, bytes) = (self.evaluate(address)?, self.size(bytes)?);
                self.confined(address, bytes)
            }
            Expr::OfSign(sign) => {
                let sign = self.evaluate(sign)?;
                if self.ranged_compare(Comparison::Eq, sign, Value::Int(0)) {
                    return Ok(Value::Int(0));
                }
                self.flaws.inexact = true;
                match self.ranged_compare(Comparison::Lt, sign, Value::Int(0)) {
                    true => self.any_between(IntType::INT.min(), -1),
                    false => self.any_between(1, IntType::INT.max()),
                }
            }
        })
    }

    /// A number of bytes. No object is as large as a negative size once converted.
    pub(super) fn size(&mut self, bytes: &Expr) -> Step<u64> {
        let bytes = self.evaluate(bytes)?;
        Ok(self.concrete(bytes)?.clamp(0, 1 << 60) as u64)
    }

    #[inline]
    fn arith(&mut self, op: Op, ty: IntType, a: Value, b: Value) -> Step<Value> {
        let (Value::Int(left), Value::Int(right)) = (a, b) else {
            return self.ranged_arith(op, ty, a, b);
        };
        Ok(Value::Int(match op.apply(ty, left, right) {
            Computed::Exact(value) => value,
            Computed::Wrapped(value) => {
                self.flaws.wrapped = true;
                value
            }
            Computed::Overflowed(value) => {
                self.flaws.undefined = true;
                value
            }
            Computed::Huge | Computed::Undefined if O::RANGES => {
                return self.ranged_arith(op, ty, a, b);
            }
            Computed::Huge => {
                self.flaws.undefined = true;
                return Err(Halt::Unmodelled("a value beyond 128 bits".into()));
            }
            Computed::Undefined => return Err(Halt::Undefined("a zero divisor or a bad shift")),
        }))
    }

    pub(super) fn convert(&mut self, value: Value, to: Scalar) -> Step<Value> {
        Ok(match (value, to) {
            (Value::Int(value), Scalar::Int(ty)) => {
                self.flaws.wrapped |= !ty.contains(value);
                Value::Int(ty.wrap(value))
            }
            (Value::Ranged(_), Scalar::Int(ty)) => self.ranged_convert(value, ty),
            (Value::Float(value), Scalar::Int(ty))
                if value.abs() < 1e38 && ty.contains(value as i128) =>
            {
                Value::Int(value as i128)
            }
            (Value::Float(_), Scalar::Int(_)) => {
                return Err(Halt::Undefined("a float out of an integer's range"));
            }
            (Value::Null, Scalar::Int(_)) => Value::Int(0),
            (Value::Int(value), Scalar::Float(32)) => Value::Float((value as f32).into()),
            (Value::Int(value), Scalar::Float(_)) => Value::Float(value as f64),
            (Value::Ranged(_), Scalar::Float(_)) => match self.concrete(value) {
                Ok(value) => self.convert(Value::Int(value), to)?,
                Err(_) => Value::Unknown,
            },
            (Value::Float(value), Scalar::Float(bits)) => rounded(value, bits),
            (Value::Interval(_), Scalar::Float(64)) => value,
            (Value::Interval(_), Scalar::Float(bits)) => {
                self.interval_of([value; 2], bits, |a, _| a)
            }
            (Value::Interval(_), Scalar::Int(ty)) => self.truncated(value, ty),
            _ => self.indeterminate(to),
        })
    }
}
