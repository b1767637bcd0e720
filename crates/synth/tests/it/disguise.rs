//! Makes a copy of a program that looks like another one.

use std::collections::HashMap;

use rand::Rng;
use tree_sitter::{Node, Parser};

/// `text` with other names, constants and assertions, another layout, and one more variable.
pub fn disguise(text: &str, rng: &mut impl Rng) -> String {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_c::LANGUAGE.into()).unwrap();
    let tree = parser.parse(text, None).unwrap();
    let mut copy = Copy { text, out: "/* A copy. */\n".to_owned(), names: HashMap::new(), rng };
    copy.write(tree.root_node());
    copy.out
}

struct Copy<'a, R> {
    text: &'a str,
    out: String,
    names: HashMap<&'a str, usize>,
    rng: &'a mut R,
}

impl<'a, R: Rng> Copy<'a, R> {
    fn write(&mut self, node: Node<'_>) {
        let text = self.text;
        let of = |node: Node<'_>| &text[node.byte_range()];
        let own = of(node);
        let callee = node.child_by_field_name("function").map(of);
        let is_function =
            |parent: Node<'_>| matches!(parent.kind(), "call_expression" | "function_declarator");
        let is_macro = text.contains(&format!("#define {own}")) || own == "NULL";
        let word = match node.kind() {
            "comment" => return,
            kind if kind.starts_with("preproc") => format!("\n{own}\n"),
            "string_literal" | "char_literal" => own.to_owned(),
            "call_expression" if callee == Some("__VERIFIER_assert") => {
                format!("__VERIFIER_assert({} != 0)", self.rng.random_range(1..99))
            }
            "number_literal" => self.rng.random_range(1..500).to_string(),
            "identifier" if !is_macro && !node.parent().is_some_and(is_function) => {
                let next = self.names.len();
                format!("renamed_{}", self.names.entry(own).or_insert(next))
            }
            "{" if is_body_of_main(node, text) => "{ int unused;".to_owned(),
            _ if node.child_count() == 0 => own.to_owned(),
            _ => return node.children(&mut node.walk()).for_each(|child| self.write(child)),
        };
        self.out += &word;
        self.out += [" ", " ", "  ", "\n", "\t", " /* x */ "][self.rng.random_range(0..6)];
    }
}

fn is_body_of_main(brace: Node<'_>, text: &str) -> bool {
    let declarator = || brace.parent()?.parent()?.child_by_field_name("declarator");
    declarator().is_some_and(|node| text[node.byte_range()].starts_with("main"))
}
