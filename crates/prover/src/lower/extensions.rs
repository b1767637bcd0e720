//! The attributes and pragmas whose meaning is known. Any other one is refused.

use lang_c::ast::{Attribute, Extension};
use lang_c::span::Node;

/// What an attribute does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// It bears on warnings, speed or linking only.
    Harmless,
    /// It changes a size or an offset, so what it stands on cannot be used.
    Layout,
    /// The function does not return.
    NoReturn,
    /// It promises something of a function's arguments or result, which is not checked.
    Promise,
    /// The compiler need not run the function's body at each call.
    Purity,
}

pub fn meaning(attribute: &Attribute) -> Option<Meaning> {
    meaning_of(&attribute.name.node)
}

/// Whether the meaning of the attribute with this name is known.
pub fn is_known_attribute(name: &str) -> bool {
    meaning_of(name).is_some()
}

fn meaning_of(name: &str) -> Option<Meaning> {
    Some(match name.trim_matches('_') {
        "always_inline"
        | "artificial"
        | "cold"
        | "deprecated"
        | "designated_init"
        | "externally_visible"
        | "flatten"
        | "format"
        | "format_arg"
        | "hot"
        | "leaf"
        | "may_alias"
        | "no_instrument_function"
        | "no_sanitize"
        | "no_sanitize_address"
        | "no_sanitize_undefined"
        | "noclone"
        | "noinline"
        | "noipa"
        | "nonstring"
        | "nothrow"
        | "returns_twice"
        | "sentinel"
        | "unused"
        | "used"
        | "visibility"
        | "warn_unused_result"
        | "weak"
        | "cdecl"
        | "error"
        | "regparm"
        | "simd"
        | "warning" => Meaning::Harmless,
        "aligned" | "mode" | "packed" | "transparent_union" | "vector_size" => Meaning::Layout,
        "noreturn" => Meaning::NoReturn,
        "access" | "alloc_align" | "alloc_size" | "malloc" | "nonnull" | "returns_nonnull" => {
            Meaning::Promise
        }
        "const" | "gnu_inline" | "pure" => Meaning::Purity,
        _ => return None,
    })
}

pub fn changes_layout(extensions: &[Node<Extension>]) -> bool {
    extensions.iter().any(|extension| {
        matches!(&extension.node, Extension::Attribute(it) if meaning(it) == Some(Meaning::Layout))
    })
}

/// Whether a directive that the preprocessor passed on leaves the program's meaning as it is.
pub fn is_harmless(directive: &str) -> bool {
    let mut words = directive.split([' ', '\t', '(']).filter(|word| !word.is_empty());
    matches!(
        (words.next(), words.next(), words.next()),
        (Some("ident"), ..)
            | (Some("pragma"), None | Some("once" | "message" | "mark" | "warning"), _)
            | (Some("pragma"), Some("region" | "endregion" | "push_macro" | "pop_macro"), _)
            | (
                Some("pragma"),
                Some("GCC" | "clang"),
                Some("diagnostic" | "poison" | "system_header" | "unroll" | "visibility")
            )
    )
}
