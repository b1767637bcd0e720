//! Stages that look for the place where something stops being true.

use super::rider::Claim::Holds;
use super::rider::{Quantity, Stage, at, stage, value};
use crate::constructive::draft::{Draft, Kind};

/// A function of `#` that grows and is zero at zero, and its inverse if C can write one.
fn rising(d: &mut Draft<'_>, n: &Quantity) -> (String, Option<String>) {
    let k = d.constant(2..=9);
    match if n.is_linear { 0 } else { d.between(0..=4) } {
        0 => (format!("{k} * #"), Some(format!("{} / {k}", n.name))),
        1 => (format!("{} * #", d.input("d k w|unit price", 1, 50)), None),
        2 => (format!("# * (# + {})", k - 1), None),
        3 => (format!("{k} * # * #"), None),
        _ => ("# * #".into(), None),
    }
}

/// Halves an interval, or cuts it anywhere.
pub(super) fn bisect(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let ((f, inverse), n) = (rising(d, n), &n.name);
    let (lo, hi, mid) = (
        d.scalar("lo l a|low left"),
        d.scalar("hi h b|high right"),
        d.scalar("mid m c|middle pivot"),
    );
    let halve = d.one_of([format!("({lo} + {hi}) / 2"), format!("{lo} + ({hi} - {lo}) / 2")]);
    let (below, above) = (format!("{} <= {n}", at(&f, &lo)), format!("{} > {n}", at(&f, &hi)));
    let turn = match d.chance(50) {
        true => {
            format!("if ({} <= {n}) {{ {lo} = {mid}; }} else {{ {hi} = {mid}; }}", at(&f, &mid))
        }
        false => {
            format!("if ({} > {n}) {{ {hi} = {mid}; }} else {{ {lo} = {mid}; }}", at(&f, &mid))
        }
    };
    let guard = d.one_of([format!("{hi} - {lo} > 1"), format!("{lo} + 1 < {hi}")]);
    let (first, gallop) = match d.chance(35) {
        true => {
            let (guard, facts) =
                (format!("{} <= {n}", at(&f, &hi)), format!("{below}; {lo} < {hi}; {lo} >= 0"));
            ("1".into(), format!("while ({guard}) keep ({facts}) {{ {lo} = {hi}; {hi} *= 2; }}"))
        }
        false => (format!("{n} + 1"), String::new()),
    };
    let code = format!(
        "{lo} = 0; {hi} = {first}; {gallop} while ({guard}) keep ({below}; {above}) edge ({lo} < {hi}) \
         {{ {mid} = {halve}; {turn} }}"
    );
    let claim = match inverse {
        Some(inverse) => value(&lo, inverse),
        None => Holds(format!(
            "{} <= {n} && {n} < {}",
            at(&f, &format!("{hi} - 1")),
            at(&f, &format!("{lo} + 1"))
        )),
    };
    stage("search|largest_fit", code, claim)
}

/// Finds a hidden number by asking whether it is above a guess.
pub(super) fn guess(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let hidden = d.kind(&n.name).is_some_and(|it| !matches!(it, Kind::Scalar | Kind::Accumulator));
    let (key, top) = match hidden {
        true => (d.input_below("x k t|target secret", 0, &n.name), n.name.clone()),
        false => {
            (n.name.clone(), format!("{} + {}", n.name, d.input("e s w|margin slack", 0, 100)))
        }
    };
    let (lo, mid) = (d.scalar("lo l a|low left"), d.scalar("mid m c|middle probe"));
    let code = if d.chance(60) {
        let hi = d.scalar("hi h b|high right");
        let step = match d.chance(50) {
            true => format!(
                "{mid} = ({lo} + {hi}) / 2; if ({mid} < {key}) {{ {lo} = {mid} + 1; }} else {{ {hi} = {mid}; }}"
            ),
            false => format!(
                "{mid} = ({lo} + {hi} + 1) / 2; if ({mid} > {key}) {{ {hi} = {mid} - 1; }} else {{ {lo} = {mid}; }}"
            ),
        };
        format!(
            "{lo} = 0; {hi} = {top}; while ({lo} < {hi}) keep ({lo} <= {key}; {key} <= {hi}) {{ {step} }}"
        )
    } else {
        let span = d.scalar("w s len|span width");
        format!(
            "{lo} = 0; {span} = {top} + 1; while ({span} > 1) keep ({lo} <= {key}; {key} < {lo} + {span}) \
             {{ {mid} = {span} / 2; if ({lo} + {mid} <= {key}) {{ {lo} += {mid}; {span} -= {mid}; }} \
             else {{ {span} = {mid}; }} }}"
        )
    };
    stage("locate|find_target", code, value(&lo, key))
}

/// Pays rising prices for as long as a budget lasts.
pub(super) fn budget(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    (!n.is_linear).then_some(())?;
    let (n, c, price) = (&n.name, d.scalar("k c i|bought levels"), d.scalar("p w t|price cost"));
    let (first, rise) = (d.constant(1..=6), d.step());
    let spent = format!("{first} * # + {rise} * per2 * # * (# - 1)");
    let (x, start, guard, pay, used) = match d.chance(60) {
        true => {
            let x = d.scalar("r x b|money budget");
            (x.clone(), n.clone(), format!("{x} >= {price}"), "-", format!("{n} - {x}"))
        }
        false => {
            let x = d.scalar("s x t|spent used");
            (x.clone(), "0".into(), format!("{x} + {price} <= {n}"), "+", x)
        }
    };
    let code = format!(
        "{c} = 0; {price} = {first}; {x} = {start}; while ({guard}) \
         keep ({used} == {}; {price} == {first} + {rise} * {c}) edge ({used} <= {n}) \
         {{ {x} {pay}= {price}; {price} += {rise}; {c}++; }}",
        at(&spent, &c)
    );
    let claim = d.one_of([
        format!("{} <= {n}", at(&spent, &c)),
        format!("{} > {n}", at(&spent, &format!("{c} + 1"))),
    ]);
    stage("afford|how_many", code, Holds(claim))
}

/// Multiplies until a number is reached, and keeps something else in step.
pub(super) fn outgrow(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, r, first) = (&n.name, d.constant(2..=4), d.one_of([1, 1, 2, 4, 8]));
    let (p, s) = (d.scalar("p c x|capacity size"), d.scalar("s w y|copied work"));
    let extra = d.between(0..=1);
    let facts = format!("({r} - 1) * {s} == {p} - {first} - {extra} * #");
    let (start, step, facts) = match extra {
        0 => (String::new(), format!("{p} *= {r};"), at(&facts, "0")),
        _ => {
            let c = d.scalar("k i t|rounds resizes");
            (
                format!("{c} = 0;"),
                format!("{c}++; {p} = {r} * {p} + 1;"),
                format!("{}; {c} >= 0", at(&facts, &c)),
            )
        }
    };
    let code = format!(
        "{s} = 0; {start} {p} = {first}; while ({p} < {n}) keep ({facts}) \
         edge ({p} == {first} || {p} < {r} * {n}) {{ {s} += {p}; {step} }}"
    );
    stage("grow|reserve", code, Holds(format!("({r} - 1) * {s} <= {r} * {n}")))
}
