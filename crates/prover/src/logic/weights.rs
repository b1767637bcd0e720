//! Sums of words, taken bit by bit.
//!
//! Terms have a mask as a difference of remainders, and `a | b` as `a + b - (a & b)`. Adders would
//! hide such plain wiring from the solver, so the bits are first given the chance to cancel.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::circuit::{Circuit, Wire, Word};

/// `offset` plus each word times its factor, or a word that is congruent to that by `modulus`.
pub fn weighted_sum(
    circuit: &mut Circuit,
    offset: BigInt,
    parts: &[(Word, BigInt)],
    modulus: Option<&BigInt>,
) -> Word {
    let mut weights = BTreeMap::<Wire, BigInt>::new();
    for (word, factor) in parts {
        for (place, wire) in word.0.iter().enumerate() {
            let sign = if place + 1 == word.width() { -1 } else { 1 };
            *weights.entry(*wire).or_default() += (factor * sign) << place;
        }
    }
    let digits = |weight: &BigInt| {
        let mut digits = signed_digits(weight);
        digits.retain(|(place, _)| modulus.is_none_or(|it| (*place as u64) < it.bits() - 1));
        digits
    };
    let offset = offset + weights.remove(&Wire::ON).unwrap_or_default();
    let (mut added, mut taken) = (vec![Word::constant(&offset)], Vec::new());
    // The outer operation was made later, and has the inner ones among its operands.
    while let Some((mut wire, mut weight)) = weights.pop_last().filter(|it| it.0 != Wire::OFF) {
        if let Some([a, b]) = circuit.conjoined(wire) {
            let cost = |change: &BigInt| {
                let after = [a, b].map(|it| weights.get(&it).unwrap_or(&BigInt::ZERO) + change);
                after.iter().map(|it| digits(it).len()).sum::<usize>()
            };
            let half = weight.is_even().then(|| &weight / 2);
            let changes = [Some(BigInt::zero()), Some(weight.clone()), half];
            let best =
                (0..changes.len()).filter_map(|it| Some((cost(changes[it].as_ref()?), it))).min();
            if let Some((_, times @ 1..)) = best {
                let change = &weight / times;
                [a, b].into_iter().for_each(|it| *weights.entry(it).or_default() += &change);
                wire = if times == 1 { !circuit.and(!a, !b) } else { circuit.xor(a, b) };
                weight = -change;
            }
        }
        for (place, is_added) in digits(&weight) {
            put(if is_added { &mut added } else { &mut taken }, place, wire);
        }
    }
    circuit.sum(&added, &taken)
}

/// Adds `wire` at `place` to the sum of `words`, in the first of them that is natural and has room.
fn put(words: &mut Vec<Word>, place: usize, wire: Wire) {
    let has_room = |word: &Word| word.sign() == Wire::OFF && word.bit(place) == Wire::OFF;
    let index = words.iter().position(has_room).unwrap_or_else(|| {
        words.push(Word(Vec::new()));
        words.len() - 1
    });
    let bits = &mut words[index].0;
    bits.resize(bits.len().max(place + 2), Wire::OFF);
    bits[place] = wire;
}

/// The fewest powers of two that, each added or taken away, make `value`.
fn signed_digits(value: &BigInt) -> Vec<(usize, bool)> {
    let (mut digits, mut rest, mut place) = (Vec::new(), value.clone(), 0);
    while !rest.is_zero() {
        if rest.bit(0) {
            let is_added = !rest.bit(1);
            digits.push((place, is_added));
            rest -= if is_added { 1 } else { -1 };
        }
        rest >>= 1;
        place += 1;
    }
    digits
}
