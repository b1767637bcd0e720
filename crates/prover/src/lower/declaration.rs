//! Declarations, and the variables and objects of automatic storage that they make.

use lang_c::ast::{CompoundLiteral, Declaration, InitDeclarator, StorageClassSpecifier};
use lang_c::span::{Node, Span};

use super::initializer::Source;
use super::place::Place;
use super::scope::Binding;
use super::survey::has_class;
use super::types::{Qualified, Type};
use super::{Lowered, Lowerer, unsupported};
use crate::ir::{Expr, Fill, Instr, Scalar, Storage, VarId};

/// What a declarator says of an object.
pub struct Declared<'a> {
    pub name: &'a str,
    pub span: Span,
    pub ty: Qualified,
    pub initializer: Option<Source<'a>>,
}

/// Where an automatic object comes to life.
#[derive(Clone, Copy)]
enum Birth {
    /// At this offset in the text.
    Here(usize),
    WithBlock(Storage),
}

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a Node<Declaration>) -> Lowered<()> {
        let Declaration { specifiers, declarators } = &declaration.node;
        let has = |class| has_class(specifiers, class);
        let base = self.declared_base(specifiers, declarators.is_empty())?;
        for Node { node: InitDeclarator { declarator, initializer }, span } in declarators {
            let (Some(name), ty) = self.declarator(base.clone(), &declarator.node, true)? else {
                continue;
            };
            let initializer = initializer.as_ref().map(|it| Source::of(&it.node));
            let declared = Declared { name, span: *span, ty, initializer };
            let is_extern = has(StorageClassSpecifier::Extern);
            if has(StorageClassSpecifier::Typedef) {
                self.bind(name, *span, Binding::Typedef(declared.ty));
            } else if let Type::Function(..) = declared.ty.ty {
                self.declare_function(name, *span, declared.ty.ty);
            } else if self.activations.is_empty() {
                self.global(declared, is_extern)?;
            } else if is_extern {
                let binding = match self.file.latest(name) {
                    Some(known @ (Binding::Variable(..) | Binding::Object(..))) => known.clone(),
                    _ => Binding::Refused(unsupported(external(name), self.line)),
                };
                self.bind(name, *span, binding);
            } else if has(StorageClassSpecifier::Static) {
                self.static_local(declared)?;
            } else {
                self.automatic(declared)?;
            }
        }
        Ok(())
    }

    pub(super) fn declare_function(&mut self, name: &'a str, span: Span, ty: Type) {
        let ty = match self.lookup(name, span) {
            Some(Binding::Function(earlier)) => ty.composite(&earlier),
            _ => ty,
        };
        self.bind(name, span, Binding::Function(ty));
    }

    /// Whether what is declared must be in memory.
    pub(super) fn is_object(&self, declared: &Declared<'a>) -> bool {
        let function = self.activations.last().map(|activation| activation.span);
        declared.ty.ty.is_aggregate()
            || (!self.is_in_library() && self.survey.is_addressed(declared.name, function))
    }

    /// Defines a variable or an object of the innermost block.
    pub(super) fn automatic(&mut self, declared: Declared<'a>) -> Lowered<Place> {
        let is_object = self.is_object(&declared);
        let Declared { name, span, ty, initializer } = declared;
        if !is_object {
            let var = self.new_variable(self.scalar(&ty.ty)?, false);
            if matches!(ty.ty, Type::Int(_) | Type::Float(_)) {
                self.locals.insert(var, (name, self.line_of(span)));
            }
            if self.has_labels() {
                self.hoist(Instr::Clear(var));
            }
            if !(self.has_labels() && initializer.is_some()) {
                self.emit(Instr::Clear(var));
            }
            self.bind(name, span, Binding::Variable(var, ty.ty.clone()));
            let place = Place::Variable(var, ty.ty);
            initializer.map_or(Ok(()), |source| self.initialize_whole(&place, source))?;
            return Ok(place);
        }
        let is_fixed = !matches!(self.bytes(&ty.ty), Ok(bytes) if bytes.as_size().is_none());
        if !is_fixed && initializer.is_some() {
            return self.invalid("a variable-length array has an initializer");
        }
        let birth = match self.has_labels() && is_fixed {
            true => Birth::WithBlock(Storage::Declared),
            false => Birth::Here(span.start),
        };
        let var = self.new_variable(Scalar::Pointer(self.pointer_bits()), false);
        let early = match ty.ty {
            Type::Array(_, None) => Binding::Refused(unsupported(
                "an array of open length in its own initializer",
                self.line,
            )),
            _ => Binding::Object(var, ty.ty.clone()),
        };
        self.bind(name, span, early);
        let ty = self.object(var, ty, initializer, birth)?;
        self.bind(name, span, Binding::Object(var, ty.clone()));
        Ok(Place::Memory(Expr::Var(var), ty))
    }

    /// A compound literal is one object in its block, however often it is evaluated (6.5.2.5p16).
    pub(super) fn compound_literal(&mut self, literal: &'a CompoundLiteral) -> Lowered<Place> {
        let ty = self.type_name(&literal.type_name.node)?;
        let source = Source::List(&literal.initializer_list);
        let storage = if ty.is_const { Storage::Literal } else { Storage::Declared };
        let var = self.new_variable(Scalar::Pointer(self.pointer_bits()), self.extents.is_empty());
        let ty = match self.extents.is_empty() {
            true => self.static_literal(var, ty, source, storage)?,
            false => self.object(var, ty, Some(source), Birth::WithBlock(storage))?,
        };
        Ok(Place::Memory(Expr::Var(var), ty))
    }

    /// Room for a struct that is the value of an expression.
    pub(super) fn temporary(&mut self, ty: Type) -> Lowered<Place> {
        if self.extents.is_empty() {
            return self.invalid("a call outside a function");
        }
        let var = self.new_variable(Scalar::Pointer(self.pointer_bits()), false);
        let birth =
            self.allocation(var, &ty.clone().into(), Fill::Indeterminate, Storage::Declared)?;
        self.hoist(birth);
        Ok(Place::Memory(Expr::Var(var), ty))
    }

    /// Makes and initializes the object of `var`, and returns its type with the length filled in.
    fn object(
        &mut self,
        var: VarId,
        mut declared: Qualified,
        initializer: Option<Source<'a>>,
        birth: Birth,
    ) -> Lowered<Type> {
        match initializer {
            Some(source) if source.has_parts(&declared.ty) => {
                let is_open = matches!(declared.ty, Type::Array(_, None));
                if !is_open {
                    self.renew(var, &declared, birth, Some(Fill::ZERO))?;
                }
                let parts;
                (declared.ty, parts) = self.evaluate_parts(var, declared.ty, source)?;
                if is_open {
                    self.renew(var, &declared, birth, Some(Fill::ZERO))?;
                }
                self.store_parts(var, &declared.ty, parts, false)?;
            }
            Some(source) => {
                self.renew(var, &declared, birth, None)?;
                self.initialize_whole(&Place::Memory(Expr::Var(var), declared.ty.clone()), source)?;
            }
            None => self.renew(var, &declared, birth, Some(Fill::Indeterminate))?,
        }
        self.protect(var, &declared, true)?;
        Ok(declared.ty)
    }

    /// Makes the object of `var` exist from here on, and hold `fill` if there is one.
    fn renew(
        &mut self,
        var: VarId,
        declared: &Qualified,
        birth: Birth,
        fill: Option<Fill>,
    ) -> Lowered<()> {
        match birth {
            Birth::Here(offset) => {
                let fill = fill.unwrap_or(Fill::Indeterminate);
                let birth = self.allocation(var, declared, fill, Storage::Declared)?;
                self.begin(birth, offset);
            }
            Birth::WithBlock(storage) => {
                let birth = self.allocation(var, declared, Fill::Indeterminate, storage)?;
                self.hoist(birth);
                self.protect(var, declared, false)?;
                if let Some(fill) = fill {
                    let byte = (fill == Fill::ZERO).then_some(Expr::Int(0));
                    let bytes = self.bytes(&declared.ty)?;
                    self.emit(Instr::Set { address: Expr::Var(var), byte, bytes });
                }
            }
        }
        Ok(())
    }

    pub(super) fn protect(&mut self, var: VarId, declared: &Qualified, is_on: bool) -> Lowered<()> {
        if self.shape(declared)?.has_const() {
            self.emit(Instr::Protect(var, is_on));
        }
        Ok(())
    }

    /// The instruction that makes an object of a declared type, and gives `var` its address.
    pub(super) fn allocation(
        &mut self,
        var: VarId,
        declared: &Qualified,
        fill: Fill,
        storage: Storage,
    ) -> Lowered<Instr> {
        let (bytes, shape) = (self.bytes(&declared.ty)?, Some(self.shape(declared)?));
        Ok(Instr::Allocate { var, site: self.new_site(), bytes, fill, storage, shape })
    }
}

pub fn external(name: &str) -> String {
    format!("the external variable `{name}`")
}
