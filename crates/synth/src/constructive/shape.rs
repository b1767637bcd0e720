//! Writes each loop in one of the seeds' shapes, and moves its invariant to where the body then starts.

use loopmint_syntax::BinaryOp::{Add, Eq, Ge, Gt, Le, Lt, Sub};
use loopmint_syntax::{Expr, UnaryOp};
use rand::seq::IndexedRandom;

use super::code::{self, Block, Header, Loop, Stmt, mentions, name, rewrite, substitute};
use super::compose::Composition;
use super::draft::Draft;
use super::profile::{Habit, Shape};
use super::tidy;
use super::trial::Trial;

/// A shape other than a plain `while` or `for` says more of its seed, and counts for this many.
const RARE_SHAPE_VOTES: f64 = 7.0;

/// What is known of a loop from outside it.
#[derive(Clone, Copy)]
struct Setting {
    most_rounds: u32,
    /// Nothing after the loop reads the variable that its last statement steps.
    owns_counter: bool,
}

pub(super) fn reshape(d: &mut Draft<'_>, composition: &mut Composition, trial: &Trial) {
    let body = composition.body();
    let setting = |(it, most_rounds): (&Loop, &u32)| {
        let alone = [Stmt::Loop(it.clone().into())];
        let is_own =
            |counter| code::all_uses(&body, counter) == code::all_uses(&alone, counter) + 1;
        let owns_counter = it.body.last().and_then(Stmt::target).is_some_and(is_own);
        Setting { most_rounds: *most_rounds, owns_counter }
    };
    let settings: Vec<_> = code::loops(&body).zip(&trial.rounds).map(setting).collect();
    let mut shaper = Shaper {
        usual: vote(d),
        negates: d.chance(50),
        settings: settings.into_iter(),
        depth: 0,
        d,
    };
    composition.parts.iter_mut().for_each(|part| shaper.block(&mut part.block));
    composition.tidy();
}

fn vote(d: &mut Draft<'_>) -> Shape {
    let votes = d.seeds.iter().flat_map(|seed| {
        seed.shapes.iter().map(|shape| {
            let is_plain = matches!(shape, Shape::While | Shape::For);
            (*shape, if is_plain { 1.0 } else { RARE_SHAPE_VOTES } / seed.shapes.len() as f64)
        })
    });
    let votes: Vec<_> = votes.collect();
    votes.choose_weighted(d.rng, |it| it.1).map_or(Shape::While, |it| it.0)
}

struct Shaper<'a, 'b> {
    d: &'a mut Draft<'b>,
    /// The shape of most loops of this program.
    usual: Shape,
    /// Whether it writes `!(i < n)` for `i >= n`.
    negates: bool,
    settings: std::vec::IntoIter<Setting>,
    depth: u32,
}

impl Shaper<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        for mut stmt in std::mem::take(block) {
            let setting = matches!(stmt, Stmt::Loop(_)).then(|| self.settings.next()).flatten();
            self.depth += u32::from(setting.is_some());
            stmt.blocks_mut().into_iter().for_each(|inner| self.block(inner));
            self.depth -= u32::from(setting.is_some());
            if let (Stmt::Loop(it), Some(setting)) = (&mut stmt, setting) {
                let first = if self.d.chance(75) { self.usual } else { vote(self.d) };
                let plain = self.d.one_of([Shape::For, Shape::While]);
                let nearest = match first {
                    Shape::Watchdog => [Shape::Stepping, Shape::Endless],
                    Shape::Stepping => [Shape::Watchdog, vote(self.d)],
                    _ => [vote(self.d), vote(self.d)],
                };
                let shapes = [first, nearest[0], nearest[1], plain];
                shapes.into_iter().find_map(|shape| self.apply(shape, it, setting, block));
                (it.edges, it.rounds) = (Vec::new(), None);
            }
            block.push(stmt);
        }
    }

    /// Gives `it` the shape if it can have it. `before` is what stands before it in its block.
    fn apply(
        &mut self,
        shape: Shape,
        it: &mut Loop,
        setting: Setting,
        before: &mut Block,
    ) -> Option<()> {
        let is_entered = self.is_entered(it, before);
        match shape {
            Shape::While => self.step_early(it),
            Shape::For => {
                let (
                    Stmt::Assign { place: Expr::Name(counter), op: Some(_), value },
                    rest @ [_, ..],
                ) = it.body.split_last()?
                else {
                    return None;
                };
                let is_fixed = value.names().iter().all(|it| code::writes(rest, it) == 0);
                (is_fixed && mentions(&it.guard, counter)).then_some(())?;
                it.header = Header::For;
                if self.d.inherits(Habit::Continue, 70) {
                    skip_ahead(&mut it.body);
                }
            }
            Shape::Do => {
                is_entered.then_some(())?;
                it.header = Header::Do;
                it.facts.push(it.guard.clone());
            }
            Shape::Endless if is_entered && self.d.chance(35) => {
                it.facts.push(it.guard.clone());
                let exit = self.exit(it, Expr::integer(1));
                it.body.push(exit);
            }
            Shape::Endless => {
                self.step_early(it);
                self.test_first(it, Expr::integer(1));
            }
            Shape::Stepping => self.step_in_guard(it, setting, before)?,
            Shape::Watchdog => {
                let fits = self.depth == 0 && !it.edges.is_empty() && !self.d.is_unsigned;
                let rounds = it.rounds.take().filter(|_| fits)?;
                let fuel = self.d.scalar("counter c t|counter fuel steps");
                let limit = Expr::integer(round_up(setting.most_rounds).into());
                it.facts.push(Expr::binary(
                    Eq,
                    name(&fuel),
                    Expr::binary(Add, rounds, Expr::integer(1)),
                ));
                self.test_first(it, Expr::binary(Lt, name(&fuel), limit));
                before.push(Stmt::Assign { place: name(&fuel), op: None, value: Expr::integer(0) });
                it.header = Header::Stepping { variable: fuel, is_up: true, is_prefix: false };
            }
        }
        Some(())
    }

    /// Sometimes moves the last statement to the front, if it is a step that the rest ignores.
    fn step_early(&mut self, it: &mut Loop) {
        if let [rest @ .., Stmt::Assign { place: Expr::Name(counter), op: Some(_), value }] =
            &it.body[..]
            && tidy::constant(value).is_some()
            && code::all_uses(rest, counter) == 0
            && !code::walk(rest).iter().any(|it| matches!(it, Stmt::Break | Stmt::Assert(_)))
            && self.d.chance(30)
        {
            it.body.rotate_right(1);
        }
    }

    /// Whether the guard plainly holds when the loop is first reached.
    fn is_entered(&self, it: &Loop, before: &[Stmt]) -> bool {
        let starts = before.iter().rev().map_while(|stmt| match stmt {
            Stmt::Assign { place: Expr::Name(variable), op: None, value } => {
                Some((variable, value))
            }
            _ => None,
        });
        let guard = starts
            .fold(it.guard.clone(), |guard, (variable, value)| substitute(&guard, variable, value));
        let (low, high, gap) = match guard {
            Expr::Binary(op @ (Lt | Le), low, high) => (low, high, op == Lt),
            Expr::Binary(op @ (Gt | Ge), high, low) => (low, high, op == Gt),
            _ => return false,
        };
        let room = Expr::binary(Sub, high.into_inner(), low.into_inner());
        self.d.is_natural(&Expr::binary(Sub, room, Expr::integer(gap.into())))
    }

    /// Puts `guard` in the place of the loop's own, and gives the statement that now tests that.
    fn exit(&self, it: &mut Loop, guard: Expr) -> Stmt {
        let own = std::mem::replace(&mut it.guard, guard);
        let test = if self.negates { Expr::unary(UnaryOp::Not, own) } else { tidy::opposite(&own) };
        Stmt::If { test, then: vec![Stmt::Break], otherwise: Vec::new() }
    }

    fn test_first(&self, it: &mut Loop, guard: Expr) {
        let exit = self.exit(it, guard);
        it.body.insert(0, exit);
        it.facts.append(&mut it.edges);
    }

    fn step_in_guard(&mut self, it: &mut Loop, setting: Setting, before: &mut Block) -> Option<()> {
        let (Stmt::Assign { place: Expr::Name(counter), op: Some(op @ (Add | Sub)), value }, rest) =
            it.body.split_last()?
        else {
            return None;
        };
        let Expr::Binary(_, tested, bound) = &it.guard else { return None };
        let is_simple = **tested == name(counter) && !mentions(bound, counter);
        (is_simple && tidy::constant(value) == Some(1) && code::writes(rest, counter) == 0)
            .then_some(())?;
        let (counter, is_up) = (counter.clone(), *op == Add);
        let back = |expr: Expr| {
            tidy::tidy(&Expr::binary(if is_up { Sub } else { Add }, expr, Expr::integer(1)))
        };
        let start = before.last_mut().filter(|start| start.initialized() == Some(&counter));
        let is_read = code::uses(rest, &counter) > 0;
        let is_prefix = match start {
            _ if self.d.is_unsigned && is_up => return None,
            // `++i <= n` leaves the body as it was, if `i` starts one step earlier.
            Some(Stmt::Assign { value, .. })
                if tidy::length(&back(value.clone())) <= tidy::length(value)
                    || (is_read
                        && is_up
                        && !self.d.is_unsigned
                        && tidy::constant(value).is_some()) =>
            {
                *value = back(value.clone());
                true
            }
            _ if setting.owns_counter && !is_read => false,
            _ => return None,
        };
        it.body.pop();
        if !is_prefix {
            let earlier = |expr: &Expr| substitute(expr, &counter, &back(name(&counter)));
            rewrite(&mut it.body, &earlier);
            it.facts = it.facts.iter().map(earlier).collect();
        }
        it.header = Header::Stepping { variable: counter, is_up, is_prefix };
        Some(())
    }
}

/// Turns a last `if … else …` before the step into `if … continue; …`.
fn skip_ahead(body: &mut Block) {
    if let [.., Stmt::If { then, otherwise, .. }, _] = &mut body[..]
        && !otherwise.is_empty()
    {
        then.push(Stmt::Continue);
        let (rest, at) = (std::mem::take(otherwise), body.len() - 1);
        body.splice(at..at, rest);
    }
}

/// The least number from `count` up that has one digit other than zero.
fn round_up(count: u32) -> u32 {
    count.next_multiple_of(10_u32.pow(count.max(1).ilog10()))
}
