//! Terms, shared by structure, and the Boolean connectives.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Bounds;
use super::Polynomial;

/// An integer, an array of integers, or a formula. Equal structure gives equal handles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(pub(super) u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rounding {
    /// Toward zero, as in C.
    Truncate,
    /// Downward, by a divisor that is positive.
    Floor,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Bool(bool),
    Symbol(u32),
    ArraySymbol(u32),
    /// A polynomial that is not just one atom. Constants are sums.
    Sum(Polynomial),
    /// A sum that is kept as one atom, because multiplying it out would be too long.
    Group(Term),
    /// Of integers or of arrays.
    Ite(Term, Term, Term),
    Quotient(Term, Term, Rounding),
    Remainder(Term, Term, Rounding),
    BitAnd(Term, Term),
    /// Two to the power of a shift count.
    Power(Term),
    Zeros,
    /// An element, which lies within the bounds of the array's type.
    Select(Term, Term, Bounds),
    Store(Term, Term, Term),
    /// The integer is at most zero.
    AtMost(Term),
    IsZero(Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
}

impl Node {
    pub fn children(&self) -> Vec<Term> {
        match self {
            Self::Bool(_) | Self::Symbol(_) | Self::ArraySymbol(_) | Self::Zeros => Vec::new(),
            Self::Sum(sum) => sum.atoms().collect(),
            Self::Group(a) | Self::Power(a) | Self::AtMost(a) | Self::IsZero(a) | Self::Not(a) => {
                vec![*a]
            }
            Self::Quotient(a, b, _)
            | Self::Remainder(a, b, _)
            | Self::BitAnd(a, b)
            | Self::Select(a, b, _) => vec![*a, *b],
            Self::Ite(a, b, c) | Self::Store(a, b, c) => vec![*a, *b, *c],
            Self::And(parts) | Self::Or(parts) => parts.clone(),
        }
    }
}

struct Entry {
    node: Rc<Node>,
    bounds: Bounds,
    is_array: bool,
    is_nonlinear: bool,
}

pub struct Terms {
    entries: Vec<Entry>,
    index: FxHashMap<Rc<Node>, Term>,
    /// The axioms of each term, for the exact and for the linear encoding.
    pub(super) axioms: FxHashMap<(Term, bool), Rc<[Term]>>,
}

impl Terms {
    pub fn new() -> Self {
        let mut terms =
            Self { entries: Vec::new(), index: FxHashMap::default(), axioms: FxHashMap::default() };
        terms.intern(Node::Bool(false), |_| Bounds::default());
        terms.intern(Node::Bool(true), |_| Bounds::default());
        terms.int(0);
        terms
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn intern(&mut self, node: Node, bounds: impl FnOnce(&Self) -> Bounds) -> Term {
        if let Some(term) = self.index.get(&node) {
            return *term;
        }
        let is_array = match &node {
            Node::Ite(_, a, _) => self.is_array(*a),
            node => matches!(node, Node::ArraySymbol(_) | Node::Zeros | Node::Store(..)),
        };
        let is_nonlinear = node.children().iter().any(|child| self.is_nonlinear(*child))
            || match &node {
                Node::Sum(sum) => sum.degree() > 1,
                Node::Quotient(_, divisor, _) | Node::Remainder(_, divisor, _) => {
                    self.constant(*divisor).is_none()
                }
                _ => false,
            };
        let (term, node, bounds) = (Term(self.entries.len() as u32), Rc::new(node), bounds(self));
        self.entries.push(Entry { node: node.clone(), bounds, is_array, is_nonlinear });
        self.index.insert(node, term);
        term
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.entries[term.0 as usize].node
    }

    /// The node, for use while new terms are made.
    pub fn shared(&self, term: Term) -> Rc<Node> {
        self.entries[term.0 as usize].node.clone()
    }

    pub fn bounds(&self, term: Term) -> &Bounds {
        &self.entries[term.0 as usize].bounds
    }

    pub fn is_array(&self, term: Term) -> bool {
        self.entries[term.0 as usize].is_array
    }

    pub fn is_nonlinear(&self, term: Term) -> bool {
        self.entries[term.0 as usize].is_nonlinear
    }

    pub fn is_formula(&self, term: Term) -> bool {
        matches!(
            self.node(term),
            Node::Bool(_)
                | Node::AtMost(_)
                | Node::IsZero(_)
                | Node::Not(_)
                | Node::And(_)
                | Node::Or(_)
        )
    }

    pub fn symbol(&mut self, bounds: Bounds) -> Term {
        self.intern(Node::Symbol(self.entries.len() as u32), |_| bounds)
    }

    pub fn array_symbol(&mut self) -> Term {
        self.intern(Node::ArraySymbol(self.entries.len() as u32), |_| Bounds::default())
    }

    pub fn polynomial(&self, term: Term) -> Cow<'_, Polynomial> {
        match self.node(term) {
            Node::Sum(sum) => Cow::Borrowed(sum),
            _ => Cow::Owned(Polynomial::product(vec![term])),
        }
    }

    pub fn constant(&self, term: Term) -> Option<BigInt> {
        match self.node(term) {
            Node::Sum(sum) if sum.degree() == 0 => Some(sum.offset()),
            _ => None,
        }
    }

    pub(super) fn formula(&mut self, node: Node) -> Term {
        self.intern(node, |_| Bounds::default())
    }

    pub fn truth(holds: bool) -> Term {
        if holds { Term::TRUE } else { Term::FALSE }
    }

    /// The negation. It is pushed down, so that `Not` stands only on equalities and long lists.
    pub fn not(&mut self, term: Term) -> Term {
        match &*self.shared(term) {
            Node::Bool(holds) => Self::truth(!holds),
            Node::Not(inner) => *inner,
            Node::AtMost(sum) => {
                let one = self.int(BigInt::one());
                self.at_most(one, *sum)
            }
            node @ (Node::And(parts) | Node::Or(parts)) if self.is_shallow(term, 3) => {
                let negated: Vec<Term> = parts.iter().map(|part| self.not(*part)).collect();
                self.connect(matches!(node, Node::Or(_)), negated)
            }
            _ => self.formula(Node::Not(term)),
        }
    }

    fn is_shallow(&self, term: Term, depth: usize) -> bool {
        match self.node(term) {
            Node::And(parts) | Node::Or(parts) => {
                depth > 0 && parts.iter().all(|part| self.is_shallow(*part, depth - 1))
            }
            _ => true,
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.connect(true, parts)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.connect(false, parts)
    }

    /// `premises` imply `conclusion`.
    pub fn implies(&mut self, premises: &[Term], conclusion: Term) -> Term {
        let mut parts: Vec<Term> = premises.iter().map(|premise| self.not(*premise)).collect();
        parts.push(conclusion);
        self.or(parts)
    }

    fn connect(&mut self, is_and: bool, parts: impl IntoIterator<Item = Term>) -> Term {
        /// Longer lists stay nested, so that the guards of a long unrolling share their prefixes.
        const FLATTENED: usize = 8;
        let mut flat = Vec::new();
        for part in parts {
            match (self.node(part), is_and) {
                (Node::Bool(holds), _) if *holds == is_and => {}
                (Node::Bool(_), _) => return part,
                (Node::And(inner), true) | (Node::Or(inner), false) if inner.len() <= FLATTENED => {
                    flat.extend(inner)
                }
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Self::truth(is_and),
            [only] => only,
            [a, b] if self.not(a) == b => Self::truth(!is_and),
            _ => self.formula(if is_and { Node::And(flat) } else { Node::Or(flat) }),
        }
    }

    /// The formulas whose conjunction `formulas` is, each once.
    pub fn conjuncts(&self, formulas: &[Term]) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<Term> = formulas.iter().rev().copied().collect();
        while let Some(formula) = stack.pop() {
            match self.node(formula) {
                _ if !seen.insert(formula) => {}
                Node::And(parts) => stack.extend(parts.iter().rev()),
                Node::Bool(true) => {}
                _ => found.push(formula),
            }
        }
        found
    }

    /// All terms below `roots`, themselves included, with children before parents.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut stack) = (FxHashSet::default(), roots.to_vec());
        while let Some(term) = stack.pop() {
            if seen.insert(term) {
                stack.extend(self.node(term).children());
            }
        }
        let mut found: Vec<Term> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    pub fn symbols(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots);
        found.retain(|term| matches!(self.node(*term), Node::Symbol(_) | Node::ArraySymbol(_)));
        found
    }

    /// Replaces the terms that `known` maps, and adds to it what was rebuilt on the way.
    /// A replacement must lie within the bounds of what it replaces.
    pub fn substitute(&mut self, term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(done) = known.get(&term) {
            return *done;
        }
        let node = self.shared(term);
        let old = node.children();
        let new: Vec<Term> = old.iter().map(|child| self.substitute(*child, known)).collect();
        let result = match &*node {
            _ if old == new => term,
            Node::Sum(sum) => {
                let mut total = Polynomial::default();
                for (monomial, coefficient) in sum.parts() {
                    let one = self.int(1);
                    let product = monomial
                        .factors()
                        .iter()
                        .fold(one, |product, it| self.mul(product, known[it]));
                    total.add_multiple(coefficient, &Default::default(), &self.polynomial(product));
                }
                self.sum(total)
            }
            Node::Group(_) => new[0],
            Node::Ite(..) => self.ite(new[0], new[1], new[2]),
            Node::Quotient(.., rounding) => self.quotient(new[0], new[1], *rounding),
            Node::Remainder(.., rounding) => self.remainder(new[0], new[1], *rounding),
            Node::BitAnd(..) => self.bit_and(new[0], new[1]),
            Node::Power(_) => self.power(new[0]),
            Node::Select(.., bounds) => self.select(new[0], new[1], bounds),
            Node::Store(..) => self.store(new[0], new[1], new[2]),
            Node::AtMost(_) => self.at_most(new[0], Term::ZERO),
            Node::IsZero(_) => self.equal(new[0], Term::ZERO),
            Node::Not(_) => self.not(new[0]),
            Node::And(_) => self.and(new),
            Node::Or(_) => self.or(new),
            Node::Bool(_) | Node::Symbol(_) | Node::ArraySymbol(_) | Node::Zeros => term,
        };
        known.insert(term, result);
        result
    }
}
