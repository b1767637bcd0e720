//! Terms as SMT-LIB text, and back.

use num_bigint::BigInt;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use super::Polynomial;
use super::sexpr::Sexpr;
use super::{Node, Rounding, Term, Terms};
use crate::integer::Comparison;

/// How products and divisions are shown to the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// A product is a name with axioms, so every query is linear. Only "unsat" is conclusive.
    Linear,
    Exact,
    /// Linear, with `div` and `mod` by constants, which Spacer can project.
    Horn,
}

impl Encoding {
    pub fn is_linear(self) -> bool {
        self != Self::Exact
    }
}

fn number(value: &BigInt) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

impl Terms {
    pub fn name(&self, term: Term, encoding: Encoding) -> String {
        match (self.node(term), self.constant(term)) {
            (Node::Bool(holds), _) => holds.to_string(),
            (_, Some(value)) => number(&value),
            _ if encoding == Encoding::Exact && self.is_nonlinear(term) => format!("e{}", term.0),
            _ => format!("t{}", term.0),
        }
    }

    /// Whether the term's name is a literal, which needs no definition.
    pub fn is_literal(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Bool(_)) || self.constant(term).is_some()
    }

    pub fn sort(&self, term: Term) -> &'static str {
        match () {
            () if self.is_formula(term) => "Bool",
            () if self.is_array(term) => "(Array Int Int)",
            () => "Int",
        }
    }

    /// The term in the names of its parts, and those parts. `None` if it is only a name.
    pub fn definition(&mut self, term: Term, encoding: Encoding) -> Option<(String, Vec<Term>)> {
        let node = self.shared(term);
        let parts = node.children();
        let names: Vec<String> = parts.iter().map(|part| self.name(*part, encoding)).collect();
        let apply = |operator: &str| format!("({operator} {})", names.join(" "));
        let text = match &*node {
            Node::Sum(sum) => return self.sum_definition(term, sum, encoding),
            Node::Quotient(_, b, rounding) | Node::Remainder(_, b, rounding) => {
                self.constant(*b)
                    .filter(|divisor| encoding == Encoding::Horn && divisor.is_positive())?;
                let operator = if matches!(*node, Node::Quotient(..)) { "div" } else { "mod" };
                let (floor, a, b) = (apply(operator), &names[0], &names[1]);
                match rounding {
                    Rounding::Floor => floor,
                    Rounding::Truncate => {
                        format!("(ite (>= {a} 0) {floor} (- ({operator} (- {a}) {b})))")
                    }
                }
            }
            Node::Symbol(_) | Node::ArraySymbol(_) | Node::BitAnd(..) | Node::Power(_) => {
                return None;
            }
            Node::Bool(holds) => holds.to_string(),
            Node::Zeros => "((as const (Array Int Int)) 0)".into(),
            Node::Group(_) => names[0].clone(),
            Node::AtMost(_) => format!("(<= {} 0)", names[0]),
            Node::IsZero(_) => format!("(= {} 0)", names[0]),
            Node::Ite(..) => apply("ite"),
            Node::Select(..) => apply("select"),
            Node::Store(..) => apply("store"),
            Node::Not(_) => apply("not"),
            Node::And(_) => apply("and"),
            Node::Or(_) => apply("or"),
        };
        Some((text, parts))
    }

    fn sum_definition(
        &mut self,
        term: Term,
        sum: &Polynomial,
        encoding: Encoding,
    ) -> Option<(String, Vec<Term>)> {
        let (mut text, mut parts) = (String::from("(+ 0"), Vec::new());
        for (monomial, coefficient) in sum.parts() {
            let mut factors = monomial.factors().to_vec();
            if encoding.is_linear() && factors.len() > 1 {
                factors = vec![
                    Some(self.sum(Polynomial::product(factors)))
                        .filter(|product| *product != term)?,
                ];
            }
            let mut names: Vec<String> =
                factors.iter().map(|factor| self.name(*factor, encoding)).collect();
            if !coefficient.is_one() || names.is_empty() {
                names.insert(0, number(coefficient));
            }
            text += &if names.len() == 1 {
                format!(" {}", names[0])
            } else {
                format!(" (* {})", names.join(" "))
            };
            parts.extend(factors);
        }
        Some((text + ")", parts))
    }

    /// Visits what must be named before `roots` can be used, parts first, with each definition.
    pub fn definitions(
        &mut self,
        roots: &[Term],
        encoding: Encoding,
        is_new: &mut impl FnMut(&Self, Term) -> bool,
        visit: &mut impl FnMut(&Self, Term, Option<String>),
    ) {
        for &root in roots {
            if !self.is_literal(root) && is_new(self, root) {
                let (text, parts) = self.definition(root, encoding).unzip();
                self.definitions(&parts.unwrap_or_default(), encoding, is_new, visit);
                visit(self, root, text);
            }
        }
    }

    /// The term that the solver's `text` denotes, if it keeps to integers and connectives.
    pub fn read<'a>(&mut self, text: &Sexpr<'a>, names: &FxHashMap<&'a str, Term>) -> Option<Term> {
        let (operator, operands) = match (text, text.items()) {
            (Sexpr::Atom("true"), _) => return Some(Term::TRUE),
            (Sexpr::Atom("false"), _) => return Some(Term::FALSE),
            (Sexpr::Atom(name), _) => {
                return names.get(name).copied().or_else(|| Some(self.int(text.number()?)));
            }
            (_, [Sexpr::Atom("!"), inner, ..]) => return self.read(inner, names),
            (_, [Sexpr::Atom("let"), bindings, body]) => {
                let mut inner = names.clone();
                for binding in bindings.items() {
                    let [Sexpr::Atom(name), value] = binding.items() else { return None };
                    inner.insert(name, self.read(value, names)?);
                }
                return self.read(body, &inner);
            }
            (_, [Sexpr::Atom(operator), operands @ ..]) => (*operator, operands),
            _ => return None,
        };
        let parts = operands
            .iter()
            .map(|operand| self.read(operand, names))
            .collect::<Option<Vec<Term>>>()?;
        let is_divisor =
            |terms: &Self, term: Term| terms.constant(term).is_some_and(|it| it.is_positive());
        Some(match (operator, &parts[..]) {
            ("and", _) => self.and(parts),
            ("or", _) => self.or(parts),
            ("not", &[a]) => self.not(a),
            ("=>", &[a, b]) => self.implies(&[a], b),
            ("=", &[a, b]) if self.is_formula(a) => {
                let both = [self.implies(&[a], b), self.implies(&[b], a)];
                self.and(both)
            }
            ("ite", &[condition, a, b]) if self.is_formula(a) => {
                let both = [self.implies(&[condition], a), self.or([condition, b])];
                self.and(both)
            }
            ("ite", &[condition, a, b]) => self.ite(condition, a, b),
            ("=", &[a, b]) if !self.is_array(a) => self.equal(a, b),
            ("<=", &[a, b]) => self.at_most(a, b),
            (">=", &[a, b]) => self.at_most(b, a),
            ("<", &[a, b]) => self.compare(Comparison::Lt, a, b),
            (">", &[a, b]) => self.compare(Comparison::Gt, a, b),
            ("-", &[a]) => self.sub(Term::ZERO, a),
            ("+", &[first, ref rest @ ..]) => rest.iter().fold(first, |all, it| self.add(all, *it)),
            ("-", &[first, ref rest @ ..]) => rest.iter().fold(first, |all, it| self.sub(all, *it)),
            ("*", &[first, ref rest @ ..]) => rest.iter().fold(first, |all, it| self.mul(all, *it)),
            ("div", &[a, b]) if is_divisor(self, b) => self.quotient(a, b, Rounding::Floor),
            ("mod", &[a, b]) if is_divisor(self, b) => self.remainder(a, b, Rounding::Floor),
            ("select", &[array, index]) => self.select(array, index, &Default::default()),
            _ => return None,
        })
    }
}
