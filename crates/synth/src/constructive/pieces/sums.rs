//! Recurrences with closed forms.

use super::rider::Claim::{Follows, Holds};
use super::rider::{PAIRS, Rider, Seat, TRIPLES, rider, value};
use crate::constructive::Difficulty::Hard;
use crate::constructive::draft::{Draft, RATE, SCRATCH, START, SUM};

/// The same amount in every round.
pub(super) fn tally(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let k = if seat.depth > 0 && d.chance(25) { "1".into() } else { d.rate(!seat.is_linear) };
    let (x, first, [sign, back]) = match !d.is_unsigned && d.chance(20) {
        true => (d.scalar("r b y z|balance budget stock"), d.input(START, 0, 1000), ["-", "+"]),
        false => (d.accumulator(SUM), d.start(), ["+", "-"]),
    };
    let form = format!("{first} {sign} {k} * #");
    let (start, step) = (format!("{x} = {first};"), format!("{x} {sign}= {k};"));
    let made = rider(start, step, format!("{x} == {form}"), value(&x, form))?;
    Some(Rider { undo: Some(format!("{x} {back}= {k};")), ..made })
}

/// One variable that is computed from another, which moves evenly.
pub(super) fn follower(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (x, y) = (d.scalar("x a p|cur position head"), d.scalar("y b q|prev previous tail"));
    let (k, first) = (d.rate(!seat.is_linear), d.start());
    let facts = format!("{x} == {first} + {k} * #");
    if d.chance(50) {
        let start = format!("{x} = {first}; {y} = {first} - {k};");
        let step = format!("{y} = {x}; {x} += {k};");
        let claim = value(&y, format!("{first} + {k} * (# - 1)"));
        return rider(start, step, format!("{facts}; {y} == {x} - {k}"), claim);
    }
    let t = d.scalar(SCRATCH);
    let start = format!("{x} = {first} + {k}; {y} = {first};");
    let step = format!("{t} = 2 * {x} - {y}; {y} = {x}; {x} = {t};");
    let form = format!("{first} + {k} * #");
    rider(start, step, format!("{y} == {form}; {x} == {y} + {k}"), value(&y, form))
}

/// A sum of terms that grow evenly, and perhaps a sum of those sums.
pub(super) fn series(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    (!seat.is_linear).then_some(())?;
    let (term, sum) = d.one_of([
        ("t y d v|term increment", SUM),
        ("v u w|speed velocity", "x p s|distance position"),
        ("c p w|price cost", "s t z|spent total"),
    ]);
    let (v, s) = (d.scalar(term), d.accumulator(sum));
    let k = if d.chance(50) { d.step().to_string() } else { d.rate(true) };
    let v0 = if d.chance(25) { d.input(START, 0, 100) } else { d.between(0..=3).to_string() };
    let (k, v0) = match !d.is_unsigned && d.chance(15) {
        true => (format!("(-{k})"), d.input(START, 0, 1000)),
        false => (k, v0),
    };
    let (grow, add) = (format!("{v} += {k};"), format!("{s} += {v};"));
    let (shrink, take) = (format!("{v} -= {k};"), format!("{s} -= {v};"));
    let (step, undo, first) = match d.chance(40) {
        true => (grow + &add, take + &shrink, format!("({v0} + {k})")),
        false => (add + &grow, shrink + &take, v0.clone()),
    };
    let (start, form) = (format!("{v} = {v0}; {s} = 0;"), format!("{first} * # + {k} * {PAIRS}"));
    let facts = format!("{s} == {form}; {v} == {v0} + {k} * #");
    if d.difficulty < Hard || d.chance(65) {
        return Some(Rider { undo: Some(undo), ..rider(start, step, facts, value(&s, form))? });
    }
    let (t, form) =
        (d.accumulator("z w u|area overall"), format!("{first} * {PAIRS} + {k} * {TRIPLES}"));
    let (start, step) = (format!("{start} {t} = 0;"), format!("{t} += {s}; {step}"));
    rider(start, step, format!("{t} == {form}; {facts}"), value(&t, form))
}

/// A sum over the loop's own variable.
pub(super) fn powers(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (u, firsts, (u0, du)) = (seat.variable()?, seat.variable_sum()?, seat.cursor.clone()?);
    let squares = format!(
        "({u0} * {u0} * # + 2 * {u0} * {du} * {PAIRS} + {du} * {du} * (2 * {TRIPLES} + {PAIRS}))"
    );
    let (s, first) = (d.accumulator(SUM), d.start());
    let (a, b) = (d.step(), d.between(0..=3));
    let (term, sum) = match d.between(0..=5) {
        0 if d.difficulty == Hard => {
            (format!("{u} * ({u} + {b})"), format!("{squares} + {b} * {firsts}"))
        }
        1 if d.difficulty == Hard && !d.is_unsigned => {
            let n = seat.bound.as_ref()?;
            (format!("{u} * ({n} - {u})"), format!("{n} * {firsts} - {squares}"))
        }
        2 => {
            let k = d.input(RATE, 1, 50);
            (format!("{k} * {u} + {b}"), format!("{k} * {firsts} + {b} * #"))
        }
        3 => {
            let k = d.input(START, 0, 100);
            (format!("{k} + {a} * {u}"), format!("{k} * # + {a} * {firsts}"))
        }
        _ => (format!("{a} * {u} + {b}"), format!("{a} * {firsts} + {b} * #")),
    };
    let form = format!("{first} + {sum}");
    rider(
        format!("{s} = {first};"),
        format!("{s} += {term};"),
        format!("{s} == {form}"),
        value(&s, form),
    )
}

/// A product that is kept up to date by additions.
pub(super) fn rectangle(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    (!seat.is_linear).then_some(())?;
    let (width, height, area) = d.one_of([
        ("w x a|width", "h y b|height", "p z s|area product"),
        ("r x a|rows", "c y b|cols", "p z s|cells product"),
    ]);
    let (w, h, p) = (d.scalar(width), d.scalar(height), d.scalar(area));
    let mut side =
        || if d.chance(35) { d.input(START, 1, 50) } else { d.between(0..=3).to_string() };
    let (w0, h0, b) = (side(), side(), d.step());
    let start = format!("{w} = {w0}; {h} = {h0}; {p} = {w0} * {h0};");
    let (wider, taller) = (format!("{p} += {h}; {w}++;"), format!("{p} += {b} * {w}; {h} += {b};"));
    if d.chance(50) {
        let facts = format!("{p} == {w} * {h}; {w} == {w0} + #; {h} == {h0} + {b} * #");
        let claim = value(&p, format!("({w0} + #) * ({h0} + {b} * #)"));
        return rider(start, wider + &taller, facts, claim);
    }
    let test = d.one_of(["COIN".into(), format!("{w} < {h}")]);
    let rest = format!("{h0} + {b} * (# - {w} + {w0})");
    let step = format!("if ({test}) {{ {wider} }} else {{ {taller} }}");
    rider(
        start,
        step,
        format!("{p} == {w} * {h}; {h} == {rest}"),
        Holds(format!("{p} == {w} * ({rest})")),
    )
}

/// Two variables that trade places, and gain something on the way.
pub(super) fn swap(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (a, b, t) =
        (d.scalar("a x p|front first"), d.scalar("b y q|back second"), d.scalar(SCRATCH));
    let (a0, b0, k) = (d.start(), d.start(), d.rate(!seat.is_linear));
    let (start, sum) =
        (format!("{a} = {a0}; {b} = {b0};"), format!("{a} + {b} == {a0} + {b0} + {k} * #"));
    let step = format!("{t} = {a}; {a} = {b} + {k}; {b} = {t};");
    if d.is_unsigned || k.starts_with('v') || d.chance(40) {
        return rider(start, step, sum.clone(), Holds(sum));
    }
    let gap = format!("{a} - {b} == (# % 2 == 0 ? {a0} - {b0} : {b0} - {a0} + {k})");
    let claim = format!("# % 2 != 0 || {b} == {b0} + {k} * (# / 2)");
    rider(start, step, format!("{sum}; {gap}"), Follows(claim))
}

/// A power, and what is made of the powers before it.
pub(super) fn growth(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let r = d.constant(2..=4);
    d.cap(seat.bound.as_ref()?, [24, 15, 12][r as usize - 2])?;
    let (p, s) = (d.scalar("p y w|power weight scale"), d.scalar(SUM));
    let (c, x0) = (d.step(), d.between(0..=3));
    let (start, grow) = (format!("{p} = 1; {s} = {x0};"), format!("{p} *= {r};"));
    let (step, facts, claim) = match d.between(0..=2) {
        0 => (
            format!("{s} += {c} * {p}; {grow}"),
            format!(
                "({r} - 1) * ({s} - {x0}) == {c} * ({p} - 1); {p} >= 1 + ({r} - 1) * #; # >= 0"
            ),
            format!("{s} >= {x0} + {c} * #"),
        ),
        1 => (
            format!("{s} = {r} * {s} + {c}; {grow}"),
            format!("({r} - 1) * {s} + {c} == (({r} - 1) * {x0} + {c}) * {p}; {p} >= 1"),
            format!("{s} < ({x0} + {c}) * {p}"),
        ),
        _ => (
            format!("{grow} {s} += {p} - {c};"),
            format!("({r} - 1) * ({s} - {x0} + {c} * #) == {r} * ({p} - 1); {p} >= 1"),
            format!("{s} + {c} * # < 2 * {p} + {x0}"),
        ),
    };
    rider(start, step, facts, Follows(claim))
}

/// Each term is made of the two before it.
pub(super) fn two_terms(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    d.cap(seat.bound.as_ref()?, 20)?;
    let (a, b) = (d.scalar("a x f|prev older"), d.scalar("b y g|cur newer"));
    let (s, t) = (d.scalar(SUM), d.scalar(SCRATCH));
    let (c, a0) = (d.between(1..=2), d.between(0..=2));
    let b0 = if d.chance(50) { d.input(START, 1, 20) } else { d.between(1..=3).to_string() };
    let start = format!("{a} = {a0}; {b} = {b0}; {s} = 0;");
    let step = format!("{s} += {a}; {t} = {b} + {c} * {a}; {a} = {b}; {b} = {t};");
    rider(start, step, format!("{c} * {s} == {b} - {b0}"), Holds(format!("{c} * {s} < {b}")))
}

/// A number that is built from its digits, beside a check of them.
pub(super) fn digits_in(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (base, most, factor) = d.one_of([(10, 8, 3), (4, 12, 3), (8, 9, 7), (16, 7, 5)]);
    d.cap(seat.bound.as_ref()?, most)?;
    let (x, s, digit) =
        (d.scalar("x v y|number value"), d.scalar("s c z|check digit_sum"), d.scalar("d t|digit"));
    let step =
        format!("pick {digit} (0) ({base} - 1); {x} = {base} * {x} + {digit}; {s} += {digit};");
    let claim = format!("{s} % {factor} != 0 || {x} % {factor} == 0");
    rider(
        format!("{x} = 0; {s} = 0;"),
        step,
        format!("({x} - {s}) % {factor} == 0"),
        Follows(claim),
    )
}
