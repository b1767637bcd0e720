//! A run folder, and the jobs that can be done in it.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use loopmint_llm::{Batching, Client, Spent};
use loopmint_process::Cancel;
use loopmint_process::cc::Flags;
use loopmint_prover::Prover;
use loopmint_store::{Batch, Id, Kind, Shard, Store, StoreError, differences};
use loopmint_syntax::counted;
use loopmint_verify::Verifier;
use loopmint_verify::check::{Cores, Scorer};

use crate::crew::{Meter, Status};
use crate::error::{CorpusError, Result};
use crate::exclude::Benchmark;
use crate::files::{Manifest, check_outputs};
use crate::pipeline::{Pipeline, Worker};
use crate::propose::{Proposing, Rescue};
use crate::settings::PinnedVerifier;
use crate::split::Splitter;
use crate::supply::{Plan, Preview, ProgramDifficulty, Supply, Synthesis, import};
use crate::tables::{ONLY, Tables};
use crate::{Amount, Labels, Settings, Stage, emit, extract};

/// What filter and curate work with.
#[derive(Clone)]
pub struct Tools {
    /// Decides programs, and the labels that the prover does not.
    pub verifier: Arc<dyn Verifier>,
    /// Shortens and proves labels. Curate needs it.
    pub prover: Option<Arc<Prover>>,
    /// The model that proposes shorter labels.
    pub rewriter: Option<Arc<Client>>,
}

/// Work to do in a folder. Whatever of it is done already is not done again.
#[derive(Clone)]
#[non_exhaustive]
pub struct Job {
    /// The stages to run.
    pub stages: RangeInclusive<Stage>,
    /// The settings from now on. The verifier and the rewriting model are those of `tools`.
    pub settings: Settings,
    /// The programs that synth adds.
    pub supply: Supply,
    /// How hard the offline generator's programs are. The default is as in its last round.
    pub difficulty: Option<ProgramDifficulty>,
    /// Files or folders of programs to keep out from now on, with their near copies.
    pub exclude: Vec<PathBuf>,
    /// The `-I` and `-D` with which programs, seeds and excluded programs are read.
    pub flags: Flags,
    /// A file of labels for the imported programs, in place of any earlier one.
    pub invariants: Option<PathBuf>,
    /// The part of the programs that is this folder's. It can be set only once.
    pub shard: Option<Shard>,
    /// Without them, filter and curate do nothing.
    pub tools: Option<Tools>,
    /// How many programs are worked on at once.
    pub jobs: usize,
    /// How synthesis asks its model in batches, if it does.
    pub batching: Option<Batching>,
    /// The model that curate asks for the proofs that are missing.
    pub proposing: Option<Proposing>,
}

impl Job {
    /// The proposing model and its judge, if the job comes to them.
    fn proposer(&self) -> Option<(&Proposing, Scorer)> {
        let curates =
            self.stages.contains(&Stage::Curate) && self.settings.labels == Labels::Curated;
        let prover = self.tools.as_ref().filter(|_| curates)?.prover.clone()?;
        Some((self.proposing.as_ref()?, Scorer::new(prover)))
    }
}

/// A corpus's run folder, which no other process can open meanwhile.
#[derive(Debug)]
pub struct Corpus {
    pub(crate) store: Store,
}

impl Corpus {
    /// Opens the run in `folder`, and starts one if there is none and no file is in its way.
    pub fn open(folder: &Path) -> Result<Self> {
        if !Self::exists(folder) {
            check_outputs(folder)?;
        }
        Ok(Self { store: Store::open(folder, Kind::Corpus)? })
    }

    /// Opens the run in `folder`, which must exist.
    pub fn open_existing(folder: &Path) -> Result<Self> {
        Ok(Self { store: Store::open_existing(folder, Kind::Corpus)? })
    }

    /// Whether `folder` holds a run.
    pub fn exists(folder: &Path) -> bool {
        Store::exists(folder)
    }

    /// The settings that were last used here, or the default ones.
    pub fn settings(&self) -> Result<Settings> {
        Ok(Tables::new(&self.store, &Settings::default()).settings.get(ONLY)?.unwrap_or_default())
    }

    /// The part of a sharded run that this folder holds, once that is settled.
    pub fn shard(&self) -> Result<Option<Shard>> {
        Ok(Tables::new(&self.store, &Settings::default()).shard.get(ONLY)?)
    }

    /// What models have been paid for this folder.
    pub fn spent(&self) -> Result<Spent> {
        Ok(Tables::new(&self.store, &Settings::default()).spent()?.into())
    }

    /// How the folder stands, whatever its files say. Nothing is written.
    pub fn tally(&self, cancel: &Cancel) -> Result<Manifest> {
        let settings = self.settings()?;
        emit::tally(&Tables::new(&self.store, &settings), &settings, cancel)
    }

    /// The job of carrying `stages` on as before, for the caller to adjust.
    pub fn job(&self, stages: RangeInclusive<Stage>) -> Result<Job> {
        Ok(Job {
            stages,
            settings: self.settings()?,
            supply: Supply::Synthesis(Synthesis::default()),
            difficulty: None,
            exclude: Vec::new(),
            flags: Flags::default(),
            invariants: None,
            shard: self.shard()?,
            tools: None,
            jobs: loopmint_process::cores(),
            batching: None,
            proposing: None,
        })
    }

    /// What the job's synthesis would do, if it would do anything. Nothing is sent or stored.
    pub fn preview(&self, job: &Job) -> Result<Option<Preview>> {
        let Supply::Synthesis(synthesis) = &job.supply else { return Ok(None) };
        let tables = Tables::new(&self.store, &job.settings);
        let guard = self.benchmark(job)?.guard();
        let plan = Plan::new(&tables, synthesis, job, &guard, self.shard_of(job)?)?;
        plan.map(|plan| plan.preview(&tables)).transpose()
    }

    /// Does `job`, and tells `observer` of each step forward. Gives the state of the whole folder,
    /// which is also in its files if the job includes emit.
    pub fn run(
        &self,
        job: &Job,
        observer: &(dyn Fn(&Status) + Sync),
        cancel: &Cancel,
    ) -> Result<Manifest> {
        if job.stages.contains(&Stage::Emit) {
            check_outputs(self.store.folder())?;
        }
        let shard = self.shard_of(job)?;
        let settings = self.configure(job, shard)?;
        let tables = Tables::new(&self.store, &settings);
        let is_unready = settings.needs_near_misses() || settings.needs_filler();
        if *job.stages.start() < Stage::Emit || is_unready {
            emit::mark_incomplete(self.store.folder())?;
            let plan = match &job.supply {
                _ if !job.stages.contains(&Stage::Synth) => None,
                Supply::Files(path) => {
                    import(&tables, path, &job.flags, shard, cancel).map(|()| None)?
                }
                Supply::Synthesis(synthesis) => {
                    Plan::new(&tables, synthesis, job, &Benchmark::stored(&tables)?.guard(), shard)?
                }
            };
            if let Some(path) = &job.invariants {
                extract::warn_of_strays(&tables, path)?;
            }
            let splits = job.stages.contains(&Stage::Split);
            let mut pipeline = Pipeline {
                tables: &tables,
                splitter: splits.then(|| Splitter::resume(&tables, &settings)).transpose()?,
                worker: Worker::new(&tables, &settings, job.stages.clone(), job.tools.as_ref())?,
                jobs: job.jobs,
                meter: Meter::new(observer),
                cancel,
            };
            match plan {
                Some(plan) => synthesize(&mut pipeline, plan, &settings, job)?,
                None => drop(pipeline.run(None, None)?),
            }
            if let Some((proposing, scorer)) = job.proposer() {
                let (tables, settings, meter) = (&tables, &settings, &pipeline.meter);
                let cores = Cores::new(job.jobs);
                if (Rescue { tables, settings, proposing, scorer, cores, meter }).run(cancel)? {
                    pipeline.run(None, None)?;
                }
            }
        }
        match job.stages.end() {
            Stage::Emit => emit::emit(&tables, &settings, cancel),
            _ => emit::tally(&tables, &settings, cancel),
        }
    }

    fn shard_of(&self, job: &Job) -> Result<Shard> {
        match (self.shard()?, job.shard) {
            (Some(before), Some(now)) if before != now => {
                Err(self.refusal(vec![format!("shard was {before}, is now {now}")]))
            }
            (before, now) => Ok(before.or(now).unwrap_or_default()),
        }
    }

    fn refusal(&self, differences: Vec<String>) -> CorpusError {
        StoreError::SettingsChanged { path: self.store.folder().to_owned(), differences }.into()
    }

    fn benchmark(&self, job: &Job) -> Result<Benchmark> {
        let mut benchmark = Benchmark::stored(&Tables::new(&self.store, &job.settings))?;
        job.exclude.iter().try_for_each(|path| benchmark.read(&self.store, path, &job.flags))?;
        Ok(benchmark)
    }

    /// Stores the job's settings, and says which results they set aside.
    fn configure(&self, job: &Job, shard: Shard) -> Result<Settings> {
        let before = self.settings()?;
        let tables = Tables::new(&self.store, &before);
        let mut settings = job.settings.clone();
        let mut batch = Batch::new();
        settings.read_templates()?;
        if let Some(tools) = &job.tools {
            settings.verifier = Some(PinnedVerifier::of(&*tools.verifier));
            if job.stages.contains(&Stage::Curate) {
                let rewriter = tools.rewriter.as_ref();
                settings.rewrite_with = rewriter.map(|client| client.endpoint().model.clone());
                let proposer = job.proposer().map(|(it, _)| it.client.endpoint().model.clone());
                tables.is_proposing.put_in(&mut batch, ONLY, &proposer.is_some())?;
                settings.propose_with = proposer.or(settings.propose_with);
            }
        }
        if !job.exclude.is_empty() {
            let benchmark = self.benchmark(job)?;
            benchmark.save(&tables, &mut batch)?;
            settings.exclude = benchmark.id();
        }
        if let Some(path) = &job.invariants {
            let given = extract::read_given(path)?;
            settings.invariants = Some(Id::of(serde_json::json!(given).to_string()));
            tables.given.clear_in(&mut batch);
            for (name, labels) in &given {
                tables.given.put_in(&mut batch, name, labels)?;
            }
        }
        let results = [
            (Stage::Split, tables.splits.count()?),
            (Stage::Filter, tables.verdicts.count()?),
            (Stage::Extract, tables.invariants.count()?),
            (Stage::Curate, tables.labels.count()?),
        ];
        for (stage, _) in results.into_iter().filter(|(_, count)| *count > 0) {
            let changes = differences(&before.bearing_on(stage), &settings.bearing_on(stage));
            if changes.is_empty() {
                continue;
            }
            // The job would be left with nothing to work on.
            if stage < *job.stages.start() {
                return Err(self.refusal(changes));
            }
            tracing::warn!("the results of {stage} are set aside: {}", changes.join("; "));
        }
        tables.settings.put_in(&mut batch, ONLY, &settings)?;
        tables.shard.put_in(&mut batch, ONLY, &shard)?;
        self.store.commit(batch)?;
        Ok(settings)
    }
}

/// Runs the pipeline over a round of synthesis: once, or wave by wave toward a number of rows.
fn synthesize(
    pipeline: &mut Pipeline<'_>,
    mut plan: Plan,
    settings: &Settings,
    job: &Job,
) -> Result<()> {
    let tables = pipeline.tables;
    let client = plan
        .model
        .as_ref()
        .map(|model| Client::batched(model.endpoint.clone(), job.batching.clone()))
        .transpose()?;
    if let Some(client) = &client {
        let before = tables.spent()?;
        client.carry_over(before.usage(), before.cost);
    }
    loop {
        let missing = plan.count_missing(tables)?;
        if missing > 0 {
            let (round, seeds) = (plan.round.number, counted(plan.deck.size(), "seed"));
            let author =
                plan.round.model.as_deref().unwrap_or("the offline generator (no --model)");
            tracing::info!(
                "Round {round}: {} by {author}, from {seeds}",
                counted(missing, "program")
            );
        }
        plan.save(tables)?;
        if let Some(reason) = pipeline.run(Some(&plan), client.as_ref())? {
            tracing::warn!("synthesis stopped: {reason}; raise the limit to carry on");
            break;
        }
        if client.is_some() && missing > 0 && !tables.spending()?.contains_key(&plan.round.number) {
            let failure =
                tables.failed.iter().last().transpose()?.and_then(|(_, it)| it.text.err());
            return Err(CorpusError::NoAnswers(failure.map(|it| it.detail).unwrap_or_default()));
        }
        let Some(Amount::Rows(goal)) = plan.round.amount else { break };
        if *job.stages.end() < Stage::Curate {
            break;
        }
        let rows = emit::tally(tables, settings, pipeline.cancel)?.rows.total();
        if rows >= goal || pipeline.worker.is_out_of_budget() {
            break;
        }
        if !plan.extend(rows, goal) {
            let barren = plan.round.end - plan.round.last_gain.0;
            tracing::warn!(
                "the yield has dried up at {rows} of {goal} rows: the last {barren} programs gave \
                 none; see why in rejects.csv, and add seeds or change the model"
            );
            break;
        }
    }
    plan.round.is_finished = true;
    plan.save(tables)
}
