//! The verifier's time on each program without a model: measured, or read from a file.

use std::collections::HashMap;
use std::path::Path;

use loopmint_process::plain_json;
use loopmint_store::Id;
use loopmint_verify::Verdict;
use serde::{Deserialize, Serialize};

use crate::benchmark::Benchmark;
use crate::data_file::read_data;
use crate::{Baseline, Conditions, EvalError, InstanceResult};

/// The baseline file in an evaluation's folder.
pub const BASELINE: &str = "baseline.json";

/// One element of a baseline file. Ours are the paper's, with `conditions` added.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    filename: String,
    result: String,
    /// A data frame writes `null` for a program that was not measured.
    #[serde(deserialize_with = "Option::deserialize")]
    time_taken: Option<f64>,
    conditions: Option<Conditions>,
}

impl Entry {
    pub fn of(result: &InstanceResult) -> Self {
        Self {
            filename: result.program.clone(),
            result: result.baseline.verdict.to_string().to_uppercase(),
            time_taken: Some(result.baseline.seconds),
            conditions: result.baseline.conditions.clone(),
        }
    }

    fn into_baseline(self) -> Result<Option<Baseline>, &'static str> {
        let Some(seconds) = self.time_taken else { return Ok(None) };
        if !(0.0..1e12).contains(&seconds) {
            return Err("`time_taken` must be from 0 to 1e12");
        }
        // Other tools qualify their verdicts, as in `FALSE_REACH` and `false(unreach-call)`.
        let word = self.result.trim().split(|c: char| !c.is_ascii_alphabetic()).next();
        let verdict = match word.unwrap_or_default().to_ascii_lowercase().as_str() {
            "true" => Verdict::True,
            "false" => Verdict::False,
            _ => Verdict::Unknown,
        };
        Ok(Some(Baseline { verdict, seconds, conditions: self.conditions }))
    }
}

/// The baselines that a file gives.
pub struct BaselineFile {
    baselines: HashMap<String, Option<Baseline>>,
    pub id: Id,
}

impl BaselineFile {
    /// Reads a file, or the `baseline.json` of an evaluation's folder.
    pub fn read(path: &Path, benchmark: &Benchmark) -> Result<Self, EvalError> {
        let path = &if path.is_dir() { path.join(BASELINE) } else { path.into() };
        let entries: Vec<Entry> =
            serde_json::from_str(&plain_json(&read_data(path)?)).map_err(|error| {
                let form = r#"a list of {"filename", "result", "time_taken"}"#;
                EvalError::input(path, format!("{error}; a baseline is {form}"))
            })?;
        let id = Id::of(serde_json::json!(entries).to_string());
        let mut baselines = HashMap::new();
        for entry in entries {
            let name = entry.filename.clone();
            let fault = |cause: &str| EvalError::input(path, format!("{name}: {cause}"));
            let Some(file) = benchmark.resolve(&name).map_err(|e| fault(&e))? else { continue };
            if baselines.insert(file.name.clone(), entry.into_baseline().map_err(fault)?).is_some()
            {
                return Err(fault("it is listed twice"));
            }
        }
        if baselines.is_empty() {
            let example = &benchmark.files[0].file.name;
            let cause = format!("it names none of the programs, such as {example}");
            return Err(EvalError::input(path, cause));
        }
        Ok(Self { baselines, id })
    }

    /// The baseline of the program `name`, unless it was measured on another text than `id`'s.
    pub fn get(&self, name: &str, id: &Id) -> Option<&Baseline> {
        let is_current = |conditions: &Conditions| conditions.program_id == id.as_str();
        self.baselines
            .get(name)?
            .as_ref()
            .filter(|found| found.conditions.as_ref().is_none_or(is_current))
    }
}

/// The processor. Equal nodes of a cluster count as one machine, so the host's name is left out.
pub fn this_machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let values = |key: &'static str| {
        let fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.filter(move |(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    };
    let model = values("model name").next().unwrap_or(std::env::consts::ARCH);
    format!("{model}, {} processors", values("processor").count().max(1))
}
