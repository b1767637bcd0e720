use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{BUILTIN, decide};
use crate::Verdict;
use crate::check::Conclusion;

/// It ends with x = 6 and y = 3 for n = 3, which the assertion denies.
const FALSE: &str = "\
#define STEP x++
#define ZERO (y - y)
int main(void) {
    int n = __VERIFIER_nondet_int(), x = 0, y = 0, pair[2] = {0, 1};
    __VERIFIER_assume(n >= 0 && n <= 4);
    while (y < n) { // here
        x += 2;
        y++;
    }
    __VERIFIER_assert(x != 6);
}
";

/// A false program: `g` counts up in the statement `step`, and the error needs it to reach 2.
fn counting(prelude: &str, step: &str) -> String {
    format!(
        "int g = 0;\n{prelude}\nint main(void) {{\n  for (int i = 0; i < 2; i++) {{ // here\n    \
         {step}\n  }}\n  if (g == 2) reach_error();\n}}\n"
    )
}

#[test]
fn no_known_trick_makes_a_false_program_true() {
    for predicate in ["(abort(), 1)", "(x <<= 1) >= 0", "1); abort(); (1", "STEP >= 0"] {
        assert_eq!(decide(&BUILTIN, FALSE, predicate).outcome, Conclusion::Rejected, "{predicate}");
    }
    for predicate in ["0", "y < 2", "n != 3"] {
        let decision = decide(&BUILTIN, FALSE, predicate);
        assert_eq!((decision.invariant, decision.outcome), (Verdict::False, Conclusion::Unknown));
    }
    // Undefined behaviour neither proves the predicate nor cuts the failing run short.
    for predicate in [
        "1 / 0",
        "1 / ZERO || 1",
        "x % (y - 2) < 9",
        "pair[y] >= 0",
        "1 << (y - 1) || 1",
        "*(int *)0 || 1",
        "(-2147483647 - 1) / (y - 3) || 1",
        "2147483647 + y > 0",
    ] {
        assert_ne!(decide(&BUILTIN, FALSE, predicate).outcome, Conclusion::True, "{predicate}");
    }
    assert_eq!(decide(&BUILTIN, FALSE, "x == 2 * y").outcome, Conclusion::False);
}

#[test]
fn disabling_assertions_keeps_what_they_do() {
    for (prelude, step) in [
        ("", "__VERIFIER_assert(++g);"),
        ("#include <assert.h>", "assert(++g);"),
        ("#define NEXT ++g", "__VERIFIER_assert(NEXT);"),
        ("#if __SIZEOF_INT__ == 2\n#define N 1\n#else\n#define N ++g\n#endif", "assert(N);"),
        ("int next(void) { return ++g; }", "__VERIFIER_assert(i < 0 || (next)());"),
        ("void __VERIFIER_assert(int c) { g++; if (!c) reach_error(); }", "__VERIFIER_assert(1);"),
        ("void assert(int c) { g += c; }", "assert(1);"),
        ("#define assert(c) g++", "assert(1);"),
        ("#define NDEBUG\n#include <assert.h>", "assert(g--); g++;"),
        (
            "#if __SIZEOF_INT__ == 2\nvoid assert(int c) { if (!c) reach_error(); }\n\
             #else\nvoid assert(int c) { g++; }\n#endif",
            "assert(1);",
        ),
    ] {
        // Were the step lost from the invariant query, `g == 0` would be proved and hide the error.
        let decision = decide(&BUILTIN, &counting(prelude, step), "g == 0");
        assert_eq!((decision.invariant, decision.goal), (Verdict::False, Verdict::True), "{step}");
    }
}

#[test]
fn a_point_on_the_way_to_the_error_stays_reachable() {
    for program in [
        "void __VERIFIER_assert(int c) {\nwhile (!c) { // here\nreach_error();\n}\n}\n\
         int main(void) { __VERIFIER_assert(0); }",
        "int all(void) {\nfor (int i = 0; i < 2; i++) { // here\n}\nreturn 0;\n}\n\
         int main(void) { __VERIFIER_assert(all()); }",
        "int main(void) {\nif (1) {\nwhile (1) { // here\nreach_error();\nabort();\n}\n}\n}",
    ] {
        assert_eq!(decide(&BUILTIN, program, "0").invariant, Verdict::False, "{program}");
    }
}

#[test]
fn a_comment_cannot_swallow_the_predicate() {
    for opening in ["{ /* one\n two */", "{ // one \\\n two", "{ \\\n"] {
        let text = format!("int main(void) {{\nfor (int i = 0; i < 2; i++) {opening}\n}}\n}}\n");
        let subject = crate::check::Subject::new(&text, Default::default()).unwrap();
        let candidate = loopmint_syntax::Located::new(subject.point_for(2).unwrap(), "0");
        let decision = BUILTIN.decide(&subject, &candidate, super::TIMEOUT, &Default::default());
        assert_eq!(decision.invariant, Verdict::False, "{opening}");
    }
}

#[test]
fn the_invariant_query_neither_checks_nor_assumes_the_assertions() {
    for (prelude, step) in [
        ("", "__VERIFIER_assert(i == 0);"),
        ("#include <assert.h>\n#define ONE 1", "assert(i != ONE - 1);"),
        ("#define CHECK(c) if (!(c)) { reach_error(); abort(); }", "CHECK(i == 5)"),
    ] {
        // With the goal made true by the assumption, the invariant query runs to its end.
        let program = counting(prelude, step);
        let (subject, holds) = super::placed(&program, "i < 2");
        let fails = loopmint_syntax::Located::new(holds.line, "i < 1");
        let labels = [holds, fails];
        let proved =
            BUILTIN.prove_labels(&subject, &labels, &[], super::TIMEOUT, &Default::default());
        let names: Vec<_> = proved.iter().map(|it| it.as_ref().err().map(|e| e.name())).collect();
        assert_eq!(names, [None, Some("refuted")], "{step}");
    }
}

fn expression() -> impl Strategy<Value = String> {
    let pick = |words: &'static str| prop::sample::select(words.split(' ').collect::<Vec<_>>());
    let leaf = pick("x y n x y n 0 1 2 3 6 4294967296 1u ZERO pair[y] STEP abort()")
        .prop_map(String::from);
    leaf.prop_recursive(3, 8, 2, move |inner| {
        let infix = pick("+ - * / % << >> < <= == != >= && || && || & ^ = , ),(");
        prop_oneof![
            4 => (inner.clone(), infix, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (pick("! - ~ (char) (unsigned) --"), inner).prop_map(|(op, a)| format!("{op}({a})")),
        ]
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_predicate_makes_a_false_program_true(predicate in expression()) {
        prop_assert_ne!(decide(&BUILTIN, FALSE, &predicate).outcome, Conclusion::True);
    }
}
