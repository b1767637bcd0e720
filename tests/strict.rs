//! What `eval` and `report` say of the answers alone, in each task.

use serde_json::{Value, json};

use crate::corpora::adder;
use crate::scripted::at;
use crate::support::{Sandbox, assert_contains, repository};

/// Its loops open on lines 3 and 6, and its proof needs an invariant at each.
const TWO_LOOPS: &str = "int main() {
    int n = __VERIFIER_nondet_int(), a = 0, b = 0;
    for (int i = 0; i < n; i++) {
        a += 2;
    }
    while (a > 0) {
        a--, b++;
    }
    __VERIFIER_assert(n < 0 || b == 2 * n);
}
";

/// Evaluates these replies to the programs of `in`. Gives what it printed, and the summary.
fn evaluate(
    sandbox: &Sandbox,
    replies: &[(String, String)],
    out: &str,
    flags: &str,
) -> (String, Value) {
    let line = |(program, response): &(String, String)| {
        json!({"program": program, "response": response, "seconds": 1}).to_string() + "\n"
    };
    sandbox.write("answers.jsonl", replies.iter().map(line).collect::<String>());
    let eval = "eval in --responses answers.jsonl --timeout 20 --fixed-limit";
    let printed = sandbox.run(&format!("{eval} --out {out} {flags}")).stdout;
    (printed, sandbox.json(&format!("{out}/summary.json")))
}

/// A reply to each adder from 2 to 9, which proves it if its step is below `right`.
fn adder_replies(right: u32) -> Vec<(String, String)> {
    let predicate = |step| if step < right { format!("sum == {step} * i") } else { "1".into() };
    (2..10).map(|step| (format!("add{step:02}.c"), at(6, &predicate(step)))).collect()
}

#[test]
fn an_empty_answer_proves_nothing_whatever_the_verifier_solves() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..10);
    sandbox.write("in/easy.c", adder(2).replace("sum == 2 * n", "n >= 0"));
    let (printed, summary) = evaluate(&sandbox, &adder_replies(0), "base", "");
    let headline = "Proved by the answers alone: 0 of the 8 that need an invariant (0%, 95% interval 0% to 32%)";
    assert!(printed.starts_with(headline), "{printed}");
    assert_contains(&printed, "the verifier solves 9 of 9 in 500 s. That leaves nothing");
    assert_contains(&sandbox.read("base/report.html"), headline);
    assert_eq!(
        (&summary["verified_invariants"], &summary["strict"]["mean_reward"]),
        (&json!(8), &json!(0.0))
    );

    evaluate(&sandbox, &adder_replies(4), "few", "");
    let (_, summary) = evaluate(&sandbox, &adder_replies(9), "tuned", "");
    for (field, value) in
        [("need_invariant", 8.0), ("proved", 7.0), ("mean_reward", 0.875), ("unjudged", 0.0)]
    {
        assert_eq!(summary["strict"][field], value, "{field}");
    }
    let printed = sandbox.run("report base few tuned").stdout;
    assert_contains(
        &printed,
        "better on 2 and worse on 0 of 8 programs; not significant (p = 0.500)",
    );
    assert_contains(&printed, "tuned against base, proved by the answers alone: +87.5 points");
    assert_contains(&printed, "better on 7 and worse on 0 of 8 programs; significant (p = 0.016)");

    for shard in 0..2 {
        evaluate(
            &sandbox,
            &adder_replies(9),
            &format!("part{shard}"),
            &format!("--shard {shard}/2"),
        );
    }
    sandbox.run("merge --out whole part0 part1");
    assert_eq!(sandbox.json("whole/summary.json")["strict"], summary["strict"]);

    // A folder without the strict figures is compared by what was solved.
    let mut old = sandbox.json("base/summary.json");
    old.as_object_mut().unwrap().retain(|key, _| !["strict", "wonda", "task"].contains(&&**key));
    sandbox.write("old/summary.json", old.to_string());
    sandbox.write(
        "old/results.jsonl",
        sandbox.read("base/results.jsonl").replace("\"strict\"", "\"other\""),
    );
    assert_contains(
        &sandbox.run("report old tuned").stdout,
        "tuned against old, solved: +0.0 points",
    );
}

#[test]
fn samples_give_pass_at_k() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..4);
    let replies = ["1", "sum == 2 * i", "i > 5", "("].map(|it| ("add02.c".to_owned(), at(6, it)));
    let (printed, summary) = evaluate(&sandbox, &replies, "run", "--best-of 4");
    assert_eq!(summary["strict"]["pass_at"], json!({"1": 0.125, "2": 0.25, "4": 0.5}));
    assert_contains(&printed, "1 of the 2 that need an invariant (best of 4; 50%");
    assert_contains(&printed, "pass@2");
}

#[test]
fn a_proof_answers_for_all_loops() {
    let sandbox = Sandbox::new();
    sandbox.write("in/two.c", TWO_LOOPS);
    let reply = at(3, "a == 2 * i && i >= 0 && b == 0") + &at(6, "a + b == 2 * n");
    let replies = [("two.c".to_owned(), reply.clone())];
    assert_eq!(evaluate(&sandbox, &replies, "run", "").1["strict"]["proved"], 0);
    let (_, summary) = evaluate(&sandbox, &replies, "run", "--task proof");
    assert_eq!((&summary["strict"]["proved"], &summary["task"]), (&json!(1), &json!("proof")));
    let candidate = &sandbox.json_lines("run/results.jsonl")[0]["candidates"][0];
    assert_eq!((&candidate["outcome"], &candidate["translated"]), (&json!("true"), &json!(false)));

    // The paper's invariant query is about all of them too.
    let replies = [("two.c".to_owned(), reply.replace("b == 0", "b == 1"))];
    assert_eq!(evaluate(&sandbox, &replies, "run", "--task proof").1["failures"]["incorrect"], 1);
    assert_contains(
        &sandbox.fail("eval in --out run --task proof --before-loops", 2),
        "--task loop",
    );
}

#[test]
fn the_worked_examples_of_a_proof_prove_their_programs() {
    let sandbox = Sandbox::new();
    sandbox.write("two.c", TWO_LOOPS);
    sandbox.run("eval two.c --task proof --shots 6 --write-prompts --out prompts");
    let messages = sandbox.json_lines("prompts/prompts.jsonl")[0]["messages"].clone();
    assert_contains(messages[0]["content"].as_str().unwrap(), "for each loop");
    let examples = std::fs::read_to_string(repository("data/examples/answers.jsonl")).unwrap();
    let mut replies = Vec::new();
    for (index, example) in crate::support::json_lines(&examples).iter().enumerate() {
        let name = example["program"].as_str().unwrap();
        let text = std::fs::read(repository("data/examples").join(name)).unwrap();
        sandbox.write(&format!("in/{name}"), text);
        replies.push((
            name.to_owned(),
            messages[2 + 2 * index]["content"].as_str().unwrap().to_owned(),
        ));
    }
    let (_, summary) = evaluate(&sandbox, &replies, "run", "--task proof");
    assert_eq!(summary["strict"]["proved"], 6, "{}", sandbox.read("run/results.csv"));
}

#[test]
fn wondas_task_asks_for_each_marker() {
    let sandbox = Sandbox::new();
    sandbox.write("in/two.c", TWO_LOOPS);
    sandbox.write_adders("in", 2..4);
    sandbox.run("eval in --task wonda --shots 1 --write-prompts --out run");
    let prompts = sandbox.json_lines("run/prompts.jsonl");
    assert_eq!((prompts.len(), &prompts[3]["program"]), (4, &json!("two.c#2")));
    let question = prompts[3]["messages"][3]["content"].as_str().unwrap();
    assert_contains(question, "while (a > 0) {\n    INVARIANT_MARKER_2();\n");
    assert!(question.starts_with("```c\n") && question.ends_with("INVARIANT_MARKER_2"));

    let reply = |program: &str, k: u32, content: &str| {
        let object = json!({"marker": format!("INVARIANT_MARKER_{k}"), "content": content});
        (program.to_owned(), format!("```json\n{object}\n```"))
    };
    let replies = [
        reply("add02.c", 1, "sum == 2 * i"),
        reply("add03.c", 1, "i++ >= 0"),
        reply("two.c#1", 1, "nowhere > 0"),
        reply("two.c#2", 2, "b >= 0"),
    ];
    let baseline = ["add02.c", "add03.c", "two.c"]
        .map(|it| json!({"filename": it, "result": "TRUE", "time_taken": 1000}));
    sandbox.write("baseline.json", json!(baseline).to_string());
    let (printed, summary) =
        evaluate(&sandbox, &replies, "run", "--task wonda --baseline baseline.json");
    let wonda = |field: &str| summary["wonda"][field].as_f64().unwrap();
    assert_eq!([wonda("valid"), wonda("correct"), wonda("speedup")], [0.75, 0.5, 0.5]);
    assert!((500.0..520.0).contains(&wonda("vbp_seconds")) && wonda("mean_speedup") > 25.0);
    assert!((wonda("vbp_e2e_seconds") - wonda("vbp_seconds") - 0.5).abs() < 1e-6);
    assert_eq!((&summary["instances"], &summary["strict"]["proved"]), (&json!(4), &json!(1)));
    assert_contains(&printed, "VBP-E2E");
}

#[test]
fn the_built_in_benchmark_is_the_default_and_is_broken_down() {
    let (sandbox, reference) = (Sandbox::new(), repository("data/suite/reference.jsonl"));
    let eval =
        format!("eval --responses {} --timeout 0.2 --shard 0/12 --out run", reference.display());
    assert_contains(&sandbox.run(&eval).stdout, "Use --task proof");
    let printed = sandbox.run(&format!("{eval} --task proof")).stdout;
    assert!(printed.contains("\n  easy ") && !printed.contains("Use --task proof"), "{printed}");
    let strict = &sandbox.json("run/summary.json")["strict"];
    for groups in ["by_kind", "by_difficulty"] {
        let groups = strict[groups].as_object().unwrap();
        let proved: u64 = groups.values().map(|it| it["proved"].as_u64().unwrap()).sum();
        assert!(groups.len() > 1 && proved > 0 && strict["proved"] == proved, "{strict}");
    }
}
