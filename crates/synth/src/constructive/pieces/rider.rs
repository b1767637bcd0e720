//! What pieces hand to each other.

use crate::constructive::draft::Draft;

/// `0 + 1 + … + (# - 1)`, and the sum of those sums.
pub(super) const PAIRS: &str = "per2 * # * (# - 1)";
pub(super) const TRIPLES: &str = "per6 * # * (# - 1) * (# - 2)";

/// What is known at the end.
#[derive(Clone, Debug)]
pub(in crate::constructive) enum Claim {
    /// This variable has this value, so a later loop can go on from it.
    Value(String, String),
    Holds(String),
    /// It holds in every round and is no invariant itself, so it may be asserted inside the loop.
    Follows(String),
}

/// A number that is not negative and does not change, for a stage to work on.
#[derive(Clone, Debug)]
pub(in crate::constructive) struct Quantity {
    pub name: String,
    /// It is only known through a division or a case split, which products would hide from a proof.
    pub is_linear: bool,
}

pub(in crate::constructive) struct Stage {
    /// The names of a function that did this.
    pub purpose: &'static str,
    pub code: String,
    /// There is none if the code has an assertion of its own.
    pub claim: Option<Claim>,
}

/// Work that is done in every round.
pub(super) struct Rider {
    pub start: String,
    pub step: String,
    pub facts: String,
    pub claim: Claim,
    /// What takes one step back.
    pub undo: Option<String>,
}

/// Makes a loop go round.
#[derive(Default)]
pub(super) struct Driver {
    pub start: String,
    pub guard: String,
    pub step: String,
    pub facts: String,
    pub edges: String,
    /// The rounds so far, and in all.
    pub count: String,
    pub total: String,
    /// The first value of the loop's variable, and its step.
    pub cursor: Option<(String, i64)>,
    /// The total is a quotient or a case split.
    pub is_linear: bool,
}

/// Where a rider is to go.
#[derive(Clone, Default)]
pub(super) struct Seat {
    /// `#` may be multiplied by constants alone.
    pub is_linear: bool,
    /// As the driver's, if the code may read the loop's variable.
    pub cursor: Option<(String, i64)>,
    /// The input or macro that the total is.
    pub bound: Option<String>,
    /// The number of riders that carry this one.
    pub depth: u32,
    /// Chooses a rider for this one to carry.
    pub ride: Option<MakeRider>,
}

pub(super) type MakeRider = fn(&mut Draft<'_>, &Seat) -> Option<Rider>;

/// `text` with `count` in the place of `#`.
pub(super) fn at(text: &str, count: &str) -> String {
    text.replace('#', &format!("({count})"))
}

pub(super) fn value(variable: &str, form: impl ToString) -> Claim {
    Claim::Value(variable.to_owned(), form.to_string())
}

pub(super) fn rider(start: String, step: String, facts: String, claim: Claim) -> Option<Rider> {
    Some(Rider { start, step, facts, claim, undo: None })
}

pub(super) fn stage(purpose: &'static str, code: String, claim: Claim) -> Option<Stage> {
    Some(Stage { purpose, code, claim: Some(claim) })
}

impl Claim {
    pub fn text(&self) -> String {
        match self {
            Self::Value(variable, form) => format!("{variable} == ({form})"),
            Self::Holds(text) | Self::Follows(text) => text.clone(),
        }
    }

    /// The claim with `change` applied to all but its variable.
    pub fn map(&self, change: impl Fn(&str) -> String) -> Self {
        match self {
            Self::Value(variable, form) => Self::Value(variable.clone(), change(form)),
            Self::Holds(text) | Self::Follows(text) => Self::Holds(change(text)),
        }
    }

    pub(super) fn at(&self, count: &str) -> Self {
        self.map(|text| at(text, count))
    }

    /// One claim that needs both.
    pub fn with(&self, other: &Self, draft: &mut Draft<'_>) -> Self {
        Self::Holds(match (self, other) {
            (Self::Value(x, f), Self::Value(y, g)) if draft.chance(75) => {
                let op = if draft.is_unsigned { "+" } else { draft.one_of(["+", "+", "-"]) };
                format!("{x} {op} {y} == ({f}) {op} ({g})")
            }
            _ => format!("({}) && ({})", self.text(), other.text()),
        })
    }
}

impl Rider {
    /// This rider where `#` is `count`, and `total` in the end.
    pub fn at(self, count: &str, total: &str) -> Self {
        let (step, facts) = (at(&self.step, count), at(&self.facts, count));
        Self { step, facts, claim: self.claim.at(total), undo: None, ..self }
    }

    /// Both riders in one seat.
    pub fn beside(self, other: Self, draft: &mut Draft<'_>) -> Self {
        Self {
            start: self.start + &other.start,
            step: self.step + &other.step,
            facts: format!("{}; {}", self.facts, other.facts),
            claim: self.claim.with(&other.claim, draft),
            undo: self.undo.zip(other.undo).map(|(first, second)| second + &first),
        }
    }
}

impl Driver {
    /// The loop around `step`, with its own facts after `facts`.
    pub fn around(&self, step: &str, facts: &str) -> String {
        let Self { start, guard, step: own_step, facts: own, edges, count, .. } = self;
        format!(
            "{start} while ({guard}) keep ({facts}; {own}) edge ({edges}) rounds ({count}) \
             {{ {step} {own_step} }}"
        )
    }
}

impl Seat {
    /// The loop's variable in terms of `#`.
    pub fn variable(&self) -> Option<String> {
        self.cursor.as_ref().map(|(first, step)| format!("({first} + {step} * #)"))
    }

    /// The sum of the values that the loop's variable has had.
    pub fn variable_sum(&self) -> Option<String> {
        let cursor = self.cursor.as_ref().filter(|_| !self.is_linear);
        cursor.map(|(first, step)| format!("({first} * # + {step} * {PAIRS})"))
    }

    /// What the loop's variable starts at, if it counts up by one from a constant.
    pub fn first_count(&self) -> Option<i64> {
        self.cursor.as_ref().filter(|it| it.1 == 1)?.0.parse().ok()
    }

    /// A rider for this one to carry.
    pub fn passenger(&self, draft: &mut Draft<'_>, is_linear: bool) -> Option<Rider> {
        let (is_linear, depth) = (is_linear || self.is_linear, self.depth + 1);
        let known = draft.pieces.len();
        let made = (self.ride?)(draft, &Seat { is_linear, depth, ..Seat::default() });
        // One that ignores its count would leave the carrier's work without a purpose.
        let made = made.filter(|it| it.claim.text().contains('#'));
        draft.pieces.truncate(if made.is_some() { usize::MAX } else { known });
        made
    }

    /// A passenger or none, by chance.
    pub fn any_passenger(&self, draft: &mut Draft<'_>, is_linear: bool) -> Option<Rider> {
        draft.chance(45).then(|| self.passenger(draft, is_linear)).flatten()
    }
}
