//! Joins the shards of a run into the corpus that one machine would have made.

use std::path::{Path, PathBuf};

use loopmint_process::Cancel;
use loopmint_store::{Batch, Shard, differences};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::error::{CorpusError, Result};
use crate::files::{Manifest, Spending, check_outputs};
use crate::records::Round;
use crate::tables::{ONLY, Table, Tables, numbered};
use crate::{Corpus, Settings, Stage, emit};

/// Checks that `shards` are all the finished shards of one run, brings their results together in
/// `out`, drops copies across them, and emits. Nothing is verified again.
pub fn merge(shards: &[PathBuf], out: &Path, cancel: &Cancel) -> Result<Manifest> {
    let place = |path: &Path| path.canonicalize().ok();
    if shards.iter().any(|shard| place(shard).is_some() && place(shard) == place(out)) {
        return refuse(format!("{} is one of the shards; choose another --out", out.display()));
    }
    check_outputs(out)?;
    let (settings, rounds) = check(shards, cancel)?;
    let merged = Corpus::open(out)?;
    let tables = Tables::new(&merged.store, &settings);
    let earlier = tables.rounds.all()?;
    if merged.shard()?.is_some_and(|shard| !shard.is_whole())
        || earlier.len() > rounds.len()
        || earlier.iter().zip(&rounds).any(|(old, new)| old.recipe != new.recipe)
    {
        return refuse(format!("{} holds another run; choose another --out", out.display()));
    }

    emit::mark_incomplete(out)?;
    let mut batch = Batch::new();
    tables.settings.put_in(&mut batch, ONLY, &settings)?;
    tables.shard.put_in(&mut batch, ONLY, &Shard::default())?;
    for round in &rounds {
        // Until all is copied, the folder must not pass for a finished one.
        let unfinished = Round { is_finished: false, ..round.clone() };
        tables.rounds.put_in(&mut batch, &numbered(round.number), &unfinished)?;
    }
    tables.failed.clear_in(&mut batch);
    tables.given.clear_in(&mut batch);
    tables.splits.clear_in(&mut batch);
    merged.store.commit(batch)?;

    // Shards are opened one at a time, since there may be more than a process can hold open.
    let mut rewriting_cost = Spending::default();
    for (position, folder) in shards.iter().enumerate() {
        let shard = Corpus::open_existing(folder)?;
        let from = Tables::new(&shard.store, &settings);
        if position == 0 {
            copy(&from.seeds, &tables.seeds, cancel)?;
            copy(&from.skipped_seeds, &tables.skipped_seeds, cancel)?;
            copy(&from.excluded, &tables.excluded, cancel)?;
            copy(&from.given, &tables.given, cancel)?;
        }
        merged.store.set_aside_as_in(&shard.store)?;
        copy(&from.originals, &tables.originals, cancel)?;
        copy(&from.made, &tables.made, cancel)?;
        copy(&from.failed, &tables.failed, cancel)?;
        copy(&from.replies, &tables.replies, cancel)?;
        copy(&from.rewrites, &tables.rewrites, cancel)?;
        copy(&from.proposed_replies, &tables.proposed_replies, cancel)?;
        rewriting_cost += from.rewriting_cost.get(ONLY)?.unwrap_or_default();
    }
    tables.rewriting_cost.put(ONLY, &rewriting_cost)?;
    merged.run(&merged.job(Stage::Split..=Stage::Split)?, &|_| {}, cancel)?;
    for folder in shards {
        let shard = Corpus::open_existing(folder)?;
        copy_results(&Tables::new(&shard.store, &settings), &tables, cancel)?;
    }
    for round in &rounds {
        tables.rounds.put(&numbered(round.number), round)?;
    }
    emit::emit(&tables, &settings, cancel)
}

/// The settings and rounds that all the shards share.
fn check(folders: &[PathBuf], cancel: &Cancel) -> Result<(Settings, Vec<Round>)> {
    let mut first: Option<(&Path, u32, Settings, Vec<Round>)> = None;
    let mut indices = Vec::new();
    for folder in folders {
        let corpus = Corpus::open_existing(folder)?;
        let (name, settings) = (folder.display(), corpus.settings()?);
        let tables = Tables::new(&corpus.store, &settings);
        let (shard, rounds) = (corpus.shard()?.unwrap_or_default(), tables.rounds.all()?);
        if !emit::tally(&tables, &settings, cancel)?.complete {
            return refuse(format!("{name} is not finished; repeat its command"));
        }
        let (model, count, shared_settings, shared_rounds) =
            first.get_or_insert_with(|| (folder, shard.count, settings.clone(), rounds.clone()));
        let mut changes = differences(shared_settings, &settings);
        changes
            .extend(differences(&outline(*count, shared_rounds), &outline(shard.count, &rounds)));
        if !changes.is_empty() {
            let (model, changes) = (model.display(), changes.join("; "));
            return refuse(format!("{name} was not run like {model} ({changes})"));
        }
        if indices.contains(&shard.index) {
            return refuse(format!("shard {shard} is given twice, the second time as {name}"));
        }
        indices.push(shard.index);
    }
    let Some((_, count, settings, rounds)) = first else { return refuse("no shards".into()) };
    let missing = (0..count).filter(|index| !indices.contains(index)).take(20);
    let missing: Vec<_> = missing.map(|index| Shard { index, count }.to_string()).collect();
    if !missing.is_empty() {
        return refuse(format!("these shards are missing: {}", missing.join(", ")));
    }
    Ok((settings, rounds))
}

/// What shards must agree on beyond their settings, in words that suit a message.
fn outline(count: u32, rounds: &[Round]) -> serde_json::Value {
    let mut outline = json!({"the number of shards": count});
    for Round { number, model, seed, recipe, end, .. } in rounds {
        outline[format!("round {number}")] =
            json!({"model": model, "seed": seed, "programs": end, "inputs": recipe});
    }
    outline
}

/// Copies the results on the programs that are left of the shard's originals. Where two shards
/// had the same program, this takes the result that a single run would have had.
fn copy_results(from: &Tables<'_>, to: &Tables<'_>, cancel: &Cancel) -> Result<()> {
    for record in from.splits.iter() {
        stop_if(cancel)?;
        let parts = to.splits.get(&record?.0)?.map(|split| split.parts).unwrap_or_default();
        let mut batch = Batch::new();
        for id in parts.into_iter().filter_map(|part| part.program.ok()) {
            copy_one(&from.verdicts, &to.verdicts, id.as_str(), &mut batch)?;
            copy_one(&from.invariants, &to.invariants, id.as_str(), &mut batch)?;
            copy_one(&from.labels, &to.labels, id.as_str(), &mut batch)?;
            copy_one(&from.proposals, &to.proposals, id.as_str(), &mut batch)?;
            copy_one(&from.fillers, &to.fillers, id.as_str(), &mut batch)?;
            copy_one(&from.strengthened, &to.strengthened, id.as_str(), &mut batch)?;
            copy_one(&from.strengthened_misses, &to.strengthened_misses, id.as_str(), &mut batch)?;
            copy_one(&from.near_misses, &to.near_misses, id.as_str(), &mut batch)?;
            copy_one(&from.filler_misses, &to.filler_misses, id.as_str(), &mut batch)?;
        }
        to.store.commit(batch)?;
    }
    Ok(())
}

fn copy_one<T: Serialize + DeserializeOwned>(
    from: &Table<'_, T>,
    to: &Table<'_, T>,
    key: &str,
    batch: &mut Batch,
) -> Result<()> {
    Ok(from.get(key)?.map_or(Ok(()), |value| to.put_in(batch, key, &value))?)
}

fn copy<T: Serialize + DeserializeOwned>(
    from: &Table<'_, T>,
    to: &Table<'_, T>,
    cancel: &Cancel,
) -> Result<()> {
    from.iter().try_for_each(|record| {
        stop_if(cancel)?;
        let (key, value) = record?;
        Ok(to.put(&key, &value)?)
    })
}

fn stop_if(cancel: &Cancel) -> Result<()> {
    if cancel.is_cancelled() { Err(CorpusError::Cancelled) } else { Ok(()) }
}

fn refuse<T>(cause: String) -> Result<T> {
    Err(CorpusError::Merge(cause))
}
