//! The types of the members of a program's structs and unions.

use std::collections::HashMap;

use super::tokens::Token;

/// Each member's type, such as `unsigned int` or `int [4]`. It is `None` unless every record with a
/// member of that name gives it the same plain type: no pointer, bit-field or nested record.
pub(super) fn member_types<'a>(tokens: &[Token<'a>]) -> HashMap<&'a str, Option<String>> {
    let mut types = HashMap::new();
    // For each open brace of a record, the tokens of the declaration that is being read.
    let mut open: Vec<Option<Vec<Token<'a>>>> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match (token.text, open.last_mut()) {
            ("{", _) => {
                let follows = |back| index.checked_sub(back).map_or("", |at| tokens[at].text);
                let is_keyword = |back| matches!(follows(back), "struct" | "union");
                // A tag may stand between the keyword and the brace, and attributes before the tag.
                let is_record =
                    is_keyword(1) || is_keyword(2) || follows(2) == ")" && follows(3) == ")";
                open.push(is_record.then(Vec::new));
            }
            ("}", _) => drop(open.pop()),
            (";", Some(Some(declaration))) => {
                for (name, ty) in declared(&std::mem::take(declaration)) {
                    let known = types.entry(name).or_insert_with(|| ty.clone());
                    known.take_if(|known| Some(&*known) != ty.as_ref());
                }
            }
            (_, Some(Some(declaration))) => declaration.push(*token),
            _ => {}
        }
    }
    types
}

/// The names in one declaration, with their types. If it is not plain, every word counts as a name.
fn declared<'a>(declaration: &[Token<'a>]) -> Vec<(&'a str, Option<String>)> {
    if declaration.iter().any(|token| matches!(token.text, "*" | ":" | "(")) {
        return declaration.iter().map(|token| (token.text, None)).collect();
    }
    let spell =
        |tokens: &[Token<'_>], gap| tokens.iter().map(|it| it.text).collect::<Vec<_>>().join(gap);
    let mut base = None;
    let declarators = declaration.split(|token| token.text == ",").filter_map(|part| {
        let (words, lengths) = part.split_at(part.iter().take_while(|it| it.is_word()).count());
        let (name, specifiers) = words.split_last()?;
        let base = base.get_or_insert_with(|| spell(specifiers, " "));
        Some((name.text, Some(format!("{base} {}", spell(lengths, "")))))
    });
    declarators.collect()
}
