//! From the user's text to a syntax tree that knows its lines.

use std::time::Instant;

use lang_c::ast::StorageClassSpecifier::Typedef;
use lang_c::ast::{ExternalDeclaration, Statement, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};
use loopmint_process::cc::{CcError, Expanded, Line};
use loopmint_syntax::{plain_c, printable};
use rustc_hash::FxHashSet;

use super::extensions::is_harmless;
use super::survey::{PROBE, PROBE_END, Parameter, declared_name, has_class, parameters};
use super::{Lowered, Request, unsupported};
use crate::Unknown;

/// The parser recurses on each of these, so they are bounded to fit the stack.
const MAX_NESTING: usize = 1_000;
const MAX_OPERATORS: usize = 8_000;
const MAX_BRANCHES: usize = 8_000;
/// The parser may read a type name twice, so its time doubles with each that stands in another.
const MAX_NESTED_TYPES: usize = 8;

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
    let expanded = Expanded::of(&plain_c(request.source)?, request.model, timeout)
        .and_then(|it| it.with_statements(&calls.collect::<Vec<_>>()))
        .map_err(|error| match error {
            CcError::Rejected(cause) => Unknown::Invalid(cause),
            CcError::Tool(cause) => Unknown::Tool(cause),
        })?;
    let (text, lines) = without_directives(&expanded)?;
    let mut parsed = read(text.clone(), lines)?;
    let hiding = hidden_typedefs(&parsed.unit);
    if !hiding.is_empty() {
        parsed = read_with_declarations(text, parsed.lines, &hiding)?;
    }
    Ok(parsed)
}

fn read(text: String, lines: Lines) -> Lowered<Parsed> {
    match parse_preprocessed(&Config::with_gcc(), text) {
        Ok(parse) => Ok(Parsed { unit: parse.unit, lines }),
        Err(error) => {
            Err(Unknown::Invalid(format!("syntax error at line {}", lines.at(error.offset))))
        }
    }
}

/// The parser forgets a function's parameters before its body, so it would take one that hides a
/// typedef for the type. For each such function: where its body starts, and a declaration of them.
fn hidden_typedefs(unit: &TranslationUnit) -> Vec<(usize, String)> {
    let (mut typedefs, mut found) = (FxHashSet::default(), Vec::new());
    for item in &unit.0 {
        match &item.node {
            ExternalDeclaration::Declaration(it) if has_class(&it.node.specifiers, Typedef) => {
                let declarators = it.node.declarators.iter().map(|it| &it.node.declarator.node);
                typedefs.extend(declarators.filter_map(declared_name));
            }
            ExternalDeclaration::FunctionDefinition(it) => {
                let names =
                    parameters(&it.node).into_iter().filter_map(|parameter| match parameter {
                        Parameter::Declared(it) => {
                            declared_name(&it.node.declarator.as_ref()?.node)
                        }
                        Parameter::Named(_) => None,
                    });
                let names: Vec<&str> = names.filter(|name| typedefs.contains(name)).collect();
                let inside = it.node.statement.span.start + 1;
                found.extend(
                    (!names.is_empty()).then(|| (inside, format!("int {};", names.join(",")))),
                );
            }
            _ => {}
        }
    }
    found
}

/// Parses `text` with the `declarations` put in at their offsets, and takes them out of the tree.
fn read_with_declarations(
    text: String,
    mut lines: Lines,
    declarations: &[(usize, String)],
) -> Lowered<Parsed> {
    let (mut longer, mut copied, mut starts) = (String::new(), 0, Vec::new());
    let mut later = lines.0.iter_mut().peekable();
    for (offset, declaration) in declarations.iter().chain(&[(text.len(), String::new())]) {
        while let Some((start, _)) = later.next_if(|(start, _)| *start < *offset) {
            *start += longer.len() - copied;
        }
        longer.push_str(&text[copied..*offset]);
        starts.push(longer.len());
        longer.push_str(declaration);
        copied = *offset;
    }
    let mut parsed = read(longer, lines)?;
    for item in &mut parsed.unit.0 {
        if let ExternalDeclaration::FunctionDefinition(it) = &mut item.node
            && starts.binary_search(&(it.node.statement.span.start + 1)).is_ok()
            && let Statement::Compound(items) = &mut it.node.statement.node
        {
            items.drain(..items.len().min(1));
        }
    }
    Ok(parsed)
}

fn without_directives(expanded: &[Line]) -> Lowered<(String, Lines)> {
    let (mut text, mut lines, mut shape) = (String::new(), Lines::default(), Shape::default());
    for line in expanded {
        if let Some(directive) = line.directive() {
            if !is_harmless(directive) {
                let words: Vec<&str> =
                    directive.split([' ', '(']).filter(|it| !it.is_empty()).take(3).collect();
                return Err(unsupported(
                    format!("`#{}`", printable(&words.join(" "))),
                    line.number,
                ));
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
    /// For each open bracket: whether a type name may be open there, and how many around it have
    /// an expression that it stands in.
    open: Vec<(bool, usize)>,
    follows_keyword: bool,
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
                "(" | "[" | "{" => self.enter(token),
                ")" | "]" | "}" => _ = self.open.pop(),
                ";" => self.operators = 0,
                "if" | "while" | "for" | "do" | "switch" | ":" => self.branches += 1,
                "," | " " => {}
                _ => self.operators += usize::from(token == "sizeof" || !is_word(first)),
            }
            if !token.trim().is_empty() {
                let word = token.trim_matches('_');
                self.follows_keyword = matches!(word, "typeof" | "attribute" | "Alignas");
            }
            self.operators += usize::from(token == "(" || token == "[");
            // The parser does not know `__int128`, but takes any list of specifiers.
            text.push_str(if token == "__int128" { "long long long" } else { token });
            self.check()?;
        }
        text.push('\n');
        Ok(())
    }

    fn enter(&mut self, bracket: &str) {
        let (in_type, types) = self.open.last().copied().unwrap_or_default();
        self.open.push(match bracket == "[" || self.follows_keyword {
            true => (false, types + usize::from(in_type)),
            false => (in_type || bracket == "(", types),
        });
    }

    fn check(&self) -> Result<(), String> {
        for (count, limit, what) in [
            (self.open.len(), MAX_NESTING, "levels of nesting"),
            (self.open.last().map_or(0, |it| it.1), MAX_NESTED_TYPES, "levels of types in types"),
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
