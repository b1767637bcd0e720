//! The small language that seeds are read into and programs are printed from.
//!
//! Variables belong to the whole program, and have no declarations. So a statement can move from
//! one program to another by renumbering alone, and the printer works out the scopes.

use std::collections::BTreeSet;

/// An index into `Program::variables`.
pub(super) type Var = usize;
pub(super) type Vars = BTreeSet<Var>;

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) variables: Vec<Variable>,
    pub(super) body: Vec<Stmt>,
    /// What a seed asserts at its end.
    pub(super) claims: Vec<Expr>,
    pub(super) number: Number,
}

/// The one type that a program computes in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Number {
    #[default]
    Int,
    Unsigned,
    LongLong,
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Scalar,
    /// An `unsigned char`, which wraps.
    Byte,
    /// An array of this length, which starts as zeros.
    Array(i64),
    /// Any value from the first to the second, read at the start and never written.
    Input(i64, i64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Expr {
    Int(i64),
    Var(Var),
    Element(Var, Box<Expr>),
    /// Any number.
    Nondet,
    /// Either truth value.
    Coin,
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    Conditional(Box<[Expr; 3]>),
    Call(String, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Stmt {
    /// The target is a variable or an element.
    Assign(Expr, Expr),
    Assume(Expr),
    Assert(Expr),
    Call(Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(Loop),
    Break,
    /// A `return` or a `continue`. The reader turns these into branches.
    Leave,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Loop {
    pub(super) form: Form,
    pub(super) guard: Expr,
    pub(super) body: Vec<Stmt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    While,
    /// A `while` whose last statement is the step.
    For,
    Do,
}

/// C's binary operators, from the loosest to the tightest.
pub(super) const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Program {
    /// Adds a variable. In a seed, several may have one name.
    pub(super) fn push(&mut self, name: &str, kind: Kind) -> Var {
        self.variables.push(Variable { name: name.to_owned(), kind });
        self.variables.len() - 1
    }

    /// Adds a variable, under `name` or the nearest name that is free.
    pub(super) fn add(&mut self, name: &str, kind: Kind) -> Var {
        self.push(&self.free_name(name), kind)
    }

    pub(super) fn free_name(&self, name: &str) -> String {
        let mut names = vec![name.to_owned()];
        if name.len() == 1 {
            names.extend("ijkmpqrstuvw".chars().map(String::from));
        } else {
            names.extend(["other", "extra"].map(|prefix| format!("{prefix}_{name}")));
        }
        let mut names = names.into_iter().chain((2..).map(|number| format!("{name}{number}")));
        names.find(|name| self.named(name).is_none()).unwrap_or_default()
    }

    pub(super) fn named(&self, name: &str) -> Option<Var> {
        self.variables.iter().position(|variable| variable.name == name)
    }

    pub(super) fn is_input(&self, var: Var) -> bool {
        matches!(self.variables[var].kind, Kind::Input(..))
    }

    pub(super) fn is_array(&self, var: Var) -> bool {
        matches!(self.variables[var].kind, Kind::Array(_))
    }

    /// The inputs that the body reads.
    pub(super) fn inputs(&self) -> Vec<Var> {
        mentioned(&self.body).into_iter().filter(|&var| self.is_input(var)).collect()
    }
}

impl Expr {
    pub(super) fn binary(operator: &'static str, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    pub(super) fn negated(self) -> Self {
        const OPPOSITES: [(&str, &str); 6] =
            [("<", ">="), (">=", "<"), (">", "<="), ("<=", ">"), ("==", "!="), ("!=", "==")];
        match self {
            Self::Unary("!", operand) => *operand,
            Self::Binary("||", left, right) => Self::binary("&&", left.negated(), right.negated()),
            Self::Binary(operator, left, right)
                if let Some((_, opposite)) = OPPOSITES.iter().find(|(op, _)| *op == operator) =>
            {
                Self::Binary(opposite, left, right)
            }
            other => Self::Unary("!", Box::new(other)),
        }
    }

    /// Every subexpression, this one first.
    pub(super) fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut pending) = (Vec::new(), vec![self]);
        while let Some(part) = pending.pop() {
            parts.push(part);
            match part {
                Self::Int(_) | Self::Var(_) | Self::Nondet | Self::Coin => {}
                Self::Element(_, child) | Self::Unary(_, child) => pending.push(child),
                Self::Binary(_, left, right) => pending.extend([&**right, left]),
                Self::Conditional(children) => pending.extend(children.iter().rev()),
                Self::Call(_, children) => pending.extend(children.iter().rev()),
            }
        }
        parts
    }

    /// Applies `change` to every subexpression, children first.
    pub(super) fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Int(_) | Self::Var(_) | Self::Nondet | Self::Coin => {}
            Self::Element(_, child) | Self::Unary(_, child) => child.rewrite(change),
            Self::Binary(_, left, right) => {
                left.rewrite(change);
                right.rewrite(change);
            }
            Self::Conditional(children) => children.iter_mut().for_each(|c| c.rewrite(change)),
            Self::Call(_, children) => children.iter_mut().for_each(|c| c.rewrite(change)),
        }
        change(self);
    }

    /// The variable or array that this very node names.
    pub(super) fn var(&self) -> Option<Var> {
        match self {
            Self::Var(var) | Self::Element(var, _) => Some(*var),
            _ => None,
        }
    }

    /// Its variables, in the order of the text.
    pub(super) fn vars(&self) -> Vec<Var> {
        self.parts().into_iter().filter_map(Self::var).collect()
    }

    pub(super) fn is_random(&self) -> bool {
        self.parts().iter().any(|part| matches!(part, Self::Nondet | Self::Coin))
    }

    pub(super) fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::Binary("&&", left, right) => [left.conjuncts(), right.conjuncts()].concat(),
            other => vec![other],
        }
    }
}

impl Stmt {
    pub(super) fn set(var: Var, value: Expr) -> Self {
        Self::Assign(Expr::Var(var), value)
    }

    /// `var = var operator amount`.
    pub(super) fn update(var: Var, operator: &'static str, amount: Expr) -> Self {
        Self::set(var, Expr::binary(operator, Expr::Var(var), amount))
    }

    /// The variable or array that this very statement assigns.
    pub(super) fn target(&self) -> Option<Var> {
        match self {
            Self::Assign(target, _) => target.var(),
            _ => None,
        }
    }

    /// Whether it gives `var` a value that owes nothing to the old one.
    pub(super) fn overwrites(&self, var: Var) -> bool {
        matches!(self, Self::Assign(Expr::Var(v), value) if *v == var && !value.vars().contains(&var))
    }

    pub(super) fn mentions(&self, var: Var) -> bool {
        self.exprs().iter().any(|expr| expr.vars().contains(&var))
            || self.blocks().into_iter().flatten().any(|stmt| stmt.mentions(var))
    }

    /// Its own expressions, without those of its blocks.
    pub(super) fn exprs(&self) -> Vec<&Expr> {
        match self {
            Self::Assign(target, value) => vec![target, value],
            Self::Assume(e) | Self::Assert(e) | Self::Call(e) | Self::If(e, ..) => vec![e],
            Self::Loop(inner) => vec![&inner.guard],
            Self::Break | Self::Leave => Vec::new(),
        }
    }

    pub(super) fn blocks(&self) -> Vec<&[Stmt]> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Loop(inner) => vec![&inner.body],
            _ => Vec::new(),
        }
    }

    pub(super) fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Loop(inner) => vec![&mut inner.body],
            _ => Vec::new(),
        }
    }

    pub(super) fn as_loop(&self) -> Option<&Loop> {
        match self {
            Self::Loop(inner) => Some(inner),
            _ => None,
        }
    }
}

impl Loop {
    /// The variables that the guard watches and the body changes.
    pub(super) fn counters(&self) -> Vec<Var> {
        let written = written(&self.body);
        self.guard.vars().into_iter().filter(|var| written.contains(var)).collect()
    }
}

/// Every statement at any depth, in the order of the text.
pub(super) fn statements(block: &[Stmt]) -> Vec<&Stmt> {
    let nested = |stmt| Stmt::blocks(stmt).into_iter().flat_map(statements);
    block.iter().flat_map(|stmt| std::iter::once(stmt).chain(nested(stmt))).collect()
}

/// Every subexpression at any depth.
pub(super) fn expressions(block: &[Stmt]) -> impl Iterator<Item = &Expr> {
    statements(block).into_iter().flat_map(Stmt::exprs).flat_map(Expr::parts)
}

pub(super) fn loops(block: &[Stmt]) -> Vec<&Loop> {
    statements(block).into_iter().filter_map(Stmt::as_loop).collect()
}

pub(super) fn written(block: &[Stmt]) -> Vars {
    statements(block).into_iter().filter_map(Stmt::target).collect()
}

pub(super) fn mentioned(block: &[Stmt]) -> Vars {
    expressions(block).filter_map(Expr::var).collect()
}

/// Applies `change` to every subexpression at any depth.
pub(super) fn rewrite(block: &mut [Stmt], change: &mut impl FnMut(&mut Expr)) {
    for stmt in block {
        match stmt {
            Stmt::Assign(target, value) => {
                target.rewrite(change);
                value.rewrite(change);
            }
            Stmt::Assume(e) | Stmt::Assert(e) | Stmt::Call(e) | Stmt::If(e, ..) => {
                e.rewrite(change)
            }
            Stmt::Loop(inner) => inner.guard.rewrite(change),
            Stmt::Break | Stmt::Leave => {}
        }
        stmt.blocks_mut().into_iter().for_each(|block| rewrite(block, change));
    }
}

pub(super) fn substitute(block: &mut [Stmt], var: Var, value: &Expr) {
    rewrite(block, &mut |expr| {
        if *expr == Expr::Var(var) {
            expr.clone_from(value);
        }
    });
}

/// Applies `change` to every block at any depth, inner ones first.
pub(super) fn each_block(block: &mut Vec<Stmt>, change: &mut impl FnMut(&mut Vec<Stmt>)) {
    for inner in block.iter_mut().flat_map(Stmt::blocks_mut) {
        each_block(inner, change);
    }
    change(block);
}

/// Whether `block` sets `var` before any use, so that a declaration inside it would serve.
pub(super) fn is_local(block: &[Stmt], var: Var) -> bool {
    let mut uses = block.iter().filter(|stmt| stmt.mentions(var));
    let Some(first) = uses.next() else { return false };
    if first.overwrites(var) {
        return true;
    }
    let mut blocks = first.blocks();
    blocks.retain(|block| mentioned(block).contains(&var));
    uses.next().is_none()
        && !first.exprs().iter().any(|expr| expr.vars().contains(&var))
        && matches!(blocks[..], [only] if is_local(only, var))
}
