//! Rounds that differ by chance, and what is conserved or bounded all the same.

use super::rider::Claim::{Follows, Holds};
use super::rider::{PAIRS, Rider, Seat, rider};
use crate::constructive::Difficulty::Easy;
use crate::constructive::draft::{Draft, SAMPLE, START, SUM};

fn two_counts(d: &mut Draft<'_>) -> (String, String) {
    let (first, second) = d.one_of([
        ("a x p|hits", "b y q|misses"),
        ("x a u|wins", "y b v|losses"),
        ("p x a|passed", "q y b|failed"),
        ("a x u|reads", "b y v|writes"),
        ("x a p|small", "y b q|large"),
    ]);
    (d.accumulator(first), d.accumulator(second))
}

/// Two or three outcomes, each with its count and its worth.
pub(super) fn outcomes(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let ((a, b), s) = (two_counts(d), d.accumulator("s z t w|score points cost"));
    let (low, high) = d.two_steps();
    let high = if d.chance(50) { high.to_string() } else { d.rate(!seat.is_linear) };
    let start = format!("{a} = 0; {b} = 0; {s} = 0;");
    let first = format!("{a}++; {s} += {high};");
    if d.chance(40) {
        let lost = if d.is_unsigned { 0 } else { d.between(0..=2) };
        let step = format!(
            "if (COIN) {{ {first} }} else if (COIN) {{ {b}++; {s} -= {lost}; }} else {{ {s} += {low}; }}"
        );
        let fact = format!("{s} == {high} * {a} - {lost} * {b} + {low} * (# - {a} - {b})");
        return rider(start, step, fact.clone(), Holds(fact));
    }
    let step = format!("if (COIN) {{ {first} }} else {{ {b}++; {s} += {low}; }}");
    let facts = format!("{s} == {high} * {a} + {low} * {b}; {a} + {b} == #");
    let claim = match d.between(0..=2) {
        0 => format!("{s} == {high} * {a} + {low} * (# - {a})"),
        1 => format!("{s} == {high} * (# - {b}) + {low} * {b}"),
        _ => format!("{b} != 0 || {s} == {high} * #"),
    };
    rider(start, step, facts, Holds(claim))
}

/// A passenger that works only in the rounds that are taken.
pub(super) fn sometimes(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let inner = seat.passenger(d, false).filter(|it| it.facts.contains(';') || d.chance(40))?;
    let (taken, skipped) =
        (d.scalar("a c t|taken accepted served"), d.accumulator("b r u|skipped rejected dropped"));
    let inner = inner.at(&taken, &format!("# - {skipped}"));
    let (work, skip) = (format!("{} {taken}++;", inner.step), format!("{skipped}++;"));
    let [then, otherwise] = if d.chance(50) { [work, skip] } else { [skip, work] };
    rider(
        format!("{} {taken} = 0; {skipped} = 0;", inner.start),
        format!("if (COIN) {{ {then} }} else {{ {otherwise} }}"),
        format!("{}; {taken} + {skipped} == #", inner.facts),
        inner.claim,
    )
}

/// Amounts of any size, at a price and with a fee.
pub(super) fn priced(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (amount, all, cost) = d.one_of([
        ("q d v|quantity", "c x u|units", "s y z|bill"),
        ("d v t|chunk", "x u c|payload", "y s z|sent"),
    ]);
    let (q, units, cost) = (d.scalar(amount), d.accumulator(all), d.accumulator(cost));
    let (most, fee) = (d.constant(4..=20), d.rate(!seat.is_linear));
    let price = if d.chance(30) { "1".into() } else { d.rate(true) };
    let start = format!("{units} = 0; {cost} = 0;");
    let step = format!("pick {q} (1) ({most}); {units} += {q}; {cost} += {price} * {q} + {fee};");
    let fact = format!("{cost} == {price} * {units} + {fee} * #");
    if d.is_unsigned || price.starts_with('v') || d.chance(50) {
        return rider(start, step, fact.clone(), Holds(fact));
    }
    let claim = format!("{cost} - {fee} * # <= {price} * {most} * #");
    rider(start, step, format!("{fact}; {units} <= {most} * #"), Holds(claim))
}

/// Goods that are turned into each other, so that their worth is conserved.
pub(super) fn exchange(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let names = d.one_of([
        ["a x p|raw", "b y q|parts", "c z r|products"],
        ["x a u|loose", "y b v|boxes", "z c w|crates"],
        ["a x p|idle", "b y q|busy", "c z r|finished"],
    ]);
    let [a, b, c] = names.map(|it| d.scalar(it));
    let is_even = names[0].ends_with("idle");
    let (p, q) = if is_even { (1, 1) } else { (d.constant(2..=6), d.constant(2..=4)) };
    let income = if d.chance(50) { d.step() } else { 0 };
    let first = if income == 0 || d.chance(30) {
        d.input("m t s|supply stock initial", 0, 1000)
    } else {
        "0".into()
    };
    let total = format!("{first} + {income} * #");
    let turn = |from: &str, to: &str, taken: i64, given: i64| {
        format!("if ({from} >= {taken} && COIN) {{ {from} -= {taken}; {to} += {given}; }}")
    };
    let mut moves = vec![turn(&a, &b, p, 1)];
    let (start, worth, signs, last, weight) = if is_even || d.chance(55) {
        moves.push(turn(&b, &c, q, 1));
        moves.extend(d.chance(30).then(|| turn(&c, &a, 1, p * q)));
        (format!("{c} = 0;"), format!("+ {p} * {q} * {c}"), format!("{b} >= 0"), &c, p * q)
    } else {
        moves.extend((income == 0 || d.chance(50)).then(|| turn(&b, &a, 1, p)));
        (String::new(), String::new(), String::new(), &b, p)
    };
    let step =
        format!("{a} += {income}; {}", moves.join(if d.chance(60) { " else " } else { " " }));
    let claim = match !seat.is_linear && weight > 1 && d.chance(40) {
        true => format!("{last} <= ({total}) / {weight}"),
        false => format!("{weight} * {last} <= {total}"),
    };
    let facts = format!("{a} + {p} * {b} {worth} == {total}; {a} >= 0; {signs}");
    rider(format!("{a} = {first}; {b} = 0; {start}"), step, facts, Follows(claim))
}

/// A sum of values that lie within bounds.
pub(super) fn samples(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (v, s) = (d.scalar(SAMPLE), d.scalar(SUM));
    let may_vary = !seat.is_linear && d.difficulty > Easy;
    let high = match may_vary && d.chance(65) {
        true => d.input("m hi b|limit largest ceiling", 2, 100),
        false => d.constant(5..=100).to_string(),
    };
    let (start, read) = (format!("{s} = 0;"), format!("pick {v} (0) ({high});"));
    let most = format!("{s} <= {high} * #");
    match d.between(0..=3) {
        0 => {
            let c = d.scalar("c k j|used nonzero count");
            let step = format!("{read} if ({v} > 0) {{ {s} += {v}; {c}++; }}");
            let idle = d.accumulator("z e u|zeros empty");
            let step = format!("{step} else {{ {idle}++; }}");
            let facts = format!("{s} <= {high} * {c}; {c} + {idle} == #");
            let claim = format!("{s} <= {high} * (# - {idle})");
            rider(format!("{start} {c} = 0; {idle} = 0;"), step, facts, Holds(claim))
        }
        1 => {
            let rest = d.scalar("r y w|unused slack");
            let step = format!("{read} {s} += {v}; {rest} += {high} - {v};");
            let facts = format!("{s} + {rest} == {high} * #; {s} >= 0");
            rider(
                format!("{start} {rest} = 0;"),
                step,
                facts,
                Holds(format!("{rest} <= {high} * #")),
            )
        }
        2 => {
            let step =
                format!("pick {v} (0) (1000); if ({v} > {high}) {{ {v} = {high}; }} {s} += {v};");
            rider(start, step, most.clone(), Holds(most))
        }
        _ => {
            let both = format!("{s} >= # && {most}");
            rider(start, format!("pick {v} (1) ({high}); {s} += {v};"), both.clone(), Holds(both))
        }
    }
}

/// A sum beside the largest or the least of its terms, or beside the sum of their squares.
pub(super) fn extremes(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    (!seat.is_linear).then_some(())?;
    let (v, s, high) = (d.scalar(SAMPLE), d.scalar(SUM), d.round_number(100));
    let read = format!("pick {v} (0) ({high}); {s} += {v};");
    let (other, first, step, facts, claim) = match d.between(0..=2) {
        0 => {
            let m = d.scalar("max m hi|largest peak best");
            let (step, fact) =
                (format!("if ({v} > {m}) {{ {m} = {v}; }}"), format!("{s} <= {m} * #"));
            (m, 0, step, format!("{fact}; # >= 0"), fact)
        }
        1 => {
            let m = d.scalar("min m lo|smallest lowest");
            let (step, fact) =
                (format!("if ({v} < {m}) {{ {m} = {v}; }}"), format!("{s} >= {m} * #"));
            (m, high, step, format!("{fact}; # >= 0"), fact)
        }
        _ => {
            let (c, bar) = (d.scalar("c k j|above heavy"), d.input("t b m|threshold bar", 1, high));
            let step = format!("if ({v} >= {bar}) {{ {c}++; }}");
            let facts = format!("{s} >= {bar} * {c}; {s} <= {high} * #");
            let claim = format!("{bar} * {c} <= {high} * #");
            (c, 0, step, facts, claim)
        }
    };
    rider(format!("{s} = 0; {other} = {first};"), read + &step, facts, Holds(claim))
}

/// A sum of terms that grow by chance.
pub(super) fn drift(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    (!seat.is_linear).then_some(())?;
    let (term, sum) =
        d.one_of([("v y u|speed", "x s p|distance"), ("y c q|backlog", "x s w|waited")]);
    let (v, s, (low, high)) = (d.scalar(term), d.scalar(sum), d.two_steps());
    let v0 = if d.chance(25) { d.input(START, 0, 100) } else { d.between(0..=1).to_string() };
    let (change, op, k) = match d.between(0..=3) {
        0 => (format!("if (COIN) {{ {v} += {low}; }}"), "<=", low),
        1 => (format!("if (COIN) {{ {v} += {low}; }} else if ({v} > 0) {{ {v}--; }}"), "<=", low),
        2 => (format!("if (COIN) {{ {v} += {high}; }} else {{ {v} += {low}; }}"), ">=", low),
        _ => (format!("{v} += {low}; if (COIN) {{ {v}++; }}"), "<=", low + 1),
    };
    let (step, early) = match d.chance(50) {
        true => (format!("{change} {s} += {v};"), k),
        false => (format!("{s} += {v}; {change}"), 0),
    };
    let bound = format!("{s} {op} ({v0} + {early}) * # + {k} * {PAIRS}");
    let facts = format!("{bound}; {v} {op} {v0} + {k} * #");
    rider(format!("{v} = {v0}; {s} = 0;"), step, facts, Holds(bound))
}

/// A depth that goes up and down, and the most that it has been.
pub(super) fn peak(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (x, top) = (d.scalar("d x h|depth level height"), d.scalar("m max p|deepest peak highest"));
    let k = d.step();
    let up = format!("{x} += {k}; if ({x} > {top}) {{ {top} = {x}; }}");
    let step = format!("if (COIN) {{ {up} }} else if ({x} > 0) {{ {x}--; }}");
    let facts = format!("({k} + 1) * {top} <= {k} * # + {k} * {x}; {x} <= {top}");
    let facts = if k == 1 { facts } else { format!("{top} <= {k} * #; {x} <= {top}") };
    let claim = match k {
        1 => format!("{x} > 0 || 2 * {top} <= #"),
        _ => format!("{top} <= {k} * #"),
    };
    rider(format!("{x} = 0; {top} = 0;"), step, facts, Holds(claim))
}

/// A protocol that goes round a few states, and may wait in some.
pub(super) fn protocol(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (begun, ended) =
        d.one_of([("a x p|opened", "b y q|closed"), ("x a p|requests", "y b q|replies")]);
    let (state, a, b) = (d.scalar("st s m|state phase"), d.scalar(begun), d.scalar(ended));
    let states = d.between(2..=4);
    let waits = d.one_of(["", "if (COIN)"]);
    let wrapped =
        |code: String| if waits.is_empty() { code } else { format!("{waits} {{ {code} }}") };
    let last = wrapped(format!("{b}++; {state} = 0;"));
    let middle = match states {
        2 => String::new(),
        3 => format!("if ({state} == 1) {{ {state} = 2; }} else"),
        _ => format!("if ({state} < 3) {{ {state}++; }} else"),
    };
    let step = format!(
        "if ({state} == 0) {{ if (COIN) {{ {a}++; {state} = 1; }} }} else {middle} {{ {last} }}"
    );
    let open = format!("{a} == {b} + ({state} != 0)");
    let facts = format!("{open}; {states} * {b} + {state} <= #; {state} >= 0");
    let claim = format!("{states} * {a} < # + {states}");
    rider(format!("{state} = 0; {a} = 0; {b} = 0;"), step, facts, Follows(claim))
}
