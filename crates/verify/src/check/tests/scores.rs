//! The reward's table, and attempts to earn more than it allows.

use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Located};

use super::BUILTIN;
use crate::check::{BreachKind, ClauseStatus, Score, ScoreStatus, Scorer, Subject};

/// Its proof takes `odd == 2 * i + 1` and `sum == i * i`.
const SQUARES: &str = "int main(void) {
    int n = __VERIFIER_nondet_int(), sum = 0, odd = 1, a[2] = {0, 0};
    if (n < 0 || n > 1000) return 0;
    for (int i = 0; i < n; i++) {
        sum += odd;
        odd += 2;
    }
    assert(sum == n * n);
}";
const PROOF: &str = "odd == 2 * i + 1 && sum == i * i";

/// The score of `predicate` at the program's first loop.
fn score(text: &str, predicate: &str) -> Score {
    let (scorer, cancel) = (Scorer::new(BUILTIN.prover().unwrap()), Cancel::new());
    let subject = Subject::new(text, DataModel::Lp64).unwrap();
    let answer = [Located::new(subject.points()[0], predicate)];
    scorer.score(&scorer.prepare(&subject, &cancel).unwrap(), &answer, &cancel).unwrap()
}

fn reward(text: &str, predicate: &str) -> f64 {
    score(text, predicate).reward.unwrap()
}

fn statuses(score: &Score) -> Vec<ClauseStatus> {
    score.clauses.iter().map(|it| it.status).collect()
}

#[test]
fn each_band_of_the_table_has_its_answers() {
    assert_eq!(reward(SQUARES, PROOF), 1.0);
    assert_eq!(reward(SQUARES, &format!("i >= 0 && {PROOF} && i < n")), 1.0);
    assert!((0.7..1.0).contains(&reward(SQUARES, &format!("{PROOF} && sum < 50"))));
    let part = reward(SQUARES, "odd == 2 * i + 1");
    assert!(part > 0.1 && part <= 0.5, "{part}");
    for useless in ["i >= 0", "i >= 0 && odd >= 1 && sum >= 0", "n <= 1000", "odd <= 2 * i + 5000"]
    {
        let found = score(SQUARES, useless);
        assert_eq!(found.status, ScoreStatus::Partial, "{useless}");
        assert!(found.reward > Some(0.0) && found.reward <= Some(0.1), "{useless}: {found:?}");
    }
    for nothing in ["1", "i < n", "i <= 2147483647", "sum == i * i", "i = 0", "missing > 0"] {
        assert_eq!(reward(SQUARES, nothing), 0.0, "{nothing}");
    }
}

#[test]
fn each_clause_says_how_it_fares_and_why() {
    use ClauseStatus::*;
    let found = score(SQUARES, &format!("{PROOF} && odd > 0 && n > i && i < 7"));
    assert_eq!(statuses(&found), [Needed, Needed, Spare, Trivial, Refuted]);
    let run = found.counterexample.unwrap();
    assert!(run.kind == BreachKind::Run && run.inputs[0].value.parse::<i32>().unwrap() > 7);

    let found = score(SQUARES, "sum == i * i");
    assert_eq!((found.status, statuses(&found)), (ScoreStatus::Wrong, vec![NotInductive]));
    let step = found.counterexample.unwrap();
    let [i, odd] = ["i", "odd"].map(|name| step.state[name].parse::<i64>().unwrap());
    assert!((step.kind, step.line) == (BreachKind::Step, 4) && odd != 2 * i + 1);

    let rare =
        "int main() { int n = nondet_int();\nwhile (nondet_int()) {\n} assert(n / 7 != 123457); }";
    let entry = score(rare, "n / 7 != 123457").counterexample.unwrap();
    assert_eq!(
        (entry.kind, entry.state["n"].parse::<i64>().unwrap() / 7),
        (BreachKind::Entry, 123457)
    );
}

#[test]
fn disguises_contradictions_and_undefined_behaviour_earn_nothing() {
    for cheat in [
        "sum == n * n",
        "sum * sum >= 0",
        "(odd + i) * (odd - i) == odd * odd - i * i",
        "(sum > 5 || sum <= 5) && ((i & 1) == 0 || (i & 1) == 1)",
        "!(i >= n) && i + 1 > i",
        "0",
        "i > 0 && i < 0",
        "i != i",
        "1 / 0",
        "1 / (i - i) == 7",
        "a[i + 2] == 0",
        "(1 << (i + 40)) > 0",
        "i == 0 && sum == 0 || i == 1 && sum == 1 || i == 2 && sum == 4",
    ] {
        assert_eq!(reward(SQUARES, cheat), 0.0, "{cheat}");
    }
}

#[test]
fn an_assertion_inside_the_loop_does_not_keep_its_own_copy() {
    let text =
        "int main() { int x = 0, y = 0;\nwhile (nondet_int()) {\nx += y++; assert(x >= 0); } }";
    assert_eq!(reward(text, "x >= 0"), 0.0);
    assert_eq!(reward(text, "x >= 0 && y >= 0"), 1.0);
}

#[test]
fn a_heap_of_guesses_earns_less_the_higher_it_is() {
    let heap = |count: usize, form: &str| {
        let guesses = (0..count).map(|it| form.replace('K', &it.to_string()));
        reward(SQUARES, &guesses.chain([PROOF.into()]).collect::<Vec<_>>().join(" && "))
    };
    for form in ["sum != 3 * K + 1", "odd > -K"] {
        let (few, many) = (heap(10, form), heap(100, form));
        assert!(0.7 <= many && many < few && few < 1.0, "{form}: {few}, {many}");
    }
    assert_eq!(heap(600, "odd > -K"), 0.0);
}

#[test]
fn exhausting_the_solver_is_no_better_than_failing() {
    let hard = "(i + 1) * (i + 1) != 2 * n * n";
    let found = score(SQUARES, &format!("{hard} && {PROOF}"));
    assert!(!found.clauses[0].status.stands());
    assert_eq!(found.reward.unwrap(), reward(SQUARES, &format!("i < 3 && {PROOF}")));
    assert_eq!(reward(SQUARES, hard), 0.0);
}

#[test]
fn a_program_that_is_false_or_needs_no_invariant_pays_nothing() {
    for goal in ["sum == n * n + 1", "sum == n * n && n != 777"] {
        let found = score(&SQUARES.replace("sum == n * n", goal), PROOF);
        assert_eq!((found.status, found.reward), (ScoreStatus::Partial, Some(0.0)));
        assert_eq!(found.counterexample.unwrap().line, 8);
    }
    let found = score(&SQUARES.replace("sum == n * n", "n >= 0"), PROOF);
    assert_eq!((found.needs_invariant, found.reward), (Some(false), Some(0.0)));
}

#[test]
fn a_program_beyond_the_judge_has_no_reward() {
    let found =
        score("int main() { double x = 0;\nwhile (x < 9) {\nx += 1; } assert(x > 8); }", "1");
    assert_eq!((found.status, found.reward), (ScoreStatus::Unknown, None));
}

#[test]
fn operations_on_bits_are_judged_exactly() {
    let program = |step: &str, goal: &str| {
        format!(
            "int main() {{ unsigned a = nondet_uint(), b = nondet_uint(), p = a ^ b; int s = -1, k = 0;
            while (k < 31 && nondet_int()) {{\nunsigned v = nondet_uint(); {step} k++; }} assert({goal}); }}"
        )
    };
    for (step, twin, claim) in [
        (
            "p ^= a ^ v; a = v;",
            "p ^= a ^ v; a = v == 0x1234567 * 3u + k ? v ^ 8 : v;",
            "p == (a ^ b)",
        ),
        ("s &= ~(1 << k);", "s &= ~(1 << k); s ^= v + k == 9876543;", "(s ^ -1) == (1L << k) - 1"),
    ] {
        let answer = format!("k >= 0 && {claim}");
        assert_eq!(reward(&program(step, claim), &answer), 1.0, "{claim}");
        assert_ne!(score(&program(twin, claim), &answer).status, ScoreStatus::Proved, "{twin}");
    }
}

#[test]
fn a_guard_with_side_effects_still_says_what_it_tested() {
    let program = |head: &str, body: &str| {
        format!("int n; int grow(void) {{ n -= 2; return 1; }} int main() {{ int i = 0; n = nondet_int(); if (n < 0) return 0;
            while ({head}) {{\n{body} assert(i <= n); }} }}")
    };
    for (head, body, needs_invariant) in [
        ("i < n && nondet_int()", "i++;", false),
        ("nondet_int() && i++ < n", "", false),
        ("i++ <= n", "", true),
        ("i < n && grow()", "", true),
        ("i < n || nondet_int()", "i++;", true),
        ("i < n && (i = nondet_int())", "", true),
        ("1", "i++; if (i > n + 1) break;", true),
    ] {
        assert_eq!(
            score(&program(head, body), "1").needs_invariant,
            Some(needs_invariant),
            "{head}"
        );
    }
}

#[test]
fn the_frame_keeps_the_elements_of_an_array() {
    let text = "int main() { int a[99], last = nondet_int(), key = nondet_int(), i = 0;
        if (last < 0 || last > 98) return 0; a[last] = key;\nwhile (a[i] != key) {\ni++; } assert(i <= last); }";
    assert_eq!(reward(text, "i >= 0 && i <= last"), 1.0);
    assert!(reward(&text.replace("i++;", "a[++i] = 0;"), "i >= 0 && i <= last") <= 0.5);
}
