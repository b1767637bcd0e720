//! The states that random runs show at chosen lines, with guesses at what holds there.

use loopmint_syntax::Located;

use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::system::Names;
use crate::guess::{self, Column, plan};
use crate::ir::{Point, Role};
use crate::label::print::{conjunction, print};
use crate::logic::{Bounds, Terms};
use crate::prove::search::{FIRST_STEPS, Search};
use crate::prove::strategies::{Fuzz, solved_tapes};
use crate::prover::{Prover, prepare, with_stack};
use crate::run::ProbedProgram;
use crate::run::fuzz::{Fuzzer, SampledValue, Table};
use crate::run::replay::Tape;
use crate::{Samples, Sampling, Task, Unknown};

/// Runs the program on seeded random inputs, and reports the states just after `lines`.
/// If a line is in a function that is called from several places, all the calls are sampled.
pub fn sample(task: &Task<'_>, lines: &[u32]) -> Result<Sampling, Unknown> {
    with_stack(|| sample_lines(task, lines, None))
}

impl Prover {
    /// As [`sample`], but inputs that the program's assumptions pin down are solved for.
    pub fn sample(&self, task: &Task<'_>, lines: &[u32]) -> Result<Sampling, Unknown> {
        with_stack(|| sample_lines(task, lines, Some(self)))
    }

    fn solved_inputs(&self, query: &ProbedProgram, budget: &Budget) -> Checked<Vec<Tape>> {
        let query = ProbedProgram::new(query.program.clone(), query.roles.clone());
        let mut search = Search::new(query, self.pool.clone(), budget.clone())?;
        search.attempt(&Fuzz { steps: FIRST_STEPS })?;
        solved_tapes(&mut search)
    }
}

fn sample_lines(task: &Task<'_>, lines: &[u32], prover: Option<&Prover>) -> Checked<Sampling> {
    let budget = Budget::new(task);
    let markers: Vec<Located> = lines.iter().map(|line| Located::new(*line, "1")).collect();
    let query = prepare(task, &markers.iter().collect::<Vec<_>>(), true, &budget)?;
    if let Some(cause) = query.program.refused.iter().take(lines.len() + 1).flatten().next() {
        return Err(Unknown::Invalid(cause.clone()));
    }
    let query = ProbedProgram::new(query.program, vec![Role::Ignored; query.roles.len()]);
    let copies = |id| query.program.points.iter().filter(move |it| it.probe == Some(id));
    let mut fuzzer = Fuzzer::new(&query);
    fuzzer.real_only = true;
    if let Some(prover) = prover {
        fuzzer.start_with(default_if_out_of_work(prover.solved_inputs(&query, &budget))?);
    }
    for point in (1..=lines.len()).flat_map(copies) {
        fuzzer.observe(
            point.block,
            point.names.iter().map(|named| SampledValue::Value(named.value.clone())).collect(),
        );
    }
    fuzzer.fuzz(&query, 3 * FIRST_STEPS, &budget)?;
    let constants = query.program.constants();
    let describe = |(line, id): (&u32, usize)| {
        let Some(first) = copies(id).next() else {
            return Samples { line: *line, ..Samples::default() };
        };
        let texts =
            |point: &Point| point.names.iter().map(|it| it.text.clone()).collect::<Vec<_>>();
        let alike = copies(id).filter(|it| texts(it) == texts(first));
        let mut table = Table::default();
        table.samples.extend(alike.flat_map(|it| fuzzer.tables[&it.block].samples.iter().cloned()));
        Samples { line: *line, ..summarize(first, &table, &constants) }
    };
    let points = lines.iter().zip(1..).map(describe).collect();
    Ok(Sampling {
        points,
        completed_runs: fuzzer.completed_runs,
        undefined_runs: fuzzer.undefined_runs,
    })
}

fn summarize(point: &Point, table: &Table, constants: &[i128]) -> Samples {
    const MAX_COLUMNS: usize = 14;
    let (mut terms, mut names, mut columns) = (Terms::new(), Names::default(), Vec::new());
    for named in &point.names {
        let term = terms.symbol(Bounds::of_stored(named.ty));
        names.insert(term, (named.text.clone(), named.ty));
        columns.push(Column { term, ty: Some(named.ty) });
    }
    let all = plan::data(table, &columns);
    let data = all.project(&(0..all.columns.len().min(MAX_COLUMNS)).collect::<Vec<_>>());
    let (mut found, free) = guess::linear_equalities(&mut terms, &data);
    found.extend(guess::polynomial_equalities(&mut terms, &data.project(&free), 3, 130));
    found.extend(guess::congruences(&mut terms, &data, MAX_COLUMNS));
    found.extend(guess::bounds(&mut terms, &data, MAX_COLUMNS, constants));
    let mut guesses = Vec::new();
    for guess in found {
        let printed =
            [false, true].map(|is_careful| print(&mut terms, &names, guess[0], is_careful));
        let fitting = printed
            .into_iter()
            .flatten()
            .find(|it| it.provided.iter().all(|it| data.admits(&terms, *it)));
        guesses.extend(fitting.map(|it| conjunction(&[it.text])));
    }
    Samples {
        line: point.line,
        names: all.columns.iter().map(|column| names[&column.term].0.clone()).collect(),
        states: all
            .project(&(0..all.columns.len()).collect::<Vec<_>>())
            .rows
            .into_iter()
            .map(|row| row.values)
            .collect(),
        guesses,
    }
}
