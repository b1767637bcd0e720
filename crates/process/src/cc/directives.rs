//! Finds preprocessing directives, in text whose spliced lines have been joined.

use std::collections::BTreeSet;
use std::ops::Range;

/// A directive, by offsets into the joined text.
#[derive(Debug)]
pub(super) struct Directive {
    /// From the `#` up to the line break that ends the directive.
    pub(super) span: Range<usize>,
    /// The word or number after the `#`.
    pub(super) name: Range<usize>,
}

/// A text without its backslash-newline pairs, and the way back to it.
pub(super) struct Joined {
    pub(super) text: String,
    /// For each splice, its offset in `text` and the bytes removed up to and including it.
    splices: Vec<(usize, usize)>,
}

impl Joined {
    pub(super) fn new(source: &str) -> Self {
        let mut joined = Self { text: String::with_capacity(source.len()), splices: Vec::new() };
        let mut removed = 0;
        for line in source.split_inclusive('\n') {
            // Compilers allow blanks between the backslash and the line break.
            let body = line.strip_suffix('\n').map(|body| body.trim_end_matches(is_blank));
            match body.and_then(|body| body.strip_suffix('\\')) {
                Some(kept) => {
                    joined.text.push_str(kept);
                    removed += line.len() - kept.len();
                    joined.splices.push((joined.text.len(), removed));
                }
                None => joined.text.push_str(line),
            }
        }
        joined
    }

    /// Where the byte at `offset` stands in the source.
    pub(super) fn original(&self, offset: usize) -> usize {
        let before = self.splices.partition_point(|&(at, _)| at <= offset);
        offset + self.splices[..before].last().map_or(0, |&(_, removed)| removed)
    }
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\x0b' | '\x0c')
}

/// The directives of `text`, as a C lexer sees them.
pub(super) fn directives(text: &str) -> Vec<Directive> {
    let mut found = Vec::new();
    let mut at = 0;
    while at < text.len() {
        let start = skip_space(text, at);
        let end = line_end(text, start);
        found.extend(name_after_hash(text, start).map(|name| Directive { span: start..end, name }));
        at = end + 1;
    }
    found
}

/// The name of everything that could be a directive to any lexer, whatever it takes for a comment
/// or a string: each `#` that follows a line break or the end of a comment.
///
/// Safety rests on this and not on [`directives`], which a compiler may disagree with.
pub(super) fn possible_names(text: &str) -> Vec<Range<usize>> {
    let comment_ends: Vec<usize> = text.match_indices("*/").map(|(at, _)| at).collect();
    // Walking backwards, the end of a run of comments is known before its start is needed. Else
    // overlapping comments would take quadratic time.
    let mut landing = vec![text.len(); comment_ends.len()];
    let skip = |from: usize, landing: &[usize]| {
        let at = text.len() - text[from..].trim_start_matches(is_blank).len();
        if !text[at..].starts_with("/*") {
            return at;
        }
        let next = comment_ends.partition_point(|&end| end < at + 2);
        landing.get(next).copied().unwrap_or(text.len())
    };
    for index in (0..comment_ends.len()).rev() {
        landing[index] = skip(comment_ends[index] + 2, &landing);
    }
    let mut starts: Vec<usize> = text
        .match_indices(['#', '%'])
        .filter_map(|(at, _)| {
            let before = text[..at].trim_end_matches(is_blank);
            let leads = before.is_empty() || before.ends_with('\n') || before.ends_with("*/");
            Some(skip(after_hash(text, at).filter(|_| leads)?, &landing))
        })
        .collect();
    starts.sort_unstable();
    starts.dedup();
    starts.into_iter().map(|start| word(text, start)).collect()
}

fn after_hash(text: &str, at: usize) -> Option<usize> {
    ["#", "%:"].iter().find(|hash| text[at..].starts_with(**hash)).map(|hash| at + hash.len())
}

fn name_after_hash(text: &str, at: usize) -> Option<Range<usize>> {
    Some(word(text, skip_space(text, after_hash(text, at)?)))
}

fn word(text: &str, start: usize) -> Range<usize> {
    let rest = text[start..].trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    start..text.len() - rest.len()
}

/// Skips blanks and block comments.
pub(super) fn skip_space(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_start_matches(is_blank).len();
        match text[at..].strip_prefix("/*").and_then(|rest| rest.find("*/")) {
            Some(length) => at += length + 4,
            None => return at,
        }
    }
}

/// The first line break from `at` on that is not inside a comment.
fn line_end(text: &str, at: usize) -> usize {
    at + tokens(&text[at..]).take_while(|token| *token != "\n").map(str::len).sum::<usize>()
}

/// Cuts `text` into comments, literals, words, numbers and single characters.
pub(super) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$') || !c.is_ascii();
    std::iter::from_fn(move || {
        let mut chars = text.char_indices();
        let (_, first) = chars.next()?;
        let is_number =
            text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
        let mut last = first;
        let end = match first {
            '/' if text.starts_with("/*") => text[2..].find("*/").map(|at| at + 4),
            '/' if text.starts_with("//") => text.find('\n'),
            '"' | '\'' => {
                let mut is_escaped = false;
                chars.find_map(|(at, c)| {
                    let closes = c == first && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    (closes || c == '\n').then_some(at + usize::from(closes))
                })
            }
            _ if is_word(first) || is_number => chars.find_map(|(at, c)| {
                let is_sign = "+-".contains(c) && "eEpP".contains(last);
                last = c;
                (!(is_word(c) || is_number && (c == '.' || is_sign))).then_some(at)
            }),
            _ => Some(1),
        };
        let token;
        (token, text) = text.split_at(end.unwrap_or(text.len()));
        Some(token)
    })
}

/// The lines of `source` that end a statement or open a block, outside any comment, directive or
/// use of a macro. There are none if directives could leave a parenthesis open.
pub(super) fn statement_ends(source: &str, joined: &Joined) -> BTreeSet<u32> {
    let mut ends = BTreeSet::new();
    if ["%:", "R\""].iter().any(|it| joined.text.contains(it)) {
        return ends;
    }
    let (mut offset, mut counted, mut line) = (0, 0, 1);
    let (mut depth, mut last, mut is_directive) = (0usize, "", false);
    for token in tokens(&joined.text) {
        match token {
            "\n" if is_directive && depth > 0 => return BTreeSet::new(),
            "#" if depth > 0 && last.is_empty() => return BTreeSet::new(),
            ")" if depth == 0 => return BTreeSet::new(),
            "#" => is_directive |= last.is_empty(),
            "(" => depth += 1,
            ")" => depth -= 1,
            "\n" => {
                let at = joined.original(offset);
                line += source[counted..at].matches('\n').count() as u32;
                if depth == 0 && !is_directive && matches!(last, "{" | "}" | ";") {
                    ends.insert(line);
                }
                (counted, last, is_directive) = (at, "", false);
            }
            _ => {}
        }
        if !token.trim().is_empty() && !token.starts_with("/*") && !token.starts_with("//") {
            last = token;
        }
        offset += token.len();
    }
    ends
}
