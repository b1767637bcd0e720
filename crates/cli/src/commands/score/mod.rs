//! `loopmint score`: the strict judge, as a filter on JSONL.

mod programs;
mod request;
mod stream;
mod summary;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use loopmint_llm::task::read_reply;
use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located};
use loopmint_verify::check::{Problem, Score, Scorer};
use loopmint_verify::{Builtin, Reason};
use serde::Serialize;
use serde_json::Value;

use self::programs::{Prepared, Programs};
use self::request::{Answer, Request};
use self::summary::Summary;
use super::check::point;
use crate::options::reading::ReadingOptions;
use crate::options::verifier::parse_data_model;

/// Judges answers strictly, and gives each a reward: one line of JSON for each line
#[derive(clap::Args)]
#[command(
    after_help = "A line gives the program as \"source\" (C text), \"program\" (a path), or a \
    row's \"messages\" or \"prompt\";\nand the answer as \"response\" (a model's reply), \"invariants\" \
    ([{\"line\", \"predicate\"}]), or the row's own.\nAn \"id\" is handed back.\n\n\
    Examples:\n  loopmint score data/runs/first/train.jsonl --summary\n  \
    echo '{\"program\": \"sum.c\", \"response\": \"After line 6, insert assume(s == 2 * i);\"}' | loopmint score"
)]
pub struct Args {
    /// A JSONL file [default: standard input]
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,

    /// Lines to judge at once [default: one a core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Print the counts and shares of all lines, instead of a line for each
    #[arg(long)]
    summary: bool,

    /// LP64 or ILP32, for lines that set none [default: that of the task file, else LP64]
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,

    #[command(flatten)]
    reading: ReadingOptions,
}

/// The line that answers one.
#[derive(Serialize)]
struct Line {
    id: Value,
    #[serde(flatten)]
    outcome: Outcome,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Outcome {
    Scored(Score),
    /// It has a score's fields, so that every line has the same.
    Error {
        status: &'static str,
        needs_invariant: (),
        reward: (),
        clauses: [(); 0],
        reason: String,
        counterexample: (),
    },
}

/// Why a line has no score.
enum Failure {
    /// The line is at fault, and the stream goes on.
    Line(String),
    /// A tool is, or the user has stopped the command.
    Moment(Reason),
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Line(cause)
    }
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let input = stream::open(args.file.as_deref())?;
    let scorer = Scorer::new(Builtin::new()?.prover());
    let programs = Programs::new(args.reading.flags(), args.data_model);
    let jobs = args.jobs.map_or_else(loopmint_process::cores, usize::from);
    let (mut summary, mut failures_in_a_row) = (Summary::default(), 0);
    let judge = |text: Result<&str, &str>, cancel: &Cancel| {
        let (id, request) =
            text.map_or_else(|cause| (Value::Null, Err(cause.into())), request::parse);
        let work = || score(&scorer, &programs, request?, cancel);
        let panicked = |_| Err(Failure::Line("Loopmint panicked on it, which is a bug".into()));
        (id, catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked))
    };
    stream::in_order(input, jobs, cancel, judge, |number, (id, result)| {
        failures_in_a_row =
            if matches!(result, Err(Failure::Moment(_))) { failures_in_a_row + 1 } else { 0 };
        let error = |cause| Outcome::Error {
            status: "error",
            needs_invariant: (),
            reward: (),
            clauses: [],
            reason: format!("line {number} of the input: {cause}"),
            counterexample: (),
        };
        let outcome = match result {
            Ok(score) => Outcome::Scored(score),
            Err(Failure::Line(cause)) => error(cause),
            Err(Failure::Moment(Reason::Cancelled)) => bail!("interrupted"),
            Err(Failure::Moment(reason)) => {
                ensure!(failures_in_a_row < MOST_FAILURES_IN_A_ROW, "{reason}");
                error(reason.to_string())
            }
        };
        if args.summary {
            summary.add(&outcome);
            return Ok(());
        }
        // Standard output is flushed at each line's end.
        Ok(writeln!(io::stdout(), "{}", serde_json::to_string(&Line { id, outcome })?)?)
    })
    .with_context(|| {
        args.file.as_ref().map_or("standard input".into(), |it| it.display().to_string())
    })?;
    ensure!(!cancel.is_cancelled(), "interrupted");
    if args.summary {
        writeln!(io::stdout(), "{:#}", summary.json())?;
    }
    Ok(())
}

/// A tool that fails this often would fail every line.
const MOST_FAILURES_IN_A_ROW: u32 = 25;

fn score(
    scorer: &Scorer,
    programs: &Programs,
    request: Request,
    cancel: &Cancel,
) -> Result<Score, Failure> {
    let prepared = programs.get(scorer, &request, cancel)?;
    let problem = match &prepared.problem {
        Ok(problem) => problem,
        Err(cause) => return Ok(Score::unknown(cause.clone())),
    };
    let mut score = match predicates(&prepared, problem, request.answer) {
        Ok(answer) => scorer.score(problem, &answer, cancel).map_err(Failure::Moment)?,
        Err(cause) => return Ok(Score::rejected(problem, cause)),
    };
    // All lines are those of the program as it was given.
    score.reason = score.reason.map(|it| prepared.normalized.in_message(&it));
    let original = |line: &mut u32| *line = prepared.normalized.original(*line);
    score.clauses.iter_mut().for_each(|clause| original(&mut clause.line));
    let of_clauses = score.clauses.iter_mut().flat_map(|clause| &mut clause.counterexample);
    for breach in of_clauses.chain(&mut score.counterexample) {
        original(&mut breach.line);
        breach.inputs.iter_mut().for_each(|input| original(&mut input.line));
    }
    Ok(score)
}

/// The answer's predicates in plain C, each at its point; or why it is no answer.
fn predicates(
    prepared: &Prepared,
    problem: &Problem,
    answer: Answer,
) -> Result<Vec<Located>, String> {
    let point =
        |line| point(problem.subject(), &prepared.written, line).map_err(|it| it.to_string());
    match answer {
        Answer::Invariants(given) => {
            given.into_iter().map(|it| Ok(Located::new(point(it.line)?, it.predicate))).collect()
        }
        Answer::Reply(reply) => {
            let answers = read_reply(&reply, false).map_err(|it| it.to_string())?;
            let in_c = answers.into_iter().map(|mut answer| {
                answer.line = point(answer.line)?;
                answer.in_c(problem.subject().source()).map_err(|it| it.to_string())
            });
            in_c.collect()
        }
    }
}
