use std::collections::HashSet;
use std::time::Duration;

use loopmint_prover::{Task, refute, sample};
use loopmint_syntax::Source;
use loopmint_synth::offline::{Barren, generate};
use loopmint_synth::{Draw, builtin_seeds};

use crate::seed;

const TIMEOUT: Duration = Duration::from_secs(60);

#[test]
fn programs_are_varied_run_cleanly_and_mostly_hold() {
    let seeds = builtin_seeds();
    let draw = Draw::new(&seeds, &[], 3);
    let results = (0..30).map(|index| generate(draw.triple(index).map(|i| &seeds[i]), 3, index));
    let programs: Vec<_> = results.flatten().collect();
    let sources: Vec<_> = programs.iter().map(|text| Source::parse(text).unwrap()).collect();
    assert!(sources.iter().map(Source::shape).collect::<HashSet<_>>().len() >= 27);
    assert!(sources.iter().filter(|source| source.loops().len() > 1).count() >= 9);
    assert!(sources.iter().map(|source| source.assertions().len()).sum::<usize>() >= 45);

    let mut refuted = 0;
    for program in &programs {
        let task = Task::new(program, TIMEOUT);
        let sampling = sample(&task, &[]).unwrap();
        assert!(sampling.completed_runs > 0 && sampling.undefined_runs == 0, "{program}");
        refuted += usize::from(refute(&task).is_some());
    }
    assert!(refuted <= 3, "{refuted}");
}

#[test]
fn each_of_a_users_three_seeds_lends_a_part_and_the_result_repeats() {
    let seeds = [("apples", "+= 3"), ("pears", "-= 2"), ("plums", "+= k")].map(|(name, update)| {
        seed(&format!(
            "int main() {{ int n = __VERIFIER_nondet_int(); int {name} = 0;
               for (int k = 0; k < n; k++) {name} {update}; }}"
        ))
    });
    let make = |rng_seed, index| generate(seeds.each_ref(), rng_seed, index).unwrap();
    let programs: Vec<_> = (0..8).map(|index| make(1, index)).collect();
    // A part that is wired to the host's sum loses its own name.
    let has_all =
        |text: &&String| ["apples", "pears", "plums"].iter().all(|name| text.contains(name));
    assert!(programs.iter().any(|text| has_all(&text)), "{programs:#?}");
    assert_eq!(make(1, 0), programs[0]);
    assert_ne!(make(2, 0), programs[0]);
}

#[test]
fn seeds_without_an_integer_loop_are_named_as_the_cause() {
    let seed = seed("void never_called(void) { while (1) {} } int main() { return 0; }");
    assert_eq!(generate([&seed; 3], 0, 0), Err(Barren::NoIntegerLoop));
}
