//! Finds copies and near copies among programs, without comparing all pairs.
//!
//! A program is the set of short runs of tokens in its shape, where names, constants, assertions
//! and the verification helpers are already erased. Two programs are alike if their sets have a
//! high Jaccard similarity. MinHash bands (Broder, 1997) pick the few pairs worth measuring.

use std::cmp::Ordering;

use loopmint_syntax::Source;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// The tokens in a run, about a statement's worth. Shorter runs are common to all programs.
const RUN: usize = 6;
/// A larger program is represented by this many of its runs, those with the least hashes.
const MOST_RUNS: usize = 512;
/// The least similarity of a near copy.
const THRESHOLD: f64 = 0.7;
/// A pair shares a band with a chance of 99.99% at similarity 0.8, 98% at 0.7 and 1% at 0.3.
const BANDS: u64 = 48;
const HASHES_PER_BAND: u64 = 7;

/// What is left of a program for comparing it. It is the same on every machine.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Signature(Vec<u32>);

impl Signature {
    /// The signature of `source`.
    pub fn of(source: &Source) -> Self {
        let hash = |token: &str| token.bytes().fold(0, |hash, byte| mix(hash ^ u64::from(byte)));
        let tokens: Vec<u64> = without_signs(source.shape()).into_iter().map(hash).collect();
        // Repeats are numbered, so that three like statements differ from ten.
        let mut repeats = FxHashMap::<u64, u64>::default();
        let mut runs = Vec::new();
        for run in tokens.windows(RUN.min(tokens.len()).max(1)) {
            let hash = run.iter().fold(0, |hash, token| mix(hash ^ token));
            let repeat = repeats.entry(hash).or_default();
            *repeat += 1;
            runs.push(mix(hash ^ *repeat) as u32);
        }
        runs.sort_unstable();
        runs.dedup();
        runs.truncate(MOST_RUNS);
        Self(runs)
    }

    /// The share of their runs that two programs have in common, from 0 to 1.
    pub fn similarity(&self, other: &Self) -> f64 {
        let (mut ours, mut theirs) = (self.0.iter().peekable(), other.0.iter().peekable());
        let (mut shared, mut seen) = (0, 0);
        while seen < MOST_RUNS {
            let order = match (ours.peek(), theirs.peek()) {
                (Some(a), Some(b)) => a.cmp(b),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => break,
            };
            ours.next_if(|_| order.is_le());
            theirs.next_if(|_| order.is_ge());
            shared += usize::from(order.is_eq());
            seen += 1;
        }
        shared as f64 / seen.max(1) as f64
    }

    fn bands(&self) -> impl Iterator<Item = u32> {
        let least = |salt: u64| self.0.iter().map(|&run| mix(u64::from(run) | salt << 32)).min();
        (0..BANDS).filter_map(move |band| {
            let mut salts = band * HASHES_PER_BAND..(band + 1) * HASHES_PER_BAND;
            Some(salts.try_fold(band, |hash, salt| Some(mix(hash ^ least(salt)?)))? as u32)
        })
    }
}

/// The sign of a constant is part of the constant.
fn without_signs(shape: Vec<&str>) -> Vec<&str> {
    let mut kept = Vec::new();
    for token in shape {
        if let ("constant", [.., before, "-"]) = (token, &kept[..])
            && !matches!(*before, "name" | "constant" | ")" | "]" | "++" | "--")
        {
            kept.pop();
        }
        kept.push(token);
    }
    kept
}

/// The finalizer of SplitMix64. Signatures are stored, so the hash must never change.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

/// An index of programs, each under a key.
#[derive(Debug)]
pub struct Likeness<K> {
    entries: Vec<(K, Signature)>,
    /// Each band's latest link. The links of a band are chained, which takes a third of the
    /// memory that a list for each would.
    latest: FxHashMap<u32, u32>,
    links: Vec<Link>,
}

#[derive(Debug)]
struct Link {
    entry: u32,
    earlier: Option<u32>,
}

impl<K> Default for Likeness<K> {
    fn default() -> Self {
        Self { entries: Vec::new(), latest: FxHashMap::default(), links: Vec::new() }
    }
}

impl<K: Clone> Likeness<K> {
    /// An empty index.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a program. One with the very signature of an earlier one adds nothing.
    pub fn insert(&mut self, key: K, signature: &Signature) {
        let bands: Vec<_> = signature.bands().collect();
        if bands
            .first()
            .is_none_or(|&band| self.in_band(band).any(|e| self.entries[e].1 == *signature))
        {
            return;
        }
        for band in bands {
            let earlier = self.latest.insert(band, self.links.len() as u32);
            self.links.push(Link { entry: self.entries.len() as u32, earlier });
        }
        self.entries.push((key, signature.clone()));
    }

    /// The key of the earliest program that `signature` is a copy or near copy of.
    pub fn find(&self, signature: &Signature) -> Option<K> {
        let found: FxHashSet<_> = signature.bands().flat_map(|band| self.in_band(band)).collect();
        let mut candidates = Vec::from_iter(found);
        candidates.sort_unstable();
        let mut entries = candidates.into_iter().map(|entry| &self.entries[entry]);
        entries
            .find(|(_, other)| signature.similarity(other) >= THRESHOLD)
            .map(|(key, _)| key.clone())
    }

    fn in_band(&self, band: u32) -> impl Iterator<Item = usize> {
        let link = |index: u32| &self.links[index as usize];
        let latest = self.latest.get(&band).copied().map(link);
        std::iter::successors(latest, move |last| last.earlier.map(link))
            .map(|link| link.entry as usize)
    }
}
