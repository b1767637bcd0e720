//! Symbolic execution of the acyclic part of the graph that leads to the next cutpoints.

use std::collections::BTreeMap;

use super::expression::{Checks, Location};
use super::memory::Referent;
use super::{Encoder, Read};
use crate::budget::{Budget, Checked};
use crate::integer::IntType;
use crate::ir::{BlockId, Exit, Expr, Fill, Instr, ProbeId, REACHED, Role, Rule, Scalar, VarId};
use crate::logic::{Bounds, Term, Terms};
use crate::run::ProbedProgram;

/// Some runs: the condition under which they get here, and the value of each slot.
#[derive(Clone, Debug)]
pub struct Path {
    pub guard: Vec<Term>,
    pub values: Vec<Term>,
}

impl Path {
    /// Keeps to the runs in which `condition` holds. Returns whether any may be left.
    fn assume(&mut self, terms: &mut Terms, condition: Term) -> bool {
        for part in terms.conjuncts(&[condition]) {
            if part == Term::FALSE || self.guard.contains(&terms.not(part)) {
                return false;
            }
            if !self.guard.contains(&part) {
                self.guard.push(part);
            }
        }
        true
    }

    /// The runs of both paths, which exclude each other.
    fn merge(mut self, other: &Self, terms: &mut Terms) -> Self {
        let shared = self.guard.iter().zip(&other.guard).take_while(|(a, b)| a == b).count();
        let mine = terms.and(self.guard.split_off(shared));
        let theirs = terms.and(other.guard[shared..].iter().copied());
        self.guard.extend(Some(terms.or([mine, theirs])).filter(|either| *either != Term::TRUE));
        for (value, &alternative) in self.values.iter_mut().zip(&other.values) {
            *value = terms.ite(mine, *value, alternative);
        }
        self
    }
}

/// Where a path leads.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Cut(BlockId),
    Failure,
    Unmodelled(String, u32),
    /// A watched probe does not hold.
    Violation(ProbeId),
    /// A function that is not inlined returns.
    Return,
}

impl Encoder {
    /// Runs `paths` from an instruction of `start` to the next cutpoints. Up to `width` paths are
    /// kept apart at a block, because algebra works best on single paths.
    pub fn segment(
        &mut self,
        (query, terms, budget): (&ProbedProgram, &mut Terms, &Budget),
        (start, mut first): (BlockId, usize),
        paths: Vec<Path>,
        width: usize,
    ) -> Checked<Vec<(Target, Path)>> {
        self.leading_probes.clear();
        let (mut ends, mut arrivals) = (Vec::new(), BTreeMap::<BlockId, Vec<Path>>::new());
        let mut waiting = BTreeMap::from([((query.flow.rank[start], start), paths)]);
        while let Some(((_, id), paths)) = waiting.pop_first() {
            budget.check()?;
            let block = &query.program.blocks[id];
            'paths: for mut path in self.gather(query, terms, id, paths, width) {
                let mut is_leading = id == start;
                for (instr, line) in &block.instrs[first..] {
                    self.line = *line;
                    is_leading &= matches!(instr, Instr::Probe(..));
                    if !self.execute(query, terms, instr, &mut path, is_leading, &mut ends) {
                        continue 'paths;
                    }
                }
                self.line = block.exit_line;
                if matches!(block.exit, Exit::Return) && block.function.is_some() {
                    ends.push((Target::Return, path));
                    continue;
                }
                for (next, path) in self.leave(terms, &block.exit, path, &mut ends) {
                    match query.flow.is_cut[next] {
                        true => arrivals.entry(next).or_default().push(path),
                        false => {
                            waiting.entry((query.flow.rank[next], next)).or_default().push(path)
                        }
                    }
                }
            }
            first = 0;
        }
        for (cut, paths) in arrivals {
            ends.extend(
                self.gather(query, terms, cut, paths, width)
                    .into_iter()
                    .map(|path| (Target::Cut(cut), path)),
            );
        }
        Ok(ends)
    }

    /// Merges the paths that agree on all that matters, and neighbours while there are too many.
    pub fn gather(
        &self,
        query: &ProbedProgram,
        terms: &mut Terms,
        at: BlockId,
        paths: Vec<Path>,
        width: usize,
    ) -> Vec<Path> {
        let variables = query.program.variables.len();
        let agree = |a: &Path, b: &Path| {
            query.flow.live[at].iter().all(|&var| a.values[var] == b.values[var])
                && a.values[variables..] == b.values[variables..]
        };
        let mut kept: Vec<Path> = Vec::new();
        for path in paths {
            match kept.iter_mut().rev().find(|other| agree(other, &path)) {
                Some(other) => *other = path.merge(other, terms),
                None => kept.push(path),
            }
        }
        if kept.len() > width {
            // Paths with a long common prefix merge first, so that conditions stay small.
            kept.sort_by(|a, b| a.guard.cmp(&b.guard));
            while kept.len() > 1 {
                let shared = |index: &usize| {
                    kept[*index]
                        .guard
                        .iter()
                        .zip(&kept[index + 1].guard)
                        .take_while(|(a, b)| a == b)
                        .count()
                };
                let index = (0..kept.len() - 1).max_by_key(shared).unwrap_or(0);
                let path = kept.remove(index);
                kept[index] = path.merge(&kept[index], terms);
            }
        }
        kept
    }

    /// Evaluates something of the program proper.
    fn evaluate<T>(
        &mut self,
        terms: &mut Terms,
        path: &Path,
        read: impl FnOnce(&mut super::expression::Evaluator<'_>) -> T,
    ) -> T {
        let checks = if self.trace.is_some() { Checks::Run } else { Checks::None };
        let mut evaluator = self.evaluator(terms, &path.values, checks);
        let result = read(&mut evaluator);
        let defined = evaluator.defined;
        if let (Some((_, conditions)), false) = (&mut self.trace, defined.is_empty()) {
            let (guard, defined) = (terms.and(path.guard.iter().copied()), terms.and(defined));
            conditions.push(terms.implies(&[guard], defined));
        }
        result
    }

    fn leave(
        &mut self,
        terms: &mut Terms,
        exit: &Exit,
        path: Path,
        ends: &mut Vec<(Target, Path)>,
    ) -> Vec<(BlockId, Path)> {
        match exit {
            Exit::Goto(next) => return vec![(*next, path)],
            Exit::Branch(condition, yes, no) => {
                let condition = self.evaluate(terms, &path, |it| it.formula(condition));
                let sides = [(*yes, condition, path.clone()), (*no, terms.not(condition), path)];
                let taken = |(next, condition, mut path): (_, _, Path)| {
                    path.assume(terms, condition).then_some((next, path))
                };
                return sides.into_iter().filter_map(taken).collect();
            }
            Exit::Fail => ends.push((Target::Failure, path)),
            Exit::Unmodelled(construct) => {
                ends.push((Target::Unmodelled(construct.clone(), self.line), path))
            }
            Exit::Return | Exit::Stop => {}
        }
        Vec::new()
    }

    /// Returns whether the path goes on.
    fn execute(
        &mut self,
        query: &ProbedProgram,
        terms: &mut Terms,
        instr: &Instr,
        path: &mut Path,
        is_leading: bool,
        ends: &mut Vec<(Target, Path)>,
    ) -> bool {
        match instr {
            Instr::Assign(var, value) => {
                path.values[*var] = self.evaluate(terms, path, |it| it.value(value))
            }
            Instr::Clear(var) | Instr::Havoc(var) | Instr::Either(var) => {
                path.values[*var] =
                    terms.symbol(self.slots[*var].ty.map(Bounds::of_type).unwrap_or_default())
            }
            Instr::Input(var, input) => {
                let (low, high) = query.program.inputs[*input].range;
                path.values[*var] = terms.symbol(Bounds::between(low, high));
                if let Some((reads, _)) = &mut self.trace {
                    reads.push(Read {
                        guard: terms.and(path.guard.iter().copied()),
                        input: *input,
                        value: path.values[*var],
                    });
                }
            }
            Instr::Store { address, value, ty } => {
                match self.evaluate(terms, path, |it| (it.locate(address, *ty), it.value(value))) {
                    (Location::Cell(slot), value) => path.values[slot] = value,
                    (Location::Element(slot, index), value) => {
                        path.values[slot] = terms.store(path.values[slot], index, value)
                    }
                    (Location::Among(cells), value) => {
                        for (when, slot) in cells {
                            path.values[slot] = terms.ite(when, value, path.values[slot]);
                        }
                    }
                    (Location::Unfollowed, _) => {}
                }
            }
            Instr::Set { address, byte, bytes } => {
                let byte = byte.as_ref().and_then(Expr::as_size).map(|byte| byte as u8);
                self.overwrite(terms, path, (address, bytes), byte)
            }
            Instr::Copy { to, bytes, .. } => self.overwrite(terms, path, (to, bytes), None),
            Instr::Allocate { site, bytes, fill, .. } => {
                let bytes = self.evaluate(terms, path, |it| it.value(bytes));
                let Some(layout) = self.layouts.get(site) else { return true };
                for &(_, slot) in &layout.cells {
                    let bounds = self.slots[slot].ty.map(Bounds::of_type).unwrap_or_default();
                    path.values[slot] =
                        if *fill == Fill::ZERO { Term::ZERO } else { terms.symbol(bounds) };
                }
                if let Some(slot) = layout.array {
                    path.values[slot] =
                        if *fill == Fill::ZERO { terms.zeros() } else { terms.array_symbol() };
                }
                layout.size.into_iter().for_each(|slot| path.values[slot] = bytes);
            }
            Instr::Release { address, .. } => {
                if let Referent::Object(site, _) = self.memory.points_to(address).referent
                    && let Some(slot) = self.layouts.get(&site).and_then(|layout| layout.size)
                {
                    path.values[slot] = Term::ZERO;
                }
            }
            Instr::Call { function, arguments, result } => {
                let callee = &query.program.functions[*function];
                let mut values: Vec<Term> = arguments
                    .iter()
                    .map(|argument| self.evaluate(terms, path, |it| it.value(argument)))
                    .collect();
                self.call_anything(query, terms, *result, path, ends);
                values.extend(result.map(|var| path.values[var]));
                let symbols = callee
                    .parameters
                    .iter()
                    .chain(&callee.result)
                    .map(|var| self.slots[*var].symbol);
                let summary = terms.and(self.summaries[*function].iter().copied());
                let summary = terms.substitute(summary, &mut symbols.zip(values).collect());
                return path.assume(terms, summary);
            }
            Instr::Probe(id, predicate) => {
                return self.probe(
                    query.roles[*id],
                    terms,
                    (*id, predicate),
                    path,
                    is_leading,
                    ends,
                );
            }
            // A model that keeps the rule is likelier to replay.
            Instr::Require(Rule::Holds(condition)) if self.trace.is_some() => {
                self.evaluate(terms, path, |it| {
                    let holds = it.formula(condition);
                    it.defined.push(holds);
                })
            }
            Instr::Inexact | Instr::Protect(..) | Instr::Require(_) => {}
        }
        true
    }

    /// Changes the `bytes` at `address`: each to `byte`, or else to anything.
    fn overwrite(
        &mut self,
        terms: &mut Terms,
        path: &mut Path,
        (address, bytes): (&Expr, &Expr),
        byte: Option<u8>,
    ) {
        const BYTES: &str = "memory that is set or copied by the byte";
        let Referent::Object(site, offsets) = self.memory.points_to(address).referent else {
            return;
        };
        let (Some(object), Some(layout)) = (&self.memory.objects[site], self.layouts.get(&site))
        else {
            return;
        };
        let array =
            layout.array.filter(|_| object.elements.meets(offsets.touched(bytes.as_size())));
        let size = object.fixed_bytes.map(|bytes| terms.int(bytes));
        let size = size.or(layout.size.map(|slot| path.values[slot]));
        let cells = layout.cells.clone();
        let (start, bytes) = self.evaluate(terms, path, |it| (it.value(address), it.value(bytes)));
        let end = terms.add(start, bytes);
        for (offset, slot) in cells {
            let Some(ty) = self.slots[slot].ty else { continue };
            let (low, high) = (terms.int(offset), terms.int(offset + Scalar::Int(ty).bytes()));
            let mut value = self.abstraction(terms, BYTES, Bounds::of_stored(ty));
            if let Some(byte) = byte.filter(|byte| ty != IntType::BOOL || *byte <= 1) {
                let ends = [terms.at_most(start, low), terms.at_most(high, end)];
                let is_covered = terms.and(ends);
                let pattern = terms.int(ty.wrap(i128::from_le_bytes([byte; 16])));
                value = terms.ite(is_covered, pattern, value);
            }
            let sides = [terms.at_most(high, start), terms.at_most(end, low)];
            let is_apart = terms.or(sides);
            path.values[slot] = terms.ite(is_apart, path.values[slot], value);
        }
        if let Some(slot) = array {
            path.values[slot] = terms.array_symbol();
            if let (Some(0), Some(size)) = (byte, size) {
                let ends = [terms.equal(start, Term::ZERO), terms.equal(end, size)];
                let (is_whole, zeros) = (terms.and(ends), terms.zeros());
                path.values[slot] = terms.ite(is_whole, zeros, path.values[slot]);
            }
        }
    }

    fn probe(
        &mut self,
        role: Role,
        terms: &mut Terms,
        (id, predicate): (ProbeId, &Expr),
        path: &mut Path,
        is_leading: bool,
        ends: &mut Vec<(Target, Path)>,
    ) -> bool {
        if role == Role::Ignored || (role, id) == (Role::Watched, REACHED) {
            return true;
        }
        let mut evaluator = self.evaluator(terms, &path.values, Checks::Predicate);
        let claim = evaluator.formula(predicate);
        let defined = evaluator.defined;
        if role == Role::Assumed {
            let assumed = terms.implies(&defined, claim);
            return path.assume(terms, assumed);
        }
        let holds = terms.and(defined.into_iter().chain([claim]));
        self.leading_probes.extend(is_leading.then_some((id, holds)));
        for part in terms.conjuncts(&[holds]) {
            let (mut violating, fails) =
                (Path { guard: path.guard.clone(), values: Vec::new() }, terms.not(part));
            if violating.assume(terms, fails) {
                ends.push((
                    if role == Role::Asserted { Target::Failure } else { Target::Violation(id) },
                    violating,
                ));
            }
        }
        true
    }

    /// A recursive call may return anything, and do what any recursive function's code can.
    fn call_anything(
        &mut self,
        query: &ProbedProgram,
        terms: &mut Terms,
        result: Option<VarId>,
        path: &mut Path,
        ends: &mut Vec<(Target, Path)>,
    ) {
        const RECURSION: &str = "recursion";
        let (mut changed, mut targets) = (Vec::from_iter(result), Vec::new());
        let unmodelled = Target::Unmodelled(RECURSION.into(), self.line);
        for (_, block) in query
            .program
            .blocks
            .iter()
            .enumerate()
            .filter(|(id, it)| it.function.is_some() && query.flow.rank[*id].is_some())
        {
            targets.extend(
                matches!(block.exit, Exit::Fail | Exit::Unmodelled(_)).then(|| unmodelled.clone()),
            );
            for (instr, _) in &block.instrs {
                changed
                    .extend(instr.target().filter(|var| query.program.variables[*var].is_static));
                match instr {
                    Instr::Probe(id, _) if query.roles[*id] == Role::Asserted => {
                        targets.push(unmodelled.clone())
                    }
                    Instr::Probe(id, _) if query.roles[*id] == Role::Watched && *id != REACHED => {
                        targets.push(Target::Violation(*id))
                    }
                    _ => {}
                }
            }
        }
        targets.dedup();
        ends.extend(targets.into_iter().map(|target| (target, path.clone())));
        for var in changed {
            let bounds = if let Scalar::Int(ty) = query.program.variables[var].ty {
                Bounds::of_stored(ty)
            } else {
                Bounds::default()
            };
            path.values[var] = self.abstraction(terms, RECURSION, bounds);
        }
    }
}
