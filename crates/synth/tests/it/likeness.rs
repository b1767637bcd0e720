use loopmint_syntax::Source;
use loopmint_synth::{Likeness, Signature, builtin_seeds};
use rand::SeedableRng;

use crate::disguise::disguise;

fn signature(text: &str) -> Signature {
    Signature::of(&Source::parse(text).unwrap())
}

#[test]
fn each_disguised_seed_is_traced_to_its_original_and_no_seed_to_another() {
    let mut index = Likeness::new();
    for seed in builtin_seeds() {
        assert_eq!(index.find(&signature(&seed.text)), None, "{}", seed.name);
        index.insert(seed.name, &signature(&seed.text));
    }
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for seed in builtin_seeds() {
        let copy = disguise(&seed.text, &mut rng);
        assert_eq!(index.find(&signature(&copy)), Some(seed.name), "{copy}");
    }
}

#[test]
fn shared_boilerplate_is_no_likeness() {
    let helpers = "#include <assert.h>
        extern void abort(void);
        extern void __assert_fail(const char *, const char *, unsigned int, const char *);
        void reach_error() { __assert_fail(\"0\", \"a.c\", 3, \"reach_error\"); }
        void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
        void __VERIFIER_assert(int cond) { if (!(cond)) { ERROR: { reach_error(); abort(); } } }\n";
    let up = "int main() { int x = 0; while (x < 9) x++; __VERIFIER_assert(x == 9); }";
    let down = "int main() { for (int a = 9, b = 0; a > b; a -= 2) b += a; }";
    let with_helpers = |main| signature(&format!("{helpers}{main}"));
    assert_eq!(with_helpers(up), signature(up));
    assert!(with_helpers(up).similarity(&with_helpers(down)) < 0.2);
}

#[test]
fn long_programs_are_compared_by_a_sample() {
    let seeds = builtin_seeds();
    let long = |range: std::ops::Range<usize>| {
        signature(&seeds[range].iter().map(|seed| &*seed.text).collect::<String>())
    };
    let mut index = Likeness::new();
    index.insert("long", &long(0..30));
    assert_eq!(index.find(&long(0..31)), Some("long"));
    assert_eq!(index.find(&long(30..60)), None);
}

#[test]
fn a_sign_is_part_of_its_constant() {
    let of =
        |value| signature(&format!("int main() {{ int x = {value}; while (x > {value}) x--; }}"));
    assert_eq!(of("-5"), of("7"));
    assert_ne!(of("x - 5"), of("x"));
}

#[test]
fn an_empty_program_is_like_nothing() {
    let mut index = Likeness::new();
    index.insert("empty", &signature("extern int f(void);"));
    assert_eq!(index.find(&signature("")), None);
}
