//! Finds loops by the lines that a witness names.

use std::collections::HashMap;

use loopmint_syntax::{Loop, LoopKind};

/// A program's loops, indexed so that a large witness costs a look-up for each position.
pub(super) struct Loops<'a> {
    all: &'a [Loop],
    by_line: HashMap<(Part, u32), Vec<usize>>,
}

/// A part of a loop statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// From the keyword to the body's brace.
    Header,
    /// The guard: in the header, or at the end of a `do`.
    Guard,
    /// The first token inside the body.
    Body,
}

/// More loops than this on one line are not told apart.
const CROWD: usize = 64;

impl<'a> Loops<'a> {
    pub(super) fn new(all: &'a [Loop]) -> Self {
        let mut by_line = HashMap::<_, Vec<_>>::new();
        for (index, it) in all.iter().enumerate() {
            let mut add = |part, line| by_line.entry((part, line)).or_default().push(index);
            for line in it.keyword_line..=it.point {
                add(Part::Header, line);
                if it.kind != LoopKind::Do {
                    add(Part::Guard, line);
                }
            }
            if it.kind == LoopKind::Do {
                add(Part::Guard, it.end_line);
            }
            add(Part::Body, it.body_line);
        }
        by_line.retain(|_, loops| loops.len() <= CROWD);
        Self { all, by_line }
    }

    /// The loops that have `part` on `line`, with their indices.
    pub(super) fn at(&self, part: Part, line: u32) -> impl Iterator<Item = (usize, &'a Loop)> {
        self.by_line
            .get(&(part, line))
            .into_iter()
            .flatten()
            .map(|&index| (index, &self.all[index]))
    }
}

/// The index that `candidates` agree on, if they do.
pub(super) fn only(mut candidates: impl Iterator<Item = usize>) -> Option<usize> {
    let first = candidates.next()?;
    candidates.all(|other| other == first).then_some(first)
}
