//! Runs that jump over the rounds of long loops.
//!
//! The last visits to a loop suggest a polynomial in the round for each variable. One period is then
//! run with those for values. If it ends with each at its next round, then by induction every period
//! does, for as long as the conditions hold that it met on its way. The run goes on from there.
//!
//! A period is some rounds, so that parities fit; its inner loops are jumped too; and a phase is a
//! jump of its own. Landings repeat in turn where a counter is reset, and are jumped at the next level.

mod region;
mod shadow;
#[cfg(test)]
mod tests;
mod trend;

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use self::region::Extent;
pub use self::region::{Condition, Parameter, Region};
use self::shadow::{Cell, Place, Shadow, Tracer};
pub use self::trend::{Atom, Trend};
use super::{Halt, Machine, Oracle, RunFlaws, Value};
use crate::ir::{BlockId, Scalar};

const LEVELS: usize = 3;
const MAX_PERIOD: usize = 8;
/// A polynomial of degree five takes seven visits.
const MAX_VISITS: usize = 7;
const MAX_DEPTH: usize = 6;
/// A shorter jump of a fixed length is only in the way of one with a longer period.
const MIN_ROUNDS: u32 = 3;
/// The clock is not looked at during an attempt, so one takes no more than this.
const ATTEMPT_STEPS: u64 = 3_000_000;
/// After this many steps without a jump the plain machine takes over, for ever longer.
const PATIENCE: u64 = 20_000;

/// Why a run was followed no further.
#[derive(Debug, PartialEq)]
pub enum Lost {
    Halted(Halt),
    /// It never ends, and never fails.
    Endless,
    /// It did what cannot be followed.
    Track,
}

impl From<Halt> for Lost {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

type Traced<T> = Result<T, Lost>;

/// All that a period may change.
#[derive(Clone)]
struct Visit {
    variables: Vec<Value>,
    cells: BTreeMap<Cell, i128>,
    trends: BTreeMap<Place, Trend>,
    flaws: RunFlaws,
}

impl Visit {
    fn places(&self) -> impl Iterator<Item = Place> {
        let variables = (0..self.variables.len()).map(Place::Variable);
        variables.chain(self.cells.keys().copied().map(Place::Cell))
    }

    fn value(&self, place: Place) -> Value {
        match place {
            Place::Variable(var) => self.variables[var],
            Place::Cell(cell) => self.cells.get(&cell).map_or(Value::Unknown, |it| Value::Int(*it)),
        }
    }

    fn trend(&self, place: Place) -> Option<Trend> {
        let Value::Int(value) = self.value(place) else { return None };
        Some(self.trends.get(&place).cloned().unwrap_or_else(|| Trend::constant(value)))
    }

    fn agrees(&self, other: &Self, place: Place) -> bool {
        let is_same = match (self.value(place), other.value(place)) {
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            (a, b) => a == b,
        };
        is_same && self.trends.get(&place) == other.trends.get(&place)
    }
}

/// What has happened at one cut and level since its last jump.
#[derive(Default)]
struct History {
    visits: Vec<Visit>,
    /// The guesses that have failed. Each is followed by a longer pause, counted in visits.
    failures: usize,
    pause: usize,
}

/// For each loop that the run is in, the history of its visits and then of its landings at each level.
type Histories = BTreeMap<BlockId, [History; LEVELS]>;

/// Drives a machine, with jumps.
#[derive(Default)]
pub struct Jumper {
    shadow: Shadow,
    histories: Histories,
    /// The count of steps at which any attempt is given up.
    most_steps: u64,
    /// The count of steps at which it last jumped, or is to start trying again.
    awake_since: u64,
    pub jumps: u32,
}

impl Jumper {
    /// One for a run that may become a counterexample.
    pub fn new(most_steps: u64) -> Self {
        Self { most_steps, ..Self::default() }
    }

    /// One that also finds the region of inputs on which a run goes the same way.
    pub fn for_proof(most_steps: u64) -> Self {
        Self { shadow: Shadow { is_proof: true, ..Shadow::default() }, ..Self::new(most_steps) }
    }

    pub fn into_region(self) -> Region {
        self.shadow.region
    }

    /// As [`Machine::advance`], but a loop that it comes to may be many rounds further on.
    pub fn advance<O: Oracle>(&mut self, machine: &mut Machine<'_, O>) -> Traced<()> {
        let is_plain = !self.shadow.is_proof && machine.steps < self.awake_since;
        if is_plain {
            return Ok(machine.advance()?);
        }
        let mut tracer = Tracer { shadow: &mut self.shadow, machine };
        tracer.advance()?;
        let most_steps = self.most_steps.min(tracer.machine.steps + ATTEMPT_STEPS);
        if tracer.machine.is_at_cut() && tracer.arrive(&mut self.histories, LEVELS, most_steps)? > 0
        {
            (self.jumps, self.awake_since) = (self.jumps + 1, machine.steps);
        } else if !self.shadow.is_proof
            && machine.steps > self.awake_since + PATIENCE + self.awake_since / 4
        {
            (self.shadow, self.histories) = Default::default();
            self.awake_since = 2 * machine.steps;
        }
        Ok(())
    }
}

impl<O: Oracle> Tracer<'_, '_, O> {
    fn visit(&mut self) -> Visit {
        let (Shadow { cells, trends, .. }, machine) = (&*self.shadow, &mut *self.machine);
        machine.steps += 10 + (machine.state.variables.len() / 8 + 4 * trends.len()) as u64;
        let (variables, flaws) = (machine.state.variables.clone(), machine.flaws);
        Visit { variables, cells: cells.clone(), trends: trends.clone(), flaws }
    }

    fn return_to(&mut self, cut: BlockId, visit: Visit) {
        let state = &mut self.machine.state;
        for (cell, value) in &visit.cells {
            let stored = (Scalar::Int(cell.ty), Value::Int(*value));
            state.objects[cell.object as usize].cells.insert(cell.offset, stored);
        }
        (state.block, state.index, state.variables) = (cut, 0, visit.variables);
        (self.shadow.cells, self.shadow.trends) = (visit.cells, visit.trends);
        self.machine.flaws = visit.flaws;
    }

    /// Jumps from the cut where the machine stands, at up to `levels`. Gives how many it jumped at.
    fn arrive(
        &mut self,
        histories: &mut Histories,
        levels: usize,
        most_steps: u64,
    ) -> Traced<usize> {
        let (cut, state) = (self.machine.state.block, &mut self.machine.state);
        if self.shadow.is_proof && state.frames.is_empty() {
            let live = &self.machine.flow.live[cut];
            for var in (0..state.variables.len()).filter(|var| !live.contains(var)) {
                state.variables[var] = Value::Unknown;
                self.shadow.trends.remove(&Place::Variable(var));
            }
        }
        // The blocks of an inner loop are made later.
        histories.split_off(&(cut + 1));
        for (level, history) in
            histories.entry(cut).or_default().iter_mut().enumerate().take(levels)
        {
            if history.visits.len() > MAX_PERIOD * (MAX_VISITS - 1) {
                history.visits.remove(0);
            }
            history.visits.push(self.visit());
            history.pause = history.pause.saturating_sub(1);
            if history.pause > 0 || !self.jump(history, level, most_steps)? {
                return Ok(level);
            }
            *history = History::default();
        }
        Ok(levels)
    }

    fn jump(&mut self, history: &mut History, level: usize, most_steps: u64) -> Traced<bool> {
        let (cut, round) = (self.machine.state.block, Atom::Round(self.shadow.depth));
        let History { visits: history, failures, pause } = history;
        let Some(start) = history.last().filter(|_| self.shadow.depth < MAX_DEPTH) else {
            return Ok(false);
        };
        for period in (1..=MAX_PERIOD).filter(|period| 2 * period < history.len()) {
            let visits = Vec::from_iter(history.iter().rev().step_by(period).take(MAX_VISITS));
            let Some(guess) = self.guess(&visits, round) else { continue };
            let outer = std::mem::take(&mut self.shadow.region.conditions);
            self.shadow.trends = guess.clone();
            self.shadow.depth += 1;
            let ran = self.run_period(cut, level, period, most_steps);
            self.shadow.depth -= 1;
            let is_proved = ran.is_ok() && self.visit().follows(start, &guess, round);
            self.return_to(cut, start.clone());

            let conditions = std::mem::take(&mut self.shadow.region.conditions);
            self.machine.steps += 60 * conditions.len() as u64;
            let extent = is_proved.then(|| self.shadow.region.extent(conditions, round)).flatten();
            let landing = match &extent {
                Some(Extent::Last(last)) => self.landing(start, &guess, round, last),
                _ => None,
            };
            let is_endless = matches!(extent, Some(Extent::Endless));
            let needed = std::mem::replace(&mut self.shadow.region.conditions, outer);
            if landing.is_some() || is_endless {
                self.shadow.region.conditions.extend(needed);
                self.return_to(cut, landing.ok_or(Lost::Endless)?);
                return Ok(true);
            }
            (*failures, *pause) = (*failures + 1, *failures);
        }
        Ok(false)
    }

    /// The trends that go on as `visits` did, which are a period apart with the latest first.
    fn guess(&mut self, visits: &[&Visit], round: Atom) -> Option<BTreeMap<Place, Trend>> {
        let (latest, mut guess) = (visits[0], visits[0].trends.clone());
        let changed = Vec::from_iter(latest.places().filter(|it| !latest.agrees(visits[1], *it)));
        self.machine.steps += 4 * changed.len() as u64;
        for &place in &changed {
            let number =
                |it: &&Visit| if let Value::Int(it) = it.value(place) { Some(it) } else { None };
            has_zero_difference(visits.iter().map_while(number).collect()).then_some(())?;
        }
        for place in changed {
            self.machine.steps += 100;
            let earlier = visits.iter().map_while(|it| it.trend(place)).collect();
            guess.insert(place, Trend::through(earlier, round)?);
        }
        Some(guess)
    }

    /// Runs until it has come to `cut` at `level` as often as `period` says.
    fn run_period(
        &mut self,
        cut: BlockId,
        level: usize,
        mut period: usize,
        most_steps: u64,
    ) -> Traced<()> {
        let points = &self.machine.program.points;
        let end = points.iter().find(|it| it.block == cut).map(|it| it.end);
        let mut histories = Histories::new();
        while period > 0 {
            self.advance()?;
            let (block, is_at_cut) = (self.machine.state.block, self.machine.is_at_cut());
            if Some(block) == end || (is_at_cut && block < cut) || self.machine.steps > most_steps {
                return Err(Lost::Track);
            }
            if is_at_cut {
                let levels = if block == cut { level } else { LEVELS };
                let reached = self.arrive(&mut histories, levels, most_steps)?;
                period -= usize::from(block == cut && reached == level);
            }
        }
        Ok(())
    }

    /// The state in round `last`, if that is worth a jump.
    fn landing(
        &self,
        start: &Visit,
        guess: &BTreeMap<Place, Trend>,
        round: Atom,
        last: &Trend,
    ) -> Option<Visit> {
        last.as_constant().is_none_or(|it| it >= MIN_ROUNDS.into()).then_some(())?;
        let mut landing = Visit { trends: BTreeMap::new(), ..start.clone() };
        for (&place, trend) in guess {
            let trend = trend.with(round, last);
            let value = self.shadow.region.now(&trend).to_i128()?;
            match place {
                Place::Variable(var) => landing.variables[var] = Value::Int(value),
                Place::Cell(cell) => _ = landing.cells.insert(cell, value),
            }
            landing.trends.extend(trend.as_constant().is_none().then_some((place, trend)));
        }
        Some(landing)
    }
}

impl Visit {
    /// Whether it is the next round of `guess`, and otherwise as `start` was.
    fn follows(&self, start: &Self, guess: &BTreeMap<Place, Trend>, round: Atom) -> bool {
        self.cells.keys().eq(start.cells.keys())
            && self.places().all(|place| match guess.get(&place) {
                Some(trend) => self.trend(place) == Some(trend.next(round)),
                None => self.agrees(start, place),
            })
    }
}

/// Whether the first of `values` has a difference of some order that is zero.
fn has_zero_difference(mut values: Vec<i128>) -> bool {
    while values.len() > 1 {
        values = values.windows(2).map(|pair| pair[0].wrapping_sub(pair[1])).collect();
        if values[0] == 0 {
            return true;
        }
    }
    false
}
