//! From the user's text to a syntax tree that knows its lines.

use std::time::Instant;

use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};
use loopmint_process::cc::{CcError, Expanded, Line};

use super::{Lowered, Request, unsupported};
use crate::Unknown;

pub const PROBE: &str = "__loopmint_probe";
/// Follows each probe, so that a macro cannot slip a statement in beside a predicate.
pub const PROBE_END: &str = "__loopmint_end";

/// The parser recurses on each of these, so they are bounded to fit the stack.
const MAX_NESTING: usize = 1_000;
const MAX_OPERATORS: usize = 8_000;
const MAX_BRANCHES: usize = 8_000;

pub struct Parsed {
    pub unit: TranslationUnit,
    pub lines: Lines,
}

/// Maps offsets in the preprocessed text to the user's lines.
#[derive(Default)]
pub struct Lines(Vec<(usize, u32)>);

impl Lines {
    pub fn at(&self, offset: usize) -> u32 {
        let index = self.0.partition_point(|&(start, _)| start <= offset);
        index.checked_sub(1).map_or(1, |index| self.0[index].1)
    }
}

/// Parses the program with probe `i + 1` after the line of `probes[i]`.
pub fn parse(request: &Request<'_>) -> Lowered<Parsed> {
    let calls = request.probes.iter().zip(1..).map(|(probe, id)| {
        (probe.line, format!("{PROBE}({id}, !!({})); {PROBE_END};", probe.predicate))
    });
    let timeout = request.deadline.saturating_duration_since(Instant::now());
    let expanded = Expanded::of(request.source, request.model, timeout)
        .and_then(|it| it.with_statements(&calls.collect::<Vec<_>>()))
        .map_err(|error| match error {
            CcError::Rejected(cause) => Unknown::Invalid(cause),
            CcError::Tool(cause) => Unknown::Tool(cause),
        })?;
    let (text, lines) = without_directives(&expanded)?;
    match parse_preprocessed(&Config::with_gcc(), text) {
        Ok(parse) => Ok(Parsed { unit: parse.unit, lines }),
        Err(error) => {
            Err(Unknown::Invalid(format!("syntax error at line {}", lines.at(error.offset))))
        }
    }
}

fn without_directives(expanded: &[Line]) -> Lowered<(String, Lines)> {
    let (mut text, mut lines, mut shape) = (String::new(), Lines::default(), Shape::default());
    for line in expanded {
        if let Some(directive) = line.directive() {
            let mut words = directive.split([' ', '\t', '(']).filter(|word| !word.is_empty());
            if let (
                Some("pragma"),
                Some("pack" | "weak" | "redefine_extname" | "scalar_storage_order" | "omp"),
            ) = (words.next(), words.next())
            {
                return Err(unsupported("a pragma", line.number));
            }
            continue;
        }
        lines.0.push((text.len(), line.number));
        shape
            .copy_line(&line.text, &mut text)
            .map_err(|limit| Unknown::Invalid(format!("{limit} at line {}", line.number)))?;
    }
    Ok((text, lines))
}

/// Counts what makes the parser recurse.
#[derive(Default)]
struct Shape {
    nesting: usize,
    operators: usize,
    branches: usize,
}

impl Shape {
    fn copy_line(&mut self, line: &str, text: &mut String) -> Result<(), String> {
        let mut rest = line;
        while let Some(first) = rest.chars().next() {
            let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
            let length = match first {
                '"' | '\'' => literal_length(rest, first),
                _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let token;
            (token, rest) = rest.split_at(length);
            match token {
                "(" | "[" | "{" => self.nesting += 1,
                ")" | "]" | "}" => self.nesting = self.nesting.saturating_sub(1),
                ";" => self.operators = 0,
                "if" | "while" | "for" | "do" | "switch" | ":" => self.branches += 1,
                "," | " " => {}
                _ => self.operators += usize::from(token == "sizeof" || !is_word(first)),
            }
            self.operators += usize::from(token == "(" || token == "[");
            // The parser does not know `__int128`, but takes any list of specifiers.
            text.push_str(if token == "__int128" { "long long long" } else { token });
            self.check()?;
        }
        text.push('\n');
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        for (count, limit, what) in [
            (self.nesting, MAX_NESTING, "levels of nesting"),
            (self.operators, MAX_OPERATORS, "operators in a statement"),
            (self.branches, MAX_BRANCHES, "branches"),
        ] {
            if count > limit {
                return Err(format!("more than {limit} {what}"));
            }
        }
        Ok(())
    }
}

fn literal_length(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (index, c) in text.char_indices().skip(1) {
        if c == quote && !escaped {
            return index + 1;
        }
        escaped = c == '\\' && !escaped;
    }
    text.len()
}
