//! Trying a model's shorter labels.

use std::time::Instant;

use loopmint_llm::Client;
use loopmint_syntax::Located;

use super::{Job, Labels, grade_at};
use crate::select::Proposal;
use crate::{Dropped, Origin, Replies, rewrite};

impl Job<'_> {
    /// Takes a model's shorter label only if it is proved, not trivial, and lowers no grade.
    pub(super) fn rewrite(
        &self,
        client: &Client,
        replies: Option<&dyn Replies>,
        labels: &mut Labels,
        hints: &[Located],
    ) -> Result<(), Dropped> {
        // The wait for the model has limits of its own.
        let (program, mut time_left) = (self.subject.source().text(), self.more_time());
        for site in &self.sites {
            let proved = labels.values().flatten();
            let current: Vec<_> = proved
                .map(|(label, origin)| Proposal { located: label.located(), origin: *origin })
                .collect();
            let is_long = |it: &Proposal| {
                it.located.line == site.line && it.located.predicate.len() > rewrite::SHORT_CHARS
            };
            let Some(place) = current.iter().position(is_long).filter(|_| !time_left.is_zero())
            else {
                continue;
            };
            let old = &current[place].located;
            let shorter = rewrite::proposals(client, replies, program, site, old, self.cancel)
                .map_err(Dropped::Rewriter)?;
            let hints = [hints, std::slice::from_ref(old)].concat();
            let (started, cancel) = (Instant::now(), self.cancel.after(time_left));
            for located in shorter {
                let Some(expr) = site.parse(&located.predicate) else { continue };
                if site.is_evident(&site.fact(&expr))
                    || self
                        .workbench(std::slice::from_ref(&located), &cancel)?
                        .is_some_and(|mut it| it.is_trivial(0))
                {
                    continue;
                }
                let (mut set, mut trial) = (current.clone(), Labels::new());
                set[place] = Proposal { located, origin: Origin::Rewritten };
                self.attempt(&set, &hints, &mut trial, &cancel)?;
                if trial.keys().all(|&line| grade_at(&trial, line) >= grade_at(labels, line)) {
                    labels.append(&mut trial);
                    break;
                }
            }
            time_left = time_left.saturating_sub(started.elapsed());
        }
        Ok(())
    }
}
