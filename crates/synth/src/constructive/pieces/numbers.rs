//! Stages that take a number apart: division, digits and common divisors.

use super::rider::Claim::Holds;
use super::rider::{Quantity, Stage, stage, value};
use crate::constructive::Difficulty::Hard;
use crate::constructive::draft::{Draft, SUM};

const REST: &str = "r x y|rest remainder left";

/// Division by subtraction, in large steps first if there are two loops.
pub(super) fn subtract(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let varies = !n.is_linear && d.difficulty == Hard && d.chance(40);
    let m =
        if varies { d.input("d b m|divisor unit", 1, 50) } else { d.constant(3..=25).to_string() };
    let (n, r, q) = (&n.name, d.scalar(REST), d.scalar("q c k|whole groups"));
    let round = |k: i64| {
        format!(
            "while ({r} >= {k} * {m}) keep ({n} == {m} * {q} + {r}) edge ({r} >= 0) \
             {{ {q} += {k}; {r} -= {k} * {m}; }}"
        )
    };
    let coarse = if d.chance(35) { round(d.constant(4..=10)) } else { String::new() };
    let code = format!("{q} = 0; {r} = {n}; {coarse} {}", round(1));
    let claim = match d.between(0..=2) {
        _ if varies => Holds(format!("{m} * {q} <= {n} && {n} - {m} * {q} < {m}")),
        0 => value(&r, format!("{n} % {m}")),
        _ => value(&q, format!("{n} / {m}")),
    };
    stage("divide|split_evenly", code, claim)
}

/// Pays an amount in coins of two sizes, the larger first.
pub(super) fn change(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, r) = (&n.name, d.scalar(REST));
    let (a, b) = (d.scalar("a p u|large notes"), d.scalar("b q v|small coins"));
    let (small, ratio) = (d.constant(2..=5), d.constant(3..=6));
    let large = small * ratio;
    let round = |count: &str, size: i64, facts: String| {
        format!(
            "{count} = 0; while ({r} >= {size}) keep ({facts}) edge ({r} >= 0) {{ {count}++; {r} -= {size}; }}"
        )
    };
    let paid = format!("{large} * {a} + {small} * {b}");
    let code = format!(
        "{r} = {n}; {} {}",
        round(&a, large, format!("{r} == {n} - {large} * {a}")),
        round(&b, small, format!("{paid} + {r} == {n}; {small} * {b} + {r} < {large}")),
    );
    stage("pay|count_coins", code, Holds(format!("{b} < {ratio} && {paid} > {n} - {small}")))
}

/// Multiplies a digit at a time.
pub(super) fn by_digits(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    (!n.is_linear).then_some(())?;
    let (n, base) = (&n.name, d.one_of([2, 3, 4, 8, 10]));
    let (k, first) = (d.input("a k c|factor price", 0, 100), d.start());
    let (x, y, s) =
        (d.scalar("x w p|weight scaled"), d.scalar("y r m|rest digits"), d.accumulator(SUM));
    let body = match d.between(0..=2) {
        0 => format!(
            "if ({y} % {base} == 0) {{ {x} *= {base}; {y} /= {base}; }} else {{ {s} += {x}; {y}--; }}"
        ),
        1 if base == 2 => format!("if ({y} % 2 == 1) {{ {s} += {x}; }} {x} += {x}; {y} /= 2;"),
        _ => format!("{s} += {x} * ({y} % {base}); {x} *= {base}; {y} /= {base};"),
    };
    let code = format!(
        "{s} = {first}; {x} = {k}; {y} = {n}; \
         while ({y} > 0) keep ({s} + {x} * {y} == {first} + {k} * {n}) edge ({y} >= 0) {{ {body} }}"
    );
    stage("multiply|scale_up", code, value(&s, format!("{first} + {k} * {n}")))
}

/// Goes through the digits of a number.
pub(super) fn digits_out(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, x) = (&n.name, d.scalar("x r m|rest digits"));
    let (s, base) = (d.scalar("s c y|sum total"), d.one_of([3, 4, 5, 8, 10, 10, 16]));
    let (step, facts, claim) = match d.between(0..=3) {
        0 => (
            format!("{s} += {x} % {base}; {x} /= {base};"),
            format!("({n} - {s} - {x}) % ({base} - 1) == 0"),
            format!("({n} - {s}) % ({base} - 1) == 0"),
        ),
        1 => (
            format!("{s} += {x} % {base}; {x} /= {base};"),
            format!("{s} + {x} <= {n}"),
            format!("{s} <= {n}"),
        ),
        2 => (
            format!("{x} /= {base}; {s} += {x};"),
            format!("({base} - 1) * {s} + {x} <= {n}"),
            format!("{s} <= {n} / ({base} - 1)"),
        ),
        _ => {
            let t = d.scalar("t z u|shifted above");
            let code = format!(
                "{s} = 0; {t} = 0; {x} = {n}; while ({x} > 0) keep ({s} + {x} + ({base} - 1) * {t} == {n}) \
                 edge ({x} >= 0) {{ {s} += {x} % {base}; {x} /= {base}; {t} += {x}; }}"
            );
            return stage(
                "digits|sum_digits",
                code,
                Holds(format!("({base} - 1) * {t} == {n} - {s}")),
            );
        }
    };
    let code =
        format!("{s} = 0; {x} = {n}; while ({x} > 0) keep ({facts}) edge ({x} >= 0) {{ {step} }}");
    stage("digits|sum_digits", code, Holds(claim))
}

/// Trades things in for fewer new ones, until too few are left.
pub(super) fn trade_in(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, k) = (&n.name, d.constant(3..=9));
    let (x, c) = (d.scalar("x e r|empties tokens"), d.scalar("c y t|bonus traded"));
    let step = match d.chance(50) {
        true => format!("{c}++; {x} -= {k} - 1;"),
        false => format!("{c} += {x} / {k}; {x} = {x} / {k} + {x} % {k};"),
    };
    let code = format!(
        "{c} = 0; {x} = {n} + 1; while ({x} >= {k}) keep ({x} + ({k} - 1) * {c} == {n} + 1) \
         edge ({x} >= 1) {{ {step} }}"
    );
    stage("trade|trade_in", code, value(&c, format!("{n} / ({k} - 1)")))
}

/// Moves a factor out of one number and into another.
pub(super) fn factors(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    (!n.is_linear).then_some(())?;
    let (n, p) = (&n.name, d.one_of([2, 2, 3, 5, 10]));
    let (x, f) = (d.scalar("x m r|rest core"), d.scalar("p f y|power scale"));
    if d.chance(50) {
        let code = format!(
            "{f} = 1; {x} = {n}; while ({x} > 1 && {x} % {p} == 0) keep ({x} * {f} == {n}) \
             {{ {f} *= {p}; {x} /= {p}; }}"
        );
        return stage("strip|strip_factor", code, Holds(format!("{x} != 1 || {f} == {n}")));
    }
    let low = d.scalar("y s l|low rebuilt");
    let code = format!(
        "{low} = 0; {f} = 1; {x} = {n}; while ({x} > 0) keep ({x} * {f} + {low} == {n}) edge ({x} >= 0) \
         {{ {low} += {x} % {p} * {f}; {f} *= {p}; {x} /= {p}; }}"
    );
    stage("rebuild|from_digits", code, value(&low, n))
}

/// Subtracts the lesser of two numbers from the greater, until they meet.
pub(super) fn common_divisor(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (is_linear, n, m) = (n.is_linear, &n.name, d.input("m b k|other second", 1, 200));
    let (x, y) = (d.scalar("x a u|first larger"), d.scalar("y b v|second smaller"));
    let k = d.constant(2..=9);
    let steps = |more_x: &str, more_y: &str| {
        format!("if ({x} > {y}) {{ {x} -= {y}; {more_x} }} else {{ {y} -= {x}; {more_y} }}")
    };
    let first = format!("{x} = {n} + 1; {y} = {m};");
    let (start, facts, step, claim) = match d.between(0..=3) {
        0 if !is_linear => {
            let (p, q) = (d.scalar("p s c|first_uses"), d.scalar("q t d|second_uses"));
            let (p0, q0) = d.one_of([(1, 0), (0, 1), (1, 1)]);
            let whole = format!("{p0} * ({n} + 1) + {q0} * {m}");
            (
                format!("{first} {p} = {p0}; {q} = {q0};"),
                format!("{p} * {x} + {q} * {y} == {whole}"),
                steps(&format!("{q} += {p};"), &format!("{p} += {q};")),
                format!("({p} + {q}) * {x} == {whole}"),
            )
        }
        1 if !is_linear => {
            let s = d.accumulator("s z t|covered area");
            (
                format!("{first} {s} = 0;"),
                format!("{s} + {x} * {y} == ({n} + 1) * {m}"),
                steps(&format!("{s} += {y} * {y};"), &format!("{s} += {x} * {x};")),
                format!("{s} + {x} * {x} == ({n} + 1) * {m}"),
            )
        }
        2 => {
            let c = d.accumulator("c k t|cuts steps");
            let facts = format!("{c} + {x} + {y} <= {n} + 1 + {m}; {x} > 0; {y} > 0");
            (
                format!("{first} {c} = 0;"),
                facts,
                format!("{} {c}++;", steps("", "")),
                format!("{c} < {n} + {m}"),
            )
        }
        _ => (
            format!("{x} = {k} * ({n} + 1); {y} = {k} * {m};"),
            format!("{x} % {k} == 0; {y} % {k} == 0; {x} > 0"),
            steps("", ""),
            format!("{x} >= {k}"),
        ),
    };
    let code = format!("{start} while ({x} != {y}) keep ({facts}) {{ {step} }}");
    stage("reduce|common_measure", code, Holds(claim))
}
