//! C types: reading them from specifiers and declarators, and laying them out.

use std::rc::Rc;

use lang_c::ast::{
    ArraySize, DeclarationSpecifier, Declarator, DeclaratorKind, DerivedDeclarator, EnumType,
    Extension, ParameterDeclaration, SpecifierQualifier, StructDeclaration, StructKind, StructType,
    TypeName, TypeOf, TypeSpecifier,
};
use lang_c::span::Node;

use super::scope::Binding;
use super::{Lowered, Lowerer};
use crate::integer::{IntType, Op};
use crate::ir::{Exit, Expr, Scalar};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    Float(u8),
    Pointer(Rc<Type>),
    /// The length is a constant or a saved variable, if there is one.
    Array(Rc<Type>, Option<Expr>),
    Record(usize),
    /// A function with this result, and these parameters if it has a prototype.
    Function(Rc<Type>, Option<Rc<[Type]>>),
    /// A type that may be declared but not used.
    Opaque(&'static str),
}

impl Type {
    pub const INT: Self = Self::Int(IntType::INT);

    pub fn pointer(self) -> Self {
        Self::Pointer(Rc::new(self))
    }

    /// The type that a parameter declared with this one has.
    pub fn adjusted(self) -> Self {
        match self {
            Self::Array(element, _) => Self::Pointer(element),
            Self::Function(..) => self.pointer(),
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub name: &'a str,
    pub offset: u64,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Layout<'a> {
    pub fields: Vec<Field<'a>>,
    pub bytes: u64,
    pub alignment: u64,
    pub is_union: bool,
}

/// A struct or union: its layout, or why there is none.
pub type Record<'a> = Result<Rc<Layout<'a>>, &'static str>;

const INCOMPLETE: &str = "an incomplete struct";
/// Keeps every offset far from the end of 64 bits.
const MAX_OBJECT_BYTES: u64 = 1 << 40;

fn changes_meaning(extensions: &[Node<Extension>]) -> bool {
    extensions.iter().any(|extension| match &extension.node {
        Extension::Attribute(attribute) => {
            matches!(
                attribute.name.node.trim_matches('_'),
                "mode" | "packed" | "aligned" | "vector_size"
            )
        }
        _ => false,
    })
}

impl<'a> Lowerer<'a> {
    pub(super) fn size_type(&self) -> IntType {
        IntType::unsigned(self.pointer_bits())
    }

    pub(super) fn scalar(&self, ty: &Type) -> Lowered<Scalar> {
        match ty {
            Type::Int(ty) => Ok(Scalar::Int(*ty)),
            Type::Float(bits) => Ok(Scalar::Float(*bits)),
            Type::Pointer(_) => Ok(Scalar::Pointer(self.pointer_bits())),
            Type::Opaque(construct) => self.refuse(*construct),
            Type::Function(..) => self.refuse("a function pointer"),
            Type::Void | Type::Array(..) | Type::Record(_) => {
                self.invalid("a number or a pointer is needed")
            }
        }
    }

    pub(super) fn layout(&self, record: usize) -> Lowered<Rc<Layout<'a>>> {
        self.records[record].clone().or_else(|construct| self.refuse(construct))
    }

    /// The size of `ty` in bytes, which is no constant if it has a variable length.
    pub(super) fn bytes(&self, ty: &Type) -> Lowered<Expr> {
        Ok(match ty {
            Type::Void => Expr::Int(1),
            Type::Record(record) => Expr::Int(self.layout(*record)?.bytes.into()),
            Type::Array(element, Some(length)) => super::operator::arith(
                Op::Mul,
                IntType::LONG_LONG,
                length.clone(),
                self.bytes(element)?,
            ),
            Type::Array(_, None) => return self.refuse("an array without a length"),
            _ => Expr::Int(self.scalar(ty)?.bytes().into()),
        })
    }

    pub(super) fn fixed_bytes(&self, ty: &Type) -> Lowered<u64> {
        match self.bytes(ty)? {
            Expr::Int(bytes) if (0..=MAX_OBJECT_BYTES.into()).contains(&bytes) => Ok(bytes as u64),
            _ => self.refuse("an array of variable or huge length in this place"),
        }
    }

    fn alignment(&self, ty: &Type) -> Lowered<u64> {
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Record(record) => Ok(self.layout(*record)?.alignment),
            _ if self.pointer_bits() == 32 => Ok(self.scalar(ty)?.bytes().min(4)),
            _ => Ok(self.scalar(ty)?.bytes()),
        }
    }

    pub(super) fn declared_base(
        &mut self,
        specifiers: &'a [Node<DeclarationSpecifier>],
    ) -> Lowered<Type> {
        let (mut words, mut odd) = (Vec::new(), false);
        for specifier in specifiers {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(word) => words.push(&word.node),
                DeclarationSpecifier::Extension(extensions) => odd |= changes_meaning(extensions),
                DeclarationSpecifier::Alignment(_) => odd = true,
                _ => {}
            }
        }
        self.base(&words, odd)
    }

    fn qualified_base(&mut self, specifiers: &'a [Node<SpecifierQualifier>]) -> Lowered<Type> {
        let (mut words, mut odd) = (Vec::new(), false);
        for specifier in specifiers {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(word) => words.push(&word.node),
                SpecifierQualifier::Extension(extensions) => odd |= changes_meaning(extensions),
                SpecifierQualifier::TypeQualifier(_) => {}
            }
        }
        self.base(&words, odd)
    }

    pub(super) fn type_name(&mut self, name: &'a TypeName) -> Lowered<Type> {
        let base = self.qualified_base(&name.specifiers)?;
        match &name.declarator {
            Some(declarator) => Ok(self.declarator(base, &declarator.node)?.1),
            None => Ok(base),
        }
    }

    fn base(&mut self, words: &[&'a TypeSpecifier], has_layout_attribute: bool) -> Lowered<Type> {
        const ATTRIBUTE: &str = "a type with a layout attribute";
        let (mut longs, mut signed, mut bits, mut other) = (0, true, 32, None);
        for word in words {
            match word {
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Unsigned => signed = false,
                TypeSpecifier::Long => longs += 1,
                TypeSpecifier::Char => bits = 8,
                TypeSpecifier::Short => bits = 16,
                TypeSpecifier::Bool => (bits, signed) = (1, false),
                TypeSpecifier::Void => other = Some(Type::Void),
                TypeSpecifier::Float => other = Some(Type::Float(32)),
                TypeSpecifier::Double => other = Some(Type::Float(64)),
                TypeSpecifier::Struct(record) => other = Some(self.record(&record.node)?),
                TypeSpecifier::Enum(enumeration) if has_layout_attribute => {
                    self.enumeration(&enumeration.node)?;
                    return self.refuse(ATTRIBUTE);
                }
                TypeSpecifier::Enum(enumeration) => {
                    other = Some(self.enumeration(&enumeration.node)?)
                }
                TypeSpecifier::TypedefName(name) => match self.lookup(&name.node.name, name.span) {
                    Some(Binding::Typedef(ty)) => other = Some(ty),
                    _ => return Ok(Type::Opaque("a built-in type")),
                },
                TypeSpecifier::TypeOf(of) => {
                    other = Some(match &of.node {
                        TypeOf::Type(name) => self.type_name(&name.node)?,
                        TypeOf::Expression(expression) => self.type_of(expression)?,
                    });
                }
                TypeSpecifier::Complex
                | TypeSpecifier::Atomic(_)
                | TypeSpecifier::TS18661Float(_) => {
                    return Ok(Type::Opaque("a complex, atomic or extended type"));
                }
            }
        }
        Ok(match (other, longs) {
            (Some(Type::Record(record)), _) if has_layout_attribute => {
                self.records[record] = Err(ATTRIBUTE);
                Type::Record(record)
            }
            _ if has_layout_attribute => Type::Opaque(ATTRIBUTE),
            (Some(ty), 0) => ty,
            (Some(_), _) => Type::Opaque("long double"),
            (None, 0) => Type::Int(IntType { bits, signed }),
            (None, 1) => Type::Int(IntType { bits: self.pointer_bits(), signed }),
            (None, 2) => Type::Int(IntType { bits: 64, signed }),
            (None, _) if signed => Type::Int(IntType::signed(128)),
            (None, _) => Type::Opaque("unsigned __int128"),
        })
    }

    fn record(&mut self, record: &'a StructType) -> Lowered<Type> {
        let tag = record.identifier.as_ref().map(|tag| tag.node.name.as_str());
        let known = tag.and_then(|tag| self.lookup_tag(tag, record.declarations.is_some()));
        let id = match known {
            Some(Type::Record(id)) => id,
            _ => {
                self.records.push(Err(INCOMPLETE));
                self.records.len() - 1
            }
        };
        if let Some(tag) = tag {
            self.scope().tags.insert(tag, Type::Record(id));
        }
        if let Some(members) = &record.declarations {
            self.records[id] =
                self.nested(|this| this.members(members, record.kind.node == StructKind::Union))?;
        }
        Ok(Type::Record(id))
    }

    fn members(
        &mut self,
        members: &'a [Node<StructDeclaration>],
        is_union: bool,
    ) -> Lowered<Record<'a>> {
        let mut layout = Layout { fields: Vec::new(), bytes: 0, alignment: 1, is_union };
        let mut refusal = None;
        for member in members {
            let StructDeclaration::Field(field) = &member.node else { continue };
            let base = self.qualified_base(&field.node.specifiers)?;
            if field.node.declarators.is_empty() {
                refusal = Some("an anonymous member");
            }
            for declarator in &field.node.declarators {
                let (Some(declarator), None) =
                    (&declarator.node.declarator, &declarator.node.bit_width)
                else {
                    refusal = Some("a bit-field");
                    continue;
                };
                let (name, ty) = self.declarator(base.clone(), &declarator.node)?;
                let (Ok(bytes), Ok(alignment)) = (self.fixed_bytes(&ty), self.alignment(&ty))
                else {
                    refusal = Some("a struct with a member whose layout is not modelled");
                    continue;
                };
                let offset = if is_union { 0 } else { layout.bytes.next_multiple_of(alignment) };
                layout.bytes = layout.bytes.max(offset + bytes).min(2 * MAX_OBJECT_BYTES);
                layout.alignment = layout.alignment.max(alignment);
                layout.fields.push(Field { name: name.unwrap_or(""), offset, ty });
            }
        }
        layout.bytes = layout.bytes.next_multiple_of(layout.alignment);
        Ok(refusal.map_or(Ok(Rc::new(layout)), Err))
    }

    fn enumeration(&mut self, enumeration: &'a EnumType) -> Lowered<Type> {
        let tag = enumeration.identifier.as_ref().map(|tag| tag.node.name.as_str());
        if enumeration.enumerators.is_empty() {
            return Ok(tag
                .and_then(|tag| self.lookup_tag(tag, false))
                .unwrap_or(Type::Opaque("an incomplete enum")));
        }
        let (mut next, mut signed) = (0, false);
        for enumerator in &enumeration.enumerators {
            if let Some(expression) = &enumerator.node.expression {
                next = self.constant_expression(expression)?;
            }
            if !IntType::INT.contains(next) {
                return self.refuse("an enumerator that is no `int`");
            }
            signed |= next < 0;
            let name = &enumerator.node.identifier;
            self.bind(&name.node.name, name.span, Binding::Enumerator(next));
            next += 1;
        }
        // As in gcc, an enumeration without negative members is unsigned.
        let ty = Type::Int(IntType { bits: 32, signed });
        if let Some(tag) = tag {
            self.scope().tags.insert(tag, ty.clone());
        }
        Ok(ty)
    }

    /// The name and the type that `declarator` makes of `base`.
    pub(super) fn declarator(
        &mut self,
        base: Type,
        declarator: &'a Declarator,
    ) -> Lowered<(Option<&'a str>, Type)> {
        let mut ty = if changes_meaning(&declarator.extensions) {
            Type::Opaque("a layout attribute")
        } else {
            base
        };
        let is_pointer =
            |part: &&Node<DerivedDeclarator>| matches!(part.node, DerivedDeclarator::Pointer(_));
        let pointers = declarator.derived.iter().filter(is_pointer);
        for part in pointers.chain(declarator.derived.iter().rev().filter(|part| !is_pointer(part)))
        {
            ty = match &part.node {
                DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_) => ty.pointer(),
                DerivedDeclarator::Array(array) => {
                    Type::Array(Rc::new(ty), self.length(&array.node.size)?)
                }
                DerivedDeclarator::KRFunction(_) => Type::Function(Rc::new(ty), None),
                DerivedDeclarator::Function(function) => {
                    Type::Function(Rc::new(ty), Some(self.prototype(&function.node.parameters)))
                }
            };
        }
        match &declarator.kind.node {
            DeclaratorKind::Abstract => Ok((None, ty)),
            DeclaratorKind::Identifier(name) => Ok((Some(&name.node.name), ty)),
            DeclaratorKind::Declarator(inner) => self.declarator(ty, &inner.node),
        }
    }

    /// The parameters' types. One that depends on another parameter is opaque.
    fn prototype(&mut self, parameters: &'a [Node<ParameterDeclaration>]) -> Rc<[Type]> {
        let types = parameters.iter().map(|parameter| {
            self.unevaluated(|this| Ok(this.parameter(&parameter.node)?.1))
                .unwrap_or(Type::Opaque("a parameter whose type depends on another"))
        });
        types.filter(|ty| *ty != Type::Void).collect()
    }

    pub(super) fn parameter(
        &mut self,
        parameter: &'a ParameterDeclaration,
    ) -> Lowered<(Option<&'a str>, Type)> {
        let base = self.declared_base(&parameter.specifiers)?;
        let (name, ty) = match &parameter.declarator {
            _ if changes_meaning(&parameter.extensions) => {
                (None, Type::Opaque("a layout attribute"))
            }
            Some(declarator) => self.declarator(base, &declarator.node)?,
            None => (None, base),
        };
        Ok((name, ty.adjusted()))
    }

    fn length(&mut self, size: &'a ArraySize) -> Lowered<Option<Expr>> {
        let (ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length)) = size
        else {
            return Ok(None);
        };
        let length = self.value(length)?;
        Ok(Some(match self.convert(length, &Type::Int(IntType::LONG_LONG))? {
            Expr::Int(length) => Expr::Int(length),
            length => {
                let length = self.save(length, Scalar::Int(IntType::LONG_LONG));
                // A length that is not positive is undefined.
                let positive = super::operator::greater(length.clone(), 0);
                let (fine, odd) = (self.new_block(), self.new_block());
                self.branch(positive, fine, odd, odd);
                self.emit(crate::ir::Instr::Inexact);
                self.finish(Exit::Goto(fine), fine);
                length
            }
        }))
    }
}
