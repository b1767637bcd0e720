//! `loopmint check`.

use serde_json::Value;

use crate::support::{Sandbox, assert_contains, repository};

fn with_case(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", std::fs::read(repository(&format!("tests/cases/{name}"))).unwrap());
    sandbox
}

/// The outcome, then the verdicts of the invariant and goal queries.
fn check(sandbox: &Sandbox, line: u32, invariant: &str) -> String {
    let printed =
        sandbox.run(&format!("check a.c --after-line {line} --invariant '{invariant}' --json"));
    let object: Value = serde_json::from_str(&printed.stdout).unwrap();
    assert_eq!(
        object["reason"].is_string(),
        !["true", "false"].contains(&object["outcome"].as_str().unwrap())
    );
    ["outcome", "invariant", "goal"].map(|field| object[field].as_str().unwrap()).join(" ")
}

#[test]
fn the_point_is_after_the_guards_side_effect() {
    let sandbox = with_case("guard-has-side-effect.true.c");
    assert_eq!(check(&sandbox, 14, "ticks == work + 1"), "true true true");
    assert_eq!(check(&sandbox, 14, "-ticks == -work"), "unknown false true");
    assert_eq!(check(&sandbox, 14, "(abort(), 1)"), "rejected unknown unknown");
    assert_eq!(check(&sandbox, 15, "1"), "rejected unknown unknown");
}

#[test]
fn loops_are_named_by_the_lines_of_the_file_as_given() {
    let sandbox = with_case("loop-layouts.true.c");
    assert_eq!(check(&sandbox, 18, "a == i"), "true true true");
    for keyword_or_brace in [19, 20] {
        assert_eq!(check(&sandbox, keyword_or_brace, "a == n && b == n"), "true true true");
    }
    let printed = sandbox.run("check a.c --after-line 17 --invariant 1").stdout;
    assert_eq!(printed, "rejected\n  line 17 is not an insertion point; choose from 18, 20\n");
}

#[test]
fn a_false_program_is_false_with_its_failing_line() {
    let printed =
        with_case("plain-assert.false.c").run("check a.c --after-line 5 --invariant 'i < 4'");
    assert!(printed.stdout.starts_with("false\n"), "{}", printed.stdout);
    assert_contains(&printed.stdout, "the run fails at line 8");
}

#[test]
fn a_file_that_is_not_c_is_an_error_with_its_name() {
    let sandbox = with_case("syntax-error.c");
    assert_contains(&sandbox.fail("check a.c --after-line 1 --invariant 1", 1), "a.c: line ");
    assert_contains(&sandbox.fail("check b.c --after-line 1 --invariant 1", 1), "b.c: ");
}
