//! The offline generator in a run folder: its proofs, its setting, and folders of its first version.

use crate::corpora::field;
use crate::support::{Sandbox, assert_contains, repository};

#[test]
fn rows_come_from_the_generators_proofs_and_prove_their_programs() {
    let sandbox = Sandbox::new();
    sandbox.run("run --out run --programs 6 --task proof --valid-fraction 0 --timeout 60");
    let metas = sandbox.metas("run");
    assert!(metas.len() >= 5);
    assert_eq!(field(&metas, "origin"), ["generator".to_owned()].into());
    let summary = sandbox.run("score run/train.jsonl --summary").stdout;
    let summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
    assert_eq!(summary["proved"], metas.len());
}

#[test]
fn a_folder_remembers_its_difficulty_and_a_new_one_adds_programs() {
    let sandbox = Sandbox::new();
    let planned = |flags: &str| sandbox.run(&format!("synth --out run --dry-run {flags}")).stdout;
    sandbox.run("synth --out run --programs 3 --difficulty easy");
    for flags in ["", "--difficulty easy"] {
        assert_contains(&planned(flags), "nothing to generate");
    }
    for flags in ["--difficulty hard", "--difficulty seeds"] {
        assert_contains(&planned(flags), "3 programs");
    }
    for flags in ["--difficulty tough", "--difficulty easy --from a", "--difficulty easy --model m"]
    {
        assert_contains(&sandbox.fail(&format!("synth --out run {flags}"), 2), "--difficulty");
    }
}

#[test]
fn a_model_is_not_asked_for_as_many_programs_as_the_generator_makes() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.run("synth --out run --dry-run").stdout, "700 programs");
    // One shard of many stores the round, and has few programs to make.
    sandbox.run("synth --out run --shard 0/100");
    let model = "--model m --base-url http://127.0.0.1:9/v1";
    let by_default = sandbox.run(&format!("synth --out run --dry-run {model}")).stdout;
    let asked = sandbox.run(&format!("synth --out run --dry-run --programs 50 {model}")).stdout;
    assert_eq!(by_default, asked);
}

#[test]
fn an_old_folder_keeps_the_generator_that_made_it_until_a_difficulty_is_given() {
    let sandbox = Sandbox::new();
    let database = std::fs::read(repository("tests/fixtures/run-v1/run.db")).unwrap();
    sandbox.write("old/run.db", database);
    let origins_of_last_round = |flags: &str| {
        sandbox.run(&format!("run --out old --timeout 20 {flags}"));
        let rounds = sandbox.json("old/manifest.json")["rounds"].as_array().unwrap().len();
        let mut metas = sandbox.metas("old");
        metas.retain(|meta| meta["round"] == rounds);
        field(&metas, "origin")
    };
    let origins = origins_of_last_round("--programs 2 --seed 5");
    assert!(!origins.is_empty() && !origins.contains("generator"), "{origins:?}");
    let origins = origins_of_last_round("--programs 2 --difficulty easy");
    assert_eq!(origins, ["generator".to_owned()].into());
}
