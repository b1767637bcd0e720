//! Expressions as terms.

use super::memory::Referent;
use super::{Encoder, SlotId};
use crate::integer::{Comparison, IntType, Op};
use crate::ir::{Expr, Offsets, Scalar, SiteId};
use crate::logic::{Bounds, Rounding, Term, Terms};

const FLOAT: &str = "floating-point arithmetic";
const MAGNITUDE: &str = "a result of which the library fixes only the sign";
const POINTER: &str = "a pointer that may refer to several objects";

/// Which conditions for an expression to be defined are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Checks {
    None,
    /// Those that a predicate must meet. Signed arithmetic is unbounded there.
    Predicate,
    /// Those that make a counterexample likely to replay.
    Run,
}

/// Evaluates expressions in one state.
pub struct Evaluator<'e> {
    pub encoder: &'e mut Encoder,
    pub terms: &'e mut Terms,
    pub values: &'e [Term],
    pub checks: Checks,
    /// What must hold for all that was evaluated to be defined.
    pub defined: Vec<Term>,
}

/// Where an access goes.
pub enum Location {
    Cell(SlotId),
    /// An array and an index.
    Element(SlotId, Term),
    /// The cells of a table, each with the condition under which it is the one.
    Among(Vec<(Term, SlotId)>),
    Unfollowed,
}

impl Encoder {
    pub fn evaluator<'e>(
        &'e mut self,
        terms: &'e mut Terms,
        values: &'e [Term],
        checks: Checks,
    ) -> Evaluator<'e> {
        Evaluator { encoder: self, terms, values, checks, defined: Vec::new() }
    }
}

impl Evaluator<'_> {
    fn require(&mut self, condition: impl FnOnce(&mut Terms) -> Term) {
        if self.checks != Checks::None {
            self.defined.push(condition(self.terms));
        }
    }

    fn unknown(&mut self, construct: &'static str, ty: IntType) -> Term {
        if self.checks == Checks::Predicate {
            self.defined.push(Term::FALSE);
        }
        self.encoder.abstraction(self.terms, construct, Bounds::of_stored(ty))
    }

    fn unknown_formula(&mut self, construct: &'static str) -> Term {
        let bit = self.encoder.abstraction(self.terms, construct, Bounds::between(0, 1));
        self.terms.test(bit, Comparison::Eq, 1)
    }

    /// Says that whether this part is defined is not known.
    fn doubt(&mut self, construct: &'static str) {
        if self.checks == Checks::Predicate {
            let maybe = self.unknown_formula(construct);
            self.defined.push(maybe);
        }
    }

    /// Evaluates a part that runs only if `condition` holds.
    fn under(&mut self, condition: Term, evaluate: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = self.defined.len();
        let value = evaluate(self);
        if self.defined.len() > outer {
            let inner = self.terms.and(self.defined.split_off(outer));
            self.defined.push(self.terms.implies(&[condition], inner));
        }
        value
    }

    pub fn formula(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Not(a) => {
                let a = self.formula(a);
                self.terms.not(a)
            }
            Expr::And(a, b) => {
                let a = self.formula(a);
                let b = self.under(a, |this| this.formula(b));
                self.terms.and([a, b])
            }
            Expr::Or(a, b) => {
                let a = self.formula(a);
                let otherwise = self.terms.not(a);
                let b = self.under(otherwise, |this| this.formula(b));
                self.terms.or([a, b])
            }
            Expr::Compare(comparison, Scalar::Int(_), a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.terms.compare(*comparison, a, b)
            }
            Expr::Compare(comparison, Scalar::Pointer(_), a, b) => {
                self.compare_pointers(*comparison, a, b)
            }
            Expr::Compare(_, Scalar::Float(_), ..) => {
                self.doubt(FLOAT);
                self.unknown_formula(FLOAT)
            }
            _ => {
                let value = self.value(expr);
                self.terms.test(value, Comparison::Ne, 0)
            }
        }
    }

    /// The one object that a pointer which is never null refers to.
    fn sure_object(&self, pointer: &Expr) -> Option<SiteId> {
        let pointer = self.encoder.memory.points_to(pointer);
        if let (Referent::Object(site, _), false) = (pointer.referent, pointer.may_be_null) {
            Some(site)
        } else {
            None
        }
    }

    fn is_one_object(&self, a: &Expr, b: &Expr) -> bool {
        let site = self.sure_object(a).filter(|site| self.encoder.memory.objects[*site].is_some());
        site.is_some() && site == self.sure_object(b)
    }

    fn compare_pointers(&mut self, comparison: Comparison, a: &Expr, b: &Expr) -> Term {
        let (left, right) = (self.value(a), self.value(b));
        match (a, b) {
            _ if self.is_one_object(a, b) => self.terms.compare(comparison, left, right),
            (Expr::Null, other) | (other, Expr::Null)
                if self.sure_object(other).is_some()
                    && matches!(comparison, Comparison::Eq | Comparison::Ne) =>
            {
                Terms::truth(comparison == Comparison::Ne)
            }
            _ => {
                self.doubt(POINTER);
                self.unknown_formula(POINTER)
            }
        }
    }

    /// An integer's value or a pointer's offset. Nothing reads what this gives for a float.
    pub fn value(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Int(value) => self.terms.int(*value),
            Expr::Null | Expr::Float(_) | Expr::FloatArith(..) | Expr::FloatCall(..) => Term::ZERO,
            Expr::Var(var) => match self.encoder.memory.points_to(expr).referent {
                Referent::Object(_, Offsets { low, high }) if low == high => self.terms.int(low),
                _ => self.values[*var],
            },
            Expr::Load(address, ty) => match (self.locate(address, *ty), ty) {
                (Location::Cell(slot), _) => self.values[slot],
                (Location::Element(slot, index), Scalar::Int(ty)) => {
                    self.terms.select(self.values[slot], index, &Bounds::of_stored(*ty))
                }
                (Location::Among(cells), Scalar::Int(ty)) => {
                    let outside = self.terms.symbol(Bounds::of_stored(*ty));
                    cells.into_iter().rfold(outside, |rest, (when, slot)| {
                        self.terms.ite(when, self.values[slot], rest)
                    })
                }
                (_, Scalar::Int(ty)) => {
                    self.encoder.abstraction(self.terms, POINTER, Bounds::of_stored(*ty))
                }
                _ => Term::ZERO,
            },
            Expr::Arith(op, ty, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.arith(*op, *ty, a, b)
            }
            Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                let formula = self.formula(expr);
                self.terms.indicator(formula)
            }
            Expr::Choose(condition, a, b) => {
                let condition = self.formula(condition);
                let otherwise = self.terms.not(condition);
                let (a, b) = (
                    self.under(condition, |this| this.value(a)),
                    self.under(otherwise, |this| this.value(b)),
                );
                self.terms.ite(condition, a, b)
            }
            Expr::Convert { from, to: Scalar::Int(to), value } => match from {
                Scalar::Int(_) => {
                    let value = self.value(value);
                    self.terms.wrap(value, *to)
                }
                Scalar::Float(_) => self.unknown(FLOAT, *to),
                Scalar::Pointer(_) => self.unknown("a cast from a pointer to a number", *to),
            },
            Expr::Convert { .. } => Term::ZERO,
            Expr::Element { base, index, stride, length } => {
                let (base, index) = (self.value(base), self.value(index));
                if let Some(length) = length {
                    self.require(|terms| terms.is_in_range(index, 0, i128::from(*length) - 1));
                }
                self.terms.add_scaled(base, *stride, index)
            }
            Expr::Distance(a, b) if self.is_one_object(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.terms.sub(a, b)
            }
            Expr::Distance(..) => self.unknown(POINTER, IntType::LONG_LONG),
            Expr::Within(address, _) => self.value(address),
            Expr::OfSign(sign) => {
                let sign = self.value(sign);
                [(Comparison::Gt, 1, i32::MAX), (Comparison::Lt, i32::MIN, -1)].into_iter().fold(
                    Term::ZERO,
                    |otherwise, (comparison, low, high)| {
                        let bounds = Bounds::between(low, high);
                        let value = self.encoder.abstraction(self.terms, MAGNITUDE, bounds);
                        let applies = self.terms.test(sign, comparison, 0);
                        self.terms.ite(applies, value, otherwise)
                    },
                )
            }
        }
    }

    pub fn locate(&mut self, address: &Expr, ty: Scalar) -> Location {
        let (offset, pointer) = (self.value(address), self.encoder.memory.points_to(address));
        let followed = match pointer.referent {
            Referent::Object(site, span) => {
                self.encoder.memory.objects[site].as_ref().map(|it| (it, site, span))
            }
            _ => None,
        };
        let Some((object, site, Offsets { low, high })) = followed else {
            self.doubt(POINTER);
            return Location::Unfollowed;
        };
        let mut root = address;
        while let Expr::Element { base, .. } | Expr::Within(base, _) = root {
            root = base;
        }
        // An object that is reached by its own name is in scope, and so alive.
        let is_named = *root == Expr::Var(object.address);
        let is_doubtful = pointer.may_be_null || (object.is_renewed && !is_named);
        let layout = &self.encoder.layouts[&site];
        let cell = layout
            .cells
            .iter()
            .find(|(at, _)| low == high && *at as i64 == low)
            .map(|(_, slot)| *slot);
        let table = (object.is_table && cell.is_none()).then(|| layout.cells.clone());
        let (array, size) =
            (layout.array, layout.size.map_or(Term::ZERO, |slot| self.values[slot]));
        let size =
            object.fixed_bytes.filter(|_| is_named).map_or(size, |bytes| self.terms.int(bytes));
        if is_doubtful {
            self.doubt(POINTER);
        }
        self.require(|terms| {
            let end = terms.offset(offset, ty.bytes());
            let ends = [terms.at_most(Term::ZERO, offset), terms.at_most(end, size)];
            terms.and(ends)
        });
        match (ty, cell, array, table) {
            (Scalar::Int(_), Some(slot), ..) => Location::Cell(slot),
            (Scalar::Int(_), None, _, Some(cells)) => {
                let meets = |(at, slot)| (self.terms.test(offset, Comparison::Eq, at), slot);
                let within =
                    cells.into_iter().filter(|(at, _)| (low..=high).contains(&(*at as i64)));
                Location::Among(within.map(meets).collect())
            }
            (Scalar::Int(_), None, Some(slot), None) => {
                let bytes = self.terms.int(ty.bytes());
                Location::Element(slot, self.terms.quotient(offset, bytes, Rounding::Floor))
            }
            _ => Location::Unfollowed,
        }
    }

    fn arith(&mut self, op: Op, ty: IntType, a: Term, b: Term) -> Term {
        match op {
            Op::Div | Op::Rem => self.require(|terms| terms.test(b, Comparison::Ne, 0)),
            Op::Shl | Op::Shr => self.require(|terms| terms.is_in_range(b, 0, ty.bits - 1)),
            _ => {}
        }
        let terms = &mut *self.terms;
        let exact = match op {
            Op::Div => return terms.quotient(a, b, Rounding::Truncate),
            Op::Rem => return terms.remainder(a, b, Rounding::Truncate),
            Op::And => return terms.bit_and(a, b),
            Op::Shr => {
                let power = terms.power(b);
                return terms.quotient(a, power, Rounding::Floor);
            }
            Op::Add => terms.add(a, b),
            Op::Sub => terms.sub(a, b),
            Op::Mul => terms.mul(a, b),
            Op::Shl => {
                let power = terms.power(b);
                terms.mul(a, power)
            }
            Op::Or | Op::Xor => {
                let (sum, both) = (terms.add(a, b), terms.bit_and(a, b));
                terms.add_scaled(sum, if op == Op::Or { -1 } else { -2 }, both)
            }
        };
        if !ty.signed {
            return terms.wrap(exact, ty);
        }
        if self.checks == Checks::Run {
            self.require(|terms| terms.is_in_range(exact, ty.min(), ty.max()));
        }
        exact
    }
}
