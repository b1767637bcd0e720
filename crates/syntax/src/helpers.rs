//! Which calls are assertions, given how the program defines the verification helpers.

use std::collections::{HashMap, HashSet};

use crate::effects::may_have_effect;
use crate::names::{Helper, REACH_ERROR, Role};
use crate::preprocess::Unit;
use crate::scopes::parameters;
use crate::tree::Node;

/// Looks a name up in the table of helpers, or in a part of it.
pub(crate) type Vocabulary = fn(&str) -> Option<Helper>;

/// The helpers that have their usual meaning in one program. One that is defined otherwise is an
/// ordinary function, and the assertions are then those in its body.
pub(crate) struct Helpers<'t> {
    unit: &'t Unit,
    vocabulary: Vocabulary,
    definitions: HashMap<&'t str, Node<'t>>,
    /// The helpers that the program defines with their usual meaning.
    usual: HashSet<&'t str>,
}

impl<'t> Helpers<'t> {
    pub fn find(unit: &'t Unit, root: Node<'t>, vocabulary: Vocabulary) -> Self {
        let definitions = root.children().filter_map(|it| Some((it.defined_function()?, it)));
        let usual = HashSet::from([REACH_ERROR]);
        let mut helpers = Self { unit, vocabulary, definitions: definitions.collect(), usual };
        // One may be defined through another, in any order.
        while let Some(name) = helpers.next_usual() {
            helpers.usual.insert(name);
        }
        helpers
    }

    fn next_usual(&self) -> Option<&'t str> {
        let mut open = self.definitions.iter().filter(|(name, _)| !self.usual.contains(*name));
        let found =
            open.find(|&(name, &definition)| match (self.vocabulary)(name).map(Helper::role) {
                Some(Role::Error) => self.fails_at_once(&steps(definition.field("body"))),
                Some(Role::Assertion) => self.checks_parameter(definition),
                _ => false,
            });
        found.map(|(name, _)| *name)
    }

    /// The entry for `name`, unless the program gives it another meaning.
    pub fn entry(&self, name: &str) -> Option<Helper> {
        (self.vocabulary)(name).filter(|_| !self.is_defined(name) || self.usual.contains(name))
    }

    /// Whether `name` is an assertion or the error.
    pub fn is_helper(&self, name: &str) -> bool {
        self.entry(name).is_some_and(|it| matches!(it.role(), Role::Error | Role::Assertion))
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// Whether the call of `name` with `arguments` that begins `node` is an assertion or the error.
    pub fn role(&self, node: Node<'_>, name: &str, arguments: &[Node<'_>]) -> Option<Role> {
        let helper = self.entry(name).filter(|_| self.is_helper(name))?;
        let is_off = name == "assert" && self.unit.assert_is_off(node.tokens().first()?.span.start);
        (!is_off && (helper.role() == Role::Error || arguments.len() == helper.arity()))
            .then_some(helper.role())
    }

    /// Whether `statements` reach the error, with no more than messages before it.
    fn fails_at_once(&self, statements: &[Node<'_>]) -> bool {
        for statement in statements {
            let Some((name, arguments)) = statement.as_call_statement() else { return false };
            if arguments.iter().any(|argument| may_have_effect(argument.tokens())) {
                return false;
            }
            match self.role(*statement, name, &arguments) {
                Some(Role::Error) => return true,
                Some(_) => return is_word(arguments[0], "0"),
                None if self.entry(name).is_some_and(|it| it.role() == Role::Output) => {}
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
            return self.role(first, callee, &arguments) == Some(Role::Assertion)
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
