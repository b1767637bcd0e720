//! The synth stage: where a run's programs come from.

mod difficulty;
mod generate;
mod import;
mod plan;
mod seeds;

use std::path::PathBuf;

use loopmint_llm::{Endpoint, Message, Spent};

pub use difficulty::ProgramDifficulty;
pub(crate) use generate::{Made, Maker};
pub(crate) use import::import;
pub(crate) use plan::Plan;
pub(crate) use seeds::SeedPool;

use crate::Amount;

/// The programs that a run adds to its folder.
#[derive(Clone, Debug)]
pub enum Supply {
    /// The user's own, in a file or a folder.
    Files(PathBuf),
    /// New ones, made from seeds.
    Synthesis(Synthesis),
}

/// How to make programs. What is not given is as in the folder's last round, but for the model.
#[derive(Clone, Debug, Default)]
pub struct Synthesis {
    /// How many.
    pub amount: Option<Amount>,
    /// Seeds to add to the folder's. A new folder without any gets the built-in ones.
    pub seeds: Option<PathBuf>,
    /// The seed of all random choices.
    pub seed: Option<u64>,
    /// The model that writes them, in place of the offline generator.
    pub model: Option<Box<Model>>,
}

/// A model that writes programs.
#[derive(Clone, Debug)]
pub struct Model {
    /// Where it is, and the limits on its use.
    pub endpoint: Endpoint,
    /// The sampling temperature.
    pub temperature: Option<f32>,
    /// The longest reply.
    pub max_output_tokens: Option<u32>,
}

/// What a synthesis would do.
#[derive(Clone, Debug)]
pub struct Preview {
    /// The seeds that it would draw from.
    pub seeds: usize,
    /// The programs that it would make or ask for.
    pub programs: u64,
    /// The first request, if there is a model.
    pub prompt: Vec<Message>,
    /// What all the requests would use, if there is a model.
    pub estimate: Option<Spent>,
}
