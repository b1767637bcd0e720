//! Variables and objects of static storage. All are made in block 0, and initialized before `main`.

use lang_c::span::Span;

use super::declaration::{Declared, external};
use super::initializer::Source;
use super::operator::zero;
use super::order::Effect;
use super::place::Place;
use super::scope::Binding;
use super::types::{Qualified, Type};
use super::{Lowered, Lowerer};
use crate::Unknown;
use crate::ir::{BlockId, Exit, Expr, Fill, Instr, Scalar, Storage, VarId};

/// What all the declarations of a variable at file scope say, so far.
pub struct Global<'a> {
    name: &'a str,
    line: u32,
    var: VarId,
    is_object: bool,
    ty: Qualified,
    is_defined: bool,
    /// Why it cannot be used.
    refusal: Option<Unknown>,
}

fn binding(var: VarId, is_object: bool, ty: Type) -> Binding {
    if is_object { Binding::Object(var, ty) } else { Binding::Variable(var, ty) }
}

impl<'a> Lowerer<'a> {
    /// A variable at file scope may be declared many times, and is refused only if it is used.
    pub(super) fn global(&mut self, declared: Declared<'a>, is_extern: bool) -> Lowered<()> {
        let Declared { name, span, initializer, .. } = declared;
        let index = *self.global_of.entry(name).or_insert(self.globals.len());
        if index == self.globals.len() {
            let is_object = self.is_object(&declared) || self.scalar(&declared.ty.ty).is_err();
            let var = self.static_variable(&declared.ty.ty, is_object)?;
            let (line, ty) = (self.line, declared.ty.clone());
            self.globals.push(Global {
                name,
                line,
                var,
                is_object,
                ty,
                is_defined: false,
                refusal: None,
            });
        }
        let global = &mut self.globals[index];
        global.ty.ty = declared.ty.ty.composite(&global.ty.ty);
        global.is_defined |= !is_extern || initializer.is_some();
        let (var, is_object, ty) = (global.var, global.is_object, global.ty.ty.clone());
        if ty.is_variably_modified() {
            return self.invalid("an array of variable length outside a function");
        }
        self.bind(name, span, binding(var, is_object, ty.clone()));
        let Some(source) = initializer else { return Ok(()) };
        match self.at_startup(|this| this.initialize_static(var, is_object, ty, source)) {
            Ok(ty) => {
                self.globals[index].ty.ty = ty.clone();
                self.bind(name, span, binding(var, is_object, ty));
            }
            Err(reason @ Unknown::Unsupported { .. }) if !source.has_effects() => {
                self.globals[index].refusal = Some(reason)
            }
            Err(reason) => return Err(reason),
        }
        Ok(())
    }

    /// Makes the variables at file scope, once all their declarations are known.
    pub(super) fn define_globals(&mut self) -> Lowered<()> {
        for global in std::mem::take(&mut self.globals) {
            let Global { name, line, var, is_object, ty, is_defined, refusal } = global;
            self.line = line;
            let made = match refusal {
                Some(reason) => Err(reason),
                None if !is_defined => self.refuse(external(name)),
                None if self.survey.is_renamed(name) => return self.refuse(RENAMED),
                None => self.create_static(var, is_object, &ty, Storage::Declared),
            };
            match made {
                Ok(()) => {}
                Err(reason) if self.used_at_file_scope.contains(&var) => return Err(reason),
                Err(reason) => {
                    let declarations = self.file.names.get_mut(name).into_iter().flatten();
                    declarations
                        .for_each(|(_, binding)| *binding = Binding::Refused(reason.clone()));
                }
            }
        }
        Ok(())
    }

    /// All inlined copies of a function share its static locals.
    pub(super) fn static_local(&mut self, declared: Declared<'a>) -> Lowered<()> {
        let is_object = self.is_object(&declared);
        let Declared { name, span, mut ty, initializer } = declared;
        if ty.ty.is_variably_modified() {
            return self.refuse("a static variable whose type has a variable length");
        }
        if let Some(known) = self.statics.get(&span.start) {
            self.bind(name, span, known.clone());
            return Ok(());
        }
        let var = self.static_variable(&ty.ty, is_object)?;
        self.bind(name, span, binding(var, is_object, ty.ty.clone()));
        if let Some(source) = initializer {
            if source.has_effects() {
                return self.invalid("the initializer of a static variable is no constant");
            }
            let declared = ty.ty;
            ty.ty = self.at_startup(|this| {
                let start = this.effects.len();
                let ty = this.initialize_static(var, is_object, declared, source)?;
                let is_local = |read: VarId| read < var && !this.program.variables[read].is_static;
                match this.effects[start..]
                    .iter()
                    .any(|it| matches!(it, Effect::Read(it) if is_local(*it)))
                {
                    true => this.refuse("a local in the initializer of a static variable"),
                    false => Ok(ty),
                }
            })?;
        }
        self.create_static(var, is_object, &ty, Storage::Declared)?;
        self.statics.insert(span.start, binding(var, is_object, ty.ty.clone()));
        self.bind(name, span, binding(var, is_object, ty.ty));
        Ok(())
    }

    /// A compound literal at file scope.
    pub(super) fn static_literal(
        &mut self,
        var: VarId,
        mut declared: Qualified,
        source: Source<'a>,
        storage: Storage,
    ) -> Lowered<Type> {
        declared.ty = self.initialize_static(var, true, declared.ty, source)?;
        self.create_static(var, true, &declared, storage)?;
        Ok(declared.ty)
    }

    /// The object of a string literal, and its type.
    pub(super) fn string_object(&mut self, parts: &[String], span: Span) -> Lowered<Place> {
        if let Some(Binding::Object(var, ty)) = self.statics.get(&span.start) {
            return Ok(Place::Memory(Expr::Var(*var), ty.clone()));
        }
        let text = self.string(parts)?;
        let bytes = Expr::Int(text.len() as i128);
        let ty = Type::Array(Type::CHAR.into(), Some(bytes.clone()));
        let (var, site) = (self.static_variable(&ty, true)?, self.new_site());
        let (fill, storage) = (Fill::Text(text.into()), Storage::Literal);
        self.at_start(Instr::Allocate { var, site, bytes, fill, storage, shape: None });
        self.statics.insert(span.start, Binding::Object(var, ty.clone()));
        self.object_addresses.insert(var);
        Ok(Place::Memory(Expr::Var(var), ty))
    }

    fn static_variable(&mut self, ty: &Type, is_object: bool) -> Lowered<VarId> {
        let scalar =
            if is_object { Scalar::Pointer(self.pointer_bits()) } else { self.scalar(ty)? };
        Ok(self.new_variable(scalar, true))
    }

    fn create_static(
        &mut self,
        var: VarId,
        is_object: bool,
        declared: &Qualified,
        storage: Storage,
    ) -> Lowered<()> {
        if !is_object {
            self.at_start(Instr::Assign(var, zero(self.scalar(&declared.ty)?)));
            return Ok(());
        }
        let allocation = self.allocation(var, declared, Fill::ZERO, storage)?;
        self.at_start(allocation);
        if self.shape(declared)?.has_const() {
            self.constants.push(var);
        }
        Ok(())
    }

    /// Returns `ty` with its length filled in.
    fn initialize_static(
        &mut self,
        var: VarId,
        is_object: bool,
        ty: Type,
        source: Source<'a>,
    ) -> Lowered<Type> {
        if source.has_parts(&ty) {
            let (ty, parts) = self.evaluate_parts(var, ty, source)?;
            return self.store_parts(var, &ty, parts, true).map(|()| ty);
        }
        let place = match is_object {
            true => Place::Memory(Expr::Var(var), ty.clone()),
            false => Place::Variable(var, ty.clone()),
        };
        self.initialize_whole(&place, source).map(|()| ty)
    }

    /// Adds an instruction to those that run first.
    pub(super) fn at_start(&mut self, instr: Instr) {
        self.insert((0, self.program.blocks[0].instrs.len()), [instr]);
    }

    /// Lowers code that runs once, before `main`. If that fails, none of it runs.
    fn at_startup<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let function = self.function.take();
        let result = self.unevaluated(|this| {
            let start = this.current;
            let value = lower(this)?;
            this.program.blocks[this.startup].exit = Exit::Goto(start);
            this.startup = this.current;
            Ok(value)
        });
        self.function = function;
        result
    }

    /// Ends the code that runs before `main`.
    pub(super) fn finish_startup(&mut self, main: BlockId) {
        self.current = self.startup;
        for var in std::mem::take(&mut self.constants) {
            self.emit(Instr::Protect(var, true));
        }
        if self.has_unchecked_promise {
            self.emit(Instr::Inexact);
        }
        self.finish(Exit::Goto(main), main);
    }
}

pub const RENAMED: &str = "a name that `asm` replaces";
