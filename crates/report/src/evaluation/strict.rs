//! What the answers prove alone, which leads the report, and how runs differ in it.

use std::collections::{BTreeMap, BTreeSet};

use loopmint_eval::{Paired, StrictSummary, Tally};
use loopmint_syntax::counted;

use super::{Run, Times, of_each};
use crate::figure::{count, percent};
use crate::table::Table;

/// From this share on, the verifier alone leaves too little for a model to add.
const NEARLY_ALL: f64 = 0.9;

fn strict(run: &Run) -> Option<&StrictSummary> {
    run.extras.strict.as_ref()
}

/// A sentence for each run that the strict judge has seen.
pub(super) fn headlines(runs: &[Run]) -> Vec<String> {
    of_each(runs, |run| strict(run).map(|strict| headline(run, &strict.all)).into_iter().collect())
}

fn headline(run: &Run, tally: &Tally) -> String {
    let (proved, needing) = (tally.proved, tally.need_invariant as f64);
    let best_of = match (&run.extras.conversations, run.summary.settings.best_of) {
        (Some(it), _) => {
            format!("{}, up to {}; ", run.extras.strategy, counted(it.max_requests, "request"))
        }
        (_, 0 | 1) => String::new(),
        (_, samples) => format!("best of {samples}; "),
    };
    let interval = tally.proved_ci95.map_or("nothing to measure".to_owned(), |[low, high]| {
        let (share, low, high) = (percent(proved, needing), percent(low, 1.0), percent(high, 1.0));
        format!("{best_of}{share}, 95% interval {low} to {high}")
    });
    let (proved, needing) = (count(proved), count(needing));
    format!(
        "Proved by the answers alone: {proved} of the {needing} that need an invariant ({interval})"
    )
}

/// The strict figures with a column for each run, unless no run has them.
pub(super) fn table(runs: &[Run]) -> Option<Table> {
    let all: Vec<&StrictSummary> = runs.iter().filter_map(strict).collect();
    let mut table = Table::new(1, [""].into_iter().chain(runs.iter().map(|run| &*run.name)));
    let programs = runs.iter().map(|run| count(run.summary.instances as f64));
    table.push(["Programs".to_owned()].into_iter().chain(programs));
    let mut row = |label: String, cell: &dyn Fn(&StrictSummary) -> Option<String>| {
        let cells = runs.iter().map(|run| strict(run).and_then(cell).unwrap_or("–".to_owned()));
        table.push([label].into_iter().chain(cells));
    };
    let of = |tally: &Tally| {
        format!("{} of {}", count(tally.proved), count(tally.need_invariant as f64))
    };
    row("Proved by the answers alone".into(), &|it| Some(of(&it.all)));
    type Groups = fn(&StrictSummary) -> &BTreeMap<String, Tally>;
    for groups in [(|it| &it.by_difficulty) as Groups, |it| &it.by_kind] {
        let mut names =
            Vec::from_iter(all.iter().flat_map(|it| groups(it).keys()).collect::<BTreeSet<_>>());
        names.sort_by_key(|name| ["easy", "medium", "hard"].iter().position(|tier| tier == name));
        for name in names {
            row(format!("  {name}"), &|it| groups(it).get(name).map(of));
        }
    }
    // A whole conversation is no match for one sample, so those runs have a table of their own.
    let is_sampled = runs.iter().all(|run| run.extras.conversations.is_none());
    let sizes: BTreeSet<u32> = all.iter().flat_map(|it| it.pass_at.keys().copied()).collect();
    for k in sizes.iter().filter(|_| sizes.len() > 1 && is_sampled) {
        row(format!("pass@{k}"), &|it| {
            it.pass_at.get(k).map(|share| format!("{:.1}%", 100.0 * share))
        });
    }
    row("Mean reward".into(), &|it| Some(format!("{:.3}", it.all.mean_reward)));
    row("Beyond the judge".into(), &|it| Some(count(it.unjudged as f64)));
    (!all.is_empty()).then_some(table)
}

/// A sentence for each further run against the first, on the programs that both have.
pub(super) fn differences(runs: &[Run]) -> Vec<String> {
    let [first, others @ ..] = runs else { return Vec::new() };
    let sentence = |other: &Run| {
        type Measure = fn(&Times) -> Option<bool>;
        let (what, measure): (_, Measure) = match strict(first).and(strict(other)) {
            Some(_) => ("proved by the answers alone", |it| it.is_proved),
            None => ("solved", |it| Some(it.model.is_some())),
        };
        let (before, after) = (shares(first, measure), shares(other, measure));
        let pairs = before.iter().filter_map(|(name, share)| Some((*share, *after.get(name)?)));
        let paired = Some(Paired::of(pairs)).filter(|paired| paired.programs > 0)?;
        let Paired { programs, won, lost, difference, p, .. } = paired;
        let programs = counted(programs, "program");
        let points = |share: f64| format!("{:+.1}", 100.0 * share.clamp(-1.0, 1.0));
        let interval = paired.ci95.map_or(String::new(), |half| {
            format!(
                " (95% interval {} to {})",
                points(difference - half),
                points(difference + half)
            )
        });
        let verdict = if paired.is_significant() { "significant" } else { "not significant" };
        let p = if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") };
        Some(format!(
            "{} against {}, {what}: {} points{interval}; better on {won} and worse on {lost} of \
             {programs}; {verdict} ({p})",
            other.name,
            first.name,
            points(difference),
        ))
    };
    others.iter().filter_map(sentence).collect()
}

/// For each program that `measure` applies to, the share of its repeats that succeed.
fn shares(run: &Run, measure: fn(&Times) -> Option<bool>) -> BTreeMap<&str, f64> {
    let mut counts: BTreeMap<&str, (f64, f64)> = BTreeMap::new();
    for (times, succeeds) in run.times.iter().filter_map(|it| Some((it, measure(it)?))) {
        let (right, all) = counts.entry(&times.program).or_default();
        (*right, *all) = (*right + f64::from(succeeds), *all + 1.0);
    }
    counts.into_iter().map(|(name, (right, all))| (name, right / all)).collect()
}

/// What the verifier does with no answer, to be read beside the paper's figures.
pub(super) fn without_answers(runs: &[Run]) -> Vec<String> {
    let mut sentences: Vec<String> = Vec::new();
    for run in runs {
        let Some((budget, at)) = run.summary.budgets.last_key_value() else { continue };
        let (solved, all) = (at.baseline.solved, run.summary.instances as f64);
        let remark = match all - solved {
            ..=0.0 => ". That leaves nothing for these figures to measure",
            _ if solved >= NEARLY_ALL * all => ". That leaves little for these figures to measure",
            _ => "",
        };
        let (solved, all) = (count(solved), count(all));
        let sentence =
            format!("With no answer the verifier solves {solved} of {all} in {budget} s{remark}.");
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    sentences
}
