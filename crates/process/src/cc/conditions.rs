//! Settles a file's `#if` conditions as the compiler does.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::time::Duration;

use loopmint_syntax::{Compiler, DataModel, with_conditions_settled};

use super::directives::{Joined, directives};
use super::{CcError, Expanded, unit};

/// Follows each directive that opens a branch, and so shows whether it is taken.
const MARKER: &str = "__loopmint_branch";

struct Branches<'a> {
    source: &'a str,
    model: DataModel,
    timeout: Duration,
    taken: OnceCell<Result<BTreeSet<u32>, CcError>>,
}

/// `source` with `1` or `0` for each condition that its own text does not decide. The compiler is
/// run only if there is one.
pub fn settle_conditions(
    source: &str,
    model: DataModel,
    timeout: Duration,
) -> Result<String, CcError> {
    let branches = Branches { source, model, timeout, taken: OnceCell::new() };
    // What is wrong with a text that cannot be followed is for its parser to say.
    let settled = with_conditions_settled(source, &branches).unwrap_or_else(|_| source.to_owned());
    Ok(if branches.taken.into_inner().transpose()?.is_some() { settled } else { source.to_owned() })
}

impl Branches<'_> {
    fn ask(&self) -> Result<BTreeSet<u32>, CcError> {
        let source = unit::plain_lines(self.source);
        let joined = Joined::new(&source);
        let (mut markers, mut line, mut counted) = (Vec::new(), 1, 0);
        for directive in directives(&joined.text) {
            let (name, end) = (&joined.text[directive.name], joined.original(directive.span.end));
            line += source[std::mem::replace(&mut counted, end)..end].matches('\n').count() as u32;
            if name.starts_with("if") || name.starts_with("elif") {
                markers.push((line, format!("{MARKER}_{line}_")));
            }
        }
        let lines = Expanded::of(&source, self.model, self.timeout)?.with_statements(&markers)?;
        let numbers = lines.iter().flat_map(|it| it.text.split(MARKER).skip(1));
        Ok(numbers.filter_map(|it| it.split('_').nth(1)?.parse().ok()).collect())
    }
}

impl Compiler for Branches<'_> {
    fn may_define(&self, name: &str) -> bool {
        unit::is_defined_by_a_header(name)
    }

    fn takes_branch_after(&self, line: u32) -> bool {
        self.taken.get_or_init(|| self.ask()).as_ref().is_ok_and(|taken| taken.contains(&line))
    }
}
