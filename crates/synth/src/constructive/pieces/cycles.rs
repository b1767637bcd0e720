//! Remainders: counters that wrap, work that recurs, and steps that keep a residue.

use super::rider::Claim::{Follows, Holds};
use super::rider::{Rider, Seat, rider, value};
use crate::constructive::Difficulty::Hard;
use crate::constructive::draft::{Draft, SUM, TALLY};

/// Small units that carry into large ones.
pub(super) fn carry(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (low, high) = d.one_of([
        ("r x c|column", "q y l|row"),
        ("r x f|filled", "q y b|batches"),
        ("r c x|offset", "q p y|page"),
        ("r t x|ticks", "q c y|laps"),
    ]);
    let (r, q) = (d.scalar(low), d.scalar(high));
    let size = d.constant(3..=60);
    let varies = !seat.is_linear && d.difficulty == Hard && d.chance(35);
    let m = if varies { d.input("w m b|width capacity", 1, 100) } else { size.to_string() };
    let k = if varies { 1 } else { d.step().min(size - 1) };
    let inner = if varies { None } else { seat.any_passenger(d, true) };
    let inner = inner.map(|it| it.at(&q, &format!("{k} * # / {m}")));
    let work = inner.as_ref().map_or("", |it| &it.step);
    let (first, step, rest) = match d.between(0..=3) {
        0 if k == 1 => (
            &*m,
            format!("{r}--; if ({r} == 0) {{ {work} {q}++; {r} = {m}; }}"),
            format!("({m} - {r})"),
        ),
        1 if !varies && inner.is_none() => {
            ("0", format!("{r} += {k}; {q} += {r} / {m}; {r} %= {m};"), r.clone())
        }
        2 if k == 1 => (
            "0",
            format!("if ({r} == {m} - 1) {{ {work} {q}++; {r} = 0; }} else {{ {r}++; }}"),
            r.clone(),
        ),
        _ if k == 1 => {
            ("0", format!("{r}++; if ({r} == {m}) {{ {work} {r} = 0; {q}++; }}"), r.clone())
        }
        _ => {
            ("0", format!("{r} += {k}; if ({r} >= {m}) {{ {work} {r} -= {m}; {q}++; }}"), r.clone())
        }
    };
    let start = format!("{q} = 0; {r} = {first};");
    let facts = format!("{m} * {q} + {rest} == {k} * #; {rest} >= 0; {rest} < {m}");
    match inner {
        Some(inner) => {
            rider(inner.start + &start, step, format!("{}; {facts}", inner.facts), inner.claim)
        }
        None if varies => {
            rider(start, step, facts, Holds(format!("{m} * {q} <= # && # < {m} * ({q} + 1)")))
        }
        None => rider(start, step, facts, value(&q, format!("{k} * # / {m}"))),
    }
}

/// `x` moves on by `k` in a ring of `m` places.
fn advance(d: &mut Draft<'_>, x: &str, k: i64, m: i64) -> String {
    match d.between(0..=2) {
        0 if k == 1 => format!("{x}++; if ({x} == {m}) {{ {x} = 0; }}"),
        0 => format!("{x} += {k}; if ({x} >= {m}) {{ {x} -= {m}; }}"),
        _ => format!("{x} = ({x} + {k}) % {m};"),
    }
}

/// A place in a ring, or two that move at different speeds.
pub(super) fn ring(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (m, x) = (d.constant(4..=24), d.scalar("p r x|slot turn index"));
    let k = d.step().min(m - 2);
    let first = if d.chance(35) {
        d.input_below("s a p0|first origin", 0, &(m - 1).to_string())
    } else {
        "0".into()
    };
    let (start, step) = (format!("{x} = {first};"), advance(d, &x, k, m));
    let form = format!("({first} + {k} * #) % {m}");
    let facts = format!("{x} == {form}; # >= 0");
    if d.chance(65) {
        let claim = match d.chance(30) {
            true => Follows(format!("# % {m} != 0 || {x} == {first}")),
            false => value(&x, form),
        };
        return rider(start, step, facts, claim);
    }
    let y = d.scalar("q y f|ahead other");
    let (start, step) = (format!("{start} {y} = {first};"), step + &advance(d, &y, k + 1, m));
    let facts = format!("{y} == ({x} + #) % {m}; {x} >= 0; {x} < {m}; # >= 0");
    rider(start, step, facts, Follows(format!("{x} != {y} || # % {m} == 0")))
}

/// A queue in a ring.
pub(super) fn queue(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (head, tail) = (d.scalar("h r out|head read_at"), d.scalar("t w in|tail write_at"));
    let (size, m) = (d.scalar("c s len|used queued"), d.constant(4..=32));
    let (push, pop) = (advance(d, &tail, 1, m), advance(d, &head, 1, m));
    let step = format!(
        "if ({size} < {m} && COIN) {{ {push} {size}++; }} else if ({size} > 0) {{ {pop} {size}--; }}"
    );
    let facts =
        format!("{tail} == ({head} + {size}) % {m}; {head} >= 0; {head} < {m}; {size} >= 0");
    let (facts, claim) = match d.chance(50) {
        true => (facts, format!("{size} > 0 || {head} == {tail}")),
        false => (
            format!("{facts}; {size} <= {m}"),
            format!("{head} != {tail} || {size} == 0 || {size} == {m}"),
        ),
    };
    rider(format!("{head} = 0; {tail} = 0; {size} = 0;"), step, facts, Follows(claim))
}

/// Two kinds of round in turn.
pub(super) fn toggle(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let x = d.accumulator(SUM);
    if let (Some(first), true) = (seat.first_count(), d.chance(30)) {
        let sign = d.scalar("g sg d|sign direction");
        let step = format!("{x} += {sign} * (# + {first}); {sign} = -{sign};");
        let form = format!("(# % 2 == 0 ? -(# / 2) : # / 2 + {first})");
        let facts = format!("{x} == {form}; {sign} == 1 - 2 * (# % 2); # >= 0");
        let claim = Follows(format!("# % 2 != 0 || 2 * {x} + # == 0"));
        return rider(format!("{x} = 0; {sign} = 1;"), step, facts, claim);
    }
    let (flag, (a, b)) = (d.scalar("f t b|odd turn second"), d.two_steps());
    let a = if d.chance(25) { -a } else { a };
    let step = match d.between(0..=2) {
        0 => {
            format!("if ({flag}) {{ {x} += {a}; {flag} = 0; }} else {{ {x} += {b}; {flag} = 1; }}")
        }
        1 => format!("{x} += {flag} ? {a} : {b}; {flag} = !{flag};"),
        _ => format!(
            "if ({flag} == 0) {{ {x} += {b}; }} else {{ {x} += {a}; }} {flag} = 1 - {flag};"
        ),
    };
    let form = format!("({a} + {b}) * (# / 2) + {b} * (# % 2)");
    let facts =
        format!("2 * {x} == ({a} + {b}) * # + ({b} - {a}) * {flag}; {flag} == # % 2; # >= 0");
    let claim = if d.chance(50) {
        value(&x, form)
    } else {
        Follows(format!("{flag} || {x} == ({a} + {b}) * (# / 2)"))
    };
    rider(format!("{x} = 0; {flag} = 0;"), step, facts, claim)
}

/// Work in every few rounds, and perhaps other work in the rest.
pub(super) fn every(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (first, m) = (seat.first_count()?, d.constant(2..=10));
    let r = d.one_of([0, 0, m - 1]);
    let test = format!("(# + {first}) % {m} == {r}");
    let count = format!("(# + {}) / {m}", m - 1 - (r - first).rem_euclid(m));
    let rest = format!("# - {count}");
    let then = match seat.passenger(d, true) {
        Some(inner) => inner,
        None => {
            let c = d.accumulator(TALLY);
            rider(format!("{c} = 0;"), format!("{c}++;"), format!("{c} == #"), value(&c, "#"))?
        }
    };
    let mut all = then.at(&count, &count);
    let mut step = format!("if ({test}) {{ {} }}", all.step);
    if let Some(other) = d.chance(30).then(|| seat.passenger(d, true)).flatten() {
        let other = other.at(&rest, &rest);
        step += &format!(" else {{ {} }}", other.step);
        all = all.beside(other, d);
    }
    rider(all.start, step, format!("{}; # >= 0", all.facts), all.claim)
}

/// Steps of several sizes, which all leave one remainder.
pub(super) fn residue(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (m, (a, b)) = (d.constant(2..=8), d.two_steps());
    let (x, first) = (d.scalar("x y s|position address total"), d.between(0..=m - 1));
    let either = |one: String, other: String| format!("if (COIN) {{ {one} }} else {{ {other} }}");
    match d.between(0..=2) {
        0 => {
            let step = either(format!("{x} += {};", m * a), format!("{x} += {};", m * b));
            let missed = m * d.between(3..=20) + (first + 1) % m;
            let facts = format!("{x} % {m} == {first}");
            rider(format!("{x} = {first};"), step, facts, Follows(format!("{x} != {missed}")))
        }
        1 => {
            let step = either(format!("{x} += {a};"), format!("{x} += {};", a + m));
            let facts = format!("({x} - {a} * #) % {m} == 0");
            rider(
                format!("{x} = 0;"),
                step,
                facts,
                Follows(format!("# % {m} != 0 || {x} % {m} == 0")),
            )
        }
        _ => {
            let (y, gap) = (d.scalar("y z t|rival target"), first.max(1));
            let step =
                either(format!("{x} += {a}; {y} += {};", a + m), format!("{x} += {};", m * b));
            let facts = format!("({y} - {x} - {gap}) % {m} == 0");
            rider(format!("{x} = 0; {y} = {gap};"), step, facts, Follows(format!("{x} != {y}")))
        }
    }
}
