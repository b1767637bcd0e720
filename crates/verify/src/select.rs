//! From `--verifier` to a verifier.

use std::path::PathBuf;
use std::sync::Arc;

use loopmint_process::tools::{self, ToolError};
use loopmint_prover::Prover;
use loopmint_syntax::printable;

use crate::adapters::{Builtin, CrossChecked, Esbmc, UAutomizer};
use crate::chain::Chain;
use crate::{Cached, FolderCache, ReadError, Verifier};

/// The names that [`select`] takes, alone or in a comma list.
pub const VERIFIERS: [&str; 4] = ["auto", Builtin::NAME, UAutomizer::NAME, Esbmc::NAME];

/// How verifiers are run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The limit on the resident memory of an outside verifier's process tree.
    pub memory_bytes: u64,
    /// Whether UAutomizer's JVM keeps the settings that it ships with, for comparable timings.
    pub stock_jvm: bool,
    /// A folder in which answers are kept, and looked up before a verifier is asked.
    pub verdict_cache: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { memory_bytes: 4 << 30, stock_jvm: false, verdict_cache: None }
    }
}

impl Settings {
    /// UAutomizer as it ships, with room for its heap of 15 GB.
    pub fn stock() -> Self {
        Self { memory_bytes: 16 << 30, stock_jvm: true, ..Self::default() }
    }
}

/// Why a list names no usable verifier.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SelectError {
    /// The list holds something that is no verifier's name.
    #[error("`{}` is not a verifier; choose from {}", printable(.0), VERIFIERS.join(", "))]
    UnknownName(String),
    /// A verifier is missing or broken.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The verdict cache's folder cannot be made.
    #[error(transparent)]
    Cache(ReadError),
}

/// The names in `list`, which is checked without looking for any tool.
pub fn verifier_names(list: &str) -> Result<Vec<&'static str>, SelectError> {
    let known = |name: &str| {
        let found = VERIFIERS.into_iter().find(|known| known.eq_ignore_ascii_case(name));
        found.ok_or_else(|| SelectError::UnknownName(name.to_owned()))
    };
    list.split(',').map(str::trim).map(known).collect()
}

/// The verifier that `list` names. A comma list is tried in order until one decides, and `auto` is
/// UAutomizer if that is installed, else `builtin`. The result's name has `auto` resolved.
pub fn select(list: &str, settings: &Settings) -> Result<Arc<dyn Verifier>, SelectError> {
    let mut members: Vec<Arc<dyn Verifier>> = Vec::new();
    for name in verifier_names(list)? {
        let mut member = open(name, settings)?;
        if let Some(folder) = &settings.verdict_cache {
            let unusable = |error| SelectError::Cache(ReadError::new(folder, error));
            let cache = FolderCache::open(folder).map_err(unusable)?;
            member = Arc::new(Cached::new(member, Arc::new(cache)));
        }
        if members.iter().all(|earlier| earlier.name() != member.name()) {
            members.push(member);
        }
    }
    Ok(if members.len() == 1 { members.remove(0) } else { Arc::new(Chain::new(members)) })
}

/// A verifier that asks `prover`, and `then` only what that leaves open.
pub fn builtin_first(prover: Arc<Prover>, then: Arc<dyn Verifier>) -> Arc<dyn Verifier> {
    let first = || Arc::new(Builtin::around(prover));
    match then.name().split_once(',') {
        None if then.name() == Builtin::NAME => first(),
        Some((Builtin::NAME, _)) => then,
        _ => Arc::new(Chain::new(vec![first(), then])),
    }
}

fn open(name: &str, settings: &Settings) -> Result<Arc<dyn Verifier>, ToolError> {
    Ok(match name {
        Builtin::NAME => Arc::new(Builtin::new()?),
        Esbmc::NAME => Arc::new(CrossChecked::new(Esbmc::new(tools::find_esbmc()?, settings))),
        _ => match tools::find_uautomizer() {
            Err(ToolError::Missing(_)) if name == "auto" => Arc::new(Builtin::new()?),
            found => Arc::new(CrossChecked::new(UAutomizer::new(found?, settings))),
        },
    })
}
