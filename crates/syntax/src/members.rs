//! The types of the members of a program's structs and unions.

use std::collections::HashMap;

use crate::tree::Node;
use crate::{Source, lexer};

/// Each member's type, or `None` if not every record with a member of that name has one plain type
/// for it.
pub(crate) type Members = HashMap<String, Option<String>>;

pub(crate) fn find(root: Node<'_>) -> Members {
    let mut types = Members::new();
    for field in root.descendants().filter(|node| node.kind() == "field_declaration") {
        // A bit-field, an attribute or a nested definition makes the type more than its words.
        let is_odd = |text: &str| matches!(text, ":" | "(" | "{");
        let is_plain = !field.tokens().iter().any(|token| is_odd(&token.text));
        let declarators = || field.children().filter(|child| child.role() == "declarator");
        let words = declarators().next().map_or(0, |it| it.range().start - field.range().start);
        for declarator in declarators() {
            let Some(name) = declarator.declared_name() else { continue };
            let (before, after) =
                declarator.tokens().split_at(name.range().start - declarator.range().start);
            let parts = [&field.tokens()[..words], before, after.get(1..).unwrap_or_default()];
            let ty = is_plain.then(|| parts.map(lexer::spell).join(" ").trim().replace("  ", " "));
            let known = types.entry(name.word().to_owned()).or_insert_with(|| ty.clone());
            known.take_if(|known| Some(&*known) != ty.as_ref());
        }
    }
    types
}

impl Source {
    /// The type of the members called `name`, such as `unsigned int` or `int [4]`, if every struct
    /// and union gives them the same one, and none is a bit-field or has an attribute.
    pub fn member_type(&self, name: &str) -> Option<&str> {
        self.members.get(name)?.as_deref()
    }
}
