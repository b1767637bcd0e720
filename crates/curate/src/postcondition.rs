//! Which facts about the end of some loops make the best assertion, and how it is written.

use std::collections::BTreeSet;

use loopmint_syntax::names::{self, Role};
use loopmint_syntax::{BinaryOp, Expr, Loop, Source};

use crate::facts::Case;
use crate::site::Site;
use crate::{Kind, phrase, plainer};

/// Past these lengths, a fact and a whole assertion are no longer read at a glance.
const FACT_CHARS: usize = 60;
const ASSERTION_CHARS: usize = 90;
const MAX_FACTS: usize = 4;
/// A larger constant that the program does not have is taken for an accident of the samples.
const SMALL: i128 = 100;

/// How much a fact says of what was computed, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    /// It gives a variable's value from the inputs.
    Exact,
    /// It does so under a condition.
    Conditional,
    /// It bounds a variable by an input.
    Relative,
    /// It is an equation between computed variables.
    Conserved,
    /// It is a bound between them, or a congruence.
    Loose,
    /// It speaks of a counter alone.
    Counted,
}

/// A fact that may be a conjunct of the assertion.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub expr: Expr,
    /// Whether it holds throughout a loop as well, so that its label may be a mere copy.
    pub is_invariant: bool,
    strength: Strength,
    computed: BTreeSet<String>,
}

impl Outcome {
    /// `guess` at `end`, after the loops at `sites`, if it is readable.
    pub fn new(end: &Site<'_>, sites: &[&Site<'_>], guess: &str) -> Option<Self> {
        let fact = end.fact(&end.parse(guess)?);
        (!end.is_evident(&fact) && !plainer::has_common_factor(&fact)).then_some(())?;
        // A curve through two lines of samples is a disjunction in disguise.
        let is_computed = |term: &&Expr| term.names().iter().any(|name| end.changes(name));
        let forms = fact.cases().iter().flat_map(Case::atoms).flat_map(|(form, _)| form.parts());
        let mut degrees = forms.map(|(monomial, _)| monomial.iter().filter(is_computed).count());
        degrees.all(|degree| degree <= 1).then_some(())?;
        let expr = phrase::fact(end, &fact);
        let (computed, inputs): (BTreeSet<_>, BTreeSet<_>) =
            expr.names().into_iter().partition(|name| end.changes(name));
        let is_counter = |name: &&str| sites.iter().any(|site| site.is_counter(name));
        let is_equation = |it: &Expr| matches!(it, Expr::Binary(BinaryOp::Eq, ..));
        let is_congruence = expr.walk().any(|it| Kind::of_operator(it) == Kind::Modular);
        let strength = match &expr {
            _ if is_congruence => Strength::Loose,
            _ if computed.len() > 1 && is_equation(&expr) => Strength::Conserved,
            _ if computed.len() > 1 => Strength::Loose,
            _ if computed.iter().all(is_counter) => Strength::Counted,
            Expr::Or(cases) if cases.iter().any(is_equation) => Strength::Conditional,
            _ if is_equation(&expr) => Strength::Exact,
            _ => Strength::Relative,
        };
        let is_value = strength == Strength::Exact && inputs.is_empty();
        let is_odd = |value: i128| value > SMALL && !(-1..=1).any(|it| end.mentions(value + it));
        let is_readable = expr.to_string().len() <= FACT_CHARS
            && (is_value || !expr.walk().filter_map(Expr::integer_value).any(is_odd));
        let computed: BTreeSet<_> = computed.into_iter().map(str::to_owned).collect();
        (is_readable && !computed.is_empty()).then_some(Self {
            expr,
            is_invariant: false,
            strength,
            computed,
        })
    }

    pub fn is_exact(&self) -> bool {
        self.strength <= Strength::Conditional
    }

    /// Whether `other` says the same kind of thing of the same variables.
    pub fn is_rival_of(&self, other: &Self) -> bool {
        let names = |it: &Self| BTreeSet::from_iter(it.expr.names().into_iter().map(str::to_owned));
        self.strength == other.strength && names(self) == names(other)
    }

    /// Lower is better.
    pub fn rank(&self) -> impl Ord + use<> {
        (self.is_invariant, self.strength)
    }
}

/// The indices of the best of `ranked`: one about each of the loops at `sites`, and then the exact
/// values of further variables.
pub(crate) fn choose(ranked: &[Outcome], sites: &[&Site<'_>]) -> Vec<usize> {
    let (mut chosen, mut chars) = (Vec::<usize>::new(), 0);
    for is_first_pass in [true, false] {
        for (index, outcome) in ranked.iter().enumerate() {
            let covered = || chosen.iter().flat_map(|it| &ranked[*it].computed);
            let writes =
                |site: &Site<'_>, name: &String| site.changes(name) && !site.is_counter(name);
            let opens = |site: &&Site<'_>| {
                outcome.computed.iter().any(|name| writes(site, name))
                    && !covered().any(|name| writes(site, name))
            };
            let is_wanted = match is_first_pass {
                true => chosen.is_empty() || (!outcome.is_invariant && sites.iter().any(opens)),
                false => {
                    outcome.is_exact() && covered().all(|name| !outcome.computed.contains(name))
                }
            };
            let own = outcome.expr.to_string().len();
            if is_wanted && chosen.len() < MAX_FACTS && chars + own <= ASSERTION_CHARS {
                chosen.push(index);
                chars += own + " && ".len();
            }
        }
    }
    chosen
}

/// A statement that asserts `condition` in the way that `program` does.
pub(crate) fn assertion(program: &Source, condition: &str) -> String {
    let line = program.assertions().first().map_or(0, |it| it.line as usize);
    let text = program.text().lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let own = words.find_map(|word| match names::find(word).map(|it| (it.role(), it.arity()))? {
        (Role::Assertion, 1) => Some(format!("{word}({condition});")),
        (Role::Error, 0) => Some(format!("if (!({condition})) {word}();")),
        _ => None,
    });
    own.unwrap_or_else(|| format!("__VERIFIER_assert({condition});"))
}

/// The text of `program` with `statement` on a new line after the loop `last`, indented as that is.
pub(crate) fn placed(program: &Source, last: &Loop, statement: &str) -> String {
    let mut lines: Vec<_> = program.text().split_inclusive('\n').collect();
    let head = lines.get(last.keyword_line as usize - 1).copied().unwrap_or_default();
    let indent = &head[..head.len() - head.trim_start().len()];
    let new = format!("{indent}{statement}\n");
    lines.insert(lines.len().min(last.end_line as usize), &new);
    lines.concat()
}
