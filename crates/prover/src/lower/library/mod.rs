//! The verification helpers and the functions of the C library that are modelled.

mod math;
mod stdio;
mod string;

use lang_c::ast::Expression;
use lang_c::span::Node;
use loopmint_syntax::IntegerType;
use loopmint_syntax::names::{self, Helper, Role};

use super::operator::{arith, not};
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Exit, Expr, Fill, Instr, Rule, Scalar, Storage, VarId};

/// Whether calling `name` is the error.
pub fn is_error(name: &str) -> bool {
    names::role(name) == Some(Role::Error)
}

/// Whether calling `name` checks an assertion.
pub fn is_assertion(name: &str) -> bool {
    names::role(name) == Some(Role::Assertion)
}

/// gcc knows the library's functions under a second name.
fn plain(name: &str) -> &str {
    name.strip_prefix("__builtin_").filter(|_| names::find(name).is_none()).unwrap_or(name)
}

/// Whether the library's `name` changes objects that exist already.
pub fn writes_memory(name: &str) -> bool {
    matches!(plain(name), "free" | "scanf" | "memset" | "memcpy" | "memmove")
        || matches!(plain(name), "strcpy" | "strncpy" | "strcat" | "strncat")
}

/// Whether calls of the library's `name` with equal arguments can be dropped or merged.
pub fn is_pure(name: &str) -> bool {
    !(writes_memory(name)
        || names::find(name).is_some()
        || matches!(plain(name), "rand" | "srand" | "time" | "getchar" | "getc" | "fgetc")
        || matches!(plain(name), "malloc" | "calloc" | "strdup"))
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
        let (result, prototype) = match declared {
            Some(Type::Function(result, prototype)) => (Some((*result).clone()), prototype),
            _ => (None, None),
        };
        let (line, helper) = (self.line, names::find(plain(name)));
        let value = match (plain(name), helper, arguments) {
            (_, Some(helper), _) if matches!(helper.role(), Role::Output | Role::Error) => {
                self.output(helper.parameters(), arguments)?;
                if helper.role() == Role::Error {
                    self.fail();
                }
                let has_result = is_used && helper.role() == Role::Output;
                if has_result { self.arbitrary(Type::INT)? } else { Typed::void() }
            }
            ("scanf", ..) => self.scan(arguments)?,
            ("getchar", _, []) => self.getchar(name)?,
            ("getc" | "fgetc", _, [it]) if self.is_standard(it, &["stdin"]) => {
                self.getchar(name)?
            }
            (known, ..) => {
                let mut values = self.arguments(arguments)?;
                self.line = line;
                for (value, ty) in values.iter_mut().zip(prototype.iter().flat_map(|it| it.iter()))
                {
                    *value = Typed { expr: self.convert(value.clone(), ty)?, ty: ty.clone() };
                }
                let found = match helper {
                    Some(it) => {
                        self.helper(known, it, values, result.as_ref(), prototype.is_some())?
                    }
                    None => self.standard_function(known, &values)?,
                };
                let Some(value) = found else {
                    let ty = result.unwrap_or(Type::INT);
                    return self.unmodelled(format!("a call of `{name}`"), ty);
                };
                value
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
            Type::Record(_) => self.temporary(ty).and_then(|place| self.read(place)),
            ty => Ok(Typed { expr: Expr::Var(self.new_variable(self.scalar(&ty)?, false)), ty }),
        }
    }

    fn helper(
        &mut self,
        name: &str,
        helper: Helper,
        mut values: Vec<Typed>,
        result: Option<&Type>,
        has_prototype: bool,
    ) -> Lowered<Option<Typed>> {
        let role = helper.role();
        let is_test = matches!(role, Role::Assertion | Role::Assumption);
        let tested = (is_test && values.len() == helper.arity()).then(|| values.remove(0));
        let has_pointer = values.iter().any(|it| !matches!(it.ty, Type::Int(_) | Type::Float(_)));
        values.into_iter().for_each(|value| self.discard(value));
        match (role, tested) {
            // It may be a function of the program's that only has such a name.
            (Role::Input, _) if has_pointer => return Ok(None),
            (Role::Input, _) => return self.nondet(name, result),
            (Role::Stop, _) => self.leave(Exit::Stop),
            (_, Some(mut value)) => {
                if !has_prototype && !helper.takes_any_scalar() && matches!(value.ty, Type::Int(_))
                {
                    value = Typed::int(self.convert(value, &Type::INT)?, IntType::INT);
                }
                let condition = self.condition(value)?;
                if role == Role::Assertion {
                    self.mark_assertion(&condition);
                }
                self.require(
                    condition,
                    if role == Role::Assertion { Exit::Fail } else { Exit::Stop },
                );
            }
            _ => return Ok(None),
        }
        Ok(Some(Typed::void()))
    }

    /// An input has its declared type. If its name says another, a counterexample must use a value
    /// that could be of that one too.
    fn nondet(&mut self, name: &str, declared: Option<&Type>) -> Lowered<Option<Typed>> {
        let named = names::input_type(name).and_then(|it| self.spelled(it));
        let (declared, named) = match (declared, named) {
            (Some(declared @ (Type::Int(_) | Type::Float(_))), named) => (declared.clone(), named),
            (Some(_), _) => return Ok(None),
            (None, _) => match names::undeclared_input_type(name).and_then(|it| self.spelled(it)) {
                Some(ty) => (ty, None),
                None => return Ok(None),
            },
        };
        let value = self.input(name, declared.clone(), None)?;
        let Some(named) = named.filter(|named| *named != declared) else { return Ok(Some(value)) };
        let narrowed = Typed { expr: self.convert(value.clone(), &named)?, ty: named };
        let narrowed = Typed { expr: self.convert(narrowed, &declared)?, ty: declared };
        let fits = self.comparison(Comparison::Eq, narrowed, value.clone())?;
        self.emit(Instr::Require(Rule::Holds(fits.expr)));
        Ok(Some(value))
    }

    fn standard_function(&mut self, name: &'a str, values: &[Typed]) -> Lowered<Option<Typed>> {
        let (long, size) = (IntType::signed(self.pointer_bits()), Type::Int(self.size_type()));
        Ok(Some(match (name, values) {
            ("rand", []) => {
                let has_drawn = self.library_state("rand");
                self.insert(self.position(), [Instr::Assign(has_drawn, Expr::Int(1))]);
                self.input(name, Type::INT, Some((0, i32::MAX.into())))?
            }
            ("srand", [seed]) => {
                self.discard(seed.clone());
                // A seed that comes again repeats its numbers, which inputs need not.
                let is_first = not(Expr::Var(self.library_state("rand")));
                self.insert(self.position(), [Instr::Require(Rule::Holds(is_first))]);
                Typed::void()
            }
            ("time", [Typed { expr: Expr::Null | Expr::Int(0), .. }]) => {
                self.input(name, Type::Int(long), Some((-1, long.max())))?
            }
            ("expect", [value, expected]) => {
                self.discard(expected.clone());
                Typed::int(self.convert(value.clone(), &Type::Int(long))?, long)
            }
            ("malloc", [bytes]) => {
                self.heap(self.convert(bytes.clone(), &size)?, Fill::Indeterminate)?
            }
            ("calloc", [count, bytes]) => {
                let [count, bytes] = [count, bytes].map(|it| self.convert(it.clone(), &size));
                self.heap(arith(Op::Mul, IntType::signed(128), count?, bytes?), Fill::ZERO)?
            }
            ("free", [pointer]) => {
                let address = self.convert(pointer.clone(), &Type::Void.pointer())?;
                self.emit(Instr::Release { address, heap: true });
                Typed::void()
            }
            _ => {
                for family in [Self::math_function, Self::character_function] {
                    if let Some(value) = family(self, name, values)? {
                        return Ok(Some(value));
                    }
                }
                return self.string_function(name, values);
            }
        }))
    }

    fn heap(&mut self, bytes: Expr, fill: Fill) -> Lowered<Typed> {
        let ty = Type::Void.pointer();
        let largest = IntType::signed(self.pointer_bits()).max().min(1 << 47);
        let mut is_constant = true;
        bytes.walk(&mut |it| is_constant &= matches!(it, Expr::Int(_) | Expr::Arith(..)));
        if is_constant && !matches!(bytes, Expr::Int(bytes) if bytes <= largest) {
            return self.unmodelled("an allocation that cannot succeed".into(), ty);
        }
        let (var, site) = (self.new_variable(self.scalar(&ty)?, false), self.new_site());
        self.emit(Instr::Allocate { var, site, bytes, fill, storage: Storage::Heap, shape: None });
        Ok(Typed { expr: Expr::Var(var), ty })
    }

    /// A variable of the library's own, which starts at zero. Only rules read it, so proofs and the
    /// order of evaluation take no notice of it.
    fn library_state(&mut self, name: &'static str) -> VarId {
        if let Some(var) = self.library_state.get(name) {
            return *var;
        }
        let var = self.new_variable(Scalar::Int(IntType::INT), true);
        self.at_start(Instr::Assign(var, Expr::Int(0)));
        self.library_state.insert(name, var);
        var
    }

    fn spelled(&self, ty: &str) -> Option<Type> {
        let ty = match ty {
            "float" => return Some(Type::Float(32)),
            "double" => return Some(Type::Float(64)),
            spelled => IntegerType::parse(spelled)?,
        };
        let bits = u8::try_from(ty.bits(self.request.model)).ok().filter(|bits| *bits <= 64)?;
        Some(Type::Int(if ty.signed { IntType::signed(bits) } else { IntType::unsigned(bits) }))
    }

    fn input(&mut self, function: &str, ty: Type, range: Option<(i128, i128)>) -> Lowered<Typed> {
        let scalar = self.scalar(&ty)?;
        let (var, input) =
            (self.new_variable(scalar, false), self.new_input(function, scalar, range));
        self.emit(Instr::Input(var, input));
        Ok(Typed { expr: Expr::Var(var), ty })
    }

    /// A value that proofs take to be anything, and that no counterexample may rest on.
    pub(super) fn arbitrary(&mut self, ty: Type) -> Lowered<Typed> {
        let var = self.new_variable(self.scalar(&ty)?, false);
        self.emit(Instr::Havoc(var));
        Ok(Typed { expr: Expr::Var(var), ty })
    }
}
