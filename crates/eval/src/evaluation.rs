//! Runs an evaluation: all answers first, then each program's baseline and queries.
//!
//! The two do not overlap, since a model served on this machine would disturb the timing.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use loopmint_llm::Spent;
use loopmint_llm::task::Task;
use loopmint_process::Cancel;
use loopmint_store::{Id, Kind, Store};
use loopmint_strategy::{Conversation, Plan, Proposer};
use loopmint_verify::check::{Checker, Cores, Race, Scorer};
use loopmint_verify::{Entry, ProgramFile, Verifier};
use serde_json::json;

use crate::baseline::{BaselineFile, this_machine};
use crate::benchmark::{Benchmark, Program, file_id};
use crate::conversing::{self, Unfinished};
use crate::judge::{choose, judge};
use crate::model::{Fault, Faults, REPLIES, spent_in};
use crate::reading::{Question, Reading, questions};
use crate::responses::{Responses, Sample, inference};
use crate::results::solves;
use crate::scoring::Scoring;
use crate::{
    Answers, Baseline, Candidate, Conclusion, Conditions, ConversationSummary, EvalError, Extras,
    Failure, Instance, InstanceResult, Model, Options, Settings, Summary, folder, metrics,
    parallel,
};

const BASELINES: &str = "baselines";
const CANDIDATES: &str = "candidates";

/// How far an evaluation has come.
#[derive(Clone, Copy, Debug)]
pub enum Progress {
    /// One more request to the model has ended, or a strategy's whole conversation.
    Asked {
        /// How many there are.
        total: usize,
        /// Tokens and cost so far.
        spent: Spent,
    },
    /// One more program is verified.
    Verified {
        /// Programs to verify.
        total: usize,
    },
}

enum Replies {
    Model(Box<Model>, Faults),
    File(Responses),
}

/// What one program adds to the folder.
#[derive(Default)]
struct Evaluated {
    results: Vec<Instance>,
    samples: Vec<Sample>,
    skipped: Option<String>,
}

/// An evaluation whose inputs are read and whose folder is locked.
pub struct Evaluation {
    options: Options,
    settings: Settings,
    benchmark: Benchmark,
    replies: Replies,
    baseline_file: Option<BaselineFile>,
    checker: Checker,
    scorer: Option<Scorer>,
    plan: Option<Plan>,
    unfinished: Unfinished,
    cores: Cores,
    machine: String,
    store: Store,
}

impl Evaluation {
    /// Reads the inputs, and opens or starts the folder.
    ///
    /// `verifier` must not be a cached one, whose times are those of earlier runs.
    pub fn open(
        options: Options,
        answers: Answers,
        verifier: Arc<dyn Verifier>,
    ) -> Result<Self, EvalError> {
        folder::check_outputs(&options.out, matches!(answers, Answers::Model(_)))?;
        let benchmark = Benchmark::find(&options)?;
        let baseline_file =
            options.baseline.as_ref().map(|p| BaselineFile::read(p, &benchmark)).transpose()?;
        let (name, answers_id, replies) = match answers {
            Answers::Model(model) => {
                let name = model.client.endpoint().model.clone();
                (name, model.id(&options), Replies::Model(model, Faults::new()))
            }
            Answers::File(path) => {
                let responses = Responses::read(&path, &benchmark, &options)?;
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                (name, responses.id.clone(), Replies::File(responses))
            }
        };
        // Shards that read their answers differently must not be merged.
        let answers_id = match (options.task, options.strict_answers) {
            (Task::Loop, false) => answers_id,
            reading => Id::of(json!([answers_id, reading]).to_string()),
        };
        let answers_id = if options.blank_hints {
            answers_id
        } else {
            Id::of(format!("{answers_id} with hints"))
        };
        let settings = Settings {
            model: options.name.clone().unwrap_or(name),
            answers_id: answers_id.to_string(),
            benchmark_id: benchmark.id(&options).to_string(),
            baseline_id: baseline_file.as_ref().map(|file| file.id.to_string()),
            verifier: verifier.name().to_owned(),
            verifier_identity: verifier.identity(),
            timeout_seconds: options.timeout.as_secs_f64(),
            min_limit_seconds: options.min_limit.min(options.timeout).as_secs_f64(),
            budgets: options.budgets.clone(),
            best_of: options.best_of,
            best_of_curve: options.best_of_curve,
            repeats: options.repeats,
            shots: options.style.shots,
            chain_of_thought: options.style.chain_of_thought,
            before_loops: options.style.before_loops,
        };
        Ok(Self {
            store: Store::open(&options.out, Kind::Eval)?,
            cores: Cores::new(options.jobs),
            checker: Checker::new(verifier),
            scorer: None,
            plan: None,
            unfinished: Unfinished::new(),
            machine: this_machine(),
            options,
            settings,
            benchmark,
            replies,
            baseline_file,
        })
    }

    /// Has the strict judge score every answer too. Its figures are in [`Extras`](crate::Extras).
    pub fn with_scorer(self, scorer: Scorer) -> Self {
        Self { scorer: Some(scorer), ..self }
    }

    /// Has a strategy get each program's answer from the model, in place of the model's own way
    /// of sampling. The strategy asks `scorer`, which also scores the answers.
    pub fn with_strategy(mut self, plan: Plan, scorer: Scorer) -> Result<Self, EvalError> {
        let Options { best_of, style, task, .. } = &self.options;
        let is_model = matches!(self.replies, Replies::Model(..));
        if !is_model || *best_of > 1 || style.before_loops || *task == Task::Wonda {
            return Err(EvalError::Strategy(plan.strategy()));
        }
        let answers = json!([self.settings.answers_id, plan.id()]);
        self.settings.answers_id = Id::of(answers.to_string()).to_string();
        Ok(Self { plan: Some(plan), ..self.with_scorer(scorer) })
    }

    /// What the folder's replies have cost.
    pub fn spent(&self) -> Result<Spent, EvalError> {
        spent_in(&self.store)
    }

    /// Does what the folder still lacks, and writes its files.
    pub fn run(
        mut self,
        cancel: &Cancel,
        report: &(dyn Fn(Progress) + Sync),
    ) -> Result<Summary, EvalError> {
        folder::withdraw(self.store.folder())?;
        let files = self.benchmark.shard(&self.options);
        if let Replies::Model(model, _) = &self.replies {
            let Spent { usage, cost, .. } = self.spent()?;
            model.client.carry_over(usage, cost);
        }
        if let Some(proposer) = self.proposer() {
            self.unfinished =
                conversing::hold_all(proposer, &files, &self.options, cancel, report)?;
        } else if let Replies::Model(model, faults) = &mut self.replies {
            *faults = model.ask(&files, &self.options, &self.store, cancel, report)?;
        }

        let (mut results, mut samples) = (Vec::new(), Vec::new());
        let mut skipped = self.benchmark.skipped.clone();
        let all = parallel::map(&files, self.options.jobs, cancel, |file, cancel| {
            let evaluated = self.evaluate_guarded(file, cancel)?;
            report(Progress::Verified { total: files.len() });
            Ok(evaluated)
        })?;
        for (entry, evaluated) in files.iter().zip(all) {
            results.extend(evaluated.results);
            samples.extend(evaluated.samples);
            skipped.extend(evaluated.skipped.map(|cause| (entry.file.name.clone(), cause)));
        }
        let shard = self.options.shard;
        if let Some((name, cause)) = skipped.first_key_value()
            && results.is_empty()
            && shard.is_whole()
        {
            let cause = format!("no program can be evaluated ({name}: {cause})");
            return Err(EvalError::input(&self.options.programs, cause));
        }

        let mut summary = metrics::summarize(&results, self.settings, skipped);
        summary.warnings.extend(Benchmark::caveat(&self.options));
        summary.shard = (!shard.is_whole()).then(|| shard.to_string());
        let samples = match self.replies {
            Replies::Model(model, _) => {
                let untimed = "Replies from batches have no time of their own, so it counts as 0.";
                summary.warnings.extend(model.client.batching().map(|_| untimed.to_owned()));
                Some(samples)
            }
            Replies::File(responses) => {
                summary.warnings.extend(responses.warnings);
                None
            }
        };
        let asked = Extras {
            task: self.options.task,
            strategy: self.plan.as_ref().map(Plan::strategy).unwrap_or_default(),
            conversations: self.plan.map(|plan| ConversationSummary::of(&[], plan.max_requests)),
            ..Extras::default()
        };
        folder::write(self.store.folder(), results, samples, &summary, &asked)?;
        Ok(summary)
    }

    /// The strategy at work, if one is to get the answers.
    fn proposer(&self) -> Option<Proposer<'_>> {
        let Replies::Model(model, _) = &self.replies else { return None };
        Some(Proposer {
            plan: self.plan.as_ref()?,
            client: &model.client,
            scorer: self.scorer.as_ref()?,
            cores: &self.cores,
            store: &self.store,
            replies: REPLIES,
        })
    }

    /// Skips a program that makes Loopmint panic, or is known to kill it.
    fn evaluate_guarded(&self, entry: &Entry, cancel: &Cancel) -> Result<Evaluated, EvalError> {
        let skipped =
            |cause: String| Ok(Evaluated { skipped: Some(cause), ..Evaluated::default() });
        // The answers may be at fault, so others get their own chance.
        let key = format!("evaluate/{}/{}", file_id(entry), self.settings.answers_id);
        let work = || catch_unwind(AssertUnwindSafe(|| self.evaluate(entry, cancel)));
        match self.store.guard(&key, &entry.file.name, work)? {
            Ok(Ok(evaluated)) => evaluated,
            Ok(Err(_)) => skipped("Loopmint panicked on it, which is a bug".to_owned()),
            Err(set_aside) => skipped(set_aside.to_string()),
        }
    }

    fn evaluate(&self, entry: &Entry, cancel: &Cancel) -> Result<Evaluated, EvalError> {
        let (core, file) = (self.cores.acquire(), &entry.file);
        let program = match Program::load(entry, &self.options)? {
            Ok(program) => program,
            Err(cause) => return Ok(Evaluated { skipped: Some(cause), ..Evaluated::default() }),
        };
        let baseline = self.baseline(&file.name, &program, cancel)?;
        drop(core);

        let mut evaluated = Evaluated::default();
        let mut scoring = self.scorer.as_ref().map(|scorer| Scoring {
            scorer,
            store: &self.store,
            name: &file.name,
            program: &program,
            cancel,
            problem: None,
        });
        for question in questions(&file.name, &program.subject, self.options.task) {
            for repeat in 0..self.options.repeats {
                let mut result = self.unanswered((&question, file), &program, &baseline, repeat);
                let (mut readings, mut prompt_cut, mut refused) = (Vec::new(), false, false);
                let conversation = self.proposer().map(|it| it.recall(&program.subject, repeat));
                let conversation = conversation.transpose()?.flatten();
                match self.samples(&question, &program, repeat, conversation.as_ref())? {
                    Ok((samples, was_cut)) => {
                        prompt_cut = was_cut;
                        let read = |it| match conversation {
                            Some(_) => question.read_whole(it, program.subject.source()),
                            None => question.read(it, program.subject.source(), &self.options),
                        };
                        readings = samples.iter().map(read).collect();
                        self.decide(
                            &mut result,
                            (&question, &program),
                            &samples,
                            &readings,
                            cancel,
                        )?;
                        evaluated.samples.extend(samples);
                    }
                    Err(Fault { cause, is_refusal }) => {
                        let failure = match self.replies {
                            Replies::Model(..) => Failure::EndpointError,
                            Replies::File(_) => Failure::NoResponse,
                        };
                        (result.failure, result.reason, refused) =
                            (Some(failure), Some(cause), is_refusal);
                    }
                }
                // Scoring must not slow another program's timed query.
                let _core = self.cores.acquire();
                let strict = scoring.as_mut().map(|it| it.result(&readings)).transpose()?;
                evaluated.results.push(Instance {
                    result,
                    strict,
                    conversation,
                    prompt_cut,
                    refused,
                });
            }
        }
        Ok(evaluated)
    }

    /// The samples for `question` and whether a prompt for them seemed cut, or why there are none.
    fn samples(
        &self,
        question: &Question,
        program: &Program,
        repeat: u32,
        conversation: Option<&Conversation>,
    ) -> Result<Result<(Vec<Sample>, bool), Fault>, EvalError> {
        let name = &question.name;
        Ok(match (&self.replies, conversation) {
            (_, Some(it)) => {
                let was_cut = it.turns.iter().any(|turn| turn.prompt_cut);
                Ok((vec![conversing::sample(it, name, repeat)], was_cut))
            }
            _ if self.plan.is_some() => Err(self
                .unfinished
                .get(&(name.clone(), repeat))
                .cloned()
                .unwrap_or_else(Fault::unexplained)),
            (Replies::Model(model, faults), _) => {
                model.samples((question, program, repeat), &self.options, &self.store, faults)?
            }
            (Replies::File(responses), _) => Some((responses.samples(name, repeat), false))
                .filter(|(samples, _)| !samples.is_empty())
                .ok_or_else(|| Fault::passing("the responses have no line for it")),
        })
    }

    /// The program's baseline. The caller holds a core.
    fn baseline(
        &self,
        name: &str,
        program: &Program,
        cancel: &Cancel,
    ) -> Result<Baseline, EvalError> {
        if let Some(given) =
            self.baseline_file.as_ref().and_then(|file| file.get(name, &program.id))
        {
            return Ok(given.clone());
        }
        let Settings { verifier_identity, timeout_seconds, .. } = &self.settings;
        let key = Id::of(json!([name, program.id, verifier_identity, timeout_seconds]).to_string());
        if let Some(stored) = self.store.get(BASELINES, key.as_str())? {
            return Ok(stored);
        }
        let outcome = self.checker.verify_alone(&program.subject, self.options.timeout, cancel);
        if cancel.is_cancelled() {
            return Err(EvalError::Interrupted);
        }
        let conditions = Conditions {
            program_id: program.id.to_string(),
            verifier: verifier_identity.clone(),
            machine: self.machine.clone(),
            timeout_seconds: *timeout_seconds,
        };
        let baseline = Baseline {
            verdict: outcome.verdict,
            seconds: outcome.seconds,
            conditions: Some(conditions),
        };
        match outcome.reason.filter(|reason| reason.is_transient()) {
            Some(reason) => tracing::warn!("{name} has no baseline: {reason}"),
            None => self.store.put(BASELINES, key.as_str(), &baseline)?,
        }
        Ok(baseline)
    }

    fn unanswered(
        &self,
        (question, file): (&Question, &ProgramFile),
        program: &Program,
        baseline: &Baseline,
        repeat: u32,
    ) -> InstanceResult {
        let solved_in = solves(baseline.verdict, file.expected).then_some(baseline.seconds);
        InstanceResult {
            program: question.name.clone(),
            repeat,
            outcome: Conclusion::Unknown,
            failure: None,
            reason: None,
            expected: file.expected,
            verified_invariant: false,
            seconds: 0.0,
            inference: Default::default(),
            limit_seconds: self.options.limit(solved_in).as_secs_f64(),
            baseline: baseline.clone(),
            chosen: None,
            candidates: Vec::new(),
            machine: self.machine.clone(),
            data_model: program.subject.data_model(),
            source: program.subject.source().text().to_owned(),
        }
    }

    /// Fills in what the samples come to, verifying them unless that is done already.
    fn decide(
        &self,
        result: &mut InstanceResult,
        (question, program): (&Question, &Program),
        samples: &[Sample],
        readings: &[Reading],
        cancel: &Cancel,
    ) -> Result<(), EvalError> {
        let race = Race {
            timeout: self.options.limit(result.baseline_solved_in()),
            cores: &self.cores,
            in_order: self.options.best_of_curve,
        };
        let replies: Vec<_> = samples.iter().map(|each| (&each.response, each.truncated)).collect();
        let task = json!([result.program, program.id, program.subject.points(), result.repeat]);
        let rules =
            json!([self.settings.verifier_identity, race.timeout.as_millis(), race.in_order]);
        let mut key = vec![task, rules, json!(replies)];
        // Where the ways of reading agree, they share their results.
        let papers =
            samples.iter().map(|it| question.read_as_the_paper(it, program.subject.source()));
        if !papers.eq(readings.iter().cloned()) {
            key.extend(readings.iter().map(|reading| json!(reading.answer)));
        }
        let key = Id::of(json!(key).to_string());

        let stored: Option<(String, Vec<Candidate>)> = self.store.get(CANDIDATES, key.as_str())?;
        if let Some(stored) = stored {
            (result.machine, result.candidates) = stored;
        } else {
            let judged = judge(&self.checker, &program.subject, readings, &race, cancel)?;
            if cancel.is_cancelled() {
                return Err(EvalError::Interrupted);
            }
            if !judged.is_transient {
                self.store.put(CANDIDATES, key.as_str(), &(&self.machine, &judged.candidates))?;
            }
            result.candidates = judged.candidates;
        }
        result.conclude(choose(&result.candidates), inference(samples));
        Ok(())
    }
}
