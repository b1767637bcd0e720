//! Comments that would give the answer away.

use std::borrow::Cow;

use loopmint_syntax::{Located, Predicate, without_comments};

/// Beside a comparison, these say that it is an invariant.
const CLAIMS: [&str; 7] =
    ["inv", "always", "holds", "maintain", "maintains", "preserves", "throughout"];

/// `program` without the comments that speak of an invariant or hold a clause of one of `labels`.
/// Every line keeps its number.
///
/// ```
/// use loopmint_llm::task::without_hints;
/// use loopmint_syntax::Located;
///
/// let program = "// Adds twos\nwhile (i < n) { // sum = 2*i\n} // The invariant is plain\n";
/// let shown = without_hints(program, &[Located::new(2, "sum == 2 * i")]);
/// assert_eq!(shown, "// Adds twos\nwhile (i < n) {\n}\n");
/// ```
pub fn without_hints<'a>(program: &'a str, labels: &[Located]) -> Cow<'a, str> {
    let parsed = labels.iter().flat_map(|label| Predicate::parse(&label.predicate));
    let clauses: Vec<_> = parsed.flat_map(|label| label.conjuncts()).collect();
    without_comments(program, |comment| {
        speaks_of_an_invariant(&comment.to_lowercase())
            || clauses.iter().any(|clause| holds(comment, clause))
    })
}

fn speaks_of_an_invariant(comment: &str) -> bool {
    comment.contains("invarian")
        || (compares(comment) && words(comment).any(|word| CLAIMS.contains(&word)))
}

/// Whether `comment` has `clause`, or a line that compares all of its names in some other way.
fn holds(comment: &str, clause: &Predicate) -> bool {
    let (names, text) = (clause.names(), tokens(&clause.to_string()));
    let relates = |line: &str| {
        compares(line) && names.iter().all(|name| words(line).any(|word| word == *name))
    };
    let is_quoted = || tokens(comment).windows(text.len()).any(|part| part == text);
    (text.len() > 1 && is_quoted())
        || (names.iter().any(|name| *name != names[0]) && comment.lines().any(relates))
}

fn compares(text: &str) -> bool {
    text.replace("->", "").contains(['=', '<', '>', '≤', '≥'])
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_word(c)).filter(|word| !word.is_empty())
}

/// Words and signs, without the blanks, brackets and doubled `=` in which spellings differ.
fn tokens(text: &str) -> Vec<String> {
    let chars: Vec<_> = text.replace("==", "=").chars().collect();
    let tokens = chars.chunk_by(|a, b| is_in_word(*a) && is_in_word(*b));
    let tokens = tokens.filter(|it| !it[0].is_whitespace() && !matches!(it[0], '(' | ')'));
    tokens.map(String::from_iter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_goes_if_it_helps_and_stays_if_it_only_explains() {
        let labels = [Located::new(1, "2 * sum == i * (i - 1) && count >= 0 && done")];
        let goes = |comment: &str| without_hints(comment, &labels).is_empty();
        for comment in [
            "/* Loop INVARIANT: see below */",
            "// Inv: x <= y",
            "// always x > 0",
            "// here (count>=0)",
            "// sum = i*(i-1)/2",
        ] {
            assert!(goes(comment), "{comment}");
        }
        for comment in [
            "// Add i to sum until done",
            "// The buffer always holds ten items",
            "// discount >= 0",
            "// count >= 05",
            "// i -> sum",
        ] {
            assert!(!goes(comment), "{comment}");
        }
    }
}
