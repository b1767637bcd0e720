//! Programs that tempt a false label, a kind grade or unbounded work.

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, repository};

/// The predicate and grade of each row that `text` gives, in order.
fn labels_of(sandbox: &Sandbox, text: impl AsRef<[u8]>, flags: &str) -> Vec<String> {
    sandbox.write("in/a.c", text);
    sandbox.run(&format!("run --out run --from in --valid-fraction 0 --timeout 20 {flags}"));
    rows(sandbox)
}

fn rows(sandbox: &Sandbox) -> Vec<String> {
    let text = |meta: &serde_json::Value, name| meta[name].as_str().unwrap().to_owned();
    let metas = sandbox.metas("run");
    metas.iter().map(|it| format!("{}: {}", text(it, "predicate"), text(it, "grade"))).collect()
}

fn case(name: &str) -> Vec<u8> {
    std::fs::read(repository(&format!("tests/cases/labels/{name}.true.c"))).unwrap()
}

#[test]
fn a_label_has_a_cast_just_where_it_needs_one() {
    for (name, wanted) in [
        ("product-needs-a-cast", "total == (long long)i * k: inductive"),
        ("multiple-needs-a-cast", "bytes == 1000000000LL * i: inductive"),
    ] {
        assert_eq!(labels_of(&Sandbox::new(), case(name), ""), [wanted]);
    }
    // The product of a bounded counter fits.
    let small = adder(7).replace("int sum", "long sum");
    assert_eq!(labels_of(&Sandbox::new(), small, ""), ["sum == 7 * i: inductive"]);
}

#[test]
fn a_loop_that_no_run_reaches_gets_no_row() {
    let sandbox = Sandbox::new();
    let labels = labels_of(&sandbox, case("loop-is-never-reached"), "");
    assert!(matches!(&labels[..], [only] if only.ends_with("inductive")), "{labels:?}");
    assert_eq!(sandbox.rejects("run"), ["a.c: curate unreached"]);
}

#[test]
fn what_a_caller_knows_is_free() {
    let labels = labels_of(&Sandbox::new(), case("helper-is-called-twice"), "");
    assert_eq!(labels, ["sum == i * step: inductive"]);
}

#[test]
fn splitting_reads_conditions_under_the_data_model() {
    for (model, steps) in [("LP64", true), ("ILP32", false)] {
        let sandbox = Sandbox::new();
        labels_of(&sandbox, case("split-keeps-side-effect"), &format!("--data-model {model}"));
        assert_eq!(sandbox.kept("run").len(), if steps { 2 } else { 0 });
        assert_eq!(sandbox.rows("run")[0].contains("(void)(NEXT == i);"), steps);
    }
}

#[test]
fn a_guarded_assertion_of_zero_is_not_vacuous() {
    let text = adder(2).replace("__VERIFIER_assert(sum == 2 * n)", "if (sum != 2 * n) assert(0)");
    assert_eq!(labels_of(&Sandbox::new(), text, ""), ["sum == 2 * i: inductive"]);
}

#[test]
fn a_macro_bomb_gets_the_time_limit_and_no_more() {
    let sandbox = Sandbox::new();
    let macros: String = (1..60).map(|n| format!("#define A{n} A{0} A{0}\n", n - 1)).collect();
    sandbox.write("a.c", format!("#define A0\n{macros}int main() {{ A59 assert(1); }}"));
    assert_contains(&sandbox.run("prove a.c --timeout 1").stdout, "expands past");
}

#[test]
fn labels_of_an_earlier_release_are_mended_or_withheld() {
    let sandbox = Sandbox::new();
    let database = std::fs::read(repository("tests/fixtures/run-v1-labels/run.db")).unwrap();
    sandbox.write("run/run.db", database);
    assert_contains(&sandbox.run("emit --out run").stderr, "an earlier release");
    let wanted =
        ["twice == 2 * i && twice >= 0: inductive", "total == (long long)i * k: inductive"];
    assert_eq!(rows(&sandbox), wanted);
    assert_eq!(sandbox.rejects("run"), ["loop-is-never-reached.true.c: curate unreached"]);
    assert!(!sandbox.run("emit --out run").stderr.contains("an earlier release"));
}
