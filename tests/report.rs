//! `loopmint report` and `loopmint completions`. `python/test_browser.py` looks at the pages.

use std::process::Command;

use crate::support::{Sandbox, assert_contains, finish};

#[test]
fn evaluations_are_compared_and_a_corpus_is_reported_again() {
    let sandbox = Sandbox::new();
    let program = "int main() {\n  int i = 0;\n  while (i < 3) {\n    i++;\n  }\n  \
                   __VERIFIER_assert(i == 3);\n}\n";
    sandbox.write("programs/a.c", program);
    sandbox.write("answers.jsonl", r#"{"program": "a.c", "response": "No idea."}"#);
    for out in ["base", "tuned"] {
        sandbox.run(&format!("eval programs --responses answers.jsonl --out {out}"));
    }
    let tables = sandbox.run("report base tuned").stdout;
    let words = tables.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.starts_with("base tuned Programs 1 1"), "{tables}");
    assert_contains(&words, "Answer rejected 1 1");
    assert_contains(&sandbox.read("comparison/report.html"), "No idea.");
    assert_contains(&sandbox.read("comparison/comparison.csv"), "\ntuned,");

    sandbox.run("run --from programs --out corpus --timeout 60");
    let page = sandbox.read("corpus/report.html");
    std::fs::remove_file(sandbox.path("corpus/report.html")).unwrap();
    sandbox.run("report corpus");
    assert_eq!(sandbox.read("corpus/report.html"), page);

    assert_contains(&sandbox.fail("report corpus base", 2), "corpus is a corpus");
    assert_contains(&sandbox.fail("report base programs", 1), "programs holds no");
}

#[test]
fn bash_completes_commands_and_flags() {
    let sandbox = Sandbox::new();
    let script = sandbox.write("complete", sandbox.run("completions bash").stdout);
    for (typed, offered) in [("sl", "slurm"), ("run --drop", "--drop-near-copies")] {
        let complete = format!(
            "source \"$0\"; COMP_WORDS=(loopmint {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _loopmint loopmint \"${{COMP_WORDS[@]: -1}}\" ''; echo \"${{COMPREPLY[@]}}\""
        );
        let printed = finish(Command::new("bash").args(["-c", &complete]).arg(&script), 0);
        assert_eq!(printed.stdout.trim(), offered);
    }
    for shell in ["zsh", "fish"] {
        assert_contains(&sandbox.run(&format!("completions {shell}")).stdout, "drop-near-copies");
    }
}
