//! `prove` with the embedded verifier, and `extract --witness`.

use serde_json::json;

use crate::support::{Sandbox, assert_contains, json_lines, repository};

const COUNT: &str = "int main() {
    int n = __VERIFIER_nondet_int(), total = 0;
    if (n < 0 || n > 1000000) return 0;
    for (int i = 0; i < n; i++)
    {
        total += 2;
    }
    assert(total == 2 * n);
}
";

const WIDTH: &str = "int main() {\n    unsigned long x = -1;\n    assert(x > 4294967295u);\n}\n";

#[test]
fn no_case_gets_a_wrong_verdict() {
    let cases = repository("tests/cases");
    let printed = Sandbox::new().run(&format!("prove '{}' --json --timeout 5", cases.display()));
    let lines = json_lines(&printed.stdout);
    assert!(lines.iter().map(|line| line["file"].as_str()).is_sorted());
    for line in &lines {
        let right =
            if line["file"].as_str().unwrap().ends_with(".false.c") { "false" } else { "true" };
        assert!(line["verdict"] == right || line["verdict"] == "unknown", "{line}");
        assert_eq!(line["reason"].is_string(), line["verdict"] == "unknown", "{line}");
    }
    assert!(lines.iter().filter(|line| line["verdict"] != "unknown").count() >= 10);
}

#[test]
fn invariants_have_the_lines_of_the_file_as_given() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.c",
        format!("#include <assert.h>\n# 90 \"other.c\"\n{COUNT}").replace('\n', "\r\n"),
    );
    let line = &json_lines(&sandbox.run("prove a.c --json").stdout)[0];
    assert_eq!((&line["file"], &line["verdict"]), (&json!("a.c"), &json!("true")));
    assert_eq!(line["invariants"][0]["line"], 7);
    assert_contains(line["invariants"][0]["predicate"].as_str().unwrap(), "total");
}

#[test]
fn a_false_verdict_shows_its_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", COUNT.replace("total == 2 * n", "total != 14"));
    let printed = sandbox.run("prove a.c").stdout;
    assert_contains(&printed, "a.c: false (builtin");
    assert_contains(
        &printed,
        "line 8 fails on these inputs\n  line 2: __VERIFIER_nondet_int() = 7\n",
    );
}

#[test]
fn the_data_model_comes_from_the_flag_then_the_task() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", WIDTH);
    sandbox.write("a.yml", "input_files: a.c\noptions: {data_model: ILP32}\n");
    let verdicts = |arguments: &str| -> Vec<_> {
        let printed = sandbox.run(&format!("prove --json {arguments}"));
        json_lines(&printed.stdout).iter().map(|line| line["verdict"].clone()).collect()
    };
    assert_eq!(verdicts("a.c a.yml"), ["true", "false"]);
    assert_eq!(verdicts("a.c --data-model ilp32"), ["false"]);
    assert_eq!(verdicts("a.yml --data-model LP64"), ["true"]);
}

#[test]
fn a_witness_is_written_and_read_back_and_does_not_outlive_the_proof() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", COUNT);
    let proved = &json_lines(&sandbox.run("prove a.c --json --witness w.yml").stdout)[0];
    assert_contains(&sandbox.read("w.yml"), "type: location_invariant");
    let read = &json_lines(&sandbox.run("extract --witness w.yml --program a.c --json").stdout)[0];
    assert_eq!(read["unplaced"], 0);
    for field in ["line", "holds"] {
        assert_eq!(read["invariants"][0][field], proved["invariants"][0][field]);
    }
    assert_contains(&sandbox.run("extract --witness w.yml --program a.c").stdout, "after line 5: ");

    sandbox.write("a.c", COUNT.replace("2 * n", "n"));
    assert_contains(&sandbox.run("prove a.c --witness w.yml").stderr, "no witness");
    assert!(!sandbox.path("w.yml").exists());
}

#[test]
fn the_verdict_cache_serves_a_second_command() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", COUNT);
    let prove =
        || json_lines(&sandbox.run("prove a.c --json --verdict-cache kept").stdout).remove(0);
    let (mut first, second) = (prove(), prove());
    assert_eq!(first["cached"], false);
    first["cached"] = json!(true);
    assert_eq!(first, second);
}

#[test]
fn a_bad_program_is_unknown_and_the_rest_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("in/1 \u{1b}[2J.c", [0xff, 0xfe, 0x00]);
    sandbox.write("in/2.c", "int main( {");
    sandbox.write("in/3.c", WIDTH);
    let lines = json_lines(&sandbox.run("prove in --json").stdout);
    assert!(
        lines[..2].iter().all(|line| line["reason"].as_str().unwrap().starts_with("invalid: "))
    );
    assert_eq!(lines[2]["verdict"], "true");
    assert!(!sandbox.run("prove in").stdout.contains('\u{1b}'));
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.write("a.c", COUNT);
    sandbox.write("w.graphml", "<graphml><graph>");
    for (arguments, code, part) in [
        ("prove gone.c", 1, "gone.c: No such file"),
        ("prove tmp", 1, "tmp: no programs"),
        ("prove a.c --verifier builtin,cbmc", 2, "`cbmc` is not a verifier"),
        ("prove a.c --timeout nan", 2, "seconds"),
        ("prove a.c --timeout 1e30", 2, "seconds"),
        ("prove a.c --jobs 0", 2, "--jobs"),
        ("prove a.c a.c --witness w.yml", 2, "one program"),
        ("prove a.c --witness ./a.c", 2, "would overwrite"),
        ("prove a.c --verifier uautomizer", 1, "loopmint setup uautomizer"),
        ("extract --witness w.graphml --program a.c", 1, "w.graphml: not a witness"),
        ("extract --witness w.graphml", 2, "--program"),
    ] {
        assert_contains(&sandbox.fail(arguments, code), part);
    }
}
