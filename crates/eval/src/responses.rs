//! Reads a file of responses, in which an evaluation also keeps its model's.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use loopmint_llm::task::Task;
use loopmint_store::Id;
use serde::{Deserialize, Deserializer, Serialize};

use crate::benchmark::Benchmark;
use crate::data_file::{json_lines, read_data};
use crate::{EvalError, Inference, Options};

/// One line of a responses file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub program: String,
    /// Without it, a program's lines fill one repeat after another.
    pub repeat: Option<u32>,
    /// Servers give `null` for a reply that is all reasoning.
    #[serde(deserialize_with = "Option::deserialize")]
    pub response: Option<String>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub truncated: bool,
    pub seconds: Option<f64>,
    #[serde(default, deserialize_with = "null_as_default")]
    pub input_tokens: u64,
    #[serde(default, deserialize_with = "null_as_default")]
    pub output_tokens: u64,
    #[serde(default, deserialize_with = "null_as_default")]
    pub cost: f64,
}

/// Data frames write a missing value as `null`.
fn null_as_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// The name of the question about a program's marker `k`.
pub fn with_marker(name: &str, k: u32) -> String {
    if k == 1 { name.to_owned() } else { format!("{name}#{k}") }
}

/// What `samples` took together. They are drawn at once, so the time is the slowest one's.
pub fn inference(samples: &[Sample]) -> Inference {
    let mut total = Inference::default();
    for &Sample { input_tokens, output_tokens, cost, .. } in samples {
        total += Inference { seconds: 0.0, input_tokens, output_tokens, cost };
    }
    Inference { seconds: samples.iter().flat_map(|each| each.seconds).fold(0.0, f64::max), ..total }
}

/// The samples of a file that an evaluation uses.
pub struct Responses {
    samples: HashMap<(String, u32), Vec<Sample>>,
    pub id: Id,
    pub warnings: Vec<String>,
}

impl Responses {
    pub fn read(path: &Path, benchmark: &Benchmark, options: &Options) -> Result<Self, EvalError> {
        let text = read_data(path)?;
        let mut samples: HashMap<_, Vec<Sample>> = HashMap::new();
        let mut seen: HashMap<String, u32> = HashMap::new();
        let (mut strangers, mut unused) = (BTreeSet::new(), 0);
        let lines = json_lines::<Sample>(&text).map_err(|cause| {
            let form = r#"each line is one object of {"program", "response", "seconds"}"#;
            EvalError::input(path, format!("{cause}; {form}"))
        })?;
        for (number, sample) in lines {
            let fault = |cause: &str| EvalError::input(path, format!("line {number}: {cause}"));
            let amounts = [sample.seconds.unwrap_or_default(), sample.cost];
            if !amounts.iter().all(|amount| (0.0..1e12).contains(amount)) {
                return Err(fault("`seconds` and `cost` must be from 0 to 1e12"));
            }
            let marked = sample.program.rsplit_once('#').filter(|_| options.task == Task::Wonda);
            let marked = marked.and_then(|(program, k)| Some((program, k.parse().ok()?)));
            let (program, marker) = marked.unwrap_or((&sample.program, 1));
            let Some(file) = benchmark.resolve(program).map_err(|e| fault(&e))? else {
                strangers.insert(sample.program);
                continue;
            };
            let name = with_marker(&file.name, marker);
            let earlier = seen.entry(name.clone()).or_default();
            let repeat = sample.repeat.unwrap_or(*earlier / options.best_of.max(1));
            *earlier += 1;
            let group = samples.entry((name, repeat)).or_default();
            if repeat < options.repeats && group.len() < options.best_of as usize {
                group.push(sample);
            } else {
                unused += 1;
            }
        }
        if samples.is_empty() {
            let example = &benchmark.files[0].file.name;
            let cause = format!("no line names one of the programs, such as {example}");
            return Err(EvalError::input(path, cause));
        }
        let mut warnings = Vec::new();
        if let Some(first) = strangers.first() {
            let count = strangers.len();
            warnings
                .push(format!("Responses to programs not in the set: {count}, such as {first}."));
        }
        if unused > 0 {
            warnings
                .push(format!("Responses left unused: {unused}. Raise --best-of or --repeats."));
        }
        let untimed = samples.values().flatten().filter(|sample| sample.seconds.is_none()).count();
        if untimed > 0 {
            warnings.push(format!(
                "Responses without `seconds`: {untimed}. Their model time counts as 0."
            ));
        }
        let id = Id::of_parts(text.lines().map(str::trim).filter(|line| !line.is_empty()));
        Ok(Self { samples, id, warnings })
    }

    pub fn samples(&self, program: &str, repeat: u32) -> Vec<Sample> {
        self.samples.get(&(program.to_owned(), repeat)).cloned().unwrap_or_default()
    }
}
