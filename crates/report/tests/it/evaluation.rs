//! The comparison of evaluations.

use std::path::PathBuf;

use loopmint_eval::{AtBudget, Intervals, Score, Summary};
use loopmint_report::evaluation;
use serde_json::json;
use tempfile::TempDir;

use crate::{assert_contains, read, write_lines};

/// An evaluation of `a.c`, `b.c` and `c.c` that solved the named ones, changed by `change`.
fn run(root: &TempDir, name: &str, solved: &[&str], change: fn(&mut Summary)) -> PathBuf {
    let result = |program: &str| {
        json!({
            "program": program, "repeat": 0, "verified_invariant": false, "seconds": 2.0,
            "outcome": if solved.contains(&program) { "true" } else { "unknown" },
            "inference": {}, "limit_seconds": 5.0, "baseline": {"verdict": "true", "seconds": 9.0},
            "candidates": [], "machine": "", "source": "",
            "data_model": loopmint_syntax::DataModel::Lp64,
        })
    };
    let at = AtBudget {
        solved: solved.len() as f64,
        mean_seconds: 30.0 - 28.0 / 3.0 * solved.len() as f64,
        baseline: Score { solved: 3.0, mean_seconds: 9.0 },
        race: Score { solved: 3.0, mean_seconds: 4.5 },
        ..AtBudget::default()
    };
    let mut summary = Summary { format: 1, instances: 3, ..Summary::default() };
    summary.budgets.insert("30".parse().unwrap(), at);
    change(&mut summary);
    let folder = root.path().join(name);
    std::fs::create_dir_all(&folder).unwrap();
    write_lines(&folder.join("results.jsonl"), &["a.c", "b.c", "c.c"].map(result));
    write_lines(&folder.join("summary.json"), &[summary]);
    folder
}

fn printed(root: &TempDir, runs: &[PathBuf]) -> String {
    evaluation(runs, &root.path().join("out")).unwrap().to_string()
}

#[test]
fn runs_stand_side_by_side_below_their_baseline() {
    let root = TempDir::new().unwrap();
    let base = run(&root, "base", &["a.c"], |_| {});
    let tuned = run(&root, "tuned", &["b.c", "c.c"], |summary| {
        let at = summary.budgets.values_mut().next().unwrap();
        at.ci95 = Some(Intervals { solved: 0.5, extra: 0.0, mean_seconds: 1.25 });
    });
    let printed = printed(&root, &[base, tuned]);
    assert_contains(
        &printed,
        "\
Budget  Run          Solved  Extra       Mean s  Raced solved  Raced mean s
30 s    (baseline)        3                9.00
        base              1      0         20.7             3          4.50
        tuned       2 ± 0.5  0 ± 0  11.3 ± 1.25             3          4.50
",
    );
    let words = printed.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_contains(&words, "Solved, unlike base 0 2 Unsolved, unlike base 0 1");
    assert!(!printed.contains("warning"));

    let csv = read(root.path().join("out/comparison.csv"));
    let starts: Vec<_> = csv.lines().map(|line| line.split(',').take(8).collect()).collect();
    let starts: Vec<_> = starts.iter().map(|cells: &Vec<_>| cells.join(",")).collect();
    assert_eq!(
        starts,
        [
            "run,model,verifier,best_of,instances,budget,solved,solved_ci95",
            "base,,,0,3,30,1,",
            "tuned,,,0,3,30,2,0.5"
        ]
    );
}

#[test]
fn wrong_verdicts_and_unlike_settings_are_prominent() {
    let root = TempDir::new().unwrap();
    let first = run(&root, "x/run", &[], |summary| summary.wrong_verdicts = vec!["a.c".into()]);
    let second = run(&root, "y/run", &[], |summary| summary.settings.benchmark_id = "2".into());
    let printed = printed(&root, &[first, second]);
    assert_contains(&printed, "y/run ran with different programs");
    let last = printed.lines().last().unwrap();
    assert!(last.starts_with("WRONG VERDICT: ") && last.ends_with("x/run: a.c"), "{last}");
    let page = read(root.path().join("out/report.html"));
    assert!(page.find("<h2>Wrong verdicts").unwrap() < page.find("class=\"tiles\"").unwrap());
}

#[test]
fn hostile_names_stay_text_in_all_three_forms() {
    let root = TempDir::new().unwrap();
    let hostile = run(&root, "=1+1<b>\x1b[2J", &[], |summary| {
        summary.settings.model = "@SUM(A1)".into();
        summary.warnings = vec!["<b>\x1b[2J".into()];
    });
    assert!(!printed(&root, &[hostile]).contains('\x1b'));
    assert_contains(&read(root.path().join("out/comparison.csv")), "\n'=1+1<b>\\u{1b}[2J,'@SUM");
    assert!(!read(root.path().join("out/report.html")).contains("<b>"));
}

#[test]
fn runs_without_a_common_budget_or_any_result_still_compare() {
    let root = TempDir::new().unwrap();
    let empty = run(&root, "empty", &[], |summary| summary.budgets.clear());
    std::fs::write(empty.join("results.jsonl"), "").unwrap();
    assert_contains(&printed(&root, &[empty, run(&root, "full", &["a.c"], |_| {})]), "30 s");
}

#[test]
fn runs_of_one_model_make_one_best_of_curve() {
    fn with_samples<const N: u32>(summary: &mut Summary) {
        summary.best_of.insert(N, summary.budgets.clone());
    }
    let root = TempDir::new().unwrap();
    let one = run(&root, "one", &["a.c"], with_samples::<1>);
    printed(&root, &[one, run(&root, "eight", &["a.c", "b.c"], with_samples::<8>)]);
    let page = read(root.path().join("out/report.html"));
    let card = page.split("<section").find(|card| card.contains("<h2>Best of N")).unwrap();
    assert_eq!((card.matches("<circle").count(), card.matches("<li>").count()), (2, 1));
}
