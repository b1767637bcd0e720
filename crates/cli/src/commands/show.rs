//! `loopmint show`: what became of one program.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use loopmint_corpus::files::{REJECTS, Reject, RowRecord, TRAIN, TRAIN_META, VALID, VALID_META};
use loopmint_corpus::{Corpus, CorpusError, Stage, Story};
use loopmint_eval::{Instance, SUMMARY_OUTPUT, Turn};
use loopmint_llm::task;
use loopmint_process::Cancel;
use loopmint_store::{StoreError, csv_cell};
use loopmint_syntax::Located;
use serde::de::DeserializeOwned;

use crate::logging::harmless;

/// Show one program's way through the stages, with its rows or the reason that it has none
#[derive(clap::Args)]
#[command(after_help = "Example:\n  loopmint show data/runs/first offline-000003.c")]
pub struct Args {
    /// The --out folder of a run, or of a finished evaluation
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    /// A name from rejects.csv, the metadata or the report; its folder and `.c` may be left out
    name: String,
}

pub fn run(args: Args, _cancel: &Cancel) -> anyhow::Result<()> {
    let mut names = Names { wanted: args.name.trim().trim_start_matches("./"), example: None };
    let text = match SUMMARY_OUTPUT.path(&args.folder).exists() {
        true => evaluation(&args.folder, &mut names)?,
        false => corpus(&args.folder, &mut names)?,
    };
    if text.is_empty() {
        let advice = names
            .example
            .map_or("run more stages first".into(), |it| format!("give a name such as {it}"));
        bail!("{} has no program named {}; {advice}", args.folder.display(), args.name);
    }
    Ok(writeln!(io::stdout(), "{}", harmless(text.trim_end()))?)
}

/// Tells the names that are meant, and keeps one of the others for a message.
struct Names<'a> {
    wanted: &'a str,
    example: Option<String>,
}

impl Names<'_> {
    fn is_meant(&mut self, name: &str) -> bool {
        self.example.get_or_insert_with(|| name.to_owned());
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        let ends_it = |text: &str| {
            text.strip_suffix(self.wanted).is_some_and(|it| it.is_empty() || it.ends_with('/'))
        };
        ends_it(name) || ends_it(stem)
    }
}

fn corpus(folder: &Path, names: &mut Names<'_>) -> anyhow::Result<String> {
    let stories = match Corpus::open_existing(folder) {
        Err(CorpusError::Store(StoreError::Locked(_))) => {
            bail!(
                "a run is going in {0}; `loopmint status {0}` says how far it is",
                folder.display()
            )
        }
        Err(CorpusError::Store(StoreError::WrongKind { .. })) => {
            bail!(
                "the evaluation in {0} is not finished; `loopmint status {0}` says how to carry on",
                folder.display()
            )
        }
        corpus => corpus?.stories(|name| names.is_meant(name))?,
    };
    let mut text = String::new();
    for Story { name, text: program, steps, .. } in &stories {
        writeln!(text, "{name}\n\n{}", numbered(program.as_deref().unwrap_or_default()))?;
        for (stage, step) in steps {
            writeln!(text, "{:<9}{step}", stage.to_string())?;
        }
        let emitted = emitted(folder, name)?;
        let none = emitted.is_empty().then(|| "no row".to_owned());
        emitted
            .into_iter()
            .chain(none)
            .try_for_each(|it| writeln!(text, "{:<9}{it}", Stage::Emit.to_string()))?;
        writeln!(text)?;
    }
    Ok(text)
}

/// The program's rows and the labels that emit dropped, as the folder's files have them.
fn emitted(folder: &Path, name: &str) -> anyhow::Result<Vec<String>> {
    let mut steps = Vec::new();
    for (rows, metas) in [(TRAIN, TRAIN_META), (VALID, VALID_META)] {
        for_each_line(&folder.join(metas), |number, row: RowRecord| {
            if is_own(&row.meta.program, name) {
                let labels = row.labels.iter().map(|it| (it.line, &it.predicate));
                // A row of an earlier release lists no labels.
                let labels = labels
                    .chain(row.labels.is_empty().then_some((row.meta.line, &row.meta.predicate)));
                let answer = |(line, predicate): (u32, &String)| {
                    task::answer(&Located::new(line, predicate))
                };
                steps.extend(labels.map(|it| format!("{rows}, row {number}: {}", answer(it))));
            }
        })?;
    }
    let path = folder.join(REJECTS);
    let Ok(mut rejects) = csv::Reader::from_path(&path) else { return Ok(steps) };
    for reject in rejects.deserialize() {
        let Reject { stage, reason, name: own, line, .. } =
            reject.with_context(|| damaged(&path))?;
        if is_own(&own, &csv_cell(name)) && stage == Stage::Emit.to_string() {
            steps.push(format!("line {}: dropped as {reason}", line.unwrap_or_default()));
        }
    }
    Ok(steps)
}

/// Whether `other` is the program `name`, with its own assertion or with one of ours.
fn is_own(other: &str, name: &str) -> bool {
    other.strip_prefix(name).is_some_and(|rest| matches!(rest, "" | "#strengthened"))
}

fn evaluation(folder: &Path, names: &mut Names<'_>) -> anyhow::Result<String> {
    let mut instances = Vec::new();
    for_each_line(&folder.join("results.jsonl"), |_, instance: Instance| {
        instances.extend(names.is_meant(&instance.result.program).then_some(instance));
    })?;
    let mut text = String::new();
    for Instance { result, strict, conversation, .. } in instances {
        match result.repeat {
            0 => writeln!(text, "{}\n\n{}", result.program, numbered(&result.source))?,
            repeat => writeln!(text, "{}, repeat {repeat}\n", result.program)?,
        }
        let mut say = |label: &str, words: &str| match words.trim() {
            "" => Ok(()),
            words => writeln!(text, "{label:<9}{}", words.replace('\n', "\n         ")),
        };
        say("alone", &format!("{} in {:.2} s", result.baseline.verdict, result.baseline.seconds))?;
        for (turn, number) in conversation.iter().flat_map(|it| &it.turns).zip(1..) {
            let Turn { step, shown, prompt, reply, findings, .. } = turn;
            say(&format!("turn {number}"), step)?;
            say("  shown", shown.as_deref().unwrap_or_default())?;
            say("  told", prompt)?;
            say("  reply", reply)?;
            say("  found", &findings.join("\n"))?;
        }
        for candidate in &result.candidates {
            say("answer", &candidate.response)?;
            say(
                "  decide",
                &format!("invariant {}, goal {}", candidate.invariant, candidate.goal),
            )?;
            let sample = candidate.samples.first().map(|index| *index as usize);
            if let Some(score) =
                strict.as_ref().zip(sample).and_then(|(it, index)| it.scores.get(index))
            {
                let status = format!("{:?}", score.status).to_lowercase();
                say(
                    "  judge",
                    &[Some(status), score.reason.clone()]
                        .into_iter()
                        .flatten()
                        .collect::<Vec<_>>()
                        .join(": "),
                )?;
            }
        }
        let reason = result.reason.map(|reason| format!(": {reason}")).unwrap_or_default();
        say("outcome", &format!("{}{reason}", result.outcome))?;
        writeln!(text)?;
    }
    Ok(text)
}

fn numbered(program: &str) -> String {
    program
        .lines()
        .zip(1..)
        .map(|(line, number)| format!("{number:>4}  {line}").trim_end().to_owned() + "\n")
        .collect()
}

/// A file that is not there has no lines.
fn for_each_line<T: DeserializeOwned>(
    path: &Path,
    mut visit: impl FnMut(u64, T),
) -> anyhow::Result<()> {
    let Ok(file) = File::open(path) else { return Ok(()) };
    for (line, number) in BufReader::new(file).lines().zip(1..) {
        let value = line.and_then(|line| Ok(serde_json::from_str(&line)?));
        visit(
            number,
            value
                .map_err(|error| anyhow::anyhow!("line {number} of {} ({error})", damaged(path)))?,
        );
    }
    Ok(())
}

fn damaged(path: &Path) -> String {
    format!(
        "{} cannot be read; delete the file, and repeat the command that wrote it",
        path.display()
    )
}
