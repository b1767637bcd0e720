//! C types.

use std::rc::Rc;

use crate::integer::IntType;
use crate::ir::{Expr, Shape};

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
    pub const CHAR: Self = Self::Int(IntType::CHAR);

    pub fn pointer(self) -> Self {
        Self::Pointer(Rc::new(match self {
            Self::Function(..) => Self::Opaque("a function pointer"),
            target => target,
        }))
    }

    /// The type that a parameter declared with this one has.
    pub fn adjusted(self) -> Self {
        match self {
            Self::Array(element, _) => Self::Pointer(element),
            Self::Function(..) => self.pointer(),
            other => other,
        }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Record(_))
    }

    pub fn is_character(&self) -> bool {
        matches!(self, Self::Int(IntType { bits: 8, .. }))
    }

    /// The type itself, and those that it is derived from by pointers and arrays.
    pub fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |ty| match ty {
            Self::Pointer(inner) | Self::Array(inner, _) => Some(inner),
            _ => None,
        })
    }

    pub fn is_variably_modified(&self) -> bool {
        self.chain()
            .any(|ty| matches!(ty, Self::Array(_, Some(length)) if length.as_size().is_none()))
    }

    /// What this declaration of a name and an earlier one say together (C11 6.2.7p3).
    pub fn composite(self, earlier: &Self) -> Self {
        match (self, earlier) {
            (Self::Pointer(target), Self::Pointer(known)) => {
                Self::Pointer(Rc::unwrap_or_clone(target).composite(known).into())
            }
            (Self::Array(element, length), Self::Array(known, given)) => Self::Array(
                Rc::unwrap_or_clone(element).composite(known).into(),
                length.or_else(|| given.clone()),
            ),
            (Self::Function(result, parameters), Self::Function(known, given)) => Self::Function(
                Rc::unwrap_or_clone(result).composite(known).into(),
                parameters.or_else(|| given.clone()),
            ),
            // An attribute on one declaration holds for all.
            (_, Self::Opaque(construct)) => Self::Opaque(construct),
            (ty, _) => ty,
        }
    }
}

/// A type as an object or a member is declared with it.
#[derive(Clone, Debug)]
pub struct Qualified {
    pub ty: Type,
    /// For an array, this speaks of its elements.
    pub is_const: bool,
}

impl Qualified {
    /// What a parameter that is declared so is.
    pub fn adjusted(self) -> Self {
        let is_const = self.is_const && !matches!(self.ty, Type::Array(..));
        Self { ty: self.ty.adjusted(), is_const }
    }
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Self {
        Self { ty, is_const: false }
    }
}

#[derive(Clone, Debug)]
pub struct Field<'a> {
    pub name: &'a str,
    pub offset: u64,
    pub bytes: u64,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Layout<'a> {
    pub fields: Vec<Field<'a>>,
    pub bytes: u64,
    pub alignment: u64,
    pub is_union: bool,
    pub shape: Rc<Shape>,
    /// The members that take room, at all depths. An array counts as one of its elements.
    pub members: u64,
    pub depth: u32,
}

/// A struct or union: its layout, or why there is none.
pub type Record<'a> = Result<Rc<Layout<'a>>, &'static str>;
