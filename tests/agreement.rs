//! Questions that several stages ask, and that must get one answer.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::corpora::adder;
use crate::support::{Sandbox, assert_contains, finish};

#[test]
fn what_prove_takes_for_an_assertion_split_does_too() {
    let sandbox = Sandbox::new();
    let expanded = r#"((sum == 2 * n) ? (void) (0) : __assert_fail ("", "a.c", 10, "main"))"#;
    sandbox.write("in/a.i", adder(2).replace("__VERIFIER_assert(sum == 2 * n)", expanded));
    assert_contains(&sandbox.run("prove in/a.i --timeout 20 --json").stdout, r#""verdict":"true""#);
    sandbox.run("run --out run --from in --timeout 20");
    assert_eq!(sandbox.metas("run")[0]["predicate"], "sum == 2 * i");
}

#[test]
fn a_loop_in_reach_error_is_offered_nowhere_and_moves_no_given_label() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in/a.c", format!("void reach_error() {{\n  for (;;) {{\n  }}\n}}\n{}", adder(2)));
    let given =
        [(2, "1 > 0"), (10, "sum == i + i")].map(|(l, p)| json!({"line": l, "invariant": p}));
    sandbox.write("old.json", json!({ "a.c": given }).to_string());
    sandbox.run("run --out run --from in --invariants old.json --timeout 20");
    assert_contains(&sandbox.rows("run").concat(), r"Offered points:\nAfter line 10\n\n");
    assert_eq!(sandbox.metas("run")[0]["raw"], "sum == i + i");
    let check = sandbox.run("check in/a.c --after-line 2 --invariant 1 --json");
    assert_contains(&check.stdout, r#""outcome":"rejected""#);
}

#[test]
fn given_labels_in_plain_c_keep_their_pointer_comparisons() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in/a.c",
        "int main() {\n  int a[8], *p = a, i = 0;\n  while (i < 8 && __VERIFIER_nondet_int()) {\n    \
         p++; i++;\n  }\n  __VERIFIER_assert(p - a <= 8);\n}\n",
    );
    let mut label = json!({"line": 3, "invariant": "p == a + i"});
    for (run, dialect) in [("found", None), ("named", Some("c")), ("old", Some("ultimate-integer"))]
    {
        label["dialect"] = json!(dialect);
        sandbox.write("old.json", json!({"a.c": [label]}).to_string());
        sandbox.run(&format!("run --out {run} --from in --invariants old.json --timeout 20"));
        let is_kept =
            sandbox.metas(run).iter().any(|meta| meta["predicate"].to_string().contains("a + i"));
        assert_eq!(is_kept, run != "old", "{run}");
    }
}

#[test]
fn a_program_goes_through_the_compiler_twice() {
    let sandbox = Sandbox::new();
    let (path, log) = (std::env::var("PATH").unwrap(), sandbox.path("calls"));
    let script =
        format!("#!/bin/sh\necho $1 >> '{}'\nPATH='{path}' exec cc \"$@\"\n", log.display());
    let counter = sandbox.write("bin/cc", script);
    std::fs::set_permissions(&counter, std::fs::Permissions::from_mode(0o755)).unwrap();
    sandbox.write("in/a.c", format!("#include <stdio.h>\n{}", adder(2)));
    sandbox.write("in/b.c", format!("#define STEP 3\n{}", adder(3).replace('3', "STEP")));
    let mut run = sandbox.command("run --out run --from in --timeout 20 --format preference");
    finish(run.env("PATH", format!("{}:{path}", sandbox.path("bin").display())), 0);
    assert_eq!(sandbox.kept("run"), ["a.c", "b.c"]);
    assert_eq!(sandbox.read("calls").lines().count(), 4);
}
