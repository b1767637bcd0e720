//! One insertion point, and how C reads there.

use std::collections::{HashMap, HashSet};

use loopmint_syntax::{
    BinaryOp, DataModel, Expr, IntegerType, Loop, LoopKind, Name, NameKind, Source, UnaryOp,
    with_stack,
};

use crate::facts::{Case, Fact};
use crate::polynomial::Polynomial;
use crate::sum::sum;
use crate::values::Values;

/// Stands for what has no C form. A comparison that holds it says nothing.
pub(crate) const OPAQUE: &str = "__loopmint_opaque";

/// The start of one loop's body.
pub(crate) struct Site<'s> {
    pub line: u32,
    pub model: DataModel,
    source: &'s Source,
    names: HashMap<String, Name>,
    /// The variables that the loop assigns.
    changed: HashSet<&'s str>,
    /// What the guard adds to each variable that it steps.
    pub guard_steps: Vec<(&'s str, i128)>,
    /// What the guard says on entering the body.
    pub guard: Case,
}

impl<'s> Site<'s> {
    pub fn new(source: &'s Source, it: &'s Loop, model: DataModel) -> Self {
        let steps = it.guard_changes.iter();
        let mut site = Self {
            guard_steps: steps.filter_map(|c| Some((c.name.as_str(), c.step?.into()))).collect(),
            ..Self::after(source, it.point, &[it], model)
        };
        let guard = it.guard.as_deref().filter(|_| it.kind != LoopKind::Do);
        if let Some(guard) = guard.and_then(|text| site.parse(text)) {
            site.guard = site.fact(&guard).hull();
        }
        site
    }

    /// The place just after `line`, where what `loops` assign counts as computed.
    pub fn after(source: &'s Source, line: u32, loops: &[&'s Loop], model: DataModel) -> Self {
        let is_value = |name: &Name| matches!(name.kind, NameKind::Variable | NameKind::Enumerator);
        let names = source.names_in_scope(line).into_iter().filter(is_value);
        let changes = loops.iter().flat_map(|it| source.changes_in(it));
        Self {
            line,
            model,
            source,
            names: names.map(|name| (name.name.clone(), name)).collect(),
            changed: changes.map(|change| change.name.as_str()).collect(),
            guard_steps: Vec::new(),
            guard: Case::default(),
        }
    }

    pub fn parse(&self, text: &str) -> Option<Expr> {
        self.source.predicate(self.line, text).ok().map(|predicate| predicate.into_expr())
    }

    pub fn sees(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// Whether the program's text has `value` as a decimal constant.
    pub fn mentions(&self, value: i128) -> bool {
        let words = self.source.text().split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let digits = value.unsigned_abs().to_string();
        words.map(|word| word.trim_end_matches(['u', 'U', 'l', 'L'])).any(|word| word == digits)
    }

    pub fn changes(&self, name: &str) -> bool {
        self.changed.contains(name)
    }

    /// Whether the guard tests `name` and the loop changes it.
    pub fn is_counter(&self, name: &str) -> bool {
        (self.changes(name) && self.guard.atoms().any(|(form, _)| form.mentions(name)))
            || self.guard_steps.iter().any(|(stepped, _)| *stepped == name)
    }

    pub fn type_text(&self, name: &str) -> &str {
        self.names.get(name).map_or("", |name| &name.type_text)
    }

    pub fn integer(&self, name: &str) -> Option<IntegerType> {
        self.names.get(name)?.integer
    }

    /// Whether arithmetic on `name` wraps.
    pub fn wraps(&self, name: &str) -> bool {
        self.integer(name).is_some_and(|it| !it.signed && it.bits(self.model) >= 32)
    }

    /// `fact` without what the guard and the ranges of the types say, by a glance at each atom.
    pub fn without_the_evident(&self, fact: &Fact) -> Fact {
        let range = |form: &Polynomial| {
            let integer = self.integer(form.as_variable()?)?;
            let size = 1i128 << (integer.bits(self.model).min(100) - u32::from(integer.signed));
            Case::atom(
                form.clone(),
                &Values::between(if integer.signed { -size } else { 0 }, size - 1),
            )
        };
        let mut ranges =
            fact.cases().iter().flat_map(Case::atoms).filter_map(|(form, _)| range(form));
        let known = ranges.try_fold(self.guard.clone(), |known, range| known.and(&range));
        fact.given(known.as_ref().unwrap_or(&self.guard))
    }

    /// Whether `fact` is evidently true here, or evidently false.
    pub fn is_evident(&self, fact: &Fact) -> bool {
        self.without_the_evident(fact).is_constant()
    }

    /// What `expr` says, weakened by all that cannot be read.
    pub fn fact(&self, expr: &Expr) -> Fact {
        self.signed_fact(expr, true)
    }

    fn signed_fact(&self, expr: &Expr, holds: bool) -> Fact {
        let of = |operand: &Expr, holds| with_stack(|| self.signed_fact(operand, holds));
        match expr {
            Expr::Unary(UnaryOp::Not, operand) => of(operand, !holds),
            Expr::And(operands) | Expr::Or(operands) => {
                let facts = operands.iter().map(|operand| of(operand, holds));
                match matches!(expr, Expr::And(_)) == holds {
                    true => facts.fold(Fact::truth(), |all, fact| all.and(&fact)),
                    false => facts.fold(Fact::default(), Fact::or),
                }
            }
            Expr::Conditional(test, then, otherwise) if expr.depth() < MAX_ATOM_DEPTH / 4 => {
                of(test, true).and(&of(then, holds)).or(of(test, false).and(&of(otherwise, holds)))
            }
            Expr::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), left, right)
                if is_condition(left) && matches!(right.integer_value(), Some(0 | 1)) =>
            {
                of(left, holds == ((*op == BinaryOp::Eq) == (right.integer_value() == Some(1))))
            }
            _ => self.atom(expr, holds).unwrap_or_else(Fact::truth),
        }
    }

    fn atom(&self, expr: &Expr, holds: bool) -> Option<Fact> {
        if expr.depth() > MAX_ATOM_DEPTH || expr.names().contains(&OPAQUE) {
            return None;
        }
        let (polynomial, op) = match expr {
            _ if self.is_floating(expr) => (Polynomial::term(expr.clone()), BinaryOp::Ne),
            Expr::Binary(op, left, right) if op.is_comparison() => {
                (self.polynomial(left)?.plus(-1, &self.polynomial(right)?)?, *op)
            }
            _ => (self.polynomial(expr)?, BinaryOp::Ne),
        };
        // `n + 1 == n` speaks of two variables of one name, in a caller and its callee.
        if polynomial.names().next().is_none() && !expr.names().is_empty() {
            return None;
        }
        let values = Values::comparing_to_zero(op);
        Some(Fact::atom(&polynomial, &if holds { values } else { values.complement() }))
    }

    pub fn is_floating(&self, expr: &Expr) -> bool {
        let names_float = |text: &str| text.contains("float") || text.contains("double");
        expr.walk().any(|part| match part {
            Expr::Name(name) => names_float(self.type_text(name)),
            Expr::Cast(name, _) => names_float(name),
            Expr::Constant(text) => part.integer_value().is_none() && !text.ends_with('\''),
            _ => false,
        })
    }

    /// `expr` over unbounded integers. Casts that only make room are left out.
    pub fn polynomial(&self, expr: &Expr) -> Option<Polynomial> {
        if let Some(value) = expr.integer_value() {
            return Polynomial::constant(value);
        }
        let of = |operand: &Expr| with_stack(|| self.polynomial(operand));
        match expr {
            Expr::Name(name) if !self.sees(name) => match standard_constant(name) {
                Some(value) => Polynomial::constant(value),
                None => Some(Polynomial::term(expr.clone())),
            },
            Expr::Unary(UnaryOp::Plus, operand) => of(operand),
            Expr::Unary(UnaryOp::Minus, operand) => of(operand)?.scaled(-1),
            Expr::Binary(BinaryOp::Add, left, right) => of(left)?.plus(1, &of(right)?),
            Expr::Binary(BinaryOp::Sub, left, right) => of(left)?.plus(-1, &of(right)?),
            Expr::Binary(BinaryOp::Mul, left, right) => of(left)?.times(&of(right)?),
            Expr::Cast(name, operand) if self.only_widens(name, operand) => of(operand),
            _ => {
                let tidy =
                    |operand: &Expr| of(operand).map_or_else(|| operand.clone(), |it| sum(&it));
                let term = expr.map_operands(tidy);
                folded(&term).map_or(Some(Polynomial::term(term)), Polynomial::constant)
            }
        }
    }

    fn only_widens(&self, type_name: &str, operand: &Expr) -> bool {
        let Some(target) = IntegerType::parse(type_name) else { return false };
        let bits = target.bits(self.model);
        let fits = |name: &&str| {
            self.integer(name).is_some_and(|own| match (own.signed, target.signed) {
                (true, false) => false,
                (false, true) => own.bits(self.model) < bits,
                _ => own.bits(self.model) <= bits,
            })
        };
        bits >= 64
            || ((bits >= 32 || matches!(operand, Expr::Name(_)))
                && operand.names().iter().all(fits))
    }

    /// `polynomial` with `value` in the place of `name`, inside its terms too.
    pub fn substitute(
        &self,
        polynomial: &Polynomial,
        name: &str,
        value: &Polynomial,
    ) -> Option<Polynomial> {
        fn replace(expr: &Expr, name: &str, by: &Expr) -> Expr {
            match expr {
                Expr::Name(own) if own == name => by.clone(),
                _ => expr.map_operands(|operand| replace(operand, name, by)),
            }
        }
        polynomial.compose(|term| match term {
            Expr::Name(own) if own == name => Some(value.clone()),
            _ if !term.names().contains(&name) => Some(Polynomial::term(term.clone())),
            _ => self.polynomial(&replace(term, name, &sum(value))),
        })
    }
}

/// No label has a deeper comparison, and work on terms grows with their depth.
const MAX_ATOM_DEPTH: usize = 32;

/// Whether the value of `expr` is a truth value.
pub(crate) fn is_condition(expr: &Expr) -> bool {
    matches!(expr, Expr::And(_) | Expr::Or(_) | Expr::Unary(UnaryOp::Not, _))
        || matches!(expr, Expr::Binary(op, ..) if op.is_comparison())
}

fn folded(term: &Expr) -> Option<i128> {
    let Expr::Binary(op, left, right) = term else { return None };
    let (left, right) = (left.integer_value()?, right.integer_value()?);
    match op {
        BinaryOp::Div => left.checked_div(right),
        BinaryOp::Rem => left.checked_rem(right),
        BinaryOp::Shl => left.checked_mul(2i128.checked_pow(right.try_into().ok()?)?),
        BinaryOp::BitOr => Some(left | right),
        _ => None,
    }
}

fn standard_constant(name: &str) -> Option<i128> {
    Some(match name {
        "NULL" | "false" => 0,
        "true" => 1,
        "INT_MAX" => i32::MAX.into(),
        "INT_MIN" => i32::MIN.into(),
        "UINT_MAX" => u32::MAX.into(),
        _ => return None,
    })
}
