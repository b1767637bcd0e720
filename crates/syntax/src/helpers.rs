//! Which calls are assertions, given how the program defines the verification helpers.

use std::collections::HashMap;

use crate::effects::may_have_effect;
use crate::preprocess::Unit;
use crate::scopes::parameters;
use crate::tree::Node;

/// What a call of a helper does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is the error.
    Fails,
    /// It fails if its argument is zero, and else does nothing.
    Checks,
}

/// The helpers that have their usual meaning in one program. One that is defined otherwise is an
/// ordinary function, and the assertions are then those in its body.
pub(crate) struct Helpers<'t> {
    unit: &'t Unit,
    roles: HashMap<&'static str, Role>,
    definitions: HashMap<&'t str, Node<'t>>,
}

const USUAL: [(&str, Role); 3] = [
    ("__VERIFIER_error", Role::Fails),
    ("assert", Role::Checks),
    ("__VERIFIER_assert", Role::Checks),
];

pub(crate) fn is_output(name: &str) -> bool {
    matches!(name, "printf" | "fprintf" | "puts" | "fputs" | "putchar" | "perror" | "fflush")
}

impl<'t> Helpers<'t> {
    pub fn find(unit: &'t Unit, root: Node<'t>) -> Self {
        let definitions = root.children().filter_map(|it| Some((it.defined_function()?, it)));
        // The property names `reach_error`, so its body does not matter.
        let roles = HashMap::from([("reach_error", Role::Fails)]);
        let mut helpers = Self { unit, roles, definitions: definitions.collect() };
        // One may be defined through another, in any order.
        for (name, role) in USUAL.into_iter().cycle().take(USUAL.len() * USUAL.len()) {
            let is_usual = helpers.definitions.get(name).is_none_or(|&definition| match role {
                Role::Fails => helpers.fails_at_once(&steps(definition.field("body"))),
                Role::Checks => helpers.checks_parameter(definition),
            });
            if is_usual {
                helpers.roles.insert(name, role);
            }
        }
        helpers
    }

    pub fn is_helper(&self, name: &str) -> bool {
        self.roles.contains_key(name)
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The role of the call of `name` with `arguments` that begins `node`.
    pub fn role(&self, node: Node<'_>, name: &str, arguments: &[Node<'_>]) -> Option<Role> {
        let role = *self.roles.get(name)?;
        let is_off = name == "assert" && self.unit.assert_is_off(node.tokens().first()?.span.start);
        (!is_off && (role == Role::Fails || arguments.len() == 1)).then_some(role)
    }

    /// Whether `statements` reach the error, with no more than messages before it.
    fn fails_at_once(&self, statements: &[Node<'_>]) -> bool {
        for statement in statements {
            let Some((name, arguments)) = statement.as_call_statement() else { return false };
            if arguments.iter().any(|argument| may_have_effect(argument.tokens())) {
                return false;
            }
            match self.role(*statement, name, &arguments) {
                Some(Role::Fails) => return true,
                Some(Role::Checks) => return is_word(arguments[0], "0"),
                None if is_output(name) && !self.is_defined(name) => {}
                None => return false,
            }
        }
        false
    }

    /// Whether the function fails when its one parameter is zero, and does nothing else.
    fn checks_parameter(&self, definition: Node<'_>) -> bool {
        let [parameter] = parameters(definition)[..] else { return false };
        let name = parameter.field("declarator").unwrap_or(parameter).word();
        let body = steps(definition.field("body"));
        let Some((&first, rest)) = body.split_first() else { return false };
        if let Some((callee, arguments)) = first.as_call_statement() {
            return self.role(first, callee, &arguments) == Some(Role::Checks)
                && is_word(arguments[0], name)
                && only_returns(rest);
        }
        let condition = first.field("condition").filter(|_| first.kind() == "if_statement");
        let Some(passes_if_true) = condition.and_then(|it| polarity(it, name)) else {
            return false;
        };
        let path = |branch| [steps(first.field(branch)), rest.to_vec()].concat();
        let (then, otherwise) = (path("consequence"), path("alternative"));
        let (passing, failing) = if passes_if_true { (then, otherwise) } else { (otherwise, then) };
        only_returns(&passing) && self.fails_at_once(&failing)
    }
}

/// The statements that `node` runs in turn, with blocks, labels and empty statements flattened.
fn steps(node: Option<Node<'_>>) -> Vec<Node<'_>> {
    let (mut pending, mut steps) = (Vec::from_iter(node), Vec::new());
    while let Some(node) = pending.pop() {
        match node.kind() {
            "compound_statement" | "labeled_statement" | "else_clause" => {
                pending.extend(node.children().collect::<Vec<_>>().into_iter().rev());
            }
            "statement_identifier" => {}
            "expression_statement" if node.tokens().len() <= 1 => {}
            _ => steps.push(node),
        }
    }
    steps
}

fn only_returns(statements: &[Node<'_>]) -> bool {
    statements.first().is_none_or(|first| first.word() == "return" && first.tokens().len() == 2)
}

fn is_word(node: Node<'_>, word: &str) -> bool {
    matches!(node.without_parentheses().tokens(), [only] if only.is(word))
}

/// `Some(true)` if `condition` says that `name` is not zero, `Some(false)` if it says that it is.
fn polarity(mut condition: Node<'_>, name: &str) -> Option<bool> {
    let mut positive = true;
    loop {
        condition = condition.without_parentheses();
        if is_word(condition, name) {
            return Some(positive);
        }
        if condition.kind() == "unary_expression" && condition.word() == "!" {
            (condition, positive) = (condition.field("argument")?, !positive);
            continue;
        }
        let (left, right) = (condition.field("left")?, condition.field("right")?);
        match &*condition.tokens().get(left.tokens().len())?.text {
            "==" => positive = !positive,
            "!=" => {}
            _ => return None,
        }
        condition = match (is_word(left, "0"), is_word(right, "0")) {
            (_, true) => left,
            (true, _) => right,
            _ => return None,
        };
    }
}
