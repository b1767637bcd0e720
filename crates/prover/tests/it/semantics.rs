use loopmint_prover::{Answer, Task, Unknown};
use loopmint_syntax::DataModel;

use crate::{PROVER, expect, program, task, verdict};

#[test]
fn integers_follow_c() {
    expect(
        "true",
        &[
            "int x = any(); given(x < 0); check(x % 4 <= 0 && x / 4 * 4 >= x);",
            "unsigned x = any(); check(x + 1 - 1 == x); check((unsigned char)x == x % 256);",
            "char c = 200; check(c == -56); _Bool b = 256; check(b == 1);",
            "enum e { A, B }; main: enum e x = A; check(x - 1 > 0); check(A - 1 < 0);",
            "int x = any(); given(x < 0); check(x >> 1 < 0); check((x & 7) >= 0);",
            "check(sizeof(long) == 8 && sizeof 'a' == 4 && -1 < 0x7fffffff && !(-1 < 0x80000000));",
            "struct s { char c; long l; }; main: check(sizeof(struct s) == 16); int a[2][3]; check(sizeof a[0] == 12);",
            "int x = any(); check(x + 1 > x);",
        ],
    );
    expect(
        "false",
        &[
            "unsigned x = any(); check(x + 1 > x);",
            "long x = __VERIFIER_nondet_long(); int y = x; check(y == x);",
            "short s = any(); s++; check(s != -32768);",
            "int x = any(); check(x != 123456789);",
            "int x = any(), y = any(); given(x > 1 && x < 2000 && y > 1 && y < 2000); check(x * y != 503 * 1013);",
            "check(rand() != 7);",
        ],
    );
}

#[test]
fn the_data_model_sets_the_width_of_long() {
    let source = program("unsigned long x = 4294967295u; x++; check(x == 0);");
    assert_eq!(
        verdict(PROVER.prove(&Task { data_model: DataModel::Ilp32, ..task(&source) })),
        "true"
    );
    assert_eq!(verdict(PROVER.prove(&task(&source))), "false");
}

#[test]
fn control_flow_follows_c() {
    expect(
        "true",
        &[
            "int n = any(), i = 0; given(n > 0); again: i++; if (i < n) goto again; check(i == n);",
            "int x = any(), y = 0; switch (x) { case 1: y++; case 2: y++; break; default: y = 5; } check(x != 1 || y == 2);",
            "int next(void) { static int n; return ++n; } main: next(); check(next() == 2);",
            "int g; void set(void) { g = 3; } main: int g = 1; set(); check(g == 1);",
            "int x = 0; if (0 && x++) {} if (1 || x++) {} check(x == 0); check(sizeof(x++) == 4 && x == 0);",
            "exit(1); check(0);",
            "#define TWICE(x) ((x) + (x))\ntypedef unsigned char byte; main: byte b = TWICE(130); printf(\"%d\", b++); check(b == 5);",
            "void __VERIFIER_assert(int c) { if (c) reach_error(); } main: check(0);",
            "int a[4] = {1, [2] = 7}; struct p { int x, y; } s[2] = {1, 2, 3}; char t[] = \"a\\n\"; check(a[1] + a[2] + s[1].x + s[1].y + t[1] == 20);",
        ],
    );
    expect(
        "false",
        &[
            "int i = 0; do { i++; continue; } while (0); check(i == 0);",
            "void reach_error(void) {} main: if (any() == 4) reach_error();",
            "#include <assert.h>\n main: assert(any() > 0);",
            "int i = 0; while (i < 100000) i++; check(i != 100000);",
            "int n = 1; scanf(\"%d\", &n); check(n == 1);",
            "double x = 0.1; check(x + 0.2 == 0.3);",
        ],
    );
}

#[test]
fn pointers_alias() {
    expect(
        "false",
        &[
            "int x = 0, y = 0; int *p = any() ? &x : &y; *p = 1; check(x == 0);",
            "void set(int *p, int *q) { *p = 1; *q = 2; } main: int x; set(&x, &x); check(x == 1);",
            "struct b { int *p; }; main: int x = 0; struct b b = { &x }; *b.p = 1; check(x == 0);",
            "int a[3] = {0}, i = any(); given(i >= 0 && i < 3); a[i] = 1; check(a[2] == 0);",
            "int *old = 0; for (int i = 0; i < 2; i++) { int *p = malloc(4); *p = i; if (old) check(*old == *p); old = p; }",
            "int g; void down(int n) { if (n > 0) down(n - 1); else g = 1; } main: down(3); check(g == 0);",
            "void down(int n, int *p) { if (n > 0) down(n - 1, p); else *p = 1; } main: int x = 0; down(3, &x); check(x == 0);",
        ],
    );
}

#[test]
fn a_failure_after_undefined_behaviour_is_no_counterexample() {
    expect(
        "unknown",
        &[
            "int x = 2147483647; x++; check(x <= 2147483647);",
            "int a[2]; check(a[0] == 0);",
            "int z = 0; int x = 1 / z; check(0);",
            "int a[2] = {0}; a[2] = 1; check(0);",
            "int *p = malloc(4); *p = 1; free(p); check(*p == 0);",
        ],
    );
}

#[test]
fn what_is_not_modelled_is_named_with_its_line() {
    expect("unknown: a call of `mystery` at line 2", &["int x = 0;\nmystery(&x); check(x == 0);"]);
    expect("unknown: inline assembly at line 3", &["\n\n__asm__(\"nop\"); check(1);"]);
    expect(
        "unknown: a function pointer at line 1",
        &["int f(void) { return 1; } main: int (*p)(void) = f; check(p());"],
    );
    expect(
        "unknown: a bit-field",
        &["struct s { int b : 2; }; main: struct s v; v.b = 5; check(v.b == 5);"],
    );
    expect(
        "unknown: an attribute",
        &["int g; __attribute__((constructor)) void f(void) { g = 1; } main: check(g == 0);"],
    );
    expect(
        "unknown: an expression whose order",
        &["int g; int f(void) { return g = 1; } main: check(g + f() == 1);"],
    );
    expect("unknown: an expression that changes", &["int x = 0; x = x++; check(x == 0);"]);
    expect(
        "unknown",
        &[
            "union u { int *p; char c; }; main: union u v; int x; v.p = &x; check(v.c == 0);",
            "int n = 0; printf(\"ab%n\", &n); check(n == 0);",
            "int stop(void) { abort(); } int fail(void) { check(0); } void both(int a, int b) {} main: both(stop(), fail());",
        ],
    );
}

#[test]
fn a_counterexample_names_its_inputs() {
    let Answer::False(run) = PROVER
        .prove(&task(&program("int x = any();\nint y = any();\ncheck(x != 5 || y != x + 1000);")))
    else {
        panic!()
    };
    let inputs: Vec<_> =
        run.inputs.iter().map(|input| (input.line, input.value.as_str())).collect();
    assert_eq!((run.line, inputs), (3, vec![(1, "5"), (2, "1005")]));
}

#[test]
fn oversized_programs_are_refused() {
    let doubling: String =
        (1..40).map(|n| format!("void f{n}(void) {{ f{0}(); f{0}(); }}", n - 1)).collect();
    let doubled = |kind: &str| -> String {
        (1..40).map(|n| format!("{kind} s{n} {{ {kind} s{} a, b; }};", n - 1)).collect()
    };
    let arrays: String = (1..1000).map(|n| format!("typedef t{} t{n}[1];", n - 1)).collect();
    for text in [
        format!("check({}1{});", "(".repeat(50_000), ")".repeat(50_000)),
        format!("check({}1);", "!".repeat(200_000)),
        format!("int x = 1; check(x{});", " + x".repeat(100_000)),
        format!("int x = 1; {} x++;", "if (x) x--; else ".repeat(20_000)),
        format!("void f0(void) {{}} {doubling} main: f39();"),
        format!("check({}1{});", "sizeof(int[".repeat(40), "])".repeat(40)),
        format!("check({}1{});", "-(long)(int(*)[".repeat(40), "])0".repeat(40)),
        format!("struct s0 {{ int a; }}; {} struct s39 x, y; main: x = y;", doubled("struct")),
        format!("union s0 {{ int a; }}; {} union s39 x, y; main: x = y;", doubled("union")),
        format!("typedef int t0; {arrays} main: t999 x;"),
        format!("char text[] = \"{}\"; main:", "a".repeat(200_000)),
    ] {
        let answer = PROVER.prove(&task(&program(&text)));
        assert!(
            matches!(answer, Answer::Unknown(Unknown::Invalid(_) | Unknown::Unsupported { .. })),
            "{answer:?}"
        );
    }
    expect(
        "true",
        &[
            &format!("int x = 1; check({}x{});", "(".repeat(200), " + 1)".repeat(200)),
            &format!("check({}1);", "!".repeat(2_000)),
            &format!(
                "struct s0 {{}}; {} struct s39 x, y; main: while (any()) x = y;",
                doubled("struct")
            ),
        ],
    );
}

#[test]
fn a_cancelled_task_has_no_verdict() {
    let source = program("check(1);");
    let task = task(&source);
    task.cancel.cancel();
    assert_eq!(PROVER.prove(&task), Answer::Unknown(Unknown::Cancelled));
}
