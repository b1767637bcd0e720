//! Takes the user's own programs into a folder.

use std::collections::HashSet;
use std::path::Path;

use loopmint_process::Cancel;
use loopmint_process::cc::Flags;
use loopmint_store::{Batch, Id, Shard, Store};
use loopmint_syntax::{DataModel, Source};
use loopmint_verify::{Listing, list_programs};

use super::plan::History;
use crate::error::{CorpusError, Result};
use crate::files::Generator;
use crate::records::{Dropout, Original, Round};
use crate::split;
use crate::stage::guarded;
use crate::tables::{Tables, numbered};

/// A file that was found, and its text.
struct File<'a> {
    name: &'a str,
    data_model: Option<DataModel>,
    text: Result<String, Dropout>,
    added_lines: Vec<(u32, u32)>,
}

impl File<'_> {
    /// A file is imported again only if this changes.
    fn id(&self) -> Id {
        let data_model = serde_json::json!(self.data_model).to_string();
        Id::of_parts([self.name, &data_model, self.text.as_deref().unwrap_or_default()])
    }
}

/// Stores the programs at `path` that are new to the folder and belong to `shard`.
pub(crate) fn import(
    tables: &Tables<'_>,
    path: &Path,
    flags: &Flags,
    shard: Shard,
    cancel: &Cancel,
) -> Result<()> {
    let found = list_programs(path, flags)?;
    if found.programs.is_empty() {
        let example = found.skipped.first().map(|(name, cause)| format!(" ({name}: {cause})"));
        let cause = format!("there is no .c, .i or .yml program{}", example.unwrap_or_default());
        return Err(CorpusError::input(path, cause));
    }
    // Files are read twice so that they need not all be in memory.
    let recipe = Id::of_parts(files(&found).map(|file| file.id().to_string()));
    let history = History::read(tables, tables.rounds.all()?)?;
    let earlier = history.rounds.iter().find(|round| round.recipe == recipe);
    if earlier.is_some_and(|round| round.is_finished) {
        return Ok(());
    }
    let mut round = Round {
        number: earlier.map_or(history.next_number, |round| round.number),
        generator: Generator::Imported,
        model: None,
        seed: None,
        difficulty: None,
        recipe,
        end: (found.programs.len() + found.skipped.len()) as u64,
        amount: None,
        last_gain: (0, 0),
        is_finished: false,
    };
    tables.rounds.put(&numbered(round.number), &round)?;

    let mut known_names = HashSet::new();
    for record in tables.originals.iter() {
        let (_, original) = record?;
        known_names.extend(original.text.is_ok().then_some(original.name));
    }
    let mut changed = 0;
    for (file, index) in files(&found).zip(0..) {
        if cancel.is_cancelled() {
            return Err(CorpusError::Cancelled);
        }
        let id = file.id();
        if tables.made.contains(id.as_str())? {
            continue;
        }
        let siblings = siblings(tables.store, &file)?;
        if !shard.owns(siblings.as_deref().unwrap_or(file.name)) {
            continue;
        }
        changed += u64::from(known_names.contains(file.name));
        let original = Original {
            name: file.name.to_owned(),
            round: round.number,
            index,
            seeds: Vec::new(),
            siblings,
            data_model: file.data_model,
            text: file.text,
            added_lines: file.added_lines,
            proof: Vec::new(),
            seconds: 0.0,
        };
        let mut batch = Batch::new();
        tables.originals.put_in(&mut batch, &original.key(0), &original)?;
        tables.made.put_in(&mut batch, id.as_str(), &vec![original.key(0)])?;
        tables.store.commit(batch)?;
    }
    if changed > 0 {
        tracing::warn!(
            "{changed} files differ from earlier ones of the same name; both versions give rows, \
             so choose another --out to have only the new ones"
        );
    }
    round.is_finished = true;
    Ok(tables.rounds.put(&numbered(round.number), &round)?)
}

fn files(found: &Listing) -> impl Iterator<Item = File<'_>> {
    let programs = found.programs.iter().map(|entry| {
        let read = entry.read().map_err(|error| Dropout::new("unreadable", error.cause));
        File {
            name: &entry.file.name,
            data_model: entry.file.data_model,
            added_lines: read.as_ref().map(|it| it.lines.added().to_vec()).unwrap_or_default(),
            text: read.map(|it| it.text),
        }
    });
    let skipped = found.skipped.iter().map(|(name, cause)| File {
        name,
        data_model: None,
        text: Err(Dropout::new("unreadable", cause)),
        added_lines: Vec::new(),
    });
    programs.chain(skipped)
}

/// What files that were split from one program share: `17_1.c` and `17_2.c` are siblings by name.
/// `task_1.c` and `task_2.c` may be mere neighbours, so they must also agree but for assertions.
fn siblings(store: &Store, file: &File<'_>) -> Result<Option<String>> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    let parted = file.name.rsplit_once('.').and_then(|(stem, _)| stem.rsplit_once('_'));
    let (Some((stem, _)), Ok(text)) = (parted.filter(|(_, k)| is_number(k)), &file.text) else {
        return Ok(None);
    };
    if stem.rsplit('/').next().is_some_and(is_number) {
        return Ok(Some(stem.to_owned()));
    }
    // A file that cannot be read here stands alone, and split says what is wrong with it.
    let read = || Ok(Source::parse(text).and_then(|source| split::body(&source)).ok());
    let body = guarded(store, &format!("import/{}", file.id()), file.name, read)?;
    Ok(body.result.ok().flatten().map(|body| format!("{stem}/{body}")))
}
