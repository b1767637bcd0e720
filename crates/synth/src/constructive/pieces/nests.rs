//! Riders that have a loop of their own.

use super::drivers::{driver, up};
use super::rider::Claim::{Follows, Holds};
use super::rider::{Driver, Quantity, Rider, Seat, at, rider, value};
use crate::constructive::draft::{COUNTER, Draft, SAMPLE, SUM};

fn width(d: &mut Draft<'_>, may_vary: bool) -> String {
    match may_vary && d.chance(75) {
        true => d.input("m w k|width cols per_row", 1, 50),
        false => d.constant(3..=16).to_string(),
    }
}

/// `inner` in the loop of `driver`, whose earlier runs have made `before` rounds.
fn nested(driver: &Driver, inner: Rider, before: &str) -> Option<Rider> {
    let now = format!("{before} + {}", driver.count);
    let step = driver.around(&at(&inner.step, &now), &at(&inner.facts, &now));
    rider(inner.start, step, at(&inner.facts, before), inner.claim.at(before))
}

/// An inner loop of the same length each time.
pub(super) fn grid(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let name = width(d, !seat.is_linear);
    let inner = seat.passenger(d, true)?;
    let driver = driver(d, &Quantity { name: name.clone(), is_linear: false }, true);
    nested(&driver, inner, &format!("{name} * #"))
}

/// An inner loop that runs up to the outer one's variable.
pub(super) fn triangle(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (length, before) = (seat.variable()?, seat.variable_sum()?);
    let (inner, driver) = (seat.passenger(d, true)?, up(d, &length));
    let made = nested(&driver, inner, &before)?;
    Some(Rider { facts: format!("{}; {length} >= 0", made.facts), ..made })
}

/// A sum that grows in the inner loop, and by a margin after it.
pub(super) fn padded(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (m, x) = (width(d, !seat.is_linear), d.accumulator("p x s|offset size total"));
    let (k, pad, first) = (d.step(), d.rate(!seat.is_linear), d.start());
    let driver = driver(d, &Quantity { name: m.clone(), is_linear: false }, true);
    let (form, margin) = (format!("{first} + ({k} * {m} + {pad}) * #"), format!("{x} += {pad};"));
    let inner = |early: &str| {
        driver.around(
            &format!("{x} += {k};"),
            &format!("{x} == {form} + {early} + {k} * ({})", driver.count),
        )
    };
    let step = if d.chance(50) { inner("0") + &margin } else { margin + &inner(&pad) };
    rider(format!("{x} = {first};"), step, format!("{x} == {form}"), value(&x, form))
}

/// An inner loop that may give up early.
pub(super) fn retries(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let m = match !seat.is_linear && d.chance(75) {
        true => d.input("m r k|max_tries retries", 1, 20),
        false => d.constant(3..=10).to_string(),
    };
    let (x, j, k) = (d.scalar("c w s|attempts work cost"), d.scalar(COUNTER), d.step());
    let most = format!("{x} <= {k} * {m} * #");
    let body = match d.chance(50) {
        true => format!("{x} += {k}; if (COIN) {{ break; }}"),
        false => format!("if (COIN) {{ break; }} {x} += {k};"),
    };
    let step = format!(
        "{j} = 0; while ({j} < {m}) keep ({most} + {k} * {j}) edge ({j} <= {m}) {{ {body} {j}++; }}"
    );
    rider(format!("{x} = 0;"), step, most.clone(), Holds(most))
}

/// An inner loop that takes back some of what the outer one has piled up.
pub(super) fn amortized(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (pile, gone) =
        d.one_of([("s t h|top depth", "p c w|popped"), ("q x b|queued", "d y c|served")]);
    let (size, out, k) = (d.scalar(pile), d.scalar(gone), d.rate(!seat.is_linear));
    let k = if d.chance(40) { "1".into() } else { k };
    let take = d.step();
    let (push, is_first) = (format!("{size} += {k};"), d.chance(50));
    let facts = |rounds: &str| format!("{size} + {take} * {out} == {k} * ({rounds}); {size} >= 0");
    let drain = format!(
        "while ({size} >= {take} && COIN) keep ({}) {{ {out}++; {size} -= {take}; }}",
        facts(if is_first { "# + 1" } else { "#" })
    );
    let step = if is_first { push + &drain } else { drain + &push };
    rider(
        format!("{size} = 0; {out} = 0;"),
        step,
        facts("#"),
        Follows(format!("{take} * {out} <= {k} * #")),
    )
}

/// Amounts of any size, which an inner loop cuts into blocks.
pub(super) fn blocks(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (v, s) = (d.scalar(SAMPLE), d.scalar(SUM));
    let (r, q) = (d.scalar("r b x|buffered loose"), d.scalar("q c y|blocks flushed"));
    let m = d.constant(3..=16);
    let most = d.constant(2 * m..=5 * m);
    let conserved = format!("{s} == {m} * {q} + {r}; {r} >= 0; {q} >= 0");
    let step = format!(
        "pick {v} (0) ({most}); {s} += {v}; {r} += {v}; \
         while ({r} >= {m}) keep ({conserved}) {{ {q}++; {r} -= {m}; }}"
    );
    let claim = d.one_of([format!("{q} == {s} / {m}"), format!("{r} == {s} % {m}")]);
    let facts = format!("{conserved}; {r} < {m}");
    rider(format!("{s} = 0; {q} = 0; {r} = 0;"), step, facts, Follows(claim))
}
