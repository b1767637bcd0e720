//! Amounts that flow from one variable to another, whole or in part.

use super::rider::Claim::{Follows, Holds};
use super::rider::{Rider, Seat, rider, value};
use crate::constructive::Difficulty::Easy;
use crate::constructive::draft::{Draft, Names, SAMPLE, SUM};

/// An upper bound: an input where it may be multiplied, and else a constant.
fn bound(d: &mut Draft<'_>, seat: &Seat, names: Names) -> String {
    match !seat.is_linear && d.difficulty > Easy && d.chance(70) {
        true => d.input(names, 1, 100),
        false => d.constant(4..=40).to_string(),
    }
}

/// Three variables and a few moves, all of which change one weighted sum by the same amount.
pub(super) fn ledger(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let [x, y, z] = ["x a u|x a u", "y b v|y b v", "z c w|z c w"].map(|it| d.scalar(it));
    let (p, q, gain) =
        (d.step() * d.one_of([1, -1]), d.step() * d.one_of([1, -1]), d.between(1..=6));
    let mut moves = [(1, 0), (0, 1), (1, 1)].map(|(dy, dz)| {
        let (dy, dz) = (dy * d.step(), dz * d.one_of([1, 1, 2, -1]));
        format!("{x} += {}; {y} += {dy}; {z} += {dz};", gain - p * dy - q * dz)
    });
    moves.rotate_left(d.between(0..=2) as usize);
    let even = seat.variable().map_or("COIN".into(), |it| format!("{it} % 2 == 0"));
    let test = d.one_of(["COIN".into(), "COIN".into(), format!("{y} <= {z}"), even]);
    let [first, second, third] = moves;
    let step = match d.chance(35) {
        true => {
            format!("if ({test}) {{ {first} }} else if (COIN) {{ {second} }} else {{ {third} }}")
        }
        false => format!("if ({test}) {{ {first} }} else {{ {second} }}"),
    };
    let x0 = d.start();
    let fact = format!("{x} + {p} * {y} + {q} * {z} == {x0} + {gain} * #");
    let claim = match d.chance(40) && p + q != 0 {
        true => Follows(format!("{y} != {z} || {x} + ({p} + {q}) * {y} == {x0} + {gain} * #")),
        false => Holds(fact.clone()),
    };
    rider(format!("{x} = {x0}; {y} = 0; {z} = 0;"), step, fact, claim)
}

/// Values that come out a round or two after they went in.
pub(super) fn delay(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (all, out) =
        d.one_of([("x a s|entered", "y b t|finished"), ("s x a|ordered", "t y b|delivered")]);
    let (all, out, first) = (d.scalar(all), d.scalar(out), d.scalar("u p v|incoming fresh"));
    let most = if d.chance(50) {
        d.input("m k w|limit largest", 1, 100)
    } else {
        d.constant(3..=30).to_string()
    };
    let (read, start) = (
        format!("pick {first} (0) ({most}); {all} += {first};"),
        format!("{all} = 0; {out} = 0; {first} = 0;"),
    );
    if d.chance(35) {
        let facts = format!("{all} == {out} + {first}; {first} <= {most}");
        return rider(
            start,
            format!("{out} += {first}; {read}"),
            facts,
            Follows(format!("{all} - {out} <= {most}")),
        );
    }
    let second = d.scalar("w q r|waiting staged");
    let step = format!("{out} += {second}; {second} = {first}; {read}");
    let (facts, claim) = match d.chance(50) {
        true => (
            format!("{first} <= {most}; {second} <= {most}"),
            format!("{all} - {out} <= 2 * {most}"),
        ),
        false => (format!("{first} >= 0; {second} >= 0"), format!("{out} <= {all}")),
    };
    let facts = format!("{all} == {out} + {first} + {second}; {facts}");
    rider(format!("{start} {second} = 0;"), step, facts, Follows(claim))
}

/// Each load goes to the lighter of two sides.
pub(super) fn balance(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (a, b) = d
        .one_of([("a x l|left_load", "b y r|right_load"), ("x a p|first_bin", "y b q|second_bin")]);
    let (a, b, v) = (d.scalar(a), d.scalar(b), d.scalar("w v d|weight job"));
    let most = bound(d, seat, "m k h|heaviest limit");
    let step =
        format!("pick {v} (1) ({most}); if ({a} <= {b}) {{ {a} += {v}; }} else {{ {b} += {v}; }}");
    let (start, near) = (format!("{a} = 0; {b} = 0;"), format!("{a} <= {b} + {most}"));
    match d.between(0..=2) {
        0 => {
            let s = d.scalar(SUM);
            let (start, step) = (format!("{start} {s} = 0;"), format!("{step} {s} += {v};"));
            rider(
                start,
                step,
                format!("{a} + {b} == {s}; {near}"),
                Follows(format!("2 * {a} <= {s} + {most}")),
            )
        }
        1 => {
            let facts = format!("{a} + {b} <= {most} * #; {near}");
            rider(start, step, facts, Follows(format!("2 * {a} <= {most} * (# + 1)")))
        }
        _ => rider(
            start,
            step,
            format!("{a} + {b} >= #; {near}"),
            Follows(format!("2 * {b} + {most} >= #")),
        ),
    }
}

/// Credit that comes in evenly, up to a ceiling, and is spent in bursts.
pub(super) fn bucket(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (x, s, v) = (
        d.scalar("t x c|tokens credit"),
        d.scalar("s y u|spent granted"),
        d.scalar("v d r|request wanted"),
    );
    let (k, cap) = (bound(d, seat, "k r a|refill rate"), d.input("m b cap|burst ceiling", 1, 100));
    let first = d.one_of(["0", &cap]).to_owned();
    let fill = format!("{x} += {k}; if ({x} > {cap}) {{ {x} = {cap}; }}");
    let spend = format!("pick {v} (1) ({cap}); if ({v} <= {x}) {{ {x} -= {v}; {s} += {v}; }}");
    let step = if d.chance(50) { fill + &spend } else { spend + &fill };
    let facts = format!("{s} + {x} <= {first} + {k} * #; {x} >= 0");
    rider(
        format!("{x} = {first}; {s} = 0;"),
        step,
        facts,
        Follows(format!("{s} <= {first} + {k} * #")),
    )
}

/// A sum of a term that wanders, but stays within bounds.
pub(super) fn capped(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (term, sum) = d.one_of([("v u w|speed", "x s p|distance"), ("w v c|window", "s x t|sent")]);
    let (v, s, most) = (d.scalar(term), d.scalar(sum), bound(d, seat, "m k h|limit top"));
    let up = match d.between(0..=2) {
        0 => format!("{v} *= 2; if ({v} > {most}) {{ {v} = {most}; }}"),
        _ => format!("if ({v} < {most}) {{ {v}++; }}"),
    };
    let change = match d.between(0..=2) {
        0 => up,
        1 => format!("if (COIN) {{ {v} = 1; }} else {{ {up} }}"),
        _ => format!("if (COIN) {{ {v} = ({v} + 1) / 2; }} else {{ {up} }}"),
    };
    let (add, bound) = (format!("{s} += {v};"), format!("{s} <= {most} * #"));
    let step = if d.chance(50) { add + &change } else { change + &add };
    rider(format!("{v} = 1; {s} = 0;"), step, format!("{bound}; {v} <= {most}"), Holds(bound))
}

/// A share of what is left is taken in each round.
pub(super) fn portions(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (x, s, t) = (
        d.scalar("r x b|pool reserve"),
        d.scalar("s y g|paid taken"),
        d.scalar("d t q|share part"),
    );
    let income = if d.chance(65) { d.rate(!seat.is_linear) } else { "0".into() };
    let first = if income == "0" || d.chance(40) {
        d.input("m a c|fund initial", 0, 1000)
    } else {
        "0".into()
    };
    let (by, total) = (d.constant(2..=10), format!("{first} + {income} * #"));
    let (step, weight) = match d.chance(60) {
        true => (format!("{t} = {x} / {by}; {x} -= {t}; {s} += {t};"), 1),
        false => (format!("{s} += {x} / {by}; {x} %= {by};"), by),
    };
    let (start, step) = (format!("{x} = {first}; {s} = 0;"), format!("{x} += {income}; {step}"));
    let facts = format!("{x} + {weight} * {s} == {total}; {x} >= 0");
    match weight > 1 && first == "0" {
        true => rider(
            start,
            step,
            format!("{facts}; {x} < {by}"),
            value(&s, format!("{income} * # / {by}")),
        ),
        false => rider(start, step, facts, Follows(format!("{weight} * {s} <= {total}"))),
    }
}

/// A sum of a running mean, which stays between the bounds of its samples.
pub(super) fn smoothed(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (x, v, s) = (d.scalar("x m a|mean estimate"), d.scalar(SAMPLE), d.scalar(SUM));
    let (by, level) = (d.one_of([2, 3, 4, 8]), bound(d, seat, "h k b|level limit"));
    let (range, first, op) = match d.chance(65) {
        true => (format!("(0) ({level})"), "0", "<="),
        false => (format!("({level}) (1000)"), &*level, ">="),
    };
    let blend = d.one_of([
        format!("{x} = (({by} - 1) * {x} + {v}) / {by};"),
        format!("{x} += ({v} - {x}) / {by};"),
    ]);
    let (step, bound) =
        (format!("pick {v} {range}; {blend} {s} += {x};"), format!("{s} {op} {level} * #"));
    rider(
        format!("{x} = {first}; {s} = 0;"),
        step,
        format!("{bound}; {x} {op} {level}"),
        Holds(bound),
    )
}

/// Whole numbers that add up to a fraction of the count.
pub(super) fn prorated(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (first, by) = (seat.first_count()?, d.constant(3..=12));
    let (k, s) = (d.constant(2..=20), d.accumulator(SUM));
    (k % by != 0).then_some(())?;
    let (form, next) = (format!("{k} * # / {by}"), format!("{k} * (# + 1) / {by}"));
    if first == 1 && d.chance(50) {
        let (due, before) = (d.scalar("t u d|due target"), d.scalar("p l o|earlier booked"));
        let step = format!("{due} = {next}; {s} += {due} - {before}; {before} = {due};");
        let facts = format!("{s} == {before}; {before} == {form}");
        return rider(format!("{s} = 0; {before} = 0;"), step, facts, value(&s, form));
    }
    rider(
        format!("{s} = 0;"),
        format!("{s} += {next} - {form};"),
        format!("{s} == {form}"),
        value(&s, form),
    )
}

/// A square or a product that follows a variable up and down.
pub(super) fn tracked(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (x, s) = (d.scalar("x p a|position side"), d.scalar("y s q|energy cached"));
    let (k, first) = (d.step(), d.start());
    let b = if d.chance(35) {
        d.input("b c w|bias margin", 0, 100)
    } else {
        d.between(0..=2).to_string()
    };
    let of = |x: &str| format!("{x} * ({x} + {b})");
    let rise = format!("2 * {k} * {x} + {k} * ({k} + {b})");
    let step =
        format!("if (COIN) {{ {s} += {rise}; {x} += {k}; }} else {{ {x} -= {k}; {s} -= {rise}; }}");
    let claim = Follows(format!("{x} != {first} || {s} == {}", of(&first)));
    rider(
        format!("{x} = {first}; {s} = {};", of(&first)),
        step,
        format!("{s} == {}", of(&x)),
        claim,
    )
}
