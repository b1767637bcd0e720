//! Bit tricks, on unsigned words.

use super::rider::Claim::{Follows, Holds};
use super::rider::{Quantity, Rider, Seat, Stage, rider, stage, value};
use crate::constructive::draft::{Draft, Kind, Limit, Names, SAMPLE, TALLY};

/// An input that may be any word.
fn word(d: &mut Draft<'_>, names: Names) -> String {
    d.declare(names, Kind::Input { low: 0, high: Limit::Number(u32::MAX.into()) })
}

/// Two checksums of one stream, one of them under a key.
pub(super) fn checksums(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (x, y) = (d.scalar("x a p|plain check"), d.scalar("y b q|coded masked"));
    let (v, key) = (d.scalar(SAMPLE), word(d, "k m z|key salt"));
    let start = format!("{x} = 0; {y} = 0;");
    let (step, facts, claim) = match d.between(0..=2) {
        0 => (
            format!("{y} ^= {v} ^ {key};"),
            format!("({x} ^ {y}) == (# % 2 == 0 ? 0 : {key})"),
            d.one_of([
                format!("# % 2 == 1 || {x} == {y}"),
                format!("# % 2 == 0 || ({x} ^ {key}) == {y}"),
            ]),
        ),
        1 => {
            (format!("{y} ^= {v} & {key};"), format!("{y} == ({x} & {key})"), format!("{y} <= {x}"))
        }
        _ => (format!("{y} |= {v};"), format!("({x} & ~{y}) == 0"), format!("{x} <= {y}")),
    };
    rider(start, format!("pick {v}; {x} ^= {v}; {step}"), facts, Follows(claim))
}

/// Bits that move between two sets.
pub(super) fn sets(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (all, v) = (word(d, "m a s|pool slots"), d.scalar("v r t|request wanted"));
    let (free, used) = (d.scalar("x f p|spare idle"), d.scalar("y u q|taken busy"));
    let take = match d.chance(50) {
        true => format!("{used} |= {v} & {free}; {free} &= ~{v};"),
        false => format!("{v} &= {free}; {free} ^= {v}; {used} ^= {v};"),
    };
    let step = match d.chance(50) {
        true => format!(
            "pick {v}; if (COIN) {{ {take} }} else {{ {free} |= {v} & {used}; {used} &= ~{v}; }}"
        ),
        false => format!("pick {v}; {take}"),
    };
    let facts = format!("({free} | {used}) == {all}; ({free} & {used}) == 0");
    let claim = d.one_of([
        format!("{used} == ({all} & ~{free})"),
        format!("({all} ^ {used}) == {free}"),
        format!("{free} != {used} || {all} == 0"),
    ]);
    rider(format!("{free} = {all}; {used} = 0;"), step, facts, Follows(claim))
}

/// Changes that stay inside a mask, or above an alignment.
pub(super) fn masked(d: &mut Draft<'_>, _: &Seat) -> Option<Rider> {
    let (x, v) = (d.scalar("x r f|flags state"), d.scalar(SAMPLE));
    if d.chance(35) {
        let (x, low) = (d.scalar("p x a|address cursor"), d.one_of([3, 7, 15]));
        let step = format!("pick {v} (1) (100); {x} += ({v} + {low}) & ~{low}u;");
        let claim = format!("{x} % {} == 0", (low + 1) / 2);
        return rider(
            format!("{x} = {};", 16 * d.between(0..=4)),
            step,
            format!("({x} & {low}) == 0"),
            Follows(claim),
        );
    }
    let (first, mask) = (word(d, "a s x0|initial defaults"), word(d, "m k w|mask writable"));
    let (step, facts, claim) = match d.between(0..=2) {
        0 => (
            format!("{x} = ({x} & ~{mask}) | ({v} & {mask});"),
            format!("({x} & ~{mask}) == ({first} & ~{mask})"),
            format!("({x} ^ {first}) <= {mask}"),
        ),
        1 => (
            format!("if (COIN) {{ {x} |= {v} & {mask}; }} else {{ {x} ^= {mask}; }}"),
            format!("({x} | {mask}) == ({first} | {mask})"),
            format!("{x} <= ({first} | {mask})"),
        ),
        _ => (
            format!("{x} &= {v} | {mask};"),
            format!("({x} & {mask}) == ({first} & {mask})"),
            format!("{x} >= ({first} & {mask})"),
        ),
    };
    rider(format!("{x} = {first};"), format!("pick {v}; {step}"), facts, Follows(claim))
}

/// Codes of the loop's counter that are kept up to date.
pub(super) fn codes(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let (first, x) = (seat.first_count()?, d.scalar("g x c|code word"));
    let start = format!("{x} = 0;");
    let (step, form) = match d.between(0..=3) {
        0 => (format!("{x} ^= (# + 1) & ~#;"), "# ^ (# >> 1)".to_owned()),
        1 => {
            let mask = d.one_of(["0x7", "0xF", "0x1F", "0xFF"]);
            let k = d.one_of([1, 3, 5]);
            (format!("{x} = ({x} + {k}) & {mask};"), format!("({k} * #) & {mask}"))
        }
        2 => {
            let key = word(d, "m k z|mask pattern");
            (format!("{x} ^= {key};"), format!("(# & 1) == 1 ? {key} : 0"))
        }
        _ => {
            let last = format!("(# + {first} - 1)");
            let cases = [last.clone(), "1".into(), format!("{last} + 1"), "0".into()];
            let case = |r: i64| {
                format!("(# + {first}) % 4 != {} || {x} == {}", (r + 1) % 4, cases[r as usize])
            };
            let facts = [3, 0, 1, 2].map(case).join(";");
            let claim = format!("# % 4 != {} || {x} == 0", (4 - first) % 4);
            return rider(start, format!("{x} ^= # + {first};"), facts, Holds(claim));
        }
    };
    rider(start, step, format!("{x} == ({form})"), value(&x, form))
}

/// A bit that moves up through a word.
pub(super) fn shifting(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let most = seat.first_count().map(|_| d.one_of([16, 24, 30, 31]))?;
    d.cap(seat.bound.as_ref()?, most)?;
    let (bit, x) = (d.scalar("b p m|bit probe"), d.scalar("x r y|low result"));
    let (start, next) = (format!("{bit} = 1; {x} = 0;"), format!("{bit} <<= 1;"));
    let (step, facts, claim) = match d.between(0..=3) {
        0 => {
            let a = word(d, "a w v|source word");
            let step = d.one_of([
                format!("{x} |= {a} & {bit};"),
                format!("if ({a} & {bit}) {{ {x} |= {bit}; }}"),
            ]);
            (
                step,
                format!("{x} == ({a} & ({bit} - 1))"),
                Holds(format!("{x} >> # == 0 && {x} <= {a}")),
            )
        }
        1 => (
            format!("if (COIN) {{ {x} |= {bit}; }}"),
            format!("{x} < {bit}"),
            Holds(format!("{x} >> # == 0")),
        ),
        2 => {
            let a = word(d, "a w v|source word");
            let (start, form) = (format!("{x} = {a};"), format!("{a} >> #"));
            return rider(start, format!("{x} >>= 1;"), format!("{x} == {form}"), value(&x, form));
        }
        _ => (format!("{x} |= {bit};"), format!("{x} == {bit} - 1"), value(&x, "(1u << #) - 1")),
    };
    rider(start, step + &next, format!("{facts}; {bit} == 1u << #"), claim)
}

/// Takes a word apart, a set bit at a time.
pub(super) fn lowest_bits(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, x) = (&n.name, d.scalar("x r w|rest pending"));
    if d.chance(40) {
        let c = d.scalar(TALLY);
        let code = format!(
            "{c} = 0; {x} = {n}; while ({x} != 0) keep ({c} <= {n} - {x}; {x} <= {n}) \
             {{ {c}++; {x} &= {x} - 1; }}"
        );
        return stage("count_bits|population", code, Holds(format!("{c} <= {n}")));
    }
    let (y, bit) = (d.scalar("y s c|seen handled"), d.scalar("b t l|lowest bit"));
    let low = d.one_of([format!("{x} & -{x}"), format!("{x} & ~({x} - 1)")]);
    let (keep, drop) =
        (d.one_of(["|", "^"]), d.one_of([format!("^= {bit}"), format!("&= ~{bit}")]));
    d.wraps = true;
    let code = format!(
        "{y} = 0; {x} = {n}; while ({x} != 0) keep (({x} | {y}) == {n}; ({x} & {y}) == 0) \
         {{ {bit} = {low}; {y} {keep}= {bit}; {x} {drop}; }}"
    );
    stage("visit_bits|collect_bits", code, value(&y, n))
}

/// Adds or subtracts with logic alone.
pub(super) fn ripple(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, m) = (&n.name, d.input("b m k|addend other", 0, 1000));
    let (x, y, t) =
        (d.scalar("x s r|partial result"), d.scalar("y c|carry"), d.scalar("t u|both overlap"));
    let (first, common, sign, result) = match d.chance(60) {
        true => (n.clone(), format!("{x} & {y}"), "+", format!("{n} + {m}")),
        false => (format!("{n} + {m}"), format!("~{x} & {y}"), "-", n.clone()),
    };
    let code = format!(
        "{x} = {first}; {y} = {m}; while ({y} != 0) keep ({x} {sign} {y} == {result}) \
         {{ {t} = {common}; {x} ^= {y}; {y} = {t} << 1; }}"
    );
    stage("combine|ripple", code, value(&x, result))
}
