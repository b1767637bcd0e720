//! The programs that new ones are made from.

use std::collections::HashSet;
use std::path::Path;

use include_dir::{Dir, include_dir};
use loopmint_process::cc::Flags;
use loopmint_syntax::Source;
use loopmint_verify::{ReadError, list_programs};

/// The longest seed. Three of them and an answer fit in about 10,000 tokens.
pub const LONGEST_SEED_BYTES: usize = 8_000;

static BUILTIN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/seeds");

/// A C program with a loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed {
    /// Its path within the folder of seeds.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// A file's name, and why it is not a seed.
type Skipped = (String, &'static str);

/// Loopmint's own seeds, sorted by name.
pub fn builtin_seeds() -> Vec<Seed> {
    let files = BUILTIN.dirs().flat_map(Dir::files);
    let mut seeds: Vec<_> = files
        .filter(|file| file.path().extension().is_some_and(|extension| extension == "c"))
        .map(|file| Seed {
            name: file.path().to_string_lossy().into_owned(),
            text: String::from_utf8_lossy(file.contents()).into_owned(),
        })
        .collect();
    seeds.sort_by(|a, b| a.name.cmp(&b.name));
    seeds
}

/// The seeds in a file or folder, sorted by name, and the files that were skipped. The reasons
/// are `unreadable`, `too-long`, `syntax-error`, `no-loop` and `duplicate`.
pub fn load_seeds(path: &Path) -> Result<(Vec<Seed>, Vec<Skipped>), ReadError> {
    load_screened_seeds(path, &Flags::default(), |_| Ok(None))
}

/// As [`load_seeds`], but they are read with `flags`, and `screen` may give a reason to skip
/// one before it is parsed.
pub fn load_screened_seeds<E: From<ReadError>>(
    path: &Path,
    flags: &Flags,
    mut screen: impl FnMut(&Seed) -> Result<Option<&'static str>, E>,
) -> Result<(Vec<Seed>, Vec<Skipped>), E> {
    let found = list_programs(path, flags)?;
    let mut skipped = Vec::new();
    let unreadable = |name: &str, cause: String| {
        tracing::warn!("the seed {name} is skipped: {cause}");
        "unreadable"
    };
    for (name, cause) in found.skipped {
        let reason = unreadable(&name, cause);
        skipped.push((name, reason));
    }
    let (mut seeds, mut known) = (Vec::new(), HashSet::new());
    for entry in found.programs {
        let (read, file) = (entry.read(), entry.file);
        let seed = match read {
            Ok(read) => Seed { name: file.name, text: read.text },
            Err(error) => {
                skipped.push((file.name.clone(), unreadable(&file.name, error.to_string())));
                continue;
            }
        };
        let is_too_long = seed.text.len() > LONGEST_SEED_BYTES;
        let reason = if is_too_long { Some("too-long") } else { screen(&seed)? };
        match reason.or_else(|| admit(&seed.text, &mut known).err()) {
            None => seeds.push(seed),
            Some(reason) => skipped.push((seed.name, reason)),
        }
    }
    skipped.sort();
    Ok((seeds, skipped))
}

fn admit(text: &str, known: &mut HashSet<String>) -> Result<(), &'static str> {
    let source = Source::parse(text).map_err(|_| "syntax-error")?;
    if source.loops().is_empty() {
        return Err("no-loop");
    }
    if !known.insert(source.canonical()) {
        return Err("duplicate");
    }
    Ok(())
}
