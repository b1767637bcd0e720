//! Measures the offline generator's programs: their features, their copies, and how their proofs
//! fare before the strict judge. With `OUT`, it writes each program there, with its proof and any
//! fault in a last comment.
//!
//! `cargo run --release -p loopmint-synth --example constructive -- COUNT JUDGED [SEEDS|builtin [OUT]]`

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

use loopmint_process::Cancel;
use loopmint_syntax::{DataModel, Source};
use loopmint_synth::constructive::{Constructed, generate};
use loopmint_synth::{Draw, Likeness, Signature, builtin_seeds, load_seeds};
use loopmint_verify::Builtin;
use loopmint_verify::check::{ClauseStatus, ScoreStatus, Scorer, Subject};

#[path = "../tests/it/features.rs"]
mod features;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [count, judged, rest @ ..] = &arguments[..] else {
        return Err("usage: constructive COUNT JUDGED [SEEDS|builtin [OUT]]".into());
    };
    let (count, judged): (u64, u64) = (count.parse()?, judged.parse()?);
    let seeds = match rest.first().filter(|path| *path != "builtin") {
        Some(path) => load_seeds(Path::new(path))?.0,
        None => builtin_seeds(),
    };
    if seeds.len() < 3 {
        return Err("three seeds are needed".into());
    }
    let (draw, scorer) = (Draw::new(&seeds, &[], 0), Scorer::new(Builtin::new()?.prover()));

    let (mut tally, mut earlier) = (BTreeMap::<String, usize>::new(), Likeness::new());
    let (mut making, mut judging, mut faults) = (0.0, 0.0, 0);
    for index in 0..count {
        let start = Instant::now();
        let result = generate(draw.triple(index).map(|it| &seeds[it]), None, 0, index);
        making += start.elapsed().as_secs_f64();
        let mut note = |what: &str| *tally.entry(what.to_owned()).or_default() += 1;
        let Ok(made) = result.inspect_err(|barren| note(barren.name())) else { continue };
        let source = Source::parse(&made.text)?;
        let signature = Signature::of(&source);
        features::of(&source).into_iter().for_each(&mut note);
        let like = earlier.find(&signature).inspect(|_| note("near copy of an earlier one"));
        earlier.insert(index, &signature);
        made.pieces.iter().for_each(|piece| note(&format!("piece {piece}")));

        let mut comment = format!("// {}\n", made.pieces.join(" "));
        for claim in &made.proof {
            writeln!(comment, "// {}: {}", claim.line, claim.predicate)?;
        }
        if let Some(like) = like {
            writeln!(comment, "// a near copy of {like:06}.c")?;
        }
        if index < judged {
            let start = Instant::now();
            let (is_proved, remarks) = judge(&scorer, &made)?;
            let seconds = start.elapsed().as_secs_f64();
            (judging, faults) = (judging + seconds, faults + u64::from(!is_proved));
            writeln!(comment, "{remarks}// judged in {seconds:.3} s")?;
        }
        if let Some(out) = rest.get(1) {
            std::fs::create_dir_all(out)?;
            std::fs::write(Path::new(out).join(format!("{index:06}.c")), made.text + &comment)?;
        }
    }
    for (what, number) in tally {
        println!("{:5.1}%  {number:5}  {what}", 100.0 * number as f64 / count as f64);
    }
    println!(
        "{count} draws from {} seeds, {:.1} ms each",
        seeds.len(),
        making * 1e3 / count as f64
    );
    let judged = judged.min(count);
    println!(
        "{faults} of {judged} not proved, {:.0} ms each",
        judging * 1e3 / judged.max(1) as f64
    );
    Ok(())
}

/// Whether the program needs its proof and is proved by it, and comments on all that is amiss.
fn judge(scorer: &Scorer, made: &Constructed) -> Result<(bool, String), Box<dyn Error>> {
    let (subject, cancel) = (Subject::new(&made.text, DataModel::Lp64)?, Cancel::new());
    let problem = scorer.prepare(&subject, &cancel).map_err(|it| it.to_string())?;
    let score = scorer.score(&problem, &made.proof, &cancel).map_err(|it| it.to_string())?;
    let is_proved = score.status == ScoreStatus::Proved && score.needs_invariant == Some(true);
    let mut remarks = String::new();
    for clause in score.clauses.iter().filter(|it| it.status != ClauseStatus::Needed) {
        writeln!(remarks, "// {:?} at {}: {}", clause.status, clause.line, clause.predicate)?;
    }
    if !is_proved {
        writeln!(remarks, "// not proved: {}", score.reason.unwrap_or_default())?;
    }
    Ok((is_proved, remarks))
}
