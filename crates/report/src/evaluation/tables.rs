//! The tables of a comparison.

use std::collections::BTreeSet;

use loopmint_eval::{Failures, Score, Summary, WondaSummary};

use super::Run;
use crate::figure::{amount, count, percent, seconds, word};
use crate::table::Table;

/// The kinds of failure, by what a reader calls them.
pub(super) fn failure_kinds(failures: &Failures) -> [(&'static str, f64); 5] {
    [
        ("Invariant refuted", failures.incorrect),
        ("Goal undecided", failures.goal_timeout),
        ("Invariant undecided", failures.invariant_timeout),
        ("Both undecided", failures.both_timeout),
        ("Answer rejected", failures.rejected),
    ]
}

fn with_interval(value: f64, half_width: Option<f64>, show: fn(f64) -> String) -> String {
    half_width.map_or(show(value), |half| format!("{} ± {}", show(value), show(half)))
}

/// For each budget, the baseline and then every run.
pub(super) fn budgets(runs: &[Run]) -> Table {
    let header = ["Budget", "Run", "Solved", "Extra", "Mean s", "Raced solved", "Raced mean s"];
    let mut table = Table::new(2, header);
    let budgets: BTreeSet<_> = runs.iter().flat_map(|run| run.summary.budgets.keys()).collect();
    for budget in budgets {
        let mut label = format!("{budget} s");
        let mut above: Option<Score> = None;
        for run in runs {
            let Some(at) = run.summary.budgets.get(budget) else { continue };
            // Runs that measured their own baselines each stand below their own.
            if above.replace(at.baseline) != Some(at.baseline) {
                let (solved, mean) = (count(at.baseline.solved), amount(at.baseline.mean_seconds));
                table.push([&std::mem::take(&mut label), "(baseline)", &solved, "", &mean, "", ""]);
            }
            table.push([
                String::new(),
                run.name.clone(),
                with_interval(at.solved, at.ci95.map(|half| half.solved), count),
                with_interval(at.extra, at.ci95.map(|half| half.extra), count),
                with_interval(at.mean_seconds, at.ci95.map(|half| half.mean_seconds), amount),
                count(at.race.solved),
                amount(at.race.mean_seconds),
            ]);
        }
    }
    table
}

/// A table with a column for each run.
struct Columns<'a> {
    runs: &'a [Run],
    table: Table,
}

impl<'a> Columns<'a> {
    fn new(runs: &'a [Run]) -> Self {
        let names = runs.iter().map(|run| run.name.as_str());
        Self { runs, table: Table::new(1, std::iter::once("").chain(names)) }
    }

    fn row(&mut self, label: &str, cell: impl Fn(&Summary) -> String) {
        self.run_row(label, |run| cell(&run.summary));
    }

    fn run_row(&mut self, label: &str, cell: impl Fn(&Run) -> String) {
        self.table.push(std::iter::once(label.to_owned()).chain(self.runs.iter().map(cell)));
    }

    /// A row that is left out if it is zero for every run.
    fn row_if_any(&mut self, label: &str, show: fn(f64) -> String, of: impl Fn(&Summary) -> f64) {
        if self.runs.iter().any(|run| of(&run.summary) != 0.0) {
            self.row(label, |summary| show(of(summary)));
        }
    }
}

/// What does not depend on a budget.
pub(super) fn answers(runs: &[Run]) -> Table {
    let mut t = Columns::new(runs);
    t.row("Programs", |s| count(s.instances as f64));
    t.row("Verified invariants", |s| {
        with_interval(s.verified_invariants, s.verified_invariants_ci95, count)
    });
    if let [first, _, ..] = runs {
        let theirs = first.solved();
        t.run_row(&format!("Solved, unlike {}", first.name), |run| {
            count(run.solved().difference(&theirs).count() as f64)
        });
        t.run_row(&format!("Unsolved, unlike {}", first.name), |run| {
            count(theirs.difference(&run.solved()).count() as f64)
        });
    }
    for (index, (kind, _)) in failure_kinds(&Failures::default()).into_iter().enumerate() {
        t.row(kind, |s| count(failure_kinds(&s.failures)[index].1));
    }
    t.row_if_any("Endpoint failed", count, |s| s.unanswered.endpoint_error as f64);
    t.row_if_any("No response given", count, |s| s.unanswered.no_response as f64);
    t.row_if_any("Files skipped", count, |s| s.skipped.len() as f64);
    t.row("Trivial answers", |s| count(s.trivial));
    t.row("Restate the assertion", |s| count(s.restates_assertion));
    t.row("Faster than the baseline", |s| {
        format!("{} of {}", count(s.speedup.faster), count(s.speedup.compared))
    });
    t.row("At least twice as fast", |s| count(s.speedup.twice_as_fast));
    t.row("Speed-up, geometric mean", |s| {
        s.speedup.geometric_mean.map_or("–".to_owned(), |mean| format!("{}×", amount(mean)))
    });
    t.row("Mean inference time", |s| seconds(s.mean_inference_seconds));
    t.row_if_any("Input tokens", count, |s| s.inference.input_tokens as f64);
    t.row_if_any("Output tokens", count, |s| s.inference.output_tokens as f64);
    t.row_if_any("Cost", amount, |s| s.inference.cost);
    t.table
}

pub(super) fn wonda(runs: &[Run]) -> Table {
    let mut t = Columns::new(runs);
    let mut row = |label, cell: fn(&WondaSummary) -> String| {
        t.run_row(label, |run| run.extras.wonda.as_ref().map_or("–".to_owned(), cell));
    };
    row("Valid", |it| percent(it.valid, 1.0));
    row("Correct", |it| percent(it.correct, 1.0));
    row("Speed-up", |it| percent(it.speedup, 1.0));
    row("Mean speed-up", |it| format!("{}×", amount(it.mean_speedup)));
    row("VBP", |it| seconds(it.vbp_seconds));
    row("VBP-E2E", |it| seconds(it.vbp_e2e_seconds));
    t.table
}

pub(super) fn settings(runs: &[Run]) -> Table {
    let yes_or_no = |is: bool| if is { "yes" } else { "no" }.to_owned();
    let mut t = Columns::new(runs);
    t.row("Model", |s| s.settings.model.clone());
    t.run_row("Task", |run| word(&run.extras.task));
    t.run_row("Strategy", |run| run.extras.strategy.to_string());
    t.run_row("Most requests a program", |run| run.spender().max_requests.to_string());
    t.row("Verifier", |s| s.settings.verifier.clone());
    t.row("Timeout", |s| format!("{} s", s.settings.timeout_seconds));
    t.row("Least limit of a query", |s| format!("{} s", s.settings.min_limit_seconds));
    t.row("Samples a program", |s| s.settings.best_of.to_string());
    t.row("Repeats", |s| s.settings.repeats.to_string());
    t.row("Worked examples", |s| s.settings.shots.to_string());
    t.row("Chain of thought", |s| yes_or_no(s.settings.chain_of_thought));
    t.row("Points before loops", |s| yes_or_no(s.settings.before_loops));
    t.table
}
