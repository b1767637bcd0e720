//! `loopmint check`: the two-query decision on one candidate invariant.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use loopmint_process::Cancel;
use loopmint_process::cc::LineMap;
use loopmint_syntax::{DataModel, Located, printable};
use loopmint_verify::check::{Checker, Conclusion, Decision, NO_ASSERTION, Rejection, Subject};
use loopmint_verify::{Counterexample, Verdict, list_programs};
use serde_json::json;

use super::prove::lines_of;
use crate::exit::Usage;
use crate::options::reading::ReadingOptions;
use crate::options::verifier::{VerifierOptions, parse_data_model};

/// The most inputs of a failing run that are shown without `--json`.
const SHOWN_INPUTS: usize = 20;

/// Decides whether an invariant holds, and whether the program's assertions follow from it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  loopmint check sum.c --after-line 12 --invariant 'sum == 2 * i'"
)]
pub struct Args {
    /// A C file or an SV-COMP task file
    file: PathBuf,

    /// The line that ends with the loop body's opening brace, or that of the loop's keyword
    #[arg(long, value_name = "N")]
    after_line: u32,

    /// One pure C expression over the names in scope at the start of the body
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    invariant: String,

    /// LP64 or ILP32 [default: that of the task file, else LP64]
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    reading: ReadingOptions,

    #[command(flatten)]
    verifier: VerifierOptions,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let name = args.file.display().to_string();
    ensure!(!args.file.is_dir(), Usage(format!("{name} is a folder; check takes one program")));
    let mut programs = list_programs(&args.file, &args.reading.flags())?.programs;
    let count = programs.len();
    ensure!(count == 1, Usage(format!("{name} has {count} programs; check takes one")));
    let entry = programs.remove(0);
    let model = args.data_model.or(entry.file.data_model).unwrap_or_default();
    let program = entry.read()?;
    let lines = &program.lines;
    let subject = Subject::within(&program.text, model, false, args.verifier.timeout())
        .map_err(|error| anyhow!(lines.in_message(&error.to_string())))
        .context(name)?;

    let mut decision = match point(&subject, lines, args.after_line) {
        Ok(line) => {
            warn_of_notation(&subject, line, &args.invariant);
            let (checker, candidate) =
                (Checker::new(args.verifier.select()?), Located::new(line, &args.invariant));
            let mut decision =
                checker.decide(&subject, &candidate, args.verifier.timeout(), cancel);
            decision.reason = decision.reason.map(|reason| lines.in_message(&reason));
            decision
        }
        Err(rejection) => Decision::rejected(&rejection),
    };
    ensure!(!cancel.is_cancelled(), "interrupted");
    if decision.tool_failed && decision.outcome == Conclusion::Unknown {
        bail!(decision.reason.unwrap_or_default());
    }
    let is_open = matches!(decision.outcome, Conclusion::True | Conclusion::Unknown);
    if is_open && !entry.has_property && !subject.has_assertion() {
        (decision.outcome, decision.goal) = (Conclusion::Unknown, Verdict::Unknown);
        decision.reason = Some(NO_ASSERTION.to_owned());
    }
    for line in decision.counterexample.iter_mut().flat_map(lines_of) {
        *line = lines.original(subject.original_line(*line));
    }
    let text = if args.json { json(&decision) } else { plain(&decision) };
    Ok(writeln!(io::stdout(), "{text}")?)
}

/// `--invariant` is plain C, in which `0 <= i < n` and `i^2` are valid and seldom meant.
fn warn_of_notation(subject: &Subject, line: u32, predicate: &str) {
    match subject.source().translate(line, predicate) {
        Ok(None) => {}
        Ok(Some(plain)) => tracing::warn!("--invariant is read as C; you may mean: {plain}"),
        Err(error) => tracing::warn!("--invariant is read as C, though {error}"),
    }
}

/// A line of the file as given comes first. One of the normalized program is taken too, since
/// nothing else names the second loop of a line.
pub fn point(subject: &Subject, lines: &LineMap, line: u32) -> Result<u32, Rejection> {
    let (points, written) = (subject.points(), lines.written(line));
    subject.point_for(written).or(points.contains(&written).then_some(written)).ok_or_else(|| {
        let original = |point: &u32| lines.original(subject.original_line(*point));
        let mut offered: Vec<u32> = points.iter().map(original).collect();
        offered.dedup();
        Rejection::NotAPoint { line, offered }
    })
}

fn json(decision: &Decision) -> String {
    let object = json!({
        "outcome": decision.outcome,
        "invariant": decision.invariant,
        "goal": decision.goal,
        "reason": decision.reason,
        "invariant_seconds": decision.invariant_seconds,
        "goal_seconds": decision.goal_seconds,
        "counterexample": decision.counterexample,
    });
    object.to_string()
}

fn plain(decision: &Decision) -> String {
    let Decision { outcome, invariant, goal, invariant_seconds, goal_seconds, .. } = decision;
    let mut lines = vec![outcome.to_string()];
    if *outcome != Conclusion::Rejected {
        lines.push(format!("invariant query: {invariant} ({invariant_seconds:.2} s)"));
        lines.push(format!("goal query: {goal} ({goal_seconds:.2} s)"));
    }
    lines.extend(decision.reason.as_deref().map(printable));
    if let Some(Counterexample { line, inputs }) = &decision.counterexample {
        let values: Vec<String> =
            inputs.iter().take(SHOWN_INPUTS).map(|it| it.to_string()).collect();
        let more = if inputs.len() > SHOWN_INPUTS { ", …" } else { "" };
        let given = if values.is_empty() { "" } else { " on the inputs " };
        lines.push(format!("the run fails at line {line}{given}{}{more}", values.join(", ")));
    }
    lines.join("\n  ")
}
