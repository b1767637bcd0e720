//! The command that the shards run, checked before anything waits in a queue.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches};

use super::folder::Kind;
use crate::exit::Usage;
use crate::options::verifier::VerifierOptions;
use crate::{Cli, config};

/// Flags whose values the job script sets by itself.
const TAKEN_OVER: [&str; 3] = ["out", "verifier", "config"];
/// Flags with which a shard would not do its part, and what to do instead.
const REFUSED: [(&str, &str); 3] = [
    ("shard", "give --shards N before the command"),
    ("dry-run", "give it before the command to see the scripts"),
    ("write-prompts", "that needs no cluster"),
];
/// Flags that name something to read, as the arguments without a flag do.
const INPUTS: [&str; 7] =
    ["from", "seeds", "exclude", "invariants", "templates", "responses", "baseline"];

/// A `run` or an `eval`, with the options of the configuration file filled in.
pub struct Work {
    pub kind: Kind,
    pub out: PathBuf,
    pub verifier: VerifierOptions,
    /// Whether the user has chosen `--jobs`.
    pub has_jobs: bool,
    /// Whether the answers come from a model, so that the folder keeps them.
    pub asks_model: bool,
    /// The other flags as `--name=value`, in a fixed order, then `--` and any other arguments.
    pub arguments: Vec<String>,
}

impl Work {
    /// Reads the arguments exactly as the command itself would.
    pub fn parse(kind: Kind, arguments: &[String], file: Option<&Path>) -> anyhow::Result<Self> {
        let mut line: Vec<OsString> = vec!["loopmint".into()];
        line.extend(file.into_iter().flat_map(|file| ["--config".into(), file.into()]));
        line.push(kind.command().into());
        line.extend(arguments.iter().map(OsString::from));
        let mut root = Cli::command();
        root.build();
        let all = root.clone().get_matches_from(config::expand(Cli::command(), line)?.arguments);
        let (command, matches) = (root.find_subcommand(kind.command()))
            .zip(all.subcommand_matches(kind.command()))
            .context("the command to submit is missing")?;

        let flag = |long: &str| command.get_arguments().find(|arg| arg.get_long() == Some(long));
        let value = |long: &str| values(matches, flag(long)?).pop();
        let is_given = |arg: &Arg| {
            matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        for (long, advice) in REFUSED {
            if flag(long).is_some_and(is_given) {
                bail!(Usage(format!("leave out --{long}; {advice}")));
            }
        }

        let (mut words, mut positionals) = (Vec::new(), Vec::new());
        for arg in command.get_arguments().filter(|arg| is_given(arg)) {
            if arg.get_long().is_none_or(|long| INPUTS.contains(&long)) {
                for path in values(matches, arg) {
                    std::fs::metadata(&path).with_context(|| format!("cannot read {path}"))?;
                }
            }
            match arg.get_long() {
                None => positionals.extend(values(matches, arg)),
                Some(long) if TAKEN_OVER.contains(&long) => {}
                Some(long) if arg.get_action().takes_values() => {
                    words.extend(values(matches, arg).iter().map(|v| format!("--{long}={v}")));
                }
                Some(long) => words.push(format!("--{long}")),
            }
        }
        if !positionals.is_empty() {
            words.push("--".to_owned());
            words.append(&mut positionals);
        }

        let key = value("api-key-env").and_then(|name| std::env::var(name).ok());
        // Servers without keys are given stand-ins such as `none`, which any word may contain.
        let key = key.as_deref().map(str::trim).filter(|key| key.len() >= 8);
        let has_password = |word: &str| word.starts_with("--base-url=") && word.contains('@');
        if words.iter().any(|word| has_password(word) || key.is_some_and(|k| word.contains(k))) {
            bail!(Usage(
                "an argument holds a key or a password, which would end up in a job script; \
                 pass it in OPENAI_API_KEY or OPENAI_BASE_URL"
                    .into()
            ));
        }
        Ok(Self {
            kind,
            out: value("out").ok_or(Usage("the command needs --out DIR".into()))?.into(),
            verifier: VerifierOptions::from_arg_matches(matches)?,
            has_jobs: flag("jobs").is_some_and(is_given),
            asks_model: value("model").is_some(),
            arguments: words,
        })
    }
}

/// The text of each use of an argument.
fn values(matches: &ArgMatches, arg: &Arg) -> Vec<String> {
    let mut values = Vec::new();
    for occurrence in matches.get_raw_occurrences(arg.get_id().as_str()).into_iter().flatten() {
        let parts: Vec<_> = occurrence.map(|part| part.to_string_lossy().into_owned()).collect();
        match arg.get_value_delimiter() {
            Some(delimiter) => values.push(parts.join(&delimiter.to_string())),
            None => values.extend(parts),
        }
    }
    values
}
