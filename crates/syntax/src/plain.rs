//! From the field's notations to plain C, for programs and for answers.

use std::borrow::Cow;

use crate::predicate::Notation;
use crate::preprocess::preprocess;
use crate::{Name, NameKind, PredicateError, Source, SyntaxError, acsl, old_c};

/// `text` as a verifier must read it: with its ACSL assertions as calls, and each implicit `int`
/// spelled out. Lines keep their numbers. It fails only if an annotation cannot be honoured.
///
/// ```
/// let plain = loopmint_syntax::plain_c("main() { int n = 1; /*@ assert 0 < n < 2; */ }")?;
/// assert_eq!(plain, "int main() { int n = 1; __VERIFIER_assert(0 < n && n < 2); }");
/// # Ok::<(), loopmint_syntax::SyntaxError>(())
/// ```
pub fn plain_c(text: &str) -> Result<Cow<'_, str>, SyntaxError> {
    let may_annotate = acsl::may_annotate(text);
    let is_old = || {
        let starts = text.match_indices('\n').map(|(at, _)| at + 1);
        let starts: Vec<usize> = [0].into_iter().chain(starts).collect();
        preprocess(text, &starts).is_ok_and(|unit| !old_c::patches(text, &starts, &unit).is_empty())
    };
    if !may_annotate && !is_old() {
        return Ok(text.into());
    }
    match Source::parse(text) {
        Ok(source) => source.check_annotations().map(|()| source.text.into()),
        Err(error) if may_annotate => Err(error),
        // The compiler has more to say of it.
        Err(_) => Ok(text.into()),
    }
}

impl Source {
    /// Fails if an annotation that could change the verdict is still a comment.
    pub fn check_annotations(&self) -> Result<(), SyntaxError> {
        self.unsupported.clone().map_or(Ok(()), Err)
    }

    /// The plain C that a model means by `text`, just after line `after_line`: with chains of
    /// comparisons, implications, powers and Python's words read as mathematics reads them.
    ///
    /// It is `None` if there is nothing to translate: `text` is C that means what it says, or is
    /// no predicate in any notation. What could mean two things, or has no form in C, is an error.
    ///
    /// ```
    /// let source = loopmint_syntax::Source::parse("int i, n;\n")?;
    /// assert_eq!(source.translate(1, "0 <= i < n^2")?.unwrap(), "0 <= i && i < n * n");
    /// assert_eq!(source.translate(1, "i < n")?, None);
    /// assert!(source.translate(1, "i < 2^n").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn translate(&self, after_line: u32, text: &str) -> Result<Option<String>, PredicateError> {
        let (offset, text) = (self.end_of_line(after_line), text.replace(['\n', '\r'], " "));
        let has_bool = self.includes().iter().any(|it| it.name == "stdbool.h");
        let is_integer = |name: &str| match self.declared(name, offset) {
            Some(known) => Some(known.integer.is_some() || known.kind != NameKind::Variable),
            None => (has_bool && matches!(name, "true" | "false")).then_some(true),
        };
        let has_exclusive_or = self.unit.tokens.iter().any(|it| it.is("^") || it.is("^="));
        let notation = Notation::Informal { has_exclusive_or, is_integer: &is_integer };
        match (
            self.expression(offset, &text, notation),
            self.expression(offset, &text, Notation::C),
        ) {
            (Ok(meant), plain) => Ok((plain.as_ref() != Ok(&meant)).then(|| format!("{meant:#}"))),
            (Err(error @ (PredicateError::Ambiguous(_) | PredicateError::NotC(_))), _) => {
                Err(error)
            }
            (Err(error), Ok(_)) => Err(error),
            (Err(_), Err(_)) => Ok(None),
        }
    }

    /// The declaration that `name` refers to at `offset`.
    pub(crate) fn declared(&self, name: &str, offset: usize) -> Option<&Name> {
        let mut visible = self.declarations.iter().filter(|it| it.scope.contains(&offset));
        visible.rfind(|it| it.name.name == name).map(|it| &it.name)
    }

    pub(crate) fn is_in_directive(&self, offset: usize) -> bool {
        let (directives, breaks) = (&self.unit.directives, &self.unit.breaks);
        directives[..directives.partition_point(|&at| at < offset)].last().is_some_and(|start| {
            breaks.get(breaks.partition_point(|at| at < start)).is_none_or(|&end| end > offset)
        })
    }
}
