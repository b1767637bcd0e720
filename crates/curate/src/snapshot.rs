//! Copies of the inputs that loops use up, so that a postcondition can speak of them.

use std::collections::BTreeSet;

use loopmint_prover::{Task, sample};
use loopmint_syntax::{Loop, Source};

use crate::site::Site;

const MAX_COPIES: usize = 3;

/// One line of declarations such as `int n0 = n;`. It may have none, and then is not written.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// It goes after this line.
    line: u32,
    /// The name and the declaration of each copy.
    copies: Vec<(String, String)>,
}

impl Snapshot {
    /// Copies of what `loops` change, where it depends on the run and nothing else keeps its value.
    pub fn before(source: &Source, loops: &[&Loop], task: &Task<'_>) -> Self {
        let line = loops.first().map_or(0, |it| it.keyword_line - 1);
        let sampling = source.points_before_loops().contains(&line).then(|| sample(task, &[line]));
        let Some(samples) = sampling.and_then(|it| it.ok()?.points.pop()) else {
            return Self::default();
        };
        let site = Site::after(source, line, loops, task.data_model);
        let values = |column: usize| samples.states.iter().map(move |state| state[column]);
        let columns = || samples.names.iter().enumerate();
        let is_lost = |(column, name): &(usize, &String)| {
            site.changes(name)
                && BTreeSet::from_iter(values(*column)).len() > 2
                && columns()
                    .all(|(other, it)| site.changes(it) || values(other).ne(values(*column)))
        };
        let copy = |(_, name): (usize, &String)| {
            let mut free = ["0", "_0", "_old"].into_iter().map(|ending| format!("{name}{ending}"));
            // `x10` would not read as the first value of `x1`.
            free.by_ref().take(name.ends_with(char::is_numeric).into()).for_each(drop);
            let is_clear = |it: &String| !source.text().contains(it);
            let copy = free.find(is_clear)?;
            let declaration = format!("{} {copy} = {name};", site.type_text(name));
            Some((copy, declaration))
        };
        Self { line, copies: columns().filter(is_lost).filter_map(copy).take(MAX_COPIES).collect() }
    }

    fn declarations(&self, is_kept: impl Fn(&str) -> bool) -> String {
        let kept = self.copies.iter().filter(|(name, _)| is_kept(name));
        Vec::from_iter(kept.map(|(_, declaration)| &**declaration)).join(" ")
    }

    /// The text of `source` with all the copies.
    pub fn taken_in(&self, source: &Source) -> String {
        match self.copies.is_empty() {
            true => source.text().to_owned(),
            false => source.insert_after(self.line, &self.declarations(|_| true)),
        }
    }

    /// `text`, which has all the copies, with only those among the names that are `used`.
    pub fn narrowed_in(&self, text: &str, used: &[&str]) -> String {
        let (all, kept) = (self.declarations(|_| true), self.declarations(|it| used.contains(&it)));
        let narrow = |(line, number): (&str, u32)| match number == self.line && !all.is_empty() {
            true if kept.is_empty() => String::new(),
            true => line.replace(&all, &kept),
            false => line.to_owned(),
        };
        text.split_inclusive('\n').zip(0..).map(narrow).collect()
    }
}
