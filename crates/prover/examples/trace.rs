//! Proves files with the embedded verifier alone, for work on its strategies.
//!
//! `cargo run --release -p loopmint-prover --example trace -- SECONDS [--labels] [--log|--smt] FILE…`
//!
//! `--log` shows what each strategy cost, and `--smt` also what Z3 is sent.

use std::time::{Duration, Instant};

use loopmint_prover::{Answer, Prover, Task};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (flags, mut words): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let has = |flag: &str| flags.iter().any(|it| it == flag);
    if words.is_empty() {
        return Err("usage: trace SECONDS [--labels] [--log|--smt] FILE…".into());
    }
    let timeout = Duration::try_from_secs_f64(words.remove(0).parse()?)?;
    if has("--log") || has("--smt") {
        let level = if has("--smt") { tracing::Level::TRACE } else { tracing::Level::DEBUG };
        tracing_subscriber::fmt().with_max_level(level).without_time().with_target(false).init();
    }
    let prover = Prover::new(loopmint_process::tools::z3()?);
    for file in words {
        let source = loopmint_process::read_text(file.as_ref())?;
        let start = Instant::now();
        let answer =
            prover.prove(&Task { want_invariants: has("--labels"), ..Task::new(&source, timeout) });
        let (verdict, detail) = match answer {
            Answer::True(proof) => {
                let labels =
                    proof.invariants.iter().map(|it| format!(" [{}: {}]", it.line, it.predicate));
                (
                    "true",
                    format!(
                        "{}{}{}",
                        proof.method,
                        if proof.vacuous { " vacuous" } else { "" },
                        String::from_iter(labels)
                    ),
                )
            }
            Answer::False(run) => {
                ("false", run.inputs.iter().take(8).map(|it| format!("{} ", it.value)).collect())
            }
            Answer::Unknown(reason) => ("unknown", reason.to_string()),
        };
        println!("{file}\t{verdict}\t{:.3}\t{detail}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
