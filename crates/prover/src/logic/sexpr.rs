//! Reads the S-expressions that the solver prints.

use num_bigint::BigInt;

#[derive(Debug, PartialEq)]
pub enum Sexpr<'a> {
    Atom(&'a str),
    List(Vec<Sexpr<'a>>),
}

impl<'a> Sexpr<'a> {
    const MAX_DEPTH: usize = 2_000;

    /// The first expression of `text`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut open: Vec<Vec<Self>> = Vec::new();
        let mut rest = text.trim_start();
        loop {
            let length = rest
                .find(|c: char| c.is_whitespace() || c == '(' || c == ')')
                .unwrap_or(rest.len())
                .max(1);
            let token = rest.get(..length)?;
            rest = rest[length..].trim_start();
            let done = match token {
                "(" if open.len() == Self::MAX_DEPTH => return None,
                "(" => {
                    open.push(Vec::new());
                    continue;
                }
                ")" => Self::List(open.pop()?),
                atom => Self::Atom(atom),
            };
            match open.last_mut() {
                Some(list) => list.push(done),
                None => return Some(done),
            }
        }
    }

    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Atom(_) => &[],
        }
    }

    /// An integer, or 0 or 1 for a Boolean.
    pub fn number(&self) -> Option<BigInt> {
        match (self, self.items()) {
            (Self::Atom("true"), _) => Some(1.into()),
            (Self::Atom("false"), _) => Some(0.into()),
            (Self::Atom(digits), _) => digits.parse().ok(),
            (_, [Self::Atom("-"), value]) => value.number().map(|value| -value),
            _ => None,
        }
    }
}
