//! Seeded random loops, run with jumps and without.

use std::time::Duration;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Task;
use crate::budget::{Budget, with_stack};
use crate::differential::seeds;
use crate::prover::prepare;
use crate::run::ProbedProgram;
use crate::run::replay::{Player, Tape};

const STEPS: u64 = 400_000;
/// The assertion reads every variable, and is true for some values.
const ENDING: &str =
    "__VERIFIER_assert((a + 3LL * b + 5LL * u + 7LL * c + 11LL * m[1] + s) % 2 == 0);";

fn statement(rng: &mut ChaCha8Rng, depth: u32) -> String {
    let mut pick = |all: &[&'static str]| *all.choose(rng).unwrap();
    let target = pick(&["a", "b", "u", "c", "m[1]", "s"]);
    let step =
        pick(&["1", "2", "-3", "i", "a", "n", "i % 3", "i / 40", "(i & 1)", "40000000", "-i * i"]);
    let test = pick(&[
        "i < 70",
        "i % 2",
        "i % 5 == 1",
        "a > b",
        "c > 99",
        "i >= n / 2",
        "u != 9",
        "b < n",
    ]);
    let (bound, counter) = (pick(&["9", "i", "n", "i - 5"]), format!("j{depth}"));
    match rng.random_range(0..if depth < 2 { 9 } else { 5 }) {
        0 => format!("{target} = {step};"),
        1 => "if (++b >= 25) { b = 0; a++; }".into(),
        2..5 => format!("{target} += {step};"),
        5..8 => format!(
            "if ({test}) {{ {} }} else {{ {} }}",
            statement(rng, depth + 1),
            statement(rng, 2)
        ),
        _ => format!(
            "for (int {counter} = 0; {counter} < {bound}; {counter}++) {{ {} }}",
            statement(rng, depth + 1)
        ),
    }
}

fn program(seed: u64) -> (String, ProbedProgram) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let body = String::from_iter((0..rng.random_range(1..4)).map(|_| statement(rng, 0)));
    let source = format!(
        "int main(void) {{ int n = __VERIFIER_nondet_int(), a = __VERIFIER_nondet_int(), b = 0, m[2] = {{0}};
         unsigned u = 5; unsigned char c = 0; long long s = 0;
         for (int i = 0; i < n; i += {}) {{ {body} }} {ENDING} }}",
        rng.random_range(1..4)
    );
    let task = Task::new(&source, Duration::from_secs(60));
    let query = with_stack(|| prepare(&task, &[], false, &Budget::new(&task))).unwrap();
    (source, query)
}

/// How the run ends and in what state, unless it has undefined behaviour. One that is too long is lost.
fn run(
    query: &ProbedProgram,
    tape: &Tape,
    mut jumper: Option<&mut Jumper>,
) -> Option<(Lost, String)> {
    let mut machine = query.machine(Player::new(query, tape));
    let is_proof = jumper.as_ref().is_some_and(|it| it.shadow.is_proof);
    while machine.steps < 20 * STEPS && (is_proof || machine.flaws.is_real()) {
        let step = match &mut jumper {
            Some(jumper) => jumper.advance(&mut machine),
            None => machine.advance().map_err(Lost::from),
        };
        if let Err(end) = step {
            return (is_proof || machine.flaws.is_real())
                .then(|| (end, format!("{:?}", machine.state)));
        }
    }
    (is_proof || machine.flaws.is_real()).then(|| (Lost::Track, String::new()))
}

#[test]
fn a_run_with_jumps_ends_as_the_plain_one_does() {
    let mut jumped = 0;
    for seed in seeds(50) {
        let (source, query) = program(seed);
        let (tape, mut jumper) = (vec![(0, 300), (1, -40)], Jumper::new(20 * STEPS));
        let plain = run(&query, &tape, None);
        if matches!(plain, Some((Lost::Track, _))) {
            continue;
        }
        // A run with an overflow must not end well by jumping over it.
        let found = run(&query, &tape, Some(&mut jumper));
        assert_eq!(found, plain, "{source}");
        jumped += u32::from(jumper.jumps > 0 && plain.is_some());
    }
    assert!(jumped > 20, "{jumped}");
}

fn contains(region: &Region, tape: &Tape) -> bool {
    let mut values: Vec<BigInt> = Vec::new();
    let numerator = |trend: &Trend, values: &[BigInt]| {
        trend.numerator(|atom| {
            if let Atom::Parameter(index) = atom { values[index].clone() } else { panic!() }
        })
    };
    for (parameter, _) in &region.parameters {
        values.push(match parameter {
            Parameter::Input(input) => tape[*input].1.into(),
            Parameter::Quotient(a, b) => match numerator(b, &values) * &a.over {
                by if by.is_zero() => by,
                by => (numerator(a, &values) * &b.over).div_floor(&by),
            },
        });
    }
    region.conditions.iter().all(|condition| match condition {
        Condition::Natural(trend) => !numerator(trend, &values).is_negative(),
        Condition::Whole(trend) => numerator(trend, &values).is_multiple_of(&trend.over),
    })
}

#[test]
fn all_runs_of_a_region_end_alike() {
    let mut others = 0;
    for seed in seeds(50) {
        let (source, query) = program(seed);
        let (tape, mut jumper) = (vec![(0, 150), (1, 7)], Jumper::for_proof(STEPS));
        let Some((end @ Lost::Halted(_), _)) = run(&query, &tape, Some(&mut jumper)) else {
            continue;
        };
        let region = jumper.into_region();
        assert!(contains(&region, &tape), "{source}");
        let near = (90..260).flat_map(|n| [-60, 6, 7, 8, 9, 131].map(|a| vec![(0, n), (1, a)]));
        for other in near.filter(|it| *it != tape && contains(&region, it)).step_by(3).take(8) {
            if let Some((found @ Lost::Halted(_), _)) = run(&query, &other, None) {
                assert_eq!(found, end, "{source}\n{other:?}");
                others += 1;
            }
        }
    }
    assert!(others > 100, "{others}");
}
