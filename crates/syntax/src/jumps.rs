//! Jumps across declarations, where an object's life does not follow the text.

use std::collections::HashMap;

use crate::tree::Node;
use crate::{NameKind, Source};

/// The offsets of each `goto` and its label, and of each `switch` and its cases.
pub(crate) fn find(root: Node<'_>) -> Vec<(usize, usize)> {
    let start = |node: Node<'_>| node.tokens().first().map_or(0, |token| token.span.start);
    let mut jumps = Vec::new();
    for function in root.children() {
        let (mut labels, mut gotos, mut switches) =
            (HashMap::new(), Vec::new(), Vec::<Node<'_>>::new());
        for node in function.descendants() {
            while switches.pop_if(|it| it.range().end <= node.range().start).is_some() {}
            match node.kind() {
                "labeled_statement" => _ = labels.insert(node.word(), start(node)),
                "goto_statement" => {
                    gotos.extend(node.field("label").map(|it| (start(node), it.word())))
                }
                "switch_statement" => switches.push(node),
                "case_statement" => {
                    jumps.extend(switches.last().map(|it| (start(*it), start(node))))
                }
                _ => {}
            }
        }
        jumps.extend(
            gotos.into_iter().filter_map(|(from, label)| Some((from, *labels.get(label)?))),
        );
    }
    jumps
}

impl Source {
    /// The line of a variable that is used after a jump has skipped its declaration, or that a
    /// pointer may keep while a jump leads back over its declaration.
    pub fn declaration_jumped_over(&self) -> Option<u32> {
        let tokens = &self.unit.tokens;
        let locals = self
            .declarations
            .iter()
            .filter(|it| it.name.kind == NameKind::Variable && it.scope.end != usize::MAX);
        let mut crossed = locals.filter(|it| {
            let [first, last] = [it.scope.start, it.scope.end]
                .map(|at| tokens.partition_point(|token| token.span.start < at));
            let uses = || tokens[first..last].windows(2).filter(|pair| pair[1].is(&it.name.name));
            let is_inside = |at| it.scope.contains(at);
            let skipped_to = self
                .jumps
                .iter()
                .filter(|(from, to)| is_inside(to) && !is_inside(from))
                .map(|it| it.1)
                .min();
            let is_repeated =
                self.jumps.iter().any(|(from, to)| is_inside(from) && *to < it.scope.start);
            skipped_to.is_some_and(|to| uses().any(|pair| pair[1].span.start >= to))
                || is_repeated
                    && (it.name.type_text.contains('[') || uses().any(|pair| pair[0].is("&")))
        });
        crossed.next().map(|it| it.name.line)
    }
}
