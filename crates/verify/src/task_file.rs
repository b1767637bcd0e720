//! SV-COMP task definitions.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern, glob_with};
use loopmint_process::{ReadError, read_text};
use loopmint_syntax::{DataModel, printable};
use serde::Deserialize;

use crate::{ProgramFile, yaml};

/// A task definition, in format 1.0 or 2.x.
#[derive(Debug, Deserialize)]
pub(crate) struct TaskFile {
    input_files: Inputs,
    #[serde(default)]
    properties: Vec<Property>,
    #[serde(default)]
    options: Options,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a file name or a list of them")]
enum Inputs {
    One(String),
    Many(Vec<String>),
}

#[derive(Debug, Deserialize)]
struct Property {
    property_file: String,
    expected_verdict: Option<bool>,
}

#[derive(Debug, Default, Deserialize)]
struct Options {
    language: Option<String>,
    data_model: Option<DataModel>,
}

pub(crate) fn read(path: &Path) -> Result<TaskFile, ReadError> {
    yaml::parse(&read_text(path)?)
        .map_err(|cause| ReadError::new(path, format!("not an SV-COMP task: {cause}")))
}

impl TaskFile {
    /// The input files of the task that was read from `path`. A name that no file has is a pattern.
    pub(crate) fn inputs(&self, path: &Path) -> Vec<PathBuf> {
        let names = match &self.input_files {
            Inputs::One(name) => std::slice::from_ref(name),
            Inputs::Many(names) => names,
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let files = |name: &String| {
            let (name, within) =
                (name.trim_start_matches("./"), Pattern::escape(&folder.to_string_lossy()));
            let (literal, pattern) = (folder.join(name), Path::new(&within).join(name));
            let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
            let matches =
                (!literal.exists()).then(|| glob_with(&pattern.to_string_lossy(), options));
            let matches: Vec<_> = matches.into_iter().flatten().flatten().flatten().collect();
            if matches.is_empty() { vec![literal] } else { matches }
        };
        names.iter().flat_map(files).collect()
    }

    /// The task's program, as yet unnamed, or why it is not one for Loopmint.
    pub(crate) fn program(&self, path: &Path) -> Result<ProgramFile, String> {
        if let Some(language) = self.options.language.as_deref().filter(|&name| name != "C") {
            return Err(format!("the task's language is {}, not C", printable(language)));
        }
        let [input] = <[PathBuf; 1]>::try_from(self.inputs(path))
            .map_err(|inputs| format!("the task has {} input files, not one", inputs.len()))?;
        if !input.is_file() {
            return Err(format!("its input {} is missing", printable(&input.to_string_lossy())));
        }
        let reachability = self.properties.iter().find(|property| {
            Path::new(&property.property_file).file_stem().is_some_and(|s| s == "unreach-call")
        });
        Ok(ProgramFile {
            name: String::new(),
            path: input,
            data_model: self.options.data_model,
            expected: reachability.and_then(|property| property.expected_verdict),
        })
    }
}
