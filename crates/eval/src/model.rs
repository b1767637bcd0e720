//! Asks a model, and keeps its replies.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use loopmint_llm::task::{self, TemplateError, Templates};
use loopmint_llm::{Client, LlmError, Message, Reply, Request, Spent};
use loopmint_process::Cancel;
use loopmint_store::{Batch, Id, Kind, Store};
use loopmint_verify::Entry;
use serde_json::json;

use crate::benchmark::{Benchmark, Program};
use crate::folder::PROMPTS;
use crate::reading::{Question, questions};
use crate::responses::Sample;
use crate::{EvalError, Options, Progress};

pub(crate) const REPLIES: &str = "replies";
/// The replies that still lack samples.
const PARTS: &str = "unfinished-replies";
/// The keys of the replies whose prompts the server seemed to cut.
const CUT_PROMPTS: &str = "cut-prompts";

/// A model, and how to sample it.
pub struct Model {
    /// Its endpoint.
    pub client: Client,
    /// The prompt's wording.
    pub templates: Templates,
    /// Without one: the paper's 0.7 for several samples, else the server's own.
    pub temperature: Option<f32>,
    /// The longest reply.
    pub max_output_tokens: Option<u32>,
    /// The first repeat's seed. Each further repeat adds one.
    pub seed: u64,
}

/// Why there is no reply to a request, by the request's key.
pub(crate) type Faults = HashMap<Id, Fault>;

/// Why an instance has no answer.
#[derive(Clone)]
pub(crate) struct Fault {
    pub cause: String,
    /// Whether the server refused this very request, and would do so again.
    pub is_refusal: bool,
}

impl Fault {
    pub fn passing(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), is_refusal: false }
    }

    /// What is left if a request was neither answered nor seen to fail.
    pub fn unexplained() -> Self {
        Self::passing("the file changed meanwhile")
    }

    /// A server that `answers` other requests refuses this one for what it is.
    pub fn of(error: &LlmError, answers: bool) -> Self {
        let is_refusal = error.is_lasting() || answers && matches!(error, LlmError::Refused(_));
        Self { cause: error.to_string(), is_refusal }
    }
}

impl Model {
    /// A hash of all that shapes the replies, other than the programs.
    pub(crate) fn id(&self, options: &Options) -> Id {
        let request = self.request(Vec::new(), 0, options);
        Id::of(json!([self.client.endpoint().model, self.templates.text(), request]).to_string())
    }

    /// Asks for every reply that `store` lacks.
    pub(crate) fn ask(
        &self,
        files: &[&Entry],
        options: &Options,
        store: &Store,
        cancel: &Cancel,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Result<Faults, EvalError> {
        let requests = self.missing_requests(files, options, store, cancel)?;
        let total = requests.len();
        let mut errors: HashMap<Id, Option<LlmError>> =
            requests.iter().map(|(key, _)| (key.clone(), None)).collect();
        let with_part = |(key, request): (Id, Request)| {
            let part = store.get(PARTS, key.as_str())?.unwrap_or_default();
            Ok(((key, request.messages.clone()), request, part))
        };
        let keyed =
            requests.into_iter().map(with_part).collect::<Result<Vec<_>, EvalError>>()?.into_iter();
        // A store that fails here fails for the whole reply too, which stops the run.
        let keep_part =
            |(key, _): &(Id, _), part: &Reply| drop(store.put(PARTS, key.as_str(), part));
        let mut stored = Ok(());
        let ended =
            self.client.complete_all_from(keyed, cancel, &keep_part, |(key, messages), reply| {
                let keep = |reply| {
                    let mut batch = Batch::new();
                    if self.client.has_seen_cut(&messages) {
                        batch.put(CUT_PROMPTS, key.as_str(), &true)?;
                    }
                    batch.delete(PARTS, key.as_str());
                    batch.put(REPLIES, key.as_str(), &reply)?;
                    store.commit(batch)
                };
                match reply.map(keep) {
                    Ok(Ok(())) => drop(errors.remove(&key)),
                    Ok(Err(error)) => stored = Err(error),
                    Err(error) => drop(errors.insert(key, Some(error))),
                }
                report(Progress::Asked { total, spent: self.client.spent() });
                if stored.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        stored?;
        let unasked = match ended {
            Err(LlmError::Cancelled) => return Err(EvalError::Interrupted),
            // The replies that are paid for are still worth verifying.
            Err(LlmError::Budget(cause)) => cause,
            other => other.map(|()| "not asked".to_owned())?,
        };
        let answers = self.client.spent().usage.total() > 0;
        let fault = |error: Option<_>| {
            error.map_or_else(|| Fault::passing(&unasked), |it| Fault::of(&it, answers))
        };
        Ok(errors.into_iter().map(|(key, error)| (key, fault(error))).collect())
    }

    /// The stored samples and whether their prompt seemed cut, or else why the endpoint gave none.
    pub(crate) fn samples(
        &self,
        (question, program, repeat): (&Question, &Program, u32),
        options: &Options,
        store: &Store,
        faults: &Faults,
    ) -> Result<Result<(Vec<Sample>, bool), Fault>, EvalError> {
        let (name, (key, _)) =
            (&question.name, self.keyed((question, program, repeat), options, store)?);
        Ok(match store.get(REPLIES, key.as_str())? {
            Some(reply) => {
                Ok((split(reply, name, repeat), store.contains(CUT_PROMPTS, key.as_str())?))
            }
            None => Err(faults.get(&key).cloned().unwrap_or_else(Fault::unexplained)),
        })
    }

    fn missing_requests(
        &self,
        files: &[&Entry],
        options: &Options,
        store: &Store,
        cancel: &Cancel,
    ) -> Result<Vec<(Id, Request)>, EvalError> {
        let mut requests = Vec::new();
        for entry in files {
            if cancel.is_cancelled() {
                return Err(EvalError::Interrupted);
            }
            let Ok(program) = Program::load_guarded(entry, options, store)? else { continue };
            for question in questions(&entry.file.name, &program.subject, options.task) {
                for repeat in 0..options.repeats {
                    let (key, request) =
                        self.keyed((&question, &program, repeat), options, store)?;
                    if !store.contains(REPLIES, key.as_str())? {
                        requests.push((key, request));
                    }
                }
            }
        }
        Ok(requests)
    }

    /// The request and its key. A reply to the prompt with its hints is not bought again without.
    fn keyed(
        &self,
        (question, program, repeat): (&Question, &Program, u32),
        options: &Options,
        store: &Store,
    ) -> Result<(Id, Request), EvalError> {
        let keyed = |text: &str| {
            let request =
                self.request(messages(&self.templates, text, question, options)?, repeat, options);
            Ok::<_, EvalError>((self.key(&question.name, &request), request))
        };
        let (whole, shown) = (keyed(program.subject.source().text())?, shown(program, options));
        if store.contains(REPLIES, whole.0.as_str())? { Ok(whole) } else { keyed(&shown) }
    }

    fn request(&self, messages: Vec<Message>, repeat: u32, options: &Options) -> Request {
        Request {
            samples: options.best_of,
            temperature: self.temperature.or((options.best_of > 1).then_some(0.7)),
            max_output_tokens: self.max_output_tokens,
            seed: Some(self.seed.wrapping_add(repeat.into())),
            ..Request::new(messages)
        }
    }

    /// The server's address is left out: a requeued job finds the same model on another host.
    fn key(&self, name: &str, request: &Request) -> Id {
        Id::of(json!([self.client.endpoint().model, name, request]).to_string())
    }
}

/// The text of `program` in a prompt.
fn shown<'p>(program: &'p Program, options: &Options) -> Cow<'p, str> {
    let text = program.subject.source().text();
    if options.blank_hints { task::without_hints(text, &[]) } else { text.into() }
}

fn messages(
    templates: &Templates,
    program: &str,
    question: &Question,
    options: &Options,
) -> Result<Vec<Message>, EvalError> {
    if templates.task() != options.task {
        return Err(TemplateError::Read("the templates are those of another task".into()).into());
    }
    Ok(task::prompt(templates, program, &question.points, &options.style)?)
}

/// A server counts tokens for a whole request, so its samples get equal shares.
fn split(reply: Reply, program: &str, repeat: u32) -> Vec<Sample> {
    let count = reply.choices.len() as u64;
    let share = |total: u64, index: u64| total / count + u64::from(index < total % count);
    let samples = reply.choices.into_iter().zip(0..).map(|(choice, index)| Sample {
        program: program.to_owned(),
        repeat: Some(repeat),
        response: Some(choice.text),
        truncated: choice.truncated,
        seconds: Some(reply.seconds),
        input_tokens: share(reply.usage.input_tokens, index),
        output_tokens: share(reply.usage.output_tokens, index),
        cost: reply.cost / count as f64,
    });
    samples.collect()
}

/// What the replies in the evaluation's `folder` have cost.
pub fn spent(folder: &Path) -> Result<Spent, EvalError> {
    spent_in(&Store::open_existing(folder, Kind::Eval)?)
}

pub(crate) fn spent_in(store: &Store) -> Result<Spent, EvalError> {
    let mut total = Spent::default();
    for record in store.iter(REPLIES).chain(store.iter(PARTS)) {
        let (_, Reply { usage, cost, .. }) = record?;
        total += Spent { requests: 1, usage, cost };
    }
    Ok(total)
}

/// Writes each program's prompt to `prompts.jsonl`, for a model that has no endpoint, and returns
/// that file's path.
pub fn write_prompts(options: &Options, templates: &Templates) -> Result<PathBuf, EvalError> {
    let benchmark = Benchmark::find(options)?;
    PROMPTS.check(&options.out)?;
    let store = Store::open(&options.out, Kind::Eval)?;
    let mut out = PROMPTS.create(store.folder())?;
    for entry in benchmark.shard(options) {
        match Program::load_guarded(entry, options, &store)? {
            Ok(program) => {
                for question in questions(&entry.file.name, &program.subject, options.task) {
                    let messages =
                        messages(templates, &shown(&program, options), &question, options)?;
                    out.write_json_line(&json!({"program": question.name, "messages": messages}))?;
                }
            }
            Err(cause) => tracing::warn!("skipped {}: {cause}", entry.file.name),
        }
    }
    out.commit()?;
    Ok(PROMPTS.path(store.folder()))
}
