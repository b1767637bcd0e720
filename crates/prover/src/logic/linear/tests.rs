//! Seeded random formulas, against trying every point of a small box.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::differential::seeds;
use crate::integer::Comparison::{self, *};
use crate::logic::{Bounds, Term, Terms};

const REACH: i128 = 4;

struct Writer {
    terms: Terms,
    rng: ChaCha8Rng,
    symbols: [Term; 3],
}

impl Writer {
    fn integer(&mut self, depth: u32) -> Term {
        let mut sum = self.terms.int(self.rng.random_range(-6..=6));
        for _ in 0..self.rng.random_range(1..=3) {
            let atom = match self.rng.random_range(0..if depth == 0 { 1 } else { 7 }) {
                5 => {
                    let (when, a, b) = (self.formula(0), self.integer(0), self.integer(depth - 1));
                    self.terms.ite(when, a, b)
                }
                6 => {
                    let (inner, by) = (self.integer(depth - 1), self.rng.random_range(2..=6));
                    self.terms.modulo(inner, by)
                }
                _ => self.symbols[self.rng.random_range(0..3)],
            };
            sum = self.terms.add_scaled(sum, self.rng.random_range(-5..=5), atom);
        }
        sum
    }

    fn formula(&mut self, depth: u32) -> Term {
        if depth == 0 || self.rng.random_bool(0.4) {
            let comparison: Comparison = [Eq, Eq, Ne, Lt, Le, Ge][self.rng.random_range(0..6)];
            let sum = self.integer(depth);
            return self.terms.test(sum, comparison, 0);
        }
        let parts = [self.formula(depth - 1), self.formula(depth - 1)];
        let whole = if self.rng.random() { self.terms.and(parts) } else { self.terms.or(parts) };
        if self.rng.random() { self.terms.not(whole) } else { whole }
    }
}

fn solve(terms: &mut Terms, formulas: &[Term]) -> (Problem, Found) {
    let all = [formulas, &terms.axioms_for(formulas, true)].concat();
    let mut problem = Problem::default();
    let (found, _) = search(&mut problem, terms, all.into_iter(), 10_000_000);
    (problem, found)
}

#[test]
fn it_agrees_with_trying_every_point() {
    let mut counts = [0; 3];
    for seed in seeds(1500) {
        let mut terms = Terms::new();
        let symbols = [(); 3].map(|()| terms.symbol(Bounds::default()));
        let mut writer = Writer { terms, rng: ChaCha8Rng::seed_from_u64(seed), symbols };
        let mut formulas = Vec::from_iter((0..4).map(|_| writer.formula(2)));
        let mut terms = writer.terms;
        formulas.extend(symbols.map(|it| terms.is_in_range(it, -REACH, REACH)));
        let (problem, found) = solve(&mut terms, &formulas);
        let holds_at = |point: [i128; 3]| {
            let value_of = |it| Some(point[symbols.iter().position(|symbol| *symbol == it)?]);
            formulas.iter().all(|it| terms.evaluate(*it, &value_of) == Some(1))
        };
        match found {
            Found::Point(point) => {
                let mut model = Model::new(&problem, &point, &terms);
                assert!(holds_at(symbols.map(|it| model.value(it).unwrap())), "seed {seed}");
                assert!(formulas.iter().all(|it| model.value(*it) == Some(1)), "seed {seed}");
                counts[0] += 1;
            }
            Found::Contradiction => {
                let side = || -REACH..=REACH;
                let mut all =
                    side().flat_map(|x| side().flat_map(move |y| side().map(move |z| [x, y, z])));
                assert_eq!(all.find(|it| holds_at(*it)), None, "seed {seed}");
                counts[1] += 1;
            }
            Found::Nothing => counts[2] += 1,
        }
    }
    assert!(counts[0] > 300 && counts[1] > 300 && counts[2] * 100 < counts[0], "{counts:?}");
}

#[test]
fn parities_of_unbounded_integers_are_decided() {
    let mut terms = Terms::new();
    let [x, y] = [(); 2].map(|()| terms.symbol(Bounds::default()));
    let sum = terms.add(x, y);
    let mut is_odd = |it: Term, rest: i32| {
        let remainder = terms.modulo(it, 2);
        terms.test(remainder, Eq, rest)
    };
    let [x_odd, y_odd, sum_odd, sum_even] =
        [(x, 1), (y, 1), (sum, 1), (sum, 0)].map(|it| is_odd(it.0, it.1));
    assert!(matches!(solve(&mut terms, &[x_odd, y_odd, sum_odd]).1, Found::Contradiction));
    assert!(matches!(solve(&mut terms, &[x_odd, y_odd, sum_even]).1, Found::Point(_)));
}

#[test]
fn an_element_is_what_was_stored_and_equal_indices_read_alike() {
    let mut terms = Terms::new();
    let [i, j, k] = [(); 3].map(|()| terms.symbol(Bounds::default()));
    let (array, seven) = (terms.array_symbol(), terms.int(7));
    let stored = terms.store(array, i, seven);
    let [after, before] =
        [(stored, j), (array, k)].map(|it| terms.select(it.0, it.1, &Bounds::default()));
    let differ = [terms.compare(Ne, after, before), terms.equal(j, k)];
    let (is_elsewhere, is_no_seven) = (terms.compare(Ne, i, j), terms.test(after, Ne, 7));
    assert!(matches!(solve(&mut terms, &differ).1, Found::Point(_)));
    for further in [is_elsewhere, is_no_seven] {
        let found = solve(&mut terms, &[differ[0], differ[1], further]).1;
        assert!(matches!(found, Found::Contradiction));
    }
}

#[test]
fn numbers_beyond_128_bits_are_left_to_z3() {
    let mut terms = Terms::new();
    let [x, y] = [(); 2].map(|()| terms.symbol(Bounds::default()));
    let scaled = terms.add_scaled(y, i128::MAX / 2, x);
    let formulas = [terms.test(scaled, Le, 0), terms.test(x, Ge, 1u64 << 40)];
    assert!(matches!(solve(&mut terms, &formulas).1, Found::Nothing));
}
