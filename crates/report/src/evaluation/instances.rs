//! The list of an evaluation's programs, with their answers and verdicts.

use loopmint_eval::{Candidate, Instance, StrictResult, Turn};

use crate::figure::{amount, count, seconds, word};
use crate::listing::{Cell, Entry, Listing, Panel};

pub(super) fn listing(runs: usize) -> Listing {
    let mut columns = vec![("Program", Cell::Text)];
    columns.extend((runs > 1).then_some(("Run", Cell::Choice)));
    columns.extend([
        ("Answer", Cell::Code),
        ("Alone", Cell::Choice),
        ("Outcome", Cell::Choice),
        ("Invariant", Cell::Choice),
        ("Goal", Cell::Choice),
        ("Seconds", Cell::Number),
        ("Baseline", Cell::Choice),
        ("Baseline s", Cell::Number),
    ]);
    Listing::new("Instances", columns)
}

/// The row of one result. `run` is given if the list has a column for it.
pub(super) fn entry<'a>(run: Option<&String>, instance: &'a Instance) -> Entry<'a> {
    let (result, strict) = (&instance.result, instance.strict.as_ref());
    let (chosen, conversation) = (result.chosen_candidate(), instance.conversation.as_ref());
    let of_chosen = |cell: fn(&Candidate) -> String| chosen.map(cell).unwrap_or_default();
    let mut cells = vec![result.program.clone()];
    cells.extend(run.cloned());
    cells.extend([
        of_chosen(|c| c.predicate.clone().unwrap_or_else(|| c.response.clone())),
        strict.map(alone).unwrap_or_default(),
        if result.is_wrong() { "wrong".to_owned() } else { word(&result.outcome) },
        of_chosen(|candidate| word(&candidate.invariant)),
        of_chosen(|candidate| word(&candidate.goal)),
        amount(result.seconds),
        word(&result.baseline.verdict),
        amount(result.baseline.seconds),
    ]);

    let mut panels = vec![Panel {
        title: result.program.clone(),
        fields: vec![
            ("Outcome", Some(word(&result.outcome))),
            ("Expected", result.expected.map(|expected| expected.to_string())),
            ("Failure", result.failure.map(|failure| failure.name().to_owned())),
            ("Reason", result.reason.clone().filter(|_| chosen.is_none())),
            ("Repeat", (result.repeat > 0).then(|| result.repeat.to_string())),
            ("Inference", Some(seconds(result.inference.seconds))),
            ("Requests", conversation.map(|it| it.turns.len().to_string())),
            ("Strategy ended", conversation.map(|it| word(&it.ending))),
            ("Query limit", Some(seconds(result.limit_seconds))),
        ],
    }];
    for (index, candidate) in result.candidates.iter().enumerate() {
        let title = match (result.candidates.len(), result.chosen == Some(index)) {
            (1, _) => "Answer".to_owned(),
            (_, true) => format!("Answer {} (chosen)", index + 1),
            (_, false) => format!("Answer {}", index + 1),
        };
        let mut panel = answer(title, candidate);
        let score = strict.and_then(|it| it.scores.get(*candidate.samples.first()? as usize));
        panel.fields.extend([
            ("Alone", score.map(|it| word(&it.status))),
            ("Reward", score.and_then(|it| it.reward).map(amount)),
            ("Strict judge", score.and_then(|it| it.reason.clone())),
        ]);
        panels.push(panel);
    }
    panels.extend(conversation.iter().flat_map(|it| it.turns.iter().zip(1..)).map(turn));
    let labels = chosen.into_iter().flat_map(Candidate::labels);
    let insertions = labels.map(|it| (it.line, format!("assume({});", it.predicate))).collect();
    Entry { cells, program: &result.source, insertions, panels }
}

fn turn((turn, number): (&Turn, u32)) -> Panel {
    let unless_empty = |text: String| Some(text).filter(|text| !text.is_empty());
    let [input, output] =
        [turn.usage.input_tokens, turn.usage.output_tokens].map(|it| count(it as f64));
    let cut = if turn.truncated { ", cut by the limit" } else { "" };
    Panel {
        title: format!("Turn {number}: {}", turn.step),
        fields: vec![
            ("Shown", turn.shown.clone()),
            ("Told", unless_empty(turn.prompt.clone())),
            ("Reply", Some(turn.reply.clone())),
            ("Found", unless_empty(turn.findings.join("\n"))),
            ("Tokens", Some(format!("{input} in, {output} out{cut}"))),
        ],
    }
}

/// The best that a sample does before the strict judge.
fn alone(strict: &StrictResult) -> String {
    match (strict.needs_invariant, strict.scores.iter().map(|score| score.status).min()) {
        (None, _) => "unjudged".to_owned(),
        (Some(false), _) => "needs none".to_owned(),
        (_, best) => word(&best),
    }
}

fn answer(title: String, candidate: &Candidate) -> Panel {
    let query = |verdict, time| Some(format!("{} ({})", word(verdict), seconds(time)));
    let remark = match (candidate.trivial, candidate.restates_assertion) {
        (true, _) => Some("trivial"),
        (_, true) => Some("restates the assertion"),
        _ => None,
    };
    let samples = candidate.samples.len();
    Panel {
        title,
        fields: vec![
            ("Reply", Some(candidate.response.clone())),
            ("Given", (samples > 1).then(|| format!("{samples} times"))),
            ("Invariant", query(&candidate.invariant, candidate.invariant_seconds)),
            ("Goal", query(&candidate.goal, candidate.goal_seconds)),
            ("Reason", candidate.reason.clone()),
            ("Remark", remark.map(str::to_owned)),
        ],
    }
}
