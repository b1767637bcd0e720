//! Random runs: they refute, and they sample the states at cutpoints.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ProbedProgram;
use super::inputs::Inputs;
use super::replay::{Tape, describe, replay, replay_with};
use crate::Counterexample;
use crate::budget::{Budget, Checked};
use crate::ir::{BlockId, Expr, ProbeId, VarId};
use crate::machine::jump::{Jumper, Lost};
use crate::machine::{Halt, Machine, Oracle};

/// Something whose value is sampled.
#[derive(Clone, Debug)]
pub enum SampledValue {
    Value(Expr),
    /// The size of the object whose address the variable holds.
    Size(VarId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample {
    /// A value for each sampled value of the block, unless it is indeterminate.
    pub values: Vec<Option<i128>>,
    /// Whether the run had wrapped a value by then.
    pub wrapped: bool,
}

/// The samples of one block.
#[derive(Default)]
pub struct Table {
    pub sampled_values: Vec<SampledValue>,
    pub samples: Vec<Sample>,
    seen: FxHashSet<Sample>,
    /// How many different states the runs first came here in.
    pub entries: usize,
    /// Visits in the current run, and the last one if it was not recorded.
    visits: u32,
    latest: Option<Sample>,
}

impl Table {
    const CAPACITY: usize = 1500;

    fn record(&mut self, sample: Sample) {
        if self.samples.len() < Self::CAPACITY && self.seen.insert(sample.clone()) {
            self.samples.push(sample);
        }
    }

    fn end_run(&mut self) {
        self.visits = 0;
        self.latest.take().into_iter().for_each(|sample| self.record(sample));
    }

    fn visit(&mut self, machine: &mut Machine<'_, impl Oracle>) {
        if self.samples.len() >= Self::CAPACITY {
            return;
        }
        let mut sample =
            self.latest.take().unwrap_or(Sample { values: Vec::new(), wrapped: false });
        sample.values.clear();
        sample.values.extend(self.sampled_values.iter().map(|sampled_value| match sampled_value {
            SampledValue::Value(expr) => machine.peek(expr),
            SampledValue::Size(var) => Some(machine.object_bytes(*var)),
        }));
        sample.wrapped = machine.flaws.wrapped;
        self.entries += usize::from(self.visits == 0 && !self.seen.contains(&sample));
        self.visits += 1;
        // The first visits are kept, ever fewer of the later ones, and the last, where bounds are tight.
        if self.visits <= 10 || self.visits.is_multiple_of(self.visits.next_power_of_two() / 4 + 1)
        {
            self.record(sample);
        } else {
            self.latest = Some(sample);
        }
    }
}

pub struct Fuzzer {
    inputs: Inputs,
    runs: usize,
    pub tables: FxHashMap<BlockId, Table>,
    /// Watched probes that some run violated, with that run if it was a real one.
    pub violated: FxHashMap<ProbeId, Option<Counterexample>>,
    /// A failure that only a run with undefined behaviour or an indeterminate value showed.
    pub doubtful_failure: Option<u32>,
    pub completed_runs: u32,
    pub undefined_runs: u32,
    /// Whether samples are taken from real runs only.
    pub real_only: bool,
}

impl Fuzzer {
    pub fn new(query: &ProbedProgram) -> Self {
        Self {
            inputs: Inputs::new(&query.program),
            runs: 0,
            tables: FxHashMap::default(),
            violated: FxHashMap::default(),
            doubtful_failure: None,
            completed_runs: 0,
            undefined_runs: 0,
            real_only: false,
        }
    }

    pub fn observe(&mut self, block: BlockId, sampled_values: Vec<SampledValue>) {
        self.tables.insert(block, Table { sampled_values, ..Table::default() });
    }

    /// Makes most runs from now on start with one of `tapes`.
    pub fn start_with(&mut self, tapes: Vec<Tape>) {
        self.inputs.solved = tapes;
    }

    /// Runs for about `steps` steps in all, or until a run fails.
    pub fn fuzz(
        &mut self,
        query: &ProbedProgram,
        steps: u64,
        budget: &Budget,
    ) -> Checked<Option<Counterexample>> {
        let mut spent = 0;
        while spent < steps {
            budget.check()?;
            let is_deterministic = query.program.inputs.is_empty();
            // Most runs are short, for variety. A few get far enough to leave a long loop.
            let limit = match self.runs % 32 {
                _ if is_deterministic => steps,
                13 | 8 => steps / 6,
                _ => (steps / 100).min(20_000),
            };
            let (taken, failure) = self.run(query, limit.min(50_000_000));
            spent += taken + 60;
            if failure.is_some() || is_deterministic {
                return Ok(failure);
            }
        }
        Ok(None)
    }

    /// Makes the run of `tape` with jumps, so that it leaves samples of the ends of long loops too.
    pub fn follow(
        &mut self,
        query: &ProbedProgram,
        tape: &Tape,
        steps: u64,
        budget: &Budget,
    ) -> Checked<Option<Counterexample>> {
        let mut jumper = Jumper::new(steps);
        let failure = replay_with(query, tape, steps, |machine| {
            let jumps = jumper.jumps;
            jumper.advance(machine)?;
            if machine.is_at_cut() {
                budget.check().map_err(|_| Lost::Track)?;
                if let Some(table) = self.tables.get_mut(&machine.state.block) {
                    // A landing is where a phase ends, so what follows is sampled as densely as a start.
                    table.visits = if jumper.jumps > jumps { 1 } else { table.visits };
                    table.visit(machine);
                }
            }
            for (id, _) in machine.violations.drain(..) {
                self.violated.entry(id).or_default();
            }
            Ok(())
        });
        self.tables.values_mut().for_each(Table::end_run);
        budget.check().map(|()| failure)
    }

    fn run(&mut self, query: &ProbedProgram, limit: u64) -> (u64, Option<Counterexample>) {
        self.inputs.start_run(self.runs);
        self.runs += 1;
        let mut machine = query.machine(&mut self.inputs);
        let mut has_looped = false;
        let halt = loop {
            if machine.is_at_cut() {
                has_looped = true;
                machine.oracle.accept();
                if let Some(table) = self.tables.get_mut(&machine.state.block)
                    && (machine.flaws.is_real() || !self.real_only)
                {
                    table.visit(&mut machine);
                }
            }
            let step = machine.advance();
            while let Some((id, is_real)) = machine.violations.pop() {
                let known = self.violated.entry(id).or_default();
                if is_real && known.is_none() {
                    *known = Some(describe(&query.program, 0, &machine.oracle.tape));
                }
            }
            match step {
                Err(halt) => break Some(halt),
                Ok(()) if machine.steps > limit => break None,
                Ok(()) => {}
            }
        };
        let (flaws, steps) = (machine.flaws, machine.steps);
        self.tables.values_mut().for_each(Table::end_run);
        let is_undefined = flaws.undefined || matches!(halt, Some(Halt::Undefined(_)));
        self.undefined_runs += u32::from(is_undefined);
        self.completed_runs += u32::from(halt == Some(Halt::Returned) && !is_undefined);
        let mut failure = None;
        match halt {
            Some(Halt::Failed { .. }) if flaws.is_real() => {
                failure = replay(query, &self.inputs.tape, steps)
            }
            Some(Halt::Failed { line }) => self.doubtful_failure = Some(line),
            _ => {}
        }
        self.inputs.end_run(
            halt == Some(Halt::Stopped) || (halt == Some(Halt::Returned) && !has_looped),
            steps,
        );
        (steps, failure)
    }
}
