//! Predicates in disjunctive normal form, with what can be simplified without a solver.
//!
//! All of this reasons over unbounded integers, and gives up by weakening. It only makes
//! candidates: none is believed until it is proved.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::polynomial::Polynomial;
use crate::values::Values;

/// More cases than this are replaced by what they have in common.
const MAX_CASES: usize = 128;

/// A conjunction: each normalized polynomial lies in its set. The empty one is true.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Case(BTreeMap<Polynomial, Values>);

/// A disjunction of cases. The empty one is false.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fact(Vec<Case>);

impl Case {
    /// `polynomial` lies in `values`. Here and below, `None` is the case that never holds.
    pub fn atom(polynomial: Polynomial, values: &Values) -> Option<Self> {
        let (form, scale, constant) = polynomial.normalized();
        if form.is_zero() {
            return Values::only(constant).is_within(values).then(Self::default);
        }
        Self::default().with(form, values.preimage(scale, constant))
    }

    fn with(mut self, form: Polynomial, values: Values) -> Option<Self> {
        let values = match self.0.entry(form) {
            Entry::Vacant(_) if values.is_everything() => return Some(self),
            Entry::Vacant(entry) => entry.insert(values),
            Entry::Occupied(entry) => {
                let known = entry.into_mut();
                *known = known.intersection(&values).bounded();
                known
            }
        };
        (!values.is_empty()).then_some(self)
    }

    pub fn and(self, other: &Self) -> Option<Self> {
        other.atoms().try_fold(self, |case, (form, values)| case.with(form.clone(), values.clone()))
    }

    pub fn atoms(&self) -> impl Iterator<Item = (&Polynomial, &Values)> {
        self.0.iter()
    }

    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    pub fn retain(&mut self, keep: impl Fn(&Polynomial, &Values) -> bool) {
        self.0.retain(|form, values| keep(form, values));
    }

    pub fn implies_atom(&self, form: &Polynomial, values: &Values) -> bool {
        self.0.get(form).is_some_and(|own| own.is_within(values))
    }

    pub fn implies(&self, other: &Self) -> bool {
        other.atoms().all(|(form, values)| self.implies_atom(form, values))
    }

    /// Each equality, as a polynomial that is zero.
    pub fn equalities(&self) -> impl Iterator<Item = Polynomial> {
        self.atoms().filter_map(|(form, values)| form.offset(values.single()?.checked_neg()?))
    }

    /// The variables that it fixes, with their values.
    pub fn constants(&self) -> impl Iterator<Item = (&str, i128)> {
        self.atoms().filter_map(|(form, values)| form.as_variable().zip(values.single()))
    }

    /// The case with `change` applied to each polynomial. An atom for which it fails is dropped.
    pub fn rewritten(&self, change: impl Fn(&Polynomial) -> Option<Polynomial>) -> Option<Self> {
        self.atoms().try_fold(Self::default(), |case, (form, values)| match change(form) {
            Some(changed) => case.and(&Self::atom(changed, values)?),
            None => Some(case),
        })
    }

    /// What both say of the same polynomials.
    fn hull(&self, other: &Self) -> Self {
        let joined = self.atoms().filter_map(|(form, values)| {
            let either = values.union(other.0.get(form)?).bounded();
            (!either.is_everything()).then(|| (form.clone(), either))
        });
        Self(joined.collect())
    }

    /// Whether the hull of the two says exactly that one of them holds.
    fn merges_with(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self.0.values().zip(other.0.values()).filter(|(a, b)| a != b).nth(1).is_none()
            && self.0.keys().eq(other.0.keys())
    }
}

impl From<Option<Case>> for Fact {
    fn from(case: Option<Case>) -> Self {
        Self(Vec::from_iter(case))
    }
}

impl FromIterator<Case> for Fact {
    fn from_iter<I: IntoIterator<Item = Case>>(cases: I) -> Self {
        let mut fact = Self::default();
        cases.into_iter().for_each(|case| fact.add(case));
        fact
    }
}

impl Fact {
    pub fn truth() -> Self {
        Self(vec![Case::default()])
    }

    pub fn atom(form: &Polynomial, values: &Values) -> Self {
        Case::atom(form.clone(), values).into()
    }

    pub fn cases(&self) -> &[Case] {
        &self.0
    }

    pub fn is_constant(&self) -> bool {
        self.0.is_empty() || self.0.iter().any(Case::is_true)
    }

    /// Whether each of its cases plainly implies one of `other`.
    pub fn implies(&self, other: &Self) -> bool {
        self.0.iter().all(|case| other.0.iter().any(|it| case.implies(it)))
    }

    /// Whether it lists cases, or the values of some polynomial.
    pub fn has_alternatives(&self) -> bool {
        let lists = |case: &Case| case.atoms().any(|(_, values)| values.intervals().len() > 2);
        self.0.len() > 1 || self.0.iter().any(lists)
    }

    fn add(&mut self, mut case: Case) {
        if self.0.iter().any(|known| case.implies(known)) {
            return;
        }
        while let Some(index) = self.0.iter().position(|known| known.merges_with(&case)) {
            case = case.hull(&self.0.remove(index));
        }
        self.0.retain(|known| !known.implies(&case));
        self.0.push(case);
        if self.0.len() > MAX_CASES {
            self.0 = vec![self.hull()];
        }
    }

    pub fn or(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|case| self.add(case));
        self
    }

    pub fn and(self, other: &Self) -> Self {
        let cases = match self.0.len() * other.0.len() > MAX_CASES {
            true => &[other.hull()][..],
            false => &other.0,
        };
        let Some((last, earlier)) = cases.split_last() else { return Self::default() };
        let both = |case: Case| {
            let mut both: Vec<_> = earlier.iter().filter_map(|it| case.clone().and(it)).collect();
            both.extend(case.and(last));
            both
        };
        self.0.into_iter().flat_map(both).collect()
    }

    /// What all its cases say of the same polynomials.
    pub fn hull(&self) -> Case {
        let first = self.0.first().cloned().unwrap_or_default();
        self.0.iter().skip(1).fold(first, |hull, case| hull.hull(case))
    }

    /// Its shortest form where `known` holds: without the cases that contradict it, and the
    /// atoms and bounds that repeat it.
    pub fn given(&self, known: &Case) -> Self {
        let shorten = |case: &Case| {
            let both = case.clone().and(known)?;
            let mut short = Case::default();
            for (form, values) in case.atoms().filter(|(f, v)| !known.implies_atom(f, v)) {
                let pieces = match both.0.get(form) {
                    Some(narrowed) if narrowed.single().is_some() => vec![narrowed.clone()],
                    _ => values.pieces(),
                };
                for piece in pieces.into_iter().filter(|piece| !known.implies_atom(form, piece)) {
                    short = short.with(form.clone(), piece)?;
                }
            }
            Some(short)
        };
        self.0.iter().filter_map(shorten).collect()
    }
}
