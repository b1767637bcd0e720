//! Draws inputs: small, boundary and program-constant values, steered past the preconditions.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::replay::Tape;
use crate::ir::{InputId, Program};
use crate::machine::Oracle;

/// What is known of one call that reads an input.
#[derive(Clone, Copy, Default)]
struct Site {
    /// The least and greatest value with which a run went on.
    accepted: Option<(i128, i128)>,
    was_rejected: bool,
    /// Whether this run keeps to the accepted values.
    is_careful: bool,
    /// This run's chance of a zero, which ends loops and picks branches.
    zero_chance: f64,
    /// The value that this run gives every time, if it does.
    constant: Option<Option<i128>>,
}

pub struct Inputs {
    rng: ChaCha8Rng,
    constants: Vec<i128>,
    sites: Vec<Site>,
    scale: i128,
    pub tape: Tape,
    /// How much of the tape was read before the latest cutpoint.
    accepted: usize,
    /// The rejected tape that got furthest, and how many steps that was.
    best: (Tape, u64),
    /// The position in that tape which this run draws anew.
    mutated: Option<usize>,
    /// Starts of tapes that are known to pass the assumptions, and the one that this run takes.
    pub solved: Vec<Tape>,
    guide: Option<usize>,
}

impl Inputs {
    pub fn new(program: &Program) -> Self {
        Self {
            rng: ChaCha8Rng::seed_from_u64(0),
            constants: program.constants(),
            sites: vec![Site::default(); program.inputs.len()],
            scale: 1,
            tape: Tape::new(),
            accepted: 0,
            best: (Tape::new(), 0),
            mutated: None,
            solved: Vec::new(),
            guide: None,
        }
    }

    pub fn start_run(&mut self, run: usize) {
        const SCALES: [i128; 12] = [3, 10, 30, 1, 6, 100, 15, 50, 1000, 20, 100_000, 1 << 64];
        self.scale = SCALES[run % SCALES.len()];
        (self.accepted, self.mutated) = (0, None);
        self.tape.clear();
        self.guide = (!self.solved.is_empty() && !run.is_multiple_of(4))
            .then(|| self.rng.random_range(0..self.solved.len()));
        if !self.best.0.is_empty() && self.rng.random_bool(0.9) {
            let length = self.best.0.len();
            self.mutated = Some(
                length - 1 - self.rng.random_range(0..length.min(8)) * self.rng.random_range(0..2),
            );
        } else {
            self.best = (Tape::new(), 0);
        }
        let daring = 1.0 / (self.sites.len() + 1) as f64;
        for site in &mut self.sites {
            site.is_careful = site.was_rejected && !self.rng.random_bool(daring.max(0.15));
            site.zero_chance = [0.02, 0.05, 0.05, 0.1, 0.2, 0.5][self.rng.random_range(0..6)];
            site.constant = self.rng.random_bool(0.1).then_some(None);
        }
    }

    /// The run has reached a loop, so the inputs so far passed whatever was assumed of them.
    pub fn accept(&mut self) {
        for &(input, value) in &self.tape[self.accepted..] {
            let (low, high) = self.sites[input].accepted.unwrap_or((value, value));
            self.sites[input].accepted = Some((low.min(value), high.max(value)));
        }
        self.accepted = self.tape.len();
    }

    /// Ends a run. A rejected one is mutated by the next, as long as it gets further.
    pub fn end_run(&mut self, is_rejected: bool, steps: u64) {
        if !is_rejected || self.accepted == self.tape.len() {
            self.best = (Tape::new(), 0);
            return;
        }
        self.tape[self.accepted..]
            .iter()
            .for_each(|(input, _)| self.sites[*input].was_rejected = true);
        if steps >= self.best.1 && self.tape.len() <= 16 {
            self.best = (self.tape.clone(), steps);
        }
    }

    fn constant(&mut self) -> i128 {
        self.constants.choose(&mut self.rng).copied().unwrap_or(0)
    }

    fn draw(&mut self, site: Site, (low, high): (i128, i128)) -> i128 {
        if let (true, Some((least, most))) = (site.is_careful, site.accepted) {
            let start = 0.clamp(least, most);
            return match self.rng.random_range(0..10) {
                0 => *[least, most].choose(&mut self.rng).unwrap_or(&least),
                1 | 2 if most - least < 100_000 => self.rng.random_range(least..=most),
                3 => self
                    .rng
                    .random_range(least.max(start - self.scale)..=most.min(start + self.scale)),
                _ => self.rng.random_range(start..=most.min(start + self.scale)),
            };
        }
        if self.rng.random_bool(site.zero_chance) {
            return 0;
        }
        if high.abs_diff(low) == 1 {
            return high;
        }
        let near: i128 = self.rng.random_range(-1..=1);
        let value = match self.rng.random_range(0..20) {
            0 if self.scale >= 1000 => {
                *[low + near.abs(), high - near.abs()].choose(&mut self.rng).unwrap_or(&0)
            }
            1..=3 => self.constant() + near,
            4 | 5 => {
                let (a, b) = (self.constant(), self.constant());
                self.rng.random_range(a.min(b)..=a.max(b))
            }
            6 => self
                .tape
                .choose(&mut self.rng)
                .map_or(0, |(_, earlier)| earlier + near * near * near),
            7..=9 => self.rng.random_range(low.max(-self.scale)..=0.max(low)),
            _ => self.rng.random_range(0..=high.min(self.scale).max(0)),
        };
        value.clamp(low, high)
    }
}

impl Oracle for &mut Inputs {
    const RANGES: bool = false;

    fn value(&mut self, input: Option<InputId>, range: (i128, i128)) -> i128 {
        let Some(input) = input else {
            return self.rng.random_range(range.0.max(-3)..=range.1.min(20));
        };
        let (site, position) = (self.sites[input], self.tape.len());
        let solved = self.guide.and_then(|guide| self.solved[guide].get(position));
        let value = match (self.best.0.get(position), site.constant) {
            _ if let Some(&(_, value)) = solved.filter(|(same, _)| *same == input) => value,
            (Some(&(same, value)), _)
                if same == input && self.mutated.is_some_and(|it| it != position) =>
            {
                value
            }
            (_, Some(Some(value))) => value,
            _ => self.draw(site, range),
        };
        self.sites[input].constant = site.constant.map(|_| Some(value));
        self.tape.push((input, value));
        value
    }
}
