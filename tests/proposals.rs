//! `run --propose-with`, against a model that knows the built-in benchmark's reference proofs.

use loopmint_suite::Program;
use serde_json::json;

use crate::corpora::{DRAIN, adder};
use crate::scripted::{Asked, Model, at, error};
use crate::support::{Sandbox, assert_contains};

/// The embedded verifier leaves these unknown.
const HARD: [&str; 2] = ["easy/mirror-register.c", "easy/parity-disk.c"];
const RUN: &str = "run --from in --allow-built-in --timeout 2 --valid-fraction 0";

fn hard() -> impl Iterator<Item = &'static Program> {
    loopmint_suite::programs().iter().filter(|program| HARD.contains(&&*program.name))
}

fn knowing(asked: &Asked) -> String {
    let is_shown =
        |program: &&Program| program.text.lines().all(|line| asked.question().contains(line));
    hard().find(is_shown).map_or_else(|| at(6, "0"), |program| program.reference.clone())
}

fn with_hard_programs() -> Sandbox {
    let sandbox = Sandbox::new();
    hard().for_each(|program| drop(sandbox.write(&format!("in/{}", program.name), program.text)));
    sandbox.write("in/drain.c", DRAIN);
    sandbox
}

#[test]
fn a_model_rescues_what_the_verifier_leaves_unknown() {
    let (sandbox, model) = (with_hard_programs(), Model::saying(knowing));
    sandbox.run(&format!("{RUN} --out run"));
    assert_eq!(sandbox.kept("run"), ["drain.c"]);

    let propose = format!("{RUN} --propose-with m {}", model.base_url());
    for _ in 0..2 {
        sandbox.run(&format!("{propose} --out run"));
        assert_eq!(model.requests(), HARD.len());
    }
    assert_eq!(sandbox.kept("run"), [&["drain.c"], &HARD[..]].concat());
    for meta in sandbox.metas("run").iter().filter(|meta| meta["program"] != "drain.c") {
        assert_eq!(meta["proposed_by"], json!({"model": "m", "strategy": "loopy"}));
        let fields =
            ["origin", "grade", "verdict", "worth"].map(|field| meta[field].as_str().unwrap());
        assert_eq!(fields, ["proposed", "inductive", "true", "useful"]);
    }
    let manifest = sandbox.json("run/manifest.json");
    assert_eq!(
        (&manifest["complete"], &manifest["spent"]["requests"]),
        (&json!(true), &json!(HARD.len()))
    );
    assert_contains(
        &sandbox.run(&format!("show run {}", HARD[0])).stdout,
        "a proof that m proposed by loopy",
    );

    assert_contains(&sandbox.read("run/report.html"), "<td>Labels</td>");

    for shard in 0..2 {
        sandbox.run(&format!("{propose} --out part{shard} --shard {shard}/2"));
    }
    sandbox.run("merge --out merged part0 part1");
    assert_eq!(sandbox.rows("merged"), sandbox.rows("run"));
    assert_eq!(sandbox.json("merged/manifest.json")["spent"], manifest["spent"]);
}

#[test]
fn a_false_program_gets_no_row_whatever_the_model_says() {
    let model = Model::saying(|asked| {
        at(6, ["0", "sum == 2 * i", "i < 9", "1 / 0"][asked.seed() as usize % 4])
    });
    let sandbox = Sandbox::new();
    // Its fault lies too deep for the verifier to find, and no jump passes over a bit operation.
    let late = adder(2)
        .replace("1000", "900000000")
        .replace("i++;", "if ((i++ ^ 1) % 99999989 == 88888888) sum++;");
    sandbox.write("in/late.c", late);
    for strategy in ["quokka", "lemur", "loopy", "lam4inv", "clause2inv"] {
        let before = model.requests();
        sandbox.run(&format!(
            "{RUN} --out run --propose-with {strategy} --strategy {strategy} --max-requests 4 {}",
            model.base_url()
        ));
        assert!(model.requests() > before && sandbox.metas("run").is_empty(), "{strategy}");
    }
    assert_contains(&sandbox.run("show run late").stdout, "found no proof by clause2inv");
}

#[test]
fn proposing_goes_on_where_a_fault_or_a_limit_stopped_it() {
    let (sandbox, model) = (with_hard_programs(), Model::saying(knowing));
    let down = Model::serve(|_, _| error(500, "out of memory"));
    let propose = format!("{RUN} --out run --propose-with m --concurrency 1 --retries 0");
    assert_contains(&sandbox.fail(&format!("{propose} {}", down.base_url()), 1), "out of memory");
    assert_contains(&sandbox.fail("merge --out merged run", 1), "not finished");

    for _ in 0..2 {
        let printed = sandbox.run(&format!("{propose} --max-tokens 1000 {}", model.base_url()));
        assert_contains(&printed.stderr, "proposing stopped");
        assert_eq!((model.requests(), sandbox.kept("run").len()), (1, 2));
    }
    sandbox.run(&format!("{propose} {}", model.base_url()));
    assert_eq!((model.requests(), sandbox.kept("run").len()), (2, 3));
    assert_contains(
        &sandbox.fail(&format!("{propose} --labels raw {}", model.base_url()), 2),
        "--labels curated",
    );
}
