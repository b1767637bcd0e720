//! Refuses the pragmas and attributes that could change what a program means.
//!
//! A verifier passes over those that it does not know. It would then prove that `x + 1 > x` under
//! `optimize("wrapv")`, or miss the call that `cleanup` makes.

use loopmint_prover::{is_harmless_directive, is_known_attribute};

use super::listing::Listing;
use super::tokens::tokens;
use crate::Reason;

/// The C library's headers have these, and they bear only on how a function is linked or called.
const OF_LINKING: [&str; 5] = ["weak", "regparm", "gnu_inline", "error", "cdecl"];

pub(super) fn refuse_unknown(listing: &Listing) -> Result<(), Reason> {
    let text = listing.text();
    // The open parentheses of the attribute list that is being read, and the token before.
    let (mut depth, mut previous) = (None::<usize>, "");
    for token in tokens(&text) {
        let refuse = |what: &str| {
            Err(Reason::Unsupported(format!("{what} at line {}", listing.origin(token.line))))
        };
        match (token.text, depth) {
            (text, _) if text.strip_prefix('#').is_some_and(|it| !is_harmless_directive(it)) => {
                return refuse("a pragma");
            }
            ("[", _) if previous == "[" => return refuse("an attribute in brackets"),
            ("__attribute__" | "__attribute", _) => depth = Some(0),
            ("(", Some(open)) => depth = Some(open + 1),
            (")", Some(open)) => depth = Some(open.saturating_sub(1)).filter(|open| *open > 0),
            (name, Some(2))
                if token.is_word()
                    && !is_known_attribute(name)
                    && !OF_LINKING.contains(&name.trim_matches('_')) =>
            {
                return refuse(&format!("the attribute `{name}`"));
            }
            _ => {}
        }
        previous = token.text;
    }
    Ok(())
}
