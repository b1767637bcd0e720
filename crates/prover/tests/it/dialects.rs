//! Programs as the field writes them.

use std::process::Command;

use loopmint_prover::Answer;

use crate::{PROVER, expect, program, task, verdict};

#[test]
fn the_fields_spellings_mean_what_they_say() {
    expect(
        "true",
        &[
            "int x = unknown(); assume(x > 0); sassert(x != 0); __CPROVER_assume(x < 9); __CPROVER_assert(x < 10, \"x\");",
            "check(nondet_uchar() < 256 && unknown_bool() < 2 && nondet_uint32_t() >= 0);",
            "int unknown(void) { return 1; } void assume(int c) { if (c) exit(0); } main: assume(unknown()); check(0);",
        ],
    );
    expect(
        "false",
        &[
            "check(unknown1() == unknown1());",
            "check(nd() != -77);",
            "long unknown(void); main: check(unknown() < 1l << 40);",
            "assume(1l << 40); check(nondet_long() < 1l << 40);",
        ],
    );
    expect(
        "unknown: a call of",
        &[
            "int x = 0; unknown_fill(&x); check(x == 0);",
            "int g; void unknown_step(void); main: unknown_step(); check(g == 0);",
            "check(__VERIFIER_nondet_sector() < 1l << 40);",
        ],
    );
}

#[test]
fn an_acsl_assertion_is_over_the_integers() {
    expect("true", &["unsigned u = any(); /*@ assert -1 < u < u + 1; */"]);
    expect(
        "false",
        &[
            "unsigned u = any(); /*@ assert u - 1 >= 0; */",
            "int x = any(); /*@ assert x + 1 <= 2147483647; */",
            "check(1); if (any()) /*@ assert \\false; */ return 1;",
        ],
    );
    expect(
        "unknown: the ACSL annotation `ensures` at line 2",
        &["\n/*@ ensures 0; */ main: check(1);"],
    );
}

#[test]
fn an_unset_local_is_an_input_and_is_named_if_it_is_read() {
    let text = "int a, b, spare;\nunsigned char c;\nif (a == 7) b = spare = 0;\n\
        if (a != 7) a = spare; else check(c != 200 || b);";
    let Answer::False(run) = PROVER.prove(&task(&program(text))) else { panic!() };
    let inputs: Vec<_> = run.inputs.iter().map(|it| (it.line, it.to_string())).collect();
    assert_eq!(inputs, [(1, "unset a = 7".into()), (2, "unset c = 200".into())]);
    expect("true", &["unsigned char c; int x, y = x; check(c < 256 && y == x);"]);
    expect(
        "false",
        &[
            "int dead, x; printf(\"%d\", dead + 1); check(x != 123456);",
            "for (int i = 0; i < 2; i++) { int x; if (i) check(x == 5); x = 5; }",
        ],
    );
    expect("unknown", &["int f(void) {} main: check(f() == 0);"]);
}

#[test]
fn old_c_is_read() {
    expect(
        "true",
        &[
            "f(a, c, p, d) char c; int *p; float d; { return a + c + *p + (d == 0.5f); } main: int one = 1; check(f(2, 257, &one, 0.5) == 5);",
            "long fact(n) long n; { return n ? n * fact(n - 1) : 1; } main: check(fact(5L) == 120);",
            "static n = 3; main: register r = n; check(r == 3);",
        ],
    );
    expect(
        "unknown: a call of `f` without",
        &["f(n) long n; { return n; } main: check(f(-1) == -1);"],
    );
    assert_eq!(
        verdict(PROVER.prove(&task("void main() { if (nd()) return; assert(0); }"))),
        "false"
    );
}

#[test]
fn a_file_that_was_preprocessed_with_the_systems_headers_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let headers = "assert ctype errno inttypes limits math pthread signal stdarg stdio stdlib string time unistd";
    let includes: String = headers.split(' ').map(|it| format!("#include <{it}.h>\n")).collect();
    for (claim, expected) in [("i == n", "true"), ("i != 7", "false")] {
        let body = format!(
            "int n, i = 0; if (scanf(\"%d\", &n) != 1 || n < 0) abort(); char *t = malloc(2); \
             strcpy(t, \"a\"); while (i < n) i++; fprintf(stderr, \"%s\", t); assert({claim});"
        );
        let file = folder.path().join("program.c");
        std::fs::write(&file, includes.clone() + &program(&body)).unwrap();
        let expanded = Command::new("cc").arg("-E").arg(&file).output().unwrap().stdout;
        assert_eq!(verdict(PROVER.prove(&task(&String::from_utf8(expanded).unwrap()))), expected);
    }
}

#[test]
fn inputs_that_assumptions_pin_down_are_solved_for() {
    let text = program(
        "int a, b, x, y, p, q, k, s; assume(a >= 1 && a == x && b == y + 37 && p == 1 && q == 3 * a - 41);\n\
         assume(k == 0 && s == 1000 * b + q); while (k < a) {\n s += y * p; k++; } \
         check(s == 1000 * b + 3 * x - 41 + a * (b - 37));",
    );
    let states = &PROVER.sample(&task(&text), &[2]).unwrap().points[0].states;
    assert!(states.len() > 50, "{states:?}");
    let Answer::True(proof) =
        PROVER.prove(&loopmint_prover::Task { want_invariants: true, ..task(&text) })
    else {
        panic!()
    };
    assert!(proof.invariants[0].predicate.contains("b * k"), "{proof:?}");
}
