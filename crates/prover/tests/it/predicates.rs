use loopmint_prover::{Answer, Status, Task, Unknown};
use loopmint_syntax::Located;

use crate::{PROVER, program, task, verdict};

const COUNTING: &str = "#define BUMP (i++)\n#define ESCAPE 1)); abort(); (void)(0, (1\n main: int n = any(), i = 0, s = 0, zero = 0, a[2] = {0};
    while (i < n) {
        i++; s += 2;
    }
    check(s == 2 * i);";
const BODY: u32 = 4;

fn asserting(source: &str, predicate: &str) -> Answer {
    PROVER.prove(&Task { asserted: vec![Located::new(BODY, predicate)], ..task(source) })
}

#[test]
fn an_asserted_predicate_is_checked_at_its_line() {
    let source = program(COUNTING);
    assert_eq!(verdict(asserting(&source, "s == 2 * i && i < n && a[1] == 0")), "true");
    assert!(matches!(asserting(&source, "i < 7"), Answer::False(run) if run.line == BODY));
}

#[test]
fn undefined_predicates_fail_when_asserted_and_pass_when_assumed() {
    let (right, wrong) = (program(COUNTING), program(&COUNTING.replace("2 * i", "0")));
    for predicate in [
        "1 / 0",
        "i / zero == i / zero",
        "i % zero * 0 == 0",
        "a[2] == a[2]",
        "a[i + 2] * 0 == 0",
        "(1 << 40) != 3",
        "!(1 / zero)",
    ] {
        assert_ne!(verdict(asserting(&right, predicate)), "true", "{predicate}");
        let goal = Task { assumed: vec![Located::new(BODY, predicate)], ..task(&wrong) };
        assert_eq!(verdict(PROVER.prove(&goal)), "false", "{predicate}");
    }
    assert_eq!(verdict(asserting(&right, "i == 0 || s / i == 2")), "true");
}

#[test]
fn a_predicate_is_one_pure_expression_in_scope() {
    let source = program(COUNTING);
    for predicate in [
        "(abort(), 1)",
        "(i <<= 1) >= 0",
        "1); abort(); (1",
        "BUMP >= 0",
        "ESCAPE",
        "missing == 0",
        "1\n#define s 0\n",
    ] {
        assert!(
            matches!(asserting(&source, predicate), Answer::Unknown(Unknown::Invalid(_))),
            "{predicate}"
        );
    }
    for text in [
        "int i = 0;\n\n/*\n\n*/ check(i);",
        "int i = 0;\n\n\nif (i)\ncheck(0);",
        "\n\n#if 0\n\n#endif\n",
    ] {
        assert!(
            matches!(asserting(&program(text), "1"), Answer::Unknown(Unknown::Invalid(_))),
            "{text}"
        );
    }
}

#[test]
fn a_false_hint_proves_nothing() {
    let source = program("int i = 0;\n\n\nwhile (any()) {\ni += 1; }\ncheck(i < 100000000);");
    let hints =
        vec![Located::new(BODY, "0"), Located::new(BODY, "i < 5000000"), Located::new(BODY, "(")];
    let task = Task { hints, timeout: std::time::Duration::from_secs(2), ..task(&source) };
    assert_ne!(verdict(PROVER.prove(&task)), "true");
}

#[test]
fn a_violated_hint_hides_no_path_from_exploration() {
    // The hints split the range of `x`, and only one of its values fails.
    for (failing, hint) in
        [(70001, "x < 5"), (-70001, "x > 5"), (70001, "x > 5"), (-70001, "x < 5")]
    {
        let source = program(&format!(
            "int i = 0, x;\n\n\nwhile (x = any(), i < 1) {{\n\
             if (x > {failing} - 1 && x < {failing} + 1 && any() == 1234 && any() == 4321) check(0);\n\
             i++; }}"
        ));
        let task = Task { hints: vec![Located::new(BODY, hint)], ..task(&source) };
        assert_eq!(verdict(PROVER.prove(&task)), "false", "{failing} with {hint}");
    }
}

#[test]
fn labels_need_not_speak_of_a_callers_variables() {
    let source = program(
        "int s;\nvoid add(int i) { int k = 0;\nwhile (k < 3) {\nk++; s++; } }\n\
         main: int n = any(); given(n >= 0);\nfor (int j = 0; j < n; j++) {\nadd(j); } check(s == 3 * n);",
    );
    let candidates = [(3, "s == 3 * i + k"), (6, "s == 3 * j"), (3, "s >= 0")]
        .map(|(line, predicate)| Located::new(line, predicate));
    let mut bench = PROVER.workbench(&task(&source), &candidates).unwrap();
    assert_eq!([bench.closes(&[0, 1]), bench.closes(&[1, 2])], [true, false]);
}

#[test]
fn the_workbench_sorts_candidates() {
    let source = program(COUNTING);
    let candidates =
        ["s >= 0", "s == 2 * i", "i < 3", "i < n", "nope", "i <= 2147483647", "s % 2 == 0"]
            .map(|it| Located::new(BODY, it));
    let mut bench = PROVER.workbench(&task(&source), &candidates).unwrap();
    use Status::{Invalid, Proved, Refuted};
    assert!(matches!(
        bench.statuses()[..],
        [Proved, Proved, Refuted(_), Proved, Invalid(_), Proved, Proved]
    ));
    assert_eq!(bench.minimal(&[0, 2, 3, 4, 6, 1]), Some(vec![1]));
    assert_eq!(
        [&[1][..], &[0], &[1, 2], &[], &[1, 4]].map(|chosen| bench.closes(chosen)),
        [true, false, false, false, false]
    );
    assert_eq!(
        [0, 1, 3, 5].map(|candidate| bench.is_trivial(candidate)),
        [false, false, true, true]
    );
    assert_eq!([bench.implies(&[1], 6), bench.implies(&[6], 1)], [true, false]);
}
