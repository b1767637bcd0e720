//! Taking comments out, with every line kept.

use std::borrow::Cow;
use std::ops::Range;

use crate::edit::{Patch, newlines_of, patched};
use crate::lexer::lex;

/// `text` without the comments for which `goes` holds. Lines keep their numbers, and the compiler
/// sees the same tokens. Comments that follow each other line by line count as one.
///
/// ```
/// let text = "int a; // secret\nint b; /* open */\n";
/// let blanked = loopmint_syntax::without_comments(text, |comment| comment.contains("secret"));
/// assert_eq!(blanked, "int a;\nint b; /* open */\n");
/// ```
pub fn without_comments(text: &str, goes: impl Fn(&str) -> bool) -> Cow<'_, str> {
    let comments = lex(text).map(|lexed| lexed.comments).unwrap_or_default();
    let continues = |earlier: &Range<usize>, later: &Range<usize>| {
        let gap = &text[earlier.end..later.start];
        gap.trim().is_empty() && gap.matches('\n').count() <= 1
    };
    let paragraphs = comments.chunk_by(continues);
    let going = paragraphs.filter(|all| goes(&text[all[0].start..all[all.len() - 1].end]));
    let patches: Vec<_> = going.flatten().map(|comment| blank(text, comment.clone())).collect();
    if patches.is_empty() { text.into() } else { patched(text, patches).into() }
}

fn blank(text: &str, comment: Range<usize>) -> Patch {
    let newlines = newlines_of(&text[comment.clone()]);
    let rest = text[comment.end..].trim_start_matches([' ', '\t']);
    if rest.is_empty() || rest.starts_with('\n') {
        let before = text[..comment.start].trim_end_matches([' ', '\t']);
        // A backslash must not come to end its line.
        if !before.ends_with('\\') {
            return (before.len()..text.len() - rest.len(), newlines);
        }
    } else if newlines.is_empty() {
        return (comment, " ".into());
    }
    // A bare line break would end a directive.
    (comment, format!("/*{newlines}*/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_chosen_comments_go_and_no_token_or_line_moves() {
        for (text, wanted) in [
            ("a;  // x\nb; // y\n", "a;\nb; // y\n"),
            ("  // y\n  // x\n  // y\n\n// y\na;", "\n\n\n\n// y\na;"),
            ("/* y\n * x\n */\na;", "\n\n\na;"),
            ("a/*x*/b", "a b"),
            ("#define A 1 /* x\n */ + 2\n", "#define A 1 /*\n*/ + 2\n"),
            ("a; // x \\\n more\nb;", "a;\n\nb;"),
            ("s = \"// x\"; c = '/'; /* y */ /* x */", "s = \"// x\"; c = '/';  "),
            ("a; /* x", "a; /* x"),
        ] {
            assert_eq!(without_comments(text, |comment| comment.contains('x')), wanted);
        }
    }
}
