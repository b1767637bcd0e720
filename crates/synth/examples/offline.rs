//! Measures the first offline generator's programs, and can write them to a folder.
//!
//! `cargo run --release -p loopmint-synth --example offline -- [COUNT [SEEDS|builtin [OUT]]]`

use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use std::path::Path;
use std::time::Instant;

use loopmint_process::cc;
use loopmint_syntax::{DataModel, Source};
use loopmint_synth::{Draw, Likeness, Signature, builtin_seeds, load_seeds, offline};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let count: u64 = arguments.first().map_or(Ok(2000), |count| count.parse())?;
    let seeds = match arguments.get(1).filter(|path| *path != "builtin") {
        Some(path) => load_seeds(Path::new(path))?.0,
        None => builtin_seeds(),
    };
    if seeds.len() < 3 {
        return Err("three seeds are needed".into());
    }
    let draw = Draw::new(&seeds, &[], 0);

    let start = Instant::now();
    let results =
        (0..count).map(|index| offline::generate(draw.triple(index).map(|i| &seeds[i]), 0, index));
    let results: Vec<_> = results.collect();
    let each = start.elapsed().as_secs_f64() / count as f64;
    println!("{count} draws from {} seeds, {:.0} ms each on one core", seeds.len(), each * 1e3);

    let mut tally = BTreeMap::<&str, usize>::new();
    let (mut shapes, mut earlier, mut assertions) = (HashSet::new(), Likeness::new(), 0);
    for (index, result) in results.iter().enumerate() {
        let mut note = |what, holds: bool| *tally.entry(what).or_default() += usize::from(holds);
        let text = match result {
            Ok(text) => text,
            Err(barren) => {
                note(barren.name(), true);
                continue;
            }
        };
        if let Some(out) = arguments.get(2) {
            std::fs::create_dir_all(out)?;
            std::fs::write(Path::new(out).join(format!("{index:06}.c")), text)?;
        }
        let source = Source::parse(text)?;
        let signature = Signature::of(&source);
        note("compile", cc::compiles(text, DataModel::Lp64).is_ok());
        note("distinct without names and constants", shapes.insert(source.shape()));
        note("no near copy of an earlier one", earlier.find(&signature).is_none());
        note("several loops", source.loops().len() > 1);
        earlier.insert((), &signature);
        assertions += source.assertions().len();
    }
    for (what, number) in tally {
        println!("{:5.1}%  {number:5}  {what}", 100.0 * number as f64 / count as f64);
    }
    println!("{assertions} assertions");
    Ok(())
}
