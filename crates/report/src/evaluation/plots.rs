//! The pictures of a comparison.

use std::collections::BTreeMap;

use loopmint_eval::{Budget, Failures};

use super::tables::failure_kinds;
use super::{Run, Times, shared_budget};
use crate::ReportError;
use crate::page::{Body, Card};
use crate::plot::{Axis, Colour, Plot, Series, Style};

pub(super) fn cards(runs: &[Run]) -> Result<Vec<Card>, ReportError> {
    let mut cards = vec![cactus(runs)?, scatter(runs)?];
    if let Some(budget) = shared_budget(runs) {
        cards.extend([cost(runs, budget)?, best_of(runs, budget)?]);
    }
    Ok(cards)
}

fn each_run(runs: &[Run], points: impl Fn(&Run) -> Vec<(f64, f64)>) -> Vec<Series> {
    let series = |(index, run): (usize, &Run)| Series {
        name: run.name.clone(),
        colour: Colour::Run(index),
        points: points(run),
    };
    runs.iter().enumerate().map(series).collect()
}

/// Steps of solved programs against time. With repeats, each result is a share of a program.
fn steps(run: &Run, time: impl Fn(&Times) -> Option<f64>) -> Vec<(f64, f64)> {
    let mut times: Vec<f64> = run.times.iter().filter_map(time).collect();
    times.sort_by(f64::total_cmp);
    let share = 1.0 / f64::from(run.summary.settings.repeats.max(1));
    let step = |(before, time)| [before, before + 1].map(|n: usize| (n as f64 * share, time));
    times.into_iter().enumerate().flat_map(step).collect()
}

fn cactus(runs: &[Run]) -> Result<Card, ReportError> {
    let mut series = each_run(runs, |run| steps(run, |times| times.model));
    if let Some(first) = runs.first() {
        let name =
            if runs.len() > 1 { format!("baseline of {}", first.name) } else { "baseline".into() };
        let points = steps(first, |times| times.baseline);
        series.insert(0, Series { name, colour: Colour::Baseline, points });
    }
    let (x, y) = (Axis::Count("Programs solved"), Axis::Logarithmic("Seconds each"));
    Ok(Card::new("Cactus plot", 3, Body::Plot(Plot::draw(Style::Lines, x, y, &series)?))
        .note("Further right is more solved; lower is faster."))
}

fn scatter(runs: &[Run]) -> Result<Card, ReportError> {
    let slowest = |run: &Run| {
        let times = run.times.iter().flat_map(|times| [times.model, times.baseline]).flatten();
        times.fold(run.summary.settings.timeout_seconds, f64::max)
    };
    // Beyond every measured time, so that an unsolved program cannot pass for a solved one.
    let unsolved = 10f64.powf((runs.iter().map(slowest).fold(1.0, f64::max) * 2.0).log10().ceil());
    let unsolved = unsolved * 0.9;
    let point = |t: &Times| (t.baseline.unwrap_or(unsolved), t.model.unwrap_or(unsolved));
    let series = each_run(runs, |run| run.times.iter().map(point).collect());
    let x = Axis::Logarithmic("Baseline, seconds");
    let y = Axis::Logarithmic("With the model, seconds");
    Ok(Card::new("Against the baseline", 3, Body::Plot(Plot::draw(Style::Scatter, x, y, &series)?))
        .note("Below the diagonal the model helps. Unsolved programs lie on the far edges."))
}

fn cost(runs: &[Run], budget: Budget) -> Result<Card, ReportError> {
    let is_priced = runs.iter().any(|run| run.summary.mean_cost > 0.0);
    let series = each_run(runs, |run| {
        let summary = &run.summary;
        let cost = if is_priced { summary.mean_cost } else { summary.mean_inference_seconds };
        vec![(cost, summary.budgets[&budget].mean_seconds)]
    });
    let (x, remark) = match is_priced {
        true => (Axis::Linear("Cost a program"), ""),
        false => (Axis::Linear("Inference seconds a program"), " No prices were given."),
    };
    let plot = Plot::draw(Style::Marks, x, Axis::Linear("Mean seconds"), &series)?;
    Ok(Card::new("Cost against time", 3, Body::Plot(plot))
        .note(format!("At the budget of {budget} s; lower left is better.{remark}")))
}

fn best_of(runs: &[Run], budget: Budget) -> Result<Card, ReportError> {
    // Runs of one model that differ in their number of samples make one curve.
    let mut curves: Vec<(&Run, usize, BTreeMap<u32, f64>)> = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let own = &run.summary.settings;
        let mut solved: BTreeMap<u32, f64> = (run.summary.best_of.iter())
            .filter_map(|(samples, budgets)| Some((*samples, budgets.get(&budget)?.solved)))
            .collect();
        let earlier = curves.iter_mut().find(|(other, _, curve)| {
            let (strategy, other) = (other.extras.strategy, &other.summary.settings);
            (&own.model, own.shots, own.chain_of_thought, own.before_loops, &own.verifier)
                == (
                    &other.model,
                    other.shots,
                    other.chain_of_thought,
                    other.before_loops,
                    &other.verifier,
                )
                && run.extras.strategy == strategy
                && own.benchmark_id == other.benchmark_id
                && solved.keys().all(|samples| !curve.contains_key(samples))
        });
        match earlier {
            Some((_, _, curve)) => curve.append(&mut solved),
            None => curves.push((run, index, solved)),
        }
    }
    let series: Vec<_> = curves
        .into_iter()
        .map(|(run, index, curve)| Series {
            name: run.name.clone(),
            colour: Colour::Run(index),
            points: curve.into_iter().map(|(samples, solved)| (samples.into(), solved)).collect(),
        })
        .collect();
    let remark = match series.iter().any(|series| series.points.len() > 1) {
        true => "",
        false => " For a curve, evaluate with --best-of N --best-of-curve.",
    };
    let (x, y) = (Axis::Count("Samples a program"), Axis::Count("Programs solved"));
    Ok(Card::new("Best of N", 3, Body::Plot(Plot::draw(Style::Marks, x, y, &series)?))
        .note(format!("At the budget of {budget} s.{remark}")))
}

pub(super) fn failures(runs: &[Run]) -> Card {
    let mut bars = Vec::new();
    for kind in 0..failure_kinds(&Failures::default()).len() {
        for (index, run) in runs.iter().enumerate() {
            let (name, count) = failure_kinds(&run.summary.failures)[kind];
            bars.push((if index == 0 { name } else { "" }.to_owned(), count, Colour::Run(index)));
        }
    }
    Card::new("Why programs stayed unsolved", 3, Body::bars(bars)).note(
        "Each run has its colour in the plots. Undecided: the query had no verdict in its limit.",
    )
}
