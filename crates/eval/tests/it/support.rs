use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use loopmint_eval::{Answers, EvalError, Evaluation, InstanceResult, Options, Summary};
use loopmint_process::Cancel;
use loopmint_verify::{Outcome, Query, Reason, Verdict, Verifier};
use serde_json::{Value, json};
use tempfile::TempDir;

/// A verifier that reads its answers from the query, and takes no real time.
///
/// A program says `/* baseline T7 */`, and a predicate `i + T2 + U9` for the invariant and the
/// goal. The letter is the verdict (`X` a tool's failure), and the number the seconds.
#[derive(Default)]
pub struct Scripted {
    /// The limit of every query so far, in seconds.
    pub limits: Mutex<Vec<f64>>,
    /// Is cancelled once this many queries have begun.
    pub interrupt: Option<(usize, Cancel)>,
}

impl Verifier for Scripted {
    fn name(&self) -> &str {
        "scripted"
    }

    fn identity(&self) -> String {
        "scripted 1".into()
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        0
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        let count = {
            let mut limits = self.limits.lock().unwrap();
            limits.push(query.timeout.as_secs_f64());
            limits.len()
        };
        if let Some((_, cancel)) = self.interrupt.as_ref().filter(|(at, _)| count >= *at) {
            cancel.cancel();
            return Outcome::unknown("scripted", Reason::Cancelled);
        }
        let word = match (query.asserted.first(), query.assumed.first()) {
            (Some(claim), _) => claim.predicate.split(" + ").nth(1),
            (_, Some(claim)) => claim.predicate.split(" + ").nth(2),
            _ => query.source.split(' ').nth(2),
        };
        let (letter, seconds) = word.unwrap().split_at(1);
        let outcome = match letter {
            "T" => Outcome::new("scripted", Verdict::True),
            "F" => Outcome::new("scripted", Verdict::False),
            "U" => Outcome::unknown("scripted", Reason::Timeout),
            "X" => Outcome::unknown("scripted", Reason::ToolFailure("gone".into())),
            _ => panic!("the script says so"),
        };
        Outcome { seconds: seconds.parse().unwrap(), ..outcome }
    }
}

/// A folder of programs and responses, and the options to evaluate them with.
pub struct Bench {
    root: TempDir,
    pub options: Options,
    pub verifier: Arc<Scripted>,
    responses: Vec<Value>,
}

impl Bench {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        let mut options = Options::new(root.path().join("programs"), root.path().join("out"));
        options.budgets = vec!["10".parse().unwrap(), "60".parse().unwrap()];
        Self { root, options, verifier: Arc::default(), responses: Vec::new() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Adds a program, and a response of one second for each pair such as `T2 U9`.
    pub fn add(&mut self, name: &str, baseline: &str, samples: &[&str]) {
        let words = "T1, T2, T3, T4, T20, F1, F2, U9, X1";
        let code = format!("int main() {{\nint i, {words};\nwhile (i) {{\n}}\nassert(!i);\n}}\n");
        self.write(&format!("programs/{name}"), format!("/* baseline {baseline} */ {code}"));
        for sample in samples {
            self.reply(
                name,
                &format!("After line 3, insert assume(i + {});", sample.replace(' ', " + ")),
            );
        }
    }

    pub fn reply(&mut self, name: &str, response: &str) {
        self.responses
            .push(json!({"program": name, "response": response, "seconds": 1, "cost": 0.5}));
        let lines: Vec<_> = self.responses.iter().map(Value::to_string).collect();
        self.write("responses.jsonl", lines.join("\n"));
    }

    pub fn try_run(&self, cancel: &Cancel) -> Result<Summary, EvalError> {
        let answers = Answers::File(self.path("responses.jsonl"));
        Evaluation::open(self.options.clone(), answers, self.verifier.clone())?.run(cancel, &|_| {})
    }

    pub fn run(&self) -> Summary {
        self.try_run(&Cancel::new()).unwrap()
    }

    pub fn error(&self) -> String {
        self.try_run(&Cancel::new()).unwrap_err().to_string()
    }

    pub fn results(&self) -> Vec<InstanceResult> {
        let text = std::fs::read_to_string(self.options.out.join("results.jsonl")).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The limits of the queries since the last call.
    pub fn queries(&self) -> Vec<f64> {
        std::mem::take(&mut self.verifier.limits.lock().unwrap())
    }
}

#[track_caller]
pub fn assert_mentions(sentences: &[String], part: &str) {
    assert!(sentences.iter().any(|it| it.contains(part)), "`{part}` is not in {sentences:#?}");
}
