//! The offline generator, which makes each program together with its proof.
//!
//! Three seeds say which kinds of loop, shapes, types and constants are wanted. Pieces that carry
//! their own invariants are composed to suit, and the assertion is drawn from what they leave known.
//! Every later step changes the code and the proof together. Nothing here is trusted: the proof is a
//! claim, for the strict judge to check.
//!
//! ```
//! use loopmint_synth::{builtin_seeds, constructive};
//!
//! let seeds = builtin_seeds();
//! let made = constructive::generate([&seeds[0], &seeds[20], &seeds[40]], None, 0, 0)?;
//! let claim = &made.proof[0];
//! assert!(made.text.lines().nth(claim.line as usize - 1).is_some_and(|line| line.ends_with('{')));
//! # Ok::<(), loopmint_synth::offline::Barren>(())
//! ```

mod change;
mod code;
mod compose;
mod draft;
mod outline;
mod parse;
mod pieces;
mod print;
mod profile;
mod shape;
mod style;
mod tidy;
mod trial;

use loopmint_syntax::Located;
use rand::Rng;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use self::draft::{Draft, inherits};
use self::profile::{Habit, Profile, Topic};
use self::style::Style;
use crate::Seed;
use crate::offline::Barren;
use crate::random::{Purpose, Random, random};

/// A draft fails if its pieces do not fit each other, or it grows too long to read.
const MOST_DRAFTS: usize = 100;

/// How much a program's proof may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Difficulty {
    /// Pieces that take a fact or two.
    Easy,
    /// Also facts that rest on each other, and changes of variables.
    Medium,
    /// Also cubics, nonlinear bounds and several cases, in pieces that carry each other.
    Hard,
}

/// A program with one assertion, and the invariants that it was built with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constructed {
    /// Its C text, in which every loop has an insertion point.
    pub text: String,
    /// A predicate for each loop, in the order of the lines. They are claims.
    pub proof: Vec<Located>,
    /// The names of the pieces that it is made of.
    pub pieces: Vec<&'static str>,
}

/// Program number `index` of the run with `rng_seed`, made to suit `seeds`. Without a `difficulty`,
/// they decide that too. A seed that is not C or has no loop is stood in for by the others.
pub fn generate(
    seeds: [&Seed; 3],
    difficulty: Option<Difficulty>,
    rng_seed: u64,
    index: u64,
) -> Result<Constructed, Barren> {
    let seeds: Vec<_> = seeds.iter().filter_map(|seed| Profile::of(&seed.text)).collect();
    let rng = &mut random(Purpose::Constructive, rng_seed, index);
    let lead = seeds.choose(rng).ok_or(Barren::NoIntegerLoop)?;
    let difficulty = difficulty.unwrap_or_else(|| difficulty_like(lead, rng));
    let has_bits =
        seeds.iter().any(|seed| seed.topics.contains(&Topic::Bits) && rng.random_ratio(3, 4));
    let is_unsigned = has_bits || inherits(rng, &seeds, Habit::Unsigned, 30);
    let attempt = |_| build(&mut Draft::new(rng, &seeds, difficulty, is_unsigned));
    (0..MOST_DRAFTS).find_map(attempt).ok_or(Barren::NoFit)
}

/// The more topics and loops a seed has, the harder its programs are.
fn difficulty_like(seed: &Profile, rng: &mut Random) -> Difficulty {
    match seed.topics.len() + seed.shapes.len().min(3) + rng.random_range(0..4) {
        0..=2 => Difficulty::Easy,
        3 | 4 => Difficulty::Medium,
        _ => Difficulty::Hard,
    }
}

fn build(d: &mut Draft<'_>) -> Option<Constructed> {
    let mut composition = compose::compose(d)?;
    if d.difficulty > Difficulty::Easy && !d.is_unsigned && d.chance(35) {
        change::change_variables(d, &mut composition);
    }
    if d.chance(12) {
        composition.distract(d);
    }
    // One piece has too few forms to fill a corpus without near copies.
    let is_kept =
        d.pieces.len() > 1 || d.chance(if d.difficulty == Difficulty::Easy { 40 } else { 15 });
    (is_kept && composition.is_presentable()).then_some(())?;
    let is_wide = !d.is_unsigned && d.inherits(Habit::Wide, 50);
    let whole = |d: &Draft<'_>| Some([composition.inputs(d)?, composition.body()].concat());
    let trial = trial::fit(d, whole, is_wide)?;
    shape::reshape(d, &mut composition, &trial);
    let inputs = composition.inputs(d)?;
    let (mut program, style) = (outline::outline(d, inputs, composition), Style::new(d, is_wide));
    if d.chance(20) {
        program.name_expected_value(d);
    }
    let (text, proof) = print::print(d, &program, &style);
    Some(Constructed { text, proof, pieces: d.pieces.iter().map(|it| it.0).collect() })
}
