use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Bench, assert_mentions};

#[test]
fn metrics_are_those_worked_out_by_hand() {
    let mut bench = Bench::new();
    bench.add("extra.c", "T40", &["T2 T4"]); // 1 + 4 s
    bench.add("false.c", "U600", &["U9 F1"]); // 1 + 1 s: the invariant query does not count
    bench.add("slower.c", "T7", &["T20 T1"]); // 1 + 20 s
    bench.add("incorrect.c", "T1", &["F1 T1"]);
    bench.add("goal.c", "T1", &["T1 U9"]);
    bench.add("invariant.c", "T1", &["U9 T1"]);
    bench.add("both.c", "T1", &["U9 U9"]);
    bench.add("rejected.c", "T1", &["abort()"]);
    bench.add("missing.c", "T1", &[]);
    bench.add("late.c", "T61", &["U9 U9"]);
    bench.run();

    let summary: Value = serde_json::from_str(&bench.read("out/summary.json")).unwrap();
    assert_eq!((&summary["instances"], &summary["verified_invariants"]), (&json!(10), &json!(3)));
    let at_ten = json!({
        "solved": 2, "extra": 2, "mean_seconds": 8.7, "ci95": null,
        "baseline": {"solved": 7, "mean_seconds": 4.3}, "race": {"solved": 9, "mean_seconds": 3.0},
    });
    assert_eq!(summary["budgets"]["10"], at_ten);
    assert_eq!(summary["budgets"]["60"]["solved"], 3);
    assert_eq!(summary["budgets"]["60"]["extra"], 1);
    let failures = json!({"incorrect": 1, "goal_timeout": 1, "invariant_timeout": 1, "both_timeout": 2, "rejected": 1});
    assert_eq!(summary["failures"], failures);
    assert_eq!(summary["unanswered"], json!({"endpoint_error": 0, "no_response": 1}));
    assert_eq!(summary["causes"], json!({"impure": 1, "refuted": 1, "timeout": 4}));
    assert_eq!((&summary["inference"]["cost"], &summary["mean_cost"]), (&json!(4.5), &json!(0.5)));
    let speedup = &summary["speedup"];
    assert_eq!((&speedup["compared"], &speedup["faster"]), (&json!(2), &json!(1)));
    assert!((speedup["geometric_mean"].as_f64().unwrap() - (8.0_f64 / 3.0).sqrt()).abs() < 1e-9);
}

#[test]
fn queries_get_a_fifth_more_than_the_baseline() {
    let mut bench = Bench::new();
    bench.add("a.c", "T100", &["U9 U9"]);
    bench.add("b.c", "T1", &["U9 U9"]);
    bench.add("c.c", "U2", &["U9 U9"]);
    bench.run();
    assert_eq!(bench.queries(), [600.0, 120.0, 120.0, 600.0, 5.0, 5.0, 600.0, 600.0, 600.0]);
}

#[test]
fn best_of_n_merges_duplicates_and_takes_the_fastest() {
    let mut bench = Bench::new();
    bench.add("a.c", "T100", &["F1 T1", "T20 T20", "(T20) T20", "T2 T3", "T1 T1"]);
    (bench.options.best_of, bench.options.best_of_curve) = (4, true);
    let summary = bench.run();
    let result = bench.results().remove(0);
    let samples: Vec<_> = result.candidates.iter().map(|it| it.samples.clone()).collect();
    assert_eq!(samples, [vec![0], vec![1, 2], vec![3]]);
    assert_eq!((result.chosen, result.seconds, result.inference.cost), (Some(2), 4.0, 2.0));
    let mean_at_60 = |n| summary.best_of[&n][&"60".parse().unwrap()].mean_seconds;
    assert_eq!([1, 2, 3, 4].map(mean_at_60), [60.0, 21.0, 21.0, 4.0]);
    assert_mentions(&summary.warnings, "Responses left unused: 1");
}

#[test]
fn repeats_give_means_and_intervals() {
    let mut bench = Bench::new();
    bench.add("a.c", "T100", &["T1 T1", "F1 T1"]);
    bench.add("b.c", "T100", &["T1 T1", "T1 T1"]);
    bench.options.repeats = 2;
    let summary = bench.run();
    let at = &summary.budgets[&"10".parse().unwrap()];
    assert_eq!((summary.instances, summary.verified_invariants, at.solved), (2, 1.5, 1.5));
    assert!((at.ci95.unwrap().solved - 6.353).abs() < 1e-3);
    // Two baselines, and four pairs of queries: equal answers of two repeats are timed twice.
    assert_eq!(bench.queries().len(), 10);
}

#[test]
fn a_verdict_against_the_expected_one_is_shown_and_not_solved() {
    let mut bench = Bench::new();
    bench.add("a.c", "F1", &["T1 T1"]);
    bench.add("b.c", "F1", &["T1 T1"]);
    let task = "input_files: a.c\nproperties:\n- property_file: unreach-call.prp\n  expected_verdict: false\n";
    bench.write("programs/a.yml", format!("format_version: '2.0'\n{task}"));
    let summary = bench.run();
    let expected = [
        "a.c: an answer gives true, but the task expects false",
        "b.c: an answer gives true, but the baseline says false",
    ];
    assert_eq!(summary.wrong_verdicts, expected);
    assert_eq!(bench.results()[0].solved_in(), None);
}

#[test]
fn the_published_times_give_the_papers_baseline() {
    let Some(data) = std::env::var_os("LOOPMINT_TEST_DATA").filter(|it| !it.is_empty()) else {
        let test = "the_published_times_give_the_papers_baseline";
        return writeln!(std::io::stderr(), "skipped: {test} needs LOOPMINT_TEST_DATA").unwrap();
    };
    let data = PathBuf::from(data).join("benchmark");
    let mut bench = Bench::new();
    bench.options.programs = data.join("programs");
    bench.options.baseline = Some(data.join("timing_uautomizer.json"));
    bench.options.budgets = ["30", "60", "500"].map(|it| it.parse().unwrap()).into();
    let first = std::fs::read_dir(&bench.options.programs).unwrap().next().unwrap().unwrap();
    bench.reply(first.file_name().to_str().unwrap(), "");
    let summary = bench.run();
    let scores: Vec<_> = summary.budgets.values().map(|at| at.baseline).collect();
    assert_eq!(summary.instances, 866);
    assert_eq!(scores.iter().map(|score| score.solved).collect::<Vec<_>>(), [748.0, 801.0, 863.0]);
    assert_eq!(format!("{:.1} {:.1}", scores[1].mean_seconds, scores[2].mean_seconds), "15.7 25.0");
    assert!(bench.queries().is_empty());
}
