//! `--format prompt`: rows without an answer, for reinforcement learning.

use serde_json::{Value, json};

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, json_lines};

const RUN: &str = "run --from in --out run --valid-fraction 0 --timeout 20 --task proof";

/// Three programs that need an invariant, one that needs none, and one that cannot be judged.
fn write_programs(sandbox: &Sandbox) {
    sandbox.write("in/copy.c", adder(2).replace("sum == 2 * n", "sum >= 0"));
    sandbox.write("in/free.c", adder(3).replace("sum == 3 * n", "i == n"));
    let again = "for (int j = 0; j < n; j++) {\nsum += 1;\n}\n__VERIFIER_assert(sum == 5 * n);";
    sandbox.write("in/loops.c", adder(4).replace("__VERIFIER_assert(sum == 4 * n);", again));
    // It is true, but no expression at the loop can say why.
    let opaque = "int step(void) { static int calls = 0; return ++calls; }\n\
        int main() {\nwhile (__VERIFIER_nondet_int()) {\n__VERIFIER_assert(step() > 0);\n}\n}\n";
    sandbox.write("in/opaque.c", opaque);
    let float = "int main() {\ndouble x = 0;\nfor (int i = 0; i < 3; i++) {\nx += 0.5;\n}\n\
        __VERIFIER_assert(x == 1.5);\n}\n";
    sandbox.write("in/real.c", float);
}

fn programs(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.metas("run").iter().map(|meta| meta["program"].clone()).collect()
}

#[test]
fn each_program_that_needs_an_invariant_gets_one_row_that_can_be_rewarded() {
    let sandbox = Sandbox::new();
    write_programs(&sandbox);
    sandbox.run(&format!("{RUN} --format prompt --data-model ILP32"));
    assert_eq!(programs(&sandbox), ["copy.c", "loops.c", "opaque.c"]);
    assert_eq!(sandbox.json("run/manifest.json")["settings"]["format"], "prompt");
    assert_eq!(sandbox.json("run/dataset_info.json"), json!({}));
    assert_contains(&sandbox.read("run/README.md"), "`prompt`, and the `source`");

    let mut lines = String::new();
    for (mut row, meta) in
        sandbox.json_lines("run/train.jsonl").into_iter().zip(sandbox.metas("run"))
    {
        let roles = row["prompt"].as_array().unwrap().iter().map(|it| it["role"].clone());
        assert_eq!(Vec::from_iter(roles), ["system", "user"]);
        assert_eq!((row.as_object().unwrap().len(), &row["data_model"]), (3, &json!("ILP32")));
        row["invariants"] = meta["labels"].clone();
        lines += &format!("{row}\n");
    }
    sandbox.write("answers.jsonl", lines);
    let scores = json_lines(&sandbox.run("score answers.jsonl").stdout);
    let outcomes = scores.iter().map(|it| json!([it["needs_invariant"], it["reward"]]));
    assert_eq!(Value::from_iter(outcomes), json!([[true, 1.0], [true, 1.0], [true, 0.0]]));

    // The folder remembers the form, knows these rows as its own, and can change back.
    let rows = sandbox.rows("run");
    std::fs::remove_file(sandbox.path("run/.loopmint-receipts")).unwrap();
    sandbox.run("emit --out run --keep all --min-grade inductive");
    assert_eq!(sandbox.rows("run"), rows);
    sandbox.run("emit --out run --keep useful --format messages");
    assert_eq!(programs(&sandbox), ["loops.c"]);
    assert!(sandbox.json_lines("run/train.jsonl")[0]["messages"].is_array());
}

#[test]
fn the_same_programs_are_chosen_without_curation_and_for_either_task() {
    let sandbox = Sandbox::new();
    write_programs(&sandbox);
    sandbox.run(&format!("{RUN} --format prompt --labels raw"));
    assert_eq!(programs(&sandbox), ["copy.c", "loops.c", "opaque.c"]);
    let rejects = sandbox.rejects("run").join("\n");
    assert_contains(&rejects, "free.c: emit needs-no-invariant");
    assert_contains(&rejects, "real.c: emit unjudged");
    sandbox.run("emit --out run --task loop");
    assert_eq!(programs(&sandbox), ["copy.c", "loops.c", "opaque.c"]);
    assert_contains(&sandbox.run("emit --out run --format prompt").stderr, "try --task proof");
}
