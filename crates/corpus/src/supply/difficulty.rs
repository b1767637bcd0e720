//! How hard the offline generator's programs are.

use std::str::FromStr;

use loopmint_synth::constructive::Difficulty;
use serde::{Deserialize, Serialize};

/// How hard the offline generator makes its programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProgramDifficulty {
    /// Each is about as hard as one of its seeds.
    #[default]
    Seeds,
    /// Pieces that take a fact or two.
    Easy,
    /// Also facts that rest on each other, and changes of variables.
    Medium,
    /// Also cubics, nonlinear bounds and several cases.
    Hard,
}

impl ProgramDifficulty {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        ["seeds", "easy", "medium", "hard"][self as usize]
    }

    pub(super) fn fixed(self) -> Option<Difficulty> {
        [None, Some(Difficulty::Easy), Some(Difficulty::Medium), Some(Difficulty::Hard)]
            [self as usize]
    }
}

impl FromStr for ProgramDifficulty {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut all = [Self::Seeds, Self::Easy, Self::Medium, Self::Hard].into_iter();
        all.find(|it| it.name() == text).ok_or_else(|| "use seeds, easy, medium or hard".into())
    }
}
