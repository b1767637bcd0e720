//! Gives every verification helper a meaning that no verifier can mistake.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;
use std::ops::Range;

use loopmint_syntax::Source;
use loopmint_syntax::names::{self, REACH_ERROR, Role};

use super::MARKER;
use super::listing::Listing;
use super::tokens::{Token, tokens};
use crate::Reason;

const CHECK: &str = "if (!cond) { reach_error(); }";
const STOP_UNLESS: &str = "if (!cond) { abort(); }";

/// The assumption that verifiers know by themselves.
const NATIVE_ASSUME: &str = "__VERIFIER_assume";

/// The parameters and body that a helper gets if the program gives it none.
fn supplied(name: &str) -> Option<(&'static str, &'static str)> {
    let helper = names::find(name).filter(|_| name != NATIVE_ASSUME)?;
    let body = match helper.role() {
        Role::Error => "reach_error();",
        Role::Assertion => CHECK,
        Role::Assumption => STOP_UNLESS,
        _ => return None,
    };
    Some((helper.parameters(), body))
}

/// Library functions that the verifiers model, or that change nothing that a program can read.
const LIBRARY: &str = "abort exit _Exit rand srand abs labs llabs imaxabs malloc calloc realloc \
    alloca free printf fprintf puts fputs putchar perror fflush scanf memcpy memmove memset strlen \
    strcmp strcpy strchr atoi atol atof sqrt sqrtf cbrt fabs fabsf floor floorf ceil ceilf round \
    roundf lround trunc fmin fmax fmod pow powf exp exp2 log log2 log10 sin cos tan asin acos atan \
    atan2 sinh cosh tanh hypot isalnum isalpha isdigit islower isspace isupper tolower toupper \
    sleep __VERIFIER_assume";

/// Words that a parenthesis may follow without a call.
const KEYWORDS: &str = "if else while for do switch case return sizeof typeof asm void char short \
    int long float double signed unsigned const volatile restrict _Bool _Alignof _Alignas _Generic \
    _Static_assert _Atomic __attribute__ __typeof__ __typeof __alignof__ __extension__ __int128";

/// `listing` with each helper defined or declared, and with `error` as the body of `reach_error`.
/// `source` tells which functions the program defines.
pub(super) fn spell_out(
    listing: &Listing,
    source: &Source,
    error: &str,
) -> Result<Listing, Reason> {
    let text = listing.text();
    let mut tokens = tokens(&text);
    let mut edits = Vec::new();
    let (mut before, mut after) = (String::new(), String::new());
    match body_of_reach_error(&tokens) {
        Some(body) => {
            let bytes = tokens[body.start].start..tokens[body.end].start;
            let breaks = "\n".repeat(text[bytes.clone()].matches('\n').count());
            edits.push((bytes, format!("{{ {error} {breaks}")));
            tokens.drain(body);
        }
        None => {
            before += "void reach_error();\n";
            let _ = writeln!(after, "void reach_error() {{ {error} }}");
        }
    }

    let mut uses = BTreeMap::<&str, Uses>::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.is_word()) {
        uses.entry(token.text).or_default().add(&tokens, index);
    }
    let mut renamed = HashSet::new();
    let mut needs_abort = false;
    for (&name, uses) in &uses {
        let unsupported = |what: String, line| {
            Err(Reason::Unsupported(format!("{what} at line {}", listing.origin(line))))
        };
        let supplied = supplied(name);
        let is_known = supplied.is_some() || LIBRARY.split(' ').any(|known| known == name);
        match (name, uses.first_call, supplied) {
            (REACH_ERROR, ..) => {
                if let Some(line) = uses.first_mention {
                    return unsupported("a pointer to `reach_error`".into(), line);
                }
            }
            _ if name.starts_with("__loopmint_") && source.defines(name)
                || name.starts_with(MARKER) =>
            {
                return Err(Reason::Unsupported(format!("the reserved name `{name}`")));
            }
            _ if source.defines(name) => {
                // A verifier would put its own model in the place of this body.
                let is_special = name.starts_with("__VERIFIER_") || name.starts_with("__ESBMC_");
                if (is_known || is_special) && !is_plain(name) {
                    renamed.insert(name);
                }
            }
            (_, None, Some(_)) if uses.is_declared && uses.first_mention.is_some() => {
                return unsupported(
                    format!("a pointer to `{name}`"),
                    uses.first_mention.unwrap_or(0),
                );
            }
            (_, None, _) => {}
            (_, _, Some((parameters, body))) => {
                let parameters = if uses.is_declared {
                    parameters.replace("_Bool", "int")
                } else {
                    parameters.into()
                };
                let own = if is_plain(name) { name.to_owned() } else { own_name(name) };
                renamed.extend((own != name).then_some(name));
                needs_abort |= body == STOP_UNLESS;
                let _ = writeln!(before, "void {own}({parameters});");
                let _ = writeln!(after, "void {own}({parameters}) {{ {body} }}");
            }
            (_, Some(line), None) => match prototype(name)
                .filter(|_| name == NATIVE_ASSUME || !uses.has_arguments)
            {
                Some(prototype) if !uses.is_declared => before += &prototype,
                _ if is_known || !uses.has_arguments => {}
                // It is a pointer to a function, or a type.
                _ if uses.first_mention.is_some() && !uses.is_declared => {}
                _ if name.starts_with("__builtin_")
                    || KEYWORDS.split(' ').any(|word| word == name) => {}
                // A verifier would take it to do nothing, and could prove what is false.
                _ => {
                    return unsupported(format!("a call of the undefined function `{name}`"), line);
                }
            },
        }
    }
    if needs_abort {
        // This is the library's: one that the program defines has been renamed.
        before += "void abort(void);\n";
    }

    let renames = tokens.iter().filter(|token| renamed.contains(token.text));
    edits.extend(renames.map(|it| (it.start..it.start + it.text.len(), own_name(it.text))));
    Ok(listing.rewritten(&before, &edited(&text, edits), &after))
}

/// Whether verifiers treat a function of this name like any other.
fn is_plain(name: &str) -> bool {
    matches!(name, "__VERIFIER_assert" | "assume_abort_if_not") || name.starts_with("__loopmint_")
}

fn own_name(name: &str) -> String {
    format!("__loopmint_own_{name}")
}

/// How a program uses one word.
#[derive(Default)]
struct Uses {
    /// Whether it stands outside every function, before a parenthesis.
    is_declared: bool,
    /// The line of its first call.
    first_call: Option<u32>,
    /// Whether a call passes anything but a null pointer.
    has_arguments: bool,
    /// The first line on which no parenthesis follows it, so that it is not just a function's name.
    first_mention: Option<u32>,
}

impl Uses {
    fn add(&mut self, tokens: &[Token<'_>], index: usize) {
        let token = tokens[index];
        let following: String = tokens[index + 1..]
            .iter()
            .take(10)
            .map(|next| next.text.get(..4).unwrap_or(next.text))
            .collect();
        if !following.starts_with('(') {
            self.first_mention.get_or_insert(token.line);
        } else if token.in_braces {
            self.first_call.get_or_insert(token.line);
            let is_now = token.text == "time"
                && ["(0)", "(((void*)0))"].iter().any(|null| following.starts_with(null));
            self.has_arguments |= !following.starts_with("()") && !is_now;
        } else {
            self.is_declared = true;
        }
    }
}

/// The tokens from the `{` of the definition of `reach_error` up to its `}`.
fn body_of_reach_error(tokens: &[Token<'_>]) -> Option<Range<usize>> {
    let (mut is_named, mut open) = (false, None);
    for (index, token) in tokens.iter().enumerate() {
        match (token.text, open) {
            ("}", Some((start, 1))) => return Some(start..index),
            ("{", Some((start, depth))) => open = Some((start, depth + 1)),
            ("}", Some((start, depth))) => open = Some((start, depth - 1)),
            (_, Some(_)) => {}
            ("{", None) if is_named => open = Some((index, 1)),
            (REACH_ERROR, None) => is_named = !token.in_braces,
            (";" | "=", None) => is_named = false,
            _ => {}
        }
    }
    None
}

/// The declaration of a helper that may be called undeclared, and would then return `int`.
fn prototype(name: &str) -> Option<String> {
    if name == NATIVE_ASSUME {
        return Some(format!("void {name}(int);\n"));
    }
    Some(format!("{} {name}(void);\n", names::undeclared_input_type(name)?))
}

fn edited(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(bytes, _)| bytes.start);
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for (bytes, replacement) in edits {
        result.extend([&text[copied..bytes.start], &replacement]);
        copied = bytes.end;
    }
    result + &text[copied..]
}
