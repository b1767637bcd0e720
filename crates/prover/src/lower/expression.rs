//! Expressions: side effects become instructions, and a pure expression remains.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, ConditionalExpression, Expression, MemberOperator,
    UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::Node;

use super::operator::{arith, compound, not, truth_value};
use super::order::Effect;
use super::scope::Binding;
use super::survey::has_effects;
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Exit, Expr, Fill, FloatOp, Instr, Scalar, VarId};

/// What an expression designates, before any value is read.
#[derive(Clone, Debug)]
pub enum Place {
    Variable(VarId, Type),
    /// An address and the type of what is there.
    Memory(Expr, Type),
    Value(Typed),
}

impl Place {
    fn ty(&self) -> &Type {
        match self {
            Self::Variable(_, ty) | Self::Memory(_, ty) | Self::Value(Typed { ty, .. }) => ty,
        }
    }
}

/// Structs are copied member by member, up to this many.
const MAX_COPIED_SCALARS: usize = 2_000;

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expression: &'a Node<Expression>) -> Lowered<Typed> {
        let place = self.place(expression)?;
        self.read(place)
    }

    pub(super) fn test(&mut self, expression: &'a Node<Expression>) -> Lowered<Expr> {
        let value = self.value(expression)?;
        self.condition(value)
    }

    /// Lowers `expression` for its effects, undefined behaviour among them.
    pub(super) fn effect(&mut self, expression: &'a Node<Expression>) -> Lowered<()> {
        if let Expression::Call(call) = &expression.node {
            self.line = self.line_of(expression.span);
            let value = self.nested(|this| this.call(call, false))?;
            // The result may be indeterminate, which is fine as long as nothing reads it.
            if !matches!(value.expr, Expr::Var(_)) {
                self.discard(value);
            }
            return Ok(());
        }
        let value = self.value(expression)?;
        self.discard(value);
        Ok(())
    }

    pub(super) fn discard(&mut self, value: Typed) {
        if !matches!(value.expr, Expr::Int(_) | Expr::Float(_) | Expr::Null)
            && let Ok(ty) = self.scalar(&value.ty)
        {
            self.save(value.expr, ty);
        }
    }

    pub(super) fn type_of(&mut self, expression: &'a Node<Expression>) -> Lowered<Type> {
        let ty = self.unevaluated(|this| this.place(expression))?.ty().clone();
        if has_effects(expression) && !matches!(self.bytes(&ty), Ok(Expr::Int(_))) {
            return self.refuse("a side effect in the operand of `sizeof` or `typeof`");
        }
        Ok(ty)
    }

    pub(super) fn read(&self, place: Place) -> Lowered<Typed> {
        Ok(match place {
            Place::Value(value) => value,
            Place::Variable(var, ty) => Typed { expr: Expr::Var(var), ty },
            Place::Memory(expr, Type::Array(element, _)) => {
                Typed { expr, ty: Type::Pointer(element) }
            }
            Place::Memory(expr, ty @ Type::Record(_)) => Typed { expr, ty },
            Place::Memory(address, ty) => {
                Typed { expr: Expr::Load(address.into(), self.scalar(&ty)?), ty }
            }
        })
    }

    /// Stores `value`, converted, in `place`, and returns what was stored.
    pub(super) fn write(&mut self, place: &Place, value: Typed) -> Lowered<Typed> {
        let ty = place.ty().clone();
        let value = self.convert(value, &ty)?;
        let expr = match (place, &ty) {
            (Place::Value(_), _) => return self.invalid("an assignment to what is no variable"),
            (Place::Variable(var, _), _) => {
                self.emit(Instr::Assign(*var, value));
                Expr::Var(*var)
            }
            (Place::Memory(address, _), Type::Record(_)) => {
                let pointer = Scalar::Pointer(self.pointer_bits());
                let (to, from) = (self.save(address.clone(), pointer), self.save(value, pointer));
                let mut scalars = Vec::new();
                self.scalars(&ty, 0, &mut scalars)?;
                for (offset, ty) in scalars {
                    let value = Expr::Load(from.clone().member(offset).into(), ty);
                    self.emit(Instr::Store { address: to.clone().member(offset), value, ty });
                }
                to
            }
            (Place::Memory(address, _), _) => {
                let ty = self.scalar(&ty)?;
                let value =
                    if matches!(value, Expr::Int(_)) { value } else { self.save(value, ty) };
                self.emit(Instr::Store { address: address.clone(), value: value.clone(), ty });
                value
            }
        };
        Ok(Typed { expr, ty })
    }

    fn scalars(&self, ty: &Type, offset: u64, found: &mut Vec<(u64, Scalar)>) -> Lowered<()> {
        match ty {
            _ if found.len() > MAX_COPIED_SCALARS => {
                return self.refuse("a copy of a large struct");
            }
            Type::Record(record) => {
                let layout = self.layout(*record)?;
                if layout.is_union {
                    return self.refuse("a copy of a union");
                }
                for field in &layout.fields {
                    self.scalars(&field.ty, offset + field.offset, found)?;
                }
            }
            Type::Array(element, _) => {
                let stride = self.fixed_bytes(element)?.max(1);
                for index in 0..self.fixed_bytes(ty)? / stride {
                    self.scalars(element, offset + index * stride, found)?;
                }
            }
            _ => found.push((offset, self.scalar(ty)?)),
        }
        Ok(())
    }

    pub(super) fn place(&mut self, expression: &'a Node<Expression>) -> Lowered<Place> {
        self.line = self.line_of(expression.span);
        self.nested(|this| this.designate(expression))
    }

    fn designate(&mut self, expression: &'a Node<Expression>) -> Lowered<Place> {
        Ok(Place::Value(match &expression.node {
            Expression::Identifier(name) => match self.lookup(&name.node.name, name.span) {
                Some(Binding::Variable(var, ty)) => return Ok(Place::Variable(var, ty)),
                Some(Binding::Object(var, ty)) => return Ok(Place::Memory(Expr::Var(var), ty)),
                Some(Binding::Enumerator(value)) => Typed::int(Expr::Int(value), IntType::INT),
                Some(Binding::Function(_)) => return self.refuse("a function pointer"),
                Some(Binding::Refused(reason)) => return Err(reason),
                Some(Binding::Typedef(_)) | None => {
                    return self.invalid(format_args!("`{}` is not declared", name.node.name));
                }
            },
            Expression::Constant(constant) => self.constant(&constant.node)?,
            Expression::StringLiteral(parts) => {
                let (var, ty) = self.string_object(&parts.node)?;
                return Ok(Place::Memory(Expr::Var(var), ty));
            }
            Expression::Member(member) => {
                let base = self.value(&member.node.expression)?;
                let record = match (&member.node.operator.node, &base.ty) {
                    (MemberOperator::Indirect, Type::Pointer(target)) => &**target,
                    (MemberOperator::Direct, ty) => ty,
                    _ => &Type::Void,
                };
                let Type::Record(record) = record else {
                    return self.invalid("a member of what is no struct");
                };
                let (layout, name) = (self.layout(*record)?, &member.node.identifier.node.name);
                return match layout.fields.iter().find(|field| field.name == name) {
                    Some(field) => {
                        Ok(Place::Memory(base.expr.member(field.offset), field.ty.clone()))
                    }
                    None => self.invalid(format_args!("there is no member `{name}`")),
                };
            }
            Expression::Call(call) => self.call(call, true)?,
            Expression::CompoundLiteral(literal) => {
                let ty = self.type_name(&literal.node.type_name.node)?;
                let (ty, items) = self.flatten_list(ty, &literal.node.initializer_list)?;
                let var = self.allocate(&ty, Fill::Zero, self.activations.is_empty())?;
                self.initialize(var, items)?;
                return Ok(Place::Memory(Expr::Var(var), ty));
            }
            Expression::SizeOfTy(of) => {
                let ty = self.type_name(&of.node.0.node)?;
                self.size_of(&ty)?
            }
            Expression::SizeOfVal(of) => {
                let ty = self.type_of(&of.node.0)?;
                self.size_of(&ty)?
            }
            Expression::UnaryOperator(unary) => return self.unary(&unary.node),
            Expression::Cast(cast) => match self.type_name(&cast.node.type_name.node)? {
                Type::Void => self.effect(&cast.node.expression).map(|()| Typed::void())?,
                ty => {
                    let value = self.value(&cast.node.expression)?;
                    Typed { expr: self.convert(value, &ty)?, ty }
                }
            },
            Expression::BinaryOperator(binary) => return self.binary(&binary.node),
            Expression::Conditional(conditional) => self.conditional(&conditional.node)?,
            Expression::Comma(parts) => {
                let Some((last, others)) = parts.split_last() else {
                    return self.invalid("an empty expression");
                };
                others.iter().try_for_each(|part| self.effect(part))?;
                self.value(last)?
            }
            Expression::Statement(block) => self.statement_expression(block)?,
            Expression::GenericSelection(_) => return self.refuse("`_Generic`"),
            Expression::AlignOf(_) | Expression::OffsetOf(_) => {
                return self.refuse("`_Alignof` or `offsetof`");
            }
            Expression::VaArg(_) => return self.refuse("`va_arg`"),
        }))
    }

    fn size_of(&self, ty: &Type) -> Lowered<Typed> {
        let size = Type::Int(self.size_type());
        Ok(Typed {
            expr: self.convert(Typed::int(self.bytes(ty)?, IntType::LONG_LONG), &size)?,
            ty: size,
        })
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression) -> Lowered<Place> {
        let mut place = self.place(&unary.operand)?;
        let one = Typed::int(Expr::Int(1), IntType::INT);
        let operator = &unary.operator.node;
        let is_increment =
            matches!(operator, UnaryOperator::PreIncrement | UnaryOperator::PostIncrement);
        let step = if is_increment { Op::Add } else { Op::Sub };
        if *operator == UnaryOperator::Address {
            let Place::Memory(address, ty) = &mut place else {
                return self.invalid("the address of a value");
            };
            // The address just past an array may be formed.
            if let Expr::Element { length, .. } = address {
                *length = None;
            }
            return Ok(Place::Value(Typed { expr: address.clone(), ty: ty.clone().pointer() }));
        }
        let value = self.read(place.clone())?;
        Ok(Place::Value(match (operator, &value.ty) {
            (UnaryOperator::PreIncrement | UnaryOperator::PreDecrement, _) => {
                let next = self.arithmetic(step, value, one)?;
                self.write(&place, next)?
            }
            (UnaryOperator::PostIncrement | UnaryOperator::PostDecrement, ty) => {
                let old = Typed { expr: self.save(value.expr, self.scalar(ty)?), ty: ty.clone() };
                let next = self.arithmetic(step, old.clone(), one)?;
                self.write(&place, next)?;
                old
            }
            (UnaryOperator::Indirection, Type::Pointer(target)) => {
                return Ok(Place::Memory(value.expr, (**target).clone()));
            }
            (UnaryOperator::Negate, _) => Typed::int(not(self.condition(value)?), IntType::INT),
            (UnaryOperator::Plus, Type::Int(ty)) => Typed::int(value.expr, ty.promoted()),
            (UnaryOperator::Plus, Type::Float(_)) => value,
            (UnaryOperator::Minus | UnaryOperator::Complement, Type::Int(ty)) => {
                let ty = ty.promoted();
                let from = if *operator == UnaryOperator::Minus { 0 } else { ty.wrap(-1) };
                Typed::int(arith(Op::Sub, ty, Expr::Int(from), value.expr), ty)
            }
            (UnaryOperator::Minus, Type::Float(bits)) => {
                let expr = Expr::FloatArith(
                    FloatOp::Mul,
                    *bits,
                    Expr::Float(-1.0).into(),
                    value.expr.into(),
                );
                Typed { expr, ty: value.ty }
            }
            _ => return self.invalid("an operator has an operand of the wrong type"),
        }))
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression) -> Lowered<Place> {
        use BinaryOperator as B;
        let operator = &binary.operator.node;
        if matches!(operator, B::LogicalAnd | B::LogicalOr) {
            return self.logical(binary, *operator == B::LogicalAnd).map(Place::Value);
        }
        let mut left = Place::Value(Typed::void());
        let sources = [&*binary.lhs, &*binary.rhs];
        let fork = has_effects(&binary.rhs).then(|| self.fork(&sources)).flatten();
        let (a, first) = self.operand(|this| {
            left = this.place(&binary.lhs)?;
            match (operator, &left) {
                // A plain assignment does not read its target.
                (B::Assign, Place::Memory(address, _)) => {
                    Ok(Typed { expr: address.clone(), ty: Type::Void })
                }
                (B::Assign, _) => Ok(Typed::void()),
                _ => this.read(left.clone()),
            }
        })?;
        let (line, start) = (self.line, self.effects.len());
        let (b, second) = self.operand(|this| this.value(&binary.rhs))?;
        self.line = line;
        self.check_order(&[first, second], fork.map(|fork| (fork, &sources[..])))?;
        if let Some(op) = compound(operator) {
            let value = self.arithmetic(op, a, b)?;
            return self.write(&left, value).map(Place::Value);
        }
        Ok(Place::Value(match operator {
            B::Assign => {
                // A call has finished its writes by now; `x = x++` has not.
                let settled = matches!(binary.rhs.node, Expression::Call(_));
                if let Place::Variable(var, _) = left
                    && self.effects[start..].contains(&Effect::Write(var))
                    && !(settled && self.program.variables[var].is_static)
                {
                    return self.refuse("an expression that changes a variable twice");
                }
                self.write(&left, b)?
            }
            B::Index => {
                let length = match left.ty() {
                    Type::Array(_, Some(Expr::Int(length))) => u64::try_from(*length).ok(),
                    _ => None,
                };
                let (base, index) = if matches!(a.ty, Type::Int(_)) { (b, a) } else { (a, b) };
                let Type::Int(_) = index.ty else {
                    return self.invalid("a subscript that is no integer");
                };
                let Typed { expr, ty: Type::Pointer(target) } =
                    self.element(base, index.expr, length)?
                else {
                    return self.invalid("a subscript on what is no array");
                };
                return Ok(Place::Memory(expr, (*target).clone()));
            }
            B::Less => self.comparison(Comparison::Lt, a, b)?,
            B::LessOrEqual => self.comparison(Comparison::Le, a, b)?,
            B::Greater => self.comparison(Comparison::Gt, a, b)?,
            B::GreaterOrEqual => self.comparison(Comparison::Ge, a, b)?,
            B::Equals => self.comparison(Comparison::Eq, a, b)?,
            B::NotEquals => self.comparison(Comparison::Ne, a, b)?,
            B::Plus => self.arithmetic(Op::Add, a, b)?,
            B::Minus => self.arithmetic(Op::Sub, a, b)?,
            B::Multiply => self.arithmetic(Op::Mul, a, b)?,
            B::Divide => self.arithmetic(Op::Div, a, b)?,
            B::Modulo => self.arithmetic(Op::Rem, a, b)?,
            B::ShiftLeft => self.arithmetic(Op::Shl, a, b)?,
            B::ShiftRight => self.arithmetic(Op::Shr, a, b)?,
            B::BitwiseAnd => self.arithmetic(Op::And, a, b)?,
            B::BitwiseOr => self.arithmetic(Op::Or, a, b)?,
            B::BitwiseXor => self.arithmetic(Op::Xor, a, b)?,
            _ => return self.refuse("this operator"),
        }))
    }

    fn logical(&mut self, binary: &'a BinaryOperatorExpression, is_and: bool) -> Lowered<Typed> {
        let a = self.test(&binary.lhs)?;
        if !has_effects(&binary.rhs) {
            let expr = match (a, self.test(&binary.rhs)?) {
                (Expr::Int(a), b) if (a != 0) == is_and => truth_value(b),
                (Expr::Int(_), _) => Expr::Int((!is_and).into()),
                (a, b) if is_and => Expr::And(a.into(), b.into()),
                (a, b) => Expr::Or(a.into(), b.into()),
            };
            return Ok(Typed::int(expr, IntType::INT));
        }
        let result = self.new_variable(Scalar::Int(IntType::INT), false);
        self.emit(Instr::Assign(result, Expr::Int((!is_and).into())));
        let (second, end) = (self.new_block(), self.new_block());
        self.branch(if is_and { a } else { not(a) }, second, end, second);
        let b = self.test(&binary.rhs)?;
        self.emit(Instr::Assign(result, truth_value(b)));
        self.fall_into(end);
        Ok(Typed::int(Expr::Var(result), IntType::INT))
    }

    fn conditional(&mut self, conditional: &'a ConditionalExpression) -> Lowered<Typed> {
        let condition = self.test(&conditional.condition)?;
        let arms = [&*conditional.then_expression, &*conditional.else_expression];
        if !arms.into_iter().any(has_effects) {
            let (a, b) = (self.value(arms[0])?, self.value(arms[1])?);
            let ty = self.common_type(&a.ty, &b.ty)?;
            let (a, b) = (self.convert(a, &ty)?, self.convert(b, &ty)?);
            let expr = match condition {
                Expr::Int(0) => b,
                Expr::Int(_) => a,
                condition => Expr::Choose(condition.into(), a.into(), b.into()),
            };
            return Ok(Typed { expr, ty });
        }
        let (yes, no, end) = (self.new_block(), self.new_block(), self.new_block());
        self.branch(condition, yes, no, yes);
        let a = (self.value(arms[0])?, std::mem::replace(&mut self.current, no));
        let b = (self.value(arms[1])?, self.current);
        let ty = self.common_type(&a.0.ty, &b.0.ty)?;
        let result = match ty {
            Type::Void => None,
            Type::Record(_) => return self.refuse("a choice between structs with side effects"),
            _ => Some(self.new_variable(self.scalar(&ty)?, false)),
        };
        for (value, block) in [a, b] {
            self.current = block;
            match result {
                Some(result) => self.emit(Instr::Assign(result, self.convert(value, &ty)?)),
                None => self.discard(value),
            }
            self.finish(Exit::Goto(end), end);
        }
        Ok(result.map_or_else(Typed::void, |result| Typed { expr: Expr::Var(result), ty }))
    }
}
