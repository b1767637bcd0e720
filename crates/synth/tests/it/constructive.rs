use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use loopmint_process::{Cancel, cc};
use loopmint_prover::{Task, sample};
use loopmint_syntax::{DataModel, Source};
use loopmint_synth::constructive::{Constructed, Difficulty, generate};
use loopmint_synth::offline::Barren;
use loopmint_synth::{Draw, Seed, builtin_seeds};
use loopmint_verify::Builtin;
use loopmint_verify::check::{ScoreStatus, Scorer, Subject};

use crate::{features, seed};

fn from_builtin_seeds(difficulty: Option<Difficulty>, count: u64) -> Vec<Constructed> {
    let seeds = builtin_seeds();
    let draw = Draw::new(&seeds, &[], 0);
    let make = |index| generate(draw.triple(index).map(|it| &seeds[it]), difficulty, 0, index);
    (0..count).map(|index| make(index).unwrap()).collect()
}

fn from(seed: &Seed, count: u64) -> Vec<Constructed> {
    (0..count).map(|index| generate([seed; 3], None, 0, index).unwrap()).collect()
}

#[test]
fn the_strict_judge_proves_programs_by_their_own_invariants() {
    let (scorer, cancel) = (Scorer::new(Builtin::new().unwrap().prover()), Cancel::new());
    let mut failures = Vec::new();
    for made in from_builtin_seeds(None, 40) {
        cc::compiles(&made.text, DataModel::Lp64).unwrap();
        let runs = sample(&Task::new(&made.text, Duration::from_secs(60)), &[]).unwrap();
        assert_eq!(runs.undefined_runs, 0, "{}", made.text);
        let subject = Subject::new(&made.text, DataModel::Lp64).unwrap();
        let problem = scorer.prepare(&subject, &cancel).unwrap();
        let score = scorer.score(&problem, &made.proof, &cancel).unwrap();
        assert!(score.counterexample.is_none(), "{made:?}\n{score:?}");
        if score.status != ScoreStatus::Proved || score.needs_invariant != Some(true) {
            failures.push(made);
        }
    }
    // A true invariant may be too much for the solver's budget.
    assert!(failures.len() <= 1, "{failures:#?}");
}

#[test]
fn programs_are_varied_and_have_a_benchmarks_features() {
    let programs = from_builtin_seeds(None, 200);
    let sources: Vec<_> = programs.iter().map(|it| Source::parse(&it.text).unwrap()).collect();
    for (made, source) in programs.iter().zip(&sources) {
        assert_eq!(source.assertions().len(), 1, "{}", made.text);
        assert!(made.proof.iter().all(|it| source.points().contains(&it.line)), "{made:?}");
    }
    assert!(sources.iter().map(Source::shape).collect::<HashSet<_>>().len() >= 198);
    assert!(programs.iter().flat_map(|it| &it.pieces).collect::<HashSet<_>>().len() >= 50);
    let found: Vec<_> = sources.iter().flat_map(features::of).collect();
    for (feature, least) in [
        ("break", 80),
        ("while (1)", 50),
        ("side effect in a guard", 30),
        ("division", 20),
        ("unsigned", 12),
        ("pointers", 10),
    ] {
        assert!(found.iter().filter(|it| **it == feature).count() >= least, "{feature}");
    }
}

#[test]
fn the_seeds_decide_the_pieces_shapes_types_and_constants() {
    let features_of = |programs: &[Constructed]| -> BTreeSet<_> {
        programs.iter().flat_map(|it| features::of(&Source::parse(&it.text).unwrap())).collect()
    };
    let count = |programs: &[Constructed], parts: &[&str]| {
        programs.iter().filter(|it| parts.iter().any(|part| it.text.contains(part))).count()
    };
    let plain = "int main() { int x = 0; for (int i = 0; i < 90; i++) x += 11; \
                 __VERIFIER_assert(x > 0); }";
    let plain = from(&seed(plain), 20);
    let rare = ["while (1)", "side effect in a guard", "unsigned", "pointers"];
    assert!(rare.iter().all(|it| !features_of(&plain).contains(it)));
    assert_eq!(count(&plain, &["^", "[", "unknown"]), 0);
    assert!(count(&plain, &[" 11;"]) >= 8);

    // In another of the field's spellings, and with its loop behind a macro.
    let bitwise = "#define FOREVER while (1)\n\
                   int main() { unsigned x = unknown(); FOREVER { if (x == 0) break; x ^= x & -x; } \
                   //@ assert x == 0;\n}";
    let bitwise = from(&seed(bitwise), 20);
    assert!(count(&bitwise, &["^", " & ", "|=", ">>"]) >= 15);
    assert!(count(&bitwise, &["while (1)", "for (;;)"]) >= 15);
    assert!(count(&bitwise, &["unknown_uint()"]) >= 10);

    let arrays = "int main() { int a[9]; int i = 0; while (i++ < 8) a[i] = 0; assert(a[1] == 0); }";
    assert!(count(&from(&seed(arrays), 20), &["["]) >= 15);
}

#[test]
fn harder_programs_take_longer_proofs() {
    let length = |difficulty| -> usize {
        let programs = from_builtin_seeds(Some(difficulty), 40);
        programs.iter().flat_map(|it| &it.proof).map(|it| it.predicate.len()).sum()
    };
    let [easy, medium, hard] = [Difficulty::Easy, Difficulty::Medium, Difficulty::Hard].map(length);
    assert!(easy < medium && medium < hard, "{easy} {medium} {hard}");
}

#[test]
fn a_program_depends_on_its_number_and_seed_alone() {
    let seeds = builtin_seeds();
    let make =
        |rng_seed, index| generate([&seeds[0], &seeds[30], &seeds[60]], None, rng_seed, index);
    assert_eq!(make(1, 5), make(1, 5));
    assert_ne!(make(1, 5), make(2, 5));
    assert_ne!(make(1, 5), make(1, 6));
}

#[test]
fn any_loop_is_a_seed_and_the_lack_of_one_is_named() {
    for text in [
        "struct n { struct n *next; }; void walk(struct n *p) { while (p) p = p->next; }",
        "int main() { for (float f = 0; f < 1e9; f += .5) ; }",
        "int main() { do { } while (0x7fffffffffffffffffff > 18446744073709551615u); }",
        "int main() { int x = 9; while (x) x = x % 4 / 2; }",
    ] {
        for difficulty in [Difficulty::Easy, Difficulty::Hard] {
            let made = generate([&seed(text); 3], Some(difficulty), 0, 0);
            assert!(made.is_ok(), "{text}");
        }
    }
    let seeds = [seed("int main() { return 0; }"), seed("while ("), seed("")];
    assert_eq!(generate(seeds.each_ref(), None, 0, 0), Err(Barren::NoIntegerLoop));
}
