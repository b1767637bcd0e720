//! A parsed C file.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use crate::edit::patched;
use crate::effects::{Change, change_of};
use crate::helpers::Helpers;
use crate::members::{self, Members};
use crate::predicate::{Notation, parse_in, tokens_of};
use crate::preprocess::{Expander, Unit, preprocess};
use crate::scopes::{Declaration, Tag};
use crate::tree::Tree;
use crate::{
    Assertion, Expr, Include, IntegerType, Loop, NameKind, Predicate, PredicateError, SyntaxError,
};
use crate::{acsl, assertions, jumps, lexer, loops, names, old_c, scopes, shape, text};

/// A C file as the user wrote it, with its loops, assertions and scopes.
///
/// The file's own macros and conditionals are followed; headers are not read. Lines are physical
/// lines, counted from 1.
///
/// ```
/// use loopmint_syntax::Source;
///
/// let source = Source::parse("int main() {\n  for (int i = 0; i < 3; i++) {\n    assert(i < 3);\n  }\n}\n")?;
/// assert_eq!(source.loops()[0].point, 2);
/// assert_eq!(source.assertions()[0].condition.as_deref(), Some("i < 3"));
/// # Ok::<(), loopmint_syntax::SyntaxError>(())
/// ```
#[derive(Clone)]
pub struct Source {
    pub(crate) text: String,
    pub(crate) line_starts: Vec<usize>,
    pub(crate) unit: Unit,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) tags: Vec<Tag>,
    /// The offsets of each jump and of its target.
    pub(crate) jumps: Vec<(usize, usize)>,
    /// Every assignment and step, with the index of its first token.
    pub(crate) changes: Vec<(usize, Change)>,
    pub(crate) telling: Vec<bool>,
    pub(crate) functions: Vec<String>,
    loops: Vec<Loop>,
    assertions: Vec<Assertion>,
    pub(crate) members: Members,
    pub(crate) unsupported: Option<SyntaxError>,
}

/// How far a text has been made plain C.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rewritten {
    Nothing,
    OldC,
    Annotations,
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.text).finish()
    }
}

impl Source {
    /// Parses `text`. It checks the grammar, and leaves types and declarations to the compiler.
    ///
    /// The text is first made [plain C](crate::plain_c), but that an annotation which is not
    /// understood stays a comment: see [`check_annotations`](Self::check_annotations).
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        Self::parse_after(text, Rewritten::Nothing)
    }

    fn parse_after(text: &str, rewritten: Rewritten) -> Result<Self, SyntaxError> {
        let (text, line_starts) = text::lines_of(text)?;
        let mut source = Self {
            unit: preprocess(&text, &line_starts)?,
            text,
            line_starts,
            declarations: Vec::new(),
            tags: Vec::new(),
            jumps: Vec::new(),
            changes: Vec::new(),
            telling: Vec::new(),
            functions: Vec::new(),
            loops: Vec::new(),
            assertions: Vec::new(),
            members: Members::new(),
            unsupported: None,
        };
        let patches = old_c::patches(&source.text, &source.line_starts, &source.unit);
        if rewritten < Rewritten::OldC && !patches.is_empty() {
            return Self::parse_after(&patched(&source.text, patches), Rewritten::OldC);
        }
        let tree = Tree::parse(&source.text, &source.unit.tokens)?;
        let root = tree.root();
        let is_outside =
            |kind: &str| kind.ends_with("_statement") && kind != "expression_statement";
        if let Some(stray) = root.children().find(|item| is_outside(item.kind())) {
            let at = stray.tokens().first().map_or(0, |token| token.span.start);
            return Err(SyntaxError::at(
                &source.text,
                at,
                "a statement stands outside any function",
            ));
        }
        source.functions =
            root.children().filter_map(|it| it.defined_function()).map(Into::into).collect();
        (source.declarations, source.tags) = scopes::find(&source, root);
        source.changes =
            root.descendants().filter_map(|it| Some((it.range().start, change_of(it)?))).collect();
        source.jumps = jumps::find(root);
        source.loops = loops::find(&source, root)?;
        let helpers = Helpers::find(&source.unit, root, names::find);
        source.members = members::find(root);
        if rewritten < Rewritten::Annotations {
            match acsl::patches(&source, root, &helpers) {
                Ok(patches) if patches.is_empty() => {}
                Ok(patches) => {
                    return Self::parse_after(
                        &patched(&source.text, patches),
                        Rewritten::Annotations,
                    );
                }
                Err(error) => source.unsupported = Some(error),
            }
        }
        source.assertions = assertions::find(&source, root, &helpers)?;
        source.telling = shape::telling_tokens(&source, root)?;
        source.check_macros_can_be_written_out()?;
        Ok(source)
    }

    /// A macro that names itself would be expanded a second time if its use were written out.
    fn check_macros_can_be_written_out(&self) -> Result<(), SyntaxError> {
        let edits = self.assertions.iter().flat_map(|assertion| &assertion.removal);
        let cut: std::collections::BTreeSet<_> = (edits.flat_map(|it| self.expansions_cut_by(it)))
            .chain(self.loops.iter().flat_map(|it| self.expansions_in_way_of(it)))
            .collect();
        let mut produced = cut
            .into_iter()
            .flat_map(|at| &self.unit.tokens[self.unit.expansions[at].tokens.clone()]);
        produced.find(|token| token.painted).map_or(Ok(()), |token| {
            let cause = "a macro that refers to itself holds a loop or an assertion";
            Err(SyntaxError::at(&self.text, token.span.start, cause))
        })
    }

    /// The text as given, but that it is plain C and lines end in `\n`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its loops, in the order of their keywords. A `do … while (0)` is not one, nor
    /// is a loop in an `#if` branch that is skipped or that depends on the compiler.
    pub fn loops(&self) -> &[Loop] {
        &self.loops
    }

    /// Its assertions, in order.
    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    /// Its `#include` lines, but for those in skipped branches.
    pub fn includes(&self) -> &[Include] {
        &self.unit.includes
    }

    /// Whether the file gives `name` a body, as a function or as a macro.
    pub fn defines(&self, name: &str) -> bool {
        self.functions.iter().any(|it| it == name)
            || self.unit.macros.iter().any(|it| it.name == name)
    }

    /// Parses `text` as it would be read just after line `after_line`: the file's macros are
    /// expanded, and its typedefs are known. Whether its names are in scope is not checked.
    pub fn predicate(&self, after_line: u32, text: &str) -> Result<Predicate, PredicateError> {
        self.expression(self.end_of_line(after_line), text, Notation::C).map(Predicate)
    }

    /// The C that `text` stands for in `notation`, at `offset`.
    pub(crate) fn expression(
        &self,
        offset: usize,
        text: &str,
        notation: Notation<'_>,
    ) -> Result<Expr, PredicateError> {
        let tokens = tokens_of(text)?;
        let macros: HashMap<_, _> = (self.unit.macros.iter())
            .filter(|it| it.scope.contains(&offset))
            .map(|it| (it.name.as_str(), it))
            .collect();
        // Brackets that only a macro closes could reach beyond the predicate.
        let mut depth = 0isize;
        let stays_inside = tokens.iter().all(|token| {
            depth += isize::from(token.is("(")) - isize::from(token.is(")"));
            depth >= 0
        });
        if !stays_inside || depth != 0 {
            return Err(PredicateError::Malformed("its parentheses do not match".into()));
        }
        let expanded = Expander::new(text).expand(tokens, &|name| macros.get(name).copied());
        let expanded = expanded.map_err(|error| match error {
            SyntaxError::Invalid { cause, .. } => PredicateError::Malformed(cause),
            _ => PredicateError::TooLong,
        })?;
        let kinds: HashMap<_, _> = (self.declarations.iter())
            .filter(|it| it.scope.contains(&offset))
            .map(|it| (it.name.name.as_str(), it.name.kind))
            .collect();
        let is_typedef = |name: &str| match kinds.get(name) {
            Some(kind) => *kind == NameKind::Type,
            None if name == "integer" => matches!(notation, Notation::Acsl),
            None => IntegerType::of_standard_name(name).is_some(),
        };
        match parse_in(notation, &expanded, &is_typedef)? {
            expr if self.declares_tag(&expr, offset) => {
                Err(PredicateError::Impure("the declaration of a tag"))
            }
            expr => Ok(expr),
        }
    }

    pub(crate) fn line_of(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    fn start_of_line_at(&self, offset: usize) -> usize {
        self.line_starts[self.line_of(offset) as usize - 1]
    }

    pub(crate) fn column_of(&self, offset: usize) -> u32 {
        self.text[self.start_of_line_at(offset)..offset].chars().count() as u32 + 1
    }

    /// The blanks that begin the line of `offset`.
    pub(crate) fn indent_at(&self, offset: usize) -> &str {
        let line = &self.text[self.start_of_line_at(offset)..];
        &line[..line.bytes().take(200).take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
    }

    /// The offset of the newline that ends `line`.
    pub(crate) fn end_of_line(&self, line: u32) -> usize {
        self.line_starts.get(line as usize).map_or(self.text.len(), |next| next.saturating_sub(1))
    }

    /// The line on which the token at `index` ends.
    pub(crate) fn last_line_of(&self, index: usize) -> u32 {
        self.line_of(self.unit.tokens[index].span.end - 1)
    }

    /// Whether a line put after that of the token at `index` would come right after the token.
    pub(crate) fn ends_line(&self, index: usize) -> bool {
        let end = self.end_of_line(self.last_line_of(index));
        self.unit.breaks.binary_search(&end).is_ok()
            && self.unit.tokens.get(index + 1).is_none_or(|next| next.span.start > end)
    }

    /// Tokens as the user wrote them, on one line; expanded if they begin or end inside a macro.
    pub(crate) fn written(&self, range: Range<usize>) -> String {
        let tokens = &self.unit.tokens[range.clone()];
        let is_whole =
            [range.start, range.end].iter().all(|&gap| self.expansion_across(gap).is_none());
        if let (true, Some(first), Some(last)) = (is_whole, tokens.first(), tokens.last())
            && let Ok(lexed) = lexer::lex(&self.text[first.span.start..last.span.end])
            && !lexed.tokens.iter().any(|token| token.is("#"))
        {
            return lexer::spell(&lexed.tokens);
        }
        lexer::spell(tokens)
    }
}
