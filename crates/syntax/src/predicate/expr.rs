//! The tree of a pure C expression.

use crate::Deep;

/// A C expression without assignment, increment, call or comma. Parentheses are not kept.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    /// A variable, an enumerator or a macro.
    Name(String),
    /// An integer, floating or character constant, as written.
    Constant(String),
    /// A prefix operator and its operand.
    Unary(UnaryOp, Deep<Expr>),
    /// An operator other than `&&` and `||`, and its operands.
    Binary(BinaryOp, Deep<Expr>, Deep<Expr>),
    /// Two or more operands joined by `&&`.
    And(Deep<Vec<Expr>>),
    /// Two or more operands joined by `||`.
    Or(Deep<Vec<Expr>>),
    /// `condition ? then : otherwise`.
    Conditional(Deep<Expr>, Deep<Expr>, Deep<Expr>),
    /// `(type)operand`.
    Cast(String, Deep<Expr>),
    /// `array[index]`.
    Index(Deep<Expr>, Deep<Expr>),
    /// `record.member`.
    Member(Deep<Expr>, String),
    /// `pointer->member`.
    Arrow(Deep<Expr>, String),
    /// `sizeof(type)`.
    SizeOfType(String),
}

/// A prefix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum UnaryOp {
    /// `!`
    Not,
    /// `-`
    Minus,
    /// `+`
    Plus,
    /// `~`
    Complement,
    /// `*`
    Dereference,
    /// `&`
    Address,
    /// `sizeof`
    SizeOf,
}

/// An infix operator that evaluates both its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinaryOp {
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `%`
    Rem,
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `<<`
    Shl,
    /// `>>`
    Shr,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `&`
    BitAnd,
    /// `^`
    BitXor,
    /// `|`
    BitOr,
}

/// How tightly each form binds. The binary operators stand between `AND` and `PREFIX`.
pub(super) mod level {
    pub const CONDITIONAL: u8 = 0;
    pub const OR: u8 = 1;
    pub const AND: u8 = 2;
    pub const SHIFT: u8 = 8;
    pub const PREFIX: u8 = 11;
    pub const POSTFIX: u8 = 12;
}

impl UnaryOp {
    pub(super) const ALL: [Self; 7] = {
        use UnaryOp::*;
        [Not, Minus, Plus, Complement, Dereference, Address, SizeOf]
    };

    /// The operator as C writes it.
    pub fn symbol(self) -> &'static str {
        ["!", "-", "+", "~", "*", "&", "sizeof"][self as usize]
    }
}

impl BinaryOp {
    pub(super) const ALL: [Self; 16] = {
        use BinaryOp::*;
        [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Eq, Ne, BitAnd, BitXor, BitOr]
    };

    /// The operator as C writes it.
    pub fn symbol(self) -> &'static str {
        ["*", "/", "%", "+", "-", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "^", "|"]
            [self as usize]
    }

    /// Whether it is one of the six comparisons.
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Lt | Self::Le | Self::Gt | Self::Ge | Self::Eq | Self::Ne)
    }

    pub(super) fn level(self) -> u8 {
        match self {
            Self::Mul | Self::Div | Self::Rem => 10,
            Self::Add | Self::Sub => 9,
            Self::Shl | Self::Shr => level::SHIFT,
            Self::Lt | Self::Le | Self::Gt | Self::Ge => 7,
            Self::Eq | Self::Ne => 6,
            Self::BitAnd => 5,
            Self::BitXor => 4,
            Self::BitOr => 3,
        }
    }
}

/// A placeholder that owns no memory, which is what dropping a deep tree needs.
impl Default for Expr {
    fn default() -> Self {
        Self::Name(String::new())
    }
}

impl Expr {
    /// `op operand`.
    pub fn unary(op: UnaryOp, operand: Self) -> Self {
        Self::Unary(op, operand.into())
    }

    /// `left op right`.
    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, left.into(), right.into())
    }

    /// `value` in decimal.
    pub fn integer(value: i128) -> Self {
        let digits = Self::Constant(value.unsigned_abs().to_string());
        if value < 0 { Self::unary(UnaryOp::Minus, digits) } else { digits }
    }

    /// The conjunction of `operands`: the operand itself if there is one, and `1` if none.
    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::join(operands, true)
    }

    /// The disjunction of `operands`: the operand itself if there is one, and `0` if none.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::join(operands, false)
    }

    fn join(operands: impl IntoIterator<Item = Self>, conjunction: bool) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match (operand, conjunction) {
                (Self::And(inner), true) | (Self::Or(inner), false) if flat.is_empty() => {
                    flat = inner.into_inner();
                }
                (Self::And(inner), true) | (Self::Or(inner), false) => {
                    flat.extend(inner.into_inner());
                }
                (other, _) => flat.push(other),
            }
        }
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or_else(|| Self::integer(conjunction.into())),
            _ if conjunction => Self::And(flat.into()),
            _ => Self::Or(flat.into()),
        }
    }

    /// The value of an integer constant, whatever its base and suffix.
    pub fn integer_value(&self) -> Option<i128> {
        match self {
            Self::Constant(text) => integer_value(text),
            _ => None,
        }
    }

    /// The direct operands, from left to right.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Name(_) | Self::Constant(_) | Self::SizeOfType(_) => Vec::new(),
            Self::Unary(_, a) | Self::Cast(_, a) | Self::Member(a, _) | Self::Arrow(a, _) => {
                vec![a]
            }
            Self::Binary(_, a, b) | Self::Index(a, b) => vec![a, b],
            Self::Conditional(a, b, c) => vec![a, b, c],
            Self::And(operands) | Self::Or(operands) => operands.iter().collect(),
        }
    }

    /// A copy in which `change` has replaced each direct operand.
    pub fn map_operands(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let mut each = |operand: &Self| crate::with_stack(|| change(operand));
        match self {
            Self::Name(_) | Self::Constant(_) | Self::SizeOfType(_) => self.clone(),
            Self::Unary(op, a) => Self::unary(*op, each(a)),
            Self::Binary(op, a, b) => Self::binary(*op, each(a), each(b)),
            Self::And(operands) => Self::all(operands.iter().map(each)),
            Self::Or(operands) => Self::any(operands.iter().map(each)),
            Self::Conditional(a, b, c) => {
                Self::Conditional(each(a).into(), each(b).into(), each(c).into())
            }
            Self::Cast(name, a) => Self::Cast(name.clone(), each(a).into()),
            Self::Index(a, b) => Self::Index(each(a).into(), each(b).into()),
            Self::Member(a, member) => Self::Member(each(a).into(), member.clone()),
            Self::Arrow(a, member) => Self::Arrow(each(a).into(), member.clone()),
        }
    }

    /// This expression and all within it, each before its operands.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().into_iter().rev());
            Some(next)
        })
    }

    /// The names that it reads, each once, in order of appearance. Members and types are not names.
    pub fn names(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        let names = self.walk().filter_map(|expr| match expr {
            Self::Name(name) => Some(name.as_str()),
            _ => None,
        });
        names.filter(|name| seen.insert(*name)).collect()
    }

    /// The height of the tree: 1 for a name or a constant.
    pub fn depth(&self) -> usize {
        let below = |operand: &Self| crate::with_stack(|| operand.depth());
        1 + self.operands().into_iter().map(below).max().unwrap_or(0)
    }

    pub(super) fn level(&self) -> u8 {
        match self {
            Self::Conditional(..) => level::CONDITIONAL,
            Self::Or(_) => level::OR,
            Self::And(_) => level::AND,
            Self::Binary(op, ..) => op.level(),
            Self::Unary(..) | Self::Cast(..) | Self::SizeOfType(_) => level::PREFIX,
            _ => level::POSTFIX,
        }
    }
}

/// The digits and the radix of a well-formed integer constant.
pub(super) fn integer_digits(text: &str) -> Option<(&str, u32)> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let suffix = &text[digits.len()..];
    let length = suffix.strip_prefix(['u', 'U']).or(suffix.strip_suffix(['u', 'U']));
    if !matches!(length.unwrap_or(suffix), "" | "l" | "L" | "ll" | "LL") {
        return None;
    }
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    (!digits.is_empty() && digits.chars().all(|c| c.is_digit(radix))).then_some((digits, radix))
}

fn integer_value(text: &str) -> Option<i128> {
    let (digits, radix) = integer_digits(text)?;
    i128::from_str_radix(digits, radix).ok()
}
