//! Declarations of variables, objects, types and functions.

use lang_c::ast::{
    Declaration, DeclarationSpecifier, Extension, InitDeclarator, Initializer,
    StorageClassSpecifier,
};
use lang_c::span::{Node, Span};

use super::expression::Place;
use super::operator::zero;
use super::scope::Binding;
use super::types::Type;
use super::{Lowered, Lowerer, unsupported};
use crate::Unknown;
use crate::ir::{Expr, Fill, Instr, Scalar, VarId};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Lowered<()> {
        let has = |class: StorageClassSpecifier| {
            let mut specifiers = declaration.node.specifiers.iter();
            specifiers.any(|it| matches!(&it.node, DeclarationSpecifier::StorageClass(found) if found.node == class))
        };
        let base = self.declared_base(&declaration.node.specifiers)?;
        for Node { node: InitDeclarator { declarator, initializer }, span } in
            &declaration.node.declarators
        {
            let (Some(name), ty) = self.declarator(base.clone(), &declarator.node)? else {
                continue;
            };
            let (span, initializer) = (*span, initializer.as_ref());
            let is_renamed = declarator
                .node
                .extensions
                .iter()
                .any(|it| matches!(it.node, Extension::AsmLabel(_)));
            if has(StorageClassSpecifier::Typedef) {
                self.bind(name, span, Binding::Typedef(ty));
            } else if is_renamed && !name.contains("scanf") {
                self.bind(
                    name,
                    span,
                    Binding::Refused(unsupported("a name that `asm` replaces", self.line)),
                );
            } else if let Type::Function(..) = ty {
                if !matches!(self.scope().names.get(name), Some((_, Binding::Refused(_)))) {
                    self.bind(name, span, Binding::Function(ty));
                }
            } else if self.activations.is_empty() {
                self.global(name, span, ty, initializer, has(StorageClassSpecifier::Extern))?;
            } else if has(StorageClassSpecifier::Extern) {
                let Some((_, binding)) = self.file.names.get(name) else {
                    return self.refuse("an external variable");
                };
                self.bind(name, span, binding.clone());
            } else if let Some(binding) = self.statics.get(&span.start) {
                self.bind(name, span, binding.clone());
            } else if has(StorageClassSpecifier::Static) {
                let binding =
                    self.at_startup(|this| this.define(name, span, ty, initializer, true))?;
                self.statics.insert(span.start, binding);
            } else {
                self.define(name, span, ty, initializer, false)?;
            }
        }
        Ok(())
    }

    /// A variable at file scope may be declared many times, and is refused only if it is used.
    fn global(
        &mut self,
        name: &'a str,
        span: Span,
        ty: Type,
        initializer: Option<&'a Node<Initializer>>,
        is_extern: bool,
    ) -> Lowered<()> {
        let known = self.file.names.get(name).map(|(_, binding)| binding.clone());
        let defined = match (known, initializer) {
            (Some(Binding::Variable(..) | Binding::Object(..)), None) => Ok(()),
            (Some(known @ (Binding::Variable(..) | Binding::Object(..))), Some(initializer)) => {
                self.assign_initializer(&known, initializer)
            }
            (_, None) if is_extern => self.refuse(format!("the external variable `{name}`")),
            _ => self.define(name, span, ty, initializer, true).map(drop),
        };
        match defined {
            Err(reason @ Unknown::Unsupported { .. }) => {
                self.bind(name, span, Binding::Refused(reason))
            }
            other => other?,
        }
        Ok(())
    }

    pub(super) fn define(
        &mut self,
        name: &'a str,
        span: Span,
        mut ty: Type,
        initializer: Option<&'a Node<Initializer>>,
        is_static: bool,
    ) -> Lowered<Binding> {
        if let (Type::Array(_, None), Some(initializer)) = (&ty, initializer) {
            ty = self.flatten(ty, initializer)?.0;
        }
        let is_aggregate = matches!(ty, Type::Array(..) | Type::Record(_));
        let body = self
            .activations
            .last()
            .map(|activation| self.definitions[activation.name].statement.span);
        let binding = if is_aggregate || self.survey.is_addressed(name, body) {
            let zeroed = is_static || (is_aggregate && initializer.is_some());
            Binding::Object(
                self.allocate(
                    &ty,
                    if zeroed { Fill::Zero } else { Fill::Indeterminate },
                    is_static,
                )?,
                ty,
            )
        } else {
            let scalar = self.scalar(&ty)?;
            let var = self.new_variable(scalar, is_static);
            self.emit(if is_static { Instr::Assign(var, zero(scalar)) } else { Instr::Clear(var) });
            Binding::Variable(var, ty)
        };
        self.bind(name, span, binding.clone());
        if let Some(initializer) = initializer {
            self.assign_initializer(&binding, initializer)?;
        }
        Ok(binding)
    }

    fn assign_initializer(
        &mut self,
        binding: &Binding,
        initializer: &'a Node<Initializer>,
    ) -> Lowered<()> {
        match binding {
            Binding::Object(var, ty) => {
                let items = self.flatten(ty.clone(), initializer)?.1;
                self.initialize(*var, items)
            }
            Binding::Variable(var, ty) => {
                let items = self.flatten(ty.clone(), initializer)?.1;
                let Ok([item]) = <[_; 1]>::try_from(items) else {
                    return self.invalid("a scalar takes one value");
                };
                let value = self.item_value(&item)?;
                self.write(&Place::Variable(*var, ty.clone()), value).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Makes an object of type `ty`, and returns the variable that holds its address.
    pub(super) fn allocate(&mut self, ty: &Type, fill: Fill, is_static: bool) -> Lowered<VarId> {
        let var = self.allocate_bytes(self.bytes(ty)?, fill, is_static, false);
        if !is_static {
            self.scope().objects.push(var);
        }
        Ok(var)
    }

    pub(super) fn allocate_bytes(
        &mut self,
        bytes: Expr,
        fill: Fill,
        is_static: bool,
        heap: bool,
    ) -> VarId {
        let var = self.new_variable(Scalar::Pointer(self.pointer_bits()), is_static);
        self.emit(Instr::Allocate { var, site: self.program.sites, bytes, fill, heap });
        self.program.sites += 1;
        var
    }
}
