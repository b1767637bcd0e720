//! Calls of the program's own functions, which are inlined unless they are recursive.

use lang_c::ast::{CallExpression, DeclarationSpecifier, Expression, FunctionDefinition};
use lang_c::span::{Node, Span};
use loopmint_syntax::names::{self, REACH_ERROR};

use super::declaration::Declared;
use super::declarator::DEPENDENT;
use super::extensions::Meaning;
use super::library::{is_assertion, is_error, is_pure};
use super::lifetime::Jump;
use super::place::Place;
use super::scope::Binding;
use super::statement::{Control, Destination};
use super::statics::RENAMED;
use super::survey::{self, Parameter, declared_name, identifier, is_definition, parameters};
use super::types::{Qualified, Type};
use super::{Lowered, Lowerer, Typed};
use crate::Unknown;
use crate::ir::{BlockId, Exit, Expr, Instr};

/// One copy of a function's body.
pub struct Activation<'a> {
    name: &'a str,
    pub span: Span,
    /// Whether its text is the library's, whose offsets mean nothing in the program's.
    is_library: bool,
    pub control: Control<'a>,
    result: Option<Place>,
    end: BlockId,
}

impl<'a> Lowerer<'a> {
    pub(super) fn control(&mut self) -> Lowered<&mut Control<'a>> {
        Ok(&mut self.activation()?.control)
    }

    fn activation(&mut self) -> Lowered<&mut Activation<'a>> {
        let error = || Unknown::Invalid("a statement outside a function".into());
        self.activations.last_mut().ok_or_else(error)
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.activations.last().is_some_and(|activation| activation.is_library)
    }

    fn function_type(&mut self, definition: &'a FunctionDefinition) -> Lowered<(&'a str, Type)> {
        let base = self.declared_base(&definition.specifiers, false)?;
        match self.declarator(base, &definition.declarator.node, false)? {
            (Some(name), declared) if matches!(declared.ty, Type::Function(..)) => {
                Ok((name, declared.ty))
            }
            _ => self.invalid("a body for what is no function"),
        }
    }

    pub(super) fn definition(&mut self, definition: &'a FunctionDefinition) -> Lowered<()> {
        let (name, ty) = self.function_type(definition)?;
        // The parameters would not be declared in the order that they are bound in.
        let mut specifiers = definition.declarations.iter().flat_map(|it| &it.node.specifiers);
        if specifiers.any(|it| matches!(&it.node, DeclarationSpecifier::TypeSpecifier(it) if is_definition(&it.node))) {
            return self.refuse("a type that is defined among parameters in the old style");
        }
        if self.survey.is_renamed(name) {
            return self.refuse(RENAMED);
        }
        if name == names::OWN_ASSERT {
            return self.invalid(format_args!("the name `{name}` is reserved"));
        }
        if self.definitions.insert(name, definition).is_some() {
            return self.invalid(format_args!("`{name}` is defined twice"));
        }
        if let Type::Function(_, None) = ty {
            let is_promised = self.has_unchecked_promise;
            let promote = |parameter| match self
                .apart(|this| this.defined_parameter(definition, parameter))
            {
                Ok((_, _, Qualified { ty: Type::Int(ty), .. })) => Type::Int(ty.promoted()),
                Ok((_, _, Qualified { ty: Type::Float(_), .. })) => Type::Float(64),
                Ok((_, _, declared)) => declared.ty,
                Err(_) => Type::Opaque(DEPENDENT),
            };
            let types = parameters(definition).into_iter().map(promote).collect();
            self.promoted.insert(name, types);
            self.has_unchecked_promise = is_promised;
        }
        self.declare_function(name, definition.declarator.span, ty);
        Ok(())
    }

    /// A parameter's name, place and type. In the old style, one that is not declared is an `int`.
    fn defined_parameter(
        &mut self,
        definition: &'a FunctionDefinition,
        parameter: Parameter<'a>,
    ) -> Lowered<(&'a str, Span, Qualified)> {
        let (name, span) = match parameter {
            Parameter::Declared(it) => {
                return self
                    .parameter(&it.node)
                    .map(|(name, ty)| (name.unwrap_or(""), it.span, ty));
            }
            Parameter::Named(it) => (it.node.name.as_str(), it.span),
        };
        let found = definition.declarations.iter().find_map(|it| {
            let mut declarators = it.node.declarators.iter().map(|it| &it.node.declarator.node);
            Some((&it.node.specifiers, declarators.find(|it| declared_name(it) == Some(name))?))
        });
        let Some((specifiers, declarator)) = found else {
            return Ok((name, span, Type::INT.into()));
        };
        let base = self.declared_base(specifiers, false)?;
        Ok((name, span, self.declarator(base, declarator, false)?.1.adjusted()))
    }

    /// The result of a function that the program defines, and the types of its arguments.
    pub(super) fn defined_type(&self, name: &str) -> Lowered<(Type, &[Type])> {
        match self.file.latest(name) {
            Some(Binding::Function(Type::Function(result, parameters))) => {
                let promoted = self.promoted.get(name).map(Vec::as_slice);
                Ok(((**result).clone(), parameters.as_deref().or(promoted).unwrap_or_default()))
            }
            _ => self.invalid(format_args!("`{name}` is no function")),
        }
    }

    pub(super) fn main(&mut self) -> Lowered<()> {
        let Some(main) = self.definitions.get("main") else {
            return Err(Unknown::Invalid("there is no `main`".into()));
        };
        self.body(main, None, None, false)?;
        self.leave(Exit::Return);
        Ok(())
    }

    pub(super) fn call(&mut self, call: &'a Node<CallExpression>, is_used: bool) -> Lowered<Typed> {
        let Some(name) = identifier(&call.node.callee.node) else {
            return self.refuse("a function pointer");
        };
        let (arguments, line) = (&call.node.arguments, self.line);
        if self.is_in_library() {
            return self.library(name, None, arguments, is_used);
        }
        let declared = match self.lookup(name, call.node.callee.span) {
            Some(Binding::Function(ty)) => Some(ty),
            Some(Binding::Refused(reason)) => return Err(reason),
            Some(_) => return self.refuse("a function pointer"),
            None => None,
        };
        // The C library's own header gives `scanf` another symbol.
        if self.survey.is_renamed(name) && name != "scanf" {
            return self.refuse(RENAMED);
        }
        let definition = self.definitions.get(name).copied();
        if self.survey.has_attribute(name, Meaning::Purity)
            && (definition.is_some() || !is_pure(name))
        {
            return self.refuse(format!("the attribute `const` or `pure` on `{name}`"));
        }
        if is_error(name) && names::find(name).is_some_and(|it| it.arity() == 0) {
            // A program's own `__VERIFIER_error` that reports nothing leaves the meaning in doubt.
            let reports = |it: &FunctionDefinition| {
                survey::calls(&it.statement, |name| is_error(name) || is_assertion(name))
            };
            self.arguments(arguments)?.into_iter().for_each(|value| self.discard(value));
            if name != REACH_ERROR && definition.is_some_and(|it| !reports(it)) {
                self.emit(Instr::Inexact);
            }
            self.line = line;
            self.fail();
            return Ok(Typed::void());
        }
        let Some(definition) = definition else {
            return self.library(name, declared, arguments, is_used);
        };
        if self.activations.is_empty() {
            return self.refuse("a call outside a function");
        }
        let arguments = self.arguments(arguments)?;
        self.line = line;
        if !matches!(declared, Some(Type::Function(_, Some(_)))) {
            self.pass_without_prototype(name, &arguments)?;
        }
        if self.survey.has_attribute(name, Meaning::Promise) {
            self.emit(Instr::Inexact);
        }
        let outer = self.assertion_line;
        if is_assertion(name) {
            self.mark_assertion(arguments.first().map_or(&Expr::Int(1), |it| &it.expr));
            self.assertion_line = outer.or(Some(line));
        }
        let result = match self.activations.iter().any(|activation| activation.name == name) {
            true => self.recursive_call(name, arguments),
            false => self.inline(definition, arguments, false),
        };
        (self.assertion_line, self.line) = (outer, line);
        if self.survey.has_attribute(name, Meaning::NoReturn) {
            self.emit(Instr::Inexact);
        }
        result
    }

    /// Refuses arguments that may not arrive as they would with a prototype. In practice an integer
    /// that is too wide does, though C leaves that undefined (C11 6.5.2.2p6).
    fn pass_without_prototype(&mut self, name: &str, arguments: &[Typed]) -> Lowered<()> {
        let types = self.defined_type(name)?.1;
        let (mut arrives, mut is_defined) = (types.len() == arguments.len(), true);
        for (parameter, argument) in types.iter().zip(arguments) {
            match (parameter, &argument.ty) {
                (Type::Int(to), Type::Int(from)) if to.bits > 1 => {
                    arrives &= to.bits <= from.promoted().bits;
                    is_defined &= to.bits == from.promoted().bits;
                }
                (Type::Float(64), Type::Float(_)) | (Type::Pointer(_), Type::Pointer(_)) => {}
                (Type::Record(a), Type::Record(b)) if a == b => {}
                _ => arrives = false,
            }
        }
        if !arrives {
            return self.refuse(format!("a call of `{name}` without a prototype"));
        }
        if !is_defined && !is_assertion(name) {
            self.emit(Instr::Inexact);
        }
        Ok(())
    }

    pub(super) fn arguments(
        &mut self,
        arguments: impl IntoIterator<Item = &'a Node<Expression>>,
    ) -> Lowered<Vec<Typed>> {
        let arguments = Vec::from_iter(arguments);
        let fork = self.fork(&arguments);
        let lowered: Lowered<Vec<_>> = self.sequenced(|this| {
            arguments.iter().map(|it| this.operand(|this| this.value(it))).collect()
        });
        let (values, operands): (Vec<_>, Vec<_>) = lowered?.into_iter().unzip();
        self.check_order(operands, fork.map(|fork| (fork, &arguments[..])))?;
        Ok(values)
    }

    pub(super) fn inline(
        &mut self,
        definition: &'a FunctionDefinition,
        arguments: Vec<Typed>,
        is_library: bool,
    ) -> Lowered<Typed> {
        let ty = match declared_name(&definition.declarator.node) {
            Some(name) if !is_library => self.defined_type(name)?.0,
            _ => {
                match self.within(definition, None, true, |this| this.function_type(definition))?.1
                {
                    Type::Function(result, _) => (*result).clone(),
                    other => other,
                }
            }
        };
        let result = match ty {
            Type::Void => None,
            Type::Record(_) => Some(self.temporary(ty)?),
            ty => {
                let var = self.new_variable(self.scalar(&ty)?, false);
                self.emit(Instr::Clear(var));
                Some(Place::Variable(var, ty))
            }
        };
        self.body(definition, Some(arguments), result.clone(), is_library)?;
        result.map_or(Ok(Typed::void()), |place| self.read(place))
    }

    /// Lowers a copy of the function here. Without `arguments`, nothing is known of its parameters.
    pub(super) fn body(
        &mut self,
        definition: &'a FunctionDefinition,
        arguments: Option<Vec<Typed>>,
        result: Option<Place>,
        is_library: bool,
    ) -> Lowered<()> {
        self.within(definition, result, is_library, |this| {
            let end = this.new_block();
            let activation = this.activation()?;
            activation.end = end;
            let span = activation.span;
            this.block(span, |this| {
                this.bind_parameters(definition, arguments)?;
                this.sequenced(|this| this.statement(&definition.statement))
            })?;
            this.fall_into(end);
            let Control { labels, gotos, mut jumps, locals, .. } = std::mem::take(this.control()?);
            jumps.extend(
                gotos
                    .into_iter()
                    .filter_map(|(label, jump)| Some(Jump { to: labels.get(label)?.1?, ..jump })),
            );
            let line = this.line;
            this.settle(&jumps, &locals).map(|()| this.line = line)
        })
    }

    /// Lowers in a new activation, which sees none of its caller's blocks.
    fn within<T>(
        &mut self,
        definition: &'a FunctionDefinition,
        result: Option<Place>,
        is_library: bool,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let name = declared_name(&definition.declarator.node).filter(|_| !is_library).unwrap_or("");
        let span = Span::span(definition.declarator.span.start, definition.statement.span.end);
        self.activations.push(Activation {
            name,
            span,
            is_library,
            result,
            end: 0,
            control: Control::default(),
        });
        let caller = (std::mem::take(&mut self.scopes), std::mem::take(&mut self.extents));
        let lowered = lower(self);
        (self.scopes, self.extents) = caller;
        self.activations.pop();
        lowered
    }

    fn bind_parameters(
        &mut self,
        definition: &'a FunctionDefinition,
        values: Option<Vec<Typed>>,
    ) -> Lowered<()> {
        let mut values = values.map(Vec::into_iter);
        for parameter in parameters(definition) {
            let (name, span, ty) = self.defined_parameter(definition, parameter)?;
            if ty.ty == Type::Void {
                continue;
            }
            let place =
                self.automatic(Declared { name, span, ty: ty.clone(), initializer: None })?;
            let value = match (values.as_mut().map(Iterator::next), &place) {
                (Some(Some(value)), _) => value,
                (Some(None), _) => return self.invalid("a call has too few arguments"),
                (None, Place::Variable(var, _)) => {
                    self.emit(Instr::Havoc(*var));
                    continue;
                }
                (None, _) => self.arbitrary(ty.ty.clone())?,
            };
            let object =
                if let Place::Memory(Expr::Var(var), _) = place { Some(var) } else { None };
            object.map_or(Ok(()), |var| self.protect(var, &ty, false))?;
            self.write(&place, value)?;
            object.map_or(Ok(()), |var| self.protect(var, &ty, true))?;
        }
        values.into_iter().flatten().for_each(|extra| self.discard(extra));
        Ok(())
    }

    pub(super) fn return_statement(
        &mut self,
        value: Option<&'a Node<Expression>>,
        span: Span,
    ) -> Lowered<()> {
        let activation = self.activation()?;
        let (result, block) = (activation.result.clone(), activation.end);
        match (value, result) {
            (Some(value), Some(result)) => {
                let value = self.sequenced(|this| this.value(value))?;
                self.write(&result, value)?;
            }
            (Some(value), None) => self.effect(value)?,
            (None, _) => {}
        }
        self.jump(span, Destination { block, offset: usize::MAX })
    }
}
