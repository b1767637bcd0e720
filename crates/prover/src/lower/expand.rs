//! Preprocesses the user's text, with probes put in.
//!
//! Curation asks many questions of one program, and starting the preprocessor costs more than most
//! of them. So the program is expanded once with a slot for the probes of each line, and predicates
//! that the preprocessor would not touch are written into the slots afterwards.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use loopmint_process::cc::{self, CcError};
use loopmint_syntax::{DataModel, Located};
use rustc_hash::FxHashSet;

use super::Lowered;
use crate::Unknown;

pub const PROBE: &str = "__loopmint_probe";
/// Follows each probe, so that a macro cannot slip a statement in beside a predicate.
pub const PROBE_END: &str = "__loopmint_end";
const SLOT: &str = "__loopmint_slot";

/// A program is asked about with its assertions and without them.
const REMEMBERED: usize = 2;

/// A text with slots, as the preprocessor left it.
struct Expansion {
    of: (String, DataModel),
    text: String,
    macros: FxHashSet<String>,
}

thread_local! {
    static RECENT: RefCell<VecDeque<Rc<Expansion>>> = RefCell::default();
}

/// The preprocessed text with probe `i + 1` after the line of `probes[i]`, and the user's line for
/// each line that its markers count. The preprocessor ignores `#line`.
pub fn expand(source: &str, model: DataModel, probes: &[&Located]) -> Lowered<(String, Vec<u32>)> {
    let mut calls = BTreeMap::<u32, Vec<String>>::new();
    for (probe, id) in probes.iter().zip(1..) {
        let call = format!("{PROBE}({id}, !!({})); {PROBE_END};", probe.predicate);
        calls.entry(probe.line).or_default().push(call);
    }
    let slot = |line: u32| format!("{SLOT}({line});");
    if !probes.is_empty() && !source.contains(SLOT) && !source.contains("##") {
        let (slotted, origins) =
            insert(source, |line| Vec::from_iter(calls.get(&line).map(|_| slot(line))));
        let expansion = recall(slotted, model)?;
        // A slot that is missing or repeated stands in a comment, a skipped branch or a macro's use.
        if probes.iter().all(|probe| is_inert(&probe.predicate, &expansion.macros))
            && calls.keys().all(|line| expansion.text.matches(&slot(*line)).count() == 1)
        {
            let fill = |text: String, (line, calls): (&u32, &Vec<String>)| {
                text.replacen(&slot(*line), &calls.join(" "), 1)
            };
            return Ok((calls.iter().fold(expansion.text.clone(), fill), origins));
        }
    }
    let (probed, origins) = insert(source, |line| calls.remove(&line).unwrap_or_default());
    Ok((cc::preprocess(&probed, model).map_err(refusal)?, origins))
}

/// `source` with new lines after its own, and the user's line for each.
fn insert(source: &str, mut after: impl FnMut(u32) -> Vec<String>) -> (String, Vec<u32>) {
    let (mut text, mut origins) = (String::new(), Vec::new());
    for (line, number) in source.lines().zip(1u32..) {
        for line in std::iter::once(line).chain(after(number).iter().map(String::as_str)) {
            text.extend([line, "\n"]);
            origins.push(number);
        }
    }
    (text, origins)
}

fn recall(source: String, model: DataModel) -> Lowered<Rc<Expansion>> {
    let of = (source, model);
    if let Some(known) = RECENT.with_borrow(|recent| recent.iter().find(|it| it.of == of).cloned())
    {
        return Ok(known);
    }
    let (text, macros) = cc::preprocess_with_macros(&of.0, model).map_err(refusal)?;
    let expansion = Rc::new(Expansion { of, text, macros: macros.into_iter().collect() });
    RECENT.with_borrow_mut(|recent| {
        recent.push_front(expansion.clone());
        recent.truncate(REMEMBERED);
    });
    Ok(expansion)
}

/// Whether the preprocessor would copy `predicate` as it is. The compiler's own macros, such as
/// `__LINE__`, are not all listed, but all begin with an underscore.
fn is_inert(predicate: &str, macros: &FxHashSet<String>) -> bool {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    predicate.chars().all(|c| is_word(c) || " +-*/%<>=!&|^~?:.()[]".contains(c))
        && !["//", "/*", "%:", "??"].iter().any(|it| predicate.contains(it))
        && predicate.split(|c| !is_word(c)).all(|it| !it.starts_with('_') && !macros.contains(it))
}

fn refusal(error: CcError) -> Unknown {
    match error {
        CcError::Rejected(cause) => Unknown::Invalid(cause),
        other => Unknown::Tool(other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn predicates_are_expanded_as_the_preprocessor_would() {
        let source = "#include <limits.h>\n#define N 7\nint f(int i) {\n/*\n*/ }\n#define i 9\n";
        let probed = |line, predicate: &str| {
            expand(source, DataModel::Lp64, &[&Located::new(line, predicate)]).unwrap().0
        };
        for (written, expanded) in
            [("n < 3", "n < 3"), ("i < N", "i < 7"), ("n < SCHAR_MAX", "127"), ("__LINE__", "(4)")]
        {
            let text = probed(3, written);
            assert!(text.contains(PROBE) && text.contains(expanded), "{written}: {text}");
            assert!(!text.contains(SLOT));
        }
        assert!(!probed(4, "n < 3").contains(PROBE));
    }
}
