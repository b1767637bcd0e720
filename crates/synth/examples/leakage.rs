//! Measures the leakage guard: how many of 200 disguised copies of a benchmark's programs it
//! catches, and which programs of other folders it flags.
//!
//! `cargo run --release -p loopmint-synth --example leakage -- BENCHMARK [PROGRAMS…]`

use std::error::Error;
use std::path::Path;

use loopmint_syntax::Source;
use loopmint_synth::{Likeness, Signature};
use loopmint_verify::{find_programs, read_text};
use rand::SeedableRng;
use rand::seq::IndexedRandom;

#[path = "../tests/it/disguise.rs"]
mod disguise;

const COPIES: usize = 200;

struct Program {
    name: String,
    text: String,
    signature: Signature,
}

fn read(folder: &str) -> Result<Vec<Program>, Box<dyn Error>> {
    let mut programs = Vec::new();
    for file in find_programs(Path::new(folder))?.programs {
        let text = read_text(&file.path)?;
        match Source::parse(&text) {
            Ok(source) => {
                programs.push(Program { name: file.name, signature: Signature::of(&source), text })
            }
            Err(error) => eprintln!("{} is left out: {error}", file.name),
        }
    }
    Ok(programs)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut folders = std::env::args().skip(1);
    let benchmark = read(&folders.next().ok_or("usage: leakage BENCHMARK [PROGRAMS…]")?)?;
    let mut guard = Likeness::new();
    for program in &benchmark {
        guard.insert(program, &program.signature);
    }

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    let (mut copies, mut caught) = (0, 0);
    for original in benchmark.choose_multiple(&mut rng, COPIES) {
        let copy = Source::parse(&disguise::disguise(&original.text, &mut rng));
        copies += 1;
        match copy.map(|copy| Signature::of(&copy)) {
            Ok(copy) if guard.find(&copy).is_some() => caught += 1,
            Ok(copy) => {
                println!("missed {} ({:.2})", original.name, copy.similarity(&original.signature))
            }
            Err(error) => println!("missed {}: {error}", original.name),
        }
    }
    println!("{caught} of {copies} disguised copies are caught");

    for folder in folders {
        let programs = read(&folder)?;
        let mut flagged = 0;
        for Program { name, signature, .. } in &programs {
            if let Some(like) = guard.find(signature) {
                println!(
                    "{name} is like {} ({:.2})",
                    like.name,
                    signature.similarity(&like.signature)
                );
                flagged += 1;
            }
        }
        println!("{flagged} of {} programs in {folder} are flagged", programs.len());
    }
    Ok(())
}
