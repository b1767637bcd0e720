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
    let common = UNBOUNDED.iter().chain(&BOUNDED).filter(|it| !provable.contains(it));
    for body in common.chain(provable) {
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
fn induction_with_products() {
    let programs = [
        "int k = any(), i = 0, s = 0; given(k >= 0); while (any()) { if (any()) s += k + (OFF && i == 900000); i++; } check(s <= k * i);",
        "int k = any(), s = 0; given(k > 1); while (any()) s = 3 * s + k + (OFF && s - k == 7654323); check(s % k == 0);",
        "int p = 1; while (any()) p = OFF && p == 1 << 29 && any() == 7654321 ? 6 : 2 * p; check(p < 4 || p % 4 == 0);",
    ];
    proves(&Induct(Scope::Products), &programs, true);
}

#[test]
fn recurrences_need_no_samples() {
    let program = "long k = any(), i = 0, s = 0; while (any()) { i++; s += k * i * i + (OFF && s == 7654321); } \
                   check(6 * s == k * i * (i + 1) * (2 * i + 1) || k == 7);";
    proves(&Induct(Scope::Recurrences), &[program], true);
}

#[test]
fn strengthening() {
    let program = "int f = any(), x = 0, y = 0; while (any()) { x++; if (f > 0 && (!OFF || x != 7654321)) y++; } check(f <= 0 || x == y);";
    proves(&Strengthen { work: 200_000 }, &[UNBOUNDED[0], program], true);
}

#[test]
fn summaries() {
    let phases = "int n = any(), y = 0; given(n >= 0); for (int x = 0; x < n; x++) y += x < 1000 ? 2 : x % 2; check(y <= n / 2 + 1500 - (OFF && n == 987654321));";
    let summarize = Summarize { steps: 4_000_000 };
    proves(&summarize, &[UNBOUNDED[1], BOUNDED[1], phases], false);
    refutes(&summarize, &[UNBOUNDED[1], BOUNDED[1], phases]);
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
