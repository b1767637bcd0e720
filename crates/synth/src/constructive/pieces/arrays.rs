//! Passes over a bounded array.
//!
//! A label has no quantifier. So the program reads any index, the *probe*, and the proof follows
//! that one element through each pass: what holds of any element holds of all.

use super::rider::Claim::Holds;
use super::rider::{Claim, PAIRS, Quantity, Stage, at, stage};
use crate::constructive::Difficulty::{Easy, Hard};
use crate::constructive::draft::{COUNTER, Draft, Kind, Limit, RATE, SAMPLE, SUM};
use crate::constructive::profile::Habit;

const ARRAY: &str = "a b c|values copy third";

/// What is known of the probed element.
#[derive(Clone)]
enum Known {
    Equal(String),
    Within(String, String),
}

impl Known {
    fn of(&self, element: &str) -> String {
        match self {
            Self::Equal(form) => format!("{element} == ({form})"),
            Self::Within(low, high) => format!("({element} >= {low} && {element} <= {high})"),
        }
    }

    /// After an increasing function of `#` is applied.
    fn through(&self, function: &str) -> Self {
        match self {
            Self::Equal(form) => Self::Equal(at(function, form)),
            Self::Within(low, high) => Self::Within(at(function, low), at(function, high)),
        }
    }
}

struct Table {
    size: String,
    n: String,
    array: String,
    probe: String,
    known: Known,
    code: String,
}

/// A loop over the indices.
struct Pass {
    i: String,
    /// The probe is still to come, or it has been.
    ahead: String,
    behind: String,
    is_up: bool,
}

pub(super) fn passes(d: &mut Draft<'_>, n: &Quantity) -> Option<Stage> {
    let length = d.one_of([32, 50, 64, 100, 128, 200]);
    let size = match d.kind(&n.name)? {
        Kind::Macro(_) => n.name.clone(),
        Kind::Input { high: Limit::Number(_), .. } => {
            d.declare("N MAX SIZE|MAX_LEN CAPACITY", Kind::Macro(length))
        }
        _ => return None,
    };
    match d.kind_mut(&n.name)? {
        Kind::Input { low, high } => (*low, *high) = (1, Limit::Term(size.clone())),
        other => *other = Kind::Macro(length),
    }
    let probe = d.input_below("k p q|pos probe which", 0, &format!("{} - 1", n.name));
    let array = d.declare(ARRAY, Kind::Array(size.clone()));
    let known = Known::Equal("0".into());
    let mut table = Table { size, n: n.name.clone(), array, probe, known, code: String::new() };
    if d.chance(30) {
        let claim = table.inspect(d);
        return stage("inspect|survey", table.code, claim);
    }
    table.fill(d);
    let changes =
        d.between(0..=if d.difficulty == Hard { 2 } else { 1 }) * i64::from(d.difficulty > Easy);
    (0..changes).for_each(|_| table.change(d));
    let claim = match changes == 0 && d.difficulty > Easy || d.chance(30) {
        true => table.scan(d),
        false => Holds(table.known.of(&table.element())),
    };
    stage("process|transform", table.code, claim)
}

impl Table {
    fn element(&self) -> String {
        format!("{}[{}]", self.array, self.probe)
    }

    fn pass(&self, d: &mut Draft<'_>, may_descend: bool) -> Pass {
        let (i, k, is_up) = (d.scalar(COUNTER), &self.probe, !may_descend || d.chance(75));
        let [ahead, behind] = if is_up { [">=", "<"] } else { ["<=", ">"] };
        Pass { ahead: format!("{k} {ahead} {i}"), behind: format!("{k} {behind} {i}"), i, is_up }
    }

    fn run(&mut self, Pass { i, is_up, .. }: &Pass, start: &str, facts: &str, body: &str) {
        let n = &self.n;
        let (first, guard, step) = match is_up {
            true => ("0".into(), format!("{i} < {n}"), "++"),
            false => (format!("{n} - 1"), format!("{i} >= 0"), "--"),
        };
        self.code += &format!(
            "{start} {i} = {first}; while ({guard}) keep ({facts}) {{ {body} {i}{step}; }}"
        );
    }

    fn fill(&mut self, d: &mut Draft<'_>) {
        let kind = d.between(0..=5);
        let pass = self.pass(d, kind < 3);
        let (i, a, k, n) = (&pass.i, self.array.clone(), self.probe.clone(), self.n.clone());
        let (mut start, mut more) = (String::new(), String::new());
        let (rate, first) = (d.rate(false), d.start());
        let (cell, mut next) = match pass.is_up && d.inherits(Habit::Pointers, 60) {
            true => {
                let p = d.declare("p q r|cursor out", Kind::Cursor);
                (start, more) = (format!("{p} = {a};"), format!("{p} == {a} + {i};"));
                (format!("*{p}"), format!("{p}++;"))
            }
            false => (format!("{a}[{i}]"), String::new()),
        };
        let body;
        (body, self.known) = match kind {
            0 => {
                let (v, high) = (d.scalar(SAMPLE), d.round_number(100).to_string());
                (format!("pick {v} (0) ({high}); {cell} = {v};"), Known::Within("0".into(), high))
            }
            1 | 2 => {
                let f = d.one_of([
                    format!("{first} + {rate} * #"),
                    format!("{n} - #"),
                    format!("# % {rate}"),
                    format!("# / {rate}"),
                    format!("# * # + {first}"),
                ]);
                (format!("{cell} = {};", at(&f, i)), Known::Equal(at(&f, &k)))
            }
            _ => {
                let x = d.scalar("x v t|next current");
                let step = if d.chance(40) { d.input(RATE, 1, 50) } else { rate };
                let (grow, form) = match kind {
                    3 if d.difficulty > Easy => {
                        (format!("{x} += {i};"), format!("{first} + {PAIRS}"))
                    }
                    _ => (format!("{x} += {step};"), format!("{first} + {step} * #")),
                };
                start += &format!("{x} = {first};");
                more += &format!("{x} == {};", at(&form, i));
                next += &grow;
                (format!("{cell} = {x};"), Known::Equal(at(&form, &k)))
            }
        };
        let facts = format!("{} || {}; {more}", pass.ahead, self.known.of(&self.element()));
        self.run(&pass, &start, &facts, &(body + &next));
    }

    /// Changes every element, in place or on the way to another array.
    fn change(&mut self, d: &mut Draft<'_>) {
        let pass = self.pass(d, true);
        let (Pass { i, ahead, behind, .. }, a, old) =
            (&pass, self.array.clone(), self.known.clone());
        let (c, v) = (d.constant(2..=9), d.input("d c e|shift bonus", 0, 100));
        let f = d.one_of([
            format!("# + {c}"),
            format!("{c} * #"),
            format!("# + {v}"),
            format!("# - {v}"),
        ]);
        self.known = old.through(&f);
        let new = at(&f, &format!("{a}[{i}]"));
        if d.chance(45) {
            let cell = self.element();
            let facts =
                format!("{ahead} || {}; {behind} || {}", self.known.of(&cell), old.of(&cell));
            return self.run(&pass, "", &facts, &format!("{a}[{i}] = {new};"));
        }
        let (b, n) = (d.declare(ARRAY, Kind::Array(self.size.clone())), self.n.clone());
        let place = if d.chance(35) { format!("{n} - 1 - #") } else { "#".into() };
        let cell = format!("{b}[{}]", at(&place, &self.probe));
        let facts = format!("{ahead} || {cell} == {}", at(&f, &self.element()));
        self.run(&pass, "", &facts, &format!("{b}[{}] = {new};", at(&place, i)));
        (self.array, self.probe) = (b, format!("({})", at(&place, &self.probe)));
    }

    /// Fills the array with any values, and finds out something about them.
    fn inspect(&mut self, d: &mut Draft<'_>) -> Claim {
        let (reading, a, cell) = (self.pass(d, false), self.array.clone(), self.element());
        self.run(&reading, "", "", &format!("pick {a}[{}];", reading.i));
        let (pass, k, n) = (self.pass(d, false), self.probe.clone(), self.n.clone());
        let (Pass { i, ahead, .. }, [better, worse]) =
            (&pass, d.one_of([[">", "<="], ["<", ">="]]));
        let bar = if d.chance(50) { d.input("t m c|limit threshold", 0, 100) } else { "0".into() };
        let (start, body, known, more) = match d.between(0..=4) {
            0 => {
                let m =
                    d.scalar(if better == ">" { "max m hi|largest" } else { "min m lo|smallest" });
                let body = format!("if ({a}[{i}] {better} {m}) {{ {m} = {a}[{i}]; }}");
                (format!("{m} = {a}[0];"), body, format!("{cell} {worse} {m}"), String::new())
            }
            1 => {
                let m = d.scalar("m b t|best winner");
                let body = format!("if ({a}[{i}] {better} {a}[{m}]) {{ {m} = {i}; }}");
                let more = format!("{m} >= 0; {m} < {n}; {i} >= 0");
                (format!("{m} = 0;"), body, format!("{cell} {worse} {a}[{m}]"), more)
            }
            2 => {
                let c = d.scalar("c cnt t|outliers count");
                let body = format!("if ({a}[{i}] {better} {bar}) {{ {c}++; }}");
                (
                    format!("{c} = 0;"),
                    body,
                    format!("{c} > 0 || {cell} {worse} {bar}"),
                    format!("{c} >= 0"),
                )
            }
            3 => {
                let ok = d.scalar("ok f s|ordered sorted");
                let body =
                    format!("if ({i} > 0 && {a}[{i} - 1] {better} {a}[{i}]) {{ {ok} = 0; }}");
                let known = format!("!{ok} || {k} == 0 || {a}[{k} - 1] {worse} {cell}");
                (format!("{ok} = 1;"), body, known, String::new())
            }
            _ => {
                let body = format!("if ({a}[{i}] {better} {bar}) {{ {a}[{i}] = {bar}; }}");
                (String::new(), body, format!("{cell} {worse} {bar}"), String::new())
            }
        };
        self.run(&pass, &start, &format!("{ahead} || {known}; {more}"), &body);
        Holds(known)
    }

    /// Reads every element, and says what follows for the result.
    fn scan(&mut self, d: &mut Draft<'_>) -> Claim {
        let pass = self.pass(d, false);
        let (Pass { i, ahead, .. }, a, cell) = (&pass, self.array.clone(), self.element());
        let (Known::Equal(least) | Known::Within(least, _)) = self.known.clone();
        let is_exact = matches!(self.known, Known::Equal(_));
        let (start, facts, body, claim) = match d.between(0..=2) {
            0 if is_exact => {
                let (f, n) = (d.scalar("f r pos|found place"), &self.n);
                let body = format!("if ({a}[{i}] == ({least})) {{ {f} = {i}; break; }}");
                (
                    format!("{f} = {n};"),
                    format!("{i} <= {}", self.probe),
                    body,
                    format!("{f} < {n}"),
                )
            }
            1 => {
                let c = d.scalar("c t cnt|matches count");
                let body = format!("if ({a}[{i}] >= ({least})) {{ {c}++; }}");
                (
                    format!("{c} = 0;"),
                    format!("{ahead} || {c} > 0; {c} >= 0"),
                    body,
                    format!("{c} != 0"),
                )
            }
            _ => {
                let s = d.scalar(SUM);
                let body = format!("if ({a}[{i}] > 0) {{ {s} += {a}[{i}]; }}");
                let bound = if is_exact { least } else { cell.clone() };
                (
                    format!("{s} = 0;"),
                    format!("{ahead} || {s} >= {cell}; {s} >= 0"),
                    body,
                    format!("{s} >= {bound}"),
                )
            }
        };
        self.run(&pass, &start, &facts, &body);
        Holds(claim)
    }
}
