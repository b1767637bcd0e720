//! Finds the items that kill the process, which cannot say so itself.
//!
//! Each item has a record while it is worked on. Those that a dead process leaves behind become
//! suspects, and a suspect is worked on alone. Only a death that another process has seen counts
//! against it: from the records alone, a crash looks the same as the user's `kill -9`.

use std::sync::PoisonError;

use serde::{Deserialize, Serialize};

use crate::{Batch, Store, StoreError};

const COLLECTION: &str = "in-work";

/// One death may be a coincidence.
const DEATHS_TO_SET_ASIDE: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Item {
    name: String,
    state: State,
    /// The deaths that were seen while it was worked on alone.
    deaths: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum State {
    InWork { is_alone: bool },
    Suspect,
    SetAside { cause: String },
}

/// An item that is not worked on any more, because it kills the process.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Loopmint dies of {cause} on it; --retry-set-aside tries it again")]
#[non_exhaustive]
pub struct SetAside {
    /// How the process died.
    pub cause: String,
}

/// What follows from a death that was seen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blame {
    /// No item was in work.
    Nobody,
    /// These were in work, and will be tried alone.
    Suspects(Vec<String>),
    /// This one is set aside from now on.
    Culprit(String),
}

impl Store {
    /// Does `work` on the item with this key, unless the item is set aside.
    ///
    /// A suspect waits until no other guarded work runs, so `work` must not call this again.
    pub fn guard<T>(
        &self,
        key: &str,
        name: &str,
        work: impl FnOnce() -> T,
    ) -> Result<Result<T, SetAside>, StoreError> {
        let earlier: Option<Item> = self.get(COLLECTION, key)?;
        if let Some(Item { state: State::SetAside { cause }, .. }) = earlier {
            return Ok(Err(SetAside { cause }));
        }
        let is_alone = earlier.is_some();
        let _turn = match is_alone {
            true => Ok(self.turns.write().unwrap_or_else(PoisonError::into_inner)),
            false => Err(self.turns.read().unwrap_or_else(PoisonError::into_inner)),
        };
        let deaths = earlier.map_or(0, |item| item.deaths);
        let state = State::InWork { is_alone };
        self.put(COLLECTION, key, &Item { name: name.to_owned(), state, deaths })?;
        let result = work();
        self.delete(COLLECTION, key)?;
        Ok(Ok(result))
    }

    /// Makes suspects of the items that were left in work, and of those that are set aside if
    /// they are to be retried. Returns whether there is any suspect.
    pub fn gather_suspects(&self, retries: bool) -> Result<bool, StoreError> {
        let mut found = false;
        self.revise(|item| {
            if retries || !matches!(item.state, State::SetAside { .. }) {
                (item.state, item.deaths, found) = (State::Suspect, 0, true);
            }
            true
        })?;
        Ok(found)
    }

    /// Takes note that the last process died of `cause`, and not by the user's hand.
    pub fn blame(&self, cause: &str) -> Result<Blame, StoreError> {
        let (mut suspects, mut culprit) = (Vec::new(), None);
        self.revise(|item| {
            if let State::InWork { is_alone } = item.state {
                item.deaths += u32::from(is_alone);
                item.state = if item.deaths < DEATHS_TO_SET_ASIDE {
                    suspects.push(item.name.clone());
                    State::Suspect
                } else {
                    culprit = Some(item.name.clone());
                    State::SetAside { cause: cause.to_owned() }
                };
            }
            true
        })?;
        Ok(match culprit {
            Some(name) => Blame::Culprit(name),
            None if suspects.is_empty() => Blame::Nobody,
            None => Blame::Suspects(suspects),
        })
    }

    /// Forgets the suspects that a finished command did not come to.
    pub fn dismiss_suspects(&self) -> Result<(), StoreError> {
        self.revise(|item| matches!(item.state, State::SetAside { .. }))
    }

    /// Sets aside here what is set aside in `other`.
    pub fn set_aside_as_in(&self, other: &Self) -> Result<(), StoreError> {
        other.for_each(COLLECTION, |key, item: Item| match item.state {
            State::SetAside { .. } => self.put(COLLECTION, &key, &item),
            _ => Ok(()),
        })
    }

    /// Lets `keep` change each item, or drop it.
    fn revise(&self, mut keep: impl FnMut(&mut Item) -> bool) -> Result<(), StoreError> {
        let mut batch = Batch::new();
        for record in self.iter(COLLECTION) {
            let (key, mut item) = record?;
            match keep(&mut item) {
                true => batch.put(COLLECTION, &key, &item)?,
                false => batch.delete(COLLECTION, &key),
            }
        }
        self.commit(batch)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;

    /// Leaves the item's record behind, as a death does.
    fn die_on(store: &Store, name: &str) {
        let work = || store.guard(name, name, || std::panic::resume_unwind(Box::new(())));
        assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).is_err());
    }

    #[test]
    fn only_deaths_that_were_seen_while_it_was_alone_set_an_item_aside() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), Kind::Corpus).unwrap();
        assert!(!store.gather_suspects(false).unwrap());
        for _ in 0..5 {
            die_on(&store, "innocent");
            assert!(store.gather_suspects(false).unwrap());
        }
        assert_eq!(store.blame("signal").unwrap(), Blame::Nobody);
        assert_eq!(store.guard("innocent", "", || 1).unwrap(), Ok(1));

        for _ in 0..DEATHS_TO_SET_ASIDE {
            die_on(&store, "fatal");
            assert_eq!(store.blame("signal").unwrap(), Blame::Suspects(vec!["fatal".into()]));
        }
        die_on(&store, "fatal");
        assert_eq!(store.blame("signal").unwrap(), Blame::Culprit("fatal".into()));
        assert!(store.guard("fatal", "", || 1).unwrap().is_err());

        assert!(!store.gather_suspects(false).unwrap());
        assert!(store.gather_suspects(true).unwrap());
        assert_eq!(store.guard("fatal", "", || 1).unwrap(), Ok(1));
    }
}
