//! The flags of the corpus stages. `run` has them all, and a stage alone has its own.
//!
//! A setting that is left out stays as the run folder has it, so none has a default here.

use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::ensure;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use loopmint_corpus::{Balance, Format, Job, Keep, Labels, Proposing};
use loopmint_llm::task::Task;
use loopmint_llm::{Client, Endpoint};
use loopmint_store::Shard;
use loopmint_strategy::{Plan, Strategy};
use loopmint_syntax::DataModel;
use loopmint_verify::check::Grade;

use super::endpoint::EndpointOptions;
use super::reading::ReadingOptions;
use super::verifier::{VerifierOptions, parse_data_model};
use crate::exit::Usage;
use crate::supervise::Retry;

/// The run folder.
#[derive(clap::Args)]
pub struct Folder {
    /// The run folder; it remembers settings, and a command that is repeated carries on
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,

    #[command(flatten)]
    pub retry: Retry,
}

/// `endpoint` with one shard's share of the limits, which the user gives for the whole run.
pub fn share_of(mut endpoint: Endpoint, shard: Option<Shard>) -> Endpoint {
    let count = shard.unwrap_or_default().count;
    endpoint.max_cost = endpoint.max_cost.map(|cost| cost / f64::from(count));
    endpoint.max_tokens = endpoint.max_tokens.map(|tokens| tokens / u64::from(count));
    endpoint.requests_per_minute = endpoint.requests_per_minute.map(|rate| rate / f64::from(count));
    endpoint
}

/// How programs are read, and which count as copies.
#[derive(clap::Args)]
#[command(next_help_heading = "Programs")]
pub struct SplitOptions {
    /// Keep out seeds and programs that are like those of this benchmark; may be repeated
    #[arg(long, value_name = "PATH")]
    exclude: Vec<PathBuf>,

    /// Let the built-in benchmark's programs in; a model tuned on them cannot be evaluated on it
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    allow_built_in: Option<bool>,

    /// Also drop near copies among the programs of --from, as among generated ones
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    drop_near_copies: Option<bool>,

    /// LP64 or ILP32, for programs whose task file sets none [default: LP64]
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,

    #[command(flatten)]
    reading: ReadingOptions,
}

impl SplitOptions {
    pub fn apply(self, job: &mut Job) {
        job.exclude = self.exclude;
        job.flags = self.reading.flags();
        set(&mut job.settings.allow_built_in, self.allow_built_in);
        if job.settings.allow_built_in {
            tracing::warn!(
                "the built-in benchmark is let in, so do not evaluate on it a model tuned on these rows"
            );
        }
        set(&mut job.settings.drop_near_copies, self.drop_near_copies);
        set(&mut job.settings.data_model, self.data_model);
    }
}

/// The verifier, and how much of the machine it gets.
#[derive(clap::Args)]
#[command(mut_arg("timeout", |timeout| timeout.help(TIMEOUT_HELP)))]
pub struct ProofOptions {
    #[command(flatten)]
    pub verifier: VerifierOptions,

    /// How many programs to work on at once [default: one a core, as far as memory allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    #[arg(help_heading = "Verifier")]
    pub jobs: Option<u16>,
}

const TIMEOUT_HELP: &str = "The time limit of one verification, for each verifier in the list \
                            [default: 5 for builtin alone, else 60]";

/// Labels that the user has already.
#[derive(clap::Args)]
#[command(next_help_heading = "Labels")]
pub struct InvariantOptions {
    /// Repair these labels of the --from programs: {"name.c": [{"line", "invariant"}]}
    #[arg(long, value_name = "FILE")]
    invariants: Option<PathBuf>,
}

impl InvariantOptions {
    pub fn apply(self, job: &mut Job) {
        job.invariants = self.invariants;
    }
}

/// How labels are curated.
#[derive(clap::Args)]
#[command(next_help_heading = "Labels")]
pub struct CurateOptions {
    /// Give a program that has no useful label an assertion of ours about what its loops compute
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    strengthen: Option<bool>,

    /// Time the verifier with and without each label, and record the ratio
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    measure_speedup: Option<bool>,

    /// Let this model propose shorter labels; only proved ones are kept
    #[arg(long, value_name = "MODEL")]
    rewrite_with: Option<String>,

    /// Ask this model for the proofs of programs that stay unproved or without a useful label
    #[arg(long, value_name = "MODEL")]
    propose_with: Option<String>,

    /// How that model is asked: quokka, lemur, loopy, lam4inv or clause2inv
    #[arg(long, value_name = "NAME", default_value = "loopy")]
    strategy: Strategy,

    /// The requests that it may get for one program
    #[arg(long, value_name = "N", default_value_t = Plan::DEFAULT_REQUESTS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Plan::MOST_REQUESTS)))]
    max_requests: u32,
}

impl CurateOptions {
    /// Gives the endpoint of the model that rewrites labels, if there is one. It comes after the
    /// options of the rows.
    pub fn apply(
        self,
        job: &mut Job,
        options: &EndpointOptions,
    ) -> anyhow::Result<Option<Endpoint>> {
        set(&mut job.settings.strengthen, self.strengthen);
        set(&mut job.settings.measure_speedup, self.measure_speedup);
        let shard = job.shard;
        let endpoint = |model| {
            EndpointOptions { model, ..options.clone() }.endpoint().map(|it| share_of(it, shard))
        };
        if let Some(endpoint) = endpoint(self.propose_with) {
            let unproved =
                || Usage("--propose-with gives proved labels; add --labels curated".into());
            ensure!(job.settings.labels == Labels::Curated, unproved());
            let mut plan =
                Plan::new(self.strategy, Task::Proof, job.settings.templates.as_deref())?;
            plan.max_requests = self.max_requests;
            (plan.temperature, plan.max_output_tokens) =
                (options.temperature, options.max_output_tokens);
            job.proposing = Some(Proposing::new(Client::new(endpoint)?, plan));
        }
        Ok(endpoint(self.rewrite_with))
    }
}

/// Which labels become rows, and in what form.
#[derive(clap::Args)]
#[command(next_help_heading = "Rows")]
pub struct RowOptions {
    /// `useful` rows are needed by a proof and say more than the assertion [default: useful]
    #[arg(long, value_name = "ROWS", value_parser = named::<Keep>(&["useful", "all"]))]
    keep: Option<Keep>,

    /// `loop` gives a row for each loop, and `proof` one for each program [default: loop]
    #[arg(long, value_name = "TASK", value_parser = named::<Task>(&["loop", "proof"]))]
    task: Option<Task>,

    /// Thin the rows: `kind` and `difficulty` even those out, `easy=1,hard=2` sets proportions
    #[arg(long, value_name = "LIST")]
    balance: Option<Balance>,

    /// Keep at most this many rows that have the same label up to names; 0 for no limit
    #[arg(long, value_name = "N")]
    max_same_label: Option<u64>,

    /// Leave out comments that speak of an invariant or hold a label [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true)]
    blank_hints: Option<bool>,

    /// `raw` gives all of the verifier's text, untouched and unproved [default: curated]
    #[arg(long, value_name = "KIND", value_parser = named::<Labels>(&["curated", "raw"]))]
    labels: Option<Labels>,

    /// Drop labels below this grade; one below `inductive` also means --keep all
    #[arg(long, value_name = "GRADE")]
    #[arg(value_parser = named::<Grade>(&["correct", "sufficient", "inductive"]))]
    min_grade: Option<Grade>,

    /// The form of a row; `prompt` has no answer, for reinforcement learning [default: messages]
    #[arg(long, value_name = "FORM")]
    #[arg(value_parser = named::<Form>(&["messages", "prompt-completion", "preference", "prompt"]))]
    format: Option<Form>,

    /// The share of source programs that go to valid.jsonl [default: 0.05]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    valid_fraction: Option<f64>,

    /// Drop rows with more characters than this, which a trainer would cut [default: 12000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_chars: Option<u64>,

    /// A folder with your own task_system.jinja or task_user.jinja, or proof_*.jinja
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,
}

/// A value of `--format`.
#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Form {
    Prompt,
    #[serde(untagged)]
    Answered(Format),
}

impl RowOptions {
    pub fn apply(self, job: &mut Job) {
        let settings = &mut job.settings;
        set(&mut settings.labels, self.labels);
        set(&mut settings.min_grade, self.min_grade);
        let is_lenient = self.min_grade.is_some_and(|grade| grade < Grade::Inductive);
        set(&mut settings.keep, self.keep.or(is_lenient.then_some(Keep::All)));
        if self.keep == Some(Keep::Useful) && settings.labels == Labels::Raw {
            tracing::warn!("raw labels are not judged, so all are kept; try --labels curated");
        }
        set(&mut settings.task, self.task);
        set(&mut settings.balance, self.balance);
        set(&mut settings.max_same_label, self.max_same_label.map(NonZeroU64::new));
        set(&mut settings.blank_hints, self.blank_hints);
        set(&mut settings.prompts_only, self.format.map(|form| form == Form::Prompt));
        if let Some(Form::Answered(format)) = self.format {
            settings.format = format;
        }
        if self.format == Some(Form::Prompt) && self.task.is_none() && settings.task == Task::Loop {
            tracing::warn!(
                "the prompts ask for one invariant, which cannot prove every program; try --task proof"
            );
        }
        set(&mut settings.valid_fraction, self.valid_fraction);
        set(&mut settings.max_chars, self.max_chars);
        set(&mut settings.templates, self.templates.map(Some));
    }
}

/// Changes `setting` if its flag was given.
pub fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

/// Parses one of `names`, which are spelled as in the manifest.
fn named<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

fn share(text: &str) -> Result<f64, String> {
    let share = text.trim().parse().ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| "expected a number from 0 to 1, such as 0.05".to_owned())
}
