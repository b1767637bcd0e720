//! `loopmint eval`, with a file of responses and with a model on a loopback server.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};
use tokio::runtime::Runtime;
use wiremock::{Mock, MockServer, Request, ResponseTemplate, matchers};

use crate::support::{Sandbox, assert_contains, repository};

/// A model that answers `i >= 0` at line 2, but fails on programs that mention `flaky` until it is
/// mended.
struct Server {
    server: MockServer,
    is_mended: Arc<AtomicBool>,
    runtime: Runtime,
}

impl Server {
    fn start() -> Self {
        let runtime = Runtime::new().unwrap();
        let is_mended = Arc::new(AtomicBool::new(false));
        let mended = Arc::clone(&is_mended);
        let respond = move |request: &Request| {
            let body: Value = request.body_json().unwrap();
            if body.to_string().contains("flaky") && !mended.load(Ordering::SeqCst) {
                return ResponseTemplate::new(502).set_body_string("<html>Bad Gateway</html>");
            }
            let message = json!({"content": "After line 2, insert assume(i >= 0);"});
            let choice = json!({"message": message, "finish_reason": "stop"});
            let choices = vec![choice; body["n"].as_u64().unwrap_or(1) as usize];
            let usage = json!({"prompt_tokens": 1000, "completion_tokens": 11});
            ResponseTemplate::new(200).set_body_json(json!({"choices": choices, "usage": usage}))
        };
        let server = runtime.block_on(MockServer::start());
        runtime
            .block_on(Mock::given(matchers::method("POST")).respond_with(respond).mount(&server));
        Self { server, is_mended, runtime }
    }

    fn eval(&self, arguments: &str) -> String {
        let url = self.server.uri();
        format!("eval programs --model tuned --base-url {url}/v1 --retries 0 {arguments}")
    }

    fn requests(&self) -> Vec<Value> {
        let requests = self.runtime.block_on(self.server.received_requests()).unwrap();
        requests.iter().map(|request| request.body_json().unwrap()).collect()
    }
}

fn with_programs(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in names {
        let text = format!(
            "int main() {{\nfor (int i = 0; i < 3; i++) {{\nassert(i < 3); // {name}\n}}\n}}\n"
        );
        sandbox.write(&format!("programs/{name}.c"), text);
    }
    sandbox
}

#[test]
fn the_example_responses_are_evaluated_without_a_model() {
    let sandbox = Sandbox::new();
    let benchmark = repository("data/benchmark").display().to_string();
    // Without help the verifier is slow on these, so their baseline is given.
    let unsolved = |name| json!({"filename": name, "result": "UNKNOWN", "time_taken": 0});
    let slow = ["piano-tuner.c", "relay.c", "tape-counters.c", "tennis.c"].map(unsolved);
    sandbox.write("slow.json", json!(slow).to_string());
    let inputs = format!("'{benchmark}' --responses '{benchmark}/responses.jsonl'");
    let printed =
        sandbox.run(&format!("eval {inputs} --out demo --baseline slow.json --fixed-limit"));
    assert_contains(&printed.stdout, "demo/report.html");
    let summary = sandbox.json("demo/summary.json");
    assert_eq!((&summary["instances"], &summary["wrong_verdicts"]), (&json!(20), &json!([])));
    assert_eq!(
        (&summary["failures"]["incorrect"], &summary["failures"]["rejected"]),
        (&json!(2), &json!(4))
    );
    assert_eq!((&summary["trivial"], &summary["restates_assertion"]), (&json!(1), &json!(1)));
    assert_eq!(summary["budgets"]["500"]["solved"], 14);
    assert_eq!(sandbox.read("demo/results.csv").lines().count(), 21);
}

#[test]
fn an_endpoints_failure_is_reported_apart_and_asked_again() {
    let (server, sandbox) = (Server::start(), with_programs(&["a", "b", "flaky"]));
    let command = server.eval("--out out --input-price 2000 --output-price 0");
    assert_contains(&sandbox.run(&command).stdout, "repeat the command");
    let summary = sandbox.json("out/summary.json");
    assert_eq!(summary["unanswered"]["endpoint_error"], 1);
    assert!(summary["failures"].as_object().unwrap().values().all(|count| count == 0));

    server.is_mended.store(true, Ordering::SeqCst);
    sandbox.run(&command);
    assert_eq!(server.requests().len(), 4);
    let summary = sandbox.json("out/summary.json");
    assert_eq!(
        (&summary["budgets"]["60"]["solved"], &summary["warnings"]),
        (&json!(3), &json!([]))
    );
    assert_eq!(
        (&summary["inference"]["input_tokens"], &summary["mean_cost"]),
        (&json!(3000), &json!(2.0))
    );
}

#[test]
fn stored_answers_are_verified_again_at_no_cost() {
    let (server, sandbox) = (Server::start(), with_programs(&["a"]));
    sandbox.run(&server.eval("--out first --best-of 2 --repeats 2 --shots 2 --chain-of-thought"));
    let requests = server.requests();
    assert_eq!(requests.len(), 2);
    assert_ne!(requests[0]["seed"], requests[1]["seed"]);
    assert_eq!(requests[0]["messages"].as_array().unwrap().len(), 6);
    assert_eq!(
        sandbox.json_lines("first/results.jsonl")[1]["candidates"][0]["samples"],
        json!([0, 1])
    );

    let stored = "--responses first/responses.jsonl --baseline first --best-of 2 --repeats 2";
    sandbox.run(&format!("eval programs --out second {stored}"));
    let [first, second] = ["first", "second"].map(|it| sandbox.json(&format!("{it}/summary.json")));
    for field in ["verified_invariants", "inference", "warnings"] {
        assert_eq!(first[field], second[field]);
    }
    assert_eq!((&second["inference"]["output_tokens"], server.requests().len()), (&json!(22), 2));
}

#[test]
fn a_spending_limit_stops_cleanly_and_holds_across_runs() {
    let (server, sandbox) = (Server::start(), with_programs(&["a", "b", "c"]));
    for _ in 0..2 {
        sandbox.run(&server.eval("--out out --concurrency 1 --max-tokens 1500"));
        assert_eq!(server.requests().len(), 2);
        assert_eq!(sandbox.json("out/summary.json")["unanswered"]["endpoint_error"], 1);
    }
}

#[test]
fn written_prompts_are_those_that_a_model_gets() {
    let (server, sandbox) = (Server::start(), with_programs(&["a"]));
    sandbox.write("words/task_system.jinja", "\u{feff}Find an invariant.\r\n");
    sandbox.run("eval programs --out out --write-prompts --templates words");
    sandbox.run(&server.eval("--out out --templates words"));
    let written = sandbox.json_lines("out/prompts.jsonl").remove(0);
    assert_eq!(written["messages"], server.requests()[0]["messages"]);
    assert_eq!(written["messages"][0]["content"], "Find an invariant.");
}

#[test]
fn a_comment_that_gives_the_answer_away_is_left_out_but_no_reply_is_bought_twice() {
    let (server, sandbox) = (Server::start(), with_programs(&["invariant"]));
    for flags in ["--out old --blank-hints=false", "--out old", "--out new"] {
        sandbox.run(&server.eval(flags));
    }
    let hinted = server
        .requests()
        .iter()
        .map(|it| it.to_string().contains("// invariant"))
        .collect::<Vec<_>>();
    assert_eq!(hinted, [true, false]);
}

#[test]
fn shards_merge_with_their_answers() {
    let (server, sandbox) = (Server::start(), with_programs(&["a", "b", "c", "d"]));
    for index in 0..2 {
        sandbox.run(&server.eval(&format!("--out part{index} --shard {index}/2")));
    }
    sandbox.run("merge --out all part0 part1");
    assert_eq!(sandbox.json("all/summary.json")["budgets"]["30"]["solved"], 4);
    assert_eq!((sandbox.json_lines("all/responses.jsonl").len(), server.requests().len()), (4, 4));
    assert!(sandbox.path("all/report.html").exists());
}

#[test]
fn no_time_comes_from_the_verdict_cache() {
    let (server, sandbox) = (Server::start(), with_programs(&["a"]));
    let printed = sandbox.run(&server.eval("--out out --verdict-cache verdicts"));
    assert_contains(&printed.stderr, "the verdict cache is not used");
    assert!(!sandbox.path("verdicts").exists());
}

#[test]
fn a_source_of_answers_is_needed() {
    let sandbox = with_programs(&["a"]);
    assert_contains(
        &sandbox.fail("eval programs --out out", 2),
        "--model NAME or --responses FILE",
    );
    assert_contains(
        &sandbox.fail("eval programs --out out --responses none.jsonl", 1),
        "none.jsonl: ",
    );
    assert!(!sandbox.path("out").exists());
}
