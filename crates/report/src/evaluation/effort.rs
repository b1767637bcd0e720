//! Strategies at equal numbers of requests and tokens.

use loopmint_eval::{Instance, Strategy};
use loopmint_syntax::counted;

use crate::ReportError;
use crate::figure::count;
use crate::page::{Body, Card};
use crate::plot::{Axis, Colour, Plot, Series, Style};
use crate::table::Table;

const FEWEST_TOKENS: f64 = 1000.0;

/// What was spent on one program in one repeat.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    requests: f64,
    tokens: f64,
    is_proved: bool,
}

impl Effort {
    /// Samples that were drawn together count one request each, up to the first that proves the
    /// program, and have equal shares of the tokens of the replies.
    pub fn of(instance: &Instance) -> Option<Self> {
        let strict = instance.strict.as_ref().filter(|it| it.proofs().is_some())?;
        let first = strict.first_proof();
        let (used, samples) = (instance.result.inference, strict.scores.len());
        let drawn = first.map_or(samples, |index| index + 1) as f64;
        Some(Self {
            requests: instance.conversation.as_ref().map_or(drawn, |it| it.turns.len() as f64),
            tokens: used.input_tokens as f64
                + used.output_tokens as f64 * drawn / samples.max(1) as f64,
            is_proved: first.is_some(),
        })
    }
}

/// One run, as far as this comparison goes.
pub(super) struct Spender<'a> {
    pub name: &'a str,
    pub strategy: Strategy,
    pub max_requests: u32,
    pub repeats: u32,
    pub efforts: Vec<Effort>,
}

type Measure = fn(&Effort) -> f64;

impl Spender<'_> {
    fn proved_within(&self, measure: Measure, limit: f64) -> f64 {
        let proved = self.efforts.iter().filter(|it| it.is_proved && measure(it) <= limit);
        proved.count() as f64 / f64::from(self.repeats.max(1))
    }

    fn most(&self, measure: Measure) -> f64 {
        self.efforts.iter().map(measure).fold(0.0, f64::max)
    }

    fn mean(&self, measure: Measure) -> f64 {
        self.efforts.iter().map(measure).sum::<f64>() / self.efforts.len().max(1) as f64
    }
}

/// The programs proved within each limit, unless every run only samples.
pub(super) fn table(runs: &[Spender<'_>]) -> Option<Table> {
    runs.iter().find(|run| run.strategy != Strategy::Quokka)?;
    let mut table = Table::new(1, [""].into_iter().chain(runs.iter().map(|run| run.name)));
    let mut row = |label: String, cell: &dyn Fn(&Spender<'_>) -> Option<String>| {
        table.push(
            [label].into_iter().chain(runs.iter().map(|run| cell(run).unwrap_or("–".into()))),
        );
    };
    row("Strategy".into(), &|run| Some(run.strategy.to_string()));

    let mut limits: Vec<u32> = runs.iter().map(|run| run.max_requests.max(1)).collect();
    limits.extend((0..=limits.iter().max()?.ilog2()).map(|power| 1 << power));
    limits.sort_unstable();
    limits.dedup();
    for limit in limits {
        row(format!("Proved within {}", counted(limit, "request")), &|run| {
            (limit <= run.max_requests)
                .then(|| count(run.proved_within(|it| it.requests, limit.into())))
        });
    }
    // A run's last row is the first that covers all it spent.
    let reaches = |run: &Spender<'_>, limit: f64| {
        let most = run.most(|it| it.tokens);
        most > 0.0 && (limit == FEWEST_TOKENS || limit / 2.0 < most)
    };
    let limits = std::iter::successors(Some(FEWEST_TOKENS), |limit| Some(limit * 2.0));
    for limit in limits.take_while(|limit| runs.iter().any(|run| reaches(run, *limit))) {
        row(format!("Proved within {} tokens", count(limit)), &|run| {
            reaches(run, limit).then(|| count(run.proved_within(|it| it.tokens, limit)))
        });
    }
    row("Mean requests".into(), &|run| Some(count(run.mean(|it| it.requests))));
    row("Mean tokens".into(), &|run| Some(count(run.mean(|it| it.tokens).round())));
    Some(table)
}

pub(super) fn cards(runs: &[Spender<'_>]) -> Result<Vec<Card>, ReportError> {
    let Some(table) = table(runs) else { return Ok(Vec::new()) };
    let table = Card::new("At equal effort", 6, Body::Table(table)).note(
        "Programs that the final answer proves alone, by what was spent on each. A request is one \
         sample. A dash marks a limit beyond the run's own.",
    );
    let plot = |title, axis, measure: Measure| {
        let series = |(index, run): (usize, &Spender<'_>)| {
            let mut steps: Vec<f64> =
                run.efforts.iter().filter(|it| it.is_proved).map(measure).collect();
            steps.sort_by(f64::total_cmp);
            let share = 1.0 / f64::from(run.repeats.max(1));
            let last = (run.most(measure), steps.len() as f64 * share);
            let step =
                |(before, spent)| [before, before + 1].map(|n: usize| (spent, n as f64 * share));
            let points = steps.into_iter().enumerate().flat_map(step).chain([last]).collect();
            Series { name: run.name.to_owned(), colour: Colour::Run(index), points }
        };
        let series: Vec<_> = runs.iter().enumerate().map(series).collect();
        let plot = Plot::draw(Style::Lines, axis, Axis::Count("Programs proved"), &series)?;
        Ok::<_, ReportError>(Card::new(title, 3, Body::Plot(plot)))
    };
    Ok(vec![
        table,
        plot("Proofs against requests", Axis::Count("Requests a program"), |it| it.requests)?,
        plot("Proofs against tokens", Axis::Count("Tokens a program"), |it| it.tokens)?,
    ])
}
