//! Drives a generator, and stores what it makes the moment that it arrives.

use std::ops::ControlFlow;

use crossbeam_channel::Sender;
use loopmint_llm::{Client, LlmError, Reply};
use loopmint_process::Cancel;
use loopmint_store::Batch;
use loopmint_syntax::Located;
use loopmint_synth::offline::{self, Barren};
use loopmint_synth::{constructive, programs_in};

use super::Plan;
use crate::crew::{Halt, Meter, Pool};
use crate::error::Result;
use crate::records::{Done, Dropout, Original};
use crate::stage::guarded;
use crate::tables::{Tables, numbered};

/// A program, and the proof that it was made with, if any.
type Written = (String, Vec<Located>);

/// Says that a number has been dealt with. They come in any order.
pub(crate) enum Made {
    /// Its originals are in the store.
    Stored,
    /// It gave nothing this time.
    Failed(u64),
}

/// Makes the programs that a plan lacks.
#[derive(Clone, Copy)]
pub(crate) struct Maker<'a> {
    pub tables: &'a Tables<'a>,
    pub plan: &'a Plan,
    pub meter: &'a Meter<'a>,
    pub halt: &'a Halt,
}

impl<'a> Maker<'a> {
    /// Hands the offline generator's work to `pool`, which it shares with the later stages.
    pub fn generate(self, pool: &Pool<'a>, made: &Sender<Made>) -> Result<()> {
        for index in self.plan.missing(self.tables).take_while(|_| !self.halt.is_set()) {
            let (index, made) = (index?, made.clone());
            pool.submit(move || {
                let Done { result, seconds } = self.guarded(index, || self.make(index))?;
                self.halt.watch(result.as_ref().err());
                self.store(index, vec![result], seconds, Batch::new(), &made)
            });
        }
        Ok(())
    }

    fn make(self, index: u64) -> Result<Written, Dropout> {
        let (seeds, round) = (self.plan.deck.deal(index), &self.plan.round);
        let rng_seed = round.seed.unwrap_or_default();
        let made = match round.difficulty {
            Some(difficulty) => constructive::generate(seeds, difficulty.fixed(), rng_seed, index)
                .map(|made| (made.text, made.proof)),
            None => offline::generate(seeds, rng_seed, index).map(|text| (text, Vec::new())),
        };
        made.map_err(|barren| match barren {
            Barren::Tool(cause) => Dropout::transient("tool-failure", cause),
            _ => Dropout::new(barren.name(), barren),
        })
    }

    /// Asks the model, and gives the reason if its budget ran out first.
    ///
    /// Only `cancel` abandons requests in flight. If the run halts for another cause, they are
    /// paid for, and are still stored.
    pub fn ask(
        self,
        client: &Client,
        made: &Sender<Made>,
        cancel: &Cancel,
    ) -> Result<Option<String>> {
        let Some(model) = &self.plan.model else { return Ok(None) };
        let requests = (self.plan.missing(self.tables))
            .map_while(|index| self.halt.unless_failed(index).filter(|_| !self.halt.is_set()))
            .map(|index| (index, self.plan.request(model, index)));
        let outcome = client.complete_all(requests, cancel, |index, reply| {
            self.meter.update(|status| status.spent = Some(client.spent()));
            match self.halt.unless_failed(self.receive(index, reply, made)) {
                Some(()) if !self.halt.is_set() => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        });
        match outcome {
            Ok(()) | Err(LlmError::Cancelled) => Ok(None),
            Err(LlmError::Budget(reason)) => Ok(Some(reason)),
            Err(error) => Err(error.into()),
        }
    }

    fn receive(
        self,
        index: u64,
        reply: Result<Reply, LlmError>,
        made: &Sender<Made>,
    ) -> Result<()> {
        let mut batch = Batch::new();
        let reply = match reply {
            Ok(reply) => reply,
            Err(error) => {
                let failure = Err(Dropout::transient(error.name(), error));
                return self.store(index, vec![failure], 0.0, batch, made);
            }
        };
        let mut texts = Vec::new();
        for choice in &reply.choices {
            let found = || programs_in(choice).map_err(|none| Dropout::new(none.name(), none));
            match self.guarded(index, found)?.result {
                Ok(programs) => texts.extend(programs.into_iter().map(|it| Ok((it, Vec::new())))),
                // Whatever went wrong here, the reply is not bought again.
                Err(dropout) => texts.push(Err(Dropout { is_transient: false, ..dropout })),
            }
        }
        let seconds = reply.seconds;
        let paid = (self.plan.round.number, reply);
        self.tables.replies.put_in(&mut batch, &numbered(index), &paid)?;
        self.store(index, texts, seconds, batch, made)
    }

    fn name(self, index: u64, suffix: &str) -> String {
        format!("{}-{index:06}{suffix}.c", self.plan.round.generator)
    }

    fn guarded<T>(self, index: u64, work: impl FnOnce() -> Result<T, Dropout>) -> Result<Done<T>> {
        let key = format!("synth/{}/{index}", self.plan.round.recipe);
        Ok(guarded(self.tables.store, &key, &self.name(index, ""), work)?)
    }

    fn store(
        self,
        index: u64,
        texts: Vec<Result<Written, Dropout>>,
        seconds: f64,
        mut batch: Batch,
        made: &Sender<Made>,
    ) -> Result<()> {
        let (tables, round, count) = (self.tables, &self.plan.round, texts.len());
        let mut keys = Vec::new();
        let mut news = Made::Stored;
        for (position, text) in texts.into_iter().enumerate() {
            let suffix = if count > 1 { format!("-{}", position + 1) } else { String::new() };
            let proof = text.as_ref().map(|it| it.1.clone()).unwrap_or_default();
            let original = Original {
                name: self.name(index, &suffix),
                round: round.number,
                index,
                seeds: self.plan.deck.deal(index).map(|seed| seed.name.clone()).into(),
                siblings: None,
                data_model: None,
                text: text.map(|it| it.0),
                added_lines: Vec::new(),
                proof,
                seconds: seconds / count as f64,
            };
            if original.text.as_ref().is_err_and(|dropout| dropout.is_transient) {
                tables.failed.put_in(&mut batch, &numbered(index), &original)?;
                news = Made::Failed(index);
            } else {
                keys.push(original.key(position));
                tables.originals.put_in(&mut batch, &original.key(position), &original)?;
            }
        }
        if let Made::Stored = news {
            tables.failed.delete_in(&mut batch, &numbered(index));
            tables.made.put_in(&mut batch, &numbered(index), &keys)?;
        }
        tables.store.commit(batch)?;
        self.meter.update(|status| status.made += 1);
        // Nobody listens once the run has halted.
        let _ = made.send(news);
        Ok(())
    }
}
