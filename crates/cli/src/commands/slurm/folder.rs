//! What a submission keeps in its `--out` folder, and how its shards show that they are finished.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Context;
use loopmint_corpus::files::{MANIFEST_OUTPUT, Manifest};
use loopmint_eval::{Extras, SUMMARY_OUTPUT, Summary};
use loopmint_store::{Id, Output, StoreError, form};
use serde::{Deserialize, Serialize};

const PLAN: Output = Output::new("plan.json", |path| form::json::<Plan>(path).is_some());
pub const SHARDS_SCRIPT: Output = Output::new("shards.sh", is_job_script);
pub const MERGE_SCRIPT: Output = Output::new("merge.sh", is_job_script);

fn is_job_script(path: &Path) -> bool {
    form::begins_with(path, "#!/bin/bash\n#SBATCH --job-name=loopmint-")
}

/// Which command the shards run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Run,
    Eval,
}

impl Kind {
    pub fn command(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Eval => "eval",
        }
    }

    /// The file that the command writes last.
    fn marker(self) -> Output {
        match self {
            Self::Run => MANIFEST_OUTPUT,
            Self::Eval => SUMMARY_OUTPUT,
        }
    }

    /// When the work in `folder` was finished, if it is.
    pub fn finished_at(self, folder: &Path) -> Option<SystemTime> {
        let marker = self.marker().path(folder);
        let text = fs::read_to_string(&marker).ok()?;
        let is_finished = match self {
            Self::Run => serde_json::from_str::<Manifest>(&text).ok()?.complete,
            // An evaluation asks again where the endpoint failed, but in vain where it refused.
            Self::Eval => {
                let refused = serde_json::from_str::<Extras>(&text).ok()?.refused;
                serde_json::from_str::<Summary>(&text).ok()?.unanswered.endpoint_error == refused
            }
        };
        fs::metadata(marker).ok()?.modified().ok().filter(|_| is_finished)
    }

    /// Makes a shard count as unfinished until it has run again. Its stored results stay.
    pub fn reopen(self, folder: &Path) -> Result<(), StoreError> {
        self.marker().remove(folder)
    }
}

/// What was last submitted.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    pub command: Kind,
    pub shards: u32,
    pub verifier: String,
    pub arguments: Vec<String>,
}

/// The `--out` folder, by its absolute path.
pub struct Folder(PathBuf);

impl Folder {
    /// Links are resolved, so that every way of naming the folder finds the same jobs.
    pub fn at(path: &Path) -> anyhow::Result<Self> {
        let whole = std::path::absolute(path).with_context(|| path.display().to_string())?;
        let resolved = whole.ancestors().find_map(|existing| {
            let rest = whole.strip_prefix(existing).ok()?;
            Some(existing.canonicalize().ok()?.components().chain(rest.components()).collect())
        });
        Ok(Self(resolved.unwrap_or(whole)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Holds a folder for each shard, named by its number.
    pub fn shards(&self) -> PathBuf {
        self.0.join("shards")
    }

    pub fn shard(&self, index: u32) -> PathBuf {
        self.shards().join(index.to_string())
    }

    /// Holds the plan, the scripts and the logs.
    pub fn jobs(&self) -> PathBuf {
        self.0.join("slurm")
    }

    /// Jobs are found by this name, since Slurm uses the ids of old jobs again.
    pub fn job_name(&self) -> String {
        let id = Id::of(self.0.as_os_str().as_encoded_bytes());
        format!("loopmint-{:08x}", id.number() >> 32)
    }

    pub fn merge_job_name(&self) -> String {
        self.job_name() + "-merge"
    }

    pub fn plan(&self) -> anyhow::Result<Option<Plan>> {
        let path = PLAN.path(&self.jobs());
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            text => text.with_context(|| path.display().to_string())?,
        };
        serde_json::from_str(&text).with_context(|| path.display().to_string())
    }

    pub fn save(&self, plan: &Plan) -> Result<(), StoreError> {
        PLAN.write_json(&self.jobs(), plan)
    }

    /// Goes back to the `earlier` plan, or to none.
    pub fn restore(&self, earlier: Option<&Plan>) -> Result<(), StoreError> {
        earlier.map_or_else(|| PLAN.remove(&self.jobs()), |plan| self.save(plan))
    }

    /// Fails if the submission, one of these shards or the merge would replace someone's file.
    /// The jobs would refuse too, but only after their wait in the queue.
    pub fn check_outputs(
        &self,
        kind: Kind,
        shards: &[u32],
        asks_model: bool,
    ) -> Result<(), StoreError> {
        [PLAN, SHARDS_SCRIPT, MERGE_SCRIPT].iter().try_for_each(|file| file.check(&self.jobs()))?;
        let mut folders = shards.iter().map(|index| self.shard(*index)).chain([self.0.clone()]);
        folders.try_for_each(|folder| match kind {
            Kind::Run => loopmint_corpus::files::check_outputs(&folder),
            Kind::Eval => loopmint_eval::check_outputs(&folder, asks_model),
        })
    }

    /// Whether the merged files are there, and no shard has changed since.
    pub fn is_merged(&self, plan: &Plan) -> bool {
        plan.command.finished_at(&self.0).is_some_and(|merged| {
            let shard = |index| plan.command.finished_at(&self.shard(index));
            (0..plan.shards).all(|index| shard(index).is_some_and(|finished| finished <= merged))
        })
    }
}
