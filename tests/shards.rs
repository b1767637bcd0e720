//! Runs in parts, and merging them.

use crate::corpora::{DRAIN, adder};
use crate::support::{Sandbox, assert_contains};

/// Runs `flags` whole and in three shards, and checks that merging gives the same files.
fn assert_merges_to_the_whole(sandbox: &Sandbox, flags: &str) {
    sandbox.run(&format!("run --out whole {flags}"));
    for index in 0..3 {
        sandbox.run(&format!("run --out part{index} --shard {index}/3 {flags}"));
    }
    for _ in 0..2 {
        sandbox.run("merge --out merged part2 part0 part1");
        assert_eq!(sandbox.rows("merged"), sandbox.rows("whole"));
    }
    assert!(!sandbox.kept("merged").is_empty());
    assert_eq!(sandbox.metas("merged"), sandbox.metas("whole"));
    assert_eq!(sandbox.read("merged/rejects.csv"), sandbox.read("whole/rejects.csv"));
    assert_eq!(sandbox.json("merged/manifest.json")["complete"], true);
}

#[test]
fn generated_shards_merge_into_the_rows_of_one_run() {
    let sandbox = Sandbox::new();
    assert_merges_to_the_whole(&sandbox, &format!("--programs 4 {}", sandbox.easy_seeds()));
}

#[test]
fn copies_in_different_shards_are_dropped_by_the_merge() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..7);
    sandbox.write("in/3_1.c", adder(9).replace("sum == 9 * n", "sum == 8 * i + n"));
    sandbox.write("in/3_2.c", adder(9));
    for copy in 0..4 {
        sandbox.write(&format!("in/drain{copy}.c"), DRAIN);
    }
    assert_merges_to_the_whole(&sandbox, "--from in --drop-near-copies --timeout 20");
    assert_eq!(sandbox.kept("merged"), ["3_1.c", "3_2.c", "drain0.c"]);
    let in_shards: usize = (0..3).map(|index| sandbox.kept(&format!("part{index}")).len()).sum();
    assert!(in_shards > 3);
}

#[test]
fn only_all_the_finished_shards_of_one_run_merge() {
    let sandbox = Sandbox::new();
    sandbox.write_adders("in", 2..6);
    sandbox.write_adders("other", 2..3);
    sandbox.run("run --from in --out a --shard 0/2");
    sandbox.run("synth --from in --out begun --shard 1/2");
    sandbox.run("run --from in --out slow --shard 1/2 --timeout 7");
    sandbox.run("run --from other --out alien --shard 1/2");
    for (shards, cause) in [
        ("a", "missing: 1/2"),
        ("a a", "0/2 is given twice"),
        ("a begun", "begun is not finished"),
        ("a slow", "timeout was 5.0, is now 7.0"),
        ("a alien", "round 1.inputs"),
        ("a absent", "absent holds no run.db"),
    ] {
        assert_contains(&sandbox.fail(&format!("merge --out merged {shards}"), 1), cause);
    }
    assert!(!sandbox.path("merged").exists());
    sandbox.run("run --out begun");
    assert_contains(&sandbox.fail("merge --out a a begun", 1), "is one of the shards");
    assert_contains(&sandbox.fail("merge --out alien a begun", 1), "holds another run");
    sandbox.run("merge --out merged a begun");
    assert_eq!(sandbox.kept("merged").len(), 4);
}
