//! Edits that leave the rest of the text, and its line numbers, as they are.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::{Source, lexer};

/// Puts `text` in the place of a run of expanded tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub tokens: Range<usize>,
    pub text: &'static str,
}

/// Puts a text in the place of some bytes.
pub(crate) type Patch = (Range<usize>, String);

/// `text` with `patches`, which do not overlap.
pub(crate) fn patched(text: &str, mut patches: Vec<Patch>) -> String {
    patches.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for (bytes, replacement) in patches {
        result.extend([&text[copied..bytes.start.max(copied)], &replacement]);
        copied = copied.max(bytes.end);
    }
    result + &text[copied..]
}

/// As many newlines as `text` has.
pub(crate) fn newlines_of(text: &str) -> String {
    "\n".repeat(text.matches('\n').count())
}

impl Source {
    /// The text with `statement` on a new line after line `line`, indented as the code there.
    /// Line 0 is before the first line, and a line past the end is the last.
    pub fn insert_after(&self, line: u32, statement: &str) -> String {
        let at = self.line_starts.get(line as usize).copied().unwrap_or(self.text.len());
        let (before, after) = self.text.split_at(at);
        let ending = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
        let indent = self.indent_at(at);
        format!("{before}{ending}{indent}{statement}\n{after}")
    }

    /// The macro use that the gap before token `index` lies inside.
    pub(crate) fn expansion_across(&self, index: usize) -> Option<usize> {
        let tokens = &self.unit.tokens;
        let expansion = tokens.get(index)?.expansion?;
        (tokens[index.checked_sub(1)?].expansion == Some(expansion)).then_some(expansion)
    }

    /// The macro uses that must be written out before `edit` can be made.
    pub(crate) fn expansions_cut_by(&self, edit: &Edit) -> impl Iterator<Item = usize> {
        [edit.tokens.start, edit.tokens.end].into_iter().filter_map(|at| self.expansion_across(at))
    }

    /// The text with `expansions` written out, and the place of every token in it.
    pub(crate) fn writing_out(&self, expansions: &BTreeSet<usize>) -> (String, Vec<Range<usize>>) {
        let tokens = &self.unit.tokens;
        let (mut text, mut spans) = (String::new(), Vec::with_capacity(tokens.len()));
        let mut copied = 0;
        while let Some(token) = tokens.get(spans.len()) {
            let Some(index) = token.expansion.filter(|index| expansions.contains(index)) else {
                let moved = |offset: usize| offset + text.len() - copied;
                spans.push(moved(token.span.start)..moved(token.span.end));
                continue;
            };
            let expansion = &self.unit.expansions[index];
            text.push_str(&self.text[copied..expansion.span.start]);
            copied = expansion.span.end;
            // Blanks keep its ends from merging with their neighbours.
            if !text.ends_with(char::is_whitespace) {
                text.push(' ');
            }
            lexer::spell_into(&tokens[expansion.tokens.clone()], &mut text, |at| spans.push(at));
            text.push_str(&newlines_of(&self.text[expansion.span.clone()]));
            if !self.text[copied..].starts_with([';', ' ', '\n']) {
                text.push(' ');
            }
        }
        text.push_str(&self.text[copied..]);
        (text, spans)
    }

    pub(crate) fn edited<'e>(&self, edits: impl Iterator<Item = &'e Edit>) -> String {
        let mut edits: Vec<_> = edits.collect();
        edits.sort_by_key(|edit| (edit.tokens.start, usize::MAX - edit.tokens.end));
        edits.dedup_by(|later, earlier| later.tokens.start < earlier.tokens.end);
        let cut = edits.iter().flat_map(|edit| self.expansions_cut_by(edit)).collect();
        let (text, spans) = self.writing_out(&cut);
        let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
        for edit in edits {
            let mut replacement = edit.text;
            for run in self.runs_between_directives(edit.tokens.clone()) {
                let (start, end) = (spans[run.start].start, spans[run.end - 1].end);
                result.push_str(&text[copied..start]);
                result.push_str(std::mem::take(&mut replacement));
                let newlines = newlines_of(&text[start..end]);
                if !newlines.is_empty() || text[end..].starts_with('\n') {
                    trim_blanks(&mut result);
                }
                result.push_str(&newlines);
                copied = end;
            }
        }
        result + &text[copied..]
    }

    /// A directive in the middle of a statement has to stay.
    fn runs_between_directives(&self, tokens: Range<usize>) -> Vec<Range<usize>> {
        let directives_before = |index: usize| {
            self.unit.directives.partition_point(|&at| at < self.unit.tokens[index].span.start)
        };
        let mut runs: Vec<Range<usize>> = Vec::new();
        for index in tokens {
            match runs.last_mut() {
                Some(run) if directives_before(run.start) == directives_before(index) => {
                    run.end += 1
                }
                _ => runs.push(index..index + 1),
            }
        }
        runs
    }
}

fn trim_blanks(text: &mut String) {
    text.truncate(text.trim_end_matches([' ', '\t']).len());
}
