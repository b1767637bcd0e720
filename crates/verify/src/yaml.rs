//! YAML from outside, read within bounds.

use loopmint_syntax::printable;
use serde::de::DeserializeOwned;

/// Parses one document. Aliases may repeat only a little, so that they cannot blow up.
pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let options = serde_saphyr::options! {
        with_snippet: false,
        budget: serde_saphyr::budget! {
            max_events: 1_000_000,
            max_nodes: 500_000,
            max_depth: 32,
            max_aliases: 1000,
            max_recorded_anchor_bytes: 16 << 10,
            enforce_alias_anchor_ratio: false,
        },
        alias_limits: serde_saphyr::alias_limits! { max_total_replayed_events: 20_000 },
    };
    serde_saphyr::from_str_with_options(text, options)
        .map_err(|error| printable(&error.to_string().chars().take(300).collect::<String>()))
}
