//! A program printed without all that only a verifier needs.

use crate::helpers::Helpers;
use crate::names::{self, Role};
use crate::tree::{Node, Tree};
use crate::{Source, SyntaxError};

impl Source {
    /// Its code after macro expansion, without comments, `extern` declarations and the helpers'
    /// own definitions. Helpers are spelled `assert`, `assume` and `rand`, which is for readers
    /// and does not keep the meaning. Each of `statements` follows the line that is given with it.
    ///
    /// ```
    /// let text = "extern unsigned __VERIFIER_nondet_uint(void);\n#define N 3\nint main() {\n\
    ///     unsigned n = __VERIFIER_nondet_uint(); // any\n__VERIFIER_assert(n != N); }";
    /// assert_eq!(
    ///     loopmint_syntax::Source::parse(text)?.bare(&[(3, "here();".into())])?,
    ///     "int main() {\n  here();\n  unsigned n = (unsigned int) rand();\n  assert(n != 3); }"
    /// );
    /// # Ok::<(), loopmint_syntax::SyntaxError>(())
    /// ```
    pub fn bare(&self, statements: &[(u32, String)]) -> Result<String, SyntaxError> {
        let tree = Tree::parse(&self.text, &self.unit.tokens)?;
        let helpers = Helpers::find(&self.unit, tree.root(), names::find);
        let role = |name: &str| match names::role(name)? {
            Role::Stop | Role::Output => None,
            // A body of the program's own nearly always does what this name says.
            Role::Assumption => Some(Role::Assumption),
            _ => helpers.entry(name).map(|helper| helper.role()),
        };
        let is_kept = |item: &Node<'_>| match item.defined_function() {
            Some(name) => role(name).is_none(),
            None => {
                let tokens = item.tokens();
                let declares =
                    tokens.windows(2).any(|it| it[1].is("(") && role(&it[0].text).is_some());
                !declares && !tokens.iter().any(|token| token.is("extern"))
            }
        };
        let (mut text, mut depth, mut line) = (String::new(), 0_usize, 0);
        let start_line =
            |text: &mut String, depth: usize| *text += &format!("\n{}", "  ".repeat(depth));
        let mut end = 0;
        for item in tree.root().children() {
            // The semicolon after a struct's definition is no part of its node.
            let range = std::mem::replace(&mut end, item.range().end)..item.range().end;
            let range = if is_kept(&item) { range } else { range.start..item.range().start };
            for (index, token) in range.clone().zip(&self.unit.tokens[range]) {
                let own_line = self.line_of(token.span.start);
                if own_line > line {
                    for (_, statement) in statements.iter().filter(|it| it.0 == line) {
                        start_line(&mut text, depth);
                        text += statement;
                    }
                    start_line(&mut text, depth.saturating_sub(token.is("}").into()));
                } else if token.follows_space || joins(&text, &token.text) {
                    text.push(' ');
                }
                line = line.max(own_line);
                depth = (depth + usize::from(token.is("{"))).saturating_sub(token.is("}").into());
                let next = |offset| self.unit.tokens.get(index + offset);
                let called = role(&token.text).filter(|_| next(1).is_some_and(|it| it.is("(")));
                match (called, names::input_type(&token.text)) {
                    (Some(Role::Assertion), _) => text += "assert",
                    (Some(Role::Assumption), _) => text += "assume",
                    (Some(Role::Input), Some(ty)) if ty != "int" => text += &format!("({ty}) rand"),
                    (Some(Role::Input), _) => text += "rand",
                    _ if token.is(")") && text.ends_with("reach_error(") => {
                        text.truncate(text.len() - "reach_error(".len());
                        text += "assert(0)";
                    }
                    (Some(Role::Error), _) if next(2).is_some_and(|it| it.is(")")) => {
                        text += names::REACH_ERROR
                    }
                    _ => text += &token.text,
                }
            }
        }
        text.extend(self.unit.tokens[end..].iter().map(|token| &*token.text));
        Ok(text.trim_start().to_owned())
    }
}

/// Whether `next` would run into the end of `text`, as the `-` of a macro's value can.
fn joins(text: &str, next: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    text.chars().next_back().zip(next.chars().next()).is_some_and(|(last, first)| {
        (is_word(last) && is_word(first)) || (last == first && "+-&".contains(first))
    })
}
