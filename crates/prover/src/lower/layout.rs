//! Sizes, alignments and offsets, as gcc has them on x86.

use std::rc::Rc;

use super::operator::arith;
use super::types::{Field, Layout, Qualified, Record, Type};
use super::{Lowered, Lowerer};
use crate::integer::{IntType, Op};
use crate::ir::{Expr, Scalar, Shape};

/// Keeps every offset far from the end of 64 bits.
const MAX_OBJECT_BYTES: u64 = 1 << 40;
/// Each struct can double the members of the one before, and several passes visit them all.
const MAX_MEMBERS: u64 = 4096;
const MAX_RECORD_DEPTH: u32 = 100;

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

    pub(super) fn field(&self, ty: &Type, name: &str) -> Lowered<(usize, Field<'a>)> {
        let Type::Record(record) = ty else {
            return self.invalid("a member of what is no struct");
        };
        let layout = self.layout(*record)?;
        match layout.fields.iter().position(|field| field.name == name) {
            Some(index) => Ok((index, layout.fields[index].clone())),
            None => self.invalid(format_args!("there is no member `{name}`")),
        }
    }

    /// The size of `ty` in bytes, which is no constant if it has a variable length.
    pub(super) fn bytes(&self, ty: &Type) -> Lowered<Expr> {
        Ok(match ty {
            Type::Void => Expr::Int(1),
            Type::Record(record) => Expr::Int(self.layout(*record)?.bytes.into()),
            Type::Array(element, Some(length)) => {
                arith(Op::Mul, IntType::LONG_LONG, length.clone(), self.bytes(element)?)
            }
            Type::Array(_, None) => return self.refuse("an array without a length"),
            _ => Expr::Int(self.scalar(ty)?.bytes().into()),
        })
    }

    pub(super) fn fixed_bytes(&self, ty: &Type) -> Lowered<u64> {
        match self.bytes(ty)?.as_size() {
            Some(bytes @ ..=MAX_OBJECT_BYTES) => Ok(bytes),
            _ => self.refuse("an array of variable or huge length in this place"),
        }
    }

    pub(super) fn alignment(&self, ty: &Type) -> Lowered<u64> {
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Record(record) => Ok(self.layout(*record)?.alignment),
            _ if self.pointer_bits() == 32 => Ok(self.scalar(ty)?.bytes().min(4)),
            _ => Ok(self.scalar(ty)?.bytes()),
        }
    }

    pub(super) fn shape(&self, declared: &Qualified) -> Lowered<Rc<Shape>> {
        let element = innermost(&declared.ty);
        let mut shape = match element {
            Type::Record(record) => self.layout(*record)?.shape.clone(),
            _ => Shape::Scalar(self.scalar(element)?).into(),
        };
        if let Type::Array(..) = declared.ty {
            shape = Shape::Array(shape, self.fixed_bytes(element)?).into();
        }
        Ok(if declared.is_const { Shape::Const(shape).into() } else { shape })
    }

    /// Places the members of a struct or union.
    pub(super) fn lay_out(&self, members: Vec<(&'a str, Qualified)>, is_union: bool) -> Record<'a> {
        const UNMODELLED: &str = "a struct with a member whose layout is not modelled";
        let (mut fields, mut shapes) = (Vec::new(), Vec::new());
        let (mut end, mut alignment, mut count, mut depth) = (0u64, 1, 0, 0);
        let last = members.len().saturating_sub(1);
        for (index, (name, member)) in members.into_iter().enumerate() {
            let is_flexible = index == last && matches!(member.ty, Type::Array(_, None));
            let bytes = if is_flexible { Ok(0) } else { self.fixed_bytes(&member.ty) };
            let (Ok(bytes), Ok(own), Ok(shape)) =
                (bytes, self.alignment(&member.ty), self.shape(&member))
            else {
                return Err(UNMODELLED);
            };
            let offset = if is_union { 0 } else { end.next_multiple_of(own) };
            end = end.max(offset + bytes).min(2 * MAX_OBJECT_BYTES);
            alignment = alignment.max(own);
            if let Type::Record(record) = innermost(&member.ty) {
                let inner = self.records[*record].clone()?;
                count += if bytes > 0 { inner.members } else { 0 };
                depth = depth.max(inner.depth + 1);
            }
            if bytes > 0 {
                count += 1;
                shapes.push((offset..offset + bytes, shape));
            }
            fields.push(Field { name, offset, bytes, ty: member.ty });
        }
        if count > MAX_MEMBERS || depth > MAX_RECORD_DEPTH {
            return Err("a struct with this many members within its members");
        }
        let (bytes, shape) = (end.next_multiple_of(alignment), Shape::Record(shapes).into());
        Ok(Rc::new(Layout { fields, bytes, alignment, is_union, shape, members: count, depth }))
    }
}

/// What an array of any rank is made of.
pub fn innermost(ty: &Type) -> &Type {
    ty.chain().find(|ty| !matches!(ty, Type::Array(..))).unwrap_or(ty)
}
