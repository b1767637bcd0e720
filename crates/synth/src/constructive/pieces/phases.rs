//! Loops that behave in one way for a while, and then in another.

use super::rider::Claim::{Follows, Holds};
use super::rider::{Rider, Seat, at, rider, value};
use crate::constructive::Difficulty::Hard;
use crate::constructive::draft::{Draft, Kind, SUM};

/// The round at which a phase ends, and whether the loop is known to get that far.
fn turning_point(d: &mut Draft<'_>, seat: &Seat) -> (String, bool) {
    const NAMES: &str = "m k t p|cutoff threshold warmup pivot";
    let bound = seat.bound.as_ref().filter(|it| matches!(d.kind(it), Some(Kind::Input { .. })));
    match (bound, d.between(0..=5)) {
        (Some(n), 0..=2) => (d.input_below(NAMES, 0, n), true),
        (Some(n), 3) => (format!("({n} / {})", d.between(2..=3)), true),
        (_, 0..=4) => (d.input(NAMES, 0, 100), false),
        _ => (d.constant(3..=20).to_string(), false),
    }
}

/// One rate up to some round, and another from then on.
pub(super) fn threshold(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let first = seat.first_count()?;
    let ((m, is_passed), x) = (turning_point(d, seat), d.accumulator(SUM));
    let may_vary = !seat.is_linear && d.difficulty == Hard && !m.contains('/');
    let (a, b) = (d.step().to_string(), d.rate(may_vary));
    let (a, b) = match d.between(0..=3) {
        0 => (b, format!("(-{a})")),
        1 => (b, a),
        _ => (a, b),
    };
    (a != b).then_some(())?;
    let (early, late) = (format!("{a} * #"), format!("{a} * {m} + {b} * (# - {m})"));
    let test = if first == 0 { format!("# < {m}") } else { format!("# + 1 <= {m}") };
    let step = match d.chance(25) && !b.contains('-') {
        true => format!("{x} += {test} ? {a} : {b};"),
        false => format!("if ({test}) {{ {x} += {a}; }} else {{ {x} += {b}; }}"),
    };
    let both = format!("(# <= {m} ? {early} : {late})");
    let facts = match d.chance(40) {
        true => format!("{x} == {both}"),
        false => format!("# > {m} || {x} == {early}; # <= {m} || {x} == {late}"),
    };
    let claim = match is_passed {
        true => value(&x, late),
        false if d.chance(50) => Holds(format!("# < {m} || {x} == {late}")),
        false => value(&x, both),
    };
    rider(format!("{x} = 0;"), step, facts, claim)
}

/// A passenger that starts late, or stops early.
pub(super) fn window(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let first = seat.first_count()?;
    let (m, is_passed) = turning_point(d, seat);
    let inner = seat.passenger(d, m.contains('/') || !is_passed)?;
    let (test, own, before, after) = match d.chance(50) {
        true => {
            (format!("# + {first} >= {m} + {first}"), format!("# - {m}"), "0", format!("# - {m}"))
        }
        false => (format!("# + {first} < {m} + {first}"), "#".into(), "#", m.clone()),
    };
    let either = format!("# <= {m} ? {before} : {after}");
    let cases = |fact: &str| match fact.matches('#').count() {
        0 => fact.to_owned(),
        1 => at(fact, &either),
        _ => format!("# > {m} || {}; # <= {m} || {}", at(fact, before), at(fact, &after)),
    };
    let facts: Vec<_> = inner.facts.split(';').map(cases).collect();
    let claim = inner.claim.at(if is_passed { &after } else { &either });
    rider(
        inner.start,
        format!("if ({test}) {{ {} }}", at(&inner.step, &own)),
        facts.join(";"),
        claim,
    )
}

/// A store that fills up or runs dry, and what happens after that.
pub(super) fn saturate(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let cap = if d.chance(70) {
        d.input("m c cap|capacity room", 0, 100)
    } else {
        d.constant(4..=30).to_string()
    };
    let (k, is_draining) = (d.step(), d.chance(40));
    let (x, over) = match is_draining {
        true => (d.scalar("s x r|stock credit"), d.scalar("y d u|owed missing")),
        false => (d.scalar("x l a|level stored"), d.scalar("y o b|spilled excess")),
    };
    let total = format!("({k} * # > {cap} ? {k} * # - {cap} : 0)");
    let inner =
        (k == 1).then(|| seat.any_passenger(d, true)).flatten().map(|it| it.at(&over, &total));
    let work = inner.as_ref().map_or("", |it| &it.step);
    let step = match (is_draining, k) {
        (true, 1) => format!("if ({x} > 0) {{ {x}--; }} else {{ {work} {over}++; }}"),
        (false, 1) => format!("if ({x} < {cap}) {{ {x}++; }} else {{ {work} {over}++; }}"),
        (true, _) => {
            format!("if ({x} >= {k}) {{ {x} -= {k}; }} else {{ {over} += {k} - {x}; {x} = 0; }}")
        }
        (false, _) => {
            format!("{x} += {k}; if ({x} > {cap}) {{ {over} += {x} - {cap}; {x} = {cap}; }}")
        }
    };
    let (first, used) =
        if is_draining { (&*cap, format!("({cap} - {x})")) } else { ("0", x.clone()) };
    let start = format!("{x} = {first}; {over} = 0;");
    let facts = format!(
        "{used} + {over} == {k} * #; {over} == 0 || {used} == {cap}; {used} <= {cap}; {over} >= 0"
    );
    let claim = match d.between(0..=2) {
        0 => Follows(format!("{k} * # > {cap} || {over} == 0")),
        _ => value(&over, total),
    };
    match inner {
        Some(inner) => {
            rider(inner.start + &start, step, format!("{}; {facts}", inner.facts), inner.claim)
        }
        None => rider(start, step, facts, claim),
    }
}

/// A switch that is thrown once, at any time, and remembers when.
pub(super) fn latch(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let first = seat.first_count()?;
    let (on, since) = (d.scalar("f on b|started active"), d.scalar("t p k|since started_at"));
    let (x, k, idle) = (d.accumulator(SUM), d.rate(!seat.is_linear), d.between(0..=1));
    let step = format!(
        "if (!{on} && COIN) {{ {on} = 1; {since} = # + {first}; }} if ({on}) {{ {x} += {k}; }} {}",
        if idle == 0 { String::new() } else { format!("else {{ {x}++; }}") }
    );
    let late = format!("{k} * (# + {first} - {since}) + {idle} * ({since} - {first})");
    let facts = format!("{on} || {x} == {idle} * #; !{on} || {x} == {late}");
    rider(
        format!("{x} = 0; {on} = 0; {since} = 0;"),
        step,
        facts,
        Holds(format!("!{on} || {x} == {late}")),
    )
}

/// A position that goes to and fro between two ends.
pub(super) fn bounce(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (x, up) = (d.scalar("x p y|level position"), d.scalar("up f d|rising forward"));
    let (trips, top) = (d.scalar("c t k|trips sweeps"), d.constant(3..=12));
    let step = format!(
        "if ({up}) {{ {x}++; if ({x} == {top}) {{ {up} = 0; }} }} \
         else {{ {x}--; if ({x} == 0) {{ {up} = 1; {trips}++; }} }}"
    );
    let facts = format!(
        "# == 2 * {top} * {trips} + ({up} ? {x} : 2 * {top} - {x}); \
         {up} ? {x} >= 0 && {x} < {top} : {x} > 0 && {x} <= {top}"
    );
    let claim = match d.chance(70) {
        true => Holds(format!("{trips} == # / (2 * {top})")),
        false => Follows(format!("{x} != 0 || # % (2 * {top}) == 0")),
    };
    rider(format!("{x} = 0; {up} = 1; {trips} = 0;"), step, facts, claim)
}

/// A follower that waits until the leader is far enough ahead.
pub(super) fn lag(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (lead, lag) =
        d.one_of([("x a p|sent", "y b q|acked"), ("x p a|produced", "y c b|consumed")]);
    let (x, y) = (d.scalar(lead), d.scalar(lag));
    let (gap, k) = (d.input("w d g|window slack", 1, 50), d.step());
    let step = match k {
        1 => format!("{x}++; if ({x} - {y} > {gap}) {{ {y}++; }}"),
        _ => format!("{x} += {k}; if ({x} > {y} + {gap}) {{ {y} = {x} - {gap}; }}"),
    };
    let facts = format!("{x} == {k} * #; {y} == ({x} > {gap} ? {x} - {gap} : 0)");
    let claim = match d.chance(50) {
        true => value(&y, format!("({k} * # > {gap} ? {k} * # - {gap} : 0)")),
        false => Follows(format!("{y} == 0 || {y} + {gap} == {k} * #")),
    };
    rider(format!("{x} = 0; {y} = 0;"), step, facts, claim)
}
