//! The condition under which evaluating a predicate is defined.
//!
//! Outside verifiers give `1 / 0` or `a[-1]` some value, or end the run there. Either could count
//! in a predicate's favour, so each such operation gets a guard.

use std::collections::{HashMap, HashSet};

use loopmint_syntax::{
    BinaryOp, DataModel, Expr, IntegerType, Name, NameKind, Predicate, Source, UnaryOp, with_stack,
};

use super::Arithmetic;
use super::tokens::tokens;

/// Guards repeat their operands. This bounds the nodes that are copied.
const BUDGET: usize = 200_000;

/// What stands in the way, in words.
type Unguardable = &'static str;

/// As much of a type as guards depend on.
#[derive(Clone, Debug)]
enum Type {
    Integer(Integer),
    Float,
    /// An element type, and the lengths from the outermost inwards.
    Array(Box<Type>, Vec<Expr>),
    /// A pointer or a record, which may only be compared.
    Opaque,
}

/// A type after the integer promotions.
#[derive(Clone, Copy, Debug)]
struct Integer {
    bits: u32,
    signed: bool,
    /// The value's magnitude is at most 2 to this power.
    magnitude: u32,
}

const TRUTH: Type = Type::Integer(Integer { bits: 32, signed: true, magnitude: 0 });

pub(super) struct Guards<'a> {
    names: HashMap<&'a str, &'a Name>,
    /// Each parameter's name and line. One that is written as an array is a pointer.
    parameters: HashSet<(&'a str, u32)>,
    program: &'a Source,
    model: DataModel,
    arithmetic: Arithmetic,
    budget: usize,
    /// Whether an operation may overflow, and has no guard because integers are unbounded.
    pub(super) left_overflow_out: bool,
}

impl<'a> Guards<'a> {
    /// For a place in the preprocessed `program` where `names` are in scope.
    pub(super) fn new(
        names: &'a [Name],
        program: &'a Source,
        model: DataModel,
        arithmetic: Arithmetic,
    ) -> Self {
        let tokens = tokens(program.text());
        let parameters = tokens.iter().filter(|token| token.in_parentheses && !token.in_braces);
        Self {
            names: names.iter().map(|name| (name.name.as_str(), name)).collect(),
            parameters: parameters.map(|token| (token.text, token.line)).collect(),
            program,
            model,
            arithmetic,
            budget: BUDGET,
            left_overflow_out: false,
        }
    }

    /// An expression that is true just when evaluating `predicate` is defined. `None`
    /// stands for true.
    pub(super) fn of(&mut self, predicate: &Expr) -> Result<Option<Expr>, Unguardable> {
        let mut guards = Vec::new();
        self.visit(predicate, &mut guards)?;
        Ok((!guards.is_empty()).then(|| Expr::all(guards)))
    }

    /// Adds the guards of `expr`, those of its operands first.
    fn visit(&mut self, expr: &Expr, guards: &mut Vec<Expr>) -> Result<Type, Unguardable> {
        with_stack(|| match expr {
            Expr::Name(name) => Ok(self.type_of_name(name)),
            Expr::Constant(text) => Ok(self.type_of_constant(expr, text)),
            Expr::SizeOfType(_) | Expr::Unary(UnaryOp::SizeOf, _) => Ok(self.named("size_t")),
            Expr::Unary(op, operand) => match (op, self.visit(operand, guards)?) {
                (UnaryOp::Dereference | UnaryOp::Address, _) => Err("a pointer"),
                (UnaryOp::Not, _) => Ok(TRUTH),
                (UnaryOp::Minus, Type::Integer(ty)) => {
                    let zero = (&Expr::integer(0), Integer { magnitude: 0, ..ty });
                    self.overflow(BinaryOp::Sub, zero, (operand, ty), ty.magnitude, guards)
                }
                (UnaryOp::Complement, Type::Integer(ty)) => Ok(whole(ty.bits, ty.signed)),
                (_, ty) => Ok(ty),
            },
            Expr::Binary(op, left, right) => {
                match (self.visit(left, guards)?, self.visit(right, guards)?) {
                    (Type::Integer(a), Type::Integer(b)) => {
                        self.integers(*op, (left, a), (right, b), guards)
                    }
                    _ if matches!(op, BinaryOp::Eq | BinaryOp::Ne) => Ok(TRUTH),
                    (Type::Integer(_) | Type::Float, Type::Integer(_) | Type::Float) => {
                        Ok(if op.is_comparison() { TRUTH } else { Type::Float })
                    }
                    _ => Err("an operand that is not a number"),
                }
            }
            Expr::And(operands) | Expr::Or(operands) => {
                // An operand's guards matter only if the operands before it let it be evaluated.
                let mut later: Option<Expr> = None;
                for operand in operands.iter().rev() {
                    let mut own = Vec::new();
                    self.visit(operand, &mut own)?;
                    if let Some(later) = later {
                        let is_and = matches!(expr, Expr::And(_));
                        let operand = self.copy(operand)?;
                        own.push(Expr::any([if is_and { not(operand) } else { operand }, later]));
                    }
                    later = (!own.is_empty()).then(|| Expr::all(own));
                }
                guards.extend(later);
                Ok(TRUTH)
            }
            Expr::Conditional(condition, then, otherwise) => {
                self.visit(condition, guards)?;
                let mut branch = |branch, is_then| {
                    let mut own = Vec::new();
                    let ty = self.visit(branch, &mut own)?;
                    if !own.is_empty() {
                        let condition = self.copy(condition)?;
                        let skipped = if is_then { not(condition) } else { condition };
                        guards.push(Expr::any([skipped, Expr::all(own)]));
                    }
                    Ok::<_, Unguardable>(ty)
                };
                Ok(match (branch(then, true)?, branch(otherwise, false)?) {
                    (Type::Integer(a), Type::Integer(b)) => Type::Integer(common(a, b)),
                    (Type::Float, _) | (_, Type::Float) => Type::Float,
                    _ => Type::Opaque,
                })
            }
            Expr::Cast(name, operand) => match (self.named(name), self.visit(operand, guards)?) {
                (Type::Integer(_), Type::Float) => Err("a cast of a floating value to an integer"),
                (Type::Integer(to), Type::Integer(from))
                    if to.signed && from.magnitude < to.magnitude =>
                {
                    Ok(Type::Integer(Integer { magnitude: from.magnitude, ..to }))
                }
                (to, _) => Ok(to),
            },
            Expr::Index(array, index) => {
                match (self.visit(array, guards)?, self.visit(index, guards)?) {
                    (Type::Array(element, mut lengths), Type::Integer(_)) => {
                        guards.push(Expr::binary(
                            BinaryOp::Le,
                            Expr::integer(0),
                            self.copy(index)?,
                        ));
                        guards.push(Expr::binary(
                            BinaryOp::Lt,
                            self.copy(index)?,
                            lengths.remove(0),
                        ));
                        Ok(if lengths.is_empty() {
                            *element
                        } else {
                            Type::Array(element, lengths)
                        })
                    }
                    _ => Err("an index into anything but an array of constant length"),
                }
            }
            Expr::Member(record, member) => {
                self.visit(record, guards)?;
                let spelled = self.program.member_type(member).filter(|it| !it.contains('*'));
                Ok(spelled.map_or(Type::Opaque, |text| self.spelled(text)))
            }
            Expr::Arrow(..) => Err("a pointer"),
        })
    }

    fn integers(
        &mut self,
        op: BinaryOp,
        (left, a): (&Expr, Integer),
        (right, b): (&Expr, Integer),
        guards: &mut Vec<Expr>,
    ) -> Result<Type, Unguardable> {
        use BinaryOp::*;
        let (ty, constant) = (common(a, b), right.integer_value());
        let compare = |op, expr, value| Expr::binary(op, expr, Expr::integer(value));
        match op {
            Add | Sub => self.overflow(op, (left, a), (right, b), ty.magnitude + 1, guards),
            Mul => self.overflow(op, (left, a), (right, b), a.magnitude + b.magnitude, guards),
            Div | Rem => {
                if constant.is_none_or(|divisor| divisor == 0) {
                    guards.push(compare(Ne, self.copy(right)?, 0));
                    if ty.signed && a.magnitude + 1 >= ty.bits && self.guards_overflow() {
                        let lowest = compare(Lt, self.copy(left)?, -greatest(ty.bits));
                        guards.push(Expr::any([compare(Ne, self.copy(right)?, -1), not(lowest)]));
                    }
                }
                Ok(Type::Integer(ty))
            }
            Shl | Shr => {
                if constant.is_none_or(|count| count >= a.bits.into()) {
                    guards.push(compare(Ge, self.copy(right)?, 0));
                    guards.push(compare(Lt, self.copy(right)?, a.bits.into()));
                }
                if op == Shl && a.signed {
                    let room =
                        Expr::binary(Shr, Expr::integer(greatest(a.bits)), self.copy(right)?);
                    guards.push(compare(Ge, self.copy(left)?, 0));
                    guards.push(Expr::binary(Le, self.copy(left)?, room));
                }
                Ok(whole(a.bits, a.signed))
            }
            BitAnd | BitXor | BitOr => Ok(whole(ty.bits, ty.signed)),
            Lt | Le | Gt | Ge | Eq | Ne => Ok(TRUTH),
        }
    }

    /// Guards a sum, difference or product whose magnitude is at most 2 to the `magnitude`.
    fn overflow(
        &mut self,
        op: BinaryOp,
        (left, a): (&Expr, Integer),
        (right, b): (&Expr, Integer),
        magnitude: u32,
        guards: &mut Vec<Expr>,
    ) -> Result<Type, Unguardable> {
        let ty = common(a, b);
        if ty.signed && magnitude + 1 < ty.bits {
            return Ok(Type::Integer(Integer { magnitude, ..ty }));
        }
        if ty.signed && self.guards_overflow() {
            let wide = match (ty.bits, self.model) {
                (32, _) => "long long",
                (64, DataModel::Lp64) => "__int128",
                _ => return Err("arithmetic that may overflow the widest type"),
            };
            let widened = Expr::Cast(wide.into(), self.copy(left)?.into());
            let exact = Expr::binary(op, widened, self.copy(right)?);
            let wrapped = Expr::binary(op, self.copy(left)?, self.copy(right)?);
            guards.push(Expr::binary(BinaryOp::Eq, exact, wrapped));
        }
        Ok(whole(ty.bits, ty.signed))
    }

    fn guards_overflow(&mut self) -> bool {
        self.left_overflow_out = self.arithmetic == Arithmetic::Unbounded;
        !self.left_overflow_out
    }

    fn copy(&mut self, expr: &Expr) -> Result<Expr, Unguardable> {
        self.budget = self.budget.checked_sub(expr.walk().count()).ok_or("too much arithmetic")?;
        Ok(expr.clone())
    }

    fn type_of_name(&self, name: &str) -> Type {
        let Some(found) = self.names.get(name) else { return Type::Opaque };
        match found.integer.map_or_else(|| self.spelled(&found.type_text), |it| self.promoted(it)) {
            Type::Array(..) if self.parameters.contains(&(name, found.line)) => Type::Opaque,
            ty => ty,
        }
    }

    /// The type that a declaration spells, such as `int [2][3]`.
    fn spelled(&self, text: &str) -> Type {
        let Some((element, lengths)) = text.split_once('[') else { return self.named(text) };
        let constant = |text: &str| {
            let length = Predicate::parse(text).ok()?;
            length.names().is_empty().then(|| length.into_expr())
        };
        let lengths =
            lengths.strip_suffix(']').and_then(|all| all.split("][").map(constant).collect());
        lengths.map_or(Type::Opaque, |lengths| Type::Array(Box::new(self.named(element)), lengths))
    }

    /// The type that a cast, or a declaration without lengths, spells.
    fn named(&self, text: &str) -> Type {
        let text = text.replace("const ", "").replace("volatile ", "");
        let typedef = self.names.get(text.trim()).filter(|name| name.kind == NameKind::Type);
        match typedef.map_or_else(|| IntegerType::parse(&text), |name| name.integer) {
            Some(integer) => self.promoted(integer),
            None if matches!(text.trim(), "float" | "double" | "long double") => Type::Float,
            None => Type::Opaque,
        }
    }

    fn promoted(&self, integer: IntegerType) -> Type {
        match integer.bits(self.model) {
            bits @ ..32 => {
                let magnitude = bits - u32::from(integer.signed);
                Type::Integer(Integer { bits: 32, signed: true, magnitude })
            }
            bits => whole(bits, integer.signed),
        }
    }

    fn type_of_constant(&self, constant: &Expr, text: &str) -> Type {
        let Some(value) = constant.integer_value() else {
            return match text.find('\'') {
                Some(0) => whole(32, true),
                Some(_) => Type::Opaque,
                None => Type::Float,
            };
        };
        let suffix = text[text.trim_end_matches(['u', 'U', 'l', 'L']).len()..].to_ascii_lowercase();
        let is_long =
            suffix.contains("ll") || suffix.contains('l') && self.model == DataModel::Lp64;
        let needed = 128 - value.leading_zeros();
        // C takes the first type that fits, and an unsigned one only by suffix or in another base.
        let allows = |signed: bool| match suffix.contains('u') {
            true => !signed,
            false => signed || text.starts_with('0'),
        };
        let fits = |&(bits, signed): &(u32, bool)| {
            allows(signed) && (bits == 64 || !is_long) && needed + u32::from(signed) <= bits
        };
        let found = [(32, true), (32, false), (64, true), (64, false)].into_iter().find(fits);
        found.map_or(Type::Opaque, |(bits, signed)| {
            Type::Integer(Integer { bits, signed, magnitude: needed })
        })
    }
}

/// An integer type, of whose value nothing is known.
fn whole(bits: u32, signed: bool) -> Type {
    Type::Integer(Integer { bits, signed, magnitude: bits - u32::from(signed) })
}

/// The result of the usual arithmetic conversions.
fn common(a: Integer, b: Integer) -> Integer {
    let bits = a.bits.max(b.bits);
    let signed = [a, b].iter().all(|operand| operand.signed || operand.bits < bits);
    Integer { bits, signed, magnitude: if signed { a.magnitude.max(b.magnitude) } else { bits } }
}

/// The greatest signed value of a width. No constant is wider than 64 bits, so for a wider type
/// this is too small, and its guards are stricter than they need be.
fn greatest(bits: u32) -> i128 {
    (1 << (bits.min(64) - 1)) - 1
}

fn not(expr: Expr) -> Expr {
    Expr::unary(UnaryOp::Not, expr)
}
