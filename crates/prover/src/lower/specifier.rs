//! Reads type specifiers, and with them the definitions of structs, unions and enumerations.

use lang_c::ast::{
    AlignmentSpecifier, DeclarationSpecifier, EnumType, SpecifierQualifier, StaticAssert,
    StructDeclaration, StructKind, StructType, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::extensions::changes_layout;
use super::scope::Binding;
use super::survey::identifier;
use super::types::{Qualified, Record, Type};
use super::{Lowered, Lowerer};
use crate::integer::IntType;

pub const LAYOUT: &str = "a type with a layout attribute";

/// The parts of a list of specifiers that make the type.
#[derive(Default)]
struct Specifiers<'a> {
    words: Vec<&'a TypeSpecifier>,
    qualifiers: Vec<&'a TypeQualifier>,
    changes_layout: bool,
    /// Whether the declaration is nothing but `struct S;`, which hides an outer `S`.
    is_alone: bool,
}

impl<'a> Lowerer<'a> {
    /// The type that a declaration's specifiers name. It `is_alone` if no declarator follows.
    pub(super) fn declared_base(
        &mut self,
        list: &'a [Node<DeclarationSpecifier>],
        is_alone: bool,
    ) -> Lowered<Qualified> {
        let mut found = Specifiers { is_alone: is_alone && list.len() == 1, ..Default::default() };
        for specifier in list {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(word) => found.words.push(&word.node),
                DeclarationSpecifier::TypeQualifier(it) => found.qualifiers.push(&it.node),
                DeclarationSpecifier::Extension(it) => found.changes_layout |= changes_layout(it),
                DeclarationSpecifier::Alignment(alignment) => {
                    // Its operand may declare something.
                    match &alignment.node {
                        AlignmentSpecifier::Type(name) => drop(self.type_name(&name.node)?),
                        AlignmentSpecifier::Constant(it) => drop(self.constant_expression(it)?),
                    }
                    found.changes_layout = true;
                }
                DeclarationSpecifier::StorageClass(_) | DeclarationSpecifier::Function(_) => {}
            }
        }
        self.base(&found)
    }

    pub(super) fn qualified_base(
        &mut self,
        list: &'a [Node<SpecifierQualifier>],
    ) -> Lowered<Qualified> {
        let mut found = Specifiers::default();
        for specifier in list {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(word) => found.words.push(&word.node),
                SpecifierQualifier::TypeQualifier(it) => found.qualifiers.push(&it.node),
                SpecifierQualifier::Extension(it) => found.changes_layout |= changes_layout(it),
            }
        }
        self.base(&found)
    }

    pub(super) fn qualify(&mut self, declared: &mut Qualified, qualifier: &TypeQualifier) {
        match qualifier {
            TypeQualifier::Const => declared.is_const = true,
            TypeQualifier::Restrict => self.note_promise(),
            // Nothing outside the program changes its objects.
            TypeQualifier::Volatile => {}
            _ => declared.ty = Type::Opaque("an atomic type"),
        }
    }

    fn base(&mut self, specifiers: &Specifiers<'a>) -> Lowered<Qualified> {
        const EXTENDED: Type = Type::Opaque("a complex, atomic or extended type");
        let (mut longs, mut signed, mut bits, mut named) = (0, true, 32, None);
        let mut is_extended = false;
        for word in &specifiers.words {
            match word {
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Unsigned => signed = false,
                TypeSpecifier::Long => longs += 1,
                TypeSpecifier::Char => bits = 8,
                TypeSpecifier::Short => bits = 16,
                TypeSpecifier::Bool => (bits, signed) = (1, false),
                TypeSpecifier::Void => named = Some(Type::Void.into()),
                TypeSpecifier::Float => named = Some(Type::Float(32).into()),
                TypeSpecifier::Double => named = Some(Type::Float(64).into()),
                TypeSpecifier::Struct(it) => named = Some(self.record(it, specifiers)?.into()),
                TypeSpecifier::Enum(_) if specifiers.changes_layout => return self.refuse(LAYOUT),
                TypeSpecifier::Enum(it) => named = Some(self.enumeration(it)?.into()),
                TypeSpecifier::TypedefName(name) => {
                    named = Some(match self.lookup(&name.node.name, name.span) {
                        Some(Binding::Typedef(declared)) => declared,
                        None => Type::Opaque("a built-in type").into(),
                        // The parser's idea of the scopes is not C's in every corner.
                        Some(_) => return self.refuse("a name that hides a typedef in this way"),
                    })
                }
                TypeSpecifier::TypeOf(of) => named = Some(self.type_of_specifier(&of.node)?),
                TypeSpecifier::Atomic(name) => {
                    is_extended = self.type_name(&name.node).map(|_| true)?
                }
                TypeSpecifier::Complex | TypeSpecifier::TS18661Float(_) => is_extended = true,
            }
        }
        let mut declared = match (named, longs) {
            _ if is_extended => EXTENDED.into(),
            _ if specifiers.changes_layout => Type::Opaque(LAYOUT).into(),
            (Some(declared), 0) => declared,
            (Some(_), _) => Type::Opaque("long double").into(),
            (None, 0) => Type::Int(IntType { bits, signed }).into(),
            (None, 1) => Type::Int(IntType { bits: self.pointer_bits(), signed }).into(),
            (None, 2) => Type::Int(IntType { bits: 64, signed }).into(),
            (None, _) if signed => Type::Int(IntType::signed(128)).into(),
            (None, _) => Type::Opaque("unsigned __int128").into(),
        };
        specifiers.qualifiers.iter().for_each(|it| self.qualify(&mut declared, it));
        Ok(declared)
    }

    fn type_of_specifier(&mut self, of: &'a TypeOf) -> Lowered<Qualified> {
        let expression = match of {
            TypeOf::Type(name) => return self.type_name(&name.node),
            TypeOf::Expression(expression) => expression,
        };
        match identifier(&expression.node).and_then(|name| self.lookup(name, expression.span)) {
            Some(Binding::Typedef(declared)) => Ok(declared),
            // An expression's qualifiers are not tracked, so it may be `const`.
            _ => Ok(Qualified { ty: self.type_of(expression)?, is_const: true }),
        }
    }

    fn record(&mut self, record: &'a Node<StructType>, around: &Specifiers<'a>) -> Lowered<Type> {
        let StructType { kind, identifier, declarations } = &record.node;
        let tag = identifier.as_ref().map(|tag| tag.node.name.as_str());
        if tag.is_none() && declarations.is_none() {
            return self.refuse("an attribute after `struct` or `union`");
        }
        let is_declaration = declarations.is_some() || around.is_alone;
        let id = match tag.and_then(|tag| self.lookup_tag(tag, record.span, is_declaration)) {
            Some(Type::Record(id)) => id,
            Some(_) => return self.invalid("the tag of an enumeration is used for a struct"),
            None => {
                // All copies of a function share its types, as they do its static objects.
                let id = *self.record_at.entry(record.span.start).or_insert(self.records.len());
                if id == self.records.len() {
                    self.records.push(Err("an incomplete struct"));
                }
                tag.into_iter().for_each(|tag| self.bind_tag(tag, record.span, Type::Record(id)));
                id
            }
        };
        if let Some(members) = declarations {
            let layout =
                self.nested(|this| this.members(members, kind.node == StructKind::Union))?;
            self.records[id] = if around.changes_layout { Err(LAYOUT) } else { layout };
        }
        Ok(Type::Record(id))
    }

    fn members(
        &mut self,
        list: &'a [Node<StructDeclaration>],
        is_union: bool,
    ) -> Lowered<Record<'a>> {
        let (mut members, mut refusal) = (Vec::new(), None);
        for member in list {
            let field = match &member.node {
                StructDeclaration::Field(field) => &field.node,
                StructDeclaration::StaticAssert(it) => {
                    self.static_assertion(&it.node)?;
                    continue;
                }
            };
            let base = self.qualified_base(&field.specifiers)?;
            if field.declarators.is_empty() {
                refusal = Some("an anonymous member");
            }
            for Node { node: member, .. } in &field.declarators {
                if let Some(declarator) = &member.declarator {
                    let (name, declared) =
                        self.declarator(base.clone(), &declarator.node, false)?;
                    members.push((name.unwrap_or(""), declared));
                }
                if let Some(width) = &member.bit_width {
                    self.constant_expression(width)?;
                    refusal = Some("a bit-field");
                }
            }
        }
        Ok(refusal.map_or_else(|| self.lay_out(members, is_union), Err))
    }

    pub(super) fn static_assertion(&mut self, assertion: &'a StaticAssert) -> Lowered<()> {
        match self.constant_expression(&assertion.expression)? {
            0 => self.invalid("a static assertion fails"),
            _ => Ok(()),
        }
    }

    fn enumeration(&mut self, enumeration: &'a Node<EnumType>) -> Lowered<Type> {
        let EnumType { identifier, enumerators } = &enumeration.node;
        let tag = identifier.as_ref().map(|tag| tag.node.name.as_str());
        if enumerators.is_empty() {
            let known = tag.and_then(|tag| self.lookup_tag(tag, enumeration.span, false));
            return known.map_or_else(|| self.refuse("an enumeration that is not yet defined"), Ok);
        }
        let (mut next, mut signed) = (0, false);
        for Node { node: enumerator, .. } in enumerators {
            if let Some(expression) = &enumerator.expression {
                next = self.constant_expression(expression)?;
            }
            if !IntType::INT.contains(next) {
                return self.refuse("an enumerator that is no `int`");
            }
            if changes_layout(&enumerator.extensions) {
                return self.refuse(LAYOUT);
            }
            signed |= next < 0;
            let name = &enumerator.identifier;
            self.bind(&name.node.name, name.span, Binding::Enumerator(next));
            next += 1;
        }
        // As in gcc, an enumeration without negative members is unsigned.
        let ty = Type::Int(IntType { bits: 32, signed });
        tag.into_iter().for_each(|tag| self.bind_tag(tag, enumeration.span, ty.clone()));
        Ok(ty)
    }
}
