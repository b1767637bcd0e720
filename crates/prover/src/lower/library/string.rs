//! `<string.h>` and `<ctype.h>`, in the "C" locale.

use std::sync::LazyLock;

use lang_c::ast::{ExternalDeclaration, FunctionDefinition, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};

use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Expr, Instr, Rule, Scalar};
use crate::lower::operator::{arith, compare};
use crate::lower::survey::declared_name;
use crate::lower::types::Type;
use crate::lower::{Lowered, Lowerer, Typed};

static WRITTEN_IN_C: LazyLock<Option<TranslationUnit>> = LazyLock::new(|| {
    let (_, code) = include_str!("string.c").split_once("*/")?;
    Some(parse_preprocessed(&Config::with_gcc(), code.into()).ok()?.unit)
});

fn definition(name: &str) -> Option<&'static FunctionDefinition> {
    WRITTEN_IN_C.as_ref()?.0.iter().find_map(|item| match &item.node {
        ExternalDeclaration::FunctionDefinition(it) => {
            (declared_name(&it.node.declarator.node) == Some(name)).then_some(&it.node)
        }
        _ => None,
    })
}

/// The characters of a class, as pairs of the first and the last of a run.
fn class(name: &str) -> Option<&'static [u8]> {
    Some(match name {
        "isalnum" => b"09AZaz",
        "isalpha" => b"AZaz",
        "isblank" => b"\t\t  ",
        "iscntrl" => b"\x00\x1f\x7f\x7f",
        "isdigit" => b"09",
        "isgraph" => b"!~",
        "islower" | "toupper" => b"az",
        "isprint" => b" ~",
        "ispunct" => b"!/:@[`{~",
        "isspace" => b"\t\r  ",
        "isupper" | "tolower" => b"AZ",
        "isxdigit" => b"09AFaf",
        _ => return None,
    })
}

fn is_between(value: &Expr, low: i128, high: i128) -> Expr {
    let test = |comparison, bound| {
        compare(comparison, Scalar::Int(IntType::INT), value.clone(), Expr::Int(bound))
    };
    Expr::And(test(Comparison::Ge, low).into(), test(Comparison::Le, high).into())
}

impl<'a> Lowerer<'a> {
    pub(super) fn character_function(
        &mut self,
        name: &str,
        values: &[Typed],
    ) -> Lowered<Option<Typed>> {
        let (Some(class), [value]) = (class(name), values) else { return Ok(None) };
        let value = self.save(self.convert(value.clone(), &Type::INT)?, Scalar::Int(IntType::INT));
        self.emit(Instr::Require(Rule::Holds(is_between(&value, -1, 255))));
        let runs = class.chunks(2).map(|run| is_between(&value, run[0].into(), run[1].into()));
        let is_member = runs.reduce(|a, b| Expr::Or(a.into(), b.into())).unwrap_or(Expr::Int(0));
        let expr = match name.strip_prefix("to") {
            Some(case) => {
                let op = if case == "lower" { Op::Add } else { Op::Sub };
                let other = arith(op, IntType::INT, value.clone(), Expr::Int(32));
                Expr::Choose(is_member.into(), other.into(), value.into())
            }
            None => Expr::OfSign(is_member.into()),
        };
        Ok(Some(Typed::int(expr, IntType::INT)))
    }

    pub(super) fn string_function(
        &mut self,
        name: &'a str,
        values: &[Typed],
    ) -> Lowered<Option<Typed>> {
        let (pointer, size) = (Type::Void.pointer(), Type::Int(self.size_type()));
        let byte = Type::Int(IntType::unsigned(8));
        let types: &[&Type] = match name {
            "memset" => &[&pointer, &byte, &size],
            "memcpy" | "memmove" => &[&pointer, &pointer, &size],
            "check_string" if self.is_in_library() => &[&pointer],
            "check_bytes" if self.is_in_library() => &[&pointer, &size],
            "check_apart" if self.is_in_library() => &[&pointer, &size, &pointer, &size],
            _ => return self.written_in_c(name, values),
        };
        let mut operands = Vec::new();
        for (value, ty) in values.iter().zip(types).filter(|_| values.len() == types.len()) {
            let value = self.convert(value.clone(), ty)?;
            let is_constant = matches!(value, Expr::Int(_));
            operands.push(if is_constant { value } else { self.save(value, self.scalar(ty)?) });
        }
        let at = |index: usize| operands[index].clone();
        if name == "memcpy" && !operands.is_empty() {
            self.emit(Instr::Require(Rule::AreApart([0, 2, 1, 2].map(at))));
        }
        self.emit(match name {
            _ if operands.is_empty() => return Ok(None),
            "memset" => Instr::Set { address: at(0), byte: Some(at(1)), bytes: at(2) },
            "check_string" => Instr::Require(Rule::IsString(at(0))),
            "check_bytes" => Instr::Require(Rule::IsValid(at(0), at(1))),
            "check_apart" => Instr::Require(Rule::AreApart([0, 1, 2, 3].map(at))),
            _ => Instr::Copy { to: at(0), from: at(1), bytes: at(2) },
        });
        Ok(Some(Typed { expr: at(0), ty: pointer }))
    }

    fn written_in_c(&mut self, name: &'a str, values: &[Typed]) -> Lowered<Option<Typed>> {
        let Some(definition) = definition(name) else { return Ok(None) };
        let Typed { expr, ty } = self.inline(definition, values.to_vec(), true)?;
        Ok(Some(Typed {
            expr: if name.ends_with("cmp") { Expr::OfSign(expr.into()) } else { expr },
            ty,
        }))
    }
}
