//! A program as the preprocessor leaves it, with the way back to the user's lines.
//!
//! Starting the compiler costs more than most questions about a program. So a program is expanded
//! once, and what follows from that is not asked again: statements are written into the result,
//! and a text that is already expanded is taken as it is.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::time::Duration;

use loopmint_syntax::{DataModel, limits};

use super::directives::{Joined, statement_ends, tokens};
use super::macros::Macros;
use super::{CcError, PROGRAM, expand, unit};

/// Stands around an expression while the compiler expands it.
const FENCE: &str = "__loopmint_fence";

/// A task names its program by its text, so this is how one stage finds what another one holds.
static HELD: Mutex<Vec<Weak<Expanded>>> = Mutex::new(Vec::new());

thread_local! {
    /// Holds on to a thread's latest programs, from one stage to the next.
    static RECENT: RefCell<VecDeque<Arc<Expanded>>> = RefCell::default();
}
const REMEMBERED: usize = 2;

/// The macros that are there before the first line, which any expansion tells.
fn predefined(model: DataModel) -> &'static OnceLock<Arc<Macros>> {
    static BY_MODEL: [OnceLock<Arc<Macros>>; 2] = [OnceLock::new(), OnceLock::new()];
    &BY_MODEL[usize::from(model == DataModel::Ilp32)]
}

/// A line of preprocessed C that is not blank.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The user's line that it comes from. That of a header's line is the one that includes it.
    pub number: u32,
    /// Code, or a directive that the preprocessor passes on, such as `#pragma`.
    pub text: String,
}

impl Line {
    /// What follows the `#`, if it is a directive. `_Pragma("…")` has become one too.
    pub fn directive(&self) -> Option<&str> {
        self.text.trim_start().strip_prefix('#')
    }
}

/// A preprocessed program. See [`preprocess`](super::preprocess) for what that means.
#[derive(Debug)]
pub struct Expanded {
    source: String,
    model: DataModel,
    timeout: Duration,
    lines: Vec<Line>,
    macros: Arc<Macros>,
    /// The lines after which a statement can be written into `lines` as it would be into `source`.
    gaps: BTreeSet<u32>,
}

impl Expanded {
    /// Expands `source`, for which the compiler gets about `timeout`.
    pub fn of(source: &str, model: DataModel, timeout: Duration) -> Result<Arc<Self>, CcError> {
        let source = unit::plain_lines(source);
        let held = || HELD.lock().unwrap_or_else(PoisonError::into_inner);
        let is_known = |it: &Arc<Self>| it.model == model && it.source == source;
        if let Some(known) = held().iter().filter_map(Weak::upgrade).find(is_known) {
            return Ok(known);
        }
        if let Some(macros) = predefined(model).get().filter(|it| is_expanded(&source, it)) {
            let lines = (1..).zip(source.lines()).filter(|(_, text)| !text.trim().is_empty());
            let lines = lines.map(|(number, text)| Line { number, text: text.into() }).collect();
            return Ok(Self::new(source, model, timeout, lines, macros.clone()));
        }
        let (lines, macros) = read(&expand(&["-E", "-dD"], &source, model, timeout)?);
        predefined(model).get_or_init(|| macros.predefined().into());
        let expanded = Self::new(source, model, timeout, lines, macros.into());
        held().retain(|it| it.strong_count() > 0);
        held().push(Arc::downgrade(&expanded));
        RECENT.with_borrow_mut(|recent| {
            recent.push_front(expanded.clone());
            recent.truncate(REMEMBERED);
        });
        Ok(expanded)
    }

    fn new(
        source: String,
        model: DataModel,
        timeout: Duration,
        lines: Vec<Line>,
        macros: Arc<Macros>,
    ) -> Arc<Self> {
        let joined = Joined::new(&source);
        // Pragmas can bring a macro back or forbid a name, and no `#define` shows it.
        let has_pragmas = ["_macro", "poison", "_Pragma", "##", "%:%:"];
        let mut gaps = BTreeSet::new();
        if !has_pragmas.iter().any(|it| joined.text.contains(it)) {
            // A line that left nothing may stand in a branch that is skipped.
            let live = lines.iter().map(|it| it.number).collect();
            gaps = &statement_ends(&source, &joined) & &live;
        }
        Arc::new(Self { source, model, timeout, lines, macros, gaps })
    }

    /// Its lines, in order.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Its text with every token on the user's line. A header's declarations all stand on one.
    pub fn text(&self) -> Result<String, CcError> {
        let mut lines = vec![String::new(); self.source.lines().count() + 1];
        let mut filled = 0;
        for line in &self.lines {
            // Whatever the numbers say, tokens keep their order.
            filled = (line.number as usize).saturating_sub(1).clamp(filled, lines.len() - 1);
            let text = &mut lines[filled];
            if !text.is_empty()
                && (text.trim_start().starts_with('#') || line.directive().is_some())
            {
                let cause = format!("line {}: a pragma shares its line with code", filled + 1);
                return Err(CcError::Rejected(cause));
            }
            text.extend([&line.text, " "]);
        }
        Ok(lines.join("\n"))
    }

    /// The lines that it would have with each of `statements` on a new line after the user's line
    /// that is given with it. A statement has that line's number.
    pub fn with_statements(&self, statements: &[(u32, String)]) -> Result<Vec<Line>, CcError> {
        let mut statements: Vec<_> = statements.iter().collect();
        statements.sort_by_key(|(number, _)| *number);
        let expanded = statements.iter().map(|(number, text)| {
            Some(Line { number: *number, text: self.known_expansion(*number, text)? })
        });
        if let Some(added) = expanded.collect::<Option<Vec<_>>>() {
            let (mut lines, mut added) = (Vec::new(), added.into_iter().peekable());
            for line in &self.lines {
                lines.extend(std::iter::from_fn(|| added.next_if(|it| it.number < line.number)));
                lines.push(line.clone());
            }
            lines.extend(added);
            return Ok(lines);
        }
        let (mut text, mut origins) = (String::new(), Vec::new());
        let mut statements = statements.into_iter().peekable();
        for (number, line) in (1..).zip(self.source.lines()) {
            let added = std::iter::from_fn(|| statements.next_if(|it| it.0 <= number));
            let added = added.filter(|it| it.0 == number).flat_map(|it| it.1.lines());
            for line in std::iter::once(line).chain(added) {
                text.extend([line, "\n"]);
                origins.push(number);
            }
        }
        let (mut lines, _) = read(&expand(&["-E"], &text, self.model, self.timeout)?);
        for Line { number, .. } in &mut lines {
            *number = origins.get((*number as usize).wrapping_sub(1)).copied().unwrap_or(*number);
        }
        Ok(lines)
    }

    /// What `expression` expands to after the user's line `number`, if that is one text wherever it
    /// stands. It is not if it uses `__LINE__` or `__COUNTER__`, or a macro swallows what follows.
    pub fn expression(&self, number: u32, expression: &str) -> Result<Option<String>, CcError> {
        if let Some(known) = self.known_expansion(number, expression) {
            return Ok(Some(known));
        }
        let twice = format!("{FENCE} {expression}\n{FENCE} {expression}\n{FENCE}");
        let lines = self.with_statements(&[(number, twice)])?;
        let code = lines.iter().map(|it| &*it.text).collect::<Vec<_>>().join(" ");
        Ok(match code.split(FENCE).map(str::trim).collect::<Vec<_>>()[..] {
            [_, first, second, _] if first == second => Some(first.to_owned()),
            _ => None,
        })
    }

    fn known_expansion(&self, number: u32, text: &str) -> Option<String> {
        self.gaps.contains(&number).then(|| self.macros.substitute(text, number)).flatten()
    }
}

/// Whether the preprocessor would copy `source` as it is.
fn is_expanded(source: &str, predefined: &Macros) -> bool {
    source.len() <= limits::EXPANDED_BYTES
        && !["%:", "R\""].iter().any(|it| source.contains(it))
        && tokens(source).all(|token| predefined.leaves_alone(token, 0))
}

/// The lines and macros in the compiler's output, placed by its line markers.
fn read(output: &str) -> (Vec<Line>, Macros) {
    let (mut lines, mut macros) = (Vec::new(), Macros::default());
    let (mut number, mut in_program) = (0u32, false);
    for text in output.lines() {
        if let Some((next, file)) = line_marker(text) {
            in_program = file == PROGRAM;
            number = if in_program { next } else { unit::including_line(file).unwrap_or(number) };
            continue;
        }
        if !macros.note(text, number) && !text.trim().is_empty() {
            lines.push(Line { number, text: text.to_owned() });
        }
        number = number.saturating_add(in_program.into());
    }
    (lines, macros)
}

/// The line and file of `# 12 "program.c"`.
fn line_marker(line: &str) -> Option<(u32, &str)> {
    let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
    Some((number.parse().ok()?, rest.rsplit_once('"')?.0))
}
