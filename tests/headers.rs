//! Headers of the user's own, `-I` and `-D`, and programs without an assertion.

use serde_json::Value;

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, json_lines, repository};

const STEP: &str =
    "#ifndef STEP_H\n#define STEP_H\n\n#define STEP 2\ntypedef int count;\n\n#endif\n";

/// Its loop opens on line 7, and it asserts on line 11.
fn counter(include: &str) -> String {
    format!(
        "#include {include}\n{}",
        adder(2).replace("+= 2", "+= STEP").replace("int i", "count i")
    )
}

fn prove(sandbox: &Sandbox, arguments: &str) -> Value {
    json_lines(&sandbox.run(&format!("prove --json --timeout 20 {arguments}")).stdout).remove(0)
}

#[test]
fn each_case_gets_the_verdict_in_its_name() {
    let folder = repository("tests/cases/dialects");
    let printed = Sandbox::new().run(&format!("prove --json --timeout 20 {}", folder.display()));
    let lines = json_lines(&printed.stdout);
    assert_eq!(lines.len(), 51);
    for line in lines {
        let ending = format!(".{}.c", line["verdict"].as_str().unwrap());
        assert!(line["file"].as_str().unwrap().ends_with(&ending), "{line}");
    }
}

#[test]
fn a_case_that_is_proved_is_also_read_for_a_corpus() {
    let (sandbox, folder) = (Sandbox::new(), repository("tests/cases/dialects"));
    for stage in [format!("synth --from {}", folder.display()), "split".into()] {
        sandbox.run(&format!("{stage} --out run"));
    }
    sandbox.run("emit --out run");
    let mut rejects = sandbox.rejects("run");
    rejects.retain(|it| it.contains("syntax-error") || it.contains("no-assertion"));
    assert!(rejects.iter().all(|it| it.starts_with("no-assertion")), "{rejects:?}");
    assert_eq!(rejects.len(), 1);
}

#[test]
fn headers_are_found_where_a_compiler_finds_them() {
    let sandbox = Sandbox::new();
    sandbox.write("in/quoted.c", counter("\"step.h\""));
    sandbox.write("in/angled.c", counter("<step.h>"));
    sandbox.write("in/step.h", STEP.replace('\n', "\r\n"));
    sandbox.write("other/step.h", "#include \"deep/real.h\"");
    sandbox.write("other/deep/real.h", "#include \"../../in/step.h\"\n#undef STEP\n#define STEP 3");
    for (arguments, verdict) in [
        ("in/quoted.c", "true"),
        ("in/quoted.c -I other", "true"),
        ("in/angled.c", "unknown"),
        ("in/angled.c -I other -I in", "false"),
        ("in/angled.c -Iin -Iother", "true"),
        ("in/quoted.c -D STEP_H -DSTEP=3 -D count=long", "false"),
    ] {
        assert_eq!(prove(&sandbox, arguments)["verdict"], verdict, "{arguments}");
    }
    sandbox.write("loopmint.toml", "include-dir = ['in']\ndefine = ['n=size']");
    assert_eq!(prove(&sandbox, "in/angled.c")["verdict"], "true");
    let scripts = sandbox.run("slurm --shards 2 --dry-run run --from in --out c -D A").stdout;
    assert_contains(&scripts, "--include-dir=in \\\n    --define=A");
    assert_contains(&sandbox.fail("prove in -I nowhere", 2), "no such folder");
    assert_contains(&sandbox.fail("prove in -D '1=2'", 2), "expected NAME");
}

#[test]
fn a_header_counts_as_often_as_it_does_for_a_compiler() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.h", "n += 1;");
    sandbox.write("once.h", "#pragma once\nn += 10;\n#include \"guarded.h\"\n");
    sandbox.write(
        "guarded.h",
        "// g\n#if !defined(G)\n#define G\nn += 100;\n#include \"once.h\"\n#endif",
    );
    for (lines, total) in [
        ("plain plain once once guarded", 112),
        ("#if 0|once guarded|#endif|guarded once", 110),
        ("#if 1|once|#endif|once once", 110),
        ("guarded|#undef G|guarded", 210),
        ("#define G|guarded|#undef G|once", 110),
    ] {
        let line = |part: &str| match part.starts_with('#') {
            true => format!("{part}\n"),
            false => part.split(' ').map(|name| format!("#include \"{name}.h\"\n")).collect(),
        };
        let body: String = lines.split('|').map(line).collect();
        sandbox.write("a.c", format!("int main() {{ int n = 0;\n{body}assert(n == {total}); }}"));
        assert_eq!(prove(&sandbox, "a.c")["verdict"], "true", "{lines}");
    }
}

#[test]
fn a_header_that_cannot_be_used_is_not_replaced_by_ours_and_no_other_file_is_read() {
    let sandbox = Sandbox::new();
    let secret = sandbox.write("secret.h", "swordfish");
    sandbox.write("secret.txt", "swordfish");
    std::os::unix::fs::symlink("secret.txt", sandbox.path("stdio.h")).unwrap();
    sandbox.write("assert.h", "#include \"assert.h\"");
    sandbox.write("stdlib.h", "\0\0\0");
    sandbox.write("large.h", "int a;\n".repeat(600_000));
    for (header, cause) in [
        ("assert.h", "includes itself"),
        ("stdlib.h", "stdlib.h cannot be read"),
        ("large.h", "larger than"),
        ("stdio.h", "a link to no header"),
        ("secret.txt", "may be included"),
        (secret.to_str().unwrap(), "may be included"),
    ] {
        sandbox.write("a.c", format!("#include \"{header}\"\n{}", adder(2)));
        let reason = prove(&sandbox, "a.c")["reason"].to_string();
        assert!(reason.contains(cause) && !reason.contains("swordfish"), "{header}: {reason}");
    }
}

#[test]
fn lines_are_those_of_the_users_file() {
    let sandbox = Sandbox::new();
    sandbox.write("step.h", STEP);
    sandbox.write("a.c", counter("\"step.h\""));
    assert_eq!(prove(&sandbox, "a.c -DA --witness w.yml")["invariants"][0]["line"], 7);
    assert_contains(&sandbox.read("w.yml"), "line: 8\n");
    let check = |flags: &str| sandbox.run(&format!("check a.c -DA --timeout 20 {flags}")).stdout;
    assert!(check("--after-line 7 --invariant 'sum == STEP * i'").starts_with("true"));
    assert_contains(&check("--after-line 7 --invariant 'i < 3'"), "fails at line 7");
    assert_contains(&check("--after-line 2 --invariant 1"), "7");

    sandbox.write("a.c", counter("\"step.h\"").replace("== 2", "== 3"));
    let run = &prove(&sandbox, "a.c")["counterexample"];
    assert_eq!((&run["line"], &run["inputs"][0]["line"]), (&11.into(), &3.into()));
    sandbox.write("a.c", counter("\"step.h\"").replace("i++;", "i++; __asm__(\"nop\");"));
    assert_contains(prove(&sandbox, "a.c")["reason"].as_str().unwrap(), "line 9");
}

#[test]
fn a_row_stands_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("include/step.h", STEP);
    sandbox.write("in/a.c", counter("<step.h>"));
    sandbox.write("given.json", r#"{"a.c": [{"line": 7, "invariant": "sum == 2 * i"}]}"#);
    let run = "run --from in -I include -D A=1 --timeout 20 --valid-fraction 0 --out";
    sandbox.run(&format!("{run} run --invariants given.json"));
    assert_eq!(sandbox.metas("run")[0]["raw"], "sum == 2 * i");
    let row = sandbox.read("run/train.jsonl");
    assert!(
        row.contains("#define A 1 // line 1") && row.contains("#define STEP 2 // line 5"),
        "{row}"
    );
    assert!(!row.contains("#include"), "{row}");

    sandbox.run(&format!("{run} guarded --exclude in"));
    assert_eq!(sandbox.rejects("guarded"), ["a.c: split excluded"]);
    sandbox.run("eval in -I include --write-prompts --out prompts");
    assert_contains(&sandbox.read("prompts/prompts.jsonl"), "typedef int count;");
}

#[test]
fn no_assertion_no_verdict() {
    let sandbox = Sandbox::new();
    let helper = "void __VERIFIER_assert(int c) { if (!c) reach_error(); }";
    sandbox.write("in/unused.c", adder(2).replace("__VERIFIER_assert", "") + helper);
    sandbox.write("in/off.c", adder(3).replace("__VERIFIER_assert", "assert") + "\n");
    let off = format!("#define NDEBUG\n#include <assert.h>\n{}", sandbox.read("in/off.c"));
    sandbox.write("in/off.c", off);
    sandbox.write("in/whole.c", adder(4));
    for file in ["unused.c", "off.c"] {
        let line = prove(&sandbox, &format!("in/{file}"));
        assert_eq!(line["verdict"], "unknown");
        assert_contains(line["reason"].as_str().unwrap(), "no assertion");
    }
    let checked =
        sandbox.run("check in/unused.c --after-line 6 --invariant 'i >= 0' --json").stdout;
    let checked = &json_lines(&checked)[0];
    assert_eq!((&checked["outcome"], &checked["invariant"]), (&"unknown".into(), &"true".into()));

    sandbox.write("answers.jsonl", r#"{"program": "whole.c", "response": ""}"#);
    sandbox.run("eval in --responses answers.jsonl --timeout 20 --out run");
    let summary = sandbox.json("run/summary.json");
    assert_eq!(summary["instances"], 1);
    assert_contains(summary["skipped"]["off.c"].as_str().unwrap(), "no assertion");

    sandbox.write(
        "in/task.yml",
        "input_files: unused.c\nproperties:\n- property_file: unreach-call.prp",
    );
    assert_eq!(prove(&sandbox, "in/task.yml")["verdict"], "true");
}
