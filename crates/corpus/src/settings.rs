//! The choices that shape a corpus. A run folder remembers them.

use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Duration;

use loopmint_llm::task::{Task, TemplateError, Templates};
use loopmint_store::Id;
use loopmint_syntax::DataModel;
use loopmint_verify::check::Grade;
use loopmint_verify::{Builtin, Verifier};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{Balance, Stage};

/// The form of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// `messages`: system, user and assistant.
    #[default]
    Messages,
    /// `prompt` and `completion`, with which TRL trains on the answer alone.
    PromptCompletion,
    /// `prompt`, `chosen` and `rejected`, for preference tuning.
    Preference,
}

/// Which labels go into the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Labels {
    /// Shortened, and proved at their insertion points.
    #[default]
    Curated,
    /// The verifier's text, untouched and unproved.
    Raw,
}

/// Which proved labels become rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Keep {
    /// Those that [teach something](crate::curate::Worth::Useful).
    #[default]
    Useful,
    /// All of them, with filler for the loops that a proof needs nothing of.
    All,
}

/// A verifier, as a run folder remembers it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PinnedVerifier {
    /// Its name, with `auto` resolved.
    pub name: String,
    /// Its version and settings.
    pub identity: String,
}

impl PinnedVerifier {
    /// What there is to remember of `verifier`.
    pub fn of(verifier: &dyn Verifier) -> Self {
        Self { name: verifier.name().to_owned(), identity: verifier.identity() }
    }
}

/// The choices that shape a corpus. Each bears on one stage and on those after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Settings {
    /// The data model of programs whose task file sets none.
    pub data_model: DataModel,
    /// Whether near copies among imported programs drop out, as those among generated ones do.
    pub drop_near_copies: bool,
    /// Whether programs like those of the built-in benchmark may give rows.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub allow_built_in: bool,
    /// A hash of the programs to keep out.
    pub(crate) exclude: Option<Id>,
    /// The verifier of filter and curate.
    pub verifier: Option<PinnedVerifier>,
    /// The limit on one verification, in seconds.
    pub timeout: f64,
    /// A hash of the labels that came with the programs.
    pub(crate) invariants: Option<Id>,
    /// Whether curate times the queries with and without each label.
    pub measure_speedup: bool,
    /// The model that proposes shorter labels.
    pub rewrite_with: Option<String>,
    /// The model that was last asked for missing proofs. What it proved stays, whatever this says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub propose_with: Option<String>,
    /// Which labels go into the rows.
    pub labels: Labels,
    /// Which proved labels become rows. Raw labels are all kept, whatever this says.
    pub keep: Keep,
    /// Whether a row answers for one loop, or for all of its program's.
    pub task: Task,
    /// Whether a program without useful labels is also given an assertion of ours.
    pub strengthen: bool,
    /// Whether prompts leave out the comments that could give the answer away.
    pub blank_hints: bool,
    /// The mix of kinds and difficulties that the rows are thinned to.
    pub balance: Balance,
    /// The most rows that may have the same label up to names.
    pub max_same_label: Option<NonZeroU64>,
    /// Labels below this grade drop out.
    pub min_grade: Grade,
    /// The form of a row.
    pub format: Format,
    /// Whether each program that needs an invariant gets one row with no answer, for
    /// reinforcement learning. `format`, `keep` and `min_grade` then choose nothing.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub prompts_only: bool,
    /// The share of families that go to the validation side.
    pub valid_fraction: f64,
    /// Rows whose messages have more characters than this drop out.
    pub max_chars: u64,
    /// A folder of templates that replace the prompt's wording.
    pub templates: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            data_model: DataModel::default(),
            drop_near_copies: false,
            allow_built_in: false,
            exclude: None,
            verifier: None,
            timeout: 5.0,
            invariants: None,
            measure_speedup: false,
            rewrite_with: None,
            propose_with: None,
            labels: Labels::default(),
            keep: Keep::default(),
            task: Task::Loop,
            strengthen: false,
            blank_hints: true,
            balance: Balance::default(),
            max_same_label: None,
            min_grade: Grade::Correct,
            format: Format::default(),
            prompts_only: false,
            valid_fraction: 0.05,
            max_chars: 12_000,
            templates: None,
        }
    }
}

impl Settings {
    pub(crate) fn time_limit(&self) -> Duration {
        Duration::try_from_secs_f64(self.timeout).unwrap_or_default()
    }

    pub(crate) fn needs_near_misses(&self) -> bool {
        self.format == Format::Preference && !self.prompts_only && self.labels == Labels::Curated
    }

    pub(crate) fn keeps_all(&self) -> bool {
        self.keep == Keep::All || self.labels == Labels::Raw
    }

    pub(crate) fn strengthens(&self) -> bool {
        self.strengthen && self.labels == Labels::Curated
    }

    /// Filler may speed an outside verifier up, and is useful if it does.
    pub(crate) fn needs_filler(&self) -> bool {
        self.labels == Labels::Curated && (self.keeps_all() || self.measures_an_outsider())
    }

    /// Whether speed-ups are those of a verifier that is not ours.
    pub(crate) fn measures_an_outsider(&self) -> bool {
        let is_outside = |it: &PinnedVerifier| it.name.split(',').all(|name| name != Builtin::NAME);
        self.measure_speedup && self.verifier.as_ref().is_some_and(is_outside)
    }

    pub(crate) fn read_templates(&self) -> Result<Templates, TemplateError> {
        if self.task == Task::Wonda {
            return Err(TemplateError::Read("the task of a corpus is loop or proof".into()));
        }
        Templates::for_task(self.task, self.templates.as_deref())
    }

    /// The settings that the stored results of `stage` depend on. Results are kept by program, so
    /// those of filter do not depend on which programs split lets through.
    pub(crate) fn bearing_on(&self, stage: Stage) -> Value {
        let verifier = self.verifier.as_ref().map(|verifier| &verifier.identity);
        let mut bearing = json!({});
        if stage == Stage::Split {
            bearing["data-model"] = json!(self.data_model);
            bearing["drop-near-copies"] = json!(self.drop_near_copies);
            bearing["allow-built-in"] = json!(self.allow_built_in);
            bearing["exclude"] = json!(self.exclude);
        }
        if stage >= Stage::Filter {
            bearing["timeout"] = json!(self.timeout);
            bearing["verifier"] = json!(verifier);
        }
        if stage >= Stage::Extract {
            bearing["invariants"] = json!(self.invariants);
        }
        if stage >= Stage::Curate {
            bearing["measure-speedup"] = json!(self.measure_speedup);
            bearing["rewrite-with"] = json!(self.rewrite_with);
        }
        bearing
    }

    /// Names the results of `stage` under these settings. Those that are off do not count, so a
    /// setting can be added to Loopmint without orphaning what users have stored.
    pub(crate) fn fingerprint(&self, stage: Stage) -> Id {
        let bearing = self.bearing_on(stage);
        let set = bearing.as_object().into_iter().flatten();
        let set = set.filter(|(_, value)| !matches!(value, Value::Null | Value::Bool(false)));
        let sorted: BTreeMap<_, _> = set.collect();
        Id::of_parts(sorted.iter().map(|(name, value)| format!("{name}={value}")))
    }

    /// All of them by name, for the manifest.
    pub(crate) fn listed(&self) -> BTreeMap<String, Value> {
        let mut listed: BTreeMap<_, _> = serde_json::from_value(json!(self)).unwrap_or_default();
        if let Some(PinnedVerifier { name, identity }) = &self.verifier {
            listed.insert("verifier".into(), json!(name));
            listed.insert("verifier-identity".into(), json!(identity));
        }
        if listed.remove("prompts-only").is_some() {
            listed.insert("format".into(), json!("prompt"));
        }
        if self.keeps_all() {
            listed.insert("keep".into(), json!(Keep::All));
        }
        listed
    }
}
