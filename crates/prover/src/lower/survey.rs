//! Questions about the syntax tree that lowering must ask ahead of time.

use lang_c::ast::{
    Attribute, BinaryOperator, BlockItem, Constant, Declaration, DeclarationSpecifier, Declarator,
    DeclaratorKind, DerivedDeclarator, Expression, Extension, FunctionDefinition,
    FunctionSpecifier, Identifier, Label, ParameterDeclaration, Statement, StorageClassSpecifier,
    TranslationUnit, TypeSpecifier, UnaryOperator,
};
use lang_c::span::{Node, Span};
use lang_c::visit::{self, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::extensions::{self, Meaning};
use crate::integer::Op;

pub const PROBE: &str = "__loopmint_probe";
/// Follows each probe, so that a macro cannot slip a statement in beside a predicate.
pub const PROBE_END: &str = "__loopmint_end";

/// Facts about a whole translation unit.
#[derive(Default)]
pub struct Survey<'a> {
    /// For each name, the offsets at which its address is taken, in order.
    addressed: FxHashMap<&'a str, Vec<usize>>,
    /// The offset of each label, in order, with that of its `switch` or else zero.
    labels: Vec<(usize, usize)>,
    switch: usize,
    /// What the attributes on any declaration of a name mean.
    attributes: FxHashMap<&'a str, Vec<Meaning>>,
    renamed: FxHashSet<&'a str>,
    /// The meanings of all attributes so far, in order.
    seen: Vec<Meaning>,
    /// The probes that stand in a block, each followed by its end marker.
    pub probes: Vec<usize>,
    /// How often either marker's name occurs.
    pub markers: usize,
    /// The first attribute whose meaning is not known, and its offset. It may run code that no call
    /// shows, so it counts wherever it stands.
    pub unknown_attribute: Option<(&'a str, usize)>,
}

impl<'a> Survey<'a> {
    pub fn of(unit: &'a TranslationUnit) -> Self {
        let mut survey = Self::default();
        survey.visit_translation_unit(unit);
        survey.addressed.values_mut().for_each(|offsets| offsets.sort_unstable());
        survey.labels.sort_unstable();
        survey
    }

    /// Whether the address of something called `name` is taken within `span`, or anywhere.
    pub fn is_addressed(&self, name: &str, span: Option<Span>) -> bool {
        let Span { start, end } = span.unwrap_or(Span::span(0, usize::MAX));
        self.addressed.get(name).is_some_and(|offsets| {
            offsets.get(offsets.partition_point(|it| *it < start)).is_some_and(|it| *it < end)
        })
    }

    /// Whether a `goto`, or a `switch` outside `span`, can lead into it.
    pub fn has_labels(&self, span: Span) -> bool {
        let later = &self.labels[self.labels.partition_point(|(at, _)| *at < span.start)..];
        later.iter().take_while(|(at, _)| *at < span.end).any(|(_, from)| *from < span.start)
    }

    pub fn has_attribute(&self, name: &str, meaning: Meaning) -> bool {
        self.attributes.get(name).is_some_and(|meanings| meanings.contains(&meaning))
    }

    /// Whether `asm` gives something called `name` another symbol.
    pub fn is_renamed(&self, name: &str) -> bool {
        self.renamed.contains(name)
    }

    /// Visits the specifiers and declarators of one declaration.
    fn declare(
        &mut self,
        specifiers: &'a [Node<DeclarationSpecifier>],
        declarators: impl Iterator<Item = &'a Node<Declarator>>,
    ) {
        let start = self.seen.len();
        specifiers.iter().for_each(|it| self.visit_declaration_specifier(&it.node, &it.span));
        let mut shared = self.seen.split_off(start);
        shared.dedup();
        for declarator in declarators {
            self.visit_declarator(&declarator.node, &declarator.span);
            let own = self.seen.split_off(start);
            let Some(name) = declared_name(&declarator.node) else { continue };
            for meaning in shared.iter().copied().chain(own) {
                if !self.has_attribute(name, meaning) {
                    self.attributes.entry(name).or_default().push(meaning);
                }
            }
            let mut extensions = layers(&declarator.node).flat_map(|layer| &layer.extensions);
            self.renamed.extend(
                extensions.any(|it| matches!(it.node, Extension::AsmLabel(_))).then_some(name),
            );
        }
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
        match statement {
            Statement::Compound(items) => {
                let whole = items.windows(2).filter(|pair| is_probe_end(&pair[1]));
                self.probes.extend(whole.filter_map(|pair| probe(&pair[0])).map(|(id, _)| id));
            }
            Statement::Labeled(it) => {
                let is_named = matches!(it.node.label.node, Label::Identifier(_));
                self.labels.push((span.start, if is_named { 0 } else { self.switch }));
            }
            _ => {}
        }
        let outer = self.switch;
        if let Statement::Switch(_) = statement {
            self.switch = span.start;
        }
        visit::visit_statement(self, statement, span);
        self.switch = outer;
    }

    fn visit_declaration(&mut self, declaration: &'a Declaration, _: &'a Span) {
        let declarators = || declaration.declarators.iter().map(|it| &it.node);
        self.declare(&declaration.specifiers, declarators().map(|it| &it.declarator));
        for initializer in declarators().filter_map(|it| it.initializer.as_ref()) {
            self.visit_initializer(&initializer.node, &initializer.span);
        }
    }

    fn visit_function_definition(&mut self, definition: &'a FunctionDefinition, _: &'a Span) {
        self.declare(&definition.specifiers, [&definition.declarator].into_iter());
        definition.declarations.iter().for_each(|it| self.visit_declaration(&it.node, &it.span));
        self.visit_statement(&definition.statement.node, &definition.statement.span);
    }

    fn visit_function_specifier(&mut self, specifier: &'a FunctionSpecifier, _: &'a Span) {
        self.seen.extend((*specifier == FunctionSpecifier::Noreturn).then_some(Meaning::NoReturn));
    }

    fn visit_identifier(&mut self, identifier: &'a Identifier, _: &'a Span) {
        self.markers += usize::from(identifier.name == PROBE || identifier.name == PROBE_END);
    }

    fn visit_attribute(&mut self, attribute: &'a Attribute, span: &'a Span) {
        // Its arguments are never lowered, so they may declare nothing.
        match extensions::meaning(attribute)
            .filter(|_| !attribute.arguments.iter().any(defines_type))
        {
            Some(meaning) => self.seen.push(meaning),
            None => _ = self.unknown_attribute.get_or_insert((&attribute.name.node, span.start)),
        }
    }
}

pub fn has_class(specifiers: &[Node<DeclarationSpecifier>], class: StorageClassSpecifier) -> bool {
    specifiers
        .iter()
        .any(|it| matches!(&it.node, DeclarationSpecifier::StorageClass(it) if it.node == class))
}

/// A declarator, and those in parentheses within it.
pub fn layers(declarator: &Declarator) -> impl Iterator<Item = &Declarator> {
    std::iter::successors(Some(declarator), |layer| match &layer.kind.node {
        DeclaratorKind::Declarator(inner) => Some(&inner.node),
        _ => None,
    })
}

pub fn declared_name(declarator: &Declarator) -> Option<&str> {
    match &layers(declarator).last()?.kind.node {
        DeclaratorKind::Identifier(name) => Some(&name.node.name),
        _ => None,
    }
}

/// A parameter of a function's definition.
#[derive(Clone, Copy)]
pub enum Parameter<'a> {
    Declared(&'a Node<ParameterDeclaration>),
    /// In the old style only its name stands in the parentheses.
    Named(&'a Node<Identifier>),
}

pub fn parameters(definition: &FunctionDefinition) -> Vec<Parameter<'_>> {
    let lists = layers(&definition.declarator.node).filter_map(|layer| {
        layer.derived.iter().find_map(|part| match &part.node {
            DerivedDeclarator::Function(it) => {
                Some(it.node.parameters.iter().map(Parameter::Declared).collect())
            }
            DerivedDeclarator::KRFunction(names) => {
                Some(names.iter().map(Parameter::Named).collect())
            }
            _ => None,
        })
    });
    lists.last().unwrap_or_default()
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

/// The operator that a compound assignment applies.
pub fn compound(operator: &BinaryOperator) -> Option<Op> {
    Some(match operator {
        BinaryOperator::AssignPlus => Op::Add,
        BinaryOperator::AssignMinus => Op::Sub,
        BinaryOperator::AssignMultiply => Op::Mul,
        BinaryOperator::AssignDivide => Op::Div,
        BinaryOperator::AssignModulo => Op::Rem,
        BinaryOperator::AssignShiftLeft => Op::Shl,
        BinaryOperator::AssignShiftRight => Op::Shr,
        BinaryOperator::AssignBitwiseAnd => Op::And,
        BinaryOperator::AssignBitwiseOr => Op::Or,
        BinaryOperator::AssignBitwiseXor => Op::Xor,
        _ => return None,
    })
}

/// What `expression` changes, if it is an assignment, an increment or a decrement.
pub fn assigned(expression: &Expression) -> Option<&Node<Expression>> {
    use UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
    match expression {
        Expression::UnaryOperator(it) => matches!(
            it.node.operator.node,
            PostDecrement | PostIncrement | PreDecrement | PreIncrement
        )
        .then_some(&it.node.operand),
        Expression::BinaryOperator(it) => {
            let operator = &it.node.operator.node;
            (*operator == BinaryOperator::Assign || compound(operator).is_some())
                .then_some(&it.node.lhs)
        }
        _ => None,
    }
}

/// A part of the tree that a search may be after.
#[derive(Clone, Copy)]
enum Part<'a> {
    Expression(&'a Expression),
    Statement(&'a Statement),
    Type(&'a TypeSpecifier),
}

struct Search<F> {
    is_sought: F,
    is_found: bool,
}

impl<F: Fn(Part<'_>) -> bool> Search<F> {
    fn run(is_sought: F, visit: impl FnOnce(&mut Self)) -> bool {
        let mut search = Self { is_sought, is_found: false };
        visit(&mut search);
        search.is_found
    }

    /// Returns whether the search goes on below `part`.
    fn passes(&mut self, part: Part<'_>) -> bool {
        self.is_found = self.is_found || (self.is_sought)(part);
        !self.is_found
    }
}

impl<'a, F: Fn(Part<'_>) -> bool> Visit<'a> for Search<F> {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        if self.passes(Part::Expression(expression)) {
            visit::visit_expression(self, expression, span);
        }
    }

    fn visit_statement(&mut self, statement: &'a Statement, span: &'a Span) {
        if self.passes(Part::Statement(statement)) {
            visit::visit_statement(self, statement, span);
        }
    }

    fn visit_type_specifier(&mut self, specifier: &'a TypeSpecifier, span: &'a Span) {
        if self.passes(Part::Type(specifier)) {
            visit::visit_type_specifier(self, specifier, span);
        }
    }
}

/// Whether evaluating `expression` takes more than reading the state.
pub fn has_effects(expression: &Node<Expression>) -> bool {
    use Expression::{Call, Comma, CompoundLiteral, VaArg};
    let is_effect = |part: Part<'_>| match part {
        Part::Expression(Call(_) | Comma(_) | CompoundLiteral(_) | VaArg(_)) => true,
        Part::Expression(expression) => assigned(expression).is_some(),
        Part::Statement(_) => true,
        Part::Type(_) => false,
    };
    Search::run(is_effect, |it| it.visit_expression(&expression.node, &expression.span))
}

/// Whether `specifier` has the members of a struct, a union or an enumeration.
pub fn is_definition(specifier: &TypeSpecifier) -> bool {
    match specifier {
        TypeSpecifier::Struct(it) => it.node.declarations.is_some(),
        TypeSpecifier::Enum(it) => !it.node.enumerators.is_empty(),
        _ => false,
    }
}

pub fn defines_type(expression: &Node<Expression>) -> bool {
    let is_sought = |part: Part<'_>| matches!(part, Part::Type(it) if is_definition(it));
    Search::run(is_sought, |it| it.visit_expression(&expression.node, &expression.span))
}

/// Whether `statement` calls a name that `is_sought`.
pub fn calls(statement: &Node<Statement>, is_sought: fn(&str) -> bool) -> bool {
    let is_call = |part: Part<'_>| matches!(part, Part::Expression(Expression::Call(it)) if identifier(&it.node.callee.node).is_some_and(is_sought));
    Search::run(is_call, |it| it.visit_statement(&statement.node, &statement.span))
}

pub fn has_jump(statement: &Node<Statement>) -> bool {
    use Statement::{Break, Continue, Goto, Return};
    let is_jump =
        |part: Part<'_>| matches!(part, Part::Statement(Break | Continue | Goto(_) | Return(_)));
    Search::run(is_jump, |it| it.visit_statement(&statement.node, &statement.span))
}
