//! The integers that a predicate can name at a point.

use lang_c::span::Span;
use rustc_hash::FxHashSet;

use super::Lowerer;
use super::scope::Binding;
use super::types::Type;
use crate::ir::{Expr, Named, SHORT_ARRAY, Scalar};

const MAX_NAMES: usize = 200;
/// Members that are no integers give no name, but they are looked at too.
const MAX_VISITED: usize = 20 * MAX_NAMES;

#[derive(Default)]
struct Found {
    names: Vec<Named>,
    visited: usize,
}

impl Lowerer<'_> {
    /// In the order of their declaration, but with the elements of short arrays last.
    pub(super) fn names_at(&self, span: Span) -> Vec<Named> {
        let (mut seen, mut visible) = (FxHashSet::default(), Vec::new());
        for scope in self.visible_scopes() {
            for (name, declarations) in &scope.names {
                if let Some(binding) = scope.find(name, span.start)
                    && seen.insert(*name)
                {
                    visible.push((declarations[0].0, *name, binding));
                }
            }
        }
        visible.sort_by_key(|(first, name, _)| (*first, *name));
        let mut found = Found::default();
        for (_, name, binding) in visible {
            let (text, access, var, ty) = match binding {
                Binding::Variable(var, Type::Int(ty)) => {
                    found.names.push(Named { text: name.into(), value: Expr::Var(*var), ty: *ty });
                    continue;
                }
                Binding::Object(var, ty) => (name.into(), ".", var, ty),
                Binding::Variable(var, Type::Pointer(target)) => match **target {
                    Type::Record(_) => (name.into(), "->", var, &**target),
                    _ => (format!("(*{name})"), ".", var, &**target),
                },
                _ => continue,
            };
            self.name_object(text, access, Expr::Var(*var), ty, &mut found);
        }
        found.names.sort_by_key(|named| named.text.ends_with(']'));
        found.names
    }

    fn name_object(&self, text: String, access: &str, address: Expr, ty: &Type, found: &mut Found) {
        found.visited += 1;
        match ty {
            _ if found.names.len() >= MAX_NAMES || found.visited > MAX_VISITED => {}
            Type::Int(ty) => {
                let value = Expr::Load(address.into(), Scalar::Int(*ty));
                found.names.push(Named { text, value, ty: *ty });
            }
            Type::Array(element, Some(Expr::Int(length @ 1..=SHORT_ARRAY))) => {
                let Type::Int(int) = **element else { return };
                for index in 0..*length as u64 {
                    let address = address.clone().member(index * Scalar::Int(int).bytes());
                    self.name_object(format!("{text}[{index}]"), ".", address, element, found);
                }
            }
            Type::Record(record) => {
                let fields = self.records[*record].iter().flat_map(|layout| &layout.fields);
                for field in fields.filter(|field| field.bytes > 0) {
                    let text = format!("{text}{access}{}", field.name);
                    let address = address.clone().member(field.offset);
                    self.name_object(text, ".", address, &field.ty, found);
                }
            }
            _ => {}
        }
    }
}
