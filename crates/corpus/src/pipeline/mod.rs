//! Runs the stages from synth to curate at once.
//!
//! ```text
//! maker thread ──▶ store ──▶ calling thread: split, in order ──▶ bounded queue ──▶ workers
//! ```
//!
//! Programs are made and verified in any order, and every result is stored as it comes. Only
//! split, where the first of two copies wins, and emit go in the order of the keys. So the rows
//! do not depend on timing, on the number of jobs, or on where a run was interrupted.

mod step;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::HashSet;
use std::sync::Arc;
use std::thread;

use crossbeam_channel::Receiver;
use loopmint_llm::Client;
use loopmint_process::Cancel;
use loopmint_store::Id;

use step::Need;
pub(crate) use worker::Worker;

use crate::crew::{Halt, Meter, Pool};
use crate::error::{CorpusError, Result};
use crate::files::Generator;
use crate::records::{Original, Part, Split};
use crate::split::Splitter;
use crate::stage::KILLS_LOOPMINT;
use crate::supply::{Made, Maker, Plan};
use crate::tables::{Tables, numbered};

/// The stages that are to run, over one folder.
pub(crate) struct Pipeline<'a> {
    pub tables: &'a Tables<'a>,
    pub splitter: Option<Splitter<'a>>,
    pub worker: Worker<'a>,
    pub jobs: usize,
    pub meter: Meter<'a>,
    pub cancel: &'a Cancel,
}

impl Pipeline<'_> {
    /// Makes what `plan` lacks, and takes every program as far as the stages go.
    /// Gives the reason if the model's budget ran out first.
    pub fn run(&mut self, plan: Option<&Plan>, client: Option<&Client>) -> Result<Option<String>> {
        let halt = Halt::new(self.cancel);
        let (tables, meter, cancel) = (self.tables, &self.meter, self.cancel);
        let to_make = plan.map_or(Ok(0), |plan| plan.count_missing(tables))?;
        let mut verified_before = 0;
        meter.update(|status| {
            status.to_make = status.made + to_make;
            verified_before = status.verified;
        });
        let imported = tables.rounds.all()?.into_iter();
        let imported = imported.filter(|round| round.generator == Generator::Imported);
        let imported = imported.map(|round| round.number).collect();
        let unseen = tables.originals.count()? + to_make;
        let mut budget_stop = None;
        thread::scope(|scope| {
            let (halt, budget_stop) = (&halt, &mut budget_stop);
            let pool = Pool::start(scope, self.jobs, halt);
            let (sender, news) = crossbeam_channel::unbounded();
            if let Some(plan) = plan {
                let (maker, pool) = (Maker { tables, plan, meter, halt }, pool.clone());
                let making = thread::Builder::new().spawn_scoped(scope, move || {
                    let outcome = match client {
                        Some(client) => maker.ask(client, &sender, cancel),
                        None => maker.generate(&pool, &sender).map(|()| None),
                    };
                    *budget_stop = halt.unless_failed(outcome).flatten();
                });
                halt.unless_failed(making.map_err(CorpusError::Threads));
            }
            let mut feeder = Feeder {
                tables,
                splitter: self.splitter.as_mut(),
                worker: &self.worker,
                imported,
                forecast: Forecast { queued: verified_before, unseen, seen: 0, parts: 0 },
                pool,
                meter,
                halt,
            };
            halt.unless_failed(feeder.feed(plan, &news));
        });
        halt.into_result()?;
        Ok(budget_stop)
    }
}

/// Goes through the originals in order, splits them, and queues their parts.
struct Feeder<'a, 'b> {
    tables: &'a Tables<'a>,
    splitter: Option<&'a mut Splitter<'b>>,
    worker: &'a Worker<'a>,
    /// The rounds whose programs are the user's own.
    imported: HashSet<u32>,
    forecast: Forecast,
    pool: Pool<'a>,
    meter: &'a Meter<'a>,
    halt: &'a Halt,
}

impl Feeder<'_, '_> {
    fn feed(&mut self, plan: Option<&Plan>, news: &Receiver<Made>) -> Result<()> {
        let (tables, halt) = (self.tables, self.halt);
        // The plan's own originals are still arriving, with gaps, so they are taken by number.
        let is_planned = |original: &Original| {
            plan.is_some_and(|Plan { round, .. }| {
                original.round == round.number && original.index < round.end
            })
        };
        for record in tables.originals.iter().take_while(|_| !halt.is_set()) {
            let (key, original) = record?;
            if !is_planned(&original) {
                self.pass_on(&key, original)?;
            }
        }
        let mut failed = HashSet::new();
        for index in plan.into_iter().flat_map(Plan::indices) {
            let keys = self.wait_for(index, news, &mut failed)?;
            if halt.is_set() {
                break;
            }
            for key in keys {
                let original = tables.originals.require(&key)?;
                if is_planned(&original) {
                    self.pass_on(&key, original)?;
                }
            }
        }
        self.meter.update(|status| status.to_verify = self.forecast.queued);
        Ok(())
    }

    /// The keys of the originals with this number, once they are stored or will not come.
    fn wait_for(
        &self,
        index: u64,
        news: &Receiver<Made>,
        failed: &mut HashSet<u64>,
    ) -> Result<Vec<String>> {
        loop {
            if let Some(keys) = self.tables.made.get(&numbered(index))? {
                return Ok(keys);
            }
            if failed.remove(&index) {
                return Ok(Vec::new());
            }
            match news.recv() {
                Ok(Made::Stored) => {}
                Ok(Made::Failed(other)) => drop(failed.insert(other)),
                Err(_) => return Ok(Vec::new()),
            }
        }
    }

    fn pass_on(&mut self, key: &str, original: Original) -> Result<()> {
        let parts = self.parts(key, &original)?;
        let original = Arc::new(original);
        self.forecast.seen += 1;
        self.forecast.unseen = self.forecast.unseen.saturating_sub(1);
        for Part { name, program } in parts {
            let Ok(id) = program else { continue };
            self.forecast.parts += 1;
            let need = self.worker.need(&id, &original)?;
            if let Need::Nothing = need {
                continue;
            }
            self.forecast.queued += 1;
            self.meter.update(|status| status.to_verify = self.forecast.total());
            let (worker, meter, halt) = (self.worker, self.meter, self.halt);
            let original = original.clone();
            self.pool.submit(move || {
                let setback = worker.advance((&id, &name), &original, meter, halt)?;
                match &setback {
                    Some(cause) => tracing::warn!("{name}: {}: {}", cause.reason, cause.detail),
                    None => tracing::debug!("{name}: done"),
                }
                // Programs that failed before come in a row, and say nothing about the tools.
                if let Need::FirstTry = need {
                    halt.watch(setback.as_ref());
                }
                meter.update(|status| status.verified += 1);
                Ok(())
            });
        }
        Ok(())
    }

    fn parts(&mut self, key: &str, original: &Original) -> Result<Vec<Part>> {
        let Ok(text) = &original.text else { return Ok(Vec::new()) };
        let stored = self.tables.splits.get(key)?.filter(|split| {
            !split.parts.iter().any(|part| part.program.as_ref().is_err_and(|d| d.is_transient))
        });
        let (None, Some(splitter)) = (&stored, &mut self.splitter) else {
            return Ok(stored.map(|split| split.parts).unwrap_or_default());
        };
        let split = || splitter.split(key, original, text, self.imported.contains(&original.round));
        let (name, item) = (original.name.clone(), format!("split/{}", Id::of(text)));
        match self.tables.store.guard(&item, &name, split)? {
            Ok(split) => Ok(split?.parts),
            Err(set_aside) => {
                tracing::warn!("{name}: {KILLS_LOOPMINT}: {set_aside}");
                let parts = vec![Part { name, program: Err(set_aside.into()) }];
                self.tables.splits.put(key, &Split { parts, kinship: None, seconds: 0.0 })?;
                Ok(Vec::new())
            }
        }
    }
}

/// How many programs the workers will get, judged by the originals so far.
struct Forecast {
    queued: u64,
    parts: u64,
    seen: u64,
    unseen: u64,
}

impl Forecast {
    fn total(&self) -> u64 {
        self.queued + self.unseen.saturating_mul(self.parts) / self.seen.max(1)
    }
}
