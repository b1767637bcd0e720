//! The built-in benchmark: what its reference proofs promise, and that no corpus gets its programs.

use std::collections::BTreeMap;

use loopmint_suite::programs;
use loopmint_syntax::Source;
use loopmint_synth::{Likeness, Signature, builtin_seeds};
use serde_json::json;

use crate::corpora::DRAIN;
use crate::support::{Sandbox, assert_contains, json_lines};

#[test]
fn each_program_needs_an_invariant_and_its_reference_proves_it() {
    let sandbox = Sandbox::new();
    let line = |it: &loopmint_suite::Program| {
        json!({"id": it.name, "source": it.text, "response": it.reference}).to_string() + "\n"
    };
    sandbox.write("answers.jsonl", programs().iter().map(line).collect::<String>());
    let mut scores = json_lines(&sandbox.run("score answers.jsonl").stdout);
    assert_eq!(scores.len(), programs().len());
    scores.retain(|it| !(it["needs_invariant"] == true && it["reward"] == 1.0));
    assert!(scores.is_empty(), "{scores:#?}");
}

#[test]
fn every_tier_has_every_kind() {
    let mut counts = BTreeMap::<_, usize>::new();
    programs().iter().for_each(|it| *counts.entry((&it.tier, &it.kind)).or_default() += 1);
    assert!(programs().len() >= 150);
    assert!(counts.len() == 3 * 6 && counts.values().all(|count| *count >= 5), "{counts:?}");
}

#[test]
fn no_program_is_like_a_seed_an_example_or_another() {
    let signature = |text: &str| Signature::of(&Source::parse(text).unwrap());
    let mut known = Likeness::new();
    for seed in builtin_seeds() {
        known.insert(seed.name, &signature(&seed.text));
    }
    for example in loopmint_llm::task::examples() {
        known.insert(example.label.predicate.clone(), &signature(example.program));
    }
    for program in programs() {
        assert_eq!(known.find(&signature(program.text)), None, "{}", program.name);
        known.insert(program.name.clone(), &signature(program.text));
    }
}

#[test]
fn a_disguised_program_stays_out_of_a_corpus_without_a_flag() {
    let sandbox = Sandbox::new();
    let program = programs().iter().find(|it| it.name == "easy/bus-stops.c").unwrap();
    sandbox.write("in/tram.c", program.text.replace("aboard", "inside").replace("200", "75"));
    sandbox.write("in/fair.c", DRAIN);
    sandbox.run("run --out run --from in --timeout 20");
    assert_eq!(sandbox.kept("run"), ["fair.c"]);
    assert_eq!(sandbox.rejects("run"), ["tram.c: split excluded"]);
    assert_contains(&sandbox.read("run/rejects.csv"), "bus-stops.c of the built-in benchmark");
}
