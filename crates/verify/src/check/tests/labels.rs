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
