//! Takes one program through filter, extract and curate, and stores each result as it comes.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use loopmint_llm::{Client, LlmError, Reply};
use loopmint_process::Cancel;
use loopmint_store::{Id, Store};
use loopmint_syntax::Located;
use loopmint_verify::Verifier;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::crew::{Halt, Meter};
use crate::curate::{self, Curated, Curator, Dropped, Replies, near_miss};
use crate::error::Result;
use crate::extract::{extract, given_for};
use crate::files::Spending;
use crate::filter::{filter, passed};
use crate::records::{Done, Dropout, Extracted, LoopLabel, Original, Program};
use crate::stage::guarded;
use crate::tables::{ONLY, Table, Tables};
use crate::{Labels, Settings, Stage, Tools};

/// The stages that work on one program at a time. Threads share it.
pub(crate) struct Worker<'a> {
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    stages: RangeInclusive<Stage>,
    verifier: Option<&'a dyn Verifier>,
    curator: Option<Curator>,
    /// The model that rewrites labels, and the requests that earlier runs sent to it.
    rewriter: Option<Mutex<(Arc<Client>, u64)>>,
    is_out_of_budget: AtomicBool,
}

/// What there is to do for a program.
pub(crate) enum Need {
    Nothing,
    /// A stage that has not seen it yet.
    FirstTry,
    /// A stage that failed on it through no fault of the program's.
    Retry,
}

impl<'a> Worker<'a> {
    pub fn new(
        tables: &'a Tables<'a>,
        settings: &'a Settings,
        stages: RangeInclusive<Stage>,
        tools: Option<&'a Tools>,
    ) -> Result<Self> {
        let curates = stages.contains(&Stage::Curate) && settings.labels == Labels::Curated;
        let mut rewriter = None;
        if let Some(client) = tools.and_then(|tools| tools.rewriter.as_ref()) {
            let before = tables.rewriting_cost.get(ONLY)?.unwrap_or_default();
            client.carry_over(before.usage(), before.cost);
            rewriter = Some(Mutex::new((client.clone(), before.requests)));
        }
        let curator = tools.filter(|_| curates).and_then(|tools| {
            // The least grade is left to emit, so that changing it needs no new proofs.
            let options = curate::Options {
                measure_speedup: settings.measure_speedup,
                rewrite_with: tools.rewriter.clone(),
                ..curate::Options::new(settings.time_limit())
            };
            Some(Curator::new(tools.prover.clone()?, tools.verifier.clone(), options))
        });
        let verifier = tools.map(|tools| &*tools.verifier);
        Ok(Self {
            tables,
            settings,
            stages,
            verifier,
            curator,
            rewriter,
            is_out_of_budget: false.into(),
        })
    }

    /// Whether curation has stopped, because the rewriting model may not be asked any more.
    pub fn is_out_of_budget(&self) -> bool {
        self.is_out_of_budget.load(Ordering::Relaxed)
    }

    fn runs(&self, stage: Stage) -> bool {
        self.stages.contains(&stage)
            && match stage {
                Stage::Filter => self.verifier.is_some(),
                Stage::Curate => self.curator.is_some() && !self.is_out_of_budget(),
                Stage::Emit => self.settings.needs_near_misses(),
                _ => true,
            }
    }

    /// Whether one of the stages at work has something to do for the program.
    pub fn need(&self, id: &Id, original: &Original) -> Result<Need> {
        let need = |stage, is_stored| match (self.runs(stage), is_stored) {
            (false, _) => Need::Nothing,
            (true, false) => Need::FirstTry,
            (true, true) => Need::Retry,
        };
        let (tables, id) = (self.tables, id.as_str());
        let filtered = match tables.verdicts.get(id)? {
            Some(done) if !is_transient(&done) => done.result,
            other => return Ok(need(Stage::Filter, other.is_some())),
        };
        if passed(filtered, !given_for(tables, original)?.is_empty()).is_err() {
            return Ok(Need::Nothing);
        }
        match tables.invariants.get(id)? {
            Some(Done { result: Ok(_), .. }) => {}
            Some(done) if !is_transient(&done) => return Ok(Need::Nothing),
            other => return Ok(need(Stage::Extract, other.is_some())),
        }
        match tables.labels.get(id)? {
            Some(done) if !is_transient(&done) => {}
            other => return Ok(need(Stage::Curate, other.is_some())),
        }
        Ok(match tables.near_misses.get(id)? {
            Some(done) if !is_transient(&done) => Need::Nothing,
            other => need(Stage::Emit, other.is_some()),
        })
    }

    /// Does what there is to do. Gives the dropout if a tool failed.
    pub fn advance(
        &self,
        (id, name): (&Id, &str),
        original: &Original,
        meter: &Meter<'_>,
        halt: &Halt,
    ) -> Result<Option<Dropout>> {
        let (tables, cancel) = (self.tables, halt.as_cancel());
        let program = tables.programs.require(id.as_str())?;
        let given = given_for(tables, original)?;
        let step = Step { store: tables.store, id, name, halt };
        let setback = |dropout: Dropout| Ok(Some(dropout).filter(|dropout| dropout.is_transient));

        let verifier = self.verifier.filter(|_| self.runs(Stage::Filter));
        let timeout = self.settings.time_limit();
        let verify = verifier.map(|verifier| || filter(&program, verifier, timeout, cancel));
        let Some(verdict) = step.take(Stage::Filter, &tables.verdicts, verify)? else {
            return Ok(None);
        };
        let filtered = match passed(verdict, !given.is_empty()) {
            Ok(filtered) => filtered,
            Err(dropout) => return setback(dropout),
        };

        let locate = || extract(&program, filtered, original, &given);
        let locate = self.runs(Stage::Extract).then_some(locate);
        let raw = match step.take(Stage::Extract, &tables.invariants, locate)? {
            Some(Ok(raw)) => raw,
            Some(Err(dropout)) => return setback(dropout),
            None => return Ok(None),
        };

        let curator = self.curator.as_ref().filter(|_| self.runs(Stage::Curate));
        let curate = curator.map(|curator| || self.label(curator, &program, &raw, halt));
        let loops = step.take(Stage::Curate, &tables.labels, curate)?;
        self.book_rewriting()?;
        let labels: Vec<_> = match loops {
            Some(Ok(loops)) => loops.into_iter().filter_map(|each| each.label.ok()).collect(),
            Some(Err(dropout)) => return setback(dropout),
            None => return Ok(None),
        };
        meter.update(|status| status.labels += labels.len() as u64);

        let missing = cancel.after(timeout.saturating_mul(2));
        let miss = |curated: &Curated| self.miss(&program, curated.label.located(), &missing);
        let miss_all = || Ok(labels.iter().filter_map(miss).collect());
        match step.take(
            Stage::Emit,
            &tables.near_misses,
            self.runs(Stage::Emit).then_some(miss_all),
        )? {
            Some(Err(dropout)) => setback(dropout),
            _ => Ok(None),
        }
    }

    fn label(
        &self,
        curator: &Curator,
        program: &Program,
        raw: &Extracted,
        halt: &Halt,
    ) -> Result<Vec<LoopLabel>, Dropout> {
        let Program { text, data_model, .. } = program;
        let found_by = raw.verifier.as_deref().unwrap_or_default();
        let mut loops = Vec::new();
        let (replies, cancel) = (StoredReplies { worker: self, halt }, halt.as_cancel());
        for each in curator.curate_keeping(
            Some(&replies),
            text,
            *data_model,
            &raw.invariants,
            found_by,
            cancel,
        ) {
            match &each.result {
                Err(Dropped::Rewriter(LlmError::Budget(_))) => {
                    self.is_out_of_budget.store(true, Ordering::Relaxed);
                }
                Err(Dropped::Rewriter(error)) if error.is_fatal() && !halt.is_set() => {
                    halt.fail(error.clone().into());
                }
                _ => {}
            }
            let label = match each.result {
                Err(why) if why.is_transient() => return Err(Dropout::transient(why.name(), why)),
                result => result.map_err(|why| Dropout::new(why.name(), why)),
            };
            loops.push(LoopLabel { line: each.line, label });
        }
        Ok(loops)
    }

    fn miss(&self, program: &Program, label: Located, cancel: &Cancel) -> Option<Located> {
        let timeout = self.settings.time_limit();
        let predicate = near_miss(&program.text, program.data_model, &label, timeout, cancel)?;
        Some(Located { predicate, ..label })
    }

    fn book_rewriting(&self) -> Result<()> {
        let Some(rewriter) = &self.rewriter else { return Ok(()) };
        // The lock keeps an older total from overwriting a newer one.
        let (client, earlier) = &*rewriter.lock().unwrap_or_else(PoisonError::into_inner);
        let mut total = Spending::from(client.spent());
        total.requests += earlier;
        Ok(self.tables.rewriting_cost.put(ONLY, &total)?)
    }
}

/// The rewriting model's replies in the run folder. A store that fails halts the run.
struct StoredReplies<'a> {
    worker: &'a Worker<'a>,
    halt: &'a Halt,
}

impl Replies for StoredReplies<'_> {
    fn recall(&self, question: &Id) -> Option<Reply> {
        let reply = self.worker.tables.rewrites.get(question.as_str());
        self.halt.unless_failed(reply.map_err(Into::into))?
    }

    fn keep(&self, question: &Id, reply: &Reply) {
        let stored = self.worker.tables.rewrites.put(question.as_str(), reply).map_err(Into::into);
        self.halt.unless_failed(stored.and_then(|()| self.worker.book_rewriting()));
    }
}

struct Step<'a> {
    store: &'a Store,
    id: &'a Id,
    name: &'a str,
    halt: &'a Halt,
}

impl Step<'_> {
    /// The stage's final result from the store, or else what `work` gives, if there is any.
    fn take<T: Serialize + DeserializeOwned>(
        &self,
        stage: Stage,
        table: &Table<'_, Done<T>>,
        work: Option<impl FnOnce() -> Result<T, Dropout>>,
    ) -> Result<Option<Result<T, Dropout>>> {
        if let Some(done) = table.get(self.id.as_str())?.filter(|done| !is_transient(done)) {
            return Ok(Some(done.result));
        }
        let Some(work) = work else { return Ok(None) };
        let done = guarded(self.store, &format!("{stage}/{}", self.id), self.name, work)?;
        // Work that was cut short may look like a weaker result, and must not pass for one.
        if self.halt.is_set() {
            return Ok(None);
        }
        table.put(self.id.as_str(), &done)?;
        Ok(Some(done.result))
    }
}

fn is_transient<T>(done: &Done<T>) -> bool {
    done.result.as_ref().is_err_and(|dropout| dropout.is_transient)
}
