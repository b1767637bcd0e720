//! Each strategy, alone, against gcc on true and false twins of generated programs.
//!
//! `LOOPMINT_TEST_PROGRAMS` says how many twins to verify, and `LOOPMINT_TEST_SEED` where to start.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::native::{Run, runs};
use super::program::{Program, X, Y, generate};
use crate::budget::{Budget, Checked};
use crate::guess::plan::Scope;
use crate::logic::solver::Pool;
use crate::prove::search::{Decision, FIRST_STEPS, Search, Strategy};
use crate::prove::strategies::{ENUMERATED, Explore, Fuzz, Induct, Spacer, Summarize, Unroll};
use crate::prover::{prepare, with_stack};
use crate::{Task, Unknown};

/// The programs of one gcc build.
const BATCH: u64 = 50;
/// A false twin fails on at most this many inputs.
const RARE: usize = 2;

struct Twin {
    seed: u64,
    holds: bool,
    source: String,
}

/// A claim that holds in every run, and a nearly equal one that fails in very few.
fn claims(seed: u64, runs: &[Run]) -> [String; 2] {
    let sums = || runs.iter().map(|run| run.sum);
    let is_rare = |sum| sums().filter(|other| *other == sum).count() <= RARE;
    let (least, most) = (sums().min().unwrap(), sums().max().unwrap());
    // Random runs favour small inputs that are not negative.
    let unlikely: Vec<&Run> = runs.iter().filter(|run| run.x > 10 && run.y < -3).collect();
    let Run { x, y, sum } = *unlikely[seed as usize % unlikely.len()];
    match seed % 4 {
        0 if is_rare(most) => ["<=", "<"].map(|test| format!("sum {test} {most}L")),
        1 if is_rare(least) => [">=", ">"].map(|test| format!("sum {test} {least}L")),
        _ => ["==", "!="].map(|test| format!("x != {x} || y != {y} || sum {test} {sum}L")),
    }
}

fn twins(seed: u64, Program { definitions, body }: &Program, runs: &[Run]) -> [Twin; 2] {
    let inputs = [("x", X), ("y", Y)].map(|(name, range)| {
        let (min, max) = range.into_inner();
        format!("{name} = __VERIFIER_nondet_int();\n__VERIFIER_assume({name} >= {min} && {name} <= {max});\n")
    });
    let start =
        format!("int x, y;\nlong sum;\n{definitions}int main(void) {{\n{}", inputs.concat());
    let [right, wrong] = claims(seed, runs);
    [(true, right), (false, wrong)].map(|(holds, claim)| Twin {
        seed,
        holds,
        source: format!("{start}{body}__VERIFIER_assert({claim});\n}}\n"),
    })
}

/// The solver is what costs time, so its strategies take turns from program to program.
fn strategies(seed: u64) -> [(&'static str, &'static dyn Strategy); 4] {
    let solving: [(_, &dyn Strategy); 3] = [
        ("induction", &Induct(Scope::Core)),
        ("spacer", &Spacer { work: 20_000 }),
        ("unrolling", &Unroll { work: 20_000 }),
    ];
    [
        ("random runs", &Fuzz { steps: FIRST_STEPS / 10 }),
        solving[seed as usize % solving.len()],
        ("summaries", &Summarize { steps: 10 * FIRST_STEPS }),
        ("exploration", &Explore { enumerates: ENUMERATED, steps: 10 * FIRST_STEPS }),
    ]
}

/// Whether the twin holds, as each strategy sees it. Each is asked, whatever the others said.
fn verdicts(twin: &Twin, pool: &Arc<Pool>) -> Checked<Vec<(&'static str, Option<bool>)>> {
    let task = Task::new(&twin.source, Duration::from_secs(1));
    // Work ends each attempt. The clock must not, or a busy machine would change the counts.
    let mut budget = Budget::new(&task);
    budget.deadline += Duration::from_secs(120);
    let mut search = Search::new(prepare(&task, &[], false, &budget)?, pool.clone(), budget)?;
    let mut ask = |(name, strategy)| {
        Ok((name, search.attempt(strategy)?.map(|it| matches!(it, Decision::Proved(_)))))
    };
    strategies(twin.seed).into_iter().map(&mut ask).collect()
}

#[derive(Clone, Copy, Default)]
struct Counts {
    proved: u64,
    refuted: u64,
    unknown: u64,
    wrong: u64,
}

impl Counts {
    fn add(&mut self, verdict: Option<bool>, holds: bool) {
        *match verdict {
            None => &mut self.unknown,
            Some(said) if said != holds => &mut self.wrong,
            Some(true) => &mut self.proved,
            Some(false) => &mut self.refuted,
        } += 1;
    }
}

#[derive(Default)]
struct Tally {
    programs: Counts,
    strategies: BTreeMap<&'static str, Counts>,
    /// Why programs stayed unknown, with a count and a seed for each reason.
    reasons: BTreeMap<String, (u64, u64)>,
    /// The twins with a wrong verdict or a panic, and what went wrong.
    faults: Vec<(Twin, String)>,
}

impl Tally {
    fn add(&mut self, twin: Twin, result: Checked<Vec<(&'static str, Option<bool>)>>) {
        let verdicts = result.as_deref().unwrap_or_default();
        for (name, verdict) in verdicts {
            self.strategies.entry(name).or_default().add(*verdict, twin.holds);
        }
        let wrong: Vec<&str> =
            verdicts.iter().filter(|it| it.1 == Some(!twin.holds)).map(|it| it.0).collect();
        let verdict = verdicts.iter().find_map(|it| it.1).map(|_| twin.holds == wrong.is_empty());
        self.programs.add(verdict, twin.holds);
        if verdict.is_none() {
            let reason = match result.err().unwrap_or(Unknown::Inconclusive) {
                Unknown::Tool(cause) => panic!("{cause}"),
                reason => reason.to_string().replace(|c: char| c.is_ascii_digit(), ""),
            };
            let reason = reason.trim_end_matches(" at line ").to_owned();
            self.reasons.entry(reason).or_insert((0, twin.seed)).0 += 1;
        } else if !wrong.is_empty() {
            self.faults.push((twin, format!("wrong: {}", wrong.join(", "))));
        }
    }

    fn print(&self) {
        println!(
            "{:<12}{:>9}{:>9}{:>9}{:>9}{:>9}",
            "", "decided", "true", "false", "unknown", "wrong"
        );
        for (name, counts) in self.strategies.iter().chain([(&"programs", &self.programs)]) {
            let Counts { proved, refuted, unknown, wrong } = counts;
            println!(
                "{name:<12}{:>9}{proved:>9}{refuted:>9}{unknown:>9}{wrong:>9}",
                proved + refuted
            );
        }
        for (reason, (count, seed)) in &self.reasons {
            println!("{count:>7} unknown: {reason} (such as seed {seed})");
        }
    }

    /// Fails, after saving the programs, if there is a fault.
    fn assert_sound(&self) {
        if self.faults.is_empty() {
            return;
        }
        let folder = tempfile::Builder::new().prefix("twins-").tempdir().unwrap().keep();
        for (Twin { seed, holds, source }, fault) in &self.faults {
            let path = folder.join(format!("seed-{seed}.{holds}.c"));
            std::fs::write(path, format!("// {fault}\n{source}")).unwrap();
        }
        panic!("{} programs show a fault; they are in {}", self.faults.len(), folder.display());
    }
}

/// Verifies the twins of the first `count` programs from `seed` on whose runs are all defined.
fn verify_batch(mut seed: u64, count: usize, pool: &Arc<Pool>, tally: &Mutex<Tally>) {
    let mut made = Vec::new();
    while made.len() < 2 * count {
        let seeds = seed..seed + (count - made.len() / 2) as u64;
        let programs: Vec<Program> = seeds.clone().map(generate).collect();
        seed = seeds.end;
        for ((seed, program), runs) in seeds.zip(&programs).zip(runs(&programs)) {
            if !runs.is_empty() {
                made.extend(twins(seed, program, &runs));
            }
        }
    }
    for twin in made {
        let result = catch_unwind(AssertUnwindSafe(|| verdicts(&twin, pool)));
        let mut tally = tally.lock().unwrap();
        match result {
            Ok(result) => tally.add(twin, result),
            Err(_) => tally.faults.push((twin, "panic".into())),
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

#[test]
fn no_strategy_contradicts_gcc() {
    let pairs = setting("LOOPMINT_TEST_PROGRAMS", 300).div_ceil(2);
    let first = setting("LOOPMINT_TEST_SEED", 0);
    let pool = Arc::new(Pool::new(loopmint_process::tools::z3().unwrap()));
    let (next, tally) = (AtomicU64::new(0), Mutex::new(Tally::default()));
    let work = || {
        let starts = std::iter::repeat_with(|| next.fetch_add(BATCH, Ordering::Relaxed));
        for start in starts.take_while(|start| *start < pairs) {
            // Batches lie apart, since each needs seeds in place of its undefined programs.
            verify_batch(first + 2 * start, BATCH.min(pairs - start) as usize, &pool, &tally);
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| with_stack(work));
        }
    });
    let tally = tally.into_inner().unwrap();
    tally.print();
    tally.assert_sound();
    if pairs >= 150 {
        // Otherwise the test would pass without having compared anything.
        for name in ["exploration", "induction", "spacer", "unrolling"] {
            assert!(tally.strategies[name].proved > 0, "{name} proved nothing");
        }
        assert!(tally.strategies["random runs"].refuted < pairs / 4, "failures are not rare");
    }
}
