//! The ways in which a loop makes a number of rounds.

use super::rider::{Driver, Quantity};
use crate::constructive::Difficulty::Easy;
use crate::constructive::draft::{BOUND, COUNTDOWN, COUNTER, Draft, Kind};
use crate::constructive::profile::Topic;

/// A driver that works on `n`. If `is_exact`, its total is a polynomial.
pub(super) fn driver(d: &mut Draft<'_>, n: &Quantity, is_exact: bool) -> Driver {
    let is_plain = d.is_unsigned || d.difficulty == Easy;
    let divides = d.demand(Topic::Division) + d.demand(Topic::Remainder) > 0.0;
    let branches = d.demand(Topic::Choice) + d.demand(Topic::Phase) > 0.0;
    let mut made = match d.between(0..=29) {
        0..=2 if !is_plain && !is_exact && divides => stride(d, &n.name),
        3 if !is_plain && !is_exact => ends(d, &n.name),
        4 if !is_plain && !is_exact && divides => chase(d, &n.name),
        5 if !is_plain && !is_exact && branches => race(d, &n.name),
        6 if !is_plain && branches => gap(d, &n.name),
        7 if !is_plain && !is_exact && branches => merge(d, &n.name),
        8 | 9
            if !d.is_unsigned
                && !is_exact
                && matches!(d.kind(&n.name), Some(Kind::Input { .. })) =>
        {
            range(d, &n.name)
        }
        10..=17 => down(d, &n.name),
        _ => up(d, &n.name),
    };
    made.is_linear |= n.is_linear;
    made
}

pub(super) fn up(d: &mut Draft<'_>, n: &str) -> Driver {
    let i = d.scalar(COUNTER);
    let (first, test) = match d.between(0..=11) {
        0..=2 if !d.is_unsigned => (1, "<="),
        3 if !d.is_unsigned => (0, "!="),
        _ => (0, "<"),
    };
    Driver {
        start: format!("{i} = {first};"),
        guard: format!("{i} {test} {n}"),
        step: format!("{i}++;"),
        edges: if test == "!=" { String::new() } else { format!("{i} <= {n} + {first}") },
        count: format!("{i} - {first}"),
        total: n.into(),
        cursor: Some((first.to_string(), 1)),
        ..Driver::default()
    }
}

fn down(d: &mut Draft<'_>, n: &str) -> Driver {
    let k = d.scalar(COUNTDOWN);
    let test = d.one_of(["> 0", "> 0", "> 0", "!= 0", ">= 1"]);
    let is_open = test == "!= 0" || d.is_unsigned;
    Driver {
        start: format!("{k} = {n};"),
        guard: format!("{k} {test}"),
        step: format!("{k}--;"),
        edges: if is_open { String::new() } else { format!("{k} >= 0") },
        count: format!("{n} - {k}"),
        total: n.into(),
        cursor: Some((n.into(), -1)),
        ..Driver::default()
    }
}

/// From one input up to another.
fn range(d: &mut Draft<'_>, n: &str) -> Driver {
    let (first, i) = (d.input_below("lo l a m|first from low", 0, n), d.scalar(COUNTER));
    let (test, more) = d.one_of([("<", 0), ("<=", 1)]);
    Driver {
        start: format!("{i} = {first};"),
        guard: format!("{i} {test} {n}"),
        step: format!("{i}++;"),
        edges: format!("{i} <= {n} + {more}"),
        count: format!("{i} - {first}"),
        total: format!("{n} - {first} + {more}"),
        cursor: Some((first, 1)),
        ..Driver::default()
    }
}

fn stride(d: &mut Draft<'_>, n: &str) -> Driver {
    let (s, kind) = (d.constant(2..=8), d.between(0..=2));
    let i = d.scalar(if kind == 2 { COUNTDOWN } else { "i j p k|pos offset done" });
    let (first, sign, done) = match kind {
        2 => (n, "-", format!("({n} - {i})")),
        _ => ("0", "+", i.clone()),
    };
    let (guard, edges, total) = match kind {
        0 => (format!("{i} < {n}"), format!("{i} < {n} + {s}"), format!("({n} + {s} - 1) / {s}")),
        1 => (format!("{i} + {s} <= {n}"), format!("{i} <= {n}"), format!("{n} / {s}")),
        _ => (format!("{i} >= {s}"), format!("{i} >= 0"), format!("{n} / {s}")),
    };
    Driver {
        start: format!("{i} = {first};"),
        step: format!("{i} {sign}= {s};"),
        facts: format!("{done} % {s} == 0"),
        count: if d.chance(60) { format!("per{s} * {done}") } else { format!("{done} / {s}") },
        guard,
        edges,
        total,
        is_linear: true,
        cursor: None,
    }
}

fn two_ends(d: &mut Draft<'_>) -> (String, String) {
    let (low, high) = d.one_of([
        ("lo l i|low front", "hi h j|high back"),
        ("l i lo|left front", "r j hi|right back"),
    ]);
    (d.scalar(low), d.scalar(high))
}

/// Two indices that move toward each other.
fn ends(d: &mut Draft<'_>, n: &str) -> Driver {
    let (low, high) = two_ends(d);
    Driver {
        start: format!("{high} = {n}; {low} = 0;"),
        guard: format!("{low} < {high}"),
        step: format!("{high}--; {low}++;"),
        facts: format!("{low} + {high} == {n}"),
        edges: format!("{low} <= {high} + 1"),
        count: low,
        total: format!("({n} + 1) / 2"),
        cursor: Some(("0".into(), 1)),
        is_linear: true,
    }
}

/// The same, but only one of them moves in a round.
fn gap(d: &mut Draft<'_>, n: &str) -> Driver {
    let (low, high) = two_ends(d);
    Driver {
        start: format!("{low} = 0; {high} = {n};"),
        guard: format!("{low} < {high}"),
        step: format!("if (COIN) {{ {low}++; }} else {{ {high}--; }}"),
        edges: format!("{low} <= {high}"),
        count: format!("{low} + {n} - {high}"),
        total: n.into(),
        ..Driver::default()
    }
}

/// Two sequences that are both used up, an element at a time.
fn merge(d: &mut Draft<'_>, n: &str) -> Driver {
    let (m, total) = (d.input(BOUND, 0, 500), |m: &str| format!("{n} + {m}"));
    if d.chance(50) {
        let (a, b) = (d.scalar("a x p|first_left pending"), d.scalar("b y q|second_left waiting"));
        return Driver {
            start: format!("{a} = {n}; {b} = {m};"),
            guard: format!("{a} + {b} > 0"),
            step: format!("if ({a} > {b}) {{ {a}--; }} else {{ {b}--; }}"),
            edges: format!("{a} + {b} >= 0"),
            count: format!("{n} + {m} - {a} - {b}"),
            total: total(&m),
            ..Driver::default()
        };
    }
    let (i, j) = (d.scalar(COUNTER), d.scalar(COUNTER));
    Driver {
        start: format!("{i} = 0; {j} = 0;"),
        guard: format!("{i} < {n} || {j} < {m}"),
        step: format!("if ({j} == {m} || ({i} < {n} && COIN)) {{ {i}++; }} else {{ {j}++; }}"),
        facts: format!("{i} <= {n}; {j} <= {m}"),
        count: format!("{i} + {j}"),
        total: total(&m),
        ..Driver::default()
    }
}

/// The shorter of two sequences decides.
fn race(d: &mut Draft<'_>, n: &str) -> Driver {
    let (m, i) = (d.input(BOUND, 0, 1000), d.scalar(COUNTER));
    Driver {
        start: format!("{i} = 0;"),
        guard: format!("{i} < {n} && {i} < {m}"),
        step: format!("{i}++;"),
        edges: format!("{i} <= {n}; {i} <= {m}"),
        total: format!("({n} < {m} ? {n} : {m})"),
        count: i,
        cursor: Some(("0".into(), 1)),
        is_linear: true,
        ..Driver::default()
    }
}

/// A fast runner catches up with a slow one.
fn chase(d: &mut Draft<'_>, n: &str) -> Driver {
    let (fast, slow) = (d.scalar("x p a|chaser fast reader"), d.scalar("y q b|leader slow writer"));
    let speed = d.constant(2..=6);
    Driver {
        start: format!("{slow} = {n}; {fast} = 0;"),
        guard: format!("{fast} < {slow}"),
        step: format!("{slow}++; {fast} += {speed};"),
        facts: format!("{fast} == {speed} * ({slow} - {n})"),
        edges: format!("{fast} < {slow} + {speed} - 1"),
        count: format!("{slow} - {n}"),
        total: format!("({n} + {speed} - 2) / ({speed} - 1)"),
        is_linear: true,
        cursor: None,
    }
}
