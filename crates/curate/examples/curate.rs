//! Curates a set of raw labels on one core, and prints how many became rows, how short and how fast.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Parser;
use loopmint_curate::{Curator, Options};
use loopmint_process::Cancel;
use loopmint_store::Id;
use loopmint_syntax::{DataModel, Source, printable};
use loopmint_verify::{Builtin, Dialect, Holds, RawInvariant, read_text};

#[derive(Parser)]
struct Args {
    /// A folder with `invariants.json` and `programs/`.
    folder: PathBuf,
    /// Take only this many programs, the same ones for the same seed.
    #[arg(long)]
    sample: Option<usize>,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Take only these programs.
    #[arg(long, num_args = 1..)]
    only: Vec<String>,
    /// The limit on each query, in seconds.
    #[arg(long, default_value_t = 2)]
    timeout: u64,
    /// Print every label.
    #[arg(long)]
    show: bool,
}

#[derive(serde::Deserialize)]
struct Label {
    line: u32,
    invariant: String,
}

fn main() -> Result<(), Box<dyn Error>> {
    let args = Args::parse();
    let labels = read_text(&args.folder.join("invariants.json"))?;
    let labels: BTreeMap<String, Vec<Label>> = serde_json::from_str(&labels)?;
    let mut programs = Vec::from_iter(labels);
    programs.retain(|(name, _)| args.only.is_empty() || args.only.contains(name));
    programs.sort_by_cached_key(|(name, _)| Id::of(format!("{} {name}", args.seed).as_bytes()));
    programs.truncate(args.sample.unwrap_or(usize::MAX));

    let builtin = Builtin::new()?;
    let options = Options::new(Duration::from_secs(args.timeout));
    let curator = Curator::new(builtin.prover(), Arc::new(builtin), options);
    let (mut lengths, mut seconds) = (Vec::new(), Vec::new());
    let mut counts = BTreeMap::<String, usize>::new();
    for (name, labels) in &programs {
        let text = read_text(&args.folder.join("programs").join(name))?;
        let normalized = Source::parse(&text)?.normalized()?;
        let locate = |label: &Label| {
            let (line, predicate) = (normalized.point_for(label.line)?, label.invariant.clone());
            let (holds, dialect) = (Holds::LoopHead, Dialect::UltimateInteger);
            Some(RawInvariant { line, predicate, holds, dialect })
        };
        let raw: Vec<_> = labels.iter().filter_map(locate).collect();
        let started = Instant::now();
        let program = normalized.source.text();
        let results = curator.curate(program, DataModel::Lp64, &raw, "uautomizer", &Cancel::new());
        let elapsed = started.elapsed().as_secs_f64();
        for label in labels {
            seconds.push(elapsed / labels.len() as f64);
            let found = results.iter().find(|it| Some(it.line) == normalized.point_for(label.line));
            let (outcome, text) = match found.map(|it| &it.result) {
                Some(Ok(curated)) => {
                    lengths.push(curated.label.predicate().len() as f64);
                    *counts.entry(format!("origin {}", curated.origin.name())).or_default() += 1;
                    (format!("grade {}", curated.label.grade()), curated.label.predicate().into())
                }
                Some(Err(dropped)) => (format!("dropped {}", dropped.name()), dropped.to_string()),
                None => ("dropped no-loop".into(), String::new()),
            };
            if args.show {
                println!("{name}:{} {elapsed:.2}s {outcome}: {}", label.line, printable(&text));
            }
            *counts.entry(outcome).or_default() += 1;
        }
    }
    println!("{} rows from {} raw labels", lengths.len(), seconds.len());
    counts.iter().for_each(|(name, count)| println!("{count:6} {name}"));
    println!("characters: {}", quantiles(lengths, 0));
    println!("seconds a label: {}", quantiles(seconds, 3));
    Ok(())
}

fn quantiles(mut values: Vec<f64>, digits: usize) -> String {
    values.sort_by(f64::total_cmp);
    let at = |percent: usize| {
        values.get(values.len().saturating_sub(1) * percent / 100).copied().unwrap_or(f64::NAN)
    };
    format!("median {:.digits$}, 90% {:.digits$}, most {:.digits$}", at(50), at(90), at(100))
}
