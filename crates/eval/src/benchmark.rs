//! The programs to evaluate.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use loopmint_store::{Id, Store};
use loopmint_syntax::DataModel;
use loopmint_verify::check::{NO_ASSERTION, Subject, SubjectError};
use loopmint_verify::{Entry, Listing, ProgramFile, list_programs};

use crate::{EvalError, Options, Task};

/// All the programs, of every shard.
pub struct Benchmark {
    pub files: Vec<Entry>,
    /// Files that are no task of ours, each with the cause.
    pub skipped: BTreeMap<String, String>,
    /// Each way to name a program, with its index, or with none if several go by that name.
    names: HashMap<String, Option<usize>>,
}

/// A program that a model can be asked about.
pub struct Program {
    pub subject: Subject,
    /// The hash of its text and data model.
    pub id: Id,
    /// The kind and the tier of a built-in one.
    pub class: Option<(String, String)>,
}

impl Benchmark {
    pub fn find(options: &Options) -> Result<Self, EvalError> {
        let path = &options.programs;
        let built_in = loopmint_suite::programs().iter().map(|it| (it.name.clone(), it.text));
        let found = match options.is_built_in() {
            true => Listing::of_true_texts(built_in),
            false => list_programs(path, &options.flags)?,
        };
        if found.programs.is_empty() {
            let first = found.skipped.first().map(|(name, cause)| format!(" ({name}: {cause})"));
            let cause =
                format!("no C program or task file to evaluate{}", first.unwrap_or_default());
            return Err(EvalError::input(path, cause));
        }
        let mut names = HashMap::new();
        for (index, entry) in found.programs.iter().enumerate() {
            let own_file = (!entry.is_record()).then_some(&*entry.file.path);
            let paths = [Path::new(&entry.file.name)].into_iter().chain(own_file);
            for name in paths.flat_map(Path::file_name) {
                let named = names.entry(name.to_string_lossy().into_owned()).or_insert(Some(index));
                *named = named.filter(|&other| other == index);
            }
        }
        names.extend(
            found.programs.iter().zip(0..).map(|(it, at)| (it.file.name.clone(), Some(at))),
        );
        Ok(Self { files: found.programs, skipped: found.skipped.into_iter().collect(), names })
    }

    /// The program that another file means by `name`: a path below the benchmark's folder, or
    /// the name of a C or task file.
    pub fn resolve(&self, name: &str) -> Result<Option<&ProgramFile>, String> {
        let path = name.trim().replace('\\', "/");
        match self.names.get(name).or_else(|| self.names.get(path.trim_start_matches("./"))) {
            Some(None) => Err(format!("several programs are named {name}; give its folder too")),
            index => Ok(index.copied().flatten().map(|index| &self.files[index].file)),
        }
    }

    /// Says so if one invariant a program cannot prove all of the built-in benchmark.
    pub fn caveat(options: &Options) -> Option<String> {
        let several =
            loopmint_suite::programs().iter().filter(|it| it.reference.lines().count() > 1);
        (options.is_built_in() && options.task != Task::Proof).then(|| {
            format!(
                "The reference proofs of {} programs have invariants at several loops, and this task \
                 takes one. Use --task proof to reach them all.",
                several.count()
            )
        })
    }

    /// The programs of the shard that `options` name.
    pub fn shard(&self, options: &Options) -> Vec<&Entry> {
        self.files.iter().filter(|entry| options.shard.owns(&entry.file.name)).collect()
    }

    /// A hash of every program, by which shards of different benchmarks are told apart.
    pub fn id(&self, options: &Options) -> Id {
        Id::of_parts(self.files.iter().map(|entry| {
            let (text, file) = (text_or_nothing(entry), &entry.file);
            let id = program_id(&text, data_model(file, options));
            format!("{id} {:?} {}", file.expected, file.name)
        }))
    }
}

impl Program {
    /// As [`load`](Self::load), where nothing else guards against a program that kills Loopmint.
    pub fn load_guarded(
        entry: &Entry,
        options: &Options,
        store: &Store,
    ) -> Result<Result<Self, String>, EvalError> {
        let key = format!("load/{}", file_id(entry));
        let loaded = store.guard(&key, &entry.file.name, || Self::load(entry, options))?;
        loaded.unwrap_or_else(|set_aside| Ok(Err(set_aside.to_string())))
    }

    /// Reads `entry`. The inner error says why this one program cannot be evaluated.
    pub fn load(entry: &Entry, options: &Options) -> Result<Result<Self, String>, EvalError> {
        let text = match entry.read() {
            Ok(read) => read.text,
            Err(error) => return Ok(Err(error.to_string())),
        };
        let built_in = loopmint_suite::programs().iter().find(|it| it.text == text);
        let class = built_in.map(|it| (it.kind.clone(), it.tier.clone()));
        let model = data_model(&entry.file, options);
        let subject = Subject::within(&text, model, options.style.before_loops, options.timeout);
        Ok(match subject {
            Err(SubjectError::Tool(cause)) => return Err(EvalError::Tool(cause)),
            Err(error) => Err(error.to_string()),
            Ok(subject) if subject.points().is_empty() => Err("it has no loop".to_owned()),
            Ok(subject) if !entry.has_property && !subject.has_assertion() => {
                Err(NO_ASSERTION.to_owned())
            }
            Ok(subject) => {
                Ok(Self { id: program_id(subject.source().text(), model), subject, class })
            }
        })
    }
}

/// A hash of the file's name and text, so that a mended program is no longer set aside.
pub fn file_id(entry: &Entry) -> Id {
    Id::of_parts([&entry.file.name, &text_or_nothing(entry)])
}

fn text_or_nothing(entry: &Entry) -> String {
    entry.read().map(|read| read.text).unwrap_or_default()
}

fn data_model(file: &ProgramFile, options: &Options) -> DataModel {
    options.data_model.or(file.data_model).unwrap_or_default()
}

fn program_id(text: &str, model: DataModel) -> Id {
    Id::of_parts([text, if model == DataModel::Lp64 { "LP64" } else { "ILP32" }])
}
