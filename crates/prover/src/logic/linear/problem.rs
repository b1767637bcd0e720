//! Terms as bounds on linear forms, under `and` and `or`. As for Z3, a product or a quotient is a
//! variable of which only its axioms speak.

use num_integer::Integer;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::{Bound, Form};
use crate::logic::{Monomial, Node, Term, Terms};

/// The tableau is dense, so a larger problem is better left to Z3.
const MAX_VARIABLES: usize = 96;
const MAX_FORMULAS: usize = 20_000;

pub(super) type FormulaId = usize;

pub(super) enum Formula {
    Bound(Bound),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
}

/// What a variable stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Atom(Term),
    Product(Monomial),
    Multiple(Term, i128),
    /// An array and an index.
    Element(Term, Term),
}

/// A form and a constant.
#[derive(Clone, Default)]
struct Sum(Form, i128);

impl Sum {
    fn of(variable: usize) -> Self {
        Self(vec![(variable, 1)], 0)
    }

    fn minus(mut self, other: &Self) -> Option<Self> {
        for &(variable, factor) in &other.0 {
            self.add(variable, factor.checked_neg()?)?;
        }
        Some(Self(self.0, self.1.checked_sub(other.1)?))
    }

    fn add(&mut self, variable: usize, factor: i128) -> Option<()> {
        match self.0.binary_search_by_key(&variable, |it| it.0) {
            Err(at) => self.0.insert(at, (variable, factor)),
            Ok(at) => match self.0[at].1.checked_add(factor)? {
                0 => _ = self.0.remove(at),
                sum => self.0[at].1 = sum,
            },
        }
        Some(())
    }
}

/// The formulas that have been translated. It serves several questions on the same premises.
#[derive(Default)]
pub struct Problem {
    pub(super) variables: FxHashMap<Name, usize>,
    /// The form that is each variable alone.
    pub(super) units: Vec<usize>,
    pub(super) forms: Vec<Form>,
    form_ids: FxHashMap<Form, usize>,
    pub(super) formulas: Vec<Formula>,
    /// What says which value a choice or an element has. It can always be met.
    pub(super) definitions: Vec<FormulaId>,
    translated: FxHashMap<(Term, bool), FormulaId>,
    /// The array, the index and the variable of each read of an array of which nothing is known.
    reads: Vec<(Term, Sum, usize)>,
    /// Whether a translation was given up, which leaves variables without their definitions.
    is_spoilt: bool,
}

impl Problem {
    /// The translation of `formula`, unless the problem is too large.
    pub(super) fn add(&mut self, terms: &Terms, formula: Term) -> Option<FormulaId> {
        let id = (!self.is_spoilt).then(|| self.formula(terms, formula, true)).flatten();
        self.is_spoilt = id.is_none();
        id
    }

    fn formula(&mut self, terms: &Terms, term: Term, holds: bool) -> Option<FormulaId> {
        if let Some(known) = self.translated.get(&(term, holds)) {
            return Some(*known);
        }
        let id = match terms.node(term) {
            Node::Bool(value) => self.constant(*value == holds),
            Node::Not(inner) => self.formula(terms, *inner, !holds),
            Node::AtMost(sum) => self.sum(terms, *sum).and_then(|it| self.at_most(it, holds)),
            Node::IsZero(sum) => self.sum(terms, *sum).and_then(|it| self.is_zero(it, holds)),
            node @ (Node::And(parts) | Node::Or(parts)) => {
                let parts = parts.iter().map(|it| self.formula(terms, *it, holds));
                let parts = parts.collect::<Option<_>>()?;
                self.connect(matches!(node, Node::And(_)) == holds, parts)
            }
            _ => None,
        }?;
        self.translated.insert((term, holds), id);
        Some(id)
    }

    fn push(&mut self, formula: Formula) -> Option<FormulaId> {
        self.formulas.push(formula);
        Some(self.formulas.len() - 1).filter(|id| *id < MAX_FORMULAS)
    }

    fn constant(&mut self, holds: bool) -> Option<FormulaId> {
        self.connect(holds, Vec::new())
    }

    fn connect(&mut self, is_and: bool, parts: Vec<FormulaId>) -> Option<FormulaId> {
        const FLATTENED: usize = 8;
        let mut flat = Vec::with_capacity(parts.len());
        for part in parts {
            match (&self.formulas[part], is_and) {
                (Formula::And(inner), true) | (Formula::Or(inner), false)
                    if inner.len() <= FLATTENED =>
                {
                    flat.extend(inner)
                }
                _ => flat.push(part),
            }
        }
        self.push(if is_and { Formula::And(flat) } else { Formula::Or(flat) })
    }

    /// That `sum <= 0` has the truth value `holds`.
    fn at_most(&mut self, Sum(mut form, offset): Sum, holds: bool) -> Option<FormulaId> {
        let Some(&(_, first)) = form.first() else { return self.constant((offset <= 0) == holds) };
        let sizes = form.iter().map(|it| it.1.checked_abs());
        let divisor = sizes.into_iter().try_fold(0, |all, it| Some(it?.gcd(&all)))?;
        let most = Integer::div_floor(&offset.checked_neg()?, &divisor);
        let scale = divisor * first.signum();
        if scale != 1 {
            form.iter_mut().for_each(|it| it.1 /= scale);
        }
        let limit = if first > 0 { most } else { most.checked_neg()? };
        let bound = Bound { form: self.form(form), is_upper: first > 0, limit };
        self.push(Formula::Bound(if holds { bound } else { bound.negated()? }))
    }

    fn is_zero(&mut self, sum: Sum, holds: bool) -> Option<FormulaId> {
        let opposite = Sum::default().minus(&sum)?;
        let sides = vec![self.at_most(sum, holds)?, self.at_most(opposite, holds)?];
        self.connect(holds, sides)
    }

    fn are_equal(&mut self, a: &Sum, b: &Sum, holds: bool) -> Option<FormulaId> {
        self.is_zero(a.clone().minus(b)?, holds)
    }

    /// The index of `form`.
    pub(super) fn form(&mut self, form: Form) -> usize {
        *self.form_ids.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            self.forms.len() - 1
        })
    }

    fn sum(&mut self, terms: &Terms, term: Term) -> Option<Sum> {
        let Node::Sum(polynomial) = terms.node(term) else {
            return self.atom(terms, term).map(Sum::of);
        };
        let mut sum = Sum(Form::with_capacity(polynomial.len()), 0);
        for (monomial, factor) in polynomial.parts() {
            let factor = factor.to_i128()?;
            match monomial.factors() {
                [] => sum.1 = factor,
                [atom] if let Some(lap) = self.laps(terms, *atom, factor) => {
                    sum.add(lap?, factor.signum())?
                }
                [atom] => sum.add(self.atom(terms, *atom)?, factor)?,
                _ => sum.add(self.variable(Name::Product(monomial.clone()))?.0, factor)?,
            }
        }
        Some(sum)
    }

    /// A variable for `atom` times the size of `factor`, if that is large and the atom has few values.
    /// So a wrap becomes a choice of cases, and its modulus stays out of the tableau.
    fn laps(&mut self, terms: &Terms, atom: Term, factor: i128) -> Option<Option<usize>> {
        let size = factor.checked_abs().filter(|size| *size >= 1 << 16)?;
        let bounds = terms.bounds(atom);
        let [low, high] =
            [&bounds.low, &bounds.high].map(|it| it.as_ref()?.to_i8().map(i128::from));
        let (low, high) = low.zip(high).filter(|(low, high)| high - low <= 4)?;
        let mut define = || {
            let (variable, is_new) = self.variable(Name::Multiple(atom, size))?;
            if !is_new {
                return Some(variable);
            }
            let (own, count) = (Sum::of(variable), Sum::of(self.atom(terms, atom)?));
            let multiple = |times: i128| Some(Sum(Form::new(), size.checked_mul(times)?));
            let mut cases = Vec::new();
            for times in low..=high {
                let is_count = self.are_equal(&count, &Sum(Form::new(), times), true)?;
                let is_multiple = self.are_equal(&own, &multiple(times)?, true)?;
                cases.push(self.connect(true, vec![is_multiple, is_count])?);
            }
            let sides = [multiple(low)?.minus(&own)?, own.minus(&multiple(high)?)?];
            for side in sides {
                let end = self.at_most(side, true)?;
                self.definitions.push(end);
            }
            let definition = self.connect(false, cases)?;
            self.definitions.push(definition);
            Some(variable)
        };
        Some(define())
    }

    /// The variable for `name`, and whether it is new.
    fn variable(&mut self, name: Name) -> Option<(usize, bool)> {
        let next = self.units.len();
        let variable = *self.variables.entry(name).or_insert(next);
        if variable == next {
            let unit = self.form(vec![(variable, 1)]);
            self.units.push(unit);
        }
        (variable < MAX_VARIABLES).then_some((variable, variable == next))
    }

    fn atom(&mut self, terms: &Terms, atom: Term) -> Option<usize> {
        if let Node::Select(array, index, _) = terms.node(atom) {
            return self.element(terms, *array, *index);
        }
        let (variable, is_new) = self.variable(Name::Atom(atom))?;
        match *terms.node(atom) {
            _ if !is_new => {}
            Node::Group(inner) => {
                let inner = self.sum(terms, inner)?;
                let definition = self.are_equal(&Sum::of(variable), &inner, true)?;
                self.definitions.push(definition);
            }
            Node::Ite(condition, a, b) => {
                let cases = [true, false].map(|holds| self.formula(terms, condition, holds));
                let values = [self.sum(terms, a)?, self.sum(terms, b)?];
                self.choose(variable, cases, values)?;
            }
            _ => {}
        }
        Some(variable)
    }

    /// Defines `variable` as the one of `values` whose case holds.
    fn choose(
        &mut self,
        variable: usize,
        cases: [Option<FormulaId>; 2],
        values: [Sum; 2],
    ) -> Option<()> {
        let mut arms = Vec::new();
        for (case, value) in cases.into_iter().zip(values) {
            let is_taken = self.are_equal(&Sum::of(variable), &value, true)?;
            arms.push(self.connect(true, vec![case?, is_taken])?);
        }
        let definition = self.connect(false, arms)?;
        self.definitions.push(definition);
        Some(())
    }

    fn element(&mut self, terms: &Terms, array: Term, index: Term) -> Option<usize> {
        let (variable, is_new) = self.variable(Name::Element(array, index))?;
        if !is_new {
            return Some(variable);
        }
        let (own, place) = (Sum::of(variable), self.sum(terms, index)?);
        match *terms.node(array) {
            Node::Zeros => {
                let definition = self.is_zero(own, true)?;
                self.definitions.push(definition);
            }
            Node::Store(inner, at, value) => {
                let at = self.sum(terms, at)?;
                let cases = [true, false].map(|holds| self.are_equal(&at, &place, holds));
                let values = [self.sum(terms, value)?, Sum::of(self.element(terms, inner, index)?)];
                self.choose(variable, cases, values)?;
            }
            Node::Ite(condition, a, b) => {
                let cases = [true, false].map(|holds| self.formula(terms, condition, holds));
                let values = [self.element(terms, a, index)?, self.element(terms, b, index)?];
                self.choose(variable, cases, values.map(Sum::of))?;
            }
            Node::ArraySymbol(_) => {
                let earlier = self.reads.iter().filter(|it| it.0 == array).cloned();
                for (_, other_place, other) in Vec::from_iter(earlier) {
                    let apart = self.are_equal(&place, &other_place, false)?;
                    let alike = self.are_equal(&own, &Sum::of(other), true)?;
                    let definition = self.connect(false, vec![apart, alike])?;
                    self.definitions.push(definition);
                }
                self.reads.push((array, place, variable));
            }
            _ => return None,
        }
        Some(variable)
    }
}
