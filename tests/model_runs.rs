//! Runs whose programs come from a model, which a loopback server plays.

use std::time::Duration;

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::corpora::{DRAIN, adder};
use crate::scripted::{Model, error, kill_when};
use crate::support::{Sandbox, assert_contains, finish};

/// A reply that costs 1,000 tokens.
fn reply(content: &str, finish_reason: &str) -> ResponseTemplate {
    ResponseTemplate::new(200).set_body_json(json!({
        "choices": [{"message": {"content": content}, "finish_reason": finish_reason}],
        "usage": {"prompt_tokens": 600, "completion_tokens": 400},
    }))
}

fn program(text: &str) -> ResponseTemplate {
    reply(&format!("Here it is:\n```c\n{text}```\nEnjoy."), "stop")
}

#[test]
fn replies_become_rows_and_only_failed_requests_are_sent_again() {
    let model = Model::serve(|number, _| match number {
        0 => program(&adder(2)),
        1 => program(&adder(5)),
        2 => reply("```c\nint main() {", "length"),
        3 => error(400, "the prompt was flagged"),
        _ => program(DRAIN),
    });
    let sandbox = Sandbox::new();
    let flags = "--programs 4 --concurrency 1 --timeout 20 --input-price 1000 --output-price 1000";
    let mut run = sandbox.command(&format!("run --out run --verbose {flags} {}", model.flags()));
    let printed = finish(run.env("OPENAI_API_KEY", "sk-made-up-for-this-test"), 0);
    assert_contains(&printed.stdout, "3 requests, 1800 tokens in, 1200 out, cost 3.0000");
    let wanted = [
        "model-000001.c: split near-copy",
        "model-000002.c: synth truncated",
        "model-000003.c: synth request-refused",
    ];
    assert_eq!(sandbox.rejects("run"), wanted);
    assert_eq!(sandbox.metas("run")[0]["model"], "m");
    assert!(!printed.stderr.contains("sk-made-up"));
    assert!(!sandbox.any_file_contains("run", "sk-made-up"));

    finish(&mut run, 0);
    sandbox.run("run --out run");
    assert_eq!(model.requests(), 5);
    assert_eq!(sandbox.kept("run"), ["model-000000.c", "model-000003.c"]);
}

#[test]
fn after_a_kill_only_requests_in_flight_are_sent_again() {
    let model = Model::serve(|_, _| program(DRAIN).set_delay(Duration::from_millis(30)));
    let sandbox = Sandbox::new();
    let arguments = format!("synth --out run --programs 120 --concurrency 4 {}", model.flags());
    for requests in [30, 70] {
        kill_when(sandbox.command(&arguments), || model.requests() >= requests);
    }
    assert_contains(&sandbox.run(&arguments).stdout, "120 requests");
    assert_eq!(model.distinct_requests(), 120);
    assert!(model.requests() <= 120 + 2 * 4, "{}", model.requests());
}

#[test]
fn a_budget_bounds_the_folder_and_is_divided_among_shards() {
    let model = Model::serve(|_, _| program(DRAIN));
    let sandbox = Sandbox::new();
    let requests_after = |flags: &str| {
        let common = "--programs 40 --concurrency 1 --input-price 1000 --output-price 1000";
        let printed = sandbox.run(&format!("synth {common} {flags} {}", model.flags()));
        assert_contains(&printed.stderr, "synthesis stopped");
        model.requests()
    };
    assert_eq!(requests_after("--out run --max-cost 3"), 3);
    assert_eq!(requests_after("--out run --max-cost 3"), 3);
    assert_eq!(requests_after("--out run --max-tokens 5000"), 5);
    assert_eq!(requests_after("--out part --max-cost 4 --shard 1/2"), 7);
}

#[test]
fn a_dry_run_sends_and_stores_nothing() {
    let model = Model::serve(|_, _| program(DRAIN));
    let sandbox = Sandbox::new();
    let flags =
        "--programs 12 --dry-run --max-output-tokens 500 --input-price 0 --output-price 1000";
    let printed = sandbox.run(&format!("run --out run {flags} {}", model.flags()));
    assert_contains(&printed.stdout, "__VERIFIER_assert");
    assert_contains(&printed.stdout, "12 requests");
    assert_contains(&printed.stdout, "6000 out, cost 6.0000");
    assert_eq!(model.requests(), 0);
    assert!(!sandbox.path("run").exists());
}

#[test]
fn a_bad_key_stops_the_run_and_costs_no_round() {
    let refusing = Model::serve(|_, _| error(401, "Incorrect API key provided"));
    let sandbox = Sandbox::new();
    let message = sandbox.fail(&format!("run --out run --programs 50 {}", refusing.flags()), 1);
    assert_contains(&message, "Incorrect API key");
    assert!(refusing.requests() <= 8);

    sandbox.run("run --out run --programs 1");
    let rounds: Vec<Value> =
        sandbox.json("run/manifest.json")["rounds"].as_array().unwrap().clone();
    assert_eq!((rounds.len(), &rounds[0]["generator"]), (1, &json!("offline")));
}

#[test]
fn rows_are_pursued_until_they_are_reached_or_the_yield_dries_up() {
    let model =
        Model::serve(|number, _| program(&if number == 10 { adder(2) } else { DRAIN.into() }));
    let sandbox = Sandbox::new();
    let run = |rows| sandbox.run(&format!("run --out run --rows {rows} {}", model.flags()));
    assert!(!run(2).stderr.contains("dried up"));
    assert_eq!((sandbox.kept("run").len(), model.requests()), (2, 16));

    assert_contains(&run(5).stderr, "dried up at 2 of 5 rows");
    let spent = model.requests();
    assert!(spent < 200, "{spent}");
    run(5);
    assert_eq!(model.requests(), spent);
}

#[test]
fn a_rewriting_model_is_paid_once_for_each_question() {
    let answer = "After line 3, insert assume((first | second) >= 0);";
    let model = Model::serve(move |_, _| reply(answer, "stop"));
    let sandbox = Sandbox::new();
    sandbox.write(
        "in/flags.c",
        "int main() {
            int first = 0, second = 0;
            while (__VERIFIER_nondet_int()) {
                if (__VERIFIER_nondet_int()) first = 1; else second = 2;
            }
            __VERIFIER_assert(first >= 0 && second >= 0);
        }",
    );
    let common = format!("--from in --rewrite-with m {}", model.base_url());
    // Another time limit curates again, and meets the same question.
    for timeout in [20, 21] {
        sandbox.run(&format!("run --out run --timeout {timeout} {common}"));
        let meta = &sandbox.metas("run")[0];
        assert_eq!(meta["predicate"], "(first | second) >= 0");
        assert_eq!(meta["origin"], "rewritten");
        assert_eq!(model.requests(), 4);
        assert_eq!(sandbox.json("run/manifest.json")["spent"]["requests"], 4);
    }
}
