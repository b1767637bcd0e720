//! The states that random runs show at chosen lines, with guesses at what holds there.

use loopmint_syntax::Located;
use rustc_hash::FxHashSet;

use crate::budget::{Budget, Checked, default_if_out_of_work};
use crate::encode::system::Names;
use crate::guess::{self, Column, Data, plan};
use crate::ir::{Point, Role};
use crate::label::print::{Printed, conjunction, print};
use crate::logic::{Bounds, Term, Terms};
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
    with_stack(|| sample_lines(task, lines, None, |it| it.invariants()))
}

impl Prover {
    /// As [`sample`], but inputs that the program's assumptions pin down are solved for.
    pub fn sample(&self, task: &Task<'_>, lines: &[u32]) -> Result<Sampling, Unknown> {
        with_stack(|| sample_lines(task, lines, Some(self), |it| it.invariants()))
    }

    /// Guesses at what the variables `computed` have come to just after `line`, where possible in
    /// terms of the others. There are none if no run gets there.
    pub fn outcomes(
        &self,
        task: &Task<'_>,
        line: u32,
        computed: &[&str],
    ) -> Result<Vec<String>, Unknown> {
        let sampling =
            with_stack(|| sample_lines(task, &[line], Some(self), |it| it.outcomes(computed)))?;
        let reached = sampling.points.into_iter().filter(|it| !it.states.is_empty());
        Ok(reached.flat_map(|it| it.guesses).collect())
    }

    fn solved_inputs(&self, query: &ProbedProgram, budget: &Budget) -> Checked<Vec<Tape>> {
        let query = ProbedProgram::new(query.program.clone(), query.roles.clone());
        let mut search = Search::new(query, self.pool.clone(), budget.clone())?;
        search.attempt(&Fuzz { steps: FIRST_STEPS })?;
        solved_tapes(&mut search)
    }
}

fn sample_lines(
    task: &Task<'_>,
    lines: &[u32],
    prover: Option<&Prover>,
    guess: impl Fn(&mut Observed<'_>) -> Vec<Term>,
) -> Checked<Sampling> {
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
        let mut observed = Observed::new(first, &table, &constants);
        let formulas = guess(&mut observed);
        observed.into_samples(*line, formulas)
    };
    let points = lines.iter().zip(1..).map(describe).collect();
    Ok(Sampling {
        points,
        completed_runs: fuzzer.completed_runs,
        undefined_runs: fuzzer.undefined_runs,
    })
}

/// The samples of one line, as terms.
struct Observed<'a> {
    terms: Terms,
    names: Names,
    data: Data,
    constants: &'a [i128],
}

impl<'a> Observed<'a> {
    fn new(point: &Point, table: &Table, constants: &'a [i128]) -> Self {
        let (mut terms, mut names, mut columns) = (Terms::new(), Names::default(), Vec::new());
        for named in &point.names {
            let term = terms.symbol(Bounds::of_stored(named.ty));
            names.insert(term, (named.text.clone(), named.ty));
            columns.push(Column { term, ty: Some(named.ty) });
        }
        Self { terms, names, data: plan::data(table, &columns), constants }
    }

    fn column_names(&self) -> Vec<String> {
        self.data.columns.iter().map(|column| self.names[&column.term].0.clone()).collect()
    }

    fn invariants(&mut self) -> Vec<Term> {
        const MAX_COLUMNS: usize = 14;
        let kept = Vec::from_iter(0..self.data.columns.len().min(MAX_COLUMNS));
        let (terms, data) = (&mut self.terms, self.data.project(&kept));
        let (mut found, free) = guess::linear_equalities(terms, &data);
        found.extend(guess::polynomial_equalities(terms, &data.project(&free), 3, 130));
        found.extend(guess::congruences(terms, &data, MAX_COLUMNS));
        found.extend(guess::bounds(terms, &data, 0, self.constants));
        found.extend(guess::slopes(terms, &data.project(&free), self.constants));
        found.extend(guess::bounds(terms, &data, MAX_COLUMNS, self.constants));
        let mut seen = FxHashSet::default();
        found.retain(|guess| guess.first().is_some_and(|first| seen.insert(*first)));
        found.into_iter().map(|guess| guess[0]).collect()
    }

    fn outcomes(&mut self, computed: &[&str]) -> Vec<Term> {
        let names = self.column_names();
        let place = |name: &&str| names.iter().position(|it| it == name);
        let computed: Vec<usize> = computed.iter().filter_map(place).collect();
        guess::outcomes(&mut self.terms, &self.data, &computed, self.constants)
    }

    fn into_samples(mut self, line: u32, formulas: Vec<Term>) -> Samples {
        let mut guesses = Vec::new();
        for formula in formulas {
            let printed = [false, true]
                .map(|is_careful| print(&mut self.terms, &self.names, formula, is_careful));
            let fits =
                |it: &Printed| it.provided.iter().all(|it| self.data.admits(&self.terms, *it));
            guesses
                .extend(printed.into_iter().flatten().find(fits).map(|it| conjunction(&[it.text])));
        }
        let distinct = self.data.project(&Vec::from_iter(0..self.data.columns.len()));
        let states = distinct.rows.into_iter().map(|row| row.values).collect();
        Samples { line, names: self.column_names(), states, guesses }
    }
}
