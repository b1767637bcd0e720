//! A program's outline, for telling near copies apart from new programs.
//!
//! Run folders store ids, families and signatures that are made from these outputs, so they must
//! never change. That is why this file names its helpers itself, and does not follow the table.

use std::collections::{HashMap, HashSet};

use crate::helpers::Helpers;
use crate::lexer::{KEYWORDS, Kind, PUNCTUATORS};
use crate::names::{self, Helper};
use crate::tree::Node;
use crate::{IntegerType, NameKind, Source, SyntaxError, assertions};

/// Which tokens say something of this program in particular.
pub(crate) fn telling_tokens(source: &Source, root: Node<'_>) -> Result<Vec<bool>, SyntaxError> {
    let mut telling = vec![true; source.unit.tokens.len()];
    for item in root.children() {
        let is_boilerplate = match item.defined_function() {
            Some(name) => {
                name.starts_with("__VERIFIER_")
                    || is_assumption(name)
                    || matches!(name, "reach_error" | "assert")
            }
            None => {
                item.kind() != "declaration"
                    || item.word() == "extern"
                    || item
                        .children()
                        .any(|it| it.descendants().any(|d| d.kind() == "function_declarator"))
            }
        };
        if is_boilerplate {
            telling[item.range()].fill(false);
        }
    }
    let prints =
        |node: &Node<'_>| node.as_call_statement().is_some_and(|(name, _)| is_output(name));
    for statement in root.descendants().filter(prints) {
        telling[statement.range()].fill(false);
    }
    let erased = assertions::find(source, root, &Helpers::find(&source.unit, root, erased_helper))?;
    for edit in erased.iter().flat_map(|assertion| &assertion.removal) {
        telling[edit.tokens.clone()].fill(false);
    }
    Ok(telling)
}

fn erased_helper(name: &str) -> Option<Helper> {
    let asserts =
        matches!(name, "reach_error" | "__VERIFIER_error" | "assert" | "__VERIFIER_assert");
    let stops = matches!(name, "abort" | "exit" | "_exit" | "_Exit");
    (asserts || stops || is_output(name)).then(|| names::find(name)).flatten()
}

fn is_output(name: &str) -> bool {
    matches!(name, "printf" | "fprintf" | "puts" | "fputs" | "putchar" | "perror" | "fflush")
}

fn is_assumption(name: &str) -> bool {
    matches!(name, "assume" | "__VERIFIER_assume") || name.starts_with("assume_")
}

impl Source {
    /// A text that two programs share if they differ only in layout, comments, macros and the
    /// names of their own variables, types and functions.
    pub fn canonical(&self) -> String {
        let is_fixed = |name: &str| {
            matches!(name, "main" | "reach_error" | "assert") || name.starts_with("__VERIFIER_")
        };
        let names = self.declarations.iter().map(|it| &it.name);
        let variables = names.filter(|it| it.kind != NameKind::Function).map(|it| &it.name);
        let own: HashSet<&str> = variables
            .chain(&self.functions)
            .map(String::as_str)
            .filter(|it| !is_fixed(it))
            .collect();
        let mut numbers = HashMap::new();
        let mut words: Vec<_> = self.includes().iter().map(|it| format!("#{}", it.name)).collect();
        for token in &self.unit.tokens {
            let next = numbers.len();
            words.push(match &*token.text {
                name if own.contains(name) => format!("@{}", numbers.entry(name).or_insert(next)),
                "assert" if self.unit.assert_is_off(token.span.start) => "#NDEBUG".into(),
                other => other.into(),
            });
        }
        words.join(" ")
    }

    /// Its tokens after macro expansion, without helpers, prototypes, printing, assertions and
    /// punctuation that is a matter of layout. Names are `name`, constants `constant`, integer
    /// types `int`, inputs `nondet` and assumptions `assume`.
    pub fn shape(&self) -> Vec<&'static str> {
        let mut shape = Vec::new();
        for (token, _) in self.unit.tokens.iter().zip(&self.telling).filter(|(_, kept)| **kept) {
            let text = &*token.text;
            let known = |table: &[&'static str]| table.iter().copied().find(|&it| it == text);
            let outline = match token.kind {
                _ if matches!(text, "{" | "}" | "const" | "void" | "static") => continue,
                Kind::Punctuator => known(PUNCTUATORS).unwrap_or("?"),
                Kind::Word if IntegerType::parse(text).is_some() => "int",
                Kind::Word if text.starts_with("__VERIFIER_nondet") => "nondet",
                Kind::Word if is_assumption(text) => "assume",
                Kind::Word => known(KEYWORDS).unwrap_or("name"),
                _ => "constant",
            };
            if !(matches!(outline, "int" | ";") && shape.last() == Some(&outline)) {
                shape.push(outline);
            }
        }
        shape
    }
}
