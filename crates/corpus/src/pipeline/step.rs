//! One stage's work on one program, which is done once and then found in the store.

use loopmint_store::{Id, Store};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Stage;
use crate::crew::Halt;
use crate::error::Result;
use crate::records::{Done, Dropout};
use crate::stage::guarded;
use crate::tables::Table;

/// What there is to do for a program.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Nothing,
    /// A stage that has not seen it yet.
    FirstTry,
    /// A stage that failed on it through no fault of the program's.
    Retry,
}

impl Need {
    /// What is missing in `table`, if the step that fills it `runs`. A good result leaves `then`.
    pub fn after<T: Serialize + DeserializeOwned>(
        table: &Table<'_, Done<T>>,
        key: &str,
        runs: bool,
        then: Self,
    ) -> Result<Self> {
        Ok(match table.get(key)? {
            Some(Done { result: Ok(_), .. }) => then,
            Some(done) if runs && is_transient(&done) => Self::Retry,
            None if runs => Self::FirstTry,
            _ => Self::Nothing,
        })
    }
}

pub(super) struct Step<'a> {
    pub store: &'a Store,
    pub id: &'a Id,
    pub name: &'a str,
    pub halt: &'a Halt,
}

impl Step<'_> {
    /// The stage's final result from the store, or else what `work` gives, if there is any.
    pub fn take<T: Serialize + DeserializeOwned>(
        &self,
        stage: Stage,
        table: &Table<'_, Done<T>>,
        work: Option<impl FnOnce() -> Result<T, Dropout>>,
    ) -> Result<Option<Result<T, Dropout>>> {
        if let Some(done) = table.get(self.id.as_str())?.filter(|done| !is_transient(done)) {
            return Ok(Some(done.result));
        }
        let Some(work) = work else { return Ok(None) };
        let done = guarded(self.store, &format!("{stage}/{}", self.id), self.name, work)?;
        // Work that was cut short may look like a weaker result, and must not pass for one.
        if self.halt.is_set() {
            return Ok(None);
        }
        table.put(self.id.as_str(), &done)?;
        Ok(Some(done.result))
    }
}

pub(super) fn is_transient<T>(done: &Done<T>) -> bool {
    done.result.as_ref().is_err_and(|dropout| dropout.is_transient)
}
