//! The public files of an evaluation's folder.

use std::path::Path;

use loopmint_llm::task::Task;
use loopmint_store::form::{self, Keys};
use loopmint_store::{Output, REPORT, StoreError, csv_cell};
use loopmint_strategy::Strategy;
use serde::{Deserialize, Serialize};

use crate::baseline::{BASELINE, Entry};
use crate::responses::Sample;
use crate::{
    ConversationSummary, Instance, StrictResult, StrictSummary, Summary, WondaSummary, strict,
    wonda,
};

// A user's own responses and baselines have fewer keys than those that Loopmint writes.
pub const RESPONSES: Output = Output::new("responses.jsonl", |path| {
    form::has_lines_with(path, &["repeat", "response", "truncated", "input_tokens", "cost"])
});
const BASELINES: Output = Output::new(BASELINE, |path| {
    let is_ours = |entry: &Keys| form::has_keys(entry, &["filename", "time_taken", "conditions"]);
    form::json::<Vec<Keys>>(path).is_some_and(|entries| entries.iter().all(is_ours))
});
pub const PROMPTS: Output = Output::new("prompts.jsonl", |path| {
    let is_ours = |it: Keys| it.len() == 2 && form::has_keys(&it, &["program", "messages"]);
    form::lines(path)
        .all(|line| line.and_then(|it| serde_json::from_str(&it).ok()).is_some_and(is_ours))
});
pub const RESULTS: Output = Output::new("results.jsonl", |path| {
    form::has_lines_with(path, &["program", "verified_invariant", "limit_seconds", "candidates"])
});
const TABLE: Output = Output::new("results.csv", |path| {
    form::begins_with(
        path,
        "program,repeat,outcome,expected,failure,line,predicate,invariant,goal,",
    )
});

/// `summary.json` as an output. Without it, a folder counts as unfinished.
pub const SUMMARY_OUTPUT: Output = Output::new("summary.json", |path| {
    form::is_object_with(path, &["format", "verified_invariants", "unanswered", "wrong_verdicts"])
});

/// The spreadsheet that a report of evaluations adds to the page.
pub const COMPARISON: Output = Output::new("comparison.csv", |path| {
    form::begins_with(path, "run,model,verifier,best_of,instances,budget,solved,solved_ci95,")
});

/// What follows from a run's results, and is outdated once another starts.
const CONCLUSIONS: [Output; 5] = [SUMMARY_OUTPUT, RESULTS, TABLE, REPORT, COMPARISON];

#[rustfmt::skip]
const COLUMNS: [&str; 27] = [
    "program", "repeat", "outcome", "expected", "failure", "line", "predicate", "invariant", "goal",
    "verified_invariant", "trivial", "restates_assertion", "seconds", "model_seconds",
    "limit_seconds", "baseline", "baseline_seconds", "candidates", "input_tokens", "output_tokens",
    "cost", "reason", "translated", "needs_invariant", "proved_alone", "reward", "requests",
];

/// The fields of `summary.json` beyond those of [`Summary`]. An older folder has none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extras {
    /// What was asked.
    pub task: Task,
    /// How it was asked.
    pub strategy: Strategy,
    /// What the conversations took, unless the strategy only samples.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conversations: Option<ConversationSummary>,
    /// What the answers prove alone, unless the evaluation had no strict judge.
    pub strict: Option<StrictSummary>,
    /// The endpoint errors that are lasting refusals, and so leave nothing to carry on.
    pub refused: usize,
    /// Wonda's metrics.
    pub wonda: Option<WondaSummary>,
}

/// Fails, with the file's name, if an evaluation in `folder` would replace one that is not
/// Loopmint's. It `keeps_responses` if they come from a model.
pub fn check_outputs(folder: &Path, keeps_responses: bool) -> Result<(), StoreError> {
    let inputs = [BASELINES].into_iter().chain(keeps_responses.then_some(RESPONSES));
    CONCLUSIONS.into_iter().chain(inputs).try_for_each(|output| output.check(folder))
}

/// Removes an earlier run's results, which an interrupted one must not pass off as its own.
pub fn withdraw(folder: &Path) -> Result<(), StoreError> {
    CONCLUSIONS.iter().try_for_each(|output| output.remove(folder))
}

/// Writes the files. The summary comes last, and so marks the folder as finished. Of `asked`, only
/// the settings count.
pub fn write(
    folder: &Path,
    mut instances: Vec<Instance>,
    samples: Option<Vec<Sample>>,
    summary: &Summary,
    asked: &Extras,
) -> Result<(), StoreError> {
    #[derive(Serialize)]
    struct Whole<'a> {
        #[serde(flatten)]
        summary: &'a Summary,
        #[serde(flatten)]
        extras: Extras,
    }
    instances.sort_by_cached_key(|it| (it.result.program.clone(), it.result.repeat));
    if let Some(mut samples) = samples {
        samples.sort_by(|a, b| (&a.program, a.repeat).cmp(&(&b.program, b.repeat)));
        write_lines(RESPONSES, folder, &samples)?;
    }
    let baselines: Vec<Entry> =
        instances.iter().map(|it| &it.result).filter(|r| r.repeat == 0).map(Entry::of).collect();
    BASELINES.write_json(folder, &baselines)?;
    write_lines(RESULTS, folder, &instances)?;
    TABLE.write(folder, |out| {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(COLUMNS)?;
        for instance in &instances {
            table.write_record(row(instance).map(|cell| csv_cell(&cell)))?;
        }
        table.flush()
    })?;
    let strict = strict::summarize(&instances, &summary.settings);
    let conversations = asked.conversations.as_ref();
    let conversations =
        conversations.map(|it| ConversationSummary::of(&instances, it.max_requests));
    let refused = instances.iter().filter(|it| it.refused).count();
    let wonda = Some(wonda::summarize(&instances));
    let extras = Extras { strict, conversations, refused, wonda, ..asked.clone() };
    SUMMARY_OUTPUT.write_json(folder, &Whole { summary, extras })
}

fn write_lines(output: Output, folder: &Path, values: &[impl Serialize]) -> Result<(), StoreError> {
    let mut file = output.create(folder)?;
    values.iter().try_for_each(|value| file.write_json_line(value))?;
    file.commit()
}

fn row(Instance { result, strict, conversation, .. }: &Instance) -> [String; COLUMNS.len()] {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let seconds = |seconds: f64| format!("{seconds:.4}");
    let chosen = result.chosen_candidate();
    [
        result.program.clone(),
        result.repeat.to_string(),
        result.outcome.to_string(),
        cell(result.expected),
        cell(result.failure.map(|failure| failure.name())),
        cell(chosen.and_then(|c| c.line)),
        cell(chosen.and_then(|c| c.predicate.as_ref())),
        cell(chosen.map(|c| c.invariant)),
        cell(chosen.map(|c| c.goal)),
        result.verified_invariant.to_string(),
        cell(chosen.map(|c| c.trivial)),
        cell(chosen.map(|c| c.restates_assertion)),
        seconds(result.seconds),
        seconds(result.inference.seconds),
        seconds(result.limit_seconds),
        result.baseline.verdict.to_string(),
        seconds(result.baseline.seconds),
        result.candidates.len().to_string(),
        result.inference.input_tokens.to_string(),
        result.inference.output_tokens.to_string(),
        result.inference.cost.to_string(),
        cell(result.reason.as_ref()),
        cell(chosen.map(|c| c.is_translated())),
        cell(strict.as_ref().and_then(|it| it.needs_invariant)),
        cell(strict.as_ref().and_then(StrictResult::proofs).map(|proofs| proofs > 0)),
        cell(strict.iter().flat_map(|it| &it.scores).flat_map(|it| it.reward).reduce(f64::max)),
        cell(conversation.as_ref().map(|it| it.turns.len())),
    ]
}
