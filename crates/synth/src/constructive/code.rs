//! The statements that programs are built of. Each loop carries its invariant.

use loopmint_syntax::{BinaryOp, Expr};

/// The name that stands for a fresh arbitrary truth value.
pub(super) const COIN: &str = "COIN";

pub(super) type Block = Vec<Stmt>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Stmt {
    /// `place = value`, or `place op= value`.
    Assign {
        place: Expr,
        op: Option<BinaryOp>,
        value: Expr,
    },
    /// Gives `place` any value, between two bounds if there are some.
    Pick {
        place: Expr,
        range: Option<[Expr; 2]>,
    },
    If {
        test: Expr,
        then: Block,
        otherwise: Block,
    },
    Loop(Box<Loop>),
    Break,
    Continue,
    Assert(Expr),
    Call {
        result: Option<Expr>,
        function: usize,
        arguments: Vec<Expr>,
    },
    Return(Expr),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Loop {
    pub header: Header,
    pub guard: Expr,
    pub body: Block,
    /// The invariant. It holds whenever the guard is about to be tested.
    pub facts: Vec<Expr>,
    /// More of it, which the guard implies. A body that begins before the test has to say them.
    pub edges: Vec<Expr>,
    /// The rounds so far, if linear reasoning bounds them by the inputs' ranges.
    pub rounds: Option<Expr>,
}

/// How a loop is written.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Header {
    #[default]
    While,
    /// The body's last statement is written in the header, and so is the one before the loop if
    /// it sets the same variable.
    For,
    Do,
    /// The guard changes this variable by one as it reads it, as in `i++ < n`.
    Stepping {
        variable: String,
        is_up: bool,
        is_prefix: bool,
    },
}

/// The name of variable number `index` until the program is printed.
pub(super) fn placeholder(index: usize) -> String {
    format!("v{index}")
}

/// The number of the variable with this placeholder.
pub(super) fn index_of(name: &str) -> Option<usize> {
    name.strip_prefix('v')?.parse().ok()
}

pub(super) fn name(text: &str) -> Expr {
    Expr::Name(text.to_owned())
}

pub(super) fn mentions(expr: &Expr, variable: &str) -> bool {
    expr.walk().any(|part| matches!(part, Expr::Name(it) if it == variable))
}

/// `expr` with `value` in the place of `variable`.
pub(super) fn substitute(expr: &Expr, variable: &str, value: &Expr) -> Expr {
    match expr {
        Expr::Name(it) if it == variable => value.clone(),
        _ => expr.map_operands(|operand| substitute(operand, variable, value)),
    }
}

impl Stmt {
    /// The scalar that this statement itself sets.
    pub fn target(&self) -> Option<&str> {
        match self {
            Self::Assign { place: Expr::Name(it), .. }
            | Self::Pick { place: Expr::Name(it), .. }
            | Self::Call { result: Some(Expr::Name(it)), .. } => Some(it),
            _ => None,
        }
    }

    /// The scalar that it sets without reading it first.
    pub fn initialized(&self) -> Option<&str> {
        self.target().filter(|it| match self {
            Self::Assign { op, value, .. } => op.is_none() && !mentions(value, it),
            _ => true,
        })
    }

    /// Its own expressions in the program's text.
    pub fn code(&self) -> Vec<&Expr> {
        match self {
            Self::Assign { place, value, .. } => vec![place, value],
            Self::Pick { place, range } => {
                [place].into_iter().chain(range.iter().flatten()).collect()
            }
            Self::If { test, .. } | Self::Assert(test) | Self::Return(test) => vec![test],
            Self::Loop(it) => vec![&it.guard],
            Self::Call { result, arguments, .. } => result.iter().chain(arguments).collect(),
            Self::Break | Self::Continue => Vec::new(),
        }
    }

    /// Its own expressions in the proof.
    pub fn proof(&self) -> &[Expr] {
        if let Self::Loop(it) = self { &it.facts } else { &[] }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Loop(it) => vec![&it.body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Loop(it) => vec![&mut it.body],
            _ => Vec::new(),
        }
    }

    fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Assign { place, value, .. } => vec![place, value],
            Self::Pick { place, range } => {
                [place].into_iter().chain(range.iter_mut().flatten()).collect()
            }
            Self::If { test, .. } | Self::Assert(test) | Self::Return(test) => vec![test],
            Self::Loop(it) => {
                let Loop { guard, facts, edges, rounds, .. } = &mut **it;
                [guard].into_iter().chain(facts).chain(edges).chain(rounds).collect()
            }
            Self::Call { result, arguments, .. } => result.iter_mut().chain(arguments).collect(),
            Self::Break | Self::Continue => Vec::new(),
        }
    }
}

/// Every statement of `block` at any depth, in the order of the text.
pub(super) fn walk(block: &[Stmt]) -> Vec<&Stmt> {
    let mut all = Vec::new();
    for stmt in block {
        all.push(stmt);
        all.extend(stmt.blocks().into_iter().flat_map(|inner| walk(inner)));
    }
    all
}

pub(super) fn loops(block: &[Stmt]) -> impl Iterator<Item = &Loop> {
    walk(block)
        .into_iter()
        .filter_map(|it| if let Stmt::Loop(it) = it { Some(&**it) } else { None })
}

/// Changes every expression of the code and of the proof, so that the two stay in step.
pub(super) fn rewrite(block: &mut [Stmt], change: &impl Fn(&Expr) -> Expr) {
    for stmt in block {
        stmt.expressions_mut().into_iter().for_each(|expr| *expr = change(expr));
        stmt.blocks_mut().into_iter().for_each(|inner| rewrite(inner, change));
    }
}

/// Calls `change` on `block` and on every block within it, the inner ones first.
pub(super) fn each_block(block: &mut Block, change: &mut impl FnMut(&mut Block)) {
    for inner in block.iter_mut().flat_map(Stmt::blocks_mut) {
        each_block(inner, change);
    }
    change(block);
}

/// How many expressions of the code mention `variable`.
pub(super) fn uses(block: &[Stmt], variable: &str) -> usize {
    walk(block).into_iter().flat_map(Stmt::code).filter(|it| mentions(it, variable)).count()
}

/// How many expressions of the code and of the proof mention `variable`.
pub(super) fn all_uses(block: &[Stmt], variable: &str) -> usize {
    let facts = walk(block).into_iter().flat_map(Stmt::proof);
    uses(block, variable) + facts.filter(|it| mentions(it, variable)).count()
}

/// How many statements set `variable`.
pub(super) fn writes(block: &[Stmt], variable: &str) -> usize {
    walk(block).into_iter().filter(|it| it.target() == Some(variable)).count()
}

/// The variables of the code and of the proof, in order of appearance.
pub(super) fn variables(block: &[Stmt]) -> Vec<String> {
    let mut found = Vec::<String>::new();
    for stmt in walk(block) {
        for name in stmt.code().into_iter().chain(stmt.proof()).flat_map(Expr::names) {
            if index_of(name).is_some() && !found.iter().any(|it| it == name) {
                found.push(name.to_owned());
            }
        }
    }
    found
}
