//! Builds one program from parts of three.
//!
//! The host lends its loops. Each of the other two lends a part, which is wired to the host's
//! variables, so that the result has invariants that none of the seeds has.

use std::collections::BTreeMap;

use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::ast::{self, Expr, Form, Kind, Loop, Program, Stmt, Var, Vars};
use super::slice::{control, slice};
use crate::random::Random;

/// Beyond these a program is hard to read, and its invariants are hard to guess.
const MOST_VARIABLES: usize = 9;
const MOST_STATEMENTS: usize = 32;
const MOST_LOOPS: usize = 3;
const MOST_INPUTS: usize = 2;

/// A program under construction.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) program: Program,
    /// The variables that a donor's part writes.
    pub(super) borrowed: Vars,
}

/// What each of a donor's variables stands for in the draft.
type Wiring = BTreeMap<Var, Expr>;

/// `host` with a part of each donor, if they fit.
pub(super) fn compose(host: &Program, donors: [&Program; 2], rng: &mut Random) -> Option<Draft> {
    let mut draft = Draft::skeleton(host, rng)?;
    for donor in donors {
        draft = (0..8).find_map(|_| {
            let mut next = draft.clone();
            match rng.random_range(0..100) {
                0..45 => next.graft(donor, rng),
                45..65 => next.sequence(donor, rng),
                65..77 => next.nest(donor, rng),
                _ => next.branch(donor, rng),
            }?;
            next.is_small().then_some(next)
        })?;
    }
    Some(draft)
}

impl Draft {
    /// The loops of `host`, with some of what they compute.
    fn skeleton(host: &Program, rng: &mut Random) -> Option<Self> {
        let mut roots = Vars::new();
        let top = host.body.iter().filter_map(Stmt::as_loop);
        for inner in top.choose_multiple(rng, 2) {
            roots.extend(inner.counters());
            roots.extend(payload(inner, rng));
            if rng.random_bool(0.4) {
                break;
            }
        }
        let mut program = host.clone();
        roots.extend(host.inputs());
        program.body = slice(&host.body, &roots, &Vars::new());
        // A precondition on an input that the slice has no other use for is noise.
        let code: Vec<_> =
            program.body.iter().filter(|s| !matches!(s, Stmt::Assume(_))).cloned().collect();
        let used = ast::mentioned(&code);
        program.body.retain(|s| s.exprs().iter().flat_map(|e| e.vars()).all(|v| used.contains(&v)));
        program.variables.iter_mut().for_each(|variable| variable.name.clear());
        for var in used {
            program.variables[var].name = program.free_name(&host.variables[var].name);
        }
        Some(Self { program, borrowed: Vars::new() }).filter(Self::is_small)
    }

    fn is_small(&self) -> bool {
        let body = &self.program.body;
        let loops = ast::loops(body);
        ast::mentioned(body).len() <= MOST_VARIABLES
            && ast::statements(body).len() <= MOST_STATEMENTS
            && loops.len() <= MOST_LOOPS
            && loops
                .iter()
                .all(|outer| ast::loops(&outer.body).iter().all(|l| ast::loops(&l.body).is_empty()))
    }

    /// Puts updates from a donor's loop into one of the draft's loops.
    fn graft(&mut self, donor: &Program, rng: &mut Random) -> Option<()> {
        let source = *ast::loops(&donor.body).choose(rng)?;
        let given: Vars = source.counters().into_iter().collect();
        let mut part = slice(&source.body, &payload(source, rng), &given);
        let written = ast::written(&part);
        if written.is_empty() || has_array(donor, &part) {
            return None;
        }
        let site = self.site(rng)?;
        let counter = *self.loop_at(site)?.counters().first()?;
        // Whatever the part reads and does not compute follows the draft's counter.
        let mut wiring = Wiring::new();
        for var in &ast::mentioned(&part) - &written {
            if !donor.is_input(var) {
                wiring.insert(var, Expr::Var(counter));
            }
        }
        // A shared sum ties the part's laws to the draft's own.
        if let Some(&sum) = written.iter().filter(|&&var| is_sum(source, var)).choose(rng)
            && let Some(result) = self.sum_of(site.0, rng).filter(|_| rng.random_bool(0.4))
        {
            wiring.insert(sum, Expr::Var(result));
        }
        let carried =
            written.iter().filter(|&var| !ast::is_local(&part, *var) && !wiring.contains_key(var));
        let mut starts: Vec<_> = carried.map(|&var| Stmt::set(var, start_of(donor, var))).collect();
        self.import(donor, &mut part, &mut wiring, rng);
        self.import(donor, &mut starts, &mut wiring, rng);
        insert(self.loop_at(site)?, part, rng);
        self.insert_before(site.0, starts);
        Some(())
    }

    /// Appends a donor's loop, which goes on from one of the draft's results.
    fn sequence(&mut self, donor: &Program, rng: &mut Random) -> Option<()> {
        let (mut starts, inner) = loop_with_starts(donor, rng)?;
        let result = self.sum_of(top_loops(&self.program.body).last()?.0, rng)?;
        let mut wiring = Wiring::new();
        let steering = control(&inner);
        let carried = (0..starts.len()).filter(|&index| {
            starts[index]
                .target()
                .is_some_and(|var| !steering.contains(&var) && is_sum(&inner, var))
        });
        match carried.choose(rng) {
            Some(index) if rng.random_bool(0.7) => {
                wiring.insert(starts.remove(index).target()?, Expr::Var(result));
            }
            Some(index) => {
                // A variable of its own, which the wiring then points at the result.
                let outside = donor.variables.len();
                starts[index] = Stmt::set(starts[index].target()?, Expr::Var(outside));
                wiring.insert(outside, Expr::Var(result));
            }
            None => {
                let mut read = ast::mentioned(&starts).into_iter().chain(inner.guard.vars());
                wiring.insert(read.find(|&var| donor.is_input(var))?, Expr::Var(result));
            }
        }
        starts.push(Stmt::Loop(inner));
        self.import(donor, &mut starts, &mut wiring, rng);
        self.program.body.extend(starts);
        Some(())
    }

    /// Puts a donor's whole loop inside one of the draft's.
    fn nest(&mut self, donor: &Program, rng: &mut Random) -> Option<()> {
        let (starts, inner) = loop_with_starts(donor, rng)?;
        let steering = control(&inner);
        let (mut part, mut starts): (Vec<_>, Vec<_>) = (starts.into_iter())
            .partition(|stmt| stmt.target().is_some_and(|var| steering.contains(&var)));
        let mut wiring = Wiring::new();
        let shared =
            starts.iter().position(|s| s.target().is_some_and(|var| is_sum(&inner, var)))?;
        let site = (self.site(rng)?.0, None);
        if let Some(result) = self.sum_of(site.0, rng).filter(|_| rng.random_bool(0.6)) {
            wiring.insert(starts.remove(shared).target()?, Expr::Var(result));
        }

        // The inner loop must be short, or runs get too long to sample.
        let mut read = ast::mentioned(&part).into_iter().chain(inner.guard.vars());
        let bound = read.find(|&var| donor.is_input(var))?;
        let rounds = if self.program.inputs().len() < MOST_INPUTS && rng.random_bool(0.5) {
            let range = Kind::Input(rng.random_range(0..=1), *[10, 12, 20, 30].choose(rng)?);
            Expr::Var(self.program.add(&donor.variables[bound].name, range))
        } else {
            Expr::Int(rng.random_range(3..=12))
        };
        wiring.insert(bound, rounds);

        part.push(Stmt::Loop(inner));
        self.import(donor, &mut part, &mut wiring, rng);
        self.import(donor, &mut starts, &mut wiring, rng);
        insert(self.loop_at(site)?, part, rng);
        self.insert_before(site.0, starts);
        Some(())
    }

    /// Puts one of the draft's updates under a donor's condition. The other branch feeds a new
    /// variable, so that the two still add up to something.
    fn branch(&mut self, donor: &Program, rng: &mut Random) -> Option<()> {
        let source = *ast::loops(&donor.body).choose(rng)?;
        let tests = ast::statements(&source.body).into_iter().filter_map(|stmt| match stmt {
            Stmt::If(test, ..) => Some(test),
            _ => None,
        });
        let mut test = [Stmt::Assume(tests.choose(rng)?.clone())];
        let sibling = *payload(source, rng).iter().find(|&&var| is_sum(source, var))?;
        let site = self.site(rng)?;
        let target = self.loop_at(site)?;
        let (counter, steering) = (*target.counters().first()?, control(target));
        let sums = (0..target.body.len()).filter(|&index| {
            target.body[index]
                .target()
                .is_some_and(|var| !steering.contains(&var) && is_sum(target, var))
        });
        let index = sums.choose(rng)?;

        let changing: Vec<_> =
            ast::mentioned(&test).into_iter().filter(|&v| !donor.is_input(v)).collect();
        if changing.len() > 1 || has_array(donor, &test) {
            return None;
        }
        let mut wiring = changing.into_iter().map(|var| (var, Expr::Var(counter))).collect();
        self.import(donor, &mut test, &mut wiring, rng);
        let [Stmt::Assume(mut test)] = test else { return None };
        if let Expr::Binary("==", left, right) = &mut test
            && let (Expr::Var(var), Expr::Int(value)) = (&**left, &**right)
            && *var == counter
        {
            // A counter meets a constant once, but a remainder again and again.
            let period = value.abs() + rng.random_range(2..=4);
            **left = Expr::binary("%", Expr::Var(counter), Expr::Int(period));
        }

        let sibling = self.program.add(&donor.variables[sibling].name, Kind::Scalar);
        self.borrowed.insert(sibling);
        let otherwise = Stmt::update(sibling, "+", Expr::Int(rng.random_range(1..=5)));
        let update = &mut self.loop_at(site)?.body[index];
        *update = Stmt::If(test, vec![update.clone()], vec![otherwise]);
        self.insert_before(site.0, vec![Stmt::set(sibling, Expr::Int(0))]);
        Some(())
    }

    /// Renumbers `part` from the donor's variables to the draft's, adding those not yet wired.
    fn import(
        &mut self,
        donor: &Program,
        part: &mut [Stmt],
        wiring: &mut Wiring,
        rng: &mut Random,
    ) {
        for var in ast::mentioned(part) {
            if !wiring.contains_key(&var) {
                let local = self.adopt(donor, var, wiring, rng);
                wiring.insert(var, local);
            }
        }
        ast::rewrite(part, &mut |expr| {
            if let Expr::Var(var) = expr {
                *expr = wiring[var].clone();
            }
        });
        self.borrowed.extend(ast::written(part));
    }

    /// The draft's counterpart of a donor's variable. Inputs are shared where their ranges allow.
    fn adopt(&mut self, donor: &Program, var: Var, wiring: &Wiring, rng: &mut Random) -> Expr {
        let variable = &donor.variables[var];
        if let Kind::Input(low, high) = variable.kind {
            let inputs = self.program.inputs();
            let fits = |&input: &Var| {
                matches!(self.program.variables[input].kind, Kind::Input(l, h) if l >= 0 && h > 2 * low && high * 4 >= h)
                    && !wiring.values().any(|wired| *wired == Expr::Var(input))
            };
            let is_full = inputs.len() >= MOST_INPUTS;
            match inputs.into_iter().filter(fits).choose(rng) {
                Some(input) if is_full || rng.random_bool(0.6) => {
                    if let Kind::Input(own_low, _) = &mut self.program.variables[input].kind {
                        *own_low = low.max(*own_low);
                    }
                    return Expr::Var(input);
                }
                None if is_full && high > 1 => {
                    return Expr::Int((low + rng.random_range(2..=9)).min(high));
                }
                _ => {}
            }
        }
        Expr::Var(self.program.add(&variable.name, variable.kind))
    }

    /// A variable that the loop at `index` sums up, and that lives on after it.
    fn sum_of(&self, index: usize, rng: &mut Random) -> Option<Var> {
        let body = &self.program.body;
        let steering: Vars = ast::loops(body).into_iter().flat_map(control).collect();
        let inner = body[index].as_loop()?;
        let started = body[..index].iter().filter_map(Stmt::target);
        started.filter(|&var| !steering.contains(&var) && is_sum(inner, var)).choose(rng)
    }

    /// A loop of the draft: its index at the top level, and perhaps that of a loop inside it.
    fn site(&self, rng: &mut Random) -> Option<(usize, Option<usize>)> {
        let (index, outer) = top_loops(&self.program.body).choose(rng)?;
        let inner = top_loops(&outer.body).choose(rng).filter(|_| rng.random_bool(0.5));
        Some((index, inner.map(|(index, _)| index)))
    }

    fn loop_at(&mut self, (outer, inner): (usize, Option<usize>)) -> Option<&mut Loop> {
        let mut stmt = &mut self.program.body[outer];
        if let Some(inner) = inner {
            stmt = stmt.blocks_mut().pop()?.get_mut(inner)?;
        }
        if let Stmt::Loop(found) = stmt { Some(found) } else { None }
    }

    /// Puts `starts` before the loop at `index`, but keeps a `for` together with its start.
    fn insert_before(&mut self, index: usize, starts: Vec<Stmt>) {
        let at = statement_start(&self.program.body, index);
        self.program.body.splice(at..at, starts);
    }
}

fn top_loops(block: &[Stmt]) -> impl Iterator<Item = (usize, &Loop)> {
    block.iter().enumerate().filter_map(|(index, stmt)| Some((index, stmt.as_loop()?)))
}

/// Where the statement at `index` begins: a `for` loop begins at its initializer.
fn statement_start(block: &[Stmt], index: usize) -> usize {
    let is_for = block.get(index).and_then(Stmt::as_loop).is_some_and(|l| l.form == Form::For);
    if is_for { index.saturating_sub(1) } else { index }
}

/// Puts `part` at the start or the end of the loop's body, in front of a closing step.
fn insert(target: &mut Loop, part: Vec<Stmt>, rng: &mut Random) {
    let last = target.body.last().and_then(Stmt::target);
    let has_step = last.is_some_and(|var| target.counters().contains(&var));
    let at = if rng.random_bool(0.3) { 0 } else { target.body.len() - usize::from(has_step) };
    target.body.splice(at..at, part);
}

/// Some of the variables that `inner` carries from round to round without being steered by them.
fn payload(inner: &Loop, rng: &mut Random) -> Vars {
    let mut all = &ast::written(&inner.body) - &inner.counters().into_iter().collect();
    all.retain(|&var| !ast::is_local(&inner.body, var));
    // Under a branch, one variable alone seldom obeys a law.
    let has_branch = ast::statements(&inner.body).iter().any(|stmt| matches!(stmt, Stmt::If(..)));
    let count = if rng.random_bool(if has_branch { 0.85 } else { 0.3 }) { 3 } else { 1 };
    all.into_iter().choose_multiple(rng, count).into_iter().collect()
}

/// Whether `inner` only adds to `var` and takes from it, and never looks at it.
pub(super) fn is_sum(inner: &Loop, var: Var) -> bool {
    let own = Expr::Var(var);
    let adds = ast::statements(&inner.body).into_iter().filter(|stmt| {
        matches!(stmt, Stmt::Assign(target, Expr::Binary("+" | "-", left, _)) if *target == own && **left == own)
    });
    let uses = ast::expressions(&inner.body).filter(|expr| **expr == own).count();
    uses > 0 && uses == 2 * adds.count() && !inner.guard.vars().contains(&var)
}

/// The first value that `donor` gives to `var`, if that needs only inputs.
fn start_of(donor: &Program, var: Var) -> Expr {
    let first = ast::statements(&donor.body).into_iter().find(|stmt| stmt.target() == Some(var));
    match first {
        Some(Stmt::Assign(_, value))
            if !value.is_random() && value.vars().iter().all(|&var| donor.is_input(var)) =>
        {
            value.clone()
        }
        _ => Expr::Int(0),
    }
}

/// One of the donor's loops, with some of what it computes and the assignments that start it.
fn loop_with_starts(donor: &Program, rng: &mut Random) -> Option<(Vec<Stmt>, Loop)> {
    let (index, source) = top_loops(&donor.body).choose(rng)?;
    let roots = source.counters().into_iter().chain(payload(source, rng)).collect();
    let mut part = slice(&donor.body[index..=index], &roots, &Vars::new());
    if has_array(donor, &part) {
        return None;
    }
    let mut carried: Vec<_> = ast::mentioned(&part).into_iter().collect();
    carried.retain(|&var| !donor.is_input(var) && !ast::is_local(&part, var));
    // The counter starts last, so that it can stand in the head of a `for`.
    carried.sort_by_key(|var| source.counters().contains(var));
    let starts = carried.into_iter().map(|var| Stmt::set(var, start_of(donor, var))).collect();
    let Stmt::Loop(inner) = part.pop()? else { return None };
    Some((starts, inner))
}

/// An array's indices are safe only under the bounds of its own seed, so arrays do not travel.
pub(super) fn has_array(program: &Program, part: &[Stmt]) -> bool {
    ast::mentioned(part).into_iter().any(|var| program.is_array(var))
}
