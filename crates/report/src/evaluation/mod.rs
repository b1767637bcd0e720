//! Evaluations side by side.

mod effort;
mod instances;
mod plots;
mod spreadsheet;
mod strict;
mod tables;

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use loopmint_eval::{Budget, COMPARISON, Extras, FORMAT, Instance, Settings, Summary, Task};
use loopmint_store::{REPORT, StoreError};
use loopmint_syntax::printable;

use self::effort::{Effort, Spender};
use crate::listing::Listing;
use crate::page::{Body, Card, Page};
use crate::table::Table;
use crate::{ReportError, figure, files};

const PAPERS: &str = "The paper's figures, in which the verifier may search.";

/// Compares the evaluations in `folders`, of which there may be only one.
///
/// Writes `report.html` and `comparison.csv` in `out`. The result displays as terminal tables.
pub fn evaluation(folders: &[PathBuf], out: &Path) -> Result<Comparison, ReportError> {
    REPORT.check(out)?;
    COMPARISON.check(out)?;
    let mut listing = instances::listing(folders.len());
    let runs = (folders.iter().zip(names(folders)))
        .map(|(folder, name)| Run::read(folder, name, folders.len(), &mut listing))
        .collect::<Result<Vec<_>, _>>()?;
    let spenders: Vec<_> = runs.iter().map(Run::spender).collect();
    let comparison = Comparison {
        effort: effort::table(&spenders),
        headlines: [strict::headlines(&runs), strict::differences(&runs)].concat(),
        strict: strict::table(&runs),
        without_answers: strict::without_answers(&runs),
        wonda: runs.iter().any(|run| run.extras.task == Task::Wonda).then(|| tables::wonda(&runs)),
        budgets: tables::budgets(&runs),
        answers: tables::answers(&runs),
        wrong_verdicts: of_each(&runs, |run| run.summary.wrong_verdicts.clone()),
        warnings: [mismatches(&runs), of_each(&runs, warnings)].concat(),
    };

    let mut cards = Vec::from_iter(comparison.strict.clone().map(|table| {
        Card::new("Proved by the answers alone", 6, Body::Table(table)).note(
            "The strict judge does no search: the clauses that are inductive together must imply \
             the assertions. Only programs that the empty answer does not prove are counted.",
        )
    }));
    cards.extend(effort::cards(&spenders)?);
    cards.push(Card::new("Solved within each budget", 6, Body::Table(comparison.budgets.clone())).note(format!(
        "{PAPERS} {} Time includes the model's, and an unsolved program counts at the budget. \
         Extra: solved here and not by the baseline. Raced: the faster of model and baseline.",
        comparison.without_answers.join(" ")
    )));
    cards.extend(plots::cards(&runs)?);
    cards.push(Card::new("Answers", 3, Body::Table(comparison.answers.clone())));
    cards.push(plots::failures(&runs));
    if runs.iter().any(|run| run.extras.wonda.is_some()) {
        cards.push(Card::new("Wonda's metrics", 3, Body::Table(tables::wonda(&runs))));
    }
    let page = Page {
        kind: "evaluation",
        title: runs.iter().map(|run| &*run.name).collect::<Vec<_>>().join(" · "),
        summary: "What a model's invariants prove alone, and how much they help the verifier."
            .to_owned(),
        errors: comparison.wrong_verdicts.clone(),
        warnings: comparison.warnings.clone(),
        headlines: comparison.headlines.clone(),
        tiles: tiles(&runs),
        cards,
        listing,
        appendix: vec![Card::new("Settings", 6, Body::Table(tables::settings(&runs)))],
    };
    std::fs::create_dir_all(out).map_err(|error| StoreError::io(out, error))?;
    spreadsheet::write(&runs, out)?;
    page.write(out)?;
    Ok(comparison)
}

/// The figures of some evaluations. It displays as tables that are safe to print in a terminal.
#[derive(Debug)]
pub struct Comparison {
    headlines: Vec<String>,
    strict: Option<Table>,
    effort: Option<Table>,
    without_answers: Vec<String>,
    wonda: Option<Table>,
    budgets: Table,
    answers: Table,
    wrong_verdicts: Vec<String>,
    warnings: Vec<String>,
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentences = self.headlines.iter().map(|line| printable(line) + "\n").collect();
        let mut parts = [sentences, self.strict.as_ref().map(Table::to_string).unwrap_or_default()];
        // Several runs are easier to take in as columns first.
        if self.headlines.len() > 1 {
            parts.reverse();
        }
        parts.iter().filter(|part| !part.is_empty()).try_for_each(|part| writeln!(f, "{part}"))?;
        self.effort.iter().try_for_each(|table| writeln!(f, "At equal effort.\n{table}"))?;
        writeln!(f, "{PAPERS}\n{}\n", self.without_answers.join("\n"))?;
        write!(f, "{}\n{}", self.answers, self.budgets)?;
        self.wonda.iter().try_for_each(|table| write!(f, "\nWonda's metrics.\n{table}"))?;
        // These come last, where the eye lands when a command ends.
        for (label, lines) in [("warning", &self.warnings), ("WRONG VERDICT", &self.wrong_verdicts)]
        {
            if !lines.is_empty() {
                writeln!(f)?;
            }
            lines.iter().try_for_each(|line| writeln!(f, "{label}: {}", printable(line)))?;
        }
        Ok(())
    }
}

/// One evaluation, without its texts.
struct Run {
    name: String,
    summary: Summary,
    extras: Extras,
    /// One for each program and repeat.
    times: Vec<Times>,
}

/// The times to a right verdict, where there is one.
struct Times {
    program: String,
    model: Option<f64>,
    baseline: Option<f64>,
    /// Whether an answer proves it alone, if it needs an invariant.
    is_proved: Option<bool>,
    effort: Option<Effort>,
}

impl Run {
    fn read(
        folder: &Path,
        name: String,
        runs: usize,
        listing: &mut Listing,
    ) -> Result<Self, ReportError> {
        let summary: Summary = files::versioned(&folder.join("summary.json"), "format", FORMAT)?;
        let extras = files::versioned(&folder.join("summary.json"), "format", FORMAT)?;
        let mut times = Vec::new();
        for instance in files::json_lines::<Instance>(&folder.join("results.jsonl"))? {
            let instance = instance?;
            listing.push(instances::entry((runs > 1).then_some(&name), &instance));
            let effort = Effort::of(&instance);
            let Instance { result, strict, .. } = instance;
            let (model, baseline) = (result.solved_in(), result.baseline_solved_in());
            let is_proved = strict.and_then(|it| it.proofs()).map(|proofs| proofs > 0);
            times.push(Times { program: result.program, model, baseline, is_proved, effort });
        }
        Ok(Self { name, summary, extras, times })
    }

    fn spender(&self) -> Spender<'_> {
        let (settings, conversations) = (&self.summary.settings, &self.extras.conversations);
        Spender {
            name: &self.name,
            strategy: self.extras.strategy,
            max_requests: conversations.as_ref().map_or(settings.best_of, |it| it.max_requests),
            repeats: settings.repeats,
            efforts: self.times.iter().flat_map(|it| it.effort).collect(),
        }
    }

    /// The programs that the model solved in any repeat.
    fn solved(&self) -> BTreeSet<&str> {
        self.times.iter().filter(|t| t.model.is_some()).map(|t| &*t.program).collect()
    }
}

/// The folders' own names, or their whole paths where two are alike.
fn names(folders: &[PathBuf]) -> Vec<String> {
    let short: Vec<_> = folders.iter().map(|folder| files::folder_name(folder)).collect();
    if short.iter().collect::<BTreeSet<_>>().len() == short.len() {
        return short;
    }
    folders.iter().map(|folder| folder.display().to_string()).collect()
}

/// The largest budget that every run has, at which single figures are given.
fn shared_budget(runs: &[Run]) -> Option<Budget> {
    let everywhere = |budget: &Budget| runs.iter().all(|r| r.summary.budgets.contains_key(budget));
    runs.first()?.summary.budgets.keys().copied().rfind(everywhere)
}

/// The sentences of all runs, each after its run's name if there are several.
fn of_each(runs: &[Run], sentences: impl Fn(&Run) -> Vec<String>) -> Vec<String> {
    let named = |run: &Run, sentence: String| match runs {
        [_] => sentence,
        _ => format!("{}: {sentence}", run.name),
    };
    runs.iter().flat_map(|run| sentences(run).into_iter().map(move |s| named(run, s))).collect()
}

fn warnings(run: &Run) -> Vec<String> {
    let shard = run.summary.shard.as_ref().map(|shard| {
        format!("these are the figures of shard {shard} alone; `loopmint merge` joins the shards")
    });
    shard.into_iter().chain(run.summary.warnings.iter().cloned()).collect()
}

/// The differences between runs that make their figures unfit to compare.
fn mismatches(runs: &[Run]) -> Vec<String> {
    type Aspect = fn(&Settings) -> String;
    let aspects: [(&str, Aspect); 3] = [
        ("programs", |settings| settings.benchmark_id.clone()),
        ("verifiers", |settings| settings.verifier_identity.clone()),
        ("time limits", |s| format!("{} {}", s.timeout_seconds, s.min_limit_seconds)),
    ];
    let [first, others @ ..] = runs else { return Vec::new() };
    let mut found = Vec::new();
    for other in others {
        if first.extras.task != other.extras.task {
            found.push(format!("{} and {} ran with different tasks", first.name, other.name));
        }
        for (what, aspect) in aspects {
            if aspect(&first.summary.settings) != aspect(&other.summary.settings) {
                found.push(format!("{} and {} ran with different {what}", first.name, other.name));
            }
        }
    }
    found
}

fn tiles(runs: &[Run]) -> Vec<(String, String)> {
    let Some(budget) = shared_budget(runs) else { return Vec::new() };
    let solved = |run: &Run| figure::count(run.summary.budgets[&budget].solved);
    let programs = |run: &Run| figure::count(run.summary.instances as f64);
    let proved = |run: &Run, prefix: &str| {
        let all = &run.extras.strict.as_ref()?.all;
        let needing = figure::count(all.need_invariant as f64);
        Some((figure::count(all.proved), format!("{prefix}proved alone, of {needing}")))
    };
    let [run] = runs else {
        let strict: Option<_> =
            runs.iter().map(|run| proved(run, &format!("{}: ", run.name))).collect();
        let label = |run: &Run| format!("{}: solved in {budget} s, of {}", run.name, programs(run));
        return strict
            .unwrap_or_else(|| runs.iter().map(|run| (solved(run), label(run))).collect());
    };
    let at = &run.summary.budgets[&budget];
    let papers = [
        (programs(run), "programs".to_owned()),
        (figure::count(run.summary.verified_invariants), "verified invariants".to_owned()),
        (solved(run), format!("solved in {budget} s")),
        (figure::count(at.baseline.solved), "solved by the baseline".to_owned()),
        (figure::count(at.extra), "solved only with the model".to_owned()),
    ];
    proved(run, "").into_iter().chain(papers).collect()
}
