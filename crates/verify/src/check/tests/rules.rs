use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

use loopmint_process::Cancel;
use loopmint_syntax::Located;

use super::{TIMEOUT, decide, placed};
use crate::Verdict::{False, True, Unknown};
use crate::check::{Checker, Conclusion, Cores, Decision, Race};
use crate::{Outcome, Query, Reason, Verdict, Verifier};

const PROGRAM: &str =
    "int main() {\n  int i = 0;\n  while (i < 9) { // here\n    i++;\n  }\n  assert(i == 9);\n}\n";

struct Scripted<F>(F);

impl<F: Fn(&Query<'_>) -> Outcome + Send + Sync> Verifier for Scripted<F> {
    fn name(&self) -> &str {
        "scripted"
    }

    fn identity(&self) -> String {
        self.name().into()
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        0
    }

    fn verify(&self, query: &Query<'_>) -> Outcome {
        self.0(query)
    }
}

fn scripted(script: impl Fn(&Query<'_>) -> Outcome + Send + Sync + 'static) -> Checker {
    Checker::new(Arc::new(Scripted(script)))
}

fn after(seconds: f64, verdict: Verdict) -> Outcome {
    Outcome { seconds, ..Outcome::new("scripted", verdict) }
}

/// Stands for a query that ends only when it is cancelled, or at its limit.
fn endless(query: &Query<'_>) -> Outcome {
    let start = Instant::now();
    while !query.cancel.is_cancelled() && start.elapsed() < query.timeout {
        std::thread::sleep(Duration::from_millis(1));
    }
    let reason = if query.cancel.is_cancelled() { Reason::Cancelled } else { Reason::Timeout };
    Outcome { seconds: start.elapsed().as_secs_f64(), ..Outcome::unknown("scripted", reason) }
}

/// Races the candidates `i < 0`, `i < 1`, …, whose number the script gets.
fn race(
    candidates: usize,
    (cores, in_order, timeout): (usize, bool, Duration),
    script: impl Fn(usize, &Query<'_>) -> Outcome + Send + Sync + 'static,
) -> Vec<Decision> {
    let checker = scripted(move |query| {
        let claim = query.asserted.first().or(query.assumed.first()).unwrap();
        script(claim.predicate["i < ".len()..].parse().unwrap(), query)
    });
    let (subject, _) = placed(PROGRAM, "");
    let admit = |n| checker.admit(&subject, &Located::new(3, format!("i < {n}"))).unwrap();
    let admitted: Vec<_> = (0..candidates).map(admit).collect();
    let race = Race { timeout, cores: &Cores::new(cores), in_order };
    checker.race(&subject, &admitted, &race, &Cancel::new())
}

#[test]
fn all_nine_pairs_of_verdicts() {
    for (invariant, goal, expected) in [
        (True, True, Conclusion::True),
        (True, False, Conclusion::False),
        (True, Unknown, Conclusion::Unknown),
        (False, True, Conclusion::Unknown),
        (False, False, Conclusion::False),
        (False, Unknown, Conclusion::Unknown),
        (Unknown, True, Conclusion::Unknown),
        (Unknown, False, Conclusion::False),
        (Unknown, Unknown, Conclusion::Unknown),
    ] {
        // Neither query gets past the barrier unless both run at once.
        let both = Barrier::new(2);
        let checker = scripted(move |query| {
            both.wait();
            after(1.0, if query.asserted.is_empty() { goal } else { invariant })
        });
        let decision = decide(&checker, PROGRAM, "i >= 0");
        assert_eq!(
            (decision.invariant, decision.goal, decision.outcome),
            (invariant, goal, expected)
        );
        assert_eq!(decision.reason.is_some(), expected == Conclusion::Unknown);
    }
}

#[test]
fn only_the_goal_query_has_the_assertion_and_only_it_assumes() {
    let checker = scripted(|query| {
        let claim = [Located::new(3, "i >= 0")];
        let (has, lacks) = match query.source.contains("assert") {
            true => (&query.assumed, &query.asserted),
            false => (&query.asserted, &query.assumed),
        };
        after(0.0, if has == &claim && lacks.is_empty() { True } else { Unknown })
    });
    assert_eq!(decide(&checker, PROGRAM, "i >= 0").outcome, Conclusion::True);
}

#[test]
fn a_false_goal_cancels_the_invariant_query() {
    let checker = scripted(|q| if q.asserted.is_empty() { after(0.0, False) } else { endless(q) });
    let decision = decide(&checker, PROGRAM, "i >= 0");
    assert_eq!(decision.outcome, Conclusion::False);
    assert!(decision.invariant_seconds < TIMEOUT.as_secs_f64());
}

#[test]
fn a_deciding_candidate_cancels_the_rest() {
    let script = |n, query: &Query<'_>| if n == 2 { after(0.0, True) } else { endless(query) };
    let decisions = race(3, (6, false, TIMEOUT), script);
    let causes: Vec<_> = decisions.iter().map(|decision| decision.cause.as_deref()).collect();
    assert_eq!(causes, [Some("cancelled"), Some("cancelled"), None]);
}

#[test]
fn on_one_core_a_later_candidate_still_gets_the_time_to_win() {
    let script = |n, query: &Query<'_>| match n {
        0 => {
            std::thread::sleep(Duration::from_millis(300));
            after(0.3, True)
        }
        1 if !query.cancel.is_cancelled() => after(0.05, True),
        _ => endless(query),
    };
    let decisions = race(3, (1, false, TIMEOUT), script);
    assert_eq!((decisions[1].outcome, decisions[1].goal_seconds), (Conclusion::True, 0.05));
    assert_eq!(decisions[2].cause.as_deref(), Some("cancelled"));
}

#[test]
fn in_order_a_candidate_spares_earlier_ones() {
    let script = |n, query: &Query<'_>| if n == 1 { after(0.0, True) } else { endless(query) };
    let decisions = race(2, (4, true, Duration::from_millis(200)), script);
    assert_eq!(decisions[0].cause.as_deref(), Some("timeout"));
    assert_eq!(decisions[1].outcome, Conclusion::True);
}

#[test]
fn no_more_queries_run_than_there_are_cores() {
    static RUNNING: AtomicUsize = AtomicUsize::new(0);
    static MOST: AtomicUsize = AtomicUsize::new(0);
    let checker = scripted(|_| {
        MOST.fetch_max(RUNNING.fetch_add(1, SeqCst) + 1, SeqCst);
        std::thread::sleep(Duration::from_millis(5));
        RUNNING.fetch_sub(1, SeqCst);
        after(0.0, Unknown)
    });
    let (subject, candidate) = placed(PROGRAM, "i >= 0");
    let admitted = vec![checker.admit(&subject, &candidate).unwrap(); 4];
    let race = Race { timeout: TIMEOUT, cores: &Cores::new(3), in_order: false };
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| checker.race(&subject, &admitted, &race, &Cancel::new()));
        }
    });
    assert!((1..=3).contains(&MOST.load(SeqCst)));
}
