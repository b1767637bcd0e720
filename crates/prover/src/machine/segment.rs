//! List segments: a run of alike heap nodes that nothing else points into becomes one object, so
//! that lists of any length have finitely many states.
//!
//! No variable ever points to a segment. Loading a pointer to one takes a real node off its end.

use super::{Machine, Object, Oracle, Part, Range, Value};
use crate::ir::Storage;

/// Segments remember that they have at least this many nodes.
const COUNTED: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// The offset of the pointer to the next node. The segment's own is that of its last node.
    pub next: u64,
    /// The same for the previous node, and the segment's first.
    pub previous: Option<u64>,
    pub at_least: u8,
}

fn pointer(object: usize) -> Value {
    Value::Pointer { object: object as u32, offset: 0, part: Part::WHOLE }
}

impl Object {
    fn link(&self, offset: u64) -> Option<Value> {
        self.cells.get(&offset).map(|(_, value)| *value)
    }

    fn set_link(&mut self, offset: u64, to: Value) {
        self.cells.entry(offset).and_modify(|(_, value)| *value = to);
    }
}

impl<O: Oracle> Machine<'_, O> {
    pub fn has_heap(&self) -> bool {
        self.state.objects.iter().filter(|object| object.storage == Storage::Heap).count() > 1
    }

    /// Merges two neighbours of a list, and returns whether there were any. All objects are reachable.
    pub fn fold_list(&mut self) -> bool {
        let state = &self.state;
        // For each object, the cells that point to it; `None` stands for a pointer that pins it.
        let mut incoming = vec![Vec::new(); state.objects.len()];
        let roots =
            state.variables.iter().chain(state.frames.iter().flat_map(|frame| &frame.saved));
        let cells = state.objects.iter().enumerate().flat_map(|(index, object)| {
            let is_link =
                |at: u64| object.segment.is_none_or(|it| at == it.next || Some(at) == it.previous);
            object
                .cells
                .iter()
                .map(move |(at, (_, value))| (is_link(*at).then_some((index, *at)), value))
        });
        for (source, value) in roots.map(|value| (None, value)).chain(cells) {
            if let Value::Pointer { object, offset, .. } = value {
                incoming[*object as usize].push(source.filter(|_| *offset == 0));
            }
        }
        self.steps += 4 * incoming.len() as u64;
        let mut links = incoming
            .iter()
            .enumerate()
            .flat_map(|(b, sources)| sources.iter().flatten().map(move |(a, at)| (*a, *at, b)));
        let Some((a, b, segment)) =
            links.find_map(|(a, at, b)| Some((a, b, self.joined(&incoming, a, at, b)?)))
        else {
            return false;
        };
        for (at, (_, value)) in std::mem::take(&mut self.state.objects[b].cells) {
            let value = match (self.state.objects[a].link(at), value) {
                _ if at == segment.next => value,
                (Some(first), _) if Some(at) == segment.previous => first,
                (Some(first @ Value::Ranged(_)), other)
                | (Some(first), other @ Value::Ranged(_)) => {
                    let (first, other) = (self.range_of(first), self.range_of(other));
                    self.ranged(Range::new(first.low.min(other.low), first.high.max(other.high)))
                }
                _ => value,
            };
            self.state.objects[a].set_link(at, value);
        }
        self.state.objects[a].segment = Some(segment);
        self.redirect(a, segment.next, segment.previous, (b, a));
        true
    }

    /// The segment that `a` and its successor `b` make, if they can be merged.
    fn joined(
        &self,
        incoming: &[Vec<Option<(usize, u64)>>],
        a: usize,
        next: u64,
        b: usize,
    ) -> Option<Segment> {
        let (first, second) = (&self.state.objects[a], &self.state.objects[b]);
        let previous = second
            .cells
            .iter()
            .find(|(at, (_, value))| **at != next && *value == pointer(a))
            .map(|(at, _)| *at);
        let is_node = |it: &Object| {
            it.storage == Storage::Heap
                && it.alive
                && it.segment.is_none_or(|it| (it.next, it.previous) == (next, previous))
        };
        let is_same_shape = a != b
            && is_node(first)
            && is_node(second)
            && (first.bytes, &first.fill) == (second.bytes, &second.fill)
            && first.cells.len() == second.cells.len()
            && previous.is_none_or(|previous| previous > next);
        let is_alike = first.cells.iter().zip(&second.cells).all(|((at, (ty, x)), (other_at, (other_ty, y)))| {
            let is_outside = |value: &Value| !matches!(value, Value::Pointer { object, .. } if [a, b].contains(&(*object as usize)));
            (at, ty) == (other_at, other_ty) && match (x, y) {
                _ if *at == next => is_outside(y),
                _ if Some(*at) == previous => is_outside(x),
                (Value::Ranged(_), Value::Int(_) | Value::Ranged(_)) | (Value::Int(_), Value::Ranged(_)) => true,
                (Value::Float(x), Value::Float(y)) => x.to_bits() == y.to_bits(),
                _ => x == y && is_outside(x),
            }
        });
        // Only the neighbours' links may point to the ends, so that splitting can find them again.
        let enters_first = |source: &Option<(usize, u64)>| {
            source.is_some_and(|(from, at)| {
                (from, Some(at)) == (b, previous)
                    || (at == next
                        && previous.is_none_or(|it| first.link(it) == Some(pointer(from))))
            })
        };
        let enters_second = |source: &Option<(usize, u64)>| {
            source.is_some_and(|(from, at)| {
                (from, at) == (a, next)
                    || (Some(at) == previous && second.link(next) == Some(pointer(from)))
            })
        };
        let is_private =
            incoming[a].iter().all(enters_first) && incoming[b].iter().all(enters_second);
        let at_least = [first, second]
            .iter()
            .map(|it| it.segment.map_or(1, |it| it.at_least))
            .sum::<u8>()
            .min(COUNTED);
        (is_same_shape && is_alike && is_private).then_some(Segment { next, previous, at_least })
    }

    /// Makes the neighbour of `object` in direction `forward` point back to `new` instead of `old`.
    fn redirect(
        &mut self,
        object: usize,
        forward: u64,
        backward: Option<u64>,
        (old, new): (usize, usize),
    ) {
        if let (Some(Value::Pointer { object: neighbour, offset: 0, .. }), Some(backward)) =
            (self.state.objects[object].link(forward), backward)
            && self.state.objects[neighbour as usize].link(backward) == Some(pointer(old))
        {
            self.state.objects[neighbour as usize].set_link(backward, pointer(new));
        }
    }

    /// Makes what `loaded` points to a real node. It was loaded from a cell at offset `from`.
    pub(super) fn unfold_list(&mut self, loaded: Value, from: u64) {
        let Value::Pointer { object, .. } = loaded else { return };
        let node = object as usize;
        let Some(segment) = self.state.objects[node].segment.take() else { return };
        if segment.at_least == 1 && self.oracle.choose(2) == 0 {
            return;
        }
        let (forward, backward) = match segment.previous {
            Some(previous) if from == previous => (previous, Some(segment.next)),
            previous => (segment.next, previous),
        };
        let (rest, mut others) = (self.state.objects.len(), self.state.objects[node].clone());
        others.segment = Some(Segment { at_least: (segment.at_least - 1).max(1), ..segment });
        // Each node has a value of its own within a range.
        for (_, value) in
            others.cells.values_mut().filter(|(_, value)| matches!(value, Value::Ranged(_)))
        {
            *value = self.ranged(self.range_of(*value));
        }
        backward.into_iter().for_each(|backward| others.set_link(backward, pointer(node)));
        self.state.objects.push(others);
        self.redirect(rest, forward, backward, (node, rest));
        self.state.objects[node].set_link(forward, pointer(rest));
    }
}
