//! Leaves out rows that there are too many of.
//!
//! A program keeps all its rows or none, so that those in the corpus still prove it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use loopmint_store::Id;

use crate::Settings;
use crate::balance::class;
use crate::curate::shape;
use crate::files::RowRecord;
use crate::records::Dropout;

/// Sees every program's rows in a first pass, and then decides on each.
#[derive(Default)]
pub(super) struct Thinner {
    seen: Vec<Entry>,
    /// By their place in a pass, since two programs can be strengthened into the same text. It is
    /// absent until the first pass is over.
    surplus: Option<HashMap<usize, Dropout>>,
    place: usize,
}

/// What counts of one program's rows. Texts are kept as hashes, since a corpus may have millions.
struct Entry {
    place: usize,
    /// A hash of the program.
    lot: u64,
    is_strengthened: bool,
    /// Its family and its labels.
    lesson: u64,
    /// The answer of each row, up to names.
    shapes: Vec<u64>,
    /// The kind and the difficulty of each row.
    classes: Vec<&'static str>,
}

impl Thinner {
    pub fn is_needed(settings: &Settings) -> bool {
        settings.strengthens() || settings.max_same_label.is_some() || !settings.balance.is_none()
    }

    /// Fails if the `rows` of `program` are to be left out.
    pub fn admit<'r>(
        &mut self,
        program: &Id,
        rows: impl Iterator<Item = &'r RowRecord> + Clone,
    ) -> Result<(), Dropout> {
        self.place += 1;
        if let Some(surplus) = &self.surplus {
            return surplus.get(&self.place).cloned().map_or(Ok(()), Err);
        }
        let Some(first) = rows.clone().next() else { return Ok(()) };
        let labels = rows.clone().flat_map(|row| &row.labels).map(|label| &label.predicate);
        let answer =
            |row: &RowRecord| Id::of_parts(row.labels.iter().map(|it| shape(&it.predicate)));
        let classes = rows.clone().flat_map(|row| [&row.meta.kind, &row.difficulty]).flatten();
        self.seen.push(Entry {
            place: self.place,
            lot: program.number(),
            is_strengthened: first.strengthened,
            lesson: Id::of_parts([&first.meta.family].into_iter().chain(labels)).number(),
            shapes: rows.map(|row| answer(row).number()).collect(),
            classes: classes.filter_map(|name| class(name)).collect(),
        });
        Ok(())
    }

    /// Ends the first pass.
    pub fn decide(&mut self, settings: &Settings) {
        let (mut entries, mut surplus) = (std::mem::take(&mut self.seen), HashMap::new());
        let mut unless = |is_kept: bool, entry: &Entry, reason: &str, detail: &str| {
            if !is_kept {
                surplus.insert(entry.place, Dropout::new(reason, detail));
            }
            is_kept
        };

        // The parts of one source get the same postcondition, which one of them may have had.
        let own = entries.iter().filter(|entry| !entry.is_strengthened);
        let mut lessons: HashSet<_> = own.map(|entry| entry.lesson).collect();
        entries.retain(|entry| {
            let is_new = !entry.is_strengthened || lessons.insert(entry.lesson);
            unless(is_new, entry, "duplicate", "another part of its source has these labels")
        });

        // Of equal labels the first stay, so that adding programs takes no row away.
        if let Some(most) = settings.max_same_label {
            let (mut used, detail) = (HashMap::new(), format!("--max-same-label is {most}"));
            entries.retain(|entry| {
                unless(take(&entry.shapes, &mut used, |_| most.get()), entry, "same-label", &detail)
            });
        }

        let mut counts = BTreeMap::new();
        for class in entries.iter().flat_map(|entry| &entry.classes) {
            *counts.entry(*class).or_default() += 1;
        }
        let quotas = settings.balance.quotas(&counts);
        let quota = |class: &&str| quotas.get(class).copied().unwrap_or(u64::MAX);
        // Rare classes choose first, and else the hash: a fair sample, whatever the round.
        let rarity = |entry: &Entry| {
            let limited = entry.classes.iter().filter(|class| quotas.contains_key(*class));
            limited.map(|class| counts[class]).min()
        };
        entries.sort_by_cached_key(|entry| (rarity(entry), entry.lot));
        let (mut used, detail) = (HashMap::new(), format!("--balance is {}", settings.balance));
        for entry in &entries {
            unless(take(&entry.classes, &mut used, quota), entry, "balance", &detail);
        }
        (self.surplus, self.place) = (Some(surplus), 0);
    }
}

/// Counts each of `wanted` as `used`, unless one of them would then pass its `limit`.
fn take<K: Copy + Eq + Hash>(
    wanted: &[K],
    used: &mut HashMap<K, u64>,
    limit: impl Fn(&K) -> u64,
) -> bool {
    let times = |key: &K| wanted.iter().filter(|it| *it == key).count() as u64;
    let fits = wanted.iter().all(|key| used.get(key).unwrap_or(&0) + times(key) <= limit(key));
    wanted.iter().filter(|_| fits).for_each(|key| *used.entry(*key).or_default() += 1);
    fits
}
