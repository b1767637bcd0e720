//! What compilers and verifiers no longer all take as it is written. No line changes its number.

use std::collections::HashSet;

use crate::IntegerType;
use crate::edit::Patch;
use crate::lexer::{KEYWORDS, Kind, Token};
use crate::preprocess::Unit;

/// Headers that only declare helpers, which may be used undeclared.
const HELPER_HEADERS: &[&str] = &["seahorn/seahorn.h"];

/// What may begin a declaration that names no type.
const SPECIFIERS: &[&str] =
    &["auto", "const", "extern", "inline", "register", "static", "volatile"];

/// Types, macros and extensions that a file may use without declaring them.
const KNOWN: &[&str] = &["FILE", "alignas", "asm", "assert", "static_assert", "typeof", "va_list"];

/// The patches that spell out each implicit `int`, and take out the headers that nothing needs.
pub(crate) fn patches(text: &str, line_starts: &[usize], unit: &Unit) -> Vec<Patch> {
    let needless = unit.includes.iter().filter(|it| HELPER_HEADERS.contains(&it.name.as_str()));
    let lines = needless.filter_map(|include| {
        let start = line_starts[include.line as usize - 1];
        let line = text[start..].lines().next()?;
        let end = line.find(&include.name)? + include.name.len() + 1;
        line.get(..end).filter(|it| !it.contains("*/")).map(|_| (start..start + end, String::new()))
    });
    let ints = implicit_ints(&unit.tokens).into_iter().filter_map(|index| {
        let (token, before) = (&unit.tokens[index], unit.tokens[..index].last());
        let is_in_macro =
            token.expansion.is_some() && before.is_some_and(|it| it.expansion == token.expansion);
        (!is_in_macro).then(|| (token.span.start..token.span.start, "int ".into()))
    });
    lines.chain(ints).collect()
}

/// The first token of each declarator that has no type before it (C89 3.5.2).
fn implicit_ints(tokens: &[Token]) -> Vec<usize> {
    let text = |index: usize| tokens.get(index).map_or("", |token| &*token.text);
    // For each open bracket, whether it is a block's.
    let (mut open, mut found, mut may_declare) = (Vec::new(), Vec::new(), true);
    // The words of all typedefs, and the depth of the one that is being read.
    let (mut typedefs, mut in_typedef) = (HashSet::new(), None);
    for index in 0..tokens.len() {
        match text(index) {
            "typedef" => in_typedef = Some(open.len()),
            ";" if in_typedef == Some(open.len()) => in_typedef = None,
            word if in_typedef.is_some() => _ = typedefs.insert(word),
            _ => {}
        }
        if may_declare {
            let specifiers = (index..).take_while(|at| SPECIFIERS.contains(&text(*at))).count();
            let at = index + specifiers;
            let has_no_type = match (text(at), text(at + 1)) {
                _ if specifiers == 0 && !open.is_empty() => false,
                ("*", _) => true,
                (name, "(") => !typedefs.contains(name) && is_free_name(&tokens[at]),
                (_, "=" | "," | ";" | "[") => specifiers > 0 && is_free_name(&tokens[at]),
                _ => false,
            };
            found.extend(has_no_type.then_some(at));
        }
        let previous = index.checked_sub(1).map_or(";", text);
        may_declare = match text(index) {
            bracket @ ("{" | "(" | "[") => {
                let follows_statement =
                    matches!(previous, ")" | ";" | "{" | "}" | ":" | "else" | "do");
                open.push(bracket == "{" && follows_statement && in_typedef.is_none());
                bracket == "{" || previous == "for"
            }
            // The parameters of a definition in the old style follow its parenthesis.
            ")" => open.pop().is_some() && open.is_empty() && text(index + 1) == "register",
            "}" | "]" => open.pop() == Some(true),
            other => other == ";",
        };
    }
    found
}

/// Whether `token` is an identifier that no header or compiler gives a meaning.
fn is_free_name(token: &Token) -> bool {
    let name = &*token.text;
    let is_reserved =
        (name.starts_with("__") && !name.starts_with("__VERIFIER_")) || name == "_Pragma";
    token.kind == Kind::Word
        && !(KEYWORDS.contains(&name) || KNOWN.contains(&name) || is_reserved)
        && !(name.ends_with("_t") || IntegerType::of_standard_name(name).is_some())
}
