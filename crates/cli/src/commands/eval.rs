//! `loopmint eval`: how much a model's invariants help a verifier.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use anyhow::ensure;
use loopmint_eval::{Answers, Budget, Evaluation, Model, Options, Progress, Summary};
use loopmint_llm::Client;
use loopmint_llm::task::{self, Style, Task, Templates};
use loopmint_process::Cancel;
use loopmint_store::Shard;
use loopmint_strategy::{Plan, Strategy};
use loopmint_syntax::DataModel;
use loopmint_verify::check::Scorer;
use loopmint_verify::{Builtin, default_jobs};

use crate::activity;
use crate::exit::Usage;
use crate::options::corpus::share_of;
use crate::options::endpoint::{BatchOptions, EndpointOptions};
use crate::options::reading::ReadingOptions;
use crate::options::verifier::{VerifierOptions, parse_data_model, parse_seconds};
use crate::progress::Bar;
use crate::supervise::{self, Retry};

const EXAMPLES: &str = "Examples:
  loopmint eval --out tuned --task proof --model tuned --base-url http://localhost:8000/v1
  loopmint eval data/benchmark --out demo --responses data/benchmark/responses.jsonl
  loopmint eval programs --out tuned --model tuned --base-url http://localhost:8000/v1 --best-of 8
  loopmint eval --out loopy --strategy loopy --model tuned --base-url http://localhost:8000/v1
  loopmint eval programs --out again --responses tuned/responses.jsonl --verifier esbmc

Repeating a command carries on where it stopped.";

/// Measures what a model's invariants prove alone, and how much they help a verifier
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A folder of C files or SV-COMP task files, one such file, or a .jsonl file of programs
    /// [default: the built-in benchmark]
    programs: Option<PathBuf>,

    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// loop: one invariant, as in the paper; proof: one for each loop; wonda: Wonda's format
    /// [default: loop, or proof with a --strategy other than quokka]
    #[arg(long, value_name = "TASK")]
    task: Option<Task>,

    /// quokka: sample, as in the paper; lemur, loopy, lam4inv or clause2inv: check and ask again
    #[arg(long, value_name = "NAME", default_value = "quokka")]
    strategy: Strategy,

    /// The requests that a strategy may make for one program; for quokka, the same as --best-of
    /// [default: 32, and 1 for quokka]
    #[arg(long, value_name = "N", conflicts_with = "best_of")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Plan::MOST_REQUESTS)))]
    max_requests: Option<u32>,

    /// Take the answers from JSONL of {"program", "response", "seconds"}, not from a model
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    responses: Option<PathBuf>,

    /// Only write each program's prompt to prompts.jsonl, to be answered elsewhere
    #[arg(long, conflicts_with_all = ["model", "responses"])]
    write_prompts: bool,

    /// What reports call this run [default: the name of the model or of the responses file]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,

    /// Take the verifier's own times from a file or an earlier evaluation's folder
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// The time budgets to give metrics at, in seconds
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "30,60,250,350,500")]
    budgets: Vec<Budget>,

    /// The least time that a query gets, however fast the baseline
    #[arg(long, value_name = "SECS", default_value = "5", value_parser = parse_seconds)]
    min_limit: Duration,

    /// Give every query all of --timeout, not 1.2 times the baseline's time
    #[arg(long)]
    fixed_limit: bool,

    /// Samples for each program; the first to decide it counts
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=256))]
    best_of: u32,

    /// Measure every smaller N as well, which cancels fewer queries
    #[arg(long)]
    best_of_curve: bool,

    /// Ask and verify this often, for 95% intervals
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100))]
    repeats: u32,

    /// Worked examples in the prompt
    #[arg(long, value_name = "K", default_value_t = 0, value_parser = parse_shots)]
    shots: usize,

    /// Ask the model to reason before it answers
    #[arg(long)]
    chain_of_thought: bool,

    /// Take a reply's last `assume` alone and as C, as the paper does, and translate nothing
    #[arg(long)]
    strict_answers: bool,

    /// Leave comments that speak of an invariant out of the prompt, as a corpus's rows do
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_value_t = true)]
    #[arg(default_missing_value = "true", hide_possible_values = true, action = clap::ArgAction::Set)]
    blank_hints: bool,

    /// Offer the places just before loops as well as the starts of their bodies
    #[arg(long)]
    before_loops: bool,

    /// A folder with your own task_system.jinja or task_user.jinja (or proof_…, wonda_…), or
    /// a strategy's, such as loopy.jinja
    #[arg(long, value_name = "DIR")]
    templates: Option<PathBuf>,

    /// The sampling seed of the first repeat
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// LP64 or ILP32 [default: that of the task file, else LP64]
    #[arg(long, value_name = "MODEL", value_parser = parse_data_model)]
    data_model: Option<DataModel>,

    /// Queries to run at once [default: one a core, or as many as fit in memory]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Evaluate part I of N, counted from 0; `loopmint merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    #[command(flatten)]
    retry: Retry,

    #[command(flatten)]
    reading: ReadingOptions,

    #[command(flatten)]
    verifier: VerifierOptions,

    #[command(flatten)]
    endpoint: EndpointOptions,

    #[command(flatten)]
    batch: BatchOptions,
}

fn parse_shots(text: &str) -> Result<usize, String> {
    let most = task::examples().len();
    let shots = text.parse().ok().filter(|&shots| shots <= most);
    shots.ok_or_else(|| format!("expected a number from 0 to {most}"))
}

pub fn run(mut args: Args, cancel: &Cancel) -> anyhow::Result<()> {
    args.check()?;
    supervise::if_needed(&args.out, &args.retry, cancel)?;
    let mut options = args.options();
    if args.write_prompts {
        let path = loopmint_eval::write_prompts(&options, &args.templates()?)?;
        return Ok(writeln!(io::stdout(), "{}", path.display())?);
    }
    let answers = args.answers()?;
    if args.verifier.verdict_cache.take().is_some() {
        tracing::warn!("the verdict cache is not used, since an evaluation times every query");
    }
    let verifier = args.verifier.select()?;
    options.jobs = args.jobs.map_or_else(|| default_jobs(&*verifier), usize::from);
    if options.jobs > loopmint_process::cores() {
        tracing::warn!("--jobs is above the number of cores, so queries will slow each other");
    }

    let bars = Mutex::new(None);
    let plan = args.plan(&options)?;
    let mut evaluation = Evaluation::open(options, answers, verifier)?;
    match (Builtin::new().map(|builtin| Scorer::new(builtin.prover())), plan) {
        (scorer, Some(plan)) => evaluation = evaluation.with_strategy(plan, scorer?)?,
        (Ok(scorer), None) => evaluation = evaluation.with_scorer(scorer),
        (Err(error), None) => {
            tracing::warn!("what the answers prove alone is not measured: {error}")
        }
    }
    activity::begin(&args.out, evaluation.spent()?);
    let summary = evaluation.run(cancel, &|step| show(&bars, step));
    drop(bars);
    report(&args.out, &summary?)
}

/// Writes the page of the finished evaluation in `folder`, and prints its figures.
fn report(folder: &Path, summary: &Summary) -> anyhow::Result<()> {
    let comparison = loopmint_report::evaluation(&[folder.to_owned()], folder)?;
    write!(io::stdout(), "{comparison}")?;
    writeln!(io::stdout(), "\nReport: {}", folder.join("report.html").display())?;
    let asked = summary.instances * summary.settings.repeats as usize;
    ensure!(
        asked == 0 || summary.unanswered.endpoint_error < asked,
        "no program got an answer; mend what the warning above names, and repeat the command"
    );
    Ok(())
}

/// Advances the bar of the phase that `step` belongs to.
fn show(bars: &Mutex<Option<(&'static str, Bar)>>, step: Progress) {
    let (phase, total, note) = match step {
        Progress::Asked { total, spent } => {
            activity::note_spent(spent);
            ("ask", total, spent.to_string())
        }
        Progress::Verified { total } => ("verify", total, String::new()),
    };
    let Ok(mut current) = bars.lock() else { return };
    current.take_if(|(shown, _)| *shown != phase);
    let (_, bar) = current.get_or_insert_with(|| (phase, Bar::new(phase, total as u64)));
    bar.set_note(note);
    bar.advance(1);
}

impl Args {
    fn converses(&self) -> bool {
        self.strategy != Strategy::Quokka
    }

    fn task(&self) -> Task {
        self.task.unwrap_or(if self.converses() { Task::Proof } else { Task::Loop })
    }

    fn check(&self) -> Result<(), Usage> {
        let for_quokka = [
            (self.responses.is_some(), "--responses"),
            (self.write_prompts, "--write-prompts"),
            (self.best_of > 1, "--best-of (the others take --max-requests)"),
            (self.best_of_curve, "--best-of-curve"),
            (self.batch.is_on(), "--batch"),
            (self.before_loops, "--before-loops"),
            (self.strict_answers, "--strict-answers"),
            (self.task() == Task::Wonda, "--task wonda"),
        ];
        match for_quokka.iter().find(|(is_given, _)| *is_given && self.converses()) {
            Some((_, flag)) => {
                Err(Usage(format!("{flag} is for --strategy quokka; leave one out")))
            }
            None if self.before_loops && self.task() != Task::Loop => {
                Err(Usage("--before-loops is for --task loop".into()))
            }
            None => Ok(()),
        }
    }

    fn plan(&self, options: &Options) -> Result<Option<Plan>, task::TemplateError> {
        if !self.converses() {
            return Ok(None);
        }
        let mut plan = Plan::new(self.strategy, self.task(), self.templates.as_deref())?;
        plan.max_requests = self.max_requests.unwrap_or(plan.max_requests);
        plan.style = options.style.clone();
        plan.temperature = self.endpoint.temperature;
        plan.max_output_tokens = self.endpoint.max_output_tokens;
        plan.blank_hints = self.blank_hints;
        plan.seed = self.seed;
        Ok(Some(plan))
    }

    fn options(&self) -> Options {
        let mut options = Options::new(self.programs.clone().unwrap_or_default(), &self.out);
        options.name.clone_from(&self.name);
        options.baseline.clone_from(&self.baseline);
        options.data_model = self.data_model;
        options.timeout = self.verifier.timeout();
        options.min_limit = if self.fixed_limit { options.timeout } else { self.min_limit };
        options.budgets.clone_from(&self.budgets);
        options.best_of = self.max_requests.filter(|_| !self.converses()).unwrap_or(self.best_of);
        options.best_of_curve = self.best_of_curve;
        options.repeats = self.repeats;
        options.style = Style {
            shots: self.shots,
            chain_of_thought: self.chain_of_thought,
            before_loops: self.before_loops,
        };
        options.task = self.task();
        options.flags = self.reading.flags();
        options.strict_answers = self.strict_answers;
        options.blank_hints = self.blank_hints;
        options.shard = self.shard.unwrap_or_default();
        options
    }

    fn templates(&self) -> Result<Templates, task::TemplateError> {
        Templates::for_task(self.task(), self.templates.as_deref())
    }

    fn answers(&self) -> anyhow::Result<Answers> {
        if let Some(path) = &self.responses {
            return Ok(Answers::File(path.clone()));
        }
        let neither = || Usage("give --model NAME or --responses FILE".into());
        let endpoint = share_of(self.endpoint.endpoint().ok_or_else(neither)?, self.shard);
        Ok(Answers::Model(Box::new(Model {
            client: Client::batched(endpoint, self.batch.batching(&self.out))?,
            templates: self.templates()?,
            temperature: self.endpoint.temperature,
            max_output_tokens: self.endpoint.max_output_tokens,
            seed: self.seed,
        })))
    }
}
