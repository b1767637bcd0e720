//! Finding assertions, and taking them out.

use crate::edit::Edit;
use crate::effects::may_have_effect;
use crate::helpers::Helpers;
use crate::names::{Helper, Role};
use crate::tree::Node;
use crate::{NameKind, Source, SyntaxError, limits, names};

/// A call of a [helper](crate::names) that asserts, or a direct call of one that is the error,
/// outside the definitions of those helpers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    /// The line on which the call begins.
    pub line: u32,
    /// The line on which it ends.
    pub end_line: u32,
    /// The function that it stands in.
    pub function: String,
    /// What must hold, on one line and without comments. For a direct call it is the negation of
    /// the `if` around it, and `None` if there is no such `if`. One of over 1,000 tokens is `None` too.
    pub condition: Option<String>,
    /// The edits that take it out.
    pub(crate) removal: Vec<Edit>,
}

impl Assertion {
    /// Whether `call` is the `__assert_fail` that goes with this one, and no assertion of its own.
    fn ends_with(&self, call: Node<'_>, name: &str) -> bool {
        is_library_failure(name)
            && self.removal.iter().any(|it| it.tokens.contains(&call.range().start))
    }
}

/// The helpers that are the error take no arguments, but for the C library's, which never returns.
fn is_library_failure(name: &str) -> bool {
    names::find(name).is_some_and(|it| it.role() == Role::Error && it.arity() > 0)
}

/// How far to look around a call. Stopping early only leaves more of the program in place.
const REACH: usize = 32;

pub(crate) fn find(
    source: &Source,
    root: Node<'_>,
    helpers: &Helpers<'_>,
) -> Result<Vec<Assertion>, SyntaxError> {
    let mut assertions: Vec<Assertion> = Vec::new();
    let shadows: Vec<_> = (source.declarations.iter())
        .filter(|it| it.name.kind != NameKind::Function && helpers.is_helper(&it.name.name))
        .collect();
    let mut calls = 0;
    for definition in root.children() {
        let Some(function) = definition.defined_function().filter(|f| !helpers.is_helper(f)) else {
            continue;
        };
        for call in definition.descendants() {
            let Some((name, arguments)) = call.as_call() else { continue };
            let Some(role) = helpers.role(call, name, &arguments) else { continue };
            calls += 1;
            if calls > limits::LOOPS_OR_ASSERTIONS {
                return Err(SyntaxError::too_many("assertions"));
            }
            let start = call.tokens()[0].span.start;
            if shadows.iter().any(|it| it.name.name == name && it.scope.contains(&start)) {
                continue;
            }
            if assertions.last().is_some_and(|last| last.ends_with(call, name)) {
                continue;
            }
            let mut removal = vec![remove_call(call, &arguments)];
            if role == Role::Error || arguments[0].tokens().iter().all(|token| token.is("0")) {
                removal.extend(stops_after(call, function, helpers).map(remove_statement));
            }
            if let Some(statement) = whole_macro(source, call, &removal) {
                removal = vec![remove_statement(statement)];
            }
            assertions.push(Assertion {
                line: source.line_of(start),
                end_line: source.last_line_of(call.range().end - 1),
                function: function.to_owned(),
                condition: match role {
                    Role::Assertion => {
                        is_modest(arguments[0]).then(|| source.written(arguments[0].range()))
                    }
                    _ => negated_guard(source, call),
                },
                removal,
            });
        }
    }
    Ok(assertions)
}

/// Conditions can nest and be shared, so copying every one could fill the memory.
fn is_modest(condition: Node<'_>) -> bool {
    condition.tokens().len() <= 1000
        && condition.tokens().iter().map(|it| it.text.len()).sum::<usize>() <= 20_000
}

fn statement_of(call: Node<'_>) -> Option<Node<'_>> {
    let outer = call.ancestors().find(|node| node.kind() != "parenthesized_expression")?;
    (outer.kind() == "expression_statement").then_some(outer)
}

fn remove_call(call: Node<'_>, arguments: &[Node<'_>]) -> Edit {
    if arguments.iter().any(|argument| may_have_effect(argument.tokens())) {
        let callee = call.field("function").unwrap_or(call);
        return Edit { tokens: callee.range(), text: "(void)" };
    }
    statement_of(call).map_or(Edit { tokens: call.range(), text: "((void)0)" }, remove_statement)
}

/// Only a block can do without the statement: under `if`, a label or a loop, the next would move up.
fn remove_statement(statement: Node<'_>) -> Edit {
    let mut outer = statement.ancestors().map(Node::kind);
    let in_block = outer.next() == Some("compound_statement")
        && outer.next() != Some("parenthesized_expression");
    Edit { tokens: statement.range(), text: if in_block { "" } else { ";" } }
}

/// The `abort()` of `{ reach_error(); abort(); }` and its like. Left behind, it would turn the
/// assertion into an assumption. No run reaches it but through the error.
fn stops_after<'t>(
    call: Node<'t>,
    function: &str,
    helpers: &Helpers<'_>,
) -> impl Iterator<Item = Node<'t>> {
    let mut stops = Vec::new();
    let mut current = statement_of(call);
    for _ in 0..REACH {
        let Some((statement, parent)) = current.and_then(|it| Some((it, it.parent()?))) else {
            break;
        };
        if !matches!(parent.kind(), "compound_statement" | "labeled_statement" | "case_statement") {
            break;
        }
        let Some(next) = statement.next_sibling() else {
            // Other runs enter at the next `case`, but only this one leaves a block by its end.
            current = Some(parent).filter(|it| it.kind() != "case_statement");
            continue;
        };
        let is_guarded = parent.ancestors().take(REACH).any(|it| it.kind() == "if_statement");
        let role = |name| helpers.entry(name).map(Helper::role);
        match next.as_call_statement() {
            Some((name, _)) if helpers.is_defined(name) => break,
            Some((name, _)) if role(name) == Some(Role::Stop) || is_library_failure(name) => {
                stops.push(next)
            }
            Some((name, _)) if role(name) == Some(Role::Output) => {}
            None if next.kind() == "return_statement" && function == "main" && is_guarded => {
                stops.push(next);
            }
            _ => break,
        }
        current = Some(next);
    }
    // An argument could hold another assertion, or a loop.
    stops.into_iter().filter(|stop| {
        let arguments = stop.tokens().get(if stop.word() == "return" { 1 } else { 2 }..);
        !may_have_effect(arguments.unwrap_or_default())
    })
}

/// The statement that a macro such as `CHECK(x > 0);` expands to, if it does nothing but assert.
/// It can then go as a whole, and the macro need not be written out.
fn whole_macro<'t>(source: &Source, call: Node<'t>, removal: &[Edit]) -> Option<Node<'t>> {
    let produced = &source.unit.expansions[call.tokens()[0].expansion?].tokens;
    let statement = call.ancestors().take(REACH).find(|node| {
        let range = node.range();
        let takes_semicolon =
            range.end == produced.end + 1 && node.tokens().last().is_some_and(|t| t.is(";"));
        node.kind().ends_with("_statement")
            && range.start == produced.start
            && (range.end == produced.end || takes_semicolon)
    })?;
    let is_removed = |node: Node<'_>| {
        removal
            .iter()
            .any(|edit| edit.text != "(void)" && edit.tokens.contains(&node.range().start))
    };
    let mut pending = vec![statement];
    while let Some(node) = pending.pop() {
        match node.kind() {
            "compound_statement" | "if_statement" | "else_clause" => {
                pending.extend(node.children())
            }
            "do_statement" if node.runs_once() => pending.extend(node.children()),
            "parenthesized_expression" if !may_have_effect(node.tokens()) => {}
            "expression_statement" if node.tokens().len() <= 1 => {}
            "expression_statement" | "return_statement"
                if is_removed(node) && removal.iter().any(|edit| edit.tokens == node.range()) => {}
            _ => return None,
        }
    }
    Some(statement)
}

fn negated_guard(source: &Source, call: Node<'_>) -> Option<String> {
    let mut branch = statement_of(call)?;
    let choice = loop {
        let parent = branch.parent()?;
        match parent.kind() {
            "compound_statement" | "labeled_statement" | "else_clause" => branch = parent,
            "if_statement" => break parent,
            _ => return None,
        }
    };
    let guard = choice.field("condition").filter(|it| is_modest(*it))?.without_parentheses();
    let negated = guard
        .field("argument")
        .filter(|_| guard.kind() == "unary_expression" && guard.word() == "!");
    Some(match negated {
        _ if branch.kind() == "else_clause" => source.written(guard.range()),
        Some(operand) => source.written(operand.without_parentheses().range()),
        None => format!("!({})", source.written(guard.range())),
    })
}

impl Source {
    /// One program for each assertion, with the others taken out. Lines keep their numbers.
    pub fn split(&self) -> Vec<String> {
        (0..self.assertions().len()).map(|index| self.keeping_assertion(index)).collect()
    }

    /// The program that [`split`](Self::split) gives for the assertion at `index`.
    pub fn keeping_assertion(&self, index: usize) -> String {
        let others = self.assertions().iter().enumerate().filter(|(at, _)| *at != index);
        self.edited(others.flat_map(|(_, other)| &other.removal))
    }

    /// The program with every assertion taken out. Lines keep their numbers, side effects of
    /// arguments stay, and a run goes on where an assertion would have ended it.
    pub fn without_assertions(&self) -> String {
        self.edited(self.assertions().iter().flat_map(|assertion| &assertion.removal))
    }
}
