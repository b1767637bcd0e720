//! The declared type of an object, as far as it decides which accesses are defined.

use std::rc::Rc;

use super::Scalar;

#[derive(Debug, PartialEq)]
pub enum Shape {
    Scalar(Scalar),
    /// Elements of this many bytes. An array of arrays is one of their elements.
    Array(Rc<Shape>, u64),
    /// The members of a struct or union, each with the bytes that it takes.
    Record(Vec<(std::ops::Range<u64>, Rc<Shape>)>),
    Const(Rc<Shape>),
}

impl Shape {
    /// Whether an lvalue of type `ty` may be used at `offset` (C11 6.5p7).
    pub fn admits(&self, offset: u64, ty: Scalar) -> bool {
        ty.is_character()
            || self.any_at(offset, &|shape, offset| {
                matches!(shape, Self::Scalar(own) if offset == 0 && own.is_alias_of(ty))
            })
    }

    pub fn is_const_at(&self, offset: u64) -> bool {
        self.any_at(offset, &|shape, _| matches!(shape, Self::Const(_)))
    }

    pub fn has_const(&self) -> bool {
        match self {
            Self::Scalar(_) => false,
            Self::Array(element, _) => element.has_const(),
            Self::Record(members) => members.iter().any(|(_, member)| member.has_const()),
            Self::Const(_) => true,
        }
    }

    /// Whether `test` holds of some part that has the byte at `offset`.
    fn any_at(&self, offset: u64, test: &impl Fn(&Self, u64) -> bool) -> bool {
        test(self, offset)
            || match self {
                Self::Scalar(_) => false,
                Self::Array(element, stride) => element.any_at(offset % stride.max(&1), test),
                Self::Record(members) => members.iter().any(|(bytes, member)| {
                    bytes.contains(&offset) && member.any_at(offset - bytes.start, test)
                }),
                Self::Const(inner) => inner.any_at(offset, test),
            }
    }
}
