//! The examples and the benchmark that come with Loopmint, against the embedded verifier.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use loopmint_eval::{Answers, Evaluation, Options};
use loopmint_llm::task::examples;
use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Source};
use loopmint_synth::{Likeness, Signature, builtin_seeds};
use loopmint_verify::check::{Checker, Conclusion, Subject};
use loopmint_verify::{Builtin, find_programs, read_text};
use serde_json::{Value, json};

const TIMEOUT: Duration = Duration::from_secs(60);

fn benchmark() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data/benchmark")
}

#[test]
fn every_example_is_proved() {
    let checker = Checker::new(Arc::new(Builtin::new().unwrap()));
    for example in examples() {
        let subject = Subject::new(example.program, DataModel::Lp64).unwrap();
        assert_eq!(subject.source().text(), example.program);
        let decision = checker.decide(&subject, &example.label, TIMEOUT, &Cancel::new());
        assert_eq!(decision.outcome, Conclusion::True, "{:?}: {decision:?}", example.label);
    }
}

#[test]
fn the_reference_answers_decide_the_benchmark_as_expected() {
    let benchmark = benchmark();
    let out = tempfile::tempdir().unwrap();
    let mut options = Options::new(&benchmark, out.path());
    (options.timeout, options.min_limit, options.jobs) = (TIMEOUT, TIMEOUT, 2);
    // Without help the verifier takes all of its time on some of them.
    let unsolved = |name| json!({"filename": name, "result": "UNKNOWN", "time_taken": 0});
    let programs = find_programs(&benchmark).unwrap().programs;
    let baseline: Value = programs.into_iter().map(|program| unsolved(program.name)).collect();
    std::fs::write(out.path().join("given.json"), baseline.to_string()).unwrap();
    options.baseline = Some(out.path().join("given.json"));
    let answers = Answers::File(benchmark.join("reference.jsonl"));
    let evaluation = Evaluation::open(options, answers, Arc::new(Builtin::new().unwrap())).unwrap();
    let summary = evaluation.run(&Cancel::new(), &|_| {}).unwrap();
    let table = std::fs::read_to_string(out.path().join("results.csv")).unwrap();
    assert_eq!(summary.wrong_verdicts, [""; 0]);
    assert_eq!(summary.budgets.values().last().unwrap().solved, 20.0, "{table}");
}

#[test]
fn the_benchmark_is_unlike_the_seeds_and_the_examples() {
    let signature = |text: &str| Signature::of(&Source::parse(text).unwrap());
    let mut known = Likeness::new();
    for seed in builtin_seeds() {
        known.insert(seed.name.clone(), &signature(&seed.text));
    }
    for example in examples() {
        known.insert(example.label.predicate.clone(), &signature(example.program));
    }
    for program in find_programs(&benchmark()).unwrap().programs {
        let twin = known.find(&signature(&read_text(&program.path).unwrap()));
        assert_eq!(twin, None, "{}", program.name);
    }
}
