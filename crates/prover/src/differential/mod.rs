//! Property tests: the interpreter agrees with gcc, and the formulas agree with the interpreter.

mod generate;
mod native;
mod program;
mod twins;

use std::sync::Arc;
use std::time::Duration;

use self::generate::{Generated, VARIABLES, generate};
use crate::Task;
use crate::budget::Budget;
use crate::encode::{Encoder, Target};
use crate::integer::Comparison;
use crate::ir::{InputId, Point};
use crate::logic::entail::{Effort, Logic};
use crate::logic::smtlib::Encoding;
use crate::logic::solver::{Pool, Sat, Solver};
use crate::logic::{Node, Term};
use crate::machine::Oracle;
use crate::prover::{prepare, with_stack};
use crate::run::ProbedProgram;
use crate::run::explore::{Exploration, explore};

/// `LOOPMINT_TEST_SCALE=100` runs a hundred times as many programs.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("LOOPMINT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn budget() -> Budget {
    Budget::new(&Task::new("", Duration::from_secs(600)))
}

/// The program, with `ending` before an endless loop at whose start the results are read.
fn lowered(program: &Generated, ending: &str) -> ProbedProgram {
    let source = format!(
        "{}int main(void) {{\n{}{ending}\nwhile (1) {{}}\n}}\n",
        program.helper, program.body
    );
    prepare(&Task::new(&source, Duration::from_secs(600)), &[], false, &budget())
        .unwrap_or_else(|e| panic!("{e}\n{source}"))
}

fn end(query: &ProbedProgram) -> &Point {
    query.program.points.last().unwrap()
}

struct Fixed<'f>(&'f [i128]);

impl Oracle for Fixed<'_> {
    const RANGES: bool = false;

    fn value(&mut self, input: Option<InputId>, _: (i128, i128)) -> i128 {
        input.map_or(0, |input| self.0[input])
    }
}

/// The results, and whether the run overflowed. `None` if it had other undefined behaviour.
fn interpret(query: &ProbedProgram, inputs: &[i128]) -> Option<(Vec<i128>, bool)> {
    let mut machine = query.machine(Fixed(inputs));
    while machine.state.block != end(query).block {
        machine.advance().ok()?;
    }
    Some((
        end(query).names.iter().map(|named| machine.peek(&named.value).unwrap()).collect(),
        machine.flaws.undefined,
    ))
}

#[test]
fn the_interpreter_agrees_with_gcc() {
    let (mut native, mut calls, mut expected) = (String::new(), String::new(), Vec::new());
    for seed in seeds(200) {
        let program = generate(seed);
        let Some((results, false)) =
            with_stack(|| interpret(&lowered(&program, ""), &program.inputs))
        else {
            continue;
        };
        let inputs: Vec<String> = program.inputs.iter().map(|input| format!("{input}LL")).collect();
        let prints: String = (0..VARIABLES)
            .map(|it| format!("printf(\"%llu \", (unsigned long long)v{it});"))
            .collect();
        native += &format!(
            "{}void p{seed}(void) {{ next = (long long[]){{{}}};\n",
            program.helper,
            inputs.join(", ")
        );
        native += &format!("{}{prints} puts(\"\"); }}\n", program.body);
        calls += &format!("p{seed}();");
        expected.push((
            program,
            results.iter().map(|result| format!("{} ", *result as u64)).collect::<String>(),
        ));
    }
    assert!(
        expected.len() as u64 > seeds(100).end,
        "too few programs are free of undefined behaviour"
    );
    let prelude = "#include <stdio.h>\nlong long *next;\nlong long __VERIFIER_nondet_longlong(void) { return *next++; }\n";
    let text = format!("{prelude}{native}int main(void) {{ {calls} }}\n");
    let output = native::output_of(&text, &["-w", "-fsigned-char"]);
    assert_eq!(output.lines().count(), expected.len());
    for (found, (program, results)) in output.lines().zip(&expected) {
        assert_eq!(found, results, "\n{}{}{:?}", program.helper, program.body, program.inputs);
    }
}

#[test]
fn the_encoding_agrees_with_the_interpreter() {
    let pool = Arc::new(Pool::new(loopmint_process::tools::z3().unwrap()));
    let compared = seeds(60).filter(|seed| with_stack(|| compare_encoding(*seed, &pool))).count();
    assert!(compared as u64 > seeds(40).end);
}

fn compare_encoding(seed: u64, pool: &Arc<Pool>) -> bool {
    let (program, budget) = (generate(seed), budget());
    let query = lowered(&program, "");
    // Runs that overflow count too: both sides go on with the unbounded value.
    let Some((results, _)) = interpret(&query, &program.inputs) else { return false };
    let context = format!("seed {seed}\n{}{}{:?}", program.helper, program.body, program.inputs);
    let mut logic = Logic::new(Solver::new(pool.clone(), budget.clone()));
    let mut encoder = Encoder::new(&query, &mut logic.terms);
    encoder.trace = Some(Default::default());
    let (mut block, mut path) = (0, encoder.arbitrary_path());
    let mut inputs: Vec<(Term, i128)> = Vec::new();
    let value = |logic: &Logic, inputs: &[(Term, i128)], term| {
        logic.terms.evaluate(term, &|it| Some(inputs.iter().find(|(input, _)| *input == it)?.1))
    };
    while block != end(&query).block {
        let width = if seed.is_multiple_of(2) { 1 } else { 8 };
        let mut ends = encoder
            .segment((&query, &mut logic.terms, &budget), (block, 0), vec![path], width)
            .unwrap();
        inputs = encoder
            .trace
            .as_ref()
            .unwrap()
            .0
            .iter()
            .map(|read| (read.value, program.inputs[read.input]))
            .collect();
        ends.retain(|(_, path)| path.guard.iter().all(|it| value(&logic, &inputs, *it) != Some(0)));
        if ends
            .iter()
            .any(|(_, path)| path.guard.iter().any(|it| value(&logic, &inputs, *it).is_none()))
        {
            return false;
        }
        assert_eq!(ends.len(), 1, "{context}");
        let (Target::Cut(next), taken) = ends.remove(0) else { panic!("{context}") };
        (block, path) = (next, taken);
    }
    let mut formulas = path.guard.clone();
    formulas.extend(
        inputs.iter().map(|(input, value)| logic.terms.test(*input, Comparison::Eq, *value)),
    );
    let mut agreements = Vec::new();
    for (named, result) in end(&query).names.iter().zip(results) {
        let term = encoder
            .evaluator(&mut logic.terms, &path.values, crate::encode::Checks::None)
            .value(&named.value);
        assert!(
            value(&logic, &inputs, term).is_none_or(|found| found == result),
            "{}: {context}",
            named.text
        );
        agreements.push(logic.terms.test(term, Comparison::Eq, result));
    }
    // No axiom and no step of algebra may rule the real run out.
    let real = [&formulas[..], &agreements].concat();
    logic.solver.allow(100_000);
    assert_ne!(logic.contradict(&real, Effort::Thorough), Ok(true), "{context}");
    // And Z3 finds no other result, unless a bit operation is only known by its axioms.
    let agree = logic.terms.and(agreements);
    formulas.push(logic.terms.not(agree));
    if !logic
        .terms
        .subterms(&formulas)
        .iter()
        .any(|it| matches!(logic.terms.node(*it), Node::BitAnd(..)))
    {
        logic.solver.allow(100_000);
        logic.solver.begin(&mut logic.terms, Encoding::Exact, &formulas);
        assert_ne!(logic.solver.check_afresh(&mut logic.terms, 100_000), Ok(Sat::Yes), "{context}");
    }
    true
}

#[test]
fn exploring_ranges_covers_each_concrete_run() {
    for seed in seeds(100) {
        with_stack(|| {
            let mut program = generate(seed);
            let Some((results, _)) = interpret(&lowered(&program, ""), &program.inputs) else {
                return;
            };
            if results.iter().any(|result| result.unsigned_abs() >= 1 << 63) {
                return;
            }
            for input in &program.inputs {
                let ranged = format!(
                    "({{ long long it = __VERIFIER_nondet_long(); __VERIFIER_assume(it >= {input}LL - 2 && it <= {input}LL + 3); it; }})"
                );
                program.body = program.body.replacen("__VERIFIER_nondet_longlong()", &ranged, 1);
            }
            let same: Vec<String> = results
                .iter()
                .enumerate()
                .map(|(index, it)| format!("(__int128)v{index} == {it}LL"))
                .collect();
            let query = lowered(&program, &format!("if ({}) reach_error();", same.join(" && ")));
            for enumerates in [0, 8] {
                let found = explore(&query, enumerates, 2_000_000, &budget()).unwrap();
                assert!(
                    !matches!(found, Exploration::Complete(_)),
                    "seed {seed}\n{}{}",
                    program.helper,
                    program.body
                );
            }
        });
    }
}
