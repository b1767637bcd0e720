//! A program in the making: its variables, and the choices that its seeds load.

use std::ops::RangeInclusive;

use loopmint_syntax::{BinaryOp, Expr};
use rand::Rng;
use rand::seq::IndexedRandom;

use super::Difficulty;
use super::code::{index_of, name, placeholder, substitute};
use super::profile::{Habit, Profile, Topic};
use super::tidy;
use crate::random::Random;

/// The names of a variable in a role, the best first: the plain ones, a bar, and the wordy ones.
pub(super) type Names = &'static str;

pub(super) const BOUND: Names = "n m len N|n count size length limit items";
pub(super) const COUNTER: Names = "i j k l|i j k index";
pub(super) const COUNTDOWN: Names = "k c r t|remaining left todo pending";
pub(super) const SUM: Names = "s x y z sum|sum total acc amount result";
pub(super) const TALLY: Names = "c x y z cnt|count hits tally matches";
pub(super) const RATE: Names = "k d a b c|step rate delta stride gain";
pub(super) const START: Names = "a b x0 c|start base initial offset";
pub(super) const SAMPLE: Names = "v d t e|value sample input item";
pub(super) const SCRATCH: Names = "t tmp u|tmp next old";

#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub names: Names,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Scalar,
    /// A scalar whose names would still fit if it were offset or counted the other way.
    Accumulator,
    /// Read once at the start. The upper bound may be an earlier input or a macro.
    Input {
        low: i64,
        high: Limit,
    },
    Macro(i64),
    /// Its length is this macro.
    Array(String),
    /// A pointer to the elements of an array.
    Cursor,
    /// A parameter that points to this scalar.
    Pointer(String),
    /// A record of these scalars, or a parameter that points to one.
    Record {
        members: Vec<String>,
        is_pointer: bool,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Limit {
    Number(i64),
    Term(String),
}

/// The arithmetic in which a piece's proof goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Signed,
    Unsigned,
    Either,
}

/// One entry of a table of pieces.
pub(super) struct Piece<F> {
    pub name: &'static str,
    pub topic: Topic,
    pub difficulty: Difficulty,
    pub arithmetic: Arithmetic,
    pub make: F,
}

pub(super) struct Draft<'a> {
    pub rng: &'a mut Random,
    pub seeds: &'a [Profile],
    pub difficulty: Difficulty,
    pub is_unsigned: bool,
    /// Whether a piece means its unsigned arithmetic to wrap.
    pub wraps: bool,
    pub variables: Vec<Variable>,
    pub pieces: Vec<(&'static str, Topic, Difficulty)>,
}

impl<'a> Draft<'a> {
    pub fn new(
        rng: &'a mut Random,
        seeds: &'a [Profile],
        difficulty: Difficulty,
        is_unsigned: bool,
    ) -> Self {
        let (variables, pieces) = (Vec::new(), Vec::new());
        Self { rng, seeds, difficulty, is_unsigned, wraps: false, variables, pieces }
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.random_ratio(percent, 100)
    }

    pub fn between(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.rng.random_range(range)
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.rng.random_range(0..N)].clone()
    }

    /// Each seed that has `habit` passes it on with this chance.
    pub fn inherits(&mut self, habit: Habit, percent: u32) -> bool {
        inherits(self.rng, self.seeds, habit, percent)
    }

    /// A number in `range`, which is mostly one of the seeds' if they have some there.
    pub fn constant(&mut self, range: RangeInclusive<i64>) -> i64 {
        let theirs = self.seeds.iter().flat_map(|seed| &seed.constants);
        let theirs: Vec<_> = theirs.filter(|it| range.contains(it)).collect();
        match theirs.choose(self.rng) {
            Some(value) if self.chance(70) => **value,
            _ => self.between(range),
        }
    }

    /// Mostly one, and else a small constant.
    pub fn step(&mut self) -> i64 {
        if self.chance(55) { 1 } else { self.constant(2..=5) }
    }

    /// Two small constants, the lesser first.
    pub fn two_steps(&mut self) -> (i64, i64) {
        let low = self.step();
        (low, self.constant(low + 1..=low + 6))
    }

    pub fn declare(&mut self, names: Names, kind: Kind) -> String {
        self.variables.push(Variable { names, kind });
        placeholder(self.variables.len() - 1)
    }

    pub fn scalar(&mut self, names: Names) -> String {
        self.declare(names, Kind::Scalar)
    }

    pub fn accumulator(&mut self, names: Names) -> String {
        self.declare(names, Kind::Accumulator)
    }

    /// An input from `low` up to a round number of at most `most`.
    pub fn input(&mut self, names: Names, low: i64, most: i64) -> String {
        let high = match low == 0 && most >= 100 && self.inherits(Habit::Narrow, 60) {
            true => u8::MAX.into(),
            false => self.round_number(most),
        };
        self.declare(names, Kind::Input { low, high: Limit::Number(high.max(low + 5)) })
    }

    /// An input from `low` up to the term `high`.
    pub fn input_below(&mut self, names: Names, low: i64, high: &str) -> String {
        self.declare(names, Kind::Input { low, high: Limit::Term(high.to_owned()) })
    }

    pub fn round_number(&mut self, most: i64) -> i64 {
        let round = most / self.one_of([1, 1, 1, 2, 5]);
        Some(self.constant(most / 5..=most))
            .filter(|it| it % 10 == 0 || it % 16 == 0)
            .unwrap_or(round)
    }

    /// A step that is the same in every round: a constant, or an input if `may_vary`.
    pub fn rate(&mut self, may_vary: bool) -> String {
        match may_vary && self.difficulty > Difficulty::Easy && self.chance(35) {
            true => self.input(RATE, 1, 50),
            false => self.constant(2..=12).to_string(),
        }
    }

    /// A first value: mostly zero.
    pub fn start(&mut self) -> String {
        match self.between(0..=9) {
            0 | 1 => self.input(START, 0, 1000),
            2 => self.constant(1..=20).to_string(),
            _ => "0".into(),
        }
    }

    pub fn kind_mut(&mut self, variable: &str) -> Option<&mut Kind> {
        self.variables.get_mut(index_of(variable)?).map(|it| &mut it.kind)
    }

    pub fn kind(&self, variable: &str) -> Option<&Kind> {
        self.variables.get(index_of(variable)?).map(|it| &it.kind)
    }

    /// Whether `expr` is over inputs and macros, and is plainly not negative in all their ranges.
    pub fn is_natural(&self, expr: &Expr) -> bool {
        let mut cases = vec![expr.clone()];
        for (position, variable) in
            expr.names().into_iter().filter(|it| index_of(it).is_some()).enumerate()
        {
            let from =
                |low: i64| Expr::binary(BinaryOp::Add, name(variable), Expr::integer(low.into()));
            let values = match self.kind(variable) {
                // `n * (n - 1)` shows its sign once the case of zero is set apart.
                Some(Kind::Input { low: 0, .. }) if position < 2 => vec![Expr::integer(0), from(1)],
                Some(Kind::Input { low, .. }) => vec![from(*low)],
                Some(Kind::Macro(_)) => vec![from(2)],
                _ => return false,
            };
            let each = |case: &Expr| {
                values.iter().map(|it| substitute(case, variable, it)).collect::<Vec<_>>()
            };
            cases = cases.iter().flat_map(each).collect();
        }
        cases.iter().all(tidy::is_natural)
    }

    /// Keeps an input or a macro at or below `most`. No other variable can be kept so.
    pub fn cap(&mut self, variable: &str, most: i64) -> Option<()> {
        match self.kind_mut(variable)? {
            Kind::Input { high: Limit::Number(high), .. } | Kind::Macro(high) => {
                *high = most.min(*high)
            }
            _ => return None,
        }
        Some(())
    }

    /// How much the seeds ask for `topic`. One that the program has already makes way for the others.
    pub fn demand(&self, topic: Topic) -> f64 {
        let having = self.seeds.iter().filter(|seed| seed.topics.contains(&topic));
        let votes: f64 = having.map(|seed| (seed.topics.len() as f64).powf(-0.5)).sum();
        let used = self.pieces.iter().filter(|it| it.1 == topic).count();
        // Nearly every loop adds and branches, so the rarer topics say more of a seed.
        let weight = match topic {
            Topic::Linear => 0.4 * votes + 0.05,
            Topic::Polynomial | Topic::Choice | Topic::Phase => votes,
            Topic::Remainder | Topic::Nesting => 1.5 * votes,
            Topic::Array | Topic::Growth | Topic::Bits => 2.0 * votes,
            Topic::Division | Topic::Gcd | Topic::Search => 3.0 * votes,
        };
        weight / (1 + used) as f64
    }

    /// Makes a piece of `table` on a topic of the seeds. `make` may refuse one that does not fit.
    pub fn choose<F, T>(
        &mut self,
        table: &[Piece<F>],
        mut make: impl FnMut(&mut Self, &F) -> Option<T>,
    ) -> Option<T> {
        let mut open: Vec<_> = table.iter().filter(|it| self.admits(it)).collect();
        loop {
            let fit = |it: &Piece<F>| match self.difficulty as u8 - it.difficulty as u8 {
                _ if self.pieces.iter().any(|used| used.0 == it.name) => 0.1,
                0 => 3.0,
                1 => 2.0,
                _ => 1.0,
            };
            // A topic's chance does not grow with the number of its pieces.
            let weight = |it: &&Piece<F>| {
                let rivals = open.iter().filter(|other| other.topic == it.topic);
                self.demand(it.topic) * fit(it) / rivals.map(|it| fit(it)).sum::<f64>()
            };
            let weights: Vec<_> = open.iter().map(weight).enumerate().collect();
            let piece = open.swap_remove(weights.choose_weighted(self.rng, |it| it.1).ok()?.0);
            let known = self.pieces.len();
            self.pieces.push((piece.name, piece.topic, piece.difficulty));
            match make(self, &piece.make) {
                Some(made) => return Some(made),
                None => self.pieces.truncate(known),
            }
        }
    }

    pub fn admits<F>(&self, piece: &Piece<F>) -> bool {
        let barred = if self.is_unsigned { Arithmetic::Signed } else { Arithmetic::Unsigned };
        piece.difficulty <= self.difficulty && piece.arithmetic != barred
    }
}

/// Each seed that has `habit` passes it on with this chance.
pub(super) fn inherits(rng: &mut Random, seeds: &[Profile], habit: Habit, percent: u32) -> bool {
    seeds.iter().any(|seed| seed.habits.contains(&habit) && rng.random_ratio(percent, 100))
}
