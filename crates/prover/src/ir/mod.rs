//! The typed control-flow graph that every strategy works on.
//!
//! Calls are inlined, except recursive ones. A scalar whose address is never taken is a
//! variable; everything else lives in objects that are reached through pointers.

mod offsets;
mod shape;

use std::rc::Rc;

pub use self::offsets::Offsets;
pub use self::shape::Shape;
use crate::integer::{Comparison, IntType, Op};

pub type VarId = usize;
pub type BlockId = usize;
/// Names one allocating instruction.
pub type SiteId = usize;
/// Names one instruction that reads an input.
pub type InputId = usize;
pub type ProbeId = usize;

/// The probe that stands before every assertion and never holds. Asserting it asks whether any
/// assertion is reached.
pub const REACHED: ProbeId = 0;

/// The elements of an array up to this long are named, sampled and followed one by one.
pub const SHORT_ARRAY: i128 = 8;

/// The type of a value that fits a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int(IntType),
    /// A float of this many bits.
    Float(u8),
    /// A pointer of this many bits.
    Pointer(u8),
}

impl Scalar {
    pub fn bytes(self) -> u64 {
        match self {
            Self::Int(ty) => u64::from(ty.bits).div_ceil(8),
            Self::Float(bits) | Self::Pointer(bits) => u64::from(bits) / 8,
        }
    }

    pub fn is_character(self) -> bool {
        matches!(self, Self::Int(IntType { bits: 8, .. }))
    }

    /// Whether the two differ at most in their sign.
    pub fn is_alias_of(self, other: Self) -> bool {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => a.bits == b.bits,
            _ => self == other,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FloatFunction {
    Abs,
    Floor,
    Ceil,
    Sqrt,
}

/// An expression without side effects. Conditions are integers, true when they are not zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Int(i128),
    Float(f64),
    Null,
    Var(VarId),
    Load(Box<Expr>, Scalar),
    Arith(Op, IntType, Box<Expr>, Box<Expr>),
    FloatArith(FloatOp, u8, Box<Expr>, Box<Expr>),
    FloatCall(FloatFunction, Box<Expr>),
    Compare(Comparison, Scalar, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Choose(Box<Expr>, Box<Expr>, Box<Expr>),
    Convert {
        from: Scalar,
        to: Scalar,
        value: Box<Expr>,
    },
    /// `base` moved by `index * stride` bytes. `length` is that of the array that is subscripted.
    Element {
        base: Box<Expr>,
        index: Box<Expr>,
        stride: u64,
        length: Option<u64>,
    },
    /// The bytes from the second pointer to the first.
    Distance(Box<Expr>, Box<Expr>),
    /// The address of a row or a member of this many bytes, which the pointer may not leave.
    Within(Box<Expr>, Box<Expr>),
    /// Some `int` with the sign of this one, which is all that `strcmp` and `isdigit` promise.
    OfSign(Box<Expr>),
}

impl Expr {
    /// The address of the member that lies `offset` bytes after this one.
    pub fn member(self, offset: u64) -> Self {
        let index = Box::new(Self::Int(offset.into()));
        Self::Element { base: Box::new(self), index, stride: 1, length: None }
    }

    /// The value, if it is a constant that can be a size.
    pub fn as_size(&self) -> Option<u64> {
        if let Self::Int(value) = self { u64::try_from(*value).ok() } else { None }
    }

    /// Visits this expression and all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.operands().for_each(|operand| operand.walk(visit));
    }

    /// The expressions right below this one.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let operands: [Option<&Expr>; 3] = match self {
            Self::Int(_) | Self::Float(_) | Self::Null | Self::Var(_) => [None; 3],
            Self::Load(a, _)
            | Self::FloatCall(_, a)
            | Self::Not(a)
            | Self::OfSign(a)
            | Self::Convert { value: a, .. } => [Some(a), None, None],
            Self::Arith(_, _, a, b)
            | Self::FloatArith(_, _, a, b)
            | Self::Compare(_, _, a, b)
            | Self::And(a, b)
            | Self::Or(a, b)
            | Self::Element { base: a, index: b, .. }
            | Self::Within(a, b)
            | Self::Distance(a, b) => [Some(a), Some(b), None],
            Self::Choose(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// The same, to be changed.
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Int(_) | Self::Float(_) | Self::Null | Self::Var(_) => Vec::new(),
            Self::Load(a, _)
            | Self::FloatCall(_, a)
            | Self::Not(a)
            | Self::OfSign(a)
            | Self::Convert { value: a, .. } => vec![a],
            Self::Arith(_, _, a, b)
            | Self::FloatArith(_, _, a, b)
            | Self::Compare(_, _, a, b)
            | Self::And(a, b)
            | Self::Or(a, b)
            | Self::Element { base: a, index: b, .. }
            | Self::Within(a, b)
            | Self::Distance(a, b) => vec![a, b],
            Self::Choose(a, b, c) => vec![a, b, c],
        }
    }

    /// Visits the variables that this expression reads.
    pub fn variables(&self, visit: &mut impl FnMut(VarId)) {
        self.walk(&mut |expr| {
            if let Self::Var(var) = expr {
                visit(*var);
            }
        });
    }
}

/// What a new object holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Fill {
    Indeterminate,
    Byte(u8),
    /// A string literal, which may not be written.
    Text(Rc<[u8]>),
}

impl Fill {
    pub const ZERO: Self = Self::Byte(0);
}

/// How an object came to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Declared,
    /// A string or a `const` compound literal, which may overlap another (C11 6.5.2.5p7).
    Literal,
    Heap,
}

/// Something that must hold, or what follows is not what C and its library promise.
#[derive(Clone, Debug)]
pub enum Rule {
    Holds(Expr),
    /// A zero ends the characters at this address.
    IsString(Expr),
    /// This many bytes at the address belong to a live object.
    IsValid(Expr, Expr),
    /// Two addresses, each with a number of bytes, that do not overlap.
    AreApart([Expr; 4]),
}

#[derive(Clone, Debug)]
pub enum Instr {
    Assign(VarId, Expr),
    /// The variable's value becomes indeterminate.
    Clear(VarId),
    /// The variable gets a proper value, of which nothing is known.
    Havoc(VarId),
    Input(VarId, InputId),
    /// Sets the variable to 0 or 1, for a choice that is the compiler's. Counterexamples take 0.
    Either(VarId),
    Store {
        address: Expr,
        value: Expr,
        ty: Scalar,
    },
    /// Gives each of the bytes this value, or makes them indeterminate.
    Set {
        address: Expr,
        byte: Option<Expr>,
        bytes: Expr,
    },
    /// Copies as `memmove` does.
    Copy {
        to: Expr,
        from: Expr,
        bytes: Expr,
    },
    Allocate {
        var: VarId,
        site: SiteId,
        bytes: Expr,
        fill: Fill,
        storage: Storage,
        shape: Option<Rc<Shape>>,
    },
    /// Says whether the `const` parts of the variable's object may no longer be written.
    Protect(VarId, bool),
    /// Ends an object's life: by `free` if `heap`, else by leaving its block.
    Release {
        address: Expr,
        heap: bool,
    },
    /// A call that was not inlined. The callee leaves its result in its own variable.
    Call {
        function: usize,
        arguments: Vec<Expr>,
        result: Option<VarId>,
    },
    /// A predicate whose role each query chooses.
    Probe(ProbeId, Expr),
    /// From here on a run may differ from a real one, so it is no counterexample.
    Inexact,
    /// A run that breaks the rule is no counterexample. Proofs cover it all the same.
    Require(Rule),
}

impl Instr {
    /// The expressions that the instruction evaluates.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Assign(_, e) | Self::Probe(_, e) => vec![e],
            Self::Allocate { bytes: e, .. } | Self::Release { address: e, .. } => vec![e],
            Self::Store { address, value, .. } => vec![address, value],
            Self::Call { arguments, .. } => arguments.iter().collect(),
            Self::Set { address, byte, bytes } => {
                [address, bytes].into_iter().chain(byte).collect()
            }
            Self::Copy { to, from, bytes } => vec![to, from, bytes],
            Self::Require(Rule::Holds(e) | Rule::IsString(e)) => vec![e],
            Self::Require(Rule::IsValid(address, bytes)) => vec![address, bytes],
            Self::Require(Rule::AreApart(operands)) => operands.iter().collect(),
            Self::Clear(_) | Self::Havoc(_) | Self::Either(_) | Self::Input(..) => Vec::new(),
            Self::Protect(..) | Self::Inexact => Vec::new(),
        }
    }

    /// The variable that the instruction sets.
    pub fn target(&self) -> Option<VarId> {
        match self {
            Self::Assign(var, _)
            | Self::Clear(var)
            | Self::Havoc(var)
            | Self::Either(var)
            | Self::Input(var, _)
            | Self::Allocate { var, .. } => Some(*var),
            Self::Call { result, .. } => *result,
            _ => None,
        }
    }
}

/// How a block ends.
#[derive(Clone, Debug)]
pub enum Exit {
    Goto(BlockId),
    Branch(Expr, BlockId, BlockId),
    /// Leaves a function that was not inlined; from `main`, ends the run.
    Return,
    /// `abort`, `exit` or a failed assumption.
    Stop,
    /// An assertion fails.
    Fail,
    /// Nothing is known of what follows this construct.
    Unmodelled(String),
}

#[derive(Clone, Debug)]
pub struct Block {
    /// Each instruction with its line.
    pub instrs: Vec<(Instr, u32)>,
    pub exit: Exit,
    pub exit_line: u32,
    /// The function that it belongs to, or `None` for `main`.
    pub function: Option<usize>,
}

impl Block {
    pub fn successors(&self) -> Vec<BlockId> {
        match self.exit {
            Exit::Goto(next) => vec![next],
            Exit::Branch(_, yes, no) => vec![yes, no],
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub ty: Scalar,
    /// Whether it outlives calls.
    pub is_static: bool,
}

/// A function that is called rather than inlined.
#[derive(Clone, Debug, Default)]
pub struct Function {
    pub entry: BlockId,
    pub parameters: Vec<VarId>,
    pub result: Option<VarId>,
    /// Every variable of one activation.
    pub locals: Vec<VarId>,
}

/// A call that reads a value from outside.
#[derive(Clone, Debug)]
pub struct InputSource {
    pub function: String,
    pub line: u32,
    /// The least and greatest value, for an integer.
    pub range: (i128, i128),
}

/// An integer that C can name at some point: a variable, `queue->size` or `bins[2]`.
#[derive(Clone, Debug)]
pub struct Named {
    pub text: String,
    pub value: Expr,
    pub ty: IntType,
}

/// One inlined copy of the start of a loop's body, or of a line that is being sampled.
#[derive(Clone, Debug)]
pub struct Point {
    pub block: BlockId,
    /// The block that follows the loop. Those of its body are made after this one.
    pub end: BlockId,
    pub line: u32,
    pub names: Vec<Named>,
    /// What the loop's guard says of the state here.
    pub guard: Option<Expr>,
    /// For a guard with side effects, the block where it starts and the others that it has.
    pub guard_code: Option<(BlockId, std::ops::Range<BlockId>)>,
    /// The probe whose line is sampled here, if this is no loop.
    pub probe: Option<ProbeId>,
}

/// A whole program. Execution starts in block 0.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub blocks: Vec<Block>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub inputs: Vec<InputSource>,
    pub points: Vec<Point>,
    pub sites: usize,
    /// The strictest alignment that any scalar but an `__int128` has.
    pub alignment: u64,
    /// For each probe, why it was left out, if it was.
    pub refused: Vec<Option<String>>,
}

impl Program {
    /// Every expression that the program computes with.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.blocks.iter().flat_map(|block| {
            let condition =
                if let Exit::Branch(condition, ..) = &block.exit { Some(condition) } else { None };
            let instrs = block.instrs.iter().filter(|it| !matches!(it.0, Instr::Require(_)));
            instrs.flat_map(|(instr, _)| instr.operands()).chain(condition)
        })
    }

    /// The integer constants of the program, sorted.
    pub fn constants(&self) -> Vec<i128> {
        let mut constants = vec![0, 1];
        for expr in self.expressions() {
            expr.walk(&mut |expr| {
                if let Expr::Int(value) = expr {
                    constants.push(*value);
                }
            });
        }
        constants.retain(|value| value.unsigned_abs() <= 1 << 64);
        constants.sort_unstable();
        constants.dedup();
        constants
    }
}

/// What a query makes of a probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Ignored,
    Asserted,
    Assumed,
    /// Runs note whether it holds, and go on. Proofs take it as a guess.
    Watched,
}
