//! What evaluating a piece of code may change.

use crate::lexer::{KEYWORDS, Kind, Token, is_assignment};
use crate::tree::Node;

/// Whether `tokens` may assign, step or call. It goes by tokens and errs towards yes, since the
/// grammar cannot tell the call `(f)(x)` from a cast.
pub(crate) fn may_have_effect(tokens: &[Token]) -> bool {
    let is_name = |token: &Token| token.kind == Kind::Word && !KEYWORDS.contains(&&*token.text);
    tokens.iter().enumerate().any(|(index, token)| match (&*token.text, &tokens[..index]) {
        ("++" | "--" | "goto" | "return" | "break" | "continue" | "for" | "volatile", _) => true,
        ("(", [.., callee]) if is_name(callee) || callee.is("]") => true,
        ("(", [.., last, close]) if close.is(")") => {
            !KEYWORDS.contains(&&*last.text) && !last.is("*")
        }
        // A statement expression may loop for ever.
        ("{", [.., open]) => open.is("("),
        (text, _) => token.kind == Kind::Punctuator && is_assignment(text),
    })
}

/// A variable that an expression changes by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The variable; for `a[i]` or `s.x`, the array or record.
    pub name: String,
    /// The constant that is added to it, as by `++` or `-= 2`; `None` for any other assignment.
    pub step: Option<i64>,
}

/// The change that `node` itself makes, if it is an assignment or a step.
pub(crate) fn change_of(node: Node<'_>) -> Option<Change> {
    let tokens = node.tokens();
    let (target, step) = match node.kind() {
        "update_expression" => {
            let goes_up = tokens.first()?.is("++") || tokens.last()?.is("++");
            (node.field("argument")?, Some(if goes_up { 1 } else { -1 }))
        }
        "assignment_expression" => {
            let left = node.field("left")?;
            let amount =
                |token: &Token| crate::Expr::Constant(token.text.to_string()).integer_value();
            let step = match &tokens[left.tokens().len()..] {
                [operator, by] if operator.is("+=") => amount(by),
                [operator, by] if operator.is("-=") => amount(by).map(|by| -by),
                _ => None,
            };
            (left, step.and_then(|step| step.try_into().ok()))
        }
        _ => return None,
    };
    let target = target.without_parentheses();
    let bases =
        std::iter::successors(Some(target), |it| Some(it.field("argument")?.without_parentheses()));
    let variable = bases.take(32).find(|it| it.kind() == "identifier")?;
    Some(Change {
        name: variable.word().to_owned(),
        step: step.filter(|_| variable.id() == target.id()),
    })
}
