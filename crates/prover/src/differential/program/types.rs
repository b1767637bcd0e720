//! Types, and how the current scope can spell them.

use super::Generator;

const INTEGERS: [&str; 12] = [
    "int",
    "int",
    "int",
    "int",
    "int",
    "char",
    "char",
    "unsigned char",
    "short",
    "unsigned",
    "long",
    "_Bool",
];
/// The most scalars in a member or an element.
const LARGEST_PART: usize = 4;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int(&'static str),
    Array(Box<Type>, usize),
    Record(usize),
    /// Never null, and never a part of an aggregate.
    Pointer(Box<Type>),
    /// An `int *` in a record. It is null or points to a static object, so copies are safe.
    Link,
}

/// Member `i` is named `mi`. Between statements, a union holds its first member.
pub struct Record {
    pub is_union: bool,
    pub members: Vec<Type>,
}

impl Type {
    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Int(_))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Record(_))
    }
}

impl Generator {
    /// The elements or members that a list initializes in turn.
    pub fn parts(&self, ty: &Type) -> Vec<Type> {
        match ty {
            Type::Array(element, length) => vec![(**element).clone(); *length],
            Type::Record(id) if self.records[*id].is_union => self.records[*id].members[..1].into(),
            Type::Record(id) => self.records[*id].members.clone(),
            _ => Vec::new(),
        }
    }

    fn scalars(&self, ty: &Type) -> usize {
        self.parts(ty).iter().map(|part| self.scalars(part)).sum::<usize>().max(1)
    }

    pub fn integer_type(&mut self) -> Type {
        Type::Int(self.pick(&INTEGERS))
    }

    /// A type without pointers at its top, which can be spelled here.
    pub fn data_type(&mut self) -> Type {
        let tagged = self.visible_tags().into_iter().map(|(_, id)| Type::Record(id));
        let named: Vec<Type> = tagged.chain(self.typedefs().into_iter().map(|it| it.1)).collect();
        let mut ty = match self.any(&named) {
            Some(ty) if self.chance(0.65) => ty,
            _ => self.integer_type(),
        };
        while self.scalars(&ty) <= LARGEST_PART && self.chance(0.35) {
            ty = Type::Array(ty.into(), self.pick(&[1, 2, 2, 3, 3, 4]));
        }
        ty
    }

    pub fn member_type(&mut self) -> Type {
        match self.data_type() {
            _ if self.chance(0.1) => Type::Link,
            ty if self.scalars(&ty) <= LARGEST_PART => ty,
            _ => self.integer_type(),
        }
    }

    /// Declares `inner` to be a `ty`, unless a tag that this needs is hidden.
    pub fn spell(&mut self, ty: &Type, inner: &str) -> Option<String> {
        let aliases: Vec<_> = self.typedefs().into_iter().filter(|it| it.1 == *ty).collect();
        let alias = self.any(&aliases).map(|(name, _)| format!("{name} {inner}"));
        if alias.is_some() && self.chance(0.8) {
            return alias;
        }
        let direct = match ty {
            Type::Int(name) => Some(format!("{name} {inner}")),
            Type::Link => Some(format!("int *{inner}")),
            Type::Array(element, length) => {
                let length = self.number(*length as i64);
                self.spell(element, &format!("{inner}[{length}]"))
            }
            Type::Pointer(target) if matches!(**target, Type::Array(..)) => {
                self.spell(target, &format!("(*{inner})"))
            }
            Type::Pointer(target) => self.spell(target, &format!("*{inner}")),
            Type::Record(id) => {
                let keyword = if self.records[*id].is_union { "union" } else { "struct" };
                let tag = self.visible_tags().into_iter().find(|it| it.1 == *id);
                tag.map(|(tag, _)| format!("{keyword} {tag} {inner}"))
            }
        };
        direct.or(alias)
    }

    /// A constant expression with this value.
    pub fn number(&mut self, value: i64) -> String {
        let enumerators = self.enumerators();
        match self.any(&enumerators) {
            Some((name, known)) if known == value => name,
            Some((name, known)) if self.chance(0.3) => format!("{name} + {}", value - known),
            _ => value.to_string(),
        }
    }
}
