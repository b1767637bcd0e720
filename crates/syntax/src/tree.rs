//! The syntax tree of the expanded tokens, by tree-sitter.

use std::ops::{ControlFlow, Range};
use std::sync::LazyLock;

use tree_sitter::{Language, ParseOptions, ParseState, Parser};

use crate::lexer::{Kind, Token, past_group};
use crate::text::excerpt;
use crate::{SyntaxError, limits};

static C: LazyLock<Language> = LazyLock::new(|| tree_sitter_c::LANGUAGE.into());

/// The named nodes, each before its descendants. A flat list needs no recursion, however deep
/// the program is.
pub(crate) struct Tree<'t> {
    pub tokens: &'t [Token],
    nodes: Vec<Entry>,
}

struct Entry {
    kind: u16,
    field: u16,
    parent: usize,
    /// The index just past its last descendant.
    end: usize,
    tokens: Range<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'t> {
    tree: &'t Tree<'t>,
    index: usize,
}

impl<'t> Tree<'t> {
    pub fn parse(source: &str, tokens: &'t [Token]) -> Result<Self, SyntaxError> {
        check_tokens(source, tokens)?;
        let (text, starts) = standard_text(tokens);
        let token_at = |byte: usize| starts.partition_point(|&start| start < byte);
        let error = |token: usize, cause: String| {
            let at = tokens.get(token).or(tokens.last()).map_or(0, |token| token.span.start);
            SyntaxError::at(source, at, cause)
        };
        let near = |byte: usize| {
            let token = token_at(byte);
            let text = tokens.get(token).or(tokens.last()).map_or("", |token| &token.text);
            error(token, format!("syntax error near `{}`", excerpt(text)))
        };
        let tree = run_parser(&text).map_err(near)?;
        if let Some(fault) = first_fault(tree.root_node()) {
            return Err(if fault.is_missing() {
                let before = token_at(fault.start_byte()).saturating_sub(1);
                error(before, format!("`{}` is missing", fault.kind()))
            } else {
                near(fault.start_byte())
            });
        }

        let (mut nodes, mut open) = (Vec::<Entry>::new(), Vec::new());
        let mut cursor = tree.walk();
        loop {
            let node = cursor.node();
            if node.is_named() {
                let parent = open.last().copied().unwrap_or(0);
                open.push(nodes.len());
                nodes.push(Entry {
                    kind: node.kind_id(),
                    field: cursor.field_id().map_or(0, u16::from),
                    parent,
                    end: 0,
                    tokens: token_at(node.start_byte())..token_at(node.end_byte()),
                });
            }
            if cursor.goto_first_child() {
                continue;
            }
            loop {
                if let Some(closed) = open.pop_if(|_| cursor.node().is_named()) {
                    nodes[closed].end = nodes.len();
                }
                if cursor.goto_next_sibling() {
                    break;
                }
                if !cursor.goto_parent() {
                    return Ok(Self { tokens, nodes });
                }
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }
}

/// Fails with the byte at which the parser got lost.
fn run_parser(text: &str) -> Result<tree_sitter::Tree, usize> {
    let mut parser = Parser::new();
    parser.set_language(&C).expect("the grammar matches the tree-sitter it is built with");
    // Recovery can take quadratic time, and is only wanted to name the first error.
    let (mut lost_at, mut patience) = (None, 300);
    let mut watch = |state: &ParseState| {
        if state.has_error() || lost_at.is_some() {
            lost_at.get_or_insert(state.current_byte_offset());
            patience -= 1;
        }
        if patience > 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let options = ParseOptions::new().progress_callback(&mut watch);
    let mut read = |at: usize, _| text.as_bytes().get(at..).unwrap_or_default();
    let tree = parser.parse_with_options(&mut read, None, Some(options));
    tree.ok_or(lost_at.unwrap_or(0))
}

fn first_fault(root: tree_sitter::Node<'_>) -> Option<tree_sitter::Node<'_>> {
    let mut node = root.has_error().then_some(root)?;
    while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
        node = child;
    }
    Some(node)
}

/// Stray characters and unbalanced brackets, which can be named better here than by the parser.
fn check_tokens(source: &str, tokens: &[Token]) -> Result<(), SyntaxError> {
    let error = |token: &Token, cause: &str| {
        Err(SyntaxError::at(
            source,
            token.span.start,
            format!("`{}` {cause}", excerpt(&token.text)),
        ))
    };
    let mut open: Vec<&Token> = Vec::new();
    for token in tokens {
        match &*token.text {
            "(" | "[" | "{" if open.len() == limits::NESTING => {
                return Err(SyntaxError::too_deep("the nesting of brackets"));
            }
            "(" | "[" | "{" => open.push(token),
            close @ (")" | "]" | "}") => match open.pop().map(|token| (&*token.text, close)) {
                Some(("(", ")") | ("[", "]") | ("{", "}")) => {}
                _ => return error(token, "has no matching bracket"),
            },
            text if token.kind == Kind::Other || text.starts_with('#') => {
                return error(token, "is not C");
            }
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |token| error(token, "is never closed"))
}

/// The tokens as plain C for the grammar, and the byte at which each starts. GNU forms that say
/// nothing of loops, scopes or assertions become blanks or their nearest standard form.
fn standard_text(tokens: &[Token]) -> (String, Vec<usize>) {
    let (mut text, mut starts) = (String::new(), Vec::with_capacity(tokens.len()));
    let (mut skip_to, mut open, mut previous) = (0, Vec::new(), ";");
    for (index, token) in tokens.iter().enumerate() {
        let ahead = |by: usize| tokens.get(index + by).map_or("", |token| &token.text);
        let spelling = match (token.kind, &*token.text) {
            _ if index < skip_to => "",
            (Kind::Number | Kind::Character, _) => "0",
            (Kind::String, _) => "\"\"",
            (_, "__extension__" | "__restrict" | "__restrict__" | "_Complex" | "__complex__") => "",
            (_, "__real__" | "__imag__" | "_Thread_local") => "",
            (_, "__const" | "__const__" | "__volatile" | "__volatile__") => "const",
            (_, "__signed" | "__signed__") => "signed",
            (_, "asm" | "__asm" | "__asm__") => {
                let words = tokens[index..].iter().take(4).take_while(|t| t.kind == Kind::Word);
                skip_to = past_group(tokens, index + words.count());
                ""
            }
            (_, "__attribute__" | "__attribute" | "_Static_assert" | "_Pragma" | "_Alignas")
                if ahead(1) == "(" =>
            {
                skip_to = past_group(tokens, index + 1);
                ""
            }
            // Their operands are types, which the grammar does not expect in a call.
            (_, "typeof" | "__typeof" | "__typeof__" | "_Atomic" | "va_arg" | "offsetof")
            | (_, "__builtin_va_arg" | "__builtin_offsetof" | "__builtin_types_compatible_p")
            | (_, "_Alignof" | "__alignof" | "__alignof__")
                if ahead(1) == "(" =>
            {
                skip_to = past_group(tokens, index + 1);
                "opaque"
            }
            (_, "...") if !matches!(ahead(1), ")") => "+",
            (_, "*") if previous == "goto" => {
                let end = tokens[index..].iter().position(|token| token.is(";"));
                skip_to = index + end.unwrap_or(tokens.len());
                "computed"
            }
            (_, "&&") if matches!(previous, "=" | "(" | "{" | "," | "?" | ":") => "&",
            // Keywords of C23 and of other compilers are ordinary names here.
            (_, "noreturn" | "constexpr" | "alignas" | "alignof" | "thread_local" | "nullptr")
                if tokens.get(index + 1).is_some_and(|next| next.kind != Kind::Word) =>
            {
                "name"
            }
            (_, "__uptr" | "__sptr" | "__based" | "_unaligned" | "__unaligned") => "name",
            (Kind::Word, word) if !word.is_ascii() => "name",
            (_, other) => other,
        };
        // The grammar wants a name for every bit-field.
        let is_padding = spelling == ":"
            && (matches!(
                previous,
                "," | "int" | "unsigned" | "signed" | "long" | "short" | "char"
            ))
            && tokens.get(index + 1).is_some_and(|width| width.kind == Kind::Number)
            && matches!(ahead(2), ";" | ",")
            && open.last() == Some(&"{");
        if is_padding {
            text.push_str("name ");
        } else if spelling == "}" && previous == ":" {
            // A label may end a block.
            text.push_str("; ");
        }
        starts.push(text.len());
        text.push_str(spelling);
        text.push(' ');
        match spelling {
            "" => continue,
            "{" | "(" => open.push(spelling),
            "}" | ")" => drop(open.pop()),
            _ => {}
        }
        previous = spelling;
    }
    (text, starts)
}

impl<'t> Node<'t> {
    fn entry(self) -> &'t Entry {
        &self.tree.nodes[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    /// Its place in the tree's order.
    pub fn id(self) -> usize {
        self.index
    }

    pub fn kind(self) -> &'static str {
        C.node_kind_for_id(self.entry().kind).unwrap_or_default()
    }

    /// The name of the field of its parent that it fills.
    pub fn role(self) -> &'static str {
        C.field_name_for_id(self.entry().field).unwrap_or_default()
    }

    pub fn range(self) -> Range<usize> {
        self.entry().tokens.clone()
    }

    pub fn tokens(self) -> &'t [Token] {
        &self.tree.tokens[self.range()]
    }

    /// The spelling of its first token.
    pub fn word(self) -> &'t str {
        self.tokens().first().map_or("", |token| &token.text)
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.entry().parent))
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    pub fn next_sibling(self) -> Option<Self> {
        let next = self.entry().end;
        (next < self.parent()?.entry().end).then(|| self.at(next))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let first = (self.index + 1 < self.entry().end).then(|| self.at(self.index + 1));
        std::iter::successors(first, |child| child.next_sibling())
    }

    /// Itself and all below it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.entry().end).map(move |index| self.at(index))
    }

    pub fn field(self, role: &str) -> Option<Self> {
        self.children().find(|child| child.role() == role)
    }

    pub fn without_parentheses(mut self) -> Self {
        while self.kind() == "parenthesized_expression"
            && let Some(inner) = self.children().next()
        {
            self = inner;
        }
        self
    }

    /// The name that a declarator declares.
    pub fn declared_name(mut self) -> Option<Self> {
        while self.kind().ends_with("declarator") {
            self = self.inner_declarator()?;
        }
        Some(self)
    }

    pub fn inner_declarator(self) -> Option<Self> {
        match self.kind() {
            "parenthesized_declarator" | "attributed_declarator" => self.children().next(),
            _ => self.field("declarator"),
        }
    }

    /// The name of the function that this node defines.
    pub fn defined_function(self) -> Option<&'t str> {
        (self.kind() == "function_definition").then_some(())?;
        Some(self.field("declarator")?.declared_name()?.word())
    }

    /// The name that this call calls, and its arguments.
    pub fn as_call(self) -> Option<(&'t str, Vec<Self>)> {
        (self.kind() == "call_expression").then_some(())?;
        let callee = self.field("function")?.without_parentheses();
        (callee.kind() == "identifier").then_some(())?;
        Some((callee.word(), self.field("arguments")?.children().collect()))
    }

    /// The call that is the whole of this statement.
    pub fn as_call_statement(self) -> Option<(&'t str, Vec<Self>)> {
        (self.kind() == "expression_statement").then_some(())?;
        self.children().next()?.without_parentheses().as_call()
    }

    pub fn is_loop(self) -> bool {
        matches!(self.kind(), "while_statement" | "for_statement" | "do_statement")
    }

    /// Whether it is a `do … while (0)`, which only makes one statement of several.
    pub fn runs_once(self) -> bool {
        let is_false = |guard: Self| matches!(guard.without_parentheses().tokens(), [only] if only.is("0") || only.is("false"));
        self.kind() == "do_statement" && self.field("condition").is_some_and(is_false)
    }
}
