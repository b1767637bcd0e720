//! The programs to evaluate.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use loopmint_store::{Id, Store};
use loopmint_syntax::DataModel;
use loopmint_verify::check::{Subject, SubjectError};
use loopmint_verify::{ProgramFile, find_programs, read_text};

use crate::{EvalError, Options};

/// All the programs, of every shard.
pub struct Benchmark {
    pub files: Vec<ProgramFile>,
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
}

impl Benchmark {
    pub fn find(path: &Path) -> Result<Self, EvalError> {
        let found = find_programs(path)?;
        if found.programs.is_empty() {
            let first = found.skipped.first().map(|(name, cause)| format!(" ({name}: {cause})"));
            let cause =
                format!("no C program or task file to evaluate{}", first.unwrap_or_default());
            return Err(EvalError::input(path, cause));
        }
        let mut names = HashMap::new();
        for (index, file) in found.programs.iter().enumerate() {
            for name in [Path::new(&file.name), &file.path].into_iter().flat_map(Path::file_name) {
                let named = names.entry(name.to_string_lossy().into_owned()).or_insert(Some(index));
                *named = named.filter(|&other| other == index);
            }
        }
        names
            .extend(found.programs.iter().zip(0..).map(|(file, at)| (file.name.clone(), Some(at))));
        Ok(Self { files: found.programs, skipped: found.skipped.into_iter().collect(), names })
    }

    /// The program that another file means by `name`: a path below the benchmark's folder, or
    /// the name of a C or task file.
    pub fn resolve(&self, name: &str) -> Result<Option<&ProgramFile>, String> {
        let path = name.trim().replace('\\', "/");
        match self.names.get(name).or_else(|| self.names.get(path.trim_start_matches("./"))) {
            Some(None) => Err(format!("several programs are named {name}; give its folder too")),
            index => Ok(index.copied().flatten().map(|index| &self.files[index])),
        }
    }

    /// The programs of the shard that `options` name.
    pub fn shard(&self, options: &Options) -> Vec<&ProgramFile> {
        self.files.iter().filter(|file| options.shard.owns(&file.name)).collect()
    }

    /// A hash of every program, by which shards of different benchmarks are told apart.
    pub fn id(&self, options: &Options) -> Id {
        Id::of_parts(self.files.iter().map(|file| {
            let text = read_text(&file.path).unwrap_or_default();
            let id = program_id(&text, data_model(file, options));
            format!("{id} {:?} {}", file.expected, file.name)
        }))
    }
}

impl Program {
    /// As [`load`](Self::load), where nothing else guards against a program that kills Loopmint.
    pub fn load_guarded(
        file: &ProgramFile,
        options: &Options,
        store: &Store,
    ) -> Result<Result<Self, String>, EvalError> {
        let key = format!("load/{}", file_id(file));
        let loaded = store.guard(&key, &file.name, || Self::load(file, options))?;
        loaded.unwrap_or_else(|set_aside| Ok(Err(set_aside.to_string())))
    }

    /// Reads `file`. The inner error says why this one program cannot be evaluated.
    pub fn load(file: &ProgramFile, options: &Options) -> Result<Result<Self, String>, EvalError> {
        let text = match read_text(&file.path) {
            Ok(text) => text,
            Err(error) => return Ok(Err(error.to_string())),
        };
        let model = data_model(file, options);
        let subject = if options.style.before_loops {
            Subject::with_points_before_loops(&text, model)
        } else {
            Subject::new(&text, model)
        };
        Ok(match subject {
            Err(SubjectError::Tool(cause)) => return Err(EvalError::Tool(cause)),
            Err(error) => Err(error.to_string()),
            Ok(subject) if subject.points().is_empty() => Err("it has no loop".to_owned()),
            Ok(subject) => Ok(Self { id: program_id(subject.source().text(), model), subject }),
        })
    }
}

/// A hash of the file's name and text, so that a mended program is no longer set aside.
pub fn file_id(file: &ProgramFile) -> Id {
    Id::of_parts([&file.name, &read_text(&file.path).unwrap_or_default()])
}

fn data_model(file: &ProgramFile, options: &Options) -> DataModel {
    options.data_model.or(file.data_model).unwrap_or_default()
}

fn program_id(text: &str, model: DataModel) -> Id {
    Id::of_parts([text, if model == DataModel::Lp64 { "LP64" } else { "ILP32" }])
}
