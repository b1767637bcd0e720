//! A file's own directives, followed without reading any header.
//!
//! The compiler's preprocessor cannot serve here: edits need to know which bytes of the user's
//! text each token came from.

mod condition;
mod expand;

use std::collections::HashMap;
use std::ops::Range;

pub(crate) use expand::{Expander, Expansion, Macro};

use crate::lexer::{self, Kind, Token};
use crate::predicate::parse_tokens;
use crate::{SyntaxError, limits};

/// An `#include` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Include {
    /// Its line.
    pub line: u32,
    /// What it names, without the brackets or quotes.
    pub name: String,
    /// Whether the name stands in angle brackets.
    pub angled: bool,
}

/// The tokens that the compiler would see, but for those of headers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub tokens: Vec<Token>,
    pub expansions: Vec<Expansion>,
    pub macros: Vec<Macro>,
    pub includes: Vec<Include>,
    /// The offsets of the newlines that end a logical line.
    pub breaks: Vec<usize>,
    /// The offset of every directive.
    pub directives: Vec<usize>,
    /// The `#line` directives, and the `# 12 "file"` of preprocessed files.
    pub line_markers: Vec<Range<usize>>,
    /// Branches whose condition depends on the compiler or a header. The first is followed.
    undecided: Vec<Range<usize>>,
    /// The offsets at which `NDEBUG` switches `assert` off (true) or on again.
    assert_switches: Vec<(usize, bool)>,
}

impl Unit {
    /// Whether the compiler may skip the code at `offset`.
    pub fn is_undecided(&self, offset: usize) -> bool {
        let next = self.undecided.partition_point(|branch| branch.end <= offset);
        self.undecided.get(next).is_some_and(|branch| branch.contains(&offset))
    }

    /// Whether `assert(…)` at `offset` may expand to nothing.
    pub fn assert_is_off(&self, offset: usize) -> bool {
        let before = self.assert_switches.partition_point(|&(at, _)| at < offset);
        before > 0 && self.assert_switches[before - 1].1
    }
}

/// One `#if` that is still open.
struct Branch {
    offset: usize,
    is_live: bool,
    /// One of its branches has been followed, or the whole of it is skipped.
    is_settled: bool,
    undecided_from: Option<usize>,
}

struct Preprocessor<'s> {
    source: &'s str,
    line_starts: &'s [usize],
    unit: Unit,
    expander: Expander<'s>,
    defined: HashMap<String, usize>,
    branches: Vec<Branch>,
    /// A branch that was skipped on a guess, or followed on one, speaks of `NDEBUG`.
    ndebug_in_doubt: bool,
    /// The definitions that `#pragma push_macro` has put aside.
    pushed: Vec<(String, Option<usize>)>,
    compiler: Option<&'s dyn Compiler>,
    /// The conditions that it was asked about, from their keyword on, and its answers.
    settled: Vec<(Range<usize>, bool)>,
}

/// What only the compiler knows of a file's conditions.
pub trait Compiler {
    /// Whether a standard header defines this macro.
    fn may_define(&self, name: &str) -> bool;

    /// Whether it takes the branch whose directive ends on `line`.
    fn takes_branch_after(&self, line: u32) -> bool;
}

/// `text` with `1` or `0` for each condition that depends on the compiler, the data model or a
/// header, so that [`Source`](crate::Source) reads it as `compiler` does. Lines keep their numbers.
pub fn with_conditions_settled(text: &str, compiler: &dyn Compiler) -> Result<String, SyntaxError> {
    let (mut text, line_starts) = crate::text::lines_of(text)?;
    let settled = follow(&text, &line_starts, Some(compiler))?.settled;
    for (span, holds) in settled.into_iter().rev() {
        let keyword = if text[span.clone()].starts_with('e') { "elif" } else { "if" };
        let breaks = crate::edit::newlines_of(&text[span.clone()]).replace('\n', " \\\n");
        text.replace_range(span, &format!("{keyword}{breaks} {}", u8::from(holds)));
    }
    Ok(text)
}

pub(crate) fn preprocess(source: &str, line_starts: &[usize]) -> Result<Unit, SyntaxError> {
    follow(source, line_starts, None)?.finish()
}

fn follow<'s>(
    source: &'s str,
    line_starts: &'s [usize],
    compiler: Option<&'s dyn Compiler>,
) -> Result<Preprocessor<'s>, SyntaxError> {
    let lexed = lexer::lex(source)?;
    let mut this = Preprocessor {
        source,
        line_starts,
        unit: Unit { breaks: lexed.breaks, ..Unit::default() },
        expander: Expander::new(source),
        defined: HashMap::new(),
        branches: Vec::new(),
        ndebug_in_doubt: false,
        pushed: Vec::new(),
        compiler,
        settled: Vec::new(),
    };
    let mut tokens = lexed.tokens.into_iter().peekable();
    let mut code = Vec::new();
    while let Some(token) = tokens.next() {
        if token.starts_line && token.is("#") {
            this.emit(std::mem::take(&mut code))?;
            let line: Vec<_> = std::iter::from_fn(|| tokens.next_if(|t| !t.starts_line)).collect();
            this.directive(token.span.start, &line)?;
        } else if this.is_live() {
            code.push(token);
        }
    }
    this.emit(code)?;
    Ok(this)
}

impl Preprocessor<'_> {
    fn is_live(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.is_live)
    }

    fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, SyntaxError> {
        if self.defined.is_empty() {
            return Ok(tokens);
        }
        let lookup = |name: &str| self.defined.get(name).map(|&index| &self.unit.macros[index]);
        self.expander.expand(tokens, &lookup)
    }

    fn emit(&mut self, code: Vec<Token>) -> Result<(), SyntaxError> {
        let expanded = self.expand(code)?;
        self.unit.tokens.extend(expanded);
        if self.unit.tokens.len() > limits::SOURCE_TOKENS {
            return Err(lexer::too_many_tokens());
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Unit, SyntaxError> {
        if let Some(branch) = self.branches.last() {
            return Err(SyntaxError::at(self.source, branch.offset, "`#if` has no `#endif`"));
        }
        self.unit.expansions = self.expander.expansions;
        for (index, token) in self.unit.tokens.iter_mut().enumerate() {
            if let Some(expansion) = token.expansion.map(|at| &mut self.unit.expansions[at]) {
                let first =
                    if expansion.tokens.is_empty() { index } else { expansion.tokens.start };
                expansion.tokens = first..index + 1;
                token.span = expansion.span.clone();
            }
        }
        Ok(self.unit)
    }

    fn directive(&mut self, offset: usize, line: &[Token]) -> Result<(), SyntaxError> {
        self.unit.directives.push(offset);
        let Some((keyword, rest)) = line.split_first() else { return Ok(()) };
        let first = rest.first().map_or("", |token| &token.text);
        if keyword.is("define") && first == "NDEBUG" {
            self.ndebug_in_doubt |= self.branches.iter().any(|b| b.undecided_from.is_some());
        }
        match &*keyword.text {
            "if" | "ifdef" | "ifndef" => {
                if self.branches.len() == limits::NESTING {
                    return Err(SyntaxError::too_deep("the nesting of `#if`"));
                }
                let is_settled = !self.is_live();
                self.branches.push(Branch {
                    offset,
                    is_live: false,
                    is_settled,
                    undecided_from: None,
                });
                self.branch(keyword, rest)?;
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.branch(keyword, rest)?,
            _ if !self.is_live() => {}
            "define" => self.define(offset, rest)?,
            "undef" => self.undefine(first, offset),
            "pragma" => self.pragma(offset, rest),
            "include" | "include_next" | "import" => self.include(offset, rest)?,
            _ if keyword.is("line") || keyword.kind == Kind::Number => {
                self.unit.line_markers.push(offset..rest.last().unwrap_or(keyword).span.end);
            }
            // The compiler judges `#error` and what is no directive at all.
            _ => {}
        }
        Ok(())
    }

    fn branch(&mut self, keyword: &Token, rest: &[Token]) -> Result<(), SyntaxError> {
        let offset = keyword.span.start;
        let Some(mut branch) = self.branches.pop() else {
            let cause = format!("`#{}` has no `#if`", keyword.text);
            return Err(SyntaxError::at(self.source, offset, cause));
        };
        if keyword.is("endif") {
            if let Some(from) = branch.undecided_from {
                while self.unit.undecided.pop_if(|inner| inner.start > from).is_some() {}
                self.unit.undecided.push(from..offset);
            }
            return Ok(());
        }
        let name = rest.first().map_or("", |token| &token.text);
        let mut holds = match &*keyword.text {
            _ if branch.is_settled => Some(false),
            "else" => Some(true),
            "ifdef" | "elifdef" => self.is_defined(name),
            "ifndef" | "elifndef" => self.is_defined(name).map(|defined| !defined),
            _ => self.condition(rest)?,
        };
        if let (None, Some(compiler)) = (holds, self.compiler) {
            let end = rest.last().unwrap_or(keyword).span.end;
            let next = self.unit.breaks.partition_point(|&at| at < end);
            let line_end = self.unit.breaks.get(next).copied().unwrap_or(end);
            let line = self.line_starts.partition_point(|&start| start <= line_end) as u32;
            self.settled.push((offset..end, *holds.insert(compiler.takes_branch_after(line))));
        }
        if holds.is_none() {
            branch.undecided_from = Some(offset);
        }
        branch.is_live = holds.unwrap_or(true);
        branch.is_settled |= branch.is_live;
        self.branches.push(branch);
        Ok(())
    }

    fn is_defined(&self, name: &str) -> Option<bool> {
        if self.defined.contains_key(name) || matches!(name, "__STDC__" | "__GNUC__") {
            return Some(true);
        }
        let has_headers = !self.unit.includes.is_empty();
        let is_of_header = has_headers && self.compiler.is_some_and(|it| it.may_define(name));
        (!is_of_header && !condition::may_be_predefined(name, has_headers)).then_some(false)
    }

    fn condition(&mut self, tokens: &[Token]) -> Result<Option<bool>, SyntaxError> {
        let (mut resolved, mut rest) = (Vec::new(), tokens);
        while let Some(token) = rest.first() {
            let (name, length) = match rest {
                [_, open, name, _, ..] if token.is("defined") && open.is("(") => (Some(name), 4),
                [_, name, ..] if token.is("defined") => (Some(name), 2),
                _ => (None, 1),
            };
            let (kind, text) = match name.map(|name| (name, self.is_defined(&name.text))) {
                Some((_, Some(defined))) => (Kind::Number, if defined { "1" } else { "0" }.into()),
                Some((name, None)) => (Kind::Word, name.text.clone()),
                None => (token.kind, token.text.clone()),
            };
            resolved.push(Token { kind, text, ..token.clone() });
            rest = &rest[length..];
        }
        let expr = parse_tokens(&self.expand(resolved)?, &|_| false).ok();
        let is_unknown = |name: &str| self.is_defined(name) != Some(false);
        Ok(expr.and_then(|expr| condition::evaluate(&expr, &is_unknown)))
    }

    fn define(&mut self, offset: usize, line: &[Token]) -> Result<(), SyntaxError> {
        let error = |cause| SyntaxError::at(self.source, offset, cause);
        let named = line.split_first().filter(|(name, _)| name.kind == Kind::Word);
        let (name, mut body) = named.ok_or_else(|| error("`#define` needs a name"))?;
        let (mut parameters, mut variadic) = (None, false);
        if body.first().is_some_and(|open| open.is("(") && !open.follows_space) {
            let close = body.iter().position(|token| token.is(")"));
            let close = close.ok_or_else(|| error("a macro's parameters have no `)`"))?;
            if close > 2 * limits::MACRO_PARAMETERS + 1 {
                let limit = limits::MACRO_PARAMETERS;
                return Err(SyntaxError::Limit { what: "a macro", limit, unit: "parameters" });
            }
            let list = &body[1..close];
            variadic = list.last().is_some_and(|last| last.is("..."));
            let names = list.split(|token| token.is(",")).filter_map(<[Token]>::first);
            let spell = |name: &Token| name.text.replace("...", "__VA_ARGS__");
            parameters = Some(names.map(spell).collect());
            body = &body[close + 1..];
        }
        self.undefine(&name.text, offset);
        self.defined.insert(name.text.to_string(), self.unit.macros.len());
        let (name, body, scope) = (name.text.to_string(), body.to_vec(), offset..usize::MAX);
        self.unit.macros.push(Macro { name, parameters, variadic, body, scope });
        Ok(())
    }

    /// Follows the two pragmas that change what a macro means.
    fn pragma(&mut self, offset: usize, line: &[Token]) {
        let [kind, _, quoted, ..] = line else { return };
        let name = quoted.text.trim_matches('"');
        if kind.is("push_macro") {
            self.pushed.push((name.to_owned(), self.defined.get(name).copied()));
        } else if kind.is("pop_macro")
            && let Some(at) = self.pushed.iter().rposition(|it| it.0 == name)
        {
            self.undefine(name, offset);
            if let (name, Some(index)) = self.pushed.remove(at) {
                self.defined.insert(name, self.unit.macros.len());
                let restored =
                    Macro { scope: offset..usize::MAX, ..self.unit.macros[index].clone() };
                self.unit.macros.push(restored);
            }
        }
    }

    fn undefine(&mut self, name: &str, offset: usize) {
        if let Some(index) = self.defined.remove(name) {
            self.unit.macros[index].scope.end = offset;
        }
    }

    fn include(&mut self, offset: usize, line: &[Token]) -> Result<(), SyntaxError> {
        let is_computed = line.first().is_some_and(|token| token.kind == Kind::Word);
        let line = if is_computed { self.expand(line.to_vec())? } else { line.to_vec() };
        let written = lexer::spell(&line);
        let name = written.trim_matches(['<', '>', '"']).to_owned();
        if name == "assert.h" {
            self.undefine("assert", offset);
            let is_off = self.ndebug_in_doubt || self.defined.contains_key("NDEBUG");
            self.unit.assert_switches.push((offset, is_off));
        }
        let line = self.line_starts.partition_point(|&start| start <= offset) as u32;
        self.unit.includes.push(Include { line, name, angled: written.starts_with('<') });
        Ok(())
    }
}
