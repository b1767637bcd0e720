//! Which names can be used where.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::lexer::{self, Token};
use crate::tree::Node;
use crate::{Expr, IntegerType, Source};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    /// A local or global variable, or a parameter.
    Variable,
    /// A function.
    Function,
    /// A constant of an `enum`.
    Enumerator,
    /// A `typedef` name.
    Type,
    /// A macro that the file defines.
    Macro,
}

/// A name that the file declares. Those of headers are not known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// The identifier.
    pub name: String,
    /// What it stands for.
    pub kind: NameKind,
    /// Its type as declared, such as `unsigned int`, `char *` or `int [10]`; a macro's body.
    pub type_text: String,
    /// That type, if it is an integer type.
    pub integer: Option<IntegerType>,
    /// The line that declares it.
    pub line: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    /// The bytes of the source in which it is visible, unless it is shadowed.
    pub scope: Range<usize>,
}

struct Collector<'s> {
    source: &'s Source,
    found: Vec<Declaration>,
    /// For each typedef name, its places in `found`.
    typedefs: HashMap<String, Vec<usize>>,
}

/// The tag of a struct, union or enumeration, and the bytes of the source in which it is known.
pub(crate) type Tag = (String, Range<usize>);

/// Inner declarations come after those that they shadow.
pub(crate) fn find(source: &Source, root: Node<'_>) -> (Vec<Declaration>, Vec<Tag>) {
    let mut collector = Collector { source, found: Vec::new(), typedefs: HashMap::new() };
    // The last token and the last byte of each scope that is open.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let (mut tags, mut own_list) = (Vec::new(), None);
    for node in root.descendants() {
        while open.pop_if(|(token, _)| *token < node.range().start).is_some() {}
        let end = open.last().map_or(usize::MAX, |&(_, byte)| byte);
        let own_end = node.tokens().last().map_or(0, |token| token.span.end);
        // Each branch and each body is a block of its own, even without braces.
        if matches!(node.role(), "consequence" | "alternative" | "body")
            && node.kind().ends_with("_statement")
        {
            open.push((node.range().end - 1, own_end));
        }
        match node.kind() {
            // What a prototype declares ends with it. A definition's parameters reach into its body.
            "parameter_list" if own_list != Some(node.id()) => {
                open.push((node.range().end - 1, own_end))
            }
            "compound_statement" | "if_statement" | "switch_statement" | "else_clause"
            | "for_statement" | "while_statement" | "do_statement" => {
                open.push((node.range().end - 1, own_end));
            }
            // A tag that is not known yet is declared by being named.
            "struct_specifier" | "union_specifier" | "enum_specifier" => {
                let tag = node.field("name").and_then(|name| name.tokens().first());
                tags.extend(tag.map(|tag| (tag.text.to_string(), tag.span.start..end)));
            }
            "declaration" | "type_definition" | "enumerator" => collector.declare(node, end),
            "function_definition" => {
                collector.declare(node, end);
                own_list = parameter_list(node).map(Node::id);
                open.push((node.range().end - 1, own_end));
                for parameter in parameters(node) {
                    collector.declare(parameter, own_end);
                }
            }
            _ => {}
        }
    }
    (collector.found, tags)
}

/// The parameters of a function definition: declarations, or bare names in the old style.
pub(crate) fn parameters(definition: Node<'_>) -> Vec<Node<'_>> {
    parameter_list(definition).into_iter().flat_map(Node::children).collect()
}

fn parameter_list(definition: Node<'_>) -> Option<Node<'_>> {
    let declarators =
        std::iter::successors(definition.field("declarator"), |d| d.inner_declarator());
    declarators.filter_map(|declarator| declarator.field("parameters")).last()
}

impl Collector<'_> {
    fn declare(&mut self, node: Node<'_>, end: usize) {
        match node.kind() {
            "enumerator" => return self.add(node, NameKind::Enumerator, "int".into(), end),
            "identifier" => return self.add(node, NameKind::Variable, "int".into(), end),
            _ => {}
        }
        let specifiers =
            node.children().filter(|c| c.role() == "type" || c.kind() == "type_qualifier");
        let base: Vec<_> =
            specifiers.take(8).map(|specifier| type_words(specifier.tokens())).collect();
        let base = base.join(" ");
        for declarator in node.children().filter(|child| child.role() == "declarator") {
            let declarator = match declarator.kind() {
                "init_declarator" => declarator.inner_declarator().unwrap_or(declarator),
                _ => declarator,
            };
            let Some(name) = declarator.declared_name() else { continue };
            let wrapper = name.ancestors().find(|outer| outer.kind() != "parenthesized_declarator");
            let kind = match (node.kind(), wrapper.map(Node::kind)) {
                ("type_definition", _) => NameKind::Type,
                ("parameter_declaration", _) => NameKind::Variable,
                (_, Some("function_declarator")) => NameKind::Function,
                _ => NameKind::Variable,
            };
            let (before, after) =
                declarator.tokens().split_at(name.range().start - declarator.range().start);
            let rest = lexer::spell(before) + &lexer::spell(after.get(1..).unwrap_or_default());
            self.add(name, kind, format!("{base} {rest}").trim().to_owned(), end);
        }
    }

    fn add(&mut self, name: Node<'_>, kind: NameKind, type_text: String, end: usize) {
        let Some(token) = name.tokens().first() else { return };
        let start = token.span.start;
        let bare = type_text.replace("const ", "").replace("volatile ", "");
        let named = self.typedefs.get(&bare).into_iter().flatten().rev().take(64);
        let integer = match named.map(|&at| &self.found[at]).find(|d| d.scope.contains(&start)) {
            Some(typedef) => typedef.name.integer,
            None => IntegerType::parse(&bare),
        };
        let name = token.text.to_string();
        if kind == NameKind::Type {
            self.typedefs.entry(name.clone()).or_default().push(self.found.len());
        }
        let name = Name { name, kind, type_text, integer, line: self.source.line_of(start) };
        self.found.push(Declaration { name, scope: start..end });
    }
}

/// A specifier without the members of a record or an enumeration.
fn type_words(tokens: &[Token]) -> String {
    let words = tokens.iter().take_while(|token| !token.is("{")).take(16);
    words.map(|token| &*token.text).collect::<Vec<_>>().join(" ")
}

impl Source {
    /// Whether `expr`, at `offset`, names a tag that is not known there, and so would declare it.
    pub(crate) fn declares_tag(&self, expr: &Expr, offset: usize) -> bool {
        let is_known =
            |tag: &str| self.tags.iter().any(|(it, scope)| it == tag && scope.contains(&offset));
        expr.walk().any(|part| {
            let (Expr::Cast(name, _) | Expr::SizeOfType(name)) = part else { return false };
            let words: Vec<_> = name.split(' ').collect();
            words
                .windows(2)
                .any(|pair| matches!(pair[0], "struct" | "union" | "enum") && !is_known(pair[1]))
        })
    }

    /// The names that a statement just after line `after_line` could use, outermost first.
    pub fn names_in_scope(&self, after_line: u32) -> Vec<Name> {
        let offset = self.end_of_line(after_line);
        let declared = self.declarations.iter().filter(|it| it.scope.contains(&offset));
        let macros =
            self.unit.macros.iter().filter(|it| it.scope.contains(&offset)).map(|it| Name {
                name: it.name.clone(),
                kind: NameKind::Macro,
                type_text: lexer::spell(&it.body),
                integer: None,
                line: self.line_of(it.scope.start),
            });
        let mut seen = HashSet::new();
        let innermost_first = declared.map(|it| it.name.clone()).chain(macros).rev();
        let mut names: Vec<_> = innermost_first.filter(|it| seen.insert(it.name.clone())).collect();
        names.reverse();
        names
    }
}
