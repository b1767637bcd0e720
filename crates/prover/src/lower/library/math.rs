//! `<math.h>` and the absolute values of integers.

use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Expr, FloatFunction, Scalar};
use crate::lower::operator::{arith, compare};
use crate::lower::types::Type;
use crate::lower::{Lowered, Lowerer, Typed};

const DOUBLE: Type = Type::Float(64);

impl Lowerer<'_> {
    pub(super) fn math_function(&mut self, name: &str, values: &[Typed]) -> Lowered<Option<Typed>> {
        let exact = |function| -> Lowered<Typed> {
            let value = self.convert(values[0].clone(), &DOUBLE)?;
            Ok(Typed { expr: Expr::FloatCall(function, value.into()), ty: DOUBLE })
        };
        Ok(Some(match (name, values) {
            ("abs" | "labs" | "llabs", [value]) => {
                let long = IntType::signed(self.pointer_bits());
                let ty = [IntType::INT, long, IntType::LONG_LONG][name.len() - 3];
                let value =
                    self.save(self.convert(value.clone(), &Type::Int(ty))?, Scalar::Int(ty));
                let negative =
                    compare(Comparison::Lt, Scalar::Int(ty), value.clone(), Expr::Int(0));
                let negated = arith(Op::Sub, ty, Expr::Int(0), value.clone());
                Typed::int(Expr::Choose(negative.into(), negated.into(), value.into()), ty)
            }
            ("fabs", [_]) => exact(FloatFunction::Abs)?,
            ("floor", [_]) => exact(FloatFunction::Floor)?,
            ("ceil", [_]) => exact(FloatFunction::Ceil)?,
            ("sqrt", [_]) => exact(FloatFunction::Sqrt)?,
            // What `HUGE_VAL` and `INFINITY` expand to.
            ("huge_val" | "inff", []) => {
                let bits = if name == "inff" { 32 } else { 64 };
                Typed { expr: Expr::Float(f64::INFINITY), ty: Type::Float(bits) }
            }
            ("exp" | "log" | "log2" | "log10" | "sin" | "cos" | "tan" | "round", [_])
            | ("pow" | "fmod", [_, _]) => {
                values.iter().for_each(|value| self.discard(value.clone()));
                self.arbitrary(DOUBLE)?
            }
            _ => return Ok(None),
        }))
    }
}
