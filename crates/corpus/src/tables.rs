//! Which records live where in the store.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use loopmint_llm::{Reply, Spent};
use loopmint_store::{Batch, Records, Shard, Store, StoreError};
use loopmint_syntax::Located;
use loopmint_synth::Signature;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::files::Spending;
use crate::records::{
    Done, Dropout, Extracted, Filtered, GivenLabel, LoopLabel, Original, Program, Proposal, Round,
    Split, StoredSeed, Strengthened,
};
use crate::{Settings, Stage};

/// The key of the record in a table that has only one.
pub(crate) const ONLY: &str = "";

/// The collection of the proposing model's replies.
pub(crate) const PROPOSED_REPLIES: &str = "proposed-replies";

/// A collection of records of one type.
pub(crate) struct Table<'a, T> {
    store: &'a Store,
    name: String,
    record: PhantomData<fn() -> T>,
}

impl<'a, T: Serialize + DeserializeOwned> Table<'a, T> {
    fn new(store: &'a Store, name: impl Into<String>) -> Self {
        Self { store, name: name.into(), record: PhantomData }
    }

    pub fn get(&self, key: &str) -> Result<Option<T>, StoreError> {
        self.store.get(&self.name, key)
    }

    /// A record that another one refers to.
    pub fn require(&self, key: &str) -> Result<T, StoreError> {
        self.get(key)?.ok_or_else(|| StoreError::Record {
            collection: self.name.clone(),
            key: key.to_owned(),
            cause: "it is missing".to_owned(),
        })
    }

    pub fn contains(&self, key: &str) -> Result<bool, StoreError> {
        self.store.contains(&self.name, key)
    }

    pub fn count(&self) -> Result<u64, StoreError> {
        self.store.count(&self.name)
    }

    pub fn iter(&self) -> Records<'a, T> {
        self.store.iter(&self.name)
    }

    /// Every record at once, which suits small tables only.
    pub fn all(&self) -> Result<Vec<T>, StoreError> {
        self.iter().map(|record| record.map(|(_, value)| value)).collect()
    }

    pub fn put(&self, key: &str, value: &T) -> Result<(), StoreError> {
        self.store.put(&self.name, key, value)
    }

    pub fn put_in(&self, batch: &mut Batch, key: &str, value: &T) -> Result<(), StoreError> {
        batch.put(&self.name, key, value)
    }

    pub fn delete_in(&self, batch: &mut Batch, key: &str) {
        batch.delete(&self.name, key);
    }

    pub fn clear_in(&self, batch: &mut Batch) {
        batch.clear(&self.name);
    }
}

/// The tables of a corpus.
///
/// A stage's table is named after the settings that bear on it. So results of different settings
/// cannot mix, and a mistyped flag destroys nothing: the old results are there when it is undone.
pub(crate) struct Tables<'a> {
    pub store: &'a Store,
    pub settings: Table<'a, Settings>,
    pub shard: Table<'a, Shard>,
    pub rounds: Table<'a, Round>,
    /// By a hash of the text.
    pub seeds: Table<'a, StoredSeed>,
    /// By name.
    pub skipped_seeds: Table<'a, Dropout>,
    /// The names of the programs to keep out, and their signatures.
    pub excluded: Table<'a, (String, Signature)>,
    /// By the name of their file.
    pub given: Table<'a, Vec<GivenLabel>>,
    /// For each generated number or imported file that is done, the keys of its originals.
    pub made: Table<'a, Vec<String>>,
    /// For each generated number that is to be tried again, its last failure.
    pub failed: Table<'a, Original>,
    /// By number, with the round that paid for it.
    pub replies: Table<'a, (u32, Reply)>,
    /// The replies of the rewriting model, by a hash of its name and the question.
    pub rewrites: Table<'a, Reply>,
    pub rewriting_cost: Table<'a, Spending>,
    /// The replies of the proposing model, by a hash of its name and the request.
    pub proposed_replies: Table<'a, Reply>,
    /// Whether that model is still to be asked about some program.
    pub is_proposing: Table<'a, bool>,
    pub originals: Table<'a, Original>,
    /// By the key of the original.
    pub splits: Table<'a, Split>,
    /// This table and those below are by the program's id.
    pub programs: Table<'a, Program>,
    pub verdicts: Table<'a, Done<Filtered>>,
    pub invariants: Table<'a, Done<Extracted>>,
    pub labels: Table<'a, Done<Vec<LoopLabel>>>,
    /// The labels of the loops that the proof needs nothing of.
    pub fillers: Table<'a, Done<Vec<LoopLabel>>>,
    pub strengthened: Table<'a, Done<Strengthened>>,
    /// The rejected answers of preference pairs, for each of the three tables above.
    pub near_misses: Table<'a, Done<Vec<Located>>>,
    pub filler_misses: Table<'a, Done<Vec<Located>>>,
    pub strengthened_misses: Table<'a, Done<Vec<Located>>>,
    pub proposals: Table<'a, Proposal>,
}

impl<'a> Tables<'a> {
    pub fn new(store: &'a Store, settings: &Settings) -> Self {
        let of = |stage: Stage| format!("{stage}/{}", settings.fingerprint(stage));
        Self {
            store,
            settings: Table::new(store, "settings"),
            shard: Table::new(store, "shard"),
            rounds: Table::new(store, "rounds"),
            seeds: Table::new(store, "seeds"),
            skipped_seeds: Table::new(store, "skipped-seeds"),
            excluded: Table::new(store, "excluded"),
            given: Table::new(store, "given"),
            made: Table::new(store, "made"),
            failed: Table::new(store, "failed"),
            replies: Table::new(store, "replies"),
            rewrites: Table::new(store, "rewrites"),
            rewriting_cost: Table::new(store, "rewriting-cost"),
            proposed_replies: Table::new(store, PROPOSED_REPLIES),
            is_proposing: Table::new(store, "is-proposing"),
            proposals: Table::new(store, of(Stage::Curate) + "/proposals"),
            originals: Table::new(store, "originals"),
            splits: Table::new(store, of(Stage::Split)),
            programs: Table::new(store, "programs"),
            verdicts: Table::new(store, of(Stage::Filter)),
            invariants: Table::new(store, of(Stage::Extract)),
            labels: Table::new(store, of(Stage::Curate)),
            fillers: Table::new(store, of(Stage::Curate) + "/fillers"),
            near_misses: Table::new(store, of(Stage::Curate) + "/near-misses"),
            filler_misses: Table::new(store, of(Stage::Curate) + "/fillers/near-misses"),
            strengthened: Table::new(store, of(Stage::Curate) + "/strengthened"),
            strengthened_misses: Table::new(store, of(Stage::Curate) + "/strengthened/near-misses"),
        }
    }

    /// What all models were paid.
    pub fn spent(&self) -> Result<Spending, StoreError> {
        let mut total = self.spent_on_labels()?;
        self.spending()?.into_values().for_each(|spent| total += spent);
        Ok(total)
    }

    /// What the models that rewrite and propose were paid.
    pub fn spent_on_labels(&self) -> Result<Spending, StoreError> {
        let mut total = self.rewriting_cost.get(ONLY)?.unwrap_or_default();
        for record in self.proposed_replies.iter() {
            let (_, Reply { usage, cost, .. }) = record?;
            total += Spent { requests: 1, usage, cost }.into();
        }
        Ok(total)
    }

    /// What each round paid for its replies.
    pub fn spending(&self) -> Result<BTreeMap<u32, Spending>, StoreError> {
        let mut by_round = BTreeMap::<_, Spending>::new();
        for record in self.replies.iter() {
            let (_, (round, Reply { usage, cost, .. })) = record?;
            *by_round.entry(round).or_default() += Spent { requests: 1, usage, cost }.into();
        }
        Ok(by_round)
    }
}

/// `number` as a key that sorts as the number does.
pub(crate) fn numbered(number: impl Into<u64>) -> String {
    format!("{:012}", number.into())
}
