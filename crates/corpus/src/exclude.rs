//! The leakage guard: programs that must not get into a corpus in any disguise.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use loopmint_process::cc::Flags;
use loopmint_store::{Batch, Id, Store};
use loopmint_syntax::Source;
use loopmint_synth::{Likeness, Signature};
use loopmint_verify::list_programs;

use crate::Settings;
use crate::error::{CorpusError, Result};
use crate::records::Dropout;
use crate::stage::guarded;
use crate::tables::Tables;

/// Evaluation programs, by a hash of their text.
#[derive(Default)]
pub(crate) struct Benchmark(BTreeMap<String, (String, Signature)>);

impl Benchmark {
    /// Those that the folder was given so far. They stay excluded for good, so that a refresh
    /// which forgets the flag cannot leak.
    pub fn stored(tables: &Tables<'_>) -> Result<Self> {
        Ok(Self(tables.excluded.iter().collect::<Result<_, _>>()?))
    }

    /// Adds the programs at `path`.
    pub fn read(&mut self, store: &Store, path: &Path, flags: &Flags) -> Result<()> {
        let found = list_programs(path, flags)?;
        let mut unusable = found.skipped;
        let mut is_empty = true;
        for entry in found.programs {
            let (read, file) = (entry.read(), entry.file);
            let text = match read {
                Ok(read) => read.text,
                Err(error) => {
                    unusable.push((file.name, error.to_string()));
                    continue;
                }
            };
            let read = || {
                let source = Source::parse(&text).map_err(|it| Dropout::new("syntax-error", it))?;
                Ok((Id::of(source.text()), Signature::of(&source)))
            };
            match guarded(store, &format!("exclude/{}", Id::of(&text)), &file.name, read)?.result {
                Ok((id, signature)) => {
                    self.0.entry(id.to_string()).or_insert((file.name, signature));
                    is_empty = false;
                }
                Err(dropout) => unusable.push((file.name, dropout.detail)),
            }
        }
        for (name, cause) in unusable {
            tracing::warn!("copies of {name} in {} are not kept out: {cause}", path.display());
        }
        if is_empty {
            return Err(CorpusError::input(path, "there is no C program here to exclude"));
        }
        Ok(())
    }

    /// A hash of the set, unless it is empty.
    pub fn id(&self) -> Option<Id> {
        (!self.0.is_empty()).then(|| Id::of_parts(self.0.keys()))
    }

    pub fn save(&self, tables: &Tables<'_>, batch: &mut Batch) -> Result<()> {
        Ok(self.0.iter().try_for_each(|(key, entry)| tables.excluded.put_in(batch, key, entry))?)
    }

    pub fn guard(&self) -> Guard {
        let mut likeness = Likeness::new();
        for (name, signature) in self.0.values() {
            likeness.insert(name.clone(), signature);
        }
        Guard { given: likeness, built_in: Some(&BUILT_IN) }
    }
}

/// The built-in benchmark is kept out of every corpus, so it is not stored with a folder.
static BUILT_IN: LazyLock<Likeness<String>> = LazyLock::new(|| {
    let mut likeness = Likeness::new();
    for program in loopmint_suite::programs() {
        if let Ok(source) = Source::parse(program.text) {
            let name = format!("{} of the built-in benchmark", program.name);
            likeness.insert(name, &Signature::of(&source));
        }
    }
    likeness
});

/// Recognizes copies and near copies of a benchmark's programs, and of the built-in one's.
pub(crate) struct Guard {
    given: Likeness<String>,
    built_in: Option<&'static Likeness<String>>,
}

impl Guard {
    /// Lets the built-in benchmark through if `settings` ask for that.
    pub fn under(self, settings: &Settings) -> Self {
        Self { built_in: self.built_in.filter(|_| !settings.allow_built_in), ..self }
    }

    pub fn admit(&self, signature: &Signature) -> Result<(), Dropout> {
        match self.given.find(signature).or_else(|| self.built_in?.find(signature)) {
            Some(name) => Err(Dropout::new("excluded", format!("it is like {name}"))),
            None => Ok(()),
        }
    }
}
