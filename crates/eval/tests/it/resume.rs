use std::sync::Arc;
use std::time::Duration;

use loopmint_eval::{EvalError, merge};
use loopmint_process::Cancel;
use loopmint_store::{Kind, Store};

use crate::support::{Bench, Scripted, assert_mentions};

const FILES: [&str; 4] = ["summary.json", "results.jsonl", "results.csv", "baseline.json"];

fn six_programs() -> Bench {
    let mut bench = Bench::new();
    for (index, sample) in ["T1 T2", "F1 T1", "T3 U9", "i++", "U9 U9", "T4 T1"].iter().enumerate() {
        bench.add(&format!("p{index}.c"), "T100", &[sample]);
    }
    bench
}

fn files(bench: &Bench, folder: &str) -> [String; 4] {
    FILES.map(|name| bench.read(&format!("{folder}/{name}")))
}

#[test]
fn an_interrupted_run_carries_on_and_ends_the_same() {
    let mut bench = six_programs();
    bench.run();
    let undisturbed = bench.queries().len();
    for at in [1, 2, 6, undisturbed] {
        let cancel = Cancel::new();
        bench.options.out = bench.path(&format!("at{at}"));
        bench.verifier =
            Arc::new(Scripted { interrupt: Some((at, cancel.clone())), ..Scripted::default() });
        assert!(matches!(bench.try_run(&cancel), Err(EvalError::Interrupted)));
        assert!(!bench.options.out.join("summary.json").exists());
        bench.verifier = Arc::default();
        bench.run();
        // Only the pair of queries in flight is run again.
        assert!(bench.queries().len() <= undisturbed - at + 2);
        assert_eq!(files(&bench, &format!("at{at}")), files(&bench, "out"));
    }
}

#[test]
fn a_change_redoes_only_what_it_affects() {
    let mut bench = six_programs();
    bench.run();
    bench.queries();
    (bench.options.budgets, bench.options.jobs) = (vec!["0.5".parse().unwrap()], 3);
    bench.run();
    assert_eq!(bench.queries(), [0.0; 0]);
    bench.add("p0.c", "T50", &[]);
    bench.run();
    assert_eq!(bench.queries(), [600.0, 60.0, 60.0]);
    bench.options.min_limit = Duration::from_secs(70);
    bench.run();
    assert_eq!(bench.queries(), [70.0, 70.0]);
}

#[test]
fn a_tools_failure_is_tried_again_and_a_panic_costs_one_program() {
    let mut bench = Bench::new();
    bench.add("failed.c", "T1", &["X1 T1"]);
    bench.add("panics.c", "!1", &["T1 T1"]);
    let summary = bench.run();
    assert_eq!((summary.instances, summary.causes["tool-failure"]), (1, 1));
    assert!(summary.skipped["panics.c"].contains("panicked"));
    bench.queries();
    bench.run();
    assert_eq!(bench.queries(), [5.0, 5.0, 600.0]);
}

#[test]
fn a_second_writer_is_refused() {
    let bench = six_programs();
    let _first = Store::open(&bench.options.out, Kind::Eval).unwrap();
    assert!(matches!(bench.try_run(&Cancel::new()), Err(EvalError::Store(_))));
}

#[test]
fn shards_merge_into_the_files_of_one_run() {
    let mut bench = six_programs();
    bench.reply("stranger.c", "");
    bench.add("silent.c", "T1", &[]);
    bench.write("programs/broken.c", "int main( {");
    assert_mentions(&bench.run().warnings, "stranger.c");
    let shards: Vec<_> = (0..8).map(|index| bench.path(&format!("shard{index}"))).collect();
    for (index, shard) in shards.iter().enumerate() {
        (bench.options.out, bench.options.shard) =
            (shard.clone(), format!("{index}/8").parse().unwrap());
        bench.run();
    }
    merge(&bench.path("merged"), &shards).unwrap();
    assert_eq!(files(&bench, "merged"), files(&bench, "out"));

    let refusal =
        |bench: &Bench, shards: &[_]| merge(&bench.path("no"), shards).unwrap_err().to_string();
    assert_eq!(refusal(&bench, &shards[1..]), "shard 0/8 is missing");
    assert!(refusal(&bench, &[&shards[..], &shards[..1]].concat()).contains("both shard 0/8"));
    bench.options.timeout = Duration::from_secs(300);
    bench.run();
    assert!(refusal(&bench, &shards).contains("timeout_seconds was 600"));
    std::fs::remove_file(shards[7].join("summary.json")).unwrap();
    assert!(refusal(&bench, &shards).contains("not finished"));
    assert!(!bench.path("no").exists());
}
