//! Names and what they are bound to.

use lang_c::span::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::types::Type;
use crate::ir::{Expr, Instr, Named, SHORT_ARRAY, Scalar, VarId};

#[derive(Clone, Debug)]
pub enum Binding {
    Variable(VarId, Type),
    /// An object in memory, and the variable that holds its address.
    Object(VarId, Type),
    Enumerator(i128),
    Typedef(Type),
    Function(Type),
    /// Declared, but refused for this reason once it is used.
    Refused(crate::Unknown),
}

#[derive(Default)]
pub struct Scope<'a> {
    /// Each binding with the offset at which its name was first declared.
    pub names: FxHashMap<&'a str, (usize, Binding)>,
    pub tags: FxHashMap<&'a str, Type>,
    /// The addresses of the objects that die with this scope.
    pub objects: Vec<VarId>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        self.activations
            .last_mut()
            .and_then(|activation| activation.scopes.last_mut())
            .unwrap_or(&mut self.file)
    }

    fn block_scopes(&self) -> &[Scope<'a>] {
        self.activations.last().map_or(&[], |activation| &activation.scopes)
    }

    fn visible_scopes(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.block_scopes().iter().rev().chain([&self.file])
    }

    pub(super) fn bind(&mut self, name: &'a str, span: Span, binding: Binding) {
        let names = &mut self.scope().names;
        let first = names.get(name).map_or(span.start, |(first, _)| *first);
        names.insert(name, (first, binding));
    }

    /// What `name` means at `span`. Functions are lowered late, so later declarations are hidden.
    pub(super) fn lookup(&self, name: &str, span: Span) -> Option<Binding> {
        let mut found = self.visible_scopes().filter_map(|scope| scope.names.get(name));
        found.find(|(first, _)| *first <= span.start).map(|(_, binding)| binding.clone())
    }

    pub(super) fn lookup_tag(&self, tag: &str, innermost_only: bool) -> Option<Type> {
        let scopes = self.visible_scopes().take(if innermost_only { 1 } else { usize::MAX });
        scopes.filter_map(|scope| scope.tags.get(tag)).next().cloned()
    }

    pub(super) fn open_scope(&mut self) {
        if let Some(activation) = self.activations.last_mut() {
            activation.scopes.push(Scope::default());
        }
    }

    pub(super) fn close_scope(&mut self) {
        self.release_from(self.scope_depth().saturating_sub(1));
        if let Some(activation) = self.activations.last_mut() {
            activation.scopes.pop();
        }
    }

    pub(super) fn scope_depth(&self) -> usize {
        self.block_scopes().len()
    }

    /// The objects of all but the outermost `depth` scopes.
    pub(super) fn objects_from(&self, depth: usize) -> Vec<VarId> {
        self.block_scopes()
            .iter()
            .skip(depth)
            .flat_map(|scope| scope.objects.iter().copied())
            .collect()
    }

    pub(super) fn release_from(&mut self, depth: usize) {
        for var in self.objects_from(depth) {
            self.emit(Instr::Release { address: Expr::Var(var), heap: false });
        }
    }

    /// The integers that a predicate at `span` can name, in the order of their declaration, but
    /// with the elements of short arrays last.
    pub(super) fn names_at(&self, span: Span) -> Vec<Named> {
        let mut seen = FxHashSet::default();
        let mut visible: Vec<_> = self.visible_scopes().flat_map(|scope| &scope.names).collect();
        visible.retain(|(name, (first, _))| *first <= span.start && seen.insert(**name));
        visible.sort_by_key(|(name, (first, _))| (*first, **name));
        let mut names = Vec::new();
        for (name, (_, binding)) in visible {
            match binding {
                Binding::Variable(var, Type::Int(ty)) => {
                    names.push(Named { text: (*name).into(), value: Expr::Var(*var), ty: *ty });
                }
                Binding::Object(var, ty) => {
                    self.name_object(name, ".", Expr::Var(*var), ty, &mut names)
                }
                Binding::Variable(var, Type::Pointer(target))
                    if matches!(**target, Type::Record(_)) =>
                {
                    self.name_object(name, "->", Expr::Var(*var), target, &mut names);
                }
                Binding::Variable(var, Type::Pointer(target)) => {
                    self.name_object(
                        &format!("(*{name})"),
                        ".",
                        Expr::Var(*var),
                        target,
                        &mut names,
                    );
                }
                _ => {}
            }
        }
        names.sort_by_key(|named| named.text.ends_with(']'));
        names
    }

    fn name_object(
        &self,
        text: &str,
        access: &str,
        address: Expr,
        ty: &Type,
        names: &mut Vec<Named>,
    ) {
        const MAX_NAMES: usize = 200;
        match ty {
            _ if names.len() >= MAX_NAMES => {}
            Type::Int(ty) => {
                names.push(Named {
                    text: text.into(),
                    value: Expr::Load(address.into(), Scalar::Int(*ty)),
                    ty: *ty,
                });
            }
            Type::Array(element, Some(Expr::Int(length @ 1..=SHORT_ARRAY))) => {
                let Type::Int(int) = **element else { return };
                for index in 0..*length as u64 {
                    let address = address.clone().member(index * Scalar::Int(int).bytes());
                    self.name_object(&format!("{text}[{index}]"), ".", address, element, names);
                }
            }
            Type::Record(record) => {
                for field in self.records[*record].iter().flat_map(|layout| &layout.fields) {
                    let text = format!("{text}{access}{}", field.name);
                    self.name_object(
                        &text,
                        ".",
                        address.clone().member(field.offset),
                        &field.ty,
                        names,
                    );
                }
            }
            _ => {}
        }
    }
}
