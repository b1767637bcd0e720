//! Initializer lists, with designators and elided braces.

use std::iter::Peekable;
use std::slice::Iter;

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::expression::Place;
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::IntType;
use crate::ir::{Expr, VarId};

/// One value of an initializer, and where in the object it goes.
pub struct Item<'a> {
    offset: u64,
    ty: Type,
    value: Result<&'a Node<Expression>, u8>,
}

type List<'a> = Peekable<Iter<'a, Node<InitializerListItem>>>;

/// The string literal that initializes `ty`, if `ty` is an array of characters.
fn string_for<'a>(ty: &Type, initializer: &'a Initializer) -> Option<&'a [String]> {
    let Type::Array(element, _) = ty else { return None };
    match initializer {
        _ if !matches!(**element, Type::Int(IntType { bits: 8, .. })) => None,
        Initializer::Expression(expression) => match &expression.node {
            Expression::StringLiteral(parts) => Some(&parts.node),
            _ => None,
        },
        Initializer::List(_) => None,
    }
}

fn completed(ty: Type, length: u64) -> Type {
    match ty {
        Type::Array(element, None) => Type::Array(element, Some(Expr::Int(length.into()))),
        other => other,
    }
}

impl<'a> Lowerer<'a> {
    /// The values of `initializer`, and `ty` with its length filled in.
    pub(super) fn flatten(
        &mut self,
        ty: Type,
        initializer: &'a Node<Initializer>,
    ) -> Lowered<(Type, Vec<Item<'a>>)> {
        let mut items = Vec::new();
        let length = self.whole(&ty, 0, &initializer.node, &mut items)?;
        Ok((completed(ty, length), items))
    }

    pub(super) fn flatten_list(
        &mut self,
        ty: Type,
        list: &'a [Node<InitializerListItem>],
    ) -> Lowered<(Type, Vec<Item<'a>>)> {
        let mut items = Vec::new();
        let length = self.parts(&ty, 0, &mut list.iter().peekable(), true, &mut items)?;
        Ok((completed(ty, length), items))
    }

    /// Takes one initializer for all of an object. Returns how many parts it covers.
    fn whole(
        &mut self,
        ty: &Type,
        offset: u64,
        from: &'a Initializer,
        items: &mut Vec<Item<'a>>,
    ) -> Lowered<u64> {
        match (string_for(ty, from), ty, from) {
            (Some(parts), Type::Array(element, length), _) => {
                let mut bytes = self.string(parts)?;
                if length.is_some() {
                    bytes.truncate(self.fixed_bytes(ty)? as usize);
                }
                let item = |(offset, byte): (u64, &u8)| Item {
                    offset,
                    ty: (**element).clone(),
                    value: Err(*byte),
                };
                items.extend((offset..).zip(&bytes).map(item));
                Ok(bytes.len() as u64)
            }
            (_, _, Initializer::List(list)) => {
                self.parts(ty, offset, &mut list.iter().peekable(), true, items)
            }
            (_, _, Initializer::Expression(expression)) => {
                items.push(Item { offset, ty: ty.clone(), value: Ok(expression) });
                Ok(1)
            }
        }
    }

    /// Takes initializers for an object's parts from `list`, which is its own if `braced`.
    fn parts(
        &mut self,
        ty: &Type,
        offset: u64,
        list: &mut List<'a>,
        braced: bool,
        items: &mut Vec<Item<'a>>,
    ) -> Lowered<u64> {
        let (mut index, mut covered) = (0, 0);
        while let Some(next) = list.peek().map(|next| &next.node) {
            let designated = !next.designation.is_empty();
            if designated && !braced {
                break;
            }
            if designated {
                index = self.designated(ty, &next.designation)?;
            }
            let Some((at, part)) = self.part(ty, index)? else {
                if braced {
                    return self.refuse("an initializer with too many values");
                }
                break;
            };
            let (initializer, is_aggregate) =
                (&next.initializer.node, matches!(part, Type::Array(..) | Type::Record(_)));
            let is_elided = is_aggregate
                && matches!(initializer, Initializer::Expression(_))
                && string_for(&part, initializer).is_none();
            if (is_elided && designated) || (is_aggregate && index < covered) {
                return self.refuse("this use of a designator");
            }
            let left = list.len();
            if is_elided {
                self.nested(|this| this.parts(&part, offset + at, list, false, items))?;
            } else {
                list.next();
                self.nested(|this| this.whole(&part, offset + at, initializer, items))?;
            }
            if list.len() == left {
                return self.refuse("an initializer for an empty aggregate");
            }
            index += 1;
            covered = covered.max(index);
        }
        Ok(covered)
    }

    fn designated(&mut self, ty: &Type, designation: &'a [Node<Designator>]) -> Lowered<u64> {
        let index = match (designation, ty) {
            ([Node { node: Designator::Index(index), .. }], Type::Array(..)) => {
                u32::try_from(self.constant_expression(index)?).ok().map(u64::from)
            }
            ([Node { node: Designator::Member(name), .. }], Type::Record(record)) => {
                let layout = self.layout(*record)?;
                layout
                    .fields
                    .iter()
                    .position(|field| field.name == name.node.name)
                    .map(|index| index as u64)
            }
            _ => None,
        };
        index.map_or_else(|| self.refuse("this use of a designator"), Ok)
    }

    /// The offset and type of an object's part.
    fn part(&self, ty: &Type, index: u64) -> Lowered<Option<(u64, Type)>> {
        Ok(match ty {
            Type::Array(element, length) => {
                let offset = self
                    .fixed_bytes(element)?
                    .checked_mul(index)
                    .filter(|offset| *offset < 1 << 48);
                let fits =
                    !matches!(length, Some(Expr::Int(length)) if i128::from(index) >= *length);
                offset.filter(|_| fits).map(|offset| (offset, (**element).clone()))
            }
            Type::Record(record) => {
                let layout = self.layout(*record)?;
                let field =
                    layout.fields.get(index as usize).filter(|_| index == 0 || !layout.is_union);
                field.map(|field| (field.offset, field.ty.clone()))
            }
            scalar => (index == 0).then(|| (0, scalar.clone())),
        })
    }

    pub(super) fn item_value(&mut self, item: &Item<'a>) -> Lowered<Typed> {
        match item.value {
            Ok(expression) => self.value(expression),
            Err(byte) => Ok(Typed::int(Expr::Int(byte.into()), IntType::INT)),
        }
    }

    /// Stores `items` in the object whose address `var` holds.
    pub(super) fn initialize(&mut self, var: VarId, items: Vec<Item<'a>>) -> Lowered<()> {
        let lowered: Lowered<Vec<_>> =
            items.iter().map(|item| self.operand(|this| this.item_value(item))).collect();
        let (values, operands): (Vec<_>, Vec<_>) = lowered?.into_iter().unzip();
        self.check_order(&operands, None)?;
        for (item, value) in items.into_iter().zip(values) {
            self.write(&Place::Memory(Expr::Var(var).member(item.offset), item.ty), value)?;
        }
        Ok(())
    }
}
