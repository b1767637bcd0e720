//! Expressions: side effects become instructions, and a pure expression remains.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, CastExpression, ConditionalExpression, Expression,
    MemberExpression, MemberOperator, OffsetMember, OffsetOfExpression, UnaryOperator,
    UnaryOperatorExpression,
};
use lang_c::span::{Node, Span};

use super::operator::{arith, not, truth_value};
use super::place::{Place, bound};
use super::scope::Binding;
use super::statics::RENAMED;
use super::survey::{compound, has_effects};
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Exit, Expr, FloatOp, Instr, Rule, Scalar};

/// Whether a struct is an object of its own, and not a value that lasts for one full expression.
fn is_lvalue(expression: &Expression) -> bool {
    match expression {
        Expression::Member(it) if it.node.operator.node == MemberOperator::Direct => {
            is_lvalue(&it.node.expression.node)
        }
        Expression::BinaryOperator(it) => it.node.operator.node == BinaryOperator::Index,
        Expression::Identifier(_) | Expression::CompoundLiteral(_) => true,
        Expression::Member(_) | Expression::UnaryOperator(_) => true,
        _ => false,
    }
}

/// Whether a `void *` is written as `NULL` is, which makes it a null pointer constant.
fn is_null_constant(expression: &Expression) -> bool {
    matches!(expression, Expression::Cast(it) if matches!(it.node.expression.node, Expression::Constant(_)))
}

impl<'a> Lowerer<'a> {
    pub(super) fn value(&mut self, expression: &'a Node<Expression>) -> Lowered<Typed> {
        let pending = self.pending.len();
        let place = self.place(expression)?;
        self.note_use(&place, pending)?;
        self.read(place)
    }

    pub(super) fn test(&mut self, expression: &'a Node<Expression>) -> Lowered<Expr> {
        let value = self.sequenced(|this| this.value(expression))?;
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
        let value = self.sequenced(|this| this.value(expression))?;
        if !matches!(value.ty, Type::Record(_)) || !has_effects(expression) {
            self.discard(value);
        }
        Ok(())
    }

    pub(super) fn discard(&mut self, value: Typed) {
        match (value.expr, self.scalar(&value.ty), self.bytes(&value.ty)) {
            (Expr::Int(_) | Expr::Float(_) | Expr::Null, ..) => {}
            (Expr::OfSign(sign), Ok(ty), _) => drop(self.save(*sign, ty)),
            (expr, Ok(ty), _) => drop(self.save(expr, ty)),
            (address, _, Ok(bytes)) => self.emit(Instr::Require(Rule::IsValid(address, bytes))),
            _ => {}
        }
    }

    /// The type of the operand of `sizeof` or `typeof`, which is evaluated only if a length in its
    /// type varies. Then it must not matter that it is.
    pub(super) fn type_of(&mut self, expression: &'a Node<Expression>) -> Lowered<Type> {
        let variables = self.program.variables.len();
        let ty = self.unevaluated(|this| this.place(expression))?.ty().clone();
        let has_run = has_effects(expression) || self.program.variables.len() > variables;
        if has_run && ty.is_variably_modified() {
            return self.refuse("an operand of `sizeof` or `typeof` that is evaluated");
        }
        Ok(ty)
    }

    pub(super) fn place(&mut self, expression: &'a Node<Expression>) -> Lowered<Place> {
        self.line = self.line_of(expression.span);
        self.nested(|this| this.designate(expression))
    }

    fn designate(&mut self, expression: &'a Node<Expression>) -> Lowered<Place> {
        Ok(Place::Value(match &expression.node {
            Expression::Identifier(name) => return self.identifier(&name.node.name, name.span),
            Expression::Constant(constant) => self.constant(&constant.node)?,
            Expression::StringLiteral(parts) => return self.string_object(&parts.node, parts.span),
            Expression::Member(member) => return self.member(&member.node),
            Expression::Call(call) => self.call(call, true)?,
            Expression::CompoundLiteral(literal) => return self.compound_literal(&literal.node),
            Expression::SizeOfTy(of) => {
                let ty = self.type_name(&of.node.0.node)?.ty;
                self.size_value(self.bytes(&ty)?)?
            }
            Expression::SizeOfVal(of) => {
                let ty = self.type_of(&of.node.0)?;
                self.size_value(self.bytes(&ty)?)?
            }
            // With 32-bit pointers, gcc's two spellings of this give different answers.
            Expression::AlignOf(_) if self.pointer_bits() == 32 => {
                return self.refuse("`_Alignof`");
            }
            Expression::AlignOf(of) => {
                let ty = self.unevaluated(|this| this.type_name(&of.node.0.node))?.ty;
                self.size_value(Expr::Int(self.alignment(&ty)?.into()))?
            }
            Expression::OffsetOf(of) => self.offset_of(&of.node)?,
            Expression::UnaryOperator(unary) => return self.unary(&unary.node),
            Expression::Cast(cast) => self.cast(&cast.node)?,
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
            Expression::VaArg(_) => return self.refuse("`va_arg`"),
        }))
    }

    fn identifier(&mut self, name: &str, span: Span) -> Lowered<Place> {
        let binding = self.lookup(name, span);
        if let Some(Binding::Variable(var, _) | Binding::Object(var, _)) = binding {
            self.used_at_file_scope.extend(self.activations.is_empty().then_some(var));
            if self.program.variables[var].is_static && self.survey.is_renamed(name) {
                return self.refuse(RENAMED);
            }
        }
        match binding {
            Some(Binding::Variable(var, ty)) => Ok(Place::Variable(var, ty)),
            Some(Binding::Object(var, ty)) => {
                self.object_addresses.insert(var);
                Ok(Place::Memory(Expr::Var(var), ty))
            }
            Some(Binding::Enumerator(it)) => {
                Ok(Place::Value(Typed::int(Expr::Int(it), IntType::INT)))
            }
            Some(Binding::Function(_)) => self.refuse("a function pointer"),
            Some(Binding::Refused(reason)) => Err(reason),
            Some(Binding::Typedef(_)) => self.refuse("a typedef name in this place"),
            None => self.invalid(format_args!("`{name}` is not declared")),
        }
    }

    fn member(&mut self, member: &'a MemberExpression) -> Lowered<Place> {
        let base = self.place(&member.expression)?;
        let base = self.read(base)?;
        let record = match (&member.operator.node, &base.ty) {
            (MemberOperator::Indirect, Type::Pointer(target)) => &**target,
            (MemberOperator::Direct, ty) => ty,
            _ => &Type::Void,
        };
        let (_, field) = self.field(record, &member.identifier.node.name)?;
        let is_temporary =
            member.operator.node == MemberOperator::Direct && !is_lvalue(&member.expression.node);
        // A pointer into such a struct could outlive it or change it, and neither is tracked.
        if is_temporary && field.ty.is_aggregate() && self.has_array(&field.ty) {
            self.emit(Instr::Inexact);
        }
        Ok(Place::Memory(base.expr.member(field.offset), field.ty))
    }

    fn has_array(&self, ty: &Type) -> bool {
        match ty {
            Type::Record(record) => self.records[*record].iter().any(|layout| {
                layout.fields.iter().any(|field| field.bytes > 0 && self.has_array(&field.ty))
            }),
            ty => matches!(ty, Type::Array(..)),
        }
    }

    fn size_value(&self, bytes: Expr) -> Lowered<Typed> {
        let ty = Type::Int(self.size_type());
        Ok(Typed { expr: self.convert(Typed::int(bytes, IntType::LONG_LONG), &ty)?, ty })
    }

    fn offset_of(&mut self, of: &'a OffsetOfExpression) -> Lowered<Typed> {
        let ty = self.type_name(&of.type_name.node)?.ty;
        let (_, mut field) = self.field(&ty, &of.designator.node.base.node.name)?;
        for member in &of.designator.node.members {
            let OffsetMember::Member(name) = &member.node else {
                return self.refuse("`offsetof` of an element");
            };
            let outer = field.offset;
            (_, field) = self.field(&field.ty, &name.node.name)?;
            field.offset += outer;
        }
        self.size_value(Expr::Int(field.offset.into()))
    }

    fn cast(&mut self, cast: &'a CastExpression) -> Lowered<Typed> {
        let ty = self.type_name(&cast.type_name.node)?.ty;
        if ty == Type::Void {
            return self.effect(&cast.expression).map(|()| Typed::void());
        }
        let value = self.value(&cast.expression)?;
        // Memory knows the scalars that it holds, but not which struct or pointer types they are of.
        if let (Type::Pointer(from), Type::Pointer(to)) = (&value.ty, &ty)
            && let (Type::Record(_), Type::Record(_)) | (Type::Pointer(_), Type::Pointer(_)) =
                (&**from, &**to)
            && from != to
            && value.expr != Expr::Null
        {
            self.emit(Instr::Inexact);
        }
        Ok(Typed { expr: self.convert(value, &ty)?, ty })
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression) -> Lowered<Place> {
        let (pending, operator) = (self.pending.len(), &unary.operator.node);
        let place = self.place(&unary.operand)?;
        let one = Typed::int(Expr::Int(1), IntType::INT);
        let is_increment =
            matches!(operator, UnaryOperator::PreIncrement | UnaryOperator::PostIncrement);
        let step = if is_increment { Op::Add } else { Op::Sub };
        if *operator == UnaryOperator::Address {
            let is_member = matches!(unary.operand.node, Expression::Member(_));
            return self.address_of(place, is_member).map(Place::Value);
        }
        self.note_use(&place, pending)?;
        let value = self.read(place.clone())?;
        Ok(Place::Value(match (operator, &value.ty) {
            (UnaryOperator::PreIncrement | UnaryOperator::PreDecrement, _) => {
                let next = self.arithmetic(step, value, one)?;
                self.modify(&place, next, self.pending.len())?
            }
            (UnaryOperator::PostIncrement | UnaryOperator::PostDecrement, ty) => {
                let old = Typed { expr: self.save(value.expr, self.scalar(ty)?), ty: ty.clone() };
                let next = self.arithmetic(step, old.clone(), one)?;
                self.modify(&place, next, self.pending.len())?;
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
        let (mut left, pending) = (Place::Value(Typed::void()), self.pending.len());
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
                // The subscript checks the bounds itself.
                (B::Index, Place::Memory(address, ty)) if bound(ty).is_some() => {
                    Ok(Typed { expr: address.clone(), ty: ty.clone().adjusted() })
                }
                _ => this.note_use(&left, pending).and_then(|()| this.read(left.clone())),
            }
        })?;
        let line = self.line;
        let (b, second) = self.operand(|this| this.value(&binary.rhs))?;
        self.line = line;
        self.check_order(vec![first, second], fork.map(|fork| (fork, &sources[..])))?;
        if let Some(op) = compound(operator) {
            let value = self.arithmetic(op, a, b)?;
            return self.modify(&left, value, pending).map(Place::Value);
        }
        Ok(Place::Value(match operator {
            B::Assign => self.modify(&left, b, pending)?,
            B::Index => {
                let (base, index) = if matches!(a.ty, Type::Int(_)) { (b, a) } else { (a, b) };
                let Type::Int(_) = index.ty else {
                    return self.invalid("a subscript that is no integer");
                };
                let Typed { expr, ty: Type::Pointer(target) } =
                    self.element(base, index.expr, bound(left.ty()))?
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
        let b = self.value(&binary.rhs)?;
        self.emit(Instr::Assign(result, truth_value(self.condition(b)?)));
        self.fall_into(end);
        Ok(Typed::int(Expr::Var(result), IntType::INT))
    }

    /// The type of a conditional expression with these arms (C11 6.5.15).
    fn joint_type(&self, arms: [(&Typed, &Node<Expression>); 2]) -> Lowered<Type> {
        let [(a, _), (b, _)] = arms;
        let (Type::Pointer(first), Type::Pointer(second)) = (&a.ty, &b.ty) else {
            return self.common_type(&a.ty, &b.ty);
        };
        match arms.iter().position(|(arm, _)| arm.ty == Type::Void.pointer()) {
            _ if first == second => Ok(a.ty.clone()),
            Some(index) if arms[index].0.expr != Expr::Null => Ok(Type::Void.pointer()),
            Some(index) if is_null_constant(&arms[index].1.node) => {
                Ok(arms[1 - index].0.ty.clone())
            }
            _ => self.refuse("a choice between pointers of these types"),
        }
    }

    fn conditional(&mut self, conditional: &'a ConditionalExpression) -> Lowered<Typed> {
        let condition = self.test(&conditional.condition)?;
        let arms = [&*conditional.then_expression, &*conditional.else_expression];
        if !arms.into_iter().any(has_effects) {
            let (a, b) = (self.value(arms[0])?, self.value(arms[1])?);
            let ty = self.joint_type([(&a, arms[0]), (&b, arms[1])])?;
            if ty == Type::Void {
                [Typed::int(condition, IntType::INT), a, b]
                    .into_iter()
                    .for_each(|it| self.discard(it));
                return Ok(Typed::void());
            }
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
        let ty = self.joint_type([(&a.0, arms[0]), (&b.0, arms[1])])?;
        let result = match ty {
            Type::Void => None,
            Type::Record(_) => Some(self.new_variable(Scalar::Pointer(self.pointer_bits()), false)),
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
