//! Lets in only a pure expression over names in scope, at an offered point.

use loopmint_process::cc::{self, CcError};
use loopmint_syntax::{
    Expr, IntegerType, Located, Name, NameKind, Predicate, PredicateError, UnaryOp, with_stack,
};

use super::Subject;

/// Why a candidate is not put to the verifier.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The line is not one of the program's points.
    #[error("line {line} is not an insertion point; {}", listed(offered))]
    NotAPoint {
        /// The line that was named.
        line: u32,
        /// The lines that could have been.
        offered: Vec<u32>,
    },
    /// The text is not one pure expression.
    #[error(transparent)]
    Predicate(#[from] PredicateError),
    /// It uses this name, which is no variable or constant at its point.
    #[error("`{0}` is not a variable or constant in scope at that point")]
    OutOfScope(String),
    /// Its macros expand to one thing here and another there.
    #[error("the predicate's meaning depends on where it is written")]
    Unstable,
    /// The compiler refuses it.
    #[error("the predicate does not compile: {0}")]
    DoesNotCompile(String),
    /// It is no label, since it was not proved to stay true when its own arithmetic wraps.
    #[error("its own arithmetic may overflow")]
    Overflows,
    /// It is no label, since no run was found that gets to its point.
    #[error("no run is known to reach this loop")]
    Unreached,
    /// The compiler could not be run, which says nothing about the candidate.
    #[error("{0}")]
    Tool(String),
}

fn listed(lines: &[u32]) -> String {
    let numbers: Vec<String> = lines.iter().take(20).map(u32::to_string).collect();
    match lines.len() {
        0 => "the program has no loop".to_owned(),
        1..=20 => format!("choose from {}", numbers.join(", ")),
        _ => format!("choose from {}, …", numbers.join(", ")),
    }
}

impl Rejection {
    /// A short name to count by.
    pub fn name(&self) -> &'static str {
        match self {
            Self::NotAPoint { .. } => "not-an-offered-line",
            Self::Predicate(PredicateError::Impure(_)) | Self::Unstable => "impure",
            Self::Predicate(PredicateError::TooLong | PredicateError::TooDeep) => "too-long",
            Self::Predicate(PredicateError::Ambiguous(_)) => "ambiguous",
            Self::Predicate(PredicateError::NotC(_)) => "no-c-form",
            Self::Predicate(_) => "not-one-expression",
            Self::OutOfScope(_) => "out-of-scope",
            Self::DoesNotCompile(_) => "does-not-compile",
            Self::Overflows => "overflows",
            Self::Unreached => "unreached",
            Self::Tool(_) => "tool-failure",
        }
    }
}

impl From<CcError> for Rejection {
    fn from(error: CcError) -> Self {
        match error {
            CcError::Rejected(cause) => Self::DoesNotCompile(cause),
            CcError::Tool(cause) => Self::Tool(cause),
        }
    }
}

/// A candidate that cannot change a run of its program. Nothing says yet that it is true.
#[derive(Clone, Debug)]
pub struct Admitted {
    /// As it was written, on one line.
    pub(super) written: Located,
    /// As the queries get it, without macros.
    pub(super) expanded: Located,
    /// Its tree, to compare it by.
    pub(super) parsed: Predicate,
    /// The tree of `expanded`.
    pub(super) tree: Predicate,
}

impl Admitted {
    /// Whether `other` differs from it only in spacing, parentheses or macros.
    pub fn is_same(&self, other: &Self) -> bool {
        self.written.line == other.written.line && self.parsed == other.parsed
    }

    /// Its top-level conjuncts, without macros.
    pub(super) fn clauses(&self) -> impl Iterator<Item = Located> {
        self.tree.conjuncts().into_iter().map(|it| Located::new(self.expanded.line, it.to_string()))
    }
}

pub(super) fn admit(subject: &Subject, candidate: &Located) -> Result<Admitted, Rejection> {
    let (line, offered) = (candidate.line, subject.points());
    if !offered.contains(&line) {
        return Err(Rejection::NotAPoint { line, offered });
    }
    let text = candidate.predicate.trim().lines().map(str::trim).collect::<Vec<_>>().join(" ");
    // This also keeps comments, directives and stray brackets from reaching the compiler.
    let parsed = subject.source().predicate(line, &text)?;
    let scope = subject.compiled().names_in_scope(line);

    let expanded = Located::new(line, subject.expand(line, &text)?.ok_or(Rejection::Unstable)?);
    let tree = subject.compiled().predicate(line, &expanded.predicate)?;
    if let Some(name) = first_name_out_of_scope(&tree, &scope) {
        return Err(Rejection::OutOfScope(name.to_owned()));
    }
    if !is_integer_arithmetic(tree.expr(), &scope) {
        check_types(subject, &expanded)?;
    }
    Ok(Admitted { written: Located::new(line, text), expanded, parsed, tree })
}

/// The hint without macros, if it is a predicate at a point. A hint is never trusted, so it needs
/// no run of the compiler, but a verifier may refuse a whole query for a malformed one.
pub(super) fn hint(subject: &Subject, Located { line, predicate }: &Located) -> Option<Located> {
    let parsed = subject.source().predicate(*line, predicate).ok()?;
    let scope = subject.compiled().names_in_scope(*line);
    let is_usable =
        subject.points().contains(line) && first_name_out_of_scope(&parsed, &scope).is_none();
    is_usable.then(|| Located::new(*line, parsed.to_string()))
}

fn check_types(subject: &Subject, Located { line, predicate }: &Located) -> Result<(), CcError> {
    let (program, model) = (subject.compiled(), subject.data_model());
    let compiles = |text: &str| cc::compiles_within(text, model, subject.timeout());
    match compiles(&program.insert_after(*line, &format!("(void)!!({predicate});"))) {
        // A fault of the program is not the candidate's. The verifier will report it.
        Err(CcError::Rejected(_)) if compiles(program.text()).is_err() => Ok(()),
        other => other,
    }
}

/// The first name in `predicate` that is neither a variable nor an enumerator.
fn first_name_out_of_scope<'p>(predicate: &'p Predicate, scope: &[Name]) -> Option<&'p str> {
    let is_value = |name: &Name| matches!(name.kind, NameKind::Variable | NameKind::Enumerator);
    predicate
        .names()
        .into_iter()
        .find(|used| !scope.iter().any(|it| it.name == *used && is_value(it)))
}

/// Whether it is sure to compile, which saves a run of the compiler on most candidates.
fn is_integer_arithmetic(expr: &Expr, scope: &[Name]) -> bool {
    let find = |used: &str| scope.iter().find(|name| name.name == used);
    let is_plain = match expr {
        Expr::Name(used) => find(used).is_some_and(|name| name.integer.is_some()),
        Expr::Constant(_) => expr.integer_value().is_some(),
        Expr::Unary(op, _) => !matches!(op, UnaryOp::Dereference | UnaryOp::Address),
        Expr::Cast(name, _) => USUAL_CASTS.contains(&&**name),
        Expr::Index(array, index) => {
            let Expr::Name(array) = &**array else { return false };
            let parts = find(array).and_then(|name| name.type_text.split_once(['[', '*']));
            return parts.is_some_and(|(element, rest)| {
                IntegerType::parse(element).is_some() && !rest.contains(['[', '*', '('])
            }) && with_stack(|| is_integer_arithmetic(index, scope));
        }
        Expr::Binary(..) | Expr::And(_) | Expr::Or(_) | Expr::Conditional(..) => true,
        _ => false,
    };
    is_plain && expr.operands().iter().all(|it| with_stack(|| is_integer_arithmetic(it, scope)))
}

const USUAL_CASTS: [&str; 7] =
    ["int", "long", "long long", "unsigned", "unsigned int", "unsigned long", "unsigned long long"];
