//! Answers as models write them, and files of them as Python writes those.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_contains, json_lines, repository};

/// The first candidate for each reply, and the summary.
fn evaluate(sandbox: &Sandbox, replies: &[Value], flags: &str) -> (Vec<Value>, Value) {
    let program = repository("tests/cases/answers/program.c");
    let lines =
        replies.iter().map(|it| json!({"program": "program.c", "response": it}).to_string());
    sandbox.write("answers.jsonl", lines.collect::<Vec<_>>().join("\n"));
    let (program, count) = (program.display(), replies.len());
    let eval = format!("eval {program} --responses answers.jsonl --timeout 20 --fixed-limit");
    sandbox.run(&format!("{eval} --repeats {count} --out run {flags}"));
    let results = sandbox.json_lines("run/results.jsonl");
    (
        results.iter().map(|it| it["candidates"][0].clone()).collect(),
        sandbox.json("run/summary.json"),
    )
}

#[test]
fn each_reply_is_judged_as_the_plain_c_that_it_means() {
    let sandbox = Sandbox::new();
    let cases = std::fs::read_to_string(repository("tests/cases/answers/answers.jsonl")).unwrap();
    let cases = json_lines(&cases);
    let plain = |case: &Value| {
        format!("After line 9, insert assume({});", case["means"].as_str().unwrap_or("?"))
    };
    let meant: Vec<Value> = cases.iter().map(|case| plain(case).into()).collect();
    let written: Vec<Value> = cases.iter().map(|case| case["response"].clone()).collect();
    let (meant, _) = evaluate(&sandbox, &meant, "--strict-answers");
    let (read, summary) = evaluate(&sandbox, &written, "");
    for ((case, meant), read) in cases.iter().zip(meant).zip(read) {
        for field in ["outcome", "invariant", "goal"] {
            assert_eq!(read[field], meant[field], "{field} of {case}: {read}");
        }
        if case["means"].is_null() {
            assert!(read["cause"] == "ambiguous" || read["cause"] == "no-c-form", "{read}");
        } else {
            let is_control = case["why"].as_str().unwrap().starts_with("Control");
            assert_eq!(read["translated"], !is_control, "{case}: {read}");
        }
    }
    assert_contains(&summary["warnings"].to_string(), "Answers that were translated");
}

#[test]
fn strict_answers_keep_the_papers_reading() {
    let sandbox = Sandbox::new();
    let replies =
        [json!("After line 9, insert assume(i > 0);\nAfter line 9, insert assume(i >= 0);")];
    for (flags, verdict) in
        [("--strict-answers", "true"), ("", "false"), ("--strict-answers", "true")]
    {
        let (read, _) = evaluate(&sandbox, &replies, flags);
        assert_eq!(read[0]["invariant"], verdict);
        assert_eq!(read[0]["translated"], flags.is_empty());
    }
}

#[test]
fn json_from_python_does_no_harm() {
    let sandbox = Sandbox::new();
    let line = r#"{"program": "program.c", "response": "\ud83d After line 9, insert assume(i >= 0);",
        "seconds": NaN, "input_tokens": 1200.0, "output_tokens": null, "repeat": 0.0}"#;
    sandbox.write("answers.jsonl", line.replace('\n', ""));
    let program = repository("tests/cases/answers/program.c");
    sandbox.run(&format!("eval {} --responses answers.jsonl --out run", program.display()));
    let summary = sandbox.json("run/summary.json");
    assert_eq!(summary["inference"]["input_tokens"], 1200);
    assert_eq!(summary["verified_invariants"], 1);

    sandbox.write(
        "times.json",
        r#"[{"filename": "program.c", "result": "FALSE", "time_taken": null}]"#,
    );
    let eval = format!("eval {} --responses answers.jsonl --out run", program.display());
    sandbox.run(&format!("{eval} --baseline times.json"));
    assert_eq!(sandbox.json("run/baseline.json")[0]["result"], "TRUE");

    sandbox.write("answers.jsonl", line.replace('\n', "").replace("1200.0", "1200.5"));
    assert_contains(&sandbox.fail(&eval, 1), "answers.jsonl: line 1: input_tokens: ");
}

#[test]
fn check_takes_plain_c_and_warns() {
    let (sandbox, program) = (Sandbox::new(), repository("tests/cases/answers/program.c"));
    let check = |predicate: &str| {
        sandbox
            .run(&format!("check {} --after-line 9 --invariant '{predicate}'", program.display()))
    };
    let chain = check("1 <= i <= n");
    assert_contains(&chain.stdout, "invariant query: true");
    assert_contains(&chain.stderr, "you may mean: 1 <= i && i <= n");
    assert!(!check("1 <= i && i <= n").stderr.contains("warning"));
}
