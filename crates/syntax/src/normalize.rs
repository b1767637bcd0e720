//! Giving every loop an insertion point, by the smallest edit.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::edit::{Patch, newlines_of, patched};
use crate::{Loop, Source, SyntaxError};

/// A program in which every loop's body opens with a brace that ends its line.
#[derive(Clone, Debug)]
pub struct Normalized {
    /// The program. If no loop needed an edit, its lines have the numbers that they had.
    pub source: Source,
    /// The loops as they were given, in the same order as in `source`.
    given: Vec<Loop>,
    /// The lines of `source` that an edit began, in order.
    added_lines: Vec<u32>,
}

impl Normalized {
    /// The insertion point that `line` of the file as given names: by ending with a loop's brace,
    /// or by holding its keyword or brace. Of several loops on the line, it names the first.
    pub fn point_for(&self, line: u32) -> Option<u32> {
        let loops = || self.given.iter();
        let index = (loops().position(|it| it.has_point && it.point == line))
            .or_else(|| loops().position(|it| it.keyword_line == line))
            .or_else(|| loops().position(|it| it.point == line))?;
        self.source.loops().get(index).map(|it| it.point)
    }

    /// The line of the file as given that `line` of the normalized source comes from.
    pub fn original_line(&self, line: u32) -> u32 {
        line - self.added_lines.partition_point(|&added| added <= line) as u32
    }
}

impl Source {
    /// Adds the braces and line breaks that its loops need. A macro that holds a loop's opening
    /// is written out. Line markers are blanked, so that every tool counts the lines of this text.
    pub fn normalized(&self) -> Result<Normalized, SyntaxError> {
        let given = self.loops().to_vec();
        let plain = self.without_line_markers()?;
        let plain = plain.as_ref().unwrap_or(self);
        let opened = plain.with_loops_written_out()?;
        let opened = opened.as_ref().unwrap_or(plain);
        if opened.loops().iter().all(|it| it.has_point) {
            return Ok(Normalized { source: opened.clone(), given, added_lines: Vec::new() });
        }

        // Where several bodies end together, the innermost closes first.
        let mut patches: Vec<_> =
            opened.loops().iter().rev().flat_map(|it| opened.patches(it)).collect();
        patches.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
        let mut added_lines = Vec::new();
        for (bytes, text) in &patches {
            for _ in text.matches('\n') {
                added_lines.push(opened.line_of(bytes.start) + added_lines.len() as u32 + 1);
            }
        }
        let source = Self::parse(&patched(&opened.text, patches))?;
        let mut pairs = given.iter().enumerate().map(|(at, old)| (old, source.loops().get(at)));
        if let Some((old, _)) = pairs.find(|(_, new)| !new.is_some_and(|new| new.has_point)) {
            let cause = "this loop cannot be given an insertion point".into();
            return Err(SyntaxError::Invalid { line: old.keyword_line, cause });
        }
        Ok(Normalized { source, given, added_lines })
    }

    fn without_line_markers(&self) -> Result<Option<Self>, SyntaxError> {
        if self.unit.line_markers.is_empty() {
            return Ok(None);
        }
        let blank = |it: &Range<usize>| (it.clone(), newlines_of(&self.text[it.clone()]));
        Self::parse(&patched(&self.text, self.unit.line_markers.iter().map(blank).collect()))
            .map(Some)
    }

    fn with_loops_written_out(&self) -> Result<Option<Self>, SyntaxError> {
        let cut: BTreeSet<_> =
            self.loops().iter().flat_map(|it| self.expansions_in_way_of(it)).collect();
        (!cut.is_empty()).then(|| Self::parse(&self.writing_out(&cut).0)).transpose()
    }

    /// The macro uses inside which `it` needs a brace or a line break.
    pub(crate) fn expansions_in_way_of(&self, it: &Loop) -> impl Iterator<Item = usize> {
        let gaps =
            if it.has_braces { vec![it.body.start + 1] } else { vec![it.body.start, it.body.end] };
        gaps.into_iter().filter_map(|gap| self.expansion_across(gap))
    }

    fn patches(&self, it: &Loop) -> Vec<Patch> {
        if it.has_point {
            return Vec::new();
        }
        let tokens = &self.unit.tokens;
        let indent = self.indent_at(tokens[it.keyword].span.start);
        let insert = |at: usize, text: &str| (at..at, text.to_owned());
        // The blanks after a token give way to a line break.
        let break_after = |token: usize, before: &str, indent: &str| {
            let at = tokens[token].span.end;
            let blanks = self.text[at..].bytes().take_while(|b| matches!(b, b' ' | b'\t')).count();
            (at..at + blanks, format!("{before}\n{indent}"))
        };
        let inner = format!("{indent}{}", if indent.contains('\t') { "\t" } else { "    " });
        if it.has_braces {
            let is_empty = it.body.len() == 2;
            return vec![break_after(it.body.start, "", if is_empty { indent } else { &inner })];
        }
        let (header, end) = (it.body.start - 1, tokens[it.body.end - 1].span.end);
        if self.ends_line(header) {
            return vec![insert(tokens[header].span.end, " {"), insert(end, " }")];
        }
        vec![break_after(header, " {", &inner), insert(end, &format!("\n{indent}}}"))]
    }
}
