//! Calls of the program's own functions: inlined, unless they are recursive.

use lang_c::ast::{
    BinaryOperator, CallExpression, Declarator, DeclaratorKind, DerivedDeclarator, Expression,
    FunctionDefinition, ParameterDeclaration, UnaryOperator,
};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use loopmint_syntax::names::{self, REACH_ERROR};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Place;
use super::library::{is_assertion, is_error};
use super::operator::compound;
use super::order::Effect;
use super::parse::PROBE;
use super::scope::{Binding, Scope};
use super::statement::{Cases, Jump};
use super::survey::{self, identifier};
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::ir::{BlockId, Exit, Expr, Fill, Function, Instr};

/// One copy of a function's body.
pub struct Activation<'a> {
    pub name: &'a str,
    pub scopes: Vec<Scope<'a>>,
    pub labels: FxHashMap<&'a str, BlockId>,
    pub breaks: Vec<Jump>,
    pub continues: Vec<Jump>,
    pub switches: Vec<Cases>,
    result: Option<Place>,
    end: BlockId,
}

/// The parameters of the function that `declarator` defines, unless it is in the old style.
fn parameters(declarator: &Declarator) -> Option<&[Node<ParameterDeclaration>]> {
    if let DeclaratorKind::Declarator(inner) = &declarator.kind.node
        && let Some(found) = parameters(&inner.node)
    {
        return Some(found);
    }
    declarator.derived.iter().find_map(|part| match &part.node {
        DerivedDeclarator::Function(function) => Some(&function.node.parameters[..]),
        DerivedDeclarator::KRFunction(names) if names.is_empty() => Some(&[]),
        _ => None,
    })
}

impl<'a> Lowerer<'a> {
    pub(super) fn activation(&mut self) -> Lowered<&mut Activation<'a>> {
        let error = crate::Unknown::Invalid("a statement outside a function".into());
        self.activations.last_mut().ok_or(error)
    }

    pub(super) fn definition(&mut self, definition: &'a FunctionDefinition) -> Lowered<()> {
        let base = self.declared_base(&definition.specifiers)?;
        let (Some(name), ty @ Type::Function(..)) =
            self.declarator(base, &definition.declarator.node)?
        else {
            return self.invalid("a body for what is no function");
        };
        if self.definitions.insert(name, definition).is_some() {
            return self.invalid(format_args!("`{name}` is defined twice"));
        }
        self.bind(name, definition.declarator.span, Binding::Function(ty));
        Ok(())
    }

    fn result_type(&self, name: &str) -> Lowered<Type> {
        match self.file.names.get(name) {
            Some((_, Binding::Function(Type::Function(result, _)))) => Ok((**result).clone()),
            _ => self.invalid(format_args!("`{name}` is no function")),
        }
    }

    pub(super) fn main(&mut self) -> Lowered<()> {
        if !self.definitions.contains_key("main") {
            return Err(crate::Unknown::Invalid("there is no `main`".into()));
        }
        self.body("main", None, None)?;
        self.leave(Exit::Return);
        Ok(())
    }

    pub(super) fn call(&mut self, call: &'a Node<CallExpression>, is_used: bool) -> Lowered<Typed> {
        let Some(name) = identifier(&call.node.callee.node) else {
            return self.refuse("a function pointer");
        };
        let declared = match self.lookup(name, call.node.callee.span) {
            Some(Binding::Function(ty)) => Some(ty),
            Some(Binding::Refused(reason)) => return Err(reason),
            Some(_) => return self.refuse("a function pointer"),
            None => None,
        };
        let line = self.line;
        let definition = self.definitions.get(name).copied();
        if is_error(name) && names::find(name).is_some_and(|it| it.arity() == 0) {
            // A program's own `__VERIFIER_error` that reports nothing leaves the meaning in doubt.
            let reports = |it: &FunctionDefinition| {
                survey::calls(&it.statement, |name| is_error(name) || is_assertion(name), false)
            };
            self.arguments(&call.node.arguments)?;
            if name != REACH_ERROR && definition.is_some_and(|it| !reports(it)) {
                self.emit(Instr::Inexact);
            }
            self.line = line;
            self.leave(Exit::Fail);
            return Ok(Typed::void());
        }
        if definition.is_none() {
            return self.library(name, declared, &call.node.arguments, is_used);
        }
        let arguments = self.arguments(&call.node.arguments)?;
        self.line = line;
        let has_prototype = matches!(declared, Some(Type::Function(_, Some(_))));
        if !has_prototype && !self.passes_without_prototype(name, &arguments) {
            return self.refuse(format!("a call of `{name}` without a prototype"));
        }
        let outer = self.assertion_line;
        if is_assertion(name) {
            self.mark_assertion();
            self.assertion_line = outer.or(Some(line));
        }
        let result = match self.activations.iter().any(|activation| activation.name == name) {
            true => self.recursive_call(name, arguments),
            false => self.inline(name, arguments),
        };
        (self.assertion_line, self.line) = (outer, line);
        result
    }

    /// Whether the arguments arrive as they would with a prototype. In practice an integer does.
    fn passes_without_prototype(&self, name: &str, arguments: &[Typed]) -> bool {
        let Some((_, Binding::Function(Type::Function(_, Some(types))))) =
            self.file.names.get(name)
        else {
            return arguments.is_empty();
        };
        types.iter().zip(arguments).all(|(parameter, argument)| match (parameter, &argument.ty) {
            (Type::Int(to), Type::Int(from)) => to.bits > 1 && to.bits <= from.promoted().bits,
            (Type::Float(64), Type::Float(_)) | (Type::Pointer(_), Type::Pointer(_)) => true,
            _ => false,
        })
    }

    pub(super) fn arguments(
        &mut self,
        arguments: impl IntoIterator<Item = &'a Node<Expression>>,
    ) -> Lowered<Vec<Typed>> {
        let arguments = Vec::from_iter(arguments);
        let fork = self.fork(&arguments);
        let lowered: Lowered<Vec<_>> =
            arguments.iter().map(|it| self.operand(|this| this.value(it))).collect();
        let (values, operands): (Vec<_>, Vec<_>) = lowered?.into_iter().unzip();
        self.check_order(&operands, fork.map(|fork| (fork, &arguments[..])))?;
        Ok(values)
    }

    fn inline(&mut self, name: &'a str, arguments: Vec<Typed>) -> Lowered<Typed> {
        let result = match self.result_type(name)? {
            Type::Void => None,
            ty @ Type::Record(_) => {
                Some(Place::Memory(Expr::Var(self.allocate(&ty, Fill::Indeterminate, false)?), ty))
            }
            ty => {
                let var = self.new_variable(self.scalar(&ty)?, false);
                self.emit(Instr::Clear(var));
                Some(Place::Variable(var, ty))
            }
        };
        self.body(name, Some(arguments), result.clone())?;
        result.map_or(Ok(Typed::void()), |place| self.read(place))
    }

    /// Lowers a copy of the function here. Without `arguments`, its parameters are indeterminate.
    fn body(
        &mut self,
        name: &'a str,
        arguments: Option<Vec<Typed>>,
        result: Option<Place>,
    ) -> Lowered<()> {
        let definition = self.definitions[name];
        let Some(parameters) = parameters(&definition.declarator.node) else {
            return self.refuse("a function definition in the old style");
        };
        let end = self.new_block();
        self.activations.push(Activation {
            name,
            scopes: vec![Scope::default()],
            labels: FxHashMap::default(),
            breaks: Vec::new(),
            continues: Vec::new(),
            switches: Vec::new(),
            result,
            end,
        });
        let lowered = self
            .bind_parameters(parameters, arguments)
            .and_then(|()| self.statement(&definition.statement));
        self.release_from(0);
        self.fall_into(end);
        self.activations.pop();
        lowered
    }

    fn bind_parameters(
        &mut self,
        list: &'a [Node<ParameterDeclaration>],
        values: Option<Vec<Typed>>,
    ) -> Lowered<()> {
        let mut values = values.map(Vec::into_iter);
        for parameter in list {
            let (name, ty) = self.parameter(&parameter.node)?;
            if ty == Type::Void {
                continue;
            }
            let place = match self.define(name.unwrap_or(""), parameter.span, ty, None, false)? {
                Binding::Variable(var, ty) => Place::Variable(var, ty),
                Binding::Object(var, ty) => Place::Memory(Expr::Var(var), ty),
                _ => continue,
            };
            match values.as_mut().map(Iterator::next) {
                Some(Some(value)) => drop(self.write(&place, value)?),
                Some(None) => return self.invalid("a call has too few arguments"),
                None => {}
            }
        }
        values.into_iter().flatten().for_each(|extra| self.discard(extra));
        Ok(())
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a Node<Expression>>) -> Lowered<()> {
        let activation = self.activation()?;
        let (result, end) = (activation.result.clone(), activation.end);
        match (value, result) {
            (Some(value), Some(result)) => {
                let value = self.value(value)?;
                self.write(&result, value)?;
            }
            (Some(value), None) => self.effect(value)?,
            (None, _) => {}
        }
        self.release_from(0);
        self.leave(Exit::Goto(end));
        Ok(())
    }

    /// The parameter and result types of a function that is not inlined.
    fn signature(&self, name: &str) -> Lowered<(Vec<Type>, Type)> {
        let types = match self.file.names.get(name) {
            Some((_, Binding::Function(Type::Function(_, Some(types))))) => types.to_vec(),
            _ if parameters(&self.definitions[name].declarator.node)
                .is_some_and(<[_]>::is_empty) =>
            {
                Vec::new()
            }
            _ => return self.refuse("recursion with parameters of variable size"),
        };
        let result = self.result_type(name)?;
        if types.iter().chain([&result]).any(|ty| matches!(ty, Type::Record(_))) {
            return self.refuse("recursion that passes a struct");
        }
        Ok((types, result))
    }

    fn recursive_call(&mut self, name: &'a str, arguments: Vec<Typed>) -> Lowered<Typed> {
        let (types, ty) = self.signature(name)?;
        if types.len() != arguments.len() {
            return self.invalid("a call has the wrong number of arguments");
        }
        let function = self.outlined.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.outlined.push(name);
            self.program.functions.push(Function::default());
            self.outlined.len() - 1
        });
        let arguments = arguments
            .into_iter()
            .zip(&types)
            .map(|(it, ty)| self.convert(it, ty))
            .collect::<Lowered<_>>()?;
        let result =
            if ty == Type::Void { None } else { Some(self.new_variable(self.scalar(&ty)?, false)) };
        self.emit(Instr::Call { function, arguments, result });
        let mut reach =
            Reach { lowerer: self, seen: FxHashSet::default(), writes: false, fails: false };
        reach.enter(name);
        let effect = Effect::Call { writes: reach.writes, fails: reach.fails };
        self.effects.push(effect);
        Ok(result.map_or_else(Typed::void, |var| Typed { expr: Expr::Var(var), ty }))
    }

    /// Lowers the body that recursive calls run.
    pub(super) fn outline(&mut self, index: usize) -> Lowered<()> {
        let name = self.outlined[index];
        let (types, ty) = self.signature(name)?;
        self.function = Some(index);
        self.current = self.new_block();
        self.program.functions[index].entry = self.current;
        let mut arguments = Vec::new();
        for ty in types {
            let var = self.new_variable(self.scalar(&ty)?, false);
            self.program.functions[index].parameters.push(var);
            arguments.push(Typed { expr: Expr::Var(var), ty });
        }
        let result =
            if ty == Type::Void { None } else { Some(self.new_variable(self.scalar(&ty)?, false)) };
        self.program.functions[index].result = result;
        self.body(name, Some(arguments), result.map(|var| Place::Variable(var, ty)))?;
        self.leave(Exit::Return);
        Ok(())
    }
}

/// What the text of a function, and of all that it calls, may do to its caller's world.
struct Reach<'l, 'a> {
    lowerer: &'l Lowerer<'a>,
    seen: FxHashSet<&'a str>,
    writes: bool,
    fails: bool,
}

impl<'a> Reach<'_, 'a> {
    fn enter(&mut self, name: &'a str) {
        self.fails |= is_error(name) || is_assertion(name) || name == PROBE;
        match self.lowerer.definitions.get(name) {
            Some(it) if self.seen.insert(name) => {
                self.visit_statement(&it.statement.node, &it.statement.span)
            }
            Some(_) => {}
            None => self.writes |= name == "free" || name.contains("scanf"),
        }
    }
}

impl<'a> Visit<'a> for Reach<'_, 'a> {
    fn visit_storage_class_specifier(
        &mut self,
        _: &'a lang_c::ast::StorageClassSpecifier,
        _: &'a Span,
    ) {
        self.writes = true;
    }

    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
        let target = match expression {
            Expression::Call(call) => {
                identifier(&call.node.callee.node).into_iter().for_each(|name| self.enter(name));
                None
            }
            Expression::UnaryOperator(it) => {
                let changes = matches!(
                    it.node.operator.node,
                    PostDecrement | PostIncrement | PreDecrement | PreIncrement
                );
                changes.then_some(&it.node.operand)
            }
            Expression::BinaryOperator(it) => {
                let operator = &it.node.operator.node;
                (*operator == BinaryOperator::Assign || compound(operator).is_some())
                    .then_some(&it.node.lhs)
            }
            _ => None,
        };
        if let Some(target) = target {
            self.writes |= identifier(&target.node)
                .is_none_or(|name| self.lowerer.file.names.contains_key(name));
        }
        visit::visit_expression(self, expression, span);
    }
}
