//! Random numbers that depend on the run's seed and an item's number, and on nothing else.

use rand::SeedableRng;

pub(crate) type Random = rand_chacha::ChaCha8Rng;

/// What the numbers are for. Each purpose has its own, so that one cannot shift another.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    FreshSeeds = 1,
    OtherSeeds = 2,
    Prompt = 3,
    Offline = 4,
    Constructive = 5,
}

pub(crate) fn random(purpose: Purpose, rng_seed: u64, index: u64) -> Random {
    let mut key = [0; 32];
    for (bytes, word) in key.chunks_mut(8).zip([purpose as u64, rng_seed, index]) {
        bytes.copy_from_slice(&word.to_le_bytes());
    }
    Random::from_seed(key)
}
