//! The extract stage: ties raw invariants, the verifier's or the user's, to loops.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use loopmint_process::cc::LineMap;
use loopmint_process::read_text_up_to;
use loopmint_store::StoreError;
use loopmint_syntax::{Located, Loop, Source, counted};
use loopmint_verify::{Dialect, Holds, RawInvariant};

use crate::error::{CorpusError, Result};
use crate::records::{Dropout, Extracted, Filtered, GivenLabel, Original, Program};
use crate::tables::{ONLY, Tables};

/// The paper's 3,638 labels take 2 MB.
const LABEL_FILE_BYTES: usize = 256 << 20;

/// The raw invariants of `program`: those given for its original, or else the verifier's.
pub(crate) fn extract(
    program: &Program,
    filtered: Filtered,
    original: &Original,
    given: &[GivenLabel],
) -> Result<Extracted, Dropout> {
    if given.is_empty() {
        return Ok(filtered.found);
    }
    let point_for = points_of(program, original)?;
    let placed = given.iter().filter_map(|label| {
        let line = point_for(label.line)?;
        let predicate = label.invariant.clone();
        let dialect = label.dialect.unwrap_or(Dialect::UltimateInteger);
        Some(RawInvariant { line, predicate, holds: Holds::LoopHead, dialect })
    });
    let placed: Vec<_> = placed.collect();
    if placed.len() < given.len() {
        let count = counted(given.len() - placed.len(), "given label");
        tracing::warn!("{}: passed over {count} on lines of no loop", original.name);
    }
    Ok(Extracted { invariants: placed, ..Extracted::default() })
}

/// The proof that came with `original`, at the points of `program`.
pub(crate) fn proof_for(program: &Program, original: &Original) -> Result<Vec<Located>, Dropout> {
    if original.text.as_ref() == Ok(&program.text) {
        return Ok(original.proof.clone());
    }
    let point_for = points_of(program, original)?;
    let place = |it: &Located| Some(Located::new(point_for(it.line)?, &it.predicate));
    Ok(original.proof.iter().filter_map(place).collect())
}

/// Gives the point of `program` for a line that names a loop of its `original`.
fn points_of(
    program: &Program,
    original: &Original,
) -> Result<impl Fn(u32) -> Option<u32>, Dropout> {
    let text = original.text.as_deref().map_err(Dropout::clone)?;
    let parse = |text| Source::parse(text).map_err(|error| Dropout::new("syntax-error", error));
    let (source, part) = (parse(text)?, parse(&program.text)?);
    let lines = LineMap::new(original.added_lines.clone());
    // Splitting and normalizing may move lines, but they keep the loops and their order.
    Ok(move |line| {
        let point = part.loops().get(loop_at(source.loops(), lines.written(line))?)?.point;
        program.points.contains(&point).then_some(point)
    })
}

/// The index of the loop whose head is on `line`. That of a `do` loop may be its last line.
fn loop_at(loops: &[Loop], line: u32) -> Option<usize> {
    let starts_there = |each: &Loop| (each.keyword_line..=each.point).contains(&line);
    let ends_there = |each: &Loop| each.end_line == line;
    loops.iter().position(starts_there).or_else(|| loops.iter().position(ends_there))
}

/// The labels that came with `original`, listed under its path or else under its file's name.
pub(crate) fn given_for(
    tables: &Tables<'_>,
    original: &Original,
) -> Result<Vec<GivenLabel>, StoreError> {
    let labels = match (tables.given.get(&original.name)?, original.name.rsplit_once('/')) {
        (None, Some((_, file))) => tables.given.get(file)?,
        (labels, _) => labels,
    };
    Ok(labels.unwrap_or_default())
}

/// Warns of names in the file at `path` that belong to no program, as after a wrong `--from`.
pub(crate) fn warn_of_strays(tables: &Tables<'_>, path: &Path) -> Result<()> {
    // A shard has only some of the programs.
    if tables.shard.get(ONLY)?.is_some_and(|shard| !shard.is_whole()) {
        return Ok(());
    }
    let names = tables.given.iter().map(|record| record.map(|(name, _)| name));
    let mut strays = names.collect::<Result<BTreeSet<_>, _>>()?;
    for record in tables.originals.iter() {
        let name = record?.1.name;
        strays.remove(&name);
        strays.remove(name.rsplit('/').next().unwrap_or_default());
    }
    if let Some(first) = strays.first() {
        let (path, count) = (path.display(), counted(strays.len(), "program"));
        tracing::warn!("{path} has labels for {count} not here, such as {first}");
    }
    Ok(())
}

/// Reads the file of `--invariants`.
pub(crate) fn read_given(path: &Path) -> Result<BTreeMap<String, Vec<GivenLabel>>> {
    let text = read_text_up_to(path, LABEL_FILE_BYTES)?;
    let mut given: BTreeMap<_, Vec<GivenLabel>> = serde_json::from_str(&text).map_err(|error| {
        let form = r#"{"name.c": [{"line": 12, "invariant": "i <= n"}]}"#;
        CorpusError::input(path, format!("{error}; the expected form is {form}"))
    })?;
    let unnamed = given.values().flatten().filter(|it| it.dialect.is_none());
    if Dialect::of_texts(unnamed.map(|it| &*it.invariant)) == Dialect::C {
        for label in given.values_mut().flatten() {
            label.dialect.get_or_insert(Dialect::C);
        }
    }
    Ok(given)
}
