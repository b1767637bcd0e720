//! `loopmint score`, as a trainer and an auditor use it.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, json_lines};

const REPLY: &str = "It doubles.\nAfter line 6, insert assume(sum == 2 * i);";

fn score(sandbox: &Sandbox, lines: &[Value], flags: &str) -> Vec<Value> {
    sandbox.write("in.jsonl", lines.iter().map(|line| format!("{line}\n")).collect::<String>());
    json_lines(&sandbox.run(&format!("score in.jsonl {flags}")).stdout)
}

#[test]
fn every_form_of_a_program_and_an_answer_gets_the_same_score() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", adder(2));
    let shown: String =
        (adder(2).lines().zip(1..)).map(|(l, n)| format!("{l} // line {n}\n")).collect();
    let prompt = format!("Program:\n{shown}\nChoose one of the points:\nAfter line 6");
    let (user, assistant) = (
        json!({"role": "user", "content": prompt}),
        json!({"role": "assistant", "content": REPLY}),
    );
    let lines = [
        json!({"source": adder(2), "response": REPLY}),
        json!({"program": "a.c", "invariants": [{"line": 6, "predicate": "sum == 2 * i"}]}),
        json!({"messages": [user, assistant]}),
        json!({"messages": [user, {"role": "assistant", "content": "no"}], "response": REPLY}),
        json!({"prompt": [user], "completion": [assistant], "response": null}),
        json!({"prompt": [user], "chosen": [assistant], "rejected": []}),
        json!({"prompt": prompt, "response": [assistant]}),
    ];
    let wanted = json!({
        "id": null, "status": "proved", "needs_invariant": true, "reward": 1.0, "reason": null,
        "clauses": [{"line": 6, "predicate": "sum == 2 * i", "status": "needed"}], "counterexample": null,
    });
    assert_eq!(score(&sandbox, &lines, ""), vec![wanted; lines.len()]);
}

#[test]
fn a_bad_line_is_answered_and_the_stream_goes_on() {
    let sandbox = Sandbox::new();
    let with = |id: Value, source: &str, reply: &str| {
        json!({"id": id, "source": source, "response": reply}).to_string()
    };
    let lines = [
        "{oops".into(),
        json!({"id": 1, "program": "missing.c", "response": REPLY}).to_string(),
        json!({"id": 2, "source": adder(2)}).to_string(),
        with(json!("a"), "int main( {", REPLY),
        with(json!("b"), &adder(2).replace("__VERIFIER_assert", ""), REPLY),
        with(json!([3]), &adder(2), "After line 2, insert assume(1);"),
        with(json!(4), &adder(2), "After line 6, insert assume(1);"),
        String::new(),
        with(json!(5), &adder(2), REPLY),
    ];
    sandbox.write("in.jsonl", format!("\u{feff}{}", lines.join("\r\n")));
    let found = json_lines(&sandbox.run("score in.jsonl").stdout);
    let found: Vec<_> =
        found.iter().map(|it| json!([it["id"], it["status"], it["reward"]])).collect();
    let wanted = json!([
        [null, "error", null],
        [1, "error", null],
        [2, "error", null],
        ["a", "unknown", null],
        ["b", "unknown", null],
        [[3], "rejected", 0.0],
        [4, "wrong", 0.0],
        [5, "proved", 1.0],
    ]);
    assert_eq!(json!(found), wanted);
    assert_contains(&sandbox.fail("score nowhere.jsonl", 1), "nowhere.jsonl");
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() {
    let sandbox = Sandbox::new();
    let mut child =
        sandbox.command("score").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut replies) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (step, status) in [(2, "proved"), (3, "wrong")] {
        writeln!(stdin, "{}", json!({"source": adder(step), "response": REPLY})).unwrap();
        assert_eq!(json_lines(&replies.next().unwrap().unwrap())[0]["status"], status);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn lines_are_those_of_the_program_as_given() {
    let source = "int main() { int x = 0, y = 0;\nwhile (x < 5) x++;\nwhile (nondet_int()) y += x;\nassert(y >= 0); }";
    let invariants = json!([{"line": 3, "predicate": "y < 9 && y >= 0"}]);
    let found = score(&Sandbox::new(), &[json!({"source": source, "invariants": invariants})], "")
        .remove(0);
    assert_eq!(
        (&found["clauses"][1]["line"], &found["counterexample"]["line"]),
        (&json!(3), &json!(3))
    );
    assert_eq!(found["status"], "proved");
}

#[test]
fn a_corpus_is_audited_alike_at_any_number_of_jobs() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..7);
    sandbox.run("run --out run --from in --valid-fraction 0 --timeout 20");
    let scores = |flags| sandbox.run(&format!("score run/train.jsonl {flags}")).stdout;
    assert_eq!(scores("--jobs 1"), scores("--jobs 4"));
    let summary: Value = serde_json::from_str(&scores("--summary")).unwrap();
    assert_eq!(
        (&summary["proved"], &summary["shares"]["proved"], &summary["mean_reward"]),
        (&json!(5), &json!(1.0), &json!(1.0))
    );
}
