//! Compound assignments, written out for verifiers that convert their operands wrongly.

use crate::edit::patched;
use crate::lexer::{self, Kind};
use crate::tree::{Node, Tree};
use crate::{Source, SyntaxError};

impl Source {
    /// The text of a preprocessed program, with `a = a / (b)` for `a /= b` and the same lines.
    ///
    /// A left side with a side effect cannot be repeated. It stays if its operator gives the same
    /// result in the left side's own type, and is refused otherwise.
    pub fn without_compound_assignments(&self) -> Result<String, SyntaxError> {
        let tokens = &self.unit.tokens;
        let tree = Tree::parse(&self.text, tokens)?;
        let has_reals = tokens.iter().any(|it| {
            let is_hexadecimal = it.text.to_ascii_lowercase().starts_with("0x");
            let marks = if is_hexadecimal { ['.', 'p', 'P'] } else { ['.', 'e', 'E'] };
            it.is("float") || it.is("double") || it.kind == Kind::Number && it.text.contains(marks)
        });
        let mut patches = Vec::new();
        for node in tree.root().descendants().filter(|it| it.kind() == "assignment_expression") {
            let (Some(left), Some(last)) = (node.field("left"), node.tokens().last()) else {
                continue;
            };
            let Some(sign) = tokens.get(left.range().end) else { continue };
            let Some(operator) = sign.text.strip_suffix('=').filter(|it| !it.is_empty()) else {
                continue;
            };
            if !left.descendants().any(has_effect) {
                let left = lexer::spell(left.tokens());
                patches.push((sign.span.clone(), format!("= {left} {operator} (")));
                patches.push((last.span.end..last.span.end, ")".into()));
            } else if has_reals || matches!(operator, "/" | "%") {
                let construct = format!("a side effect on the left of `{}`", sign.text);
                return Err(SyntaxError::Unsupported {
                    line: self.line_of(sign.span.start),
                    construct,
                });
            }
        }
        Ok(patched(&self.text, patches))
    }
}

fn has_effect(node: Node<'_>) -> bool {
    matches!(
        node.kind(),
        "assignment_expression" | "update_expression" | "call_expression" | "compound_statement"
    )
}

#[cfg(test)]
mod tests {
    use crate::Source;

    fn written_out(body: &str) -> Result<String, String> {
        let source = Source::parse(&format!("void f(int a, int *b) {{{body}}}")).unwrap();
        let text = source.without_compound_assignments().map_err(|error| error.to_string())?;
        Ok(text["void f(int a, int *b) {".len()..text.len() - 1].to_owned())
    }

    #[test]
    fn the_left_side_is_repeated_only_where_that_is_safe() {
        assert_eq!(
            written_out("b[a] /= a -= 1, a = 2;").unwrap(),
            "b[a] = b[a] / ( a = a - ( 1)), a = 2;"
        );
        assert_eq!(written_out("b[a++] += 2;").unwrap(), "b[a++] += 2;");
        for body in ["b[a++] %= 2;", "*b++ *= 1.5;"] {
            assert!(written_out(body).unwrap_err().contains("a side effect on the left"));
        }
    }
}
