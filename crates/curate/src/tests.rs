//! The steps that need no solver.

use loopmint_syntax::{DataModel, Source};
use loopmint_verify::{Dialect, Holds, RawInvariant};

use crate::candidates::Candidates;
use crate::site::Site;
use crate::{Origin, dialect, phrase, repair};

fn at_loop<T>(guard: &str, test: impl FnOnce(&Site<'_>) -> T) -> T {
    let text = format!(
        "enum {{ RED, GREEN }};\nint main() {{ int i, n, sum, x, y, a[9]; unsigned u, v; _Bool done; double d;
         while ({guard}) {{\n sum += x; i++; u++; done = 1; }} }}"
    );
    let source = Source::parse(&text).unwrap();
    test(&Site::new(&source, &source.loops()[0], DataModel::Lp64))
}

/// `raw` as it reads at the start of the body of `while (guard)`, plainly or exactly.
fn read(guard: &str, raw: &str, dialect: Dialect, exact: bool) -> String {
    at_loop(guard, |site| {
        let text = dialect::translate(site, raw, dialect).unwrap();
        let facts = repair::conjuncts(site, if exact { &text.exact } else { &text.plain }, true);
        format!(
            "{:#}",
            phrase::conjunction(facts.iter().map(|it| phrase::fact(site, it)).collect())
        )
    })
}

#[track_caller]
fn check(raw: &str, expected: &str) {
    assert_eq!(read("1", raw, Dialect::C, false), expected);
}

#[track_caller]
fn check_boogie(raw: &str, expected: &str) {
    assert_eq!(read("1", raw, Dialect::UltimateInteger, false), expected);
}

fn candidates(guard: &str, raw: &str) -> Vec<String> {
    at_loop(guard, |site| {
        let (line, predicate) = (site.line, raw.to_owned());
        let raw = RawInvariant {
            line,
            predicate,
            holds: Holds::LoopHead,
            dialect: Dialect::UltimateInteger,
        };
        let mut candidates = Candidates::default();
        candidates.add_raw(site, &raw, Origin::Witness);
        candidates.all().iter().map(|it| it.located.predicate.clone()).collect()
    })
}

#[track_caller]
fn suggests(raw: &str, expected: &str) {
    let found = candidates("i < n", raw);
    assert!(found.iter().any(|it| it == expected), "{found:#?}");
}

#[test]
fn facts_are_phrased_as_people_write_them() {
    check("(i < n + 1 && 2 * i <= sum) && sum <= i * 2", "sum == 2 * i && i <= n");
    check("(__int128) i * i + (long long) i == (__int128) 2 * sum", "2 * sum == i * (i + 1)");
    check("2 * sum + i == i * i", "2 * sum == i * (i - 1)");
    check("1 <= i && !(100 <= i)", "i > 0 && i < 100");
    check("y == x + 1", "y == x + 1");
    check("(x > 0 && x <= 2147483647) || (u <= 0 && 0 <= v)", "u == 0 || x > 0");
    check("0 < x || x == 0", "x >= 0");
    check("!(x % 2 == 0) || 0 == y % 2", "x % 2 != 0 || y % 2 == 0");
    check("4 * sum + 2 <= 6 * x + 1", "2 * sum < 3 * x");
    check("done == 0 || u + 2U <= v", "!done || u + 2 <= v");
    check("a[i] > 0 && i < 9", "i < 9 && a[i] > 0");
    check(
        "(x < y) == 1 && (i > 0 ? sum > 0 : sum == 0)",
        "x < y && ((i > 0 && sum > 0) || (sum == 0 && i <= 0))",
    );
}

#[test]
fn of_equal_forms_the_plainest_is_chosen() {
    check("6 * sum == 2 * i * i * i - 3 * i * i + i", "6 * sum == i * (i - 1) * (2 * i - 1)");
    check("sum == i * i - 2 * i + 1", "sum == (i - 1) * (i - 1)");
    check("(x + 1) % 2 == 0 && (y + 2) % 2 != 0", "x % 2 != 0 && y % 2 != 0");
    check("sum <= 8 && x <= 7", "sum < 9 && x <= 7");
    suggests("n * sum == n * x + n", "sum == x + 1");
    suggests("y * sum == y * x", "sum == x || y == 0");
    suggests("y * sum <= y * x", "sum >= x");
}

#[test]
fn floating_comparisons_and_narrowing_casts_are_left_alone() {
    check("d < 1 && !(d < x)", "!(d < x) && d < 1");
    check("(char) x == (int) y", "y == (char)x");
}

#[test]
fn boogie_becomes_c() {
    check_boogie(
        "1 <= u % 4294967296 && 3 * u % 4294967296 == v % 4294967296",
        "3 * u == v && u > 0",
    );
    check_boogie("(x > 0 ==> y > 0) && i >= 0", "i >= 0 && (x <= 0 || y > 0)");
    check_boogie("x == 0 <==> y == 0", "(x != 0 && y != 0) || (x == 0 && y == 0)");
    check_boogie(
        "~bvsle32(i, 10bv32) && 0bv32 == ~bvand32(~bvadd128(4294967295bv32, x), x)",
        "((x - 1) & x) == 0 && i <= 10",
    );
    check_boogie("a == 0 && unknown-#memory_int-unknown[a][a + 4 * i + 8] == 7", "a[i + 2] == 7");
    check_boogie("x == ~unnamed0~0~GREEN", "GREEN == x");
}

#[test]
fn the_exact_reading_keeps_wrapping_and_rounding() {
    let exact = |raw| read("1", raw, Dialect::UltimateInteger, true);
    assert_eq!(exact("x % 3 == 2"), "(x % 3 + 3) % 3 == 2");
    assert_eq!(exact("sum == x / 2"), "sum + (x % 2 < 0) == x / 2");
    assert_eq!(
        exact("x % 4294967296 > 5 && u % 4294967296 % 2 == 1"),
        "u % 2 == 1 && (unsigned)x >= 6"
    );
}

#[test]
fn what_cannot_be_said_is_weakened_away() {
    check("i >= 0 && cond == 1", "i >= 0");
    check("outer == n && outer <= 10 && i <= outer", "i <= n && n <= 10");
    check("!(gone > 0 && x > 0) && y == 1", "y == 1");
    check("\\old(x) == x && i > 0 && \\result == 1", "i > 0");
    check_boogie("((int cond) == 1 && i == 0) || ((x > 0) == 1 && n + 2 == n && i > 0)", "i >= 0");
    check_boogie(
        "!((x > 0)ition % 256 == 0) && unknown-#res!a-unknown == 0 && (long) y == 3",
        "y == 3",
    );
    check_boogie(
        "unknown-#memory_int-unknown[a := 1][a] == 0 && ~fp.leq~FLOAT(d, 1.0) && y == 3",
        "y == 3",
    );
    check_boogie("(forall k : int :: k < i ==> x > k) && 0 < aux-i---aux && x == 1", "x == 1");
    check_boogie(
        "~unheard32(x, y) && unknown-#StackHeapBarrier-unknown > 0 && @ && y == 2",
        "y == 2",
    );
}

#[test]
fn a_fact_is_carried_across_the_guard() {
    assert_eq!(read("i++ < n", "i == sum", Dialect::C, false), "sum == i - 1");
    assert_eq!(
        read("(x -= 2) > 0", "x + sum == n && a[x] == 0", Dialect::C, false),
        "sum + x == n - 2 && a[x + 2] == 0"
    );
    assert_eq!(
        read("i <= n", "!(i <= n) || sum == 0 || (i == 3 && n == 1)", Dialect::C, false),
        "sum == 0"
    );
}

#[test]
fn enumerated_cases_generalize() {
    let cases = |case: fn(i32) -> String| {
        (1..7).map(|k| format!("({})", case(k))).collect::<Vec<_>>().join(" || ")
    };
    suggests(
        &cases(|k| format!("{k} <= i && i <= {k} && sum == {}", 3 * k + 1)),
        "sum == 3 * i + 1",
    );
    suggests(&cases(|k| format!("i == {k} && {k} * x + {k} * y == sum")), "sum == i * (x + y)");
    suggests(
        &cases(|k| format!("i == {k} && sum == {}", k * (k - 1) / 2)),
        "2 * sum == i * (i - 1)",
    );
    suggests(&cases(|k| format!("sum == {}", 4 * k + 1)), "sum % 4 == 1");
    suggests(&cases(|k| format!("i == {k} && x < {k} * y")), "i <= 6");
    suggests("(i == 0 && x == 0 && y > 5) || (i > 0 && sum > 3 && y > 5)", "i == 0 || sum >= 4");
}

#[test]
fn what_the_guard_or_the_types_say_is_no_candidate() {
    assert_eq!(candidates("i < n", "i <= n && 0 <= u && x <= 2147483647 && n == n && 1"), [""; 0]);
}

#[test]
fn huge_and_broken_invariants_are_survived() {
    let huge = (0..1500).fold("(".repeat(1500) + "sum == 0", |text, k| {
        text + &format!(" || ((i == {k} && sum == {}) && 0 <= x))", 2 * k)
    });
    assert!(candidates("1", &huge).contains(&"sum >= 0".to_owned()));
    let deep = "x > 0 && (y > 0 || (".repeat(3000) + "i > 0" + &"))".repeat(3000);
    assert!(candidates("1", &deep).contains(&"x > 0".to_owned()));
    let overflowing = "x * 170141183460469231731687303715884105727 * 9 > 0";
    for text in [
        "",
        ")(",
        "((",
        "~",
        "é~",
        "unknown-",
        "0bv0",
        "x / 0 == x % 0 && 1 / 0",
        "a[",
        overflowing,
    ] {
        assert!(candidates("1", text).iter().all(|it| it.contains("/ 0")), "{text}");
    }
}
