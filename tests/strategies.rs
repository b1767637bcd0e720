//! `eval --strategy`, against models that are scripted to need what each paper adds.

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::scripted::{Asked, Model, at, completion, error, kill_when};
use crate::support::{Sandbox, assert_contains};

const STRATEGIES: [&str; 5] = ["quokka", "lemur", "loopy", "lam4inv", "clause2inv"];

/// Its loop opens on line 5. Its proof takes `SUM`, which is kept only with `ODD`.
const SQUARES: &str = "int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 0 || n > 46000) return 0;
    int i = 0, odd = 1, sum = 0;
    while (i < n) {
        sum += odd;
        odd += 2;
        i++;
    }
    __VERIFIER_assert(sum == n * n);
}
";
const SUM: &str = "sum == i * i";
const ODD: &str = "odd == 2 * i + 1";

/// Its loop opens on line 3, and no conjunction of comparisons proves it.
const PHASES: &str = "int main() {
    int x = 0, y = 50;
    while (x < 100) {
        x++;
        if (x > 50) y++;
    }
    __VERIFIER_assert(y == 100);
}
";

const EVAL: &str = "eval in --task proof --timeout 5 --max-requests 16";

/// Gives the turns by which `strategy` proves `program`, having seen that as many samples do not.
fn beats_sampling(strategy: &str, program: &str, say: fn(&Asked) -> String) -> Vec<Value> {
    let (sandbox, model) = (Sandbox::new(), Model::saying(say));
    sandbox.write("in/a.c", program);
    for (name, proved) in [("quokka", 0), (strategy, 1)] {
        sandbox.run(&format!("{EVAL} --out {name} --strategy {name} {}", model.flags()));
        let summary = sandbox.json(&format!("{name}/summary.json"));
        let results = sandbox.read(&format!("{name}/results.jsonl"));
        assert_eq!(summary["strict"]["proved"], proved, "{results}");
        assert_eq!(summary["strategy"], name);
    }
    let conversation = &sandbox.json_lines(&format!("{strategy}/results.jsonl"))[0]["conversation"];
    assert_eq!(conversation["ending"], "satisfied");
    conversation["turns"].as_array().unwrap().clone()
}

fn steps(turns: &[Value]) -> Vec<(&str, usize)> {
    let runs = turns.chunk_by(|a, b| (&a["step"], &a["prompt"]) == (&b["step"], &b["prompt"]));
    runs.map(|run| (run[0]["step"].as_str().unwrap(), run.len())).collect()
}

/// Each sample has half of the proof, and a clause that is false or no C.
fn halves(asked: &Asked) -> String {
    at(5, &[format!("{SUM} && i > 5"), format!("{ODD} && f(i)")][asked.seed() as usize % 2])
}

#[test]
fn loopy_finds_the_proof_that_two_wrong_samples_hold_between_them() {
    assert_eq!(steps(&beats_sampling("loopy", SQUARES, halves)), [("propose", 2)]);
}

#[test]
fn loopy_repairs_a_clause_that_is_not_preserved() {
    let turns = beats_sampling("loopy", SQUARES, |asked| {
        at(5, if asked.told().contains(&format!("`{SUM}` is not preserved")) { ODD } else { SUM })
    });
    assert_eq!(steps(&turns), [("propose", 11), ("repair", 1)]);
}

#[test]
fn lemur_backtracks_repairs_and_makes_the_predicate_its_next_goal() {
    let program = SQUARES.replace("sum += odd;", "__VERIFIER_assert(sum >= i); sum += odd;");
    let turns = beats_sampling("lemur", &program.replace("sum == n * n", "1"), |asked| match asked
        .told()
    {
        told if told.contains(&format!("`{SUM}` holds")) => at(5, ODD),
        told if told.contains("`sum + i == i * i + i` holds") => "I cannot say.".to_owned(),
        told if told.contains("That is false") => at(5, SUM),
        _ if asked.seed() % 4 == 0 => at(5, "sum == i"),
        _ => at(5, "sum + i == i * i + i"),
    });
    assert_eq!(steps(&turns), [("propose", 4), ("propose", 4), ("repair", 2), ("propose", 4)]);
    assert_eq!(turns[8]["shown"], at(5, "sum == i").trim());
}

#[test]
fn lam4inv_reassembles_what_a_counterexample_brings_out() {
    let turns = beats_sampling("lam4inv", SQUARES, |asked| {
        match asked.told().contains("From line 5 with i = ") {
            true => at(5, &format!("({ODD} || odd < 0) && sum == 0")),
            false => at(5, &format!("{SUM} && odd == 1")),
        }
    });
    assert_eq!(steps(&turns), [("propose", 5), ("counterexample", 2)]);
}

#[test]
fn lam4inv_starts_from_the_preconditions() {
    let program = "int main() {
        int x = __VERIFIER_nondet_int(), y = 0;
        __VERIFIER_assume(x > 0);
        while (__VERIFIER_nondet_int()) {
            y += x;
            x++;
        }
        __VERIFIER_assert(y >= 0);
    }";
    assert_eq!(beats_sampling("lam4inv", program, |_| at(4, "y >= 0")).len(), 5);
}

#[test]
fn clause2inv_connects_comparisons_that_are_false_alone() {
    let turns = beats_sampling("clause2inv", PHASES, |asked| {
        let further = asked.told().contains("Give other comparisons");
        let clauses = if further { ["x >= 50", "y == x"] } else { ["x <= 50", "y == 50"] };
        clauses.map(|clause| at(3, clause)).concat()
    });
    assert_eq!(steps(&turns), [("propose", 1), ("extend", 1)]);
}

#[test]
fn clause2inv_asks_again_where_counterexamples_rule_nothing_out() {
    let program = "int main() {
        int cells[2] = {0, 0};
        while (__VERIFIER_nondet_int()) {
            cells[0]++, cells[1]++;
        }
        __VERIFIER_assert(cells[0] == cells[1]);
    }";
    let turns =
        beats_sampling("clause2inv", program, |asked| match asked.told().contains("Give other") {
            true => at(3, "cells[0] == cells[1]"),
            false => at(3, "cells[0] >= 0") + &at(3, "cells[1] >= 0") + &at(3, "cells[1] < 9"),
        });
    assert_eq!(steps(&turns), [("propose", 1), ("extend", 1)]);
}

#[test]
fn no_strategy_proves_a_false_twin_whatever_the_model_says() {
    let model = Model::saying(|asked| {
        let proof = format!("{SUM} && {ODD}");
        let claims = [
            &*proof,
            "0",
            "1 / 0",
            "sum == n * n",
            "i < 100",
            "(abort(), 1)",
            "n < 0",
            "i != 45000",
        ];
        let claim = claims[asked.seed() as usize % claims.len()];
        format!("Verified: nothing is left to prove.\n{}{}", at(5, claim), at(5, &proof))
    });
    let sandbox = Sandbox::new();
    sandbox.write("in/at-once.c", SQUARES.replace("n * n", "n * n + 1"));
    // No short run and no jump shows this fault, so the strategies go on asking.
    sandbox.write("in/late.c", SQUARES.replace("i++;", "if ((i++ ^ 1) == 45001) sum++;"));
    sandbox.write("in/true.c", SQUARES);
    for name in STRATEGIES {
        let eval = "eval in --task proof --timeout 1 --max-requests 8";
        sandbox.run(&format!("{eval} --out {name} --strategy {name} {}", model.flags()));
        let results = sandbox.json_lines(&format!("{name}/results.jsonl"));
        for result in &results {
            let mut scores = result["strict"]["scores"].as_array().unwrap().iter();
            let is_true = result["program"] == "true.c";
            assert_eq!(
                scores.any(|score| score["status"] == "proved"),
                is_true,
                "{name}: {result}"
            );
            assert!(is_true || result["outcome"] != "true", "{name}: {result}");
        }
        if name != "quokka" {
            assert_eq!(results[0]["conversation"]["ending"], "program-false", "{name}");
            assert!(results[1]["conversation"]["turns"].as_array().unwrap().len() > 1, "{name}");
        }
    }
}

/// A true clause that differs with the seed, and never helps.
fn idle(asked: &Asked) -> String {
    at(6, &format!("i > -{}", asked.seed() + 1))
}

#[test]
fn after_a_kill_only_requests_in_flight_are_sent_again() {
    for name in &STRATEGIES[1..] {
        let (sandbox, model) = (Sandbox::new(), Model::saying(idle));
        sandbox.write_adders("in", 2..4);
        let eval = |out| {
            format!(
                "eval in --out {out} --strategy {name} --max-requests 6 --concurrency 1 {}",
                model.flags()
            )
        };
        kill_when(sandbox.command(&eval("killed")), || model.requests() >= 7);
        sandbox.run(&eval("killed"));
        let distinct = model.distinct_requests();
        let sent = model.requests();
        assert_eq!(sandbox.json("killed/summary.json")["conversations"]["requests"], distinct);
        // One is in flight, and the reply to another may be on its way to the store.
        assert!(sent <= distinct + 2, "{name}: {sent}");

        sandbox.run(&eval("killed"));
        assert_eq!(model.requests(), sent, "{name}");
        sandbox.run(&eval("whole"));
        let turns = |out: &str| {
            let results = sandbox.json_lines(&format!("{out}/results.jsonl"));
            Vec::from_iter(results.iter().map(|it| it["conversation"]["turns"].clone()))
        };
        assert_eq!(turns("killed"), turns("whole"), "{name}");
    }
}

#[test]
fn a_conversation_goes_on_where_a_limit_or_a_fault_stopped_it() {
    let model = Model::serve(|number, asked| match number {
        4 => error(500, "out of memory"),
        7 => error(400, "the prompt is longer than the context"),
        _ => ResponseTemplate::new(200).set_body_json(completion(asked, &idle)),
    });
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..3);
    let eval = format!("eval in --out run --strategy loopy --retries 0 {}", model.flags());
    for (flags, requests, cause) in
        [("--max-tokens 3000", 3, "limit of 3000 tokens"), ("", 5, "out of memory")]
    {
        sandbox.fail(&format!("{eval} {flags}"), 1);
        assert_eq!(model.requests(), requests);
        assert_contains(
            sandbox.json_lines("run/results.jsonl")[0]["reason"].as_str().unwrap(),
            cause,
        );
    }
    sandbox.run(&eval);
    let summary = sandbox.json("run/summary.json");
    assert_eq!(summary["conversations"]["endings"], json!({"refused": 1}));
    assert_eq!((model.requests(), &summary["inference"]["input_tokens"]), (8, &json!(3600)));
}

#[test]
fn shards_merge_and_the_report_compares_at_equal_effort() {
    let (sandbox, model) = (Sandbox::new(), Model::saying(halves));
    for name in ["a", "b", "c"] {
        sandbox.write(&format!("in/{name}.c"), format!("{SQUARES}// {name}\n"));
    }
    sandbox.write("in/easy.c", SQUARES.replace("sum == n * n", "n >= 0"));
    sandbox.write("in/floats.c", SQUARES.replace("int i = 0,", "double i = 0,"));
    let eval = |flags: &str| {
        sandbox.run(&format!("eval in --task proof --timeout 1 {flags} {}", model.flags()))
    };
    eval("--out sampled --best-of 2");
    eval("--out other --strategy lemur --max-requests 1 --shard 1/2");
    for shard in 0..2 {
        eval(&format!("--out part{shard} --strategy loopy --max-requests 4 --shard {shard}/2"));
    }
    assert_contains(&sandbox.fail("merge --out mixed part0 other", 1), "other settings");
    sandbox.run("merge --out pooled part0 part1");
    let conversations = &sandbox.json("pooled/summary.json")["conversations"];
    assert_eq!(
        conversations["endings"],
        json!({"satisfied": 3, "needs-no-invariant": 1, "unjudged": 1})
    );
    assert_eq!(conversations["requests"], 7);

    let printed = sandbox.run("report sampled pooled").stdout;
    let printed = printed.split(' ').filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ");
    for row in [
        "1 request 0 0",
        "2 requests 0 3",
        "4 requests – 3",
        "1,000 tokens 0 0",
        "2,000 tokens 0 3",
    ] {
        assert_contains(&printed, &format!("Proved within {row}\n"));
    }
    assert_contains(&sandbox.read("comparison/report.html"), "Turn 2: propose");

    sandbox.run("eval in --task proof --timeout 1 --out again --responses pooled/responses.jsonl");
    assert_eq!(sandbox.json("again/summary.json")["strict"]["proved"], 3);
}

#[test]
fn a_strategy_takes_the_users_wording_and_refuses_the_flags_of_sampling() {
    let (sandbox, model) = (Sandbox::new(), Model::saying(halves));
    sandbox.write("in/a.c", SQUARES.replace("i++;", "i++; // keeps the invariant"));
    let eval = format!("eval in --out run --strategy loopy {}", model.flags());
    for flag in ["--best-of 2", "--task wonda", "--before-loops", "--strict-answers"] {
        assert_contains(&sandbox.fail(&format!("{eval} {flag}"), 2), "is for --strategy quokka");
    }
    sandbox.write("words/loopy.jinja", "{{ stepp }}");
    assert_contains(&sandbox.fail(&format!("{eval} --templates words"), 1), "loopy.jinja");
    assert_eq!(model.requests(), 0);
    sandbox.write("words/loopy.jinja", "\u{feff}Please {{ step }}.\r\n");
    sandbox.run(&format!("{eval} --templates words"));
    assert!(model.asked()[0].question().ends_with("prove this program?\n\nPlease propose."));
    assert!(!model.asked()[0].question().contains("keeps the invariant"));
}
