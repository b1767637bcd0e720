//! The main job, and its stages one by one.

use serde_json::json;

use crate::corpora::{DRAIN, adder, field};
use crate::support::{Sandbox, assert_contains, repository};

#[test]
fn seeds_become_rows_that_check_agrees_with() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("run --out run --programs 4 --timeout 3 --valid-fraction 0");
    assert_contains(&printed.stderr, "offline generator");
    assert_contains(&printed.stdout, "run/train.jsonl");
    let (rows, metas) = (sandbox.json_lines("run/train.jsonl"), sandbox.metas("run"));
    assert_eq!(rows.len(), metas.len());
    assert_eq!(field(&metas, "generator"), ["offline".to_owned()].into());
    assert_eq!(sandbox.stage("run", "emit")["out"], rows.len());
    assert_contains(&sandbox.read("run/report.html"), "<html");

    // The program as the model sees it, with the label where the answer puts it.
    let (line, predicate) = (&metas[0]["line"], metas[0]["predicate"].as_str().unwrap());
    let answer = format!("After line {line}, insert assume({predicate});");
    assert_eq!(rows[0]["messages"][2], json!({"role": "assistant", "content": answer}));
    let question = rows[0]["messages"][1]["content"].as_str().unwrap();
    assert_contains(question, &format!("\nAfter line {line}\n"));
    let lines = question.lines().filter_map(|line| line.rsplit_once(" // line "));
    sandbox.write("shown.c", lines.map(|(code, _)| format!("{code}\n")).collect::<String>());
    let check = format!("check shown.c --after-line {line} --invariant '{predicate}' --json");
    assert_contains(&sandbox.run(&check).stdout, r#""invariant":"true""#);
}

#[test]
fn every_program_ends_as_rows_or_as_a_named_reject() {
    let sandbox = Sandbox::new();
    for case in ["four-assertions.split", "assertion-unreachable.true", "syntax-error"] {
        let text = std::fs::read(repository(&format!("tests/cases/{case}.c"))).unwrap();
        sandbox.write(&format!("in/{case}.c"), text);
    }
    sandbox.write("in/=wrong.c", adder(2).replace("2 * n", "3 * n"));
    sandbox.write("in/undeclared.c", adder(2).replace("i++", "i += nowhere"));
    sandbox.write("in/straight.c", "int main() { __VERIFIER_assert(1); }");
    sandbox.write("in/silent.c", "int main() { for (int i = 0; i < 3; i++) {} }");
    let printed = sandbox.run("run --out run --from in --timeout 20");
    assert_contains(&printed.stdout, "vacuous 1");

    let kept: Vec<_> = (1..=4).map(|part| format!("four-assertions.split.c#{part}")).collect();
    assert_eq!(sandbox.kept("run"), kept);
    assert_eq!(field(&sandbox.metas("run"), "family").len(), 1);
    let mut rejects = sandbox.rejects("run");
    rejects.retain(|reject| !reject.contains(": curate "));
    let wanted = [
        "'=wrong.c: filter false",
        "assertion-unreachable.true.c: filter vacuous",
        "silent.c: split no-assertion",
        "straight.c: split no-loop",
        "syntax-error.c: split syntax-error",
        "undeclared.c: filter does-not-compile",
    ];
    assert_eq!(rejects, wanted);
}

#[test]
fn the_stages_alone_give_what_run_gives() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..5);
    sandbox.run("run --out whole --from in --timeout 20");
    assert_contains(&sandbox.fail("filter --out steps", 1), "holds no run.db");
    assert_contains(&sandbox.run("synth --out steps --from in").stdout, "(3 waiting)");
    for stage in ["split", "filter --timeout 20", "extract", "curate", "emit"] {
        sandbox.run(&format!("{stage} --out steps"));
    }
    assert_eq!(sandbox.kept("steps").len(), 3);
    assert_eq!(sandbox.rows("steps"), sandbox.rows("whole"));
}

#[test]
fn own_programs_drop_as_duplicates_but_as_near_copies_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("in/1_1.c", adder(2));
    sandbox.write("in/1_2.c", adder(2).replace("sum == 2 * n", "sum == i + n"));
    sandbox.write("in/near.c", adder(3));
    sandbox.write("in/renamed.c", adder(2).replace("sum", "total").replace("    ", "/**/\t"));
    sandbox.write("in/unlike.c", DRAIN);
    sandbox.run("run --out run --from in --timeout 20");
    assert_eq!(sandbox.kept("run"), ["1_1.c", "1_2.c", "near.c", "unlike.c"]);
    assert_eq!(sandbox.rejects("run"), ["renamed.c: split duplicate"]);

    sandbox.run("run --out run --drop-near-copies");
    assert_eq!(sandbox.kept("run"), ["1_1.c", "1_2.c", "unlike.c"]);
    assert_eq!(sandbox.rejects("run")[0], "near.c: split near-copy");
}

#[test]
fn siblings_share_a_family_and_mere_neighbours_do_not() {
    let sandbox = Sandbox::new();
    sandbox.write("in/7_1.c", adder(2));
    sandbox.write("in/7_2.c", DRAIN);
    sandbox.write("in/task_1.c", adder(3));
    sandbox.write("in/task_2.c", adder(4));
    sandbox.write("in/unrelated-name.c", adder(4).replace("sum == 4 * n", "sum == 3 * i + n"));
    sandbox.run("run --out run --from in --timeout 20 --valid-fraction 0.5");
    let mut metas = sandbox.metas("run");
    metas.sort_by_key(|meta| meta["program"].to_string());
    let families: Vec<_> = metas.iter().map(|meta| &meta["family"]).collect();
    let is_like_next: Vec<_> = families.windows(2).map(|pair| pair[0] == pair[1]).collect();
    assert_eq!(is_like_next, [true, false, false, true]);
    let side = |name| field(&sandbox.json_lines(&format!("run/{name}.meta.jsonl")), "family");
    assert!(side("train").is_disjoint(&side("valid")));
}

#[test]
fn disguised_benchmark_programs_stay_out_even_when_the_flag_is_forgotten() {
    let sandbox = Sandbox::new();
    sandbox.write("benchmark/secret.c", adder(2));
    sandbox.write("in/disguised.c", adder(7).replace("sum", "total"));
    sandbox.write("in/fair.c", DRAIN);
    sandbox.run("run --out run --from in --exclude benchmark --timeout 20");
    sandbox.write("in/later.c", adder(9).replace("sum == 9 * n", "i >= 0"));
    sandbox.run("run --out run --from in");
    assert_eq!(sandbox.kept("run"), ["fair.c"]);
    assert_eq!(sandbox.rejects("run"), ["disguised.c: split excluded", "later.c: split excluded"]);

    sandbox.write("empty/notes.txt", "");
    assert_contains(&sandbox.fail("run --out run --exclude empty", 1), "no C program");
}

#[test]
fn given_labels_are_repaired_or_passed_on_as_unproved() {
    let sandbox = Sandbox::new();
    // The brace on a line of its own moves the insertion point away from the label's line.
    sandbox.write("in/a.c", adder(2).replace("(i < n) {", "(i < n)\n    {"));
    let raw = "((sum <= 2 * i && 2 * i <= sum) && i <= n) && cond == 0";
    sandbox.write("old.json", json!({"a.c": [{"line": 6, "invariant": raw}]}).to_string());
    sandbox.run("run --out run --from in --invariants old.json --timeout 20");
    let meta = &sandbox.metas("run")[0];
    assert_eq!((&meta["line"], &meta["raw"]), (&json!(7), &json!(raw)));
    assert_eq!(meta["grade"], "inductive");
    assert!(!meta["predicate"].as_str().unwrap().contains("cond"));

    sandbox.run("emit --out run --labels raw");
    assert_eq!(sandbox.metas("run")[0]["grade"], "unproved");
    assert_contains(&sandbox.rows("run").concat(), &format!("After line 7, insert assume({raw});"));
    assert_contains(&sandbox.read("run/README.md"), "These labels are unproved");

    sandbox.write("other.json", json!({"b.c": [{"line": 6, "invariant": raw}]}).to_string());
    let printed = sandbox.run("extract --out run --invariants other.json");
    assert_contains(&printed.stderr, "not here, such as b.c");

    sandbox.write("broken.json", "{\n\"a.c\": [{\"line\": \"six\"}]}");
    let error = sandbox.fail("extract --out run --invariants broken.json", 1);
    assert_contains(&error, "broken.json");
    assert_contains(&error, "line 2");
}

#[test]
fn rows_come_in_each_trainers_form() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", adder(2));
    sandbox.write("run/README.md", "My notes");
    sandbox.run("run --out run --from in --valid-fraction 0 --timeout 20");
    let messages = sandbox.json("run/train.jsonl")["messages"].as_array().unwrap().clone();
    let roles: Vec<_> = messages.iter().map(|message| &message["role"]).collect();
    assert_eq!(roles, ["system", "user", "assistant"]);
    let info = sandbox.json("run/dataset_info.json");
    assert_eq!(info["loopmint_train"]["file_name"], "train.jsonl");
    assert_eq!(sandbox.read("run/README.md"), "My notes");

    let (prompt, answer) = messages.split_at(2);
    sandbox.run("emit --out run --format prompt-completion");
    assert_eq!(sandbox.json("run/train.jsonl"), json!({"prompt": prompt, "completion": answer}));

    sandbox.run("emit --out run --format preference");
    let pair = sandbox.json("run/train.jsonl");
    assert_eq!((&pair["prompt"], &pair["chosen"]), (&json!(prompt), &json!(answer)));
    let near_miss = sandbox.metas("run")[0]["near_miss"].as_str().unwrap().to_owned();
    assert_contains(pair["rejected"][0]["content"].as_str().unwrap(), &near_miss);
    let check = format!("check in/a.c --after-line 6 --invariant '{near_miss}' --json");
    assert_contains(&sandbox.run(&check).stdout, r#""invariant":"false""#);

    let chars: usize = messages.iter().map(|m| m["content"].as_str().unwrap().len()).sum();
    sandbox.run(&format!("emit --out run --format messages --max-chars {chars}"));
    assert_eq!(sandbox.kept("run"), ["a.c"]);
    sandbox.run(&format!("emit --out run --max-chars {}", chars - 1));
    assert_eq!(sandbox.rejects("run"), ["a.c: emit too-long"]);
    assert_eq!(sandbox.rows("run"), ["", ""]);
}
