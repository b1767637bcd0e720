//! `loopmint prove`: a verdict for each program.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, bail, ensure};
use loopmint_process::Cancel;
use loopmint_process::cc::LineMap;
use loopmint_store::{check_named, form};
use loopmint_syntax::{DataModel, Source, printable};
use loopmint_verify::check::{NO_ASSERTION, Subject};
use loopmint_verify::{
    Counterexample, Entry, Holds, Outcome, ProgramFile, Query, RawInvariant, Reason, Verdict,
    Verifier, correctness_witness, default_jobs, list_programs, read_text,
};
use serde::Serialize;

use crate::exit::Usage;
use crate::options::reading::ReadingOptions;
use crate::options::verifier::{VerifierOptions, parse_data_model};
use crate::progress::{self, Bar};

/// The most inputs of a failing run that are shown without `--json`.
const SHOWN_INPUTS: usize = 20;

/// Decides whether the assertions of C programs hold
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  loopmint prove sum.c\n  \
    loopmint prove programs/ --verifier builtin,esbmc --timeout 10 --json\n  \
    loopmint prove sum.c --witness witness.yml")]
pub struct Args {
    /// C files, SV-COMP task files, folders of them, or .jsonl files of programs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// LP64 or ILP32 [default: that of the task file, else LP64]
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,

    /// Programs to verify at once [default: one a core, or as many as fit in memory]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Print one JSON object for each program
    #[arg(long)]
    json: bool,

    /// If the one program is proved, write an SV-COMP 2.0 correctness witness here
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,

    #[command(flatten)]
    reading: ReadingOptions,

    #[command(flatten)]
    verifier: VerifierOptions,
}

/// One line of `--json`.
#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    verdict: Verdict,
    reason: Option<String>,
    seconds: f64,
    invariants: &'a [RawInvariant],
    verifier: &'a str,
    cached: bool,
    vacuous: bool,
    counterexample: Option<&'a Counterexample>,
    expected: Option<bool>,
    cpu_seconds: Option<f64>,
    peak_bytes: Option<u64>,
}

pub fn run(args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    let programs = gather(&args)?;
    if let Some(witness) = &args.witness {
        check_witness_path(witness, &programs, &args.files)?;
        check_named(witness, is_own_witness)?;
    }
    let verifier = args.verifier.select()?;
    let bar = Bar::new("prove", programs.len() as u64);
    let mut counts = BTreeMap::new();
    verify_in_order(&programs, &args, &*verifier, cancel, |program, outcome| {
        ensure!(!cancel.is_cancelled(), "interrupted");
        if let Some(Reason::ToolFailure(cause)) = &outcome.reason {
            bail!("{}: {cause}", program.name);
        }
        let text = if args.json { json(program, &outcome)? } else { plain(program, &outcome)? };
        progress::suspend(|| writeln!(io::stdout(), "{text}"))?;
        bar.advance(1);
        *counts.entry(outcome.verdict.name()).or_insert(0) += 1;
        args.witness.as_ref().map_or(Ok(()), |path| write_witness(path, program, &outcome))
    })?;
    ensure!(!cancel.is_cancelled(), "interrupted");
    drop(bar);
    if programs.len() > 1 {
        let count = |verdict| counts.get(verdict).unwrap_or(&0);
        tracing::info!(
            "{} true, {} false, {} unknown",
            count("true"),
            count("false"),
            count("unknown")
        );
    }
    Ok(())
}

/// The programs, each named as the user would name it.
fn gather(args: &Args) -> anyhow::Result<Vec<Entry>> {
    let mut programs = Vec::new();
    for path in &args.files {
        let found = list_programs(path, &args.reading.flags())?;
        for (name, cause) in &found.skipped {
            tracing::warn!("skipping {}: {cause}", inside(path, name));
        }
        ensure!(!found.programs.is_empty(), "{}: no programs are in it", path.display());
        for mut entry in found.programs {
            let is_inside = path.is_dir() || entry.is_record();
            let name =
                if is_inside { inside(path, &entry.file.name) } else { path.display().to_string() };
            entry.file.name = name;
            entry.file.data_model = args.data_model.or(entry.file.data_model);
            programs.push(entry);
        }
    }
    Ok(programs)
}

/// The name of a folder's file, or of a line of JSONL.
fn inside(path: &Path, name: &str) -> String {
    match path.is_dir() {
        true => path.join(name).display().to_string(),
        false => format!("{}:{name}", path.display()),
    }
}

/// Verifies on several threads, and reports each program as soon as all before it are done.
fn verify_in_order(
    programs: &[Entry],
    args: &Args,
    verifier: &dyn Verifier,
    cancel: &Cancel,
    mut report: impl FnMut(&ProgramFile, Outcome) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let jobs = args.jobs.map_or_else(|| default_jobs(verifier), usize::from).min(programs.len());
    let (stop, next) = (&cancel.child(), &AtomicUsize::new(0));
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs) {
            scope.spawn(move || {
                while !stop.is_cancelled() {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(program) = programs.get(index) else { break };
                    let _ = sender.send((index, verify(program, args, verifier, stop)));
                }
            });
        }
        let (mut waiting, mut reported) = (BTreeMap::new(), 0);
        let result = receiver.into_iter().try_for_each(|(index, outcome)| {
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(&reported) {
                report(&programs[reported].file, outcome)?;
                reported += 1;
            }
            Ok(())
        });
        stop.cancel();
        result
    })
}

fn verify(entry: &Entry, args: &Args, verifier: &dyn Verifier, stop: &Cancel) -> Outcome {
    let program = match entry.read() {
        Ok(program) => program,
        Err(error) => return Outcome::unknown(verifier.name(), Reason::Invalid(error.cause)),
    };
    let data_model = entry.file.data_model.unwrap_or_default();
    let outcome = verifier.verify(&Query {
        data_model,
        cancel: stop.clone(),
        want_invariants: true,
        ..Query::new(&program.text, args.verifier.timeout())
    });
    // Any other outcome shows an assertion, or has a reason that says more.
    let may_lack_one = outcome.verdict == Verdict::True
        || matches!(
            outcome.reason,
            Some(Reason::Inconclusive | Reason::Timeout | Reason::NoSpecification)
        );
    if may_lack_one
        && !entry.has_property
        && Subject::new(&program.text, data_model).is_ok_and(|it| !it.has_assertion())
    {
        let unknown = Outcome::unknown(&outcome.verifier, Reason::Invalid(NO_ASSERTION.into()));
        return Outcome { seconds: outcome.seconds, ..unknown };
    }
    at_users_lines(Outcome { witness: None, ..outcome }, &program.lines)
}

fn at_users_lines(mut outcome: Outcome, lines: &LineMap) -> Outcome {
    let invariants = outcome.invariants.iter_mut().map(|invariant| &mut invariant.line);
    let run = outcome.counterexample.iter_mut().flat_map(lines_of);
    invariants.chain(run).for_each(|line| *line = lines.original(*line));
    if let Some(Reason::Invalid(text) | Reason::Unsupported(text) | Reason::Disagreement(text)) =
        &mut outcome.reason
    {
        *text = lines.in_message(text);
    }
    outcome
}

/// Every line that a failing run names.
pub fn lines_of(run: &mut Counterexample) -> impl Iterator<Item = &mut u32> {
    run.inputs.iter_mut().map(|input| &mut input.line).chain([&mut run.line])
}

fn expected(program: &ProgramFile) -> Option<Verdict> {
    program.expected.map(|holds| if holds { Verdict::True } else { Verdict::False })
}

fn json(program: &ProgramFile, outcome: &Outcome) -> serde_json::Result<String> {
    let rounded = |seconds: f64| (seconds * 1000.0).round() / 1000.0;
    serde_json::to_string(&Line {
        file: &program.name,
        verdict: outcome.verdict,
        reason: outcome.reason.as_ref().map(Reason::to_string),
        seconds: rounded(outcome.seconds),
        invariants: &outcome.invariants,
        verifier: &outcome.verifier,
        cached: outcome.cached,
        vacuous: outcome.vacuous,
        counterexample: outcome.counterexample.as_ref(),
        expected: program.expected,
        cpu_seconds: (outcome.cpu_seconds > 0.0).then(|| rounded(outcome.cpu_seconds)),
        peak_bytes: (outcome.peak_bytes > 0).then_some(outcome.peak_bytes),
    })
}

fn plain(program: &ProgramFile, outcome: &Outcome) -> Result<String, std::fmt::Error> {
    let Outcome { verdict, verifier, seconds, .. } = outcome;
    let (name, cached) = (printable(&program.name), if outcome.cached { ", cached" } else { "" });
    let mut text = format!("{name}: {verdict} ({verifier}, {seconds:.2} s{cached})");
    let mut note = |note: String| write!(text, "\n  {}", printable(&note));
    if let Some(reason) = &outcome.reason {
        note(reason.to_string())?;
    }
    if let Some(other) = expected(program).filter(|e| ![*e, Verdict::Unknown].contains(verdict)) {
        note(format!("the task file expects {other}"))?;
    }
    if outcome.vacuous {
        note("no run reaches an assertion".into())?;
    }
    for invariant in &outcome.invariants {
        note(describe(invariant))?;
    }
    if let Some(Counterexample { line, inputs }) = &outcome.counterexample {
        let given = if inputs.is_empty() { "" } else { " on these inputs" };
        note(format!("the assertion at line {line} fails{given}"))?;
        for input in inputs.iter().take(SHOWN_INPUTS) {
            note(format!("line {}: {input}", input.line))?;
        }
        if inputs.len() > SHOWN_INPUTS {
            note(format!("and {} more, which --json lists", inputs.len() - SHOWN_INPUTS))?;
        }
    }
    Ok(text)
}

/// An invariant and its place, in words.
pub fn describe(RawInvariant { line, predicate, holds, .. }: &RawInvariant) -> String {
    match holds {
        Holds::BodyStart => format!("after line {line}: {predicate}"),
        Holds::LoopHead => format!("before the guard of the loop at line {line}: {predicate}"),
    }
}

fn check_witness_path(path: &Path, programs: &[Entry], given: &[PathBuf]) -> Result<(), Usage> {
    let [program] = programs else {
        return Err(Usage(format!("--witness takes one program, not {}", programs.len())));
    };
    if program.is_record() {
        return Err(Usage(
            "--witness takes a C file or a task file, which a witness can name".into(),
        ));
    }
    let is_it = |input: &PathBuf| {
        input.canonicalize().is_ok_and(|a| path.canonicalize().is_ok_and(|b| a == b))
    };
    if given.iter().chain([&program.file.path]).any(is_it) {
        return Err(Usage(format!("--witness would overwrite the input {}", path.display())));
    }
    Ok(())
}

fn is_own_witness(path: &Path) -> bool {
    form::start_of(path).is_some_and(|text| {
        text.starts_with("- entry_type: invariant_set\n")
            && text.contains("\n    producer:\n      name: Loopmint\n")
    })
}

fn write_witness(path: &Path, program: &ProgramFile, outcome: &Outcome) -> anyhow::Result<()> {
    let named = || path.display().to_string();
    check_named(path, is_own_witness)?;
    if outcome.verdict != Verdict::True {
        tracing::warn!("no witness is written, since the program was not proved");
        // An earlier run's witness must not pass for this one's.
        if path.is_file() && is_own_witness(path) {
            // A link is the user's, and stays.
            path.canonicalize().and_then(std::fs::remove_file).with_context(named)?;
        }
        return Ok(());
    }
    let bytes = std::fs::read(&program.path).with_context(|| program.name.clone())?;
    let source = Source::parse(&read_text(&program.path)?).with_context(|| program.name.clone())?;
    let model = program.data_model.unwrap_or_default();
    let witness = correctness_witness(&program.path, &bytes, &source, model, &outcome.invariants);
    std::fs::write(path, witness).with_context(named)
}
