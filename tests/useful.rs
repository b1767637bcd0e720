//! Which rows a corpus keeps, and what it says of them.

use serde_json::{Value, json};

use crate::corpora::{DRAIN, adder, field};
use crate::support::{Sandbox, assert_contains, finish, json_lines, repository};

const RUN: &str = "run --from in --valid-fraction 0 --timeout 20";

/// A program that reads a small `n` and goes on with `body`.
fn program(body: &str) -> String {
    let start =
        "int main() {\n    int n = __VERIFIER_nondet_int();\n    if (n < 0 || n > 1000) return 0;";
    format!("{start}\n{body}\n    return 0;\n}}\n")
}

/// A proof that needs both loops, and asks nothing of a third.
fn two_of_three() -> String {
    program(
        "int a = 0, b = 0, idle = 0;
while (idle < 5) {\nidle++;\n}
for (int i = 0; i < n; i++) {\na += 2;\n}
for (int j = 0; j < n; j++) {\nb += 3;\n}
__VERIFIER_assert(a + b == 5 * n);",
    )
}

/// One program of each worth.
fn write_all_sorts(sandbox: &Sandbox) {
    sandbox.write("in/copy.c", adder(2).replace("sum == 2 * n", "sum >= 0"));
    sandbox.write("in/free.c", adder(3).replace("sum == 3 * n", "i == n"));
    sandbox.write("in/loops.c", two_of_three());
    // No name in the loop tells what its caller's `n` was.
    let halve = "int halve(int k) {\nint steps = 0;\nwhile (k > 1) {\nk /= 2;\nsteps++;\n}\nreturn steps;\n}\n";
    sandbox.write(
        "in/open.c",
        halve.to_owned() + &program("if (n == 64) assert(halve(n) == 6);\nhalve(n);"),
    );
}

fn listed(sandbox: &Sandbox, run: &str, fields: &[&str]) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let line = |meta: &Value| Vec::from_iter(fields.iter().map(|it| text(&meta[*it]))).join(" ");
    sandbox.metas(run).iter().map(line).collect()
}

#[test]
fn only_useful_rows_are_kept_and_the_rest_come_back_on_request() {
    let sandbox = Sandbox::new();
    write_all_sorts(&sandbox);
    sandbox.run(&format!("{RUN} --out run"));
    let useful = ["loops.c a == 2 * i true", "loops.c b == 3 * j true"];
    assert_eq!(listed(&sandbox, "run", &["program", "predicate", "useful"]), useful);
    let reasons = [
        "copy.c: emit copies-assertion",
        "free.c: curate needs-no-invariant",
        "loops.c: curate not-needed",
        "open.c: emit open-proof",
    ];
    assert_eq!(sandbox.rejects("run"), reasons);
    assert_contains(&sandbox.read("run/README.md"), "Useful rows: 2 (100%)");
    let first = sandbox.rows("run");

    // What was proved needs no solver. Only filler does, and it waits.
    let mut without_z3 = sandbox.command("emit --out run --keep all");
    assert_contains(&finish(without_z3.env("LOOPMINT_Z3", "absent"), 0).stderr, "no filler");
    assert_eq!(sandbox.metas("run").len(), 4);
    assert_eq!(sandbox.stage("run", "curate")["pending"], 2);

    let filter = sandbox.stage("run", "filter");
    sandbox.run("emit --out run");
    assert_eq!(sandbox.stage("run", "filter"), filter);
    let worths =
        ["copies-assertion", "needs-no-invariant", "not-needed", "useful", "useful", "open-proof"];
    assert_eq!(listed(&sandbox, "run", &["worth"]), worths);
    assert_eq!(sandbox.json("run/manifest.json")["mix"]["useful"], 2);
    sandbox.run(&format!("{RUN} --out all --min-grade correct"));
    assert_eq!(sandbox.rows("all"), sandbox.rows("run"));

    sandbox.run("emit --out run --keep useful");
    assert_eq!(sandbox.rows("run"), first);
}

#[test]
fn a_proof_is_one_row_that_earns_the_full_reward() {
    let sandbox = Sandbox::new();
    sandbox.write("in/loops.c", two_of_three());
    sandbox.run(&format!("{RUN} --out run --task proof"));
    let [row] = &sandbox.json_lines("run/train.jsonl")[..] else { panic!("not one row") };
    let answer =
        "After line 8, insert assume(a == 2 * i);\nAfter line 11, insert assume(b == 3 * j);";
    assert_eq!(row["messages"][2]["content"], answer);
    assert_eq!(json_lines(&sandbox.run("score run/train.jsonl").stdout)[0]["reward"], 1.0);
    assert_eq!(sandbox.metas("run")[0]["labels"][1]["predicate"], "b == 3 * j");

    sandbox.run("emit --out run --format preference");
    let pair = &sandbox.json_lines("run/train.jsonl")[0];
    let rejected = pair["rejected"][0]["content"].as_str().unwrap();
    assert_eq!(rejected.lines().filter(|line| answer.contains(line)).count(), 1, "{rejected}");
}

#[test]
fn a_program_that_teaches_nothing_gets_an_assertion_of_ours() {
    let sandbox = Sandbox::new();
    sandbox.write("in/1_1.c", adder(2).replace("sum == 2 * n", "sum >= 0"));
    sandbox.write("in/1_2.c", adder(2).replace("sum == 2 * n", "i == n"));
    sandbox.write("in/drain.c", DRAIN);
    sandbox.write("in/loops.c", two_of_three().replace("a + b == 5 * n", "n >= 0"));
    sandbox.write(
        "in/spent.c",
        program("int sum = 0;\nwhile (n > 0) {\nsum += 4;\nn--;\n}\nassert(n == 0);"),
    );
    sandbox.write("in/wait.c", program("while (__VERIFIER_nondet_int()) {\n}\nassert(n >= 0);"));
    sandbox.run(&format!("{RUN} --out run --strengthen"));
    let rows = [
        "1_1.c#strengthened true sum == 2 * i",
        "drain.c false empty + full == 50",
        "loops.c#strengthened true a == 2 * i",
        "loops.c#strengthened true b == 3 * j",
        "spent.c#strengthened true 4 * n + sum == 4 * n0",
    ];
    assert_eq!(listed(&sandbox, "run", &["program", "strengthened", "predicate"]), rows);
    let [text, _] = sandbox.rows("run");
    assert_contains(&text, "} // line 9\\n    __VERIFIER_assert(sum == 2 * n); // line 10");
    assert_contains(&text, "int n0 = n; // line 5");
    assert!(!text.contains("sum >= 0"));
    for reject in ["1_2.c#strengthened: emit duplicate", "wait.c: strengthen no-postcondition"] {
        assert!(sandbox.rejects("run").contains(&reject.into()), "{reject}");
    }
    let score = &json_lines(&sandbox.run("score run/train.jsonl").stdout)[0];
    assert_eq!((&score["reward"], &score["needs_invariant"]), (&json!(1.0), &json!(true)));

    sandbox.run("run --out run --strengthen=false");
    assert_eq!(sandbox.kept("run"), ["drain.c"]);
}

#[test]
fn comments_that_give_the_answer_away_are_blanked() {
    let sandbox = Sandbox::new();
    let text = adder(2)
        .replace("int sum = 0;", "int sum = 0; // the total so far")
        .replace("int i = 0;", "int i = 0; /* The invariant\n is easy */")
        .replace("i++;", "i++; // sum = 2*i");
    sandbox.write("in/a.c", text);
    sandbox.run(&format!("{RUN} --out run"));
    let shown = |part| sandbox.rows("run")[0].contains(part);
    assert!(shown("the total so far") && !shown("is easy") && !shown("2*i"));
    assert_eq!(json_lines(&sandbox.run("score run/train.jsonl").stdout)[0]["reward"], 1.0);
    sandbox.run("emit --out run --blank-hints=false");
    assert!(shown("is easy") && shown("2*i"));
}

#[test]
fn rows_are_capped_and_balanced_and_a_program_stays_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.c", adder(2));
    sandbox.write("in/b.c", adder(2).replace("sum", "total").replace("1000", "999"));
    sandbox.write("in/c.c", adder(7));
    sandbox.write("in/loops.c", two_of_three());
    let triangle = adder(1).replace("sum += 1", "sum += i");
    sandbox.write("in/triangle.c", triangle.replace("sum == 1 * n", "2 * sum == n * (n - 1)"));
    sandbox.run(&format!("{RUN} --out run --max-same-label 1"));
    let rows = ["a.c linear easy", "c.c linear easy", "triangle.c nonlinear medium"];
    assert_eq!(listed(&sandbox, "run", &["program", "kind", "difficulty"]), rows);
    assert_eq!(sandbox.stage("run", "emit")["dropped"], json!({"same-label": 3}));

    sandbox.run("emit --out run --max-same-label 0 --balance kind");
    let mix = &sandbox.json("run/manifest.json")["mix"];
    assert_eq!(mix["kinds"], json!({"linear": 1, "nonlinear": 1}));
    assert_contains(&sandbox.read("run/README.md"), "| nonlinear | 1 | 50% |");
    sandbox.run("emit --out run --balance medium");
    assert_eq!(sandbox.kept("run"), ["triangle.c"]);
    assert_contains(&sandbox.fail("emit --out run --balance tough", 2), "`tough` is not");
}

#[test]
fn an_older_folder_keeps_all_its_rows_and_learns_what_they_are_worth() {
    let sandbox = Sandbox::new();
    let fixture = repository("tests/fixtures/run-v1-filler");
    sandbox.write("run/run.db", std::fs::read(fixture.join("run.db")).unwrap());
    sandbox.run("emit --out run");
    let rows = std::fs::read_to_string(fixture.join("train.jsonl")).unwrap();
    assert_eq!(sandbox.read("run/train.jsonl"), rows);
    let worths = ["copies-assertion", "needs-no-invariant", "not-needed", "useful"];
    assert!(field(&sandbox.metas("run"), "worth").iter().eq(worths));
    sandbox.run("emit --out run --keep useful");
    assert_eq!(sandbox.kept("run"), ["loops.c"]);
}
