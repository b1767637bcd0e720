//! Names, tags and the blocks that they are visible in.

use lang_c::span::Span;
use rustc_hash::FxHashMap;

use super::types::{Qualified, Type};
use super::{Lowered, Lowerer};
use crate::ir::VarId;

#[derive(Clone, Debug)]
pub enum Binding {
    Variable(VarId, Type),
    /// An object in memory, and the variable that holds its address.
    Object(VarId, Type),
    Enumerator(i128),
    Typedef(Qualified),
    Function(Type),
    /// Declared, but refused for this reason once it is used.
    Refused(crate::Unknown),
}

/// Functions are lowered after the whole file is read, so each declaration has its offset.
#[derive(Default)]
pub struct Scope<'a> {
    /// What each declaration of a name made of it, in order.
    pub names: FxHashMap<&'a str, Vec<(usize, Binding)>>,
    tags: FxHashMap<&'a str, (usize, Type)>,
}

impl Scope<'_> {
    /// What `name` means at `offset`.
    pub fn find(&self, name: &str, offset: usize) -> Option<&Binding> {
        let declarations = self.names.get(name)?;
        let earlier = declarations.partition_point(|(at, _)| *at <= offset);
        declarations[..earlier].last().map(|(_, binding)| binding)
    }

    pub fn latest(&self, name: &str) -> Option<&Binding> {
        self.find(name, usize::MAX)
    }

    pub fn declarations(&self) -> usize {
        self.names.len() + self.tags.len()
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().unwrap_or(&mut self.file)
    }

    pub(super) fn visible_scopes(&self) -> impl Iterator<Item = &Scope<'a>> {
        self.scopes.iter().rev().chain([&self.file])
    }

    pub(super) fn bind(&mut self, name: &'a str, span: Span, binding: Binding) {
        self.scope().names.entry(name).or_default().push((span.start, binding));
    }

    pub(super) fn bind_tag(&mut self, tag: &'a str, span: Span, ty: Type) {
        self.scope().tags.insert(tag, (span.start, ty));
    }

    pub(super) fn lookup(&self, name: &str, span: Span) -> Option<Binding> {
        self.visible_scopes().find_map(|scope| scope.find(name, span.start)).cloned()
    }

    pub(super) fn lookup_tag(&self, tag: &str, span: Span, innermost_only: bool) -> Option<Type> {
        let scopes = self.visible_scopes().take(if innermost_only { 1 } else { usize::MAX });
        let mut found = scopes.filter_map(|scope| scope.tags.get(tag));
        found.find(|(at, _)| *at <= span.start).map(|(_, ty)| ty.clone())
    }

    /// Lowers with a new innermost scope.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.scopes.push(Scope::default());
        let result = lower(self);
        self.scopes.pop();
        result
    }

    /// Lowers code that never runs, and whose declarations nothing else sees.
    pub(super) fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.unevaluated(|this| this.scoped(lower))
    }
}
