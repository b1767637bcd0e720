//! Which three seeds each program is made from.

use rand::seq::SliceRandom;

use crate::Seed;
use crate::random::{Purpose, random};

/// With fewer fresh seeds than this, two in each triple would repeat the same pairs.
const ENOUGH_FRESH_FOR_PAIRS: usize = 6;

/// Deals seeds like cards: all are dealt before any comes again, and then they are shuffled anew.
#[derive(Clone, Debug)]
pub struct Draw {
    fresh: Vec<usize>,
    others: Vec<usize>,
    rng_seed: u64,
}

impl Draw {
    /// A draw from `seeds`. Those marked in `fresh` are favoured: one leads each triple, and a
    /// second follows if there are enough of them.
    pub fn new(seeds: &[Seed], fresh: &[bool], rng_seed: u64) -> Self {
        let (fresh, others) = (0..seeds.len()).partition(|&index| fresh.get(index) == Some(&true));
        Self { fresh, others, rng_seed }
    }

    /// The positions of the seeds of program number `index`. They are distinct if there are at
    /// least three seeds.
    pub fn triple(&self, index: u64) -> [usize; 3] {
        let wanted = if self.fresh.len() < ENOUGH_FRESH_FOR_PAIRS { 1 } else { 2 };
        let fresh = wanted.max(3usize.saturating_sub(self.others.len())).min(self.fresh.len());
        let mut hand = self.deal(&self.fresh, Purpose::FreshSeeds, fresh, index);
        hand.extend(self.deal(&self.others, Purpose::OtherSeeds, 3 - fresh, index));
        [0, 1, 2].map(|place| hand.get(place).or(hand.first()).copied().unwrap_or_default())
    }

    fn deal(&self, deck: &[usize], purpose: Purpose, count: usize, index: u64) -> Vec<usize> {
        if count == 0 || deck.is_empty() {
            return Vec::new();
        }
        let hands = deck.len().div_ceil(count) as u64;
        let mut deck = deck.to_vec();
        deck.shuffle(&mut random(purpose, self.rng_seed, index / hands));
        // The last hand is filled up from the top of the deck.
        deck.into_iter().cycle().skip((index % hands) as usize * count).take(count).collect()
    }
}
