//! Reading, writing and pointing to what an expression designates.

use std::ops::Range;

use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::ir::{Expr, Instr, Scalar, VarId};

/// A struct is copied member by member, which formulas can follow, up to this many.
const MAX_COPIED_SCALARS: usize = 256;

/// What an expression designates, before any value is read.
#[derive(Clone, Debug)]
pub enum Place {
    Variable(VarId, Type),
    /// An address and the type of what is there.
    Memory(Expr, Type),
    Value(Typed),
}

impl Place {
    pub fn ty(&self) -> &Type {
        match self {
            Self::Variable(_, ty) | Self::Memory(_, ty) | Self::Value(Typed { ty, .. }) => ty,
        }
    }
}

/// The length that bounds the subscripts of an array. One of no or one element may be a struct's
/// last member, which gcc lets reach as far as the allocation does.
pub fn bound(ty: &Type) -> Option<u64> {
    let Type::Array(_, length) = ty else { return None };
    length.as_ref()?.as_size().filter(|length| *length > 1)
}

impl Lowerer<'_> {
    pub(super) fn read(&self, place: Place) -> Lowered<Typed> {
        Ok(match place {
            Place::Value(value) => value,
            Place::Variable(var, ty) => Typed { expr: Expr::Var(var), ty },
            Place::Memory(address, ref ty @ Type::Array(ref element, _)) => Typed {
                expr: self.confined(self.escaping(address), ty),
                ty: Type::Pointer(element.clone()),
            },
            Place::Memory(expr, ty @ Type::Record(_)) => Typed { expr, ty },
            Place::Memory(address, ty) => {
                Typed { expr: Expr::Load(address.into(), self.scalar(&ty)?), ty }
            }
        })
    }

    /// The value of `&place`. A pointer to a member may not leave it (C11 6.5.6p7).
    pub(super) fn address_of(&self, place: Place, is_member: bool) -> Lowered<Typed> {
        let Place::Memory(address, ty) = place else {
            return self.invalid("the address of a value");
        };
        let address = self.escaping(address);
        let expr = if is_member { self.confined(address, &ty) } else { address };
        Ok(Typed { expr, ty: ty.pointer() })
    }

    /// `address` as a value, which may point just past an array, though no further.
    fn escaping(&self, address: Expr) -> Expr {
        let Expr::Element { base, index, stride, length } = address else { return address };
        let mut base = self.escaping(*base);
        if let Some(length) = length {
            base = self.within_bytes(base, Expr::Int(i128::from(length) * i128::from(stride)));
        }
        Expr::Element { base: base.into(), index, stride, length: None }
    }

    /// `address`, kept within the row or member of type `ty` that is there.
    fn confined(&self, address: Expr, ty: &Type) -> Expr {
        match self.bytes(ty) {
            Ok(Expr::Int(0)) | Err(_) => address,
            Ok(bytes) => self.within_bytes(address, bytes),
        }
    }

    fn within_bytes(&self, address: Expr, bytes: Expr) -> Expr {
        match address {
            Expr::Var(var) if self.object_addresses.contains(&var) => address,
            part => Expr::Within(part.into(), bytes.into()),
        }
    }

    /// Stores `value`, converted, in `place`, and returns what was stored.
    pub(super) fn write(&mut self, place: &Place, value: Typed) -> Lowered<Typed> {
        let ty = place.ty().clone();
        let value = self.convert(value, &ty)?;
        let expr = match (place, &ty) {
            (Place::Value(_), _) => return self.invalid("an assignment to what is no variable"),
            (Place::Variable(var, _), _) => {
                self.emit(Instr::Assign(*var, value));
                Expr::Var(*var)
            }
            (Place::Memory(address, _), Type::Record(_)) => {
                let (to, from) = (self.save_address(address.clone()), self.save_address(value));
                self.copy_record(&to, from, &ty)?;
                to
            }
            (Place::Memory(address, _), _) => {
                let ty = self.scalar(&ty)?;
                let value =
                    if matches!(value, Expr::Int(_)) { value } else { self.save(value, ty) };
                self.emit(Instr::Store { address: address.clone(), value: value.clone(), ty });
                value
            }
        };
        Ok(Typed { expr, ty })
    }

    pub(super) fn save_address(&mut self, address: Expr) -> Expr {
        self.save(address, Scalar::Pointer(self.pointer_bits()))
    }

    fn copy_record(&mut self, to: &Expr, from: Expr, ty: &Type) -> Lowered<()> {
        let bytes = self.fixed_bytes(ty)?;
        let Some(scalars) = self.scalars(ty) else {
            self.emit(Instr::Copy { to: to.clone(), from, bytes: Expr::Int(bytes.into()) });
            return Ok(());
        };
        for &(offset, ty) in &scalars {
            let value = Expr::Load(from.clone().member(offset).into(), ty);
            self.emit(Instr::Store { address: to.clone().member(offset), value, ty });
        }
        self.forget_padding(to, 0..bytes, scalars.iter().map(|(offset, ty)| (*offset, ty.bytes())));
        Ok(())
    }

    /// Makes the `bytes` after `base` indeterminate, but for the offsets and sizes in `used`.
    pub(super) fn forget_padding(
        &mut self,
        base: &Expr,
        bytes: Range<u64>,
        used: impl Iterator<Item = (u64, u64)>,
    ) {
        let mut start = bytes.start;
        for (offset, size) in used.chain([(bytes.end, 0)]) {
            if offset > start {
                let bytes = Expr::Int((offset - start).into());
                self.emit(Instr::Set { address: base.clone().member(start), byte: None, bytes });
            }
            start = offset + size;
        }
    }

    /// The scalars of `ty` with their offsets, unless they are many or share their bytes.
    fn scalars(&self, ty: &Type) -> Option<Vec<(u64, Scalar)>> {
        let mut found = Vec::new();
        self.add_scalars(ty, 0, &mut found).map(|()| found)
    }

    fn add_scalars(&self, ty: &Type, offset: u64, found: &mut Vec<(u64, Scalar)>) -> Option<()> {
        match ty {
            Type::Record(record) => {
                let layout = self.layout(*record).ok().filter(|layout| !layout.is_union)?;
                let mut fields = layout.fields.iter().filter(|field| field.bytes > 0);
                fields.try_for_each(|it| self.add_scalars(&it.ty, offset + it.offset, found))
            }
            Type::Array(element, _) => {
                let stride = self.fixed_bytes(element).ok()?.max(1);
                (0..self.fixed_bytes(ty).ok()? / stride)
                    .try_for_each(|index| self.add_scalars(element, offset + index * stride, found))
            }
            _ => {
                found.push((offset, self.scalar(ty).ok()?));
                (found.len() <= MAX_COPIED_SCALARS).then_some(())
            }
        }
    }
}
