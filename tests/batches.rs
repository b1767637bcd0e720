//! `--batch` against a loopback Batch API, and `--batch-files` by hand.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use wiremock::{Mock, MockServer, Request, ResponseTemplate, matchers};

use crate::corpora::{DRAIN, adder};
use crate::scripted::{Asked, Model, at, completion, error, kill_when, start};
use crate::support::{Sandbox, assert_contains, json_lines};

/// What a provider holds.
#[derive(Default)]
struct Provider {
    files: Vec<String>,
    batches: Vec<Value>,
    /// How often each request was answered, and so billed.
    paid: HashMap<String, u32>,
    calls: usize,
    /// Whether calls fail, lines fail, batches expire and the queue is short.
    is_faulty: bool,
    /// The status that every batch ends in, unanswered.
    ends_all: Option<&'static str>,
}

fn say(asked: &Asked) -> String {
    match asked.seed() % 50 {
        _ if asked.question().contains("Offered points") => {
            at(6, &format!("i < {}", 1000 + asked.seed()))
        }
        0 => format!("```c\n{DRAIN}```"),
        1 => format!("```c\n{}```", adder(2 + asked.seed() as u32 % 7)),
        _ => "I would rather not.".to_owned(),
    }
}

impl Provider {
    fn respond(&mut self, request: &Request) -> ResponseTemplate {
        self.calls += 1;
        let ok = |body: &Value| ResponseTemplate::new(200).set_body_json(body);
        let path: Vec<_> = request.url.path().split('/').skip(2).collect();
        let number = |id: &str| id.parse::<usize>().unwrap();
        match (request.method.as_str(), &path[..]) {
            _ if self.is_faulty && self.calls.is_multiple_of(11) => error(503, "busy"),
            ("POST", ["chat", "completions"]) => {
                let (status, body) = self.answer(&request.body_json().unwrap());
                ResponseTemplate::new(status).set_body_json(body)
            }
            ("POST", ["files"]) => {
                let form = String::from_utf8(request.body.clone()).unwrap();
                assert_contains(&form, "name=\"purpose\"\r\n\r\nbatch\r\n");
                let content = form.split_once(".jsonl\"").unwrap().1.split("\r\n").nth(3).unwrap();
                ok(&json!({"id": self.store(content.to_owned())}))
            }
            ("POST", ["batches"]) => {
                let batch = self.create(request.body_json().unwrap());
                let is_lost = self.is_faulty && self.batches.len() % 4 == 2;
                if is_lost { error(504, "the reply was lost") } else { ok(&batch) }
            }
            ("GET", ["batches"]) => {
                let after = request.url.query_pairs().find(|it| it.0 == "after");
                let rest = &self.batches[after.map_or(0, |it| number(&it.1) + 1)..];
                ok(&json!({"data": rest[..rest.len().min(3)], "has_more": rest.len() > 3}))
            }
            ("GET", ["batches", id]) => ok(&self.batches[number(id)]),
            ("GET", ["files", id, "content"]) => {
                ResponseTemplate::new(200).set_body_string(&self.files[number(id)])
            }
            _ => error(404, "no such path"),
        }
    }

    /// Like a reasoning model it refuses `max_tokens`, and it gives two choices at most.
    fn answer(&mut self, body: &Value) -> (u16, Value) {
        if body.get("max_tokens").is_some() {
            return (
                400,
                json!({"error": {"message": "Unsupported parameter", "param": "max_tokens"}}),
            );
        }
        *self.paid.entry(json!([body["messages"], body["seed"]]).to_string()).or_default() += 1;
        let mut body = body.clone();
        body["n"] = json!(body["n"].as_u64().unwrap_or(1).min(2));
        (200, completion(&Asked(body), &say))
    }

    fn store(&mut self, content: String) -> String {
        self.files.push(content);
        (self.files.len() - 1).to_string()
    }

    /// A batch is worked off, and billed, as soon as it is created.
    fn create(&mut self, mut batch: Value) -> Value {
        assert_eq!(
            (&batch["endpoint"], &batch["completion_window"]),
            (&json!("/v1/chat/completions"), &json!("24h"))
        );
        let lines = json_lines(
            &self.files[batch["input_file_id"].as_str().unwrap().parse::<usize>().unwrap()],
        );
        let number = self.batches.len();
        (batch["id"], batch["lines"]) = (json!(number.to_string()), json!(lines.len()));
        batch["status"] = json!(self.ends_all.unwrap_or("completed"));
        if self.is_faulty && number == 3 || self.ends_all == Some("failed") {
            let code = if self.is_faulty { "token_limit_exceeded" } else { "invalid_request" };
            (batch["status"], batch["errors"]) =
                (json!("failed"), json!({"data": [{"code": code, "message": "Not here."}]}));
        } else if self.ends_all.is_none() {
            let (mut output, mut errors) = (String::new(), String::new());
            for (index, line) in lines.iter().enumerate().rev() {
                let (status, body) = match index {
                    20.. if self.is_faulty && number % 5 == 1 => {
                        batch["status"] = json!("expired");
                        errors += &format!(
                            "{}\n",
                            json!({"custom_id": line["custom_id"], "response": null, "error": {"code": "batch_expired", "message": "Too late."}})
                        );
                        continue;
                    }
                    _ if self.is_faulty && index % 9 == 8 => {
                        (500, json!({"error": {"message": "Oops."}}))
                    }
                    _ => self.answer(&line["body"]),
                };
                let response = json!({"status_code": status, "body": body});
                let result =
                    json!({"custom_id": line["custom_id"], "response": response, "error": null});
                *(if status == 200 { &mut output } else { &mut errors }) += &format!("{result}\n");
            }
            for (name, content) in [("output_file_id", output), ("error_file_id", errors)] {
                batch[name] = json!((!content.is_empty()).then(|| self.store(content)));
            }
        }
        self.batches.push(batch.clone());
        json!({"id": batch["id"], "status": "validating"})
    }
}

fn serve(provider: Provider) -> (Arc<Mutex<Provider>>, MockServer, String) {
    let provider = Arc::new(Mutex::new(provider));
    let shared = provider.clone();
    let server = start(
        Mock::given(matchers::any())
            .respond_with(move |request: &Request| shared.lock().unwrap().respond(request)),
    );
    let flags = format!("--model m --base-url {}/v1 --batch", server.uri());
    (provider, server, flags)
}

#[test]
fn a_thousand_requests_with_faults_and_five_kills_give_the_same_rows_and_are_paid_once() {
    let (sandbox, direct) = (Sandbox::new(), Model::saying(say));
    let (provider, _server, flags) = serve(Provider { is_faulty: true, ..Provider::default() });
    let common = format!("--programs 1000 --max-output-tokens 900 {}", sandbox.easy_seeds());
    sandbox.run(&format!("run --out direct {common} {}", direct.flags()));

    let run = format!("run --out batched {common} {flags} --batch-size 150");
    for (batches, calls) in [(1, 0), (2, 0), (5, 0), (7, 4), (9, 2)] {
        let since = Mutex::new(None);
        kill_when(sandbox.command(&run), || {
            let provider = provider.lock().unwrap();
            provider.batches.len() >= batches
                && provider.calls >= *since.lock().unwrap().get_or_insert(provider.calls) + calls
        });
        assert!(!sandbox.path("batched/train.jsonl").exists(), "it ended before the kill");
    }
    sandbox.run(&run);
    assert_eq!(sandbox.kept("batched").len(), 2);
    assert_eq!(sandbox.rows("batched"), sandbox.rows("direct"));
    assert_eq!(sandbox.rejects("batched"), sandbox.rejects("direct"));
    assert_eq!(
        sandbox.json("batched/manifest.json")["spent"],
        sandbox.json("direct/manifest.json")["spent"]
    );

    let provider = provider.lock().unwrap();
    assert_eq!((provider.paid.len(), provider.paid.values().max()), (1000, Some(&1)));
    assert!(provider.batches.iter().all(|batch| batch["lines"].as_u64() <= Some(150)));
    assert!(provider.batches.iter().any(|batch| batch["status"] == "expired"));
}

#[test]
fn the_cost_limit_is_checked_before_submitting_and_missing_samples_are_made_up() {
    let (sandbox, (provider, _server, flags)) = (Sandbox::new(), serve(Provider::default()));
    sandbox.write_adders("in", 2..7);
    // A request may cost 1.2, and does.
    let eval = format!(
        "eval in --out run --best-of 3 --max-output-tokens 400 --input-price 0 --output-price 1000 {flags}"
    );
    sandbox.fail(&format!("{eval} --max-cost 1"), 1);
    assert_eq!(provider.lock().unwrap().calls, 0);
    assert_contains(&sandbox.run(&format!("{eval} --max-cost 4")).stdout, "could pass the limit");
    assert_eq!(sandbox.json_lines("run/responses.jsonl").len(), 3 * 3);

    sandbox.run(&eval);
    let said = |it: &Value| it["response"].as_str().unwrap().to_owned();
    let wanted = ["1000", "1001", "1002"].map(|bound| at(6, &format!("i < {bound}")));
    assert_eq!(
        Vec::from_iter(sandbox.json_lines("run/responses.jsonl").iter().map(said)),
        vec![wanted; 5].concat()
    );
    assert_eq!(provider.lock().unwrap().paid.values().sum::<u32>(), 5 * 2);
}

#[test]
fn a_batch_that_is_cancelled_or_invalid_is_not_submitted_for_ever() {
    for (ending, code, words) in [("cancelled", 1, "was cancelled"), ("failed", 0, "Not here.")] {
        let (provider, _server, flags) =
            serve(Provider { ends_all: Some(ending), ..Provider::default() });
        let sandbox = Sandbox::new();
        sandbox.write_adders("in", 2..5);
        let eval = format!("eval in --out run {flags}");
        let printed = crate::support::finish(&mut sandbox.command(&eval), code);
        assert_contains(&(printed.stdout + &printed.stderr), words);
        assert_eq!(provider.lock().unwrap().batches.len(), 1);
        provider.lock().unwrap().ends_all = None;
        sandbox.run(&eval);
        assert_eq!(sandbox.json("run/summary.json")["verified_invariants"], 3);
    }
}

#[test]
fn the_files_go_through_vllm_by_hand() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..7);
    let eval = "eval in --out run --model tuned --base-url http://127.0.0.1:9/v1 --batch-files";
    for _ in 0..2 {
        assert_contains(
            &sandbox.fail(eval, 1),
            "vllm run-batch -i run/batches/0001.requests.jsonl -o run/batches/0001.results.jsonl --model tuned\n",
        );
    }
    let requests = sandbox.json_lines("run/batches/0001.requests.jsonl");
    assert_eq!((requests.len(), &requests[0]["url"]), (5, &json!("/v1/chat/completions")));

    sandbox.write("run/batches/0001.results.jsonl", "Traceback (most recent call last):\n");
    assert_contains(&sandbox.fail(eval, 1), "0001.results.jsonl: no line answers one of");

    let reply = |line: &Value| completion(&Asked(line["body"].clone()), &say);
    let failed = |status| json!({"status_code": status, "body": null});
    let outcomes = [
        (json!({"status_code": 200, "body": reply(&requests[0])}), Value::Null),
        (reply(&requests[1]), Value::Null),
        (failed(500), json!("The engine died.")),
        (failed(503), json!({"error": {"message": "Out of memory."}})),
    ];
    let line = |(request, (response, error)): (&Value, (Value, Value))| {
        format!(
            "{}\r\n",
            json!({"custom_id": request["custom_id"], "response": response, "error": error})
        )
    };
    let results: String = requests.iter().zip(outcomes).map(line).collect();
    sandbox.write(
        "run/batches/0001.results.jsonl",
        format!("\u{feff}{results}{{\"custom_id\": \"cut sh"),
    );
    let message = sandbox.fail(eval, 1);
    assert_contains(&message, "0001.results.jsonl: 1 line cannot be read");
    assert_contains(&message, "0002.requests.jsonl");

    let again = sandbox.json_lines("run/batches/0002.requests.jsonl");
    assert_eq!(again, requests[2..]);
    let too_long = (failed(400), json!("The maximum context length is 64 tokens."));
    let outcomes = [(reply(&again[0]), Value::Null), (reply(&again[1]), Value::Null), too_long];
    sandbox.write(
        "run/batches/0002.results.jsonl",
        format!("[{}]", Vec::from_iter(again.iter().zip(outcomes).map(line)).join(",")),
    );
    sandbox.run(eval);
    let summary = sandbox.json("run/summary.json");
    assert_eq!((&summary["verified_invariants"], &summary["refused"]), (&json!(4), &json!(1)));
}
