//! Each strategy alone, so that no other one refutes a false twin before it has seen it.

use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::Task;
use crate::budget::Budget;
use crate::guess::plan::Scope;
use crate::logic::solver::Pool;
use crate::prove::search::{Decision, FIRST_STEPS, Search, Strategy};
use crate::prover::{prepare, with_stack};

/// Each is true with `OFF` as 0. With 1 it is false, but only on inputs that chance hardly finds.
const UNBOUNDED: [&str; 4] = [
    "int i = 0, s = 0; while (any()) { i++; s += 2 + (OFF && any() - i == 7654321); } check(s == 2 * i);",
    "int n = any(), i = 0; given(n >= 0); while (i < n) i += 1 + (OFF && n - i == 1 && i > 900000); check(i == n);",
    "int x = 0; while (any()) { int v = any(); if (v > 0 && v <= 1000000 + OFF) x = v; } check(x <= 1000000);",
    "int a = any(), b = a; while (any()) { a--; b -= !OFF || a + 3 * b != 4000003; } check(a == b);",
];
const BOUNDED: [&str; 3] = [
    "int s = 0; for (int i = 0; i < 5; i++) { int v = any(); given(v >= 0 && v < 4); s += v; } check(s <= 15 - OFF);",
    "int n = any(), i = 0; given(n >= 0 && n < 9); while (i < n) i += 1 + (OFF && n == 8 && i == 7); check(i == n);",
    "unsigned char c = any(), d = c; for (int i = 0; i < 3; i++) d += 100; check((c + 44) % 256 == d && (!OFF || d != 201));",
];

fn alone(strategy: &dyn Strategy, body: &str, off: &str, has_samples: bool) -> Option<Decision> {
    let source = format!("int main(void) {{ {body} }}")
        .replace("OFF", off)
        .replace("any()", "__VERIFIER_nondet_int()")
        .replace("check(", "__VERIFIER_assert(")
        .replace("given(", "__VERIFIER_assume(");
    let task = Task::new(&source, Duration::from_secs(60));
    let pool = Arc::new(Pool::new(loopmint_process::tools::z3().unwrap()));
    with_stack(|| {
        let budget = Budget::new(&task);
        let mut search = Search::new(prepare(&task, &[], false, &budget)?, pool, budget)?;
        if has_samples {
            // Only the samples are wanted. A failing run is not passed on.
            search.attempt(&Fuzz { steps: FIRST_STEPS })?;
        }
        search.attempt(strategy)
    })
    .unwrap()
}

/// `strategy` proves all of `provable`, and neither proves a false twin nor refutes a true program.
#[track_caller]
fn proves(strategy: &dyn Strategy, provable: &[&str], has_samples: bool) {
    for body in UNBOUNDED.iter().chain(&BOUNDED) {
        match alone(strategy, body, "0", has_samples) {
            Some(Decision::Proved(_)) => {}
            Some(Decision::Refuted(_)) => panic!("refuted: {body}"),
            None => assert!(!provable.contains(body), "not proved: {body}"),
        }
        let twin = alone(strategy, body, "1", has_samples);
        assert!(!matches!(twin, Some(Decision::Proved(_))), "the twin was proved: {body}");
    }
}

#[track_caller]
fn refutes(strategy: &dyn Strategy, programs: &[&str]) {
    for body in programs {
        assert!(matches!(alone(strategy, body, "1", false), Some(Decision::Refuted(_))), "{body}");
    }
}

#[test]
fn induction() {
    proves(&Induct(Scope::All), &UNBOUNDED, true);
    // Without samples nothing speaks against a guess, so only the solver can reject it.
    proves(&Induct(Scope::Pairs), &[], false);
}

#[test]
fn spacer() {
    proves(&Spacer { work: 600_000 }, &UNBOUNDED[1..], false);
}

#[test]
fn unrolling() {
    proves(&Unroll { work: 200_000 }, &BOUNDED, false);
    refutes(&Unroll { work: 200_000 }, &[&BOUNDED[..], &UNBOUNDED[2..]].concat());
}

#[test]
fn exploration() {
    let explore = Explore { enumerates: ENUMERATED, steps: 1_000_000 };
    proves(&explore, &BOUNDED[..2], false);
    refutes(&explore, &BOUNDED[..2]);
}

#[test]
fn random_runs() {
    let fuzz = Fuzz { steps: 10 * FIRST_STEPS };
    assert!(UNBOUNDED.iter().chain(&BOUNDED).all(|it| alone(&fuzz, it, "0", false).is_none()));
    refutes(&fuzz, &BOUNDED[1..2]);
}
