//! Every piece with its topic and difficulty, and the stages that put drivers and riders together.

use super::drivers::driver;
use super::rider::{self, Claim, Driver, MakeRider, Quantity, Rider, Seat, Stage, at};
use super::{arrays, bits, choices, cycles, flows, nests, numbers, phases, searches, sums};
use crate::constructive::Difficulty::{Easy, Hard, Medium};
use crate::constructive::draft::Arithmetic::{Either, Signed, Unsigned};
use crate::constructive::draft::{COUNTDOWN, COUNTER, Draft, Kind, Piece};
use crate::constructive::profile::Habit;
use crate::constructive::profile::Topic::{self, *};

macro_rules! table {
    ($($module:ident::$make:ident, $topic:ident, $difficulty:ident, $arithmetic:ident;)*) => {
        &[$(Piece {
            name: stringify!($make),
            topic: $topic,
            difficulty: $difficulty,
            arithmetic: $arithmetic,
            make: $module::$make,
        }),*]
    };
}

type MakeStage = fn(&mut Draft<'_>, &Quantity) -> Option<Stage>;

/// The first is the simplest.
const RIDERS: &[Piece<MakeRider>] = table! {
    sums::tally, Linear, Easy, Either;
    sums::follower, Linear, Easy, Either;
    sums::swap, Linear, Medium, Either;
    sums::series, Polynomial, Medium, Either;
    sums::powers, Polynomial, Easy, Either;
    sums::rectangle, Polynomial, Medium, Either;
    sums::growth, Growth, Medium, Signed;
    sums::two_terms, Growth, Easy, Signed;
    sums::digits_in, Growth, Hard, Signed;
    choices::outcomes, Choice, Easy, Either;
    choices::sometimes, Choice, Medium, Either;
    choices::priced, Choice, Easy, Either;
    choices::exchange, Choice, Medium, Signed;
    choices::samples, Choice, Easy, Signed;
    choices::extremes, Choice, Hard, Signed;
    choices::drift, Polynomial, Hard, Signed;
    choices::peak, Phase, Medium, Signed;
    choices::protocol, Phase, Hard, Signed;
    cycles::carry, Remainder, Medium, Signed;
    cycles::ring, Remainder, Easy, Signed;
    cycles::queue, Remainder, Hard, Signed;
    cycles::toggle, Remainder, Medium, Signed;
    cycles::every, Remainder, Medium, Signed;
    cycles::residue, Remainder, Easy, Signed;
    phases::threshold, Phase, Easy, Signed;
    phases::window, Phase, Hard, Signed;
    phases::saturate, Phase, Medium, Signed;
    phases::latch, Phase, Hard, Signed;
    phases::bounce, Phase, Hard, Signed;
    phases::lag, Phase, Medium, Signed;
    flows::ledger, Linear, Medium, Signed;
    flows::delay, Linear, Medium, Signed;
    flows::balance, Phase, Medium, Signed;
    flows::bucket, Phase, Hard, Signed;
    flows::capped, Phase, Medium, Signed;
    flows::portions, Division, Medium, Signed;
    flows::smoothed, Division, Hard, Signed;
    flows::prorated, Division, Easy, Signed;
    flows::tracked, Polynomial, Medium, Signed;
    nests::grid, Nesting, Easy, Either;
    nests::triangle, Nesting, Hard, Signed;
    nests::padded, Nesting, Medium, Either;
    nests::retries, Nesting, Medium, Signed;
    nests::amortized, Nesting, Medium, Signed;
    nests::blocks, Nesting, Medium, Signed;
    bits::checksums, Bits, Easy, Unsigned;
    bits::sets, Bits, Medium, Unsigned;
    bits::masked, Bits, Easy, Unsigned;
    bits::codes, Bits, Medium, Unsigned;
    bits::shifting, Bits, Hard, Unsigned;
};

/// The stages that are not a driver with riders.
const STAGES: &[Piece<MakeStage>] = table! {
    numbers::subtract, Division, Easy, Signed;
    numbers::change, Division, Hard, Signed;
    numbers::by_digits, Division, Medium, Signed;
    numbers::digits_out, Division, Medium, Signed;
    numbers::trade_in, Division, Medium, Signed;
    numbers::factors, Division, Medium, Signed;
    numbers::common_divisor, Gcd, Easy, Signed;
    searches::bisect, Search, Medium, Signed;
    searches::guess, Search, Easy, Signed;
    searches::budget, Search, Medium, Signed;
    searches::outgrow, Growth, Medium, Signed;
    arrays::passes, Array, Easy, Signed;
    bits::lowest_bits, Bits, Medium, Unsigned;
    bits::ripple, Bits, Hard, Unsigned;
};

/// A stage that works on `n`.
pub(in crate::constructive) fn stage(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let whole = demand(d, STAGES) / if d.is_unsigned { 4.0 } else { 1.0 };
    let percent = 100.0 * whole / (whole + demand(d, RIDERS));
    if d.chance(percent as u32) {
        return d.choose(STAGES, |d, make| make(d, n));
    }
    if d.difficulty > Easy && !d.is_unsigned && d.chance(6) {
        round_trip(d, n)
    } else {
        counted(d, n)
    }
}

fn demand<F>(d: &Draft<'_>, table: &[Piece<F>]) -> f64 {
    let mut topics: Vec<Topic> =
        table.iter().filter(|it| d.admits(it)).map(|it| it.topic).collect();
    topics.sort_by_key(|it| *it as u8);
    topics.dedup();
    topics.into_iter().map(|it| d.demand(it)).sum()
}

fn ride(d: &mut Draft<'_>, seat: &Seat) -> Option<Rider> {
    let carries = seat.depth < d.difficulty as u32 || seat.depth == 0;
    let seat = Seat { ride: carries.then_some(ride as MakeRider), ..seat.clone() };
    // Passengers are mostly simple, or the whole would be more than a person can follow.
    if seat.depth > 0 && d.chance(if d.difficulty == Hard { 45 } else { 70 }) {
        return d.choose(&RIDERS[..1], |d, make| make(d, &seat));
    }
    d.choose(RIDERS, |d, make| make(d, &seat))
}

/// A driver with a rider or two.
fn counted(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let mut driver = driver(d, n, false);
    let is_given = matches!(d.kind(&driver.total), Some(Kind::Input { .. } | Kind::Macro(_)));
    let seat = Seat {
        is_linear: driver.is_linear,
        cursor: driver.cursor.clone(),
        bound: is_given.then(|| driver.total.clone()),
        ..Seat::default()
    };
    let mut work = ride(d, &seat)?;
    if matches!(work.claim, Claim::Value(..)) && work.step.len() < 60 && d.chance(40) {
        let known = d.pieces.len();
        match ride(d, &seat)? {
            other @ Rider { claim: Claim::Value(..), .. } if !is_bitwise(d) => {
                work = work.beside(other, d)
            }
            _ => d.pieces.truncate(known),
        }
    }
    if !work.claim.text().contains('#') {
        driver.edges.clear();
    }
    let purpose = "compute run|accumulate simulate";
    if let Claim::Follows(claim) = &work.claim
        && matches!(d.kind(&n.name), Some(Kind::Input { .. } | Kind::Macro(_)))
        && d.chance(35)
    {
        // No fact about the end of the loop is needed.
        let (driver, step) =
            (Driver { edges: String::new(), ..driver }, format!("assert {claim}; {}", work.step));
        let code = driver.around(&at(&step, &driver.count), &at(&work.facts, &driver.count));
        return Some(Stage { purpose, code: work.start + &code, claim: None });
    }
    let Rider { start, step, facts, claim, .. } = work.at(&driver.count, &driver.total);
    rider::stage(purpose, start + &driver.around(&step, &facts), claim)
}

/// Bits and sums in one assertion are too much for the judge.
fn is_bitwise(d: &Draft<'_>) -> bool {
    d.pieces.iter().any(|it| it.1 == Bits)
}

/// A loop that may stop at any time, and another that takes all its steps back.
fn round_trip(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let (n, seat) = (&n.name, Seat::default());
    let reversible =
        |d: &mut Draft<'_>, make: &MakeRider| make(d, &seat).filter(|it| it.undo.is_some());
    let mut work = d.choose(RIDERS, reversible)?;
    if d.chance(25) {
        work = work.beside(d.choose(RIDERS, reversible)?, d);
    }
    let (Rider { start, step, facts, claim, undo }, i) = (work, d.scalar("i k c|done steps"));
    let (guard, stop) = match d.inherits(Habit::Break, 90) || d.chance(30) {
        true => (format!("{i} < {n}"), "if (COIN) { break; }"),
        false => (format!("{i} < {n} && COIN"), ""),
    };
    let there = format!(
        "{start} {i} = 0; while ({guard}) keep ({}; {i} >= 0) {{ {stop} {step} {i}++; }}",
        at(&facts, &i)
    );
    let undo = undo?;
    let back = if d.chance(50) {
        let j = d.scalar(COUNTER);
        let facts = at(&facts, &format!("{i} - {j}"));
        format!("{j} = 0; while ({j} < {i}) keep ({facts}) edge ({j} <= {i}) {{ {undo} {j}++; }}")
    } else {
        let k = if d.chance(50) { d.scalar(COUNTDOWN) } else { i.clone() };
        let copy = if k == i { String::new() } else { format!("{k} = {i};") };
        format!(
            "{copy} while ({k} > 0) keep ({}) edge ({k} >= 0) {{ {undo} {k}--; }}",
            at(&facts, &k)
        )
    };
    // It is back where it began, which is nothing for a later stage to go on from.
    rider::stage("try_out|do_and_undo", there + &back, Claim::Holds(claim.at("0").text()))
}

/// The start and the step of some bookkeeping that the proof can ignore.
pub(in crate::constructive) fn distractor(d: &mut Draft<'_>, watched: &str) -> (String, String) {
    let (x, step) = match d.between(0..=2) {
        0 => {
            let x = d.scalar("last old prev|last previous");
            (x.clone(), format!("{x} = {watched};"))
        }
        1 => {
            let x = d.scalar("top best mx|record highest");
            (x.clone(), format!("if ({watched} > {x}) {{ {x} = {watched}; }}"))
        }
        _ => {
            let x = d.scalar("it cnt ops|iterations operations");
            (x.clone(), format!("{x}++;"))
        }
    };
    (format!("{x} = 0;"), step)
}
