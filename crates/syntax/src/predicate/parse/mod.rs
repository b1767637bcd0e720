//! Tokens to a pure expression. The grammar has no rule for anything impure.

mod notation;

pub(crate) use notation::{Notation, as_condition};
use notation::{beyond_c, join_operators};

use super::expr::{integer_digits, level};
use super::{BinaryOp, Expr, PredicateError, UnaryOp};
use crate::lexer::{self, KEYWORDS, Kind, Token};
use crate::limits::PREDICATE_NESTING;
use crate::text::excerpt;

type Parsed = Result<Expr, PredicateError>;

const TYPE_WORDS: &[&str] = &[
    "_Bool", "__int128", "char", "const", "double", "enum", "float", "int", "long", "short",
    "signed", "struct", "union", "unsigned", "void", "volatile",
];

/// Words that GCC reserves beside C's own.
const EXTENSIONS: &[&str] = &[
    "_Pragma",
    "__alignof",
    "__alignof__",
    "__asm",
    "__asm__",
    "__attribute",
    "__attribute__",
    "__extension__",
    "__imag__",
    "__int128",
    "__real__",
    "__typeof",
    "__typeof__",
    "asm",
    "typeof",
];

/// `is_typedef` tells the cast `(t)(x)` from the call `(f)(x)`.
pub(crate) fn parse_tokens(tokens: &[Token], is_typedef: &dyn Fn(&str) -> bool) -> Parsed {
    parse_in(Notation::C, tokens, is_typedef)
}

/// The same, for the C that `tokens` stand for in `notation`.
pub(crate) fn parse_in(
    notation: Notation<'_>,
    tokens: &[Token],
    is_typedef: &dyn Fn(&str) -> bool,
) -> Parsed {
    if tokens.is_empty() {
        return Err(PredicateError::Empty);
    }
    let joined = (!matches!(notation, Notation::C)).then(|| join_operators(tokens, notation));
    if let Some(error) = joined.as_deref().and_then(beyond_c) {
        return Err(error);
    }
    let tokens = joined.as_deref().unwrap_or(tokens);
    let mut parser = Parser { tokens, at: 0, nesting: 0, is_typedef, notation };
    let expr = parser.conditional()?;
    if parser.at < tokens.len() {
        return Err(parser.unexpected());
    }
    // A long sum is deep without any parenthesis.
    if expr.depth() > PREDICATE_NESTING { Err(PredicateError::TooDeep) } else { Ok(expr) }
}

struct Parser<'a> {
    notation: Notation<'a>,
    tokens: &'a [Token],
    at: usize,
    nesting: usize,
    is_typedef: &'a dyn Fn(&str) -> bool,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    /// Whether the token that is `ahead` is `text`, with no blank before it.
    fn is_joined(&self, ahead: usize, text: &str) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(|it| it.is(text) && !it.follows_space)
    }

    fn skip(&mut self, count: usize) {
        self.at += count;
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<(), PredicateError> {
        if self.take(text) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> PredicateError {
        let Some(token) = self.tokens.get(self.at) else {
            return PredicateError::Malformed("it ends too early".into());
        };
        PredicateError::Impure(match &*token.text {
            "++" | "--" => "an increment or decrement",
            "," => "a comma operator",
            "{" => "a statement expression or compound literal",
            text if token.kind == Kind::Punctuator && lexer::is_assignment(text) => "an assignment",
            text => return PredicateError::Malformed(format!("`{}` is unexpected", excerpt(text))),
        })
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == PREDICATE_NESTING {
            return Err(PredicateError::TooDeep);
        }
        self.nesting += 1;
        let parsed = crate::with_stack(|| rule(self));
        self.nesting -= 1;
        parsed
    }

    fn conditional(&mut self) -> Parsed {
        let condition = match self.notation {
            Notation::C => self.binary(level::OR)?,
            _ => self.equivalence()?,
        };
        if !self.take("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::conditional)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(Expr::Conditional(condition.into(), then.into(), otherwise.into()))
    }

    fn binary(&mut self, loosest: u8) -> Parsed {
        let mut left = self.prefix()?;
        loop {
            let symbol = self.peek(0);
            let op = BinaryOp::ALL.into_iter().find(|op| op.symbol() == symbol);
            let level = match (symbol, op) {
                ("||", _) => level::OR,
                ("&&", _) => level::AND,
                (_, Some(op)) => op.level(),
                _ => return Ok(left),
            };
            if level < loosest {
                return Ok(left);
            }
            self.at += 1;
            let right = self.binary(level + 1)?;
            left = match op {
                Some(op) => Expr::binary(op, left, right),
                None if level == level::OR => Expr::any([left, right]),
                None => Expr::all([left, right]),
            };
        }
    }

    /// As in mathematics, a sign applies to a whole power.
    fn prefix(&mut self) -> Parsed {
        if let Some(op) =
            [UnaryOp::Minus, UnaryOp::Plus].into_iter().find(|op| self.take(op.symbol()))
        {
            return Ok(Expr::unary(op, self.nested(Self::prefix)?));
        }
        let base = self.base()?;
        self.power(base)
    }

    fn base(&mut self) -> Parsed {
        if let Some(op) = UnaryOp::ALL.into_iter().find(|op| op.symbol() == self.peek(0)) {
            self.at += 1;
            if op == UnaryOp::SizeOf && self.at_type() {
                return Ok(Expr::SizeOfType(self.type_name()?));
            }
            return Ok(Expr::unary(op, self.nested(Self::base)?));
        }
        if self.at_type() {
            let name = self.type_name()?;
            return Ok(Expr::Cast(name, self.nested(Self::base)?.into()));
        }
        let primary = self.primary()?;
        self.postfix(primary)
    }

    fn at_type(&self) -> bool {
        if self.peek(0) != "(" {
            return false;
        }
        // In `(t)x` only a type makes sense, whether or not `t` is known.
        let operand_follows = self.peek(2) == ")"
            && self.tokens[self.at + 1].kind == Kind::Word
            && self.at.checked_sub(1).is_none_or(|before| !self.tokens[before].is("sizeof"))
            && self.tokens.get(self.at + 3).is_some_and(|next| next.kind != Kind::Punctuator);
        operand_follows || TYPE_WORDS.contains(&self.peek(1)) || (self.is_typedef)(self.peek(1))
    }

    /// Words and stars only: an array bound or a `typeof` could hide a side effect.
    fn type_name(&mut self) -> Result<String, PredicateError> {
        self.at += 1;
        let mut words = Vec::new();
        while TYPE_WORDS.contains(&self.peek(0)) || self.peek(0) == "*" || self.at_name() {
            words.push(self.peek(0));
            self.at += 1;
        }
        self.expect(")")?;
        Ok(words.join(" "))
    }

    fn at_name(&self) -> bool {
        self.tokens.get(self.at).is_some_and(|token| {
            let text = &&*token.text;
            token.kind == Kind::Word && !KEYWORDS.contains(text) && !EXTENSIONS.contains(text)
        })
    }

    fn name(&mut self) -> Result<String, PredicateError> {
        if !self.at_name() {
            return Err(self.unexpected());
        }
        self.at += 1;
        Ok(self.tokens[self.at - 1].text.to_string())
    }

    fn primary(&mut self) -> Parsed {
        if self.take("(") {
            let inner = self.nested(Self::conditional)?;
            self.expect(")")?;
            return Ok(inner);
        }
        if let Some(value) = self.function()? {
            return Ok(value);
        }
        let text = self.peek(0);
        let well_formed = match self.tokens.get(self.at).map(|token| token.kind) {
            Some(Kind::Number) => integer_digits(text).is_some() || is_floating(text),
            Some(Kind::Character) => text.is_ascii() && text != "''" && !text.contains("??"),
            _ => return self.name().map(Expr::Name),
        };
        if !well_formed {
            return Err(PredicateError::Malformed(format!("`{}` is no constant", excerpt(text))));
        }
        self.at += 1;
        Ok(Expr::Constant(text.into()))
    }

    fn postfix(&mut self, mut base: Expr) -> Parsed {
        loop {
            base = if self.take("[") {
                let index = self.nested(Self::conditional)?;
                self.expect("]")?;
                Expr::Index(base.into(), index.into())
            } else if matches!(base, Expr::Constant(_)) && matches!(self.peek(0), "." | "->") {
                return Err(self.unexpected());
            } else if self.take(".") {
                Expr::Member(base.into(), self.name()?)
            } else if self.take("->") {
                Expr::Arrow(base.into(), self.name()?)
            } else if self.peek(0) == "(" {
                return Err(PredicateError::Impure("a call"));
            } else {
                return Ok(base);
            };
        }
    }
}

fn is_floating(text: &str) -> bool {
    let digits = text.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(text);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hex) => hex.split_once(['p', 'P']).is_some_and(|(mantissa, exponent)| {
            let mantissa = mantissa.replacen('.', "", 1);
            !mantissa.is_empty()
                && mantissa.chars().all(|c| c.is_ascii_hexdigit())
                && exponent.parse::<i32>().is_ok()
        }),
        None => digits.contains(['.', 'e', 'E']) && digits.parse::<f64>().is_ok(),
    }
}
