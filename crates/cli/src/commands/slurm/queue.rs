//! Slurm's own commands: `sbatch`, `squeue` and `scancel`.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use loopmint_process::{Cancel, Ending, Job};

use super::folder::Folder;

/// A job, or one task of an array, that waits or runs.
pub struct Task {
    /// The id of the job, or of its array.
    pub job: u64,
    /// Slurm's word for its state, in lower case.
    pub state: String,
    /// Where it runs, or why it waits.
    pub detail: String,
}

/// The jobs that Slurm has for a folder.
#[derive(Default)]
pub struct Queue {
    pub shards: BTreeMap<u32, Task>,
    pub merges: Vec<Task>,
}

impl Queue {
    pub fn read(folder: &Folder, cancel: &Cancel) -> anyhow::Result<Self> {
        let (shard_name, merge_name) = (folder.job_name(), folder.merge_job_name());
        let mut squeue = Command::new("squeue");
        squeue.args(["--noheader", "--all", "--array", "--me", "--format=%j|%F|%K|%T|%R"]);
        squeue.arg(format!("--name={shard_name},{merge_name}"));
        // These are a user's own default filters, which would hide jobs or show ended ones.
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
                squeue.env_remove(name);
            }
        }
        let mut queue = Self::default();
        for line in call(squeue, cancel)?.lines() {
            let fields: Vec<_> = line.trim().splitn(5, '|').collect();
            let [name, job, index, state, detail] = fields[..] else { continue };
            let Ok(job) = job.parse() else { continue };
            let task = Task { job, state: state.to_lowercase(), detail: detail.to_owned() };
            if name == merge_name {
                queue.merges.push(task);
            } else if let Ok(index) = index.parse() {
                queue.shards.insert(index, task);
            }
        }
        Ok(queue)
    }

    /// Whether a task is on its way out, so that it is too early to tell if it has finished.
    pub fn is_settling(&self) -> bool {
        self.shards.values().chain(&self.merges).any(|task| task.state == "completing")
    }
}

/// Submits a script of the folder, and returns the job's id.
pub fn sbatch(
    folder: &Folder,
    options: &[String],
    script: &str,
    cancel: &Cancel,
) -> anyhow::Result<u64> {
    let mut sbatch = Command::new("sbatch");
    // Arguments beat the user's other variables. These would make an array of the merge, hold this
    // command until the job ends, or part the errors from the log.
    for name in ["SBATCH_ARRAY_INX", "SBATCH_WAIT", "SBATCH_ERROR"] {
        sbatch.env_remove(name);
    }
    // The logs go to the folder that sbatch is called in.
    sbatch.current_dir(folder.jobs()).arg("--parsable").args(options).arg(script);
    let printed = call(sbatch, cancel)?;
    let id = printed.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok());
    id.with_context(|| format!("sbatch printed no job id, but: {}", printed.trim()))
}

pub fn scancel(job: u64, cancel: &Cancel) -> anyhow::Result<()> {
    let mut scancel = Command::new("scancel");
    scancel.args(["--quiet", &job.to_string()]);
    call(scancel, cancel).map(drop)
}

fn call(command: Command, cancel: &Cancel) -> anyhow::Result<String> {
    let name = OsStr::display(command.get_program()).to_string();
    // The queue of a large array takes a line for each task.
    let job = Job { output_bytes: 64 << 20, ..Job::new(command, Duration::from_secs(300)) };
    let finished = loopmint_process::run(job, cancel).map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!(
            "{name} is not on PATH; run this on a cluster's login node, or add --dry-run to see \
             the scripts"
        ),
        _ => anyhow!("cannot run {name}: {error}"),
    })?;
    let (ending, message) = (finished.ending, finished.stderr.trim());
    ensure!(ending == Ending::Exited(0), "{name} {ending}: {message}");
    Ok(finished.stdout)
}
