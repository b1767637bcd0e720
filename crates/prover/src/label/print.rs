//! Formulas as C, the way a person would write them.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::encode::system::Names;
use crate::integer::{Comparison, IntType};
use crate::logic::{Monomial, Polynomial};
use crate::logic::{Node, Rounding, Term, Terms};

/// C text, and how tightly its outermost operator binds.
#[derive(Clone)]
struct Text(String, Binding);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

impl Text {
    fn within(self, context: Binding) -> String {
        if self.1 < context { format!("({})", self.0) } else { self.0 }
    }
}

/// A formula in C.
pub struct Printed {
    pub text: String,
    /// The text means the formula wherever these hold: no unsigned value wraps, and so on.
    pub provided: Vec<Term>,
}

struct Printer<'p> {
    terms: &'p mut Terms,
    names: &'p Names,
    /// Whether to write what means the same everywhere, at the cost of casts.
    is_careful: bool,
    provided: Vec<Term>,
}

/// `formula` as an operand of `&&`, unless it mentions what C cannot name there.
pub fn print(terms: &mut Terms, names: &Names, formula: Term, is_careful: bool) -> Option<Printed> {
    const MAX_SUBTERMS: usize = 80;
    if terms.subterms(&[formula]).len() > MAX_SUBTERMS {
        return None;
    }
    let mut printer = Printer { terms, names, is_careful, provided: Vec::new() };
    let text = printer.formula(formula)?.within(Binding::And);
    Some(Printed { text, provided: printer.provided })
}

/// Joins what `print` gave.
pub fn conjunction(parts: &[String]) -> String {
    match parts {
        [only] if only.starts_with('(') && closing(only) == Some(only.len() - 1) => {
            only[1..only.len() - 1].into()
        }
        _ => parts.join(" && "),
    }
}

fn closing(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })
}

fn number(value: &BigInt) -> Option<String> {
    match value.bits() {
        0..=63 => Some(value.to_string()),
        64 if value.is_positive() => Some(format!("{value}u")),
        _ => None,
    }
}

fn cast_name(bits: u64) -> &'static str {
    match bits {
        8 => "unsigned char",
        16 => "unsigned short",
        32 => "unsigned int",
        _ => "unsigned long long",
    }
}

impl Printer<'_> {
    fn formula(&mut self, formula: Term) -> Option<Text> {
        match &*self.terms.shared(formula) {
            Node::AtMost(sum) => self.comparison(*sum, Comparison::Le),
            Node::IsZero(sum) => self.comparison(*sum, Comparison::Eq),
            Node::Not(inner) => match *self.terms.node(*inner) {
                Node::IsZero(sum) => self.comparison(sum, Comparison::Ne),
                _ => Some(Text(format!("!({})", self.formula(*inner)?.0), Binding::Atom)),
            },
            node @ (Node::And(parts) | Node::Or(parts)) => {
                let (operator, binding) = if matches!(node, Node::And(_)) {
                    (" && ", Binding::And)
                } else {
                    (" || ", Binding::Or)
                };
                let parts: Option<Vec<_>> = parts
                    .iter()
                    .map(|it| Some(self.formula(*it)?.within(Binding::Comparison)))
                    .collect();
                Some(Text(parts?.join(operator), binding))
            }
            _ => None,
        }
    }

    /// The type in which C computes with an atom.
    fn type_of(&self, atom: Term) -> IntType {
        match self.terms.node(atom) {
            Node::Symbol(_) => self.names.get(&atom).map_or(IntType::INT, |(_, ty)| ty.promoted()),
            Node::Remainder(_, by, _) if self.terms.is_wrap(atom) => {
                IntType::unsigned(self.width(*by) as u8).promoted()
            }
            _ if self.is_careful => IntType::INT,
            node => {
                node.children().iter().fold(IntType::INT, |all, it| all.common(self.type_of(*it)))
            }
        }
    }

    fn width(&self, modulus: Term) -> u64 {
        self.terms.constant(modulus).map_or(0, |modulus| modulus.bits().saturating_sub(1))
    }

    /// `sum` compared with zero.
    fn comparison(&mut self, sum: Term, mut comparison: Comparison) -> Option<Text> {
        let mut sum = self.terms.polynomial(sum).into_owned();
        let lone =
            sum.leading().filter(|(_, factor)| factor.is_one() && sum.without_offset().len() == 1);
        if let (Some(&[atom]), true) =
            (lone.map(|(it, _)| it.factors()), comparison != Comparison::Le)
            && let Node::Remainder(a, by, Rounding::Floor) = *self.terms.node(atom)
            && let Some(text) = self.congruence(atom, (a, by), -sum.offset(), comparison)
        {
            return Some(text);
        }
        let has_both_signs = |sum: &Polynomial| {
            [true, false]
                .iter()
                .all(|sign| sum.without_offset().parts().any(|(_, it)| it.is_positive() == *sign))
        };
        if comparison == Comparison::Le && has_both_signs(&sum) && sum.offset().is_one() {
            sum.add_part(Monomial::default(), -BigInt::one());
            comparison = Comparison::Lt;
        }
        let (mut left, mut right) = sides(&sum);
        let is_simple = |side: &Polynomial| {
            (side.degree(), side.len(), side.parts().any(|(_, it)| !it.is_one()))
        };
        let swaps = match comparison {
            _ if left.degree() == 0 || right.degree() == 0 => left.degree() == 0,
            Comparison::Eq | Comparison::Ne => is_simple(&right) < is_simple(&left),
            _ => right.len() == 1 && left.len() > 1,
        };
        if swaps {
            (left, right, comparison) = (right, left, comparison.mirrored());
        }
        if right.degree() == 0 {
            // A lone constant takes the sign, as in `x >= -1`.
            right.add_part(Monomial::default(), -left.offset());
            left = left.without_offset();
        }
        let [left, right] = self.operands([&left, &right])?;
        Some(compared(left, comparison, right))
    }

    /// `a` modulo a constant, compared with a constant.
    fn congruence(
        &mut self,
        atom: Term,
        (a, by): (Term, Term),
        rest: BigInt,
        comparison: Comparison,
    ) -> Option<Text> {
        let modulus = self.terms.constant(by)?;
        let mut sum = self.terms.polynomial(a).into_owned();
        sum.add_part(Monomial::default(), -&rest);
        if self.terms.is_wrap(atom) {
            let ty = IntType::unsigned(self.width(by) as u8);
            let (left, right) = sides(&sum);
            let is_native = sum.atoms().all(|it| self.type_of(it).bits == ty.bits)
                && sum.parts().all(|(it, _)| {
                    it.degree() == 0 || it.factors().iter().any(|it| self.type_of(*it) == ty)
                });
            let mut side = |side: &Polynomial| {
                let text =
                    self.sum(side, (!is_native && ty.bits == 64).then_some(cast_name(64)))?;
                Some(if is_native || side.is_zero() || ty.bits == 64 {
                    text
                } else {
                    Text(
                        format!("({}){}", cast_name(ty.bits.into()), text.within(Binding::Atom)),
                        Binding::Atom,
                    )
                })
            };
            let (left, right) = (side(&left)?, side(&right)?);
            return Some(if left.0.len() <= right.0.len() {
                compared(left, comparison, right)
            } else {
                compared(right, comparison, left)
            });
        }
        if !rest.is_zero() && !self.is_careful {
            return None;
        }
        // Whether a number is a multiple does not depend on how C rounds.
        let [dividend] = self.operands([&sum])?;
        let remainder = Text(
            format!("{} % {}", dividend.within(Binding::Product), number(&modulus)?),
            Binding::Product,
        );
        Some(compared(remainder, comparison, Text("0".into(), Binding::Atom)))
    }

    /// Operands that meet in one operator, each with its mathematical value.
    fn operands<const N: usize>(&mut self, sums: [&Polynomial; N]) -> Option<[Text; N]> {
        let types: Vec<IntType> =
            sums.iter().flat_map(|sum| sum.atoms()).map(|atom| self.type_of(atom)).collect();
        let unsigned = types.iter().filter(|ty| !ty.signed).min_by_key(|ty| ty.bits).copied();
        let is_bare = |sum: &&Polynomial| {
            sum.len() <= 1
                && sum.degree() <= 1
                && sum.parts().all(|(it, factor)| {
                    factor.is_one() || (it.degree() == 0 && factor.is_positive())
                })
        };
        let is_harmless = sums.iter().all(is_bare)
            && types.iter().all(|ty| !ty.signed || Some(ty.bits) > unsigned.map(|it| it.bits));
        let mut cast = None;
        match unsigned.filter(|_| !is_harmless) {
            Some(_) if self.is_careful => cast = Some("long long"),
            Some(ty) => {
                for sum in sums {
                    let whole = self.terms.sum(sum.clone());
                    self.provided.push(self.terms.is_in_range(whole, 0, ty.max()));
                    self.provided
                        .extend(sum.atoms().map(|atom| self.terms.test(atom, Comparison::Ge, 0)));
                }
            }
            None => {}
        }
        let texts: Option<Vec<Text>> = sums.iter().map(|sum| self.sum(sum, cast)).collect();
        texts?.try_into().ok()
    }

    /// A polynomial, with the first factor of each product cast if `cast` names a type.
    fn sum(&mut self, sum: &Polynomial, cast: Option<&str>) -> Option<Text> {
        let mut parts: Vec<_> = sum.parts().collect();
        parts.sort_by_key(|(it, factor)| {
            (it.degree() == 0, factor.is_negative(), std::cmp::Reverse(it.degree()))
        });
        let (mut text, mut binding) = (String::new(), Binding::Atom);
        for (monomial, coefficient) in parts {
            let mut factors = Vec::new();
            if !coefficient.abs().is_one() || monomial.degree() == 0 {
                factors.push(number(&coefficient.abs())?);
            }
            for (position, atom) in monomial.factors().iter().rev().enumerate() {
                let atom = self.atom(*atom)?;
                binding = if atom.1 < binding { Binding::Product } else { binding };
                factors.push(match cast.filter(|_| position == 0) {
                    Some(ty) => format!("({ty}){}", atom.within(Binding::Atom)),
                    None if factors.is_empty() && monomial.degree() == 1 => {
                        atom.within(Binding::Product)
                    }
                    None => atom.within(Binding::Atom),
                });
            }
            binding = if factors.len() > 1 { Binding::Product } else { binding };
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
                [usize::from(coefficient.is_negative())];
            text += &factors.join(" * ");
        }
        Some(if sum.is_zero() {
            Text("0".into(), binding)
        } else {
            Text(text, if sum.len() > 1 { Binding::Sum } else { binding })
        })
    }

    fn atom(&mut self, atom: Term) -> Option<Text> {
        let node = self.terms.shared(atom);
        let (operator, a, b) = match *node {
            Node::Symbol(_) => return Some(Text(self.names.get(&atom)?.0.clone(), Binding::Atom)),
            Node::Remainder(a, by, _) if self.terms.is_wrap(atom) => {
                let (bits, sum) = (self.width(by), self.terms.polynomial(a).into_owned());
                let ty = IntType::unsigned(bits as u8);
                if sum.atoms().all(|it| self.type_of(it) == ty) {
                    return self
                        .sum(&sum, None)
                        .map(|text| Text(text.within(Binding::Atom), Binding::Atom));
                }
                let inner = self.sum(&sum, (bits == 64).then_some(cast_name(64)))?;
                return Some(Text(
                    format!("({}){}", cast_name(bits), inner.within(Binding::Atom)),
                    Binding::Atom,
                ));
            }
            Node::Quotient(a, b, rounding) | Node::Remainder(a, b, rounding) => {
                if rounding == Rounding::Floor && !self.terms.bounds(a).is_natural() {
                    self.provided.push(self.terms.test(a, Comparison::Ge, 0));
                }
                self.provided.push(self.terms.test(b, Comparison::Ne, 0));
                (if matches!(*node, Node::Quotient(..)) { "/" } else { "%" }, a, b)
            }
            // Only the test for a power of two means the same whether or not its operands wrap.
            Node::BitAnd(a, b) if self.terms.offset(a, -1) == b => {
                let (name, _) = self.names.get(&a)?;
                return Some(Text(format!("({name} & ({name} - 1))"), Binding::Atom));
            }
            _ => return None,
        };
        let (a, b) = (self.terms.polynomial(a).into_owned(), self.terms.polynomial(b).into_owned());
        let [a, b] = self.operands([&a, &b])?;
        Some(Text(
            format!("{} {operator} {}", a.within(Binding::Product), b.within(Binding::Atom)),
            Binding::Product,
        ))
    }
}

/// The parts with a positive coefficient, and the others negated.
fn sides(sum: &Polynomial) -> (Polynomial, Polynomial) {
    let side = |sign: i32| sum.map(|coefficient| (coefficient * sign).max(BigInt::zero()));
    (side(1), side(-1))
}

fn compared(left: Text, comparison: Comparison, right: Text) -> Text {
    let operator = match comparison {
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
    };
    Text(
        format!("{} {operator} {}", left.within(Binding::Sum), right.within(Binding::Sum)),
        Binding::Comparison,
    )
}
