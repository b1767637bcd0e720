//! YAML witnesses, in formats 0.1, 2.0 and 2.1.

use loopmint_syntax::Loop;
use serde::Deserialize;

use super::place::{Loops, Part, only};
use super::{Claims, WitnessError};
use crate::Holds;

#[derive(Deserialize)]
struct Entry {
    entry_type: String,
    /// Format 0.1 has one invariant an entry, beside its location.
    location: Option<Location>,
    #[serde(alias = "location_invariant")]
    loop_invariant: Option<Assertion>,
    /// From format 2.0 an entry holds a set. Other kinds of entry have other content.
    content: Option<Content>,
}

#[derive(Deserialize)]
struct Assertion {
    string: String,
}

#[derive(Default, Deserialize)]
struct Item {
    invariant: Option<Invariant>,
}

#[derive(Deserialize)]
struct Invariant {
    #[serde(rename = "type")]
    kind: String,
    location: Option<Location>,
    /// A function contract has none.
    value: Option<String>,
}

#[derive(Deserialize)]
struct Location {
    line: u32,
    column: Option<u32>,
    function: Option<String>,
}

/// A list of items. The mapping that `ghost_instrumentation` has in its place counts as empty.
struct Content(Vec<Item>);

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
        use serde::de::{IgnoredAny, MapAccess, SeqAccess};

        // Not an untagged enum, which would turn `value: 0` into a number and hide error lines.
        struct Visitor;
        impl<'de> serde::de::Visitor<'de> for Visitor {
            type Value = Content;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("a list or a mapping")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Content, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(Content)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Content, A::Error> {
                IgnoredAny::deserialize(MapAccessDeserializer::new(map))
                    .map(|_| Content(Vec::new()))
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

pub(super) fn read(witness: &str, loops: &Loops<'_>) -> Result<Claims, WitnessError> {
    let entries: Vec<Entry> = crate::yaml::parse(witness).map_err(WitnessError::Malformed)?;
    let mut claims = Vec::new();
    for entry in entries {
        if entry.entry_type == "violation_sequence" {
            return Err(WitnessError::Violation);
        }
        if let Some(Assertion { string }) = entry.loop_invariant {
            // Columns count from 0 here, and 0 is also what producers write for "any".
            let location = entry.location.map(|at| Location {
                column: at
                    .column
                    .filter(|&column| column > 0)
                    .map(|column| column.saturating_add(1)),
                ..at
            });
            claims.push((location.and_then(|at| place(&entry.entry_type, &at, loops)), string));
        }
        for item in entry.content.into_iter().flat_map(|content| content.0) {
            if let Some(Invariant { kind, location, value: Some(value) }) = item.invariant {
                claims.push((location.and_then(|at| place(&kind, &at, loops)), value));
            }
        }
    }
    // Ultimate wrote YAML only once it printed C, so the producer does not matter.
    Ok(Claims { claims, connective: "&&", producer: String::new() })
}

fn place(kind: &str, at: &Location, loops: &Loops<'_>) -> Option<(usize, Holds)> {
    let within = |part| {
        let is_its = |it: &Loop| at.function.as_ref().is_none_or(|name| *name == it.function);
        loops.at(part, at.line).filter(move |(_, it)| is_its(it))
    };
    let index = |(index, _): (usize, &Loop)| index;
    match kind {
        "loop_invariant" => {
            let is_keyword =
                |it: &Loop| it.keyword_line == at.line && at.column == Some(it.keyword_column);
            let exact = only(within(Part::Header).filter(|(_, it)| is_keyword(it)).map(index));
            // Producers count tabs differently, so a loop that is alone on its line needs no column.
            Some((exact.or_else(|| only(within(Part::Header).map(index)))?, Holds::LoopHead))
        }
        "location_invariant" => {
            let is_first = |it: &Loop| match at.column {
                Some(column) => column == it.body_column,
                None => it.body_line > it.point,
            };
            let first = only(within(Part::Body).filter(|(_, it)| is_first(it)).map(index));
            Some((first?, Holds::BodyStart))
        }
        _ => None,
    }
}
