//! Questions about the syntax tree that lowering must ask ahead of time.

use lang_c::ast::{
    Attribute, BinaryOperator, BlockItem, CallExpression, Constant, Expression, Identifier,
    Statement, TranslationUnit, UnaryOperator,
};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::FxHashMap;

use super::parse::{PROBE, PROBE_END};

/// Facts about a whole translation unit.
#[derive(Default)]
pub struct Survey<'a> {
    /// For each name, the offsets at which its address is taken.
    addressed: FxHashMap<&'a str, Vec<usize>>,
    /// The probes that stand in a block, each followed by its end marker.
    pub probes: Vec<usize>,
    /// How often either marker's name occurs.
    pub markers: usize,
    /// Where an attribute stands that runs code which no call shows.
    pub hidden_call: Option<usize>,
}

impl<'a> Survey<'a> {
    pub fn of(unit: &'a TranslationUnit) -> Self {
        let mut survey = Self::default();
        survey.visit_translation_unit(unit);
        survey
    }

    /// Whether the address of something called `name` is taken within `span`, or anywhere.
    pub fn is_addressed(&self, name: &str, span: Option<Span>) -> bool {
        let mut offsets = self.addressed.get(name).into_iter().flatten();
        offsets.any(|offset| span.is_none_or(|span| (span.start..span.end).contains(offset)))
    }
}

impl<'a> Visit<'a> for Survey<'a> {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        if let Expression::UnaryOperator(unary) = expression
            && unary.node.operator.node == UnaryOperator::Address
            && let Some(name) = identifier(&unary.node.operand.node)
        {
            self.addressed.entry(name).or_default().push(span.start);
        }
        visit::visit_expression(self, expression, span);
    }

    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        if let Statement::Compound(items) = statement {
            let whole = items.windows(2).filter(|pair| is_probe_end(&pair[1]));
            self.probes.extend(whole.filter_map(|pair| probe(&pair[0])).map(|(id, _)| id));
        }
        visit::visit_statement(self, statement, span);
    }

    fn visit_identifier(&mut self, identifier: &'a Identifier, _: &'a Span) {
        self.markers += usize::from(identifier.name == PROBE || identifier.name == PROBE_END);
    }

    fn visit_attribute(&mut self, attribute: &'a Attribute, span: &'a Span) {
        let name = attribute.name.node.trim_matches('_');
        if matches!(
            name,
            "constructor" | "destructor" | "cleanup" | "section" | "ifunc" | "alias" | "weakref"
        ) {
            self.hidden_call = Some(span.start);
        }
    }
}

pub fn identifier(expression: &Expression) -> Option<&str> {
    match expression {
        Expression::Identifier(name) => Some(&name.node.name),
        _ => None,
    }
}

fn expression_of(item: &Node<BlockItem>) -> Option<&Expression> {
    match &item.node {
        BlockItem::Statement(Node { node: Statement::Expression(Some(expression)), .. }) => {
            Some(&expression.node)
        }
        _ => None,
    }
}

/// The id and predicate of the probe that `item` is.
pub fn probe(item: &Node<BlockItem>) -> Option<(usize, &Node<Expression>)> {
    let Expression::Call(call) = expression_of(item)? else { return None };
    let [id, predicate] = &call.node.arguments[..] else { return None };
    let Expression::Constant(id) = &id.node else { return None };
    let Constant::Integer(id) = &id.node else { return None };
    (identifier(&call.node.callee.node)? == PROBE).then_some((id.number.parse().ok()?, predicate))
}

pub fn is_probe_end(item: &Node<BlockItem>) -> bool {
    expression_of(item).and_then(identifier) == Some(PROBE_END)
}

/// Whether evaluating `expression` takes more than reading the state.
pub fn has_effects(expression: &Node<Expression>) -> bool {
    struct Search(bool);
    impl<'a> Visit<'a> for Search {
        fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
            use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
            self.0 |= match expression {
                Expression::UnaryOperator(unary) => {
                    matches!(
                        unary.node.operator.node,
                        PostDecrement | PostIncrement | PreDecrement | PreIncrement
                    )
                }
                Expression::BinaryOperator(binary) => {
                    let operator = &binary.node.operator.node;
                    *operator == BinaryOperator::Assign
                        || super::operator::compound(operator).is_some()
                }
                Expression::Call(_) | Expression::Comma(_) | Expression::Statement(_) => true,
                Expression::CompoundLiteral(_) | Expression::VaArg(_) => true,
                _ => false,
            };
            if !self.0 {
                visit::visit_expression(self, expression, span);
            }
        }
    }
    let mut search = Search(false);
    search.visit_expression(&expression.node, &expression.span);
    search.0
}

/// Whether `statement` calls a name that `is_sought`. With `shallow`, nested `if`s are not searched.
pub fn calls(statement: &Node<Statement>, is_sought: fn(&str) -> bool, shallow: bool) -> bool {
    struct Search {
        is_sought: fn(&str) -> bool,
        shallow: bool,
        found: bool,
    }
    impl<'a> Visit<'a> for Search {
        fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
            if !(self.shallow && matches!(statement, Statement::If(_))) {
                visit::visit_statement(self, statement, span);
            }
        }

        fn visit_call_expression(&mut self, call: &'a CallExpression, span: &'a Span) {
            self.found |= identifier(&call.callee.node).is_some_and(self.is_sought);
            visit::visit_call_expression(self, call, span);
        }
    }
    let mut search = Search { is_sought, shallow, found: false };
    search.visit_statement(&statement.node, &statement.span);
    search.found
}
