//! A program, prepared once for any number of candidates.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use loopmint_process::cc::{self, CcError, Expanded};
use loopmint_syntax::{DataModel, Located, Normalized, Source, SyntaxError};

use crate::Verdict;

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
    /// The limit on each run of the compiler.
    timeout: Duration,
    /// For the points that were asked about, the verdict on the claim that no run gets there.
    unreached: Arc<Mutex<BTreeMap<u32, Verdict>>>,
    /// The latest clauses that were all shown to be true as compiled C, given that they all hold.
    safe_as_compiled: Arc<Mutex<BTreeSet<Located>>>,
}

/// A program after preprocessing. Its lines keep their numbers.
#[derive(Clone, Debug)]
struct Expansion {
    expanded: Arc<Expanded>,
    source: Source,
}

impl Subject {
    /// Prepares `text`, with the start of each loop's body as its points.
    pub fn new(text: &str, data_model: DataModel) -> Result<Self, SubjectError> {
        Self::within(text, data_model, false, cc::TIMEOUT)
    }

    /// Prepares `text`, with the places just before its loops as further points.
    pub fn with_points_before_loops(text: &str, model: DataModel) -> Result<Self, SubjectError> {
        Self::within(text, model, true, cc::TIMEOUT)
    }

    /// Either of the two, where each run of the compiler gets about `timeout`.
    pub fn within(
        text: &str,
        data_model: DataModel,
        before_loops: bool,
        timeout: Duration,
    ) -> Result<Self, SubjectError> {
        let points_of = |source: &Source| {
            let before = if before_loops { source.points_before_loops() } else { Vec::new() };
            source.points().into_iter().chain(before).collect::<BTreeSet<_>>()
        };
        let normalized = Source::parse(text)?.normalized()?;
        let written = &normalized.source;
        written.check_annotations()?;
        let expansion = match Expansion::of(written, data_model, timeout) {
            // Its text means what it shows, and a verifier will say what is wrong with it.
            Err(_) if !has_own_directives(written) => None,
            expansion => Some(expansion?),
        };
        let compiled = expansion.as_ref().map_or(written, |expansion| &expansion.source);
        // A loop that the compiler skips or reads as something else would make any label hold.
        let points = &points_of(written) & &points_of(compiled);
        let without_assertions = compiled.without_assertions();
        Ok(Self {
            normalized,
            data_model,
            expansion,
            without_assertions,
            points,
            timeout,
            unreached: Arc::default(),
            safe_as_compiled: Arc::default(),
        })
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

    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    pub(super) fn is_unreached(&self, point: u32) -> Option<Verdict> {
        self.unreached.lock().unwrap_or_else(PoisonError::into_inner).get(&point).copied()
    }

    pub(super) fn note_unreached(&self, point: u32, verdict: Verdict) {
        self.unreached.lock().unwrap_or_else(PoisonError::into_inner).insert(point, verdict);
    }

    pub(super) fn safe_as_compiled(&self) -> MutexGuard<'_, BTreeSet<Located>> {
        self.safe_as_compiled.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `predicate` expands to after `line`, if that is one text wherever it stands.
    pub(super) fn expand(&self, line: u32, predicate: &str) -> Result<Option<String>, CcError> {
        match &self.expansion {
            Some(expansion) => expansion.expanded.expression(line, predicate),
            None => Ok(Some(predicate.to_owned())),
        }
    }

    /// Its loops and scopes as the compiler sees them.
    pub(super) fn compiled(&self) -> &Source {
        self.expansion.as_ref().map_or(self.source(), |expansion| &expansion.source)
    }

    /// The text of the goal query.
    pub(super) fn with_assertions(&self) -> &str {
        if has_own_directives(self.source()) { self.compiled() } else { self.source() }.text()
    }

    /// The text of the invariant query.
    pub(super) fn without_assertions(&self) -> &str {
        &self.without_assertions
    }
}

impl Expansion {
    fn of(written: &Source, model: DataModel, timeout: Duration) -> Result<Self, SubjectError> {
        let expanded = Expanded::of(written.text(), model, timeout)?;
        Ok(Self { source: Source::parse(&expanded.text()?)?, expanded })
    }
}

/// Whether the preprocessor could do more to `source` than bring in headers.
fn has_own_directives(source: &Source) -> bool {
    let text = source.text();
    text.matches('#').count() != source.includes().len()
        || ["%:", "_Pragma", "__LINE__", "__COUNTER__"].iter().any(|word| text.contains(word))
}
