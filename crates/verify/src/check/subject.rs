//! A program, prepared once for any number of candidates.

use std::collections::BTreeSet;

use loopmint_process::cc::CcError;
use loopmint_syntax::{DataModel, Normalized, Source, SyntaxError};

use super::expand;

/// What `<assert.h>` expands `assert` to.
const EXPANDED_ASSERT: &str = "__loopmint_assert";

/// Why no candidate can be checked against a program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SubjectError {
    /// It is not C, or breaks a limit.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The preprocessor refuses it.
    #[error("{0}")]
    Preprocessor(String),
    /// The preprocessor could not be run, which says nothing about the program.
    #[error("{0}")]
    Tool(String),
}

impl From<CcError> for SubjectError {
    fn from(error: CcError) -> Self {
        match error {
            CcError::Rejected(cause) => Self::Preprocessor(cause),
            CcError::Tool(cause) => Self::Tool(cause),
        }
    }
}

/// A normalized program with the points at which it takes an invariant.
#[derive(Clone, Debug)]
pub struct Subject {
    normalized: Normalized,
    data_model: DataModel,
    expansion: Option<Expansion>,
    without_assertions: String,
    points: BTreeSet<u32>,
}

/// A program with directives, after preprocessing. Its lines keep their numbers.
#[derive(Clone, Debug)]
struct Expansion {
    text: String,
    /// The same, but that `assert` has its own name again, by which it is known as an assertion.
    source: Source,
}

impl Subject {
    /// Prepares `text`, with the start of each loop's body as its points.
    pub fn new(text: &str, data_model: DataModel) -> Result<Self, SubjectError> {
        Self::prepare(text, data_model, loop_points)
    }

    /// Prepares `text`, with the places just before its loops as further points.
    pub fn with_points_before_loops(text: &str, model: DataModel) -> Result<Self, SubjectError> {
        Self::prepare(text, model, |source| &loop_points(source) | &points_before_loops(source))
    }

    fn prepare(
        text: &str,
        data_model: DataModel,
        points_of: fn(&Source) -> BTreeSet<u32>,
    ) -> Result<Self, SubjectError> {
        let normalized = Source::parse(text)?.normalized()?;
        let written = &normalized.source;
        let expansion =
            expand::is_needed(written).then(|| Expansion::of(written, data_model)).transpose()?;
        let compiled = expansion.as_ref().map_or(written, |expansion| &expansion.source);
        // A loop that the compiler skips or reads as something else would make any label hold.
        let points = &points_of(written) & &points_of(compiled);
        let without_assertions = compiled.without_assertions();
        Ok(Self { normalized, data_model, expansion, without_assertions, points })
    }

    /// The normalized program. The lines of candidates and labels are its lines.
    pub fn source(&self) -> &Source {
        &self.normalized.source
    }

    /// The widths of `long` and pointers.
    pub fn data_model(&self) -> DataModel {
        self.data_model
    }

    /// The lines after which an invariant may go, in order.
    pub fn points(&self) -> Vec<u32> {
        self.points.iter().copied().collect()
    }

    /// The point that `line` of the file as given names, by a loop's brace or its keyword.
    pub fn point_for(&self, line: u32) -> Option<u32> {
        self.normalized.point_for(line).filter(|point| self.points.contains(point))
    }

    /// The line of the file as given that `line` comes from.
    pub fn original_line(&self, line: u32) -> u32 {
        self.normalized.original_line(line)
    }

    /// Whether it has directives of its own, so that a predicate may mean more than it shows.
    pub(super) fn is_expanded(&self) -> bool {
        self.expansion.is_some()
    }

    /// Its loops and scopes as the compiler sees them.
    pub(super) fn compiled(&self) -> &Source {
        self.expansion.as_ref().map_or(self.source(), |expansion| &expansion.source)
    }

    /// The text of the goal query.
    pub(super) fn with_assertions(&self) -> &str {
        self.expansion.as_ref().map_or(self.source().text(), |expansion| &expansion.text)
    }

    /// The text of the invariant query.
    pub(super) fn without_assertions(&self) -> &str {
        &self.without_assertions
    }
}

impl Expansion {
    fn of(written: &Source, model: DataModel) -> Result<Self, SubjectError> {
        let text = expand::program(written, model)?;
        let mut source = Source::parse(&text.replace(EXPANDED_ASSERT, "assert"))?;
        // The name is taken by a function of the program, so the header's assertions have to stay.
        if source.defines("assert") && text.contains(EXPANDED_ASSERT) {
            source = Source::parse(&text)?;
        }
        Ok(Self { text, source })
    }
}

/// The property is broken on entering `reach_error`, so a loop in its body is beside the point.
fn loop_points(source: &Source) -> BTreeSet<u32> {
    let loops = source.loops().iter().filter(|it| it.has_point && it.function != "reach_error");
    loops.map(|it| it.point).collect()
}

fn points_before_loops(source: &Source) -> BTreeSet<u32> {
    source.points_before_loops().into_iter().collect()
}
