//! Initializers: designators, elided braces and strings (C11 6.7.9).

use std::collections::BTreeMap;

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;

use super::order::Operand;
use super::place::Place;
use super::survey::has_effects;
use super::types::Type;
use super::{Lowered, Lowerer, Typed};
use crate::integer::IntType;
use crate::ir::{Expr, VarId};

const OVERRIDE: &str = "an initializer that overrides another in this way";

/// An initializer as it is written.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Expression(&'a Node<Expression>),
    List(&'a [Node<InitializerListItem>]),
}

impl<'a> Source<'a> {
    pub fn of(initializer: &'a Initializer) -> Self {
        match initializer {
            Initializer::Expression(expression) => Self::Expression(expression),
            Initializer::List(list) => Self::List(list),
        }
    }

    /// Whether it initializes an object of type `ty` part by part, and leaves the rest zero.
    pub fn has_parts(self, ty: &Type) -> bool {
        matches!((self, ty), (_, Type::Array(..)) | (Self::List(_), Type::Record(_)))
    }

    pub fn has_effects(self) -> bool {
        match self {
            Self::Expression(expression) => has_effects(expression),
            Self::List(list) => {
                list.iter().any(|it| Self::of(&it.node.initializer.node).has_effects())
            }
        }
    }

    /// What stands in its braces, if that is one initializer without a designator.
    fn only(self) -> Option<Self> {
        let Self::List([Node { node: item, .. }]) = self else { return None };
        item.designation.is_empty().then(|| Self::of(&item.initializer.node))
    }

    /// The string literal that it is, if that can fill an array of type `ty`.
    fn string_for(self, ty: &Type) -> Option<&'a [String]> {
        match (self, ty) {
            (
                Self::Expression(Node { node: Expression::StringLiteral(parts), .. }),
                Type::Array(element, _),
            ) if element.is_character() => Some(&parts.node),
            _ => None,
        }
    }
}

/// What an initializer gives an object.
pub enum Parts {
    /// One value for all of it, and whether computing that has a side effect.
    Whole(Typed, bool),
    /// Values for some of its elements or members, by index.
    Some(BTreeMap<u64, Parts>),
}

impl Parts {
    fn has_effects(&self) -> bool {
        match self {
            Self::Whole(_, has_effects) => *has_effects,
            Self::Some(parts) => parts.values().any(Self::has_effects),
        }
    }
}

/// An aggregate that the next initializer lies in, and the index of the part that it is for.
struct Level {
    ty: Type,
    index: u64,
    /// Whether it was entered by leaving out its braces, and holds nothing from this list yet.
    is_elided: bool,
}

impl<'a> Lowerer<'a> {
    /// Initializes a scalar, or a struct from an expression.
    pub(super) fn initialize_whole(&mut self, place: &Place, source: Source<'a>) -> Lowered<()> {
        let expression = self.sole_expression(source)?;
        let value = self.sequenced(|this| this.value(expression))?;
        self.write(place, value).map(drop)
    }

    fn sole_expression(&self, source: Source<'a>) -> Lowered<&'a Node<Expression>> {
        match std::iter::successors(Some(source), |it| it.only()).last() {
            Some(Source::Expression(expression)) => Ok(expression),
            _ => self.invalid("a scalar takes one value"),
        }
    }

    /// The values for the parts of the object of `var`, and `ty` with its length filled in.
    pub(super) fn evaluate_parts(
        &mut self,
        var: VarId,
        ty: Type,
        source: Source<'a>,
    ) -> Lowered<(Type, Parts)> {
        // The parts are stored in any order, so no value may look at the object itself.
        let mut operands = vec![Operand::storing(&Expr::Var(var))];
        let parts = self.sequenced(|this| this.parts(&ty, source, &mut operands))?;
        self.check_order(operands, None)?;
        Ok(match (ty, &parts) {
            (Type::Array(element, None), Parts::Some(found)) => {
                let length = found.last_key_value().map_or(0, |(index, _)| index + 1);
                (Type::Array(element, Some(Expr::Int(length.into()))), parts)
            }
            (ty, _) => (ty, parts),
        })
    }

    /// Reads one initializer that is for all of an object.
    fn parts(
        &mut self,
        ty: &Type,
        source: Source<'a>,
        operands: &mut Vec<Operand>,
    ) -> Lowered<Parts> {
        if let Some(text) = source.only().unwrap_or(source).string_for(ty) {
            return self.characters(ty, text);
        }
        let list = match source {
            Source::List(list) if ty.is_aggregate() => list,
            _ if ty.is_aggregate() => return self.invalid("an array needs a list or a string"),
            _ => return self.part_value(self.sole_expression(source)?, operands),
        };
        let mut parts = Parts::Some(BTreeMap::new());
        let mut path = vec![Level { ty: ty.clone(), index: 0, is_elided: false }];
        for Node { node: item, .. } in list {
            self.advance(&mut path, &item.designation)?;
            let source = Source::of(&item.initializer.node);
            let part = self.nested(|this| this.next_part(&mut path, source, operands))?;
            self.place_part(&mut parts, &path, part)?;
            path.iter_mut().for_each(|level| level.is_elided = false);
            self.step(&mut path)?;
        }
        Ok(parts)
    }

    /// Moves to the part that the designators name, or else out of the aggregates that are full.
    fn advance(
        &mut self,
        path: &mut Vec<Level>,
        designators: &'a [Node<Designator>],
    ) -> Lowered<()> {
        while path.len() > 1 && (!designators.is_empty() || self.part_at(path)?.is_none()) {
            path.pop();
            self.step(path)?;
        }
        for (depth, designator) in designators.iter().enumerate() {
            if depth > 0 {
                path.push(Level { ty: self.part_type(path)?, index: 0, is_elided: false });
            }
            path[depth].index = match (&designator.node, &path[depth].ty) {
                (Designator::Index(index), Type::Array(..)) => {
                    u32::try_from(self.constant_expression(index)?).unwrap_or(u32::MAX).into()
                }
                (Designator::Member(name), ty) => self.field(ty, &name.node.name)?.0 as u64,
                _ => return self.refuse("this use of a designator"),
            };
        }
        Ok(())
    }

    /// Moves past the current part. A union takes only one.
    fn step(&self, path: &mut [Level]) -> Lowered<()> {
        if let Some(level) = path.last_mut() {
            level.index = if self.is_union(&level.ty)? { u64::MAX } else { level.index + 1 };
        }
        Ok(())
    }

    /// Reads the initializer of the current part, or of the first part within it that it fits.
    fn next_part(
        &mut self,
        path: &mut Vec<Level>,
        source: Source<'a>,
        operands: &mut Vec<Operand>,
    ) -> Lowered<Parts> {
        let value = match source {
            Source::Expression(it) if !matches!(it.node, Expression::StringLiteral(_)) => {
                Some(self.part_value(it, operands)?)
            }
            _ => None,
        };
        loop {
            let ty = self.part_type(path)?;
            let fits = match (&value, source) {
                (Some(Parts::Whole(value, _)), _) => value.ty == ty,
                (_, Source::List(_)) => true,
                _ => source.string_for(&ty).is_some(),
            };
            if fits || !ty.is_aggregate() {
                return value.map_or_else(|| self.parts(&ty, source, operands), Ok);
            }
            path.push(Level { ty, index: 0, is_elided: true });
        }
    }

    fn part_value(
        &mut self,
        expression: &'a Node<Expression>,
        operands: &mut Vec<Operand>,
    ) -> Lowered<Parts> {
        let (value, operand) = self.operand(|this| this.value(expression))?;
        operands.push(operand);
        Ok(Parts::Whole(value, has_effects(expression)))
    }

    fn characters(&mut self, ty: &Type, text: &[String]) -> Lowered<Parts> {
        let mut bytes = self.string(text)?;
        // Only the closing zero may be left out.
        if self.part(ty, bytes.len() as u64 - 1)?.is_none() {
            bytes.pop();
        }
        if bytes.len().checked_sub(1).is_some_and(|last| self.part(ty, last as u64) == Ok(None)) {
            return self.refuse("a string that is too long for its array");
        }
        self.size += bytes.len();
        self.check_limits()?;
        let part = |byte: u8| Parts::Whole(Typed::int(Expr::Int(byte.into()), IntType::INT), false);
        Ok(Parts::Some((0..).zip(bytes.into_iter().map(part)).collect()))
    }

    /// Puts `part` where `path` leads. Compilers differ on most ways of overriding, so only a part
    /// that is replaced as a whole, and that has no side effect, may be overridden.
    fn place_part(&self, mut parts: &mut Parts, path: &[Level], part: Parts) -> Lowered<()> {
        for level in path {
            let Parts::Some(known) = parts else { return self.refuse(OVERRIDE) };
            let is_other_member = self.is_union(&level.ty)? && !known.contains_key(&level.index);
            if !known.is_empty() && (level.is_elided || is_other_member) {
                return self.refuse(OVERRIDE);
            }
            parts = known.entry(level.index).or_insert(Parts::Some(BTreeMap::new()));
        }
        if std::mem::replace(parts, part).has_effects() { self.refuse(OVERRIDE) } else { Ok(()) }
    }

    fn is_union(&self, ty: &Type) -> Lowered<bool> {
        if let Type::Record(record) = ty { Ok(self.layout(*record)?.is_union) } else { Ok(false) }
    }

    fn part_at(&self, path: &[Level]) -> Lowered<Option<(u64, Type)>> {
        path.last().map_or(Ok(None), |level| self.part(&level.ty, level.index))
    }

    fn part_type(&self, path: &[Level]) -> Lowered<Type> {
        match self.part_at(path)? {
            Some((_, ty)) if self.fixed_bytes(&ty)? > 0 => Ok(ty),
            Some(_) => self.refuse("an initializer for what has no size"),
            None => self.refuse("an initializer with too many values"),
        }
    }

    /// The offset and type of an aggregate's part.
    fn part(&self, ty: &Type, index: u64) -> Lowered<Option<(u64, Type)>> {
        Ok(match ty {
            Type::Array(element, length) => {
                let length = length.as_ref().map_or(Some(u32::MAX.into()), Expr::as_size);
                let offset = self.fixed_bytes(element)?.checked_mul(index);
                let offset = offset.filter(|offset| Some(index) < length && *offset < 1 << 48);
                offset.map(|offset| (offset, (**element).clone()))
            }
            Type::Record(record) => {
                let layout = self.layout(*record)?;
                layout.fields.get(index as usize).map(|field| (field.offset, field.ty.clone()))
            }
            _ => return self.invalid("a designator for what is no array or struct"),
        })
    }

    /// Stores `parts` in the object of `var`, which is all zeros.
    pub(super) fn store_parts(
        &mut self,
        var: VarId,
        ty: &Type,
        parts: Parts,
        is_static: bool,
    ) -> Lowered<()> {
        let mut open = vec![(0, ty.clone(), parts)];
        while let Some((offset, ty, parts)) = open.pop() {
            let known = match parts {
                Parts::Whole(value, _) => {
                    self.write(&Place::Memory(Expr::Var(var).member(offset), ty), value)?;
                    self.check_limits()?;
                    continue;
                }
                Parts::Some(known) => known,
            };
            // Only what is left out is promised to have zeros for padding (C11 6.7.9p10).
            if let (Type::Record(record), false) = (&ty, is_static) {
                let layout = self.layout(*record)?;
                let first = known.first_key_value().map_or(0, |(index, _)| *index as usize);
                let fields = layout.fields.iter().skip(if layout.is_union { first } else { 0 });
                let fields = fields.take(if layout.is_union { 1 } else { usize::MAX });
                let used = fields.map(|field| (offset + field.offset, field.bytes));
                self.forget_padding(&Expr::Var(var), offset..offset + layout.bytes, used);
            }
            for (index, part) in known.into_iter().rev() {
                open.extend(self.part(&ty, index)?.map(|(at, ty)| (offset + at, ty, part)));
            }
        }
        Ok(())
    }
}
