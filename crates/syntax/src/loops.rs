//! Loops and their insertion points.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::effects::{Change, change_of, may_have_effect};
use crate::names::REACH_ERROR;
use crate::tree::Node;
use crate::{Source, SyntaxError, limits};

/// The statement that a loop is written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LoopKind {
    /// `while (guard) body`
    While,
    /// `for (start; guard; update) body`
    For,
    /// `do body while (guard);`
    Do,
}

/// A loop statement. Lines count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    /// The statement that it is written with.
    pub kind: LoopKind,
    /// The function that it stands in.
    pub function: String,
    /// The line of its `while`, `for` or `do`, or of the macro that holds the keyword.
    pub keyword_line: u32,
    /// The keyword's column, in characters from 1.
    pub keyword_column: u32,
    /// The line of the body's `{`; the keyword's line if the body has no braces.
    pub point: u32,
    /// Whether line `point` ends with the body's `{`. It always does in a normalized source.
    pub has_point: bool,
    /// The line of the first token inside the body, or of the `}` if the body is empty.
    pub body_line: u32,
    /// That token's column, in characters from 1.
    pub body_column: u32,
    /// The line on which the statement ends.
    pub end_line: u32,
    /// The number of loops around it.
    pub depth: u32,
    /// Its condition, on one line and without comments. `for (;;)` has none.
    pub guard: Option<String>,
    /// Whether the condition assigns, steps or calls.
    pub guard_has_side_effect: bool,
    /// What the condition changes by name, in order.
    pub guard_changes: Vec<Change>,
    pub(crate) keyword: usize,
    pub(crate) end: usize,
    pub(crate) body: Range<usize>,
    pub(crate) has_braces: bool,
    /// Whether a statement put just before it would run once, on the way in.
    pub(crate) stands_in_block: bool,
}

pub(crate) fn find(source: &Source, root: Node<'_>) -> Result<Vec<Loop>, SyntaxError> {
    let mut loops = Vec::new();
    let mut around: Vec<usize> = Vec::new();
    let mut function = "";
    for node in root.descendants() {
        function = node.defined_function().unwrap_or(function);
        let Some(body) = node.is_loop().then(|| node.field("body")).flatten() else { continue };
        let (range, start) = (node.range(), node.tokens()[0].span.start);
        // A point in a branch that the compiler may skip would make any label hold.
        if node.runs_once() || source.unit.is_undecided(start) {
            continue;
        }
        if loops.len() == limits::LOOPS_OR_ASSERTIONS {
            return Err(SyntaxError::too_many("loops"));
        }
        around.retain(|&end| end > range.start);
        if around.len() == limits::NESTING {
            return Err(SyntaxError::too_deep("the nesting of loops"));
        }
        let guard = node.field("condition").map(Node::without_parentheses);
        let has_braces = body.kind() == "compound_statement";
        let keyword_line = source.line_of(start);
        let brace = body.range().start;
        let first = source.unit.tokens.get(brace + usize::from(has_braces));
        let first = first.map_or(start, |token| token.span.start);
        loops.push(Loop {
            kind: match node.kind() {
                "while_statement" => LoopKind::While,
                "for_statement" => LoopKind::For,
                _ => LoopKind::Do,
            },
            function: function.to_owned(),
            keyword_line,
            keyword_column: source.column_of(start),
            point: if has_braces { source.last_line_of(brace) } else { keyword_line },
            has_point: has_braces && source.ends_line(brace),
            body_line: source.line_of(first),
            body_column: source.column_of(first),
            end_line: source.last_line_of(range.end - 1),
            depth: around.len() as u32,
            guard: guard.map(|guard| source.written(guard.range())),
            guard_has_side_effect: guard.is_some_and(|guard| may_have_effect(guard.tokens())),
            guard_changes: guard
                .iter()
                .flat_map(|g| g.descendants())
                .filter_map(change_of)
                .collect(),
            keyword: range.start,
            end: range.end,
            body: body.range(),
            has_braces,
            stands_in_block: node.parent().is_some_and(|p| p.kind() == "compound_statement"),
        });
        around.push(range.end);
    }
    Ok(loops)
}

impl Source {
    /// The offered points: the lines after which a loop's body starts, in order. The property is
    /// broken on entering `reach_error`, so a loop in its body is not offered.
    pub fn points(&self) -> Vec<u32> {
        let offered = self.loops().iter().filter(|it| it.has_point && it.function != REACH_ERROR);
        BTreeSet::from_iter(offered.map(|it| it.point)).into_iter().collect()
    }

    /// What the guard, update and body of `it` change by name. Callees and pointers are not followed.
    pub fn changes_in(&self, it: &Loop) -> impl Iterator<Item = &Change> {
        let inside = it.keyword..it.end;
        self.changes.iter().filter(move |(at, _)| inside.contains(at)).map(|(_, change)| change)
    }

    /// The lines after which a statement would run just before a loop. A loop that does not
    /// begin its line, or that is the unbraced body of another statement, has none.
    pub fn points_before_loops(&self) -> Vec<u32> {
        let begins_line = |it: &&Loop| {
            let line_start = self.line_starts[it.keyword_line as usize - 1];
            it.stands_in_block
                && self.unit.tokens[it.keyword - 1].span.end < line_start
                && self.unit.breaks.binary_search(&(line_start - 1)).is_ok()
        };
        self.loops().iter().filter(begins_line).map(|it| it.keyword_line - 1).collect()
    }
}
