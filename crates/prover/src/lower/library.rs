//! The verification helpers and the functions of the C library that are modelled.

use lang_c::ast::Expression;
use lang_c::span::Node;
use loopmint_syntax::IntegerType;
use loopmint_syntax::names::{self, Helper, Role};

use super::expression::Place;
use super::operator::{arith, compare, greater};
use super::survey::identifier;
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Exit, Expr, Fill, FloatFunction, InputSource, Instr, Scalar};

/// Whether calling `name` is the error.
pub fn is_error(name: &str) -> bool {
    names::role(name) == Some(Role::Error)
}

/// Whether calling `name` checks an assertion.
pub fn is_assertion(name: &str) -> bool {
    names::role(name) == Some(Role::Assertion)
}

impl<'a> Lowerer<'a> {
    /// Lowers a call of a function that the program does not define.
    pub(super) fn library(
        &mut self,
        name: &'a str,
        declared: Option<Type>,
        arguments: &'a [Node<Expression>],
        is_used: bool,
    ) -> Lowered<Typed> {
        let line = self.line;
        let (result, prototype) = match declared {
            Some(Type::Function(result, prototype)) => (Some((*result).clone()), prototype),
            _ => (None, None),
        };
        let value = match name {
            _ if matches!(names::role(name), Some(Role::Output | Role::Error)) => {
                self.output(name, arguments, is_used)?
            }
            "scanf" => self.scan(arguments)?,
            _ => {
                let mut values = self.arguments(arguments)?;
                self.line = line;
                for (value, ty) in
                    values.iter_mut().zip(prototype.iter().flat_map(|types| types.iter()))
                {
                    *value = Typed { expr: self.convert(value.clone(), ty)?, ty: ty.clone() };
                }
                match self.modelled(name, values, prototype.is_some())? {
                    Some(value) => value,
                    None => {
                        return self.unmodelled(
                            format!("a call of `{name}`"),
                            result.unwrap_or(Type::INT),
                        );
                    }
                }
            }
        };
        match result {
            Some(ty) if ty != Type::Void && value.ty != Type::Void => {
                Ok(Typed { expr: self.convert(value, &ty)?, ty })
            }
            _ => Ok(value),
        }
    }

    /// A call that matters only if a run reaches it.
    fn unmodelled(&mut self, construct: String, ty: Type) -> Lowered<Typed> {
        self.leave(Exit::Unmodelled(construct));
        match ty {
            Type::Void => Ok(Typed::void()),
            ty => Ok(Typed { expr: Expr::Var(self.new_variable(self.scalar(&ty)?, false)), ty }),
        }
    }

    fn modelled(
        &mut self,
        name: &'a str,
        values: Vec<Typed>,
        has_prototype: bool,
    ) -> Lowered<Option<Typed>> {
        let long = IntType::signed(self.pointer_bits());
        let size = Type::Int(self.size_type());
        if let Some(ty) = self.input_type(name) {
            values.into_iter().for_each(|value| self.discard(value));
            return self.input(name, ty, None).map(Some);
        }
        let (helper, count) = (names::find(name), values.len());
        let role = helper.map(Helper::role);
        let mut values = values.into_iter();
        Ok(Some(match (name, values.next(), values.next(), values.next()) {
            (_, status, None, _) if role == Some(Role::Stop) => {
                status.into_iter().for_each(|status| self.discard(status));
                self.leave(Exit::Stop);
                Typed::void()
            }
            (_, Some(mut value), message, None)
                if matches!(role, Some(Role::Assertion | Role::Assumption))
                    && helper.is_some_and(|it| it.arity() == count) =>
            {
                message.into_iter().for_each(|message| self.discard(message));
                let narrows = !has_prototype && !helper.is_some_and(Helper::takes_any_scalar);
                if narrows && matches!(value.ty, Type::Int(_)) {
                    value = Typed::int(self.convert(value, &Type::INT)?, IntType::INT);
                }
                if is_assertion(name) {
                    self.mark_assertion();
                }
                self.require(
                    self.condition(value)?,
                    if is_assertion(name) { Exit::Fail } else { Exit::Stop },
                );
                Typed::void()
            }
            ("rand", None, ..) => self.input(name, Type::INT, Some((0, i32::MAX.into())))?,
            ("time", Some(Typed { expr: Expr::Null | Expr::Int(0), .. }), None, _) => {
                self.input(name, Type::Int(long), Some((-1, long.max())))?
            }
            ("srand", Some(seed), None, _) => {
                self.discard(seed);
                Typed::void()
            }
            ("__builtin_expect", Some(value), Some(_), None) => {
                Typed::int(self.convert(value, &Type::Int(long))?, long)
            }
            ("abs" | "labs" | "llabs", Some(value), None, _) => {
                let ty = [IntType::INT, long, IntType::LONG_LONG][name.len() - 3];
                let value = self.save(self.convert(value, &Type::Int(ty))?, Scalar::Int(ty));
                let negative =
                    compare(Comparison::Lt, Scalar::Int(ty), value.clone(), Expr::Int(0));
                let negated = arith(Op::Sub, ty, Expr::Int(0), value.clone());
                Typed::int(Expr::Choose(negative.into(), negated.into(), value.into()), ty)
            }
            ("fabs" | "floor" | "ceil" | "sqrt", Some(value), None, _) => {
                let function = match name {
                    "fabs" => FloatFunction::Abs,
                    "floor" => FloatFunction::Floor,
                    "ceil" => FloatFunction::Ceil,
                    _ => FloatFunction::Sqrt,
                };
                let ty = Type::Float(64);
                Typed { expr: Expr::FloatCall(function, self.convert(value, &ty)?.into()), ty }
            }
            (
                "pow" | "exp" | "log" | "log2" | "log10" | "sin" | "cos" | "tan" | "round" | "fmod",
                ..,
            ) => self.arbitrary(Type::Float(64))?,
            ("malloc", Some(bytes), None, _) => {
                self.heap(self.convert(bytes, &size)?, Fill::Indeterminate)
            }
            ("calloc", Some(count), Some(bytes), None) => {
                let (count, bytes) = (self.convert(count, &size)?, self.convert(bytes, &size)?);
                self.heap(arith(Op::Mul, IntType::signed(128), count, bytes), Fill::Zero)
            }
            ("free", Some(pointer), None, _) => {
                self.emit(Instr::Release {
                    address: self.convert(pointer, &Type::Void.pointer())?,
                    heap: true,
                });
                Typed::void()
            }
            _ => return Ok(None),
        }))
    }

    fn heap(&mut self, bytes: Expr, fill: Fill) -> Typed {
        Typed {
            expr: Expr::Var(self.allocate_bytes(bytes, fill, false, true)),
            ty: Type::Void.pointer(),
        }
    }

    fn input_type(&self, name: &str) -> Option<Type> {
        let ty = match names::input_type(name)? {
            "float" => return Some(Type::Float(32)),
            "double" => return Some(Type::Float(64)),
            spelled => IntegerType::parse(spelled)?,
        };
        let bits = u8::try_from(ty.bits(self.request.model)).ok().filter(|bits| *bits <= 64)?;
        Some(Type::Int(if ty.signed { IntType::signed(bits) } else { IntType::unsigned(bits) }))
    }

    fn input(&mut self, function: &str, ty: Type, range: Option<(i128, i128)>) -> Lowered<Typed> {
        let scalar = self.scalar(&ty)?;
        let whole =
            if let Scalar::Int(ty) = scalar { (ty.min(), ty.max()) } else { (-1 << 20, 1 << 20) };
        let var = self.new_variable(scalar, false);
        self.emit(Instr::Input(var, self.program.inputs.len()));
        let source = InputSource {
            function: function.into(),
            line: self.line,
            range: range.unwrap_or(whole),
        };
        self.program.inputs.push(source);
        Ok(Typed { expr: Expr::Var(var), ty })
    }

    /// A result that proofs take to be anything, and that no counterexample may rest on.
    fn arbitrary(&mut self, ty: Type) -> Lowered<Typed> {
        let var = self.new_variable(self.scalar(&ty)?, false);
        self.emit(Instr::Clear(var));
        Ok(Typed { expr: Expr::Var(var), ty })
    }

    fn output(
        &mut self,
        name: &str,
        arguments: &'a [Node<Expression>],
        is_used: bool,
    ) -> Lowered<Typed> {
        let line = self.line;
        let is_plain = |argument: &&Node<Expression>| {
            matches!(argument.node, Expression::StringLiteral(_))
                || matches!(
                    identifier(&argument.node),
                    Some("stdout" | "stderr" | "__func__" | "__PRETTY_FUNCTION__")
                )
        };
        let values = self.arguments(arguments.iter().filter(|argument| !is_plain(argument)))?;
        self.line = line;
        let has_pointer = values.iter().any(|value| matches!(value.ty, Type::Pointer(_)));
        values.into_iter().for_each(|value| self.discard(value));
        if is_error(name) {
            self.leave(Exit::Fail);
            return Ok(Typed::void());
        }
        if has_pointer && name.ends_with("printf") {
            let format = arguments
                .get(usize::from(name == "fprintf"))
                .and_then(|format| self.format(format));
            if format.is_none_or(|format| conversions(&format).iter().any(|it| it.ends_with('n'))) {
                return self.unmodelled("a format that may write through `%n`".into(), Type::INT);
            }
        }
        if is_used { self.arbitrary(Type::INT) } else { Ok(Typed::void()) }
    }

    fn format(&self, argument: &Node<Expression>) -> Option<Vec<u8>> {
        let Expression::StringLiteral(parts) = &argument.node else { return None };
        self.string(&parts.node).ok()
    }

    /// `scanf` of integers: it returns how many it read, and leaves the others as they were.
    fn scan(&mut self, arguments: &'a [Node<Expression>]) -> Lowered<Typed> {
        let Some((format, targets)) = arguments.split_first() else {
            return self.invalid("`scanf` has no format");
        };
        let formats = self.format(format).map(|format| conversions(&format)).unwrap_or_default();
        let targets = self.arguments(targets)?;
        let bits = |conversion: &str| match conversion.strip_suffix(['d', 'u', 'i']) {
            Some("") => Some(32),
            Some("h") => Some(16),
            Some("l") => Some(self.pointer_bits()),
            Some("ll") => Some(64),
            _ => None,
        };
        let typed = |(conversion, target): (&String, &Typed)| match &target.ty {
            Type::Pointer(ty) if matches!(**ty, Type::Int(it) if Some(it.bits) == bits(conversion)) => {
                Some((**ty).clone())
            }
            _ => None,
        };
        let types: Option<Vec<Type>> = formats.iter().zip(&targets).map(typed).collect();
        let Some(types) = types.filter(|_| formats.len() == targets.len() && !targets.is_empty())
        else {
            return self.unmodelled("`scanf` of anything but integers".into(), Type::INT);
        };
        let pointer = Scalar::Pointer(self.pointer_bits());
        let addresses: Vec<Expr> =
            targets.into_iter().map(|target| self.save(target.expr, pointer)).collect();
        let count = self.input("scanf", Type::INT, Some((-1, types.len() as i128)))?;
        let end = self.new_block();
        for (index, (address, ty)) in (0..).zip(addresses.into_iter().zip(types)) {
            let next = self.new_block();
            self.branch(greater(count.expr.clone(), index), next, end, next);
            let value = self.input("scanf", ty.clone(), None)?;
            self.write(&Place::Memory(address, ty), value)?;
        }
        self.fall_into(end);
        Ok(count)
    }
}

/// The conversions of a format, such as `5ld`, without their `%`.
fn conversions(format: &[u8]) -> Vec<String> {
    let (mut found, mut open) = (Vec::new(), None::<String>);
    for c in format.iter().map(|byte| char::from(*byte)) {
        match open.take() {
            None => open = (c == '%').then(String::new),
            Some(_) if c == '%' => {}
            Some(text) if !c.is_ascii_alphabetic() || "hlLqjztI".contains(c) => {
                open = Some(format!("{text}{c}"))
            }
            Some(text) => found.push(format!("{text}{c}")),
        }
    }
    found
}
