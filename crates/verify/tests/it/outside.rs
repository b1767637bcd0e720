//! The real ESBMC and UAutomizer, without the embedded verifier to cover for their adapters.

use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use loopmint_process::tools;
use loopmint_syntax::{DataModel, Located};
use loopmint_verify::{Esbmc, Outcome, Query, Reason, Settings, UAutomizer, Verdict, Verifier};

use crate::support::{case, optional, shown};

const PATIENCE: Duration = Duration::from_secs(300);

fn esbmc() -> Option<&'static Esbmc> {
    static ESBMC: LazyLock<Esbmc> =
        LazyLock::new(|| Esbmc::new(tools::find_esbmc().unwrap(), &Settings::default()));
    optional("LOOPMINT_ESBMC").map(|_| &*ESBMC)
}

/// Runs `test` when no other has a JVM.
fn with_uautomizer(test: impl FnOnce(&UAutomizer)) {
    static SHARED: LazyLock<Mutex<UAutomizer>> = LazyLock::new(|| {
        Mutex::new(UAutomizer::new(tools::find_uautomizer().unwrap(), &Settings::default()))
    });
    if optional("LOOPMINT_UAUTOMIZER").is_some() {
        test(&SHARED.lock().unwrap_or_else(std::sync::PoisonError::into_inner));
    }
}

/// The verdict, or the name of the reason for none.
fn answer(Outcome { verdict, reason, .. }: &Outcome) -> &'static str {
    reason.as_ref().map_or(verdict.name(), Reason::name)
}

#[track_caller]
fn expect(verifier: &dyn Verifier, programs: &[(&str, &str)]) {
    for (expected, source) in programs {
        let outcome = verifier.verify(&Query::new(source, PATIENCE));
        assert_eq!(answer(&outcome), *expected, "{source}\n{outcome:?}");
    }
}

/// Programs that a verifier would misjudge if it were handed them as they are.
const TRAPS: [(&str, &str); 6] = [
    ("false", "int main() { long x = 1L << 32; assert(x); assert(x == 0); }"),
    ("false", "int main() { __VERIFIER_assert(__VERIFIER_nondet_ulong() >> 40 != 1); }"),
    ("false", "void reach_error() { abort(); }\nint main() { reach_error(); }"),
    ("false", "int main() { __assert_fail(\"0\", \"a.c\", 1, \"main\"); }"),
    (
        "false",
        "void __VERIFIER_assume(int c) {}\nint main() { __VERIFIER_assume(0); __VERIFIER_error(); }",
    ),
    (
        "true",
        "void __VERIFIER_error() {}\nint main() { int *p = NULL; __VERIFIER_error();\n\
              int n = __VERIFIER_nondet_int(); assume_abort_if_not(n > 0); ERROR: assert(n && !p); }",
    ),
];

#[test]
fn what_an_outside_verifier_would_pass_over_is_not_handed_to_it() {
    let Some(esbmc) = esbmc() else { return };
    let program = |head: &str, body: &str| {
        format!("{head}\nint main() {{ int i = __VERIFIER_nondet_int(); {body} }}")
    };
    for (wanted, head, body) in [
        ("unsupported", "#pragma GCC optimize(\"wrapv\")", "assert(i + 1 > i);"),
        ("unsupported", "__attribute__((noinline, optimize(\"wrapv\")))", "assert(i + 1 > i);"),
        (
            "unsupported",
            "",
            "for (i = 0; i < 2; i++) switch (i) { int x; case 0: x = 5; break; case 1: assert(i);  i += 0 * x; }",
        ),
        (
            "unsupported",
            "",
            "int *p = 0; i = 0; again:; int x = i; if (!p) p = &x; if (++i < 2) goto again; assert(*p);",
        ),
        (
            "true",
            "#pragma GCC diagnostic push\n__attribute__((__noinline__))",
            "if (i) goto end; int x = 1; assert(x); end:;",
        ),
    ] {
        expect(esbmc, &[(wanted, &program(head, body))]);
    }
}

#[test]
fn a_compound_assignment_is_computed_in_the_common_type() {
    let Some(esbmc) = esbmc() else { return };
    for body in [
        "unsigned char a = 90; short s = -9; a /= s; assert(a == 246);",
        "int a = -90; a /= 7u; assert(a == 613566743);",
        "int a = 10; a *= 1.5; assert(a == 15);",
        "signed char a = 100; a += 100; assert(a == -56);",
    ] {
        expect(esbmc, &[("true", &format!("int main() {{ {body} }}"))]);
    }
}

#[test]
fn esbmc_is_handed_what_the_program_means() {
    let Some(esbmc) = esbmc() else { return };
    expect(esbmc, &TRAPS);
    expect(
        esbmc,
        &[
            ("false", &case("plain-assert.false")),
            ("false", &case("argument-is-narrowed.false")),
            ("true", &case("division-truncates.true")),
            (
                "true",
                "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <time.h>\n\
                  #include <math.h>\n#include <inttypes.h>\n#include <assert.h>\nint main() { srand(time(NULL));\n\
                  int32_t r = rand(); printf(\"%d\", r); assert(r >= 0); }",
            ),
            ("no-specification", "#define NDEBUG\n#include <assert.h>\nint main() { assert(0); }"),
            ("unsupported", "int main() { int x = 0; fill(&x); assert(x == 0); }"),
            (
                "unsupported",
                "void reach_error() {}\nint main() { void (*f)() = reach_error; f(); assert(1); }",
            ),
            ("invalid", &case("syntax-error")),
            ("invalid", "#include \"notes.h\"\nint main() { assert(1); }"),
        ],
    );
}

#[test]
fn esbmc_follows_the_data_model() {
    let Some(esbmc) = esbmc() else { return };
    let query =
        Query::new("int main() { unsigned long x = -1; assert(x > 4294967295u); }", PATIENCE);
    assert_eq!(esbmc.verify(&query).verdict, Verdict::True);
    assert_eq!(
        esbmc.verify(&Query { data_model: DataModel::Ilp32, ..query }).verdict,
        Verdict::False
    );
}

const LOOP: &str = "#include <limits.h>
int get(int p[4], int i) {
  return p[i];
}
int main() {
  int a[4] = {0}, x = __VERIFIER_nondet_int(), zero = 0; unsigned u = x; short s = x; RECORD
  for (int i = 0; i < 4; i++) {
    a[i] = 1; /* a comment
    */
  }
  GOAL;
}
";

fn with_predicate(
    verifier: &dyn Verifier,
    goal: Option<&str>,
    line: u32,
    text: &str,
) -> &'static str {
    let record = "struct { unsigned m, v[2]; int n; int *q; } r = {x, {0}, x, a};";
    let source = LOOP.replace("RECORD", record).replace("GOAL", goal.unwrap_or(""));
    let (query, claim) = (Query::new(&source, PATIENCE), vec![Located::new(line, text)]);
    answer(&verifier.verify(&match goal {
        Some(_) => Query { assumed: claim, ..query },
        None => Query { asserted: claim, ..query },
    }))
}

#[test]
fn undefined_behaviour_fails_an_asserted_predicate() {
    let Some(esbmc) = esbmc() else { return };
    for (expected, predicate) in [
        ("true", "i < 4 && x <= INT_MAX && a[i] == 0 && (i == 0 || a[i - 1] == 1 && 4 / i > 0)"),
        ("true", "u + 1 != u && s + 1 > s && (long long)x + 1 > x && 1 << i > 0"),
        ("true", "4294967296L"),
        ("true", "r.m + 1 != r.m && r.v[i % 2] == 0 && r.q != 0"),
        ("false", "r.n + 1 != r.n"),
        ("false", "r.v[i] == r.v[i]"),
        ("unsupported", "r.q + 1 != 0"),
        ("false", "i < 3"),
        ("false", "1 / zero == 1 / zero"),
        ("false", "a[i + 1] == a[i + 1]"),
        ("false", "x + 1 != x"),
        ("false", "-x == -x"),
        ("false", "x / -1 == x / -1"),
        ("false", "u >> 32 == u >> 32"),
        ("false", "(x << 1 & 1) == 0"),
        ("unsupported", "*a == 0"),
        ("invalid", "x++"),
        ("invalid", "1); abort("),
        ("invalid", "missing > 0"),
    ] {
        assert_eq!(with_predicate(esbmc, None, 7, predicate), expected, "{predicate}");
    }
    assert_eq!(with_predicate(esbmc, None, 2, "p[3] == p[3]"), "unsupported");
    assert_eq!(with_predicate(esbmc, None, 8, "0"), "invalid");
}

#[test]
fn undefined_behaviour_passes_an_assumed_predicate() {
    let Some(esbmc) = esbmc() else { return };
    let goal = Some("__VERIFIER_assert(x != INT_MAX)");
    for (expected, predicate) in [
        ("true", "x < 100"),
        ("false", "x + 1 > x"),
        ("false", "1 / zero != 1 / zero"),
        ("false", "a[i + 4] != a[i + 4]"),
    ] {
        assert_eq!(with_predicate(esbmc, goal, 7, predicate), expected, "{predicate}");
    }
}

#[test]
fn esbmc_stops_at_its_limits() {
    let Some(esbmc) = esbmc() else { return };
    let source = case("sum-of-squares.true");
    assert_eq!(answer(&esbmc.verify(&Query::new(&source, Duration::from_secs(1)))), "timeout");
    let mut settings = Settings::default();
    settings.memory_bytes = 8 << 20;
    let cramped = Esbmc::new(tools::find_esbmc().unwrap(), &settings);
    assert_eq!(answer(&cramped.verify(&Query::new(&source, PATIENCE))), "out-of-memory");
}

#[test]
fn esbmcs_exit_code_alone_is_no_verdict() {
    let read = |output, code| Esbmc::verdict_in(output, code).map_err(|reason| reason.name());
    assert_eq!(read("VERIFICATION UNKNOWN\n", 0), Err("inconclusive"));
    assert_eq!(read("ERROR: Timed out\n", 1), Err("timeout"));
    assert_eq!(read("ERROR: PARSING ERROR\n", 6), Err("unsupported"));
    assert_eq!(
        read("Violated property:\n  file a.c\n  invalid free\n\nVERIFICATION FAILED\n", 1),
        Err("unsupported")
    );
    assert_eq!(read("", 0), Err("crash"));
}

#[test]
fn uautomizer_is_handed_what_the_program_means() {
    with_uautomizer(|uautomizer| {
        expect(
            uautomizer,
            &[("false", &case("plain-assert.false")), ("true", &case("standard-headers.true"))],
        );
        // The second needs the bit-precise solver, which an installation may lack.
        expect(uautomizer, &TRAPS[..1]);
        expect(uautomizer, &TRAPS[2..]);
        expect(uautomizer, &[("no-specification", "void unused() { assert(0); }\nint main() {}")]);
    });
}

#[test]
fn uautomizer_gives_undefined_behaviour_no_credit() {
    with_uautomizer(|uautomizer| {
        assert_eq!(with_predicate(uautomizer, None, 7, "i == 0 || a[i - 1] == 1"), "true");
        assert_eq!(with_predicate(uautomizer, None, 7, "1 / zero == 1 / zero"), "false");
    });
}

#[test]
fn uautomizers_invariants_come_back_at_the_users_lines() {
    let source = "#include <assert.h>
#include <stdint.h>
#define STEP(v) do { v++; } while (0)
int main() {
  int32_t n = __VERIFIER_nondet_int(), a = 0, b = 0, c = 0;
  for (int i = 0; i < n; i++) a++; for (int j = 0; j < n; j++) b++;
#ifndef QUIET
  for (;;)
  {
    if (c > n) break;
    STEP(c);
  }
#endif
  while (1) {
    if (__VERIFIER_nondet_int()) break;
    a++;
  }
  assert(a + b + c >= 0);
}
";
    with_uautomizer(|uautomizer| {
        let outcome =
            uautomizer.verify(&Query { want_invariants: true, ..Query::new(source, PATIENCE) });
        let lines: Vec<_> = outcome.invariants.iter().map(|invariant| invariant.line).collect();
        assert_eq!(lines, [6, 6, 9, 14], "{:?}\n{:?}", shown(&outcome.invariants), outcome.witness);
        assert!(outcome.cpu_seconds > 0.5 && outcome.peak_bytes > 50 << 20);
    });
}
