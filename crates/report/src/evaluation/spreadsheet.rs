//! `comparison.csv`: a row for each run and budget.

use std::path::Path;

use loopmint_eval::{AtBudget, Budget, COMPARISON};
use loopmint_store::{StoreError, csv_cell};

use super::Run;

pub(super) fn write(runs: &[Run], folder: &Path) -> Result<(), StoreError> {
    let rows = runs.iter().flat_map(|run| {
        run.summary.budgets.iter().map(move |(budget, at)| columns(run, *budget, at))
    });
    COMPARISON.write(folder, |file| {
        let mut csv = csv::Writer::from_writer(file);
        for (index, row) in rows.enumerate() {
            if index == 0 {
                csv.write_record(row.iter().map(|(name, _)| name))?;
            }
            csv.write_record(row.iter().map(|(_, cell)| cell))?;
        }
        csv.flush()
    })
}

fn columns(run: &Run, budget: Budget, at: &AtBudget) -> Vec<(&'static str, String)> {
    let summary = &run.summary;
    let optional = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let strict = run.extras.strict.as_ref();
    vec![
        ("run", csv_cell(&run.name)),
        ("model", csv_cell(&summary.settings.model)),
        ("verifier", csv_cell(&summary.settings.verifier)),
        ("best_of", summary.settings.best_of.to_string()),
        ("instances", summary.instances.to_string()),
        ("budget", budget.to_string()),
        ("solved", at.solved.to_string()),
        ("solved_ci95", optional(at.ci95.map(|half| half.solved))),
        ("extra", at.extra.to_string()),
        ("extra_ci95", optional(at.ci95.map(|half| half.extra))),
        ("mean_seconds", at.mean_seconds.to_string()),
        ("mean_seconds_ci95", optional(at.ci95.map(|half| half.mean_seconds))),
        ("baseline_solved", at.baseline.solved.to_string()),
        ("baseline_mean_seconds", at.baseline.mean_seconds.to_string()),
        ("race_solved", at.race.solved.to_string()),
        ("race_mean_seconds", at.race.mean_seconds.to_string()),
        ("verified_invariants", summary.verified_invariants.to_string()),
        ("verified_invariants_ci95", optional(summary.verified_invariants_ci95)),
        ("incorrect", summary.failures.incorrect.to_string()),
        ("goal_timeout", summary.failures.goal_timeout.to_string()),
        ("invariant_timeout", summary.failures.invariant_timeout.to_string()),
        ("both_timeout", summary.failures.both_timeout.to_string()),
        ("rejected", summary.failures.rejected.to_string()),
        ("endpoint_error", summary.unanswered.endpoint_error.to_string()),
        ("no_response", summary.unanswered.no_response.to_string()),
        ("trivial", summary.trivial.to_string()),
        ("restates_assertion", summary.restates_assertion.to_string()),
        ("faster", summary.speedup.faster.to_string()),
        ("speedup_geometric_mean", optional(summary.speedup.geometric_mean)),
        ("mean_inference_seconds", summary.mean_inference_seconds.to_string()),
        ("input_tokens", summary.inference.input_tokens.to_string()),
        ("output_tokens", summary.inference.output_tokens.to_string()),
        ("cost", summary.inference.cost.to_string()),
        ("wrong_verdicts", summary.wrong_verdicts.len().to_string()),
        ("need_invariant", optional(strict.map(|it| it.all.need_invariant as f64))),
        ("proved_alone", optional(strict.map(|it| it.all.proved))),
        ("mean_reward", optional(strict.map(|it| it.all.mean_reward))),
        ("strategy", run.extras.strategy.to_string()),
        ("max_requests", run.spender().max_requests.to_string()),
    ]
}
