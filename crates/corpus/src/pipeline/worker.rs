//! Takes one program through filter, extract and curate, and stores each result as it comes.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use loopmint_llm::{Client, LlmError, Reply};
use loopmint_store::Id;
use loopmint_syntax::Located;
use loopmint_verify::check::Scorer;
use loopmint_verify::{Builtin, Verifier};

use super::step::{Need, Step, is_transient};
use crate::crew::{Halt, Meter};
use crate::curate::{self, Curated, Curator, Dropped, Input, Labelling, Replies, near_miss};
use crate::error::Result;
use crate::extract::{extract, given_for};
use crate::files::Spending;
use crate::filter::{filter, passed};
use crate::records::{
    Done, Dropout, Extracted, LoopLabel, Original, Program, Strengthened, labels_of,
    teaches_nothing,
};
use crate::renew::embedded_curator;
use crate::tables::{ONLY, Table, Tables};
use crate::{Labels, Settings, Stage, Tools};

/// The stages that work on one program at a time. Threads share it.
pub(crate) struct Worker<'a> {
    tables: &'a Tables<'a>,
    settings: &'a Settings,
    stages: RangeInclusive<Stage>,
    verifier: Option<&'a dyn Verifier>,
    /// Checks the proofs that programs come with, unless the verifier is to supply the labels.
    judge: Option<Scorer>,
    curator: Option<Curator>,
    /// Stands in for it in a job without tools, from when it is first needed.
    embedded: OnceLock<Option<Curator>>,
    /// The model that rewrites labels, and the requests that earlier runs sent to it.
    rewriter: Option<Mutex<(Arc<Client>, u64)>>,
    is_out_of_budget: AtomicBool,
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
        let tries_ours_first = |it: &&Tools| it.verifier.name().starts_with(Builtin::NAME);
        let judge =
            tools.filter(tries_ours_first).and_then(|it| it.prover.clone()).map(Scorer::new);
        Ok(Self {
            tables,
            settings,
            stages,
            verifier,
            judge,
            curator,
            embedded: OnceLock::new(),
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
        let loops = match tables.labels.get(id)? {
            Some(Done { result: Ok(loops), .. }) => loops,
            Some(done) if !is_transient(&done) => return Ok(Need::Nothing),
            other => return Ok(need(Stage::Curate, other.is_some())),
        };
        let mut most = self.need_misses(&tables.near_misses, id)?;
        if self.settings.needs_filler() && loops.iter().any(LoopLabel::is_unasked) {
            let misses = self.need_misses(&tables.filler_misses, id)?;
            most = most.max(Need::after(&tables.fillers, id, self.fills(), misses)?);
        }
        if self.settings.strengthens() && teaches_nothing(&loops) {
            let misses = self.need_misses(&tables.strengthened_misses, id)?;
            most =
                most.max(Need::after(&tables.strengthened, id, self.runs(Stage::Curate), misses)?);
        }
        Ok(most)
    }

    fn need_misses(&self, table: &Table<'_, Done<Vec<Located>>>, id: &str) -> Result<Need> {
        Need::after(table, id, self.runs(Stage::Emit), Need::Nothing)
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
        let judge = self.judge.as_ref();
        let verify = verifier.map(|it| || filter((&program, original), judge, it, timeout, cancel));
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
        let curate = curator.map(|curator| || self.label(curator, &raw.input(&program), halt));
        let loops = step.take(Stage::Curate, &tables.labels, curate)?;
        self.book_rewriting()?;
        let loops = match loops {
            Some(Ok(loops)) => loops,
            Some(Err(dropout)) => return setback(dropout),
            None => return Ok(None),
        };
        meter.update(|status| status.labels += labels_of(&loops).len() as u64);
        let dropouts = [
            self.miss(&step, &tables.near_misses, &program, &loops)?,
            self.fill(&step, (&program, &raw), &loops)?,
            self.strengthen(&step, &program, &loops)?,
        ];
        Ok(dropouts.into_iter().flatten().find(|dropout| dropout.is_transient))
    }

    /// Stores filler for those of `loops` that the proof asks nothing of, if it is wanted.
    fn fill(
        &self,
        step: &Step<'_>,
        (program, raw): (&Program, &Extracted),
        loops: &[LoopLabel],
    ) -> Result<Option<Dropout>> {
        let unasked: Vec<_> = loops.iter().filter(|it| it.is_unasked()).map(|it| it.line).collect();
        if unasked.is_empty() || !self.settings.needs_filler() {
            return Ok(None);
        }
        let (input, needed, cancel) = (raw.input(program), labels_of(loops), step.halt.as_cancel());
        let curator = self.fills().then(|| self.any_curator()).flatten();
        let fill = curator.map(|it| || stored(it.fill(&input, &needed, &unasked, cancel)?));
        match step.take(Stage::Curate, &self.tables.fillers, fill)? {
            Some(Ok(filler)) => self.miss(step, &self.tables.filler_misses, program, &filler),
            other => Ok(other.and_then(Result::err)),
        }
    }

    /// Stores `program` with an assertion of ours, if that is wanted and `loops` teach nothing.
    fn strengthen(
        &self,
        step: &Step<'_>,
        program: &Program,
        loops: &[LoopLabel],
    ) -> Result<Option<Dropout>> {
        if !self.settings.strengthens() || !teaches_nothing(loops) {
            return Ok(None);
        }
        let (tables, data_model) = (self.tables, program.data_model);
        let strengthen = |curator: &Curator| {
            let found = curator.strengthen(&program.text, data_model, step.halt.as_cancel())?;
            let points = found.labels.keys().copied().collect();
            let program = Program { text: found.program, data_model, points };
            Ok(Strengthened { program, loops: stored(found.labels)? })
        };
        let curator = self.curator.as_ref().filter(|_| self.runs(Stage::Curate));
        match step.take(Stage::Curate, &tables.strengthened, curator.map(|it| || strengthen(it)))? {
            Some(Ok(it)) => self.miss(step, &tables.strengthened_misses, &it.program, &it.loops),
            other => Ok(other.and_then(Result::err)),
        }
    }

    /// Whether it makes filler. Emit does too, so that `--keep all` can be asked for at any time.
    fn fills(&self) -> bool {
        self.settings.needs_filler()
            && (self.runs(Stage::Curate) || self.stages.contains(&Stage::Emit))
    }

    /// The job's curator, or else one on the embedded verifier.
    fn any_curator(&self) -> Option<&Curator> {
        let embedded = || {
            let warn = |error: &_| tracing::warn!("no filler can be made: {error}");
            embedded_curator(self.settings).inspect_err(warn).ok()
        };
        self.curator.as_ref().or_else(|| self.embedded.get_or_init(embedded).as_ref())
    }

    fn label(
        &self,
        curator: &Curator,
        input: &Input<'_>,
        halt: &Halt,
    ) -> Result<Vec<LoopLabel>, Dropout> {
        let replies = StoredReplies { worker: self, halt };
        let labelling = curator.label(input, Some(&replies), halt.as_cancel());
        match &labelling {
            Err(Dropped::Rewriter(LlmError::Budget(_))) => {
                self.is_out_of_budget.store(true, Ordering::Relaxed);
            }
            Err(Dropped::Rewriter(error)) if error.is_fatal() && !halt.is_set() => {
                halt.fail(error.clone().into());
            }
            _ => {}
        }
        stored(labelling?)
    }

    /// Stores near misses of the labels among `loops`, if they are wanted. Gives the dropout.
    fn miss(
        &self,
        step: &Step<'_>,
        table: &Table<'_, Done<Vec<Located>>>,
        program: &Program,
        loops: &[LoopLabel],
    ) -> Result<Option<Dropout>> {
        let timeout = self.settings.time_limit();
        let cancel = step.halt.as_cancel().after(timeout.saturating_mul(2));
        let miss = |curated: &Curated| {
            let label = curated.label.located();
            let predicate = near_miss(&program.text, program.data_model, &label, timeout, &cancel)?;
            Some(Located { predicate, ..label })
        };
        let miss_all = || Ok(labels_of(loops).iter().filter_map(miss).collect());
        let misses = step.take(Stage::Emit, table, self.runs(Stage::Emit).then_some(miss_all))?;
        Ok(misses.and_then(Result::err))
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

/// `labelling` as a record. A fault of the moment at one loop makes all of it one to try again.
fn stored(labelling: Labelling) -> Result<Vec<LoopLabel>, Dropout> {
    let store = |(line, result): (u32, Result<_, Dropped>)| match result {
        Err(why) if why.is_transient() => Err(why.into()),
        result => Ok(LoopLabel::new(line, result)),
    };
    labelling.into_iter().map(store).collect()
}
