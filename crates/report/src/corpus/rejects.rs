//! The reasons for which items dropped out, with a few examples of each.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use loopmint_corpus::files::Reject;

use crate::listing::shortened;
use crate::page::Fold;
use crate::{ReportError, figure};

const EXAMPLES: usize = 5;
const DETAIL_CHARS: usize = 300;

#[derive(Default)]
struct Reason {
    items: u64,
    examples: Vec<(String, String)>,
}

/// A fold for each stage and reason in `rejects.csv`, the most frequent first.
pub(super) fn read(path: &Path) -> Result<Vec<Fold>, ReportError> {
    let unreadable = |error| ReportError::unreadable(path, error);
    let mut reasons: BTreeMap<(String, String), Reason> = BTreeMap::new();
    for reject in csv::Reader::from_path(path).map_err(unreadable)?.into_deserialize() {
        let Reject { stage, reason, name, line, detail } = reject.map_err(unreadable)?;
        let reason = reasons.entry((stage, reason)).or_default();
        reason.items += 1;
        if reason.examples.len() < EXAMPLES {
            let place = line.map(|line| format!(", line {line}")).unwrap_or_default();
            reason.examples.push((name + &place, shortened(&detail, DETAIL_CHARS)));
        }
    }
    let mut reasons: Vec<_> = reasons.into_iter().collect();
    reasons.sort_by_key(|(_, reason)| Reverse(reason.items));
    let fold = |((group, label), Reason { items, examples })| Fold {
        group,
        label,
        value: figure::count(items as f64),
        examples,
    };
    Ok(reasons.into_iter().map(fold).collect())
}
