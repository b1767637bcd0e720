//! SV-COMP correctness witnesses: reading their invariants, and writing our own.

mod dialect;
mod graphml;
mod place;
mod write;
mod yaml;

use std::collections::{BTreeMap, HashSet};

use loopmint_syntax::{Source, limits};
use serde::Serialize;
pub use write::correctness_witness;

use crate::{Holds, RawInvariant};

/// The invariants of a witness.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Extraction {
    /// Those that belong to a loop, in the order of the loops: at most one for each place in one.
    pub invariants: Vec<RawInvariant>,
    /// The number of those that belong to no loop, or not clearly to one.
    pub unplaced: usize,
}

/// Why a witness cannot be read. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WitnessError {
    /// It is longer than [`limits::WITNESS_BYTES`].
    #[error("the witness is over the limit of {} bytes", limits::WITNESS_BYTES)]
    TooLarge,
    /// It describes a failing run.
    #[error("this is a violation witness, which has no invariants")]
    Violation,
    /// It is neither GraphML nor YAML of the expected shape.
    #[error("not a witness: {0}")]
    Malformed(String),
}

/// What a reader found: each invariant's text, and its loop's index and its place there.
struct Claims {
    claims: Vec<(Option<(usize, Holds)>, String)>,
    /// How claims about one place combine.
    connective: &'static str,
    producer: String,
}

/// Reads a GraphML or YAML correctness witness of `program`, and ties each invariant to its loop.
///
/// The text of an invariant is not parsed here, so its depth does not matter. Invariants that are
/// plainly true are passed over.
pub fn locate(witness: &str, program: &Source) -> Result<Extraction, WitnessError> {
    let (located, unplaced) = by_loop(witness, program)?;
    Ok(Extraction { invariants: located.into_iter().map(|(_, found)| found).collect(), unplaced })
}

/// As [`locate`], with the index of each invariant's loop.
pub(crate) fn by_loop(
    witness: &str,
    program: &Source,
) -> Result<(Vec<(usize, RawInvariant)>, usize), WitnessError> {
    if witness.len() > limits::WITNESS_BYTES {
        return Err(WitnessError::TooLarge);
    }
    let witness = witness.trim_start_matches('\u{feff}');
    let loops = place::Loops::new(program.loops());
    let Claims { claims, connective, producer } = match witness.trim_start().chars().next() {
        None => return Err(WitnessError::Malformed("it is empty".into())),
        Some('<') => graphml::read(witness, &loops)?,
        Some(_) => yaml::read(witness, &loops)?,
    };
    let dialect = dialect::detect(&producer, claims.iter().map(|(_, text)| text.as_str()));

    let (mut places, mut seen, mut unplaced) = (BTreeMap::<_, Vec<_>>::new(), HashSet::new(), 0);
    for (place, text) in &claims {
        match place {
            Some(place) if seen.insert((place, text)) => {
                places.entry(*place).or_default().push(text)
            }
            None if !is_plainly_true(text) => unplaced += 1,
            _ => {}
        }
    }
    let located = places.into_iter().filter_map(|((index, holds), texts)| {
        let (line, predicate) = (program.loops()[index].point, combine(texts, connective)?);
        Some((index, RawInvariant { line, predicate, holds, dialect }))
    });
    Ok((located.collect(), unplaced))
}

fn is_plainly_true(text: &str) -> bool {
    matches!(
        text.trim_matches(|c: char| c.is_whitespace() || "()".contains(c)),
        "" | "1" | "true" | "\\true"
    )
}

/// The claims about one place as one predicate on one line, unless that says nothing.
fn combine(mut texts: Vec<&String>, connective: &str) -> Option<String> {
    if connective == "||" && texts.iter().any(|text| is_plainly_true(text)) {
        return None;
    }
    texts.retain(|text| !is_plainly_true(text));
    let line = |text: &str| text.trim().replace(['\n', '\r'], " ");
    match texts[..] {
        [] => None,
        [only] => Some(line(only)),
        _ => {
            let parts: Vec<_> = texts.iter().map(|text| format!("({})", line(text))).collect();
            Some(parts.join(&format!(" {connective} ")))
        }
    }
}
