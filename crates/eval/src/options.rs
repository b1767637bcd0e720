//! What to evaluate, and how.

use std::path::PathBuf;
use std::time::Duration;

use loopmint_llm::task::{Style, Task};
use loopmint_process::cc::Flags;
use loopmint_store::Shard;
use loopmint_syntax::DataModel;

use crate::{Budget, Model};

/// A query gets this many times the baseline's time, as in the paper.
const SLACK: f64 = 1.2;

/// Where the answers come from.
pub enum Answers {
    /// A model behind an endpoint.
    Model(Box<Model>),
    /// A JSONL file of responses.
    File(PathBuf),
}

/// The options of an evaluation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// A program, a task file, a folder of them, or a JSONL file of programs. The empty path
    /// stands for the built-in benchmark.
    pub programs: PathBuf,
    /// The folder to write.
    pub out: PathBuf,
    /// What reports call the run, in place of the model's or the responses file's name.
    pub name: Option<String>,
    /// A file of baseline times. Programs that it lacks are measured.
    pub baseline: Option<PathBuf>,
    /// The data model, in place of each task file's. Without either it is LP64.
    pub data_model: Option<DataModel>,
    /// The limit of the baseline, and the cap on a query's.
    pub timeout: Duration,
    /// The least that a query gets. Equal to `timeout`, it makes the limit fixed.
    pub min_limit: Duration,
    /// The budgets to give metrics at.
    pub budgets: Vec<Budget>,
    /// Samples for each program.
    pub best_of: u32,
    /// Whether a candidate is cancelled only by earlier ones, which measures every smaller N too.
    pub best_of_curve: bool,
    /// How often each program is asked and verified.
    pub repeats: u32,
    /// How the model is asked.
    pub style: Style,
    /// How many queries may run at once.
    pub jobs: usize,
    /// The part of the programs to evaluate.
    pub shard: Shard,
    /// What is asked. A model's templates must be those of this task.
    pub task: Task,
    /// The `-I` and `-D` with which programs are read.
    pub flags: Flags,
    /// Whether a reply's last `assume` is taken alone and as C, as in the paper.
    pub strict_answers: bool,
    /// Whether prompts leave out the comments that could give the answer away.
    pub blank_hints: bool,
}

impl Options {
    pub(crate) fn is_built_in(&self) -> bool {
        self.programs.as_os_str().is_empty()
    }

    /// The paper's settings, on one core.
    pub fn new(programs: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self {
            programs: programs.into(),
            out: out.into(),
            name: None,
            baseline: None,
            data_model: None,
            timeout: Duration::from_secs(600),
            min_limit: Duration::from_secs(5),
            budgets: ["30", "60", "250", "350", "500"].into_iter().flat_map(str::parse).collect(),
            best_of: 1,
            best_of_curve: false,
            repeats: 1,
            style: Style::default(),
            jobs: 1,
            shard: Shard::default(),
            task: Task::Loop,
            flags: Flags::default(),
            strict_answers: false,
            blank_hints: true,
        }
    }

    /// The limit of each query, given the time in which the baseline solved the program.
    pub(crate) fn limit(&self, baseline_seconds: Option<f64>) -> Duration {
        baseline_seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds * SLACK).ok())
            .map_or(self.timeout, |limit| limit.max(self.min_limit).min(self.timeout))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_follows_the_baseline_between_floor_and_cap() {
        let mut options = Options::new("", "");
        let limits = |options: &Options| {
            [Some(0.002), Some(100.0), Some(550.0), Some(1e300), None]
                .map(|baseline| options.limit(baseline).as_secs())
        };
        assert_eq!(limits(&options), [5, 120, 600, 600, 600]);
        options.min_limit = options.timeout;
        assert_eq!(limits(&options), [600; 5]);
        options.timeout = Duration::from_secs(1);
        assert_eq!(limits(&options), [1; 5]);
    }
}
