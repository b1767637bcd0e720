//! Curation with the real prover.

use std::sync::Arc;
use std::time::Duration;

use loopmint_curate::{Curated, Curator, Dropped, Kind, Options, Origin, near_miss};
use loopmint_llm::{Client, Endpoint};
use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located, Source};
use loopmint_verify::check::Grade;
use loopmint_verify::{Builtin, Dialect, Holds, Query, RawInvariant, Verdict, Verifier};
use wiremock::matchers::method;
use wiremock::{Mock, MockServer, ResponseTemplate};

const TIMEOUT: Duration = Duration::from_secs(20);

fn program(body: &str) -> String {
    let start =
        "int main() {\nint n = __VERIFIER_nondet_int();\n__VERIFIER_assume(n >= 0 && n < 1000);";
    format!("{start}\n{body}\nreturn 0;\n}}\n")
}

fn doubling() -> String {
    program(
        "int i = 0, sum = 0;\nwhile (i < n) {\ni++; sum += 2;\n}\n__VERIFIER_assert(sum == 2 * n);",
    )
}

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../tests/cases/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// Curates `text`, whose loops have the raw invariants `raw` in turn.
fn curate_with(
    options: Options,
    text: &str,
    raw: &[&str],
    cancel: &Cancel,
) -> Vec<Result<Curated, Dropped>> {
    let builtin = Builtin::new().unwrap();
    let curator = Curator::new(builtin.prover(), Arc::new(builtin), options);
    let source = Source::parse(text).unwrap();
    let raw = source.loops().iter().zip(raw).map(|(it, raw)| RawInvariant {
        line: it.point,
        predicate: (*raw).into(),
        holds: Holds::LoopHead,
        dialect: Dialect::UltimateInteger,
    });
    let results =
        curator.curate(text, DataModel::Lp64, &raw.collect::<Vec<_>>(), "uautomizer", cancel);
    results.into_iter().map(|it| it.result).collect()
}

fn curate(text: &str, raw: &[&str]) -> Vec<Result<Curated, Dropped>> {
    curate_with(Options::new(TIMEOUT), text, raw, &Cancel::new())
}

#[track_caller]
fn check(text: &str, raw: &str, expected: &str, origin: Origin) -> Curated {
    let curated = curate(text, &[raw]).remove(0).unwrap();
    let found = (curated.label.predicate(), curated.origin, curated.label.grade());
    assert_eq!(found, (expected, origin, Grade::Inductive));
    assert!(curated.label.is_for(text));
    curated
}

#[test]
fn what_the_proof_does_not_need_goes() {
    let raw = "((0 <= i && 2 * i <= sum) && (sum <= i * 2 && n <= 999)) && i < n + 1";
    let curated = check(&doubling(), raw, "sum == 2 * i", Origin::Witness);
    assert_eq!(
        (curated.kind, curated.restates_assertion, curated.speedup),
        (Kind::Linear, false, None)
    );
}

#[test]
fn enumerated_cases_become_one_fact() {
    let text = program(
        "int i = 0, sum = 0;\nwhile (i < 4) {\ni++; sum += n;\n}\n__VERIFIER_assert(sum - n == 3 * n);",
    );
    let cases: Vec<_> = (0..5).map(|k| format!("(i == {k} && sum == {k} * n)")).collect();
    assert_eq!(
        check(&text, &cases.join(" || "), "sum == i * n", Origin::Repaired).kind,
        Kind::Nonlinear
    );
}

#[test]
fn a_fact_is_carried_across_the_guard() {
    check(
        &case("guard-has-side-effect.true.c"),
        "ticks == work",
        "work == ticks - 1",
        Origin::Repaired,
    );
}

#[test]
fn names_out_of_scope_are_weakened_away() {
    check(
        &doubling(),
        "(int cond) == 1 && outer == i && sum == 2 * outer",
        "sum == 2 * i",
        Origin::Repaired,
    );
}

#[test]
fn a_false_or_missing_invariant_is_replaced() {
    for raw in ["sum == 3 * i", "0", "1", "sum / 0 == 1", "(abort(), 1)"] {
        check(&doubling(), raw, "sum == 2 * i", Origin::Builtin);
    }
    assert_eq!(curate(&doubling(), &[])[0].as_ref().unwrap().origin, Origin::Builtin);
}

#[test]
fn a_label_that_repeats_the_assertion_is_marked() {
    let text = program(
        "int x = 0;\nwhile (__VERIFIER_nondet_int()) {\nx += n;\n}\n__VERIFIER_assert(0 <= x && n >= 0);",
    );
    let curated = check(&text, "0 <= x && 0 <= n", "x >= 0", Origin::Witness);
    assert!(curated.restates_assertion);
}

#[test]
fn every_loop_gets_its_own_label() {
    let text = program(
        "int i = 0, j = 0, k = 0;\nwhile (k < 5) {\nk++;\n}\nwhile (i < n) {\ni++; j++;\n}\n__VERIFIER_assert(i == j);",
    );
    let labels: Vec<_> =
        curate(&text, &["0 <= k", "i == j"]).into_iter().map(|it| it.unwrap().label).collect();
    assert!(labels.iter().all(|it| it.grade() == Grade::Inductive), "{labels:?}");
    assert_eq!(labels[1].predicate(), "j == i");
}

#[test]
fn a_loop_of_which_only_trivial_facts_hold_has_no_label() {
    let text = "int main() {\nunsigned x = __VERIFIER_nondet_uint();\nwhile (x > 7 || x == 2) {
        x = __VERIFIER_nondet_uint();\n}\n__VERIFIER_assert(x < 8);\n}";
    let result = curate(text, &["x * x >= 0 && x != 5"]).remove(0);
    assert_eq!(result, Err(Dropped::Trivial));
}

#[test]
fn a_short_loop_that_was_only_run_gets_a_closed_form_or_its_values() {
    let squares = "int s = 0;\nfor (int i = 1; i <= 9; i++) {\ns += i * i;\n}\nassert(s == 285);";
    check(&program(squares), "1", "6 * s == i * (i - 1) * (2 * i - 1)", Origin::Builtin);
    let factorial =
        "int f = 1;\nfor (int i = 1; i <= n; i++) {\nf *= i;\n}\nassert(n != 5 || f == 120);";
    let listed = "i > 0 && (i > 5 || f == (i <= 2 ? 1 : i == 3 ? 2 : i == 4 ? 6 : 24))";
    check(&program(factorial).replace("1000", "13"), "1", listed, Origin::Builtin);
}

#[test]
fn a_common_factor_is_cancelled() {
    let text = doubling().replace("n >= 0", "n > 0");
    check(&text, "n * n * sum == 2 * i * n * n", "sum == 2 * i", Origin::Witness);
}

#[test]
fn a_grade_can_be_asked_for() {
    let text = doubling().replace("sum == 2 * n", "sum == n");
    let correct = curate(&text, &["sum == 2 * i"]).remove(0).unwrap();
    assert_eq!(
        (correct.label.predicate(), correct.label.grade()),
        ("sum == 2 * i", Grade::Correct)
    );
    let options = Options { min_grade: Grade::Sufficient, ..Options::new(TIMEOUT) };
    let results = curate_with(options, &text, &["sum == 2 * i"], &Cancel::new());
    assert_eq!(results, [Err(Dropped::BelowGrade(Grade::Correct))]);
}

#[test]
fn the_speed_up_is_measured_on_request() {
    let options = Options { measure_speedup: true, ..Options::new(TIMEOUT) };
    let curated = curate_with(options, &doubling(), &["sum == 2 * i"], &Cancel::new()).remove(0);
    assert!(curated.unwrap().speedup.unwrap() > 0.0);
}

#[test]
fn cancelled_work_is_not_final() {
    let cancel = Cancel::new();
    cancel.cancel();
    let result =
        curate_with(Options::new(TIMEOUT), &doubling(), &["sum == 2 * i"], &cancel).remove(0);
    assert!(result.unwrap_err().is_transient());
}

#[test]
fn a_near_miss_is_close_and_false() {
    let (text, label) = (doubling(), Located::new(5, "sum == 2 * i"));
    let miss = |label| near_miss(&text, DataModel::Lp64, label, TIMEOUT, &Cancel::new());
    let wrong = miss(&label).unwrap();
    assert!(wrong.starts_with("sum == ") && wrong != label.predicate, "{wrong}");
    assert_eq!(miss(&label).as_ref(), Some(&wrong));
    let query = Query { asserted: vec![Located::new(5, wrong)], ..Query::new(&text, TIMEOUT) };
    assert_eq!(Builtin::new().unwrap().verify(&query).verdict, Verdict::False);
    assert_eq!(miss(&Located::new(2, "n > 0")), None);
}

/// Curates a program with a long label, and a model that answers with `response`.
fn rewritten(response: ResponseTemplate) -> Result<Curated, Dropped> {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let server = runtime.block_on(MockServer::start());
    runtime.block_on(Mock::given(method("POST")).respond_with(response).mount(&server));
    let client = Client::with_key(Endpoint::new(format!("{}/v1", server.uri()), "model"), "key");
    let options =
        Options { rewrite_with: Some(Arc::new(client.unwrap())), ..Options::new(TIMEOUT) };
    let text = program(
        "int first = 0, second = 0;\nwhile (n--) {\nif (__VERIFIER_nondet_int()) first = 1; else second = 2;\n}
        __VERIFIER_assert(first >= 0 && second >= 0);",
    );
    curate_with(options, &text, &["0 <= first && 0 <= second"], &Cancel::new()).remove(0)
}

fn answers(predicates: [&str; 4]) -> ResponseTemplate {
    let choices = predicates.map(|it| {
        let content = format!("After line 5, insert assume({it});");
        serde_json::json!({"message": {"content": content}, "finish_reason": "stop"})
    });
    ResponseTemplate::new(200).set_body_json(serde_json::json!({ "choices": choices }))
}

#[test]
fn a_model_s_label_is_kept_only_if_it_is_proved_and_as_good() {
    let kept = rewritten(answers(["1", "first == 0", "first >= 0", "first = 1"])).unwrap();
    assert_eq!(
        (kept.label.predicate(), kept.origin),
        ("first >= 0 && second >= 0", Origin::Witness)
    );
    let taken =
        rewritten(answers(["1", "first == 0", "first >= 0", "first>=0 && second>=0"])).unwrap();
    let found = (taken.label.predicate(), taken.origin, taken.label.grade());
    assert_eq!(found, ("first >= 0 && second >= 0", Origin::Witness, Grade::Inductive));
    let taken =
        rewritten(answers(["1", "first == 0", "first >= 0", "(first | second) >= 0"])).unwrap();
    let found = (taken.label.predicate(), taken.origin, taken.label.grade());
    assert_eq!(found, ("(first | second) >= 0", Origin::Rewritten, Grade::Inductive));
}

#[test]
fn a_failing_model_leaves_the_loop_to_be_tried_again() {
    let dropped = rewritten(ResponseTemplate::new(401)).unwrap_err();
    assert_eq!((dropped.name(), dropped.is_transient()), ("bad-key", true));
}
