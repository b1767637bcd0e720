//! What `eval` makes of servers that misbehave. `crates/llm` tests the client's own part.

use std::collections::HashSet;
use std::time::Duration;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::corpora::adder;
use crate::scripted::{Asked, Model, at, completion, error, kill_when};
use crate::support::{Sandbox, assert_contains};

fn answer(asked: &Asked) -> String {
    at(6, &format!("i < {}", 1000 + asked.seed()))
}

#[test]
fn samples_and_repeats_never_share_a_seed() {
    let (sandbox, model) = (Sandbox::new(), Model::saying(answer));
    sandbox.write_adders("in", 2..3);
    sandbox.run(&format!("eval in --out run --best-of 4 --repeats 3 {}", model.flags()));
    let samples = sandbox.json_lines("run/responses.jsonl");
    assert_eq!(HashSet::<_>::from_iter(samples.iter().map(|it| it["response"].as_str())).len(), 12);
    assert!(!sandbox.read("run/summary.json").contains("may not sample"));
}

#[test]
fn a_server_that_does_not_sample_is_pointed_out() {
    let (sandbox, model) = (Sandbox::new(), Model::saying(|_| at(6, "sum == 2 * i")));
    sandbox.write_adders("in", 2..3);
    sandbox.run(&format!("eval in --out run --best-of 2 {}", model.flags()));
    assert_contains(&sandbox.json("run/summary.json")["warnings"].to_string(), "may not sample");
}

#[test]
fn a_prompt_that_the_server_cut_is_counted_also_when_the_run_is_repeated() {
    // Like Ollama, it also ignores `n`.
    let model = Model::serve(|_, asked| {
        let choices = json!([{"message": {"content": answer(asked)}}]);
        let usage = json!({"prompt_tokens": (asked.question().len() / 3).min(2048)});
        ResponseTemplate::new(200).set_body_json(json!({"choices": choices, "usage": usage}))
    });
    let sandbox = Sandbox::new();
    let with_functions = |count| {
        let functions = (0..count).map(|k| format!("int part{k}(int x) {{ return x + {k}; }}\n"));
        adder(2) + &functions.collect::<String>()
    };
    sandbox.write("in/long.c", with_functions(500));
    sandbox.write("in/short.c", with_functions(90));
    for flags in ["--best-of 4", "--best-of 4", "--strategy loopy --max-requests 1"] {
        sandbox.run(&format!("eval in --out run {flags} {}", model.flags()));
        let warnings = sandbox.json("run/summary.json")["warnings"].to_string();
        assert_contains(&warnings, "seems to have cut: 1, such as long.c");
        assert_contains(&warnings, "OLLAMA_CONTEXT_LENGTH");
    }
    assert_eq!(model.requests(), 10);
}

#[test]
fn samples_that_come_one_at_a_time_outlive_a_kill() {
    let model = Model::serve(|number, asked| {
        let reply = json!({"choices": [{"message": {"content": answer(asked)}}]});
        let delay = Duration::from_secs(if number == 2 { 3600 } else { 0 });
        ResponseTemplate::new(200).set_body_json(reply).set_delay(delay)
    });
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..3);
    let eval = format!("eval in --out run --best-of 4 {}", model.flags());
    kill_when(sandbox.command(&eval), || model.requests() == 3);
    sandbox.run(&eval);
    assert_eq!(Vec::from_iter(model.asked().iter().map(Asked::seed)), [0, 1, 2, 2, 3]);
    assert_eq!(sandbox.json_lines("run/responses.jsonl").len(), 4);
}

#[test]
fn a_run_whose_requests_are_all_refused_fails_and_is_not_complete() {
    for (programs, most) in [(3, 3), (40, 16)] {
        let (sandbox, model) =
            (Sandbox::new(), Model::serve(|_, _| error(400, "Unknown parameter")));
        let run = format!("run --out run --programs {programs} --concurrency 1 {}", model.flags());
        assert_contains(&sandbox.fail(&run, 1), "Unknown parameter");
        assert_eq!(model.requests(), most);
        sandbox.run("emit --out run");
        assert_eq!(sandbox.json("run/manifest.json")["complete"], false);
    }
}

#[test]
fn a_prompt_that_is_refused_for_good_leaves_a_shard_finished() {
    let model = Model::serve(|_, asked| match asked.question().contains("sum += 3") {
        true => error(400, "This model's maximum context length is 512 tokens"),
        false => ResponseTemplate::new(200).set_body_json(completion(asked, &answer)),
    });
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..4);
    let printed = sandbox.run(&format!("eval in --out run/shards/0 {}", model.flags())).stdout;
    assert_contains(&printed, "Prompts that the server refuses: 1, such as add03.c");
    assert_eq!(sandbox.json("run/shards/0/summary.json")["refused"], 1);

    let plan = json!({"command": "eval", "shards": 1, "verifier": "builtin", "arguments": []});
    sandbox.write("run/slurm/plan.json", plan.to_string());
    sandbox.script("bin/squeue", "");
    let mut status = sandbox.command("slurm status run");
    let printed = crate::support::finish(status.env("PATH", sandbox.path("bin")), 0).stdout;
    assert_contains(&printed, "Shards: 1 finished");
}
