//! `loopmint.toml`: any flag, written once.
//!
//! The file's options become arguments, so they are checked exactly as typed ones are. The
//! command line wins over the environment, and both win over the file.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use toml::{Table, Value};

use crate::exit::Usage;

const DEFAULT_FILE: &str = "loopmint.toml";

/// These do parts of the work of `run`, so the `[run]` table speaks for them too.
const STAGES: [&str; 6] = ["synth", "split", "filter", "extract", "curate", "emit"];

/// A command line with the options of the file filled in.
pub struct Expanded {
    /// The program's name, then its arguments.
    pub arguments: Vec<OsString>,
    /// The file, if it added anything.
    pub file: Option<PathBuf>,
}

/// Adds to `arguments` what the configuration file says and they do not.
pub fn expand(mut root: Command, mut arguments: Vec<OsString>) -> anyhow::Result<Expanded> {
    // What is missing here may be in the file; the real parse reports what is left.
    let typed = root.clone().ignore_errors(true).try_get_matches_from(&arguments).ok();
    let Some((name, typed)) = typed.as_ref().and_then(ArgMatches::subcommand) else {
        return Ok(Expanded { arguments, file: None });
    };
    let named = typed.try_get_one::<PathBuf>("config").ok().flatten().cloned();
    let Some(file) = named.or_else(|| Some(PathBuf::from(DEFAULT_FILE)).filter(|f| f.exists()))
    else {
        return Ok(Expanded { arguments, file: None });
    };
    root.build();
    let added = read(&file)
        .and_then(|table| flags(&root, name, typed, &table))
        .map_err(|cause| Usage(format!("{}: {cause}", file.display())))?;
    let file = (!added.is_empty()).then_some(file);
    let after_name = position_after(name, &arguments);
    arguments.splice(after_name..after_name, added.into_iter().map(OsString::from));
    Ok(Expanded { arguments, file })
}

fn read(file: &Path) -> Result<Table, String> {
    let text = loopmint_process::read_text(file).map_err(|error| error.cause)?;
    text.parse().map_err(|error: toml::de::Error| error.to_string())
}

/// The index just after the subcommand's name, which only general flags can precede.
fn position_after(name: &str, arguments: &[OsString]) -> usize {
    let is_name = |pair: &[OsString]| pair[1] == name && pair[0] != "--config";
    arguments.windows(2).position(is_name).map_or(arguments.len(), |index| index + 2)
}

fn flags(
    root: &Command,
    name: &str,
    typed: &ArgMatches,
    table: &Table,
) -> Result<Vec<String>, String> {
    check_names(root, table)?;
    let Some(command) = root.find_subcommand(name) else { return Ok(Vec::new()) };
    let section = |name: &str| table.get(name).and_then(Value::as_table);
    let layers = [Some(table), section("run").filter(|_| STAGES.contains(&name)), section(name)];
    let mut chosen = BTreeMap::new();
    for (key, value) in layers.into_iter().flatten().flatten() {
        if let Some(flag) = find_flag(command, key).filter(|_| !value.is_table()) {
            chosen.insert(flag.get_id(), (flag, value));
        }
    }
    let mut added = Vec::new();
    for (flag, value) in chosen.into_values() {
        if !is_overridden(command, flag, typed) {
            spell(flag, value, &mut added)?;
        }
    }
    Ok(added)
}

fn find_flag<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    let long = key.replace('_', "-");
    let is_option = !["help", "version", "config"].contains(&long.as_str());
    command.get_arguments().find(|flag| is_option && flag.get_long() == Some(&long))
}

/// Checks the whole file, so that a typing error shows at once and not in next week's command.
fn check_names(root: &Command, table: &Table) -> Result<(), String> {
    for (key, value) in table {
        if let Value::Table(section) = value {
            let command = root.find_subcommand(key).ok_or(format!("[{key}] is not a command"))?;
            if let Some(unknown) = section.keys().find(|key| find_flag(command, key).is_none()) {
                return Err(format!(
                    "unknown option `{unknown}` in [{key}]; `loopmint {key} --help` lists them"
                ));
            }
        } else if root.get_subcommands().all(|command| find_flag(command, key).is_none()) {
            return Err(format!("unknown option `{key}`; options are named like the flags"));
        }
    }
    Ok(())
}

/// Whether the user gave this flag, or one that excludes it.
fn is_overridden(command: &Command, flag: &Arg, typed: &ArgMatches) -> bool {
    let source = |other: &Arg| {
        let id = other.get_id().as_str();
        typed.try_contains_id(id).ok().and_then(|_| typed.value_source(id))
    };
    let excludes = |one: &Arg, other: &Arg| {
        command.get_arg_conflicts_with(one).contains(&other)
            || command.get_groups().any(|group| {
                let has = |member: &Arg| group.get_args().any(|id| id == member.get_id());
                has(one) && has(other) && !group.clone().is_multiple()
            })
    };
    source(flag).is_some_and(|source| source != ValueSource::DefaultValue)
        || command.get_arguments().any(|other| {
            source(other) == Some(ValueSource::CommandLine)
                && (excludes(flag, other) || excludes(other, flag))
        })
}

fn spell(flag: &Arg, value: &Value, added: &mut Vec<String>) -> Result<(), String> {
    let long = flag.get_long().unwrap_or_default();
    let text = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(value.to_string()),
        _ => Err(format!("`{long}` takes text or a number, not {value}")),
    };
    match (flag.get_action(), value) {
        (ArgAction::Append, Value::Array(items)) => {
            for item in items {
                added.push(format!("--{long}={}", text(item)?));
            }
        }
        (ArgAction::Set, Value::Array(items)) => {
            let items: Vec<_> = items.iter().map(text).collect::<Result<_, _>>()?;
            added.push(format!("--{long}={}", items.join(",")));
        }
        (ArgAction::Set | ArgAction::Append, _) => added.push(format!("--{long}={}", text(value)?)),
        (_, Value::Boolean(true)) => added.push(format!("--{long}")),
        (_, Value::Boolean(false)) => {}
        _ => return Err(format!("`{long}` is true or false, not {value}")),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use clap::{ArgGroup, arg, value_parser};

    use super::*;

    /// The arguments that `file` adds to `typed`.
    fn added(file: &str, typed: &str) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("options.toml");
        std::fs::write(&path, file).unwrap();
        let run = [arg!(--out <DIR>).required(true), arg!(--timeout <S>), arg!(--"dry-run")];
        let eval = Command::new("eval")
            .args([arg!(--model <M>), arg!(--responses <F>), arg!(--budgets <B>)])
            .group(ArgGroup::new("answers").args(["model", "responses"]).required(true));
        let root = Command::new("loopmint")
            .arg(arg!(--config <FILE>).global(true).value_parser(value_parser!(PathBuf)))
            .subcommands([Command::new("run").args(&run), Command::new("emit").args(&run), eval]);
        let mut arguments = vec!["loopmint".into(), "--config".into(), path.into()];
        arguments.extend(typed.split(' ').map(OsString::from));
        let expanded = expand(root, arguments).map_err(|error| error.to_string())?;
        let words: Vec<_> = expanded.arguments[3..].iter().map(|w| w.to_string_lossy()).collect();
        Ok(words.join(" "))
    }

    #[test]
    fn the_nearest_word_wins() {
        let file = "timeout = 5\nout = 'a b'\n[run]\ntimeout = 2.5\ndry_run = true";
        assert_eq!(added(file, "run").unwrap(), "run --dry-run --out=a b --timeout=2.5");
        assert_eq!(added(file, "emit --out c").unwrap(), "emit --dry-run --timeout=2.5 --out c");
    }

    #[test]
    fn a_typed_flag_displaces_the_options_that_it_excludes() {
        let file = "model = 'm'\nbudgets = [30, 60]";
        assert_eq!(added(file, "eval").unwrap(), "eval --budgets=30,60 --model=m");
        assert_eq!(
            added(file, "eval --responses r").unwrap(),
            "eval --budgets=30,60 --responses r"
        );
    }

    #[test]
    fn mistakes_name_the_file_and_the_option() {
        for (file, cause) in [
            ("timeuot = 5", "unknown option `timeuot`"),
            ("[eval]\nout = 'x'", "unknown option `out` in [eval]"),
            ("[rnu]", "[rnu] is not a command"),
            ("dry-run = 'yes'", "`dry-run` is true or false"),
            ("\ntimeout = = 5", "line 2"),
        ] {
            let error = added(file, "run").unwrap_err();
            assert!(error.contains("options.toml") && error.contains(cause), "{error}");
        }
    }
}
