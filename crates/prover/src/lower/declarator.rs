//! Reads declarators: the pointers, arrays and functions that are made of a base type.

use std::rc::Rc;

use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Expression, ParameterDeclaration,
    PointerQualifier, TypeName,
};
use lang_c::span::Node;

use super::extensions::changes_layout;
use super::operator::greater;
use super::scope::Binding;
use super::specifier::LAYOUT;
use super::survey::{declared_name, has_effects, layers};
use super::types::{Qualified, Type};
use super::{Lowered, Lowerer, unsupported};
use crate::Unknown;
use crate::integer::IntType;
use crate::ir::{Expr, Instr, Rule, Scalar};

pub const DEPENDENT: &str = "a parameter whose type depends on another";
/// Typedefs can derive a type from another without end, and many questions follow it to its base.
const MAX_DERIVATIONS: usize = 64;

fn length_of(part: &Node<DerivedDeclarator>) -> Option<&Node<Expression>> {
    let DerivedDeclarator::Array(array) = &part.node else { return None };
    match &array.node.size {
        ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length) => Some(length),
        ArraySize::Unknown | ArraySize::VariableUnknown => None,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn type_name(&mut self, name: &'a TypeName) -> Lowered<Qualified> {
        let base = self.nested(|this| this.qualified_base(&name.specifiers))?;
        match &name.declarator {
            Some(declarator) => Ok(self.declarator(base, &declarator.node, false)?.1),
            None => Ok(base),
        }
    }

    /// The name and the type that `declarator` makes of `base`. Only in a declaration of its own is
    /// it fixed whether and when a length is evaluated, so only there may one have a side effect.
    pub(super) fn declarator(
        &mut self,
        base: Qualified,
        declarator: &'a Declarator,
        is_declaration: bool,
    ) -> Lowered<(Option<&'a str>, Qualified)> {
        let lengths = layers(declarator).flat_map(|layer| &layer.derived).filter_map(length_of);
        let computed =
            Vec::from_iter(lengths.filter(|it| !matches!(it.node, Expression::Constant(_))));
        if !(is_declaration && computed.len() == 1) && computed.into_iter().any(has_effects) {
            return self.refuse("a side effect in the length of an array");
        }
        let mut declared = base;
        for layer in layers(declarator) {
            if changes_layout(&layer.extensions) {
                declared.ty = Type::Opaque(LAYOUT);
            }
            let is_pointer = |it: &&Node<_>| matches!(it.node, DerivedDeclarator::Pointer(_));
            let others = layer.derived.iter().rev().filter(|part| !is_pointer(part));
            for part in layer.derived.iter().filter(is_pointer).chain(others) {
                declared = self.derive(declared, part)?;
            }
        }
        // Such an attribute may also move a pointer or an array as a whole.
        let is_function = matches!(declared.ty, Type::Function(..));
        let is_moved = declared.ty.chain().last() == Some(&Type::Opaque(LAYOUT));
        if is_moved && !is_function {
            declared.ty = Type::Opaque(LAYOUT);
        }
        Ok((declared_name(declarator), declared))
    }

    fn derive(&mut self, base: Qualified, part: &'a Node<DerivedDeclarator>) -> Lowered<Qualified> {
        if base.ty.chain().count() > MAX_DERIVATIONS {
            return self.refuse("a type with this many pointers and arrays");
        }
        Ok(match &part.node {
            DerivedDeclarator::Pointer(qualifiers) => {
                let mut pointer = Qualified::from(base.ty.pointer());
                for qualifier in qualifiers {
                    match &qualifier.node {
                        PointerQualifier::TypeQualifier(it) => self.qualify(&mut pointer, &it.node),
                        PointerQualifier::Extension(it) if changes_layout(it) => {
                            pointer.ty = Type::Opaque(LAYOUT)
                        }
                        PointerQualifier::Extension(_) => {}
                    }
                }
                pointer
            }
            DerivedDeclarator::Array(array) => {
                let length = length_of(part).map(|it| self.length(it)).transpose()?;
                // These qualify the pointer that a parameter becomes.
                let mut pointer = Qualified::from(base.ty);
                array.node.qualifiers.iter().for_each(|it| self.qualify(&mut pointer, &it.node));
                if let ArraySize::StaticExpression(_) = array.node.size {
                    self.note_promise();
                }
                let is_const = base.is_const || pointer.is_const;
                Qualified { ty: Type::Array(Rc::new(pointer.ty), length), is_const }
            }
            DerivedDeclarator::KRFunction(_) => Type::Function(Rc::new(base.ty), None).into(),
            DerivedDeclarator::Function(function) => {
                let parameters = self.prototype(&function.node.parameters)?;
                Type::Function(Rc::new(base.ty), Some(parameters)).into()
            }
            DerivedDeclarator::Block(_) => return self.refuse("a block pointer"),
        })
    }

    /// The parameters' types. What they declare ends with the prototype (C11 6.2.1p4).
    fn prototype(&mut self, parameters: &'a [Node<ParameterDeclaration>]) -> Lowered<Rc<[Type]>> {
        let (mut types, is_promised) = (Vec::new(), self.has_unchecked_promise);
        self.apart(|this| {
            for parameter in parameters {
                types.push(match this.parameter(&parameter.node) {
                    Ok((_, declared)) => declared.ty,
                    Err(Unknown::Timeout) => return Err(Unknown::Timeout),
                    Err(_) => Type::Opaque(DEPENDENT),
                });
                let declarator = parameter.node.declarator.as_ref();
                if let Some(name) = declarator.and_then(|it| declared_name(&it.node)) {
                    this.bind(name, parameter.span, Binding::Refused(unsupported(DEPENDENT, 0)));
                }
            }
            Ok(())
        })?;
        // Only a definition's parameters promise anything, and they are read again when it is called.
        self.has_unchecked_promise = is_promised;
        Ok(types.into_iter().filter(|ty| *ty != Type::Void).collect())
    }

    pub(super) fn parameter(
        &mut self,
        parameter: &'a ParameterDeclaration,
    ) -> Lowered<(Option<&'a str>, Qualified)> {
        let base = self.declared_base(&parameter.specifiers, false)?;
        let (name, declared) = match &parameter.declarator {
            Some(declarator) => {
                self.nested(|this| this.declarator(base, &declarator.node, false))?
            }
            None => (None, base),
        };
        if let (Some(name), Some(declarator)) = (name, &parameter.declarator)
            && let Some(Binding::Typedef(_)) = self.lookup(name, declarator.span)
            && let DeclaratorKind::Declarator(_) = declarator.node.kind.node
        {
            // `int (T)` is a function that takes a `T` (C11 6.7.6.3p11), but not to the parser.
            return self.refuse("a typedef name in parentheses as a parameter");
        }
        Ok(match changes_layout(&parameter.extensions) {
            true => (name, Type::Opaque(LAYOUT).into()),
            false => (name, declared.adjusted()),
        })
    }

    fn length(&mut self, length: &'a Node<Expression>) -> Lowered<Expr> {
        let length = self.sequenced(|this| this.value(length))?;
        if !matches!(length.ty, Type::Int(_)) {
            return self.invalid("the length of an array is no integer");
        }
        match self.convert(length, &Type::Int(IntType::LONG_LONG))? {
            Expr::Int(..0) => self.invalid("the length of an array is negative"),
            length @ Expr::Int(_) => Ok(length),
            length => {
                let length = self.save(length, Scalar::Int(IntType::LONG_LONG));
                self.emit(Instr::Require(Rule::Holds(greater(length.clone(), 0))));
                Ok(length)
            }
        }
    }
}
