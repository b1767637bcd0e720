//! C's integer types and operators, on concrete values.

/// An integer type. `_Bool` has one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: Self = Self::unsigned(1);
    pub const CHAR: Self = Self::signed(8);
    pub const INT: Self = Self::signed(32);
    pub const LONG_LONG: Self = Self::signed(64);

    pub const fn signed(bits: u8) -> Self {
        Self { bits, signed: true }
    }

    pub const fn unsigned(bits: u8) -> Self {
        Self { bits, signed: false }
    }

    pub fn min(self) -> i128 {
        if self.signed { i128::MIN >> (128 - self.bits) } else { 0 }
    }

    /// The greatest value. There is no unsigned type of 128 bits.
    pub fn max(self) -> i128 {
        i128::MAX >> (128 - self.bits - u8::from(!self.signed))
    }

    pub fn contains(self, value: i128) -> bool {
        self.min() <= value && value <= self.max()
    }

    /// Converts `value` to this type as gcc does.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits;
        match (self.bits, self.signed) {
            (1, _) => i128::from(value != 0),
            (_, true) => (value << spare) >> spare,
            (_, false) => value & self.max(),
        }
    }

    /// Whether arithmetic can carry a value of this type out of its range, as proofs see it.
    pub fn is_unbounded(self) -> bool {
        self.signed && self.bits >= 32
    }

    /// Whether converting from `other` never changes a value.
    pub fn covers(self, other: Self) -> bool {
        self.min() <= other.min() && other.max() <= self.max()
    }

    /// The integer promotion.
    pub fn promoted(self) -> Self {
        if self.bits < 32 { Self::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        let (a, b) = (self.promoted(), other.promoted());
        match a.bits.cmp(&b.bits) {
            std::cmp::Ordering::Less => b,
            std::cmp::Ordering::Greater => a,
            std::cmp::Ordering::Equal => Self { bits: a.bits, signed: a.signed && b.signed },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    And,
    Or,
    Xor,
}

/// The result of an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Computed {
    Exact(i128),
    /// Unsigned arithmetic wrapped to this value.
    Wrapped(i128),
    /// Undefined in C. Proofs go on with this unbounded value.
    Overflowed(i128),
    /// Signed overflow past 128 bits.
    Huge,
    /// A zero divisor or a bad shift count.
    Undefined,
}

impl Op {
    /// Applies the operator to operands that were converted to `ty`.
    #[inline]
    pub fn apply(self, ty: IntType, a: i128, b: i128) -> Computed {
        let mut overflowed = false;
        let value = match self {
            Self::Div | Self::Rem if b == 0 => return Computed::Undefined,
            Self::Shl | Self::Shr if b < 0 || b >= ty.bits.into() => return Computed::Undefined,
            Self::Add => a.checked_add(b),
            Self::Sub => a.checked_sub(b),
            Self::Mul if !ty.signed && a.checked_mul(b).is_none() => {
                return Computed::Wrapped(ty.wrap(a.wrapping_mul(b)));
            }
            Self::Mul => a.checked_mul(b),
            Self::Div => a.checked_div(b),
            Self::Rem => {
                overflowed = b == -1 && a == ty.min();
                a.checked_rem(b)
            }
            Self::Shl => {
                overflowed = a < 0;
                2i128.checked_pow(b as u32).and_then(|factor| a.checked_mul(factor))
            }
            Self::Shr => Some(a >> b),
            Self::And => Some(a & b),
            Self::Or => Some(a | b),
            Self::Xor => Some(a ^ b),
        };
        match value {
            None => Computed::Huge,
            Some(value) if !overflowed && ty.contains(value) => Computed::Exact(value),
            Some(value) if ty.signed => Computed::Overflowed(value),
            Some(value) => Computed::Wrapped(ty.wrap(value)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }

    /// The comparison that says the same of swapped operands.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            same => same,
        }
    }
}
