//! The forms of logic and mathematics that C lacks or reads otherwise: ACSL's, and those that models
//! write. Each is read into the C that it stands for, or refused by name.

use super::{Parsed, Parser};
use crate::lexer::{Kind, Token};
use crate::predicate::expr::level;
use crate::predicate::{BinaryOp, Expr, PredicateError, UnaryOp};

/// The highest power that is written out as a product, and the most nodes that it may then have.
const MAX_EXPONENT: i128 = 16;
const MAX_NODES: usize = 2_000;

/// What the operators beyond C's mean.
#[derive(Clone, Copy)]
pub(crate) enum Notation<'a> {
    /// There are none.
    C,
    Acsl,
    /// A model's answer.
    Informal {
        /// Whether the program itself uses `^`, so that it is likely meant as C means it.
        has_exclusive_or: bool,
        /// Whether a name is in scope, and if so whether it is an integer's.
        is_integer: &'a dyn Fn(&str) -> Option<bool>,
    },
}

/// Operators that C's lexer takes apart or does not know, longest first, and what they are read as.
const SYMBOLS: &[(&str, &str)] = &[
    ("<==>", "<==>"),
    ("<=>", "<==>"),
    ("==>", "==>"),
    ("=>", "==>"),
    ("^^", "^^"),
    ("⇔", "<==>"),
    ("⟺", "<==>"),
    ("↔", "<==>"),
    ("⇒", "==>"),
    ("⟹", "==>"),
    ("→", "==>"),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("≡", "=="),
    ("−", "-"),
    ("×", "*"),
    ("·", "*"),
    ("∀", "\\forall"),
    ("∃", "\\exists"),
    ("\\true", "1"),
    ("\\false", "0"),
    ("\\null", "0"),
];

/// Words that a model uses as operators, unless the program has a name like that.
const WORDS: &[(&str, &str)] = &[
    ("and", "&&"),
    ("or", "||"),
    ("not", "\\not"),
    ("implies", "==>"),
    ("iff", "<==>"),
    ("true", "1"),
    ("false", "0"),
    ("forall", "\\forall"),
    ("exists", "\\exists"),
];

/// Makes one token of each operator that `notation` has.
pub(crate) fn join_operators(tokens: &[Token], notation: Notation<'_>) -> Vec<Token> {
    let (mut joined, mut rest) = (Vec::new(), tokens);
    while let Some(first) = rest.first() {
        let spelled = |count: usize| {
            let parts =
                rest.get(..count).filter(|it| it[1..].iter().all(|it| !it.follows_space))?;
            Some(parts.iter().map(|it| &*it.text).collect::<String>())
        };
        let symbol = (1..=3).rev().find_map(|count| {
            let text = spelled(count)?;
            let known = SYMBOLS.iter().find(|(written, _)| *written == text);
            let is_keyword = count == 2 && first.is("\\") && rest[1].kind == Kind::Word;
            known.map(|it| it.1.to_owned()).or(is_keyword.then_some(text)).map(|it| (it, count))
        });
        let word = || {
            let Notation::Informal { is_integer, .. } = notation else { return None };
            let (_, meant) =
                WORDS.iter().find(|(word, _)| first.text.eq_ignore_ascii_case(word))?;
            is_integer(&first.text).is_none().then(|| ((*meant).to_owned(), 1))
        };
        let (token, count) = match symbol.or_else(word) {
            Some((text, count)) => {
                let kind = if text.parse::<u8>().is_ok() { Kind::Number } else { Kind::Punctuator };
                (Token { kind, text: text.into(), ..first.clone() }, count)
            }
            None => (first.clone(), 1),
        };
        joined.push(token);
        rest = &rest[count..];
    }
    joined
}

/// Why `tokens` have no C form, if a keyword says so.
pub(crate) fn beyond_c(tokens: &[Token]) -> Option<PredicateError> {
    let keyword = tokens.iter().map(|it| &*it.text).find(|text| {
        text.len() > 1
            && text.starts_with('\\')
            && !matches!(*text, "\\not" | "\\abs" | "\\min" | "\\max")
    })?;
    Some(PredicateError::NotC(match keyword {
        "\\forall" | "\\exists" => format!("the quantifier `{keyword}`"),
        _ => format!("`{}`", crate::text::excerpt(keyword)),
    }))
}

fn not(condition: Expr) -> Expr {
    Expr::unary(UnaryOp::Not, condition)
}

/// Whether `expr` is 0 or 1, and so can be compared with another condition or passed as an `int`.
pub(crate) fn is_condition(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(op, ..) => op.is_comparison(),
        Expr::Unary(UnaryOp::Not, _) | Expr::And(_) | Expr::Or(_) => true,
        _ => matches!(expr.integer_value(), Some(0 | 1)),
    }
}

pub(crate) fn as_condition(expr: Expr) -> Expr {
    if is_condition(&expr) { expr } else { Expr::binary(BinaryOp::Ne, expr, Expr::integer(0)) }
}

/// `expr`, which is about to be written out `times` times.
fn repeatable(expr: &Expr, times: usize) -> Result<(), PredicateError> {
    match expr.walk().nth(MAX_NODES / times.max(1)) {
        Some(_) => Err(PredicateError::TooLong),
        None => Ok(()),
    }
}

fn ambiguous<T>(cause: &str) -> Result<T, PredicateError> {
    Err(PredicateError::Ambiguous(cause.into()))
}

fn variable_exponent<T>(symbol: &str) -> Result<T, PredicateError> {
    let cause = format!("a power that is no small product (`{symbol}` is not a power in C)");
    Err(PredicateError::NotC(cause))
}

/// An operand, and whether it is a comparison that stands in no parentheses.
type Operand = Result<(Expr, bool), PredicateError>;

impl Parser<'_> {
    /// All that binds more tightly than `?:`, in ACSL's order.
    pub(super) fn equivalence(&mut self) -> Parsed {
        let mut left = self.implication()?;
        while self.take("<==>") {
            let right = as_condition(self.implication()?);
            left = Expr::binary(BinaryOp::Eq, as_condition(left), right);
        }
        Ok(left)
    }

    fn implication(&mut self) -> Parsed {
        let premise = self.joined("||", Self::either, Expr::any)?;
        match self.take("==>") {
            true => Ok(Expr::any([not(premise), self.nested(Self::implication)?])),
            false => Ok(premise),
        }
    }

    fn joined(
        &mut self,
        symbol: &str,
        rule: fn(&mut Self) -> Parsed,
        join: fn(Vec<Expr>) -> Expr,
    ) -> Parsed {
        let mut operands = vec![rule(self)?];
        while self.take(symbol) {
            operands.push(rule(self)?);
        }
        Ok(join(operands))
    }

    fn either(&mut self) -> Parsed {
        let mut left = self.joined("&&", Self::negation, Expr::all)?;
        while self.take("^^") {
            let right = as_condition(self.joined("&&", Self::negation, Expr::all)?);
            left = Expr::binary(BinaryOp::Ne, as_condition(left), right);
        }
        Ok(left)
    }

    /// Python's `not` takes a whole comparison.
    fn negation(&mut self) -> Parsed {
        match self.take("\\not") {
            true => self.nested(Self::negation).map(not),
            false => Ok(self.bitwise(&[BinaryOp::BitOr, BinaryOp::BitXor, BinaryOp::BitAnd])?.0),
        }
    }

    fn bitwise(&mut self, operators: &[BinaryOp]) -> Operand {
        let Some((&op, tighter)) = operators.split_first() else { return self.chain() };
        let (mut left, mut is_bare) = self.bitwise(tighter)?;
        while self.take(op.symbol()) {
            let (right, is_right_bare) = self.bitwise(tighter)?;
            match self.notation {
                _ if !(is_bare || is_right_bare) => {}
                // ACSL's manual and its tools disagree on which of the two binds more tightly.
                Notation::Acsl => return ambiguous("a bit operator beside a comparison"),
                _ if op == BinaryOp::BitXor => {
                    return ambiguous("`^` beside a comparison (it is not a power in C)");
                }
                _ => {}
            }
            (left, is_bare) = (Expr::binary(op, left, right), false);
        }
        Ok((left, is_bare))
    }

    /// `a < b <= c` is `a < b && b <= c`.
    fn chain(&mut self) -> Operand {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt};
        let (mut links, mut operators) = (Vec::new(), Vec::new());
        let mut left = self.binary(level::SHIFT)?;
        while let Some(op) =
            BinaryOp::ALL.into_iter().find(|it| it.is_comparison() && self.take(it.symbol()))
        {
            let right = self.binary(level::SHIFT)?;
            let goes_on =
                BinaryOp::ALL.iter().any(|it| it.is_comparison() && self.peek(0) == it.symbol());
            let middle = if goes_on {
                repeatable(&right, 2).map(|()| right.clone())?
            } else {
                Expr::default()
            };
            links.push(Expr::binary(op, std::mem::replace(&mut left, middle), right));
            operators.push(op);
        }
        // In an answer, `a < b == c < d` may as well compare two conditions, as it does in C.
        let mixes = matches!(self.notation, Notation::Acsl);
        let all =
            |run: &[BinaryOp]| operators.iter().all(|op| run.contains(op) || (mixes && *op == Eq));
        match links.len() {
            0 => Ok((left, false)),
            1 => Ok((Expr::all(links), true)),
            _ if all(&[Lt, Le]) || all(&[Gt, Ge]) || all(&[Eq]) => Ok((Expr::all(links), true)),
            _ => ambiguous("a chain of comparisons that do not all point one way"),
        }
    }

    /// `\abs`, `\min` or `\max`, if one comes next.
    pub(super) fn function(&mut self) -> Result<Option<Expr>, PredicateError> {
        let Some(name) = ["\\abs", "\\min", "\\max"].into_iter().find(|it| self.take(it)) else {
            return Ok(None);
        };
        self.expect("(")?;
        let a = self.nested(Self::conditional)?;
        let b = match name {
            "\\abs" => Expr::unary(UnaryOp::Minus, a.clone()),
            _ => self.expect(",").and_then(|()| self.nested(Self::conditional))?,
        };
        self.expect(")")?;
        [&a, &b].into_iter().try_for_each(|it| repeatable(it, 2))?;
        let op = if name == "\\min" { BinaryOp::Le } else { BinaryOp::Ge };
        Ok(Some(Expr::Conditional(
            Expr::binary(op, a.clone(), b.clone()).into(),
            a.into(),
            b.into(),
        )))
    }

    /// `base`, raised to the power that follows it, if one does.
    pub(super) fn power(&mut self, base: Expr) -> Parsed {
        let Notation::Informal { has_exclusive_or, is_integer } = self.notation else {
            return Ok(base);
        };
        let is_stars = self.peek(0) == "*" && self.is_joined(1, "*");
        let (symbol, length) = match self.peek(0) {
            _ if is_stars => ("**", 2),
            "^" if !has_exclusive_or => ("^", 1),
            _ => return Ok(base),
        };
        let is_enclosed = self.peek(length) == "(" && self.peek(length + 2) == ")";
        let written = self.peek(length + usize::from(is_enclosed));
        let exponent = Expr::Constant(written.into()).integer_value();
        // `x ^ 1` and `x ^ 0xff` flip bits, and `a **p` is a product.
        let is_decimal = written.bytes().all(|it| it.is_ascii_digit());
        let exponent = match exponent {
            Some(exponent @ 2..=MAX_EXPONENT) if is_decimal => exponent,
            Some(exponent @ 0..=1) if is_stars => exponent,
            _ if is_stars && is_integer(written) == Some(false) => return Ok(base),
            Some(exponent @ 2..=62) if is_decimal && base.integer_value().is_some() => exponent,
            _ if is_stars || base.integer_value().is_some_and(|it| it > 1) => {
                return variable_exponent(symbol);
            }
            _ => return Ok(base),
        };
        self.skip(length + if is_enclosed { 3 } else { 1 });
        if self.peek(0) == "^" || (self.peek(0) == "*" && self.is_joined(1, "*")) {
            return ambiguous("a power of a power without parentheses");
        }
        if let Some(value) = base.integer_value() {
            let value = value.checked_pow(exponent as u32).filter(|it| *it <= i64::MAX.into());
            return value.map_or_else(|| variable_exponent(symbol), |it| Ok(Expr::integer(it)));
        }
        repeatable(&base, exponent as usize)?;
        let factors = std::iter::repeat_n(base, exponent as usize);
        Ok(factors.reduce(|a, b| Expr::binary(BinaryOp::Mul, a, b)).unwrap_or(Expr::integer(1)))
    }
}
