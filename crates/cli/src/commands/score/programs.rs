//! The programs that lines have named lately, each prepared once.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use loopmint_process::Cancel;
use loopmint_process::cc::{Flags, LineMap, Standalone};
use loopmint_syntax::DataModel;
use loopmint_verify::check::{NO_ASSERTION, Problem, Scorer, Subject, SubjectError};
use loopmint_verify::{Reason, list_programs};

use super::Failure;
use super::request::{Program, Request};

/// The most programs that are kept, and the most text. A prepared one takes some hundred times its text.
const MOST_PROGRAMS: usize = 256;
const MOST_BYTES: usize = 1 << 20;

pub struct Prepared {
    /// The program, or why the judge cannot handle it.
    pub problem: Result<Problem, String>,
    /// The way back to the given lines, from the text with its headers and from the normalized one.
    pub written: LineMap,
    pub normalized: LineMap,
}

#[derive(PartialEq)]
struct Key {
    read: Standalone,
    data_model: DataModel,
    has_property: bool,
}

/// Whoever comes first prepares the program, and the others wait for that.
type Slot = Arc<Mutex<Option<Arc<Prepared>>>>;

pub struct Programs {
    flags: Flags,
    data_model: Option<DataModel>,
    /// The one that was used last comes first.
    recent: Mutex<VecDeque<(Arc<Key>, Slot)>>,
}

impl Programs {
    pub fn new(flags: Flags, data_model: Option<DataModel>) -> Self {
        Self { flags, data_model, recent: Mutex::default() }
    }

    pub fn get(
        &self,
        scorer: &Scorer,
        request: &Request,
        cancel: &Cancel,
    ) -> Result<Arc<Prepared>, Failure> {
        let (key, slot) = self.slot(self.read(request)?);
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let prepared =
            slot.clone().map_or_else(|| prepare(scorer, &key, cancel).map(Arc::new), Ok)?;
        Ok(slot.insert(prepared).clone())
    }

    fn read(&self, request: &Request) -> Result<Key, String> {
        let data_model = request.data_model.or(self.data_model);
        match &request.program {
            Program::Text(text) => {
                let read = self.flags.standalone(text, None)?;
                Ok(Key { read, data_model: data_model.unwrap_or_default(), has_property: false })
            }
            Program::File(path) if path.exists() && !path.is_file() => {
                Err(format!("{} is not a file", path.display()))
            }
            Program::File(path) => {
                let listing = list_programs(path, &self.flags).map_err(|it| it.to_string())?;
                let [entry] = &listing.programs[..] else {
                    return Err(format!("{} is not one program", path.display()));
                };
                let data_model = data_model.or(entry.file.data_model).unwrap_or_default();
                Ok(Key {
                    read: entry.read().map_err(|it| it.to_string())?,
                    data_model,
                    has_property: entry.has_property,
                })
            }
        }
    }

    fn slot(&self, key: Key) -> (Arc<Key>, Slot) {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|it| *it.0 == key).and_then(|at| recent.remove(at));
        let entry = known.unwrap_or_else(|| (key.into(), Slot::default()));
        recent.push_front(entry.clone());
        let mut bytes = 0;
        let fitting = recent.iter().take(MOST_PROGRAMS).take_while(|it| {
            bytes += it.0.read.text.len();
            bytes <= MOST_BYTES
        });
        let count = fitting.count().max(1);
        recent.truncate(count);
        entry
    }
}

fn prepare(scorer: &Scorer, key: &Key, cancel: &Cancel) -> Result<Prepared, Failure> {
    let written = key.read.lines.clone();
    let beyond = |cause: String| Prepared {
        problem: Err(written.in_message(&cause)),
        written: LineMap::default(),
        normalized: LineMap::default(),
    };
    let subject = match Subject::new(&key.read.text, key.data_model) {
        Ok(subject) if key.has_property || subject.has_assertion() => subject,
        Ok(_) => return Ok(beyond(NO_ASSERTION.into())),
        Err(SubjectError::Tool(cause)) => return Err(Failure::Moment(Reason::ToolFailure(cause))),
        Err(error) => return Ok(beyond(error.to_string())),
    };
    let lines = 1..=subject.source().text().lines().count() as u32;
    let origins: Vec<u32> =
        lines.map(|line| written.original(subject.original_line(line))).collect();
    let gained = origins
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len() as u32 - u32::from(run[0] > 0)));
    let normalized = LineMap::new(gained.filter(|it| it.1 > 0).collect());
    let problem = scorer.prepare(&subject, cancel).map_err(Failure::Moment)?;
    Ok(Prepared { problem: Ok(problem), written, normalized })
}
