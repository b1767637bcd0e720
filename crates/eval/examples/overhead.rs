//! Measures Loopmint's own time for an instance of an evaluation: reading, parsing, admitting,
//! scheduling, storing and writing. The verifier is replaced by one that answers at once.
//!
//!     cargo run --release -p loopmint-eval --example overhead [PROGRAMS RESPONSES]

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use loopmint_eval::{Answers, Evaluation, Options};
use loopmint_process::Cancel;
use loopmint_verify::{Outcome, Query, Reason, Verifier};

const RUNS: usize = 5;

struct GivesUp;

impl Verifier for GivesUp {
    fn name(&self) -> &str {
        "none"
    }

    fn identity(&self) -> String {
        self.name().to_owned()
    }

    fn gives_invariants(&self) -> bool {
        false
    }

    fn memory_per_job(&self) -> u64 {
        0
    }

    fn verify(&self, _: &Query<'_>) -> Outcome {
        Outcome::unknown(self.name(), Reason::Inconclusive)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let programs = arguments.next().unwrap_or("data/benchmark".into());
    let responses = arguments.next().unwrap_or(programs.join("reference.jsonl"));
    let (mut times, mut instances) = (Vec::new(), 0);
    for _ in 0..RUNS {
        let out = tempfile::tempdir()?;
        let start = Instant::now();
        let (options, answers) =
            (Options::new(&programs, out.path()), Answers::File(responses.clone()));
        let evaluation = Evaluation::open(options, answers, Arc::new(GivesUp))?;
        instances = evaluation.run(&Cancel::new(), &|_| {})?.instances;
        times.push(start.elapsed().as_secs_f64() * 1e3 / instances as f64);
    }
    times.sort_by(f64::total_cmp);
    let (least, median, most) = (times[0], times[RUNS / 2], times[RUNS - 1]);
    println!(
        "{median:.2} ms an instance ({instances} instances, one job, {least:.2} to {most:.2} over {RUNS} runs)"
    );
    Ok(())
}
