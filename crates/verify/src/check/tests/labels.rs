use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located};

use super::{BUILTIN, TIMEOUT};
use crate::check::{Grade, ProvedLabel, Subject, Unproved};

const PROGRAM: &str = "\
#define STEP 2
int main(void) {
    int n = __VERIFIER_nondet_int(), x = 0;
    __VERIFIER_assume(n >= 0 && n < 100000);
    for (int i = 0; i < n; i++) {
        x += STEP;
    }
    for (int j = 0; j < n; j++) {
        x -= STEP;
    }
    __VERIFIER_assert(x == 0);
}
";

fn prove(
    text: &str,
    labels: &[(u32, &str)],
    hints: &[(u32, &str)],
) -> Vec<Result<ProvedLabel, Unproved>> {
    let located = |pairs: &[(u32, &str)]| -> Vec<_> {
        pairs.iter().map(|&(line, predicate)| Located::new(line, predicate)).collect()
    };
    let subject = Subject::new(text, DataModel::Lp64).unwrap();
    BUILTIN.prove_labels(&subject, &located(labels), &located(hints), TIMEOUT, &Cancel::new())
}

fn names(results: Vec<Result<ProvedLabel, Unproved>>) -> Vec<&'static str> {
    results
        .iter()
        .map(|it| it.as_ref().map_or_else(Unproved::name, |it| it.grade().name()))
        .collect()
}

#[test]
fn a_proof_is_inductive_as_a_whole_or_gives_no_label() {
    let count = |text: &str, labels: &[(u32, &str)]| {
        let labels: Vec<_> = labels.iter().map(|&(line, text)| Located::new(line, text)).collect();
        let subject = Subject::new(text, DataModel::Lp64).unwrap();
        let proved = BUILTIN.prove_inductive(&subject, &labels, TIMEOUT, &Cancel::new());
        proved.unwrap().map(|labels| labels.len())
    };
    let [first, second] = [(5, "x == STEP * i"), (8, "x == STEP * (n - j)")];
    assert_eq!(count(PROGRAM, &[first, second]), Some(2));
    assert_eq!(count(PROGRAM, &[second]), None);
    assert_eq!(count(PROGRAM, &[(5, "x == STEP * i && i < 9"), second]), None);
    assert_eq!(count(&PROGRAM.replace("x == 0", "x == 1"), &[first, second]), None);
}

#[test]
fn grades_rise_with_what_the_labels_do() {
    let strong = [(5, "i >= 0 && x == STEP * i"), (8, "x == STEP * (n - j)")];
    assert_eq!(names(prove(PROGRAM, &strong, &[])), ["inductive"; 2]);
    assert_eq!(names(prove(PROGRAM, &strong[1..], &[])), ["sufficient"]);
    let wrong_goal = PROGRAM.replace("x == 0", "x == 1");
    assert_eq!(names(prove(&wrong_goal, &strong, &[])), ["correct"; 2]);
    assert_eq!("sufficient".parse(), Ok(Grade::Sufficient));
}

#[test]
fn one_bad_label_does_not_sink_the_others() {
    let labels = [(5, "x == i"), (5, "x++"), (6, "1"), (8, "j >= 0")];
    let expected = ["refuted", "impure", "not-an-offered-line", "sufficient"];
    assert_eq!(names(prove(PROGRAM, &labels, &[])), expected);
}

#[test]
fn hints_are_not_taken_on_trust() {
    let hints = [(5, "0"), (5, "x == i"), (5, "x = 0"), (99, "1")];
    assert_eq!(names(prove(PROGRAM, &[(5, "x == i")], &hints)), ["refuted"]);
}

#[test]
fn a_stored_label_is_bound_to_its_program_and_text() {
    let label = prove(PROGRAM, &[(5, "x == STEP * i")], &[]).remove(0).unwrap();
    assert_eq!(
        (label.line(), label.predicate(), label.verifier()),
        (5, "x == STEP * i", "builtin")
    );
    let stored = serde_json::to_string(&label).unwrap();
    let read = |text: &str| serde_json::from_str::<ProvedLabel>(text).unwrap();
    assert!(read(&stored).is_for(PROGRAM));
    assert!(!read(&stored).is_for(&PROGRAM.replace("STEP 2", "STEP 3")));
    assert!(!read(&stored.replace("==", "!=")).is_for(PROGRAM));
}

/// What becomes of `predicate` at the one line of `main`'s body that ends in a brace.
fn fate(body: &str, predicate: &str) -> &'static str {
    let text =
        format!("int main(void) {{ {body}\n}}\n").replace("any()", "__VERIFIER_nondet_int()");
    let point = text.lines().position(|line| line.ends_with('{')).unwrap() as u32 + 1;
    names(prove(&text, &[(point, predicate)], &[]))[0]
}

#[test]
fn a_label_is_true_when_its_own_arithmetic_wraps() {
    let body = "int n = any(), k = any(), a[2] = {k, k}; long s = 0; if (k < 1 || n > 9) return 0;
        for (int i = 0; i < n; i++) {\ns += k; } assert(n < 10);";
    for (predicate, holds) in [
        ("s == i * k", false),
        ("s == (long)(i * k)", false),
        ("s == (long)i * k", true),
        ("s == i * a[0]", false),
        ("i * k + 2 * k == (i + 2) * k", true),
        ("n < 0 || (k + 1) * (k - 1) == k * k - 1", true),
        ("(i + 2) * k / k == i + 2", false),
        ("k + 1 > k", false),
        ("!(k + 1 == -2147483647 - 1)", false),
        ("k + 1L > k", true),
        ("i + 1 <= n", true),
        ("3 * i < 100", true),
        ("k << 1 > 0", false),
        ("-k < 0", true),
        ("n % k < k", true),
        ("(-k - 1) % -1 == 0", false),
        ("2147483647 + 1 > 0", false),
    ] {
        assert_eq!(
            fate(body, predicate),
            if holds { "inductive" } else { "overflows" },
            "{predicate}"
        );
    }
}

#[test]
fn a_label_stands_only_where_a_run_gets() {
    let guarded = |guard| {
        format!("int n = any(), i = 0; if ({guard}) while (i < 3) {{\ni++; }} assert(i < 4);")
    };
    assert_eq!(fate(&guarded("n > 5 && n < 3"), "i >= 0"), "unreached");
    assert_eq!(fate(&guarded("n > 0 && n + 1 > 2147483647"), "i >= 0"), "unreached");
    assert_eq!(fate(&guarded("n > 0 && n / 7 == 123457 && n % 7 == 3"), "i >= 0"), "inductive");
}

#[test]
fn only_the_guard_the_types_and_the_frame_are_free() {
    let grade = |before: &str, body: &str, goal: &str, predicate| {
        let start = "int n = any(), x = 0, y = 0; if (n < 0 || n > 50) return 0;";
        fate(&format!("{start} {before} while (any()) {{\n{body} }} assert({goal});"), predicate)
    };
    assert_eq!(grade("", "x += n;", "x >= 0", "x >= 0"), "inductive");
    assert_eq!(grade("y = any() ? n * n : 1;", "x += y;", "x >= 0", "x >= 0"), "inductive");
    assert_eq!(
        grade("", "x = y = any(); y = 0;", "x <= 2147483647 && y == 0", "y == 0"),
        "inductive"
    );
    // What the loop writes is not framed, even if it stays within its bounds.
    assert_eq!(grade("", "x += n; n /= 2;", "x >= 0", "x >= 0"), "sufficient");
    assert_eq!(
        grade("", "x += 1 - y; if (any()) { y = 5; break; }", "x >= 0", "x >= 0"),
        "sufficient"
    );
    // Nothing is unrolled or guessed, not even of a function.
    assert_eq!(grade("", "if (++x == 2) break; y++;", "y < 2", "x < 2"), "sufficient");
    let recursive = "int f(int n) { return n <= 0 ? 0 : 1 + f(n - 1); }
        int main(void) { int x = 0; while (__VERIFIER_nondet_int()) {\nx += f(3); } assert(x >= 0); }";
    assert_eq!(names(prove(recursive, &[(2, "x >= 0")], &[])), ["sufficient"]);
}
