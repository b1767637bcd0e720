//! The seeds of a folder: those it had, and those that a refresh brings.

use std::collections::BTreeMap;
use std::path::Path;

use loopmint_process::cc::Flags;
use loopmint_store::{Batch, Id, Store};
use loopmint_syntax::Source;
use loopmint_synth::{Draw, Seed, Signature, builtin_seeds, load_screened_seeds};

use crate::error::{CorpusError, Result};
use crate::exclude::Guard;
use crate::records::{Dropout, StoredSeed};
use crate::stage::{KILLS_LOOPMINT, guarded};
use crate::tables::Tables;

/// Every seed that a folder has been given, by a hash of its text.
pub(crate) struct SeedPool {
    seeds: BTreeMap<String, StoredSeed>,
    skipped: Vec<(String, Dropout)>,
    /// The names of the seeds that were read just now.
    read: Vec<String>,
}

impl SeedPool {
    pub fn stored(tables: &Tables<'_>) -> Result<Self> {
        let seeds = tables.seeds.iter().collect::<Result<_, _>>()?;
        Ok(Self { seeds, skipped: Vec::new(), read: Vec::new() })
    }

    /// Adds the seeds at `path`, or the built-in ones if there would be none, as new in `round`.
    pub fn add(
        &mut self,
        store: &Store,
        path: Option<&Path>,
        flags: &Flags,
        round: u32,
    ) -> Result<()> {
        let seeds = match path {
            Some(path) => self.read(store, path, flags)?,
            None if self.seeds.is_empty() => builtin_seeds(),
            None => Vec::new(),
        };
        for Seed { name, text } in seeds {
            self.read.push(name.clone());
            let key = Id::of(&text).to_string();
            self.seeds.entry(key).or_insert(StoredSeed { name, text, since: round });
        }
        Ok(())
    }

    fn read(&mut self, store: &Store, path: &Path, flags: &Flags) -> Result<Vec<Seed>> {
        // Seeds are parsed again in many places, so each has to show first that it is harmless.
        let (seeds, skipped) = load_screened_seeds(path, flags, |Seed { name, text }| {
            let read = || Ok(Source::parse(text).map(|source| drop(Signature::of(&source))));
            let done = guarded(store, &format!("seed/{}", Id::of(text)), name, read)?;
            Ok::<_, CorpusError>(done.result.err().map(|_| KILLS_LOOPMINT))
        })?;
        if seeds.is_empty() {
            let example = skipped.first().map(|(name, reason)| format!(" ({name}: {reason})"));
            let cause = format!("there is no usable seed here{}", example.unwrap_or_default());
            return Err(CorpusError::input(path, cause));
        }
        let skipped = skipped.into_iter().map(|(name, reason)| (name, Dropout::new(reason, "")));
        self.skipped.extend(skipped);
        Ok(seeds)
    }

    pub fn id(&self) -> Id {
        Id::of_parts(self.seeds.keys())
    }

    pub fn save(&self, tables: &Tables<'_>, batch: &mut Batch) -> Result<()> {
        for (key, seed) in &self.seeds {
            tables.seeds.put_in(batch, key, seed)?;
        }
        for name in &self.read {
            tables.skipped_seeds.delete_in(batch, name);
        }
        for (name, dropout) in &self.skipped {
            tables.skipped_seeds.put_in(batch, name, dropout)?;
        }
        Ok(())
    }

    /// Each seed, and whether `guard` lets it be used.
    pub fn judged(&self, guard: &Guard) -> impl Iterator<Item = (&StoredSeed, Option<Dropout>)> {
        self.seeds.values().map(|seed| {
            let source = Source::parse(&seed.text).ok();
            (seed, source.and_then(|source| guard.admit(&Signature::of(&source)).err()))
        })
    }

    /// The usable seeds, with the latest to arrive favoured.
    pub fn deck(&self, guard: &Guard, rng_seed: u64) -> Result<Deck> {
        let usable = self.judged(guard).filter(|(_, dropout)| dropout.is_none());
        let usable: Vec<_> = usable.map(|(seed, _)| seed).collect();
        if usable.len() < 3 {
            return Err(CorpusError::TooFewSeeds(usable.len()));
        }
        let arrivals = || usable.iter().map(|seed| seed.since);
        let latest = arrivals().max().filter(|&latest| arrivals().any(|since| since < latest));
        let fresh: Vec<_> = arrivals().map(|since| Some(since) == latest).collect();
        let seed = |seed: &&StoredSeed| Seed { name: seed.name.clone(), text: seed.text.clone() };
        let seeds: Vec<_> = usable.iter().map(seed).collect();
        Ok(Deck { draw: Draw::new(&seeds, &fresh, rng_seed), seeds })
    }
}

/// Deals three seeds for each number, the same ones every time.
pub(crate) struct Deck {
    seeds: Vec<Seed>,
    draw: Draw,
}

impl Deck {
    pub fn deal(&self, index: u64) -> [&Seed; 3] {
        self.draw.triple(index).map(|position| &self.seeds[position])
    }

    pub fn size(&self) -> usize {
        self.seeds.len()
    }
}
