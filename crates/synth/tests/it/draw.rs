use std::collections::BTreeSet;

use loopmint_synth::Draw;

fn draw(seeds: usize, fresh: usize, rng_seed: u64) -> Draw {
    Draw::new(&vec![crate::seed(""); seeds], &vec![true; fresh], rng_seed)
}

fn counts(draw: &Draw, seeds: usize, programs: u64) -> Vec<usize> {
    let mut counts = vec![0; seeds];
    (0..programs).flat_map(|index| draw.triple(index)).for_each(|seed| counts[seed] += 1);
    counts
}

#[test]
fn the_three_seeds_are_always_distinct() {
    for seeds in 3..12 {
        for fresh in 0..=seeds {
            let draw = draw(seeds, fresh, 1);
            for index in (0..40).chain([u64::MAX]) {
                let triple = BTreeSet::from(draw.triple(index));
                assert!(triple.len() == 3 && triple.last() < Some(&seeds), "{seeds} {fresh}");
            }
        }
    }
}

#[test]
fn every_seed_is_dealt_before_any_comes_again() {
    assert_eq!(counts(&draw(60, 0, 1), 60, 20), [1; 60]);
    assert_eq!(counts(&draw(60, 0, 1), 60, 200), [10; 60]);
    assert!(counts(&draw(61, 0, 1), 61, 210).iter().all(|count| (10..=13).contains(count)));
}

#[test]
fn a_draw_depends_on_its_seed_alone() {
    let triples = |rng_seed| (0..100).map(|i| draw(30, 0, rng_seed).triple(i)).collect::<Vec<_>>();
    assert_eq!(triples(1), triples(1));
    assert_ne!(triples(1), triples(2));
    assert!(BTreeSet::from_iter(triples(1)).len() > 95, "each pass deals new triples");
}

#[test]
fn fresh_seeds_lead_every_triple() {
    assert!((0..50).all(|index| draw(60, 2, 1).triple(index)[0] < 2));
    assert_eq!(counts(&draw(60, 10, 1), 60, 50), [vec![10; 10], vec![1; 50]].concat());
}
